//! Character sets: UTF-16, which a file shows by itself, and the 8-bit sets, which the user must name.

use std::borrow::Cow;

use bstr::ByteSlice;

use super::{CTRL_Z, Decoded};
use crate::error::*;
use crate::text::lossy;

/// What to make of a script that is not UTF-8: the value of `MPECI_ENCODING`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Encoding {
    #[default]
    Unstated,
    Bytes,
    Roman8,
    Windows1252,
}

/// HP Roman-8 from 0xA0 to 0xFE. The other bytes keep their values.
const ROMAN8: &str =
    "\u{a0}ÀÂÈÊËÎÏ´ˋˆ¨˜ÙÛ₤¯Ýý°ÇçÑñ¡¿¤£¥§ƒ¢âêôûáéóúàèòùäëöüÅîØÆåíøæÄìÖÜÉïßÔÁÃãÐðÍÌÓÒÕõŠšÚŸÿÞþ·µ¶¾—¼½ªº«■»±";

impl Encoding {
    pub(crate) fn named(name: &[u8]) -> Result<Self> {
        match name.trim().to_ascii_lowercase().replace("-", "").replace("_", "").as_slice() {
            b"" | b"utf8" => Ok(Self::Unstated),
            b"bytes" => Ok(Self::Bytes),
            b"hproman8" | b"roman8" => Ok(Self::Roman8),
            b"windows1252" | b"cp1252" => Ok(Self::Windows1252),
            _ => Err(UNKNOWN_ENCODING.with(lossy(name))),
        }
    }

    /// Valid UTF-8 is never converted: a site's old scripts live beside new ones, and beside those they write.
    pub(super) fn apply(self, text: Vec<u8>, first_line: usize) -> Decoded {
        let Err(invalid) = str::from_utf8(&text) else { return Decoded { text, ..Decoded::default() } };
        let line = first_line + text[..invalid.valid_up_to()].find_iter("\n").count();
        let note = (self == Self::Unstated).then(|| UNSTATED_ENCODING.error().with_file_line(line));
        let text = match self {
            Self::Unstated | Self::Bytes => text,
            Self::Roman8 => from_roman8(&text).into(),
            Self::Windows1252 => {
                encoding_rs::WINDOWS_1252.decode_without_bom_handling(&text).0.into_owned().into()
            }
        };
        Decoded { text, note, margin: 0 }
    }
}

fn from_roman8(text: &[u8]) -> String {
    let table: Vec<char> = (0..0xa0).map(char::from).chain(ROMAN8.chars()).chain(['\u{ff}']).collect();
    text.iter().map(|&byte| table[usize::from(byte)]).collect()
}

/// The code units that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Units {
    Bytes,
    Utf16Little,
    Utf16Big,
}

impl Units {
    /// Judges by the first four bytes: a byte-order mark, or two ASCII characters with their zero halves.
    pub(super) fn of(head: &[u8]) -> Result<Self> {
        match head {
            [0xff, 0xfe, 0, 0, 1..0x80, 0, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(UTF32.error()),
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Ok(Self::Utf16Little),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Ok(Self::Utf16Big),
            _ => Ok(Self::Bytes),
        }
    }

    pub(super) fn width(self) -> usize {
        if self == Self::Bytes { 1 } else { 2 }
    }

    /// The unit that `bytes` starts with.
    pub(super) fn first(self, bytes: &[u8]) -> Option<u16> {
        match self {
            Self::Bytes => bytes.first().copied().map(u16::from),
            Self::Utf16Little => bytes.first_chunk().copied().map(u16::from_le_bytes),
            Self::Utf16Big => bytes.first_chunk().copied().map(u16::from_be_bytes),
        }
    }

    /// Turns UTF-16 into UTF-8.
    pub(super) fn narrow(self, bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
        if self == Self::Bytes {
            return Ok(Cow::Borrowed(bytes));
        }
        let damaged = |before: &str| DAMAGED_UTF16.error().with_file_line(1 + before.matches('\n').count());
        let mut text = String::with_capacity(bytes.len() / 2);
        for character in self.characters(bytes) {
            text.push(character.ok_or_else(|| damaged(&text))?);
        }
        match bytes.as_chunks::<2>().1 {
            // Tools that know nothing of UTF-16 add these as single bytes.
            [] | [CTRL_Z | b'\n' | 0] => Ok(Cow::Owned(text.into())),
            _ => Err(damaged(&text)),
        }
    }

    pub(super) fn narrow_lossy(self, utf16: &[u8]) -> Vec<u8> {
        self.characters(utf16)
            .map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect::<String>()
            .into()
    }

    fn characters(self, utf16: &[u8]) -> impl Iterator<Item = Option<char>> {
        char::decode_utf16(utf16.chunks(2).filter_map(move |pair| self.first(pair))).map(|found| found.ok())
    }
}
