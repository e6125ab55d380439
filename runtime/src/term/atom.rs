//! Atoms, and the table that gives each name of an engine one number.

use super::known::KNOWN_NAMES;
use super::{Cell, Tag};
use dashmap::DashMap;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;
use std::cell::UnsafeCell;
use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Atom(u32);

impl Atom {
    pub const fn from_index(index: u32) -> Atom {
        Atom(index)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub const fn cell(self) -> Cell {
        Cell((self.0 as u64) << 32 | Tag::Atom as u64)
    }
}

/// Names lie in chunks that double in size, so that they never move and reading takes no lock.
const FIRST_CHUNK_BITS: u32 = 8;
const RECENT: usize = 1 << 13;

#[derive(Default)]
struct Slot {
    name: UnsafeCell<Option<Box<str>>>,
    characters: AtomicUsize,
}

// SAFETY: a slot is written only while no thread holds its atom.
unsafe impl Sync for Slot {}

#[derive(Default)]
struct Numbers {
    next: u32,
    free: Vec<u32>,
}

pub struct AtomTable {
    /// The keys borrow from `chunks`, which is declared, and so dropped, after them.
    by_name: DashMap<&'static str, Atom, FxBuildHasher>,
    /// Atoms found lately, by the hash of their names. A hit takes no lock, and so writes nothing.
    recent: Box<[AtomicU32]>,
    chunks: [OnceLock<Box<[Slot]>>; 25],
    numbers: Mutex<Numbers>,
    new_bytes: AtomicUsize,
    /// What the last sweep left.
    old_bytes: AtomicUsize,
}

impl AtomTable {
    /// What an atom costs besides its text.
    const OVERHEAD_BYTES: usize = 64;

    pub fn new() -> AtomTable {
        let table = AtomTable {
            by_name: DashMap::with_hasher_and_shard_amount(FxBuildHasher, 8),
            recent: (0..RECENT).map(|_| AtomicU32::new(0)).collect(),
            chunks: Default::default(),
            numbers: Mutex::default(),
            new_bytes: AtomicUsize::new(0),
            old_bytes: AtomicUsize::new(0),
        };
        for name in KNOWN_NAMES {
            table.find_or_add(&crate::builtins::sealed(name));
        }
        table
    }

    pub fn intern(&self, name: &str) -> Atom {
        let place = &self.recent[FxBuildHasher.hash_one(name) as usize % RECENT];
        let recent = Atom(place.load(Ordering::Acquire));
        if self.name(recent) == name {
            return recent;
        }
        let atom = self.find_or_add(name);
        place.store(atom.0, Ordering::Release);
        atom
    }

    fn find_or_add(&self, name: &str) -> Atom {
        if let Some(atom) = self.by_name.get(name) {
            return *atom;
        }
        let mut numbers = self.numbers.lock();
        if let Some(atom) = self.by_name.get(name) {
            return *atom;
        }
        let atom = Atom(numbers.free.pop().unwrap_or_else(|| {
            numbers.next += 1;
            numbers.next - 1
        }));
        // SAFETY: nobody holds this number yet; the key is removed before the name is freed.
        let key = unsafe { &*std::ptr::from_ref::<str>((*self.slot(atom).name.get()).insert(name.into())) };
        self.slot(atom).characters.store(name.chars().count(), Ordering::Relaxed);
        self.by_name.insert(key, atom);
        self.new_bytes.fetch_add(name.len() + Self::OVERHEAD_BYTES, Ordering::Relaxed);
        atom
    }

    pub fn name(&self, atom: Atom) -> &str {
        // SAFETY: the slot of an atom that somebody holds is not written.
        unsafe { (*self.slot(atom).name.get()).as_deref().unwrap_or_default() }
    }

    pub fn characters(&self, atom: Atom) -> usize {
        self.slot(atom).characters.load(Ordering::Relaxed)
    }

    /// One more than the highest index in use.
    pub fn limit(&self) -> usize {
        self.numbers.lock().next as usize
    }

    /// The memory taken by atoms made since the last sweep.
    pub fn new_bytes(&self) -> usize {
        self.new_bytes.load(Ordering::Relaxed)
    }

    /// The memory taken by all atoms.
    pub fn bytes(&self) -> usize {
        self.old_bytes.load(Ordering::Relaxed) + self.new_bytes()
    }

    /// Frees the atoms that are not in use. No other thread may be running in this engine.
    pub fn sweep(&self, is_used: impl Fn(Atom) -> bool) {
        let mut numbers = self.numbers.lock();
        let mut bytes = self.bytes();
        self.recent.iter().for_each(|place| place.store(0, Ordering::Relaxed));
        for atom in (KNOWN_NAMES.len() as u32..numbers.next).map(Atom).filter(|&atom| !is_used(atom)) {
            // SAFETY: nobody holds this atom.
            if let Some(name) = unsafe { (*self.slot(atom).name.get()).take() } {
                self.by_name.remove(&*name);
                numbers.free.push(atom.0);
                bytes -= name.len() + Self::OVERHEAD_BYTES;
            }
        }
        self.new_bytes.store(0, Ordering::Relaxed);
        self.old_bytes.store(bytes, Ordering::Relaxed);
    }

    fn slot(&self, atom: Atom) -> &Slot {
        let position = atom.index() + (1 << FIRST_CHUNK_BITS);
        let size = 1 << position.ilog2();
        let chunk = &self.chunks[(position.ilog2() - FIRST_CHUNK_BITS) as usize];
        &chunk.get_or_init(|| (0..size).map(|_| Slot::default()).collect())[position - size]
    }
}
