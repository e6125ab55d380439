//! Errors and warnings shown with their place in the source.

use std::iter::successors;
use std::sync::OnceLock;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::Span;

/// How many bytes of a long line are shown on each side of the caret.
const CONTEXT: usize = 60;
/// The distance between the offsets at which a [`SourceFile`] records a position.
const STRIDE: usize = 1024;

/// A place in a text. Both numbers count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1 };

    /// The position that follows these bytes of UTF-8.
    pub(crate) fn after(mut self, mut bytes: &[u8]) -> Self {
        if let Some(last) = memchr::memrchr(b'\n', bytes) {
            self.line += memchr::memchr_iter(b'\n', bytes).count();
            self.column = 1;
            bytes = &bytes[last + 1..];
        }
        let starts_character = |byte: &&u8| !(0x80..0xC0).contains(*byte);
        self.column += bytes.iter().filter(starts_character).count();
        self
    }
}

/// A named text to report on.
#[derive(Debug)]
pub struct SourceFile<'a> {
    name: &'a str,
    text: &'a str,
    /// The position at each multiple of `STRIDE`, found when first needed.
    checkpoints: OnceLock<Vec<Position>>,
}

impl<'a> SourceFile<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, checkpoints: OnceLock::new() }
    }

    /// The position of a byte offset, in constant time however long the lines are.
    pub fn position(&self, offset: usize) -> Position {
        let bytes = self.text.as_bytes();
        let checkpoints = self.checkpoints.get_or_init(|| {
            let mut blocks = bytes.chunks_exact(STRIDE);
            successors(Some(Position::START), |position| Some(position.after(blocks.next()?))).collect()
        });
        let offset = self.text.floor_char_boundary(offset);
        let block = offset / STRIDE;
        checkpoints[block].after(&bytes[block * STRIDE..offset])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// Renders a message as plain text with no final newline. Only the first line of `span` is
/// shown, and only a part of it if it is long.
///
/// ```text
/// error: family.pl:2:12: expected an operator, a comma or a full stop before this
///   |
/// 2 | parent(ann bob).
///   |            ^^^
/// ```
pub fn render_diagnostic(file: &SourceFile<'_>, severity: Severity, span: Span, message: &str) -> String {
    let Position { line, column } = file.position(span.start);
    let (excerpt, marked) = excerpt(file.text, span);
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    // The place goes in the title because the renderer would count columns in the excerpt.
    let title = format!("{}:{line}:{column}: {message}", file.name);
    let snippet =
        Snippet::source(excerpt.as_str()).line_start(line).annotation(AnnotationKind::Primary.span(marked));
    Renderer::plain().term_width(8 * CONTEXT).render(&[level.primary_title(title).element(snippet)])
}

/// The text around the start of `span`, and the part of that text to mark.
fn excerpt(text: &str, span: Span) -> (String, std::ops::Range<usize>) {
    let start = text.floor_char_boundary(span.start);
    let window_start = text.floor_char_boundary(start.saturating_sub(CONTEXT));
    let window_end = text.ceil_char_boundary(start + CONTEXT);
    let (cut_before, before) = match text[window_start..start].rsplit_once(['\n', '\r']) {
        Some((_, before)) => (false, before),
        None => (window_start > 0, &text[window_start..start]),
    };
    let (cut_after, after) = match text[start..window_end].split_once(['\n', '\r']) {
        Some((after, _)) => (false, after),
        None => (window_end < text.len(), &text[start..window_end]),
    };
    let ellipsis = |cut| if cut { "..." } else { "" };
    let mark = ellipsis(cut_before).len() + before.len();
    let length = after.floor_char_boundary(span.end.saturating_sub(start));
    let excerpt = [ellipsis(cut_before), before, after, ellipsis(cut_after)].concat();
    (excerpt, mark..mark + length)
}
