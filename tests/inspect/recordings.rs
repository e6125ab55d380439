//! The trace and the report, against the counters and on every way out.

use super::*;
use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const RECORDED: [&str; 4] = ["--trace", "trace.json", "--report", "report.html"];

/// Each span ends on the thread that it began on, and time never runs backwards there.
fn check_well_formed(events: &[Value]) {
    let mut threads = HashMap::<u64, (f64, u32)>::new();
    for event in events.iter().filter(|event| event["ph"] != "M") {
        let (last, depth) = threads.entry(event["tid"].as_u64().unwrap()).or_default();
        let time = event["ts"].as_f64().unwrap();
        assert!(time >= std::mem::replace(last, time), "{event}");
        *depth = *depth + u32::from(event["ph"] == "B") - u32::from(event["ph"] == "E");
    }
    assert!(!threads.is_empty() && threads.values().all(|thread| thread.1 == 0), "{threads:?}");
}

/// The figure under a label at the top of the report.
fn figure(report: &str, label: &str) -> u64 {
    let (_, rest) = report.split_once(&format!("<dt>{label}</dt><dd><b>")).unwrap();
    rest[..rest.find('<').unwrap()].replace(',', "").parse().unwrap()
}

#[test]
fn events_and_figures_agree_with_the_counters() {
    let folder = scratch("counters");
    let program = "
        tentative(0, []) :- !.
        tentative(N, [X|Xs]) :- member(X, [1, 2]), stir(30, N, _), X = 2, M is N - 1, tentative(M, Xs).
        digit(X) :- between(0, 5, X).
        search(A, B, C) :- digit(A), digit(B), digit(C), A > 4.
        retaken :- tentative(20, Xs), consume(Xs, 0, _).
        main :- retaken, !, fib(12, _), !, search(_, _, _), !, pipeline(20, _).
    ";
    fs::write(folder.join("work.pl"), program).unwrap();
    let mut seen = HashMap::<&str, u64>::new();
    for threads in ["-j1", "-j3"] {
        let arguments = [EXPLAINED, "work.pl", "--eager", "--no-jit", threads, "--stats=json", "-g", "main"];
        let run = andiron(&folder, &[&arguments[..], &RECORDED].concat());
        let counters: Value = serde_json::from_str(run.errors.lines().last().unwrap()).unwrap();
        let (events, report) = (events(&folder), read(&folder, "report.html"));
        check_well_formed(&events);
        let pairs =
            [("fork", "forks"), ("steal", "steals"), ("backjump", "backjumps"), ("rollback", "rollbacks")];
        for (name, counter) in pairs {
            let named = events.iter().filter(|event| event["cat"] == "engine" && event["name"] == name);
            let count: u64 = named.map(|event| event["args"]["count"].as_u64().unwrap_or(1)).sum();
            assert_eq!(count, counters[counter], "{counter} with {threads}");
            *seen.entry(counter).or_default() += count;
        }
        for label in ["Steals", "Backjumps", "Streams"] {
            assert_eq!(figure(&report, label), counters[label.to_lowercase()], "{label} with {threads}");
        }
        assert!(events.iter().any(|event| event["cat"] == "protocol" && event["name"] == "start"));
        assert!(report.contains("<code>fib/2</code></a> <small>line 3</small>"), "{report}");
    }
    assert!(seen.values().all(|&count| count > 0), "{seen:?}");
}

#[test]
fn time_goes_to_the_predicate_that_took_it() {
    let folder = scratch("samples");
    andiron(
        &folder,
        &[EXPLAINED, "-g", "stir(3000000, 1, _), fib(5, _)", "--no-jit", "--report", "report.html"],
    );
    let report = read(&folder, "report.html");
    let (_, table) = report.split_once("Time by predicate").unwrap();
    let first = table.split("<code>").skip(1).find(|row| !row.starts_with('(')).unwrap();
    assert!(first.starts_with("stir/3<"), "{first}");
}

fn check_written(folder: &Path, ending: &str) {
    check_well_formed(&events(folder));
    let report = read(folder, "report.html");
    assert!(report.starts_with("<!DOCTYPE") && report.ends_with("</html>\n"));
    assert_eq!(report.matches("<!DOCTYPE").count(), 1);
    assert!(report.contains(ending), "no {ending:?}");
}

#[test]
fn both_are_written_on_every_exit() {
    let folder = scratch("exits");
    let exits: [(&[&str], i32); 8] = [
        (&["-g", "true"], 0),
        (&["-g", "fail"], 1),
        (&["-g", "throw(ball)"], 2),
        (&["-g", "halt(7)"], 7),
        (&["-g", "at_halt(halt(5))"], 5),
        (&["-g", "repeat, fail", "--time-limit", "0.05"], 2),
        (&["missing.pl"], 2),
        (&[], 0),
    ];
    for (arguments, status) in exits {
        assert_eq!(andiron(&folder, &[arguments, &RECORDED].concat()).status, Some(status), "{arguments:?}");
        check_written(&folder, &format!("exit status {status}"));
    }
}

#[test]
fn both_are_written_after_a_signal_or_a_closed_pipe() {
    use nix::sys::signal::{Signal, kill};
    for signal in [Some(Signal::SIGINT), Some(Signal::SIGTERM), None] {
        let folder = scratch("signals");
        let goal = if signal.is_some() { "nl, flush_output, repeat, fail" } else { "repeat, nl, fail" };
        let mut command = Command::new(support::BINARY);
        support::prepare(&mut command).args(RECORDED).args(["-g", goal]).current_dir(&folder);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        signal
            .into_iter()
            .for_each(|signal| kill(nix::unistd::Pid::from_raw(child.id() as i32), signal).unwrap());
        assert!(!child.wait().unwrap().success());
        check_written(&folder, if signal.is_some() { "interrupted" } else { "exit status 2" });
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for (option, what) in [("--trace", "trace"), ("--report", "report")] {
        let run = andiron(&scratch("full"), &[option, "/dev/full", "-g", "writeln(ran)"]);
        assert_eq!((run.status, run.output.as_str()), (Some(2), "ran\n"));
        assert!(
            run.errors.starts_with(&format!("error: cannot write the {what} /dev/full: ")),
            "{}",
            run.errors
        );
    }
}

#[test]
fn many_predicates_make_no_large_report() {
    let folder = scratch("bounded");
    let rule = |number| format!("p{number} :- stir(9, 1, _), stir(9, 2, _), p{}.\n", number + 1);
    fs::write(folder.join("many.pl"), (0..400).map(rule).collect::<String>() + "p400.\n").unwrap();
    let arguments = [EXPLAINED, "many.pl", "--eager", "--no-jit", "-j1", "-g", "p0"];
    andiron(&folder, &[&arguments[..], &RECORDED].concat());
    check_written(&folder, "more clauses are not listed");
    assert!(read(&folder, "report.html").len() < 100_000);
}
