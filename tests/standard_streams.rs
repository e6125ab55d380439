//! The process's own streams, which a Prolog test cannot set up for itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

fn command(goal: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_andiron"));
    command.args(["-g", goal]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn send(child: &mut Child, bytes: &[u8]) {
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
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
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_however_late() {
    for arguments in [&["--help"][..], &["--all", "X = 1"]] {
        let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
        let output = command("true").args(arguments).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
    }
    for goal in ["write(a)", "write(a), halt", "repeat, write(a), fail", "open('/dev/full', write, S), nl(S)"]
    {
        let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
        let output = command(goal).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{goal}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"), "{goal}");
    }
}
