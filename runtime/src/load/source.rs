//! A text being loaded, and the place reached in it.

use super::FileNumber;
use andiron_frontend::{Position, Reader, Severity, SourceFile, Span, render_diagnostic};
use std::path::Path;

pub struct Source {
    pub file: FileNumber,
    pub path: String,
    pub text: String,
    /// Where the next clause starts.
    pub offset: usize,
    /// What a message is about: the term last given to Prolog, or a part of it.
    pub span: Span,
    /// The bytes of plain clauses just before `offset`.
    pub plain_bytes: usize,
    /// An offset and its line, from which to count on.
    counted: (usize, u32),
    /// The offset when text was last freed.
    forgotten: usize,
    /// The length before any was.
    length: usize,
}

/// A path as messages show it: relative, if it lies under the working directory.
pub fn shown_path(path: &str) -> &str {
    let relative =
        std::env::current_dir().ok().and_then(|here| Path::new(path).strip_prefix(here).ok()?.to_str());
    relative.unwrap_or(path)
}

pub fn count_lines(text: &[u8]) -> u32 {
    text.iter().filter(|&&byte| byte == b'\n').count() as u32
}

impl Source {
    pub fn new(file: FileNumber, path: String, text: String) -> Source {
        let offset = Reader::new(&text).offset();
        Source {
            file,
            path,
            length: text.len(),
            text,
            offset,
            span: Span::default(),
            plain_bytes: 0,
            counted: (0, 1),
            forgotten: 0,
        }
    }

    pub fn percent_read(&self) -> usize {
        100 - (100 * (self.text.len() - self.offset)).div_ceil(self.length.max(1))
    }

    /// Frees the greater part of a large text once it is read, but for the line ends, which keep
    /// positions true.
    pub fn forget_what_is_read(&mut self) {
        const WORTH_FREEING: usize = 1 << 20;
        if self.offset - self.forgotten < WORTH_FREEING.max(self.text.len() / 4) {
            return;
        }
        let line_start = self.text[..self.offset].rfind('\n').map_or(0, |end| end + 1);
        let line = self.line_at(line_start);
        let kept = line as usize - 1;
        self.text.replace_range(..line_start, &"\n".repeat(kept));
        self.text.shrink_to_fit();
        self.offset -= line_start - kept;
        (self.counted, self.span, self.forgotten) =
            ((kept, line), Span::new(self.offset, self.offset), self.offset);
    }

    /// Quick for an offset near the one last asked for.
    pub fn line_at(&mut self, offset: usize) -> u32 {
        let ((known, line), bytes) = (self.counted, self.text.as_bytes());
        let line = if offset >= known {
            line + count_lines(&bytes[known..offset])
        } else {
            line - count_lines(&bytes[offset..known])
        };
        self.counted = (offset, line);
        line
    }

    pub fn line(&mut self) -> u32 {
        self.line_at(self.span.start)
    }

    pub fn position(&self) -> Position {
        SourceFile::new(&self.path, &self.text).position(self.span.start)
    }

    /// A message with the place and the source line.
    pub fn render(&self, severity: Severity, message: &str) -> String {
        render_diagnostic(&SourceFile::new(shown_path(&self.path), &self.text), severity, self.span, message)
    }
}
