//! The dispatch loop. Handlers are short; whatever is rare is a call, or an `Event` for `run`.

use super::numbers::{on_one_small, on_small};
use super::{Choice, Environment, Machine};
use crate::arithmetic::Binary;
use crate::code::Instruction;
use crate::database::Predicate;
use crate::error::Signal;
use crate::stable::Stable;
use crate::term::{Address, Cell, Tag};

/// Why the loop returned. The machine's fields are then up to date.
pub enum Event {
    /// The fuel ran out on a call of this predicate, which `program` enters.
    Call(Stable<Predicate>),
    /// A safepoint with no call: `program` is a continuation, or a built-in about to be redone.
    Safepoint,
    /// A thief is about to have an effect.
    Effect,
    /// A tracked search is about to have an effect.
    Untrack,
    /// `program` is an instruction that belongs to frames or to the machine's user.
    Control,
    Signal(Signal),
}

impl Machine {
    /// `TRACKED` is for intelligent backtracking, and `OBSERVED` for the native compiler.
    #[inline(never)]
    pub(super) fn interpret<const TRACKED: bool, const OBSERVED: bool>(&mut self) -> Event {
        use Instruction as I;
        let mut program = self.program;
        let mut heap = self.heap_top.get();
        let mut environment = self.environment;
        // The next argument to match; null while the term is being built instead.
        let mut argument = Address::NULL;

        macro_rules! leave {
            ($event:expr) => {{
                (self.program, self.environment) = (program, environment);
                self.heap_top.set(heap);
                return $event;
            }};
        }
        // For calls that may allocate, or unwind.
        macro_rules! outside {
            ($call:expr) => {{
                self.environment = environment;
                self.heap_top.set(heap);
                let result = $call;
                heap = self.heap_top.get();
                result
            }};
        }
        macro_rules! attempt {
            ($call:expr) => {{
                match outside!($call) {
                    Ok(value) => value,
                    Err(signal) => leave!(Event::Signal(signal)),
                }
            }};
        }
        macro_rules! bind {
            ($variable:expr, $value:expr) => {{
                let (variable, value): (Cell, Cell) = ($variable, $value);
                if variable.untag(Tag::Reference) >= self.boundary {
                    variable.untag(Tag::Reference).write(value);
                } else if variable.untag(Tag::Reference) >= self.watch {
                    self.push_trail(variable);
                    variable.untag(Tag::Reference).write(value);
                } else {
                    outside!(self.bind(variable, value));
                }
            }};
        }
        macro_rules! push {
            ($cell:expr) => {{
                heap.write($cell);
                heap = heap.add(1);
            }};
        }
        macro_rules! fresh {
            () => {{
                heap = heap.add(1);
                heap.sub(1).unbind()
            }};
        }
        macro_rules! resolved {
            ($register:expr) => {
                self.resolve(self.register($register))
            };
        }
        macro_rules! shortened {
            ($register:expr) => {
                self.shorten(self.register($register))
            };
        }
        macro_rules! slot {
            ($slot:expr) => {
                environment.slot(usize::from($slot))
            };
        }
        macro_rules! store {
            ($shortens:expr, $slots:expr, $from:expr) => {
                for (n, (slot, from)) in $slots.into_iter().zip($from).enumerate() {
                    let cell = self.register(from);
                    let shortens = cell.is(Tag::Reference) && $shortens >> n & 1 != 0;
                    slot!(slot).write(if shortens { self.shorten(cell) } else { cell });
                }
            };
        }

        let mut is_retry = false;
        'arrive: loop {
            if !TRACKED && (OBSERVED || self.tier.has_gate(program)) {
                (self.program, self.environment) = (program, environment);
                self.heap_top.set(heap);
                if let Some(event) = self.run_native_code(is_retry) {
                    return event;
                }
                (program, environment, heap) = (self.program, self.environment, self.heap_top.get());
                argument = self.tier.argument;
            }
            'next: loop {
                // For calls and returns, where native code may take over.
                macro_rules! arrive {
                    ($target:expr) => {{
                        (program, is_retry) = ($target, false);
                        continue 'arrive;
                    }};
                }
                macro_rules! goto {
                    ($target:expr) => {{
                        program = $target;
                        continue 'next;
                    }};
                }
                macro_rules! require {
                    ($condition:expr) => {
                        if !$condition {
                            break 'next;
                        }
                    };
                    ($condition:expr, $otherwise:expr) => {
                        if !$condition {
                            goto!(program.jump($otherwise))
                        }
                    };
                }
                macro_rules! unify {
                    ($left:expr, $right:expr) => {{
                        let (left, right) = (self.resolve($left), self.resolve($right));
                        if left == right {
                        } else if left.is_variable() && !right.is_variable() {
                            bind!(left, right);
                        } else if right.is_variable() && !left.is_variable() {
                            bind!(right, left);
                        } else {
                            require!(left.points_to_heap() && outside!(self.unify(left, right)));
                        }
                    }};
                }
                macro_rules! unify_constant {
                    ($term:expr, $value:expr $(, $otherwise:expr)?) => {{
                        let term = self.resolve($term);
                        if term != $value {
                            require!(term.is_variable() $(, $otherwise)?);
                            bind!(term, $value);
                        }
                    }};
                }
                // Binds the variable to a term of this size at the top, which the caller fills.
                macro_rules! begin_term {
                    ($variable:expr, $tag:expr) => {{
                        let variable: Cell = $variable;
                        require!(variable.is_variable());
                        if variable.untag(Tag::Reference) < self.watch {
                            outside!(self.bind_to_next_term(variable, $tag));
                        } else {
                            if variable.untag(Tag::Reference) < self.boundary {
                                self.push_trail(variable);
                            }
                            variable.untag(Tag::Reference).write(Cell::pointer($tag, heap));
                        }
                    }};
                }
                macro_rules! unify_variable {
                    ($to:expr) => {{
                        let term = if argument == Address::NULL {
                            fresh!()
                        } else {
                            argument = argument.add(1);
                            argument.sub(1).read()
                        };
                        self.set_register($to, term);
                    }};
                }
                macro_rules! binary {
                    ($function:expr, $to:expr, $left:expr, $right:expr) => {{
                        let (left, right): (Cell, Cell) = ($left, $right);
                        let (left, right) = if left.both_small(right) {
                            (left, right)
                        } else {
                            (self.resolve(left), self.resolve(right))
                        };
                        let result = match on_small($function, left, right) {
                            Some(result) => result,
                            None => attempt!(self.compute_binary($function, left, right)),
                        };
                        self.set_register($to, result);
                    }};
                }
                macro_rules! compare {
                    ($outcomes:expr, $left:expr, $right:expr, $otherwise:expr) => {{
                        let (left, right): (Cell, Cell) = ($left, $right);
                        let (left, right) = if left.both_small(right) {
                            (left, right)
                        } else {
                            (self.resolve(left), self.resolve(right))
                        };
                        let holds = if left.both_small(right) {
                            $outcomes.admits((left.0 as i64).cmp(&(right.0 as i64)))
                        } else {
                            attempt!(self.compute_comparison($outcomes, left, right))
                        };
                        require!(holds, $otherwise);
                    }};
                }
                macro_rules! guard {
                    ($outcomes:expr, $left:expr, $right:expr, $holds:expr, $fails:expr) => {{
                        let (left, right): (Cell, Cell) = ($left, $right);
                        if left.both_small(right) {
                            require!($outcomes.admits((left.0 as i64).cmp(&(right.0 as i64))), $fails);
                            goto!(program.jump($holds));
                        }
                    }};
                }
                macro_rules! enter {
                    ($predicate:expr) => {{
                        self.cut_barrier = self.choice;
                        program = $predicate.entry();
                        self.fuel.set(self.fuel.get() - 1);
                        if self.fuel.get() < 0 {
                            leave!(Event::Call($predicate));
                        }
                        arrive!(program);
                    }};
                }
                macro_rules! deallocate {
                    () => {{
                        self.continuation = environment.continuation();
                        environment = environment.parent();
                    }};
                }
                // Runs a routine that may move any register of the machine.
                macro_rules! transfer {
                    ($call:expr) => {{
                        self.program = self.continuation;
                        let succeeded = attempt!($call);
                        environment = self.environment;
                        require!(succeeded);
                        arrive!(self.program);
                    }};
                }
                macro_rules! cut {
                    ($barrier:expr) => {{
                        let barrier = Choice::from_barrier(self.resolve($barrier));
                        if self.choice.is_newer_than(barrier) {
                            if self.cleanup_choice.is_newer_than(barrier) {
                                transfer!(self.cut_and_clean_up(barrier, program));
                            }
                            self.set_choice(barrier);
                        }
                        if !OBSERVED {
                            program = program.next();
                        }
                    }};
                }

                if TRACKED && !self.observe_instruction(program, environment, heap) {
                    leave!(Event::Untrack);
                }
                if OBSERVED {
                    self.observe_for_compiler(program, environment, argument);
                }
                match *program.instruction() {
                    I::Move { to, from } => self.set_register(to, self.register(from)),
                    I::Shorten { to, from } => self.set_register(to, shortened!(from)),
                    I::Move2 { to, from } => {
                        (0..2).for_each(|n| self.set_register(to[n], self.register(from[n])))
                    }
                    I::Load { to, slot } => self.set_register(to, slot!(slot).read()),
                    I::Load2 { to, slots } => {
                        (0..2).for_each(|n| self.set_register(to[n], slot!(slots[n]).read()))
                    }
                    I::Load3 { to, slots } => {
                        (0..3).for_each(|n| self.set_register(to[n], slot!(slots[n]).read()))
                    }
                    I::Store { shortens, slot, from } => store!(shortens, [slot], [from]),
                    I::Store2 { shortens, slots, from } => store!(shortens, slots, from),
                    I::Store3 { shortens, slots, from } => store!(shortens, slots, from),

                    I::PutConstant { to, value } => self.set_register(to, value),
                    I::PutFloat { to, value } => {
                        self.set_register(to, Cell::pointer(Tag::Boxed, heap));
                        push!(Cell::FLOAT_HEADER);
                        push!(Cell(value.to_bits()));
                    }
                    I::PutVariable { to } => self.set_register(to, fresh!()),
                    I::PutSlotVariable { to, slot } => {
                        let variable = fresh!();
                        self.set_register(to, variable);
                        slot!(slot).write(variable);
                    }
                    I::PutPair { to, head, tail } => {
                        push!(shortened!(head));
                        push!(shortened!(tail));
                        self.set_register(to, Cell::pointer(Tag::List, heap.sub(2)));
                    }
                    I::PutList { to } => {
                        self.set_register(to, Cell::pointer(Tag::List, heap));
                        heap = heap.add(2);
                    }
                    I::PutStructure { to, functor } => {
                        self.set_register(to, Cell::pointer(Tag::Structure, heap));
                        heap.write(functor.header());
                        heap = heap.add(1 + functor.arity());
                    }
                    I::SetValue { index, from } => heap.add(index.into()).write(shortened!(from)),
                    I::SetSlot { index, slot } => {
                        heap.add(index.into()).write(self.shorten(slot!(slot).read()))
                    }
                    I::SetConstant { index, value } => heap.add(index.into()).write(value),
                    I::SetVariable { index, to } => self.set_register(to, heap.add(index.into()).unbind()),
                    I::PutTemplate { to, template } => {
                        let term = attempt!(Ok::<_, Signal>(self.recall(&template)));
                        self.set_register(to, term);
                    }
                    I::TemplateVariable { to, depth } => {
                        self.set_register(to, Cell::reference(heap.sub(depth as usize)))
                    }
                    I::TemplateValue { from, depth } => heap.sub(depth as usize).write(shortened!(from)),

                    I::GetConstant { from, value } => unify_constant!(self.register(from), value),
                    I::GetValue { left, right } => unify!(self.register(left), self.register(right)),
                    I::GetList { from } => {
                        let term = resolved!(from);
                        if term.is(Tag::List) {
                            argument = term.untag(Tag::List);
                        } else {
                            begin_term!(term, Tag::List);
                            argument = Address::NULL;
                        }
                    }
                    I::GetStructure { from, functor } => {
                        let term = resolved!(from);
                        if term.is(Tag::Structure) {
                            require!(term.untag(Tag::Structure).read() == functor.header());
                            argument = term.untag(Tag::Structure).add(1);
                        } else {
                            begin_term!(term, Tag::Structure);
                            push!(functor.header());
                            argument = Address::NULL;
                        }
                    }
                    I::UnifyVariable { to } => unify_variable!(to),
                    I::UnifyVariable2 { to } => {
                        unify_variable!(to[0]);
                        unify_variable!(to[1]);
                    }
                    I::UnifyValue { from } if argument == Address::NULL => push!(shortened!(from)),
                    I::UnifyValue { from } => {
                        argument = argument.add(1);
                        unify!(argument.sub(1).read(), self.register(from));
                    }
                    I::UnifyConstant { value } if argument == Address::NULL => push!(value),
                    I::UnifyConstant { value } => {
                        argument = argument.add(1);
                        unify_constant!(argument.sub(1).read(), value);
                    }
                    I::UnifyVoid { count } if argument == Address::NULL => {
                        (0..count).for_each(|_| _ = fresh!())
                    }
                    I::UnifyVoid { count } => argument = argument.add(count.into()),
                    I::GetPairVariables { from, head, tail } => {
                        let term = resolved!(from);
                        if term.is(Tag::List) {
                            self.set_register(head, term.untag(Tag::List).read());
                            self.set_register(tail, term.untag(Tag::List).add(1).read());
                        } else {
                            begin_term!(term, Tag::List);
                            self.set_register(head, fresh!());
                            self.set_register(tail, fresh!());
                        }
                    }
                    I::GetPairValueVariable { from, head, tail } => {
                        let term = resolved!(from);
                        if term.is(Tag::List) {
                            unify!(term.untag(Tag::List).read(), self.register(head));
                            self.set_register(tail, term.untag(Tag::List).add(1).read());
                        } else {
                            begin_term!(term, Tag::List);
                            push!(shortened!(head));
                            self.set_register(tail, fresh!());
                        }
                    }

                    I::Evaluate { to, from } => {
                        let term = resolved!(from);
                        let value = if term.is(Tag::Integer) { term } else { attempt!(self.evaluate(term)) };
                        self.set_register(to, value);
                    }
                    I::Add { to, left, right } => {
                        binary!(Binary::Add, to, self.register(left), self.register(right))
                    }
                    I::Subtract { to, left, right } => {
                        binary!(Binary::Subtract, to, self.register(left), self.register(right))
                    }
                    I::Multiply { to, left, right } => {
                        binary!(Binary::Multiply, to, self.register(left), self.register(right))
                    }
                    I::AddConstant { to, left, right } => {
                        binary!(Binary::Add, to, self.register(left), right)
                    }
                    I::SubtractConstant { to, left, right } => {
                        binary!(Binary::Subtract, to, self.register(left), right)
                    }
                    I::Binary { function, to, left, right } => {
                        binary!(function, to, self.register(left), self.register(right))
                    }
                    I::BinaryConstant { function, to, left, right } => {
                        binary!(function, to, self.register(left), right)
                    }
                    I::Unary { function, to, from } => {
                        let operand = resolved!(from);
                        let result = match on_one_small(function, operand) {
                            Some(result) => result,
                            None => attempt!(self.apply_unary(function, operand)),
                        };
                        self.set_register(to, result);
                    }

                    I::Compare { outcomes, left, right, otherwise } => {
                        compare!(outcomes, self.register(left), self.register(right), otherwise);
                    }
                    I::CompareConstant { outcomes, left, otherwise, right } => {
                        compare!(outcomes, self.register(left), right, otherwise);
                    }
                    I::TestOrder { outcomes, left, right, otherwise } => {
                        require!(
                            outcomes
                                .admits(outside!(self.compare(self.register(left), self.register(right)))),
                            otherwise
                        );
                    }
                    I::TestIdentical { expected, left, right, otherwise } => {
                        require!(
                            outside!(self.identical(self.register(left), self.register(right))) == expected,
                            otherwise
                        );
                    }
                    I::TestConstant { expected, from, otherwise, value } => {
                        require!((resolved!(from) == value) == expected, otherwise)
                    }
                    I::TestType { types, from, otherwise } => {
                        require!(types.admits(resolved!(from)), otherwise)
                    }
                    I::TestUnify { from, otherwise, value } => {
                        unify_constant!(self.register(from), value, otherwise)
                    }
                    I::Argument { to, index, from, otherwise } => {
                        let (index, term) = (resolved!(index), resolved!(from));
                        let position = (index.small_value() - 1) as usize;
                        require!(index.is(Tag::Integer) && position < term.arity(), otherwise);
                        self.set_register(to, term.raw_argument(position));
                    }
                    I::Functor { name, arity, from, otherwise } => {
                        let Some(functor) = resolved!(from).functor() else { goto!(program.jump(otherwise)) };
                        self.set_register(name, functor.name().cell());
                        self.set_register(arity, Cell::count(functor.arity()));
                    }
                    I::Inline { arguments, builtin } => {
                        require!(attempt!(self.run_inline(&builtin, arguments)))
                    }

                    I::Allocate { slots } => {
                        let top = environment.0.min(self.choice.0);
                        let allocated = Environment(top.sub(Environment::HEADER_CELLS + usize::from(slots)));
                        allocated.set_caller(environment, self.continuation);
                        environment = allocated;
                    }
                    I::Call { predicate } => {
                        self.continuation = program.jump(2);
                        enter!(predicate);
                    }
                    I::Site(_) | I::NoSkipping | I::BeginScope { .. } | I::EndScope | I::AfterCut { .. } => {}
                    I::Execute { predicate } => enter!(predicate),
                    I::DeallocateExecute { predicate } => {
                        deallocate!();
                        enter!(predicate);
                    }
                    I::Proceed => arrive!(self.continuation),
                    I::DeallocateProceed => {
                        deallocate!();
                        arrive!(self.continuation);
                    }
                    I::Jump { offset } => goto!(program.jump(offset)),
                    I::Fail => break 'next,
                    I::CheckHeap if heap > self.heap_limit => {
                        (self.continuation, self.live_registers) = (program, 0);
                        leave!(Event::Safepoint);
                    }
                    I::CheckHeap => {}
                    I::Milestone { from } if self.milestones.contains(resolved!(from)) => {
                        self.request_safepoint()
                    }
                    I::Milestone { .. } => {}
                    I::Wake { exit } if !self.pending_goals.is_empty() => {
                        transfer!(self.take_side_exit(&exit))
                    }
                    I::IfAttributed { from, exit } if self.may_wake(self.register(from)) => {
                        transfer!(self.take_side_exit(&exit))
                    }
                    I::Wake { .. } | I::IfAttributed { .. } => {}
                    I::WithAttributes { offset } => require!(!self.has_attributes, offset),
                    I::RequestSafepoint => self.request_safepoint(),

                    I::SwitchList { from, list, nil } => {
                        let term = resolved!(from);
                        self.set_register(from, term);
                        require!(!term.is(Tag::List), list);
                        require!(term != Cell::NIL, nil);
                    }
                    I::Switch { from, table } => {
                        let term = resolved!(from);
                        self.set_register(from, term);
                        if let Some(key) = term.key() {
                            goto!(program.jump(table.find(key)));
                        }
                    }
                    I::Guard { outcomes, left, right, holds, fails } => {
                        guard!(outcomes, resolved!(left), resolved!(right), holds, fails);
                    }
                    I::GuardConstant { outcomes, left, right, holds, fails } => {
                        guard!(outcomes, resolved!(left), Cell::small(right.into()), holds, fails);
                    }
                    I::Try { arity, clause } => {
                        let choice = self.push_choice_at(
                            heap,
                            environment,
                            self.continuation,
                            program.next(),
                            arity.into(),
                        );
                        (0..arity)
                            .for_each(|index| choice.argument(index.into()).write(self.register(index)));
                        goto!(program.jump(clause));
                    }
                    I::Retry { clause } => {
                        self.choice.set_alternative(program.next());
                        self.cut_barrier = self.choice.previous();
                        goto!(program.jump(clause));
                    }
                    I::Trust { clause } => {
                        self.set_choice(self.choice.previous());
                        self.cut_barrier = self.choice;
                        goto!(program.jump(clause));
                    }
                    I::TryElse { alternative } => {
                        self.push_choice_at(
                            heap,
                            environment,
                            program.jump(alternative),
                            program.jump(alternative),
                            0,
                        );
                    }
                    I::TrustElse => self.set_choice(self.choice.previous()),
                    // No cleanup handler can be newer than a clause that has called nothing.
                    I::NeckCut => self.set_choice(self.cut_barrier),
                    I::GetBarrier { to } => self.set_register(to, self.cut_barrier.barrier()),
                    I::GetChoice { to } => self.set_register(to, self.choice.barrier()),
                    I::Cut { from } => cut!(self.register(from)),
                    I::CutSlot { slot } => cut!(slot!(slot).read()),
                    I::SoftCut { from } => self.soft_cut(Choice::from_barrier(resolved!(from))),

                    I::Link { predicate } => transfer!(self.link(predicate)),
                    I::Qualify { mask, module } => outside!(self.qualify_arguments(mask, &module)),
                    I::Forward { predicate } => arrive!(predicate.entry()),
                    I::Goto { code } => goto!(code),
                    I::MetaCall { extra, module } => transfer!(self.meta_call(extra.into(), module)),
                    I::Context { module } => self.context = module,
                    I::Native { builtin } if builtin.is_effect() && self.speculation.is_some() => {
                        (program, self.live_registers) = (program.jump(-1), builtin.arity);
                        leave!(Event::Effect);
                    }
                    I::Native { builtin } => transfer!(self.run_native(&builtin)),
                    I::Redo { handler } => {
                        self.fuel.set(self.fuel.get() - 1);
                        if self.fuel.get() < 0 {
                            self.live_registers = self.choice.arity();
                            leave!(Event::Safepoint);
                        }
                        transfer!(self.run_redo(handler));
                    }
                    I::Clauses { predicate } => transfer!(self.run_clauses(predicate)),
                    I::EnterFrame
                    | I::LiteralSolved
                    | I::LiteralFailed
                    | I::NextAnswer
                    | I::Resume { .. }
                    | I::Exhausted => {
                        leave!(Event::Control);
                    }
                }
                program = program.next();
            }
            if TRACKED {
                self.observe_failure(heap);
            }
            self.counters.retries += 1;
            let choice = self.restore();
            (heap, environment, program) = (choice.heap(), choice.environment(), choice.alternative());
            is_retry = true;
        }
    }
}
