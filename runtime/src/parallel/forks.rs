//! All that a machine keeps for its forks, frames and streams.

use super::batch::Outlet;
use super::checkpoint::Checkpoint;
use super::fibre::{Fibre, Hatch};
use super::frame::{ActiveFrame, Waiting};
use super::heartbeat::Pulse;
use super::offers::Offer;
use super::prefetch::{Prefetched, Rehearsal, Target};
use super::replay::Tables;
use super::span::Span;
use super::streams::Intake;
use crate::machine::Runner;
use crate::term::{Address, Cell};
use rustc_hash::FxHashSet;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Default)]
pub struct Forks {
    /// In the order of their serial numbers.
    pub(super) frames: Vec<ActiveFrame>,
    pub(super) offers: Vec<Offer>,
    /// Every binding of a pinned cell to a younger one is on the trail from here.
    pub lowest_trail: Address,
    /// The pinned variables that have been bound through a cell above the pin.
    pub(super) hidden: FxHashSet<Address>,
    /// The calls behind this machine's state, whoever made them.
    pub clock: u64,
    pub pulse: Pulse,
    pub(super) tables: Tables,
    pub(super) waiting: Option<Waiting>,
    /// A rehearsal to fork at the turn with this key; this machine's own, if it is one; and the
    /// answers of one that has ended.
    pub(super) planned: Option<(Cell, Target)>,
    pub(super) rehearsal: Option<Box<Rehearsal>>,
    pub(super) prefetched: Option<Prefetched>,
    /// While every call stops the machine, when one must next be a full safepoint.
    pub next_safepoint: u64,
    pub span: Span,
    /// For a producer: what it has published, and its consumer while no worker has it.
    pub outlet: Outlet,
    pub(super) resting_consumer: Option<Runner>,
    /// For a consumer.
    pub intake: Intake,
    pub(super) checkpoints: Vec<Checkpoint>,
    pub(super) fibre: Option<Fibre>,
    pub(super) hatch: Hatch,
    pub has_started: bool,
    pub(super) label: Option<Box<super::events::Label>>,
    pub(super) untold_jumps: super::events::Jumps,
    /// The clock and the critical path when they were last added to the totals.
    pub published: (u64, u64),
    /// On a new thief: its owner's variables, on their way to the offer.
    pub(super) watched: Vec<Cell>,
}

impl Forks {
    #[inline]
    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
    }

    pub fn has_frames(&self) -> bool {
        !self.frames.is_empty()
    }

    pub(super) fn position(&self, serial: u64) -> Option<usize> {
        self.frames.binary_search_by_key(&serial, |frame| frame.serial).ok()
    }

    pub(super) fn has_offers_in(&self, serial: u64) -> bool {
        self.offers.iter().any(|offer| offer.frame == serial)
    }
}

/// Unique across machines, since a frame's environment may move to another with its number in it.
pub fn new_serial(pulse: &mut Pulse) -> u64 {
    const BLOCK: u64 = 1 << 16;
    static NEXT_BLOCK: AtomicU64 = AtomicU64::new(BLOCK);
    if pulse.next_serial.is_multiple_of(BLOCK) {
        pulse.next_serial = NEXT_BLOCK.fetch_add(BLOCK, Ordering::Relaxed);
    }
    pulse.next_serial += 1;
    pulse.next_serial - 1
}
