//! Ending a query that its host has cancelled or limited, and `call_with_inference_limit/3`.

use super::{Machine, State};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// What the cleanup handlers of a stopped query may take, all together.
const GRACE_CALLS: u64 = 100_000;
const GRACE_TIME: Duration = Duration::from_millis(50);
/// They may make these calls even past that time, so that a busy host cuts no handler short.
const SURE_CALLS: u64 = 1000;

/// What a host allows one query. No `catch/3` sees these.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub cancel: Option<Arc<AtomicBool>>,
    /// The time between answers, while the host has control, does not count.
    pub time: Option<Duration>,
    pub inferences: Option<u64>,
}

/// Why a query was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Cancelled,
    Time(Duration),
    Inferences(u64),
}

/// A query's limits, as all its machines see them.
#[derive(Default)]
pub struct Allowance {
    limits: Limits,
    started: Option<Instant>,
    /// Nanoseconds since the start that the query has not been running.
    paused: AtomicU64,
}

impl Allowance {
    pub fn new(limits: &Limits) -> Allowance {
        Allowance { limits: limits.clone(), started: limits.time.map(|_| Instant::now()), paused: 0.into() }
    }

    /// The running time, if it is limited.
    pub fn spent(&self) -> Option<Duration> {
        let paused = Duration::from_nanos(self.paused.load(Ordering::Relaxed));
        self.started.map(|started| started.elapsed().saturating_sub(paused))
    }

    /// Goes on from the running time at the last pause.
    pub fn resume(&self, spent: Duration) {
        if let Some(started) = self.started {
            self.paused.store(started.elapsed().saturating_sub(spent).as_nanos() as u64, Ordering::Relaxed);
        }
    }

    /// The limit that a machine with so many calls behind it has met.
    #[inline]
    pub fn exceeded(&self, calls: u64) -> Option<Stop> {
        let Limits { cancel, time, inferences } = &self.limits;
        if cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) {
            return Some(Stop::Cancelled);
        }
        (inferences.filter(|&most| calls > most).map(Stop::Inferences))
            .or_else(|| time.filter(|&most| self.spent() >= Some(most)).map(Stop::Time))
    }
}

/// The leftmost machine's side of the limits.
#[derive(Default)]
pub struct Brake {
    /// Why it is stopping, and the clock and time at which its cleanup handlers are given up.
    stopping: Option<(Stop, u64, Instant)>,
    /// The clock past which `call_with_inference_limit/3` raises. While there is one the machine
    /// neither forks nor jumps, so that the count is the same on any number of threads.
    pub ceiling: Option<u64>,
}

impl Brake {
    pub fn stop(&self) -> Option<Stop> {
        self.stopping.map(|stopping| stopping.0)
    }
}

impl Machine {
    /// Acts on a limit that is due, and says whether there was one.
    #[inline]
    pub(super) fn obey_limits(&mut self) -> bool {
        let is_spared = self
            .brake
            .stopping
            .is_some_and(|(_, last, _)| self.forks.clock + GRACE_CALLS < last + SURE_CALLS);
        !is_spared && self.obey_host()
            || self.obey_ceiling()
            || self.query.is_alarm_due() && self.obey_alarm()
    }

    fn obey_alarm(&mut self) -> bool {
        self.query.take_due_alarm().map(|ball| self.throw(ball)).is_some()
    }

    /// Cuts and fails the whole query if its host wants that, and says whether it did.
    #[inline]
    pub(crate) fn obey_host(&mut self) -> bool {
        match (self.brake.stopping, self.query.allowance.exceeded(self.forks.clock)) {
            (None, None) => return false,
            (None, Some(stop)) => self.begin_stopping(stop),
            (Some((_, clock, time)), _) if self.forks.clock < clock && Instant::now() < time => return false,
            _ => {
                self.abandon_goals();
                self.pending_cleanups.clear();
                self.state = State::Exhausted;
            }
        }
        true
    }

    /// Whether `obey_host` would end what is running.
    pub(super) fn is_stopped_by_host(&self) -> bool {
        match self.brake.stopping {
            Some((_, _, time)) => Instant::now() >= time,
            None => self.query.allowance.exceeded(self.forks.clock).is_some(),
        }
    }

    /// After a built-in has broken off, and so cannot go on even if the cause has been withdrawn.
    pub(super) fn obey_interruption(&mut self) {
        if !self.obey_host() && !self.obey_alarm() {
            self.begin_stopping(Stop::Cancelled);
        }
    }

    #[cold]
    fn begin_stopping(&mut self, stop: Stop) {
        self.abandon_goals();
        self.brake.stopping = Some((stop, self.forks.clock + GRACE_CALLS, Instant::now() + GRACE_TIME));
    }

    fn abandon_goals(&mut self) {
        self.stop_tracking();
        self.cancel_forks();
        (self.ball, self.brake.ceiling) = (None, None);
        self.pending_goals.clear();
        self.shield.unwind_to(self.bottom_choice());
        self.cut(self.bottom_choice());
        self.fail_next();
    }

    /// Raises `inference_limit_exceeded` if that is due, and says whether it did.
    #[inline]
    fn obey_ceiling(&mut self) -> bool {
        let clock = self.forks.clock;
        let is_due = self.brake.ceiling.take_if(|ceiling| clock > *ceiling).is_some();
        if is_due {
            self.throw(self.record(self.atom("inference_limit_exceeded")));
        }
        is_due
    }

    /// What remains of the host's inference limit, until that is met.
    pub(crate) fn calls_left(&self) -> Option<u64> {
        let limit = self.query.allowance.limits.inferences.filter(|_| self.brake.stopping.is_none())?;
        Some(limit.saturating_sub(self.forks.clock))
    }

    pub(crate) fn are_calls_limited(&self) -> bool {
        self.brake.ceiling.is_some() || self.query.allowance.limits.inferences.is_some()
    }

    /// The calls that may pass before a limit has to be looked at.
    #[inline]
    pub(super) fn calls_allowed(&self) -> i64 {
        let host = self.query.allowance.limits.inferences.filter(|_| self.brake.stopping.is_none());
        let last = host.unwrap_or(u64::MAX).min(self.brake.ceiling.unwrap_or(u64::MAX));
        i64::try_from(last.saturating_sub(self.forks.clock)).unwrap_or(i64::MAX)
    }
}
