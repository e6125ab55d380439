//! Taking over a thief's work. Its heap, stack and trail are moved onto the owner's in one linear
//! pass, after which the owner is exactly where it would be had it done that work itself: with
//! the thief's choice points, in the middle of its computation if it had not finished.

use super::snapshot::Origins;
use crate::code::Code;
use crate::machine::{Choice, Environment, LONG_PASS, Machine, State};
use crate::term::{Address, Cell, Tag};

/// A range of the thief's, and how far it moves.
#[derive(Clone, Copy)]
struct Move {
    start: usize,
    bytes: usize,
    distance: usize,
}

impl Move {
    fn new(start: Address, bytes: usize, target: Address) -> Move {
        Move { start: start.0, bytes, distance: target.0.wrapping_sub(start.0) }
    }

    #[inline(always)]
    fn covers(self, word: Cell) -> bool {
        (word.0 as usize).wrapping_sub(self.start) < self.bytes
    }

    #[inline(always)]
    fn apply(self, word: Cell) -> Cell {
        Cell(word.0.wrapping_add(self.distance as u64))
    }
}

/// Cells moved at a time, without a branch.
const RUN: usize = 16;

/// Moves runs of cells for as long as they hold no box, no variable of an owner's, and point only into two heaps, and returns
/// how many cells that was. The owner's work stands still meanwhile, so this is kept vectorisable.
fn move_plain_runs(source: Address, target: Address, count: usize, own: Move, shared: Move) -> usize {
    #[inline(always)]
    fn portable(source: Address, target: Address, count: usize, own: Move, shared: Move) -> usize {
        let mut index = 0;
        while index + RUN <= count {
            let mut cells = source.add(index).read_run::<RUN>();
            let mut is_odd = 0;
            for cell in &mut cells {
                let is_own = cell.points_to_heap() & own.covers(*cell);
                let is_address = cell.0 & 7 <= Tag::Barrier as u64;
                is_odd |= u64::from(
                    cell.is_box_header()
                        | is_address & !is_own & (cell.is_variable() | !shared.covers(*cell)),
                );
                *cell = if is_own { own.apply(*cell) } else { *cell };
            }
            if is_odd != 0 {
                break;
            }
            target.add(index).write_run(cells);
            index += RUN;
        }
        index
    }

    #[cfg(target_arch = "x86_64")]
    if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide(source: Address, target: Address, count: usize, own: Move, shared: Move) -> usize {
            portable(source, target, count, own, shared)
        }
        // SAFETY: the processor has just said that it has the instructions.
        return unsafe { wide(source, target, count, own, shared) };
    }
    portable(source, target, count, own, shared)
}

struct Relocation<'a> {
    thief: &'a Machine,
    origins: Origins,
    heap: Move,
    stack: Move,
    trail: Move,
    /// The thief's bottom frames become the owner's newest.
    choice: Choice,
    environment: Environment,
    continuation: Code,
}

impl Relocation<'_> {
    /// Moves any word: a term, or an address that a frame has saved.
    #[inline]
    fn word(&self, word: Cell) -> Cell {
        let thief = self.thief;
        if word.0 & 7 > Tag::Barrier as u64 {
            word
        } else if self.heap.covers(word) {
            self.heap.apply(word)
        } else if self.stack.covers(word) {
            self.stack.apply(word)
        } else if self.trail.covers(word) {
            self.trail.apply(word)
        } else if thief.owns(word.address()) {
            Cell::pointer(word.tag(), self.origins.0[word.address().cells_above(thief.heap_base)])
        } else if word.address() == thief.bottom_choice().0 {
            Cell::pointer(word.tag(), self.choice.0)
        } else if word.address() == thief.bottom_environment().0 {
            Cell::reference(self.environment.0)
        } else if word.0 as usize == Machine::bottom_continuation().0 {
            Cell(self.continuation.0 as u64)
        } else {
            word
        }
    }

    fn address(&self, address: Address) -> Address {
        self.word(Cell::reference(address)).address()
    }

    /// A thief may have copied a reference to one of its owner's later bindings without following
    /// it. That cell may be gone by now.
    #[inline]
    fn is_stray(&self, term: Cell) -> bool {
        term.is(Tag::Reference)
            && !self.thief.owns(term.address())
            && !self.thief.window.contains(term.address())
    }

    /// Returns false if the heap holds a stray reference, or if the owner is wanted elsewhere.
    fn move_heap(&self, target: Address, owner: &Machine) -> bool {
        let source = self.thief.heap_floor;
        let (mut index, count) = (0, self.thief.heap_top.get().cells_above(source));
        // The nearest owner's heap is by far the commonest place outside the thief's own.
        let shared = self.thief.window.nearest();
        let shared = Move::new(shared.start, shared.end.0 - shared.start.0, shared.start);
        let mut next_look = LONG_PASS;
        while index < count {
            if index >= next_look {
                if owner.check_interruption().is_err() {
                    return false;
                }
                next_look = index + LONG_PASS;
            }
            let most = count.min(next_look) - index;
            index += move_plain_runs(source.add(index), target.add(index), most, self.heap, shared);
            let end = count.min(index + RUN);
            while index < end {
                let cell = source.add(index).read();
                if cell.is_box_header() {
                    source.add(index).copy_to(target.add(index), cell.box_cells());
                    index += cell.box_cells();
                } else if self.is_stray(cell) {
                    return false;
                } else if cell.is_variable() && !self.thief.owns(cell.address()) {
                    // As the owner would have written it.
                    target.add(index).write(owner.shorten(cell));
                    index += 1;
                } else {
                    target.add(index).write(self.word(cell));
                    index += 1;
                }
            }
        }
        true
    }

    fn move_words(&self, source: Address, target: Address, count: usize) {
        (0..count).for_each(|index| target.add(index).write(self.word(source.add(index).read())));
    }
}

