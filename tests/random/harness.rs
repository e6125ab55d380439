//! Choosing seeds, and running a file of programs in a mode.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;

/// Only for hangs: a batch takes seconds, even in a debug build.
const DEADLINE: Duration = Duration::from_secs(20 * 60);

pub type Counters = BTreeMap<String, u64>;

pub fn seeds() -> Range<u64> {
    let given = std::env::var("ANDIRON_SEEDS").unwrap_or("0..400".into());
    let (first, end) = given.split_once("..").expect("ANDIRON_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Batches end at multiples of `size`, so a seed has the same neighbours in every run.
pub fn batches(size: u64) -> impl Iterator<Item = Range<u64>> {
    let Range { start, end } = seeds();
    (start / size..end.div_ceil(size)).map(move |index| start.max(index * size)..end.min((index + 1) * size))
}

/// The text that a mode must contain to be run.
pub fn chosen_mode() -> String {
    std::env::var("ANDIRON_MODE").unwrap_or_default()
}

pub fn write_programs(
    kind: &str,
    prelude: &str,
    batch: Range<u64>,
    program: impl Fn(u64) -> String,
) -> PathBuf {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{kind}-{}.pl", batch.start));
    std::fs::write(&file, batch.map(program).fold(prelude.to_owned(), |text, more| text + &more)).unwrap();
    file
}

/// A word in front of a mode's flags is a variable of the environment, for the prelude.
pub fn andiron(mode: &str) -> Command {
    let mut command =
        Command::new(std::env::var("ANDIRON_BINARY").unwrap_or(env!("CARGO_BIN_EXE_andiron").into()));
    let (variables, flags) = mode.split_at(mode.find('-').unwrap());
    command.envs(variables.split_whitespace().map(|name| (name, "yes")));
    command.args(flags.split(' ')).arg("--stats=json");
    command
}

pub fn peer_name() -> Option<String> {
    std::env::var("ANDIRON_PEER").ok()
}

pub fn peer(name: &str) -> Command {
    let mut command = Command::new(name);
    // SWI-Prolog 9.0.4 proves some false goals with this on, and a file cannot turn it off.
    command.args(["-q", "-g", "set_prolog_flag(last_call_optimisation, false)"]);
    command
}

pub struct Finished {
    pub lines: Vec<String>,
    pub status: ExitStatus,
    pub errors: String,
}

impl Finished {
    /// The status, and the start of what went to standard error.
    pub fn report(&self) -> String {
        format!("{}: {:.400}", self.status, self.errors.trim())
    }

    pub fn add_counters(&self, totals: &mut Counters) {
        for field in self.errors.lines().last().unwrap_or_default().trim_matches(['{', '}']).split(',') {
            if let Some((name, Ok(value))) =
                field.split_once(':').map(|(name, value)| (name, value.trim().parse::<u64>()))
            {
                *totals.entry(name.trim().trim_matches('"').into()).or_default() += value;
            }
        }
    }
}

/// Calls `run_SEED/0` for each seed, each as a query of its own.
pub fn run(mut command: Command, file: &Path, seeds: impl IntoIterator<Item = u64>) -> Finished {
    command.args(seeds.into_iter().flat_map(|seed| ["-g".into(), format!("run_{seed}")]));
    command.args(["-t", "halt"]).arg(file).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (output, errors) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let (open, all_closed) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let pipes: [(Box<dyn Read + Send>, _); 2] =
            [(Box::new(output), open.clone()), (Box::new(errors), open)];
        let readers = pipes.map(|(mut pipe, open)| {
            scope.spawn(move || {
                let mut bytes = Vec::new();
                pipe.read_to_end(&mut bytes).unwrap();
                drop(open);
                String::from_utf8_lossy(&bytes).into_owned()
            })
        });
        let hangs = all_closed.recv_timeout(DEADLINE) == Err(mpsc::RecvTimeoutError::Timeout);
        if hangs {
            child.kill().unwrap();
        }
        let [output, errors] = readers.map(|reader| reader.join().unwrap());
        Finished {
            lines: output.lines().map(String::from).collect(),
            status: child.wait().unwrap(),
            errors: if hangs { format!("no end in {DEADLINE:?}\n{errors}") } else { errors },
        }
    })
}

/// Whether a mode does the same work however busy the machine is, so that its counters can be tested.
pub fn is_repeatable(mode: &str) -> bool {
    mode.contains("--simulate")
}
