//! Races between results and backward execution.

use modelled_scheduler::{Arrival, Ending, Order, Pause};

use crate::script::{Script, Tally, check, run, set, solve};

#[test]
fn two_literals_fail_at_once() {
    two_failures(2, 3);
    two_failures(3, 1);
}

fn two_failures(threads: usize, preemptions: usize) {
    check(preemptions, move || {
        let root = Script::arriving(2, set([0]), |frame, arrival| {
            let mut orders = vec![match arrival {
                Arrival::Order(order) => order,
                _ => frame.failed(2),
            }];
            frame.withdraw(2);
            frame.withdraw(3);
            orders.extend(frame.take_order());
            assert!(
                matches!(orders[..], [Order::Redo(0 | 1)] | [Order::Redo(1), Order::Redo(0)]),
                "{orders:?}"
            );
            assert_eq!(frame.counts().redos, orders.len() as u64, "an order was overwritten");
        });
        let root = root.after(|frame, context| {
            solve(frame, 0);
            solve(frame, 1);
            frame.offer(context, 3, set([1]), true, Script::failing());
            frame.offer(context, 2, set([0]), true, Script::failing());
        });
        run(threads, root);
    });
}

#[test]
fn an_answer_races_a_cancel() {
    check(4, || {
        let root = Script::new(|frame, context| {
            let drops = Tally::default();
            solve(frame, 0);
            frame.offer(context, 2, set([0]), true, Script::answering().counting_drop(&drops));
            assert!(matches!(frame.arrive(1, set([0])), Arrival::Run));
            assert_eq!(frame.failed(1), Order::Redo(0));
            assert_eq!(drops.get(), 1, "the cancelled job outlived the order");
            assert_eq!(frame.solved(0), None);
            solve(frame, 1);
            solve(frame, 2);
            Pause::Answered
        });
        run(2, root);
    });
}

/// The owner's failure redoes literal 1. The thief's redoes literal 0, which resets literal 1
/// if and only if it has been redone by then.
#[test]
fn redo_races_reset() {
    check(4, || {
        let root = Script::new(|frame, context| {
            solve(frame, 0);
            solve(frame, 1);
            assert!(matches!(frame.arrive(2, set([1])), Arrival::Run));
            frame.offer(context, 3, set([0]), true, Script::failing());
            let mut orders = vec![frame.failed(2)];
            if orders == [Order::Redo(1)] {
                orders.extend(frame.solved(1));
            }
            frame.withdraw(3);
            orders.extend(frame.take_order());
            let counts = frame.counts();
            match orders[..] {
                [Order::Redo(0 | 1)] => assert_eq!((counts.redos, counts.resets), (1, 0)),
                [Order::Redo(1), Order::Redo(0)] => {
                    assert_eq!((counts.redos, counts.resets), (2, 1))
                }
                _ => panic!("{orders:?}"),
            }
            Pause::Answered
        });
        run(2, root);
    });
}

/// The first job's failure may be reported after the literal has been offered again.
#[test]
fn a_result_from_an_old_epoch() {
    check(3, || {
        let root = Script::arriving(1, set([0]), |frame, arrival| {
            assert!(matches!(arrival, Arrival::TakenBack(_) | Arrival::Ended(_, Ending::Answered)));
            assert_eq!(frame.solved(1), None);
        });
        let root = root.after(|frame, context| {
            solve(frame, 0);
            frame.offer(context, 1, set([0]), true, Script::failing());
            frame.withdraw(1);
            if let Some(order) = frame.take_order() {
                assert_eq!(order, Order::Redo(0));
                assert_eq!(frame.solved(0), None);
            }
            frame.offer(context, 1, set([0]), true, Script::answering());
        });
        run(2, root);
    });
}

/// Literal 2 blames literals 0 and 1, so when 1 runs out of answers the clause has not yet failed.
#[test]
fn a_redone_literal_inherits_the_b_list_of_a_failed_thief() {
    check(4, || {
        let root = Script::arriving(2, set([0, 1]), |frame, arrival| {
            let order = match arrival {
                Arrival::Order(order) => order,
                _ => frame.failed(2),
            };
            assert_eq!(order, Order::Redo(1));
            assert_eq!(frame.failed(1), Order::Redo(0));
            assert_eq!(frame.failed(0), Order::Fail);
        });
        let root = root.after(|frame, context| {
            solve(frame, 0);
            solve(frame, 1);
            frame.offer(context, 2, set([0, 1]), true, Script::failing());
        });
        run(2, root);
    });
}

/// Literal 3 depends on the redone literal only through literal 2.
#[test]
fn an_answer_races_the_cancel_of_its_generator() {
    check(3, || {
        let root = Script::new(|frame, context| {
            let drops = Tally::default();
            solve(frame, 0);
            frame.offer(context, 2, set([0]), false, Script::answering().counting_drop(&drops));
            frame.offer(context, 3, set([2]), false, Script::answering().counting_drop(&drops));
            assert!(matches!(frame.arrive(1, set([0])), Arrival::Run));
            assert_eq!(frame.failed(1), Order::Redo(0));
            assert_eq!(drops.get(), 2, "a job outlived its inputs");
            assert_eq!(frame.solved(0), None);
            (1..=3).for_each(|literal| solve(frame, literal));
            Pause::Answered
        });
        run(2, root);
    });
}
