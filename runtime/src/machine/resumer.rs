//! Continuations that return into Rust.

use super::{Interruption, Machine};
use crate::code::{Code, Instruction, Site};
use crate::stable::Stable;
use std::sync::{LazyLock, OnceLock};

/// For an environment whose first slot holds a term, and whose others hold no term.
static FIRST_SLOT: LazyLock<Box<Site>> = LazyLock::new(|| Site::plain(vec![0]));

pub struct Resumer {
    handler: fn(&mut Machine) -> Interruption,
    code: OnceLock<[Instruction; 2]>,
}

impl Resumer {
    pub const fn new(handler: fn(&mut Machine) -> Interruption) -> Resumer {
        Resumer { handler, code: OnceLock::new() }
    }

    pub fn continuation(&'static self) -> Code {
        let code = self.code.get_or_init(|| {
            [Instruction::Site(Stable::new(&FIRST_SLOT)), Instruction::Resume { handler: self.handler }]
        });
        Code::of(code).next()
    }
}
