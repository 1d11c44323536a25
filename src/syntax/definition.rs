//! User commands: the header of PARM, ANYPARM and OPTION lines, and the UDCs in a file.

use std::ops::Range;
use std::rc::Rc;

use bstr::ByteSlice;
use memchr::{memchr, memchr_iter, memmem};

use super::Dialect;
use super::lines::{self, Joiner, Line};
use super::scan::{self, continues_name, is_blank, is_name, is_quote, skip, skip_blanks};
use super::statement::command_name;
use crate::error::*;
use crate::limits;
use crate::text::{Text, lossy, nearest, upper};

pub(crate) const OPTION_WORDS: &[&str] = &[
    "LIST",
    "NOLIST",
    "RECURSION",
    "NORECURSION",
    "HELP",
    "NOHELP",
    "BREAK",
    "NOBREAK",
    "LOGON",
    "NOLOGON",
    "PROGRAM",
    "NOPROGRAM",
    "EXTENDED",
    "UNIX",
    "NOUNIX",
    "LIMIT",
];

/// What OPTION sets. The default is what a user command starts with.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub list: bool,
    pub recursion: bool,
    pub no_help: bool,
    pub no_break: bool,
    pub logon: bool,
    pub dialect: Dialect,
    /// Whether commands are Unix command lines.
    pub unix: bool,
    /// The most passes of an OVER, IN or FROM loop; 0 for no limit.
    pub loop_limit: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    /// In upper case.
    pub name: Text,
    /// Not yet substituted. Without one the parameter is required.
    pub default: Option<Text>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub parameters: Vec<Parameter>,
    /// Whether the last parameter is an ANYPARM.
    pub takes_rest: bool,
    pub options: Options,
}

/// A command file, or one UDC.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub header: Header,
    /// What is wrong with the header, and on which line. Such a command cannot be called.
    pub fault: Option<(Line, Error)>,
    pub body: Vec<Line>,
}

/// One UDC of a file. Its body is not looked at until it is needed, since a logon may catalog thousands.
#[derive(Clone, Debug)]
pub(crate) struct Udc {
    /// In upper case.
    pub name: String,
    file: Rc<[u8]>,
    /// Its bytes between two asterisks, and the number of their first line.
    span: Range<usize>,
    first_line: u32,
}

impl Definition {
    pub(crate) fn of_command_file(lines: Vec<Line>) -> Self {
        Self::default().read(lines)
    }

    fn read(mut self, mut lines: Vec<Line>) -> Self {
        let mut header_end = 0;
        for (index, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_comment()) {
            let Some(outcome) = self.header.read_line(&line.text) else { break };
            self.note(line, outcome);
            header_end = index + 1;
        }
        lines.drain(..header_end);
        Self { body: lines, ..self }
    }

    fn note(&mut self, line: &Line, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.fault.get_or_insert((line.clone(), error));
        }
    }
}

impl Udc {
    /// The UDCs in a decoded file, or the first name line that cannot be one.
    pub(crate) fn split(text: &[u8]) -> Result<Vec<Self>, (Line, Error)> {
        let (file, mut udcs, mut start, mut number) = (Rc::<[u8]>::from(text), Vec::new(), 0, 1);
        let dividers = memmem::find_iter(text, b"\n*").map(|before| before + 1);
        for end in text.starts_with(b"*").then_some(0).into_iter().chain(dividers).chain([text.len()]) {
            udcs.extend(Self::in_section(&file, start..end, number)?);
            let next = memchr(b'\n', &text[end..]).map_or(text.len(), |length| end + length + 1);
            (number, start) = (number + memchr_iter(b'\n', &text[start..next]).count() as u32, next);
        }
        Ok(udcs)
    }

