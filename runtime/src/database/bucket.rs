//! Sequences of clauses that one writer changes while any number of readers take no lock.
//!
//! A place in a bucket is written once, so a reader that noted the bounds goes on seeing the
//! clauses of that moment. A bucket that is full, or mostly erased, is replaced by a new one.

use super::Clause;
use super::reclaim::{Graveyard, Remains};
use crate::stable::Stable;
use crate::sync::{AtomicUsize, Ordering::*, UnsafeCell};
use std::sync::Arc;

#[derive(Default)]
struct Place {
    clause: Option<Arc<Clause>>,
    /// Skips the clauses that were already erased when this one was put before them.
    next: usize,
}

pub struct Bucket {
    places: Box<[UnsafeCell<Place>]>,
    /// The first clause that is not erased, the lowest place ever used, and one past the last.
    first: AtomicUsize,
    lowest: AtomicUsize,
    end: AtomicUsize,
    live: AtomicUsize,
}

// SAFETY: a place is written before the release store of the bound that admits readers to it.
unsafe impl Sync for Bucket {}

/// What is left of a sequence for one reader.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub bucket: Stable<Bucket>,
    pub position: usize,
    pub end: usize,
}

impl Iterator for Cursor {
    type Item = &'static Arc<Clause>;

    /// The clause may be erased, and lasts until the graveyard is next emptied.
    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.position >= self.end {
            return None;
        }
        // SAFETY: places within the bounds that a reader noted are never written again.
        let place = self.bucket.get::<'static>().places[self.position].with(|place| unsafe { &*place });
        self.position = place.next;
        place.clause.as_ref()
    }
}

impl Bucket {
    fn new(clauses: Vec<Arc<Clause>>, room_before: usize, room_after: usize) -> Box<Bucket> {
        let places = (0..room_before + clauses.len() + room_after).map(|_| UnsafeCell::default()).collect();
        let bound = || AtomicUsize::new(room_before);
        let bucket = Box::new(Bucket {
            places,
            first: bound(),
            lowest: bound(),
            end: bound(),
            live: AtomicUsize::new(0),
        });
        clauses.into_iter().for_each(|clause| _ = bucket.try_add(clause, false));
        bucket
    }

    #[inline]
    pub fn cursor(&self) -> Cursor {
        Cursor { bucket: Stable::new(self), position: self.first.load(Acquire), end: self.end.load(Acquire) }
    }

    /// All that any cursor can come to, erased or not.
    pub fn every_clause(&self) -> impl Iterator<Item = &Clause> {
        let (bucket, end) = (Stable::new(self), self.end.load(Acquire));
        (self.lowest.load(Acquire)..end)
            .filter_map(move |position| Cursor { bucket, position, end }.next())
            .map(|clause| &**clause)
    }

    /// Its size, without the clauses.
    pub fn cells(&self) -> usize {
        size_of_val(&*self.places) / size_of::<u64>()
    }

    fn try_add(&self, clause: Arc<Clause>, at_front: bool) -> Option<Arc<Clause>> {
        let (first, end) = (self.first.load(Relaxed), self.end.load(Relaxed));
        let (position, next) =
            if at_front { (self.lowest.load(Relaxed).wrapping_sub(1), first) } else { (end, end + 1) };
        let Some(place) = self.places.get(position) else { return Some(clause) };
        // SAFETY: only the writer comes here, and no reader has been admitted to this place.
        place.with_mut(|place| unsafe { *place = Place { clause: Some(clause), next } });
        if at_front {
            self.lowest.store(position, Release);
            self.first.store(position, Release);
        } else {
            self.end.store(next, Release);
        }
        self.live.store(self.live.load(Relaxed) + 1, Relaxed);
        None
    }
}

/// The clauses on a shelf at one moment.
#[derive(Clone, Copy)]
pub enum Candidates {
    None,
    One(Stable<Clause>),
    Many(Stable<Bucket>),
}

impl Candidates {
    #[inline]
    pub fn count(self) -> usize {
        match self {
            Candidates::None => 0,
            Candidates::One(_) => 1,
            Candidates::Many(bucket) => bucket.live.load(Relaxed),
        }
    }

    #[inline]
    pub fn select(self) -> Selection {
        match self {
            Candidates::None => Selection::None,
            Candidates::One(clause) => Selection::One(clause),
            Candidates::Many(bucket) => Selection::Many(bucket.cursor()),
        }
    }

    /// For the writer, under whom nothing is erased meanwhile.
    pub fn live(self) -> Vec<Arc<Clause>> {
        self.select().matching(|clause| !clause.is_erased())
    }
}

