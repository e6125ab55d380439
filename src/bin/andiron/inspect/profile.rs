//! The sums behind the report, in memory that does not grow with the length of the run.

use super::recorder::{Nanoseconds, Note};
use super::timeline::{Activity, Timeline};
use std::collections::HashMap;
use std::ops::Range;

const MOST_NAMES: usize = 20_000;
const MOST_CLAUSES: usize = 20_000;
/// A thief that has run more often than this is drawn as if its work will be kept.
const MOST_UNDECIDED: usize = 1024;
/// With no safepoint for this long, the time was not spent on calls.
const LONG_SILENCE: Nanoseconds = 20_000_000;

/// Names that are no predicate's. They come first.
const STARTING: usize = 0;
const SILENCE: usize = 1;
const OTHERS: usize = 2;
const SPECIAL_NAMES: [&str; 3] = ["(short queries)", "(long built-ins, or waiting)", "(others)"];

/// What the forks and jumps of one clause came to.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub forks: u64,
    pub steals: u64,
    pub joins: u64,
    pub wasted_calls: u64,
    pub backjumps: u64,
    pub streams: u64,
    pub rollbacks: u64,
    /// That its thieves ran for.
    pub time: Nanoseconds,
}

/// A predicate's index among the names, and a line.
pub type Clause = (usize, u32);

struct Open {
    span: u64,
    activity: Activity,
    thief: Option<(u64, Clause)>,
}

#[derive(Default)]
struct Worker {
    /// The innermost last.
    open: Vec<Open>,
    /// All before this is on the timeline.
    settled: Nanoseconds,
    /// Time spent running since the last sample.
    unsampled: Nanoseconds,
    last_predicate: usize,
}

pub struct Profile {
    pub timeline: Timeline,
    /// Each name, with its time.
    pub predicates: Vec<(String, Nanoseconds)>,
    pub clauses: HashMap<Clause, Tally>,
    pub duration: Nanoseconds,
    indices: HashMap<String, usize>,
    workers: Vec<Worker>,
    /// For each thief, what it has done that may yet be kept or wasted.
    undecided: HashMap<u64, Vec<(usize, Range<Nanoseconds>, Activity)>>,
}

impl Default for Profile {
    fn default() -> Profile {
        let (timeline, clauses, indices, workers, undecided) = Default::default();
        let predicates = SPECIAL_NAMES.map(|name| (name.to_owned(), 0)).into();
        Profile { timeline, predicates, clauses, duration: 0, indices, workers, undecided }
    }
}

impl Profile {
    fn predicate(&mut self, note: &Note) -> Option<usize> {
        let name = note.text("predicate")?;
        Some(match self.indices.get(name) {
            Some(&index) => index,
            None if self.predicates.len() == MOST_NAMES => OTHERS,
            None => {
                self.indices.insert(name.into(), self.predicates.len());
                self.predicates.push((name.into(), 0));
                self.predicates.len() - 1
            }
        })
    }

    fn clause(&mut self, note: &Note) -> Clause {
        let clause = (self.predicate(note).unwrap_or(OTHERS), note.number("line").unwrap_or(0) as u32);
        if self.clauses.len() < MOST_CLAUSES || self.clauses.contains_key(&clause) {
            clause
        } else {
            (OTHERS, 0)
        }
    }

    /// Gives the time since the worker's last event to what it was doing.
    fn settle(&mut self, index: usize, now: Nanoseconds) {
        self.workers.resize_with(self.workers.len().max(index + 1), Worker::default);
        let worker = &mut self.workers[index];
        let time = std::mem::replace(&mut worker.settled, now)..now;
        let Some(&Open { activity, thief, .. }) = worker.open.last() else { return };
        if !matches!(activity, Activity::Collecting | Activity::Compiling) {
            worker.unsampled += now - time.start;
        }
        let Some((task, clause)) = thief else { return self.timeline.add(index, time, activity) };
        self.clauses.entry(clause).or_default().time += now - time.start;
        let slices = self.undecided.entry(task).or_default();
        match slices.last_mut() {
            Some(last) if last.0 == index && last.1.end == time.start => last.1.end = now,
            _ => slices.push((index, time, activity)),
        }
        if slices.len() > MOST_UNDECIDED {
            self.decide(task, None);
        }
    }

    fn decide(&mut self, task: u64, instead: Option<Activity>) {
        for (worker, time, activity) in self.undecided.remove(&task).unwrap_or_default() {
            self.timeline.add(worker, time, instead.unwrap_or(activity));
        }
    }

    fn charge(&mut self, index: usize, predicate: usize, now: Nanoseconds) {
        let time = std::mem::take(&mut self.workers[index].unsampled);
        let predicate = if time > LONG_SILENCE { SILENCE } else { predicate };
        self.predicates[predicate].1 += time;
        self.timeline.add_predicate(index, now - time..now, predicate);
    }

    pub fn enter(&mut self, span: u64, note: &Note, worker: usize, now: Nanoseconds) {
        self.settle(worker, now);
        let activity = match (note.name.as_str(), note.text("kind")) {
            ("collect", _) => Activity::Collecting,
            ("compile", _) => Activity::Compiling,
            (_, Some("loop")) => Activity::Loop,
            (_, Some("stream")) => Activity::Stream,
            (_, Some(_)) => Activity::Goal,
            (_, None) => Activity::Query,
        };
        let thief = note.number("task").map(|task| (task, self.clause(note)));
        let worker = &mut self.workers[worker];
        if let Some((_, (predicate, _))) = thief.filter(|_| worker.last_predicate == STARTING) {
            worker.last_predicate = predicate;
        }
        worker.open.push(Open { span, activity, thief });
    }

    pub fn exit(&mut self, span: u64, index: usize, now: Nanoseconds) {
        self.settle(index, now);
        let worker = &mut self.workers[index];
        worker.open.retain(|open| open.span != span);
        if worker.open.is_empty() {
            self.charge(index, self.workers[index].last_predicate, now);
        }
    }

    pub fn sample(&mut self, note: &Note, worker: usize, now: Nanoseconds) {
        self.settle(worker, now);
        let predicate = self.predicate(note).unwrap_or(OTHERS);
        self.workers[worker].last_predicate = predicate;
        self.charge(worker, predicate, now);
    }

    pub fn count(&mut self, note: &Note) {
        let (clause, task, calls) =
            (self.clause(note), note.number("task"), note.number("calls").unwrap_or(0));
        let tally = self.clauses.entry(clause).or_default();
        match (note.name.as_str(), task) {
            ("fork", _) => {
                tally.forks += 1;
                tally.streams += u64::from(note.text("kind") == Some("stream"));
            }
            ("steal", _) => tally.steals += 1,
            ("backjump", _) => tally.backjumps += note.number("count").unwrap_or(1),
            ("rollback", _) => {
                tally.rollbacks += 1;
                tally.wasted_calls += calls;
            }
            ("join", Some(task)) => {
                tally.joins += 1;
                self.decide(task, None);
            }
            ("discard", Some(task)) => {
                tally.wasted_calls += calls;
                self.decide(task, Some(Activity::Wasted));
            }
            _ => {}
        }
    }

    /// Work that was neither kept nor dropped by the end is drawn as what it was for.
    pub fn finish(&mut self, now: Nanoseconds) {
        for task in Vec::from_iter(self.undecided.keys().copied()) {
            self.decide(task, None);
        }
        self.duration = now.max(1);
        self.timeline.reach(now);
    }
}
