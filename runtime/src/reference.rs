//! The predicate reference, made from the declarations of the built-ins and the `%!` lines of the
//! libraries.

use crate::arithmetic::evaluables;
use crate::builtins::topics;
use crate::database::Library;

const INTRODUCTION: &str = "\
# Predicates

Every predicate here is available with no import. A program's own definition overrides any that
is not part of ISO Prolog. `call/N` calls a closure with further arguments, for any N. The
directives `module/2`, `include/1`, `encoding/1`, `if/1`, `elif/1`, `else/0` and `endif/0` are in
[the command's page](command.md#loading).

An argument marked `+` is an input, `-` an output, `?` either, and `:` a goal or another term that
needs its module.

This page is generated from the declarations: `UPDATE_EXPECTED=1 cargo test --test reference`.
";

/// The text of `docs/predicates.md`.
pub fn predicate_reference() -> String {
    let mut page = format!("{INTRODUCTION}\n## Built-ins\n");
    let mut sections: Vec<(String, Vec<(String, &str)>)> = Vec::new();
    for (title, builtins) in topics() {
        let public = builtins.iter().filter(|builtin| !builtin.name.starts_with('$'));
        sections.push((
            title.to_string(),
            public.map(|builtin| (format!("{builtin:?}"), builtin.summary)).collect(),
        ));
    }
    for library in Library::all().iter().filter(|library| library.is_system) {
        let title = title(library);
        match sections.iter_mut().find(|section| section.0 == title) {
            Some(section) => section.1.extend(documented(library)),
            None => sections.push((title, documented(library).collect())),
        }
    }
    page.extend(sections.into_iter().map(|(title, rows)| section(&title, rows)));
    page += "\n## Libraries\n";
    for library in Library::all().iter().filter(|library| !library.is_system) {
        page += &section(
            &format!("library({})", library.file.replace("dcg_", "dcg/")),
            documented(library).collect(),
        );
    }
    let functions = evaluables().map(|(name, arity, summary)| (format!("{name}/{arity}"), summary));
    page + "\n## Functions\n"
        + &section("Evaluated by is/2 and the arithmetic comparisons", functions.collect())
}

/// The topic that a system file belongs to: that of its primitives, if it has any.
fn title(library: &Library) -> String {
    let title = match library.file {
        "attributes" => "Attributed variables",
        "clauses" => "Clause references",
        "clock" => "Time and statistics",
        "depth" => "Control",
        "expand" => "Expansion",
        "globals" => "Global variables",
        "grammar" => "Grammar rules",
        "host" => "The command",
        "integers" => "Arithmetic",
        "load" => "Loading",
        "program" => "Inspecting the program",
        "solutions" => "All solutions",
        "streams" => "Opening streams",
        file => return file[..1].to_uppercase() + &file[1..].replace('_', " "),
    };
    title.into()
}

fn documented(library: &Library) -> impl Iterator<Item = (String, &'static str)> {
    let lines = library.source.lines().filter_map(|line| line.strip_prefix("%! ")?.split_once(": "));
    lines.map(|(usage, summary)| (usage.to_owned(), summary))
}

fn section(title: &str, rows: Vec<(String, &str)>) -> String {
    let row = |(usage, summary): &(String, &str)| {
        format!("| `{}` | {} |\n", usage.replace('|', "\\|"), summary.replace('|', "\\|"))
    };
    let rows: String = rows.iter().map(row).collect();
    if rows.is_empty() {
        rows
    } else {
        format!("\n### {title}\n\n| Name | What it does |\n|---|---|\n{rows}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::database::{Declared, MetaArgument, Module, Target};
    use crate::engine::{Engine, Options, Runtime};
    use crate::stable::Stable;
    use crate::term::{Atom, Cell, Functor};

    /// The goals and closures of a body that lead nowhere. Hooks in other modules are optional.
    fn undefined_goals(engine: &Engine, module: Stable<Module>, body: Cell) -> Vec<Functor> {
        let (mut undefined, mut pending) = (Vec::new(), vec![(body, 0)]);
        while let Some((goal, extra)) = pending.pop() {
            let Some(own) =
                goal.functor().filter(|&own| own != Functor::QUALIFIED && own.name() != Atom::CUT_TO)
            else {
                continue;
            };
            let functor = Functor::new(own.name(), own.arity() + extra);
            match engine.resolve(module, functor) {
                None => undefined.push(functor),
                Some(Target::Defined(callee)) => {
                    for (index, argument) in callee.meta_arguments().into_iter().enumerate().take(own.arity())
                    {
                        match argument {
                            MetaArgument::Closure(extra) => {
                                pending.push((goal.raw_argument(index).follow(), extra.into()))
                            }
                            MetaArgument::Quantified => pending.push((goal.raw_argument(index).follow(), 0)),
                            _ => {}
                        }
                    }
                }
                Some(_) => {}
            }
        }
        undefined
    }

    #[test]
    fn every_library_loads_and_calls_only_what_is_defined() {
        let (engine, mut faults) = (Runtime::new(Options::default()).engine, Vec::new());
        for library in Library::all() {
            let module = engine.library_module(library);
            engine.load_library(module);
            let mut undefined = module.exports.lock().clone();
            undefined.retain(|&export| engine.resolve(module, export).is_none());
            for predicate in engine.database.predicates() {
                if predicate.module == module && predicate.is(Declared::DEFINED) {
                    assert!(
                        engine.link(predicate).is_ok(),
                        "{} has a clause too large to compile",
                        library.file
                    );
                    for clause in predicate.clauses.snapshot() {
                        undefined.extend(undefined_goals(
                            &engine,
                            module,
                            clause.head_and_body(clause.record.root(), Cell::follow).1,
                        ));
                    }
                }
            }
            faults.extend(undefined.iter().map(|functor| {
                format!("{}: {}/{}", library.file, engine.atoms.name(functor.name()), functor.arity())
            }));
        }
        assert!(faults.is_empty(), "undefined: {faults:#?}");
    }

    #[test]
    fn every_public_predicate_is_documented_and_provided_once() {
        let mut faults = Vec::new();
        for library in Library::all() {
            for (name, arity) in library.exports.iter().filter(|export| !export.0.starts_with('$')) {
                let names_it = |usage: &str| usage.trim_start_matches('\'').starts_with(name.as_str());
                if !documented(library).any(|(usage, _)| names_it(&usage)) {
                    faults.push(format!("{}: {name}/{arity} has no `%!` line", library.file));
                }
                let is_first =
                    Library::exporting(name, *arity).is_some_and(|first| std::ptr::eq(first, library));
                if !is_first || crate::builtins::find(name, *arity).is_some() {
                    faults.push(format!("{}: {name}/{arity} is hidden by another", library.file));
                }
            }
        }
        assert!(faults.is_empty(), "{faults:#?}");
    }
}
