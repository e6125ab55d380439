//! Running a promoted clause. The owner walks the literals in order, on its own stacks; the
//! scheduler's frame says which have thieves, and where a failure goes.
//!
//! Whatever a frame knows can be forgotten at any time: the clause then goes on as plain Prolog.

use super::blame::Blame;
use super::forks::new_serial;
use super::heartbeat::Activation;
use super::plan::{FIRST_VARIABLE_SLOT, Plan, SERIAL_SLOT, SKIP_SLOT, SKIPPING_LITERAL_SLOT, TRACKED_SLOT};
use crate::code::{Code, Instruction};
use crate::database::Predicate;
use crate::machine::{Choice, Environment, Interruption, Machine, Runner, State};
use crate::stable::Stable;
use crate::term::Cell;
use andiron_dataflow::LiteralSet;
use andiron_scheduler::{Arrival, Context, Frame, Order, Pause};

static LITERAL_FAILED: [Instruction; 1] = [Instruction::LiteralFailed];
static NEXT_ANSWER: [Instruction; 1] = [Instruction::NextAnswer];

pub struct ActiveFrame {
    pub serial: u64,
    /// Absent for the two halves of a loop.
    pub plan: Option<Stable<Plan>>,
    /// The plan's literal that was running when this was made, and is the protocol's literal 0.
    pub first: usize,
    /// The clause's environment until that literal returns, and the frame's own from then on.
    pub environment: Environment,
    pub is_entered: bool,
    /// Where to backtrack when the frame fails.
    pub escape: Choice,
    pub protocol: Frame<Runner>,
    pub blame: Option<Box<Blame>>,
}

/// What an owner was doing when it had to wait for a thief.
#[derive(Clone, Copy)]
pub enum Waiting {
    Literal(Stable<Plan>, usize),
    Milestone(Stable<Predicate>),
}

impl Machine {
    /// Makes a frame whose literal 0 is running, and returns its position.
    pub(super) fn open_frame(
        &mut self,
        plan: Option<(&Plan, usize)>,
        environment: Environment,
        escape: Choice,
    ) -> usize {
        let (length, first) = plan.map_or((2, 0), |(plan, first)| (plan.literals.len() - first, first));
        let mut protocol = Frame::new(length);
        let _ = protocol.arrive(0, LiteralSet::new());
        let (serial, plan) = (new_serial(&mut self.forks.pulse), plan.map(|(plan, _)| Stable::new(plan)));
        self.forks.frames.push(ActiveFrame {
            serial,
            plan,
            first,
            environment,
            is_entered: false,
            escape,
            protocol,
            blame: None,
        });
        self.forks.frames.len() - 1
    }

    pub(super) fn close_frame(&mut self, position: usize) {
        let mut frame = self.forks.frames.remove(position);
        self.absorb_counts(&mut frame);
        if self.forks.has_offers_in(frame.serial) {
            self.timed(|_| drop(frame));
        }
        self.forget_ended_offers();
    }

    /// Forgets every frame. None may have a thief.
    pub(crate) fn close_frames(&mut self) {
        self.count_frames();
        self.forks.frames.clear();
    }

    /// Before a full collection: lets go of the terms that only B-lists and idle thieves keep alive.
    pub(crate) fn release_terms(&mut self) {
        while let Some(position) = self.forks.frames.iter().rposition(|frame| frame.blame.is_some()) {
            self.close_frame(position);
        }
        let is_marker = |choice: &Choice| {
            [&LITERAL_FAILED, &NEXT_ANSWER].iter().any(|code| choice.alternative() == Code::of(*code))
        };
        for marker in self.choice.chain().filter(is_marker) {
            marker.argument(0).write(Cell::NIL);
            marker.environment().slot(TRACKED_SLOT).write(Cell::NIL);
        }
        // A pinned variable keeps its value alive, whether or not anything needs the variable.
        let cells = self.heap_top.get().cells_above(self.pinned.max(self.heap_base)) as u64;
        // Collecting takes about a nanosecond for each cell.
        self.withdraw_if(false, |_, offer| offer.work().is_some_and(|work| work < cells));
    }

    /// A frame with no thieves and no B-lists has no more use.
    pub(super) fn close_if_idle(&mut self, serial: u64) {
        if let Some(position) = self.forks.position(serial)
            && self.forks.frames[position].blame.is_none()
            && !self.forks.has_offers_in(serial)
        {
            self.close_frame(position);
        }
    }

