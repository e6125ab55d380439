//! Predicates that the host writes in Rust. Each is one clause that calls a built-in below, so
//! that forking, the analysis and modules treat it as any other predicate of the program's.

use super::terms::{Exporter, Importer};
use crate::builtins::{Builtin, EFFECT, PURE, SENSITIVE_RAISES};
use crate::code::{Code, Instruction};
use crate::database::{Clause, Declared};
use crate::engine::Runtime;
use crate::error::{Outcome, Signal};
use crate::machine::{Limits, Machine};
use crate::parallel::new_serial;
use crate::query::Query;
use crate::stable::Stable;
use crate::term::{Atom, Cell, Functor};
use andiron_frontend::Term;
use rustc_hash::FxHashSet;
use std::cell::Cell as Mutable;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

/// The values of the outputs, failure, or a ball.
pub type Reply = Result<Option<Vec<Term>>, Term>;
type Generator = Box<dyn Iterator<Item = Reply> + Send>;

pub enum Replies {
    One(Reply),
    Many(Generator),
}

pub struct HostPredicate {
    pub name: String,
    pub arity: usize,
    /// It is given so many of its first arguments, and replies with so many of its last.
    pub inputs: usize,
    pub outputs: usize,
    pub is_pure: bool,
    pub is_generator: bool,
    #[expect(clippy::type_complexity)]
    pub call: Box<dyn Fn(&[Term]) -> Replies + Send + Sync>,
}

pub struct Defined {
    predicate: HostPredicate,
    /// What its last call took, roughly, in calls of Prolog; zero if that was little.
    cost: AtomicU64,
}

impl std::ops::Deref for Defined {
    type Target = HostPredicate;

    fn deref(&self) -> &HostPredicate {
        &self.predicate
    }
}

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("$foresee_host", 1, PURE, "", foresee),
    Builtin::new("$call_pure", 2, SENSITIVE_RAISES, "", |machine, terms| call(machine, terms[0], terms[1], None)).control(),
    Builtin::new("$call_host", 3, EFFECT, "", |machine, terms| call(machine, terms[0], terms[1], Some(terms[2]))),
    Builtin::new("$new_generator", 1, EFFECT, "", new_generator),
    Builtin::new("$drop_generator", 1, EFFECT, "", drop_generator),
];

const NANOSECONDS_PER_CALL: u64 = 10;
/// Less than this many calls' worth of the host's work counts as one call.
const COSTLY: u64 = 200;

/// Its choice point saves the predicate's number, the goal, a serial number and the replies taken.
static NEXT: [Instruction; 1] = [Instruction::Redo { handler: next }];

thread_local! {
    static IS_INSIDE_PURE_CALL: Mutable<bool> = const { Mutable::new(false) };
}

/// Whether this thread may be running a thief, which must not wait in the pool.
pub fn is_inside_pure_call() -> bool {
    IS_INSIDE_PURE_CALL.get()
}

struct Open {
    serial: Cell,
    taken: usize,
    has_variables: bool,
    generator: Generator,
}

/// The iterators behind a machine's choice points, oldest first. A pure predicate's may be missing
/// or ahead, as after a rollback: it is then made again.
#[derive(Default)]
pub struct Generators {
    open: Vec<Open>,
    /// With this many it is time to look for those that were cut.
    prune_at: usize,
}

impl Generators {
    fn take(&mut self, serial: Cell) -> Option<Open> {
        let position = self.open.iter().rposition(|open| open.serial == serial)?;
        Some(self.open.remove(position))
    }

    pub fn adopt(&mut self, thief: &mut Generators) {
        self.open.append(&mut thief.open);
    }
}

