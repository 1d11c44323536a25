//! The commands that give lines new numbers: ADD, COPY, GATHER, and the HOLD that serves ADD.
//! None of them replaces a line, or lets new lines run past one.

use std::collections::BTreeMap;

use super::command::Destination;
use super::line::overwrite;
use super::number::{Number, Series};
use super::range::{Line, Position, Range};
use super::size::size_of_line;
use super::state::Editor;
use super::work_file::Place;
use crate::error::*;

/// The steps that are tried for lines that go after one that exists.
const SMALL_STEPS: [Number; 3] = [Number(100), Number(10), Number(1)];

impl Editor<'_> {
    pub(super) fn add(
        &mut self,
        start: Option<&Position>,
        reads_input: bool,
        adds_hold_file: bool,
    ) -> Outcome {
        let room = if reads_input { 1 } else { self.hold_file.len() };
        let mut series = match start {
            None => self.series_at_end(None),
            Some(start) => match self.number_at(start)? {
                number if self.work.lines.contains_key(&number) => self.series_after(number, None, room),
                number => self.series_from(number, start, None),
            },
        };
        if reads_input {
            series.first = series.nth(self.add_typed_lines(series)?);
        }
        if adds_hold_file { self.insert_text(series, self.hold_file.clone()) } else { Ok(()) }
    }

    /// Gives how many there were.
    fn add_typed_lines(&mut self, series: Series) -> Outcome<usize> {
        let (limit, mut count) = (self.work.number_from(series.first), 0);
        loop {
            let number = series.nth(count);
            // Nobody should type a line that has no place.
            if self.context.is_terminal() && !self.input.is_in_use_file() {
                check_room(number, limit)?;
            }
            let prompt = if self.is_quiet { String::new() } else { number.label() };
            let Some(line) = self.text_line(&prompt)? else { return Ok(count) };
            check_room(number, limit)?;
            if self.put_between_margins(number, &line)? {
                self.warn_of_cuts(&[number]);
            }
            count += 1;
        }
    }

    pub(super) fn hold(&mut self, range: &Range, appends: bool) -> Outcome {
        let span = self.span(range)?;
        self.claim_copy(span)?;
        if !appends {
            self.hold_file.clear();
        }
        for (number, text) in self.work.lines_in(span) {
            let columns = span.columns(number, self.settings.margins());
            self.hold_file
                .push(text.get(columns.start..columns.end.min(text.len())).unwrap_or_default().to_vec());
        }
        self.numbers_in(&[span]).into_iter().try_for_each(|number| self.show(number))
    }

    pub(super) fn copy(&mut self, range: &Range, destination: &Destination) -> Outcome {
        let span = self.span(range)?;
        self.claim_copy(span)?;
        let lines = self.work.lines_in(span).map(|(number, text)| (number, text.to_vec()));
        let lines: BTreeMap<_, _> = lines.collect();
        let series = self.series_for(destination, lines.len())?;
        self.check_room_for(series, lines.len())?;
        self.insert_renumbered(series, lines)
    }

    pub(super) fn gather(&mut self, range: &Range, destination: &Destination) -> Outcome {
        let span = self.span(range)?;
        let series = match destination.start {
            Some(_) => self.series_for(destination, self.work.lines_in(span).count())?,
            None => {
                Series { first: self.settings.from, step: destination.step.unwrap_or(self.settings.delta) }
            }
        };
        let mut lines: BTreeMap<_, _> = self.work.lines.extract_if(span.numbers(), |_, _| true).collect();
        if let Err(error) = self.check_room_for(series, lines.len()) {
            self.work.lines.append(&mut lines);
            return Err(error.into());
        }
        self.insert_renumbered(series, lines)
    }

    /// The numbers for `count` lines. A written number is the first of them; any other position is what they follow.
    pub(super) fn series_for(&self, destination: &Destination, count: usize) -> Result<Series> {
        let Some(start) = &destination.start else { return Ok(self.series_at_end(destination.step)) };
        let number = self.number_at(start)?;
        Ok(match start {
            Position { line: Line::Numbered(_), offset: 0, .. } => {
                self.series_from(number, start, destination.step)
            }
            _ if self.work.lines.contains_key(&number) => self.series_after(number, destination.step, count),
            _ => self.series_from(number, start, destination.step),
        })
    }

    /// Adds lines that come from outside the work file, or none of them if they do not all fit.
    pub(super) fn insert_text(&mut self, series: Series, lines: Vec<Vec<u8>>) -> Outcome {
        self.check_room_for(series, lines.len())?;
        let (count, mut cut) = (lines.len(), Vec::new());
        for (number, line) in series.numbers().zip(lines) {
            cut.extend(self.put_between_margins(number, &line)?.then_some(number));
        }
        self.warn_of_cuts(&cut);
        series.numbers().take(count).try_for_each(|number| self.show(number))
    }

    /// Makes a new line. True if its text had to be cut.
    fn put_between_margins(&mut self, number: Number, text: &[u8]) -> Result<bool> {
        let indented = [&vec![b' '; self.settings.margins().start], text].concat();
        self.claim(size_of_line(&indented))?;
        self.work.pointer = Place::start_of(number);
        self.is_changed = true;
        Ok(overwrite(self.work.lines.entry(number).or_default(), indented, &self.settings))
    }

    /// All the lines are in before any is shown, so that Break loses none.
    fn insert_renumbered(&mut self, series: Series, lines: BTreeMap<Number, Vec<u8>>) -> Outcome {
        let old_numbers: Vec<_> = lines.keys().copied().collect();
        self.work.lines.extend(series.numbers().zip(lines.into_values()));
        self.work.pointer = Place::start_of(series.first);
        self.is_changed = true;
        if self.is_quiet {
            return Ok(());
        }
        let mut moves = old_numbers.into_iter().zip(series.numbers());
        moves
            .try_for_each(|(old, new)| self.context.write_line(format!("{}=> {new}", old.label()).as_bytes()))
    }

    /// A position past the last line means the end.
    fn number_at(&self, position: &Position) -> Result<Number> {
        match self.work.locate(position, self.work.rest(), &self.settings) {
            Ok(Place { number: Number::AFTER_ALL, .. }) => Ok(self.series_at_end(None).first),
            Ok(Place { number: Number::BEFORE_ALL, .. }) if self.work.lines.is_empty() => {
                Ok(self.settings.from)
            }
            Ok(Place { number: Number::BEFORE_ALL, .. }) | Err(_) => Err(EDITOR_NO_LINE.error()),
            Ok(place) => Ok(place.number),
        }
    }

    fn series_at_end(&self, step: Option<Number>) -> Series {
        let step = step.unwrap_or(self.settings.delta);
        Series { first: self.work.last_number().map_or(self.settings.from, |last| last.plus(step)), step }
    }

    /// A number with decimals steps by its last one, and any other by DELTA.
    fn series_from(&self, first: Number, written: &Position, step: Option<Number>) -> Series {
        let unit = if let Line::Numbered(decimal) = written.line { decimal.unit } else { None };
        Series { first, step: step.or(unit).unwrap_or(self.settings.delta) }
    }

    /// By the largest small step that leaves room for `count` lines.
    fn series_after(&self, number: Number, step: Option<Number>, count: usize) -> Series {
        let series = |step| Series { first: number.plus(step), step };
        let limit = self.work.number_from(number.successor());
        let fitting = SMALL_STEPS.into_iter().find(|&step| series(step).nth(count.saturating_sub(1)) < limit);
        series(step.or(fitting).unwrap_or(Number(1)))
    }

    fn check_room_for(&self, series: Series, count: usize) -> Result<()> {
        let Some(last) = count.checked_sub(1) else { return Ok(()) };
        check_room(series.nth(last), self.work.number_from(series.first))
    }
}

/// `limit` is the number of the next line that exists.
fn check_room(number: Number, limit: Number) -> Result<()> {
    if number < limit {
        return Ok(());
    }
    let cure = format!(
        "The new lines must fit before line {limit}. Give a number with more decimals, or GATHER ALL first."
    );
    Err(EDITOR_NO_ROOM.error().advise(cure))
}