    /// Forgets the frames whose environments cuts have let go.
    fn close_dead_frames(&mut self) {
        while self
            .forks
            .frames
            .last()
            .is_some_and(|frame| frame.is_entered && frame.environment.0 < self.stack_top())
        {
            self.close_frame(self.forks.frames.len() - 1);
        }
    }

    fn position_of(&self, activation: Activation) -> Option<usize> {
        let site = activation.site();
        if let Some((_, literal)) = site.literal {
            let position =
                self.forks.position(activation.environment.slot(SERIAL_SLOT).read().small_value() as u64)?;
            return (self.forks.frames[position].first <= literal).then_some(position);
        }
        let plan = Stable::new(site.plan(&self.engine)?.0);
        let mut promoted = self.forks.offers.iter().filter_map(|offer| self.forks.position(offer.frame));
        promoted.find(|&position| {
            let frame = &self.forks.frames[position];
            !frame.is_entered && frame.environment == activation.environment && frame.plan == Some(plan)
        })
    }

    pub(super) fn frame_of(&self, activation: Activation) -> Option<&ActiveFrame> {
        self.position_of(activation).map(|position| &self.forks.frames[position])
    }

    /// Finds or makes the frame of an activation.
    pub(super) fn promote(
        &mut self,
        activation: Activation,
        plan: &Plan,
        running: usize,
        fence: Choice,
    ) -> usize {
        if let Some(position) = self.position_of(activation) {
            return position;
        }
        let position = self.open_frame(Some((plan, running)), activation.environment, fence);
        if activation.site().literal.is_some() {
            activation
                .environment
                .slot(SERIAL_SLOT)
                .write(Cell::count(self.forks.frames[position].serial as usize));
        } else {
            self.divert(activation);
        }
        position
    }

    pub(crate) fn step_frame(&mut self, context: &Context<Runner>) -> Interruption {
        let instruction = *self.program.instruction();
        if matches!(instruction, Instruction::EnterFrame | Instruction::LiteralSolved) {
            self.continuation = self.program;
        } else {
            self.set_choice(self.choice.previous());
        }
        if matches!(instruction, Instruction::EnterFrame)
            && let Some(interruption) = self.reach_unwound()
        {
            return interruption;
        }
        let activation = self.activation();
        let (plan, literal) = activation.site().plan(&self.engine)?;
        let mut position = self.position_of(activation);
        if let Some(outdated) = position.take_if(|&mut position| self.is_outdated(position)) {
            self.close_frame(outdated);
        }
        match (instruction, position) {
            (Instruction::EnterFrame, _) => return self.enter_frame(plan, position, context),
            (Instruction::LiteralSolved, _) => return self.literal_solved(plan, literal, position, context),
            (Instruction::LiteralFailed, Some(position)) if self.forks.frames[position].blame.is_some() => {
                self.literal_failed(position, plan, literal)
            }
            (Instruction::NextAnswer, Some(position)) if self.forks.frames[position].blame.is_some() => {
                let order = self.forks.frames[position].protocol.next_answer();
                self.obey(position, order);
            }
            _ => self.fail_next(),
        }
        None
    }

    /// The call that was running at promotion has returned: the clause's variables move to an
    /// environment of the frame's own.
    fn enter_frame(
        &mut self,
        plan: &Plan,
        position: Option<usize>,
        context: &Context<Runner>,
    ) -> Interruption {
        let site = self.continuation.site();
        if position.is_none() && !self.wants_b_lists(plan) {
            let [original, detour] = self.activation().continuations();
            self.replace_continuation(self.environment, detour, original);
            self.program = original;
            return None;
        }
        for (register, &slot) in site.live.iter().enumerate() {
            self.registers[register] = self.environment.slot(slot.into()).read();
        }
        self.pop_environment();
        let serial = position.map(|position| self.forks.frames[position].serial);
        self.close_dead_frames();
        let environment = self.push_environment(plan.slot_count());
        for register in 0..site.live.len() {
            environment.slot(FIRST_VARIABLE_SLOT + register).write(self.registers[register]);
        }
        environment.slot(TRACKED_SLOT).write(Cell::NIL);
        environment.slot(SKIP_SLOT).write(Cell::count(0));
        self.continuation = plan.continuation(0);
        let position = serial
            .and_then(|serial| self.forks.position(serial))
            .unwrap_or_else(|| self.open_frame(Some((plan, 0)), environment, self.choice));
        environment.slot(SERIAL_SLOT).write(Cell::count(self.forks.frames[position].serial as usize));
        self.forks.frames[position].environment = environment;
        self.forks.frames[position].blame = self.start_b_lists(plan);
        self.literal_solved(plan, 0, Some(position), context)
    }

