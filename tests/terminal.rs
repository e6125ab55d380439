//! The command on a real pseudo-terminal. Each test types keys and looks at the emulated screen.

#[expect(dead_code, reason = "these tests have their own way of running the command")]
mod support;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

const PATIENCE: Duration = support::TIME_LIMIT;
const SIZE: Winsize = Winsize { ws_row: 60, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
const PROGRAM: &str = "colour(red).\ncolour(green).\ncolour(blue).\nspin :- spin.\n";
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

struct Terminal {
    child: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    display: vt100::Parser,
}

/// A new folder that holds `colours.pl`.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("terminal").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("colours.pl"), PROGRAM).unwrap();
    folder
}

impl Terminal {
    fn start(folder: &Path, arguments: &[&str]) -> Terminal {
        Terminal::start_after("true", folder, arguments)
    }

    /// The shell command changes what the process inherits.
    fn start_after(setup: &str, folder: &Path, arguments: &[&str]) -> Terminal {
        let pair = openpty(&SIZE, None).unwrap();
        let mut command = Command::new("sh");
        support::prepare(&mut command).args([
            "-c",
            &format!("{setup} && exec \"$@\""),
            "sh",
            support::BINARY,
        ]);
        command.args(arguments).current_dir(folder).env("TERM", "xterm");
        command.env("ANDIRON_HISTORY", folder.join("history"));
        command
            .stdin(pair.slave.try_clone().unwrap())
            .stdout(pair.slave.try_clone().unwrap())
            .stderr(pair.slave);
        // SAFETY: both calls may be made between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                nix::unistd::setsid()?;
                nix::errno::Errno::result(nix::libc::ioctl(0, nix::libc::TIOCSCTTY as _, 0))?;
                Ok(())
            })
        };
        let (keyboard, (sender, output)) = (File::from(pair.master), mpsc::channel());
        let mut reader = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        let display = vt100::Parser::new(SIZE.ws_row.try_into().unwrap(), SIZE.ws_col.try_into().unwrap(), 0);
        Terminal { child: command.spawn().unwrap(), keyboard, output, display }
    }

    fn at_prompt(folder: &Path) -> Terminal {
        let mut terminal = Terminal::start(folder, &["colours.pl"]);
        terminal.expect("leaves.\n\n?-");
        terminal
    }

    fn screen(&self) -> String {
        let rows: Vec<String> =
            self.display.screen().rows(0, SIZE.ws_col).map(|row| row.trim_end().into()).collect();
        rows.join("\n").trim_end().into()
    }

    #[track_caller]
    fn wait_until(&mut self, wanted: &str, is_reached: impl Fn(&str) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !is_reached(&self.screen()) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.display.process(&bytes),
                Err(_) => panic!("expected\n{wanted}\non the screen\n{}", self.screen()),
            }
        }
    }

    /// Waits for the screen to end with this text.
    #[track_caller]
    fn expect(&mut self, ending: &str) {
        self.wait_until(ending, |screen| screen.ends_with(ending));
    }

    #[track_caller]
    fn press(&mut self, keys: &str, ending: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.expect(ending);
    }

    #[track_caller]
    fn ask(&mut self, query: &str, reply: &str) {
        self.press(&format!("{query}\r"), &format!("?- {query}\n{reply}\n\n?-"));
    }

    fn send(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }

    /// Also checks that the terminal is left as a shell expects it.
    fn finish(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                let mode = tcgetattr(&self.keyboard).unwrap().local_flags;
                assert!(mode.contains(LocalFlags::ECHO | LocalFlags::ICANON | LocalFlags::ISIG));
                return status;
            }
            assert!(Instant::now() < deadline, "it did not end:\n{}", self.screen());
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn one_key_asks_for_more_answers() {
    let mut terminal = Terminal::at_prompt(&folder("keys"));
    terminal.press("colour(X).\r", "X = red");
    terminal.press(";", "X = red ;\nX = green");
    terminal.press(" ", "X = red ;\nX = green ;\nX = blue.\n\n?-");
    terminal.press("colour(Y).\r", "Y = red");
    terminal.press(UP, "no more.");
    terminal.press("\r", "no more.\n.\n\n?-");
    terminal.press("colour(Z), Z \\== blue.\r", "Z = red");
    terminal.press("a", "Z = red ;\nZ = green ;\nfalse.\n\n?-");
    terminal.press(CONTROL_D, "?-");
    assert_eq!(terminal.finish().code(), Some(0));
}

