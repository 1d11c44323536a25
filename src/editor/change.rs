//! What CHANGE does to one line.

use std::ops::Range as Columns;

use super::command::Selection;
use super::line::{Pattern, offset_of, spliced, up_to_margin};
use super::range::Column;
use super::settings::Settings;
use crate::error::*;

pub(super) struct Change<'a> {
    old: Old<'a>,
    new: &'a [u8],
    settings: &'a Settings,
}

enum Old<'a> {
    Text(Box<Pattern<'a>>),
    Columns { first: Column, last: Option<Column>, current: usize },
}

impl<'a> Change<'a> {
    /// `current` is the pointer's column.
    pub(super) fn new(
        old: &'a Selection,
        new: &'a [u8],
        current: usize,
        settings: &'a Settings,
    ) -> Result<Self> {
        let old = match *old {
            Selection::Text(ref text) => Old::Text(Box::new(Pattern::new(text, settings))),
            Selection::Columns(first, last) => {
                let [start, end] = [first, last.unwrap_or(first)].map(Column::fixed_offset);
                if start.is_some_and(|start| {
                    !settings.margins().contains(&start) || end.is_some_and(|end| end < start)
                }) {
                    return Err(EDITOR_OUTSIDE.error());
                }
                Old::Columns { first, last, current }
            }
        };
        Ok(Self { old, new, settings })
    }

    /// The new line up to the right margin, or None if it is the same. Text is looked for in `columns` only.
    pub(super) fn apply(&self, text: &[u8], columns: Columns<usize>) -> Option<Vec<u8>> {
        let text = up_to_margin(text, self.settings);
        match self.old {
            Old::Text(ref pattern) => {
                let text = pattern.padded(text);
                let searched = text.get(columns.start..columns.end.min(text.len()))?;
                let (mut result, mut copied) = (None, 0);
                for found in pattern.finder.find_iter(searched).map(|found| columns.start + found) {
                    let result =
                        result.get_or_insert_with(|| Vec::with_capacity(text.len() + self.new.len()));
                    // What would follow is cut off anyway, and could be huge.
                    if result.len() > self.settings.margins().end {
                        break;
                    }
                    result.extend_from_slice(&text[copied..found]);
                    result.extend_from_slice(self.new);
                    copied = found + pattern.finder.needle().len();
                }
                result.as_mut()?.extend_from_slice(&text[copied..]);
                result
            }
            Old::Columns { first, last, current } => {
                let offset = |column| offset_of(column, text, current, self.settings);
                let start = offset(first).max(self.settings.margins().start);
                let result = spliced(text, start..last.map_or(start, |last| offset(last) + 1), self.new);
                (result != text).then_some(result)
            }
        }
    }
}
