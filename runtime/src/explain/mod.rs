//! What the engine will do with a predicate's clauses, told in plain words.
//!
//! Each clause is compiled as for a run, and the plans of its real call sites are read. Only what
//! a run would learn from the values of variables is estimated, in `usage.rs`.

mod chances;
mod compiled;
mod effects;
mod findings;
mod loops;
mod model;
mod name;
mod outline;
mod source;
mod usage;
mod words;

pub use model::{ClauseGraph, Edge, Explanation, Finding, Goal, Verdict};
pub(crate) use name::Name;

use crate::compile::TooLarge;
use crate::database::{Declared, Predicate, Target};
use crate::engine::{Engine, Runtime};
use crate::stable::Stable;
use crate::term::Functor;
use andiron_frontend::{Node, NodeId, ReadOptions, Tree, parse_term};
use compiled::Compiled;
use source::Sources;
use words::{count, listed};

const MOST_RULES: usize = 1000;

/// Why a predicate cannot be explained. `Display` gives a message in English.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExplainError(String);

impl std::fmt::Display for ExplainError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for ExplainError {}

/// The module, name and arity in `Module:Name/Arity`, `Name/Arity` or `Name//Arity`.
fn indicator(tree: &Tree, node: NodeId) -> Option<(Option<&str>, &str, usize)> {
    let atom = |node| if let Node::Atom(name) = tree.node(node) { Some(name) } else { None };
    match tree.node(node) {
        Node::Compound(":", &[module, inner]) => {
            let Node::Compound("/" | "//", _) = tree.node(inner) else { return None };
            indicator(tree, inner).and_then(|(_, name, arity)| Some((Some(atom(module)?), name, arity)))
        }
        Node::Compound(slash @ ("/" | "//"), &[name, arity]) => {
            let Node::Integer(arity) = tree.node(arity) else { return None };
            let arity = usize::from(u16::try_from(arity).ok()?) + if slash == "//" { 2 } else { 0 };
            match tree.node(name) {
                Node::Compound(":", &[module, name]) => Some((Some(atom(module)?), atom(name)?, arity)),
                _ => Some((None, atom(name)?, arity)),
            }
        }
        _ => None,
    }
}

impl Runtime {
    pub fn explain(&self, text: &str) -> Result<Explanation, ExplainError> {
        let (engine, tree) =
            (&*self.engine, parse_term(text, &self.syntax().operators, &ReadOptions::default()).ok());
        let _held = engine.hold_atoms();
        let Some((module, name, arity)) = tree.as_ref().and_then(|tree| indicator(tree, tree.root())) else {
            let has_name = |predicate: &Predicate| engine.atoms.name(predicate.functor.name()) == text;
            return Err(ExplainError(format!(
                "expected NAME/ARITY, such as append/3, but found {text:?}{}",
                engine.suggestions(has_name)
            )));
        };
        let functor = Functor::new(engine.atoms.intern(name), arity);
        let context = module.map_or(engine.database.user(), |name| engine.module(engine.atoms.intern(name)));
        let shown = Name::new(context, functor).shown(engine).to_string();
        // A module's private predicate needs no qualifier if it is the only one of its name.
        let private = || match engine.own_predicates(|predicate| predicate.functor == functor)[..] {
            [only] if module.is_none() => Some(Target::Defined(only)),
            _ => None,
        };
        match engine.resolve(context, functor).or_else(private) {
            Some(Target::Defined(predicate))
                if !predicate.module.is_system() && !predicate.is(Declared::HOST) =>
            {
                Ok(engine.explain(predicate))
            }
            Some(_) => Err(ExplainError(format!("{shown} is built in, so it has no clauses to explain"))),
            None => {
                let is_like = |predicate: &Predicate| {
                    let (other, tolerance) =
                        (engine.atoms.name(predicate.functor.name()), (name.len() / 3).min(2));
                    other.len().abs_diff(name.len()) <= tolerance
                        && strsim::osa_distance(other, name) <= tolerance
                };
                let module = module.map_or(String::new(), |module| format!(" in module {module:?}"));
                Err(ExplainError(format!("unknown predicate {shown}{module}{}", engine.suggestions(is_like))))
            }
        }
    }
}

impl Engine {
    fn own_predicates(&self, is_wanted: impl Fn(&Predicate) -> bool) -> Vec<Stable<Predicate>> {
        let mut all = self.database.predicates();
        all.retain(|entry| entry.module.is_user() && entry.is(Declared::DEFINED) && is_wanted(entry));
        all
    }

    fn suggestions(&self, is_wanted: impl Fn(&Predicate) -> bool) -> String {
        let shown = |predicate| Name::of(predicate).shown(self).to_string();
        let mut names: Vec<String> = self.own_predicates(is_wanted).into_iter().map(shown).collect();
        names.sort();
        if names.is_empty() { String::new() } else { format!("; the program defines {}", listed(&names)) }
    }

    fn explain(&self, predicate: Stable<Predicate>) -> Explanation {
        let stored = predicate.clauses.snapshot();
        let rules: Vec<_> = (1..).zip(&stored).filter(|(_, clause)| clause.is_rule()).collect();
        let (mut notes, mut clauses, mut sources) = (Vec::new(), Vec::new(), Sources::new(self));
        if predicate.is(Declared::DYNAMIC) && !rules.is_empty() {
            notes.push(
                "It is dynamic, so its clauses are compiled as shown only after running unchanged for a while."
                    .into(),
            );
        }
        if rules.len() > MOST_RULES {
            notes.push(format!("Only the first {MOST_RULES} rules are shown."));
        }
        for &(number, clause) in rules.iter().take(MOST_RULES) {
            match Compiled::new(self, predicate, clause) {
                Ok(compiled) => clauses.push(findings::explain_clause(&compiled, number, &mut sources)),
                Err(TooLarge(limit)) => notes.push(format!("Clause {number} exceeds the limit {limit}.")),
            }
        }
        let summary = match (rules.len(), stored.len() - rules.len()) {
            (0, 0) => "no clauses".into(),
            (0, facts) => format!("{}, and no goals to run", count(facts, "fact")),
            (rules, 0) => count(rules, "rule"),
            (rules, facts) => format!("{} and {}", count(rules, "rule"), count(facts, "fact")),
        };
        Explanation { predicate: Name::of(predicate).shown(self).to_string(), summary, notes, clauses }
    }
}
