//! The pool on real threads: panics, idleness, and the bounds on what it keeps.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use andiron_scheduler::{Arrival, Context, Ending, Frame, Job, LiteralSet, Pause, Pool};

type Step = dyn FnMut(&mut Frame<Script>, &Context<Script>) -> Pause<Script> + Send;

struct Script(Frame<Script>, Box<Step>);

impl Job for Script {
    fn run(&mut self, context: &Context<Self>) -> Pause<Self> {
        (self.1)(&mut self.0, context)
    }
}

fn script(
    step: impl FnMut(&mut Frame<Script>, &Context<Script>) -> Pause<Script> + Send + 'static,
) -> Script {
    Script(Frame::new(1), Box::new(step))
}

fn offer(frame: &mut Frame<Script>, context: &Context<Script>, job: Script) {
    frame.offer(context, 0, LiteralSet::new(), false, job);
}

/// Offers a job, and returns once it runs. It calls `end` when it is asked to stop.
fn have_stolen(frame: &mut Frame<Script>, context: &Context<Script>, end: fn() -> Pause<Script>) {
    let (sender, receiver) = mpsc::channel();
    let thief = script(move |_, context| {
        sender.send(()).unwrap();
        while !context.is_wanted() && !context.is_cancelled() {
            thread::yield_now();
        }
        end()
    });
    offer(frame, context, thief);
    receiver.recv().unwrap();
}

fn root_awaiting(end: fn() -> Pause<Script>) -> Script {
    let mut first = true;
    script(move |frame, context| {
        if std::mem::take(&mut first) {
            have_stolen(frame, context, end);
        }
        match frame.arrive(0, LiteralSet::new()) {
            Arrival::Wait(wait) => Pause::Waiting(wait),
            Arrival::Ended(_, Ending::Stopped) => Pause::Answered,
            _ => Pause::Failed,
        }
    })
}

#[test]
fn a_thief_s_panic_reaches_the_caller_and_spares_the_pool() {
    let pool = Pool::with_cores(2, 2);
    let result = catch_unwind(AssertUnwindSafe(|| pool.run(root_awaiting(|| panic!("in a thief")))));
    assert_eq!(result.err().unwrap().downcast_ref(), Some(&"in a thief"));
    assert_eq!(pool.run(root_awaiting(|| Pause::Stopped)).1, Ending::Answered);
}

#[test]
fn a_withdrawn_thief_s_panic_is_dropped_with_it() {
    let root = script(|frame, context| {
        have_stolen(frame, context, || panic!("in a thief"));
        frame.withdraw(0);
        Pause::Answered
    });
    assert_eq!(Pool::with_cores(2, 2).run(root).1, Ending::Answered);
}

#[test]
fn a_sleeping_worker_is_woken_by_the_next_offer() {
    let pool = Pool::with_cores(2, 2);
    for _ in 0..5 {
        assert_eq!(pool.run(root_awaiting(|| Pause::Stopped)).1, Ending::Answered);
        thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_worker_is_idle_only_if_it_has_a_core_and_no_task() {
    let idle_at_first = |threads, cores| {
        let root =
            script(|_, context| if context.has_idle_worker() { Pause::Answered } else { Pause::Failed });
        Pool::with_cores(threads, cores).run(root).1 == Ending::Answered
    };
    assert_eq!(
        [(0, 8), (1, 8), (8, 1), (2, 2)].map(|(threads, cores)| idle_at_first(threads, cores)),
        [false, false, false, true]
    );

    let root = script(|frame, context| {
        have_stolen(frame, context, || Pause::Stopped);
        assert!(!context.has_idle_worker());
        frame.withdraw(0);
        while !context.has_idle_worker() {
            thread::yield_now();
        }
        Pause::Answered
    });
    Pool::with_cores(8, 2).run(root);
}

#[test]
fn dropping_the_pool_stops_a_running_thief() {
    let root = script(|frame, context| {
        have_stolen(frame, context, || Pause::Stopped);
        Pause::Answered
    });
    let (mut root, _) = Pool::with_cores(2, 2).run(root);
    assert!(matches!(root.0.arrive(0, LiteralSet::new()), Arrival::Ended(_, Ending::Stopped)));
}

#[test]
fn an_old_offer_survives_the_sweeping_of_withdrawn_ones() {
    let root = script(|frame, context| {
        have_stolen(frame, context, || Pause::Stopped);
        let (sender, receiver) = mpsc::channel();
        let mut old = Frame::new(1);
        let job = script(move |_, _| {
            sender.send(()).unwrap();
            Pause::Answered
        });
        offer(&mut old, context, job);
        for _ in 0..2000 {
            offer(&mut Frame::new(1), context, script(|_, _| Pause::Failed));
        }
        frame.withdraw(0);
        receiver.recv().unwrap();
        Pause::Answered
    });
    assert_eq!(Pool::with_cores(2, 2).run(root).1, Ending::Answered);
}

/// Dropping a chain of thieves recurses, so an unbounded one would overflow the stack.
#[test]
fn a_chain_of_stopped_thieves_does_not_grow_for_ever() {
    fn link(length: Arc<AtomicUsize>) -> Script {
        script(move |frame, context| {
            offer(frame, context, link(Arc::clone(&length)));
            length.fetch_add(1, Ordering::Relaxed);
            Pause::Stopped
        })
    }
    let (pool, length) = (Pool::with_cores(2, 2), Arc::new(AtomicUsize::new(0)));
    let root = pool.run(link(Arc::clone(&length)));
    while length.load(Ordering::Relaxed) < 65 {
        thread::yield_now();
    }
    thread::sleep(Duration::from_millis(20));
    drop(root);
    // The last link may have lost its core before it stopped.
    let deadline = Instant::now() + Duration::from_secs(300);
    while Arc::strong_count(&length) > 1 && Instant::now() < deadline {
        thread::yield_now();
    }
    assert_eq!((length.load(Ordering::Relaxed), Arc::strong_count(&length)), (65, 1));
}
