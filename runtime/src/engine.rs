//! What the machines of one Prolog system share.

use crate::builtins::{Clock, Globals};
use crate::compile::Shapes;
use crate::database::Database;
use crate::flags::Flags;
use crate::heap::{AddressSpace, AtomSweeps, container_memory_limit};
use crate::host::{Crew, Defined, Gate, Lanes, Tallies};
use crate::load::Files;
use crate::machine::{Counters, Runner, Stragglers};
use crate::parallel::Spares;
use crate::streams::{Sink, Source, Streams};
use crate::term::AtomTable;
use crate::versions::Versions;
use andiron_frontend::{Operators, ReadOptions};
use andiron_scheduler::Pool;
use parking_lot::{Mutex, RwLock};
use std::sync::Arc;

/// How a failure finds the choice to revise.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Backtracking {
    /// Jump to the cause. An endless loop or an uncaught error in futile search may be skipped.
    #[default]
    Intelligent,
    /// Always revise the newest choice.
    Chronological,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub threads: usize,
    pub backtracking: Backtracking,
    /// Use frames and forks at every chance, to test them on small programs.
    pub eager: bool,
    /// Fork at a steady beat, whether or not a worker is idle, to measure the critical path.
    pub measures: bool,
    /// Compile hot code to native code, where the build, the processor and the system allow it.
    pub jit: bool,
    /// Run the workers in turns on the calling thread, in an order that this seed decides.
    pub simulation: Option<u64>,
    pub iso: bool,
    /// Refuse files, the environment, `halt` and the process's standard input.
    pub sandbox: bool,
    /// Bytes of heap, stack and trail for one query.
    pub memory_limit: usize,
    /// The value of the flag `argv`.
    pub argv: Vec<String>,
    /// In place of the process's standard input.
    pub input: Option<Source>,
    /// In place of the process's standard output.
    pub output: Option<Sink>,
    /// In place of the process's standard error.
    pub error: Option<Sink>,
    /// Those three lead to the process's own streams, which may be terminals.
    pub is_console: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            threads: andiron_scheduler::cores(),
            backtracking: Backtracking::default(),
            eager: false,
            measures: false,
            jit: true,
            simulation: None,
            iso: false,
            sandbox: false,
            memory_limit: 2 << 30,
            argv: Vec::new(),
            input: None,
            output: None,
            error: None,
            is_console: false,
        }
    }
}

impl Options {
    /// How many of the threads can run at once.
    pub(crate) fn running_threads(&self) -> usize {
        self.threads.min(andiron_scheduler::cores())
    }
}

pub struct Engine {
    pub options: Options,
    pub atoms: AtomTable,
    pub atom_sweeps: AtomSweeps,
    pub database: Database,
    pub versions: Versions,
    pub shapes: Shapes,
    pub clock: Clock,
    pub environment: crate::builtins::Environment,
    pub sampler: crate::host::Sampler,
    pub flags: Flags,
    pub streams: Streams,
    pub globals: Globals,
    pub files: Mutex<Files>,
    /// Replaced whole on a change, so that a reader can keep the table that it began with.
    pub operators: RwLock<Arc<Operators>>,
    pub read_options: RwLock<Arc<ReadOptions>>,
    pub native: crate::native::Compiler,
    /// For machines with attributed variables. Only its code looks for woken goals.
    pub waking_native: crate::native::Compiler,
    pub spares: Spares,
    pub stragglers: Stragglers,
    pub tallies: Tallies,
    pub gate: Gate,
    pub host_predicates: boxcar::Vec<Defined>,
    pub crew: Crew,
}

/// An engine and its worker threads. Machines hold only the engine, so the last `Runtime` to be
/// dropped stops the threads.
#[derive(Clone)]
pub struct Runtime {
    pub(crate) lanes: Arc<Lanes>,
    pub(crate) engine: Arc<Engine>,
    pub(crate) pool: Arc<Pool<Runner>>,
}

impl Runtime {
    pub fn new(mut options: Options) -> Runtime {
        let space = AddressSpace::of_process();
        options.threads = options.threads.clamp(1, space.threads());
        options.memory_limit = options.memory_limit.min(container_memory_limit());
        let threads = options.threads;
        // Under `eager` the extra threads are the point: they vary the schedule.
        options.simulation.into_iter().for_each(crate::parallel::simulation::start);
        let pool = if options.eager || options.simulation.is_some() {
            Pool::with_cores(threads, threads)
        } else {
            Pool::new(threads)
        };
        let engine = Engine {
            atoms: AtomTable::new(),
            atom_sweeps: AtomSweeps::default(),
            database: Database::new(),
            versions: Versions::default(),
            shapes: Shapes::default(),
            globals: Globals::default(),
            files: Mutex::default(),
            clock: Clock::default(),
            environment: Default::default(),
            sampler: Default::default(),
            flags: Flags::new(options.iso),
            streams: Streams::new(&options),
            operators: RwLock::new(Arc::new(if options.iso {
                Operators::iso()
            } else {
                Operators::standard()
            })),
            read_options: RwLock::new(Arc::new(if options.iso {
                ReadOptions::iso()
            } else {
                ReadOptions::default()
            })),
            native: Default::default(),
            waking_native: crate::native::Compiler::waking(),
            spares: Spares::new(options.memory_limit, space),
            stragglers: Stragglers::default(),
            tallies: Tallies::default(),
            gate: Gate::default(),
            host_predicates: boxcar::Vec::new(),
            crew: Crew::new(options.running_threads()),
            options,
        };
        Runtime { lanes: Arc::default(), engine: Arc::new(engine), pool: Arc::new(pool) }
    }

    /// The work of all queries so far, up to the last time that each paused.
    pub fn counters(&self) -> Counters {
        self.engine.tallies.counters()
    }
}

impl Engine {
    /// Runs a query's rayon work on this engine's share of the cores, or else does nothing and returns
    /// `None`. A thread of another rayon pool would take up that pool's jobs while it waited.
    pub fn in_parallel<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Option<T> {
        rayon::current_thread_index().is_none().then(|| self.crew.try_run(work))?
    }
}
