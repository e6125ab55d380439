//! From the bytecode at one entry point to a Cranelift function, by running it on symbols.
//!
//! Each path is followed until it calls, returns or fails. What the profile has not seen is left
//! to the interpreter; with no profile, everything counts as seen.

mod builtins;
mod calls;
mod choices;
mod compounds;
mod floats;
mod flow;
mod instructions;
mod integers;
mod meta;
mod needs;
mod numbers;
mod path;
mod select;
mod terms;

use super::backend::Shared;
use super::emit::{Emitter, field};
use super::gates::Key;
use super::liveness::Liveness;
use super::observe::Seen;
use super::profile::Profile;
use super::stubs::{PASSED_REGISTERS, Stubs};
use crate::code::Code;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function};
use cranelift_codegen::isa::CallConv;
use flow::Arm;
use path::{FIRST_REGISTER, Operand, Path};

/// Cranelift instructions after which each path ends as soon as it can.
const BUDGET: usize = 2500;
const BUDGET_WITHOUT_PROFILE: usize = 600;

pub struct Translation {
    pub function: Function,
    pub size: usize,
    /// The other entry points whose code it includes.
    pub covered: Vec<Key>,
}

struct Translator<'a> {
    key: Key,
    profile: Option<&'a Profile>,
    /// The code is for machines with attributed variables. Any other never finds a woken goal.
    wakes: bool,
    stubs: Stubs,
    liveness: Liveness,
    code: Emitter,
    path: Path,
    waiting: Vec<Arm>,
    exits: Vec<Arm>,
    /// Where failures go when no attempt is open.
    backtrack: Option<Block>,
    repeat: Option<calls::Loop>,
    calls_itself: bool,
    covered: Vec<Key>,
    /// Cleared if an invariant of translation is found broken; the function is then dropped.
    is_sound: bool,
}

pub fn translate(key: Key, shared: &Shared, wakes: bool, profile: Option<&Profile>) -> Option<Translation> {
    let mut translator = Translator::run(key, shared, wakes, profile, false);
    if translator.calls_itself {
        translator = Translator::run(key, shared, wakes, profile, true);
    }
    let Translator { code, covered, is_sound, .. } = translator;
    debug_assert!(is_sound, "cannot translate from {:?}", key.code().instruction());
    is_sound.then(|| Translation { size: code.size(), function: code.finish(), covered })
}

impl<'a> Translator<'a> {
    fn run(
        key: Key,
        shared: &Shared,
        wakes: bool,
        profile: Option<&'a Profile>,
        is_loop: bool,
    ) -> Translator<'a> {
        let (mut code, parameters) = Emitter::new(CallConv::Tail, 1 + PASSED_REGISTERS);
        let (stranger, wanted) = (code.cold_block(), code.get(field!(program)));
        let is_other = code.compare(IntCC::NotEqual, wanted, key.0 as u64);
        code.jump_if(is_other, stranger, &[]);
        let start = code.block.replace(stranger);
        let next_behind_gate = code.word(key.function(&shared.gates) as u64);
        code.tail_call(next_behind_gate, &parameters);
        code.block = start;

        let mut translator = Translator {
            key,
            profile,
            wakes,
            stubs: shared.stubs,
            liveness: Liveness::default(),
            code,
            path: Path::new(key.code(), parameters[0]),
            waiting: Vec::new(),
            exits: Vec::new(),
            backtrack: None,
            repeat: None,
            calls_itself: false,
            covered: Vec::new(),
            is_sound: true,
        };
        if key.is_retry() {
            translator.fetch_saved_registers();
        } else {
            for (register, &value) in parameters[1..].iter().enumerate() {
                translator.path.hold(FIRST_REGISTER + register, Operand::Word(value), true);
            }
        }
        if is_loop {
            translator.begin_loop();
        }
        translator.follow_paths();
        translator
    }

    fn follow_paths(&mut self) {
        // Oldest first, so that the budget goes to what is nearest the entry.
        while self.code.block.is_some() || !self.waiting.is_empty() {
            if self.code.block.is_none() {
                let arm = self.waiting.remove(0);
                self.resume(arm);
            }
            self.step();
        }
        while let Some(exit) = self.exits.pop() {
            self.write_exit(exit);
        }
        if self.backtrack.is_some() {
            self.code.block = self.backtrack;
            let backtrack = self.code.word(self.stubs.backtrack as u64);
            self.code.tail_call(backtrack, &[]);
        }
    }

    fn seen(&self, code: Code) -> Option<Seen> {
        self.profile.map_or(Some(Seen::EVERYTHING), |profile| profile.seen(code))
    }

    fn is_over_budget(&self) -> bool {
        self.code.size() > if self.profile.is_some() { BUDGET } else { BUDGET_WITHOUT_PROFILE }
    }
}
