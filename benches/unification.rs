//! Unifying two terms on one heap. The loop is Prolog's, so starting the query is not measured.

use andiron::{Engine, Term};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use std::time::Instant;

const PROGRAM: &str = "
    again(Count, Left, Right) :- between(1, Count, _), differ(Left, Right).
    differ(Left, Right) :- ( Left = Right -> fail ; true ).";

const LEAVES: u32 = 1024;

fn tree(leaves: u32) -> Term {
    if leaves == 1 {
        Term::atom("leaf")
    } else {
        Term::compound("node", [tree(leaves / 2), tree(leaves / 2)])
    }
}

fn unification(criterion: &mut Criterion) {
    let engine = Engine::builder().threads(1).build();
    engine.consult_text("unification", PROGRAM).unwrap();
    let again = engine.prepare("again(Count, Left, Right)", &["Count", "Left", "Right"]).unwrap();
    let small = |text: &str| text.parse::<Term>().unwrap();
    let (numbers, unbound) = (Term::list(0..LEAVES), Term::list((0..LEAVES).map(|_| Term::variable("_"))));
    let cases = [
        ("small terms", 4, small("f(X, g(a, b), Y)"), small("f(1, g(Z, b), Z)")),
        ("equal lists", LEAVES, numbers.clone(), numbers.clone()),
        ("equal trees", LEAVES, tree(LEAVES), tree(LEAVES)),
        ("bind and undo", LEAVES, unbound, numbers),
    ];
    let mut group = criterion.benchmark_group("unification");
    for (name, leaves, left, right) in cases {
        group.throughput(Throughput::Elements(leaves.into())).bench_function(name, |bencher| {
            bencher.iter_custom(|count| {
                let started = Instant::now();
                assert!(!again.run(&[count.into(), left.clone(), right.clone()]).unwrap());
                started.elapsed()
            });
        });
    }
    group.finish();
}

criterion_group!(benches, unification);
criterion_main!(benches);
