//! Frames and the pool together: nested random clauses on real threads, against nested loops.

mod support;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use andiron_scheduler::{Arrival, Context, Ending, Frame, Job, Order, Pause, Pool};
use fastrand::Rng;
use support::{Clause, mix, nested_loops};

/// A clause, some of whose literals call further clauses.
struct Goal {
    clause: Clause,
    depth: usize,
}

impl Goal {
    fn length(&self) -> usize {
        self.clause.generators.len()
    }

    fn callee(&self, literal: usize, values: &[u64]) -> Option<Self> {
        let call = self.clause.call(literal, values);
        let depth = self.depth.checked_sub(1).filter(|_| call.is_multiple_of(3))?;
        Some(Self { clause: Clause::new(call, 2), depth })
    }

    fn expected(&self) -> Vec<Vec<u64>> {
        nested_loops(self.length(), |values| match self.callee(values.len(), values) {
            Some(callee) => callee.expected().iter().map(|answer| digest(answer)).collect(),
            None => self.clause.table(values.len(), values),
        })
    }
}

fn digest(answer: &[u64]) -> u64 {
    mix(0, answer.iter().copied()) % 3
}

#[derive(Default)]
struct Tally {
    adopted: AtomicUsize,
    thief_orders: AtomicUsize,
}

#[derive(Clone)]
struct Settings {
    rng: Rng,
    /// The owner runs its thieves itself, so that one thread covers their paths.
    inline: bool,
    tally: Arc<Tally>,
}

/// Each run gives the next answer.
enum Solver {
    Table { rest: std::vec::IntoIter<u64>, value: u64, stop_first: bool },
    Clause(Box<Owner>),
}

impl Solver {
    fn value(&self) -> u64 {
        match self {
            Self::Table { value, .. } => *value,
            Self::Clause(owner) => digest(&owner.values),
        }
    }
}

