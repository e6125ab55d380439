//! Any bytes are decoded and read to their end, and each term read is written so that it reads back.
#![no_main]

use andiron_frontend::{
    Node, Operators, Quotes, ReadOptions, Reader, Severity, SourceFile, Specifier, Tree, WriteOptions,
    decode, parse_term, render_diagnostic, split_clauses, translate_rule, write_term,
};
use std::collections::HashMap;
use std::sync::LazyLock;

/// With the kinds of operator that the standard table lacks.
static OPERATORS: LazyLock<Operators> = LazyLock::new(|| {
    let mut operators = Operators::standard();
    for (priority, specifier, name) in [
        (200, Specifier::Fy, "p"),
        (200, Specifier::Yf, "q"),
        (100, Specifier::Xf, "!"),
        (700, Specifier::Xfx, "r r"),
    ] {
        operators.add(priority, specifier, name).unwrap();
    }
    operators
});

/// The nodes in prefix order, with the variables numbered as they come.
fn structure(tree: &Tree) -> Vec<String> {
    let (mut spelled, mut pending, mut numbers) = (Vec::new(), vec![tree.root()], HashMap::new());
    while let Some(node) = pending.pop() {
        let next = numbers.len();
        spelled.push(match tree.node(node) {
            Node::Variable(index) => format!("_{}", numbers.entry(index).or_insert(next)),
            Node::Compound(name, arguments) => {
                pending.extend(arguments.iter().rev());
                format!("{name:?}/{}", arguments.len())
            }
            other => format!("{other:?}"),
        });
    }
    spelled
}

fn check_written(tree: &Tree, iso: bool) {
    for ignore_ops in [false, true] {
        let mut text = String::new();
        let options = WriteOptions { iso, ignore_ops, numbervars: false, ..WriteOptions::writeq() };
        write_term(&mut text, tree, tree.root(), &OPERATORS, &options);
        let options = ReadOptions { iso, double_quotes: Quotes::String, ..ReadOptions::default() };
        let read = parse_term(&text, &OPERATORS, &options);
        assert_eq!(read.map(|read| structure(&read)), Ok(structure(tree)), "{text}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes, None) else { return };
    for iso in [false, true] {
        let options = if iso { ReadOptions::iso() } else { ReadOptions::default() };
        let mut reader = Reader::new(&text);
        loop {
            let start = reader.offset();
            match reader.read(&OPERATORS, &options) {
                Ok(None) => break,
                Ok(Some(tree)) => {
                    check_written(&tree, iso);
                    if matches!(tree.node(tree.root()), Node::Compound("-->", [_, _])) {
                        let _ = translate_rule(&tree);
                    }
                }
                // Rendering is slow, so only the first clause's error is shown.
                Err(error) if start == 0 => {
                    render_diagnostic(
                        &SourceFile::new("input", &text),
                        Severity::Error,
                        error.span,
                        &error.to_string(),
                    );
                }
                Err(error) => assert!(text.get(error.span.start..error.span.end).is_some()),
            }
            assert!(reader.offset() > start);
        }
        assert!(split_clauses(&text, 8, iso).all(|span| text.get(span.start..span.end).is_some()));
    }
});
