//! FCOPY's dumps: records as characters and as 16-bit words.

use std::fmt::Write;

use crate::commands::prelude::*;

/// The bytes on one line, which then fits in 80 columns.
const WITH_WORDS: usize = 16;
const CHARACTERS_ALONE: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Base {
    Hex,
    Octal,
}

pub(super) struct Dump {
    base: Option<Base>,
    shows_characters: bool,
    /// Characters that do not print are shown as dots.
    masks: bool,
    shows_numbers: bool,
    pub title: Option<Vec<u8>>,
}

impl Dump {
    /// None if the command asks for no dump.
    pub(super) fn asked_for(args: &Args) -> Option<Self> {
        let base = args.chosen("BASE").map(|word| if word == "HEX" { Base::Hex } else { Base::Octal });
        let dump = Self {
            base,
            shows_characters: args.chosen("TEXT").is_some(),
            masks: args.has("CHAR"),
            shows_numbers: !args.has("NORECNUM"),
            title: args.get("TITLE").map(|title| title.text().into_owned()),
        };
        (base.is_some() || dump.shows_characters).then_some(dump)
    }

    /// Each line of data starts with its offset in words.
    pub(super) fn lines(&self, number: u64, record: &[u8]) -> Vec<Vec<u8>> {
        let mut lines = Vec::new();
        if self.shows_numbers {
            lines.push(format!("RECORD {number} (%{number:o}, #{number:X})").into_bytes());
        }
        let width = if self.base.is_some() { WITH_WORDS } else { CHARACTERS_ALONE };
        for (offset, bytes) in (0..).step_by(width / 2).zip(record.chunks(width)) {
            let mut line = match self.base {
                _ if !self.shows_numbers => String::new(),
                Some(Base::Hex) => format!("{offset:05X}: "),
                _ => format!("{offset:05o}: "),
            };
            if let Some(base) = self.base {
                base.write_words(&mut line, bytes);
            }
            let mut line = line.into_bytes();
            if self.shows_characters {
                let is_masked = |byte| self.masks && !matches!(byte, b' '..=b'~');
                line.extend(bytes.iter().map(|&byte| if is_masked(byte) { b'.' } else { byte }));
            }
            lines.push(line.trim_ascii_end().to_vec());
        }
        if self.shows_numbers {
            lines.push(Vec::new());
        }
        lines
    }
}

impl Base {
    /// Fills the line's columns even if the bytes do not. An odd byte is shown alone.
    fn write_words(self, line: &mut String, bytes: &[u8]) {
        let (digits, mut words) = (if self == Self::Hex { 4 } else { 6 }, bytes.chunks(2));
        for _ in 0..WITH_WORDS / 2 {
            let word = words.next().unwrap_or_default();
            let value = word.iter().fold(0, |value, &byte| value << 8 | u16::from(byte));
            let text = match (self, word.len() * digits / 2) {
                (_, 0) => String::new(),
                (Self::Hex, width) => format!("{value:0width$X}"),
                (Self::Octal, width) => format!("{value:0width$o}"),
            };
            let _ = write!(line, "{text:digits$} ");
        }
    }
}
