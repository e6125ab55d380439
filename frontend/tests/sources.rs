//! Decoding source files, and pointing into them.

use andiron_frontend::{Encoding, Position, Severity, SourceFile, Span, decode, render_diagnostic};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn decodes_marked_and_declared_encodings() {
    let cases: [(&[u8], _, _); 8] = [
        ("é.".as_bytes(), None, "é."),
        ("\u{feff}é.".as_bytes(), None, "é."),
        (&utf16("\u{feff}é😀.", u16::to_le_bytes), None, "é😀."),
        (&utf16("\u{feff}é.", u16::to_be_bytes), None, "é."),
        (&utf16("é.", u16::to_be_bytes), Some(Encoding::Utf16Be), "é."),
        (b"\xe9.", Some(Encoding::Latin1), "é."),
        (b"%\xe9\n:- encoding(iso_latin_1).", None, "%é\n:- encoding(iso_latin_1)."),
        (b":- encoding(cp1252). \x80.", None, ":- encoding(cp1252). €."),
    ];
    for (bytes, named, text) in cases {
        assert_eq!(decode(bytes, named).unwrap(), text);
    }
}

#[test]
fn undecodable_bytes_get_a_place_and_advice() {
    let cases: [(&[u8], _, _); 7] = [
        (b"a.\ncaf\xe9.", (2, 4), ":- encoding(iso_latin_1)."),
        (b"\x93a\x94.", (1, 1), ":- encoding(cp1252)."),
        (b"% :- encoding(cp1252).\n\xe9.", (2, 1), "Latin-1"),
        (":- encoding(ascii).\né.".as_bytes(), (2, 1), ":- encoding(utf8)."),
        (b"\n:- encoding(ebcdic).", (2, 1), "unknown encoding `ebcdic`"),
        (&utf16("a.", u16::to_le_bytes), (1, 1), "utf16le"),
        (b"\xff\xfea\0\0\xd8", (1, 2), "damaged"),
    ];
    for (bytes, (line, column), advice) in cases {
        let error = decode(bytes, None).unwrap_err();
        assert_eq!(error.position(), Position { line, column }, "{error}");
        assert!(error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn columns_count_characters() {
    let text = format!("a\n{}\nb", "é".repeat(3000));
    let file = SourceFile::new("a.pl", &text);
    for (offset, line, column) in [(0, 1, 1), (2, 2, 1), (5002, 2, 2501), (usize::MAX, 3, 2)] {
        assert_eq!(file.position(offset), Position { line, column });
    }
}

#[test]
fn diagnostics_show_the_line_and_a_caret() {
    let file = SourceFile::new("a.pl", "a.\r\né(ann bob).\r\n");
    assert_eq!(
        render_diagnostic(&file, Severity::Error, Span::new(11, 14), "oops"),
        "error: a.pl:2:7: oops\n  |\n2 | é(ann bob).\n  |       ^^^"
    );
}

#[test]
fn diagnostics_stay_short_wherever_they_point() {
    for text in [String::new(), "a\n\n".into(), "\té日 ".repeat(100_000)] {
        let file = SourceFile::new("a.pl", &text);
        for start in [0, 2, text.len() / 2, text.len(), text.len() + 1] {
            let span = Span::new(start, text.len());
            let report = render_diagnostic(&file, Severity::Warning, span, "oops");
            assert!(report.starts_with("warning: a.pl:") && report.contains('^'), "{report}");
            assert!(report.len() < 600, "{report}");
        }
    }
}
