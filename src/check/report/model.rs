//! What a check found, in the form in which the reports write it.

use std::ops::Range;

use serde::Serialize;

use crate::check::FileKind;
use crate::check::code::{Code, Level};
use crate::check::routine::NodeKind;
use crate::check::source::{self, Source};
use crate::check::uri;
use crate::syntax::excerpt::excerpt;
use crate::text::{character_offset, count_characters, lossy};

/// Characters of a line that the JSON report gives.
const LONGEST_SOURCE: usize = 1000;

/// The fields are those of the JSON report, and so a promise: see docs/check.md.
#[derive(Serialize)]
pub(crate) struct Report {
    pub summary: Summary,
    pub findings: Vec<Finding>,
    pub missing: Vec<Missing>,
    pub files: Vec<File>,
    pub nodes: Vec<Node>,
    pub calls: Vec<Edge>,
}

#[derive(Default, Serialize)]
pub(crate) struct Summary {
    pub checked: usize,
    pub command_files: usize,
    pub udc_files: usize,
    pub job_files: usize,
    pub skipped_data: usize,
    pub skipped_binaries: usize,
    pub ready: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
}

#[derive(Serialize)]
pub(crate) struct Finding {
    pub path: String,
    pub line: u32,
    /// In characters, from 1.
    pub column: usize,
    pub severity: Level,
    pub code: Code,
    pub number: u16,
    pub message: String,
    pub cure: String,
    /// The line, without passwords.
    pub source: String,
    #[serde(skip)]
    pub label: String,
    /// The line with its caret.
    #[serde(skip)]
    pub excerpt: String,
    #[serde(skip)]
    pub uri: String,
    /// In UTF-16 units, from 0.
    #[serde(skip)]
    pub columns: Range<u32>,
    /// The columns of a mistyped name, and the name that was meant.
    #[serde(skip)]
    pub fix: Option<(Range<u32>, String)>,
}

#[derive(Serialize)]
pub(crate) struct Missing {
    pub name: String,
    pub kind: NodeKind,
    /// The files that use it.
    pub files: Vec<String>,
    /// How many files it stops: those, and the files that call them.
    pub blocks: usize,
}

#[derive(Serialize)]
pub(crate) struct File {
    pub path: String,
    pub kind: FileKind,
    /// None for a file that is skipped.
    pub ready: Option<bool>,
}

/// Something that calls or is called.
#[derive(Serialize)]
pub(crate) struct Node {
    pub name: String,
    pub kind: NodeKind,
    pub path: Option<String>,
}

/// The ends are indexes of `nodes`.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    pub streams: bool,
}

impl Finding {
    pub(crate) fn new(source: &Source, finding: &source::Finding) -> Self {
        let source::Finding { code, error, span, shown } = finding;
        let line = source.physical(span.line);
        let (written, offset) =
            shown.as_ref().map_or((line, span.bytes.start), |(text, offset)| (text, *offset));
        let (public, caret) =
            (source.without_secrets(written), source.without_secrets(&written[..offset]).len());
        Self {
            path: source.name(),
            uri: uri::of_path(&source.path),
            columns: source.columns(span),
            fix: finding.fix(source).map(|(span, meant)| (source.columns(&span), meant.to_owned())),
            line: span.line,
            column: count_characters(&line[..span.bytes.start]) + 1,
            severity: code.level,
            code: *code,
            number: error.message().number,
            label: error.message().label(),
            message: error.text(),
            cure: finding.cure().to_owned(),
            source: lossy(&public[..character_offset(&public, LONGEST_SOURCE)]).into_owned(),
            excerpt: if public.is_empty() { String::new() } else { excerpt(&public, Some(caret)) },
        }
    }
}
