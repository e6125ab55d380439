//! The few routines that all native functions share.

use super::emit::{Emitter, HOST, field, op};
use super::gates::Key;
use super::helpers;
use crate::machine::Choice;
use crate::term::{Cell, Tag};
use cranelift_codegen::ir::Function;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::isa::CallConv;

use super::emit::Condition::Words;

/// The machine's first registers travel between functions in the processor's, after the machine
/// and the heap's top.
pub const PASSED_REGISTERS: usize = 4;

/// Why native code returned. Any other value is where the interpreter resumes after a wrong guess.
pub mod exit {
    /// The key in `program` has no native code.
    pub const MISSED: usize = 0;
    /// A helper has left an event or a panic.
    pub const STOPPED: usize = 1;
    /// Backtracking needs the slow path.
    pub const FAILED: usize = 2;
}

pub const fn cells(count: usize) -> i32 {
    (count * size_of::<u64>()) as i32
}

pub const fn register_field(register: usize) -> i32 {
    field!(registers) + cells(register)
}

#[derive(Clone, Copy, Default)]
pub struct Stubs {
    /// `extern "C" fn(machine, function) -> exit`.
    pub enter: usize,
    /// The function behind every vacant gate.
    pub miss: usize,
    pub backtrack: usize,
    /// These two disturb no register. They leave the term, and the heap's top, in `Tier::result`.
    pub resolve_foreign: usize,
    pub bind_watched: usize,
}

impl Stubs {
    pub fn new(mut compile: impl FnMut(Function) -> Option<usize>) -> Option<Stubs> {
        let resolve_anywhere = compile(quiet(helpers::resolve_foreign as _, 1))?;
        let bind_anything = compile(quiet(helpers::bind as _, 2))?;
        Some(Stubs {
            enter: compile(enter())?,
            miss: compile(miss())?,
            backtrack: compile(backtrack())?,
            resolve_foreign: compile(resolve_foreign(resolve_anywhere))?,
            bind_watched: compile(bind_watched(bind_anything))?,
        })
    }
}

fn enter() -> Function {
    let (mut code, parameters) = Emitter::new(HOST, 1);
    let fields = std::iter::once(field!(heap_top)).chain((0..PASSED_REGISTERS).map(register_field));
    let values: Vec<_> = fields.map(|field| code.get(field)).collect();
    let exit = code.call(CallConv::Tail, parameters[0], &values);
    code.leave(Some(exit));
    code.finish()
}

fn miss() -> Function {
    let (mut code, parameters) = Emitter::new(CallConv::Tail, 1 + PASSED_REGISTERS);
    code.set(field!(heap_top), parameters[0]);
    for (register, &value) in parameters[1..].iter().enumerate() {
        code.set(register_field(register), value);
    }
    let exit = code.word(exit::MISSED as u64);
    code.leave(Some(exit));
    code.finish()
}

/// As `Machine::restore`, except that the alternative fetches the registers that it needs.
fn backtrack() -> Function {
    let (mut code, _) = Emitter::new(CallConv::Tail, 0);
    let (watched, undo, undone, overwritten) =
        (code.cold_block(), code.new_block(), code.new_block(), code.cold_block());
    let choice = code.get(field!(choice));
    let (heap, watch) = (code.load(choice, cells(Choice::HEAP)), code.get(field!(watch)));
    code.jump_if(Words(IntCC::UnsignedLessThan, heap, watch), watched, &[]);
    let (mark, start) = (code.load(choice, cells(Choice::TRAIL)), code.get(field!(trail_top)));
    code.jump_if(Words(IntCC::UnsignedLessThanOrEqual, start, mark), undone, &[]);
    code.set(field!(trail_top), mark);
    code.jump(undo, &[start]);

    code.block = Some(undo);
    let top = code.parameter(undo);
    let entry = code.load(top, -cells(1));
    let is_variable = code.has_low_bits(entry, Tag::Reference as u8);
    code.jump_if(!is_variable, overwritten, &[]);
    code.store(entry, 0, entry);
    let below = code.add(top, -i64::from(cells(1)));
    code.jump_if(Words(IntCC::UnsignedGreaterThan, below, mark), undo, &[below]);
    code.jump(undone, &[]);

    code.block = Some(overwritten);
    let (old, below) = (code.load(top, -cells(2)), code.add(top, -i64::from(cells(2))));
    code.store(entry, -(Tag::Barrier as i32), old);
    code.jump_if(Words(IntCC::UnsignedGreaterThan, below, mark), undo, &[below]);
    code.jump(undone, &[]);

    code.block = Some(undone);
    for (index, field) in [field!(environment), field!(continuation)].into_iter().enumerate() {
        let saved = code.load(choice, cells(index));
        code.set(field, saved);
    }
    let alternative = code.load(choice, cells(Choice::ALTERNATIVE));
    let key = code.add(alternative, Key::RETRY as i64);
    code.pass_gate(key, &[heap]);

    code.block = Some(watched);
    code.set(field!(heap_top), heap);
    let exit = code.word(exit::FAILED as u64);
    code.leave(Some(exit));
    code.finish()
}

/// Saves every register around a helper.
fn quiet(helper: *const (), parameters: usize) -> Function {
    let (mut code, parameters) = Emitter::new(CallConv::PreserveAll, parameters);
    let result = code.call_helper(helper, &parameters);
    code.set(field!(tier.result), result);
    code.leave(None);
    code.finish()
}

/// Binds a watched variable that has no attributes and that no thief can see, saving few registers.
fn bind_watched(anything: usize) -> Function {
    let (mut code, parameters) = Emitter::new(CallConv::PreserveAll, 2);
    let (variable, special) = (parameters[0], code.cold_block());
    let pinned = code.get(field!(pinned));
    code.jump_if(Words(IntCC::UnsignedLessThan, variable, pinned), special, &[]);
    let before = code.load(variable, -cells(1));
    let has_attributes = code.compare(IntCC::Equal, before, Cell::ATTRIBUTED.0);
    code.jump_if(has_attributes, special, &[]);
    let trail = code.get(field!(trail_top));
    code.store(trail, 0, variable);
    let (trail, heap) = (code.add(trail, cells(1).into()), code.get(field!(heap_top)));
    code.set(field!(trail_top), trail);
    code.store(variable, 0, parameters[1]);
    code.set(field!(tier.result), heap);
    code.leave(None);

    code.block = Some(special);
    code.call_quietly(anything, &parameters);
    code.leave(None);
    code.finish()
}

/// Follows references in the nearest owner's heap, which needs only a few registers saved.
fn resolve_foreign(anywhere: usize) -> Function {
    let (mut code, parameters) = Emitter::new(CallConv::PreserveAll, 1);
    let (hop, elsewhere) = (code.new_block(), code.cold_block());
    code.jump(hop, &parameters);
    code.block = Some(hop);
    let reference = code.parameter(hop);
    let (start, bytes) = (code.get(field!(tier.shared_start)), code.get(field!(tier.shared_bytes)));
    let offset = op!(code, isub(reference, start));
    code.jump_if(Words(IntCC::UnsignedGreaterThanOrEqual, offset, bytes), elsewhere, &[]);
    let next = code.load(reference, 0);
    code.jump_if(Words(IntCC::Equal, next, reference), elsewhere, &[]);
    let is_reference = code.has_low_bits(next, Tag::Reference as u8);
    code.jump_if(is_reference, hop, &[next]);
    code.set(field!(tier.result), next);
    code.leave(None);

    code.block = Some(elsewhere);
    // From the start, since a consumer waits on the last variable that it may read.
    code.call_quietly(anywhere, &parameters);
    code.leave(None);
    code.finish()
}
