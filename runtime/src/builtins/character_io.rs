//! Reading and writing characters, codes, bytes and strings.

use super::options::split_stream;
use super::{Builtin, EFFECT, OUTPUT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Input, InputError, SingleKeys, Unit};
use crate::term::{Atom, Cell};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("nl", 0, OUTPUT, "Writes a newline.", nl),
    Builtin::new("nl", 1, OUTPUT, "As `nl/0`, to a stream.", nl),
    Builtin::new("tab", 1, OUTPUT, "Writes a number of spaces.", tab),
    Builtin::new("tab", 2, OUTPUT, "As `tab/1`, to a stream.", tab),
    Builtin::new("put_char", 1, OUTPUT, "Writes a character.", put_char),
    Builtin::new("put_char", 2, OUTPUT, "As `put_char/1`, to a stream.", put_char),
    Builtin::new("put_code", 1, OUTPUT, "Writes the character of a code.", put_code),
    Builtin::new("put_code", 2, OUTPUT, "As `put_code/1`, to a stream.", put_code),
    Builtin::new("put", 1, OUTPUT, "Writes a character, or the character of a code.", put),
    Builtin::new("put", 2, OUTPUT, "As `put/1`, to a stream.", put),
    Builtin::new("put_byte", 1, OUTPUT, "Writes a byte.", put_byte),
    Builtin::new("put_byte", 2, OUTPUT, "As `put_byte/1`, to a stream.", put_byte),
    Builtin::new("get_char", 1, EFFECT, "Reads a character, or `end_of_file`.", get_char),
    Builtin::new("get_char", 2, EFFECT, "As `get_char/1`, from a stream.", get_char),
    Builtin::new("peek_char", 1, EFFECT, "The next character, left unread.", peek_char),
    Builtin::new("peek_char", 2, EFFECT, "As `peek_char/1`, from a stream.", peek_char),
    Builtin::new("get_code", 1, EFFECT, "Reads a character's code, or -1 at the end.", get_code),
    Builtin::new("get_code", 2, EFFECT, "As `get_code/1`, from a stream.", get_code),
    Builtin::new("peek_code", 1, EFFECT, "The next character's code, left unread.", peek_code),
    Builtin::new("peek_code", 2, EFFECT, "As `peek_code/1`, from a stream.", peek_code),
    Builtin::new("get_byte", 1, EFFECT, "Reads a byte, or -1 at the end.", get_byte),
    Builtin::new("get_byte", 2, EFFECT, "As `get_byte/1`, from a stream.", get_byte),
    Builtin::new("peek_byte", 1, EFFECT, "The next byte, left unread.", peek_byte),
    Builtin::new("peek_byte", 2, EFFECT, "As `peek_byte/1`, from a stream.", peek_byte),
    Builtin::new("get0", 1, EFFECT, "As `get_code/1`.", get_code),
    Builtin::new("get0", 2, EFFECT, "As `get_code/2`.", get_code),
    Builtin::new("get", 1, EFFECT, "Reads the code of the next character that is not blank.", get),
    Builtin::new("get", 2, EFFECT, "As `get/1`, from a stream.", get),
    Builtin::new("get_single_char", 1, EFFECT, "The code of one key from the terminal; from other input, of the first character of a line that is not blank.", get_single_char),
    Builtin::new("skip", 1, EFFECT, "Reads up to and with a character or code.", skip),
    Builtin::new("skip", 2, EFFECT, "As `skip/1`, from a stream.", skip),
    Builtin::new("peek_string", 3, EFFECT, "A number of characters from a stream, left unread.", peek_string),
    Builtin::new("read_string", 3, EFFECT, "Reads a string of some length, or all that is left.", read_counted),
    Builtin::new("read_string", 5, EFFECT, "Reads a string up to a separator, and strips its padding.", read_separated),
];

type Read<T> = fn(&mut Input, &Machine) -> Result<Option<T>, InputError>;

fn nl(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.put_text(&*machine.output_stream(terms.first().copied(), Unit::Character)?, "\n")
}

fn tab(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const SPACES: &str = "                                                                ";
    let (stream, terms) = split_stream(terms, 1);
    let stream = machine.output_stream(stream, Unit::Character)?;
    let count = machine.evaluate_for("tab", terms[0])?;
    let mut left = machine.expect_integer(count)?.max(0) as usize;
    machine.reserve(left)?;
    while left > 0 {
        machine.toil()?;
        let spaces = &SPACES[..left.min(SPACES.len())];
        machine.put_text(&stream, spaces)?;
        left -= spaces.len();
    }
    Ok(true)
}

