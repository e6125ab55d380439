//! Why a query or a load did not end in success or failure.

use crate::{ConversionError, DataError, LoadError, ParseError, Position, Term};

/// An error of an [`Engine`](crate::Engine). `Display` gives a message in English.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text of a query is not a term.
    #[error("syntax error at line {line}, column {column}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// What is wrong.
        message: String,
        /// Counts from 1.
        line: usize,
        /// Counts characters from 1.
        column: usize,
    },
    /// The program raised a ball that nothing caught. Exceeding the memory limit raises one too.
    #[error("{message}")]
    #[non_exhaustive]
    Uncaught {
        /// The ball, such as `error(type_error(integer, a), _)`.
        ball: Term,
        /// What `print_message/2` would say of it.
        message: String,
        /// The innermost loaded clause that was still running. One whose last goal has been called
        /// no longer is, and a `catch/3` that passes the ball on raises it anew.
        position: Option<Position>,
    },
    /// A load went past these errors, which it also printed. The rest of the text is loaded.
    #[error("{}", describe(.0))]
    Load(Vec<LoadError>),
    /// The program called `halt/0,1` with this status. The engine can still be used.
    #[error("the program halted with status {0}")]
    Halted(i32),
    /// The query's [`CancelHandle`](crate::CancelHandle) was cancelled.
    #[error("the query was cancelled")]
    Cancelled,
    /// The query ran for this long, which is all that the host allows.
    #[error("the query exceeded its time limit of {0:?}")]
    TimeLimit(std::time::Duration),
    /// The query made this many calls, which is all that the host allows.
    #[error("the query exceeded its limit of {0} inferences")]
    InferenceLimit(u64),
    /// The query has no variable with this name.
    #[error("the query has no variable named {0}")]
    UnknownVariable(String),
    /// A prepared query names this parameter twice.
    #[error("the parameter {0} is named twice")]
    RepeatedParameter(String),
    /// A prepared query was given the wrong number of values.
    #[error("the query takes {expected} parameters, but was given {given}")]
    #[non_exhaustive]
    Parameters {
        /// How many parameters it has.
        expected: usize,
        /// How many values it was given.
        given: usize,
    },
    /// A term does not fit the Rust type that was asked for.
    #[error(transparent)]
    Conversion(#[from] ConversionError),
    /// From [`to_term`](crate::to_term) or [`from_term`](crate::from_term).
    #[error(transparent)]
    Data(#[from] DataError),
    /// An answer shares subterms, and written out in full it would exceed the memory limit.
    #[error("the answer is too large to copy within the memory limit")]
    AnswerTooLarge,
    /// What the program wrote could not be delivered, as on a full disk.
    #[error("cannot write the output: {0}")]
    Output(#[source] std::io::Error),
    /// The operating system refused the address space for a query.
    #[error("cannot reserve memory for the query; try a lower memory limit: {0}")]
    Memory(#[source] std::io::Error),
}

impl Error {
    /// The `Formal` of an uncaught `error(Formal, Context)`, such as `type_error(integer, a)`.
    pub fn formal(&self) -> Option<&Term> {
        let Error::Uncaught { ball, .. } = self else { return None };
        if let (Some("error"), [formal, _]) = (ball.name(), ball.arguments()) { Some(formal) } else { None }
    }
}

impl From<ParseError> for Error {
    fn from(ParseError { message, line, column, .. }: ParseError) -> Error {
        Error::Syntax { message, line, column }
    }
}

fn describe(errors: &[LoadError]) -> String {
    let lines: Vec<String> =
        errors.iter().map(|error| format!("{}:{}: {}", error.file, error.line, error.message)).collect();
    lines.join("\n")
}
