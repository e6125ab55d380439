//! What a goal can depend on besides its arguments. A feature has goals that *read* it, which look
//! harmless to an analysis, and goals that *write* it.

use super::body::{Body, Generator, Kind, Style, compound};
use super::shapes::Shape;
use std::fmt::Write;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    /// `setarg/3`, on terms that share subterms.
    Sharing,
    /// `setarg/3`, on arguments that began as variables.
    VariableHomes,
    NbSetarg,
    Globals,
    Facts,
    /// Rules that come and go while they are being called.
    Rules,
    /// Rules that retract themselves.
    RunOnce,
    Operators,
    Flags,
    Modules,
    Random,
    /// Aliasing, and `unify_with_occurs_check/2`.
    Occurs,
    VariableOrder,
    Errors,
    Abort,
    InferenceLimit,
    Cleanup,
    Determinism,
    Coroutines,
    /// No rule mentions them, so the engine first meets them when they are called.
    CoroutinesAsData,
}

use Feature::*;

impl Feature {
    pub const ANYWHERE: [Feature; 18] = [
        Sharing,
        VariableHomes,
        NbSetarg,
        Globals,
        Facts,
        Rules,
        RunOnce,
        Operators,
        Flags,
        Modules,
        Random,
        Occurs,
        VariableOrder,
        Errors,
        Abort,
        InferenceLimit,
        Cleanup,
        Determinism,
    ];

    /// The others are the same in every mode, but each Prolog decides them in its own way.
    pub fn is_portable(self) -> bool {
        // SWI-Prolog stops autoloading while `unknown` is `fail`.
        !matches!(self, VariableHomes | Random | Abort | Determinism | Flags)
    }

    /// The shape in which the feature is most at risk, which its programs get more often.
    pub fn shape(self) -> Option<Shape> {
        match self {
            NbSetarg | Rules | Random | Errors | Abort => Some(Shape::Search),
            Sharing | VariableOrder => Some(Shape::Loops),
            Occurs | Modules => Some(Shape::Fork),
            _ => None,
        }
    }

    /// The style that it needs, or in which it is most at risk.
    pub fn style(self) -> Option<Style> {
        match self {
            Occurs => Some(Style::Logical),
            Sharing | VariableHomes | RunOnce | Cleanup => Some(Style::Effects),
            _ => None,
        }
    }

    /// What predicates return, besides integers, to give the feature something to act on.
    pub fn kind(self, is_rare: bool) -> Option<Kind> {
        match self {
            Sharing if is_rare => Some(Kind::Twins),
            Sharing | VariableHomes => Some(Kind::Cell),
            NbSetarg | Occurs | Coroutines | CoroutinesAsData if !is_rare => None,
            NbSetarg => Some(Kind::Counter),
            Occurs | Coroutines | CoroutinesAsData => Some(Kind::Term),
            _ => None,
        }
    }
}

impl Generator {
    /// Makes the state that the whole program shares.
    pub fn prepare(&mut self, feature: Feature, main: &mut Body) {
        let seed = self.seed;
        match feature {
            Sharing | VariableHomes if self.chance(40) => self.bind_new(Kind::Cell, main),
            NbSetarg => self.bind_new(Kind::Counter, main),
            Modules => self.bind_new(Kind::Prefix, main),
            Random => {
                main.push(format!("set_random(seed({seed}))"));
                self.make(Kind::Formula, main);
            }
            Occurs | Coroutines | CoroutinesAsData => {
                for _ in 0..self.pick([2, 2, 3]) {
                    let term = self.declare(Kind::Term, main);
                    main.push(format!("fresh({term})"));
                }
                if feature == CoroutinesAsData {
                    // It may be the first constraint in the process.
                    self.post(feature, true, main);
                }
            }
            Facts => {
                self.reset_to(&format!("fact{seed}"), 1, &[1, 2, 4].map(|key| format!("fact{seed}({key})")));
            }
            Rules => _ = self.reset_to(&format!("hook{seed}"), 1, &[format!("hook{seed}(_)")]),
            _ => {}
        }
    }

    /// Returns the names of the facts that hold the clauses.
    pub fn reset_to(&mut self, name: &str, arity: usize, clauses: &[String]) -> Vec<String> {
        writeln!(self.clauses, ":- dynamic({name}/{arity}).").unwrap();
        self.setup.push(format!("retractall({})", compound(name, &vec!["_".into(); arity])));
        // Kept in facts, so that they share no variable with the clause that asserts them.
        let sources: Vec<String> = clauses.iter().map(|_| self.predicate_name()).collect();
        for (source, clause) in sources.iter().zip(clauses) {
            writeln!(self.clauses, "{source}(( {clause} )).").unwrap();
            self.setup.push(format!("install({source})"));
        }
        sources
    }