impl Machine {
    /// With the goal's continuation set. Returns false, having changed nothing, if the thief's work
    /// is of no use.
    pub(super) fn adopt(&mut self, thief: &mut Machine, goal: &[Cell]) -> bool {
        let Some(origins) = self.validate(thief, goal) else { return false };
        let is_pending = self.prepare_meeting(thief);
        match std::mem::replace(&mut thief.state, State::Exhausted) {
            State::Raised(ball) => {
                self.inherit_origin(thief);
                self.throw(ball);
            }
            State::Exhausted => self.fail_next(),
            _ if thief.used_bytes() / size_of::<Cell>() < self.free_cells()
                && self.move_state(thief, origins) => {}
            _ => {
                if is_pending {
                    self.pop_environment();
                }
                return false;
            }
        }
        thief.footprint.claim().inspect(|claim| self.take_on(claim));
        thief.note_kept();
        self.follow_path(thief, is_pending);
        self.request_safepoint();
        true
    }

    fn move_state(&mut self, thief: &mut Machine, origins: Origins) -> bool {
        let variable_count =
            thief.speculation.as_ref().map_or(0, |speculation| speculation.snapshot.variable_count);
        // A cell for each variable comes first, to bind it through if another thief can see it.
        let holders = self.heap_top.get();
        let heap = holders.add(variable_count);
        let stack_cells = thief.bottom_environment().0.cells_above(thief.stack_top());
        let stack = self.stack_top().sub(stack_cells);
        let (old_trail, trail_cells) =
            (thief.memory.trail.origin, thief.trail_top.cells_above(thief.memory.trail.origin));
        let relocation = Relocation {
            thief,
            origins,
            heap: Move::new(thief.heap_floor, thief.heap_base.0 + thief.heap_span - thief.heap_floor.0, heap),
            stack: Move::new(thief.stack_top(), stack_cells * size_of::<Cell>(), stack),
            trail: Move::new(old_trail, (trail_cells + 1) * size_of::<Cell>(), self.trail_top),
            choice: self.choice,
            environment: self.environment,
            continuation: self.continuation,
        };
        let bindings = (0..variable_count).map(|index| thief.heap_base.add(1 + index));
        let mut is_sound = !bindings
            .clone()
            .map(Address::read)
            .chain(thief.registers[..thief.live_registers].iter().copied())
            .any(|term| relocation.is_stray(term));
        thief.for_each_live_slot(|slot| is_sound &= !relocation.is_stray(slot.read()));
        if !is_sound || !relocation.move_heap(heap, self) {
            return false;
        }

        relocation.move_words(thief.stack_top(), stack, stack_cells);
        relocation.move_words(old_trail, self.trail_top, trail_cells);
        for (index, copy) in bindings.enumerate() {
            let (variable, value) = (relocation.address(copy), relocation.word(copy.read()));
            holders.add(index).write(value);
            if value != Cell::reference(variable) && variable < self.pinned {
                let holder = self.forks.outlet.holder(variable).unwrap_or(holders.add(index));
                holder.write(value);
                self.forks.hidden.insert(variable);
                variable.write_shared(Cell::reference(holder));
            } else if value != Cell::reference(variable) {
                variable.write(value);
            }
        }
        self.live_registers = thief.live_registers;
        (0..thief.live_registers)
            .for_each(|index| self.registers[index] = relocation.word(thief.registers[index]));
        self.heap_top.set(relocation.address(thief.heap_top.get()));
        self.trail_top = self.trail_top.add(trail_cells);
        self.environment = Environment(relocation.address(thief.environment.0));
        self.continuation = Code(relocation.address(Address(thief.continuation.0)).0);
        self.program = Code(relocation.address(Address(thief.program.0)).0);
        self.cut_barrier = Choice(relocation.address(thief.cut_barrier.0));
        self.set_choice(Choice(relocation.address(thief.choice.0)));
        let (stack, bottom, newest) = (relocation.stack, thief.bottom_choice(), relocation.choice);
        let moved = |choice: Choice| {
            if choice == bottom { newest } else { Choice(stack.apply(Cell::reference(choice.0)).address()) }
        };
        self.host.generators.adopt(&mut thief.host.generators);
        self.bags.adopt(std::mem::take(&mut thief.bags), moved);
        true
    }
}
