//! One file under check: its lines, the comments that silence codes, and what was found in it.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::ops::Range;
use std::path::PathBuf;

use bstr::ByteSlice;

use super::code::{self, Code, Level};
use super::kind::FileKind;
use crate::commands::REGISTRY;
use crate::error::*;
use crate::interp::{Registry, Trait};
use crate::syntax::lines::{self, Line};
use crate::syntax::scan::{continues_name, skip, skip_blanks};
use crate::syntax::statement::file_name;
use crate::text::{lossy, nearest, utf16_length};

/// Of each severity in one file. Data that was taken for a script would otherwise fill the report.
const MOST_FINDINGS: usize = 500;

/// Some bytes of one line of a decoded file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LineSpan {
    /// From 1.
    pub line: u32,
    pub bytes: Range<usize>,
}

pub(crate) struct Finding {
    pub code: Code,
    /// The message, with its cure.
    pub error: Error,
    /// The word that it is about, or else the whole command.
    pub span: LineSpan,
    /// The text that a report shows in place of the line, with the offset of the caret.
    pub(super) shown: Option<(Vec<u8>, usize)>,
}

impl Finding {
    pub(crate) fn cure(&self) -> &str {
        if self.error.cure().is_empty() { self.code.cure } else { self.error.cure() }
    }

    /// The mistyped name, and the one that the cure suggests.
    pub(crate) fn fix(&self, source: &Source) -> Option<(LineSpan, &str)> {
        let (meant, _) = self.error.suggestion().zip(self.error.offset())?;
        let line = source.physical(self.span.line);
        let start = skip(line, self.span.bytes.start, |byte| b"!\"".contains(&byte));
        let is_in_name =
            |byte: u8| continues_name(byte) || (b"-.$".contains(&byte) && meant.as_bytes().contains(&byte));
        let bytes = start..skip(line, start, is_in_name);
        (!bytes.is_empty()).then_some((LineSpan { line: self.span.line, bytes }, meant))
    }
}

#[derive(Default)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub kind: FileKind,
    /// It is read only because a checked file calls it, and is not reported on.
    pub is_background: bool,
    /// Decoded. Empty for a file that is skipped.
    pub text: Vec<u8>,
    /// The columns that each line of `text` has lost at its start.
    pub margin: usize,
    /// Whether its routines have been walked, which adds their findings.
    pub(super) is_walked: bool,
    /// Its command, UDCs or jobs, as indexes of the site's routines.
    pub routines: Range<usize>,
    findings: Vec<Finding>,
    /// Errors, warnings and notes, shown or not.
    counts: [usize; 3],
    /// Whether it has a finding that keeps it from running.
    pub is_blocked: bool,
    allowed: HashSet<(u32, &'static str)>,
    line_starts: OnceCell<Vec<u32>>,
}

impl Source {
    pub(super) fn new(path: PathBuf, kind: FileKind, text: Vec<u8>) -> Self {
        Self { path, kind, text, ..Self::default() }
    }

    pub(crate) fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    /// Notes a finding at the error's offset in a command. False if a comment allows it.
    pub(super) fn add(&mut self, line: &Line, error: &Error) -> bool {
        let offset = error.offset().unwrap_or_else(|| skip_blanks(&line.text, 0));
        self.add_with(line.number(), Code::of(error), error, None, |source| source.locate(line, offset))
    }

    /// Notes a finding at the error's offset in one line of the file.
    pub(super) fn add_at(&mut self, number: u32, error: &Error) {
        self.add_as(Code::of(error), number, error);
    }

    /// The same, for an error that has this code only here.
    pub(super) fn add_as(&mut self, code: Code, number: u32, error: &Error) {
        self.add_with(number, code, error, None, |_| (number, error.offset().unwrap_or(0)));
    }

    /// Notes a finding at the error's offset in a text that was made by dropping bytes from the lines at `number`,
    /// as a JOB command without its passwords was.
    pub(super) fn add_shown(&mut self, number: u32, shown: &[u8], error: &Error) -> bool {
        let offset = error.offset().unwrap_or(0).min(shown.len());
        self.add_with(number, Code::of(error), error, Some((shown.to_vec(), offset)), |source| {
            let mut kept = shown.iter().take(offset + 1).peekable();
            let lines =
                (number..).map(|line| (line, source.physical(line))).take_while(|(_, text)| !text.is_empty());
            let bytes = lines.flat_map(|(line, text)| text.iter().enumerate().map(move |byte| (line, byte)));
            let matched = bytes.filter(|(_, (_, byte))| kept.next_if_eq(byte).is_some());
            let last = matched.take(shown.len().min(offset + 1)).last();
            last.map_or((number, 0), |(line, (at, _))| (line, at + usize::from(offset == shown.len())))
        })
    }

    /// The findings in the order of their places.
    pub(super) fn take_findings(&mut self) -> Vec<Finding> {
        let unshown: usize = self.counts.iter().map(|count| count.saturating_sub(MOST_FINDINGS)).sum();
        self.findings.sort_by_key(|finding| (finding.span.line, finding.span.bytes.start));
        if let Some(last) = self.findings.last()
            && unshown > 0
        {
            self.findings.push(Finding {
                code: code::TOO_MANY_FINDINGS,
                error: TOO_MANY_FINDINGS.with(unshown),
                span: LineSpan { line: last.span.line, bytes: 0..0 },
                shown: Some((Vec::new(), 0)),
            });
        }
        std::mem::take(&mut self.findings)
    }

