//! Seeded properties of the reader and the writer together.

use andiron_frontend::{
    Node, NodeId, Operators, Quotes, ReadOptions, Reader, Specifier, Tree, WriteOptions, clause_end_in,
    parse_term, write_term,
};
use dashu_int::IBig;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const NAMES: &[&str] = &[
    "a", "e", "-", "-", "+", "*", "^", "**", "=", ":-", "\\+", ",", "|", ";", ".", "[]", "{}", "", "mod",
    "dynamic", "$", "pre", "post", "!", "In fix", "Pre fix", "~>", "/*", "é", "→",
];

#[derive(Clone, Debug)]
enum Term {
    Variable(bool),
    Integer(i128),
    Float(f64),
    Atom(String),
    String(String),
    Compound(String, Vec<Term>),
}

impl Term {
    fn add_to(&self, tree: &mut Tree) -> NodeId {
        match self {
            Self::Variable(second) => tree.add_variable(u32::from(*second)),
            Self::Integer(value) => tree.add_big_integer(IBig::from(*value)),
            Self::Float(value) => tree.add_float(*value),
            Self::Atom(name) => tree.add_atom(name),
            Self::String(text) => tree.add_string(text),
            Self::Compound(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|term| term.add_to(tree)).collect();
                tree.add_compound(name, &arguments)
            }
        }
    }
}

fn text() -> impl Strategy<Value = String> {
    prop::collection::vec(any::<char>(), 0..4).prop_map(String::from_iter)
}

fn name() -> impl Strategy<Value = String> {
    prop_oneof![9 => select(NAMES).prop_map(String::from), 1 => text()]
}

fn term() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        1 => any::<bool>().prop_map(Term::Variable),
        3 => (-2..3_i128).prop_map(Term::Integer),
        1 => any::<i128>().prop_map(Term::Integer),
        1 => any::<f64>().prop_map(Term::Float),
        4 => name().prop_map(Term::Atom),
        1 => text().prop_map(Term::String),
    ];
    leaf.prop_recursive(5, 32, 2, |inner| {
        (name(), prop::collection::vec(inner, 1..3))
            .prop_map(|(name, arguments)| Term::Compound(name, arguments))
    })
}

fn operators() -> Operators {
    let mut operators = Operators::standard();
    for (priority, specifier, name) in [
        (200, Specifier::Fy, "pre"),
        (200, Specifier::Yf, "post"),
        (100, Specifier::Xf, "!"),
        (200, Specifier::Yfx, "~>"),
        (700, Specifier::Xfx, "In fix"),
        (500, Specifier::Fx, "Pre fix"),
    ] {
        operators.add(priority, specifier, name).unwrap();
    }
    operators
}

fn show(tree: &Tree, options: &WriteOptions) -> String {
    let mut text = String::new();
    write_term(&mut text, tree, tree.root(), &operators(), options);
    text
}

/// The term in functional notation, spelled without the writer's help.
fn structure(tree: &Tree) -> String {
    let mut spelled: Vec<String> = Vec::new();
    for node in tree.nodes() {
        spelled.push(match node {
            Node::Variable(index) => format!("{:?}", tree.name_of_variable(index)),
            Node::Compound(name, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|id| &*spelled[id.index()]).collect();
                format!("{name:?}({})", arguments.join(","))
            }
            _ => format!("{node:?}"),
        });
    }
    spelled.pop().unwrap()
}

proptest! {
    #![proptest_config(Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(13211),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn quoted_output_reads_back(term in term(), [iso, ignore_ops, space_arguments] in any::<[bool; 3]>()) {
        let mut tree = Tree::new();
        tree.new_variable("X");
        tree.new_variable("_y");
        term.add_to(&mut tree);
        let options = WriteOptions { iso, ignore_ops, space_arguments, ..WriteOptions::writeq() };
        let text = show(&tree, &options);
        let options = ReadOptions { iso, double_quotes: Quotes::String, ..ReadOptions::default() };
        let read = parse_term(&text, &operators(), &options);
        prop_assert_eq!(read.map(|read| structure(&read)), Ok(structure(&tree)), "{}", text);
        prop_assert_eq!(clause_end_in(&format!("{text} .\n"), iso), Some(text.len() + 2));
    }

    #[test]
    fn any_text_is_read_to_its_end(
        pieces in prop::collection::vec(select(vec![
            "a", "X", "0", "16", "x", "e", "_", "'", "\"", "\\", ".", ". ", " ", "\n", "(", ")",
            "[", "]", "{", "}", ",", "|", "-", "/", "*", "%", "é", "→", "“",
        ]), 0..12),
        [iso, convert] in any::<[bool; 2]>(),
    ) {
        let text = pieces.concat() + "\n";
        let char_conversion = convert.then_some(('é', 'e')).into_iter().collect();
        let options = ReadOptions { iso, char_conversion, ..ReadOptions::default() };
        let mut reader = Reader::new(&text);
        loop {
            let start = reader.offset();
            match reader.read(&operators(), &options) {
                Ok(None) => break,
                Ok(Some(_)) if convert => {}
                Ok(Some(_)) => {
                    let length = clause_end_in(&text[start..], iso);
                    prop_assert_eq!(length, Some(reader.offset() - start));
                }
                Err(error) => prop_assert!(text.get(error.span.start..error.span.end).is_some()),
            }
            prop_assert!(reader.offset() > start);
        }
        prop_assert_eq!(reader.offset(), text.len());
    }
}
