//! Memory for machines, kept between uses because mapping and first touching it is slow.

use crate::heap::{Memory, address_space_limit};
use parking_lot::Mutex;

const MOST_KEPT: usize = 16;
/// Below this a machine is of no use.
const SMALLEST_LIMIT: usize = 1 << 20;

pub struct Spares {
    kept: Mutex<Vec<Memory>>,
    limit: usize,
    /// Under `ulimit -v`, thieves get little, so that the allocator keeps its share.
    is_cramped: bool,
    thieves_mapped: Mutex<usize>,
}

impl Spares {
    pub fn new(memory_limit: usize) -> Spares {
        // A machine maps three times its limit.
        let affordable = address_space_limit().map_or(usize::MAX, |space| space / 8);
        let limit = memory_limit.min(affordable).clamp(SMALLEST_LIMIT, 1 << 40);
        Spares {
            kept: Mutex::default(),
            limit,
            is_cramped: affordable / 64 < memory_limit,
            thieves_mapped: Mutex::new(0),
        }
    }

    fn take(&self, fits: impl Fn(&Memory) -> bool) -> Option<Memory> {
        let mut kept = self.kept.lock();
        kept.iter().rposition(fits).map(|position| kept.remove(position))
    }

    pub fn for_query(&self) -> std::io::Result<Memory> {
        let mut limit = self.limit;
        loop {
            match self.take(|memory| memory.limit == limit).map_or_else(|| Memory::reserve(limit), Ok) {
                Err(_) if limit / 2 >= SMALLEST_LIMIT => limit /= 2,
                result => return result,
            }
        }
    }

    pub fn for_thief(&self) -> Option<Memory> {
        const MOST_WHEN_CRAMPED: usize = 2;
        self.take(|_| true).or_else(|| {
            if !self.is_cramped {
                return Memory::reserve(self.limit).ok();
            }
            let mut mapped = self.thieves_mapped.lock();
            *mapped += 1;
            (*mapped <= MOST_WHEN_CRAMPED).then(|| Memory::reserve(self.limit / 8).ok())?
        })
    }

    pub fn give_back(&self, memory: Memory) {
        let mut kept = self.kept.lock();
        let oldest = (kept.len() == MOST_KEPT).then(|| kept.remove(0));
        kept.push(memory);
        drop(kept);
        drop(oldest);
    }
}
