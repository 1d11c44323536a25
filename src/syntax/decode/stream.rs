//! The same cleaning a line at a time, for input that INPUT and programs share with the CI.
//!
//! Nothing is taken from the source past the end of a line, except one character after the first
//! CR that turns out to stand alone.

use std::io::{self, BufRead};
use std::mem;

use super::encoding::Units;
use super::records::{self, NumberPlace};
use super::{BYTE_ORDER_MARK, Encoding, require_line_ends, trim, without_end_mark};
use crate::error::*;
use crate::limits;

const CR: u16 = b'\r' as u16;
const LF: u16 = b'\n' as u16;

/// The state of one stream. After an I/O error, such as an interrupted read, the next call goes on with the line.
#[derive(Default)]
pub(crate) struct LineReader {
    encoding: Encoding,
    units: Option<Units>,
    /// Bytes taken from the source; the first `scanned` are known to belong to the current line.
    taken: Vec<u8>,
    scanned: usize,
    lines: usize,
    /// A CR alone has ended a line, so the next need not wait to see whether an LF follows.
    lone_cr: bool,
    after_cr: bool,
    numbers: Option<NumberPlace>,
    /// How much of an overlong line has been thrown away.
    skipped: Option<usize>,
    note: Option<Error>,
    /// A line that has been read, and is to be read again.
    given_back: Option<Vec<u8>>,
}

/// A line without its end, the error for one that is too long, or `None` at the end of the input.
pub(crate) type Line = Result<Option<Vec<u8>>>;

impl LineReader {
    pub(crate) fn new(encoding: Encoding) -> Self {
        Self { encoding, ..Self::default() }
    }

    /// The next line as a command, cleaned as a script's line is.
    pub(crate) fn command(&mut self, source: &mut impl BufRead) -> io::Result<Line> {
        Ok(self.line(source, true)?.map(|line| line.map(|line| self.clean(&line))))
    }

    /// The next line as data for INPUT. It keeps its blanks and bytes, unless the commands were numbered.
    pub(crate) fn record(&mut self, source: &mut impl BufRead) -> io::Result<Line> {
        let numbered = matches!(self.numbers, Some(NumberPlace::Start | NumberPlace::End));
        if numbered { self.command(source) } else { self.line(source, false) }
    }

    /// Makes the last line the next one again.
    pub(crate) fn give_back(&mut self, line: Vec<u8>) {
        self.given_back = Some(line);
    }

    /// The warning that names MPECI_ENCODING, once in the life of the stream.
    pub(crate) fn take_note(&mut self) -> Option<Error> {
        self.note.take()
    }

    fn clean(&mut self, line: &[u8]) -> Vec<u8> {
        let line = trim(without_end_mark(line));
        if self.numbers.is_none() && !line.is_empty() && !records::is_interpreter_line(line) {
            self.numbers = Some(NumberPlace::shown_by(line));
        }
        let text = self.numbers.map_or(line, |place| place.remove(line));
        let decoded = self.encoding.apply(text.to_vec(), self.lines);
        if decoded.note.is_some() {
            (self.note, self.encoding) = (decoded.note, Encoding::Bytes);
        }
        decoded.text
    }

    fn line(&mut self, source: &mut impl BufRead, is_command: bool) -> io::Result<Line> {
        if let Some(line) = self.given_back.take() {
            return Ok(Ok(Some(line)));
        }
        let units = self.units(source)?;
        loop {
            // An overlong line is skipped, so that its tail does not run; an endless one ends the input.
            if self.skipped.is_some_and(|skipped| skipped > limits::SCRIPT) {
                return Ok(Ok(None));
            }
            let end = self.scan(source, units, is_command)?;
            let length = mem::take(&mut self.scanned);
            let rest = self.taken.split_off(length + end.unwrap_or(0));
            let mut line = mem::replace(&mut self.taken, rest);
            line.truncate(length);
            let skipped = self.skipped.take();
            self.skipped = end.is_none().then(|| skipped.unwrap_or(0) + length);
            match (skipped, end) {
                (Some(_), _) => {}
                (None, None) => return Ok(Err(LINE_TOO_LONG.error())),
                (None, Some(0)) if line.is_empty() => return Ok(Ok(None)),
                (None, Some(0)) if is_command && self.lines == 0 => {
                    let whole = self.narrow(line, units);
                    return Ok(require_line_ends(&whole).map(|()| Some(whole)));
                }
                (None, Some(_)) => return Ok(Ok(Some(self.narrow(line, units)))),
            }
        }
    }

    fn narrow(&mut self, line: Vec<u8>, units: Units) -> Vec<u8> {
        let mut line = if units == Units::Bytes { line } else { units.narrow_lossy(&line) };
        self.lines += 1;
        if self.lines == 1 && line.starts_with(BYTE_ORDER_MARK) {
            line.drain(..BYTE_ORDER_MARK.len());
        }
        line
    }

    /// Moves `scanned` to the end of the line and gives the size of the line end: 0 at the end of the
    /// input, and `None` if the line is too long.
    fn scan(
        &mut self,
        source: &mut impl BufRead,
        units: Units,
        is_command: bool,
    ) -> io::Result<Option<usize>> {
        let width = units.width();
        while self.scanned <= limits::STRING * width {
            let unit = self.peek(source, units, self.scanned)?;
            let after_cr = mem::take(&mut self.after_cr);
            match unit {
                None => return Ok(Some(0)),
                Some(LF) if after_cr => drop(self.taken.drain(..width)),
                Some(LF) => return Ok(Some(width)),
                Some(CR) if self.lone_cr => {
                    self.after_cr = true;
                    return Ok(Some(width));
                }
                Some(CR) if self.peek(source, units, self.scanned + width)? == Some(LF) => {
                    return Ok(Some(2 * width));
                }
                Some(CR) if is_command => self.lone_cr = true,
                Some(_) => self.scanned += width,
            }
        }
        Ok(None)
    }

    fn units(&mut self, source: &mut impl BufRead) -> io::Result<Units> {
        if let Some(units) = self.units {
            return Ok(units);
        }
        while self.taken.len() < 4 && !self.taken.ends_with(b"\n") && self.take_byte(source)? {}
        Ok(*self.units.insert(Units::of(&self.taken).unwrap_or(Units::Bytes)))
    }

    fn peek(&mut self, source: &mut impl BufRead, units: Units, at: usize) -> io::Result<Option<u16>> {
        while self.taken.len() < at + units.width() && self.take_byte(source)? {}
        Ok(self.taken.get(at..).and_then(|bytes| units.first(bytes)))
    }

    fn take_byte(&mut self, source: &mut impl BufRead) -> io::Result<bool> {
        let Some(&byte) = source.fill_buf()?.first() else { return Ok(false) };
        source.consume(1);
        self.taken.push(byte);
        Ok(true)
    }
}
