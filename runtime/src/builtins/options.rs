//! Option lists, and other arguments that the predicates of input and output share.

use crate::code::Instruction;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor};

/// One `name(Value)` of an option list.
pub struct Setting<'a> {
    pub name: &'a str,
    pub value: Cell,
    whole: Cell,
    /// What ISO calls a valid option, such as `write_option`.
    domain: &'static str,
}

impl<'a> Setting<'a> {
    /// Outside ISO mode `name = Value` will do too, and `name` stands for `name(true)`.
    pub fn new(machine: &'a Machine, whole: Cell, domain: &'static str) -> Result<Self, Signal> {
        let is_lenient = !machine.engine.flags.is_iso();
        let (name, value) = match whole.functor() {
            Some(functor) if functor.arity() == 1 => (functor.name(), machine.argument(whole, 0)),
            Some(functor) if is_lenient && functor.arity() == 0 => (functor.name(), Atom::TRUE.cell()),
            Some(Functor::EQUATION) if is_lenient => {
                (machine.expect_atom(machine.argument(whole, 0))?, machine.argument(whole, 1))
            }
            _ if whole.is_variable() => return Err(machine.instantiation_error()),
            _ => return Err(machine.domain_error(domain, whole)),
        };
        Ok(Setting { name: machine.name(name), value, whole, domain })
    }

    pub fn list(machine: &'a Machine, list: Cell, domain: &'static str) -> Result<Vec<Self>, Signal> {
        let items = machine.expect_list(list)?;
        if items.iter().any(|item| item.is_variable()) {
            return Err(machine.instantiation_error());
        }
        items.into_iter().map(|item| Setting::new(machine, item, domain)).collect()
    }

    /// The error for an option that cannot be honoured.
    pub fn refused(&self, machine: &Machine) -> Signal {
        machine.domain_error(self.domain, self.whole)
    }

    /// An option of another system is passed over, except in ISO mode.
    pub fn unknown(&self, machine: &Machine) -> Result<(), Signal> {
        if machine.engine.flags.is_iso() || self.whole.is_atomic() {
            Err(self.refused(machine))
        } else {
            Ok(())
        }
    }

    /// The error for a bad value; `fault` is the one outside ISO mode.
    pub fn invalid(&self, machine: &Machine, fault: Signal) -> Signal {
        match self.value {
            value if value.is_variable() => machine.instantiation_error(),
            _ if machine.engine.flags.is_iso() => self.refused(machine),
            _ => fault,
        }
    }

    pub fn boolean(&self, machine: &Machine) -> Result<bool, Signal> {
        match self.value.as_atom().map(|atom| machine.name(atom)) {
            Some("true") => Ok(true),
            Some("false") => Ok(false),
            Some(name @ ("on" | "off")) if !machine.engine.flags.is_iso() => Ok(name == "on"),
            _ => Err(self.invalid(machine, machine.type_error("bool", self.value))),
        }
    }

    pub fn count(&self, machine: &Machine) -> Result<usize, Signal> {
        let count = self.value.as_small().and_then(|value| value.try_into().ok());
        count.ok_or_else(|| self.invalid(machine, machine.type_error("nonneg", self.value)))
    }

    /// What `parse` makes of a value that must be an atom.
    pub fn parsed<T>(&self, machine: &Machine, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, Signal> {
        let parsed = self.value.as_atom().and_then(|atom| parse(machine.name(atom)));
        parsed.ok_or_else(|| self.invalid(machine, machine.domain_error(self.name, self.value)))
    }

    pub fn one_of<T: Copy>(&self, machine: &Machine, names: &[(&str, T)]) -> Result<T, Signal> {
        self.parsed(machine, |name| named(names, name))
    }
}

pub fn named<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
    names.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

pub fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    names.iter().find(|entry| entry.1 == value).map_or("", |entry| entry.0)
}

pub fn boolean_term(value: bool) -> Cell {
    if value { Atom::TRUE.cell() } else { Atom::FALSE.cell() }
}

/// The stream argument, if there are more than `others`, and the other arguments.
pub fn split_stream(terms: &[Cell], others: usize) -> (Option<Cell>, &[Cell]) {
    let (stream, rest) = terms.split_at(terms.len() - others);
    (stream.first().copied(), rest)
}

/// For an effect: unifies `pattern` with each of the answers in turn. The last leaves no choice.
pub fn unify_each(machine: &mut Machine, pattern: Cell, mut answers: Vec<Cell>) -> Outcome {
    answers.retain(|&answer| machine.tentatively(|machine| machine.unify(pattern, answer)));
    let answers = machine.list(&answers);
    next_answer(machine, &[pattern, answers])
}

fn next_answer(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    static AGAIN: [Instruction; 1] = [Instruction::Redo { handler: next_answer }];
    let (pattern, answers) = (saved[0], saved[1]);
    if answers == Cell::NIL {
        return Ok(false);
    }
    let (answer, rest) = (machine.argument(answers, 0), machine.argument(answers, 1));
    if rest != Cell::NIL {
        machine.push_redo(&AGAIN, &[pattern, rest]);
    }
    Ok(machine.unify(pattern, answer))
}
