//! Memory for machines, kept between uses because mapping and first touching it is slow.

use crate::heap::{AddressSpace, Memory};
use parking_lot::Mutex;

const MOST_KEPT: usize = 16;
/// Below this a machine is of no use.
const SMALLEST_LIMIT: usize = 1 << 20;

pub struct Spares {
    kept: Mutex<Vec<Memory>>,
    limit: usize,
    space: AddressSpace,
}

impl Spares {
    pub fn new(memory_limit: usize, space: AddressSpace) -> Spares {
        let limit = memory_limit.min(space.memory_limit()).clamp(SMALLEST_LIMIT, 1 << 40);
        Spares { kept: Mutex::default(), limit, space }
    }

    fn take(&self, fits: impl Fn(&Memory) -> bool) -> Option<Memory> {
        let mut kept = self.kept.lock();
        kept.iter().rposition(fits).map(|position| kept.remove(position))
    }

    fn map(&self, limit: usize) -> Option<Memory> {
        self.space.has_room_for(Memory::address_space(limit)).then(|| Memory::reserve(limit).ok())?
    }

    /// Where address space is short, a query that starts beside others gets a lower limit.
    pub fn for_query(&self) -> std::io::Result<Memory> {
        let mut limit = self.limit;
        while limit > SMALLEST_LIMIT {
            match self.take(|memory| memory.limit == limit).or_else(|| self.map(limit)) {
                Some(memory) => return Ok(memory),
                None if self.take(|_| true).is_some() => {}
                None => limit = SMALLEST_LIMIT.max(limit / 2),
            }
        }
        self.take(|memory| memory.limit == limit).map_or_else(|| Memory::reserve(limit), Ok)
    }

    pub fn for_thief(&self) -> Option<Memory> {
        let is_roomy = self.space.memory_limit() / MOST_KEPT >= self.limit;
        self.take(|_| true)
            .or_else(|| self.map(if is_roomy { self.limit } else { SMALLEST_LIMIT.max(self.limit / 16) }))
    }

    pub fn give_back(&self, memory: Memory) {
        let mut kept = self.kept.lock();
        let oldest = (kept.len() == MOST_KEPT).then(|| kept.remove(0));
        kept.push(memory);
        drop(kept);
        drop(oldest);
    }
}
