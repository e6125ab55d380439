//! Finding and naming the variables of a term.

use super::{Builtin, SENSITIVE, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell};
use rustc_hash::FxHashSet;
use std::ops::ControlFlow;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("term_variables", 2, SENSITIVE_RAISES, "Lists the variables of a term, in order of first occurrence.", term_variables),
    Builtin::new("term_variables", 3, SENSITIVE, "As `term_variables/2`, with a tail after the last.", |machine, terms| list_variables(machine, terms, terms[2])),
    Builtin::new("term_singletons", 2, SENSITIVE, "Lists the variables that occur once in a term.", term_singletons),
    Builtin::new("nonground", 2, SENSITIVE, "Gives the first variable of a term.", first_variable),
    Builtin::new("numbervars", 1, SENSITIVE_RAISES, "Binds the variables of a term to `'$VAR'(0)` and onwards.", |machine, terms| number(machine, &[terms[0], Cell::count(0), machine.variable(), Cell::NIL])),
    Builtin::new("numbervars", 3, SENSITIVE_RAISES, "Binds the variables of a term to `'$VAR'(Start)` and onwards, and gives the next number.", |machine, terms| number(machine, &[terms[0], terms[1], terms[2], Cell::NIL])),
    Builtin::new("numbervars", 4, SENSITIVE_RAISES, "As `numbervars/3`, with the options `functor_name`, `attvar` and `singletons`.", number),
];

fn term_variables(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if machine.engine.flags.is_iso() {
        machine.expect_partial_list(terms[1])?;
    }
    list_variables(machine, terms, Cell::NIL)
}

fn list_variables(machine: &mut Machine, terms: &[Cell], tail: Cell) -> Outcome {
    Ok(machine.unify(terms[1], machine.partial_list(machine.variables(terms[0]), tail)))
}

/// The variables that occur more than once, counting each path into a shared subterm.
fn repeated_variables(machine: &Machine, term: Cell) -> FxHashSet<Cell> {
    let (mut seen, mut repeated, mut pending) =
        (FxHashSet::default(), FxHashSet::default(), vec![machine.resolve(term)]);
    while let Some(term) = pending.pop() {
        // A second visit finds the repeats inside; a third could add nothing.
        if !term.is_atomic() && (seen.insert(term) || repeated.insert(term)) {
            pending.extend(machine.arguments(term));
        }
    }
    repeated.retain(|term| term.is_variable());
    repeated
}

fn term_singletons(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let repeated = repeated_variables(machine, terms[0]);
    let singletons = machine.variables(terms[0]).into_iter().filter(|variable| !repeated.contains(variable));
    Ok(machine.unify(terms[1], machine.partial_list(singletons, Cell::NIL)))
}

fn first_variable(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut first = None;
    let _ = machine.walk_variables(terms[0], |variable| {
        first = Some(variable);
        ControlFlow::Break(())
    });
    Ok(first.is_some_and(|variable| machine.unify(terms[1], variable)))
}

/// What `numbervars/4` does with an attributed variable.
#[derive(Clone, Copy, PartialEq)]
enum Attributed {
    Bind,
    Skip,
    Refuse,
}

struct Numbering {
    name: Atom,
    attributed: Attributed,
    marks_singletons: bool,
}

fn numbering(machine: &Machine, options: Cell) -> Result<Numbering, Signal> {
    let mut numbering =
        Numbering { name: Atom::NUMBERED, attributed: Attributed::Refuse, marks_singletons: false };
    for option in machine.expect_list(options)? {
        let functor = machine.expect_callable(option)?;
        let value = || machine.expect_atom(machine.argument(option, 0));
        match (machine.name(functor.name()), functor.arity()) {
            ("functor_name", 1) => numbering.name = value()?,
            ("singletons", 1) => numbering.marks_singletons = value()? == Atom::TRUE,
            ("attvar", 1) => {
                numbering.attributed = match machine.name(value()?) {
                    "bind" => Attributed::Bind,
                    "skip" => Attributed::Skip,
                    "error" => Attributed::Refuse,
                    _ => return Err(machine.domain_error("numbervar_attvar_option", option)),
                }
            }
            _ => {}
        }
    }
    Ok(numbering)
}

fn number(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let term = terms[0];
    let mut next = machine.expect_integer(terms[1])?;
    if !Cell::fits(next) {
        return Err(machine.representation_error("tagged_integer"));
    }
    let numbering = numbering(machine, terms[3])?;
    let repeated = numbering.marks_singletons.then(|| repeated_variables(machine, term));
    let mut variables = machine.variables(term);
    if numbering.attributed == Attributed::Refuse
        && variables.iter().any(|&variable| machine.attributes(variable).is_some())
    {
        return Err(machine.type_error("free_of_attvar", term));
    }
    if numbering.attributed == Attributed::Skip {
        variables.retain(|&variable| machine.attributes(variable).is_none());
    }
    for variable in variables {
        let label = if repeated.as_ref().is_some_and(|repeated| !repeated.contains(&variable)) {
            machine.atom("_")
        } else {
            next += 1;
            machine.integer(next - 1)
        };
        machine.bind(variable, machine.compound(numbering.name, &[label]));
    }
    Ok(machine.unify(terms[2], machine.integer(next)))
}
