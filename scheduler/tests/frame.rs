//! A frame's rules one by one, on one thread. A job here is only a reference count.

use std::sync::Arc;

use andiron_scheduler::{Arrival, Ending, Frame, LiteralSet, Order};

type Token = Arc<()>;

fn set(literals: &[usize]) -> LiteralSet {
    literals.iter().copied().collect()
}

fn solve(frame: &mut Frame<Token>, literal: usize, generators: &[usize]) {
    assert!(matches!(frame.arrive(literal, set(generators)), Arrival::Run));
    assert_eq!(frame.solved(literal), None);
}

/// A frame of six literals, of which the first two are solved and independent.
fn frame() -> Frame<Token> {
    let mut frame = Frame::new(6);
    solve(&mut frame, 0, &[]);
    solve(&mut frame, 1, &[]);
    frame
}

fn offer(frame: &mut Frame<Token>, literal: usize, generators: &[usize], ending: Ending) -> Token {
    let token = Token::default();
    frame.offer_ended(literal, set(generators), true, Arc::clone(&token), ending);
    token
}

fn is_dropped(token: &Token) -> bool {
    Arc::strong_count(token) == 1
}

#[test]
fn counts_tell_a_backjump_from_a_step_back() {
    let mut frame = frame();
    assert!(matches!(frame.arrive(2, set(&[0, 1])), Arrival::Run));
    assert_eq!(frame.failed(2), Order::Redo(1));
    assert_eq!(frame.solved(1), None);
    let counts = frame.counts();
    assert_eq!((counts.cancels, counts.resets, counts.redos, counts.backjumps), (1, 0, 1, 0));

    assert!(matches!(frame.arrive(2, set(&[0])), Arrival::Run));
    assert_eq!(frame.failed(2), Order::Redo(0));
    assert_eq!(frame.failed(0), Order::Fail);
    let counts = frame.counts();
    assert_eq!((counts.cancels, counts.resets, counts.redos, counts.backjumps), (1, 1, 1, 1));
}

#[test]
fn a_failure_that_is_not_decisive_waits_for_the_owner() {
    let mut frame = frame();
    frame.offer_ended(2, set(&[0]), false, Token::default(), Ending::Failed);
    assert_eq!(frame.take_order(), None);
    assert!(matches!(frame.arrive(2, set(&[1])), Arrival::Ended(_, Ending::Failed)));
    assert_eq!(frame.failed(2), Order::Redo(1));
}

#[test]
fn a_failure_is_held_if_the_owner_has_not_solved_its_generators() {
    let mut frame = frame();
    offer(&mut frame, 3, &[], Ending::Answered);
    offer(&mut frame, 4, &[3], Ending::Failed);
    offer(&mut frame, 5, &[2], Ending::Failed);
    assert_eq!(frame.take_order(), None);
}

#[test]
fn a_redo_keeps_only_the_tasks_whose_inputs_stay_in_place() {
    let mut frame = frame();
    let independent = offer(&mut frame, 2, &[], Ending::Answered);
    let on_discarded = offer(&mut frame, 3, &[1], Ending::Answered);
    let failed = offer(&mut frame, 4, &[0], Ending::Failed);
    assert_eq!(frame.take_order(), Some(Order::Redo(0)));
    assert_eq!(frame.take_order(), None);
    assert_eq!([&independent, &on_discarded, &failed].map(is_dropped), [false, true, true]);
    assert_eq!([2, 3, 4].map(|literal| frame.is_offered(literal)), [true, false, false]);
    assert_eq!(frame.solved(0), None);
    solve(&mut frame, 1, &[]);
    assert!(matches!(frame.arrive(2, set(&[])), Arrival::Ended(_, Ending::Answered)));
}

#[test]
fn a_pending_order_comes_before_any_other_event() {
    type Event = fn(&mut Frame<Token>) -> Option<Order>;
    let events: [Event; 4] = [
        |frame| frame.solved(2),
        |frame| Some(frame.failed(2)),
        |frame| Some(frame.next_answer()),
        |frame| match frame.arrive(3, set(&[])) {
            Arrival::Order(order) => Some(order),
            _ => None,
        },
    ];
    for event in events {
        let mut frame = frame();
        assert!(matches!(frame.arrive(2, set(&[1])), Arrival::Run));
        let failed = offer(&mut frame, 4, &[], Ending::Failed);
        assert!(is_dropped(&offer(&mut frame, 5, &[], Ending::Answered)));
        frame.withdraw(4);
        assert!(is_dropped(&failed));
        assert_eq!(event(&mut frame), Some(Order::Fail));
    }
}

#[test]
fn replacing_or_passing_an_offer_or_dropping_the_frame_drops_the_job() {
    let mut frame = frame();
    let tokens = [2, 2, 4].map(|literal| offer(&mut frame, literal, &[], Ending::Stopped));
    assert_eq!(tokens.each_ref().map(is_dropped), [true, false, false]);
    solve(&mut frame, 3, &[]);
    assert_eq!(tokens.each_ref().map(is_dropped), [true, true, false]);
    drop(frame);
    assert!(is_dropped(&tokens[2]));
}

#[test]
fn literals_that_ran_unobserved_are_left_one_at_a_time() {
    let mut frame = Frame::<Token>::new(4);
    assert_eq!(frame.solved(3), None);
    assert_eq!(frame.next_answer(), Order::Redo(3));
    let orders = [3, 2, 1, 0].map(|literal| frame.failed(literal));
    assert_eq!(orders, [Order::Redo(2), Order::Redo(1), Order::Redo(0), Order::Fail]);
}

#[test]
fn backtracking_without_an_order_blames_everything_before() {
    let mut frame = frame();
    let token = offer(&mut frame, 3, &[1], Ending::Answered);
    assert_eq!(frame.solved(1), None);
    assert!(is_dropped(&token));
    assert_eq!(frame.failed(1), Order::Redo(0));
}
