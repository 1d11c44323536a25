//! The options of SET, and what VERIFY says of them.

use std::ops::Range;

use super::number::{Number, Series};
use super::range::LONGEST_LINE;
use super::scanner::Scanner;
use crate::error::*;
use crate::limits;
use crate::text::nearest;

pub(super) const USUAL_LENGTH: usize = 72;

/// An abbreviation means the first that it fits.
const NAMES: [&str; 24] = [
    "FROM",
    "DELTA",
    "LEFT",
    "RIGHT",
    "LENGTH",
    "FIXED",
    "VARIABLE",
    "DISPLAY",
    "QUIET",
    "LONG",
    "SHORT",
    "TIMES",
    "POLL",
    "BATCH",
    "REAR",
    "FRONT",
    "FORMAT",
    "SIZE",
    "DEPTH",
    "LINES",
    "TABS",
    "NOTABS",
    "TABCHAR",
    "NOTABCHAR",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub from: Number,
    pub delta: Number,
    /// The columns in a line. None for a host file, whose lines have any length.
    pub length: Option<usize>,
    /// The first column that commands see, from 1.
    pub left: usize,
    /// The last such column, if there is one.
    pub right: Option<usize>,
    pub is_fixed: bool,
    pub is_quiet: bool,
    pub is_short: bool,
    pub is_batch: bool,
    pub numbers_in_front: bool,
    pub is_cobol: bool,
    pub most_passes: usize,
}

/// One option of a SET command.
#[derive(Clone, Copy, Debug)]
pub(super) enum Setting {
    From(Number),
    Delta(Number),
    Length(usize),
    Left(usize),
    Right(usize),
    Fixed(bool),
    Quiet(bool),
    Short(bool),
    Batch(bool),
    Front(bool),
    Cobol(bool),
    Times(usize),
    /// It sizes HP's work file, or concerns HP's terminals and printers.
    Ignored,
}

impl Settings {
    pub(super) const DEFAULT: Self = Self {
        from: Number::ONE,
        delta: Number::ONE,
        length: Some(USUAL_LENGTH),
        left: 1,
        right: Some(USUAL_LENGTH),
        is_fixed: true,
        is_quiet: false,
        is_short: false,
        is_batch: false,
        numbers_in_front: false,
        is_cobol: false,
        most_passes: 50,
    };

    /// The offsets in a line that commands see.
    pub(super) fn margins(&self) -> Range<usize> {
        self.left - 1..self.right.unwrap_or(limits::STRING)
    }

    pub(super) fn series(&self) -> Series {
        Series { first: self.from, step: self.delta }
    }

    /// The part of a line between the margins.
    pub(super) fn visible<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let margins = self.margins();
        text.get(margins.start..margins.end.min(text.len())).unwrap_or_default()
    }

    /// The result of one SET. If it gives only one of LENGTH and RIGHT, the other follows as far as it must.
    pub(super) fn with(&self, options: &[Setting]) -> Result<Self> {
        let (mut new, mut length, mut right) = (*self, None, None);
        for option in options {
            match *option {
                Setting::From(number) => new.from = number,
                Setting::Delta(step) => new.delta = step,
                Setting::Length(columns) => length = Some(columns),
                Setting::Left(column) => new.left = column,
                Setting::Right(column) => right = Some(column),
                Setting::Fixed(is_on) => new.is_fixed = is_on,
                Setting::Quiet(is_on) => new.is_quiet = is_on,
                Setting::Short(is_on) => new.is_short = is_on,
                Setting::Batch(is_on) => new.is_batch = is_on,
                Setting::Front(is_on) => new.numbers_in_front = is_on,
                Setting::Cobol(is_on) => new.is_cobol = is_on,
                Setting::Times(passes) => new.most_passes = passes,
                Setting::Ignored => {}
            }
        }
        (new.length, new.right) = match (length, right) {
            (None, None) => (self.length, self.right),
            (None, Some(column)) => (self.length.map(|length| length.max(column)), right),
            (Some(_), None) if self.right == self.length => (length, length),
            (Some(_), None) => (length, self.right.min(length)),
            (Some(_), Some(_)) => (length, right),
        };
        let is_in_order = [Some(new.left), new.right, new.length].into_iter().flatten().is_sorted();
        if is_in_order { Ok(new) } else { Err(EDITOR_MARGINS.error()) }
    }

    /// The rows of VERIFY, each with the names of the options that it reports.
    pub(super) fn rows(&self) -> Vec<([&'static str; 2], String)> {
        let value = |name, value: String| ([name; 2], format!("{name} = {value}"));
        let columns = |count: Option<usize>| count.map_or_else(|| "NONE".into(), |count| count.to_string());
        let pair = |names: [&'static str; 2], is_second: bool| {
            let [chosen, other] = if is_second { [names[1], names[0]] } else { names };
            (names, format!("{chosen} = TRUE (I.E. {other} = FALSE)"))
        };
        vec![
            pair(["POLL", "BATCH"], self.is_batch),
            pair(["REAR", "FRONT"], self.numbers_in_front),
            value("DELTA", self.delta.to_string()),
            value("FROM", self.from.to_string()),
            value("LEFT", self.left.to_string()),
            pair(["VARIABLE", "FIXED"], self.is_fixed),
            value("RIGHT", columns(self.right)),
            value("LENGTH", columns(self.length)),
            pair(["LONG", "SHORT"], self.is_short),
            (["TIMES"; 2], format!("TIME = {}", self.most_passes)),
            pair(["DISPLAY", "QUIET"], self.is_quiet),
            value("FORMAT", if self.is_cobol { "COBOL" } else { "DEFAULT" }.into()),
        ]
    }
}

