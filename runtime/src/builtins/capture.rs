//! Output that becomes a term: `atom(A)`, `string(S)`, `codes(C)`, `chars(C)`, or the last two
//! with a tail.

use super::text::Form;
use super::{Builtin, EFFECT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Buffering, Destination, Mode, Output, Stream};
use crate::term::Cell;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("$start_capture", 3, EFFECT, "", start),
    Builtin::new("$captured", 2, EFFECT, "", captured),
    Builtin::new("$end_capture", 2, EFFECT, "", end),
];

pub(super) struct Capture {
    form: Form,
    term: Cell,
}

impl Capture {
    pub fn of(machine: &Machine, term: Cell) -> Option<Capture> {
        let form = match term.functor().map(|functor| (machine.name(functor.name()), functor.arity())) {
            Some(("atom", 1)) => Form::Atom,
            Some(("string", 1)) => Form::String,
            Some(("codes", 1 | 2)) => Form::Codes,
            Some(("chars", 1 | 2)) => Form::Chars,
            _ => return None,
        };
        Some(Capture { form, term })
    }

    pub fn parse(machine: &Machine, term: Cell) -> Result<Capture, Signal> {
        Capture::of(machine, term).ok_or_else(|| machine.expected("output", term))
    }

    pub fn deliver(&self, machine: &mut Machine, text: &str) -> Outcome {
        let tail = if self.term.arity() == 2 { machine.argument(self.term, 1) } else { Cell::NIL };
        let value = machine.text_before(self.form, text, tail);
        Ok(machine.unify(machine.argument(self.term, 0), value))
    }
}

/// Checks the target, and gives the old current output and the new one.
fn start(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Capture::parse(machine, terms[0])?;
    let mut output = Output::new(Destination::Memory, Buffering::Full);
    machine.make_room(&mut output, 0)?;
    let stream = machine.engine.streams.add(|number| Stream::for_output(number, None, Mode::Write, output));
    let (old, new) = (machine.stream_term(&machine.current_output()), machine.stream_term(&stream));
    machine.make_current(stream);
    Ok(machine.unify(terms[1], old) && machine.unify(terms[2], new))
}

fn captured(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.expect_stream(terms[0])?;
    let Some(output) = stream.output() else { return Ok(false) };
    Capture::parse(machine, terms[1])?.deliver(machine, &String::from_utf8_lossy(output.held()))
}

/// The goal may have closed either stream.
fn end(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let streams = &machine.engine.streams;
    machine
        .make_current(machine.expect_stream(terms[0]).unwrap_or_else(|_| streams.standard_output().clone()));
    Ok(machine.expect_stream(terms[1]).ok().is_none_or(|stream| streams.close(&stream).is_ok()))
}
