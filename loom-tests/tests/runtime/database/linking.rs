//! Races that could leave a predicate's entry point at stale code.

use std::sync::Arc;

use loom::thread::{self, JoinHandle};

use super::entry::{EntryPoint, Linker};
use super::facts::{Predicate, fact};
use crate::script::{Tally, check};
use crate::sync::{AtomicBool, Ordering, UnsafeCell};

const STUB: usize = 0;
const MOST_BLOCKS: usize = 8;

/// What a block of code was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Code {
    /// The name is not defined, and leads to a library's predicate.
    #[default]
    Borrowed,
    Compiled {
        clauses: usize,
    },
}

struct Program {
    predicate: Predicate,
    is_defined: AtomicBool,
    entry: EntryPoint,
    /// Guards whether the entry is registered as borrowing another module's definition.
    linker: Linker<bool>,
    /// The address of a block is its position.
    blocks: [UnsafeCell<Code>; MOST_BLOCKS],
    blocks_made: Tally,
}

// SAFETY: loom runs one thread at a time, and panics before an unordered access takes place.
unsafe impl Sync for Program {}

impl Program {
    fn new(is_defined: bool) -> Arc<Program> {
        Arc::new(Program {
            predicate: Predicate::new(),
            is_defined: AtomicBool::new(is_defined),
            entry: EntryPoint::default(),
            linker: Linker::default(),
            blocks: Default::default(),
            blocks_made: Tally::default(),
        })
    }

    fn link(&self) -> usize {
        loop {
            let attempt = self.linker.begin(&self.predicate.clauses);
            let is_defined = self.is_defined.load(Ordering::Acquire);
            let compile = || Code::Compiled { clauses: self.predicate.clauses.snapshot().len() };
            let code = if is_defined { compile() } else { Code::Borrowed };
            self.blocks_made.add();
            let address = self.blocks_made.get();
            // SAFETY: as for `Sync`.
            self.blocks[address].with_mut(|block| unsafe { *block = code });
            if attempt.install(&self.entry, address, is_defined, |is_borrower| *is_borrower = !is_defined) {
                return address;
            }
        }
    }

    fn call(&self) -> Code {
        let address = Some(self.entry.code()).filter(|&code| code != STUB).unwrap_or_else(|| self.link());
        // SAFETY: as for `Sync`.
        self.blocks[address].with(|block| unsafe { *block })
    }

    fn add_clause(&self) {
        self.predicate.append(fact(0, 1));
        if self.entry.is_outdated(true) {
            let _links = self.linker.lock_to_unlink();
            self.entry.unlink(STUB);
        }
    }

    /// The definition is another module's, so only the register of borrowers leads to the entry.
    fn define(&self) {
        self.is_defined.store(true, Ordering::Release);
        let mut is_borrower = self.linker.lock_to_unlink();
        if std::mem::take(&mut *is_borrower) {
            self.entry.unlink(STUB);
        }
    }

    fn spawn(self: &Arc<Self>, work: fn(&Program)) -> JoinHandle<()> {
        let program = Arc::clone(self);
        thread::spawn(move || work(&program))
    }
}

#[test]
fn compiling_races_adding_a_clause() {
    check(3, || {
        let program = Program::new(true);
        let caller = program.spawn(|program| _ = program.call());
        program.add_clause();
        assert_eq!(program.call(), Code::Compiled { clauses: 1 });
        caller.join().expect("the caller does not panic");
        assert_eq!(program.call(), Code::Compiled { clauses: 1 });
    });
}

#[test]
fn linking_races_a_definition_of_the_name() {
    check(3, || {
        let program = Program::new(false);
        let caller = program.spawn(|program| _ = program.call());
        program.define();
        caller.join().expect("the caller does not panic");
        assert_eq!(program.call(), Code::Compiled { clauses: 0 });
    });
}

/// One writer may leave the unlinking to the other, and must still not run the old code.
#[test]
fn two_writers_outdate_the_same_code() {
    fn add_and_call(program: &Program) {
        program.add_clause();
        assert_ne!(program.call(), Code::Compiled { clauses: 0 });
    }
    check(2, || {
        let program = Program::new(true);
        program.call();
        let other = program.spawn(add_and_call);
        add_and_call(&program);
        other.join().expect("the other writer does not panic");
        assert_eq!(program.call(), Code::Compiled { clauses: 2 });
    });
}

#[test]
fn a_call_races_the_installing_of_code() {
    fn call(program: &Program) {
        assert_eq!(program.call(), Code::Compiled { clauses: 0 });
    }
    check(3, || {
        let program = Program::new(true);
        let other = program.spawn(call);
        call(&program);
        other.join().expect("the other caller does not panic");
    });
}
