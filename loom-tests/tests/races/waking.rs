//! Races in which a thread could sleep, or a job stay parked, for ever.

use std::sync::Arc;

use loom::sync::mpsc;
use loom::thread;
use modelled_scheduler::{Arrival, Ending, Order, Pause};

use crate::script::{Script, check, pool, run, set, solve};

/// The owner blocks until each offer has been stolen. The second comes as the worker runs dry.
#[test]
fn a_wake_up_races_going_to_sleep() {
    check(3, || {
        let root = Script::new(|frame, context| {
            for literal in 0..2 {
                let (sender, receiver) = mpsc::channel();
                let thief = Script::new(move |_, _| {
                    sender.send(()).expect("the owner listens");
                    Pause::Answered
                });
                frame.offer(context, literal, set([]), false, thief);
                receiver.recv().expect("the thief runs");
            }
            Pause::Answered
        });
        run(2, root);
    });
}

#[test]
fn the_owner_parks_as_the_thief_ends() {
    check(4, || {
        let root = Script::arriving(0, set([]), |_, arrival| {
            assert!(matches!(arrival, Arrival::TakenBack(_) | Arrival::Ended(_, Ending::Stopped)));
        });
        let thief = Script::new(|_, _| Pause::Stopped);
        run(2, root.after(|frame, context| frame.offer(context, 0, set([]), false, thief)));
    });
}

/// The awaited job stops only when it is cancelled, so only the order can end the wait.
#[test]
fn the_owner_parks_as_another_thief_posts_an_order() {
    check(2, || {
        let root = Script::arriving(1, set([0]), |frame, arrival| {
            let order = match arrival {
                Arrival::Order(order) => order,
                Arrival::TakenBack(_) => frame.failed(1),
                _ => panic!("a cancelled job was delivered"),
            };
            assert_eq!(order, Order::Redo(0));
        });
        let stubborn = Script::new(|_, context| {
            while !context.is_cancelled() {
                loom::thread::yield_now();
            }
            Pause::Stopped
        });
        let root = root.after(|frame, context| {
            solve(frame, 0);
            frame.offer(context, 1, set([0]), false, stubborn);
            frame.offer(context, 2, set([0]), true, Script::failing());
        });
        run(2, root);
    });
}

/// While its root waits, the caller may steal a job that would never end unasked.
#[test]
fn the_root_ends_while_its_caller_runs_a_thief() {
    check(2, || {
        let pool = pool(2);
        let root = Script::arriving(0, set([]), |_, _| {}).after(|frame, context| {
            frame.offer(context, 0, set([]), false, Script::answering());
            frame.offer(context, 1, set([]), false, Script::endless());
        });
        assert_eq!(pool.run(root).1, Ending::Answered);
    });
}

/// The second offer may count on a searcher that already has the first task, and will be busy with
/// it until the second has run.
#[test]
fn an_offer_counts_on_a_searcher_that_takes_another_task() {
    check(2, || {
        let root = Script::new(|frame, context| {
            let ((to_first, first_hears), (to_owner, owner_hears)) = (mpsc::channel(), mpsc::channel());
            let first = Script::new(move |_, _| {
                first_hears.recv().expect("the second thief runs");
                to_owner.send(()).expect("the owner listens");
                Pause::Answered
            });
            let second = Script::new(move |_, _| {
                to_first.send(()).expect("the first thief listens");
                Pause::Answered
            });
            frame.offer(context, 0, set([]), false, first);
            frame.offer(context, 1, set([]), false, second);
            owner_hears.recv().expect("both thieves run");
            Pause::Answered
        });
        run(3, root);
    });
}

/// A root that offers `thief`, arrives at it once another thread has started it, and calls `then`.
fn waiting_for(thief: Script, then: impl Fn() + Send + 'static) -> Script {
    let root = Script::arriving(0, set([]), move |_, arrival| {
        assert!(matches!(arrival, Arrival::Ended(..)));
        then();
    });
    root.after(|frame, context| {
        let (sender, started) = mpsc::channel();
        let thief = thief.after(move |_, _| sender.send(()).expect("the owner listens"));
        frame.offer(context, 0, set([]), false, thief);
        started.recv().expect("the thief runs");
    })
}

/// The thief would never end unasked.
#[test]
fn the_owner_arrives_at_a_running_thief() {
    check(3, || run(2, waiting_for(Script::endless(), || ())));
}

/// The first caller's thief holds the only worker, so the second caller's thief goes to the first
/// caller, who must hand the second root back when that thief ends.
#[test]
fn a_caller_ends_the_wait_of_another_callers_root() {
    check(1, || {
        let (pool, first_caller) = (Arc::new(pool(2)), thread::current().id());
        let ((start, may_start), (end, has_ended)) = (mpsc::channel(), mpsc::channel());
        let second_caller = thread::spawn({
            let pool = Arc::clone(&pool);
            move || {
                may_start.recv().expect("the worker is held");
                let root = waiting_for(Script::endless(), move || {
                    assert_ne!(thread::current().id(), first_caller, "a caller ran another's root");
                });
                assert_eq!(pool.run(root).1, Ending::Answered);
                end.send(()).expect("the worker listens");
            }
        });
        let holds_the_worker = Script::new(move |_, _| {
            start.send(()).expect("the second caller listens");
            has_ended.recv().expect("the second root ends");
            Pause::Answered
        });
        assert_eq!(pool.run(waiting_for(holds_the_worker, || ())).1, Ending::Answered);
        second_caller.join().expect("the second caller does not panic");
    });
}
