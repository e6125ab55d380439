//! A search whose costly step is Rust: `cargo run --release --example parallel_search`.
//!
//! Prolog lists the launches that the rules allow, and a pure host predicate flies each one. The
//! program has no annotation, and gives the same answer on one thread as on all.

use andiron::{Engine, Error, Predicate};
use std::time::Instant;

const PROGRAM: &str = "
    launch(Angle-Speed) :-
        between(1, 17, Step), Angle is 5 * Step,
        between(4, 15, Notch), Speed is 10 * Notch,
        ( Angle > 60 -> Speed =< 120 ; true ).

    miss(Target, Angle-Speed, Miss-(Angle-Speed)) :-
        flight(Angle, Speed, Range),
        Miss is abs(Range - Target).

    best(Target, Launch, Miss) :-
        findall(Candidate, launch(Candidate), Candidates),
        maplist(miss(Target), Candidates, Scored),
        keysort(Scored, [Miss-Launch|_]).";

/// The metres that a ball flies, against drag.
fn flight(degrees: f64, speed: f64) -> f64 {
    const STEP: f64 = 1e-4;
    const GRAVITY: f64 = 9.81;
    const DRAG: f64 = 0.002;
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let (mut range, mut height, mut forward, mut upward) = (0.0, 0.0, speed * cosine, speed * sine);
    while height >= 0.0 {
        let braking = DRAG * forward.hypot(upward);
        forward -= STEP * braking * forward;
        upward -= STEP * (braking * upward + GRAVITY);
        (range, height) = (range + STEP * forward, height + STEP * upward);
    }
    range
}

fn search(engine: Engine, label: &str) -> Result<(), Error> {
    engine.define(Predicate::function("flight", flight).pure())?;
    engine.consult_text("search", PROGRAM)?;
    let started = Instant::now();
    let mut answers = engine.query("best(400, Launch, Miss)")?;
    if let Some(answer) = answers.next().transpose()? {
        let ((angle, speed), miss): ((u32, u32), f64) = (answer.to("Launch")?, answer.to("Miss")?);
        let (elapsed, steals) = (started.elapsed(), answers.counters().steals);
        println!(
            "{label}: {angle} degrees at {speed} m/s misses by {miss:.2} m ({elapsed:.0?}, {steals} steals)"
        );
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    search(Engine::builder().threads(1).build(), "one thread")?;
    search(Engine::new(), "every core")
}