/// Candidates with their bounds noted, so that no later clause joins them.
#[derive(Clone, Copy)]
pub enum Selection {
    None,
    One(Stable<Clause>),
    Many(Cursor),
}

impl Selection {
    /// At most how many clauses it has.
    pub fn length(self) -> usize {
        match self {
            Selection::None => 0,
            Selection::One(_) => 1,
            Selection::Many(cursor) => cursor.end - cursor.position,
        }
    }

    pub fn matching(self, admits: impl Fn(&Clause) -> bool) -> Vec<Arc<Clause>> {
        match self {
            Selection::One(clause) if admits(&clause) => vec![share(clause)],
            Selection::Many(cursor) => cursor.filter(|clause| admits(clause)).cloned().collect(),
            _ => Vec::new(),
        }
    }
}

/// Another owner for a clause that was found on a shelf.
pub fn share(clause: Stable<Clause>) -> Arc<Clause> {
    let pointer = std::ptr::with_exposed_provenance::<Clause>(clause.address());
    // SAFETY: every stored clause is in an `Arc`, which a shelf or the graveyard still holds.
    unsafe {
        Arc::increment_strong_count(pointer);
        Arc::from_raw(pointer)
    }
}

/// Owns a sequence, in one word: most keys of a large index have a single clause.
#[derive(Default)]
pub struct Shelf(AtomicUsize);

const SINGLE: usize = 1;

impl Shelf {
    #[inline]
    pub fn candidates(&self) -> Candidates {
        let word = self.0.load(Acquire);
        if word & SINGLE != 0 {
            Stable::from_address(word - SINGLE).map_or(Candidates::None, Candidates::One)
        } else {
            Stable::from_address(word).map_or(Candidates::None, Candidates::Many)
        }
    }

    fn replace(&self, word: usize) -> Option<Remains> {
        let old = self.0.swap(word, AcqRel);
        // SAFETY: the word came from `into_raw` in `fill`, and this shelf was its one owner.
        (old != 0).then(|| unsafe {
            if old & SINGLE != 0 {
                Remains::Clause(Arc::from_raw(std::ptr::with_exposed_provenance(old - SINGLE)))
            } else {
                Remains::Bucket(Box::from_raw(std::ptr::with_exposed_provenance_mut(old)))
            }
        })
    }

    /// Replaces the contents, leaving room to grow at one end.
    pub fn fill(&self, mut clauses: Vec<Arc<Clause>>, grows_at_front: bool, graveyard: &Graveyard) {
        let room = clauses.len() / 2 + 1;
        let word = match clauses.len() {
            0 | 1 => clauses.pop().map_or(0, |clause| Arc::into_raw(clause).expose_provenance() + SINGLE),
            // Some room at the other end too keeps adding at both ends cheap.
            _ if grows_at_front => Box::into_raw(Bucket::new(clauses, room, room / 8)).expose_provenance(),
            _ => Box::into_raw(Bucket::new(clauses, room / 8, room)).expose_provenance(),
        };
        graveyard.bury(self.replace(word));
    }

    pub fn add(&self, clause: Arc<Clause>, at_front: bool, graveyard: &Graveyard) {
        let candidates = self.candidates();
        let unplaced = match candidates {
            Candidates::Many(bucket) => bucket.try_add(clause, at_front),
            _ => Some(clause),
        };
        if let Some(clause) = unplaced {
            let mut clauses = candidates.live();
            clauses.insert(if at_front { 0 } else { clauses.len() }, clause);
            self.fill(clauses, at_front, graveyard);
        }
    }

    /// Takes account of one of the clauses having been erased.
    pub fn note_erasure(&self, graveyard: &Graveyard) {
        const TOLERATED: usize = 8;
        let Candidates::Many(bucket) = self.candidates() else { return graveyard.bury(self.replace(0)) };
        let live = bucket.live.load(Relaxed) - 1;
        bucket.live.store(live, Relaxed);
        if live == 0 || bucket.end.load(Relaxed) - bucket.lowest.load(Relaxed) > 2 * live + TOLERATED {
            return self.fill(self.candidates().live(), false, graveyard);
        }
        let mut cursor = bucket.cursor();
        while cursor.next().is_some_and(|clause| clause.is_erased()) {
            bucket.first.store(cursor.position, Release);
        }
    }

    /// A second shelf with the same contents, which only one of the two may go on to own.
    pub fn alias(&self, other: &Shelf) {
        self.0.store(other.0.load(Relaxed), Release);
    }

    /// Gives up the contents to an alias.
    pub fn disown(&mut self) {
        self.0.store(0, Relaxed);
    }
}

impl Drop for Shelf {
    fn drop(&mut self) {
        self.replace(0);
    }
}
