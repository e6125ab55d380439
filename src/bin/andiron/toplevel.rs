//! Reading queries from standard input and printing their answers.

use crate::arguments::Arguments;
use crate::{Stop, complain, limited, print};
use andiron::{Engine, Error, Value};
use std::io::{IsTerminal, stdin};

pub fn run(engine: &Engine, arguments: &Arguments) -> Result<(), Stop> {
    let is_interactive = stdin().is_terminal();
    if is_interactive && !arguments.quiet {
        print(concat!(
            "andiron ",
            env!("CARGO_PKG_VERSION"),
            ". End a query with a full stop; halt. or Ctrl-D leaves.\n"
        ))?;
    }
    loop {
        if is_interactive {
            print("?- ")?;
        }
        let outcome = match engine.read_query() {
            Ok(Some(query)) => answer(&limited(engine, arguments), &query, arguments.limit, is_interactive),
            Ok(None) => return if is_interactive { print("\n") } else { Ok(()) },
            Err(error) if is_syntax_error(&error) => Err(error.into()),
            // Reading again would only meet the same fault.
            Err(error) => return Err(error.into()),
        };
        match outcome {
            Err(Stop::Error(error)) if !matches!(error, Error::Halted(_) | Error::Output(_)) => {
                complain("error", error)
            }
            other => other?,
        }
    }
}

fn is_syntax_error(error: &Error) -> bool {
    let Error::Uncaught { ball, .. } = error else { return false };
    matches!(ball.value(), Value::Compound("error", parts) if matches!(parts[0].value(), Value::Compound("syntax_error", _)))
}

/// On a terminal the user asks for each further answer; otherwise all are printed.
fn answer(engine: &Engine, query: &str, limit: Option<usize>, is_interactive: bool) -> Result<(), Stop> {
    let mut answers = engine.query(query)?;
    for count in 1.. {
        let Some(answer) = answers.next().transpose()? else { break };
        if !answers.may_have_more() || Some(count) == limit {
            return print(&format!("{answer}.\n"));
        }
        if !is_interactive {
            print(&format!("{answer} ;\n"))?;
            continue;
        }
        print(&format!("{answer} "))?;
        if !wants_more() {
            return Ok(());
        }
    }
    print("false.\n")
}

fn wants_more() -> bool {
    let mut reply = String::new();
    stdin().read_line(&mut reply).is_ok() && reply.starts_with([';', ' ', 'n'])
}
