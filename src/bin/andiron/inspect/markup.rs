//! Putting the program's text where it must stay text.

use andiron::explain::Verdict;
use std::fmt::{self, Display, Write};

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => { $out.push_str(&format!($($format)*)) };
}
pub(super) use put;

/// What XML forbids, and the controls that would reorder the text around them.
fn is_unfit(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn replacing(text: &str, replace: impl Fn(char) -> Option<&'static str>) -> impl Display {
    fmt::from_fn(move |formatter| {
        text.chars().try_for_each(|character| match replace(character) {
            Some(replacement) => formatter.write_str(replacement),
            None if character.is_whitespace() => formatter.write_char(' '),
            None if is_unfit(character) => formatter.write_char(char::REPLACEMENT_CHARACTER),
            None => formatter.write_char(character),
        })
    })
}

/// For the content of an element, or a quoted attribute, of HTML or SVG.
pub fn escaped(text: &str) -> impl Display {
    replacing(text, |character| match character {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' => Some("&quot;"),
        '\'' => Some("&#39;"),
        _ => None,
    })
}

/// For a quoted string of DOT, in which Graphviz also expands entities.
pub fn dot_escaped(text: &str) -> impl Display {
    replacing(text, |character| match character {
        '\\' => Some("\\\\"),
        '"' => Some("\\\""),
        '&' => Some("&amp;"),
        _ => None,
    })
}

pub fn shortened(text: &str, longest: usize) -> String {
    match text.chars().nth(longest) {
        Some(_) => text.chars().take(longest - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

/// Breaks a sentence at spaces.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= width => put!(line, " {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Readable on white and on black. The timeline uses the same ones.
pub fn colour(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        Some(Verdict::Parallel) => "#16a36f",
        Some(Verdict::Loop) => "#0fa3c2",
        Some(Verdict::Stream) => "#9063e8",
        Some(Verdict::Guess) => "#d98a0b",
        Some(Verdict::Effect) => "#e0524d",
        Some(Verdict::Waits) => "#4c78d9",
        _ => "#838c9b",
    }
}
