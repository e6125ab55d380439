//! The state machine alone: the worked example of its paper, and random clauses.

mod support;

use andiron_scheduler::LiteralSet;
use andiron_scheduler::protocol::{Backward, Epoch, Mode, Protocol, Status};
use fastrand::Rng;
use support::{Clause, nested_loops};

const GATHER: Mode = Mode::Gather;
const UNSOLVED: Mode = Mode::Execution(Status::Unsolved);
const SOLVED: Mode = Mode::Execution(Status::Solved);
const FINISHED: Mode = Mode::Finished;

fn set(literals: &[usize]) -> LiteralSet {
    literals.iter().copied().collect()
}

fn start_ready(protocol: &mut Protocol) {
    for literal in &protocol.ready() {
        protocol.start(literal);
    }
}

fn answer(protocol: &mut Protocol, literals: &[usize]) {
    for &literal in literals {
        assert!(protocol.answered(literal, protocol.epoch(literal)));
        start_ready(protocol);
    }
}

#[track_caller]
fn fail(protocol: &mut Protocol, literal: usize, redo: usize, cancelled: &[usize], reset: &[usize]) {
    let backward = protocol.failed(literal, protocol.epoch(literal)).expect("it is unsolved");
    assert_eq!(backward.redo, Some(redo));
    assert_eq!((backward.cancelled, backward.reset), (set(cancelled), set(reset)));
    start_ready(protocol);
}

#[track_caller]
fn expect(protocol: &Protocol, rows: [(Mode, &[usize]); 5]) {
    let found: Vec<_> = (0..5).map(|row| (protocol.mode(row), protocol.b_list(row).clone())).collect();
    assert_eq!(found, rows.map(|(mode, b_list)| (mode, set(b_list))));
}

/// Appendix B of Lin, Kumar and Leung (1986), as the clause
/// `city(C), hotel(C, H), show(C, S), on_sale(S), near(H, S)`.
#[test]
fn the_seven_states_of_the_worked_example() {
    const CITY: usize = 0;
    const HOTEL: usize = 1;
    const SHOW: usize = 2;
    const ON_SALE: usize = 3;
    const NEAR: usize = 4;
    let generators: [&[usize]; 5] = [&[], &[CITY], &[CITY], &[SHOW], &[HOTEL, SHOW]];
    let protocol = &mut Protocol::with_generators(generators.map(set));
    start_ready(protocol);

    answer(protocol, &[CITY, HOTEL, SHOW, ON_SALE]);
    expect(
        protocol,
        [
            (SOLVED, &[]),
            (SOLVED, &[CITY]),
            (SOLVED, &[CITY]),
            (FINISHED, &[SHOW]),
            (UNSOLVED, &[SHOW, HOTEL]),
        ],
    );

    // The first show is far from the first hotel.
    fail(protocol, NEAR, SHOW, &[ON_SALE, NEAR], &[]);
    let seeking_a_show: [(Mode, &[usize]); 5] =
        [(SOLVED, &[]), (SOLVED, &[CITY]), (UNSOLVED, &[HOTEL, CITY]), (GATHER, &[]), (GATHER, &[])];
    expect(protocol, seeking_a_show);

    answer(protocol, &[SHOW]);
    expect(
        protocol,
        [
            (SOLVED, &[]),
            (SOLVED, &[CITY]),
            (SOLVED, &[HOTEL, CITY]),
            (UNSOLVED, &[SHOW]),
            (UNSOLVED, &[SHOW, HOTEL]),
        ],
    );

    // The second show is sold out.
    fail(protocol, ON_SALE, SHOW, &[ON_SALE, NEAR], &[]);
    expect(protocol, seeking_a_show);

    // There is no third. Only the merged B-list remembers that another hotel could help.
    fail(protocol, SHOW, HOTEL, &[], &[SHOW]);
    expect(protocol, [(SOLVED, &[]), (UNSOLVED, &[CITY]), (UNSOLVED, &[CITY]), (GATHER, &[]), (GATHER, &[])]);

    answer(protocol, &[HOTEL, SHOW]);
    expect(
        protocol,
        [
            (SOLVED, &[]),
            (SOLVED, &[CITY]),
            (SOLVED, &[CITY]),
            (UNSOLVED, &[SHOW]),
            (UNSOLVED, &[SHOW, HOTEL]),
        ],
    );
    assert!(!protocol.is_finished());

    answer(protocol, &[ON_SALE, NEAR]);
    expect(
        protocol,
        [
            (FINISHED, &[]),
            (FINISHED, &[CITY]),
            (FINISHED, &[CITY]),
            (FINISHED, &[SHOW]),
            (FINISHED, &[SHOW, HOTEL]),
        ],
    );
    assert!(protocol.is_finished());
}

