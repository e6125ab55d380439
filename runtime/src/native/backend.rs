//! Cranelift, and the functions that it has made.

use super::gates::{Gates, Key, gates_leading_to};
use super::memory::CodeMemory;
use super::stubs::Stubs;
use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use std::sync::atomic::Ordering;

/// What running native code needs; it never changes, apart from the gates.
pub struct Shared {
    pub gates: Box<Gates>,
    pub stubs: Stubs,
}

pub struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    memory: CodeMemory,
}

impl Backend {
    /// `None` if the processor or the system does not allow native code.
    pub fn start(is_hasty: bool) -> Option<(Backend, Shared)> {
        let mut flags = settings::builder();
        for (name, value) in [
            // Translation has already folded what the optimiser would, in far less time.
            ("opt_level", "none"),
            ("regalloc_algorithm", if is_hasty { "single_pass" } else { "backtracking" }),
            ("enable_verifier", if cfg!(test) { "true" } else { "false" }),
            // Tail calls need it.
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let mut backend = Backend { isa, context: Context::new(), memory: CodeMemory::default() };
        let stubs = Stubs::new(|function| backend.compile(function))?;
        Some((backend, Shared { gates: gates_leading_to(stubs.miss)?, stubs }))
    }

    fn compile(&mut self, function: Function) -> Option<usize> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&*self.isa, &mut Default::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err().map(|error| &error.inner));
        let compiled = compiled.ok().filter(|compiled| compiled.buffer.relocs().is_empty())?;
        self.memory.add(compiled.code_buffer()).ok()
    }

    /// The function must pass other keys on to the one that is now behind its gate.
    pub fn install(&mut self, shared: &Shared, key: Key, function: Function) {
        if let Some(address) = self.compile(function) {
            key.gate(&shared.gates).store(address, Ordering::Release);
        }
    }
}
