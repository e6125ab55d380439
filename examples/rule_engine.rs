//! A rule engine that several threads query at once: `cargo run --release --example rule_engine`.
//!
//! The rules are text that the host does not trust, so they run in a sandbox and under limits.
//! The facts come from Rust values, and each request is a prepared query.

use andiron::{Engine, Error, Predicate, Prepared, Term, from_term, to_term};
use serde::{Deserialize, Serialize};
use std::time::{Duration, Instant};

const RULES: &str = "
    inherits(admin, editor).
    inherits(editor, reader).

    grants(reader, read).
    grants(editor, write).
    grants(admin, delete).

    includes(Role, Role).
    includes(Role, Lesser) :- inherits(Role, Next), includes(Next, Lesser).

    decision(User, _, deny(suspended)) :- is_suspended(User), !.
    decision(User, Action, allow(Role)) :- account(User, Own), includes(Own, Role), grants(Role, Action), !.
    decision(_, _, deny(no_role)).";

const USERS: u32 = 10_000;
const THREADS: usize = 4;

/// The fact `account(User, Role)`.
#[derive(Serialize)]
struct Account {
    user: u32,
    role: &'static str,
}

#[derive(Debug, Deserialize)]
enum Decision {
    Allow(String),
    Deny(String),
}

fn decide(decision: &Prepared, user: u32, action: &str) -> Result<Decision, Error> {
    Ok(match decision.first(&[user.into(), action.into()])? {
        Some(answer) => from_term(&answer["Decision"])?,
        None => Decision::Deny("no_rule".into()),
    })
}

fn count_allowed(decision: &Prepared, action: &str) -> Result<u32, Error> {
    (0..USERS).map(|user| Ok(u32::from(matches!(decide(decision, user, action)?, Decision::Allow(_))))).sum()
}

fn main() -> Result<(), Error> {
    let engine = Engine::builder().sandbox(true).memory_limit(64 << 20).build();
    let engine = engine.with_time_limit(Duration::from_secs(10)).with_inference_limit(100_000);
    engine.define(Predicate::function("is_suspended", |user: u32| user % 100 == 99).pure())?;
    engine.consult_text("policy", RULES)?;

    let account = |user| to_term(&Account { user, role: ["reader", "editor", "admin"][user as usize % 3] });
    engine.assert_all((0..USERS).map(account).collect::<Result<Vec<Term>, _>>()?)?;

    let decision = &engine.prepare("decision(User, Action, Decision)", &["User", "Action"])?;
    for (user, action) in [(2, "write"), (3, "write"), (99, "read")] {
        match decide(decision, user, action)? {
            Decision::Allow(role) => println!("user {user} may {action}, as {role}"),
            Decision::Deny(reason) => println!("user {user} may not {action}: {reason}"),
        }
    }

    let started = Instant::now();
    let actions: [_; THREADS] = ["read", "write", "delete", "publish"];
    let counts = std::thread::scope(|scope| {
        let threads = actions.map(|action| scope.spawn(move || count_allowed(decision, action)));
        threads.map(|thread| thread.join().expect("no query panics"))
    });
    let elapsed = started.elapsed();
    for (action, count) in actions.into_iter().zip(counts) {
        println!("{} of {USERS} users may {action}", count?);
    }
    println!("{} decisions on {THREADS} threads in {elapsed:.1?}", THREADS * USERS as usize);

    for rogue in ["getenv('HOME', _)", "repeat, catch(fail, _, true)"] {
        println!("{rogue}: {}", engine.run(rogue).expect_err("it is refused or stopped"));
    }
    Ok(())
}
