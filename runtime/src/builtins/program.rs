//! What is defined: the primitives of `library/system/program.pl`.

use super::{Builtin, EFFECT, topics};
use crate::database::{Declared, Library, MetaArgument, Module, Predicate, Target};
use crate::error::Outcome;
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("$predicates", 4, EFFECT, "", predicates),
    Builtin::new("$properties", 3, EFFECT, "", properties),
    Builtin::new("$provided", 1, EFFECT, "", provided),
    Builtin::new("$evaluables", 1, EFFECT, "", evaluables),
    Builtin::new("$reference", 1, EFFECT, "", |machine, terms| Ok(machine.unify(terms[0], machine.string(&crate::predicate_reference())))),
    Builtin::new("$similar_predicates", 3, EFFECT, "", similar_predicates),
];

/// `'$predicates'(Module, Name, Arity, Found)`: the program's predicates, as `Module:Name/Arity`.
/// Each of the first three narrows the search if it is bound.
fn predicates(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (database, name) = (&machine.engine.database, terms[1].as_atom());
    let module = terms[0].as_atom().map(|name| machine.engine.module(name));
    if module.is_some_and(|module| module.is_system()) {
        // Its names are sealed, and must stay unknown.
        return Ok(machine.unify(terms[3], Cell::NIL));
    }
    module.into_iter().for_each(|module| machine.engine.load_library(module));
    let arity = terms[2]
        .as_small()
        .and_then(|arity| usize::try_from(arity).ok())
        .filter(|&arity| arity <= Functor::MAX_ARITY);
    let mut found: Vec<(Stable<Module>, Functor)> = Vec::new();
    if let (Some(module), Some(name), Some(arity)) = (module, name, arity) {
        let functor = Functor::new(name, arity);
        found.extend(database.own_definition(module, functor).map(|_| (module, functor)));
    } else {
        let is_wanted = |entry: &Stable<Predicate>| {
            name.is_none_or(|name| name == entry.functor.name())
                && module.map_or(entry.module.is_user(), |module| module == entry.module)
                && entry.behind_imports().is(Declared::DEFINED)
        };
        found.extend(
            database.predicates().into_iter().filter(is_wanted).map(|entry| (entry.module, entry.functor)),
        );
        found.sort_by_key(|&(module, functor)| {
            (machine.name(functor.name()), functor.arity(), machine.name(module.name))
        });
    }
    let qualified = |(module, functor): (Stable<Module>, _)| {
        machine.compound(Atom::COLON, &[module.name.cell(), machine.indicator(functor)])
    };
    Ok(machine.unify(terms[3], machine.partial_list(found.into_iter().map(qualified), Cell::NIL)))
}

/// `'$properties'(Module, Head, Properties)`. Fails if a call would find no definition.
fn properties(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (module, functor) =
        (machine.engine.module(machine.expect_atom(terms[0])?), machine.expect_callable(terms[1])?);
    let predicate = match machine.engine.resolve(module, functor) {
        None => return Ok(false),
        Some(Target::Defined(predicate)) => Some(predicate),
        Some(_) => None,
    };
    let is = |flag| predicate.is_some_and(|predicate| predicate.is(flag));
    let home = predicate.map(|predicate| predicate.module).filter(|home| !home.is_system());
    let flags = [
        ("defined", true),
        ("visible", true),
        ("static", !is(Declared::DYNAMIC)),
        ("dynamic", is(Declared::DYNAMIC)),
        ("discontiguous", is(Declared::DISCONTIGUOUS)),
        ("multifile", is(Declared::MULTIFILE)),
        ("built_in", home.is_none()),
        ("system", home.is_none()),
        ("foreign", predicate.is_none()),
        ("interpreted", home.is_some()),
        ("iso", machine.engine.is_standard(functor)),
        ("exported", home == Some(module) && module.exports.lock().contains(&functor)),
    ];
    let mut properties: Vec<Cell> =
        flags.iter().filter(|flag| flag.1).map(|flag| machine.atom(flag.0)).collect();
    let mut add = |name, value| properties.push(machine.term(name, &[value]));
    let home_name = home.map_or(Atom::SYSTEM, |home| home.name);
    add("implementation_module", home_name.cell());
    if home_name != module.name {
        add("imported_from", home_name.cell());
    }
    let meta = predicate.map_or_else(Vec::new, |predicate| predicate.meta_arguments());
    if !meta.is_empty() {
        let specifiers: Vec<Cell> = meta.into_iter().map(|argument| specifier(machine, argument)).collect();
        add("meta_predicate", machine.compound(functor.name(), &specifiers));
    }
    if let Some(predicate) = predicate.filter(|_| home.is_some()) {
        add("number_of_clauses", Cell::count(predicate.clauses.count()));
        add("number_of_rules", Cell::count(predicate.clauses.rule_count()));
        if let Some((file @ 1.., line)) = predicate.clauses.first_place() {
            add("file", machine.atom(&machine.engine.files.lock().get(file).path));
            add("line_count", Cell::small(line.into()));
        }
    }
    Ok(machine.unify(terms[2], machine.list(&properties)))
}

