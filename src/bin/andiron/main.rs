//! The `andiron` command.

#![forbid(unsafe_code)]

mod arguments;
mod editor;
mod inspect;
mod json;
mod screen;
mod script;
mod signals;
mod stats;
mod status;
mod toplevel;
mod typeahead;

use andiron::{Engine, Error};
use arguments::{Arguments, Backtracking, Format};
use clap::CommandFactory;
use screen::{Keyboard, Watched};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

const FAILURE: i32 = 1;
const ERROR: i32 = 2;

/// Why the command ends early.
enum Stop {
    Failed,
    Error(Error),
    Terminal(String),
}

impl Stop {
    fn terminal(error: impl Display) -> Stop {
        Stop::Terminal(error.to_string())
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

fn main() {
    let (arguments, implied_arguments) = script::parse_command_line();
    // A closed pipe ends the process quietly, as it does any other filter, unless files are still due.
    if !arguments.inspect.is_recording() {
        sigpipe::reset();
    }
    if let Err(error) = inspect::start(&arguments) {
        complain("error", error);
        std::process::exit(ERROR);
    }
    let engine = signals::watch(&build(&arguments));
    if let Some(error) = engine.jit_refusal() {
        let advice = "so programs are interpreted, several times more slowly; --no-jit does that quietly";
        complain("warning", format_args!("the system refuses executable memory ({error}), {advice}"));
    }
    if !arguments.quiet {
        status::start(&engine);
    }
    let outcome = run(&engine, &arguments, &implied_arguments);
    let mut was_interrupted = signals::take_interrupt();
    let is_loaded = matches!(outcome, Ok(()) | Err(Stop::Failed | Stop::Error(Error::Halted(_))));
    let mut status = conclude(outcome, was_interrupted, &engine);
    if let Err(error) = engine.run_halt_hooks() {
        let is_interrupted = signals::take_interrupt();
        status = conclude(Err(error.into()), is_interrupted, &engine);
        was_interrupted |= is_interrupted;
    }
    if is_loaded && !inspect::explain(&engine, &arguments) {
        status = ERROR;
    }
    if !inspect::finish(&engine, (!was_interrupted).then_some(status)) {
        status = ERROR;
    }
    // They go to standard error, so only the status can say that they were lost.
    if arguments.stats.is_some_and(|format| stats::print(&engine, format).is_err()) {
        status = ERROR;
    }
    if was_interrupted {
        signals::end_as_interrupted();
    }
    // Freeing a large program would only delay the exit.
    std::process::exit(status);
}

fn build(arguments: &Arguments) -> Engine {
    let mut builder = Engine::builder()
        .console(Keyboard, Watched::new(io::stdout()), Watched::new(io::stderr()))
        .eager(arguments.eager)
        .simulate(arguments.simulate)
        .jit(!arguments.no_jit)
        .measure_parallelism(arguments.stats.is_some())
        .iso(arguments.iso)
        .backtracking(match arguments.backtracking {
            Backtracking::Intelligent => andiron::Backtracking::Intelligent,
            Backtracking::Chronological => andiron::Backtracking::Chronological,
        });
    if arguments.inspect.explain.is_some() {
        // Standard output is kept for the explanation.
        builder = builder.console(Keyboard, Watched::new(io::stderr()), Watched::new(io::stderr()));
    }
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
    screen::set_deadline(deadline);
    deadline.map_or_else(|| engine.clone(), |deadline| engine.with_deadline(deadline))
}

fn run(engine: &Engine, arguments: &Arguments, implied_arguments: &[String]) -> Result<(), Stop> {
    if let Some(shell) = arguments.completions {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), env!("CARGO_BIN_NAME"), &mut script);
        return print(&String::from_utf8_lossy(&script));
    }
    if status::during(|| run_program(&limited(engine, arguments), arguments))? == Next::Exit {
        return Ok(());
    }
    if let Some(first) = implied_arguments.first().filter(|_| io::stdin().is_terminal()) {
        complain("note", format_args!("{first} is not a Prolog file's name, so it went to the flag argv"));
    }
    toplevel::run(engine, arguments)
}

#[derive(PartialEq)]
enum Next {
    Exit,
    Toplevel,
}

fn run_program(engine: &Engine, arguments: &Arguments) -> Result<Next, Stop> {
    for file in &arguments.files {
        match engine.consult(file) {
            Ok(()) | Err(Error::Load(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    for goal in &arguments.goals {
        expect_success(engine.run(goal)?, goal)?;
    }
    if arguments.inspect.explain.is_some() {
        return Ok(Next::Exit);
    }
    if let Some(query) = &arguments.all {
        return print_answers(engine, query, arguments).map(|()| Next::Exit);
    }
    if arguments.goals.is_empty()
        && let Some(has_succeeded) = engine.run_main()?
    {
        return expect_success(has_succeeded, "the main goal").map(|()| Next::Exit);
    }
    match arguments.toplevel.as_deref() {
        None if arguments.goals.is_empty() => Ok(Next::Toplevel),
        Some("prolog" | "prolog.") => Ok(Next::Toplevel),
        // Not an explicit halt: a load error still sets the status.
        None | Some("halt" | "halt.") => Ok(Next::Exit),
        Some(goal) => expect_success(engine.run(goal)?, goal).map(|()| Next::Exit),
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
            Format::Json => json::answer(&answer?),
            _ => answer?.to_string(),
        };
        engine.console().write_on_new_line(&(line + "\n"))?;
        outcome = Ok(());
    }
    outcome
}

/// Reports how a run ended, and returns its exit status. After Ctrl-C only lost output is news.
fn conclude(mut outcome: Result<(), Stop>, was_interrupted: bool, engine: &Engine) -> i32 {
    if was_interrupted {
        screen::pass_echoed_interrupt();
        if !matches!(outcome, Err(Stop::Error(Error::Output(_)))) {
            outcome = engine.console().flush().map_err(Stop::from);
        }
    }
    match outcome {
        Err(Stop::Error(Error::Halted(status))) => return status,
        Err(Stop::Error(error)) => complain("error", error),
        Err(Stop::Terminal(cause)) => complain("error", format_args!("cannot use the terminal: {cause}")),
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
    screen::write_message(&format!("{kind}: {message}\n"));
}