    fn literal_solved(
        &mut self,
        plan: &Plan,
        literal: usize,
        position: Option<usize>,
        context: &Context<Runner>,
    ) -> Interruption {
        let to_skip = self.environment.slot(SKIP_SLOT).read().small_value();
        if to_skip > 0 && self.environment.slot(SKIPPING_LITERAL_SLOT).read() != Cell::count(literal) {
            // A jump has left that literal before it was done.
            self.environment.slot(SKIP_SLOT).write(Cell::count(0));
        } else if to_skip > 0 {
            // This failure has no cause that a tracked search could blame.
            self.stop_tracking();
            self.environment.slot(SKIP_SLOT).write(Cell::small(to_skip - 1));
            self.fail_next();
            return None;
        }
        let is_blamed = position.is_some_and(|position| self.forks.frames[position].blame.is_some());
        if !is_blamed
            && self.choice.alternative() == Code::of(&LITERAL_FAILED)
            && self.choice.environment() == self.environment
        {
            // The frame has been forgotten since, and the literal is not to seem to have more answers.
            self.set_choice(self.choice.previous());
        }
        let Some(position) = position else { return self.run_rest(plan, literal) };
        let frame = &mut self.forks.frames[position];
        if literal == frame.first && frame.is_entered {
            // Backtracking has gone behind the frame.
            self.close_frame(position);
            return self.run_rest(plan, literal);
        }
        if let Some(order) = frame.protocol.solved(literal - frame.first) {
            self.obey(position, order);
            return None;
        }
        if literal == frame.first {
            (frame.is_entered, frame.escape) = (true, self.choice);
        } else {
            self.note_answer(position, plan, literal);
        }
        let serial = self.forks.frames[position].serial;
        if self.forks.has_offers() {
            self.withdraw_refuted();
        }
        self.start_literal(plan, literal + 1, serial, context)
    }

    /// Leaves the frame: what follows a literal runs as ordinary compiled code.
    fn run_rest(&mut self, plan: &Plan, literal: usize) -> Interruption {
        self.load_parameters(&plan.literals[literal].needed_after);
        self.pop_environment();
        self.cut_barrier = self.choice;
        self.program = plan.rest(&self.engine, literal).entry();
        None
    }

    pub(super) fn load_parameters(&mut self, variables: &[usize]) {
        for (register, &variable) in variables.iter().enumerate() {
            self.registers[register] = self.environment.slot(FIRST_VARIABLE_SLOT + variable).read();
        }
        self.live_registers = variables.len();
    }

    fn start_literal(
        &mut self,
        plan: &Plan,
        index: usize,
        serial: u64,
        context: &Context<Runner>,
    ) -> Interruption {
        let Some(position) = self.forks.position(serial) else { return self.run_rest(plan, index - 1) };
        if let Some(last) = self.stream_in(serial) {
            return self.finish_stream(plan, index, last, serial, context);
        }
        let generators = self.b_list(position, index);
        if self.forks.frames[position].blame.is_some() && !self.pay_for_step() {
            self.close_frame(position);
            return self.run_rest(plan, index - 1);
        }
        let is_tracked = generators.is_some();
        if !is_tracked && self.forks.frames[position].blame.is_some() {
            self.end_tracked_part(position, plan, index);
        }
        if !is_tracked && !self.forks.has_offers_in(serial) {
            self.close_if_idle(serial);
            return self.run_rest(plan, index - 1);
        }
        self.make_variables(plan, index, index);
        self.load_parameters(&plan.literals[index].parameters);
        let local = index - self.forks.frames[position].first;
        let goal =
            if self.forks.has_offers() { self.registers[..self.live_registers].to_vec() } else { Vec::new() };
        let thief =
            match self.arrive(position, local, generators.unwrap_or_else(|| LiteralSet::below(local)), &goal)
            {
                Arrival::Order(order) => {
                    self.obey(position, order);
                    return None;
                }
                Arrival::Wait(wait) => return self.wait_at_literal(plan, index, Pause::Waiting(wait)),
                Arrival::Run => None,
                Arrival::TakenBack(thief) | Arrival::Ended(thief, _) => Some(thief),
            };

        self.continuation = plan.continuation(index);
        if is_tracked {
            self.push_marker(&LITERAL_FAILED);
        }
        self.call_literal(plan, index);
        if is_tracked {
            self.note_start(position, plan, index, thief.is_none());
        } else if plan.is_last(index)
            && !thief.as_ref().is_some_and(|thief| matches!(thief.state, State::Answered))
        {
            self.pop_environment();
        }
        if self.forks.has_offers() {
            self.join(serial, local, thief, &goal);
            self.close_if_idle(serial);
        }
        None
    }

