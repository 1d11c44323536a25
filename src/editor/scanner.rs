//! The words, numbers and strings of a command line. Blanks and `<<comments>>` may stand between any two.

use bstr::ByteSlice;

use super::number::Number;
use crate::error::*;
use crate::syntax::scan::{is_blank, skip, skip_blanks};
use crate::text::upper;

/// The special characters that cannot enclose a string.
const PUNCTUATION: &[u8] = b"',;.()/";
/// More than a numbered file has room for, since a large file may be read and kept without numbers.
const MOST_WHOLE_DIGITS: usize = 8;
const MOST_DECIMALS: usize = 3;

#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    /// Never at a blank or a comment.
    at: usize,
}

/// A line number as it was written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decimal {
    pub value: Number,
    /// The worth of its last decimal, if it has any.
    pub unit: Option<Number>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8], start: usize) -> Self {
        let mut scanner = Self { text, at: start };
        scanner.move_to(start);
        scanner
    }

    pub(super) fn offset(&self) -> usize {
        self.at
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    pub(super) fn ends_command(&self) -> bool {
        matches!(self.peek(), None | Some(b';'))
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        EXPECTED.with(what).at(self.at)
    }

    /// Moves past this character, if it is next.
    pub(super) fn take(&mut self, wanted: u8) -> bool {
        let is_next = self.peek() == Some(wanted);
        if is_next {
            self.move_to(self.at + 1);
        }
        is_next
    }

    pub(super) fn require(&mut self, wanted: u8) -> Result<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.expected(&format!("\"{}\"", char::from(wanted)))) }
    }

    /// The letters that come next, in upper case.
    pub(super) fn word(&mut self) -> String {
        upper(self.take_while(|byte| byte.is_ascii_alphabetic()))
    }

    /// Moves past the next word, if it is one of these.
    pub(super) fn keyword(&mut self, words: &[&str]) -> bool {
        self.attempt(|scanner| words.contains(&scanner.word().as_str()))
    }

    /// Moves past a comma and one of these words.
    pub(super) fn option(&mut self, words: &[&str]) -> bool {
        self.attempt(|scanner| scanner.take(b',') && scanner.keyword(words))
    }

    /// Moves past TO, IN or BY, or a comma in its place.
    pub(super) fn preposition(&mut self, word: &str) -> bool {
        self.keyword(&[word]) || self.take(b',')
    }

    /// Goes back to where it was, unless `read` succeeds.
    pub(super) fn attempt(&mut self, read: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.at;
        let has_succeeded = read(self);
        if !has_succeeded {
            self.at = start;
        }
        has_succeeded
    }

    pub(super) fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_while(|_| true)
    }

    pub(super) fn file_name(&mut self) -> Option<Vec<u8>> {
        let name = self.take_while(|byte| !is_blank(byte) && !b",;(".contains(&byte));
        (!name.is_empty()).then(|| name.to_vec())
    }

    pub(super) fn integer(&mut self) -> Result<usize> {
        let failure = self.expected("a whole number");
        digits_value(self.take_while(|byte| byte.is_ascii_digit())).map(|value| value as usize).ok_or(failure)
    }

    pub(super) fn starts_decimal(&self) -> bool {
        matches!(self.peek(), Some(b'0'..=b'9' | b'.'))
    }

    /// `decimal = digits ["." digits] | "." digits`
    pub(super) fn decimal(&mut self) -> Result<Decimal> {
        let failure = self.expected("a line number, with at most three decimals");
        let written = self.take_while(|byte| byte.is_ascii_digit() || byte == b'.');
        let (whole, decimals) = written.split_once_str(".").unwrap_or((written, b""));
        if whole.len() > MOST_WHOLE_DIGITS || decimals.len() > MOST_DECIMALS {
            return Err(failure);
        }
        let unit = 10_i64.pow((MOST_DECIMALS - decimals.len()) as u32);
        let value = digits_value(&[whole, decimals].concat()).ok_or(failure)?;
        Ok(Decimal { value: Number(value * unit), unit: (!decimals.is_empty()).then_some(Number(unit)) })
    }

    /// The distance between two line numbers, which cannot be 0.
    pub(super) fn step(&mut self) -> Result<Number> {
        let failure = self.expected("a step above 0");
        Some(self.decimal()?.value).filter(|step| step.0 > 0).ok_or(failure)
    }

    pub(super) fn starts_string(&self) -> bool {
        self.peek().is_some_and(|byte| byte == b'\'' || is_delimiter(byte))
    }

    /// `string = {"'" code | delimiter text delimiter}`, where a code stands between any two texts.
    pub(super) fn string(&mut self) -> Result<Vec<u8>> {
        if !self.starts_string() {
            return Err(self.expected("a string, such as \"text\""));
        }
        let (mut string, mut at, mut follows_text) = (Vec::new(), self.at, false);
        while let Some(&first) = self.text.get(at) {
            if first == b'\'' {
                let end = skip(self.text, at + 1, |byte| byte.is_ascii_digit());
                string.push(character(&self.text[at + 1..end]).map_err(|error| error.at(at))?);
                at = end;
            } else if is_delimiter(first) && !follows_text {
                let length = self.text[at + 1..].find_byte(first).ok_or_else(|| OPEN_STRING.at(at))?;
                string.extend_from_slice(&self.text[at + 1..][..length]);
                at += length + 2;
            } else {
                break;
            }
            follows_text = first != b'\'';
        }
        self.move_to(at);
        Ok(string)
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let (start, end) = (self.at, skip(self.text, self.at, test));
        self.move_to(end);
        &self.text[start..end]
    }

    fn move_to(&mut self, offset: usize) {
        self.at = skip_blanks(self.text, offset);
        while let Some(comment) = self.text[self.at..].strip_prefix(b"<<") {
            let end = comment.find(">>").map_or(self.text.len(), |length| self.at + length + 4);
            self.at = skip_blanks(self.text, end);
        }
    }
}

fn is_delimiter(byte: u8) -> bool {
    byte.is_ascii_punctuation() && !PUNCTUATION.contains(&byte)
}

/// None unless there are digits alone, and few enough to count with.
pub(super) fn digits_value(digits: &[u8]) -> Option<i64> {
    let is_number = (1..=12).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit);
    is_number.then(|| digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')))
}

fn character(code: &[u8]) -> Result<u8> {
    match digits_value(code).and_then(|code| u8::try_from(code).ok()) {
        Some(b'\n') => Err(EDITOR_LINE_END.error()),
        Some(byte) => Ok(byte),
        None => Err(EXPECTED.with("a character's code from 0 to 255 after the apostrophe")),
    }
}
