//! The process's own streams, which a Prolog test cannot set up for itself.

#[expect(dead_code, reason = "these tests have their own ways of running the command")]
mod support;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

fn command(goal: &str) -> Command {
    let mut command = Command::new(support::BINARY);
    support::prepare(&mut command)
        .args(["-g", goal])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn send(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
}

/// Sends a signal once the goal has written a line to standard error.
fn signalled(goal: &str, signal: Signal) -> Output {
    let mut child = command(goal).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
    child.wait_with_output().unwrap()
}

#[cfg(target_os = "linux")]
fn full_disk() -> std::fs::File {
    std::fs::File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn a_question_appears_before_its_answer_is_awaited() {
    let mut child = command("writeln(name), read(X), writeln(X), read(Y), writeln(Y)").spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), "name");
    send(&mut child, b"f(\n1).\n");
    assert_eq!(lines.next().unwrap(), "f(1)");
    child.stdin = None;
    assert_eq!(lines.next().unwrap(), "end_of_file");
    assert!(child.wait().unwrap().success());
}

#[test]
fn output_and_errors_keep_their_order() {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let goal = "write(a), write(user_error, b), write(c), halt";
    let status = command(goal).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert_eq!((text.as_str(), status.code()), ("abc", Some(0)));
}

#[test]
fn input_that_is_not_text_names_its_line_and_the_remedy() {
    let mut child = command("read_string(user_input, _, _)").spawn().unwrap();
    send(&mut child, b"fine\ncaf\xE9\n");
    let errors = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(errors.contains("standard input:2") && errors.contains("encoding(iso_latin_1)"), "{errors}");
}

#[test]
fn a_closed_pipe_ends_an_endless_writer_quietly() {
    let mut child = command("repeat, writeln(again), fail").spawn().unwrap();
    child.stdout = None;
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success());
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}

#[test]
fn output_is_written_on_every_exit() {
    let log = Path::new(env!("CARGO_TARGET_TMPDIR")).join("every_exit.log");
    let start = format!(
        "open({}, write, Log), write(Log, kept), write(shown)",
        andiron::Term::string(log.to_string_lossy())
    );
    let check = |output: Output, ending: &str| {
        assert_eq!(output.stdout, b"shown", "{ending}");
        assert_eq!(std::fs::read(&log).unwrap(), b"kept", "{ending}");
        std::fs::remove_file(&log).unwrap();
        output.status
    };
    for (ending, options, status) in [
        ("halt(3)", &[][..], 3),
        ("call_cleanup(member(_, [1, 2]), halt(4))", &[], 4),
        ("fail", &[], 1),
        ("throw(ball)", &[], 2),
        ("call_with_time_limit(0.01, (repeat, fail))", &[], 2),
        ("numlist(1, 1000000, L), sum_list(L, _), length(L, _)", &["--memory-limit", "1m"], 2),
    ] {
        let output = command(&format!("{start}, {ending}")).args(options).output().unwrap();
        assert_eq!(check(output, ending).code(), Some(status), "{ending}");
    }
    let endless = format!("{start}, nl(user_error), repeat, fail");
    let hang_up = cfg!(target_os = "linux").then_some(Signal::SIGHUP);
    for goal in [format!("at_halt(({endless}))"), endless] {
        for signal in [Signal::SIGINT, Signal::SIGTERM].into_iter().chain(hang_up) {
            assert_eq!(check(signalled(&goal, signal), &goal).signal(), Some(signal as i32), "{goal}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_other_ending_hides_a_full_disk() {
    let start = "open('/dev/full', write, S), nl(S)";
    let endless = format!("{start}, nl(user_error), repeat, fail");
    let raised = command(&format!("{start}, throw(ball)")).output().unwrap();
    for output in [raised, signalled(&endless, Signal::SIGINT), signalled(&endless, Signal::SIGTERM)] {
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{output:?}");
    }
    assert_eq!(command("true").arg("--stats").stderr(full_disk()).status().unwrap().code(), Some(2));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_however_late() {
    for arguments in [&["--help"][..], &["--all", "X = 1"]] {
        let output = command("true").args(arguments).stdout(full_disk()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
    }
    for goal in ["write(a)", "write(a), halt", "repeat, write(a), fail", "open('/dev/full', write, S), nl(S)"]
    {
        let output = command(goal).stdout(full_disk()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{goal}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{goal}");
    }
}
