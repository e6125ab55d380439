//! The standard streams. Whatever goes to the terminal first takes the status line off it.

use crate::signals;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use std::io::{self, IsTerminal, Read, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const ERASE_LINE: &str = "\r\x1b[K";
/// How long a reader may take to notice Ctrl-C.
const NAP_MILLISECONDS: u8 = 50;

struct Screen {
    has_status: bool,
    /// The cursor's line holds text, which a status line would overwrite.
    is_mid_line: bool,
    /// The program moves the cursor itself, so no line is known to be free.
    is_taken_over: bool,
    /// Since when the program has run and left the terminal alone. `None` while none runs.
    quiet_since: Option<Instant>,
}

static SCREEN: Mutex<Screen> =
    Mutex::new(Screen { has_status: false, is_mid_line: false, is_taken_over: false, quiet_since: None });

static IS_RUNNING: AtomicBool = AtomicBool::new(false);
static DEADLINE: Mutex<Option<Instant>> = Mutex::new(None);

/// A running program waits for input only until then.
pub fn set_deadline(deadline: Option<Instant>) {
    *DEADLINE.lock().unwrap_or_else(PoisonError::into_inner) = deadline;
}

/// Takes the status line off, and keeps it off while the guard lives.
fn cleared() -> MutexGuard<'static, Screen> {
    let mut screen = SCREEN.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut screen.has_status) {
        let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
    }
    screen.quiet_since = screen.quiet_since.map(|_| Instant::now());
    screen
}

/// Says whether a program is running, which is the only time that a status line is shown.
pub fn set_running(is_running: bool) {
    let mut screen = cleared();
    (screen.quiet_since, screen.is_taken_over) = (is_running.then(Instant::now), false);
    IS_RUNNING.store(is_running, Ordering::Relaxed);
}

/// Shows a status line if the terminal has been left alone for this long.
pub fn show_status(text: &str, patience: Duration) {
    let mut screen = SCREEN.lock().unwrap_or_else(PoisonError::into_inner);
    let is_quiet = screen.quiet_since.is_some_and(|since| since.elapsed() >= patience);
    if is_quiet && !screen.is_mid_line && !screen.is_taken_over {
        // Dim, and with wrapping off, so that a narrow window still gives it one line.
        let line = format!("{ERASE_LINE}\x1b[?7l\x1b[2m{text}\x1b[22m\x1b[?7h\r");
        screen.has_status = io::stderr().write_all(line.as_bytes()).is_ok();
    }
}

/// Ends the line that Ctrl-C was echoed on.
pub fn pass_echoed_interrupt() {
    cleared().is_mid_line = true;
    write_message("");
}

/// Writes to standard error, on a line of its own if that is a terminal.
pub fn write_message(text: &str) {
    let mut errors = Watched::new(io::stderr());
    let start = if errors.is_terminal && cleared().is_mid_line { "\n" } else { "" };
    // If standard error is gone there is nobody to tell.
    let _ = errors.write_all(format!("{start}{text}").as_bytes());
}

/// Standard output or standard error.
pub struct Watched<W> {
    stream: W,
    is_terminal: bool,
}

impl<W: IsTerminal> Watched<W> {
    pub fn new(stream: W) -> Watched<W> {
        Watched { is_terminal: stream.is_terminal(), stream }
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return self.stream.write(bytes);
        }
        let mut screen = cleared();
        screen.is_mid_line = bytes.last().map_or(screen.is_mid_line, |&last| last != b'\n');
        screen.is_taken_over |= moves_cursor(bytes);
        self.stream.write_all(bytes)?;
        self.stream.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.is_terminal {
            drop(cleared());
        }
        self.stream.flush()
    }
}

/// Whether there is any escape sequence but a change of colour.
fn moves_cursor(bytes: &[u8]) -> bool {
    let ends_as_colour =
        |sequence: &[u8]| sequence.iter().find(|byte| byte.is_ascii_alphabetic()) == Some(&b'm');
    !bytes.split(|&byte| byte == 0x1B).skip(1).all(ends_as_colour)
}

/// Standard input, whose wait Ctrl-C or the time limit ends.
pub struct Keyboard;

impl Read for Keyboard {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !io::stdin().is_terminal() {
            return read_unless_interrupted(buffer);
        }
        let was_running = cleared().quiet_since.take().is_some();
        let outcome = read_unless_interrupted(buffer);
        let mut screen = cleared();
        screen.quiet_since = was_running.then(Instant::now);
        if outcome.as_ref().is_ok_and(|&length| buffer[..length].ends_with(b"\n")) && is_echoing() {
            screen.is_mid_line = false;
        }
        outcome
    }
}

fn is_echoing() -> bool {
    use nix::sys::termios::{LocalFlags, tcgetattr};
    tcgetattr(io::stdin()).is_ok_and(|mode| mode.local_flags.contains(LocalFlags::ECHO))
}

fn read_unless_interrupted(buffer: &mut [u8]) -> io::Result<usize> {
    let input = io::stdin();
    let deadline = DEADLINE
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .filter(|_| IS_RUNNING.load(Ordering::Relaxed));
    while !signals::is_interrupted() {
        match poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], NAP_MILLISECONDS) {
            Ok(0) if deadline.is_some_and(|deadline| deadline <= Instant::now()) => {
                return Err(io::ErrorKind::TimedOut.into());
            }
            Ok(0) | Err(Errno::EINTR) => {}
            _ => return Ok(nix::unistd::read(&input, buffer)?),
        }
    }
    Err(io::Error::other("interrupted"))
}