    /// Prints the state that is left.
    pub fn report(&mut self, feature: Feature, main: &mut Body) {
        match feature {
            Globals => main.push("show_globals"),
            Facts => main.push(format!("findall(Fact, fact{}(Fact), Facts), show(Facts)", self.seed)),
            Modules => main.push("show_modules"),
            Random => main.push("Draw is random(1000000), show(Draw)"),
            _ => {}
        }
    }

    pub fn read(&mut self, feature: Feature, body: &mut Body) {
        let (seed, int) = (self.seed, self.int(body));
        let is_logical = body.style == Style::Logical;
        let goal = match feature {
            Sharing | VariableHomes => return self.read_cell(feature, body),
            NbSetarg => {
                let counter = self.value(Kind::Counter, body);
                self.argument("c", &counter, body)
            }
            Globals => {
                let new = self.declare(Kind::Int, body);
                self.pick([
                    format!("nb_getval(kept,{new})"),
                    format!("b_getval(undone,{new})"),
                    format!("flag(level,{new},{new})"),
                ])
            }
            Facts if body.can_branch(4) && self.chance(60) => {
                body.runs *= 4;
                let new = self.declare(Kind::Int, body);
                if self.chance(75) {
                    format!("fact{seed}({new})")
                } else {
                    format!("clause(fact{seed}({new}),true)")
                }
            }
            Facts => self.truth(&format!("fact{seed}({int})"), body),
            Rules => format!("hook{seed}({int})"),
            Operators => {
                format!("{}({})", self.pick(["priority", "written", "parsed"]), self.declare(Kind::Int, body))
            }
            Flags => {
                format!("{}({})", self.pick(["own_flag", "quoted", "missing"]), self.declare(Kind::Int, body))
            }
            Modules => {
                let (prefix, module) = (self.value(Kind::Prefix, body), self.variable());
                body.push(format!("atom_concat({prefix},{int},{module})"));
                match self.random.u8(..4) {
                    0 => self.truth(&format!("current_module({module})"), body),
                    1 => format!("catch({module}:absent, error(_,_), true)"),
                    _ => format!("{module}:turn({int},{})", self.declare(Kind::Int, body)),
                }
            }
            Random => {
                let formula = self.value(Kind::Formula, body);
                let (new, bound) = (self.declare(Kind::Int, body), self.random.u8(1..5));
                // Some answers may come without a draw, before any comes with one.
                if self.chance(60) {
                    format!("( {int} < {bound} -> {new} = {int} ; {new} is {formula} )")
                } else {
                    format!("{new} is {formula}")
                }
            }
            Occurs => return self.unification(body),
            Coroutines | CoroutinesAsData => {
                let is_set = body.values.iter().any(|value| value.0 == Kind::Trigger);
                if !is_set || self.chance(40) {
                    return self.unification(body);
                }
                let trigger = self.value(Kind::Trigger, body);
                self.pick([
                    format!("{trigger} = go"),
                    format!("same({trigger},go)"),
                    format!("\\+ {trigger} \\= go"),
                ])
            }
            Errors if body.is_caught => self.error(&int, body),
            Abort => format!("( {int} == {} -> abort ; true )", self.random.u8(3..7)),
            VariableOrder if !is_logical && self.has_room(body) && self.chance(30) => {
                return self.compare_twice(body);
            }
            _ if body.is_single || self.chance(60) => return self.bind_new(Kind::Int, body),
            _ => self.condition(body),
        };
        body.push(goal);
    }

    pub fn write(&mut self, feature: Feature, body: &mut Body) {
        let (seed, int) = (self.seed, self.int(body));
        let goal = match feature {
            Sharing | VariableHomes => {
                if body.values.iter().any(|value| value.0 == Kind::Twins) {
                    self.split_twins(body);
                }
                let (cell, new) = (self.value(Kind::Cell, body), self.make(Kind::Int, body));
                body.push(format!("setarg(1,{cell},{new})"));
                return if self.chance(60) {
                    body.push(format!("show({})", body.all_values()))
                };
            }
            NbSetarg => {
                let counter = self.value(Kind::Counter, body);
                self.pick([format!("nb_setarg(1,{counter},{int})"), format!("advance({counter})")])
            }
            Globals => self.pick([
                format!("nb_setval(kept,{int})"),
                format!("b_setval(undone,{int})"),
                format!("flag(level,_,{int})"),
            ]),
            Facts => {
                let (fact, add) = (format!("fact{seed}({int})"), self.pick(["asserta", "assertz"]));
                format!("( retract({fact}) -> true ; {add}({fact}) )")
            }
            Rules => self.change_rule(),
            Operators => format!("set_operator({int})"),
            Flags => format!("set_flags({int})"),
            Random => self.pick([
                format!("set_random(seed({int}))"),
                "_ is random(7)".into(),
                "random_between(1,6,_)".into(),
            ]),
            Coroutines | CoroutinesAsData => return self.post(feature, false, body),
            _ => self.pick(["tally".into(), format!("show({int})")]),
        };
        if self.chance(40) { self.seldom(&goal, body) } else { body.push(goal) }
    }

