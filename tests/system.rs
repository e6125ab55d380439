//! What the engine asks of the operating system: threads, and memory for native code.
#![cfg(target_os = "linux")]

#[expect(dead_code, reason = "no expected output is compared here")]
mod support;

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn a_load_starts_no_more_threads_than_can_run() {
    let facts = Path::new(env!("CARGO_TARGET_TMPDIR")).join("many_facts.pl");
    fs::write(&facts, (0..20_000).map(|number| format!("fact({number}, some_text).\n")).collect::<String>())
        .unwrap();
    let goal =
        "fact(19999, _), directory_files('/proc/self/task', Names), length(Names, Count), print(Count)";
    let run = support::run(Command::new(support::BINARY).args(["-j", "1024", "-g", goal]).arg(facts));
    // Two pools; and the main thread, those for signals and compiling, `.` and `..`.
    let most = 2 * std::thread::available_parallelism().unwrap().get() + 5;
    assert!(run.output.parse::<usize>().is_ok_and(|count| count <= most), "{} {}", run.output, run.errors);
}

#[cfg(all(feature = "jit", target_arch = "x86_64"))]
mod native_code {
    use super::*;
    use andiron::Engine;
    use nix::libc::{self, sock_filter};
    use std::io::{self, Read, Write};
    use std::os::unix::process::CommandExt;

    const HOT: &str = "assertz((sum(0, S, S) :- !)), assertz((sum(N, A, S) :- B is A + N, M is N - 1, sum(M, B, S))), \
        sum(300000, 0, 45000150000), read_file_to_string('/proc/self/maps', Maps, []), write(Maps)";

    /// Runs hot code in a process that has first been restricted. Returns the access of each mapping
    /// of native code, and the messages.
    fn run_hot(
        flags: &[&str],
        restrict: impl Fn() -> libc::c_int + Send + Sync + 'static,
    ) -> (Vec<String>, String) {
        let mut command = Command::new(support::BINARY);
        // SAFETY: each restriction only makes system calls.
        unsafe {
            command.pre_exec(move || if restrict() == 0 { Ok(()) } else { Err(io::Error::last_os_error()) })
        };
        let run = support::run(command.args(flags).args(["-j", "1", "-g", HOT]));
        assert_eq!(run.status, Some(0), "{}", run.errors);
        let code = run.output.lines().filter_map(|line| {
            let fields: Vec<&str> = line.split_whitespace().collect();
            assert!(!fields[1].contains("wx"), "{line}");
            (fields[1].contains('x') && fields.get(5).is_none_or(|&file| file == "/dev/zero"))
                .then(|| fields[1].into())
        });
        (code.collect(), run.errors)
    }

    /// Makes a system call fail when each of some arguments has one of some bits.
    fn refuse(call: libc::c_long, arguments: [(u32, libc::c_int); 2]) -> libc::c_int {
        let step = |code: u32, k: u32, jf: u8| sock_filter { code: code as u16, jt: 0, jf, k };
        let load = |offset| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset, 0);
        let [(first, first_bits), (second, second_bits)] = arguments;
        let mut filter = [
            load(0),
            step(libc::BPF_JMP | libc::BPF_JEQ, call as u32, 5),
            load(16 + 8 * first),
            step(libc::BPF_JMP | libc::BPF_JSET, first_bits as u32, 3),
            load(16 + 8 * second),
            step(libc::BPF_JMP | libc::BPF_JSET, second_bits as u32, 1),
            step(libc::BPF_RET, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0),
            step(libc::BPF_RET, libc::SECCOMP_RET_ALLOW, 0),
        ];
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        // SAFETY: the filter outlives the calls, which restrict only this process.
        unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize)
                | libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as usize, &raw const program)
        }
    }

    #[test]
    fn it_is_never_writable() {
        assert_eq!(run_hot(&[], || 0), (vec!["r-xs".into()], String::new()));
    }

    #[test]
    fn it_runs_where_no_page_may_become_executable() {
        let restrict = || {
            // SAFETY: it takes no pointer. A kernel without the option still gets the filter.
            unsafe {
                libc::prctl(
                    libc::PR_SET_MDWE,
                    libc::PR_MDWE_REFUSE_EXEC_GAIN as usize,
                    0usize,
                    0usize,
                    0usize,
                )
            };
            refuse(libc::SYS_mprotect, [(2, libc::PROT_EXEC); 2])
        };
        assert_eq!(run_hot(&[], restrict), (vec!["r-xs".into()], String::new()));
    }

    #[test]
    fn it_runs_where_no_page_can_be_mapped_twice() {
        let restrict = || refuse(libc::SYS_mremap, [(3, libc::MREMAP_MAYMOVE); 2]);
        assert_eq!(run_hot(&[], restrict), (vec!["r-xp".into()], String::new()));
    }

    #[test]
    fn the_command_says_once_that_it_is_refused() {
        let restrict = || {
            refuse(libc::SYS_mprotect, [(2, libc::PROT_EXEC); 2])
                | refuse(libc::SYS_mmap, [(2, libc::PROT_EXEC), (3, libc::MAP_ANONYMOUS)])
        };
        let (code, errors) = run_hot(&[], restrict);
        assert!(code.is_empty() && errors.lines().count() == 1, "{code:?} {errors}");
        assert!(
            errors.starts_with("warning: the system refuses executable memory (Permission denied"),
            "{errors}"
        );
        assert_eq!(run_hot(&["--no-jit"], restrict), (Vec::new(), String::new()));
    }

    #[test]
    fn a_forked_child_does_not_overwrite_its_parent_s() {
        let engine = Engine::builder().threads(1).build();
        let program = "up(0, S, S) :- !. up(N, A, S) :- B is A + 2, M is N - 1, up(M, B, S).
            down(0, S, S) :- !. down(N, A, S) :- B is A - 3, M is N - 1, down(M, B, S).
            idle(0) :- !. idle(N) :- M is N - 1, idle(M).";
        engine.consult_text("sums", program).unwrap();
        assert!(engine.jit_refusal().is_none() && engine.run("idle(300000)").unwrap());
        let (mut turn, mut give_turn) = io::pipe().unwrap();
        // SAFETY: no other test of this file uses an engine, and the allocator survives a fork.
        let child = unsafe { libc::fork() };
        if child == 0 {
            drop(give_turn);
            let is_right = turn.read_exact(&mut [0]).is_ok()
                && matches!(engine.run("down(300000, 0, -900000)"), Ok(true));
            // SAFETY: the child must not return into the test harness.
            unsafe { libc::_exit(i32::from(!is_right)) };
        }
        assert!(engine.run("up(300000, 0, 600000)").unwrap());
        give_turn.write_all(&[0]).unwrap();
        let child = nix::unistd::Pid::from_raw(child);
        assert_eq!(nix::sys::wait::waitpid(child, None), Ok(nix::sys::wait::WaitStatus::Exited(child, 0)));
        assert!(engine.run("up(300000, 0, 600000)").unwrap());
    }
}
