//! Time: telling it, waiting for it, limiting it, and counting the work done in it.

use super::{Builtin, EFFECT, Resources, effect_on};
use crate::arithmetic::processor_seconds;
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Cell, View};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("get_time", 1, effect_on(Resources::NONE), "The seconds since 1970 began, as a float.", |machine, terms| Ok(machine.unify(terms[0], machine.float(now())))),
    Builtin::new("sleep", 1, EFFECT, "Waits for a number of seconds.", sleep),
    Builtin::new("statistics", 2, effect_on(Resources::NONE), "A measure such as `cputime`, `runtime`, `walltime` or `inferences`, or a counter of `--stats`.", statistics),
    Builtin::new("$set_alarm", 3, EFFECT, "", set_alarm),
    Builtin::new("$clear_alarm", 1, EFFECT, "", clear_alarm),
    Builtin::new("$lower_ceiling", 2, EFFECT, "", lower_ceiling),
    Builtin::new("$restore_ceiling", 1, EFFECT, "", restore_ceiling),
];

/// How long a waiting built-in may take to notice an alarm or a limit.
const NAP: Duration = Duration::from_millis(10);
/// A century, which an `Instant` can still hold.
const LONGEST_WAIT: f64 = 3.2e9;

/// What `statistics/2` measures from.
pub struct Clock {
    started: Instant,
    epoch: f64,
    /// The last reading under each key that also gives the difference from it.
    laps: Mutex<FxHashMap<String, i64>>,
    alarms_set: AtomicU64,
}

impl Default for Clock {
    fn default() -> Clock {
        Clock { started: Instant::now(), epoch: now(), laps: Mutex::default(), alarms_set: AtomicU64::new(0) }
    }
}

fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

pub(super) fn expect_seconds(machine: &Machine, term: Cell) -> Result<f64, Signal> {
    match machine.view(term) {
        View::Float(seconds) if !seconds.is_nan() => Ok(seconds),
        _ if term.is_integer() => Ok(machine.expect_integer(term)? as f64),
        _ => Err(machine.expected("float", term)),
    }
}

fn deadline(machine: &Machine, seconds: Cell) -> Result<Instant, Signal> {
    Ok(Instant::now() + Duration::from_secs_f64(expect_seconds(machine, seconds)?.clamp(0.0, LONGEST_WAIT)))
}

impl Machine {
    /// Raises the ball of an alarm that is due, for a built-in that has kept safepoints waiting.
    pub(crate) fn check_alarm(&self) -> Result<(), Signal> {
        self.query.take_due_alarm().map_or(Ok(()), |ball| Err(Signal::Throw(self.recall(&ball))))
    }

    /// Repeats `attempt`, which may block for the time that it is given, until it has a result.
    /// `None` if the host has stopped the query.
    pub(super) fn wait_for<T>(
        &mut self,
        mut attempt: impl FnMut(Duration) -> Option<T>,
    ) -> Result<Option<T>, Signal> {
        while !self.obey_host() {
            self.check_alarm()?;
            if let Some(result) = attempt(NAP) {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}

fn sleep(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let end = deadline(machine, terms[0])?;
    machine.engine.streams.standard_output().flush_in_passing();
    let nap = |longest| {
        let left = end.saturating_duration_since(Instant::now());
        std::thread::sleep(left.min(longest));
        left.is_zero().then_some(())
    };
    Ok(machine.wait_for(nap)?.is_some())
}

fn set_alarm(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    // Lower numbers are left to hosts.
    const FIRST_NUMBER: u64 = 1 << 32;
    let when = deadline(machine, terms[0])?;
    let number = FIRST_NUMBER + machine.engine.clock.alarms_set.fetch_add(1, Ordering::Relaxed);
    machine.query.set_alarm(when, number, machine.record(terms[1]));
    Ok(machine.unify(terms[2], Cell::small(number as i64)))
}

fn clear_alarm(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.query.clear_alarm(machine.expect_integer(terms[0])? as u64);
    Ok(true)
}

/// `'$lower_ceiling'(Calls, Outer)` allows so many more calls, and gives the ceiling that it replaces.
fn lower_ceiling(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    /// The call that lifts the ceiling again.
    const OWN_CALLS: u64 = 1;
    let calls = machine.expect_count(terms[0])? as u64;
    machine.cancel_forks();
    machine.request_safepoint();
    let own =
        machine.calls_so_far().saturating_add(calls).saturating_add(OWN_CALLS).min(Cell::MAX_INTEGER as u64);
    let outer = machine.brake.ceiling;
    machine.brake.ceiling = Some(own.min(outer.unwrap_or(own)));
    Ok(machine.unify(terms[1], outer.map_or(Cell::NIL, |outer| Cell::small(outer as i64))))
}

fn restore_ceiling(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.brake.ceiling = terms[0].as_small().map(|ceiling| ceiling as u64);
    machine.request_safepoint();
    Ok(true)
}

fn statistics(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let key = machine.expect_atom(terms[0])?;
    machine.publish_counters();
    let (clock, key, counters) =
        (&machine.engine.clock, machine.name(key), machine.engine.tallies.counters());
    let pair = |first: i64, second: i64| machine.list(&[machine.integer(first), machine.integer(second)]);
    let lap = |reading: i64, first: i64| {
        pair(reading, reading - clock.laps.lock().insert(key.into(), reading).unwrap_or(first))
    };
    let (used, limit) = (machine.used_bytes() as i64, machine.engine.options.memory_limit as i64);
    let [heap, stack, trail] = machine.regions_in_use().map(|(_, bytes)| bytes as i64);
    let value = match key {
        "runtime" => lap((processor_seconds() * 1000.0) as i64, 0),
        "walltime" => lap(clock.started.elapsed().as_millis() as i64, 0),
        "real_time" => lap(now() as i64, clock.epoch as i64),
        "cputime" | "process_cputime" => machine.float(processor_seconds()),
        "epoch" | "process_epoch" => machine.float(clock.epoch),
        "inferences" => machine.integer(counters.calls as i64),
        "stack" => machine.integer(used),
        "stack_limit" => machine.integer(limit),
        "globalused" => machine.integer(heap),
        "trailused" => machine.integer(trail),
        "localused" => machine.integer(stack),
        "memory" | "core" => pair(used, (limit - used).max(0)),
        "local_stack" => pair(used - heap - trail, (limit - used).max(0)),
        "global_stack" => pair(heap, (limit - used).max(0)),
        "threads" => Cell::count(machine.engine.options.threads),
        _ => match counters.named().into_iter().find(|counter| counter.0 == key) {
            Some((_, count)) => machine.integer(count as i64),
            None => return Err(machine.domain_error("statistics_key", terms[0])),
        },
    };
    Ok(machine.unify(terms[1], value))
}