    /// None if there are only comments between two asterisks.
    fn in_section(
        file: &Rc<[u8]>,
        span: Range<usize>,
        first_line: u32,
    ) -> Result<Option<Self>, (Line, Error)> {
        let mut joiner = Joiner::default();
        let mut physical = (first_line..).zip(file[span.clone()].lines());
        let first =
            physical.find_map(|(number, text)| joiner.push(number, text).filter(|line| !line.is_comment()));
        let Some(first) = first.or_else(|| joiner.finish().filter(|line| !line.is_comment())) else {
            return Ok(None);
        };
        let name = &first.text[command_name(&first.text, 0)];
        if !is_name(name) || name.len() > limits::NAME {
            return Err((first.clone(), BAD_UDC_NAME.at(skip_blanks(&first.text, 0))));
        }
        Ok(Some(Self { name: upper(name), file: file.clone(), span, first_line }))
    }

    /// Its name line, and all that follows up to the asterisk.
    pub(crate) fn lines(&self) -> Vec<Line> {
        let mut lines = lines::join((self.first_line..).zip(self.file[self.span.clone()].lines()));
        lines.drain(..lines.iter().take_while(|line| line.is_comment()).count());
        lines
    }

    pub(crate) fn runs_at_logon(&self) -> bool {
        let text = &self.file[self.span.clone()];
        let is_word = |at: usize| {
            text.get(at.wrapping_sub(2)..at + 3).is_some_and(|word| word.eq_ignore_ascii_case(b"LOGON"))
        };
        // A continuation may divide the word.
        let may_have_word =
            memchr::memchr3_iter(b'G', b'g', b'&', text).any(|at| text[at] == b'&' || is_word(at));
        may_have_word && self.definition().header.options.logon
    }

    pub(crate) fn definition(&self) -> Definition {
        let (mut definition, mut lines) = (Definition::default(), self.lines().into_iter());
        let Some(first) = lines.next() else { return definition };
        let outcome = definition.header.declare_all(&first.text, command_name(&first.text, 0).end);
        definition.note(&first, outcome);
        definition.read(lines.collect())
    }
}

impl Header {
    pub(crate) fn position(&self, name: &[u8]) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.name.eq_ignore_ascii_case(name))
    }

    /// How many parameters there are before the ANYPARM.
    pub(crate) fn plain_count(&self) -> usize {
        self.parameters.len() - usize::from(self.takes_rest)
    }

    /// None if this is not a header line.
    fn read_line(&mut self, text: &[u8]) -> Option<Result<()>> {
        let name = command_name(text, 0);
        match upper(&text[name.clone()]).as_str() {
            "PARM" => Some(self.declare_all(text, name.end)),
            "ANYPARM" => Some(self.declare_rest(text, skip_blanks(text, name.end))),
            "OPTION" => Some(self.options.read(text, name.end)),
            _ => None,
        }
    }

    /// `declarations = {name ["=" default] separator}`
    fn declare_all(&mut self, text: &[u8], start: usize) -> Result<()> {
        let mut at = skip(text, start, is_separator);
        while at < text.len() {
            let (name_end, default_start) = name_and_default(text, at);
            let end = default_start.map_or(Ok(name_end), |start| default_end(text, start))?;
            let default = default_start.map(|start| Text::from(&*scan::unquote(&text[start..end])));
            self.declare(&text[at..name_end], default).map_err(|error| error.at(at))?;
            at = skip(text, end, is_separator);
        }
        Ok(())
    }

    fn declare_rest(&mut self, text: &[u8], at: usize) -> Result<()> {
        let (name_end, default_start) = name_and_default(text, at);
        if default_start.is_none() && skip_blanks(text, name_end) < text.len() {
            return Err(PARM_AFTER_ANYPARM.at(skip_blanks(text, name_end)));
        }
        let default = default_start.map(|start| text[start..].trim_ascii_end().into());
        self.declare(&text[at..name_end], default).map_err(|error| error.at(at))?;
        self.takes_rest = true;
        Ok(())
    }

    fn declare(&mut self, name: &[u8], default: Option<Text>) -> Result<()> {
        if self.takes_rest {
            return Err(PARM_AFTER_ANYPARM.error());
        } else if !is_name(name) || name.len() > limits::NAME {
            return Err(BAD_NAME.with(lossy(name)));
        } else if self.position(name).is_some() {
            return Err(REPEATED_PARAMETER.with(upper(name)));
        } else if self.parameters.len() == limits::PARAMETERS {
            return Err(TOO_MANY_PARMS.with(limits::PARAMETERS));
        }
        self.parameters.push(Parameter { name: name.to_ascii_uppercase().into(), default });
        Ok(())
    }
}

