//! Where a Unix command line ends.
//!
//! A final `&` continues a CI command, but sends a Unix program to the background. A final `|`, `&&` or `||`,
//! or a Unix program's backslash, continues the line.

use super::parser::parse;
use super::tree::{Names, Separator};
use crate::error::*;
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::definition::Options;
use crate::syntax::lines::{self, Line};
use crate::syntax::scan::skip_blanks;
use crate::syntax::statement::{Kind, Statement, command_name};

/// Makes logical lines of physical ones, by Unix's rules wherever OPTION UNIX holds, and marks those lines.
#[derive(Debug, Default)]
pub(crate) struct Joiner {
    classic: lines::Joiner,
    is_unix: bool,
}

enum LineEnd {
    Classic,
    Complete,
    /// With how much of the physical line belongs to the command.
    Continued(usize),
}

impl Joiner {
    pub(crate) fn new(is_unix: bool) -> Self {
        Self { classic: lines::Joiner::default(), is_unix }
    }

    /// Takes one physical line. Gives a command when this line completes one.
    pub(crate) fn push(&mut self, number: u32, physical: &[u8], names: Names) -> Option<Line> {
        let line = match self.line_end(physical.trim_ascii_end(), names) {
            LineEnd::Classic => self.classic.push(number, physical),
            LineEnd::Complete => self.classic.push_last(number, physical),
            LineEnd::Continued(kept) => {
                self.classic.push_continued(number, physical, kept);
                None
            }
        };
        line.map(|line| self.marked(line))
    }

    /// The command that the input ended in the middle of.
    pub(crate) fn finish(&mut self) -> Option<Line> {
        self.classic.finish().map(|line| self.marked(line))
    }

    pub(crate) fn is_continuing(&self) -> bool {
        self.classic.is_continuing()
    }

    /// The text so far of the command that is being continued.
    pub(crate) fn unfinished(&self) -> &[u8] {
        self.classic.unfinished()
    }

    fn marked(&mut self, mut line: Line) -> Line {
        line.is_unix = self.is_unix;
        self.is_unix = option_after(&line, self.is_unix);
        line
    }

    fn line_end(&self, physical: &[u8], names: Names) -> LineEnd {
        let earlier = self.unfinished();
        let may_go_on = matches!(physical.last(), Some(b'&' | b'|' | b'\\'));
        if !self.is_unix || !may_go_on || earlier.len() > limits::COMMAND {
            return LineEnd::Classic;
        }
        let text = [earlier, physical].concat();
        let text = text.trim_ascii_start().strip_prefix(b":").unwrap_or(&text);
        let statement = Statement::parse(text, Dialect::Extended);
        if !matches!(statement.kind, Kind::Command(_)) || !statement.modifiers.is_empty() {
            return LineEnd::Classic;
        }
        let list = parse(text, statement.label.map_or(0, |_| statement.name.start), names);
        let separator = list.pipelines.last().and_then(|last| last.separator);
        match list.fault {
            _ if list.comment.is_some() => LineEnd::Complete,
            Some(fault) if fault.is(LINE_UNFINISHED) => {
                LineEnd::Continued(physical.strip_suffix(b"\\").unwrap_or(physical).len())
            }
            Some(_) => LineEnd::Complete,
            None if separator == Some(Separator::Background) => LineEnd::Complete,
            None => LineEnd::Classic,
        }
    }
}

/// The commands in some physical lines. `is_unix` is whether the option holds at their start.
pub(crate) fn join<'a>(
    physical: impl IntoIterator<Item = (u32, &'a [u8])>,
    is_unix: bool,
    names: Names,
) -> Vec<Line> {
    let mut joiner = Joiner::new(is_unix);
    let mut lines: Vec<_> =
        physical.into_iter().filter_map(|(number, text)| joiner.push(number, text, names)).collect();
    lines.extend(joiner.finish());
    lines
}

/// Joins anew lines that were joined by MPE's rule alone, as those of a file are before any name has a meaning.
pub(crate) fn rejoin(lines: &[Line], is_unix: bool, names: Names) -> Vec<Line> {
    let (mut joiner, mut joined) = (Joiner::new(is_unix), Vec::new());
    for line in lines {
        if line.is_data {
            joined.push(line.clone());
        } else {
            joined.extend(line.physical().filter_map(|(number, text)| joiner.push(number, text, names)));
        }
    }
    joined.extend(joiner.finish());
    joined
}

/// The commands of a job, whose command lines start with a colon. Each run of other lines becomes one data line.
pub(crate) fn join_job<'a>(physical: impl IntoIterator<Item = (u32, &'a [u8])>, names: Names) -> Vec<Line> {
    let mut joiner = Joiner::default();
    let mut lines: Vec<Line> = Vec::new();
    for (number, text) in physical {
        match text.strip_prefix(b":") {
            Some(command) => lines.extend(joiner.push(number, command, names)),
            None if joiner.is_continuing() => lines.extend(joiner.push(number, text, names)),
            None if text.trim_ascii().is_empty() => {}
            None => match lines.last_mut().filter(|last| last.is_data) {
                Some(run) => run.numbers.end = number.saturating_add(1),
                None => lines.push(Line::data(number, text.into())),
            },
        }
    }
    lines.extend(joiner.finish());
    lines
}

/// Whether a line is an OPTION that turns Unix command lines on.
pub(crate) fn is_option_line(line: &Line) -> bool {
    option_after(line, false)
}

fn option_after(line: &Line, is_unix: bool) -> bool {
    let mut options = Options { unix: is_unix, ..Options::default() };
    if let Some(b'O' | b'o') = line.text.get(skip_blanks(&line.text, 0))
        && let name = command_name(&line.text, 0)
        && line.text[name.clone()].eq_ignore_ascii_case(b"OPTION")
    {
        // A wrong word is reported when the line runs.
        let _ = options.read(&line.text, name.end);
    }
    options.unix
}
