//! The scheduler's own costs, with jobs that do no work: a fork that its owner takes back, the
//! delay until a searching worker starts an offer, and the delay until an owner has its thief's job.

use andiron_scheduler::{Arrival, Context, Frame, Job, LiteralSet, Pause, Pool};
use criterion::{Criterion, criterion_group, criterion_main};
use std::hint::spin_loop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

enum Role {
    /// Forks so many times, and takes each offer back.
    Forker(u64),
    Owner(Box<Owner>),
    /// Says that it has started, and runs until it is wanted.
    Thief(Arc<AtomicBool>),
}

/// Has one offer after another stolen, and joins it.
#[derive(Default)]
struct Owner {
    rounds_left: u64,
    /// The frame whose thief it is waiting for, and since when.
    joining: Option<(Frame<Role>, Instant)>,
    stealing_time: Duration,
    joining_time: Duration,
}

fn fork(context: &Context<Role>, has_started: &Arc<AtomicBool>) -> Frame<Role> {
    let mut frame = Frame::new(1);
    frame.offer(context, 0, LiteralSet::new(), false, Role::Thief(has_started.clone()));
    frame
}

impl Owner {
    fn run(&mut self, context: &Context<Role>) -> Pause<Role> {
        loop {
            if let Some((frame, since)) = &mut self.joining {
                match frame.arrive(0, LiteralSet::new()) {
                    Arrival::Wait(wait) => return Pause::Waiting(wait),
                    arrival => assert!(matches!(arrival, Arrival::Ended(..))),
                }
                self.joining_time += since.elapsed();
                self.joining = None;
            }
            let Some(rounds_left) = self.rounds_left.checked_sub(1) else { return Pause::Answered };
            self.rounds_left = rounds_left;
            while !context.has_idle_worker() {
                spin_loop();
            }
            let (has_started, offered) = (Arc::default(), Instant::now());
            let frame = fork(context, &has_started);
            while !has_started.load(Ordering::Acquire) {
                spin_loop();
            }
            self.stealing_time += offered.elapsed();
            self.joining = Some((frame, Instant::now()));
        }
    }
}

impl Job for Role {
    fn run(&mut self, context: &Context<Role>) -> Pause<Role> {
        match self {
            Role::Forker(count) => {
                let has_started = Arc::default();
                for _ in 0..*count {
                    let arrival = fork(context, &has_started).arrive(0, LiteralSet::new());
                    assert!(matches!(arrival, Arrival::TakenBack(_)));
                }
                Pause::Answered
            }
            Role::Owner(owner) => owner.run(context),
            Role::Thief(has_started) => {
                has_started.store(true, Ordering::Release);
                while !context.is_wanted() && !context.is_cancelled() {
                    spin_loop();
                }
                Pause::Stopped
            }
        }
    }
}

fn scheduler(criterion: &mut Criterion) {
    let (alone, pair) = (Pool::new(1), Pool::with_cores(2, 2));
    let rounds =
        |rounds_left| match pair.run(Role::Owner(Box::new(Owner { rounds_left, ..Owner::default() }))).0 {
            Role::Owner(owner) => owner,
            _ => unreachable!("the pool gives back the job that it was given"),
        };
    let mut group = criterion.benchmark_group("scheduler");
    group.bench_function("fork", |bencher| {
        bencher.iter_custom(|count| {
            let started = Instant::now();
            alone.run(Role::Forker(count));
            started.elapsed()
        });
    });
    group.bench_function("steal", |bencher| bencher.iter_custom(|count| rounds(count).stealing_time));
    group.bench_function("join", |bencher| bencher.iter_custom(|count| rounds(count).joining_time));
    group.finish();
}

criterion_group!(benches, scheduler);
criterion_main!(benches);
