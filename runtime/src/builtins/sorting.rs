//! Sorting in the standard order of terms, and the grouping behind `bagof/3`.

use super::{Builtin, SENSITIVE_RAISES};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, Tag};
use rustc_hash::FxHashSet;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("sort", 2, SENSITIVE_RAISES, "Sorts a list and removes duplicates.", |machine, terms| sort_whole(machine, terms, Duplicates::Remove)),
    Builtin::new("msort", 2, SENSITIVE_RAISES, "Sorts a list and keeps duplicates.", |machine, terms| sort_whole(machine, terms, Duplicates::Keep)),
    Builtin::new("sort", 4, SENSITIVE_RAISES, "Sorts a list on an argument (0 for the whole item) by `@<`, `@=<`, `@>` or `@>=`.", sort_on_key),
    Builtin::new("keysort", 2, SENSITIVE_RAISES, "Sorts `Key-Value` pairs by key, keeping the order of equal keys.", keysort),
    Builtin::new("$free_variables", 5, SENSITIVE_RAISES, "", free_variables),
    Builtin::new("$group_answers", 2, SENSITIVE_RAISES, "", group_answers),
];

#[derive(Clone, Copy, PartialEq)]
enum Duplicates {
    Keep,
    Remove,
}

/// Stable. `key` gives an item's resolved key.
fn sort<T: Copy + Send + 'static>(
    machine: &Machine,
    items: &mut Vec<T>,
    key: impl Fn(&T) -> Cell + Copy + Send + 'static,
    duplicates: Duplicates,
) -> Result<(), Signal> {
    let in_order =
        |left: &T, right: &T| machine.toil().map(|()| machine.compare(key(left), key(right)).is_le());
    if items.iter().all(|item| key(item).is(Tag::Integer)) {
        *items = sort_by_number(machine, std::mem::take(items), move |item| key(item).0 as i64)?;
    } else if let Some(leads) = leads(machine, items.iter().map(&key).collect()) {
        let led = sort_by_number(machine, leads.into_iter().zip(items.drain(..)).collect(), |item| item.0)?;
        let mut tied = Vec::new();
        for group in led.chunk_by(|first, second| first.0 == second.0) {
            tied.extend(group.iter().map(|item| item.1));
            if tied.len() > 1 {
                merge_sort(&mut tied, in_order)?;
            }
            items.append(&mut tied);
        }
    } else {
        merge_sort(items, in_order)?;
    }
    if duplicates == Duplicates::Remove {
        items.dedup_by(|later, earlier| machine.identical(key(later), key(earlier)));
    }
    Ok(())
}

fn sort_by_number<T: Send + 'static>(
    machine: &Machine,
    mut items: Vec<T>,
    number: impl Fn(&T) -> i64 + Send + 'static,
) -> Result<Vec<T>, Signal> {
    const STEPS_PER_ITEM: usize = 32;
    machine.interruptibly(STEPS_PER_ITEM * items.len(), move || {
        items.sort_by_key(number);
        items
    })
}

/// A number for each term, such that terms with different numbers are in their order. That spares
/// most comparisons a visit to the terms, which are seldom in the cache. It is found where all
/// have the same functors down their first arguments, and then small integers or atoms.
fn leads(machine: &Machine, mut terms: Vec<Cell>) -> Option<Vec<i64>> {
    const DEEPEST: usize = 4;
    const FEWEST_TERMS: usize = 16;
    let start_of_name = |term: Cell| {
        let mut start = [0; 8];
        start.iter_mut().zip(machine.name(term.as_atom()?).bytes()).for_each(|(place, byte)| *place = byte);
        Some((u64::from_be_bytes(start) >> 1) as i64)
    };
    for _ in 0..DEEPEST {
        let first = *terms.get(FEWEST_TERMS)?;
        match first.tag() {
            Tag::Integer => return terms.into_iter().map(Cell::as_small).collect(),
            Tag::Atom => return terms.into_iter().map(start_of_name).collect(),
            _ if first.arity() > 0 && terms.iter().all(|term| term.functor() == first.functor()) => {
                terms.iter_mut().for_each(|term| *term = machine.argument(*term, 0));
            }
            _ => break,
        }
    }
    None
}

