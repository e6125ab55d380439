//! What is known at one point of one path through the bytecode.

use super::Translator;
use crate::code::{Code, Register};
use crate::native::emit::{Condition, field};
use crate::native::liveness::Live;
use crate::native::stubs::{cells, register_field};
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::{Block, Value};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Word(Value),
    Constant(Cell),
    /// A float that has no box yet.
    Float(Value),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fact {
    /// Not a reference to anything but itself.
    Resolved,
    Unbound,
    /// Unbound, and newer than every choice point, so that binding it is a plain store.
    Fresh,
    Bound,
    Tagged(Tag),
    Structure(Cell),
    /// A box with this float in it.
    Float(Value),
    /// The barrier for this choice point.
    Barrier(Value),
}

/// The machine's own registers come first among the places, then the numbered ones.
pub const ENVIRONMENT: usize = 0;
pub const CONTINUATION: usize = 1;
pub const CUT_BARRIER: usize = 2;
pub const CHOICE: usize = 3;
pub const FIRST_REGISTER: usize = 4;

/// A register's value, once it is in the processor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Held {
    pub operand: Operand,
    /// The machine's copy is out of date.
    pub is_dirty: bool,
    /// The reference that the interpreter would still have there, if `operand` has taken its place.
    pub reference: Option<Value>,
}

/// An address as a value and a constant, so that stepping it costs nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Pointer {
    pub base: Value,
    pub offset: i32,
}

#[derive(Clone, Default)]
pub enum Mode {
    #[default]
    Outside,
    Reading {
        next: Pointer,
        remaining: usize,
    },
    /// The variable is bound once the term is whole.
    Building {
        variable: Value,
        term: Value,
        fact: Fact,
        remaining: usize,
        fresh: Vec<Value>,
    },
}

/// A state to go on from, whose code is made only if something jumps to it.
pub struct Target {
    pub path: Path,
    pub block: OnceCell<Block>,
}

/// A choice point that has not been written, in the hope of a cut or an early failure.
#[derive(Clone)]
pub struct Attempt {
    /// The state at the alternative.
    pub alternative: Rc<Target>,
    pub choice: Pending,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pending {
    Clauses {
        arity: usize,
    },
    Branches,
    /// The choice point is there, with an earlier alternative in it.
    Advance,
}

#[derive(Clone)]
pub struct Path {
    pub program: Code,
    pub places: Vec<Option<Held>>,
    pub heap: Pointer,
    pub facts: Vec<(Value, Fact)>,
    /// Words of environments that need not be loaded: the environment, the offset, the word.
    pub frame_words: Vec<(Value, i32, Operand)>,
    pub mode: Mode,
    /// Oldest first. While there are any, nothing that was there before them is written.
    pub attempts: Vec<Attempt>,
    /// The variables that the newest attempt has still to bind.
    pub bindings: Vec<(Value, Operand)>,
    /// At an alternative: what has become of its choice point.
    pub retrying: Option<Pending>,
    /// The cut barrier is the newest choice point when this many attempts are left.
    pub barrier_level: Option<usize>,
    /// An earlier state that the interpreter can take over from, since nothing has changed since.
    pub checkpoint: Option<Rc<Target>>,
    /// An environment has been given up, which the next may overwrite.
    pub has_deallocated: bool,
    /// How often the code after a unification has been repeated on the way here.
    pub splits: usize,
}

impl Path {
    pub fn new(program: Code, heap: Value) -> Path {
        Path {
            program,
            places: vec![None; FIRST_REGISTER],
            heap: Pointer { base: heap, offset: 0 },
            facts: Vec::new(),
            frame_words: Vec::new(),
            mode: Mode::Outside,
            attempts: Vec::new(),
            bindings: Vec::new(),
            retrying: None,
            barrier_level: None,
            checkpoint: None,
            has_deallocated: false,
            splits: 0,
        }
    }

