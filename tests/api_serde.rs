//! What serde's attributes make of terms: each value comes back as it was, or is refused by name.

use andiron::{Term, from_term, to_term};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fmt::Debug;

const AWKWARD: [&str; 9] = ["none", "true", "false", "[]", "{}", "null", "", "some", "Text"];

trait Data: Serialize + DeserializeOwned + PartialEq + Debug {}

impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Data for T {}

macro_rules! data {
    ($($item:item)*) => {$(
        #[derive(Serialize, Deserialize, PartialEq, Debug)]
        $item
    )*};
}

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

/// The term as it comes back from an engine or a file.
fn respelled(value: &impl Data) -> Term {
    term(&format!("{:?}", to_term(value).unwrap()))
}

#[track_caller]
fn returns_directly<T: Data>(value: T) {
    assert_eq!(from_term(&to_term(&value).unwrap()), Ok(value));
}

#[track_caller]
fn returns<T: Data>(value: T) {
    assert_eq!(from_term::<T>(&respelled(&value)).as_ref(), Ok(&value));
    returns_directly(value);
}

#[track_caller]
fn returns_as<T: Data>(value: T, form: &str) {
    assert_eq!(to_term(&value), Ok(term(form)));
    returns(value);
}

#[track_caller]
fn refuses<T: Data>(term: &Term, name: &str) {
    let message = from_term::<T>(term).unwrap_err().to_string();
    assert!(message.contains(name), "{message}");
}

#[track_caller]
fn is_refused<T: Data>(value: T, name: &str) {
    refuses::<T>(&to_term(&value).unwrap(), name);
    refuses::<T>(&respelled(&value), name);
}

fn map<K: Ord, V>(key: impl Into<K>, value: V) -> BTreeMap<K, V> {
    [(key.into(), value)].into()
}

data! {
    struct Point { x: i32, y: Option<String> }
    struct Nothing;
    enum Mode { None, Fast }
    #[serde(rename_all = "snake_case")]
    enum Step { Stay, Jump(u8), Move(i8, i8) }
}

#[test]
fn plain_types_keep_their_forms() {
    returns_as([None, Some(None), Some(Some(()))], "[none, some(none), some(some([]))]");
    returns_as((Nothing, 'x', '\0', 0.5f32), "[nothing, x, '\\0\\', 0.5]");
    returns((i128::MIN, u128::MAX, u64::MAX, 0.1f32, f64::NEG_INFINITY));
    returns_as(std::ffi::CString::from(c"ab"), "[97, 98]");
    returns_as(
        (map::<(u8, bool), _>((1, true), Mode::None), BTreeMap::<u8, u8>::new()),
        "[[[1, true]-none], []]",
    );
    returns_as([Some(Mode::None), None], "[some(none), none]");
    data! { struct Named { name: String, mode: Mode, term: Term } }
    for text in AWKWARD {
        let named = Named { name: text.into(), mode: Mode::None, term: text.into() };
        returns_as(named, &format!("named('{text}', none, '{text}')"));
        returns((Some(text.to_owned()), map::<String, _>(text, text.to_owned())));
    }
}

#[test]
fn a_field_that_is_left_out_gets_its_default() {
    data! {
        struct Sparse {
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            tags: Vec<u8>,
            #[serde(skip_serializing_if = "Option::is_none")]
            parent: Option<String>,
            #[serde(skip)]
            cache: u8,
            #[serde(default, skip_serializing_if = "std::ops::Not::not")]
            is_set: bool,
            last: u8,
        }
        struct Note {
            #[serde(default, skip_serializing_if = "String::is_empty")]
            text: String,
            last: u8,
        }
        struct Strict {
            #[serde(skip_serializing_if = "String::is_empty")]
            text: String,
        }
    }
    returns_as(
        Sparse { tags: vec![], parent: None, cache: 0, is_set: false, last: 1 },
        "sparse(none, none, none, 1)",
    );
    returns_as(
        Sparse { tags: vec![2], parent: None, cache: 0, is_set: true, last: 1 },
        "sparse([2], none, true, 1)",
    );
    refuses::<Sparse>(&term("sparse(none, none, none, none)"), "expected integer, found none");
    for text in AWKWARD {
        returns_directly(Note { text: text.into(), last: 1 });
    }
    refuses::<Note>(&respelled(&Note { text: String::new(), last: 1 }), "`text` of note/2");
    assert_eq!(from_term(&term("note(\"none\", 1)")), Ok(Note { text: "none".into(), last: 1 }));
    refuses::<Strict>(&to_term(&Strict { text: String::new() }).unwrap(), "`text` of strict/1 was left out");
}

