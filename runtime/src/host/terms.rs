//! Copying between the host's terms and a heap.

use crate::error::Signal;
use crate::machine::{Machine, take_deferred};
use crate::term::{Atom, Cell, Functor, View};
use andiron_frontend::{Term, TermSource, Terms, Value, View as Shown, big_integer_term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::cell::Cell as Mutable;
use std::hash::BuildHasher;

/// Bytes of an owned term for one subterm, roughly.
pub const SUBTERM_BYTES: usize = 48;
const CACHED_ATOMS: usize = 1 << 12;

/// Keeps the locks of the shared atom table off the path of a query's parameters.
#[derive(Default)]
pub struct AtomCache {
    atoms: Box<[Mutable<Atom>]>,
    /// A sweep may free any of them.
    sweeps: Mutable<usize>,
}

impl AtomCache {
    pub fn enable(&mut self) {
        if self.atoms.is_empty() {
            self.atoms = vec![Mutable::new(Atom::NIL); CACHED_ATOMS].into();
        }
    }

    fn intern(&self, machine: &Machine, name: &str) -> Atom {
        let Some(place) = self.atoms.get(FxBuildHasher.hash_one(name) as usize % CACHED_ATOMS) else {
            return machine.intern(name);
        };
        let sweeps = machine.engine.sweeps_so_far();
        if self.sweeps.replace(sweeps) != sweeps {
            self.atoms.iter().for_each(|place| place.set(Atom::NIL));
        }
        if machine.name(place.get()) != name {
            place.set(machine.intern(name));
        }
        place.get()
    }
}

/// By name, in the order of their first occurrence.
pub type Variables<'a> = Vec<(&'a str, Cell)>;

/// Builds terms on a heap. Equal names are one variable in all of them.
#[derive(Default)]
pub struct Importer<'a> {
    pub variables: Variables<'a>,
    by_name: FxHashMap<&'a str, Cell>,
}

impl<'a> Importer<'a> {
    /// With the names that an exporter gave, which then mean the same variables.
    pub fn after(exporter: &'a Exporter) -> Importer<'a> {
        let named = |(&cell, term): (&Cell, &'a Term)| match term.value() {
            Value::Variable(name) => Some((name, cell)),
            _ => None,
        };
        Importer { variables: Vec::new(), by_name: exporter.variables.iter().filter_map(named).collect() }
    }

    pub fn import(&mut self, machine: &Machine, term: &'a Term) -> Result<Cell, Signal> {
        let (root, terms) = (machine.variable(), Terms::default());
        let intern = |name| machine.host.atoms.intern(machine, name);
        let mut pending = SmallVec::<[_; 8]>::from_elem((term, root.address()), 1);
        while let Some((term, place)) = pending.pop() {
            take_deferred()?;
            place.write(match terms.view(term) {
                Shown::Integer(value) => machine.integer(value),
                Shown::BigInteger(value) => {
                    machine.reserve(size_of_val(value.as_sign_words().1))?;
                    machine.big_integer(&value)
                }
                Shown::Float(value) => machine.float(value),
                Shown::Atom(name) => intern(name).cell(),
                Shown::String(text) | Shown::Opaque(text) => {
                    machine.reserve(text.len())?;
                    machine.string(&text)
                }
                Shown::Compound(_, arity) if arity > Functor::MAX_ARITY => return Err(Signal::OutOfMemory),
                Shown::Compound(name, arity) => {
                    machine.reserve_compound(arity)?;
                    let compound = machine.allocate_compound(Functor::new(intern(name), arity));
                    let arguments = term.arguments().iter().enumerate().rev();
                    pending.extend(arguments.map(|(index, part)| (part, compound.arguments().add(index))));
                    compound
                }
                Shown::Variable(_) => match term.value() {
                    Value::Variable(name) if name != "_" => *self.by_name.entry(name).or_insert_with(|| {
                        self.variables.push((name, Cell::reference(place)));
                        Cell::reference(place)
                    }),
                    _ => Cell::reference(place),
                },
            });
        }
        Ok(machine.resolve(root))
    }
}

/// Copies terms off a heap, putting a variable wherever a named cycle closes.
pub struct Exporter {
    /// For each unbound variable and each head of a cycle.
    variables: FxHashMap<Cell, Term>,
    /// Shared subterms are written out in full, so a small term can make a huge one.
    subterms_left: usize,
}

impl Exporter {
    pub fn new(machine: &Machine) -> Exporter {
        Exporter { variables: FxHashMap::default(), subterms_left: machine.memory.limit / SUBTERM_BYTES }
    }

