//! Reading terms from streams, and converting between terms and text.

use super::options::{Setting, split_stream};
use super::write::Request;
use super::{Builtin, EFFECT, Resources, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{InputError, Named, Position, Unit};
use crate::term::{Atom, Cell};
use andiron_frontend::{Quotes, ReadOptions, Reader, SyntaxError, SyntaxErrorKind, Tree, parse_term};
use std::sync::Arc;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("read", 1, EFFECT, "Reads a term and its full stop, or gives `end_of_file`.", read),
    Builtin::new("read", 2, EFFECT, "As `read/1`, from a stream.", read),
    Builtin::new("read_term", 2, EFFECT, "As `read/1`, with a list of options.", read_term),
    Builtin::new("read_term", 3, EFFECT, "As `read_term/2`, from a stream.", read_term),
    Builtin::new("read_clause", 3, EFFECT, "As `read_term/3`.", read_term),
    Builtin::new("term_to_atom", 2, SENSITIVE_RAISES.reading(Resources::OPERATORS.union(Resources::ADDRESSES)), "Parses the atom, or if it is unbound writes the term to it.", term_to_atom),
    Builtin::new("term_string", 2, SENSITIVE_RAISES.reading(Resources::OPERATORS.union(Resources::ADDRESSES)), "As `term_to_atom/2`, with a string.", term_string),
    Builtin::new("term_string", 3, SENSITIVE_RAISES.reading(Resources::OPERATORS.union(Resources::ADDRESSES)), "As `term_string/2`, with options for reading or writing.", term_string),
    Builtin::new("atom_to_term", 3, SENSITIVE_RAISES.reading(Resources::OPERATORS), "Parses an atom to a term and its `Name = Variable` pairs.", atom_to_term),
    Builtin::new("read_term_from_atom", 3, SENSITIVE_RAISES.reading(Resources::OPERATORS), "Parses an atom, with the options of `read_term/2`.", read_term_from_atom),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnError {
    Raise,
    Fail,
    ReportAndFail,
    ReportAndGoOn,
}

/// What an option asks to be told of the term that is read.
#[derive(Clone, Copy)]
enum Fact {
    Variables,
    Names,
    Singletons,
    Position,
}

struct Reading {
    options: Arc<ReadOptions>,
    on_error: OnError,
    wanted: Vec<(Fact, Cell)>,
}

impl Reading {
    fn parse(machine: &Machine, list: Cell) -> Result<Reading, Signal> {
        const ON_ERROR: [(&str, OnError); 4] = [
            ("error", OnError::Raise),
            ("quiet", OnError::Fail),
            ("fail", OnError::ReportAndFail),
            ("dec10", OnError::ReportAndGoOn),
        ];
        let (mut options, mut on_error, mut wanted) =
            (machine.engine.read_options.read().clone(), OnError::Raise, Vec::new());
        for setting in Setting::list(machine, list, "read_option")? {
            match setting.name {
                "variables" => wanted.push((Fact::Variables, setting.value)),
                "variable_names" => wanted.push((Fact::Names, setting.value)),
                "singletons" => wanted.push((Fact::Singletons, setting.value)),
                "term_position" => wanted.push((Fact::Position, setting.value)),
                "double_quotes" => {
                    Arc::make_mut(&mut options).double_quotes = setting.parsed(machine, Quotes::from_name)?
                }
                "back_quotes" => {
                    Arc::make_mut(&mut options).back_quotes = setting.parsed(machine, Quotes::from_name)?
                }
                "syntax_errors" => on_error = setting.one_of(machine, &ON_ERROR)?,
                // To pass over these would give the caller a wrong answer.
                "subterm_positions" | "comments" => return Err(setting.refused(machine)),
                "var_prefix" | "cycles" if setting.boolean(machine)? => return Err(setting.refused(machine)),
                _ => setting.unknown(machine)?,
            }
        }
        Ok(Reading { options, on_error, wanted })
    }

    /// Unifies the term, and what the options ask for. No tree stands for the end of the file.
    fn deliver(
        &self,
        machine: &mut Machine,
        target: Cell,
        tree: Option<&Tree>,
        start: impl Fn() -> Position,
    ) -> Outcome {
        let (term, variables) =
            tree.map_or((Atom::END_OF_FILE.cell(), Vec::new()), |tree| machine.term_from_tree(tree));
        for &(fact, place) in &self.wanted {
            let pairs = |most: u32| {
                let named = tree
                    .into_iter()
                    .flat_map(Tree::variables)
                    .filter(|variable| variable.occurrences <= most);
                let pairs = named.map(|variable| {
                    machine.compound(
                        Atom::EQUALS,
                        &[machine.atom(variable.name), variables[variable.index as usize]],
                    )
                });
                machine.partial_list(pairs, Cell::NIL)
            };
            let value = match fact {
                Fact::Variables => machine.list(&variables),
                Fact::Names => pairs(u32::MAX),
                Fact::Singletons => pairs(1),
                Fact::Position => machine.position_term(start()),
            };
            if !machine.unify(place, value) {
                return Ok(false);
            }
        }
        Ok(machine.unify(target, term))
    }
}

/// The position of an offset in a text that begins at `position`. Bytes count as in UTF-8.
fn position_in(mut position: Position, text: &str, offset: usize) -> Position {
    let before = &text[..text.floor_char_boundary(offset)];
    before.chars().for_each(|character| position.pass(character));
    Position { bytes: position.bytes + before.len(), ..position }
}

fn syntax_error(machine: &Machine, error: SyntaxError, context: Cell) -> Signal {
    let formal = machine.term("syntax_error", &[machine.atom(error.kind.name())]);
    Signal::Throw(machine.compound(Atom::ERROR, &[formal, context]))
}

fn stream_context(machine: &Machine, stream: &Named, place: Position) -> Cell {
    let (kind, source) = match &stream.file {
        Some(file) => ("file", machine.atom(file)),
        None => ("stream", machine.stream_term(stream)),
    };
    let [line, column, characters] =
        [place.line, place.column + 1, place.characters].map(|count| machine.integer(count as i64));
    machine.term(kind, &[source, line, column, characters])
}

fn read(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (stream, terms) = split_stream(terms, 1);
    read_from(machine, stream, terms[0], Cell::NIL)
}

fn read_term(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (stream, terms) = split_stream(terms, 2);
    read_from(machine, stream, terms[0], terms[1])
}

fn read_from(machine: &mut Machine, stream: Option<Cell>, target: Cell, options: Cell) -> Outcome {
    if stream.is_some_and(Cell::is_variable) {
        return Err(machine.instantiation_error());
    }
    let reading = Reading::parse(machine, options)?;
    let stream = machine.input_stream(stream, Unit::Character)?;
    let operators = machine.engine.operators.read().clone();
    loop {
        let (start, text, parsed) = machine.take_input(&stream, |input, limit| {
            let text = input.peek_clause(reading.options.iso, limit)?;
            machine.reserve_parse(&text, &reading.options).map_err(|_| InputError::TooLong)?;
            let (start, mut reader) = (input.position, Reader::at(&text, 0));
            let parsed = reader.read(&operators, &reading.options);
            input.pass_text(reader.offset())?;
            drop(reader);
            input.is_past_end |= matches!(parsed, Ok(None));
            Ok((start, text, parsed))
        })?;
        let error = match parsed {
            Ok(tree) => {
                let offset = tree.as_ref().map_or(text.len(), |tree| tree.span().start);
                return reading.deliver(machine, target, tree.as_ref(), || position_in(start, &text, offset));
            }
            Err(error) => error,
        };
        let place = position_in(start, &text, error.span.start);
        match reading.on_error {
            OnError::Raise => {
                return Err(syntax_error(machine, error, stream_context(machine, &stream, place)));
            }
            OnError::Fail => return Ok(false),
            OnError::ReportAndFail | OnError::ReportAndGoOn => {
                let source = stream.file.as_deref().unwrap_or("input");
                let report =
                    format!("error: {source}:{}:{}: syntax error: {error}\n", place.line, place.column + 1);
                // There is nowhere left to report that this failed.
                let _ = machine.engine.write_user_error(&report);
            }
        }
        if reading.on_error == OnError::ReportAndFail {
            return Ok(false);
        }
    }
}

/// Reads the first term of a text, whose full stop may be left out.
fn parse_text(machine: &mut Machine, source: Cell, target: Cell, options: Cell) -> Outcome {
    let reading = Reading::parse(machine, options)?;
    let text = machine.atom_or_list_text(source)?;
    machine.reserve_parse(&text, &reading.options)?;
    let operators = machine.engine.operators.read().clone();
    let parsed =
        parse_term(&text, &operators, &reading.options).map(Some).or_else(|error| match error.kind {
            SyntaxErrorKind::EndOfFile | SyntaxErrorKind::EndOfClauseExpected => {
                Reader::at(&text, 0).read(&operators, &reading.options)
            }
            _ => Err(error),
        });
    match parsed {
        Ok(tree) => reading.deliver(machine, target, tree.as_ref(), || Position::START),
        Err(_) if reading.on_error != OnError::Raise => Ok(false),
        Err(error) => {
            let offset = position_in(Position::START, &text, error.span.start).characters;
            Err(syntax_error(
                machine,
                error,
                machine.term("string", &[machine.string(&text), Cell::count(offset)]),
            ))
        }
    }
}

fn convert(machine: &mut Machine, terms: &[Cell], make: fn(&Machine, &str) -> Cell) -> Outcome {
    let options = terms.get(2).copied().unwrap_or(Cell::NIL);
    if !terms[1].is_variable() {
        return parse_text(machine, terms[1], terms[0], options);
    }
    if !machine.is_ground(terms[0]) {
        // A variable is named after its place on the heap.
        machine.require_leftmost()?;
    }
    let quoted = machine.term("quoted", &[Atom::TRUE.cell()]);
    let mut text = String::new();
    Request::parse(machine, machine.partial_list([quoted], options))?.append(machine, &mut text, terms[0])?;
    Ok(machine.unify(terms[1], make(machine, &text)))
}

fn term_to_atom(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    convert(machine, terms, Machine::atom)
}

fn term_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    convert(machine, terms, Machine::string)
}

fn atom_to_term(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let options = machine.list(&[machine.term("variable_names", &[terms[2]])]);
    parse_text(machine, terms[0], terms[1], options)
}

fn read_term_from_atom(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    parse_text(machine, terms[0], terms[1], terms[2])
}
