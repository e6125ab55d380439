//! The batches in which a stream's producer publishes its bindings.
//!
//! A consumer often copies a reference to a binding that it cannot yet see, and follows it later.
//! So while a stream is open, pinned variables are bound through holders that never move, and that
//! lead back to their variable if the binding is undone.

use crate::term::{Address, Cell};

/// Variables of the published heap that can be bound between two publications.
pub const HOLDERS: usize = if cfg!(loom) { 2 } else { 64 };

/// One publication. Its holders lie just above its mark.
pub struct Batch {
    pub mark: Address,
    /// The variable of each holder in use.
    variables: Vec<Address>,
}

#[derive(Default)]
pub struct Outlet {
    /// Those that backtracking can still return to, oldest first. Empty if no stream is open.
    pub batches: Vec<Batch>,
    /// The holders ran out, so the consumer may have a reference that moves.
    pub is_broken: bool,
    pub next_at: u64,
}

impl Outlet {
    #[inline]
    pub fn is_open(&self) -> bool {
        !self.batches.is_empty()
    }

    /// Collection moves nothing below this.
    pub fn floor(&self) -> Address {
        self.batches.last().map_or(Address::NULL, |batch| batch.mark.add(HOLDERS))
    }

    pub fn holder(&mut self, variable: Address) -> Option<Address> {
        let batch = self.batches.last_mut()?;
        let index =
            batch.variables.iter().position(|&known| known == variable).unwrap_or(batch.variables.len());
        self.is_broken |= index == HOLDERS;
        (index < HOLDERS).then(|| {
            batch.variables.extend((index == batch.variables.len()).then_some(variable));
            batch.mark.add(index)
        })
    }

    /// Part of pinning: the last batch's holders are about to become visible. The bindings of the
    /// `tentative` variables stay hidden.
    pub fn close_batch(&self, tentative: &[Address]) {
        let Some(batch) = self.batches.last() else { return };
        for (index, &variable) in batch.variables.iter().enumerate() {
            let holder = batch.mark.add(index);
            if variable.read() != Cell::reference(holder) || tentative.contains(&variable) {
                holder.write_shared(Cell::reference(variable));
            }
        }
    }

    /// The `HOLDERS` cells from `mark` on have just been allocated.
    pub fn open_batch(&mut self, mark: Address) {
        (0..HOLDERS).for_each(|index| mark.add(index).write(Cell::NIL));
        self.batches.push(Batch { mark, variables: Vec::new() });
    }
}
