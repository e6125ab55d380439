//! The features that surround other goals, or that span several.

use super::body::{Body, Generator, Kind, Style, compound, names};
use super::features::Feature::{self, *};
use super::shapes::ACCUMULATOR;
use std::fmt::Write;

/// The calls allowed for an answer that takes under 20, or over 100,000.
const INFERENCE_LIMIT: u32 = 400;

impl Generator {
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
            Coroutines | CoroutinesAsData => self.post(feature, false, body),
            _ => return false,
        }
        true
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
            // Built-ins only, since a call would be handed to a thief.
            let (turn, turns) = (self.variable(), self.random.u8(10..150));
            body.push(format!("between(1,{turns},{turn}), {turn} =:= {turns}"));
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

    /// A coroutine, and sometimes a check that it holds. With `must_check` it has one answer.
    pub fn post(&mut self, feature: Feature, must_check: bool, body: &mut Body) {
        let mut goals = body.deeper();
        let (one, other, int) =
            (self.value(Kind::Term, &mut goals), self.value(Kind::Term, &mut goals), self.int(body));
        let new = self.variable();
        let effect = self.pick(["tally".into(), format!("show({int})")]);
        match self.random.u8(if must_check { 5..7 } else { 0..7 }) {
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
        if !must_check && self.chance(40) {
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
    pub fn compare_twice(&mut self, body: &mut Body) {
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
        if goal.can_branch(6) && self.chance(50) {
            self.apart(&mut goal, Self::search)
        } else {
            self.shape(&mut goal)
        }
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
