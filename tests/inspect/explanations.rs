//! What `--explain` says against what a run does, and its formats against hostile text.

use super::*;
use std::collections::BTreeSet;

/// Slow goals that have nothing to fork inside them, so that only these clauses can.
const CLAIMS: &str = "
    slow(X, Z) :- stir(60000, X, Z).
    apart :- slow(1, _), slow(2, _).
    around_output :- slow(1, _), nl, slow(2, _).
    in_branch :- ( 1 > 2 -> true ; slow(1, _), slow(2, _) ).
    in_condition :- ( slow(1, _), slow(2, _) -> true ; fail ).
    after_branch :- ( 1 > 2 -> true ; slow(1, _) ), slow(2, _).
    across_cut :- slow(1, _), !, slow(2, _).
    after_once :- once(slow(1, _)), slow(2, _).
    after_negation :- \\+ ( slow(1, X), X < 0 ), slow(2, _).
    dependent :- slow(1, X), slow(X, _).
    each([], []).
    each([X|Xs], [Y|Ys]) :- stir(300, X, Y), each(Xs, Ys).
    counted(0) :- !.
    counted(N) :- stir(300, N, _), M is N - 1, counted(M).
    on_return([], []).
    on_return([X|Xs], [Y|Ys]) :- on_return(Xs, Ys), stir(300, X, Y).
    main :-
        apart, !, around_output, !, in_branch, !, in_condition, !, after_branch, !, across_cut, !, after_once, !,
        after_negation, !, dependent, !, numlist(1, 400, Xs), !, each(Xs, _), !, counted(400), !, on_return(Xs, _), !,
        pipeline(20000, _).
";

#[test]
fn a_run_forks_where_the_explanation_says_and_nowhere_else() {
    let folder = scratch("claims");
    fs::write(folder.join("claims.pl"), CLAIMS).unwrap();
    // `--stats` makes it fork at a steady beat, even on one thread.
    let run =
        andiron(&folder, &[EXPLAINED, "claims.pl", "-j1", "--stats", "-g", "main", "--trace", "trace.json"]);
    assert_eq!(run.status, Some(0), "{}", run.errors);
    let events = events(&folder);
    let expectations: [(&str, &[&str]); 14] = [
        ("apart/0", &["goal"]),
        ("around_output/0", &["goal"]),
        ("in_branch/0", &["goal"]),
        ("in_condition/0", &["goal"]),
        ("after_branch/0", &["goal"]),
        ("across_cut/0", &[]),
        ("after_once/0", &[]),
        ("after_negation/0", &[]),
        ("dependent/0", &[]),
        ("stir/3", &[]),
        ("each/2", &["loop"]),
        ("counted/1", &["loop"]),
        ("on_return/2", &["goal", "loop"]),
        ("pipeline/2", &["stream"]),
    ];
    for (predicate, expected) in expectations {
        let printed = andiron(&folder, &[EXPLAINED, "claims.pl", "--explain", predicate, "--format", "json"]);
        let explanation: Value = serde_json::from_str(&printed.output).unwrap();
        let clauses = explanation["clauses"].as_array().unwrap().iter();
        let said: BTreeSet<&str> = clauses
            .flat_map(|clause| clause["findings"].as_array().unwrap())
            .filter_map(|finding| match finding["verdict"].as_str()? {
                "parallel" | "guess" => Some("goal"),
                verdict => ["loop", "stream"].contains(&verdict).then_some(verdict),
            })
            .collect();
        assert_eq!(Vec::from_iter(said.iter().copied()), expected, "{predicate}");
        let forks =
            events.iter().filter(|event| event["name"] == "fork" && event["args"]["predicate"] == predicate);
        let done: BTreeSet<&str> = forks.filter_map(|fork| fork["args"]["kind"].as_str()).collect();
        assert!(
            done.is_subset(&said) && done.is_empty() == said.is_empty(),
            "{predicate}: {done:?}, not {said:?}"
        );
    }
}

#[test]
fn every_library_predicate_can_be_explained() {
    let engine = andiron::Engine::new();
    let reference = include_str!("../../docs/predicates.md");
    let names: BTreeSet<&str> = reference.split('`').skip(1).step_by(2).collect();
    let mut rules = 0;
    for call in names {
        let (name, arguments) = call.split_once('(').unwrap_or((call, ""));
        let arity = arguments.split_terminator(',').count();
        let explanation = engine.explain(call).or_else(|_| engine.explain(&format!("{name}/{arity}")));
        for clause in explanation.map_or(Vec::new(), |explanation| explanation.clauses) {
            assert!(!clause.findings.is_empty(), "{call}");
            assert!(
                clause.edges.iter().all(|edge| edge.from < Some(edge.to) && edge.to < clause.goals.len()),
                "{call}"
            );
            rules += 1;
        }
    }
    assert!(rules > 200, "only {rules} rules were explained");
}

#[test]
fn huge_clauses_are_cut_short() {
    let engine = andiron::Engine::new();
    let goals = (0..3000).map(|number| format!("p(X{number}, X{})", number + 1));
    let branches = (0..3000).map(|number| format!("X = {number} -> p(X, _)"));
    let program = format!(
        "p(X, Y) :- p(Y, X).\nlong :- {}.\ndeep(X) :- ( {} ).\n\
         doubled(0, x) :- !.\ndoubled(N, f(T, T)) :- M is N - 1, doubled(M, T).\n",
        Vec::from_iter(goals).join(", "),
        Vec::from_iter(branches).join(" ; ")
    );
    engine.consult_text("huge", &format!(":- style_check(-singleton).\n{program}")).unwrap();
    assert!(engine.run("doubled(12, T), assertz((wide :- p(T, _)))").unwrap());
    for predicate in ["long/0", "deep/1"] {
        let clause = engine.explain(predicate).unwrap().clauses.remove(0);
        assert_eq!(clause.goals.len(), 256);
        assert_eq!(clause.findings.last().unwrap().text, "Only the first 256 goals are shown.");
    }
    assert!(engine.explain("wide/0").unwrap().clauses[0].goals[0].text.len() < 200);
}

#[test]
fn hostile_text_stays_inside_the_strings_of_dot_and_json() {
    let folder = scratch("hostile-formats");
    let indicator = format!("{}/2", write_hostile_program(&folder));
    let explain =
        |format| andiron(&folder, &[HOSTILE_FILE, "--explain", &indicator, "--format", format]).output;

    let json: Value = serde_json::from_str(&explain("json")).unwrap();
    assert_eq!(json["predicate"], indicator);
    assert!(!explain("text").contains(|character: char| character.is_control() && character != '\n'));

    let (dot, mut outside, mut inside) = (explain("dot"), String::new(), String::new());
    let (mut characters, mut is_quoted) = (dot.chars(), false);
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted => inside.extend(characters.next()),
            _ if is_quoted => inside.push(character),
            _ => outside.push(character),
        }
    }
    assert!(!is_quoted && !outside.contains(['<', '&', '\\', '\'']) && !outside.contains("x["), "{outside}");
    assert!(
        inside.replace("&amp;", "&").contains(&indicator[..40]) && inside.contains("&amp;lt;"),
        "{inside}"
    );
}
