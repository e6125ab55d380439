//! Owned terms: building them, converting them, and passing them through an engine and serde.

use andiron::{DataError, Engine, Term, Value, from_term, to_term};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashSet};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn through_engine(engine: &Engine, term: &Term) -> Term {
    engine.prepare("Out = In", &["In"]).unwrap().first(std::slice::from_ref(term)).unwrap().unwrap()["Out"]
        .clone()
}

fn through_json(term: &Term) -> Term {
    serde_json::from_str(&serde_json::to_string(term).unwrap()).unwrap()
}

#[test]
fn constructors_make_what_the_reader_does() {
    let parts =
        [Term::from("It's"), Term::string("s"), (1, 2.5).into(), vec![true].into(), Term::variable("X")];
    assert_eq!(Term::compound("f", &parts), term("f('It''s', \"s\", 1-2.5, [true], X)"));
    assert_eq!(Term::partial_list(['a'], Term::variable("T")).to_string(), "[a|T]");
    assert_eq!((1..=3).collect::<Term>(), term("[1,2,3]"));
    assert_eq!(Term::compound("f", Vec::<Term>::new()), Term::atom("f"));
    assert_eq!(Term::from(u128::MAX).value(), Value::BigInteger(u128::MAX.to_string()));
    assert_eq!(Term::variable("a b").to_string(), "_a_32_b");
    let distinct = ["1", "1.0", "a", "\"a\"", "A", "f(a)", "f(a, a)", "g(a)", "0.0", "-0.0"].map(term);
    assert_eq!(distinct.iter().chain(&distinct).collect::<HashSet<_>>().len(), distinct.len());
    let error = "f(a b)".parse::<Term>().unwrap_err();
    assert_eq!((error.line, error.column), (1, 5));
}

#[test]
fn conversions_check_types_and_ranges() {
    assert_eq!(term("[a-1, \"b\"-2]").to(), Ok(vec![("a".to_owned(), 1u8), ("b".into(), 2)]));
    assert_eq!(Term::from(u64::MAX).to(), Ok(u64::MAX));
    assert_eq!((term("2").to(), term("x").to(), term("false").to()), (Ok(2.0), Ok('x'), Ok(false)));
    assert_eq!(term("[1, 256]").to::<Vec<u8>>().unwrap_err().to_string(), "expected u8, found 256");
    assert_eq!(term("[1|T]").to::<Vec<u8>>().unwrap_err().to_string(), "expected list, found [1|T]");
    assert_eq!(term("1.0").to::<i64>().unwrap_err().expected, "integer");
    assert_eq!(term("1.0e300").to::<f32>().unwrap_err().expected, "f32");
}

#[test]
fn awkward_terms_survive_an_engine_and_serde() {
    let engine = Engine::new();
    let texts = [
        "f(X, Y, X)",
        "'$VAR'(1)",
        "- 1",
        "-(-(1))",
        "1 - -1",
        "(a :- b, c)",
        "f(:-, (:-), [-])",
        "{a}",
        "'[]'(x)",
    ];
    let numbers = [f64::NAN, f64::NEG_INFINITY, -0.0, f64::MIN_POSITIVE, 0.1].map(Term::from);
    let integers = [i64::MIN.into(), (1i64 << 60).into(), i128::MIN.into()];
    let texts_with_anything =
        ["", "a\0b", "\u{1F600}\n\\'\"", "end. :- halt"].map(|text| (text, Term::string(text)).into());
    for term in texts.map(term).into_iter().chain(numbers).chain(integers).chain(texts_with_anything) {
        assert_eq!(through_engine(&engine, &term), term);
        assert_eq!(through_json(&term), term);
    }
}

#[test]
fn nothing_recurses_over_a_deep_term() {
    let work = || {
        let nest = || (0..30_000).fold(Term::NIL, |inner, index| Term::compound("f", [inner, index.into()]));
        for (deep, again) in [(nest(), nest()), ((0..30_000).collect(), (0..30_000).collect())] {
            assert!(HashSet::from([deep.clone()]).contains(&again));
            assert!(through_engine(&Engine::new(), &deep) == again && through_json(&deep) == again);
        }
        assert!(matches!(from_term::<serde_json::Value>(&nest()), Err(DataError::Other(_))));
        drop((0..30_000).fold(Term::NIL, |shared, _| Term::compound("f", [shared.clone(), shared])));
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap();
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Id(u32);

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Shape {
    Empty,
    HTTPLink(String),
    Line(i8, i8),
    Circle { radius: f64 },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct NamedDrawing {
    id: Id,
    shapes: Vec<Shape>,
    tags: BTreeMap<String, (bool, char)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parent: Option<u8>,
    note: Option<Term>,
}

#[test]
fn derived_types_go_to_terms_and_back() {
    let drawing = NamedDrawing {
        id: Id(7),
        shapes: vec![
            Shape::Empty,
            Shape::HTTPLink("A".into()),
            Shape::Line(1, -2),
            Shape::Circle { radius: 0.5 },
        ],
        tags: [("k".into(), (true, 'x'))].into(),
        parent: None,
        note: Some(term("f(X, \"s\")")),
    };
    let expected = term(
        "named_drawing(7, [empty, http_link('A'), line(1, -2), circle(0.5)], [k-[true, x]], none, some(f(X, \"s\")))",
    );
    assert_eq!(to_term(&drawing), Ok(expected.clone()));
    assert_eq!(from_term(&expected), Ok(drawing));
    assert_eq!(from_term(&term("[a-1, \"b\"-none]")), Ok(vec![("a", Some(1)), ("b", None)]));
    assert_eq!(from_term(&term("f(1, [true, a])")), Ok(serde_json::json!({"f": [1, [true, "a"]]})));
    for (text, message) in [
        ("square(1)", "expected shape, found square(1)"),
        ("line(1)", "expected line/2, found line(1)"),
        ("line(1, 200)", "expected i8, found 200"),
        ("circle(R)", "expected float, found R"),
    ] {
        assert_eq!(from_term::<Shape>(&term(text)).unwrap_err().to_string(), message);
    }
    assert!(from_term::<Shape>(&term("circle(1, 2)")).is_err());
}
