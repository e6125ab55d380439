//! Where the names of a clause stand in its text, which its tree does not record.

use super::lexer::{Lexer, Token};

/// Each atom, functor and operator of the clause at `offset`, unquoted, after its own offset.
pub fn names_in_clause(text: &str, offset: usize, iso: bool) -> Vec<(usize, String)> {
    let (mut lexer, mut found) = (Lexer::new(text, offset, iso), Vec::new());
    loop {
        let mut name = String::new();
        match lexer.next(&mut name) {
            Ok(Token::Name(_)) => found.push((lexer.span().start, name)),
            Ok(Token::FullStop | Token::EndOfText) | Err(_) => return found,
            Ok(_) => {}
        }
    }
}
