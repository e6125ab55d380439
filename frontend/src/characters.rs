//! Character classes, shared so that the reader and the writer agree on where tokens end.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// The character that starts at a byte offset, if the text goes that far.
#[inline]
pub(crate) fn character_at(text: &str, offset: usize) -> Option<char> {
    match *text.as_bytes().get(offset)? {
        byte if byte.is_ascii() => Some(char::from(byte)),
        _ => text.get(offset..)?.chars().next(),
    }
}

/// Includes no-break spaces, and the invisible separators that pasted text brings along.
#[inline]
pub(crate) fn is_layout(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

#[inline]
pub fn is_alphanumeric(character: char) -> bool {
    if character.is_ascii() {
        character.is_ascii_alphanumeric() || character == '_'
    } else {
        unicode_ident::is_xid_continue(character)
    }
}

#[inline]
pub fn starts_variable(character: char) -> bool {
    character == '_' || (character.is_uppercase() && is_alphanumeric(character))
}

pub(crate) fn is_variable_name(name: &str) -> bool {
    name.starts_with(starts_variable) && name.chars().all(is_alphanumeric)
}

/// Letters without case, such as kanji, start atoms.
#[inline]
pub fn starts_name(character: char) -> bool {
    character.is_ascii_lowercase() || (unicode_ident::is_xid_start(character) && !character.is_uppercase())
}

#[inline]
pub fn is_symbol(character: char) -> bool {
    match character {
        '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&'
        | '$' => true,
        '\0'..='\x7f' => false,
        _ => is_unicode_symbol(character),
    }
}

fn is_unicode_symbol(character: char) -> bool {
    matches!(
        character.general_category_group(),
        GeneralCategoryGroup::Symbol | GeneralCategoryGroup::Punctuation
    ) && !is_typographic_quote(character)
        && !is_alphanumeric(character)
}

/// What a word processor makes of `'` and `"`.
pub(crate) fn is_typographic_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201F}')
}

/// What Prolog has for a sign that was typeset.
pub(crate) fn plain_sign(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "-",
        '×' | '∗' => "*",
        '≤' => "=<",
        '≥' => ">=",
        '≠' => "\\= or =\\=",
        '→' => "-> or -->",
        '←' => ":-",
        _ => return None,
    })
}

/// Whether a character can stand for itself in quoted output and still be seen.
pub(crate) fn is_printable(character: char) -> bool {
    if character.is_ascii() {
        return !character.is_ascii_control();
    }
    !character.is_whitespace()
        && !matches!(
            character.general_category(),
            GeneralCategory::Control
                | GeneralCategory::Format
                | GeneralCategory::PrivateUse
                | GeneralCategory::Unassigned
        )
}
