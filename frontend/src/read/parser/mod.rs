//! Tokens to a tree: operator precedence parsing on an explicit stack.
//!
//! The parser alternates between two steps. `operand` reads until it holds a complete term,
//! pushing a frame for each open bracket or prefix operator on the way. `extend` then grows that
//! term with the operators that follow and pops the frames that it completes.

mod errors;

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::{Quotes, ReadOptions};
use crate::operators::{ARGUMENT_PRIORITY, COMMA, Fixity, TERM_PRIORITY};
use crate::tree::{Slice, Stored};
use crate::{
    NodeId, Operator, Operators, Span, SyntaxError, SyntaxErrorKind as Kind, Tree, atom_needs_quotes,
};

/// ISO's priority for an atom that is an operator: too high to be any operator's operand.
const BARE_OPERATOR_PRIORITY: u16 = TERM_PRIORITY + 1;
/// Keeps every index of a [`Tree`] within 32 bits.
const LONGEST_TERM: usize = 1 << 30;
/// Clearing a map costs its capacity, so one that a huge clause grew is not kept.
const RETAINED_VARIABLES: usize = 256;

/// What the term being read may contain.
#[derive(Clone, Copy, Debug)]
struct Context {
    priority: u16,
    comma_separates: bool,
    bar_separates: bool,
}

impl Context {
    const WHOLE: Self = Self { priority: TERM_PRIORITY, comma_separates: false, bar_separates: false };
}

/// A construct that waits for the term being read. `first` indexes [`Stacks::items`].
#[derive(Clone, Copy, Debug)]
enum Pending {
    Prefix { name: Slice, priority: u16 },
    Infix { name: Slice, priority: u16, left: NodeId },
    Parentheses,
    Braces,
    Arguments { name: Slice, first: usize },
    Elements { first: usize },
    Tail { first: usize },
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    pending: Pending,
    outer: Context,
}

#[derive(Clone, Copy)]
struct Term {
    node: NodeId,
    priority: u16,
}

impl Term {
    fn primary(node: NodeId) -> Self {
        Self { node, priority: 0 }
    }
}

/// Working memory, kept from one clause to the next.
#[derive(Debug, Default)]
pub(super) struct Stacks<'a> {
    frames: Vec<Frame>,
    /// Finished arguments and elements of the open brackets.
    items: Vec<NodeId>,
    variables: FxHashMap<&'a str, u32>,
}

pub(super) struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    /// The lexer's latest token, not yet consumed.
    token: Token,
    /// The token before it.
    previous: Span,
    clause_start: usize,
    context: Context,
    tree: &'b mut Tree,
    stacks: &'b mut Stacks<'a>,
    operators: &'b Operators,
    options: &'b ReadOptions,
}

impl<'a, 'b> Parser<'a, 'b> {
    pub(super) fn new(
        lexer: Lexer<'a>,
        tree: &'b mut Tree,
        stacks: &'b mut Stacks<'a>,
        operators: &'b Operators,
        options: &'b ReadOptions,
    ) -> Self {
        tree.clear();
        stacks.frames.clear();
        stacks.items.clear();
        stacks.variables.clear();
        stacks.variables.shrink_to(RETAINED_VARIABLES);
        Self {
            token: Token::Variable,
            previous: lexer.span(),
            clause_start: lexer.offset,
            context: Context::WHOLE,
            lexer,
            tree,
            stacks,
            operators,
            options,
        }
    }

    pub(super) fn offset(&self) -> usize {
        self.lexer.offset
    }

    /// Reads one clause, or returns false at the end of the text.
    pub(super) fn clause(&mut self, full_stop_optional: bool) -> Result<bool, SyntaxError> {
        let result = self.term_and_full_stop(full_stop_optional);
        if result.is_err() {
            while !matches!(self.token, Token::FullStop | Token::EndOfText) {
                self.tree.clear();
                self.token = self.lexer.next(&mut self.tree.text).unwrap_or(self.token);
            }
        }
        result
    }

