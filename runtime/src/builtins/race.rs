//! `first_solution/3`. Its goals must all make progress, even on one core, and it is the one place
//! where a program asks for an answer that depends on timing. So each is a query on its own thread.

use super::{Builtin, EFFECT};
use crate::engine::Runtime;
use crate::error::{Outcome, Signal};
use crate::machine::{Limits, Machine, Stop};
use crate::query::Step;
use crate::term::{Cell, Functor, Record};
use andiron_scheduler::Pool;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};

pub const BUILTINS: &[Builtin] = &[Builtin::new("$race", 2, EFFECT, "", race)];

const STACK_BYTES: usize = 8 << 20;

/// The answer of a pair `Answer-Goal`, or how its query ended without one.
fn run_entry(runtime: &Runtime, limits: &Limits, entry: &Record) -> Option<Result<Record, Signal>> {
    let build = |machine: &mut Machine| {
        let pair = machine.recall(entry);
        Ok((machine.argument(pair, 1), machine.argument(pair, 0)))
    };
    let Ok(mut query) = runtime.start(limits, build) else { return Some(Err(Signal::OutOfMemory)) };
    match query.advance() {
        Step::Answer => query.answer().map(|(machine, answer)| Ok(machine.record(answer))),
        Step::Halted(status) => Some(Err(Signal::Halt(status))),
        Step::Stopped(Stop::Inferences(_)) => Some(Err(Signal::Interrupted)),
        _ => None,
    }
}

fn await_first(
    machine: &mut Machine,
    answers: &Receiver<Result<Record, Signal>>,
) -> Result<Option<Record>, Signal> {
    let receive = |longest| match answers.recv_timeout(longest) {
        Err(RecvTimeoutError::Timeout) => None,
        ended => Some(ended.ok()),
    };
    machine.wait_for(receive)?.flatten().transpose()
}

/// `'$race'(Pairs, Answer)`: the first answer that any of the pairs `Answer-Goal` gives.
fn race(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    // Each thread would have a memory limit of its own.
    machine.require_no_sandbox("first_solution", 3)?;
    let pairs = machine.expect_list(terms[0])?.into_iter().filter(|pair| pair.has_functor(Functor::PAIR));
    let entries: Vec<Record> = pairs.map(|pair| machine.record(pair)).collect();
    let runtime =
        Runtime { lanes: Arc::default(), engine: machine.engine.clone(), pool: Arc::new(Pool::new(1)) };
    let is_over = Arc::new(AtomicBool::new(false));
    let limits = Limits { cancel: Some(is_over.clone()), inferences: machine.calls_left(), time: None };
    let first = std::thread::scope(|scope| {
        let (sender, answers) = mpsc::channel();
        let (runtime, limits) = (&runtime, &limits);
        let have_started = entries.iter().all(move |entry| {
            let sender = sender.clone();
            let work = move || _ = run_entry(runtime, limits, entry).map(|answer| sender.send(answer));
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_ok()
        });
        let first = if have_started { await_first(machine, &answers) } else { Err(Signal::OutOfMemory) };
        is_over.store(true, Ordering::Relaxed);
        first
    });
    if let (Err(Signal::Interrupted), Some(calls)) = (&first, limits.inferences) {
        machine.forks.clock += calls + 1;
    }
    Ok(first?.is_some_and(|answer| machine.unify(terms[1], machine.recall(&answer))))
}
