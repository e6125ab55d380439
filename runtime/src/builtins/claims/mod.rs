//! Checks what each built-in is declared to read, write and do. A new built-in is checked without
//! being named here; if no sample call of it succeeds, add a row to `samples.rs`.

mod samples;
mod world;

use super::{Builtin, EFFECT, Role, topics};
use crate::versions::VERSIONED;
use andiron_dataflow::{Resources, Traits};
use std::collections::BTreeMap;
use world::{End, Fingerprints, Run, World, names};

/// A goal that changes each resource, but for those that all work is taken to read. Terms are read
/// only through arguments, and addresses are changed by `World::padding`.
const CHANGES: &[(Resources, &str)] = &[
    (Resources::CLAUSES, "retract(fact(1)), assertz(fact(3))"),
    (Resources::MODULES, "elsewhere:true, a:true, later:true"),
    (Resources::OPERATORS, "op(700, xfx, likes), op(0, yfx, +), op(200, fy, [a, f])"),
    (Resources::RANDOM, "_ is random(10)"),
    (Resources::GLOBALS, "nb_setval(key, 1), nb_setval(a, 1), flag(key, _, 6), flag(a, _, 1)"),
    (Resources::STREAMS, "write(a), close(log), open_null_stream(S), set_stream(S, alias(later))"),
    (Resources::FILES, "delete_file('FOLDER/log'), setenv(a, b)"),
    (Resources::CLOCK, "sleep(0.002)"),
    (Resources::ADDRESSES, "true"),
];

/// The first counterexample to each claim.
#[derive(Default)]
struct Faults(BTreeMap<String, String>);

impl Faults {
    fn add(&mut self, fault: String, goal: &str) {
        self.0.entry(fault).or_insert_with(|| goal.into());
    }

    fn assert_none(self) {
        let lines: Vec<_> = self.0.iter().map(|(fault, goal)| format!("{fault}: {goal}")).collect();
        assert!(lines.is_empty(), "\n{}", lines.join("\n"));
    }
}

fn builtins() -> impl Iterator<Item = &'static Builtin> {
    topics().iter().flat_map(|topic| topic.1)
}

/// The built-ins that claim less than `EFFECT`, each with its narrowest claim.
fn claims() -> impl Iterator<Item = (&'static Builtin, Traits)> {
    let claim = |builtin: &'static Builtin| match builtin.role {
        Some(Role::Formats { plain, .. }) => (builtin, plain),
        _ => (builtin, builtin.traits),
    };
    let is_tried = |builtin: &&Builtin| samples::UNTRIED.iter().all(|entry| entry.0 != builtin.name);
    builtins().filter(is_tried).map(claim).filter(|claim| claim.1 != EFFECT)
}

fn without_effects() -> impl Iterator<Item = &'static Builtin> {
    claims().map(|claim| claim.0).filter(|builtin| !builtin.is_effect())
}

/// Runs a goal, and finds all that it changed at any of its answers or at its end.
fn writes_of(world: &World, goal: &str) -> (Run, Resources) {
    let (mut before, mut written) = (None::<Fingerprints>, Resources::NONE);
    let run = world.run(goal, goal, |machine| match &before {
        Some(before) => written = written | world.state(machine).changed_since(before),
        None => before = Some(world.state(machine)),
    });
    let terms = if run.overwrote_terms { Resources::TERMS } else { Resources::NONE };
    (run, written | terms)
}

#[test]
fn only_what_is_declared_is_written() {
    let (mut faults, mut world) = (Faults::default(), World::new());
    for (builtin, traits) in claims() {
        let mut has_succeeded = matches!(builtin.name, "fail" | "false" | "throw" | "$raise");
        let mut all_written = Resources::NONE;
        for goal in samples::goals(builtin) {
            let (run, written) = writes_of(&world, &goal);
            has_succeeded |= !run.answers.is_empty();
            all_written = all_written | written;
            let may_draw = traits.contains(Traits::EVALUATES) && run.was_leftmost;
            let allowed = traits.writes() | if may_draw { Resources::RANDOM } else { Resources::NONE };
            if !allowed.contains(written) {
                faults.add(format!("{builtin:?} writes {}", names(written.without(allowed))), &goal);
            }
            if !written.is_empty() && !traits.contains(Traits::EFFECT) && !run.was_leftmost {
                faults.add(format!("{builtin:?} lets a thief write {}", names(written)), &goal);
            }
        }
        match samples::prepared(builtin) {
            Some(goal) => World::new().prove(goal),
            None if !has_succeeded => faults.add(format!("{builtin:?} never succeeds"), "add a sample"),
            None => {}
        }
        if all_written.intersects(VERSIONED | Resources::GLOBALS) {
            world = World::new();
        }
    }
    faults.assert_none();
}

/// Otherwise the test above could pass by seeing nothing.
#[test]
fn each_kind_of_write_is_seen() {
    let others = [
        (Resources::PROGRAM, "assertz((rule :- fail))"),
        (Resources::FLAGS, "set_prolog_flag(unknown, fail)"),
        (Resources::SEED, "print(a)"),
        (Resources::GLOBALS, "b_setval(key, 1)"),
        (Resources::TERMS, "setarg(1, f(a), b)"),
        (Resources::TERMS, "put_attr(_, a, 1)"),
    ];
    let writable =
        CHANGES.iter().filter(|change| !change.0.intersects(Resources::CLOCK | Resources::ADDRESSES));
    for &(resource, goal) in writable.chain(&others) {
        let world = World::new();
        assert!(writes_of(&world, &world.located(goal)).1.contains(resource), "{goal}");
    }
}