impl Runtime {
    /// Defines it in `user`. The query returned, once advanced, raises whatever prevented that.
    pub fn define(&self, host: HostPredicate) -> std::io::Result<Query> {
        self.start(&Limits::default(), |machine| {
            let engine = &machine.engine;
            if host.arity > crate::database::MAX_ARITY {
                return Err(machine.representation_error("max_procedure_arity"));
            }
            let functor = Functor::new(machine.intern(&host.name), host.arity);
            let predicate = engine.entry_to_define(engine.database.user(), functor);
            if engine.is_protected(predicate) && !predicate.is(Declared::HOST) {
                return Err(machine.static_procedure_error(predicate));
            }
            let (is_pure, is_generator) = (host.is_pure, host.is_generator);
            let (head, serial) = (machine.skeleton(functor), machine.variable());
            let number = Cell::count(
                engine.host_predicates.push(Defined { predicate: host, cost: AtomicU64::new(0) }),
            );
            let body = match (is_pure, is_generator) {
                (true, _) => machine.internal_goal("$call_pure", &[number, head]),
                (false, false) => machine.internal_goal("$call_host", &[number, head, Cell::NIL]),
                // What the iterator holds is let go of as soon as it is cut.
                (false, true) => machine.term(
                    "setup_call_cleanup",
                    &[
                        machine.internal_goal("$new_generator", &[serial]),
                        machine.internal_goal("$call_host", &[number, head, serial]),
                        machine.internal_goal("$drop_generator", &[serial]),
                    ],
                ),
            };
            let body =
                machine.compound(Atom::COMMA, &[machine.internal_goal("$foresee_host", &[number]), body]);
            let body = machine.compound(Atom::COLON, &[Atom::SYSTEM.cell(), body]);
            let clause = Clause::new(machine.record(machine.compound(Atom::NECK, &[head, body])));
            engine.abolish(predicate);
            engine.add_clause(predicate, clause, false);
            engine.declare(predicate, Declared::HOST);
            Ok((Atom::TRUE.cell(), Cell::NIL))
        })
    }
}

/// One call of a host predicate.
#[derive(Clone, Copy)]
struct Call {
    host: Stable<Defined>,
    number: Cell,
    goal: Cell,
}

/// Forks come at a beat of calls. So a costly call counts as many, and does so before it is made,
/// while what follows it can still be offered.
fn foresee(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let host = machine.host_predicate(terms[0]);
    machine.count_host_work(host.map_or(0, |host| host.cost.load(Ordering::Relaxed)));
    Ok(true)
}

fn new_generator(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let serial = machine.generator_serial();
    Ok(machine.unify(terms[0], serial))
}

fn drop_generator(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.host.generators.take(terms[0]);
    Ok(true)
}

/// Only an effect has a serial number of its own.
fn call(machine: &mut Machine, number: Cell, goal: Cell, serial: Option<Cell>) -> Outcome {
    let Some(call) = Call::find(machine, number, goal).filter(|call| call.host.is_pure == serial.is_none())
    else {
        return Ok(false);
    };
    let mut exporter = Exporter::new(machine);
    match call.begin(machine, &mut exporter)? {
        Replies::One(reply) => call.deliver(machine, &exporter, reply),
        Replies::Many(generator) => {
            machine.prune_generators();
            let serial =
                serial.filter(|serial| serial.is_constant()).unwrap_or_else(|| machine.generator_serial());
            let open = Open { serial, taken: 0, has_variables: exporter.has_variables(), generator };
            call.step(machine, &exporter, open)
        }
    }
}

fn next(machine: &mut Machine, saved: &[Cell]) -> Outcome {
    let Some(call) = Call::find(machine, saved[0], saved[1]) else { return Ok(false) };
    let (serial, taken, mut exporter) = (saved[2], saved[3].small_value() as usize, Exporter::new(machine));
    let open = match machine.host.generators.take(serial).filter(|open| open.taken == taken) {
        Some(open) => {
            if open.has_variables {
                // They may have moved, and get the same names again.
                call.inputs(machine, &mut exporter)?;
            }
            open
        }
        None if call.host.is_pure => {
            let Replies::Many(generator) = call.begin(machine, &mut exporter)? else { return Ok(false) };
            Open {
                serial,
                taken,
                has_variables: exporter.has_variables(),
                generator: Box::new(generator.skip(taken)),
            }
        }
        None => return Ok(false),
    };
    call.step(machine, &exporter, open)
}

impl Call {
    fn find(machine: &Machine, number: Cell, goal: Cell) -> Option<Call> {
        machine.host_predicate(number).filter(|host| host.arity == goal.arity()).map(|host| Call {
            host,
            number,
            goal,
        })
    }

    fn inputs(self, machine: &Machine, exporter: &mut Exporter) -> Result<Vec<Term>, Signal> {
        let mut inputs = Vec::with_capacity(self.host.inputs);
        for argument in machine.arguments(self.goal).take(self.host.inputs) {
            if argument.is_compound() && !machine.is_acyclic(argument) {
                return Err(
                    self.error(machine, machine.term("representation_error", &[machine.atom("cyclic_term")]))
                );
            }
            inputs.push(exporter.export(machine, argument));
        }
        // A spoiled thief has read nonsense, which the host must not see.
        if exporter.is_exhausted() || machine.is_spoiled() { Err(Signal::OutOfMemory) } else { Ok(inputs) }
    }

