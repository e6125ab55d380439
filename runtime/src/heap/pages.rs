//! When to give touched pages back to the system.

use super::region::Region;
use crate::machine::Machine;

/// Touched pages beyond these, in each region, are given back when the chance comes.
const KEPT_BYTES: usize = 128 << 20;

impl Machine {
    /// Whether it may have touched more memory than is worth keeping for the next user.
    pub(crate) fn has_grown(&self) -> bool {
        self.forks.clock > 1 << 22 || self.used_bytes() > self.kept_bytes()
    }

    fn kept_bytes(&self) -> usize {
        KEPT_BYTES.min(self.memory.limit / 16)
    }

    /// After an overflow is unwound, or before the machine is pooled.
    pub(crate) fn release_unused_memory(&mut self) {
        self.release_pages();
        self.schedule_collection();
    }

    /// At a safepoint. Otherwise each region could fill the limit in its turn, and keep the pages.
    #[inline]
    pub(super) fn keep_pages_within_limit(&self) {
        let (mut touched, mut spare) = (self.bags.bytes(), 0);
        for (region, used) in self.regions_in_use() {
            let reach = region.note_use(used);
            touched += reach;
            spare += (reach - used).saturating_sub(self.kept_bytes());
        }
        if touched > self.memory.limit && spare > self.kept_bytes() {
            self.release_pages();
        }
    }

    #[cold]
    fn release_pages(&self) {
        for (region, used) in self.regions_in_use() {
            region.release_beyond(used + self.kept_bytes());
        }
    }

    /// The heap, the stack and the trail, each with its bytes in use.
    #[inline]
    pub(crate) fn regions_in_use(&self) -> [(&Region, usize); 3] {
        let memory = &self.memory;
        [
            (&memory.heap, self.heap_top.get().0 - self.heap_base.0),
            (&memory.stack, memory.stack.origin.0 - self.stack_top().0),
            (&memory.trail, self.trail_top.0 - memory.trail.origin.0),
        ]
    }
}
