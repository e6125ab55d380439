//! Syntax errors and the places they point at.

/// A range of bytes in the text that was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The same span in a text that has `offset` more bytes in front.
    #[must_use]
    pub fn shifted(self, offset: usize) -> Self {
        Self::new(self.start + offset, self.end + offset)
    }
}

/// Why a text is not a term, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub span: Span,
}

impl SyntaxError {
    pub(crate) fn new(kind: SyntaxErrorKind, start: usize, end: usize) -> Self {
        let span = Span::new(start, end);
        Self { kind, span }
    }
}

/// The cause of a [`SyntaxError`]. `Display` gives the message for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SyntaxErrorKind {
    #[error("expected an operator, a comma or a full stop before this")]
    OperatorExpected,
    #[error("typographic sign {} (U+{:04X}) is no operator: use {}", .0, u32::from(*.0), crate::characters::plain_sign(*.0).unwrap_or_default())]
    TypographicSign(char),
    #[error("this is an operator of library(clpfd), which andiron does not have")]
    ConstraintOperator,
    #[error("this looks like a dict, and andiron does not support dicts")]
    Dict,
    #[error("operator priority clash: add parentheses")]
    OperatorClash,
    #[error("an operator used as an operand needs parentheses")]
    OperatorAsOperand,
    #[error("expected a term, found `{0}`")]
    TermExpected(char),
    #[error("expected `{0}` to match the open bracket")]
    UnclosedBracket(char),
    #[error("`{0}` closes no bracket")]
    UnopenedBracket(char),
    #[error("expected `]` after the tail of the list")]
    ListTail,
    #[error("no space is allowed between a name and the `(` of its arguments")]
    SpaceBeforeArguments,
    #[error("a variable cannot take arguments: start the name in lower case, or use call/N")]
    VariableAsFunctor,
    #[error("the clause ends where a term is expected")]
    EndOfClause,
    #[error("unexpected text after the full stop")]
    EndOfClauseExpected,
    #[error("the text ends before the full stop of this clause")]
    EndOfFile,
    #[error("this {0} is never closed")]
    UnterminatedQuoted(char),
    #[error("this /* comment is never closed")]
    UnterminatedComment,
    #[error("quoted text runs past the end of the line: close it, or write \\n")]
    NewlineInQuoted,
    #[error("the control character {0:?} must be written as an escape sequence")]
    ControlInQuoted(char),
    #[error("unknown escape sequence \\{}: write \\\\ for a backslash", .0.escape_debug())]
    UndefinedEscape(char),
    #[error("malformed numeric escape sequence")]
    MalformedEscape,
    #[error("this escape sequence names no Unicode character")]
    IllegalCharacterCode,
    #[error("illegal character {:?} (U+{:04X})", .0, u32::from(*.0))]
    IllegalCharacter(char),
    #[error("typographic quote {} (U+{:04X}): use a plain ' or \"", .0, u32::from(*.0))]
    TypographicQuote(char),
    #[error("illegal number")]
    IllegalNumber,
    #[error("this number is too large for a float")]
    FloatOverflow,
    #[error("a single term cannot be longer than 1 GiB")]
    TermTooLarge,
}

impl SyntaxErrorKind {
    /// The atom for `syntax_error/1`.
    pub fn name(self) -> &'static str {
        match self {
            Self::OperatorExpected
            | Self::TypographicSign(_)
            | Self::ConstraintOperator
            | Self::Dict
            | Self::SpaceBeforeArguments
            | Self::VariableAsFunctor => "operator_expected",
            Self::OperatorClash => "operator_clash",
            Self::OperatorAsOperand => "operator_as_operand",
            Self::TermExpected(_) => "cannot_start_term",
            Self::UnclosedBracket(_) => "unclosed_bracket",
            Self::UnopenedBracket(_) => "unopened_bracket",
            Self::ListTail => "list_rest",
            Self::EndOfClause => "end_of_clause",
            Self::EndOfClauseExpected => "end_of_clause_expected",
            Self::EndOfFile => "end_of_file",
            Self::UnterminatedQuoted(_) => "end_of_file_in_quoted",
            Self::UnterminatedComment => "end_of_file_in_block_comment",
            Self::NewlineInQuoted => "newline_in_quoted",
            Self::ControlInQuoted(_) => "control_character_in_quoted",
            Self::UndefinedEscape(_) => "undefined_char_escape",
            Self::MalformedEscape => "malformed_char_escape",
            Self::IllegalCharacterCode => "illegal_character_code",
            Self::IllegalCharacter(_) => "illegal_character",
            Self::TypographicQuote(_) => "typographic_quote",
            Self::IllegalNumber => "illegal_number",
            Self::FloatOverflow => "float_overflow",
            Self::TermTooLarge => "term_too_large",
        }
    }
}
