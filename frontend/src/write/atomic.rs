//! The spelling of atoms, strings and floats.

use std::fmt::{Arguments, Write};

use crate::characters::{is_alphanumeric, is_printable, is_symbol, starts_name};

/// Floats in this range of magnitudes are written without an exponent, as are larger ones with a fraction.
const PLAIN_FLOATS: std::ops::Range<f64> = 1e-4..1e15;

pub(super) fn append(out: &mut String, text: Arguments<'_>) {
    // Writing to a string cannot fail.
    let _ = out.write_fmt(text);
}

/// Whether an atom reads back as itself only inside quotes.
pub fn atom_needs_quotes(name: &str) -> bool {
    match name.chars().next() {
        None => true,
        Some(first) if starts_name(first) => !name.chars().all(is_alphanumeric),
        Some(first) if is_symbol(first) => {
            name == "." || name.starts_with("/*") || !name.chars().all(is_symbol)
        }
        Some(_) => !matches!(name, "[]" | "{}" | "!" | ";"),
    }
}

/// Appends an atom as `writeq/1` spells it: in quotes if it needs them.
pub fn write_atom(out: &mut String, name: &str, iso: bool) {
    if atom_needs_quotes(name) {
        write_quoted(out, name, '\'', iso);
    } else {
        out.push_str(name);
    }
}

pub(super) fn write_quoted(out: &mut String, text: &str, quote: char, iso: bool) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\x07' => out.push_str("\\a"),
            '\x08' => out.push_str("\\b"),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\x0b' => out.push_str("\\v"),
            '\x0c' => out.push_str("\\f"),
            '\r' => out.push_str("\\r"),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if is_printable(character) => out.push(character),
            _ if iso => append(out, format_args!("\\{:o}\\", u32::from(character))),
            _ => append(out, format_args!("\\x{:X}\\", u32::from(character))),
        }
    }
    out.push(quote);
}

/// Appends the shortest digits that read back as `value`, in SWI-Prolog's layout:
/// `0.1`, `100.0`, `1.0e+22`, `1.0e-7`, `1.0Inf`, `1.5NaN`.
pub fn write_float(out: &mut String, value: f64) {
    let start = out.len();
    if value.is_nan() {
        out.push_str("1.5NaN");
    } else if value.is_infinite() {
        out.push_str(if value < 0.0 { "-1.0Inf" } else { "1.0Inf" });
    } else if value == 0.0 || PLAIN_FLOATS.contains(&value.abs()) || value.abs() > 1.0 && value.fract() != 0.0
    {
        append(out, format_args!("{value}"));
        if !out[start..].contains('.') {
            out.push_str(".0");
        }
    } else {
        append(out, format_args!("{value:e}"));
        let exponent = out.rfind('e').unwrap_or(start);
        if value.abs() > 1.0 {
            out.insert(exponent + 1, '+');
        }
        if !out[start..exponent].contains('.') {
            out.insert_str(exponent, ".0");
        }
    }
}
