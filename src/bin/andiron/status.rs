//! The status line of a long run or load.

use crate::screen;
use andiron::{Activity, Engine};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use nix::unistd::{getpgrp, tcgetpgrp};
use std::io::{self, IsTerminal};
use std::os::unix::fs::FileTypeExt;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(250);

static STARTED: Mutex<Option<Instant>> = Mutex::new(None);

/// Lets the status line appear while some work lasts.
pub fn during<T>(work: impl FnOnce() -> T) -> T {
    *STARTED.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    screen::set_running(true);
    let outcome = work();
    screen::set_running(false);
    outcome
}

/// Starts the thread that draws it, where it can do no harm.
pub fn start(engine: &Engine) {
    let is_capable = || std::env::var_os("TERM").is_some_and(|name| name != "dumb");
    if io::stderr().is_terminal() && is_capable() && !is_output_piped() {
        let engine = engine.clone();
        // Without the thread there is only no status line.
        let _ = std::thread::Builder::new().name("status".into()).spawn(move || draw(&engine));
    }
}

/// The program at the other end of a pipe may write to the terminal at any time.
fn is_output_piped() -> bool {
    std::fs::metadata("/dev/stdout")
        .map_or(true, |file| file.file_type().is_fifo() || file.file_type().is_socket())
}

fn draw(engine: &Engine) {
    let mut before = (Instant::now(), processor_seconds());
    loop {
        std::thread::sleep(TICK);
        let now = (Instant::now(), processor_seconds());
        let cores = (now.1 - before.1) / (now.0 - before.0).as_secs_f64();
        before = now;
        let started = *STARTED.lock().unwrap_or_else(PoisonError::into_inner);
        let is_in_foreground = tcgetpgrp(io::stderr()) == Ok(getpgrp());
        if let Some((activity, started)) = engine.activity().zip(started).filter(|_| is_in_foreground) {
            let (activity, time) = (describe(&activity), duration(started.elapsed().as_secs()));
            screen::show_status(&format!("% {activity}, {time}, {cores:.1} cores busy"), PATIENCE);
        }
    }
}

fn describe(activity: &Activity) -> String {
    let text = match activity {
        Activity::Loading { file, percent, .. } => format!("loading {file}: {percent}%"),
        Activity::Calling { name, arity, .. } => format!("running {name}/{arity}"),
        _ => "running".into(),
    };
    text.replace(char::is_control, "?")
}

fn duration(seconds: u64) -> String {
    if seconds < 60 { format!("{seconds} s") } else { format!("{} min {:02} s", seconds / 60, seconds % 60) }
}

fn processor_seconds() -> f64 {
    getrusage(UsageWho::RUSAGE_SELF)
        .map_or(0.0, |usage| (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}
