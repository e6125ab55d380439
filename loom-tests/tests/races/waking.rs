//! Races in which a thread could sleep, or a job stay parked, for ever.

use loom::sync::mpsc;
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