impl Job for Solver {
    fn run(&mut self, context: &Context<Self>) -> Pause<Self> {
        match self {
            Self::Clause(owner) => owner.run(context),
            Self::Table { stop_first: stop @ true, .. } => {
                *stop = false;
                Pause::Stopped
            }
            Self::Table { rest, value, .. } => {
                // Lets the threads overlap even on a single busy core.
                if rest.len() == 2 {
                    thread::yield_now();
                }
                rest.next().map_or(Pause::Failed, |next| {
                    *value = next;
                    Pause::Answered
                })
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Step {
    Arrive,
    Run,
    Answered,
    Failed,
    NextAnswer,
}

struct Owner {
    frame: Frame<Solver>,
    goal: Goal,
    /// One for each literal that has been started.
    solvers: Vec<Solver>,
    /// One for each literal that is solved.
    values: Vec<u64>,
    step: Step,
    settings: Settings,
}

impl Owner {
    fn start(goal: Goal, settings: Settings) -> Solver {
        let frame = Frame::new(goal.length());
        let (solvers, values) = (Vec::new(), Vec::new());
        Solver::Clause(Box::new(Self { frame, goal, solvers, values, step: Step::Arrive, settings }))
    }

    fn solver(&mut self, literal: usize) -> Solver {
        let rng = self.settings.rng.fork();
        match self.goal.callee(literal, &self.values) {
            Some(callee) => Self::start(callee, Settings { rng, ..self.settings.clone() }),
            None => Solver::Table {
                rest: self.goal.clause.table(literal, &self.values).into_iter(),
                value: 0,
                stop_first: self.settings.rng.u8(..16) == 0,
            },
        }
    }

    fn speculate(&mut self, context: &Context<Solver>) {
        let solved = self.values.len();
        for literal in solved + 1..self.goal.length().min(solved + 8) {
            let generators = self.goal.clause.generators[literal].clone();
            if self.frame.is_offered(literal) {
                if self.settings.rng.u8(..32) == 0 {
                    self.frame.withdraw(literal);
                }
            } else if generators.highest() < Some(solved) && self.settings.rng.bool() {
                let (mut job, decisive) = (self.solver(literal), self.settings.rng.bool());
                if self.settings.inline {
                    let ending = match job.run(context) {
                        Pause::Answered => Ending::Answered,
                        Pause::Failed => Ending::Failed,
                        Pause::Stopped | Pause::Waiting(_) => Ending::Stopped,
                    };
                    self.frame.offer_ended(literal, generators, decisive, job, ending);
                } else {
                    self.frame.offer(context, literal, generators, decisive, job);
                }
            }
        }
    }

    fn run(&mut self, context: &Context<Solver>) -> Pause<Solver> {
        while !context.is_cancelled() && !context.is_wanted() {
            let order = match self.frame.take_order() {
                Some(order) => {
                    self.settings.tally.thief_orders.fetch_add(1, Ordering::Relaxed);
                    order
                }
                None => match self.advance(context) {
                    Ok(Some(order)) => order,
                    Ok(None) => continue,
                    Err(pause) => return pause,
                },
            };
            let Order::Redo(target) = order else {
                return Pause::Failed;
            };
            self.solvers.truncate(target + 1);
            self.values.truncate(target);
            self.step = Step::Run;
        }
        Pause::Stopped
    }

    fn advance(&mut self, context: &Context<Solver>) -> Result<Option<Order>, Pause<Solver>> {
        let literal = self.values.len();
        match self.step {
            Step::Arrive if literal == self.goal.length() => {
                self.step = Step::NextAnswer;
                return Err(Pause::Answered);
            }
            Step::Arrive => {
                let generators = self.goal.clause.generators[literal].clone();
                let (solver, ending) = match self.frame.arrive(literal, generators) {
                    Arrival::Run => (self.solver(literal), Ending::Stopped),
                    Arrival::TakenBack(job) => (job, Ending::Stopped),
                    Arrival::Ended(job, ending) => {
                        self.settings.tally.adopted.fetch_add(1, Ordering::Relaxed);
                        (job, ending)
                    }
                    Arrival::Wait(wait) => return Err(Pause::Waiting(wait)),
                    Arrival::Order(order) => return Ok(Some(order)),
                };
                self.solvers.push(solver);
                self.step = match ending {
                    Ending::Answered => Step::Answered,
                    Ending::Failed => Step::Failed,
                    Ending::Stopped => Step::Run,
                };
                self.speculate(context);
            }
            Step::Run => {
                self.step = match self.solvers[literal].run(context) {
                    Pause::Answered => Step::Answered,
                    Pause::Failed => Step::Failed,
                    pause => return Err(pause),
                };
            }
            Step::Answered => {
                self.values.push(self.solvers[literal].value());
                self.step = Step::Arrive;
                return Ok(self.frame.solved(literal));
            }
            Step::Failed => return Ok(Some(self.frame.failed(literal))),
            Step::NextAnswer => return Ok(Some(self.frame.next_answer())),
        }
        Ok(None)
    }
}

fn check(pool: &Pool<Solver>, inline: bool, seed: u64, tally: &Arc<Tally>) {
    let mut rng = Rng::with_seed(!seed);
    let (length, depth) = if seed.is_multiple_of(100) { (70, 0) } else { (rng.usize(2..7), 2) };
    let goal = Goal { clause: Clause::new(seed, length), depth };
    let expected = goal.expected();
    let mut root = Owner::start(goal, Settings { rng, inline, tally: Arc::clone(tally) });
    let mut found = Vec::new();
    loop {
        let ending;
        (root, ending) = pool.run(root);
        match (ending, &root) {
            (Ending::Answered, Solver::Clause(owner)) => found.push(owner.values.clone()),
            (Ending::Failed, _) => break,
            _ => {}
        }
    }
    assert_eq!(found, expected, "seed {seed}");
}

/// Checks at least `seeds` clauses, and goes on until thieves have had a real part in them.
fn check_many(pool: &Pool<Solver>, inline: bool, first_seed: u64, seeds: u64) {
    let tally = Arc::new(Tally::default());
    for done in 0..1000 * seeds {
        check(pool, inline, first_seed + done, &tally);
        let adopted = tally.adopted.load(Ordering::Relaxed);
        if done >= seeds && adopted >= 200 && tally.thief_orders.load(Ordering::Relaxed) >= 10 {
            assert_eq!(Arc::strong_count(&tally), 1, "a job was not dropped");
            return;
        }
    }
    panic!("hardly anything was stolen");
}

#[test]
fn thieves_run_by_their_owner() {
    check_many(&Pool::new(1), true, 0, 2000);
}

#[test]
fn one_thread_takes_every_offer_back() {
    let (pool, tally) = (Pool::new(1), Arc::default());
    (0..300).for_each(|seed| check(&pool, false, seed, &tally));
    assert_eq!(tally.adopted.load(Ordering::Relaxed), 0);
}

#[test]
fn two_threads() {
    check_many(&Pool::with_cores(2, 2), false, 10_000, 500);
}

#[test]
fn five_threads() {
    check_many(&Pool::with_cores(5, 5), false, 20_000, 500);
}

#[test]
fn three_callers_share_a_pool() {
    let pool = &Pool::with_cores(3, 3);
    thread::scope(|scope| {
        for caller in 3..6 {
            scope.spawn(move || check_many(pool, false, caller * 10_000, 300));
        }
    });
}
