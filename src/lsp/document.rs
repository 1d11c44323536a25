//! An open file as a request sees it, and the protocol's names for files and places.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use lsp_types::{Position, Range, Uri};

use crate::check::{LineSpan, Mention, Section, Source, Workspace, uri};

/// No file is below this path. It gives one to a text that has never been saved.
const UNSAVED: &str = "/dev/null";

pub(super) struct Document<'w, 'a> {
    pub workspace: &'w mut Workspace<'a>,
    pub uri: Uri,
    pub path: PathBuf,
    /// An index of the workspace's sources.
    pub index: usize,
}

impl<'w, 'a> Document<'w, 'a> {
    /// None if the editor has not opened it.
    pub(super) fn find(workspace: &'w mut Workspace<'a>, uri: &Uri) -> Option<Self> {
        let path = path_of(uri);
        Some(Self { index: workspace.source_of(&path)?, workspace, uri: uri.clone(), path })
    }

    pub(super) fn source(&self) -> &Source {
        self.workspace.source(self.index)
    }

    /// The name under the cursor, or just before it.
    pub(super) fn mention_at(&mut self, position: Position) -> Option<Mention> {
        let mentions = self.workspace.mentions(self.index);
        mentions.into_iter().rfind(|mention| {
            mention.span.line == line_number(position)
                && touches(range(self.source(), &mention.span), position)
        })
    }

    /// The innermost routine at a line, or else the one that a new line there would extend.
    pub(super) fn section_at(&mut self, line: u32) -> Option<Section> {
        let sections = self.workspace.sections(self.index).into_iter();
        sections
            .filter(|section| section.lines.start <= line)
            .max_by_key(|section| section.lines.contains(&line))
    }

    /// The editor's line, with any blanks at its end and less its sequence number, and the cursor's offset in it.
    pub(super) fn typed_at(&self, position: Position) -> (String, usize) {
        let whole =
            self.workspace.text_of(&self.path).lines().nth(position.line as usize).unwrap_or_default();
        let margin = self.source().margin;
        let line = whole.get(margin..).unwrap_or_default().to_str_lossy().into_owned();
        let mut column = margin;
        let is_reached = |(_, character): &(usize, char)| {
            column += character.len_utf16();
            column > position.character as usize
        };
        let offset = line.char_indices().find(is_reached).map_or(line.len(), |(offset, _)| offset);
        (line, offset)
    }

    pub(super) fn uri_of(&self, source: usize) -> Option<Uri> {
        let path = &self.workspace.source(source).path;
        match path.strip_prefix(UNSAVED) {
            _ if source == self.index => Some(self.uri.clone()),
            Ok(unsaved) => unsaved.to_str()?.parse().ok(),
            Err(_) => uri::of_path(path).parse().ok(),
        }
    }
}

pub(super) fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri.as_str()).unwrap_or_else(|| Path::new(UNSAVED).join(uri.as_str()))
}

/// The protocol counts lines from 0, and the checker from 1.
pub(super) fn line_number(position: Position) -> u32 {
    position.line.saturating_add(1)
}

pub(super) fn range(source: &Source, span: &LineSpan) -> Range {
    let (line, columns) = (span.line.saturating_sub(1), source.columns(span));
    Range::new(Position::new(line, columns.start), Position::new(line, columns.end))
}

pub(super) fn touches(range: Range, position: Position) -> bool {
    (range.start..=range.end).contains(&position)
}
