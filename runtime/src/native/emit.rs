//! A thin layer over Cranelift's IR, in which every value is a word or a float.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, MemFlagsData, Signature, TrapCode, Type, Value,
};
use cranelift_codegen::isa::CallConv;

/// The convention of `extern "C"` wherever native code is enabled.
pub const HOST: CallConv = CallConv::SystemV;

/// The byte offset of a field of the machine.
macro_rules! field {
    ($($name:tt)+) => {
        std::mem::offset_of!($crate::machine::Machine, $($name)+) as i32
    };
}
pub(crate) use field;

/// Emits one Cranelift instruction at the end of the current block.
macro_rules! op {
    ($emitter:expr, $name:ident($($operand:expr),*)) => {{
        use cranelift_codegen::ir::InstBuilder;
        $emitter.cursor().ins().$name($($operand),*)
    }};
}
pub(crate) use op;

#[derive(Clone, Copy)]
pub enum Condition {
    Known(bool),
    Words(IntCC, Value, Value),
    Floats(FloatCC, Value, Value),
    /// Whether a value is other than zero, and which answer counts as true.
    Flag(Value, bool),
}

impl std::ops::Not for Condition {
    type Output = Condition;

    fn not(self) -> Condition {
        match self {
            Condition::Known(holds) => Condition::Known(!holds),
            Condition::Words(code, left, right) => Condition::Words(code.complement(), left, right),
            Condition::Floats(code, left, right) => Condition::Floats(code.complement(), left, right),
            Condition::Flag(value, is_set) => Condition::Flag(value, !is_set),
        }
    }
}

fn signature(
    convention: CallConv,
    parameters: impl Iterator<Item = Type>,
    result: Option<Type>,
) -> Signature {
    Signature {
        params: parameters.map(AbiParam::new).collect(),
        returns: result.map(AbiParam::new).into_iter().collect(),
        call_conv: convention,
    }
}

fn words(convention: CallConv, count: usize) -> Signature {
    signature(
        convention,
        std::iter::repeat_n(I64, count),
        (convention != CallConv::PreserveAll).then_some(I64),
    )
}

pub fn passing(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| BlockArg::Value(value)).collect()
}

pub struct Emitter {
    function: Function,
    /// `None` where control cannot reach; what is emitted then goes to a block that is dropped.
    pub block: Option<Block>,
    /// The first parameter of every function.
    pub machine: Value,
}

impl Emitter {
    /// Returns the parameters after the machine too.
    pub fn new(convention: CallConv, parameters: usize) -> (Emitter, Vec<Value>) {
        let mut function = Function::new();
        function.signature = words(convention, 1 + parameters);
        let block = function.dfg.make_block();
        function.layout.append_block(block);
        let machine = function.dfg.append_block_param(block, I64);
        let parameters = (0..parameters).map(|_| function.dfg.append_block_param(block, I64)).collect();
        (Emitter { function, block: Some(block), machine }, parameters)
    }

    pub fn finish(mut self) -> Function {
        for block in self.function.layout.blocks().collect::<Vec<_>>() {
            let last = self.function.layout.last_inst(block);
            if !last.is_some_and(|last| self.function.dfg.insts[last].opcode().is_terminator()) {
                self.block = Some(block);
                self.cursor().ins().trap(TrapCode::unwrap_user(1));
            }
        }
        self.function
    }

    pub fn size(&self) -> usize {
        self.function.dfg.num_insts()
    }

