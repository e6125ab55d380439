//! The properties and positions of open streams.

use super::open::{NEWLINES, TYPES};
use super::options::{Setting, boolean_term, name_of, unify_each};
use super::{Builtin, EFFECT, Resources, SENSITIVE};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Buffering, Coding, EofAction, Position, Stream, Unit};
use crate::term::{Atom, Cell, Functor};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("stream_property", 2, EFFECT, "An open stream, and one of its properties.", stream_property),
    Builtin::new("is_stream", 1, SENSITIVE.reading(Resources::STREAMS), "The term names an open stream.", is_stream),
    Builtin::new("set_stream", 2, EFFECT, "Changes a stream's alias, type, encoding, buffering, newlines or `eof_action`.", set_stream),
    Builtin::new("at_end_of_stream", 0, EFFECT, "The current input has nothing left.", at_end_of_stream),
    Builtin::new("at_end_of_stream", 1, EFFECT, "A stream has nothing left.", at_end_of_stream),
    Builtin::new("set_stream_position", 2, EFFECT, "Moves a stream to a position that `stream_property/2` gave.", set_stream_position),
    Builtin::new("seek", 4, EFFECT, "Moves a stream by bytes from `bof`, `current` or `eof`.", seek),
    Builtin::new("line_count", 2, EFFECT, "The line that a stream is on, counted from 1.", |machine, terms| count(machine, terms, |place| place.line)),
    Builtin::new("line_position", 2, EFFECT, "The column that a stream is in, counted from 0.", |machine, terms| count(machine, terms, |place| place.column)),
    Builtin::new("character_count", 2, EFFECT, "The characters read from a stream, or written to it.", |machine, terms| count(machine, terms, |place| place.characters)),
    Builtin::new("byte_count", 2, EFFECT, "The bytes read from a stream, or written to it.", |machine, terms| count(machine, terms, |place| place.bytes)),
];

/// Not declared an effect, which `must_be/2` would pass on to every library predicate that checks a type.
fn is_stream(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.require_leftmost()?;
    Ok(machine.expect_stream(terms[0]).is_ok())
}

const PROPERTIES: [&str; 16] = [
    "file_name",
    "mode",
    "input",
    "output",
    "alias",
    "position",
    "end_of_stream",
    "eof_action",
    "reposition",
    "type",
    "encoding",
    "bom",
    "buffer",
    "newline",
    "tty",
    "file_no",
];

fn property_functor(machine: &Machine, name: &str) -> Functor {
    Functor::new(machine.intern(name), usize::from(!matches!(name, "input" | "output")))
}

/// The value of a property that takes one, other than `alias`.
fn value(machine: &Machine, stream: &Stream, name: &str) -> Option<Cell> {
    Some(match name {
        "file_name" => machine.atom(stream.file.as_ref()?),
        "mode" => machine.atom(stream.mode.name()),
        "position" => machine.position_term(stream.position()),
        "end_of_stream" => {
            let mut input = stream.input()?;
            machine.atom(if input.is_past_end {
                "past"
            } else if input.is_known_to_be_at_end() {
                "at"
            } else {
                "not"
            })
        }
        "eof_action" => {
            let for_output = if stream.is_standard() { EofAction::Reset } else { EofAction::Code };
            machine
                .atom(name_of(&EofAction::NAMES, stream.input().map_or(for_output, |input| input.eof_action)))
        }
        "reposition" => boolean_term(stream.can_reposition),
        "type" => machine.atom(name_of(&TYPES, stream.is_binary())),
        "encoding" => machine.atom(stream.coding().name()),
        "bom" => boolean_term(stream.input()?.has_mark),
        "buffer" => machine.atom(name_of(&Buffering::NAMES, stream.output()?.buffering)),
        "newline" => machine.atom(name_of(&NEWLINES, Some(stream.output()?.writes_crlf))),
        "tty" if stream.is_terminal => Atom::TRUE.cell(),
        "file_no" if stream.is_standard() => Cell::count(stream.number as usize),
        _ => return None,
    })
}

fn properties(machine: &Machine, stream: &Stream, name: &str) -> Vec<Cell> {
    let values = match name {
        "input" | "output" => {
            return Vec::from_iter((stream.is_input() == (name == "input")).then(|| machine.atom(name)));
        }
        "alias" => {
            machine.engine.streams.aliases_of(stream).iter().map(|alias| machine.atom(alias)).collect()
        }
        _ => Vec::from_iter(value(machine, stream, name)),
    };
    values.into_iter().map(|value| machine.term(name, &[value])).collect()
}