fn expect_code(machine: &Machine, term: Cell) -> Result<char, Signal> {
    let code = u32::try_from(machine.expect_integer(term)?).ok();
    code.and_then(char::from_u32).ok_or_else(|| machine.representation_error("character_code"))
}

fn expect_character_or_code(machine: &Machine, term: Cell) -> Result<char, Signal> {
    match machine.as_character(term) {
        Some(character) => Ok(character),
        None if term.is_integer() => expect_code(machine, term),
        // An old program writes put("a").
        None => match machine.text_of(term).ok().map(|text| text.parse()) {
            Some(Ok(character)) => Ok(character),
            _ => Err(machine.expected("character", term)),
        },
    }
}

fn put_with(
    machine: &Machine,
    terms: &[Cell],
    expect: fn(&Machine, Cell) -> Result<char, Signal>,
) -> Outcome {
    let (stream, terms) = split_stream(terms, 1);
    if stream.is_some_and(Cell::is_variable) {
        return Err(machine.instantiation_error());
    }
    let character = expect(machine, terms[0])?;
    machine.put_text(&*machine.output_stream(stream, Unit::Character)?, character.encode_utf8(&mut [0; 4]))
}

fn put_char(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !machine.engine.flags.is_iso() {
        return put(machine, terms);
    }
    put_with(machine, terms, |machine, term| {
        machine.as_character(term).ok_or_else(|| machine.expected("character", term))
    })
}

fn put_code(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    put_with(machine, terms, expect_code)
}

fn put(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    put_with(machine, terms, expect_character_or_code)
}

fn put_byte(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (stream, terms) = split_stream(terms, 1);
    if stream.is_some_and(Cell::is_variable) {
        return Err(machine.instantiation_error());
    }
    let byte = terms[0].as_small().and_then(|value| u8::try_from(value).ok());
    let byte = byte.ok_or_else(|| machine.expected("byte", terms[0]))?;
    let stream = machine.output_stream(stream, Unit::Byte)?;
    let Some(mut output) = stream.output() else { return Ok(false) };
    machine.make_room(&mut output, 1)?;
    output.write_byte(byte).map(|()| true).map_err(|error| machine.stream_error("write", &stream, &error))
}

/// Reads one item, unless the argument that it is for has a `fault`.
fn read_item<T>(
    machine: &Machine,
    stream: Option<Cell>,
    unit: Unit,
    fault: Option<Signal>,
    read: Read<T>,
) -> Result<Option<T>, Signal> {
    if let Some(fault) = fault.filter(|_| !stream.is_some_and(Cell::is_variable)) {
        return Err(fault);
    }
    machine.take_input(&machine.input_stream(stream, unit)?, |input, _| read(input, machine))
}

fn read_character(machine: &mut Machine, terms: &[Cell], read: Read<char>) -> Outcome {
    let (stream, &[wanted]) = split_stream(terms, 1) else { return Ok(false) };
    let is_valid =
        wanted.is_variable() || wanted == Atom::END_OF_FILE.cell() || machine.as_character(wanted).is_some();
    let fault = (!is_valid).then(|| machine.type_error("in_character", wanted));
    let character = read_item(machine, stream, Unit::Character, fault, read)?;
    Ok(machine
        .unify(wanted, character.map_or(Atom::END_OF_FILE.cell(), |character| machine.character(character))))
}

fn code_term(item: Option<impl Into<u32>>) -> Cell {
    Cell::small(item.map_or(-1, |item| item.into().into()))
}

fn read_code(machine: &mut Machine, terms: &[Cell], read: Read<char>) -> Outcome {
    let (stream, &[wanted]) = split_stream(terms, 1) else { return Ok(false) };
    let fault = match wanted.as_small() {
        Some(-1..=0x10_FFFF) => None,
        _ if wanted.is_variable() => None,
        _ if wanted.is_integer() => Some(machine.representation_error("in_character_code")),
        _ => Some(machine.type_error("integer", wanted)),
    };
    let character = read_item(machine, stream, Unit::Character, fault, read)?;
    Ok(machine.unify(wanted, code_term(character)))
}

fn read_byte(machine: &mut Machine, terms: &[Cell], read: Read<u8>) -> Outcome {
    let (stream, &[wanted]) = split_stream(terms, 1) else { return Ok(false) };
    let is_valid = wanted.is_variable() || matches!(wanted.as_small(), Some(-1..=255));
    let fault = (!is_valid).then(|| machine.type_error("in_byte", wanted));
    let byte = read_item(machine, stream, Unit::Byte, fault, read)?;
    Ok(machine.unify(wanted, code_term(byte)))
}

