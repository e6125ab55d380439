//! What stands for native code in a build without it.

use crate::code::Code;
use crate::machine::{Environment, Event, Machine};
use crate::term::Address;

pub fn refusal() -> Option<std::io::Error> {
    None
}

#[derive(Default)]
pub struct Compiler {}

impl Compiler {
    pub fn waking() -> Compiler {
        Compiler {}
    }
}

#[derive(Default)]
pub struct Tier {
    pub argument: Address,
}

impl Tier {
    pub fn has_gate(&self, _: Code) -> bool {
        false
    }

    pub fn is_observing(&self) -> bool {
        false
    }
}

impl Machine {
    pub(crate) fn review_tier(&mut self, _: impl FnOnce() -> bool) {
        let (Compiler {}, Compiler {}, _) =
            (&self.engine.native, &self.engine.waking_native, self.is_typical());
    }

    pub(crate) fn leave_native_code(&mut self) {}

    pub(crate) fn observe_for_compiler(&mut self, _: Code, _: Environment, _: Address) {}

    pub(crate) fn run_native_code(&mut self, _: bool) -> Option<Event> {
        None
    }
}