    /// The first name given to a term stays.
    pub fn name(&mut self, term: Cell, name: &str) {
        self.variables.entry(term).or_insert_with(|| Term::variable(name));
    }

    pub fn is_named(&self, term: Cell) -> bool {
        self.variables.contains_key(&term)
    }

    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    /// Whether it has had to put `...` for what would exceed the memory limit.
    pub fn is_exhausted(&self) -> bool {
        self.subterms_left == 0
    }

    pub fn export(&mut self, machine: &Machine, term: Cell) -> Term {
        let root = machine.resolve(term);
        if let Some(leaf) = self.leaf(machine, root, true) {
            return leaf;
        }
        // Each compound term on the path, with its functor and the number of its arguments begun.
        let entered = |term: Cell| (term, term.functor().unwrap_or(Functor::LIST), 0);
        let mut path = SmallVec::<[_; 8]>::from_elem(entered(root), 1);
        let mut done: Vec<Term> = Vec::with_capacity(8);
        while let Some((parent, functor, begun)) = path.last_mut() {
            if *begun == functor.arity() {
                let arguments = done.drain(done.len() - functor.arity()..);
                let compound = Term::compound(machine.name(functor.name()), arguments);
                done.push(compound);
                path.pop();
                continue;
            }
            let part = machine.argument(*parent, *begun);
            *begun += 1;
            match self.leaf(machine, part, false) {
                Some(leaf) => done.push(leaf),
                None => path.push(entered(part)),
            }
        }
        done.pop().unwrap_or(Term::NIL)
    }

    /// `None` for a compound term that is to be entered.
    #[inline]
    fn leaf(&mut self, machine: &Machine, term: Cell, is_root: bool) -> Option<Term> {
        let view = machine.view(term);
        let bytes = match &view {
            View::Atom(atom) => machine.name(*atom).len(),
            View::String(text) => text.len(),
            View::BigInteger(value) => size_of_val(value.as_sign_words().1),
            View::Compound(functor) => machine.name(functor.name()).len(),
            _ => 0,
        };
        self.subterms_left = self.subterms_left.saturating_sub(1 + bytes / SUBTERM_BYTES);
        let number = self.variables.len() + 1;
        Some(match view {
            _ if self.is_exhausted() => Term::atom("..."),
            View::Variable => {
                self.variables.entry(term).or_insert_with(|| Term::variable(format!("_G{number}"))).clone()
            }
            View::Integer(value) => value.into(),
            View::BigInteger(value) => big_integer_term(value),
            View::Float(value) => value.into(),
            View::Atom(atom) => Term::atom(machine.name(atom)),
            View::String(text) => Term::string(text),
            View::Compound(_) => self.variables.get(&term).filter(|_| !is_root)?.clone(),
        })
    }
}

impl Machine {
    /// A copy for a report. A variable named `Cycle` stands wherever a cycle closes.
    pub(crate) fn export(&self, term: Cell) -> Term {
        /// How far shared subterms are written out.
        const EXPANSION: usize = 16;
        let unshared = (1 << 16) + self.reachable_cells() + self.engine.atoms.bytes() / SUBTERM_BYTES;
        let mut exporter = Exporter::new(self);
        exporter.subterms_left = exporter.subterms_left.min(EXPANSION * unshared);
        self.cycle_heads(term).into_iter().for_each(|cycle| exporter.name(cycle, "Cycle"));
        exporter.export(self, term)
    }
}
