//! Text that `number_codes/2` accepts is the same number to the reader, and again once written.
#![no_main]

use andiron_frontend::{Node, Number, Operators, ReadOptions, parse_number, parse_term, write_float};
use std::sync::LazyLock;

static OPERATORS: LazyLock<Operators> = LazyLock::new(Operators::standard);

fn written(number: &Number) -> String {
    let mut text = String::new();
    match number {
        Number::Integer(value) => text = value.to_string(),
        Number::BigInteger(value) => text = value.to_string(),
        Number::Float(value) => write_float(&mut text, *value),
    }
    text
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for iso in [false, true] {
        let Ok(number) = parse_number(text, iso) else { continue };
        let canonical = written(&number);
        assert_eq!(format!("{:?}", parse_number(&canonical, false).unwrap()), format!("{number:?}"));
        // The reader takes a leading plus for an operator.
        if text.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
            let options = if iso { ReadOptions::iso() } else { ReadOptions::default() };
            let tree = parse_term(text, &OPERATORS, &options).unwrap();
            let read = match tree.node(tree.root()) {
                Node::Integer(value) => Number::Integer(value),
                Node::BigInteger(value) => Number::BigInteger(value.clone()),
                Node::Float(value) => Number::Float(value),
                other => panic!("read as {other:?}"),
            };
            assert_eq!(written(&read), canonical);
        }
    }
});