    /// Makes the variables that first occur in a run of literals.
    pub(super) fn make_variables(&mut self, plan: &Plan, first: usize, last: usize) {
        for variable in plan.literals[first - 1].variables_made..plan.literals[last].variables_made {
            self.environment.slot(FIRST_VARIABLE_SLOT + variable).write(self.variable());
        }
    }

    pub(super) fn wait_at_literal(
        &mut self,
        plan: &Plan,
        index: usize,
        pause: Pause<Runner>,
    ) -> Interruption {
        self.forks.waiting = Some(Waiting::Literal(Stable::new(plan), index));
        Some(pause)
    }

    pub(super) fn call_literal(&mut self, plan: &Plan, index: usize) {
        self.load_parameters(&plan.literals[index].parameters);
        self.cut_barrier = self.choice;
        self.program = plan.alone(&self.engine, index).entry();
    }

    /// Its one argument is for the outputs of a literal whose answers are being remembered.
    fn push_marker(&mut self, alternative: &'static [Instruction; 1]) {
        self.push_choice_at(
            self.heap_top.get(),
            self.environment,
            self.continuation,
            Code::of(alternative),
            1,
        )
        .argument(0)
        .write(Cell::NIL);
    }

    /// The tracked literals have an answer. If they may have another, a failure of whatever
    /// follows must blame them all.
    fn end_tracked_part(&mut self, position: usize, plan: &Plan, index: usize) {
        let frame = &mut self.forks.frames[position];
        if self.choice == frame.escape || self.forks.offers.iter().any(|offer| offer.frame == frame.serial) {
            frame.blame = None;
            self.environment.slot(TRACKED_SLOT).write(Cell::NIL);
        } else if index == plan.literals.len() {
            self.push_marker(&NEXT_ANSWER);
        }
    }

    fn literal_failed(&mut self, position: usize, plan: &Plan, literal: usize) {
        self.note_progress(position, plan, literal, false);
        let frame = &mut self.forks.frames[position];
        let order = frame.protocol.failed(literal - frame.first);
        self.obey(position, order);
    }

    /// Backward execution: cuts back to the literal to be redone, and backtracks into it.
    pub(super) fn obey(&mut self, position: usize, mut order: Order) {
        let target = loop {
            let frame = &mut self.forks.frames[position];
            match (order, &mut frame.blame) {
                (Order::Redo(literal), Some(blame)) if literal > 0 => match blame.choice_of(literal) {
                    Some(choice) => break Some(choice),
                    None => order = frame.protocol.failed(literal),
                },
                _ => break None,
            }
        };
        let escape = self.forks.frames[position].escape;
        self.note_skipping();
        self.note_jump(position, if let Order::Redo(literal) = order { literal } else { 0 });
        match target {
            Some(_) => self.forget_ended_offers(),
            None => self.close_frame(position),
        }
        let target = target.unwrap_or(escape);
        self.bags.unwind_to(target);
        self.cut(target);
        self.fail_next();
    }

    /// Acts on a failure that a thief has found ahead of this machine.
    pub(crate) fn obey_thieves(&mut self) -> bool {
        for index in 0..self.forks.offers.len() {
            if let Some(position) = self.forks.position(self.forks.offers[index].frame)
                && let Some(order) = self.forks.frames[position].protocol.take_order()
            {
                self.obey(position, order);
                return true;
            }
        }
        false
    }

    pub(crate) fn resume_after_wait(&mut self, context: &Context<Runner>) -> Interruption {
        match self.forks.waiting.take()? {
            Waiting::Literal(plan, index) => self.start_literal(
                &plan,
                index,
                self.environment.slot(SERIAL_SLOT).read().small_value() as u64,
                context,
            ),
            Waiting::Milestone(predicate) => self.reach_milestone(predicate, context).flatten(),
        }
    }

    fn absorb_counts(&mut self, frame: &mut ActiveFrame) {
        let counts = frame.protocol.counts();
        self.announce_backjumps(frame.plan, counts.backjumps);
        self.counters.cancels += counts.cancels;
        self.counters.resets += counts.resets;
        self.counters.redos += counts.redos;
        self.counters.backjumps += counts.backjumps;
    }

    /// Adds the counts of the frames that are still open.
    pub(crate) fn count_frames(&mut self) {
        let mut frames = std::mem::take(&mut self.forks.frames);
        frames.iter_mut().for_each(|frame| self.absorb_counts(frame));
        self.forks.frames = frames;
    }
}