#[test]
fn answers_and_errors_start_on_lines_of_their_own() {
    let mut terminal = Terminal::at_prompt(&folder("layout"));
    terminal.ask("write(hello).", "hello\ntrue.");
    terminal.ask("X = f([1,2]), dif(Y, a).", "X = f([1, 2]),\ndif(Y, a).");
    terminal.ask("write(a), color(_).", "a\nerror: unknown procedure color/1; did you mean colour/1?");
    terminal.ask("format('~w~6|~w', [a, b]).", "a     b\ntrue.");
    terminal.press("halt(3).\r", "halt(3).");
    assert_eq!(terminal.finish().code(), Some(3));
}

#[test]
fn queries_are_edited_continued_and_remembered() {
    let folder = folder("editing");
    let mut terminal = Terminal::at_prompt(&folder);
    terminal.press(&format!("X is 1.{LEFT}+1\r"), "?- X is 1+1.\nX = 2.\n\n?-");
    terminal.press("nonsense(\r", "|");
    terminal.press(CONTROL_C, "|\n?-");
    terminal.press("\x1b[200~A = 1. B = 2.\x1b[201~\r", "A = 1.\n\nB = 2.\n\n?-");
    terminal.press("atom_length('a. b',\r", "|");
    terminal.press("N).\r", "|    N).\nN = 4.\n\n?-");
    terminal.press("halt.\r", "halt.");
    terminal.finish();

    let mut terminal = Terminal::at_prompt(&folder);
    terminal.press(&format!("{UP}{UP}\r"), "?- atom_length('a. b',\nN).\nN = 4.\n\n?-");
}

#[test]
fn tab_completes_predicates_and_files() {
    let mut terminal = Terminal::at_prompt(&folder("completion"));
    terminal.press(
        "colo\t(red), atomic_l\t([], A).\r",
        "?- colour(red), atomic_list_concat([], A).\nA = ''.\n\n?-",
    );
    terminal.press("[col\t].\r", "?- [colours].\ntrue.\n\n?-");
    terminal.press("exists_file('col\t').\r", "?- exists_file('colours.pl').\ntrue.\n\n?-");
}

#[test]
fn make_loads_what_has_changed() {
    let folder = folder("make");
    let mut terminal = Terminal::at_prompt(&folder);
    fs::write(folder.join("colours.pl"), "colour(black).\n").unwrap();
    terminal.ask("make.", "true.");
    terminal.ask("colour(X).", "X = black.");
}

#[test]
fn control_c_stops_the_query_and_keeps_the_database() {
    let mut terminal = Terminal::at_prompt(&folder("interrupt"));
    terminal.ask("assertz(kept(1)).", "true.");
    for (query, sign) in [
        ("writeln(spinning), repeat, catch(spin, _, true), fail.", "spinning"),
        ("writeln(sleeping), sleep(1000).", "sleeping"),
        ("catch(read(_), _, writeln(caught)).", "|:"),
        ("colour(X).", "X = red"),
    ] {
        terminal.press(&format!("{query}\r"), &format!("{query}\n{sign}"));
        terminal.press(CONTROL_C, "% interrupted\n\n?-");
    }
    terminal.ask("kept(X).", "X = 1.");
    assert!(!terminal.screen().contains("caught\n"), "{}", terminal.screen());
}

#[test]
fn the_program_reads_from_the_terminal_too() {
    let mut terminal = Terminal::at_prompt(&folder("reading"));
    terminal.press("read(X), writeln(key), get_single_char(K).\r", "|:");
    terminal.press("a.\r", "|: a.\nkey");
    terminal.press("y", "X = a,\nK = 121.\n\n?-");
    terminal.press("[user].\r", "[user].\n|:");
    terminal.press("n(1).\r", "n(1).\n|:");
    terminal.press(CONTROL_D, "true.\n\n?-");
    terminal.ask("n(X).", "X = 1.");
}

