//! Jobs written as closures, and the ways to run them under loom.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use modelled_scheduler::{Arrival, Context, Ending, Frame, Job, LiteralSet, Pause, Pool};

const LITERALS: usize = 4;
/// A longer schedule is taken for a livelock.
const MOST_STEPS: usize = 5000;

/// Explores every schedule with at most `preemptions`, or `LOOM_MAX_PREEMPTIONS` if that is set.
pub fn check(preemptions: usize, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(preemptions);
    builder.max_branches = builder.max_branches.max(MOST_STEPS);
    builder.check(model);
}

pub fn pool(threads: usize) -> Pool<Script> {
    Pool::with_cores(threads, threads)
}

/// Runs a root that must end with an answer, and stops the pool.
pub fn run(threads: usize, root: Script) {
    assert_eq!(pool(threads).run(root).1, Ending::Answered);
}

/// A count that loom does not see, so that observing a job adds no ordering to the model.
#[derive(Clone, Default)]
pub struct Tally(Arc<AtomicUsize>);

impl Tally {
    pub fn add(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    pub fn get(&self) -> usize {
        self.0.load(Ordering::Relaxed)
    }
}

struct CountsDrop(Tally);

impl Drop for CountsDrop {
    fn drop(&mut self) {
        self.0.add();
    }
}

type Setup = dyn FnOnce(&mut Frame<Script>, &Context<Script>) + Send;
type Step = dyn FnMut(&mut Frame<Script>, &Context<Script>) -> Pause<Script> + Send;

pub struct Script {
    pub frame: Box<Frame<Script>>,
    setup: Option<Box<Setup>>,
    step: Box<Step>,
    /// After `frame`, where a real job has its heap.
    dropped: Option<CountsDrop>,
}

impl Script {
    /// A job that calls `step` each time it is run.
    pub fn new(step: impl FnMut(&mut Frame<Self>, &Context<Self>) -> Pause<Self> + Send + 'static) -> Self {
        let frame = Box::new(Frame::new(LITERALS));
        Self { frame, setup: None, step: Box::new(step), dropped: None }
    }

    pub fn answering() -> Self {
        Self::new(|_, _| Pause::Answered)
    }

    pub fn failing() -> Self {
        Self::new(|_, _| Pause::Failed)
    }

    pub fn endless() -> Self {
        Self::new(|_, context| {
            while !context.is_cancelled() && !context.is_wanted() {
                loom::thread::yield_now();
            }
            Pause::Stopped
        })
    }

    /// A job that arrives at `literal`, waiting as often as it must, and examines what it finds.
    pub fn arriving(
        literal: usize,
        generators: LiteralSet,
        mut examine: impl FnMut(&mut Frame<Self>, Arrival<Self>) + Send + 'static,
    ) -> Self {
        Self::new(move |frame, _| match frame.arrive(literal, generators.clone()) {
            Arrival::Wait(wait) => Pause::Waiting(wait),
            arrival => {
                examine(frame, arrival);
                Pause::Answered
            }
        })
    }

    /// Adds something to do once, before the first step.
    pub fn after(mut self, setup: impl FnOnce(&mut Frame<Self>, &Context<Self>) + Send + 'static) -> Self {
        self.setup = Some(Box::new(setup));
        self
    }

    pub fn counting_drop(mut self, drops: &Tally) -> Self {
        self.dropped = Some(CountsDrop(drops.clone()));
        self
    }
}

impl Job for Script {
    fn run(&mut self, context: &Context<Self>) -> Pause<Self> {
        if let Some(setup) = self.setup.take() {
            setup(&mut self.frame, context);
        }
        (self.step)(&mut self.frame, context)
    }
}

pub fn set<const N: usize>(literals: [usize; N]) -> LiteralSet {
    literals.into_iter().collect()
}

/// The owner finds the first answer of a literal that nobody was offered.
pub fn solve(frame: &mut Frame<Script>, literal: usize) {
    assert!(matches!(frame.arrive(literal, set([])), Arrival::Run));
    assert_eq!(frame.solved(literal), None);
}
