//! What a goal's effect is, and where the program asks for it.

use super::Name;
use super::outline::Node;
use super::source::Sources;
use super::usage::is_construct;
use crate::builtins::{self, Builtin};
use crate::compile::Rule;
use crate::database::{Module, Target};
use crate::engine::Engine;
use crate::stable::Stable;
use crate::term::{Cell, Functor};
use andiron_dataflow::Traits;
use std::sync::Arc;

pub struct Effect {
    /// Such as `line 12 writes output (format/2)`.
    pub text: String,
    /// The analysis could not see what is called, so there may be no effect at all.
    pub is_doubtful: bool,
}

const UNKNOWN_GOAL: &str = "calls a goal that is known only at run time";

fn deed(builtin: &Builtin) -> &'static str {
    let is_inside = |topic: &&(&str, &[Builtin])| topic.1.iter().any(|other| other.name == builtin.name);
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| builtin.name.starts_with(prefix));
    match builtins::topics().iter().find(is_inside).map_or("", |topic| topic.0) {
        _ if builtin.name == "throw" => "throws an exception",
        _ if !builtin.is_effect() => "draws a random number or reads the clock",
        _ if matches!(builtin.name, "$call_host" | "$new_generator") => "calls the host program",
        _ if builtin.name == "halt" => "ends the program",
        _ if builtin.name.ends_with("setarg") => "changes a term in place",
        "Reading and writing characters" if starts(&["put", "nl", "tab"]) => "writes output",
        "Reading and writing characters" | "Reading terms" => "reads input",
        "Writing terms" | "Formatted output" | "Capturing output" => "writes output",
        "Opening streams" | "Properties of streams" => "uses a stream",
        "The database" => "changes the database",
        "Inspecting the program" | "Modules" => "inspects the program",
        "Global variables" => "uses a global variable",
        "Attributed variables" => "changes an attribute",
        "Operators" | "Flags" => "uses a flag or an operator",
        "Files" => "uses the file system",
        "Time and statistics" | "Dates" => "uses the clock",
        "Loading" => "loads code",
        _ => "has a side effect",
    }
}

fn deed_of(engine: &Engine, (goal, extra, module): (Cell, usize, Stable<Module>)) -> &'static str {
    let Some(own) = goal.functor().filter(|&own| own != Functor::QUALIFIED) else { return UNKNOWN_GOAL };
    match engine.resolve(module, Functor::new(own.name(), own.arity() + extra)) {
        Some(Target::Builtin(builtin)) => deed(builtin),
        None => "calls a predicate that is not defined",
        Some(_) if engine.atoms.name(own.name()) == "throw" => "throws an exception",
        Some(_) => UNKNOWN_GOAL,
    }
}

pub fn effect_of(engine: &Engine, rule: &Rule, node: &Node, sources: &mut Sources) -> Option<Effect> {
    let goal = node.own.filter(|&goal| engine.traits_of_goal(goal, node.module).contains(Traits::EFFECT))?;
    let culprit = engine.culprit(goal, &rule.clause, node.module)?;
    let (deed, (written, clause)) = (deed_of(engine, culprit.effect), &culprit.written);
    let is_here = Arc::ptr_eq(clause, &rule.clause);
    let (extra, through) =
        if culprit.effect.0 == *written { (culprit.effect.1, "") } else { (0, "through ") };
    let name = |functor| Name::new(node.module, functor).shown(engine).to_string();
    let is_recursive = |&functor: &Functor| rule.clause.head().has_functor(functor);
    let called = written.functor().filter(|own| !is_construct(*written) && !is_recursive(own));
    let called =
        called.map(|own| format!(" ({through}{})", name(Functor::new(own.name(), own.arity() + extra))));
    let line = match node.line {
        line if is_here && *written == goal => line,
        line => sources
            .written(clause, node.module)
            .line(*written, line.filter(|_| is_here).unwrap_or(clause.line)),
    };
    let place = match (line, sources.place(clause)) {
        (Some(line), Some((file, _))) if clause.file != rule.clause.file => format!("line {line} of {file}"),
        (Some(line), _) => format!("line {line}"),
        _ if is_here => "this clause".into(),
        _ => format!("a clause of {}", clause.head().functor().map(name).unwrap_or_default()),
    };
    let text = format!("{place} {deed}{}", called.unwrap_or_default());
    Some(Effect { text, is_doubtful: deed == UNKNOWN_GOAL })
}