fn stream_property(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (name, property) = (terms[0], terms[1]);
    let is_iso = machine.engine.flags.is_iso();
    let streams = match machine.expect_stream(name) {
        _ if name.is_variable() => machine.engine.streams.all(),
        Ok(stream) if name.is_compound() || !is_iso => vec![stream],
        Err(error) if !is_iso && (name.as_atom().is_some() || machine.stream_number(name).is_some()) => {
            return Err(error);
        }
        _ => return Err(machine.domain_error("stream", name)),
    };
    let is_wanted =
        |name: &&str| property.is_variable() || property.has_functor(property_functor(machine, name));
    let wanted: Vec<_> = PROPERTIES.into_iter().filter(is_wanted).collect();
    if wanted.is_empty() {
        return Err(machine.domain_error("stream_property", property));
    }
    let mut answers = Vec::new();
    for stream in streams {
        let term = if name.is_variable() { machine.stream_term(&stream) } else { name };
        let found = wanted.iter().flat_map(|name| properties(machine, &stream, name));
        answers.extend(found.map(|property| machine.compound(Atom::MINUS, &[term, property])));
    }
    unify_each(machine, machine.compound(Atom::MINUS, terms), answers)
}

fn set_stream(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.expect_stream(terms[0])?;
    let setting = Setting::new(machine, terms[1], "stream_property")?;
    match setting.name {
        "alias" => {
            let (streams, alias) =
                (&machine.engine.streams, machine.name(machine.expect_atom(setting.value)?));
            machine.check_store("streams", streams.alias_bytes() + alias.len())?;
            streams.set_alias(alias, &stream)
        }
        "encoding" => stream.set_coding(setting.parsed(machine, Coding::from_name)?),
        "type" => {
            stream.set_binary(setting.one_of(machine, &TYPES)?);
            stream.set_coding(if stream.is_binary() { Coding::Octet } else { Coding::UTF8 });
        }
        "eof_action" => {
            let action = setting.one_of(machine, &EofAction::NAMES)?;
            stream.input().into_iter().for_each(|mut input| input.eof_action = action);
        }
        "buffer" => {
            let buffering = setting.one_of(machine, &Buffering::NAMES)?;
            stream.output().into_iter().for_each(|mut output| output.buffering = buffering);
        }
        "newline" => {
            let crlf = setting.one_of(machine, &NEWLINES)?;
            stream.input().into_iter().for_each(|mut input| input.joins_crlf = crlf != Some(false));
            stream.output().into_iter().for_each(|mut output| output.writes_crlf = crlf == Some(true));
        }
        "line_position" => {
            let column = setting.count(machine)?;
            stream.input().into_iter().for_each(|mut input| input.position.column = column);
            stream.output().into_iter().for_each(|mut output| output.position.column = column);
        }
        // These change nothing that a program could see here.
        "tty" | "record_position" | "close_on_abort" | "close_on_exec" | "buffer_size" => {}
        _ => return Err(setting.refused(machine)),
    }
    Ok(true)
}

fn at_end_of_stream(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine
        .take_input(&machine.input_stream(terms.first().copied(), Unit::Any)?, |input, _| input.is_at_end())
}

fn reposition(machine: &Machine, name: Cell, stream: &Stream, position: Position) -> Result<(), Signal> {
    if !stream.can_reposition {
        return Err(machine.permission_error("reposition", "stream", name));
    }
    stream.seek(position).map_err(|error| machine.stream_error("seek", stream, &error))
}

fn set_stream_position(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[1].is_variable() {
        return Err(machine.instantiation_error());
    }
    let stream = machine.expect_stream(terms[0])?;
    let counts: Vec<usize> =
        machine.arguments(terms[1]).filter_map(|count| count.as_small()?.try_into().ok()).collect();
    match counts[..] {
        [characters, line, column, bytes]
            if terms[1].has_functor(Functor::new(machine.intern("$stream_position"), 4)) =>
        {
            reposition(machine, terms[0], &stream, Position { characters, line, column, bytes })
                .map(|()| true)
        }
        _ => Err(machine.domain_error("stream_position", terms[1])),
    }
}

fn seek(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.expect_stream(terms[0])?;
    let offset = machine.expect_integer(terms[1])?;
    let here = stream.position();
    let base = match machine.name(machine.expect_atom(terms[2])?) {
        "bof" => 0,
        "current" => here.bytes,
        "eof" => stream.size().map_err(|_| machine.permission_error("reposition", "stream", terms[0]))?,
        _ => return Err(machine.domain_error("seek_method", terms[2])),
    };
    let bytes = base.checked_add_signed(offset as isize).filter(|&bytes| bytes <= Cell::MAX_INTEGER as usize);
    let bytes = bytes.ok_or_else(|| machine.domain_error("position", terms[1]))?;
    if bytes != here.bytes {
        reposition(machine, terms[0], &stream, Position { bytes, characters: bytes, ..Position::START })?;
    }
    Ok(machine.unify(terms[3], Cell::count(bytes)))
}

fn count(machine: &mut Machine, terms: &[Cell], part: fn(Position) -> usize) -> Outcome {
    let position = machine.expect_stream(terms[0])?.position();
    Ok(machine.unify(terms[1], machine.integer(part(position) as i64)))
}
