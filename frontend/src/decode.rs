//! The bytes of a source file to text. Nothing is guessed: a guess only goes into an error.

use std::borrow::Cow;

use crate::{Node, Operators, Position, ReadOptions, Reader};

/// How far into a file, in bytes, an `encoding/1` directive is looked for.
const HEADER_LENGTH: usize = 8192;

/// A character encoding for source files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Latin1,
    Windows1252,
    Ascii,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// Accepts the names of [`name`](Self::name) and common aliases, such as `UTF-8`.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" => Some(Self::Utf8),
            "isolatin1" | "latin1" | "iso88591" | "octet" => Some(Self::Latin1),
            "cp1252" | "windows1252" => Some(Self::Windows1252),
            "ascii" | "usascii" => Some(Self::Ascii),
            "utf16le" | "unicodele" => Some(Self::Utf16Le),
            "utf16be" | "unicodebe" => Some(Self::Utf16Be),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf8",
            Self::Latin1 => "iso_latin_1",
            Self::Windows1252 => "cp1252",
            Self::Ascii => "ascii",
            Self::Utf16Le => "utf16le",
            Self::Utf16Be => "utf16be",
        }
    }
}

/// Why a file's bytes are not text. The message leaves the file and the position to the caller.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    #[error("this text is not valid {}: {}", .encoding.name(), advice(*.likely))]
    Invalid { encoding: Encoding, likely: Option<Encoding>, position: Position },
    #[error("unknown encoding `{name}`: use utf8, iso_latin_1, cp1252, ascii, utf16le or utf16be")]
    UnknownEncoding { name: String, position: Position },
    #[error("this file is UTF-32, which is not supported: save it as UTF-8")]
    Utf32,
}

impl DecodeError {
    pub fn position(&self) -> Position {
        match self {
            Self::Invalid { position, .. } | Self::UnknownEncoding { position, .. } => *position,
            Self::Utf32 => Position::START,
        }
    }
}

fn advice(likely: Option<Encoding>) -> String {
    match likely {
        Some(encoding @ (Encoding::Utf16Le | Encoding::Utf16Be)) => format!(
            "it looks like UTF-16 with no byte-order mark. Save it as UTF-8, or load it with \
             load_files(File, [encoding({})])",
            encoding.name()
        ),
        Some(encoding) => format!(
            "it looks like {}. Put `:- encoding({}).` at the top of the file, or save it as UTF-8",
            match encoding {
                Encoding::Latin1 => "Latin-1",
                Encoding::Windows1252 => "Windows-1252",
                _ => "UTF-8",
            },
            encoding.name()
        ),
        None => "the file is damaged, or mixes encodings".into(),
    }
}

/// Decodes a source file. The encoding comes from its byte-order mark, else from an
/// `:- encoding(Name).` in its first 8 KiB, else from `named`, and else is UTF-8.
pub fn decode(bytes: &[u8], named: Option<Encoding>) -> Result<Cow<'_, str>, DecodeError> {
    let (encoding, bytes) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => (Encoding::Utf8, rest),
        [0xFF, 0xFE, rest @ ..] => (Encoding::Utf16Le, rest),
        [0xFE, 0xFF, rest @ ..] => (Encoding::Utf16Be, rest),
        _ => (unmarked_encoding(bytes, named)?, bytes),
    };
    let invalid = |valid: usize| DecodeError::Invalid {
        encoding,
        likely: Some(likely_encoding(bytes)),
        position: Position::START.after(&bytes[..valid]),
    };
    match encoding {
        Encoding::Utf8 => {
            std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| invalid(error.valid_up_to()))
        }
        Encoding::Ascii if !bytes.is_ascii() => Err(invalid(encoding_rs::Encoding::ascii_valid_up_to(bytes))),
        Encoding::Ascii | Encoding::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes)),
        Encoding::Windows1252 => Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0),
        Encoding::Utf16Le => decode_utf16(bytes, encoding, u16::from_le_bytes).map(Cow::Owned),
        Encoding::Utf16Be => decode_utf16(bytes, encoding, u16::from_be_bytes).map(Cow::Owned),
    }
}

fn unmarked_encoding(bytes: &[u8], named: Option<Encoding>) -> Result<Encoding, DecodeError> {
    let header = &bytes[..bytes.len().min(HEADER_LENGTH)];
    if let Some(encoding) = declared_encoding(header)?.or(named) {
        return Ok(encoding);
    }
    // UTF-16 of mostly ASCII text is valid UTF-8 too, with every other byte zero.
    let zeros = |parity: usize| {
        let bytes = header.iter().skip(parity).step_by(2);
        bytes.filter(|&&byte| byte == 0).count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) <= header.len() / 8 {
        return Ok(Encoding::Utf8);
    }
    Err(DecodeError::Invalid {
        encoding: Encoding::Utf8,
        likely: Some(if odd > even { Encoding::Utf16Le } else { Encoding::Utf16Be }),
        position: Position::START,
    })
}

/// Parses the header, so that a directive inside a comment or a quoted atom does not count.
fn declared_encoding(header: &[u8]) -> Result<Option<Encoding>, DecodeError> {
    if memchr::memmem::find(header, b"encoding(").is_none() {
        return Ok(None);
    }
    let text = String::from_utf8_lossy(header);
    let (operators, options) = (Operators::standard(), ReadOptions::default());
    let mut reader = Reader::new(&text);
    let clauses = std::iter::from_fn(|| reader.read(&operators, &options).transpose());
    for clause in clauses.flatten() {
        if let Node::Compound(":-", &[goal]) = clause.node(clause.root())
            && let Node::Compound("encoding", &[name]) = clause.node(goal)
            && let Node::Atom(name) = clause.node(name)
        {
            return match Encoding::from_name(name) {
                // The directive was legible byte by byte, so the file is not UTF-16 any more.
                Some(Encoding::Utf16Le | Encoding::Utf16Be) => Ok(None),
                Some(encoding) => Ok(Some(encoding)),
                None if matches!(name, "text" | "default") => Ok(None),
                None => Err(DecodeError::UnknownEncoding {
                    name: name.into(),
                    position: Position::START.after(&text.as_bytes()[..clause.span().start]),
                }),
            };
        }
    }
    Ok(None)
}

fn likely_encoding(bytes: &[u8]) -> Encoding {
    if std::str::from_utf8(bytes).is_ok() {
        Encoding::Utf8
    } else if bytes.iter().any(|byte| (0x80..0xA0).contains(byte)) {
        // Control codes in Latin-1, but quotes, dashes and the euro sign on Windows.
        Encoding::Windows1252
    } else {
        Encoding::Latin1
    }
}

fn decode_utf16(bytes: &[u8], encoding: Encoding, unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let complete = char::decode_utf16(pairs.iter().copied().map(unit))
        .try_for_each(|character| character.map(|character| text.push(character)))
        .is_ok();
    if complete && odd_byte.is_empty() {
        return Ok(text);
    }
    Err(DecodeError::Invalid { encoding, likely: None, position: Position::START.after(text.as_bytes()) })
}
