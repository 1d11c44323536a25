//! PRINT.

use std::ops::RangeInclusive;

use super::{can_ask, valid_name};
use crate::commands::prelude::*;
use crate::files::{Format, OpenFile};
use crate::interp::tally::{self, Path};
use crate::syntax::decode::Numbering;
use crate::syntax::scan;

const ANY_RECORD: Kind = Kind::Integer(-i32::MAX, i32::MAX);
const SCREEN_LINES: i32 = 23;
const SEQUENCE_DIGITS: usize = 8;
/// The file code of COBOL source, whose sequence numbers are its first 6 columns.
const COBOL_SOURCE: i32 = 1052;
const COBOL_DIGITS: usize = 6;

pub(super) const PRINT: Command = Command::of::<Print>(
    "PRINT",
    &[
        Param::positional("FILE", Kind::File, "The file. Without one, the input up to :EOD."),
        Param::positional(
            "OUT",
            Kind::File,
            "Where to copy it, instead of $STDLIST. A plain name is temporary.",
        )
        .optional_keyword(),
        Param::positional(
            "START",
            ANY_RECORD,
            "The first record, from 1. A negative one counts from the end.",
        ),
        Param::positional("END", ANY_RECORD, "The last record, counted in the same way."),
        Param::positional(
            "PAGE",
            Kind::Integer(0, i32::MAX),
            "Lines between pauses at a terminal; 0 for none.",
        ),
        Param::flag("UNN", "Shows no line numbers, which is the default.").exclusive("NUMBERS"),
        Param::flag("NUM", "Puts its number before each record.").exclusive("NUMBERS"),
        Param::flag("NONUM", "Takes digits at the end of the records for text, not for sequence numbers."),
    ],
    Help {
        summary: "Shows a file, or some of its records",
        operation: "At a terminal it pauses after each 23 lines. Return goes on, N stops, and a number jumps to \
            that record.\n\n\
            A file whose records all end in 8 rising digits is numbered, and is shown without them. Printing a \
            message file removes the records that are shown.",
        example: "ECHO one >WORDS\nECHO two >>WORDS\nECHO three >>WORDS\nPRINT WORDS;START=-1;NUM",
        prints: "3  three",
    },
);

/// How records are turned into lines.
#[derive(Default, PartialEq)]
struct Style {
    shows_numbers: bool,
    numbers: Option<Numbers>,
    is_padded: bool,
    /// Binary data would upset a terminal.
    hides_controls: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    Trailing,
    Cobol,
}

struct Print {
    /// None for `$STDIN`.
    file: Option<OwnedArg>,
    output: Option<OwnedArg>,
    start: Option<Position>,
    end: Option<Position>,
    page: u32,
    shows_numbers: bool,
    keeps_digits: bool,
}

impl Request for Print {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self {
            file: args.owned("FILE"),
            start: Position::parse(args, "START")?,
            end: Position::parse(args, "END")?,
            output: args.parsed("OUT", valid_name)?,
            page: args.integer("PAGE").unwrap_or(SCREEN_LINES).unsigned_abs(),
            shows_numbers: args.has("NUM"),
            keeps_digits: args.has("NONUM"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut input = match &self.file {
            Some(name) => name.read(|name| RecordInput::open(session, name))?,
            None => RecordInput::open(session, b"$STDINX")?,
        };
        let first = self.start.map_or(Ok(1), |start| start.record_in(input.file()))?.max(1);
        let last = self.end.map_or(Ok(u64::MAX), |end| end.record_in(input.file()))?;
        let mut output = RecordOutput::for_list(session, self.output.as_ref())?;
        let last = last.min(input.most_records(session, &output)?);
        let is_watched = output.is_terminal(session) && can_ask(session);
        let mut style = Style { shows_numbers: self.shows_numbers, ..Style::default() };
        if let Some(file) = input.file() {
            style.numbers = if self.keeps_digits { None } else { numbers_in(file)? };
            style.is_padded = file.attributes().format == Format::Fixed;
            style.hides_controls = is_watched && !file.attributes().ascii;
            if file.attributes().cctl && !self.shows_numbers {
                output.expect_carriage_control();
            }
        }
        let page = if is_watched { self.page } else { 0 };
        print(session, &mut input, &style, first..=last, page, &mut output)?;
        output.commit(session, [input]).map(drop)
    }
}

/// START or END: a record number from 1, or a negative one that counts from the end.
#[derive(Clone, Copy)]
struct Position {
    number: i32,
    /// Where it stands in the command.
    offset: usize,
}

impl Position {
    fn parse(args: &Args, param: &str) -> Result<Option<Self>> {
        let offset = args.required(param).offset;
        match args.integer(param) {
            Some(0) => Err(NO_RECORD_ZERO.at(offset)),
            Some(..0) if args.get("FILE").is_none() => Err(UNKNOWN_LENGTH.at(offset)),
            number => Ok(number.map(|number| Self { number, offset })),
        }
    }

