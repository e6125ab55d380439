//! What a goal can depend on besides its arguments. A feature has goals that *read* it, which look
//! harmless to an analysis, goals that *write* it, and constructs that *surround* other goals.

use super::body::{Body, Generator, Kind, Style, compound, names};
use super::shapes::{ACCUMULATOR, Shape};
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

/// The calls allowed for an answer that takes under 20, or over 100,000.
const INFERENCE_LIMIT: u32 = 400;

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
        !matches!(self, VariableHomes | Random | Abort | Determinism)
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
            }
            Facts => {
                self.reset_to(&format!("fact{seed}"), 1, &[1, 2, 4].map(|key| format!("fact{seed}({key})")));
            }
            Rules => _ = self.reset_to(&format!("hook{seed}"), 1, &[format!("hook{seed}(_)")]),
            _ => {}
        }
    }

    /// Returns the names of the facts that hold the clauses.
    fn reset_to(&mut self, name: &str, arity: usize, clauses: &[String]) -> Vec<String> {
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
            Coroutines | CoroutinesAsData => return self.post(feature, body),
            _ => self.pick(["tally".into(), format!("show({int})")]),
        };
        if self.chance(40) { self.seldom(&goal, body) } else { body.push(goal) }
    }

    /// Returns false if the feature has no construct that fits here.
    pub fn surround(&mut self, feature: Feature, body: &mut Body) -> bool {
        let has_effects = body.style == Style::Effects;
        match feature {
            Errors => self.catch(body),
            InferenceLimit if body.can_branch(16) => self.limit(body),
            Cleanup if has_effects => self.cleanup(body),
            Determinism => self.determinism(body),
            RunOnce if has_effects => self.run_once(body),
            VariableOrder => self.compare_twice(body),
            VariableHomes => self.hollow_cell(body),
            Coroutines | CoroutinesAsData => self.post(feature, body),
            _ => return false,
        }
        true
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

    /// A cell whose argument is a variable that is bound later.
    fn hollow_cell(&mut self, body: &mut Body) {
        let (cell, content) = ((Kind::Cell, self.variable()), (Kind::Int, self.variable()));
        let (name, int) = (&cell.1, &content.1);
        if self.chance(50) {
            self.pause(body);
        }
        match self.random.u8(..4) {
            0 => body.push(format!("{name} = b({int})")),
            1 => body.push(format!("same(b({int}),{name})")),
            2 => body.push(format!("hollow({name}), {name} = b({int})")),
            _ => body.push(format!("hollow({name}), arg(1,{name},{int})")),
        }
        if self.chance(50) {
            self.bind(&content, body);
        } else {
            let start = self.callee(50, body);
            self.slow_call(start, std::slice::from_ref(&content), body);
        }
        body.values.push(cell.clone());
        if self.chance(50) {
            let copy = self.declare(Kind::Cell, body);
            body.push(format!("{copy} = b({int})"));
        }
        if body.style == Style::Effects && self.chance(60) {
            let new = self.digit();
            body.push(format!("setarg(1,{name},{new}), show({})", body.all_values()));
        }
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

    /// A rule that goes on running after it has retracted itself.
    fn run_once(&mut self, body: &mut Body) {
        let (name, mut rule) = (self.predicate_name(), self.callee(60, body));
        let arguments = names(&rule.values);
        let (head, any) = (compound(&name, &arguments), compound(&name, &vec!["_".into(); arguments.len()]));
        rule.push(
            self.pick([
                format!("once(retract(( {any} :- _ )))"),
                format!("retractall({any}), assertz({any})"),
            ]),
        );
        rule.push(self.pick(["blink", "nap", "doze"]));
        (rule.style, rule.is_single) = (Style::Effects, true);
        self.goals(2, &mut rule);
        rule.push("tally, !");
        let sources =
            self.reset_to(&name, arguments.len(), &[format!("{head} :- {}", rule.text()), any.clone()]);
        if self.chance(70) {
            body.push(format!("retractall({any}), install({}), install({})", sources[0], sources[1]));
        }
        self.then_sequel(&head, body);
    }

    /// Goals that may be started, and may fail, while the one before them is running.
    fn sequel(&mut self, body: &mut Body) {
        for _ in 0..self.random.usize(1..4) {
            let int = self.int(body);
            if !body.is_single && self.chance(50) { self.filter(&int, body) } else { self.pause(body) }
        }
    }

    /// Time for tracking to start outside a construct, before a failure goes back into it.
    fn linger(&mut self, result: &str, body: &mut Body) {
        if self.chance(75) {
            body.push(format!("dawdle({})", self.random.u8(10..150)));
        } else {
            self.sequel(body);
        }
        if !body.is_single && self.chance(75) {
            body.push(format!("{result} > {}", self.random.u8(..3)));
        }
    }

    /// A clause of its own for some goals and a sequel.
    fn then_sequel(&mut self, goals: &str, body: &mut Body) {
        let mut clause = body.deeper();
        let head = compound(&self.predicate_name(), &names(&clause.values));
        clause.push(goals);
        let may_fail = body.is_single || self.chance(50);
        clause.is_single &= !may_fail;
        self.sequel(&mut clause);
        self.add_clause(&head, &clause);
        body.push(if may_fail { format!("ignore({head})") } else { head });
        body.runs = if may_fail { body.runs } else { clause.runs };
    }

    /// A coroutine, then other goals, and sometimes a check that it holds.
    fn post(&mut self, feature: Feature, body: &mut Body) {
        let mut goals = body.deeper();
        let (one, other, int) =
            (self.value(Kind::Term, &mut goals), self.value(Kind::Term, &mut goals), self.int(body));
        let new = self.variable();
        let effect = self.pick(["tally".into(), format!("show({int})")]);
        match self.random.u8(..7) {
            0 => goals.push(format!("dif({one},{})", if one == other { &int } else { &other })),
            1 => goals.push(format!("freeze({one}, {one} \\== {int})")),
            2 => goals.push(format!("when(?=({one},{other}), {one} \\== f({other}))")),
            3 | 4 => {
                let trigger = self.declare(Kind::Trigger, &mut goals);
                goals.push(self.pick([
                    format!("freeze({trigger}, {effect})"),
                    format!("when(nonvar({trigger}), {effect})"),
                ]));
            }
            _ => {
                let ban = self.pick([
                    format!("dif({new},{int})"),
                    format!("freeze({new}, {new} \\== {int})"),
                    format!("when(ground({new}), {new} \\== {int})"),
                ]);
                let attempt = self.pick([
                    format!("{new} = {int}"),
                    format!("\\+ {new} \\= {int}"),
                    format!("\\+ \\+ {new} = {int}"),
                ]);
                goals.push(format!("{ban}, ( {attempt} -> broken(constraint) ; true )"));
            }
        }
        if self.chance(40) {
            self.goal(&mut goals);
        }
        if feature == Coroutines && self.chance(70) {
            body.push(goals.text());
        } else {
            let (name, goal) = (self.predicate_name(), self.variable());
            let head = |goal: String| compound(&name, &[names(&goals.values), vec![goal]].concat());
            writeln!(self.clauses, "{}.", head(format!("( {} )", goals.text()))).unwrap();
            body.push(format!("{}, call({goal})", head(goal.clone())));
        }
        (body.values, body.runs) = (goals.values, goals.runs);
    }

    /// Two variables are compared here and again in a call. Only whether the two agree is used.
    fn compare_twice(&mut self, body: &mut Body) {
        let [left, right, before, after] = [(); 4].map(|()| self.variable());
        // A turn of a loop that is run ahead has the wrong accumulator, and so may have the other order.
        let is_in_fold = body.values.iter().any(|value| value.1 == ACCUMULATOR);
        let int = if is_in_fold { ACCUMULATOR.into() } else { self.int(body) };
        let pair = self.variable();
        body.push(format!(
            "pair({pair}), ( {int} mod 2 =:= 0 -> {pair} = {left}-{right} ; {pair} = {right}-{left} )"
        ));
        body.push(format!("compare({before},{left},{right})"));
        let (name, mut clause) = (self.predicate_name(), self.callee(20, body));
        clause.style = Style::Pure;
        let head = compound(
            &name,
            &[names(&clause.values), vec![left.clone(), right.clone(), after.clone()]].concat(),
        );
        clause.push(self.pick(["nap", "doze", "doze"]));
        if self.chance(30) {
            self.goal(&mut clause);
        }
        clause.push(self.pick([
            format!("compare({after},{left},{right})"),
            format!("( {left} @< {right} -> {after} = (<) ; {after} = (>) )"),
            format!(
                "msort([{left},{right}],[Least,_]), ( Least == {left} -> {after} = (<) ; {after} = (>) )"
            ),
        ]));
        if self.chance(80) {
            clause.push(format!("{left} = left, {right} = right"));
        }
        self.add_clause(&head, &clause);
        body.push(head);
        body.runs = clause.runs;
        body.push(if body.style == Style::Effects && self.chance(50) {
            format!("( {before} == {after} -> true ; broken(order) )")
        } else {
            format!("{before} == {after}")
        });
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

    /// The goal of the catch has more answers, so later failures come back into it.
    fn catch(&mut self, body: &mut Body) {
        let mut goal = body.deeper();
        goal.is_caught = true;
        if goal.style == Style::Effects && self.chance(70) {
            goal.style = Style::Pure;
        }
        let early = (body.can_branch(2) && self.chance(60)).then(|| self.pick([0, 0, 1, 3]));
        if early.is_none() {
            self.generator(&mut goal);
        }
        if self.chance(20) {
            self.goals(2, &mut goal);
        }
        self.shape(&mut goal);
        let (int, ball, result) = (self.int(&mut goal), self.variable(), self.declare(Kind::Int, body));
        let early = early.map_or(String::new(), |early| format!("{result} = {early} ; "));
        body.push(format!(
            "catch(( {early}{}, {result} = {int} ), {ball}, caught({ball},{result}))",
            goal.text()
        ));
        body.runs = if body.is_single { body.runs } else { 2 * body.runs + goal.runs };
        self.linger(&result, body);
    }

    /// Cheap answers, and then a search that is far beyond the limit unless its futile part is skipped.
    fn limit(&mut self, body: &mut Body) {
        let name = self.predicate_name();
        let (first, cheap, costly) = self.pick([("one_of_2", &[2][..], 3), ("one_of_3", &[0, 1], 4)]);
        let mut goals = vec!["one_of_2(Y)".to_owned(), format!("{name}_filler(X)")];
        goals.extend(self.chance(30).then(|| "turn(X,_)".into()));
        self.random.shuffle(&mut goals);
        let last = self.pick([format!("{name}_test(X,Y)"), format!("{name}_test(X,2), high(Y)")]);
        writeln!(self.clauses, "{name}(X) :- {first}(X), {}, {last}.", goals.join(", ")).unwrap();
        writeln!(self.clauses, "{name}_filler({costly}) :- digit(_), wide.").unwrap();
        for cheap in cheap {
            writeln!(self.clauses, "{name}_filler({cheap}).").unwrap();
        }
        for cheap in cheap {
            writeln!(self.clauses, "{name}_test({cheap},_).").unwrap();
        }
        let [answer, ending] = [(); 2].map(|()| self.variable());
        let result = self.declare(Kind::Int, body);
        body.push(format!("call_with_inference_limit({name}({answer}), {INFERENCE_LIMIT}, {ending})"));
        body.push(format!("( {ending} == inference_limit_exceeded -> {result} = 3 ; {result} = {answer} )"));
        body.runs *= 2 * cheap.len() as u32 + 1;
        self.linger(&result, body);
    }

    /// The goal's last choice point is one that every Prolog leaves, so handlers run at the same times.
    fn cleanup(&mut self, body: &mut Body) {
        let (mut goal, mut handler) = (body.enclosed(), self.callee(50, body));
        self.goals(2, &mut goal);
        let goal = format!("( ignore(( {} )), one_of_2(_) )", goal.text());
        // A handler may be run on a copy, so it is given nothing that can change.
        handler.values.retain(|value| value.0 == Kind::Int);
        let head = compound(&self.predicate_name(), &names(&handler.values));
        handler.push("tally");
        self.pause(&mut handler);
        let int = self.int(&mut handler);
        handler.push(self.pick(["tally".into(), format!("show({int})"), format!("nb_setval(kept,{int})")]));
        self.add_clause(&head, &handler);

        let guarded =
            |handler: &str| format!("setup_call_cleanup(nb_setval(open,yes), {goal}, ( {head}, {handler} ))");
        let (closing, state) = (guarded("nb_setval(open,no)"), self.variable());
        match self.random.u8(..6) {
            0 if body.can_branch(2) => {
                body.push(closing);
                body.runs *= 2;
            }
            1 => {
                let cut = self.pick([
                    format!("once({closing})"),
                    format!("( {closing} -> true )"),
                    format!("\\+ \\+ {closing}"),
                ]);
                body.push(format!(
                    "{cut}, nb_getval(open,{state}), ( {state} == no -> true ; broken(cleanup) )"
                ));
            }
            2 => {
                let throwing = guarded("throw(closing)");
                body.push(format!("catch(( {throwing}, !, {state} = kept ), closing, {state} = caught)"));
                body.push(format!("( {state} == caught -> true ; broken(cleanup) )"));
            }
            _ => self.then_sequel(&format!("{closing}, !"), body),
        }
    }

    /// Whether a goal has left a choice point, which decides when a handler runs.
    fn determinism(&mut self, body: &mut Body) {
        let (mut goal, done) = (body.deeper(), self.variable());
        goal.is_single |= self.chance(60);
        if self.chance(70) {
            self.call(&mut goal)
        } else {
            self.shape(&mut goal)
        }
        body.push(format!("call_cleanup(( {} ), {done} = true)", goal.text()));
        (body.values, body.runs) = (goal.values, goal.runs);
        let truth = self.truth(&format!("{done} == true"), body);
        body.push(truth);
    }
}
