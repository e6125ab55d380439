//! The producer's side of a stream. Publishing is pinning again: the bindings made so far come
//! into the consumer's view (BIND). Backtracking below a mark takes them back (ANTI-BIND).

use super::batch::HOLDERS;
use crate::machine::{Choice, Machine};
use crate::term::{Address, Cell};

impl Machine {
    /// A cell above the pin, through which to bind a variable below it.
    pub(crate) fn hidden_cell(&mut self, variable: Address) -> Address {
        self.note_hidden(variable);
        self.forks.outlet.holder(variable).unwrap_or_else(|| self.allocate(1))
    }

    pub(super) fn open_batch(&mut self) {
        let mark = self.allocate(HOLDERS);
        self.forks.outlet.open_batch(mark);
    }

    /// Whether a stream's holder is old and its value young. The collector finds such a holder only
    /// through its variable, which must therefore go on leading to it.
    pub(crate) fn holds_young_value(&self, holder: Address) -> bool {
        let (value, tenured) = (holder.read(), self.generations.tenured);
        holder < tenured && value.points_to_heap() && self.owns(value.address()) && value.address() >= tenured
    }

    /// The content of a bound variable, past the cell that hides it. Hiding the old cell instead would
    /// make a chain that grows with each pin. Any other newer cell is a variable that a literal has exported.
    pub(super) fn content_past_holder(&self, variable: Address) -> Cell {
        let content = variable.read();
        let is_hidden = content.is_variable()
            && content.address() > variable
            && self.owns(content.address())
            && self.forks.hidden.contains(&variable)
            && (self.forks.outlet.is_open() || !self.holds_young_value(content.address()));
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