#[test]
fn a_left_out_enum_is_not_taken_for_its_variant_none() {
    fn fast() -> Mode {
        Mode::Fast
    }
    fn is_fast(mode: &Mode) -> bool {
        *mode == Mode::Fast
    }
    fn is_none(mode: &Mode) -> bool {
        *mode == Mode::None
    }
    data! {
        struct Usual { #[serde(default = "fast", skip_serializing_if = "is_fast")] mode: Mode }
        struct Bare { #[serde(skip_serializing_if = "is_none")] mode: Mode }
    }
    returns_directly(Usual { mode: Mode::Fast });
    returns(Usual { mode: Mode::None });
    returns(Bare { mode: Mode::None });
}

#[test]
fn fields_and_variants_are_not_taken_for_each_other() {
    data! {
        struct Middle { first: u8, #[serde(default, skip_serializing)] second: u8, #[serde(default)] third: u8 }
        struct Last { first: u8, #[serde(default, skip_serializing)] second: u8 }
        struct Unread { #[serde(skip_deserializing)] first: u8, #[serde(alias = "other")] second: u8 }
        enum Status { HttpOk, HTTPOk, #[serde(alias = "gone")] Gone }
    }
    is_refused(Middle { first: 1, second: 0, third: 3 }, "skip_serializing");
    returns_as(Last { first: 1, second: 0 }, "last(1)");
    is_refused(Unread { first: 0, second: 2 }, "unread/2 has more arguments");
    is_refused(Status::HTTPOk, "both written `http_ok`");
    returns_as(Status::Gone, "gone");
}

#[test]
fn internally_tagged_enums() {
    data! {
        #[serde(tag = "kind")]
        enum Event {
            Started,
            Moved { to: Point, path: Vec<Point>, note: Option<String>, keys: BTreeMap<String, (u8, char)> },
            Wrapped(Point),
            Table(BTreeMap<String, u8>),
            Said { text: String },
            Stepped { steps: Vec<Step> },
            Set { mode: Mode },
            Counted { count: u128 },
            Held { term: Term },
        }
    }
    let point = |y: Option<&str>| Point { x: 1, y: y.map(String::from) };
    returns_as(Event::Started, "event('Started')");
    returns_as(Event::Wrapped(point(None)), "point('Wrapped', 1, none)");
    let path = vec![point(None), point(Some("a"))];
    returns(vec![Event::Moved { to: point(None), path, note: None, keys: map("k", (1, 'c')) }]);
    returns(Event::Table(map("k", 1)));
    returns(Event::Stepped { steps: vec![Step::Stay, Step::Jump(1), Step::Move(1, -1)] });
    returns_directly(Event::Moved {
        to: point(Some("none")),
        path: vec![],
        note: None,
        keys: BTreeMap::new(),
    });
    for text in AWKWARD {
        returns_directly(Event::Said { text: text.into() });
    }
    for text in ["'X'", "'a+b'", "\"a\"", "none", "true", "1", "1.5"] {
        returns(Event::Held { term: term(text) });
    }
    refuses::<Event>(&term("event('Said', true)"), "internally tagged enum");
    is_refused(Event::Set { mode: Mode::Fast }, "internally tagged enum");
    is_refused(Event::Counted { count: u128::MAX }, "internally tagged enum");
    is_refused(Event::Held { term: term("f(x)") }, "an atomic `Term`");
}

#[test]
fn adjacently_tagged_enums() {
    data! {
        #[serde(tag = "kind", content = "value")]
        enum Shape {
            Empty,
            Dot(Option<Point>),
            Line(i128, Mode),
            Blank {},
            Label { #[serde(default, skip_serializing_if = "String::is_empty")] text: String, mode: Mode, at: Option<u8> },
        }
    }
    returns_as(Shape::Empty, "shape(empty)");
    returns_as(Shape::Dot(None), "shape(dot, none)");
    returns_as(Shape::Line(-1, Mode::Fast), "shape(line, [-1, fast])");
    returns(Shape::Blank {});
    returns_as(
        Shape::Label { text: "true".into(), mode: Mode::None, at: None },
        "shape(label, label(true, none, none))",
    );
    returns_directly(Shape::Label { text: String::new(), mode: Mode::Fast, at: Some(1) });
    refuses::<Shape>(&term("shape(label, label(none, fast, none))"), "skip_serializing_if");
    refuses::<Shape>(&term("shape(label, label(a, fast, none, 4))"), "more arguments");
}

#[test]
fn untagged_enums() {
    data! {
        struct Loose { x: Option<u8> }
        #[serde(untagged)]
        enum Any { Unit, Flag(bool), Count(u64), Real(f64), Text(String), List(Vec<Any>), Table(BTreeMap<u8, Any>), Step(Step) }
        #[serde(untagged)]
        enum Record { First { a: u8 }, Second { b: u8 }, List(Vec<u8>) }
        #[serde(untagged)]
        enum Lenient { Count(u8), Loose(Loose) }
    }
    let list =
        vec![Any::Flag(true), Any::Count(u64::MAX), Any::Real(1.0), Any::Text("a".into()), Any::List(vec![])];
    returns(Any::Table(map(1, Any::List(list))));
    returns_as(Any::Step(Step::Move(1, 2)), "move(1, 2)");
    returns_directly([Any::Unit, Any::Table(BTreeMap::new())]);
    for text in AWKWARD {
        returns_directly(Any::Text(text.into()));
    }
    is_refused(Record::Second { b: 1 }, "untagged enum");
    is_refused(Lenient::Loose(Loose { x: Some(1) }), "loose/1 has no field names");
}

#[test]
fn flattened_fields() {
    data! {
        struct Inner { at: Point, note: Option<String>, sizes: Vec<u8> }
        struct Outer { mode: Mode, #[serde(flatten)] inner: Inner, #[serde(flatten)] rest: BTreeMap<String, Value> }
        struct Moded { mode: Mode }
        struct Around<T> { #[serde(flatten)] inner: T }
    }
    let inner = Inner { at: Point { x: 1, y: None }, note: Some("a".into()), sizes: vec![] };
    let rest = map("more", json!([null, {}, [], "true", {"a": 1.5}]));
    returns(Outer { mode: Mode::Fast, inner, rest });
    returns_as(Around { inner: Point { x: 1, y: None } }, "[x-1, y-none]");
    returns(Around { inner: Step::Move(1, 2) });
    returns(Around { inner: map::<i64, _>(-1, 2u8) });
    is_refused(Around { inner: Moded { mode: Mode::Fast } }, "`flatten`");
}

#[test]
fn json_values() {
    returns_as(json!([1, -2.5, true, "a", "none", "null", []]), "[1, -2.5, true, a, none, null, []]");
    returns_as(json!({"a": null, "b": {}, "c": "true"}), "[a- @(null), b- @({}), c-\"true\"]");
    returns(json!([u64::MAX, i64::MIN, 1.0, [["a", 1]], [{"-": ["a", 1]}], {"@": ["null"]}]));
    returns((Box::new(Value::Null), Some(Value::Null), vec![json!({})], serde_json::Map::new()));
    returns_as(BTreeMap::<String, Value>::new(), "[]");
    for text in AWKWARD {
        returns(json!([text, {text: text}]));
    }
}

/// Hosts keep terms in this form, so it may not change.
#[test]
fn the_stored_form_of_terms_is_still_read_and_written() {
    let [x, y] = ["X", "_Y1"].map(Term::variable);
    let terms = vec![
        Term::compound("f", [x.clone(), y, x.clone(), Term::variable("_")]),
        Term::list(["a", "It's", "", "[]", "{}", "a\nb\\", "\0", "caf\u{E9}", ",", "|"]),
        Term::string("say \"\u{1F600}\"\t"),
        Term::list([Term::from(-1), i64::MIN.into(), u128::MAX.into()]),
        Term::list([0.1, -0.0, 1e100, 5e-324, f64::INFINITY, f64::NAN]),
        Term::partial_list([1], x),
        Term::compound(":-", [Term::atom("a"), Term::compound(",", ["b", "c"])]),
        Term::compound("-", [Term::compound("-", [1]), (-1).into()]),
        Term::compound("g", [Term::compound("{}", ["a"]), Term::compound("$VAR", [1]), "-".into()]),
    ];
    let stored = include_str!("stored/terms-1.json");
    assert_eq!(serde_json::from_str::<Vec<Term>>(stored).unwrap(), terms);
    assert_eq!(serde_json::to_string_pretty(&terms).unwrap(), stored.trim_end());
}
