//! Frames without thieves: a clause that is being searched is promoted for its B-lists and its
//! remembered answers alone, and stays a frame for as long as they pay for its steps.

use super::heartbeat::Activation;
use super::plan::Plan;
use crate::machine::Machine;
use crate::speculation::{CALL, Venture};

/// What one step of a frame costs.
const STEP: u64 = 60 * CALL;

impl Machine {
    /// Promotes the nearby clauses that have a literal with answers left.
    pub(crate) fn invite_frames(&mut self) {
        const CHOICES_SEEN: usize = 64;
        const CALLERS_SEEN: usize = 8;
        const DEEPEST_CELLS: usize = 4096;
        self.grant(Venture::Frames);
        let mut found: Vec<Activation> = Vec::new();
        for choice in self.choice.chain().take(CHOICES_SEEN) {
            let newest =
                Activation { environment: choice.environment(), continuation: choice.continuation() };
            for activation in newest.chain().take(CALLERS_SEEN) {
                let is_near = activation.environment.0.cells_above(self.stack_top()) < DEEPEST_CELLS;
                let is_open = is_near && !activation.is_diverted();
                let plan = is_open.then(|| activation.site().plan(&self.engine)).flatten();
                if plan.is_some_and(|(plan, _)| self.wants_b_lists(plan)) && !found.contains(&activation) {
                    found.push(activation);
                }
            }
        }
        found.into_iter().for_each(|activation| self.divert(activation));
    }

    pub(crate) fn are_frames_paying(&self) -> bool {
        self.surplus(Venture::Frames) > 700 * STEP
    }

    /// Whether a frame without thieves is worth entering.
    pub(super) fn wants_b_lists(&mut self, plan: &Plan) -> bool {
        let is_funded = self.affords(Venture::Frames, 0);
        is_funded
            && self.tracker.is_none()
            && self.may_jump()
            && self.widest_licence().allows(plan.traits(&self.engine, 1))
    }

    /// Returns false if the frames have used up their share.
    pub(super) fn pay_for_step(&mut self) -> bool {
        self.charge(Venture::Frames, STEP);
        self.affords(Venture::Frames, 0) || self.forks.has_offers()
    }
}
