//! `format/2`.
//!
//! A built-in cannot call Prolog, which `~@` and `~p` may have to. So a first pass gathers their
//! goals. If there are any, `'$format_calling'/4` captures what each one writes, and a second pass
//! puts those texts in.

mod columns;
mod numbers;

use super::capture::Capture;
use super::write::{Request, has_portray_hook};
use super::{Builtin, EFFECT, OUTPUT, Role};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Named, Style, Unit};
use crate::term::{Atom, Cell, View};
use andiron_frontend::WriteOptions;
use columns::Columns;
use dashu_int::IBig;
use std::str::Chars;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("format", 1, EFFECT, "As `format/2`, with no arguments.", |machine, terms| format(machine, None, terms[0], Cell::NIL, None)).with_role(formats(0)),
    Builtin::new("format", 2, EFFECT, "Writes a text, with arguments put in by its `~` directives.", |machine, terms| format(machine, None, terms[0], terms[1], None)).with_role(formats(0)),
    Builtin::new("format", 3, EFFECT, "As `format/2`, to a stream or to `atom(A)`, `string(S)`, `codes(C)` or `chars(C)`.", |machine, terms| format(machine, Some(terms[0]), terms[1], terms[2], None)).with_role(formats(1)),
    Builtin::new("$format", 4, EFFECT, "", |machine, terms| format(machine, Some(terms[0]), terms[1], terms[2], Some(terms[3]))),
];

const fn formats(template: usize) -> Role {
    Role::Formats { template, plain: OUTPUT }
}

/// Whether a template surely has no directive that may run a goal.
pub fn calls_nothing(template: &str) -> bool {
    let directive = |rest: &str| {
        rest.chars().find(|character| !character.is_ascii_digit() && !matches!(character, '*' | ':'))
    };
    let may_call = |rest| directive(rest).is_some_and(|character| matches!(character, 'p' | '@' | 'W'));
    !template.split('~').skip(1).any(may_call) && !template.contains("~`")
}

/// The width of a column that `~+` gives no number for.
const COLUMN_WIDTH: usize = 8;
const FLOAT_DIGITS: usize = 6;

enum Target {
    Stream(Named),
    Term(Capture),
}

struct Formatter<'a> {
    machine: &'a Machine,
    /// Where the goals of `~@` run.
    module: Atom,
    arguments: std::vec::IntoIter<Cell>,
    columns: Columns,
    goals: Vec<Cell>,
    /// What the goals wrote, in the second pass.
    captured: Option<std::vec::IntoIter<Cell>>,
}

fn format(
    machine: &mut Machine,
    sink: Option<Cell>,
    template: Cell,
    given: Cell,
    captured: Option<Cell>,
) -> Outcome {
    let target = match sink {
        Some(sink) if sink.is_compound() && machine.stream_number(sink).is_none() => {
            Target::Term(Capture::parse(machine, sink)?)
        }
        _ => Target::Stream(machine.output_stream(sink, Unit::Character)?),
    };
    let (column, sink) = match &target {
        Target::Stream(stream) => {
            (stream.position().column, sink.unwrap_or_else(|| machine.stream_term(stream)))
        }
        Target::Term(_) => (0, sink.unwrap_or(Cell::NIL)),
    };
    // A library that passes the program's directives on cannot see the program's predicates.
    let caller = if machine.context.is_user() { machine.context.name } else { Atom::USER };
    let (template, module) = machine.strip_module(template, caller);
    if template.is_number() {
        return Err(machine.type_error("text", template));
    }
    let directives = machine.text_of(template)?;
    let mut arguments = Vec::new();
    if machine.walk_list(given, |item| arguments.push(machine.resolve(item))) != Cell::NIL {
        arguments = vec![given];
    }
    let captured = captured.map(|texts| machine.expect_list(texts)).transpose()?.map(Vec::into_iter);
    let mut formatter = Formatter {
        machine,
        module,
        arguments: arguments.into_iter(),
        columns: Columns::new(column),
        goals: Vec::new(),
        captured,
    };
    let outcome = formatter.run(&directives);
    let Formatter { columns, goals, .. } = formatter;
    if outcome.is_ok() && !goals.is_empty() {
        let goal = machine.internal_goal("$format_calling", &[machine.list(&goals), sink, template, given]);
        return machine.call_goal(goal, machine.engine.database.system());
    }
    match target {
        Target::Term(capture) => outcome.and_then(|()| capture.deliver(machine, &columns.text)),
        Target::Stream(_) if matches!(outcome, Err(Signal::OutOfMemory | Signal::Interrupted)) => {
            outcome.map(|()| false)
        }
        // What came before a faulty directive is still written.
        Target::Stream(stream) => machine.put_text(&stream, &columns.text).and(outcome.map(|()| true)),
    }
}