/// The standard library's sort may panic on an order that is not total, as that of cyclic terms is
/// not. This one merges the runs that are already in order.
fn merge_sort<T: Copy>(
    items: &mut Vec<T>,
    in_order: impl Fn(&T, &T) -> Result<bool, Signal>,
) -> Result<(), Signal> {
    let mut ends = Vec::new();
    for index in 1..items.len() {
        if !in_order(&items[index - 1], &items[index])? {
            ends.push(index);
        }
    }
    ends.push(items.len());
    let mut merged = Vec::new();
    while ends.len() > 1 {
        merged.clear();
        merged.reserve(items.len());
        for runs in ends.chunks(2) {
            let (mut left, mut right) =
                (&items[merged.len()..runs[0]], &items[runs[0]..runs[runs.len() - 1]]);
            while let (Some(first), Some(second)) = (left.first(), right.first()) {
                let run = if in_order(first, second)? { &mut left } else { &mut right };
                merged.push(run[0]);
                *run = &run[1..];
            }
            merged.extend_from_slice(left);
            merged.extend_from_slice(right);
        }
        ends = ends.chunks(2).map(|runs| runs[runs.len() - 1]).collect();
        std::mem::swap(items, &mut merged);
    }
    Ok(())
}

fn sort_whole(machine: &mut Machine, terms: &[Cell], duplicates: Duplicates) -> Outcome {
    let mut items = machine.expect_list(terms[0])?;
    if machine.engine.flags.is_iso() {
        machine.expect_partial_list(terms[1])?;
    }
    sort(machine, &mut items, |&item| item, duplicates)?;
    Ok(machine.unify(terms[1], machine.list(&items)))
}

/// The items of a list, each after its key.
fn keyed(
    machine: &Machine,
    list: Cell,
    key_of: impl Fn(Cell) -> Result<Cell, Signal>,
) -> Result<Vec<(Cell, Cell)>, Signal> {
    let with_key = |(step, item)| {
        machine.pace(step);
        Ok((key_of(item)?, item))
    };
    (1..).zip(machine.expect_list(list)?).map(with_key).collect()
}

fn key_of_pair(machine: &Machine, pair: Cell) -> Result<Cell, Signal> {
    if pair.has_functor(Functor::PAIR) {
        Ok(machine.argument(pair, 0))
    } else {
        Err(machine.expected("pair", pair))
    }
}

fn keysort(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut items = keyed(machine, terms[0], |pair| key_of_pair(machine, pair))?;
    if machine.engine.flags.is_iso() {
        machine.expect_partial_list(terms[1])?;
        let mut given = Vec::new();
        machine.walk_list(terms[1], |item| given.push(machine.resolve(item)));
        given
            .into_iter()
            .filter(|item| !item.is_variable())
            .try_for_each(|pair| key_of_pair(machine, pair).map(drop))?;
    }
    sort(machine, &mut items, |item| item.0, Duplicates::Keep)?;
    Ok(machine.unify(terms[1], machine.partial_list(items.iter().map(|item| item.1), Cell::NIL)))
}

/// The argument positions that lead from an item to its key.
fn key_path(machine: &Machine, key: Cell) -> Result<Vec<usize>, Signal> {
    let steps = match key {
        _ if key == Cell::count(0) => Vec::new(),
        _ if key.is(Tag::List) => machine.expect_list(key)?,
        _ => vec![key],
    };
    let position = |step| match machine.expect_integer(step)? {
        position @ 1.. => Ok(position as usize),
        _ => Err(machine.domain_error("not_less_than_one", step)),
    };
    steps.into_iter().map(position).collect()
}