/// Notes each versioned resource that a goal changes without advancing its version.
fn check_versions(world: &World, goal: &str, culprit: &str, faults: &mut Faults) -> Run {
    let mut last = None::<(Fingerprints, Fingerprints)>;
    world.run(goal, "_", |machine| {
        let now = (world::versioned_state(machine), world::versions(machine));
        if let Some(last) = &last {
            let missed = now.0.changed_since(&last.0).without(now.1.changed_since(&last.1));
            if !missed.is_empty() {
                faults.add(format!("{culprit} changes {} unseen", names(missed)), goal);
            }
        }
        last = Some(now);
    })
}

#[test]
fn every_change_advances_a_version() {
    let mut faults = Faults::default();
    // Drawn arguments must not reach the machine's files, or make the test wait.
    let is_safe =
        |builtin: &&Builtin| !builtin.is_outside && !builtin.name.starts_with('$') && builtin.name != "sleep";
    for topic in topics() {
        let mut world = None;
        for builtin in
            topic.1.iter().filter(is_safe).filter(|builtin| builtin.traits.writes().intersects(VERSIONED))
        {
            let world = world.get_or_insert_with(World::new);
            // The written rows come first.
            for goal in samples::goals(builtin).iter().take(100) {
                check_versions(world, goal, &format!("{builtin:?}"), &mut faults);
            }
        }
    }
    faults.assert_none();
}

#[test]
fn loading_advances_versions() {
    let (mut faults, world) = (Faults::default(), World::new());
    let text = ":- module(shapes, [side/1, op(200, xfy, by)]).\n\
        :- set_prolog_flag(double_quotes, atom).\nside(1).\nside(X) :- X = 2.\n";
    std::fs::write(world.located("FOLDER/shapes.pl"), text).unwrap();
    for goal in ["use_module('FOLDER/shapes')", "consult('FOLDER/shapes')", "abolish(shapes:side/1)"] {
        let run = check_versions(&world, &world.located(goal), "loading", &mut faults);
        assert!(!run.answers.is_empty(), "{goal}");
    }
    faults.assert_none();
}

#[test]
fn operators_declared_before_an_error_advance_the_version() {
    let (mut faults, world) = (Faults::default(), World::new());
    world.fill_operator_table();
    let goal = "op(200, xfx, [+, fresh])";
    assert!(matches!(check_versions(&world, goal, "op/3", &mut faults).end, End::Raised(_)));
    world.prove("current_op(200, xfx, +)");
    faults.assert_none();
}

#[test]
fn only_what_is_declared_is_read() {
    let (mut faults, mut world) = (Faults::default(), World::new());
    let goals = |builtin| samples::goals(builtin).into_iter().map(move |goal| (builtin, goal));
    let goals: Vec<(&Builtin, String)> = without_effects().flat_map(goals).collect();
    let run_all =
        |world: &World| goals.iter().map(|goal| world.run(&goal.1, "_", |_| ())).collect::<Vec<_>>();
    let mut before = run_all(&world);
    for &(resource, change) in CHANGES {
        world.prove(change);
        world.padding += usize::from(resource == Resources::ADDRESSES);
        let after = run_all(&world);
        for ((builtin, goal), (old, new)) in goals.iter().zip(before.iter().zip(&after)) {
            // Declaring a resource that has no version protects nothing.
            let is_noted = VERSIONED.contains(resource) && builtin.traits.reads().contains(resource);
            if (&old.answers, old.end) != (&new.answers, new.end) && !is_noted && !old.was_leftmost {
                faults.add(format!("{builtin:?} reads {}", names(resource)), goal);
            }
        }
        before = after;
    }
    faults.assert_none();
}

fn check_logic(world: &World, builtin: &Builtin, faults: &mut Faults) {
    for call in samples::calls(builtin) {
        let goal = call.text();
        let direct = world.run(&goal, "_", |_| ());
        if matches!(direct.end, End::Raised(_)) && !builtin.traits.contains(Traits::RAISES) {
            faults.add(format!("{builtin:?} raises"), &goal);
        }
        // A random number or the time differs from call to call.
        if builtin.traits.contains(Traits::SENSITIVE) || direct.end != End::Exhausted || direct.was_leftmost {
            continue;
        }
        for general in call.generalisations().iter().map(samples::Call::text) {
            let late = world.run(&general, &goal, |_| ());
            let agrees = match late.end {
                End::Exhausted => late.answers == direct.answers,
                End::Raised(_) | End::CutShort => direct.answers.starts_with(&late.answers),
            };
            if !agrees {
                faults.add(format!("{builtin:?} is sensitive"), &format!("{general} against {goal}"));
            }
        }
    }
}

#[test]
fn failures_and_errors_are_as_declared() {
    let (mut faults, world) = (Faults::default(), World::new());
    without_effects().for_each(|builtin| check_logic(&world, builtin, &mut faults));
    world.be_strict();
    without_effects().for_each(|builtin| check_logic(&world, builtin, &mut faults));
    faults.assert_none();
}

#[test]
fn only_narrow_internal_primitives_go_untried() {
    for (name, _reason) in samples::UNTRIED {
        let is_narrow = builtins().any(|builtin| builtin.name == *name && builtin.traits != EFFECT);
        assert!(name.starts_with('$') && is_narrow, "{name}");
    }
}