    fn term_and_full_stop(&mut self, full_stop_optional: bool) -> Result<bool, SyntaxError> {
        self.token = self.lexer.next(&mut self.tree.text)?;
        if self.token == Token::EndOfText {
            return Ok(false);
        }
        self.clause_start = self.lexer.span().start;
        loop {
            let term = self.operand()?;
            if self.extend(term)? {
                break;
            }
        }
        let end = match self.token {
            Token::FullStop => self.lexer.offset,
            Token::EndOfText if full_stop_optional => self.previous.end,
            _ => return Err(self.unexpected(None)),
        };
        self.tree.set_span(Span::new(self.clause_start, end));
        Ok(true)
    }

    fn advance(&mut self) -> Result<(), SyntaxError> {
        self.previous = self.lexer.span();
        self.token = self.lexer.next(&mut self.tree.text)?;
        if self.lexer.offset - self.clause_start > LONGEST_TERM {
            return Err(self.error(Kind::TermTooLarge));
        }
        Ok(())
    }

    fn accept(&mut self, punctuation: u8) -> Result<bool, SyntaxError> {
        let found = self.token == Token::Punctuation(punctuation);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn close(&mut self, bracket: u8) -> Result<(), SyntaxError> {
        if self.accept(bracket)? { Ok(()) } else { Err(self.unexpected(Some(bracket))) }
    }

    fn open(&mut self, pending: Pending, inner: Context) {
        let outer = std::mem::replace(&mut self.context, inner);
        self.stacks.frames.push(Frame { pending, outer });
    }

    fn open_operator(&mut self, pending: Pending, priority: u16) {
        let inner = Context { priority, ..self.context };
        self.open(pending, inner);
    }

    fn open_items(&mut self, pending: Pending) {
        let iso = self.options.iso;
        let inner = Context {
            priority: if iso { ARGUMENT_PRIORITY } else { TERM_PRIORITY },
            comma_separates: true,
            bar_separates: !matches!(pending, Pending::Arguments { .. }),
        };
        self.open(pending, inner);
    }

    fn operand(&mut self) -> Result<Term, SyntaxError> {
        loop {
            let node = match self.token {
                Token::Number => self.lexer.take_number().add_to(self.tree),
                Token::Variable => self.variable(),
                Token::DoubleQuoted(text) => self.quoted_text(text, self.options.double_quotes),
                Token::BackQuoted(text) => self.quoted_text(text, self.options.back_quotes),
                Token::Name(name) => match self.name(name)? {
                    Some(term) => return Ok(term),
                    None => continue,
                },
                Token::Punctuation(bracket @ (b'(' | b'[' | b'{')) => {
                    self.advance()?;
                    self.open_bracket(bracket);
                    continue;
                }
                Token::Punctuation(other) => {
                    return Err(self.error(Kind::TermExpected(char::from(other))));
                }
                Token::FullStop => return Err(self.error(Kind::EndOfClause)),
                Token::EndOfText => return Err(self.unexpected(None)),
            };
            self.advance()?;
            return Ok(Term::primary(node));
        }
    }

    /// Just past an opening bracket. An empty pair is turned into the name that it spells.
    fn open_bracket(&mut self, bracket: u8) {
        let first = self.stacks.items.len();
        match (bracket, self.token) {
            (b'[', Token::Punctuation(b']')) => self.token = Token::Name(self.tree.store("[]")),
            (b'{', Token::Punctuation(b'}')) => self.token = Token::Name(self.tree.store("{}")),
            (b'[', _) => self.open_items(Pending::Elements { first }),
            (b'{', _) => self.open(Pending::Braces, Context::WHOLE),
            _ => self.open(Pending::Parentheses, Context::WHOLE),
        }
    }

    fn variable(&mut self) -> NodeId {
        let span = self.lexer.span();
        let name = &self.lexer.text[span.start..span.end];
        let mut declare = || self.tree.declare_variable(name, span);
        let index = match name {
            "_" => declare(),
            _ => *self.stacks.variables.entry(name).or_insert_with(declare),
        };
        self.tree.add_variable(index)
    }

    fn quoted_text(&mut self, text: Slice, meaning: Quotes) -> NodeId {
        match meaning {
            Quotes::Atom => return self.tree.push(Stored::Atom(text)),
            Quotes::String => return self.tree.push(Stored::String(text)),
            Quotes::Codes | Quotes::Chars => {}
        }
        let first = self.stacks.items.len();
        let mut rest = text.range();
        while let Some(character) = self.tree.text[rest.clone()].chars().next() {
            let end = rest.start + character.len_utf8();
            let item = match meaning {
                Quotes::Chars => Stored::Atom(Slice::new(rest.start, end)),
                _ => Stored::Integer(u32::from(character).into()),
            };
            self.stacks.items.push(self.tree.push(item));
            rest.start = end;
        }
        self.list(first, None)
    }

    fn list(&mut self, first: usize, tail: Option<NodeId>) -> NodeId {
        let list = self.tree.add_list(&self.stacks.items[first..], tail);
        self.stacks.items.truncate(first);
        list
    }

    /// A name where a term starts. `None` if it opened a frame, as a functor or prefix operator.
    fn name(&mut self, name: Slice) -> Result<Option<Term>, SyntaxError> {
        let has_arguments = self.lexer.byte() == Some(b'(');
        self.advance()?;
        if has_arguments {
            self.advance()?;
            let first = self.stacks.items.len();
            self.open_items(Pending::Arguments { name, first });
            return Ok(None);
        }
        let iso = self.options.iso;
        let text = self.tree.text_of(name);
        if self.token == Token::Number && text == "-" {
            let adjacent = self.previous.start + 1 == self.lexer.span().start;
            if iso || adjacent {
                let node = self.lexer.take_number().negated().add_to(self.tree);
                self.advance()?;
                return Ok(Some(Term::primary(node)));
            }
        }
        if starts_term(self.token)
            && let Some(operator) = self.operators.prefix(text)
            && (iso || !self.prefix_is_left_operand(text))
        {
            let limit = self.context.priority;
            if iso && operator.priority > limit {
                return Err(self.error_at_previous(Kind::OperatorClash));
            }
            let priority = operator.priority.min(limit);
            let pending = Pending::Prefix { name, priority };
            self.open_operator(pending, operator.right_priority().min(limit));
            return Ok(None);
        }
        let mut priority = 0;
        if iso && self.operators.is_operator(text) {
            let waiting = self.stacks.frames.last().map(|frame| frame.pending);
            if matches!(waiting, Some(Pending::Prefix { .. } | Pending::Infix { .. })) {
                return Err(self.error_at_previous(Kind::OperatorAsOperand));
            }
            priority = BARE_OPERATOR_PRIORITY;
        }
        let node = self.tree.push(Stored::Atom(name));
        Ok(Some(Term { node, priority }))
    }

    /// Whether the prefix operator just consumed is a plain atom, as in `dynamic/1` or `'+'-1`.
    fn prefix_is_left_operand(&self, prefix: &str) -> bool {
        let Token::Name(next) = self.token else {
            return false;
        };
        let next = self.tree.text_of(next);
        if self.operators.infix(next).is_none() {
            return false;
        }
        if self.is_quoted(self.previous) && !atom_needs_quotes(prefix) {
            return true;
        }
        let is_sign = next == "-" && self.lexer.byte().is_some_and(|byte| byte.is_ascii_digit());
        if is_sign || self.lexer.byte() == Some(b'(') || self.operators.prefix(next).is_some() {
            return false;
        }
        !self.is_quoted(self.lexer.span())
            && (self.lexer.clone().next(&mut String::new())).is_ok_and(starts_term)
    }

    fn is_quoted(&self, token: Span) -> bool {
        self.lexer.text.as_bytes()[token.start] == b'\''
    }

    /// Grows `term` as far as it goes. True if it is the whole clause, false if another operand
    /// must be read.
    fn extend(&mut self, mut term: Term) -> Result<bool, SyntaxError> {
        loop {
            if let Some((name, operator)) = self.following_operator(term) {
                self.advance()?;
                let (priority, left) = (operator.priority, term.node);
                if operator.specifier.fixity() == Fixity::Infix {
                    let pending = Pending::Infix { name, priority, left };
                    self.open_operator(pending, operator.right_priority());
                    return Ok(false);
                }
                let node = self.tree.push_compound(name, &[left]);
                term = Term { node, priority };
                continue;
            }
            let Some(&Frame { pending, outer }) = self.stacks.frames.last() else {
                return Ok(true);
            };
            let Some(completed) = self.complete(pending, term.node)? else {
                return Ok(false);
            };
            self.stacks.frames.pop();
            self.context = outer;
            term = completed;
        }
    }

    /// The current token as an infix or postfix operator that can take `left` here.
    fn following_operator(&mut self, left: Term) -> Option<(Slice, Operator)> {
        let limit = self.context.priority;
        let fits =
            |operator: &Operator| operator.priority <= limit && left.priority <= operator.left_priority();
        let (name, operator) = match self.token {
            Token::Name(name) => return Some((name, self.infix_or_postfix(name).filter(fits)?)),
            Token::Punctuation(b',') if !self.context.comma_separates => (",", COMMA),
            Token::Punctuation(b'|') if !self.context.bar_separates => ("|", self.operators.infix("|")?),
            _ => return None,
        };
        fits(&operator).then(|| (self.tree.store(name), operator))
    }

    fn infix_or_postfix(&self, name: Slice) -> Option<Operator> {
        match self.tree.text_of(name) {
            // Only the comma token is the comma operator.
            "," if self.options.iso => None,
            name => (self.operators.infix(name)).or_else(|| self.operators.postfix(name)),
        }
    }

    /// Hands `node` to the innermost frame. `None` if the frame wants another item.
    fn complete(&mut self, pending: Pending, node: NodeId) -> Result<Option<Term>, SyntaxError> {
        let node = match pending {
            Pending::Prefix { name, priority } => {
                let node = self.tree.push_compound(name, &[node]);
                return Ok(Some(Term { node, priority }));
            }
            Pending::Infix { name, priority, left } => {
                let node = self.tree.push_compound(name, &[left, node]);
                return Ok(Some(Term { node, priority }));
            }
            Pending::Parentheses => {
                self.close(b')')?;
                node
            }
            Pending::Braces => {
                self.close(b'}')?;
                self.tree.add_compound("{}", &[node])
            }
            Pending::Arguments { name, first } => {
                self.stacks.items.push(node);
                if self.accept(b',')? {
                    return Ok(None);
                }
                self.close(b')')?;
                let compound = self.tree.push_compound(name, &self.stacks.items[first..]);
                self.stacks.items.truncate(first);
                compound
            }
            Pending::Elements { first } => {
                self.stacks.items.push(node);
                if self.accept(b',')? {
                    return Ok(None);
                }
                if self.accept(b'|')? {
                    if let Some(frame) = self.stacks.frames.last_mut() {
                        frame.pending = Pending::Tail { first };
                    }
                    return Ok(None);
                }
                self.close(b']')?;
                self.list(first, None)
            }
            Pending::Tail { first } => {
                if matches!(self.token, Token::Punctuation(b',' | b'|')) {
                    return Err(self.error(Kind::ListTail));
                }
                self.close(b']')?;
                self.list(first, Some(node))
            }
        };
        Ok(Some(Term::primary(node)))
    }
}

fn starts_term(token: Token) -> bool {
    match token {
        Token::Punctuation(punctuation) => matches!(punctuation, b'(' | b'[' | b'{'),
        Token::FullStop | Token::EndOfText => false,
        _ => true,
    }
}
