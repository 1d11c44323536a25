//! What MPE's fixed-length records leave in a text file: padding, sequence numbers, or no line ends at all.

use crate::error::*;
use crate::text::count_characters;

const DIGITS: usize = 8;
/// EDIT/3000's usual record: 72 columns of text, then the number.
const USUAL_WIDTH: usize = 80;
const USUAL_TEXT: usize = USUAL_WIDTH - DIGITS;

fn is_padding(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0)
}

pub(super) fn without_padding(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1)]
}

type Number = [u8; DIGITS];

fn is_number(digits: &Number) -> bool {
    digits.iter().all(u8::is_ascii_digit)
}

fn split_number(line: &[u8]) -> Option<(&[u8], &Number)> {
    without_padding(line).split_last_chunk().filter(|(_, digits)| is_number(digits))
}

/// The text of a record from a numbered file.
fn without_number(record: &[u8]) -> &[u8] {
    split_number(record).map_or(record, |(text, _)| without_padding(text))
}

/// Whether one line alone shows a sequence number, as `ECHO 20240101` and `SETVAR n 00000001` do not.
fn is_plainly_numbered(line: &[u8]) -> bool {
    split_number(line).is_some_and(|(text, number)| {
        let padding = &text[without_padding(text).len()..];
        let set_apart = padding.len() >= DIGITS || padding.ends_with(b"\t\t");
        let usual = count_characters(text) == USUAL_TEXT;
        if number[0] == b'0' { set_apart || usual } else { set_apart && usual }
    })
}

/// Judges, a record at a time, whether a file has sequence numbers in its last 8 columns.
#[derive(Default)]
pub(crate) struct Numbering {
    last: Option<(Number, usize)>,
    broken: bool,
    ragged: bool,
    convincing: bool,
}

impl Numbering {
    /// Takes the next record. False once the file cannot be numbered: every record but a blank one
    /// must end in a number higher than the one before.
    pub(crate) fn admits(&mut self, record: &[u8]) -> bool {
        match split_number(record) {
            Some((text, number)) if self.last.is_none_or(|(last, _)| last < *number) => {
                let width = count_characters(text) + DIGITS;
                self.ragged |= self.last.is_some_and(|(_, before)| before != width);
                let aligned = self.last.is_some() && !self.ragged && width >= USUAL_TEXT;
                self.convincing |= aligned || is_plainly_numbered(record);
                self.last = Some((*number, width));
            }
            _ => self.broken |= !without_padding(record).is_empty(),
        }
        !self.broken
    }

    /// The verdict on the records so far. Short lines that only happen to end in rising digits do not count.
    pub(crate) fn is_numbered(&self) -> bool {
        self.convincing && !self.broken
    }
}

/// Where the lines of a file have their sequence numbers.
#[derive(Clone, Copy)]
pub(super) enum NumberPlace {
    Nowhere,
    /// As in a file of variable-length records.
    Start,
    End,
}

impl NumberPlace {
    /// The best that can be told from the first line of a stream.
    pub(super) fn shown_by(line: &[u8]) -> Self {
        match leading_number(line) {
            _ if is_plainly_numbered(line) => Self::End,
            Some([b'0', ..]) => Self::Start,
            _ => Self::Nowhere,
        }
    }

    pub(super) fn margin(self) -> usize {
        if matches!(self, Self::Start) { DIGITS } else { 0 }
    }

    pub(super) fn remove(self, line: &[u8]) -> &[u8] {
        match self {
            Self::Start => leading_number(line).map_or(line, |_| &line[DIGITS..]),
            Self::End if !is_interpreter_line(line) => without_number(line),
            _ => line,
        }
    }
}

/// A `#!` line was added after the file left the HP 3000, so it has no number.
pub(super) fn is_interpreter_line(line: &[u8]) -> bool {
    line.starts_with(b"#!/")
}

fn leading_number(line: &[u8]) -> Option<&Number> {
    line.first_chunk().filter(|digits| is_number(digits))
}

/// Finds the sequence numbers of a script, and warns of a script that has them on some lines only.
pub(super) fn find_numbers<'a, Lines>(lines: impl Fn() -> Lines) -> (NumberPlace, Option<Error>)
where
    Lines: Iterator<Item = &'a [u8]>,
{
    let filled = || lines().zip(1_usize..).filter(|(line, _)| !line.is_empty() && !is_interpreter_line(line));
    let mut numbering = Numbering::default();
    let odd_one = filled().find(|(line, _)| !numbering.admits(line));
    if numbering.is_numbered() {
        return (NumberPlace::End, None);
    }
    let mut last = None;
    if filled().map(|(line, _)| leading_number(line)).all(|next| std::mem::replace(&mut last, next) < next) {
        return (NumberPlace::Start, None);
    }
    let starts_numbered = filled().next().is_some_and(|(line, _)| is_plainly_numbered(line));
    let doubt = |(_, number)| PARTLY_NUMBERED.error().with_file_line(number);
    (NumberPlace::Nowhere, if starts_numbered { odd_one.map(doubt) } else { None })
}

/// The record size of a file that holds several fixed-length records and no line end between them.
pub(super) fn unbroken_width(content: &[u8]) -> Option<usize> {
    let content = content.strip_suffix(b"\n").unwrap_or(content);
    let content = content.strip_suffix(b"\r").unwrap_or(content);
    if content.iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
        return None;
    }
    [USUAL_WIDTH, USUAL_TEXT].into_iter().chain(32..=512).find(|&width| holds_records(content, width))
}

fn holds_records(content: &[u8], width: usize) -> bool {
    let is_usual = matches!(width, USUAL_WIDTH | USUAL_TEXT);
    let whole = content.len().is_multiple_of(width) || (is_usual && content.len() > 2 * width);
    if !whole {
        return false;
    }
    let records = || content.chunks_exact(width);
    let is_padded = |record: &[u8]| without_padding(without_number(record)).len() + 2 <= width;
    let padded = records().filter(|record| is_padded(record)).count();
    let filled = records().filter(|record| !without_padding(record).is_empty()).count();
    let starts_afresh = |(before, record): (&[u8], &[u8])| is_padded(before) && !is_padding(record[0]);
    let count = records().len();
    padded * 4 >= count * 3 && filled * 2 > count && records().zip(records().skip(1)).any(starts_afresh)
}
