//! The lines that are being edited, the pointer among them, and what a range comes to there.

use std::collections::BTreeMap;
use std::ops::{Bound, Range as Columns};

use super::line::{Pattern, offset_of};
use super::number::Number;
use super::range::{Line, Position, Range};
use super::settings::Settings;
use crate::error::*;

pub(super) struct WorkFile {
    pub lines: BTreeMap<Number, Vec<u8>>,
    /// Its number need not be a line's: it stands for the first line from there on.
    pub pointer: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub number: Number,
    /// From 0.
    pub column: usize,
}

/// Everything from one place to another, both included. Their numbers need not be those of lines.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub first: Place,
    pub last: Place,
}

impl Place {
    pub(super) fn start_of(number: Number) -> Self {
        Self { number, column: 0 }
    }

    pub(super) fn end_of(number: Number) -> Self {
        Self { number, column: usize::MAX }
    }
}

impl Span {
    pub(super) fn all() -> Self {
        Self { first: Place::start_of(Number::BEFORE_ALL), last: Place::end_of(Number::AFTER_ALL) }
    }

    pub(super) fn numbers(self) -> (Bound<Number>, Bound<Number>) {
        let Self { first, last } = self;
        let end = if first.number <= last.number {
            Bound::Included(last.number)
        } else {
            Bound::Excluded(first.number)
        };
        (Bound::Included(first.number), end)
    }

    pub(super) fn has_whole(self, number: Number) -> bool {
        self.first <= Place::start_of(number) && Place::end_of(number) <= self.last
    }

    /// The offsets in one of its lines that it covers, within the margins.
    pub(super) fn columns(self, number: Number, margins: Columns<usize>) -> Columns<usize> {
        let start = if number == self.first.number { self.first.column } else { 0 };
        let end = if number == self.last.number { self.last.column.saturating_add(1) } else { usize::MAX };
        start.max(margins.start)..end.min(margins.end)
    }
}

impl WorkFile {
    pub(super) fn new(lines: BTreeMap<Number, Vec<u8>>) -> Self {
        Self { lines, pointer: Place::start_of(Number::BEFORE_ALL) }
    }

    pub(super) fn lines_in(&self, span: Span) -> impl Iterator<Item = (Number, &[u8])> {
        self.lines.range(span.numbers()).map(|(number, text)| (*number, text.as_slice()))
    }

    pub(super) fn last_number(&self) -> Option<Number> {
        self.lines.keys().next_back().copied()
    }

    /// The number of the first line from this number on.
    pub(super) fn number_from(&self, number: Number) -> Number {
        self.lines.range(number..).next().map_or(Number::AFTER_ALL, |(number, _)| *number)
    }

    /// Where the pointer is, on a line or else after them all.
    pub(super) fn current(&self) -> Place {
        let number = self.number_from(self.pointer.number);
        if number == self.pointer.number { self.pointer } else { Place::start_of(number) }
    }

    /// Without columns a range means whole lines. A string at its end is looked for after its start.
    pub(super) fn span(&self, range: &Range, settings: &Settings) -> Result<Span> {
        let start = self.locate(&range.start, self.rest(), settings)?;
        let (last, end) = match &range.end {
            None => (&range.start, start),
            Some(last) => {
                let skips = usize::from(matches!(range.start.line, Line::Holding(_)));
                let first = Place { column: start.column.saturating_add(skips), ..start };
                (last, self.locate(last, Span { first, ..Span::all() }, settings)?)
            }
        };
        let span = Span {
            first: if range.start.column.is_some() { start } else { Place::start_of(start.number) },
            last: if last.column.is_some() { end } else { Place::end_of(end.number) },
        };
        // 2/LAST in a file of one line is empty, and no mistake.
        let is_literal = |position: &Position| matches!(position.line, Line::Numbered(_));
        if span.first > span.last && is_literal(&range.start) && is_literal(last) {
            return Err(EDITOR_BACKWARDS.error());
        }
        Ok(span)
    }

    /// Everything from the pointer on.
    pub(super) fn rest(&self) -> Span {
        Span { first: self.current(), ..Span::all() }
    }

    /// The place that a position means. A string is looked for in `searched`.
    pub(super) fn locate(&self, position: &Position, searched: Span, settings: &Settings) -> Result<Place> {
        let mut place = match &position.line {
            Line::Numbered(decimal) => Place::start_of(decimal.value),
            Line::First => Place::start_of(self.number_from(Number::BEFORE_ALL)),
            Line::Last => Place::start_of(self.last_number().unwrap_or(Number::BEFORE_ALL)),
            Line::Pointer => self.current(),
            Line::Holding(text) => self.search(text, searched, settings)?,
        };
        if position.offset != 0 {
            place = Place::start_of(self.counted_from(place.number, position.offset));
        }
        if let Some(column) = position.column {
            let text = self.lines.get(&place.number).map_or(&[][..], Vec::as_slice);
            place.column = offset_of(column, text, place.column, settings);
        }
        Ok(place)
    }

    fn search(&self, text: &[u8], span: Span, settings: &Settings) -> Result<Place> {
        let pattern = Pattern::new(text, settings);
        let found = self.lines_in(span).find_map(|(number, line)| {
            let (line, columns) = (pattern.padded(line), span.columns(number, settings.margins()));
            let found = pattern.finder.find(line.get(columns.start..columns.end.min(line.len()))?)?;
            Some(Place { number, column: columns.start + found })
        });
        found.ok_or_else(|| EDITOR_NOT_FOUND.error())
    }

    fn counted_from(&self, number: Number, offset: isize) -> Number {
        let between = offset.unsigned_abs() - 1;
        if offset > 0 {
            self.lines.range(number.successor()..).nth(between).map_or(Number::AFTER_ALL, |line| *line.0)
        } else {
            self.lines.range(..number).nth_back(between).map_or(Number::BEFORE_ALL, |line| *line.0)
        }
    }
}
