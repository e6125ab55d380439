//! What a sandbox refuses, on files that these tests make.

use andiron::{Engine, Error, OutputBuffer};
use std::fs;
use std::path::PathBuf;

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
