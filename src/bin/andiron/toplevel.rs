//! Reading queries from standard input and printing their answers.

use crate::arguments::Arguments;
use crate::editor::Editor;
use crate::typeahead::typeahead;
use crate::{Stop, complain, limited, screen, signals, status};
use andiron::{Engine, Error, Term};
use std::io::{IsTerminal, stdin};

const BANNER: &str = concat!(
    "andiron ",
    env!("CARGO_PKG_VERSION"),
    ". End a query with a full stop. Ctrl-C stops it; halt. or Ctrl-D leaves.\n\n"
);
const KEYS: &str = "\n% ; or space: the next answer.  a: all of them.  Enter or full stop: no more.\n";

pub fn run(engine: &Engine, arguments: &Arguments) -> Result<(), Stop> {
    if stdin().is_terminal() { converse(engine, arguments) } else { answer_piped(engine, arguments) }
}

/// Reports the error of one query, unless it must end the session.
fn go_past(outcome: Result<(), Stop>) -> Result<(), Stop> {
    match outcome {
        Err(Stop::Error(error))
            if !matches!(error, Error::Halted(_) | Error::Output(_) | Error::Cancelled) =>
        {
            complain("error", error);
            Ok(())
        }
        other => other,
    }
}

fn answer_piped(engine: &Engine, arguments: &Arguments) -> Result<(), Stop> {
    loop {
        go_past(match engine.read_query() {
            Ok(Some(query)) => {
                status::during(|| print_all(&limited(engine, arguments), &query, arguments.limit))
            }
            Ok(None) => return Ok(()),
            Err(error) if is_syntax_error(&error) => Err(error.into()),
            // Reading again would only meet the same fault.
            Err(error) => return Err(error.into()),
        })?;
    }
}

fn is_syntax_error(error: &Error) -> bool {
    error.formal().and_then(Term::name) == Some("syntax_error")
}

/// A query pasted from a book comes with its prompt.
fn without_prompt(query: &str) -> &str {
    query.strip_prefix("?-").unwrap_or(query)
}

fn print_all(engine: &Engine, query: &str, limit: Option<usize>) -> Result<(), Stop> {
    let (console, mut answers) = (engine.console(), engine.query(without_prompt(query))?);
    for count in 1.. {
        let Some(answer) = answers.next().transpose()? else { break };
        if !answers.may_have_more() || Some(count) == limit {
            return Ok(console.write_on_new_line(&format!("{answer}.\n"))?);
        }
        console.write_on_new_line(&format!("{answer} ;\n"))?;
    }
    Ok(console.write_on_new_line("false.\n")?)
}

fn converse(engine: &Engine, arguments: &Arguments) -> Result<(), Stop> {
    let console = engine.console();
    signals::enter_toplevel();
    console.write_on_new_line(if arguments.quiet { "" } else { BANNER })?;
    let mut editor = Editor::new(engine).map_err(Stop::terminal)?;
    loop {
        // The editor would draw over an unfinished line.
        screen::write_message("");
        let Some(query) = editor.read_query().map_err(Stop::terminal)? else { return Ok(()) };
        signals::take_interrupt();
        let outcome = offer_answers(&limited(engine, arguments), &query, arguments.limit);
        let is_final = matches!(outcome, Err(Stop::Error(Error::Halted(_) | Error::Output(_))));
        if signals::take_interrupt() && !is_final {
            console.discard_input();
            *typeahead() = Default::default();
            screen::pass_echoed_interrupt();
            screen::write_message("% interrupted\n");
        } else {
            take_back_input(engine);
            go_past(outcome)?;
        }
        console.write("\n")?;
    }
}

/// What the program has left of a line is the next query, or its own next input.
fn take_back_input(engine: &Engine) {
    let unread = engine.console().take_input();
    typeahead().text.insert_str(0, &unread);
}

/// The user asks for each further answer with a key.
fn offer_answers(engine: &Engine, query: &str, limit: Option<usize>) -> Result<(), Stop> {
    let (console, mut answers, mut wants_all) =
        (engine.console(), engine.query(without_prompt(query))?, false);
    for count in 1.. {
        let Some(answer) = status::during(|| answers.next()).transpose()? else { break };
        let text = console.lay_out(&answer);
        if !answers.may_have_more() || Some(count) == limit {
            return Ok(console.write_on_new_line(&format!("{text}.\n"))?);
        }
        console.write_on_new_line("")?;
        take_back_input(engine);
        let mut question = text + " ";
        while !wants_all {
            match console.read_key(&std::mem::take(&mut question)).map_err(Stop::terminal)? {
                Some(';' | ' ' | '\t' | 'n' | 'r') => break,
                Some('a' | '*') => wants_all = true,
                None | Some('\n' | '\r' | '.' | 'c' | 'q') => return Ok(console.write(".\n")?),
                Some(_) => question = KEYS.into(),
            }
        }
        console.write(&format!("{question};\n"))?;
    }
    Ok(console.write_on_new_line("false.\n")?)
}
