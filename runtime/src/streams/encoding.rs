//! Single characters to bytes and back.

use andiron_frontend::{Encoding, decode};

/// How a stream's characters are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// One byte each, with no meaning given to any.
    Octet,
    Text(Encoding),
}

pub(super) enum Decoded {
    /// A character, and its length in bytes.
    Character(char, usize),
    /// This many bytes are no character.
    Invalid(usize),
    /// More bytes are needed to tell.
    Incomplete,
}

impl Coding {
    pub const UTF8: Coding = Coding::Text(Encoding::Utf8);

    pub fn from_name(name: &str) -> Option<Coding> {
        match name {
            "octet" => Some(Coding::Octet),
            "text" | "default" => Some(Coding::UTF8),
            _ => Encoding::from_name(name).map(Coding::Text),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Coding::Octet => "octet",
            Coding::Text(encoding) => encoding.name(),
        }
    }

    /// Whether each byte below 128 stands for that ASCII character.
    #[inline]
    pub fn extends_ascii(self) -> bool {
        !matches!(self, Coding::Text(Encoding::Utf16Le | Encoding::Utf16Be))
    }

    /// Whether every byte is the character of that code.
    pub fn is_transparent(self) -> bool {
        matches!(self, Coding::Octet | Coding::Text(Encoding::Latin1))
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Decoded {
        let Some(&first) = bytes.first() else { return Decoded::Incomplete };
        match self {
            Coding::Text(Encoding::Utf16Le) => decode_utf16(bytes, u16::from_le_bytes),
            Coding::Text(Encoding::Utf16Be) => decode_utf16(bytes, u16::from_be_bytes),
            _ if first.is_ascii() => Decoded::Character(first.into(), 1),
            Coding::Octet | Coding::Text(Encoding::Latin1) => Decoded::Character(first.into(), 1),
            Coding::Text(Encoding::Ascii) => Decoded::Invalid(1),
            Coding::Text(Encoding::Windows1252) => Decoded::Character(windows_character(first), 1),
            Coding::Text(Encoding::Utf8) => decode_utf8(bytes),
        }
    }

    /// False if the character has no bytes in this coding.
    pub(super) fn encode(self, character: char, bytes: &mut Vec<u8>) -> bool {
        let mut units = [0; 2];
        let units = character.encode_utf16(&mut units).iter().copied();
        match self {
            Coding::Text(Encoding::Utf8) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Coding::Text(Encoding::Utf16Le) => bytes.extend(units.flat_map(u16::to_le_bytes)),
            Coding::Text(Encoding::Utf16Be) => bytes.extend(units.flat_map(u16::to_be_bytes)),
            _ if character.is_ascii() => bytes.push(character as u8),
            Coding::Text(Encoding::Ascii) => return false,
            Coding::Text(Encoding::Windows1252) => {
                let Some(byte) = (0x80..=0xFF).find(|&byte| windows_character(byte) == character) else {
                    return false;
                };
                bytes.push(byte);
            }
            Coding::Octet | Coding::Text(Encoding::Latin1) => {
                let Ok(byte) = u8::try_from(character) else { return false };
                bytes.push(byte);
            }
        }
        true
    }
}

fn windows_character(byte: u8) -> char {
    if byte >= 0xA0 {
        return byte.into();
    }
    let bytes = [byte];
    let text = decode(&bytes, Some(Encoding::Windows1252)).unwrap_or_default();
    text.chars().next().unwrap_or(byte.into())
}

fn decode_utf8(bytes: &[u8]) -> Decoded {
    let length = (bytes[0].leading_ones() as usize).clamp(1, 4).min(bytes.len());
    match std::str::from_utf8(&bytes[..length]).map(|text| text.chars().next()) {
        Ok(Some(character)) => Decoded::Character(character, length),
        Ok(None) => Decoded::Incomplete,
        Err(error) => error.error_len().map_or(Decoded::Incomplete, Decoded::Invalid),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, _) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).next() {
        Some(Ok(character)) => Decoded::Character(character, 2 * character.len_utf16()),
        Some(Err(error)) if pairs.len() > 1 || error.unpaired_surrogate() >= 0xDC00 => Decoded::Invalid(2),
        _ => Decoded::Incomplete,
    }
}