    pub fn cursor(&mut self) -> FuncCursor<'_> {
        let block = self.block.unwrap_or_else(|| self.new_block());
        FuncCursor::new(&mut self.function).at_bottom(block)
    }

    pub fn new_block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.function.layout.set_cold(block);
        block
    }

    pub fn set_cold_if(&mut self, block: Block, is_cold: bool) {
        if is_cold {
            self.function.layout.set_cold(block);
        }
    }

    pub fn parameter(&mut self, block: Block) -> Value {
        self.function.dfg.append_block_param(block, I64)
    }

    /// Goes on in a block that the code emitted since `from` leads to, if that could be reached.
    pub fn meet(&mut self, block: Block, from: Option<Block>) {
        self.block = from.and(Some(block));
    }

    pub fn word(&mut self, word: u64) -> Value {
        self.cursor().ins().iconst(I64, word as i64)
    }

    pub fn add(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 { value } else { self.cursor().ins().iadd_imm_s(value, amount) }
    }

    pub fn and(&mut self, value: Value, mask: i64) -> Value {
        self.cursor().ins().band_imm_s(value, mask)
    }

    pub fn load(&mut self, base: Value, offset: i32) -> Value {
        self.cursor().ins().load(I64, MemFlagsData::trusted(), base, offset)
    }

    pub fn load_float(&mut self, base: Value, offset: i32) -> Value {
        self.cursor().ins().load(F64, MemFlagsData::trusted(), base, offset)
    }

    pub fn store(&mut self, base: Value, offset: i32, value: Value) {
        self.cursor().ins().store(MemFlagsData::trusted(), value, base, offset);
    }

    pub fn get(&mut self, field: i32) -> Value {
        self.load(self.machine, field)
    }

    pub fn set(&mut self, field: i32, value: Value) {
        self.store(self.machine, field, value);
    }

    pub fn compare(&mut self, code: IntCC, value: Value, word: u64) -> Condition {
        Condition::Words(code, value, self.word(word))
    }

    /// Whether the low three bits are these.
    pub fn has_low_bits(&mut self, value: Value, bits: u8) -> Condition {
        let untagged = self.add(value, -i64::from(bits));
        Condition::Flag(self.and(untagged, 7), false)
    }

    /// A value that is other than zero if the condition holds.
    pub fn truth(&mut self, condition: Condition) -> Value {
        match condition {
            Condition::Known(holds) => self.word(holds.into()),
            Condition::Words(code, left, right) => self.cursor().ins().icmp(code, left, right),
            Condition::Floats(code, left, right) => self.cursor().ins().fcmp(code, left, right),
            Condition::Flag(value, true) => value,
            Condition::Flag(value, false) => self.cursor().ins().icmp_imm_s(IntCC::Equal, value, 0),
        }
    }

    pub fn select(&mut self, condition: Condition, then: Value, otherwise: Value) -> Value {
        let truth = self.truth(condition);
        self.cursor().ins().select(truth, then, otherwise)
    }

    pub fn jump(&mut self, target: Block, values: &[Value]) {
        self.cursor().ins().jump(target, &passing(values));
        self.block = None;
    }

    pub fn jump_if(&mut self, condition: Condition, target: Block, values: &[Value]) {
        match condition {
            Condition::Known(false) => {}
            Condition::Known(true) => self.jump(target, values),
            _ if self.block.is_none() => {}
            _ => {
                let (truth, next) = (self.truth(condition), self.new_block());
                if self.block.is_some_and(|block| self.function.layout.is_cold(block)) {
                    self.function.layout.set_cold(next);
                }
                self.cursor().ins().brif(truth, target, &passing(values), next, &[]);
                self.block = Some(next);
            }
        }
    }

    pub fn leave(&mut self, result: Option<Value>) {
        self.cursor().ins().return_(result.as_slice());
        self.block = None;
    }

    fn after_machine(&self, values: &[Value]) -> Vec<Value> {
        [&[self.machine], values].concat()
    }

    /// Calls a function that takes the machine and these words, and returns a word.
    pub fn call(&mut self, convention: CallConv, function: Value, values: &[Value]) -> Value {
        let values = self.after_machine(values);
        let signature = self.function.import_signature(words(convention, values.len()));
        let call = self.cursor().ins().call_indirect(signature, function, &values);
        self.function.dfg.first_result(call)
    }

    pub fn call_helper(&mut self, helper: *const (), values: &[Value]) -> Value {
        let helper = self.word(helper.expose_provenance() as u64);
        self.call(HOST, helper, values)
    }

    /// Calls a stub that disturbs no register, so that the code around a rare case pays nothing.
    pub fn call_quietly(&mut self, stub: usize, values: &[Value]) {
        let (values, stub) = (self.after_machine(values), self.word(stub as u64));
        let signature = self.function.import_signature(words(CallConv::PreserveAll, values.len()));
        self.cursor().ins().call_indirect(signature, stub, &values);
    }

    pub fn call_on_float(&mut self, function: extern "C" fn(f64) -> f64, operand: Value) -> Value {
        let signature = self.function.import_signature(signature(HOST, [F64].into_iter(), Some(F64)));
        let function = self.word((function as *const ()).expose_provenance() as u64);
        let call = self.cursor().ins().call_indirect(signature, function, &[operand]);
        self.function.dfg.first_result(call)
    }

    /// All values go in registers, so the function may take more of them than it is given.
    pub fn tail_call(&mut self, function: Value, values: &[Value]) {
        let values = self.after_machine(values);
        let signature = self.function.import_signature(words(CallConv::Tail, values.len()));
        self.cursor().ins().return_call_indirect(signature, function, &values);
        self.block = None;
    }

    /// Goes to the native code for a key, or to the interpreter if there is none.
    pub fn pass_gate(&mut self, key: Value, values: &[Value]) {
        self.set(field!(program), key);
        let (offset, gates) = (self.and(key, super::gates::GATE_MASK as i64), self.get(field!(tier.gates)));
        let gate = self.cursor().ins().iadd(gates, offset);
        let function = self.load(gate, 0);
        self.tail_call(function, values);
    }
}
