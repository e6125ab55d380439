//! Ctrl-C, `kill` and a hang-up. None loses output that the program has written.

use crate::screen;
use andiron::{CancelHandle, Engine};
use nix::sys::termios::{SetArg, Termios, tcgetattr, tcsetattr};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// How long a cancelled query may take to end, and buffered output to be accepted.
const PATIENCE: Duration = Duration::from_secs(1);
const NAP: Duration = Duration::from_millis(5);

static INTERRUPT: LazyLock<CancelHandle> = LazyLock::new(CancelHandle::new);
/// The terminal's mode when the toplevel began; unset in any other kind of run.
static TOPLEVEL_MODE: OnceLock<nix::libc::termios> = OnceLock::new();
/// The toplevel has not got control back since the last Ctrl-C, and the user has been told.
static IS_STUCK: AtomicBool = AtomicBool::new(false);

/// Returns the engine whose queries Ctrl-C cancels.
pub fn watch(engine: &Engine) -> Engine {
    let own = engine.clone();
    let start = || {
        let signals =
            Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| is_heeded(signal)))?;
        thread::Builder::new().name("signals".into()).spawn(move || respond(signals, &own))
    };
    if let Err(error) = start() {
        crate::complain("warning", format_args!("Ctrl-C may not work: {error}"));
    }
    engine.with_cancel(&INTERRUPT)
}

/// False if the parent has left the signal ignored, as `nohup` does a hang-up and a script's `&` an
/// interrupt. Where the system does not say, only a hang-up is left alone.
fn is_heeded(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or(signal != SIGHUP, |mask| mask >> (signal - 1) & 1 == 0)
}

/// How long the main thread has been kept waiting for a core, where the system says.
fn time_without_core() -> Duration {
    let figures = std::fs::read_to_string("/proc/self/schedstat").unwrap_or_default();
    Duration::from_nanos(figures.split(' ').nth(1).and_then(|figure| figure.parse().ok()).unwrap_or(0))
}

/// From now on Ctrl-C ends only the query.
pub fn enter_toplevel() {
    if let Ok(mode) = tcgetattr(io::stdin()) {
        TOPLEVEL_MODE.get_or_init(|| mode.into());
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPT.is_cancelled()
}

/// Whether Ctrl-C was pressed since the last call.
pub fn take_interrupt() -> bool {
    let was_interrupted = is_interrupted();
    INTERRUPT.reset();
    IS_STUCK.store(false, Ordering::Relaxed);
    was_interrupted
}

/// Ends the process by the signal itself, so that a shell loop around it stops too.
pub fn end_as_interrupted() -> ! {
    end_by(SIGINT)
}

fn end_by(signal: i32) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

fn respond(mut signals: Signals, engine: &Engine) {
    while let Some(signal) = signals.forever().next() {
        if signal != SIGINT || IS_STUCK.load(Ordering::Relaxed) {
            abandon(engine, signal);
        }
        INTERRUPT.cancel();
        // A query on a busy machine is slow to end, but it is not stuck.
        let (start, waited) = (Instant::now(), time_without_core());
        while is_interrupted() && start.elapsed() + waited < PATIENCE + time_without_core() {
            thread::sleep(NAP);
            // A double press must not cost the user the database.
            for signal in signals.pending() {
                if signal == SIGINT { INTERRUPT.cancel() } else { abandon(engine, signal) }
            }
        }
        if is_interrupted() && TOPLEVEL_MODE.get().is_none() {
            abandon(engine, signal);
        } else if is_interrupted() {
            IS_STUCK.store(true, Ordering::Relaxed);
            screen::write_message("\n% waiting for a long built-in to end; Ctrl-C again leaves andiron\n");
        }
    }
}

/// Ends the process from outside the program, whatever that is doing.
fn abandon(engine: &Engine, signal: i32) -> ! {
    crate::inspect::finish(engine, None);
    // Flushing waits for ever on a pipe that nobody reads.
    let (engine, (done, wait)) = (engine.clone(), mpsc::channel());
    let _ = thread::Builder::new().spawn(move || {
        screen::set_running(false);
        if let Err(error) = engine.console().flush() {
            crate::complain("error", error);
        }
        done.send(())
    });
    let _ = wait.recv_timeout(PATIENCE);
    if let Some(mode) = TOPLEVEL_MODE.get() {
        let _ = tcsetattr(io::stdin(), SetArg::TCSANOW, &Termios::from(*mode));
    }
    end_by(signal)
}