#[test]
fn a_later_literal_on_its_first_answer_keeps_its_work() {
    let protocol = &mut Protocol::with_generators([set(&[]), set(&[]), set(&[0])]);
    start_ready(protocol);
    answer(protocol, &[0, 1]);
    fail(protocol, 2, 0, &[2], &[]);
    assert_eq!(protocol.mode(1), FINISHED);
}

/// Acts only on what the protocol returns, and delivers results in any order, stale ones too.
struct Driver<'clause> {
    clause: &'clause Clause,
    protocol: Protocol,
    values: Vec<u64>,
    positions: Vec<usize>,
    in_flight: Vec<(usize, Epoch, Option<u64>)>,
}

impl Driver<'_> {
    fn compute(&mut self, literal: usize) {
        let result = self.clause.table(literal, &self.values).get(self.positions[literal]).copied();
        self.in_flight.push((literal, self.protocol.epoch(literal), result));
    }

    /// Returns false when the clause has failed.
    fn obey(&mut self, backward: &Backward) -> bool {
        let Some(target) = backward.redo else {
            return false;
        };
        for literal in backward.cancelled.iter().chain(&backward.reset) {
            self.positions[literal] = 0;
        }
        self.positions[target] += 1;
        self.compute(target);
        true
    }

    fn answers(mut self, rng: &mut Rng) -> Vec<Vec<u64>> {
        let mut answers = Vec::new();
        loop {
            for literal in &self.protocol.ready() {
                self.protocol.start(literal);
                self.compute(literal);
            }
            let backward = if self.protocol.is_finished() {
                answers.push(self.values.clone());
                Some(self.protocol.next_answer())
            } else {
                match self.in_flight.swap_remove(rng.usize(..self.in_flight.len())) {
                    (literal, epoch, None) => self.protocol.failed(literal, epoch),
                    (literal, epoch, Some(value)) => {
                        if self.protocol.answered(literal, epoch) {
                            self.values[literal] = value;
                        }
                        None
                    }
                }
            };
            if backward.is_some_and(|backward| !self.obey(&backward)) {
                return answers;
            }
        }
    }
}

fn check_random_clauses(seeds: u64, lengths: std::ops::Range<usize>) {
    let mut answered = 0;
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(!seed);
        let length = rng.usize(lengths.clone());
        let clause = Clause::new(seed, length);
        let expected = nested_loops(length, |values| clause.table(values.len(), values));
        answered += u64::from(!expected.is_empty());
        for _ in 0..2 {
            let driver = Driver {
                clause: &clause,
                protocol: Protocol::with_generators(clause.generators.clone()),
                values: vec![0; length],
                positions: vec![0; length],
                in_flight: Vec::new(),
            };
            assert_eq!(driver.answers(&mut rng), expected, "seed {seed}");
        }
    }
    assert!(answered > seeds / 10, "only {answered} clauses have answers");
}

#[test]
fn random_schedules_give_the_answers_of_nested_loops() {
    check_random_clauses(4000, 1..9);
}

#[test]
fn random_schedules_past_64_literals() {
    check_random_clauses(40, 65..135);
}
