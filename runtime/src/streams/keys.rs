//! Reading the terminal a key at a time.

use libc::{ECHO, ICANON, STDIN_FILENO, TCSANOW, VMIN, VTIME, termios};

/// While it lives, standard input gives each key at once and does not echo it.
pub struct SingleKeys(termios);

impl SingleKeys {
    /// `None` if standard input is not a terminal.
    pub fn begin() -> Option<SingleKeys> {
        // SAFETY: zeros are a valid `termios`, and each pointer is to one that outlives the call.
        unsafe {
            let mut mode: termios = std::mem::zeroed();
            (libc::tcgetattr(STDIN_FILENO, &mut mode) == 0).then_some(())?;
            let before = mode;
            mode.c_lflag &= !(ICANON | ECHO);
            (mode.c_cc[VMIN], mode.c_cc[VTIME]) = (1, 0);
            (libc::tcsetattr(STDIN_FILENO, TCSANOW, &mode) == 0).then(|| SingleKeys(before))
        }
    }
}

impl Drop for SingleKeys {
    fn drop(&mut self) {
        // SAFETY: the pointer is to a `termios` that outlives the call.
        unsafe { libc::tcsetattr(STDIN_FILENO, TCSANOW, &self.0) };
    }
}
