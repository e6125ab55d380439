//! Finding the live cells above a floor, and sliding them down to it.

use super::bitmap::Bitmap;
use crate::term::{Address, Cell, Tag};

/// Terms marked between two looks at whether to go on.
const TERMS_BETWEEN_LOOKS: usize = 1 << 16;

/// The cells being collected, and which of them are live.
pub struct Survivors {
    floor: Address,
    span: usize,
    pub live: Bitmap,
}

pub struct Marker<'a> {
    survivors: Survivors,
    pending: Vec<Cell>,
    has_attributes: bool,
    /// The terms that it may mark before the next look, and after that.
    allowance: isize,
    budget: usize,
    may_go_on: &'a dyn Fn() -> bool,
}

impl<'a> Marker<'a> {
    /// It gives up once it has met `budget` live terms, or may not go on.
    pub fn new(
        cells: std::ops::Range<Address>,
        has_attributes: bool,
        budget: usize,
        may_go_on: &'a dyn Fn() -> bool,
    ) -> Marker<'a> {
        let (floor, top) = (cells.start, cells.end);
        let survivors = Survivors { floor, span: top.0 - floor.0, live: Bitmap::new(floor, top) };
        let first = budget.min(TERMS_BETWEEN_LOOKS);
        Marker {
            survivors,
            pending: Vec::new(),
            has_attributes,
            allowance: first as isize,
            budget: budget - first,
            may_go_on,
        }
    }

    /// `None` if it gave up.
    pub fn finish(self) -> Option<Survivors> {
        (self.allowance >= 0).then_some(self.survivors)
    }

    #[cold]
    fn renew_allowance(&mut self) -> bool {
        if self.budget == 0 || !(self.may_go_on)() {
            self.budget = 0;
            self.pending.clear();
            return false;
        }
        let more = self.budget.min(TERMS_BETWEEN_LOOKS);
        (self.allowance, self.budget) = (more as isize, self.budget - more);
        true
    }

    /// Marks a cell and returns its content, if that is still to be traced. An unbound variable is
    /// not, or a wide term of them would take as much again in `pending`.
    #[inline(always)]
    fn visit(&mut self, place: Address) -> Option<Cell> {
        self.survivors
            .live
            .insert(place)
            .then(|| place.read())
            .filter(|&content| self.survivors.is_young(content) && content != Cell::reference(place))
    }

    pub fn mark(&mut self, root: Cell) {
        let mut next = Some(root).filter(|&root| self.survivors.is_young(root));
        while let Some(cell) = next.or_else(|| self.pending.pop()) {
            self.allowance -= 1;
            if self.allowance < 0 && !self.renew_allowance() {
                return;
            }
            let start = cell.address();
            next = match cell.tag() {
                Tag::Reference => {
                    if self.has_attributes
                        && start > self.survivors.floor
                        && start.sub(1).read() == Cell::ATTRIBUTED
                    {
                        self.survivors.live.insert(start.sub(1));
                        self.defer(start.add(1));
                    }
                    self.visit(start)
                }
                Tag::List => self.visit_list(start),
                Tag::Structure if self.survivors.live.insert(start) => {
                    self.visit_arguments(start.add(1), start.read().header_functor().arity())
                }
                Tag::Boxed if self.survivors.live.insert(start) => {
                    (1..start.read().box_cells())
                        .for_each(|index| _ = self.survivors.live.insert(start.add(index)));
                    None
                }
                _ => None,
            };
        }
    }

    #[inline(always)]
    fn defer(&mut self, place: Address) {
        if let Some(content) = self.visit(place) {
            self.pending.push(content);
        }
    }

    /// Runs along a list for as long as its items need no tracing.
    #[inline(always)]
    fn visit_list(&mut self, mut pair: Address) -> Option<Cell> {
        loop {
            let tail = pair.add(1).read();
            if !tail.is(Tag::List)
                || self.allowance <= 0
                || !self.survivors.is_young(tail)
                || self.survivors.is_young(pair.read())
                || !self.survivors.live.insert_pair(pair)
            {
                return self.visit_arguments(pair, 2);
            }
            (pair, self.allowance) = (tail.untag(Tag::List), self.allowance - 1);
        }
    }

    /// The first argument is traced first, so that a long list needs no stack.
    #[inline(always)]
    fn visit_arguments(&mut self, first: Address, count: usize) -> Option<Cell> {
        let mut next = None;
        for index in (0..count).rev() {
            if let Some(content) = self.visit(first.add(index))
                && let Some(later) = next.replace(content)
            {
                self.pending.push(later);
            }
        }
        next
    }
}

impl Survivors {
    #[inline(always)]
    fn is_young(&self, cell: Cell) -> bool {
        cell.points_to_heap() && cell.address().0.wrapping_sub(self.floor.0) < self.span
    }

    #[inline(always)]
    pub fn forward(&self, cell: Cell) -> Cell {
        if self.is_young(cell) { Cell::pointer(cell.tag(), self.live.slide(cell.address())) } else { cell }
    }

    pub fn forward_mark(&self, mark: Address) -> Address {
        if mark > self.floor { self.live.slide(mark) } else { mark }
    }

    pub fn slide(&self) {
        #[cfg(target_arch = "x86_64")]
        if std::is_x86_feature_detected!("popcnt") && std::is_x86_feature_detected!("bmi2") {
            #[target_feature(enable = "popcnt,bmi2")]
            fn counting(survivors: &Survivors) {
                survivors.slide_portably();
            }
            // SAFETY: the processor has just said that it has the instructions.
            return unsafe { counting(self) };
        }
        self.slide_portably();
    }

    #[inline(always)]
    fn slide_portably(&self) {
        let (mut target, mut payload) = (self.floor, 0);
        self.live.for_each(
            #[inline(always)]
            |place| {
                let mut cell = place.read();
                if payload > 0 {
                    payload -= 1;
                } else if cell.is_box_header() {
                    payload = cell.box_cells() - 1;
                } else {
                    cell = self.forward(cell);
                }
                target.write(cell);
                target = target.add(1);
            },
        );
    }
}