#[test]
fn a_signal_ends_a_run_with_its_output_written() {
    for (signal, log) in [(Signal::SIGINT, "kepthook"), (Signal::SIGTERM, "kept")] {
        let folder = folder(signal.as_str());
        let goal = "open(log, write, Log), at_halt(write(Log, hook)), write(Log, kept), writeln(ready), spin";
        let mut terminal = Terminal::start(&folder, &["-q", "colours.pl", "-g", goal]);
        terminal.expect("ready");
        terminal.send(signal);
        assert_eq!(terminal.finish().signal(), Some(signal as i32));
        assert_eq!(fs::read_to_string(folder.join("log")).unwrap(), log);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_the_parent_ignored_stays_ignored() {
    let goal = "writeln(ready), read(_), writeln(done)";
    let mut terminal = Terminal::start_after("trap '' INT TERM HUP", &folder("ignored"), &["-q", "-g", goal]);
    terminal.expect("ready\n|:");
    let status = fs::read_to_string(format!("/proc/{}/status", terminal.child.id())).unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        assert_eq!(
            u64::from_str_radix(ignored.trim(), 16).unwrap() >> (signal as i32 - 1) & 1,
            1,
            "{signal}"
        );
        terminal.send(signal);
    }
    terminal.press("a.\r", "done");
    assert_eq!(terminal.finish().code(), Some(0));
}

#[test]
fn control_c_on_a_dumb_terminal_drops_the_query() {
    let mut terminal = Terminal::start_after("TERM=dumb", &folder("dumb"), &["colours.pl"]);
    terminal.expect("leaves.\n\n?-");
    terminal.press(CONTROL_C, "leaves.\n\n?- ^C\n?-");
    terminal.press("nonsense(\r", "nonsense(\n|");
    terminal.press(CONTROL_C, "|    ^C\n?-");
    terminal.ask("colour(blue).", "true.");
    terminal.press("writeln(spinning), spin.\r", "\nspinning");
    terminal.press(CONTROL_C, "% interrupted\n\n?-");
    terminal.press("read(X).\ra. Y = 1.\r", "X = a.\n\nY = 1.\n\n?-");
    terminal.press(CONTROL_D, "?-");
    assert_eq!(terminal.finish().code(), Some(0));
}

#[test]
fn text_typed_ahead_goes_to_whoever_reads_next() {
    let mut terminal = Terminal::at_prompt(&folder("typeahead"));
    terminal.press("read(X).\rax\x7f.\rY = 1.\rZ = ", "|: a.\nX = a.\n\n?- Y = 1.\nY = 1.\n\n?- Z =");
    terminal.press("2.\r", "?- Z = 2.\nZ = 2.\n\n?-");
    terminal.press("read(X). b.\r", "X = b.\n\n?-");
    terminal.press("\x1b[200~read(X).\rc.\rY = 3.\x1b[201~\r", "X = c.\n\nY = 3.\n\n?-");
    terminal.press("read(X).\r", "?- read(X).\n|:");
    terminal.press("d. Y = 4.\r", "X = d.\n\nY = 4.\n\n?-");
    terminal.press("read(X), colour(C).\re.\r;;", "C = green ;\nX = e,\nC = blue.\n\n?-");
    terminal.press("get_char(C).\rf\r", "C = f.\n\n?-");
    terminal.press(&format!("[user].\rn(5).\r{CONTROL_D}"), "true.\n\n?-");
    terminal.press(&format!("n(X).\r{CONTROL_D}"), "X = 5.\n\n?-");
    assert_eq!(terminal.finish().code(), Some(0));
}

#[test]
fn the_status_line_leaves_no_trace() {
    let folder = folder("status");
    let program = "wait :- catch(call_with_time_limit(0.1, spin), _, true), (exists_file(go) -> true ; wait).\n\
        main :- writeln(before), wait, write(half), flush_output,\n\
        catch(call_with_time_limit(1.6, spin), _, true), writeln(' a line').\n";
    fs::write(folder.join("slow.pl"), program).unwrap();
    let mut terminal = Terminal::start(&folder, &["colours.pl", "slow.pl", "-g", "main"]);
    terminal.wait_until("a status", |screen| screen.starts_with("before\n% running spin/0, "));
    fs::write(folder.join("go"), "").unwrap();
    terminal.expect("a line");
    assert_eq!(terminal.screen(), "before\nhalf a line");
    assert!(terminal.finish().success());
}

#[test]
fn a_long_load_shows_its_progress() {
    let folder = folder("load");
    fs::write(folder.join("long.pl"), ":- sleep(0.05).\n".repeat(20_000)).unwrap();
    let mut terminal = Terminal::start(&folder, &["long.pl", "-g", "true"]);
    terminal.wait_until("a status", |screen| screen.starts_with("% loading long.pl: "));
    terminal.keyboard.write_all(CONTROL_C.as_bytes()).unwrap();
    assert_eq!(terminal.finish().signal(), Some(Signal::SIGINT as i32));
    terminal.wait_until("no status", |screen| !screen.contains("loading"));
}
