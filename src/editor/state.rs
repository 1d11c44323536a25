//! The state of one run of the editor, and what all its commands need.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::context::Context;
use super::input::Input;
use super::number::Number;
use super::range::Range;
use super::settings::Settings;
use super::size::{check_size, size_of_line};
use super::work_file::{Span, WorkFile};
use crate::error::*;
use crate::host::signals;

pub(super) struct Editor<'a> {
    pub context: &'a mut dyn Context,
    pub input: Input,
    pub settings: Settings,
    pub work: WorkFile,
    /// The work file has changes that no KEEP has written.
    pub is_changed: bool,
    /// The file that a bare KEEP writes.
    pub origin: Option<Origin>,
    pub hold_file: Vec<Vec<u8>>,
    /// Whether the last command worked. A search that fails clears it.
    pub flag: bool,
    /// The line of the running command, for warnings.
    pub line: Rc<[u8]>,
    /// The running command is to show none of the lines that it touches.
    pub is_quiet: bool,
    /// No less than the size of the work file and the hold file.
    claimed: usize,
}

#[derive(Clone)]
pub(super) struct Origin {
    pub name: Vec<u8>,
    pub is_numbered: bool,
}

impl<'a> Editor<'a> {
    pub(super) fn new(context: &'a mut dyn Context, first_line: &[u8]) -> Self {
        Self {
            context,
            input: Input::new(first_line),
            settings: Settings::DEFAULT,
            work: WorkFile::new(BTreeMap::new()),
            is_changed: false,
            origin: None,
            hold_file: Vec::new(),
            flag: true,
            line: Rc::default(),
            is_quiet: false,
            claimed: 0,
        }
    }

    /// Call this for each growth. Only when the sum reaches the bound is it worth counting what is really there.
    pub(super) fn claim(&mut self, bytes: usize) -> Result<()> {
        self.claimed += bytes;
        if check_size(self.claimed).is_err() {
            self.recount();
            self.claimed += bytes;
        }
        check_size(self.claimed)
    }

    pub(super) fn recount(&mut self) {
        self.claimed = self.work.lines.values().chain(&self.hold_file).map(|text| size_of_line(text)).sum();
    }

    /// Claims room for a copy of some lines.
    pub(super) fn claim_copy(&mut self, span: Span) -> Result<()> {
        self.claim(self.work.lines_in(span).map(|(_, text)| size_of_line(text)).sum())
    }

    pub(super) fn require_text(&self) -> Result<()> {
        if self.work.lines.is_empty() { Err(EDITOR_EMPTY.error()) } else { Ok(()) }
    }

    pub(super) fn span(&self, range: &Range) -> Result<Span> {
        self.require_text()?;
        self.work.span(range, &self.settings)
    }

    /// All are worked out before the command changes anything.
    pub(super) fn spans(&self, ranges: &[Range]) -> Result<Vec<Span>> {
        ranges.iter().map(|range| self.span(range)).collect()
    }

    pub(super) fn numbers_in(&self, spans: &[Span]) -> Vec<Number> {
        spans.iter().flat_map(|span| self.work.lines_in(*span)).map(|(number, _)| number).collect()
    }

    /// Lists a line that the command has touched, unless the command is quiet.
    pub(super) fn show(&mut self, number: Number) -> Outcome {
        signals::check()?;
        if self.is_quiet { Ok(()) } else { self.context.write_line(&self.listed(number)) }
    }

    /// A line as LIST shows it.
    pub(super) fn listed(&self, number: Number) -> Vec<u8> {
        let text = self.work.lines.get(&number).map_or(&[][..], |text| self.settings.visible(text));
        [number.label().as_bytes(), text].concat().trim_ascii_end().to_vec()
    }

    /// Prints one of the lesser messages, which SET SHORT leaves out.
    pub(super) fn note(&mut self, text: &str) -> Outcome {
        if self.settings.is_short { Ok(()) } else { self.context.write_line(text.as_bytes()) }
    }

    pub(super) fn warn(&mut self, warning: Error) {
        self.context.warn(warning.in_line(&self.line));
    }

    /// One warning for all the lines that a command had to cut.
    pub(super) fn warn_of_cuts(&mut self, cut: &[Number]) {
        if let Some(first) = cut.first() {
            self.warn(EDITOR_CUT.with(self.settings.margins().end).with(cut.len()).with(first));
        }
    }

    /// A USE file's commands go ahead unasked, unless there is a terminal to ask.
    pub(super) fn confirm(&mut self, question: &str) -> Outcome<bool> {
        if self.settings.is_batch || (self.input.is_in_use_file() && !self.context.is_terminal()) {
            return Ok(true);
        }
        self.context.confirm(question)
    }

    /// Whether the work file may be thrown away.
    pub(super) fn may_clear(&mut self) -> Outcome<bool> {
        Ok(!self.is_changed || self.confirm("IF IT IS OK TO CLEAR RESPOND \"YES\"\nCLEAR? ")?)
    }
}
