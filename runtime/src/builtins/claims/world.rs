//! An engine to try goals in, and fingerprints of its resources.

use crate::database::Declared;
use crate::machine::Machine;
use crate::term::Cell;
use crate::{Backtracking, Options, Runtime, Sink, Source, Step};
use andiron_dataflow::Resources;
use andiron_frontend::{Operators, ReadOptions, parse_term};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::{fs, io};

/// No narrow claim may write the seed, so a built-in that calls `bait` gives itself away.
const PROGRAM: &str = "
    assertz((bait :- set_random(seed(2)))), assertz((portray(_) :- bait, fail)),
    assertz(fact(1)), assertz(fact(2)), assertz((rule :- fact(_))), nb_setval(key, f(a)), flag(key, _, 5),
    open('FOLDER/log', write, _, [alias(log)]), open('FOLDER/bytes', write, _, [alias(bytes), type(binary)])";

/// Some built-ins have no last answer.
const MOST_ANSWERS: usize = 6;

#[rustfmt::skip]
const NAMES: [(Resources, &str); Resources::COUNT as usize] = [
    (Resources::PROGRAM, "PROGRAM"), (Resources::CLAUSES, "CLAUSES"), (Resources::MODULES, "MODULES"),
    (Resources::OPERATORS, "OPERATORS"), (Resources::FLAGS, "FLAGS"), (Resources::SEED, "SEED"),
    (Resources::RANDOM, "RANDOM"), (Resources::GLOBALS, "GLOBALS"), (Resources::STREAMS, "STREAMS"),
    (Resources::FILES, "FILES"), (Resources::CLOCK, "CLOCK"), (Resources::TERMS, "TERMS"),
    (Resources::ADDRESSES, "ADDRESSES"),
];

pub fn names(resources: Resources) -> String {
    NAMES
        .iter()
        .filter(|entry| resources.contains(entry.0))
        .map(|entry| entry.1)
        .collect::<Vec<_>>()
        .join("+")
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Exhausted,
    /// With the hash of the ball.
    Raised(u64),
    CutShort,
}

pub struct Run {
    /// A hash of each answer that unifies with the instance.
    pub answers: Vec<u64>,
    pub end: End,
    pub was_leftmost: bool,
    pub overwrote_terms: bool,
}

/// A number for each of some resources, which changes when the resource does.
pub struct Fingerprints(Vec<(Resources, u64)>);

