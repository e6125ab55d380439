//! The answers that the running calls of `findall/3` have gathered.

use super::{Choice, Machine};
use crate::term::{Address, Cell, Tag, shift_block};

/// The answers as one list, laid out as if it began at address zero, ready to move to the heap.
struct Bag {
    /// An exception that goes further back than this abandons the bag.
    choice: Choice,
    cells: Vec<Cell>,
    /// Where the tail of the last list cell is.
    hole: usize,
}

#[derive(Default)]
pub struct Bags {
    open: Vec<Bag>,
    cells: usize,
}

impl Bags {
    pub fn bytes(&self) -> usize {
        self.cells * size_of::<Cell>() + self.open.len() * 2 * size_of::<Bag>()
    }

    pub fn newest_choice(&self) -> Option<Choice> {
        self.open.last().map(|bag| bag.choice)
    }

    fn pop(&mut self) -> Option<Bag> {
        self.open.pop().inspect(|bag| self.cells -= bag.cells.len())
    }

    /// Abandons the bags opened since this choice point was made.
    pub fn unwind_to(&mut self, choice: Choice) {
        while self.open.last().is_some_and(|bag| !choice.is_newer_than(bag.choice)) {
            self.pop();
        }
    }

    /// Takes over another machine's bags, whose choice points have moved.
    pub fn adopt(&mut self, other: Bags, moved: impl Fn(Choice) -> Choice) {
        self.cells += other.cells;
        self.open.extend(other.open.into_iter().map(|bag| Bag { choice: moved(bag.choice), ..bag }));
    }

    pub fn words(&self) -> impl Iterator<Item = Cell> {
        self.open.iter().flat_map(|bag| bag.cells.iter().copied())
    }
}

impl Machine {
    pub(crate) fn open_bag(&mut self) {
        self.bags.open.push(Bag { choice: self.choice, cells: vec![Cell::NIL], hole: 0 });
        self.bags.cells += 1;
    }

    pub(crate) fn add_to_bag(&mut self, term: Cell) {
        let Some(mut bag) = self.bags.pop() else { return };
        let pair = bag.cells.len();
        let term = self.resolve(term);
        bag.cells[bag.hole] = Cell::pointer(Tag::List, Address::NULL.add(pair));
        bag.hole = pair + 1;
        bag.cells.extend([term, Cell::NIL]);
        if term.points_to_heap() {
            self.with_scratch_copy(term, self.has_attributes, |start, length| {
                bag.cells.resize(pair + 2 + length, Cell::NIL);
                let distance = Address::NULL.add(pair + 2).0.wrapping_sub(start.0);
                shift_block(start, Address::of(&mut bag.cells[pair + 2..]), length, distance);
                bag.cells[pair] = bag.cells[pair + 2];
            });
        }
        self.bags.cells += bag.cells.len();
        self.bags.open.push(bag);
    }

    /// The list of the answers, followed by `tail`.
    pub(crate) fn close_bag(&mut self, tail: Cell) -> Cell {
        let Some(mut bag) = self.bags.pop() else { return tail };
        let start = self.allocate(bag.cells.len());
        shift_block(Address::of(&mut bag.cells), start, bag.cells.len(), start.0);
        start.add(bag.hole).write(tail);
        start.read()
    }
}