    /// `place` gives a line's number and an offset in it.
    fn add_with(
        &mut self,
        first_line: u32,
        code: Code,
        error: &Error,
        shown: Option<(Vec<u8>, usize)>,
        place: impl FnOnce(&Self) -> (u32, usize),
    ) -> bool {
        if self.allowed.contains(&(first_line, code.name)) {
            return false;
        }
        if !self.is_full(code) {
            let (line, start) = place(self);
            let text = self.physical(line);
            let start = start.min(text.len());
            let end = if error.offset().is_some() { word_end(text, start, code) } else { text.len() };
            let span = LineSpan { line, bytes: start..end };
            self.findings.push(Finding { code, error: error.clone(), span, shown });
        }
        self.counts[code.level as usize] += 1;
        self.is_blocked |= code.blocks();
        true
    }

    /// Whether one more finding of this kind would only be counted.
    pub(super) fn is_full(&self, code: Code) -> bool {
        self.is_background || self.count(code.level) >= MOST_FINDINGS
    }

    pub(crate) fn without_secrets(&self, line: &[u8]) -> Vec<u8> {
        let (mark, command) = line.split_at(self.mark_width(line));
        [mark, &REGISTRY.without_passwords(command)].concat()
    }

    /// The size of the character that marks a command in a job.
    pub(crate) fn mark_width(&self, line: &[u8]) -> usize {
        usize::from(self.kind == FileKind::Jobs && line.first().is_some_and(u8::is_ascii_punctuation))
    }

    /// The line of the file, and the offset in it, of a byte of a command that may be continued.
    pub(crate) fn locate(&self, line: &Line, offset: usize) -> (u32, usize) {
        // Counting from the end passes over whatever was dropped at the start: a colon, or a job's mark.
        let mut behind = line.text.len().saturating_sub(offset);
        let mark = if self.kind == FileKind::Jobs { self.physical(line.number()).first() } else { None };
        for number in line.numbers.clone().rev() {
            let written = self.physical(number);
            let end = written.strip_suffix(b"&").unwrap_or(written).len();
            let length = end.saturating_sub(usize::from(mark.is_some() && written.first() == mark));
            if behind <= length || number == line.number() {
                return (number, end.saturating_sub(behind));
            }
            behind -= length;
        }
        (line.number(), 0)
    }

    /// A line of the file, by its number.
    pub(crate) fn physical(&self, number: u32) -> &[u8] {
        let starts = self.line_starts.get_or_init(|| {
            [0].into_iter().chain(self.text.find_iter("\n").map(|end| end as u32 + 1)).collect()
        });
        match starts.get((number as usize).wrapping_sub(1)..) {
            Some(&[start, next, ..]) => &self.text[start as usize..next as usize - 1],
            _ => b"",
        }
    }

    /// Where some bytes of a line stand in the file, in UTF-16 units from 0, as editors and SARIF count.
    pub(crate) fn columns(&self, LineSpan { line, bytes }: &LineSpan) -> Range<u32> {
        let text = self.physical(*line);
        let margin = if text.is_empty() { 0 } else { self.margin };
        let column = |end: usize| (margin + utf16_length(&text[..end.min(text.len())])) as u32;
        column(bytes.start)..column(bytes.end)
    }

    /// A directive holds for the next line that is not blank, a comment or CONTINUE.
    pub(super) fn read_directives(&mut self, registry: &Registry) {
        if !self.text.contains_str("llow") && !self.text.contains_str("LLOW") {
            return;
        }
        let (mut waiting, mut unknown) = (Vec::new(), Vec::new());
        for (number, line) in lines::numbered(&self.text) {
            let marked = skip_blanks(line, self.mark_width(line));
            let starts = [skip_blanks(line, 0), marked];
            let Some(start) = starts.into_iter().find(|&start| lines::is_comment(line, start)) else {
                if marked < line.len() && !registry.has_trait(&line[marked..], Trait::GuardsNextLine) {
                    self.allowed.extend(waiting.drain(..).map(|name| (number, name)));
                }
                continue;
            };
            let Some(word) = directive(line, start) else { continue };
            match code::ALL.iter().find(|code| line[word.clone()].eq_ignore_ascii_case(code.name.as_bytes()))
            {
                Some(code) => waiting.push(code.name),
                None if unknown.len() < MOST_FINDINGS => {
                    let meant = nearest(&line[word.clone()], code::ALL.iter().map(|code| code.name));
                    let error = UNKNOWN_CODE.with(lossy(&line[word.clone()])).suggest(meant);
                    unknown.push((number, error.at(word.start)));
                }
                None => {}
            }
        }
        for (number, error) in unknown {
            self.add_at(number, &error);
        }
    }

    pub(super) fn count(&self, level: Level) -> usize {
        self.counts[level as usize]
    }
}

/// The end of the word or `!` reference at `start`, or else of the one character there.
fn word_end(text: &[u8], start: usize, code: Code) -> usize {
    let name = skip(text, start, |byte| byte == b'!');
    let end = if code.is_about_a_file_name() {
        file_name(text, start).end
    } else {
        skip(text, name, continues_name)
    };
    end.max(start + crate::text::character_width(&text[start..]))
}

/// `directive = ("#" | COMMENT) "check:" "allow" code [reason]`. Gives the span of the code.
fn directive(line: &[u8], comment: usize) -> Option<Range<usize>> {
    let mut at = comment + if line[comment] == b'#' { 1 } else { "COMMENT".len() };
    for word in ["check:", "allow"] {
        let start = skip_blanks(line, at);
        at = start + word.len();
        line.get(start..at).filter(|written| written.eq_ignore_ascii_case(word.as_bytes()))?;
    }
    let start = skip_blanks(line, at);
    Some(start..skip(line, start, |byte| byte.is_ascii_alphanumeric() || byte == b'-'))
}