fn specifier(machine: &Machine, argument: MetaArgument) -> Cell {
    match argument {
        MetaArgument::Closure(extra) => Cell::small(extra.into()),
        MetaArgument::Quantified => Atom::CARET.cell(),
        MetaArgument::Grammar => Atom::DOUBLE_SLASH.cell(),
        MetaArgument::Qualified => Atom::COLON.cell(),
        MetaArgument::Plain => machine.atom("?"),
    }
}

/// The public names of the built-ins and the libraries.
fn provided_names<'a>() -> impl Iterator<Item = (&'a str, usize)> {
    let builtins = topics().iter().flat_map(|topic| topic.1).map(|builtin| (builtin.name, builtin.arity));
    let exports = Library::all()
        .iter()
        .flat_map(|library| &library.exports)
        .map(|(name, arity)| (name.as_str(), *arity));
    builtins.chain(exports).filter(|(name, _)| !name.starts_with('$'))
}

fn provided(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let indicators =
        provided_names().map(|(name, arity)| machine.indicator(Functor::new(machine.intern(name), arity)));
    Ok(machine.unify(terms[0], machine.partial_list(indicators, Cell::NIL)))
}

fn evaluables(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let indicators = crate::arithmetic::evaluables()
        .map(|(name, arity, _)| machine.indicator(Functor::new(machine.intern(name), arity)));
    Ok(machine.unify(terms[0], machine.partial_list(indicators, Cell::NIL)))
}

/// `'$similar_predicates'(Name, Arity, Indicators)`: what an unknown predicate may have meant,
/// the nearest first, and among equals the program's own.
fn similar_predicates(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const MOST_SUGGESTIONS: usize = 4;
    const LONGEST_NAME: usize = 200;
    let (wanted, wanted_arity) =
        (machine.name(machine.expect_atom(terms[0])?), machine.expect_integer(terms[1])?);
    let simplified = |name: &str| name.to_lowercase().replace('_', "");
    let (target, tolerance) = (simplified(wanted), (wanted.chars().count() / 4).min(2));
    let distance = |name: &str, arity: usize| {
        let is_comparable = name.len() < LONGEST_NAME && name.len().abs_diff(wanted.len()) < 8;
        let edits = is_comparable.then(|| strsim::osa_distance(&simplified(name), &target))?;
        let has_other_arity = arity as i64 != wanted_arity;
        (edits == 0 || edits <= tolerance && !has_other_arity).then_some((
            edits,
            name != wanted,
            has_other_arity,
        ))
    };
    let mut found = Vec::new();
    for predicate in machine.engine.database.predicates() {
        let (name, arity) = (machine.name(predicate.functor.name()), predicate.functor.arity());
        if predicate.module.is_user() && predicate.is(Declared::DEFINED) {
            found.extend(
                distance(name, arity)
                    .map(|distance| (distance, name, arity, machine.indicator_of(predicate))),
            );
        }
    }
    let own = found.len();
    for (name, arity) in provided_names() {
        let is_hidden = found[..own].iter().any(|near| (near.1, near.2) == (name, arity));
        if let Some(distance) = distance(name, arity).filter(|_| !is_hidden) {
            found.push((distance, name, arity, machine.indicator(Functor::new(machine.intern(name), arity))));
        }
    }
    found[..own].sort_by_key(|near| (near.1, near.2));
    found.sort_by_key(|near| near.0);
    let nearest = found.iter().take(MOST_SUGGESTIONS).map(|near| near.3);
    Ok(machine.unify(terms[2], machine.partial_list(nearest, Cell::NIL)))
}
