//! How lines and their numbers lie in the records of a file.

use std::borrow::Cow;

use super::line::without_padding;
use super::number::Number;
use super::scanner::digits_value;
use super::settings::{Settings, USUAL_LENGTH};
use crate::error::*;
use crate::files::{Attributes, Format, Shape};
use crate::syntax::decode::Numbering;

const COBOL_CODE: i32 = 1052;

/// Where a record has the digits of its line's number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Digits {
    Rear,
    Front,
    /// Six in front.
    Cobol,
}

/// A file that has been read.
pub(super) struct Content {
    pub lines: Vec<Vec<u8>>,
    /// Where its numbers were, and the number of each line.
    pub numbering: Option<(Digits, Vec<Number>)>,
    /// The columns of text in a record, if the file has a record size.
    pub length: Option<usize>,
    pub is_fixed: bool,
    pub is_cobol: bool,
}

/// How KEEP makes a record of a line.
pub(super) struct Layout {
    settings: Settings,
    digits: Option<Digits>,
}

impl Digits {
    fn count(self) -> usize {
        if self == Self::Cobol { 6 } else { 8 }
    }

    /// The number of each record, if all have one here and they rise.
    fn numbers(self, records: &[Vec<u8>]) -> Option<Vec<Number>> {
        let number = |record: &Vec<u8>| {
            let start = if self == Self::Rear { record.len().checked_sub(self.count())? } else { 0 };
            digits_value(record.get(start..start + self.count())?).map(Number)
        };
        let numbers: Vec<_> = records.iter().map(number).collect::<Option<_>>()?;
        numbers.is_sorted_by(|a, b| a < b).then_some(numbers)
    }

    fn remove_from(self, record: &mut Vec<u8>) {
        if self == Self::Rear {
            record.truncate(record.len() - self.count());
        } else {
            record.drain(..self.count());
        }
    }
}

impl Content {
    /// `settings` say where else to look for numbers, unless the file is to be taken as unnumbered.
    pub(super) fn new(
        attributes: &Attributes,
        mut lines: Vec<Vec<u8>>,
        settings: Option<&Settings>,
    ) -> Result<Self> {
        if !attributes.ascii && lines.iter().any(|line| line.contains(&b'\n')) {
            return Err(EDITOR_NOT_TEXT.error());
        }
        let (mut length, mut is_fixed) = (attributes.longest_record(), attributes.format == Format::Fixed);
        let numbering = settings.and_then(|settings| find_numbers(attributes, &lines, settings));
        let digits = numbering.as_ref().map(|(digits, _)| *digits);
        if digits == Some(Digits::Rear) && !is_fixed {
            // It is a fixed file that came here as text.
            (length, is_fixed) = (lines.first().map(Vec::len), true);
        }
        for line in &mut lines {
            if let Some(digits) = digits {
                digits.remove_from(line);
            }
            if is_fixed {
                let is_padding = |byte: u8| byte == b' ' || (byte == 0 && !attributes.ascii);
                line.truncate(line.iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1));
            }
        }
        let length = length.map(|size| size.saturating_sub(digits.map_or(0, Digits::count)).max(1));
        let is_cobol = attributes.code == COBOL_CODE || digits == Some(Digits::Cobol);
        Ok(Self { lines, numbering, length, is_fixed, is_cobol })
    }
}

/// In a file with no fixed size, digits must look like sequence numbers: dates and amounts rise too.
fn find_numbers(
    attributes: &Attributes,
    records: &[Vec<u8>],
    settings: &Settings,
) -> Option<(Digits, Vec<Number>)> {
    let Some(first) = records.first() else {
        return (attributes.format == Format::Fixed && attributes.record_size > 8)
            .then(|| (Digits::Rear, Vec::new()));
    };
    let is_fixed = attributes.format == Format::Fixed;
    let is_labelled = attributes.longest_record().is_some();
    let looks_fixed = || {
        let mut numbering = Numbering::default();
        records.iter().all(|record| record.len() == first.len() && numbering.admits(record))
            && numbering.is_numbered()
    };
    let is_possible = |digits: &Digits| match digits {
        Digits::Cobol => attributes.code == COBOL_CODE || (settings.is_cobol && (is_fixed || !is_labelled)),
        Digits::Rear => is_fixed || looks_fixed(),
        Digits::Front => settings.numbers_in_front || (!is_fixed && first.starts_with(b"0")),
    };
    let places = [Digits::Cobol, Digits::Rear, Digits::Front].into_iter();
    places.filter(is_possible).find_map(|digits| Some((digits, digits.numbers(records)?)))
}

impl Layout {
    /// `longest` sizes the records of lines that had no length of their own and are to be fixed.
    pub(super) fn new(mut settings: Settings, is_numbered: bool, longest: usize) -> Self {
        if settings.is_fixed {
            settings.length.get_or_insert(longest.max(USUAL_LENGTH));
        }
        let digits = match settings {
            _ if !is_numbered => None,
            Settings { is_cobol: true, .. } => Some(Digits::Cobol),
            Settings { is_fixed: true, numbers_in_front: false, .. } => Some(Digits::Rear),
            _ => Some(Digits::Front),
        };
        Self { settings, digits }
    }

    /// The limit on records is listed, as HP's editor sets it, but not enforced.
    pub(super) fn attributes(&self, records: usize) -> Attributes {
        let code = if self.settings.is_cobol { COBOL_CODE } else { 0 };
        let Some(length) = self.settings.length else { return Attributes { code, ..Attributes::PLAIN } };
        let shape = Shape {
            record_size: Some((length + self.digits.map_or(0, Digits::count)) as u32),
            format: Some(if self.settings.is_fixed { Format::Fixed } else { Format::Variable }),
            ascii: Some(true),
            ..Shape::default()
        };
        Attributes {
            code,
            limit: records.clamp(1, i32::MAX as usize) as u32,
            ..shape.over(Attributes::BUILT)
        }
    }

    /// Fails if the digits cannot hold the number.
    pub(super) fn check(&self, highest: Number) -> Result<()> {
        match self.digits.map(|digits| Number(10_i64.pow(digits.count() as u32) - 1)) {
            Some(limit) if highest > limit => Err(EDITOR_NUMBER_TOO_HIGH.with(highest).with(limit)),
            _ => Ok(()),
        }
    }

    pub(super) fn record<'a>(&self, number: Number, line: &'a [u8]) -> Cow<'a, [u8]> {
        let visible = self.settings.visible(line);
        // A host file's blanks are its own, and no padding.
        let text = if self.settings.length.is_some() { without_padding(visible) } else { visible };
        match self.digits {
            None => Cow::Borrowed(text),
            Some(Digits::Rear) => {
                let mut record = text.to_vec();
                record.resize(self.settings.length.unwrap_or(text.len()), b' ');
                record.extend(format!("{:08}", number.0).bytes());
                record.into()
            }
            Some(digits) => [format!("{:01$}", number.0, digits.count()).as_bytes(), text].concat().into(),
        }
    }
}