fn sort_on_key(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let path = key_path(machine, terms[0])?;
    let (descends, duplicates) = match machine.expect_atom(terms[1])? {
        Atom::BEFORE | Atom::LESS => (false, Duplicates::Remove),
        Atom::NOT_AFTER | Atom::LESS_OR_EQUAL => (false, Duplicates::Keep),
        Atom::AFTER | Atom::GREATER => (true, Duplicates::Remove),
        Atom::NOT_BEFORE | Atom::GREATER_OR_EQUAL => (true, Duplicates::Keep),
        _ => return Err(machine.domain_error("order", terms[1])),
    };
    let descend = |term: Cell, &position: &usize| match term.arity() {
        0 => Err(machine.expected("compound", term)),
        arity if position <= arity => Ok(machine.argument(term, position - 1)),
        _ => Err(Signal::Error(
            machine
                .term("existence_error", &[machine.atom("argument"), machine.integer(position as i64), term]),
        )),
    };
    let mut items = keyed(machine, terms[2], |item| path.iter().try_fold(item, descend))?;
    if descends {
        // Reversing before and after leaves equal keys in their first order.
        items.reverse();
        sort(machine, &mut items, |item| item.0, Duplicates::Keep)?;
        items.reverse();
        if duplicates == Duplicates::Remove {
            items.dedup_by(|later, earlier| machine.identical(later.0, earlier.0));
        }
    } else {
        sort(machine, &mut items, |item| item.0, duplicates)?;
    }
    Ok(machine.unify(terms[3], machine.partial_list(items.iter().map(|item| item.1), Cell::NIL)))
}

/// From a template, a quantified goal and the output list, gives the goal without its `^` and a
/// term of its free variables, which is an atom if there are none.
fn free_variables(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (mut goal, mut module) = machine.strip_module(terms[1], Atom::USER);
    let mut bound = vec![terms[0]];
    while goal.has_functor(Functor::EXISTS) {
        if bound.len() > machine.reachable_cells() {
            return Err(machine.type_error("acyclic_term", goal));
        }
        bound.push(goal.raw_argument(0));
        (goal, module) = machine.strip_module(goal.raw_argument(1), module);
    }
    machine.expect_callable(goal)?;
    if machine.engine.flags.is_iso() {
        machine.expect_partial_list(terms[2])?;
    }
    let bound: FxHashSet<Cell> = bound.into_iter().flat_map(|term| machine.variables(term)).collect();
    let mut free = machine.variables(goal);
    free.retain(|variable| !bound.contains(variable));
    let witness = if let [only] = free[..] { only } else { machine.term("v", &free) };
    Ok(machine.unify(terms[3], machine.compound(Atom::COLON, &[module.cell(), goal]))
        && machine.unify(terms[4], witness))
}

/// Turns `Witness-Answer` pairs into `Witness-Answers`, one for each set of variant witnesses.
fn group_answers(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut pairs = keyed(machine, terms[0], |pair| key_of_pair(machine, pair))?;
    // Once all witnesses draw on one sequence of variables, variants are identical and sort together.
    let mut shared = Vec::new();
    for &(witness, _) in pairs.iter().filter(|pair| !pair.0.is_atomic()) {
        for (index, variable) in machine.variables(witness).into_iter().enumerate() {
            if index == shared.len() {
                shared.push(machine.variable());
            }
            machine.unify(shared[index], variable);
        }
    }
    sort(machine, &mut pairs, |pair| pair.0, Duplicates::Keep)?;
    let groups = pairs.chunk_by(|left, right| machine.identical(left.0, right.0)).map(|group| {
        let answers = machine.partial_list(group.iter().map(|pair| pair.1.raw_argument(1)), Cell::NIL);
        machine.compound(Atom::MINUS, &[group[0].0, answers])
    });
    Ok(machine.unify(terms[1], machine.partial_list(groups, Cell::NIL)))
}
