//! The one budget for all speculation: about 2% of the run, and a part of what it has gained.
//!
//! The unit is the nanosecond. What other threads make a machine do is timed. All else is counted, at
//! a fixed price, so that on one thread a run always makes the same decisions. Each kind has a share
//! of its own, or forks that lose would starve a search that is about to win, and the other way round.

use crate::machine::Machine;
use std::time::Instant;

/// What a call takes in native code.
pub const CALL: u64 = 3;
/// One part in this many of a gain may be spent on further guesses.
const STAKED: u64 = 4;
/// The same for work that is not yet known to be right.
const ANTICIPATED: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Venture {
    /// All that involves a thief.
    Forks,
    /// B-lists and remembered answers.
    Frames,
    Tracking,
}

struct Terms {
    /// Thousandths of the run.
    share: u64,
    /// What a machine starts with. No more than twice this is saved up from the share.
    grant: i64,
    /// Savings that are only estimated earn no more credit than this.
    most_credit: i64,
}

impl Venture {
    fn terms(self) -> Terms {
        match self {
            Venture::Forks => Terms { share: 10, grant: 1_000_000, most_credit: i64::MAX / 2 },
            Venture::Frames => Terms { share: 3, grant: 18_000, most_credit: 18_000_000 },
            Venture::Tracking => Terms { share: 7, grant: 2_300_000, most_credit: 18_000_000 },
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Purse {
    /// What may be spent, less the grant.
    balance: i64,
    /// What it has earned lately beyond its charges.
    surplus: i64,
    /// Its charges since it last earned.
    unpaid: u64,
    /// How much of the run its share has been paid for.
    paid_until: u64,
    /// How long the run was when its funds ran out.
    in_debt_since: Option<u64>,
}

impl Purse {
    /// One timed loss may be the system's doing, or belong to a phase that is over. So a debt that
    /// has stood while the run doubled in length gives way to the price of one more guess.
    fn write_off(&mut self, run: u64, grant: i64) {
        const ONE_GUESS: i64 = 50_000;
        if self.balance + grant > 0 {
            self.in_debt_since = None;
        } else if run > 2 * *self.in_debt_since.get_or_insert(run) {
            (self.balance, self.unpaid, self.in_debt_since) = (ONE_GUESS - grant, 0, None);
        }
    }
}

#[derive(Default)]
pub struct Budget {
    purses: [Purse; 3],
    /// When forks were first considered, if they are timed.
    began: Option<Instant>,
    /// Inside `timed`, where nothing is charged twice.
    is_timing: bool,
    waiting_since: Option<Instant>,
    /// The owner's time at the joins of a thief so far.
    at_join: u64,
    /// For a thief: the time that it and its own kept thieves have run, and how much of that was `timed`.
    run: u64,
    overhead: u64,
}

impl Budget {
    /// What a thief's work would have taken its owner.
    pub fn work(&self) -> u64 {
        self.run.saturating_sub(self.overhead)
    }
}

fn since(start: Instant) -> u64 {
    start.elapsed().as_nanos() as u64
}

impl Machine {
    /// Whether forks involve other threads, whose cost cannot be counted.
    #[inline]
    pub(crate) fn are_forks_timed(&self) -> bool {
        self.engine.options.threads > 1 && self.engine.options.simulation.is_none()
    }

    /// What may be spent now. It is negative while a loss is being made up for.
    pub(crate) fn funds(&mut self, venture: Venture) -> i64 {
        let is_timed = venture == Venture::Forks && self.are_forks_timed();
        let run = match is_timed {
            true => since(*self.budget.began.get_or_insert_with(Instant::now)),
            false => self.calls_so_far() * CALL,
        };
        let (terms, purse) = (venture.terms(), &mut self.budget.purses[venture as usize]);
        let thousandths = run.saturating_sub(purse.paid_until) / 1000;
        purse.paid_until += thousandths * 1000;
        purse.balance =
            purse.balance.max(terms.grant.min(purse.balance + (thousandths * terms.share) as i64));
        if is_timed {
            purse.write_off(run, terms.grant);
        }
        purse.balance + terms.grant
    }

    /// Whether another guess may be made, with so much work of thieves still to be joined.
    pub(crate) fn affords(&mut self, venture: Venture, outstanding: u64) -> bool {
        self.engine.options.eager || self.funds(venture) + (outstanding / ANTICIPATED) as i64 > 0
    }

    /// Whether less than half of the grant is left.
    pub(crate) fn is_short(&self, venture: Venture) -> bool {
        self.budget.purses[venture as usize].balance < -venture.terms().grant / 2
    }

    /// Forgives a debt. For chances that come so seldom that a grant for each stays within the share.
    pub(crate) fn grant(&mut self, venture: Venture) {
        let purse = &mut self.budget.purses[venture as usize];
        purse.balance = purse.balance.max(0);
    }

    /// What a kind has earned lately beyond its charges.
    pub(crate) fn surplus(&self, venture: Venture) -> u64 {
        self.budget.purses[venture as usize].surplus as u64
    }

    pub(crate) fn charge(&mut self, venture: Venture, cost: u64) {
        let purse = &mut self.budget.purses[venture as usize];
        purse.balance -= cost as i64;
        purse.surplus = (purse.surplus - cost as i64).max(0);
        purse.unpaid += cost;
        if self.speculation.is_none() {
            self.counters.charged_nanoseconds += cost;
        }
    }

    /// For forks: so many frames, choice points or trail entries have been looked at.
    pub(crate) fn charge_steps(&mut self, steps: usize) {
        if !self.budget.is_timing {
            self.charge(Venture::Forks, steps as u64 / 2);
        }
    }

    /// The gain first makes up for what has been charged since the last one.
    pub(crate) fn earn(&mut self, venture: Venture, gain: u64) {
        let (most, purse) = (venture.terms().most_credit, &mut self.budget.purses[venture as usize]);
        let gain = gain.min(most as u64);
        let repaid = gain.min(purse.unpaid);
        purse.unpaid -= repaid;
        purse.balance = (purse.balance + (repaid + (gain - repaid) / STAKED) as i64).min(most);
        purse.surplus = (purse.surplus + gain as i64).min(most);
        if self.speculation.is_none() {
            self.counters.earned_nanoseconds += gain;
        }
    }

    /// Charges forks for the time that something takes, and returns that too.
    #[inline]
    pub(crate) fn timed<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> (T, u64) {
        if self.budget.is_timing || !self.are_forks_timed() {
            return (work(self), 0);
        }
        let start = Instant::now();
        self.budget.is_timing = true;
        let result = work(self);
        self.budget.is_timing = false;
        let cost = since(start);
        self.charge(Venture::Forks, cost);
        self.budget.overhead += cost;
        (result, cost)
    }

    /// As `timed`, for a part of joining a thief.
    pub(crate) fn timed_at_join<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let (result, cost) = self.timed(work);
        self.budget.at_join += cost;
        result
    }

    /// Ends the join of a thief, of which so much work was kept. Returns what that has gained.
    pub(crate) fn settle_join(&mut self, work: u64) -> i64 {
        let at_join = std::mem::take(&mut self.budget.at_join);
        self.budget.run += work;
        // A thief starts on a cold cache and fresh pages, so its owner would have been quicker.
        let gain = work - work.saturating_sub(at_join) / 4;
        self.earn(Venture::Forks, gain);
        gain as i64 - at_join as i64
    }

    /// As the machine is given a thread. The result is for `end_turn`.
    #[inline]
    pub(crate) fn begin_turn(&mut self) -> Option<Instant> {
        self.budget.is_timing = false;
        if let Some(waited) = self.budget.waiting_since.take().map(since) {
            self.charge(Venture::Forks, waited);
            self.budget.at_join += waited;
        }
        (self.speculation.is_some() && self.are_forks_timed()).then(Instant::now)
    }

    #[inline]
    pub(crate) fn end_turn(&mut self, began: Option<Instant>, is_waiting: bool) {
        self.budget.waiting_since = (is_waiting && self.are_forks_timed()).then(Instant::now);
        self.budget.run = match began {
            Some(began) => self.budget.run + since(began),
            None => self.forks.clock * CALL,
        };
    }
}
