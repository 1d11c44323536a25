//! The commands that SORT and MERGE read.
//!
//! ```text
//! command = INPUT (name | "(" name {"," name} ")") ["," records ["," size]]
//!         | OUTPUT name [",NUM" | "," records] [",KEY"]
//!         | DATA [IS] code [","] SEQUENCE [IS] code | ALTSEQ changes | LANGUAGE [IS] language
//!         | SHOW (SEQUENCE | TABLE) [",OFFLINE"] | SHOW (NOSEQUENCE | NOTABLE)
//!         | KEY key {";" key} | RESET | VERIFY | END | EXIT
//! code    = ASCII | EBCDIC
//! key     = position ["," length] ["," type] [",DESC"]
//! ```

use super::altseq;
use super::key::{Key, Kind, Order};
use super::sequence::{Code, Display, Sequence};
use crate::error::*;
use crate::syntax::args::Arg;
use crate::syntax::scan::{self, Piece, Quotes, Scanner, skip, skip_blanks};
use crate::text::{nearest, upper};

const LONGEST_RECORD: i32 = 32767;
const MOST_KEYS: usize = 255;

/// An abbreviation means the first that it fits.
const COMMANDS: [&str; 11] =
    ["INPUT", "OUTPUT", "KEY", "END", "EXIT", "RESET", "VERIFY", "DATA", "ALTSEQ", "LANGUAGE", "SHOW"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Program {
    #[default]
    Sort,
    Merge,
}

/// What the commands have asked for so far. Names are as they were written.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub program: Program,
    pub inputs: Vec<Vec<u8>>,
    pub output: Option<Vec<u8>>,
    /// The most records that MERGE's output may hold, if it is a new file.
    pub limit: Option<u32>,
    pub order: Order,
    /// What SHOW has asked to see again after each ALTSEQ.
    pub displays: Vec<Show>,
    /// The output has each record's keys in place of the record.
    pub lists_keys: bool,
    /// The output has each record's number in the input in place of the record, after the keys if both.
    pub lists_numbers: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Show {
    pub display: Display,
    pub is_offline: bool,
}

/// What the program is to do about a command.
#[derive(Debug, PartialEq)]
pub(crate) enum Next {
    Read,
    Verify,
    Show(Vec<Show>),
    Start,
    Exit,
}

impl Program {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Sort { "SORT" } else { "MERGE" }
    }
}

impl Plan {
    /// Takes in one command. One that is refused changes nothing.
    pub(crate) fn obey(&mut self, line: &[u8]) -> Result<Next> {
        let start = skip_blanks(line, 0);
        if start == line.len() {
            return Ok(Next::Read);
        }
        let end = skip(line, start, |byte| byte.is_ascii_alphabetic());
        let word = upper(&line[start..end]);
        let offset = skip_blanks(line, end);
        let rest = Arg { raw: line[offset..].trim_ascii_end(), offset };
        match COMMANDS.into_iter().find(|name| !word.is_empty() && name.starts_with(&word)) {
            Some("INPUT") => self.inputs = inputs(rest)?,
            Some("OUTPUT") => self.set_output(rest)?,
            Some("KEY") => self.add_keys(rest)?,
            Some("END" | "EXIT" | "RESET" | "VERIFY") if !rest.raw.is_empty() => {
                return Err(rest.blame(SURPLUS_PARAMETER.error()));
            }
            Some("END") => return Ok(Next::Start),
            Some("EXIT") => return Ok(Next::Exit),
            Some("VERIFY") => return Ok(Next::Verify),
            Some("RESET") => self.order.keys.clear(),
            Some("DATA") => self.order.sequence = Some(data(rest)?),
            Some("ALTSEQ") => {
                self.order.sequence = Some(altseq::apply(rest, self.sequence()?.clone())?);
                return Ok(Next::Show(self.displays.clone()));
            }
            Some("SHOW") => return self.show(rest),
            Some(_) => language(rest)?,
            None => {
                let error = SORT_UNKNOWN.with(self.program.name()).at(start);
                return Err(error.suggest(nearest(word.as_bytes(), COMMANDS)));
            }
        }
        Ok(Next::Read)
    }

    /// What stands for a record in the output. Records count from 0, and a number is four bytes, big-endian.
    pub(crate) fn digest(&self, record: &[u8], number: u32) -> Option<Vec<u8>> {
        (self.lists_keys || self.lists_numbers).then(|| {
            let mut digest = Vec::new();
            if self.lists_keys {
                digest.extend(self.order.keys.iter().flat_map(|key| key.field(record).into_owned()));
            }
            if self.lists_numbers {
                digest.extend(number.to_be_bytes());
            }
            digest
        })
    }

