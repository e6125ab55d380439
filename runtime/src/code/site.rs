//! What is known about a continuation: the side table for collection and for forking.

use super::{Code, Instruction, Slot};
use crate::compile::{Rule, StepIndex, Variable};
use crate::parallel::SiteState;
use crate::speculation::Sequel;
use crate::stable::Stable;
use std::sync::Arc;

pub struct Site {
    /// The slots of the environment that hold a term still needed.
    pub live: Vec<Slot>,
    /// Present where the rest of the clause could become a frame.
    pub resumption: Option<Box<Resumption>>,
    /// Present in a frame: the site that it was promoted from, and the literal that returns here.
    pub literal: Option<(Stable<Site>, usize)>,
    /// Where there is neither: what the rest of the clause may do.
    pub sequel: Sequel,
}

/// The rest of a clause after one of its calls.
pub struct Resumption {
    pub rule: Arc<Rule>,
    /// The call that returns here.
    pub call: StepIndex,
    /// The step at which this code returns, if it is only part of the clause.
    pub end: Option<StepIndex>,
    /// The variable in each of the live slots.
    pub variables: Vec<Variable>,
    pub state: SiteState,
    /// A second continuation with the same site, which enters a frame instead.
    detour: [Instruction; 2],
}

impl Site {
    pub fn plain(live: Vec<Slot>) -> Box<Site> {
        Box::new(Site { live, resumption: None, literal: None, sequel: Sequel::UNKNOWN })
    }

    pub fn resumable(
        live: Vec<Slot>,
        variables: Vec<Variable>,
        rule: Arc<Rule>,
        call: StepIndex,
        end: Option<StepIndex>,
    ) -> Box<Site> {
        let mut site = Site::plain(live);
        let detour = [Instruction::Site(Stable::new(&site)), Instruction::EnterFrame];
        site.resumption =
            Some(Box::new(Resumption { rule, call, end, variables, state: SiteState::default(), detour }));
        site
    }
}

impl Resumption {
    pub fn detour(&self) -> Code {
        Code::of(&self.detour).next()
    }
}