impl Fingerprints {
    pub fn changed_since(&self, before: &Fingerprints) -> Resources {
        let changed = self.0.iter().zip(&before.0).filter(|(now, then)| now != then);
        changed.fold(Resources::NONE, |all, (now, _)| all | now.0)
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn hash_unordered(items: impl IntoIterator<Item = impl Hash>) -> u64 {
    items.into_iter().map(hash).fold(0, u64::wrapping_add)
}

/// Equal cyclic terms may be laid out differently, so they all count as one.
fn hash_term(machine: &Machine, term: Cell) -> u64 {
    if machine.is_acyclic(term) { machine.variant_hash(term) } else { 0 }
}

pub fn versions(machine: &Machine) -> Fingerprints {
    let versioned = NAMES.iter().filter(|entry| crate::versions::VERSIONED.contains(entry.0));
    Fingerprints(versioned.map(|entry| (entry.0, machine.engine.versions.of(entry.0))).collect())
}

/// What the versions stand for. Libraries are left out, since loading one is no change.
pub fn versioned_state(machine: &Machine) -> Fingerprints {
    let (engine, flags) = (&machine.engine, &machine.engine.flags);
    let mut predicates = engine.database.predicates();
    predicates.retain(|predicate| predicate.module.is_user());
    let mut modules = engine.database.modules();
    modules.retain(|module| module.is_user());
    let meanings = predicates.iter().filter_map(|predicate| {
        let declared = [Declared::DEFINED, Declared::DYNAMIC].map(|flag| predicate.is(flag));
        let import = predicate.imported_from().map(|source| source.module).filter(|module| module.is_user());
        let meta = format!("{:?}", predicate.meta_arguments());
        let meaning = (declared, predicate.clauses.rule_count(), import.map(|module| module.name), meta);
        (declared[0] || import.is_some()).then_some((predicate.module.name, predicate.functor, meaning))
    });
    let clauses = predicates.iter().flat_map(|predicate| predicate.clauses.snapshot());
    let operators = engine.operators.read().clone();
    let operators =
        operators.iter().map(|(name, operator)| (name, operator.priority, operator.specifier.name()));
    let settings = (
        (flags.is_iso(), flags.unknown() as u8, flags.conversions.lock().clone()),
        hash_unordered(flags.changed.lock().values().map(Arc::as_ptr)),
        format!("{:?}", engine.read_options.read()),
    );
    Fingerprints(vec![
        (Resources::PROGRAM, hash_unordered(meanings)),
        (Resources::CLAUSES, hash_unordered(clauses.map(|clause| Arc::as_ptr(&clause)))),
        (Resources::MODULES, hash_unordered(modules.iter().map(|module| module.name))),
        (Resources::OPERATORS, hash_unordered(operators)),
        (Resources::FLAGS, hash(settings)),
        (Resources::SEED, engine.globals.random.is_seeded().into()),
    ])
}

pub struct World {
    runtime: Runtime,
    folder: PathBuf,
    /// Variables made before each goal, to move it on the heap.
    pub padding: usize,
}

impl World {
    pub fn new() -> World {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("andiron-claims-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = std::env::temp_dir().join(name);
        fs::create_dir_all(&folder).unwrap();
        let runtime = Runtime::new(Options {
            threads: 1,
            backtracking: Backtracking::Chronological,
            jit: false,
            memory_limit: 64 << 20,
            input: Some(Source::new(io::empty())),
            output: Some(Sink::new(io::sink())),
            error: Some(Sink::new(io::sink())),
            ..Options::default()
        });
        let world = World { runtime, folder, padding: 0 };
        world.prove(PROGRAM);
        world
    }

    /// Runs a goal that must succeed, in which `FOLDER` is this world's own.
    pub fn prove(&self, goal: &str) {
        let goal = format!("({}) -> true", self.located(goal));
        assert!(!self.run(&goal, "_", |_| ()).answers.is_empty(), "{goal}");
    }

    pub fn located(&self, goal: &str) -> String {
        goal.replace("FOLDER", &self.folder.to_string_lossy().replace('\\', "/"))
    }

    /// Leaves no room for another operator name.
    pub fn fill_operator_table(&self) {
        self.runtime.engine.flags.operator_bytes.store(isize::MAX / 2, Ordering::Relaxed);
    }

    /// Turns on ISO's checks, without unlinking the built-ins that ISO does not have.
    pub fn be_strict(&self) {
        self.runtime.engine.flags.set_iso(true);
    }

    /// Runs a goal, and unifies each answer with an instance. `observe` sees the machine before the
    /// call, at each answer and at the end.
    pub fn run(&self, goal: &str, instance: &str, mut observe: impl FnMut(&Machine)) -> Run {
        static SYNTAX: LazyLock<(Operators, ReadOptions)> = LazyLock::new(Default::default);
        // An uncaught error would reset the machine, and its footprint with it.
        let text = format!("catch(({goal}), _, true)-({instance})");
        let tree = parse_term(&text, &SYNTAX.0, &SYNTAX.1).unwrap_or_else(|error| panic!("{text}: {error}"));
        let mut unforeseen = 0;
        let build = |machine: &mut Machine| {
            (0..self.padding).for_each(|_| _ = machine.variable());
            let pair = machine.term_from_tree(&tree).0;
            unforeseen = machine.footprint.unforeseen();
            observe(machine);
            Ok((pair.raw_argument(0), pair))
        };
        let mut query = self.runtime.start(&Default::default(), build).unwrap();
        let mut run =
            Run { answers: Vec::new(), end: End::CutShort, was_leftmost: false, overwrote_terms: false };
        for _ in 0..MOST_ANSWERS {
            let step = query.advance();
            let (machine, term) = query.answer().unwrap();
            run.was_leftmost |= machine.footprint.unforeseen() != unforeseen;
            observe(machine);
            if !matches!(step, Step::Answer) {
                assert!(matches!(step, Step::Exhausted), "{text}");
                return Run { end: End::Exhausted, ..run };
            }
            let (call, instance) = (machine.argument(term, 0), machine.argument(term, 1));
            let (goal, ball) = (machine.argument(call, 0), machine.argument(call, 1));
            if !ball.is_variable() {
                return Run { end: End::Raised(hash_term(machine, ball)), ..run };
            }
            let has_attributes = machine.has_attributes;
            let answer = query.machine_mut().unwrap().tentatively(|machine| {
                (!has_attributes && machine.unify(goal, instance)).then(|| hash_term(machine, goal))
            });
            // Binding alone leaves a goal unifiable with what it was.
            run.overwrote_terms |= answer.is_none();
            run.answers.extend(answer.or(has_attributes.then_some(0)));
        }
        run
    }

    /// The versions, and the real state of what has none.
    pub fn state(&self, machine: &Machine) -> Fingerprints {
        let engine = &machine.engine;
        let mut globals = Vec::new();
        engine.globals.for_each_record(|record| globals.push(hash_term(machine, machine.recall(record))));
        // Reading a global variable brings its value to the heap, which is no change.
        let held = machine.globals.values().filter(|&&holder| holder.raw_argument(0) != holder);
        let held = held.map(|&holder| hash_term(machine, machine.argument(holder, 0)));
        globals.extend(held.filter(|value| !globals.contains(value)).collect::<Vec<_>>());
        let streams = engine.streams.all().into_iter().map(|stream| {
            (stream.number, stream.position().bytes, stream.is_binary(), engine.streams.aliases_of(&stream))
        });
        let current = (machine.current_input().number, machine.current_output().number);
        let files = fs::read_dir(&self.folder).unwrap().map(Result::unwrap);
        let files = files.map(|file| (file.file_name(), file.metadata().unwrap().len()));
        let mut state = versions(machine);
        // That version also advances when a first call loads a library.
        state.0.retain(|entry| entry.0 != Resources::CLAUSES);
        let own = engine.database.predicates().into_iter().filter(|predicate| predicate.module.is_user());
        let clauses = own.flat_map(|predicate| predicate.clauses.snapshot());
        state.0.extend([
            (Resources::CLAUSES, hash_unordered(clauses.map(|clause| Arc::as_ptr(&clause)))),
            (Resources::RANDOM, engine.globals.random.state()),
            (Resources::GLOBALS, hash_unordered(globals)),
            (Resources::STREAMS, hash((hash_unordered(streams), current))),
            (Resources::FILES, hash((hash_unordered(files), &*engine.environment.0.lock()))),
        ]);
        state
    }
}

impl Drop for World {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.folder);
    }
}