    pub fn truth(&mut self, goal: &str, body: &mut Body) -> String {
        format!("( {goal} -> {0} = 1 ; {0} = 2 )", self.declare(Kind::Int, body))
    }

    fn argument(&mut self, name: &str, term: &str, body: &mut Body) -> String {
        let new = self.declare(Kind::Int, body);
        if body.style == Style::Logical || self.chance(50) {
            format!("{term} = {name}({new})")
        } else {
            format!("arg(1,{term},{new})")
        }
    }

    fn split_twins(&mut self, body: &mut Body) {
        let twins = self.value(Kind::Twins, body);
        let [left, right] = [(); 2].map(|()| self.declare(Kind::Cell, body));
        body.push(format!("{twins} = t({left},{right})"));
    }

    fn read_cell(&mut self, feature: Feature, body: &mut Body) {
        let cell = self.value(Kind::Cell, body);
        let goal = match self.random.u8(..8) {
            0 if feature == Sharing => return self.split_twins(body),
            1 | 2 => return self.bind_new(Kind::Cell, body),
            3 if body.style > Style::Logical => {
                format!("duplicate_term({cell},{})", self.declare(Kind::Cell, body))
            }
            4 if body.style > Style::Logical => {
                let other = self.value(Kind::Cell, body);
                self.truth(&format!("same_term({cell},{other})"), body)
            }
            _ => self.argument("b", &cell, body),
        };
        body.push(goal);
    }

    fn unification(&mut self, body: &mut Body) {
        let (one, other, int) = (self.value(Kind::Term, body), self.value(Kind::Term, body), self.int(body));
        let goal = match self.random.u8(..10) {
            0..=3 => format!("{one} = {other}"),
            4..=6 if one != other && self.has(Occurs) => format!("unify_with_occurs_check({one},f({other}))"),
            7 if body.style > Style::Logical => {
                let test = self.pick([
                    format!("var({one})"),
                    format!("{one} == {other}"),
                    format!("{one} \\= {int}"),
                ]);
                self.truth(&test, body)
            }
            8 => format!("{one} = f(_)"),
            _ if self.has(Occurs) => format!("unify_with_occurs_check({one},{other})"),
            _ if body.is_single => self.truth(&format!("{one} = {int}"), body),
            _ => format!("{one} = {int}"),
        };
        body.push(goal);
    }

    /// Adds a rule that has an effect or stops some calls, or takes it away again.
    fn change_rule(&mut self) -> String {
        let (hook, argument) = (format!("hook{}", self.seed), self.variable());
        let action = self.pick(["tally".into(), format!("show({argument})"), format!("odd({argument}), !")]);
        let (tag, add) = (format!("fresh({})", self.predicate_name()), self.pick(["asserta", "assertz"]));
        let old = self.pick([
            format!("retract(( {hook}(_) :- {tag}, _ ))"),
            format!("clause({hook}(_), ( {tag}, _ ))"),
        ]);
        format!("( {old} -> true ; {add}(( {hook}({argument}) :- {tag}, {action}, fail )) )")
    }

    fn error(&mut self, int: &str, body: &mut Body) -> String {
        let (bad, other) = (self.pick([3, 3, 4, 6]), self.int(body));
        match self.random.u8(..6) {
            0 | 1 => format!("_ is 1 // ({int} // 3 - 1)"),
            2 => format!("_ is 1 mod ({int} + {other} - {})", bad + 2),
            3 => format!("must_be(between(0,{}),{int})", bad - 1),
            4 => format!(
                "( {int} == {bad} -> {} ; true )",
                self.pick(["domain_error(small,big)", "throw(ball)"])
            ),
            _ => format!("( {int} >= {bad} -> sum_list([1,a],_) ; true )"),
        }
    }
}