fn get_char(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_character(machine, terms, |input, _| input.next_character())
}

fn peek_char(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_character(machine, terms, |input, _| input.peek_character())
}

fn get_code(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_code(machine, terms, |input, _| input.next_character())
}

fn peek_code(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_code(machine, terms, |input, _| input.peek_character())
}

fn get_byte(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_byte(machine, terms, |input, _| input.next_byte())
}

fn peek_byte(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_byte(machine, terms, |input, _| input.peek_byte())
}

/// Reads up to and with the first character that is wanted.
fn find(
    machine: &Machine,
    input: &mut Input,
    is_wanted: impl Fn(char) -> bool,
) -> Result<Option<char>, InputError> {
    loop {
        machine.toil().map_err(|_| InputError::Interrupted)?;
        let next = input.next_character()?;
        if next.is_none_or(&is_wanted) {
            return Ok(next);
        }
    }
}

fn get(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    read_code(machine, terms, |input, machine| find(machine, input, |character| character > ' '))
}

fn get_single_char(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let terms = [machine.atom("user_input"), terms[0]];
    if let Some(_keys) = machine.expect_stream(terms[0])?.is_terminal.then(SingleKeys::begin).flatten() {
        return read_code(machine, &terms, |input, _| {
            input.pass_held_newline();
            Ok(input.next_key()?.map(|key| if key == '\n' { '\r' } else { key }))
        });
    }
    read_code(machine, &terms, |input, machine| {
        let first = find(machine, input, |character| !matches!(character, ' ' | '\t'))?;
        if first.is_some_and(|first| first != '\n') {
            find(machine, input, |character| character == '\n')?;
        }
        Ok(first)
    })
}

fn skip(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (stream, terms) = split_stream(terms, 1);
    let stream = machine.input_stream(stream, Unit::Character)?;
    let wanted = expect_character_or_code(machine, terms[0])?;
    machine
        .take_input(&stream, |input, _| find(machine, input, |character| character == wanted))
        .map(|_| true)
}

fn expect_length(machine: &Machine, term: Cell) -> Result<usize, Signal> {
    usize::try_from(machine.expect_integer(term)?).map_err(|_| machine.type_error("not_less_than_zero", term))
}

fn peek_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.input_stream(Some(terms[0]), Unit::Character)?;
    let count = expect_length(machine, terms[1])?;
    let text = machine.take_input(&stream, |input, limit| input.peek_text(count, limit))?;
    Ok(machine.unify(terms[2], machine.string(&text)))
}

fn read_counted(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.input_stream(Some(terms[0]), Unit::Character)?;
    let wanted = if terms[1].is_variable() { usize::MAX } else { expect_length(machine, terms[1])? };
    let (mut text, mut count) = (String::new(), 0);
    machine.take_input(&stream, |input, limit| {
        while count < wanted
            && let Some(character) = input.next_character()?
        {
            if text.len() > limit {
                return Err(InputError::TooLong);
            }
            machine.toil().map_err(|_| InputError::Interrupted)?;
            text.push(character);
            count += 1;
        }
        Ok(())
    })?;
    Ok(machine.unify(terms[2], machine.string(&text))
        && (wanted != usize::MAX || machine.unify(terms[1], Cell::count(count))))
}

fn read_separated(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.input_stream(Some(terms[0]), Unit::Character)?;
    let (separators, padding) = (machine.text_of(terms[1])?, machine.text_of(terms[2])?);
    machine.reserve(size_of::<char>() * (separators.len() + padding.len()))?;
    let [separators, padding]: [Vec<char>; 2] = [separators, padding].map(|set| set.chars().collect());
    let mut text = String::new();
    let separator = machine.take_input(&stream, |input, limit| {
        let mut next = find(machine, input, |character| !padding.contains(&character))?;
        while let Some(character) = next.filter(|character| !separators.contains(character)) {
            if text.len() > limit {
                return Err(InputError::TooLong);
            }
            machine.toil().map_err(|_| InputError::Interrupted)?;
            text.push(character);
            next = input.next_character()?;
        }
        // A last line that has no newline is not yet the end of the file.
        input.is_past_end &= text.is_empty();
        Ok(next)
    })?;
    let text = machine.string(text.trim_end_matches(&padding[..]));
    Ok(machine.unify(terms[3], code_term(separator)) && machine.unify(terms[4], text))
}
