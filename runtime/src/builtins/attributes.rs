//! Attributed variables. A variable's attributes are a chain of `att(Module, Value, Rest)`.

use super::{Builtin, EFFECT, SENSITIVE, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("attvar", 1, SENSITIVE, "The term is a variable with attributes.", |machine, terms| Ok(machine.attributes(terms[0]).is_some())),
    Builtin::new("put_attr", 3, EFFECT, "Sets a variable's attribute for a module, whose `attr_unify_hook/2` runs when it is bound.", put),
    Builtin::new("get_attr", 3, SENSITIVE_RAISES, "Gives a variable's attribute for a module.", get),
    Builtin::new("del_attr", 2, EFFECT, "Removes a variable's attribute for a module.", delete),
    Builtin::new("put_attrs", 2, EFFECT, "Sets all attributes of a variable, as `att(Module, Value, Rest)`.", put_all),
    Builtin::new("get_attrs", 2, SENSITIVE, "Gives all attributes of a variable, as `att(Module, Value, Rest)`.", get_all),
    Builtin::new("del_attrs", 1, EFFECT, "Removes all attributes of a variable.", |machine, terms| replace(machine, terms[0], &[])),
    Builtin::new("term_attvars", 2, SENSITIVE, "Lists the attributed variables in a term and in their attributes.", attributed_variables),
];

const LINK: Functor = Functor::new(Atom::ATTRIBUTE, 3);

/// Each module and value. The count is bounded, since a program can tie the chain into a cycle.
fn links(machine: &Machine, chain: Option<Cell>) -> impl Iterator<Item = (Cell, Cell)> {
    let is_link = |term: &Cell| term.has_functor(LINK);
    std::iter::successors(chain.filter(is_link), move |&link| Some(machine.argument(link, 2)).filter(is_link))
        .take(machine.reachable_cells())
        .map(|link| (machine.argument(link, 0), machine.argument(link, 1)))
}

fn attributes_of(machine: &Machine, term: Cell) -> SmallVec<[(Cell, Cell); 4]> {
    links(machine, machine.attributes(term)).collect()
}

fn replace(machine: &mut Machine, variable: Cell, attributes: &[(Cell, Cell)]) -> Outcome {
    let link = |rest, &(module, value): &(Cell, Cell)| machine.compound(LINK.name(), &[module, value, rest]);
    match attributes.iter().rev().fold(Cell::NIL, link) {
        Cell::NIL if machine.attributes(variable).is_some() => machine.remove_attributes(variable),
        Cell::NIL => {}
        chain => machine.set_attributes(variable, chain),
    }
    Ok(true)
}

fn expect_variable(machine: &Machine, term: Cell) -> Result<Cell, Signal> {
    if term.is_variable() { Ok(term) } else { Err(machine.uninstantiation_error(term)) }
}

fn put(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (variable, module) = (expect_variable(machine, terms[0])?, machine.expect_atom(terms[1])?.cell());
    let mut attributes = attributes_of(machine, variable);
    match attributes.iter_mut().find(|attribute| attribute.0 == module) {
        Some(attribute) => attribute.1 = terms[2],
        None => attributes.push((module, terms[2])),
    }
    replace(machine, variable, &attributes)
}

fn get(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let module = machine.expect_atom(terms[1])?.cell();
    let found = links(machine, machine.attributes(terms[0])).find(|attribute| attribute.0 == module);
    Ok(found.is_some_and(|(_, value)| machine.unify(terms[2], value)))
}

fn delete(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let module = machine.expect_atom(terms[1])?.cell();
    let mut attributes = attributes_of(machine, terms[0]);
    attributes.retain(|attribute| attribute.0 != module);
    replace(machine, terms[0], &attributes)
}

fn put_all(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let variable = expect_variable(machine, terms[0])?;
    if terms[1] != Cell::NIL && !terms[1].has_functor(LINK) {
        return Err(machine.expected("attributes", terms[1]));
    }
    let attributes: Vec<_> = links(machine, Some(terms[1])).collect();
    attributes.iter().try_for_each(|attribute| machine.expect_atom(attribute.0).map(drop))?;
    replace(machine, variable, &attributes)
}

fn get_all(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.attributes(terms[0]).is_some_and(|chain| machine.unify(terms[1], chain)))
}

fn attributed_variables(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = if machine.has_attributes { vec![terms[0]] } else { Vec::new() };
    // Attributes share much, so every subterm is remembered.
    while let Some(term) = pending.pop() {
        if term.is_atomic() || !seen.insert(term) {
            continue;
        }
        pending.extend(machine.arguments(term).rev());
        if let Some(chain) = machine.attributes(term) {
            found.push(term);
            pending.push(chain);
        }
    }
    Ok(machine.unify(terms[1], machine.list(&found)))
}