    /// The collating sequence that DATA has set up.
    pub(crate) fn sequence(&self) -> Result<&Sequence> {
        self.order.sequence.as_ref().ok_or_else(|| SORT_NEEDS_DATA.error())
    }

    fn set_output(&mut self, text: Arg) -> Result<()> {
        let items = text.items();
        let (mut options, mut limit) = (Vec::new(), None);
        for item in items.iter().skip(1).filter(|item| !item.raw.is_empty()) {
            match self.program {
                Program::Sort => options.push(item.choice(&["NUM", "KEY"])?),
                Program::Merge if item.raw[0].is_ascii_digit() => limit = Some(item.integer(1..=i32::MAX)?),
                Program::Merge => options.push(item.choice(&["KEY"])?),
            }
        }
        self.output = Some(name(items.first().copied().unwrap_or(text))?);
        self.limit = limit.map(i32::unsigned_abs);
        (self.lists_numbers, self.lists_keys) = (options.contains(&"NUM"), options.contains(&"KEY"));
        Ok(())
    }

    fn show(&mut self, text: Arg) -> Result<Next> {
        self.sequence()?;
        let mut words = Words::new(text);
        let choice = words.require(&["SEQUENCE", "TABLE", "NOSEQUENCE", "NOTABLE"])?;
        let display = if choice.ends_with("TABLE") { Display::Table } else { Display::Sequence };
        let show = Show { display, is_offline: words.take(&["OFFLINE"]).is_some() };
        words.finish()?;
        self.displays.retain(|other| other.display != display);
        if choice.starts_with("NO") {
            return Ok(Next::Read);
        }
        self.displays.push(show);
        Ok(Next::Show(vec![show]))
    }

    fn add_keys(&mut self, text: Arg) -> Result<()> {
        let mut keys = self.order.keys.clone();
        let mut offset = text.offset;
        for raw in text.raw.split(|&byte| byte == b';') {
            keys.push(key(Arg { raw, offset })?);
            offset += raw.len() + 1;
        }
        if keys.len() > MOST_KEYS {
            return Err(text.blame(SORT_TOO_MANY_KEYS.with(MOST_KEYS)));
        }
        self.order.keys = keys;
        Ok(())
    }
}

/// The commands of one line. A semicolon before a number stands between two keys, and one in a string is text.
pub(crate) fn split(line: &[u8]) -> Vec<&[u8]> {
    let starts_key = |at: usize| line.get(skip_blanks(line, at)).is_some_and(u8::is_ascii_digit);
    let (mut commands, mut start) = (Vec::new(), 0);
    for (piece, span) in Scanner::new(line, 0, Quotes::All, b"") {
        if piece == Piece::Plain(b';') && !starts_key(span.end) {
            commands.push(line[start..span.start].trim_ascii());
            start = span.end;
        }
    }
    commands.push(line[start..].trim_ascii());
    commands
}

/// The two numbers that may follow the names sized a scratch file, and cannot matter here.
fn inputs(text: Arg) -> Result<Vec<Vec<u8>>> {
    let is_size = |item: &Arg| item.raw.is_empty() || scan::integer(item.raw).is_some();
    let mut items = text.items();
    while items.len() > 1 && items.pop_if(|item| is_size(item)).is_some() {}
    items.into_iter().flat_map(Arg::items).map(name).collect()
}

fn name(item: Arg) -> Result<Vec<u8>> {
    if item.raw.is_empty() {
        return Err(item.blame(MISSING_PARAMETER.with("FILE")));
    }
    Ok(item.text().into_owned())
}

fn key(text: Arg) -> Result<Key> {
    let mut items = text.items().into_iter().peekable();
    let position = items.next().unwrap_or(text).integer(1..=LONGEST_RECORD)?;
    let is_word = |item: &Arg| item.raw.first().is_some_and(u8::is_ascii_alphabetic);
    let length = items.next_if(|item| !is_word(item)).filter(|item| !item.raw.is_empty());
    let length = length.map(|item| item.integer(1..=LONGEST_RECORD)).transpose()?;
    let (mut kind, mut descending) = (None, false);
    for item in items.filter(|item| !item.raw.is_empty()) {
        match item.upper().as_str() {
            "DESC" => descending = true,
            "ASC" => descending = false,
            _ if kind.is_some() => return Err(item.blame(SURPLUS_PARAMETER.error())),
            word => {
                let unknown = || SORT_KEY_TYPE.with(word).suggest(nearest(item.raw, Kind::names()));
                kind = Some(Kind::named(word).ok_or_else(|| item.blame(unknown()))?);
            }
        }
    }
    let kind = kind.unwrap_or(Kind::Byte);
    let length = length.map(|length| length as usize).or(kind.usual_length());
    let length = length.ok_or_else(|| text.blame(MISSING_PARAMETER.with("LENGTH")))?;
    Ok(Key { offset: position as usize - 1, length, kind, descending })
}

