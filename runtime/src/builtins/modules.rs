//! Modules: declaring them, exporting and importing.

use super::{Builtin, EFFECT, SENSITIVE};
use crate::database::{Declared, Library, MetaArgument, Module};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("strip_module", 3, SENSITIVE, "Splits a term into its module, by default the caller's, and the rest.", strip_module).control(),
    Builtin::new("context_module", 1, SENSITIVE, "The caller's module.", |machine, terms| Ok(machine.unify(terms[0], machine.context.name.cell()))).control(),
    Builtin::new("export", 1, EFFECT, "Adds predicates to what their module exports.", export),
    Builtin::new("meta_predicate", 1, EFFECT, "Declares the arguments that are goals, closures or otherwise need their module.", meta_predicate),
    Builtin::new("$modules", 1, EFFECT, "", modules),
    Builtin::new("$exports", 2, EFFECT, "", exports),
    Builtin::new("$import", 4, EFFECT, "", import),
    Builtin::new("$library", 3, EFFECT, "", library),
];

fn strip_module(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (plain, module) = machine.strip_module(terms[0], machine.context.name);
    Ok(machine.unify(terms[1], module.cell()) && machine.unify(terms[2], plain))
}

fn export(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    for (indicator, context) in machine.declared_items(terms[0])? {
        let (module, functor) = machine.expect_indicator(indicator, context)?;
        let mut exports = module.exports.lock();
        if !exports.contains(&functor) {
            exports.push(functor);
        }
    }
    Ok(true)
}

fn meta_predicate(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    for (head, module) in machine.declared_items(terms[0])? {
        let predicate = machine.entry_to_define(module, machine.expect_head(head)?)?;
        if machine.engine.is_protected(predicate) {
            return Err(machine.static_procedure_error(predicate));
        }
        let argument = |specifier: Cell| match (MetaArgument::from_specifier(specifier), specifier.as_atom())
        {
            _ if specifier.is_variable() => Err(machine.instantiation_error()),
            (MetaArgument::Plain, None) => Err(machine.domain_error("meta_argument_specifier", specifier)),
            (argument, _) => Ok(argument),
        };
        machine
            .engine
            .declare_meta(predicate, machine.arguments(head).map(argument).collect::<Result<_, _>>()?);
    }
    Ok(true)
}

fn modules(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut modules = machine.engine.database.modules();
    modules.retain(|module| !machine.name(module.name).starts_with('$'));
    let names: Vec<Cell> = modules.iter().map(|module| module.name.cell()).collect();
    Ok(machine.unify(terms[0], machine.list(&names)))
}

/// A module's name, or `library(Name)` for a library that one of the program's may be hiding.
fn expect_module(machine: &Machine, term: Cell) -> Result<Stable<Module>, Signal> {
    if term.arity() != 1 {
        return Ok(machine.engine.module(machine.expect_atom(term)?));
    }
    let library = Library::with_module(machine.name(machine.expect_atom(term.raw_argument(0))?));
    library
        .map(|library| machine.engine.library_module(library))
        .ok_or_else(|| machine.existence_error("source_sink", term))
}

fn exports(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let module = expect_module(machine, terms[0])?;
    let functors = match module.library {
        Some(library) => {
            library.exports.iter().map(|(name, arity)| Functor::new(machine.intern(name), *arity)).collect()
        }
        None => module.exports.lock().clone(),
    };
    let indicators =
        machine.partial_list(functors.into_iter().map(|functor| machine.indicator(functor)), Cell::NIL);
    Ok(machine.unify(terms[1], indicators))
}

/// `'$import'(Into, From, Indicator, Alias)`. Fails if the importer has its own definition.
fn import(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (importer, exporter) = (expect_module(machine, terms[0])?, expect_module(machine, terms[1])?);
    let (_, functor) = machine.expect_indicator(terms[2], exporter)?;
    let alias = Functor::new(machine.expect_atom(terms[3])?, functor.arity());
    let engine = &machine.engine;
    if let Some(library) = exporter.library {
        // Autoloading finds the same predicate, and reads the library only if it is called.
        let autoloaded = Library::exporting(machine.name(functor.name()), functor.arity());
        if alias == functor && autoloaded.is_some_and(|found| std::ptr::eq(found, library)) {
            return Ok(true);
        }
    }
    let (entry, exported) =
        (machine.entry_to_define(importer, alias)?, machine.entry_to_define(exporter, functor)?);
    if entry == exported || entry.is(Declared::DEFINED) {
        return Ok(entry == exported.behind_imports() || !exporter.is_user());
    }
    let rival = entry.behind_imports();
    if rival != entry && rival != exported.behind_imports() || engine.is_protected(entry) {
        let action = machine.term("import_into", &[terms[0]]);
        let formal = machine
            .term("permission_error", &[action, machine.atom("procedure"), machine.indicator_of(exported)]);
        let cause = machine
            .term("already_from", &[if rival == entry { Atom::SYSTEM } else { rival.module.name }.cell()]);
        let context = machine.compound(Atom::CONTEXT, &[machine.variable(), cause]);
        return Err(Signal::Throw(machine.compound(Atom::ERROR, &[formal, context])));
    }
    engine.import(entry, exported);
    Ok(true)
}

/// `'$library'(Path, Module, Operators)`, where the path is such as `lists` or `dcg/basics`.
fn library(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let file = machine.path_text(terms[0])?.replace('/', "_");
    let file = file.strip_suffix(".pl").unwrap_or(&file);
    let Some(library) = Library::all().iter().find(|library| !library.is_system && library.file == file)
    else {
        return Ok(false);
    };
    let operators = library.operators.iter().map(|(priority, specifier, name)| {
        machine.term(
            "op",
            &[Cell::small((*priority).into()), machine.atom(specifier.name()), machine.atom(name)],
        )
    });
    let operators = machine.partial_list(operators, Cell::NIL);
    Ok(machine.unify(terms[1], machine.atom(&library.module)) && machine.unify(terms[2], operators))
}