impl Setting {
    pub(super) fn parse(scanner: &mut Scanner) -> Result<Self> {
        Ok(match option_name(scanner, &[])? {
            "FROM" => Self::From(assigned(scanner)?.decimal()?.value),
            "DELTA" => Self::Delta(assigned(scanner)?.step()?),
            "LENGTH" => Self::Length(column(assigned(scanner)?)?),
            "LEFT" => Self::Left(column(assigned(scanner)?)?),
            "RIGHT" => Self::Right(column(assigned(scanner)?)?),
            "TIMES" => Self::Times(assigned(scanner)?.integer()?),
            "FORMAT" => Self::Cobol(is_cobol(assigned(scanner)?)?),
            name @ ("FIXED" | "VARIABLE") => Self::Fixed(name == "FIXED"),
            name @ ("QUIET" | "DISPLAY") => Self::Quiet(name == "QUIET"),
            name @ ("SHORT" | "LONG") => Self::Short(name == "SHORT"),
            name @ ("BATCH" | "POLL") => Self::Batch(name == "BATCH"),
            name @ ("FRONT" | "REAR") => Self::Front(name == "FRONT"),
            _ => skip_value(scanner).map(|()| Self::Ignored)?,
        })
    }
}

/// The full name of the option that comes next: one of SET's, or of `others`.
pub(super) fn option_name(scanner: &mut Scanner, others: &[&'static str]) -> Result<&'static str> {
    let (start, word) = (scanner.offset(), scanner.word());
    let names = || NAMES.iter().chain(others).copied();
    let name = names().find(|name| !word.is_empty() && name.starts_with(&word));
    name.ok_or_else(|| EDITOR_OPTION.at(start).suggest(nearest(word.as_bytes(), names())))
}

fn assigned<'a, 'b>(scanner: &'a mut Scanner<'b>) -> Result<&'a mut Scanner<'b>> {
    scanner.require(b'=')?;
    Ok(scanner)
}

fn column(scanner: &mut Scanner) -> Result<usize> {
    let failure = scanner.expected("a column from 1 to 32767");
    scanner.integer().ok().filter(|column| (1..=LONGEST_LINE).contains(column)).ok_or(failure)
}

fn is_cobol(scanner: &mut Scanner) -> Result<bool> {
    let failure = scanner.expected("COBOL or DEFAULT");
    match scanner.word().as_str() {
        "COBOL" => Ok(true),
        "DEFAULT" => Ok(false),
        _ => Err(failure),
    }
}

/// `["=" (integer | string | "(" integer {"," integer} ")")]`
fn skip_value(scanner: &mut Scanner) -> Result<()> {
    if !scanner.take(b'=') {
        Ok(())
    } else if scanner.take(b'(') {
        while scanner.take(b',') || scanner.integer().is_ok() {}
        scanner.require(b')')
    } else if scanner.starts_string() {
        scanner.string().map(drop)
    } else {
        scanner.integer().map(drop)
    }
}
