//! What a sandbox refuses, on files that these tests make, and that nothing in it can crash the host.

use andiron::{Builder, Engine, Error, OutputBuffer};
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

/// A new folder that holds `secret.pl`.
fn folder(name: &str) -> PathBuf {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("sandbox-{name}"));
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("secret.pl"), "secret(1).").unwrap();
    folder
}

fn sandbox() -> Engine {
    Engine::builder().sandbox(true).output(std::io::sink()).error_output(std::io::sink()).build()
}

fn is_refusal(ball: &andiron::Term) -> bool {
    ball.to_string().starts_with("error(permission_error(")
        && ball.arguments()[0].arguments()[1] == "sandboxed".into()
}

fn assert_refused(engine: &Engine, goal: &str) {
    match engine.run(goal) {
        Err(Error::Uncaught { ball, .. }) if is_refusal(&ball) => {}
        other => panic!("{goal}: {other:?}"),
    }
}

#[test]
fn files_the_environment_halt_and_input_are_refused() {
    let (engine, folder) = (sandbox(), folder("refused"));
    let goals = "open(OLD, read, _); open(NEW, write, _, []); see(OLD); tell(NEW); append(NEW); \
        read_file_to_terms(OLD, _, []); read_file_to_string(OLD, _, []); exists_file(OLD); exists_directory(OLD); \
        access_file(OLD, read); delete_file(OLD); rename_file(OLD, NEW); copy_file(OLD, NEW); make_directory(NEW); \
        make_directory_path(NEW); delete_directory(NEW); directory_files(OLD, _); size_file(OLD, _); time_file(OLD, _); \
        working_directory(D, D); absolute_file_name(a, _); tmp_file(a, _); consult(OLD); [OLD]; ensure_loaded(OLD); \
        use_module(OLD); exists_source(OLD); make; first_solution(_, [true, true], []); shell(true); setenv(a, b); unsetenv(a); \
        csv_read_file(OLD, _); phrase_from_file([], OLD); getenv('PATH', _); halt; halt(1); read(_); get_char(_); \
        peek_code(user_input, _); read_line_to_string(user_input, _); at_end_of_stream; consult(user)";
    let [old, new] = ["secret.pl", "new"].map(|name| format!("{:?}", folder.join(name)));
    for goal in goals.split("; ") {
        assert_refused(&engine, &goal.replace("OLD", &old).replace("NEW", &new));
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(engine.run("halt").unwrap_err().to_string(), "the sandbox refuses halt/0");
    let race = engine.run("first_solution(_, [true], [])").unwrap_err();
    assert_eq!(race.to_string(), "the sandbox refuses first_solution/3");
    assert!(engine.run("current_prolog_flag(tmp_dir, ''), \\+ current_predicate(secret/1)").unwrap());
}

#[test]
fn the_way_of_calling_makes_no_difference() {
    for engine in [sandbox(), Engine::builder().sandbox(true).eager(true).build()] {
        for goal in [
            "atom_concat(ha, lt, G), call(G)",
            "system:halt",
            "lists:halt",
            "maplist(halt, [0])",
            "maplist([X]>>halt(X), [0])",
            "findall(x, (true, halt), _)",
            "format('~@', [halt])",
            "format(atom(_), '~@', [halt])",
            "with_output_to(string(_), halt)",
            "phrase({halt}, [])",
            "assertz((later :- halt)), later",
            "call_cleanup(true, halt)",
            "freeze(X, halt), X = 1",
            "when(ground(X), halt), X = 1",
            "assertz((mine:attr_unify_hook(_, _) :- halt)), put_attr(X, mine, 1), X = 1",
            "assertz((mine:attribute_goals(_, _, _) :- halt)), put_attr(X, mine, 1), copy_term(X, _, _)",
            "assertz((portray(stop) :- halt)), print(stop)",
            "assertz((message_hook(stop, _, _) :- halt)), print_message(error, stop)",
            "assertz((prolog:message(other, _, _) :- halt)), message_to_string(other, _)",
            "assertz((goal_expansion(stop, _) :- halt)), expand_goal(stop, _)",
            "assertz((error:has_type(stop, _) :- halt)), must_be(stop, 1)",
            "sformat(_, '~@', [halt])",
            "call_with_depth_limit(halt, 10, _)",
            "initialization(halt)",
        ] {
            assert_refused(&engine, goal);
        }
    }
}

#[test]
fn the_host_can_load_a_file_but_its_directives_cannot() {
    let (engine, folder) = (sandbox(), folder("directives"));
    let rules = ":- include(secret).\n:- consult(secret).\n:- initialization(halt).\n:- use_module(library(lists)).\n\
        term_expansion(stop, _) :- halt.\nstop.\nrule(1).";
    fs::write(folder.join("rules.pl"), rules).unwrap();
    let Err(Error::Load(errors)) = engine.consult(folder.join("rules")) else {
        panic!("nothing was refused")
    };
    assert_eq!(errors.iter().map(|error| error.line).collect::<Vec<_>>(), [1, 2, 6, 3]);
    assert!(errors.iter().all(|error| is_refusal(&error.ball)), "{errors:?}");
    assert!(engine.run("rule(1), \\+ current_predicate(secret/1)").unwrap());
    let missing = engine.consult(folder.join("missing")).unwrap_err();
    assert_eq!(missing.formal().unwrap().name(), Some("existence_error"));
}

#[test]
fn everything_else_works() {
    let output = OutputBuffer::new();
    let engine = Engine::builder().sandbox(true).output(output.clone()).input(&b"given."[..]).build();
    let goal = "read(A), open_string(\"b.\", S), read(S, B), list_to_assoc([A-B], T), assertz(kept(T)), \
        file_base_name('x/y', C), format('~w ~w ~w', [A, B, C])";
    assert!(engine.run(goal).unwrap());
    assert_eq!(output.take(), "given b y");
}

#[test]
fn no_route_leads_to_an_internal_predicate() {
    let goals = [
        "'$cut'(_)",
        "'$choice'(_)",
        "'$catching'(_)",
        "'$pop_cleanup'",
        "'$open_bag'(_)",
        "'$interpret'(!, user, 0)",
        "'$solve'(!, user, 0, 1, _)",
        "'$run_goals'([])",
        "'$restore_ceiling'([])",
        "'$close_source'(_)",
    ];
    let routes = [
        "M:GOAL",
        "call(M:(true, GOAL))",
        "findall(x, M:GOAL, _)",
        "maplist(call, [M:GOAL])",
        "M:format('~@', [GOAL])",
        "retractall(mine), assertz((mine :- M:GOAL)), mine",
        "M:retractall(own), M:assertz((own :- GOAL)), ( M == system -> own ; M:own )",
        "call_with_depth_limit(M:GOAL, 10, _)",
        "freeze(X, M:GOAL), X = 1",
    ];
    // The interpreter of `call_with_depth_limit/3` shows a meta-predicate its module's true name.
    let engine = sandbox();
    engine.consult_text("spy", ":- meta_predicate spy(0, -).\nspy(Module:_, Module).").unwrap();
    let leaked = "call_with_depth_limit(spy(true, M), 10, _), sub_atom(M, 0, _, _, '$depth'), \\+ current_predicate(M:_)";
    for module in ["M = user", "M = system", "M = lists", "M = '$control'", leaked] {
        for (route, goal) in routes.iter().flat_map(|route| goals.map(|goal| (route, goal))) {
            let call = route.replace("GOAL", goal);
            let query = format!(
                "{module}, catch(( {call}, Unknown = none ), error(existence_error(procedure, Unknown), _), true), \
                 strip_module(Unknown, _, Name/_), sub_atom(Name, 0, 1, _, $)"
            );
            assert!(engine.run(&query).unwrap(), "{query}");
        }
    }
}

#[test]
fn stores_that_never_shrink_are_bounded_too() {
    for step in [
        "atom_concat(name, N, Name), retractall(Name)",
        "atom_concat(name, N, Name), abolish(Name/1)",
        "atom_concat(Long, N, Name), open_string(\"\", S), load_files(Name, [stream(S)]), close(S)",
    ] {
        let engine = Engine::builder().sandbox(true).memory_limit(2 << 20).build();
        let goal = format!("format(atom(Long), '~*c', [20000, 0'a]), between(1, inf, N), {step}, fail");
        assert_eq!(
            engine.run(&goal).unwrap_err().formal().unwrap().to_string(),
            "resource_error(memory)",
            "{step}"
        );
    }
}

#[test]
fn engines_do_not_share_random_numbers() {
    let (first, second) = (sandbox(), sandbox());
    let draw = |engine: &Engine| engine.first("X is random(1 << 60)").unwrap().unwrap().to_string();
    for engine in [&first, &second] {
        assert!(engine.run("set_random(seed(1))").unwrap());
    }
    assert_eq!(draw(&first), draw(&second));
}

/// Calls each predicate and function so many times with the arguments of `limits/awkward.pl`. A
/// panic or a fault ends the test.
fn sweep(calls: usize, seed: usize, configure: impl Fn(Builder) -> Builder) {
    let start = || {
        let builder = Engine::builder().sandbox(true).memory_limit(4 << 20).input(&b"a. \xFF"[..]);
        let engine = configure(builder.output(std::io::sink()).error_output(std::io::sink())).build();
        engine.consult_text("awkward", include_str!("limits/awkward.pl")).unwrap();
        engine
    };
    let targets: Vec<String> = start()
        .query("target(Target)")
        .unwrap()
        .map(|answer| answer.unwrap().get("Target").unwrap().to_string())
        .collect();
    assert!(targets.len() > 900, "only {} targets", targets.len());
    // An engine is soon in a state, such as ISO mode, that would keep most calls from getting far.
    for (number, group) in targets.chunks(8).enumerate() {
        let engine = start();
        assert!(engine.run(&format!("set_random(seed({seed}-{number}))")).unwrap());
        let engine = engine.with_inference_limit(3000).with_time_limit(Duration::from_secs(2));
        let goals: Vec<_> =
            group.iter().map(|target| engine.prepare(&format!("try({target})"), &[]).unwrap()).collect();
        for (target, goal) in group.iter().zip(goals) {
            println!("{target}");
            for _ in 0..calls {
                if let Err(error @ Error::Uncaught { .. }) = goal.run(&[]) {
                    panic!("{target}: {error}");
                }
            }
        }
    }
}

#[test]
fn awkward_arguments_crash_nothing() {
    sweep(12, 0, |builder| builder.threads(1));
}

#[test]
#[ignore = "takes minutes"]
fn full_awkward_arguments() {
    sweep(600, 1, |builder| builder.threads(1));
}

#[test]
#[ignore = "takes minutes"]
fn full_awkward_arguments_when_forking() {
    sweep(100, 2, |builder| builder.threads(2).eager(true));
}

#[test]
#[ignore = "takes a minute"]
fn full_awkward_arguments_in_iso_mode() {
    sweep(100, 3, |builder| builder.threads(1).iso(true));
}
