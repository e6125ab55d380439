//! Frames without thieves: a clause that is being searched is promoted for its B-lists and its
//! remembered answers alone, and stays a frame for as long as they pay for its steps.

use super::heartbeat::Activation;
use super::plan::Plan;
use crate::machine::Machine;

/// Steps that an invitation pays for in advance, and the most that can be saved up.
const FIRST_STEPS: i64 = 100;
const MOST_STEPS: i64 = 100_000;
/// About how many calls one step of a frame costs.
const CALLS_PER_STEP: u64 = 60;
/// Frames may also take this share of the calls that their literals make.
const SHARE: u64 = 256;

#[derive(Default)]
pub struct Account {
    steps: i64,
    paid_until: u64,
}

impl Account {
    pub fn pay_for_scan(&mut self, subterms: usize) {
        const SUBTERMS_PER_STEP: usize = 16;
        self.steps = (self.steps - (subterms / SUBTERMS_PER_STEP) as i64).max(0);
    }

    pub fn earn(&mut self, saved_calls: u64) {
        self.steps =
            (self.steps + (saved_calls / CALLS_PER_STEP).min(MOST_STEPS as u64) as i64).min(MOST_STEPS);
    }
}

impl Machine {
    /// Promotes the nearby clauses that have a literal with answers left.
    pub(crate) fn invite_frames(&mut self) {
        const CHOICES_SEEN: usize = 64;
        const CALLERS_SEEN: usize = 8;
        const DEEPEST_CELLS: usize = 4096;
        self.forks.account.steps = self.forks.account.steps.max(FIRST_STEPS);
        self.forks.account.paid_until = self.forks.clock;
        let mut found: Vec<Activation> = Vec::new();
        for choice in self.choice.chain().take(CHOICES_SEEN) {
            let newest =
                Activation { environment: choice.environment(), continuation: choice.continuation() };
            for activation in newest.chain().take(CALLERS_SEEN) {
                let is_near = activation.environment.0.cells_above(self.stack_top()) < DEEPEST_CELLS;
                let plan =
                    activation.site().plan(&self.engine).filter(|_| is_near && !activation.is_diverted());
                if plan.is_some_and(|(plan, _)| self.wants_b_lists(plan)) && !found.contains(&activation) {
                    found.push(activation);
                }
            }
        }
        found.into_iter().for_each(|activation| self.divert(activation));
    }

    pub(crate) fn are_frames_paying(&self) -> bool {
        self.forks.account.steps > 8 * FIRST_STEPS
    }

    /// Whether a frame without thieves is worth entering.
    pub(super) fn wants_b_lists(&self, plan: &Plan) -> bool {
        let is_funded = self.engine.options.eager || self.forks.account.steps > 0;
        is_funded
            && self.tracker.is_none()
            && self.may_jump()
            && self.widest_licence().allows(plan.traits(&self.engine, 1))
    }

    /// Returns false if the frames have used up their share.
    pub(super) fn pay_for_step(&mut self) -> bool {
        let (now, account) = (self.calls_so_far(), &mut self.forks.account);
        let earned = now.saturating_sub(account.paid_until) / SHARE;
        if earned >= CALLS_PER_STEP {
            account.earn(earned.min(FIRST_STEPS as u64 * CALLS_PER_STEP));
            account.paid_until = now;
        }
        account.steps = (account.steps - 1).max(0);
        account.steps > 0 || self.engine.options.eager || self.forks.has_offers()
    }
}
