//! Terms kept outside any heap: clauses, answers of `findall/3`, balls.

use super::{Address, Cell};

/// A term in one block of cells, laid out as on a heap, its root first.
pub struct Record {
    start: Address,
    cells: Box<[Cell]>,
}

impl Record {
    /// Takes over a block of cells that refer only to each other.
    pub fn from_block(source: Address, length: usize) -> Record {
        let mut cells = vec![Cell::NIL; length].into_boxed_slice();
        let start = Address::of(&mut cells);
        move_block(source, start, length);
        Record { start, cells }
    }

    /// Copies cells that were laid out as if they began at address zero.
    pub fn from_offsets(cells: &[Cell]) -> Record {
        let mut cells = Box::<[Cell]>::from(cells);
        let start = Address::of(&mut cells);
        shift_block(start, start, cells.len(), start.0);
        Record { start, cells }
    }

    /// The term, to be inspected with `Cell::follow`. It must never be bound or put on a heap.
    #[inline]
    pub fn root(&self) -> Cell {
        self.start.read()
    }

    #[inline]
    pub fn start(&self) -> Address {
        self.start
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// Every word, with the payloads of boxes among them.
    pub fn words(&self) -> impl Iterator<Item = Cell> {
        (0..self.size()).map(|index| self.start.add(index).read())
    }
}

impl Clone for Record {
    fn clone(&self) -> Record {
        Record::from_block(self.start, self.size())
    }
}

impl std::fmt::Debug for Record {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Record({} cells)", self.size())
    }
}

/// Copies cells that refer only to each other to a new place.
#[inline]
pub fn move_block(source: Address, target: Address, length: usize) {
    shift_block(source, target, length, target.0.wrapping_sub(source.0));
}

/// Copies cells, adding `distance` to every address in them.
#[inline]
pub fn shift_block(source: Address, target: Address, length: usize, distance: usize) {
    let mut index = 0;
    while index < length {
        let cell = source.add(index).read();
        if cell.is_box_header() {
            source.add(index).copy_to(target.add(index), cell.box_cells());
            index += cell.box_cells();
        } else {
            let shift = if cell.points_to_heap() { distance as u64 } else { 0 };
            target.add(index).write(Cell(cell.0.wrapping_add(shift)));
            index += 1;
        }
    }
}
