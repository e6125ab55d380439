//! The producer's side of a stream. Publishing is pinning again: the bindings made so far come
//! into the consumer's view (BIND). Backtracking below a mark takes them back (ANTI-BIND).
//!
//! A consumer often copies a reference to a binding that it cannot yet see, and follows it later.
//! So while a stream is open, pinned variables are bound through holders that never move, and that
//! lead back to their variable if the binding is undone.

use crate::machine::{Choice, Machine};
use crate::term::{Address, Cell};

/// Variables of the published heap that can be bound between two publications.
const HOLDERS: usize = 64;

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

    pub(super) fn holder(&mut self, variable: Address) -> Option<Address> {
        let batch = self.batches.last_mut()?;
        let index =
            batch.variables.iter().position(|&known| known == variable).unwrap_or(batch.variables.len());
        self.is_broken |= index == HOLDERS;
        (index < HOLDERS).then(|| {
            batch.variables.extend((index == batch.variables.len()).then_some(variable));
            batch.mark.add(index)
        })
    }
}

impl Machine {
    /// A cell above the pin, through which to bind a variable below it.
    pub(crate) fn hidden_cell(&mut self, variable: Address) -> Address {
        self.forks.outlet.holder(variable).unwrap_or_else(|| self.allocate(1))
    }

    /// Part of pinning: the last batch's holders are about to become visible.
    pub(super) fn close_batch(&mut self, tentative: &[Address]) {
        let Some(batch) = self.forks.outlet.batches.last() else { return };
        for (index, &variable) in batch.variables.iter().enumerate() {
            let holder = batch.mark.add(index);
            if variable.read() != Cell::reference(holder) || tentative.contains(&variable) {
                holder.write_shared(Cell::reference(variable));
            }
        }
    }

    pub(super) fn open_batch(&mut self) {
        let mark = self.allocate(HOLDERS);
        (0..HOLDERS).for_each(|index| mark.add(index).write(Cell::NIL));
        self.forks.outlet.batches.push(Batch { mark, variables: Vec::new() });
    }

    /// The content of a bound variable, past the cell that hides it. A variable is bound to no other
    /// newer cell. Hiding the old cell instead would make a chain that grows with each pin.
    pub(super) fn content_past_holder(&self, variable: Address) -> Cell {
        let content = variable.read();
        let is_hidden = content.is_variable() && content.address() > variable && self.owns(content.address());
        if is_hidden { content.address().read() } else { content }
    }

    /// Publishes what was bound before the first choice point that is newer than the last batch:
    /// a choice that has lasted that long will probably last longer. With `everything`, all.
    pub(super) fn publish(&mut self, everything: bool) -> bool {
        let Some(index) = self.forks.offers.iter().position(|offer| offer.joint.is_stream()) else {
            return false;
        };
        let (settled, recent) = (self.forks.offers[index].fence, self.forks.outlet.floor());
        let is_old =
            |choice: &Choice| everything || choice.heap() <= recent || !choice.is_newer_than(settled);
        let fence = self.choice.chain().find(is_old).unwrap_or(self.choice);
        if self.forks.outlet.is_broken || !self.pin_as(fence, true) {
            return false;
        }
        if !fence.is_newer_than(settled) {
            // Nothing that is published can be taken back without ending the stream.
            let batches = &mut self.forks.outlet.batches;
            batches.drain(..batches.len() - 1);
        }
        self.forks.offers[index].mark = self.pinned;
        true
    }
}
