//! The commands that read and write files: TEXT, JOIN and KEEP.

use super::command::{Destination, Part, Source, Target};
use super::layout::{Content, Digits, Layout};
use super::line::without_padding;
use super::number::Number;
use super::state::{Editor, Origin};
use super::work_file::{Span, WorkFile};
use crate::error::*;
use crate::text::lossy;

impl Editor<'_> {
    /// The work file stays as it is unless the whole file can be read.
    pub(super) fn text(&mut self, source: &Source) -> Outcome {
        if !self.may_clear()? {
            return Ok(());
        }
        let content = self.read(source, "*23*FAILURE TO OPEN TEXT FILE")?;
        let digits = content.numbering.as_ref().map(|(digits, _)| *digits);
        let settings = &mut self.settings;
        (settings.length, settings.left, settings.right) = (content.length, 1, content.length);
        (settings.is_fixed, settings.is_cobol) = (content.is_fixed, content.is_cobol);
        if digits.is_some() && content.is_fixed {
            settings.numbers_in_front = digits == Some(Digits::Front);
        }
        self.work = WorkFile::new(self.numbered_lines(content, source).into_iter().collect());
        // A bare KEEP after part of a file would throw the rest away.
        self.origin = source
            .part
            .is_none()
            .then(|| Origin { name: source.name.clone(), is_numbered: digits.is_some() });
        self.is_changed = false;
        self.recount();
        if digits.is_none() && !source.is_unnumbered { self.note("FILE UNNUMBERED") } else { Ok(()) }
    }

    pub(super) fn join(&mut self, source: &Source, destination: &Destination) -> Outcome {
        let content = self.read(source, "FAILURE TO OPEN JOIN FILE")?;
        let lines: Vec<_> = self.numbered_lines(content, source).into_iter().map(|(_, text)| text).collect();
        let count = lines.len();
        self.insert_text(self.series_for(destination, count)?, lines)?;
        self.note(&format!("NUMBER OF LINES JOINED = {count}"))
    }

    pub(super) fn keep(&mut self, target: &Target) -> Outcome {
        let Origin { name, is_numbered } = match &target.name {
            Some(name) => Origin { name: name.clone(), is_numbered: true },
            None => self.origin.clone().ok_or_else(|| EDITOR_NO_NAME.error())?,
        };
        let is_numbered = is_numbered && !target.is_unnumbered;
        // A work file that has been emptied can be kept, but not one that was never filled.
        if self.origin.is_none() && !self.is_changed {
            self.require_text()?;
        }
        let span = target.range.as_ref().map_or(Ok(Span::all()), |range| self.span(range))?;
        let extent = self.measure(span);
        let layout = Layout::new(self.settings, is_numbered, extent.longest);
        layout.check(extent.last)?;
        let question =
            format!("{} ALREADY EXISTS - RESPOND YES TO PURGE OLD AND KEEP NEW\nPURGE OLD? ", lossy(&name));
        if self.context.would_replace(&name) && !self.confirm(&question)? {
            return self.context.write_line(b"PURGE OF OLD FILE NOT CONFIRMED - TEXT NOT KEPT");
        }
        let mut records = self.work.lines_in(span).map(|(number, text)| layout.record(number, text));
        self.context.replace_file(&name, layout.attributes(extent.count), &mut records)?;
        drop(records);
        if extent.clipped > 0 {
            self.warn(EDITOR_MARGINS_KEPT.with(extent.clipped));
        }
        if target.range.is_none() {
            self.origin.get_or_insert(Origin { name, is_numbered });
            self.is_changed = false;
        }
        Ok(())
    }

    /// `failure` is the line with which HP's editor opens its complaint, and which scripts look for.
    fn read(&mut self, source: &Source, failure: &str) -> Outcome<Content> {
        let outcome = self.context.read_records(&source.name);
        if let Err(Unwind::Error(error)) = &outcome
            && let Some(cause) = error.fserr()
        {
            self.context.write_line(format!("{failure} ({})", cause.number).as_bytes())?;
        }
        let (attributes, records) = outcome?;
        Ok(Content::new(&attributes, records, (!source.is_unnumbered).then_some(&self.settings))?)
    }

    /// The lines that were asked for, under the file's own numbers or else new ones.
    fn numbered_lines(&self, content: Content, source: &Source) -> Vec<(Number, Vec<u8>)> {
        let series = self.settings.series();
        let own_numbers = content.numbering.map(|(_, numbers)| numbers).unwrap_or_default();
        let (records, wanted) = match &source.part {
            Some(Part::Records(records)) => (records.clone(), Number::BEFORE_ALL..=Number::AFTER_ALL),
            Some(Part::Lines(numbers)) => (0..=usize::MAX, numbers.clone()),
            None => (0..=usize::MAX, Number::BEFORE_ALL..=Number::AFTER_ALL),
        };
        let number = |index: usize| {
            own_numbers.get(index).copied().unwrap_or_else(|| series.nth(index - records.start()))
        };
        let lines = content.lines.into_iter().enumerate().filter(|(index, _)| records.contains(index));
        lines
            .map(|(index, text)| (number(index), text))
            .filter(|(number, _)| wanted.contains(number))
            .collect()
    }

    fn measure(&self, span: Span) -> Extent {
        let (margins, mut extent) =
            (self.settings.margins(), Extent { count: 0, last: Number(0), longest: 0, clipped: 0 });
        for (number, text) in self.work.lines_in(span) {
            let before = &text[..margins.start.min(text.len())];
            let is_clipped = !without_padding(before).is_empty() || without_padding(text).len() > margins.end;
            extent.count += 1;
            extent.last = number;
            extent.longest = extent.longest.max(self.settings.visible(text).len());
            extent.clipped += usize::from(is_clipped);
        }
        extent
    }
}

/// What KEEP must know of its lines before it writes them.
struct Extent {
    count: usize,
    last: Number,
    longest: usize,
    /// How many have text outside the margins.
    clipped: usize,
}