impl Formatter<'_> {
    fn run(&mut self, mut directives: &str) -> Result<(), Signal> {
        while let Some((plain, rest)) = directives.split_once('~') {
            self.append(plain)?;
            let mut rest = rest.chars();
            let number = self.number(&mut rest)?;
            // A colon asks for the locale's separators, and the only locale has none.
            let letter = rest
                .find(|&letter| letter != ':')
                .ok_or_else(|| self.fault("the text ends inside a directive"))?;
            // Any other number may count characters to add.
            let count = number.filter(|_| letter != 't').unwrap_or(0);
            self.reserve(count.saturating_mul(char::MAX.len_utf8()))?;
            self.machine.toil()?;
            self.directive(letter, number)?;
            directives = rest.as_str();
        }
        self.append(directives)?;
        if self.arguments.len() == 0 { Ok(()) } else { Err(self.fault("too many arguments")) }
    }

    fn reserve(&self, more: usize) -> Result<(), Signal> {
        self.machine.reserve_text(self.columns.text.len().saturating_add(more))
    }

    fn append(&mut self, text: &str) -> Result<(), Signal> {
        self.reserve(text.len()).map(|()| self.columns.text.push_str(text))
    }

    fn fault(&self, message: &str) -> Signal {
        Signal::Error(self.machine.term("format", &[self.machine.atom(message)]))
    }

    fn mismatch(&self, letter: char, argument: Cell) -> Signal {
        Signal::Error(self.machine.term("format_argument_type", &[self.machine.character(letter), argument]))
    }

    fn argument(&mut self) -> Result<Cell, Signal> {
        self.arguments.next().ok_or_else(|| self.fault("not enough arguments"))
    }

    /// The number before a directive's letter: digits, `*`, or a backquote and a character.
    fn number(&mut self, rest: &mut Chars<'_>) -> Result<Option<usize>, Signal> {
        let text = rest.as_str();
        match text.as_bytes().first() {
            Some(b'*') => {
                rest.next();
                let number = self.argument()?.as_small().and_then(|number| number.try_into().ok());
                number.map(Some).ok_or_else(|| self.fault("no or negative integer for `*' argument"))
            }
            Some(b'`') => Ok(rest.nth(1).map(|character| character as usize)),
            Some(b'0'..=b'9') => {
                let after = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
                *rest = after.chars();
                Ok(Some(text[..text.len() - after.len()].parse().unwrap_or(usize::MAX)))
            }
            _ => Ok(None),
        }
    }

    fn directive(&mut self, letter: char, number: Option<usize>) -> Result<(), Signal> {
        match letter {
            '~' => self.columns.text.push('~'),
            'n' => self.columns.repeat('\n', number.unwrap_or(1)),
            'N' if self.columns.column() == 0 => {}
            'N' => self.columns.text.push('\n'),
            't' => {
                let fill = u32::try_from(number.unwrap_or(32)).ok().and_then(char::from_u32);
                self.columns
                    .add_fill(fill.ok_or_else(|| self.machine.representation_error("character_code"))?);
            }
            '|' => self.columns.stop_at(number.unwrap_or(0)),
            '+' => self.columns.stop_after(number.unwrap_or(COLUMN_WIDTH)),
            'i' => drop(self.argument()?),
            'w' | 'q' | 'p' | 'k' | 'W' | '@' => self.term(letter)?,
            'a' | 's' | 'c' => self.text(letter, number)?,
            'd' | 'D' | 'I' | 'r' | 'R' => self.integer(letter, number)?,
            'f' | 'e' | 'g' => self.float(letter, number.unwrap_or(FLOAT_DIGITS))?,
            _ => {
                return Err(self.machine.existence_error("format_character", self.machine.character(letter)));
            }
        }
        Ok(())
    }

    fn term(&mut self, letter: char) -> Result<(), Signal> {
        let term = self.argument()?;
        let style = match letter {
            '@' => {
                return self.call(self.machine.compound(Atom::COLON, &[self.module.cell(), term]));
            }
            'p' if has_portray_hook(self.machine) => return self.call(self.machine.term("print", &[term])),
            'W' => {
                let options = self.argument()?;
                let request = Request::parse(self.machine, options)?;
                if request.needs_hook(self.machine) {
                    return self.call(self.machine.term("write_term", &[term, options]));
                }
                return request.append(self.machine, &mut self.columns.text, term);
            }
            'w' => Style::from(WriteOptions::write()),
            'k' => self.machine.canonical_style(term),
            _ => Style::from(WriteOptions::writeq()),
        };
        self.machine.append_term(&mut self.columns.text, term, &style)
    }

    fn call(&mut self, goal: Cell) -> Result<(), Signal> {
        let Some(texts) = &mut self.captured else {
            self.goals.push(goal);
            return Ok(());
        };
        let text = texts.next().and_then(|text| self.machine.as_string(text));
        self.append(text.unwrap_or_default())
    }

    fn text(&mut self, letter: char, number: Option<usize>) -> Result<(), Signal> {
        let term = self.argument()?;
        match letter {
            'a' if let Some(text) = self.machine.atomic_text(term) => self.append(&text)?,
            's' => {
                let text = self.machine.text_of(term).ok().filter(|_| !term.is_number());
                let text = text.ok_or_else(|| self.mismatch(letter, term))?;
                self.append(&text)?;
            }
            'c' => {
                let character = term.as_small().and_then(|code| char::from_u32(code.try_into().ok()?));
                self.columns
                    .repeat(character.ok_or_else(|| self.mismatch(letter, term))?, number.unwrap_or(1));
            }
            _ => return Err(self.mismatch(letter, term)),
        }
        Ok(())
    }

    fn value(&mut self) -> Result<Cell, Signal> {
        let term = self.argument()?;
        if term.is_number() { Ok(term) } else { self.machine.evaluate_for("format", term) }
    }

    fn integer(&mut self, letter: char, number: Option<usize>) -> Result<(), Signal> {
        let term = self.value()?;
        let value = match self.machine.view(term) {
            View::Integer(value) => IBig::from(value),
            View::BigInteger(value) => value,
            _ => return Err(self.mismatch(letter, term)),
        };
        let radix = match (letter, number) {
            ('d' | 'D' | 'I', _) => 10,
            (_, None | Some(2..=36)) => number.unwrap_or(8) as u32,
            (_, Some(radix)) => return Err(self.machine.domain_error("radix", Cell::count(radix))),
        };

        let (text, digits) = (&mut self.columns.text, self.machine.digits(value, radix)?);
        match letter {
            'd' => numbers::scaled(text, &digits, number.unwrap_or(0), None),
            'D' => numbers::scaled(text, &digits, number.unwrap_or(0), Some((',', 3))),
            'I' => numbers::scaled(text, &digits, 0, Some(('_', number.unwrap_or(3)))),
            'r' => text.push_str(&digits),
            _ => text.push_str(&digits.to_ascii_uppercase()),
        }
        Ok(())
    }

    fn float(&mut self, letter: char, digits: usize) -> Result<(), Signal> {
        let term = self.value()?;
        let decimal = match self.machine.view(term) {
            View::Integer(value) => numbers::Real::Integer(value.to_string()),
            View::BigInteger(value) => numbers::Real::Integer(self.machine.digits(value, 10)?),
            View::Float(value) => numbers::Real::Float(value),
            _ => return Err(self.mismatch(letter, term)),
        };
        decimal.append(&mut self.columns.text, letter, digits);
        Ok(())
    }
}
