//! What a host pays: for a query, for a fact, for a call of its own predicate, and for an engine.

use andiron::{Engine, Predicate, Term};
use criterion::{Criterion, criterion_group, criterion_main};
use std::time::{Duration, Instant};

const ROWS: u64 = 100_000;

fn row(number: u64) -> Term {
    Term::compound("row", [number.into(), Term::atom(format!("key{number}"))])
}

/// The time in which so many threads do so many turns between them.
fn shared(threads: u64, turns: u64, turn: impl Fn(u64) + Sync) -> Duration {
    let (started, turn) = (Instant::now(), &turn);
    std::thread::scope(|scope| {
        for first in 0..threads {
            scope.spawn(move || (first..turns).step_by(threads as usize).for_each(turn));
        }
    });
    started.elapsed()
}

fn queries(criterion: &mut Criterion) {
    let engine = Engine::new();
    engine.consult_text("ages", "age(ann, 41). age(bob, 7). age(cid, 9).").unwrap();
    engine.assert_all((0..ROWS).map(row)).unwrap();
    let age = engine.prepare("age(Name, Age)", &["Name"]).unwrap();
    let lookup = engine.prepare("row(Number, Key)", &["Number"]).unwrap();
    let cases: [(&str, &(dyn Fn(u64) + Sync)); 3] = [
        ("prepared, one fact", &|_| assert!(age.first(&["bob".into()]).unwrap().is_some())),
        ("prepared, one of 100000 facts", &|turn| {
            assert!(lookup.first(&[(turn * 7919 % ROWS).into()]).unwrap().is_some())
        }),
        ("text, one fact", &|_| assert!(engine.first("age(bob, Age)").unwrap().is_some())),
    ];
    for (name, query) in cases {
        for threads in [1, 2] {
            criterion.bench_function(&format!("query/{name}/threads={threads}"), |bencher| {
                bencher.iter_custom(|turns| shared(threads, turns, query));
            });
        }
    }
}

fn hosting(criterion: &mut Criterion) {
    criterion.bench_function("engine/start, run append, drop", |bencher| {
        bencher.iter(|| assert!(Engine::new().run("append([a], [b], _)").unwrap()));
    });
    criterion.bench_function("engine/assert 1000 facts", |bencher| {
        let assert = |engine: &mut Engine| engine.assert_all((0..1000).map(row)).unwrap();
        bencher.iter_batched_ref(Engine::new, assert, criterion::BatchSize::PerIteration);
    });
    let engine = Engine::builder().threads(1).build();
    engine.define(Predicate::function("double", |number: u64| 2 * number).pure()).unwrap();
    let calls = engine.prepare("between(1, Count, N), double(N, 0)", &["Count"]).unwrap();
    criterion.bench_function("engine/call a host predicate", |bencher| {
        bencher.iter_custom(|count| shared(1, 1, |_| assert!(!calls.run(&[count.into()]).unwrap())));
    });
}

criterion_group!(benches, queries, hosting);
criterion_main!(benches);