impl Options {
    /// `options = {word ["=" number] separator}`
    pub(crate) fn read(&mut self, text: &[u8], start: usize) -> Result<()> {
        let mut at = skip(text, start, is_separator);
        while at < text.len() {
            let (word_end, value_start) = name_and_default(text, at);
            let end = value_start.map_or(word_end, |start| skip(text, start, |byte| !is_separator(byte)));
            self.set(&text[at..word_end], value_start.map(|start| &text[start..end]))
                .map_err(|error| error.at(at))?;
            at = skip(text, end, is_separator);
        }
        Ok(())
    }

    fn set(&mut self, word: &[u8], value: Option<&[u8]>) -> Result<()> {
        let name = upper(word);
        match (name.as_str(), value) {
            ("LIMIT", Some(number)) => {
                let limit = scan::integer(number).and_then(|limit| u32::try_from(limit).ok());
                self.loop_limit = limit.ok_or_else(|| BAD_LOOP_COUNT.with(lossy(number)))?;
            }
            ("LIMIT", None) => return Err(KEYWORD_NEEDS_VALUE.with(name)),
            ("LIST" | "NOLIST", None) => self.list = name == "LIST",
            ("RECURSION" | "NORECURSION", None) => self.recursion = name == "RECURSION",
            ("HELP" | "NOHELP", None) => self.no_help = name == "NOHELP",
            ("BREAK" | "NOBREAK", None) => self.no_break = name == "NOBREAK",
            ("LOGON" | "NOLOGON", None) => self.logon = name == "LOGON",
            ("UNIX" | "NOUNIX", None) => self.unix = name == "UNIX",
            ("PROGRAM" | "NOPROGRAM", None) => {}
            ("EXTENDED", None) => self.dialect = Dialect::Extended,
            _ if OPTION_WORDS.contains(&name.as_str()) => return Err(FLAG_TAKES_NO_VALUE.with(name)),
            _ => return Err(UNKNOWN_KEYWORD.with(name).suggest(nearest(word, OPTION_WORDS))),
        }
        Ok(())
    }
}

/// Whether it is a PARM, ANYPARM or OPTION line. If so, with what is wrong with it.
pub(crate) fn header_line(text: &[u8]) -> Option<Result<()>> {
    Header::default().read_line(text)
}

#[inline]
pub(crate) fn is_separator(byte: u8) -> bool {
    is_blank(byte) || byte == b',' || byte == b';'
}

/// Where the word at `start` ends and, if `=` follows it, where its value starts.
fn name_and_default(text: &[u8], start: usize) -> (usize, Option<usize>) {
    let end = skip(text, start, |byte| continues_name(byte) || !(is_separator(byte) || byte == b'='));
    let next = skip_blanks(text, end);
    (end, (text.get(next) == Some(&b'=')).then(|| skip_blanks(text, next + 1)))
}

fn default_end(text: &[u8], start: usize) -> Result<usize> {
    if text.get(start).copied().is_some_and(is_quote) {
        return scan::string_end(text, start).ok_or_else(|| UNCLOSED_QUOTE.at(start));
    }
    let mut at = start;
    while text.get(at).is_some_and(|&byte| !is_separator(byte)) {
        let in_brackets = text[at..].starts_with(b"![");
        at = if in_brackets {
            scan::bracket_end(text, at + 1).ok_or_else(|| UNCLOSED_BRACKET.at(at))?
        } else {
            at + 1
        };
    }
    Ok(at)
}