    pub fn held(&self, place: usize) -> Option<Held> {
        self.places.get(place).copied().flatten()
    }

    pub fn hold(&mut self, place: usize, operand: Operand, is_dirty: bool) {
        if place >= self.places.len() {
            self.places.resize(place + 1, None);
        }
        self.places[place] = Some(Held { operand, is_dirty, reference: None });
    }

    /// The source must be held.
    pub fn copy_register(&mut self, to: Register, from: Register) {
        let (to, source) = (FIRST_REGISTER + usize::from(to), self.held(FIRST_REGISTER + usize::from(from)));
        if let Some(source) = source {
            self.hold(to, source.operand, true);
            self.places[to] = Some(Held { is_dirty: true, ..source });
        }
    }

    pub fn fact(&self, operand: Operand) -> Option<Fact> {
        match operand {
            Operand::Word(value) => self.facts.iter().find(|known| known.0 == value).map(|known| known.1),
            Operand::Constant(cell) => Some(Fact::Tagged(cell.tag())),
            Operand::Float(value) => Some(Fact::Float(value)),
        }
    }

    pub fn tag(&self, operand: Operand) -> Option<Tag> {
        match self.fact(operand)? {
            Fact::Resolved | Fact::Bound => None,
            Fact::Unbound | Fact::Fresh => Some(Tag::Reference),
            Fact::Tagged(tag) => Some(tag),
            Fact::Structure(_) => Some(Tag::Structure),
            Fact::Float(_) => Some(Tag::Boxed),
            Fact::Barrier(_) => Some(Tag::Barrier),
        }
    }

    pub fn learn(&mut self, operand: Operand, fact: Fact) {
        if let Operand::Word(value) = operand {
            self.facts.retain(|known| known.0 != value);
            self.facts.push((value, fact));
        }
    }

    /// As `learn`, unless more is known already.
    pub fn learn_at_least(&mut self, operand: Operand, fact: Fact) {
        if self.tag(operand).is_none() {
            self.learn(operand, fact);
        }
    }

    /// After a binding, any variable may have a value.
    pub fn forget_variables(&mut self) {
        self.facts.retain(|known| !matches!(known.1, Fact::Resolved | Fact::Unbound | Fact::Fresh));
    }

    /// Uses a better form of a term wherever the term is held. The machine's copies stay good.
    pub fn replace(&mut self, old: Operand, new: Operand) {
        for held in self.places[FIRST_REGISTER..].iter_mut().flatten().filter(|held| held.operand == old) {
            held.operand = new;
            if let Operand::Word(reference) = old {
                held.reference.get_or_insert(reference);
            }
        }
        self.frame_words.iter_mut().filter(|word| word.2 == old).for_each(|word| word.2 = new);
    }

    pub fn forget_dead(&mut self, live: Live) {
        for (register, place) in self.places[FIRST_REGISTER..].iter_mut().enumerate() {
            if !live.contains(register) {
                *place = None;
            }
        }
    }

    /// Whether two paths agree on all that is put off, so that they can share what follows.
    pub fn can_join(&self, other: &Path) -> bool {
        let alternatives = |path: &Path| -> Vec<_> {
            path.attempts.iter().map(|attempt| Rc::as_ptr(&attempt.alternative)).collect()
        };
        self.program == other.program
            && self.bindings == other.bindings
            && self.barrier_level == other.barrier_level
            && alternatives(self) == alternatives(other)
            && match (&self.mode, &other.mode) {
                (Mode::Outside, Mode::Outside) => true,
                (Mode::Reading { next, .. }, Mode::Reading { next: other, .. }) => next == other,
                _ => false,
            }
    }
}

pub fn home(place: usize) -> i32 {
    match place {
        ENVIRONMENT => field!(environment),
        CONTINUATION => field!(continuation),
        CUT_BARRIER => field!(cut_barrier),
        CHOICE => field!(choice),
        _ => register_field(place - FIRST_REGISTER),
    }
}

impl Translator<'_> {
    pub fn place(&mut self, place: usize) -> Operand {
        self.path.held(place).map(|held| held.operand).unwrap_or_else(|| {
            let loaded = Operand::Word(self.code.get(home(place)));
            self.path.hold(place, loaded, false);
            loaded
        })
    }

