//! State that outlasts a goal: global variables, counters, and destructive assignment.
//!
//! A global variable is a holder on the heap that backtracking never frees, so reading it copies
//! nothing. When its query ends the engine keeps the value, for later queries to start from.

use super::{Builtin, EFFECT, Resources, effect_on};
use crate::arithmetic::Random;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Address, Atom, Cell, Record, Tag, View};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("nb_setval", 2, effect_on(Resources::GLOBALS), "Gives a global variable a copy of a term, for good.", set_forever),
    // Which bindings in a shared term backtracking undid would depend on the number of threads.
    Builtin::new("nb_linkval", 2, effect_on(Resources::GLOBALS), "As `nb_setval/2`: the term is copied.", set_forever),
    Builtin::new("b_setval", 2, effect_on(Resources::GLOBALS), "Gives a global variable a term, until backtracking.", set_until_backtracking),
    Builtin::new("nb_getval", 2, effect_on(Resources::NONE), "Gives the value of a global variable.", get),
    Builtin::new("b_getval", 2, effect_on(Resources::NONE), "Gives the value of a global variable.", get),
    Builtin::new("nb_delete", 1, effect_on(Resources::GLOBALS), "Removes a global variable.", delete),
    Builtin::new("$global_value", 2, EFFECT, "", get_if_set),
    Builtin::new("$global_names", 1, EFFECT, "", names),
    Builtin::new("setarg", 3, effect_on(Resources::TERMS.union(Resources::GLOBALS)), "Replaces an argument of a term, until backtracking.", |machine, terms| set_argument(machine, terms, Machine::assign)),
    Builtin::new("nb_setarg", 3, effect_on(Resources::TERMS.union(Resources::GLOBALS)), "Replaces an argument of a term with a copy of another, for good.", |machine, terms| set_argument(machine, terms, Machine::assign_forever)),
    Builtin::new("flag", 3, effect_on(Resources::GLOBALS.union(Resources::RANDOM)), "Gives a counter's value, at first 0, and sets it to that of an expression.", |machine, terms| update_counter(machine, terms[0], Some(terms[1]), Some(terms[2]))),
    Builtin::new("get_flag", 2, effect_on(Resources::NONE), "Gives the value of a counter of `flag/3`.", |machine, terms| update_counter(machine, terms[0], Some(terms[1]), None)),
    Builtin::new("set_flag", 2, effect_on(Resources::GLOBALS.union(Resources::RANDOM)), "Sets a counter of `flag/3`.", |machine, terms| update_counter(machine, terms[0], None, Some(terms[1]))),
];

/// With its share of a table that has just doubled.
const BYTES_PER_COUNTER: usize = 256;

#[derive(PartialEq, Eq, Hash)]
enum CounterKey {
    Integer(i64),
    Functor(String, usize),
}

#[derive(Default)]
struct Counters {
    values: FxHashMap<CounterKey, Record>,
    bytes: usize,
}

/// What the queries of an engine share.
#[derive(Default)]
pub struct Globals {
    variables: Mutex<FxHashMap<String, Record>>,
    counters: Mutex<Counters>,
    pub random: Random,
}

impl Globals {
    pub fn for_each_record(&self, mut visit: impl FnMut(&Record)) {
        self.variables.lock().values().for_each(&mut visit);
        self.counters.lock().values.values().for_each(visit);
    }
}

/// A global variable on the heap: its value, which is the holder itself while it has none, and
/// whether this query has set it for good.
#[derive(Clone, Copy)]
struct Holder(Cell);

impl Holder {
    fn place(self) -> Address {
        self.0.arguments()
    }

    fn value(self) -> Option<Cell> {
        Some(self.place().read()).filter(|&value| value != self.0)
    }

    fn mark_changed(self) {
        self.place().add(1).write(Atom::TRUE.cell());
    }

    fn is_changed(self) -> bool {
        self.0.raw_argument(1) == Atom::TRUE.cell()
    }
}

impl Machine {
    #[inline]
    fn holder(&mut self, name: Cell) -> Result<Holder, Signal> {
        let name = self.expect_atom(name)?;
        Ok(Holder(self.globals.get(&name).copied().unwrap_or_else(|| self.new_holder(name))))
    }

    #[cold]
    fn new_holder(&mut self, name: Atom) -> Cell {
        let kept =
            self.engine.globals.variables.lock().get(self.name(name)).map(|record| self.recall(record));
        let holder = self.term("$global", &[Cell::NIL, Atom::FALSE.cell()]);
        Holder(holder).place().write(kept.unwrap_or(holder));
        self.freeze_heap();
        self.globals.insert(name, holder);
        holder
    }

