//! The memory of a host that never stops querying. It has a process to itself, to be measured.

#![cfg(target_os = "linux")]

use andiron::{Engine, Term};

fn peak_megabytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap() >> 10
}

#[test]
fn busy_threads_do_not_keep_garbage_from_being_freed() {
    let engine = Engine::new();
    let churn =
        engine.prepare("assertz(note(Id, Atom, Text)), retract(note(Id, _, _))", &["Id", "Atom", "Text"]);
    let (churn, text) = (&churn.unwrap(), &"x".repeat(20_000));
    // 400 MB of atoms, and as much of clauses.
    std::thread::scope(|scope| {
        for id in 0..8 {
            let values = move |turn| [id.into(), format!("{id} {turn} {text}").into(), Term::string(text)];
            scope.spawn(move || (0..2500).for_each(|turn| assert!(churn.run(&values(turn)).unwrap())));
        }
    });
    assert!(peak_megabytes() < 400, "{} MB", peak_megabytes());
}