    pub fn place_word(&mut self, place: usize) -> Value {
        let operand = self.place(place);
        self.word(operand)
    }

    pub fn register(&mut self, register: Register) -> Operand {
        self.place(FIRST_REGISTER + usize::from(register))
    }

    pub fn set_register(&mut self, register: Register, operand: Operand) {
        self.path.hold(FIRST_REGISTER + usize::from(register), operand, true);
    }

    /// Brings the machine's copy up to date, which spoils any checkpoint.
    pub fn flush(&mut self, place: usize) {
        if let Some(Held { operand, is_dirty: true, .. }) = self.path.held(place) {
            let word = self.word(operand);
            self.code.set(home(place), word);
            self.path.hold(place, operand, false);
            self.path.checkpoint = None;
        }
    }

    pub fn flush_registers(&mut self, from: usize, live: Live) {
        for register in (from..self.path.places.len() - FIRST_REGISTER).filter(|&index| live.contains(index))
        {
            self.flush(FIRST_REGISTER + register);
        }
    }

    pub fn word(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Word(value) => value,
            Operand::Constant(cell) => self.code.word(cell.0),
            Operand::Float(value) => {
                let (boxed, header) = (self.top(Tag::Boxed), self.code.word(Cell::FLOAT_HEADER.0));
                self.push(header);
                self.push(value);
                self.path.learn(Operand::Word(boxed), Fact::Float(value));
                self.path.replace(operand, Operand::Word(boxed));
                boxed
            }
        }
    }

    /// Must come before anything that lays a term above the heap's top.
    pub fn box_floats(&mut self, code: Code) {
        let is_float = |place: &Option<Held>| matches!(place, Some(Held { operand: Operand::Float(_), .. }));
        if self.path.places.iter().any(is_float) {
            self.path.forget_dead(self.liveness.at(code));
            while let Some(Some(held)) = self.path.places.iter().copied().find(is_float) {
                self.word(held.operand);
            }
        }
    }

    pub fn address(&mut self, pointer: Pointer) -> Value {
        self.code.add(pointer.base, pointer.offset.into())
    }

    /// The heap's top, as a cell with this tag.
    pub fn top(&mut self, tag: Tag) -> Value {
        let Pointer { base, offset } = self.path.heap;
        self.code.add(base, i64::from(offset) + tag as i64)
    }

    pub fn set_heap(&mut self, top: Value) {
        self.path.heap = Pointer { base: top, offset: 0 };
    }

    pub fn put_above_top(&mut self, index: i32, value: Value) {
        self.code.store(self.path.heap.base, self.path.heap.offset + cells(1) * index, value);
    }

    pub fn push(&mut self, value: Value) {
        self.put_above_top(0, value);
        self.path.heap.offset += cells(1);
    }

    /// A reference to a cell near the heap's top. It is a value of its own, for facts to hang on.
    pub fn reference_above_top(&mut self, index: i32) -> Value {
        let Pointer { base, offset } = self.path.heap;
        crate::native::emit::op!(self.code, iadd_imm_s(base, i64::from(offset + cells(1) * index)))
    }

    pub fn has_tag(&mut self, operand: Operand, tag: Tag) -> Condition {
        match self.path.tag(operand) {
            Some(known) => Condition::Known(known == tag),
            None if tag == Tag::Reference && self.path.fact(operand) == Some(Fact::Bound) => {
                Condition::Known(false)
            }
            None => {
                let word = self.word(operand);
                self.code.has_low_bits(word, tag as u8)
            }
        }
    }
}