    /// Whether this query has given a global variable the value `true`.
    pub(crate) fn is_global_true(&self, name: &str) -> bool {
        let is_true = |holder| Holder(holder).value() == Some(Atom::TRUE.cell());
        self.globals.iter().any(|(&key, &holder)| self.name(key) == name && is_true(holder))
    }

    /// Ends a query: undoes its bindings, and leaves the engine the values that remain.
    pub(crate) fn keep_globals(&mut self) {
        if self.globals.is_empty() {
            return;
        }
        self.cancel_forks();
        self.undo_to(self.bottom_choice().trail());
        for (name, holder) in std::mem::take(&mut self.globals) {
            let holder = Holder(holder);
            // `nb_setarg/3` may have changed the inside of a compound value.
            if holder.is_changed() || holder.value().is_some_and(Cell::is_compound) {
                let (name, record) =
                    (self.name(name).to_owned(), holder.value().map(|value| self.record(value)));
                let mut variables = self.engine.globals.variables.lock();
                match record {
                    Some(record) => variables.insert(name, record),
                    None => variables.remove(&name),
                };
            }
        }
    }
}

fn set_forever(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let holder = machine.holder(terms[0])?;
    machine.assign_forever(holder.place(), terms[1]);
    holder.mark_changed();
    Ok(true)
}

fn set_until_backtracking(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let holder = machine.holder(terms[0])?;
    machine.assign(holder.place(), terms[1]);
    Ok(true)
}

fn get(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let value =
        machine.holder(terms[0])?.value().ok_or_else(|| machine.existence_error("variable", terms[0]))?;
    Ok(machine.unify(terms[1], value))
}

fn get_if_set(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.holder(terms[0])?.value().is_some_and(|value| machine.unify(terms[1], value)))
}

fn delete(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let name = machine.expect_atom(terms[0])?;
    machine.globals.remove(&name);
    machine.engine.globals.variables.lock().remove(machine.name(name));
    Ok(true)
}

fn names(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut names: Vec<Atom> =
        machine.engine.globals.variables.lock().keys().map(|name| machine.intern(name)).collect();
    names.extend(machine.globals.keys());
    names.sort_unstable_by_key(|&name| machine.name(name));
    names.dedup();
    Ok(machine.unify(terms[0], machine.partial_list(names.into_iter().map(Atom::cell), Cell::NIL)))
}

fn set_argument(machine: &mut Machine, terms: &[Cell], assign: fn(&mut Machine, Address, Cell)) -> Outcome {
    let (position, term) = (machine.expect_count(terms[0])?, terms[1]);
    if !term.is_compound() {
        return Err(machine.expected("compound", term));
    }
    let exists = (1..=term.arity()).contains(&position);
    if exists {
        assign(machine, term.arguments().add(position - 1), terms[2]);
    }
    Ok(exists)
}

/// Reads a counter, writes it, or does both in one step that no other query can come between.
fn update_counter(machine: &mut Machine, key: Cell, old: Option<Cell>, new: Option<Cell>) -> Outcome {
    let key = match (machine.view(key), key.functor()) {
        (View::Integer(value), _) => CounterKey::Integer(value),
        (_, Some(functor)) => CounterKey::Functor(machine.name(functor.name()).into(), functor.arity()),
        _ => return Err(machine.expected("key", key)),
    };
    let engine = machine.engine.clone();
    let mut counters = engine.globals.counters.lock();
    let (value, old_cells) = counters
        .values
        .get(&key)
        .map_or((Cell::count(0), None), |record| (machine.recall(record), Some(record.size())));
    if old.is_some_and(|old| !machine.unify(old, value)) {
        return Ok(false);
    }
    if let Some(new) = new.map(|new| machine.resolve(new)) {
        let value = if new.is(Tag::Atom) { new } else { machine.evaluate(new)? };
        let record = machine.record(value);
        if old_cells != Some(record.size()) {
            let name = if let CounterKey::Functor(name, _) = &key { name.len() } else { 0 };
            let bytes = |cells| BYTES_PER_COUNTER + name + cells * size_of::<Cell>();
            let total = counters.bytes + bytes(record.size()) - old_cells.map_or(0, bytes);
            machine.check_store("flags", total)?;
            counters.bytes = total;
        }
        counters.values.insert(key, record);
    }
    Ok(true)
}
