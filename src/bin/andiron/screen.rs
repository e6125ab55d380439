//! The standard streams. Whatever goes to the terminal first takes the status line off it.

use crate::signals;
use crate::typeahead::{END_OF_INPUT, typeahead};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::termios::{InputFlags, LocalFlags, tcgetattr};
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
        let Ok(mode) = tcgetattr(io::stdin()) else { return read_unless_interrupted(buffer) };
        let [reads_lines, is_echoing] =
            [LocalFlags::ICANON, LocalFlags::ECHO].map(|flag| mode.local_flags.contains(flag));
        let typed = if reads_lines { typeahead().take_line(buffer.len()) } else { typeahead().take_key() };
        if let Some(typed) = typed {
            if reads_lines && typed == END_OF_INPUT {
                return Ok(0);
            }
            if is_echoing {
                echo(&typed);
            }
            return typed.as_bytes().read(buffer);
        }
        let was_running = cleared().quiet_since.take().is_some();
        let outcome = if reads_lines { read_unless_interrupted(buffer) } else { read_key(buffer) };
        let mut screen = cleared();
        screen.quiet_since = was_running.then(Instant::now);
        let typed = &mut buffer[..outcome?];
        if is_echoing && typed.ends_with(b"\n") {
            screen.is_mid_line = false;
        }
        if mode.input_flags.contains(InputFlags::ICRNL) {
            // An Enter that came while the editor had the terminal was not translated.
            typed.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Ok(typed.len())
    }
}

/// Shows text that was typed ahead, where it is read.
pub fn echo(text: &str) {
    let mut output = Watched::new(io::stdout());
    if output.is_terminal {
        // The program's next output meets the same fault.
        let _ = output.write_all(text.as_bytes());
    }
}

/// One byte, or an escape sequence, so that later keys stay for whoever reads next.
fn read_key(buffer: &mut [u8]) -> io::Result<usize> {
    let Some((first, rest)) = buffer.split_first_mut() else { return Ok(0) };
    let (input, length) = (io::stdin(), read_unless_interrupted(std::slice::from_mut(first))?);
    if length == 1
        && *first == 0x1B
        && poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], 0u8) == Ok(1)
    {
        return Ok(1 + nix::unistd::read(&input, rest)?);
    }
    Ok(length)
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
            _ if signals::is_interrupted() => {}
            _ => return Ok(nix::unistd::read(&input, buffer)?),
        }
    }
    Err(io::Error::other("interrupted"))
}
