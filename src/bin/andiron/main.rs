//! The `andiron` command.

#![forbid(unsafe_code)]

mod arguments;
mod json;
mod stats;
mod toplevel;

use andiron::{Engine, Error};
use arguments::{Arguments, Backtracking, Format};
use clap::Parser;
use std::fmt::Display;
use std::io::{self, Write};
use std::time::Instant;

const FAILURE: i32 = 1;
const ERROR: i32 = 2;

/// Why the command ends early.
enum Stop {
    Failed,
    Error(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

fn main() {
    // A closed pipe ends the process quietly, as it does any other filter.
    sigpipe::reset();
    let arguments = Arguments::parse();
    let engine = build(&arguments);
    let mut status = status_of(run(&engine, &arguments), &engine);
    if let Err(error) = engine.run_halt_hooks() {
        status = status_of(Err(error.into()), &engine);
    }
    if let Some(format) = arguments.stats {
        stats::print(&engine, format);
    }
    // Freeing a large program would only delay the exit.
    std::process::exit(status);
}

fn build(arguments: &Arguments) -> Engine {
    let mut builder = Engine::builder()
        .eager(arguments.eager)
        .simulate(arguments.simulate)
        .jit(!arguments.no_jit)
        .measure_parallelism(arguments.stats.is_some())
        .iso(arguments.iso)
        .backtracking(match arguments.backtracking {
            Backtracking::Intelligent => andiron::Backtracking::Intelligent,
            Backtracking::Chronological => andiron::Backtracking::Chronological,
        });
    if let Some(threads) = arguments.threads {
        builder = builder.threads(threads);
    }
    if let Some(bytes) = arguments.memory_limit {
        builder = builder.memory_limit(bytes);
    }
    builder.arguments(&arguments.program_arguments).build()
}

/// The engine, with the time limit counting from now.
fn limited(engine: &Engine, arguments: &Arguments) -> Engine {
    let deadline = arguments.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    deadline.map_or_else(|| engine.clone(), |deadline| engine.with_deadline(deadline))
}

fn run(unlimited: &Engine, arguments: &Arguments) -> Result<(), Stop> {
    let engine = limited(unlimited, arguments);
    for file in &arguments.files {
        match engine.consult(file) {
            Ok(()) | Err(Error::Load(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    for goal in &arguments.goals {
        expect_success(engine.run(goal)?, goal)?;
    }
    if let Some(query) = &arguments.all {
        return print_answers(&engine, query, arguments);
    }
    if arguments.goals.is_empty()
        && let Some(has_succeeded) = engine.run_main()?
    {
        return expect_success(has_succeeded, "the main goal");
    }
    match arguments.toplevel.as_deref() {
        None if arguments.goals.is_empty() => toplevel::run(unlimited, arguments),
        // Not an explicit halt: a load error still sets the status.
        None | Some("halt" | "halt.") => Ok(()),
        Some(goal) => expect_success(engine.run(goal)?, goal),
    }
}

fn expect_success(has_succeeded: bool, goal: &str) -> Result<(), Stop> {
    if has_succeeded {
        return Ok(());
    }
    complain("warning", format_args!("{goal} failed"));
    Err(Stop::Failed)
}

fn print_answers(engine: &Engine, query: &str, arguments: &Arguments) -> Result<(), Stop> {
    let mut outcome = Err(Stop::Failed);
    for answer in engine.query(query)?.take(arguments.limit.unwrap_or(usize::MAX)) {
        let line = match arguments.format {
            Format::Text => answer?.to_string(),
            Format::Json => json::answer(&answer?),
        };
        print(&(line + "\n"))?;
        outcome = Ok(());
    }
    outcome
}

fn status_of(outcome: Result<(), Stop>, engine: &Engine) -> i32 {
    match outcome {
        Err(Stop::Error(Error::Halted(status))) => return status,
        Err(Stop::Error(error)) => complain("error", error),
        _ if engine.load_error_count() > 0 => {}
        Err(Stop::Failed) => return FAILURE,
        Ok(()) => return 0,
    }
    ERROR
}

fn print(text: &str) -> Result<(), Stop> {
    let mut output = io::stdout().lock();
    output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
        .map_err(|error| Error::Output(error).into())
}

fn complain(kind: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}