fn data(text: Arg) -> Result<Sequence> {
    let code = |words: &mut Words| {
        words.take(&["IS"]);
        Ok(if words.require(&["ASCII", "EBCDIC"])? == "ASCII" { Code::Ascii } else { Code::Ebcdic })
    };
    let mut words = Words::new(text);
    let data = code(&mut words)?;
    let wanted = if words.take(&["SEQUENCE"]).is_some() { code(&mut words)? } else { data };
    words.finish().map(|()| Sequence::new(data, wanted))
}

/// Only the language that HP 3000s have by default, whose order is that of the bytes.
fn language(text: Arg) -> Result<()> {
    match text.words().last() {
        None => Err(text.blame(MISSING_PARAMETER.with("LANGUAGE"))),
        Some(name) if name.is("0") || name.is("NATIVE-3000") => Ok(()),
        Some(name) => {
            let error = UNSUPPORTED.with(format_args!("The language {}", name.upper()));
            Err(name.blame(error.advise("DATA and ALTSEQ can give a key of the type BYTE any order.")))
        }
    }
}

/// Keywords that blanks or commas separate, each of which may be cut short.
struct Words<'a> {
    rest: std::vec::IntoIter<Arg<'a>>,
    end: usize,
}

impl<'a> Words<'a> {
    fn new(text: Arg<'a>) -> Self {
        Self { rest: text.words().into_iter(), end: text.offset + text.raw.len() }
    }

    fn take(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        let word = self.rest.as_slice().first()?.upper();
        let choice = choices.iter().find(|choice| choice.starts_with(&word))?;
        self.rest.next();
        Some(choice)
    }

    fn require(&mut self, choices: &[&'static str]) -> Result<&'static str> {
        let offset = self.rest.as_slice().first().map_or(self.end, |word| word.offset);
        self.take(choices).ok_or_else(|| EXPECTED.with(choices.join(" or ")).at(offset))
    }

    fn finish(mut self) -> Result<()> {
        self.rest.next().map_or(Ok(()), |word| Err(word.blame(SURPLUS_PARAMETER.error())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(lines: &[&str]) -> Plan {
        let mut plan = Plan::default();
        lines.iter().for_each(|line| assert_eq!(plan.obey(line.as_bytes()), Ok(Next::Read), "{line}"));
        plan
    }

    #[test]
    fn names_come_alone_or_in_a_list_and_sizes_are_dropped() {
        assert_eq!(plan(&["input a.data, 5000, 80"]).inputs, [b"a.data"]);
        assert_eq!(plan(&["I (a, b),,80"]).inputs, [b"a", b"b"]);
        assert_eq!(plan(&["INPUT (a,b)"]).inputs, [b"a", b"b"]);
        assert_eq!(plan(&["O *"]).output.unwrap(), b"*");
    }

    #[test]
    fn keys_add_up_until_reset() {
        let keys = plan(&["KEY 9,9", "RESET", "k 1, 4 ; 7,3,packed,desc", "KEY 11,INT"]).order.keys;
        let keys: Vec<_> =
            keys.iter().map(|key| (key.offset, key.length, key.kind, key.descending)).collect();
        assert_eq!(
            keys,
            [(0, 4, Kind::Byte, false), (6, 3, Kind::Packed, true), (10, 2, Kind::Integer, false)]
        );
    }

    #[test]
    fn a_refused_command_points_at_its_fault_and_changes_nothing() {
        let faults =
            [("KEY 1,4;0,2", 8), ("KEY 1,4,PAKED", 8), ("KEY 1", 4), ("OUTPUT a,NEW", 9), ("INPUT", 5)];
        for (line, offset) in faults.into_iter().chain([("DATA IS ASCII SEQ IS BCD", 21), (" 12", 1)]) {
            let mut plan = Plan::default();
            assert_eq!(plan.obey(line.as_bytes()).unwrap_err().offset(), Some(offset), "{line}");
            assert_eq!(plan, Plan::default());
        }
    }
}
