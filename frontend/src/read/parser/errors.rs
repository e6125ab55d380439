//! Chooses the error that best explains where the parser stopped.

use super::{Parser, Token};
use crate::characters::{is_alphanumeric, plain_sign};
use crate::{Node, SyntaxError, SyntaxErrorKind as Kind};

impl Parser<'_, '_> {
    /// Explains a token that cannot follow a term, inside a bracket that `closer` would close.
    #[cold]
    pub(super) fn unexpected(&self, closer: Option<u8>) -> SyntaxError {
        let last = (!self.tree.is_empty()).then(|| self.tree.node(self.tree.root()));
        let after_operator = matches!(last, Some(Node::Atom(name))
            if self.options.iso && self.operators.is_operator(name));
        let kind = match (self.token, closer) {
            (Token::EndOfText, _) => return self.error_at_previous(Kind::EndOfFile),
            (Token::FullStop | Token::Punctuation(b')' | b']' | b'}'), Some(closer)) => {
                Kind::UnclosedBracket(char::from(closer))
            }
            (Token::Punctuation(bracket @ (b')' | b']' | b'}')), None) => {
                Kind::UnopenedBracket(char::from(bracket))
            }
            _ if after_operator => return self.error_at_previous(Kind::OperatorAsOperand),
            (Token::Name(name), _) if self.infix_or_postfix(name).is_some() => Kind::OperatorClash,
            (Token::Punctuation(b'('), _) => match last {
                Some(Node::Atom(_)) => Kind::SpaceBeforeArguments,
                Some(Node::Variable(_)) => Kind::VariableAsFunctor,
                _ => Kind::OperatorExpected,
            },
            (Token::Name(name), _) => match self.tree.text_of(name) {
                "#=" | "#\\=" | "#<" | "#>" | "#=<" | "#>=" | "#<==>" | "#==>" | "ins" => {
                    Kind::ConstraintOperator
                }
                name => (name.chars().find(|&character| plain_sign(character).is_some()))
                    .map_or(Kind::OperatorExpected, Kind::TypographicSign),
            },
            (Token::Punctuation(b'{'), _)
                if self.lexer.text[..self.lexer.span().start].ends_with(is_alphanumeric) =>
            {
                Kind::Dict
            }
            _ => Kind::OperatorExpected,
        };
        self.error(kind)
    }

    pub(super) fn error(&self, kind: Kind) -> SyntaxError {
        let span = self.lexer.span();
        SyntaxError { kind, span }
    }

    pub(super) fn error_at_previous(&self, kind: Kind) -> SyntaxError {
        let span = self.previous;
        SyntaxError { kind, span }
    }
}