    fn begin(self, machine: &mut Machine, exporter: &mut Exporter) -> Result<Replies, Signal> {
        let inputs = self.inputs(machine, exporter)?;
        let (replies, cost) = self.in_host(machine, || (self.host.call)(&inputs))?;
        // Other threads read it, so it is written only when it is far out.
        if !(cost / 2..=2 * cost).contains(&self.host.cost.load(Ordering::Relaxed)) {
            self.host.cost.store(cost, Ordering::Relaxed);
        }
        Ok(replies)
    }

    fn step(self, machine: &mut Machine, exporter: &Exporter, mut open: Open) -> Outcome {
        let ((reply, most), cost) =
            self.in_host(machine, || (open.generator.next(), open.generator.size_hint().1))?;
        machine.count_host_work(cost);
        let Some(reply) = reply else { return Ok(false) };
        if most != Some(0) && reply.is_ok() {
            open.taken += 1;
            machine.push_redo(&NEXT, &[self.number, self.goal, open.serial, Cell::count(open.taken)]);
            machine.host.generators.open.push(open);
        }
        self.deliver(machine, exporter, reply)
    }

    /// Runs the host's code, and gives its cost. A panic becomes an error.
    fn in_host<T>(self, machine: &Machine, work: impl FnOnce() -> T) -> Result<(T, u64), Signal> {
        let (started, was_inside) = (Instant::now(), is_inside_pure_call());
        IS_INSIDE_PURE_CALL.set(was_inside || self.host.is_pure);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        IS_INSIDE_PURE_CALL.set(was_inside);
        let calls = started.elapsed().as_nanos() as u64 / NANOSECONDS_PER_CALL;
        // A simulation must not depend on the time.
        let cost = if calls < COSTLY || machine.is_simulated() { 0 } else { calls };
        outcome.map(|value| (value, cost)).map_err(|payload| {
            let message = payload.downcast_ref::<&str>().copied();
            let message = message.or(payload.downcast_ref::<String>().map(String::as_str));
            self.error(machine, machine.term("host_panic", &[machine.string(message.unwrap_or_default())]))
        })
    }

    fn deliver(self, machine: &mut Machine, exporter: &Exporter, reply: Reply) -> Outcome {
        let mut importer = Importer::after(exporter);
        match &reply {
            Ok(None) => Ok(false),
            Ok(Some(values)) if values.len() == self.host.outputs => {
                for (position, value) in (self.host.arity - values.len()..).zip(values) {
                    let value = importer.import(machine, value)?;
                    if !machine.unify(self.goal.raw_argument(position), value) {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            Ok(Some(values)) => {
                let message =
                    format!("it replied with {} terms for {} arguments", values.len(), self.host.outputs);
                Err(self.error(machine, machine.term("host_error", &[machine.string(&message)])))
            }
            Err(ball) => Err(match importer.import(machine, ball)? {
                ball if ball.is_variable() => self.error(machine, machine.atom("instantiation_error")),
                ball if ball.has_functor(Functor::ERROR) && machine.argument(ball, 1).is_variable() => {
                    self.error(machine, machine.argument(ball, 0))
                }
                ball => Signal::Throw(ball),
            }),
        }
    }

    fn error(self, machine: &Machine, formal: Cell) -> Signal {
        let indicator = machine.indicator(Functor::new(machine.intern(&self.host.name), self.host.arity));
        let context = machine.compound(Atom::CONTEXT, &[indicator, machine.variable()]);
        Signal::Throw(machine.compound(Atom::ERROR, &[formal, context]))
    }
}

impl Machine {
    fn host_predicate(&self, number: Cell) -> Option<Stable<Defined>> {
        self.engine.host_predicates.get(number.as_small()?.try_into().ok()?).map(Stable::new)
    }

    fn count_host_work(&mut self, calls: u64) {
        if calls > 0 {
            self.request_safepoint();
            self.forks.clock += if self.are_calls_limited() { 0 } else { calls };
        }
    }

    fn generator_serial(&mut self) -> Cell {
        Cell::count(new_serial(&mut self.forks.pulse) as usize)
    }

    /// Drops the iterators whose choice points are gone.
    fn prune_generators(&mut self) {
        const ALWAYS_KEPT: usize = 16;
        const CELLS_PER_GENERATOR: usize = 256;
        if self.host.generators.open.len() < self.host.generators.prune_at.max(ALWAYS_KEPT) {
            return;
        }
        let resumable = self.choice.chain().filter(|choice| choice.alternative() == Code::of(&NEXT));
        let live: FxHashSet<Cell> = resumable.map(|choice| choice.argument(2).read()).collect();
        let stack = self.stack_cells();
        let generators = &mut self.host.generators;
        generators.open.retain(|open| live.contains(&open.serial));
        generators.prune_at = 2 * generators.open.len() + stack / CELLS_PER_GENERATOR;
    }
}
