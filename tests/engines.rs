//! Engines that are created and dropped leave nothing behind. It measures the whole process, so
//! this file runs one test at a time.
#![cfg(target_os = "linux")]

use andiron::Engine;
use std::fs;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const PROGRAM: &str = "
    fibonacci(N, N) :- N < 2, !.
    fibonacci(N, F) :- A is N - 1, B is N - 2, fibonacci(A, FA), fibonacci(B, FB), F is FA + FB.
";

#[derive(Debug)]
struct Usage {
    threads: usize,
    files: usize,
    executable_mappings: usize,
    mapped_kilobytes: usize,
    resident_kilobytes: usize,
}

fn usage() -> Usage {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let field = |name| {
        let value = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        value.trim_end_matches("kB").trim().parse().unwrap()
    };
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    Usage {
        threads: field("Threads:"),
        files: fs::read_dir("/proc/self/fd").unwrap().count(),
        executable_mappings: maps.lines().filter(|line| line.contains("xp ") || line.contains("xs ")).count(),
        mapped_kilobytes: field("VmSize:"),
        resident_kilobytes: field("VmRSS:"),
    }
}

/// Uses workers, native code, a library and a stream, and leaves a query unfinished.
fn use_engines(count: usize) {
    for number in 0..count {
        let is_eager = number % 2 == 0;
        let engine = Engine::builder().threads(2).eager(is_eager).build();
        engine.consult_text("program", PROGRAM).unwrap();
        let goal =
            if is_eager || cfg!(debug_assertions) { "fibonacci(6, 8)" } else { "fibonacci(24, 46368)" };
        assert!(engine.run(goal).unwrap());
        let mut answers = engine.query("open('/dev/null', read, _), member(X, [a, b])").unwrap();
        answers.next().unwrap().unwrap();
    }
}

fn check(count: usize) {
    static ALONE: Mutex<()> = Mutex::new(());
    let _alone = ALONE.lock().unwrap();
    let threads = usage().threads;
    let usage_after = |count| {
        use_engines(count);
        // A thread that compiles is not joined, and the system may list a joined one for a moment longer.
        let deadline = Instant::now() + Duration::from_secs(300);
        while usage().threads > threads && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        usage()
    };
    let (before, after) = (usage_after(4), usage_after(count));
    println!("{before:?}\n{after:?}");
    assert!(after.threads <= threads, "{after:?}");
    assert_eq!((after.files, after.executable_mappings), (before.files, before.executable_mappings));
    // The allocator may map an arena or two more; one machine maps gigabytes.
    assert!(after.mapped_kilobytes < before.mapped_kilobytes + (512 << 10), "{before:?} {after:?}");
    assert!(after.resident_kilobytes < before.resident_kilobytes + (8 << 10), "{before:?} {after:?}");
}

#[test]
fn a_few_engines_leave_nothing() {
    check(8);
}

#[test]
#[ignore = "takes minutes"]
fn ten_thousand_engines_leave_nothing() {
    check(10_000);
}