    /// The record number from 1. 0 stands for any that lies before the first.
    fn record_in(self, file: Option<&Found>) -> Result<u64> {
        let distance = u64::from(self.number.unsigned_abs());
        match file {
            _ if self.number > 0 => Ok(distance),
            Some(file) => Ok((file.stats()?.records + 1).saturating_sub(distance)),
            None => Err(UNKNOWN_LENGTH.at(self.offset)),
        }
    }
}

/// Reads on only while the file could still be numbered, which for most is one record.
fn numbers_in(file: &Found) -> Result<Option<Numbers>> {
    if !file.attributes().ascii || file.is_queue() {
        return Ok(None);
    }
    if file.attributes().code == COBOL_SOURCE {
        return Ok(Some(Numbers::Cobol));
    }
    let (mut reader, mut numbering) = (file.open_with(Sharing::SameCommand)?, Numbering::default());
    // A fixed record has true last columns, so digits there need no other evidence.
    let mut fill_last_columns = file.attributes().format == Format::Fixed;
    while let Some(record) = reader.next_record()? {
        if !numbering.admits(record) {
            return Ok(None);
        }
        fill_last_columns &= record.len() > SEQUENCE_DIGITS && record.last().is_some_and(u8::is_ascii_digit);
    }
    Ok((fill_last_columns || numbering.is_numbered()).then_some(Numbers::Trailing))
}

fn print(
    session: &mut Session,
    input: &mut RecordInput,
    style: &Style,
    range: RangeInclusive<u64>,
    page: u32,
    output: &mut RecordOutput,
) -> Outcome {
    let total = match input.file() {
        Some(file) if page > 0 => file.stats()?.records,
        _ => 0,
    };
    // `$STDIN` is read to its end, or the lines after the range would be taken for commands.
    let last_read = if input.open_file().is_some() { *range.end() } else { u64::MAX };
    let (mut first, mut number, mut shown, mut line) = (*range.start(), 1, 0, Vec::new());
    let is_plain_copy = page == 0 && *range.end() == u64::MAX && *style == Style::default();
    while number <= last_read {
        if shown == page && number <= total {
            shown = 0;
            let Some(wanted) = pause(session, number, total)? else { break };
            if wanted < number && input.open_file().map_or(Ok(false), |file| file.restart())? {
                number = 1;
            }
            first = wanted;
        }
        let Some(record) = input.next(session)? else { break };
        if (first..=*range.end()).contains(&number) {
            style.compose(&mut line, record, number);
            output.write_text(session, &line)?;
            shown = shown.wrapping_add(1);
        }
        input.delivered_to(session, output)?;
        // From here on the numbers of the records do not matter.
        if is_plain_copy
            && number >= first
            && let Some(lines @ [_, ..]) = input.open_file().map(OpenFile::next_lines)
        {
            tally::note(Path::Lines);
            output.write_text(session, lines)?;
        }
        number += 1;
    }
    Ok(())
}

/// The record to go on from, or None to stop.
fn pause(session: &mut Session, next: u64, total: u64) -> Outcome<Option<u64>> {
    let Some(answer) = session.ask(format!("({next}/{total}) Continue? "))? else { return Ok(None) };
    let answer = answer.trim_ascii();
    Ok(match (answer.first(), scan::integer(answer)) {
        (Some(b'N' | b'n' | b'Q' | b'q'), _) => None,
        (Some(b'+' | b'-'), Some(step)) => Some(next.saturating_add_signed(step.into())),
        (_, Some(record)) => Some(record.unsigned_abs().into()),
        _ => Some(next),
    })
}

impl Style {
    #[inline]
    fn compose(&self, line: &mut Vec<u8>, record: &[u8], position: u64) {
        let (digits, mut text) = match self.numbers {
            Some(Numbers::Trailing) => without_padding(record)
                .split_last_chunk::<SEQUENCE_DIGITS>()
                .map(|(text, digits)| (&digits[..], text)),
            Some(Numbers::Cobol) => record
                .split_at_checked(COBOL_DIGITS)
                .filter(|(digits, _)| digits.iter().all(u8::is_ascii_digit)),
            None => None,
        }
        .unwrap_or((b"", record));
        if self.is_padded || self.numbers.is_some() {
            text = without_padding(text);
        }
        line.clear();
        if self.shows_numbers {
            line.extend_from_slice(format!("{:>5}  ", line_number(digits, position)).as_bytes());
        }
        line.extend_from_slice(text);
        if self.hides_controls {
            line.iter_mut().filter(|byte| !matches!(byte, b' '..=b'~')).for_each(|byte| *byte = b'.');
        }
        line.push(b'\n');
    }
}

fn without_padding(text: &[u8]) -> &[u8] {
    &text[..text.rfind_not_byteset(b" \0").map_or(0, |last| last + 1)]
}

/// A sequence number has three decimals: `00001500` is line 1.5.
fn line_number(digits: &[u8], position: u64) -> String {
    scan::integer(digits)
        .map_or_else(|| position.to_string(), |number| (f64::from(number) / 1000.0).to_string())
}
