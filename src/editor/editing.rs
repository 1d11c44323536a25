//! The commands that work on lines that exist: LIST, FIND, CHANGE, DELETE, REPLACE and MODIFY.

use std::ops::Range as Columns;

use super::change::Change;
use super::command::Selection;
use super::line::{overwrite, spliced, up_to_margin};
use super::number::Number;
use super::range::{Line, Range};
use super::size::check_size;
use super::state::Editor;
use super::work_file::{Place, Span};
use crate::error::*;
use crate::host::signals;
use crate::syntax::edit;
use crate::text::count_characters;

impl Editor<'_> {
    pub(super) fn list(&mut self, ranges: &[Range], is_unnumbered: bool, is_offline: bool) -> Outcome {
        for number in self.numbers_in(&self.spans(ranges)?) {
            signals::check()?;
            let line = self.listed(number);
            let skipped = if is_unnumbered || self.is_quiet { number.label().len() } else { 0 };
            let line = line.get(skipped..).unwrap_or_default();
            if is_offline { self.context.write_offline(line) } else { self.context.write_line(line) }?;
            self.work.pointer = Place::start_of(number.successor());
        }
        Ok(())
    }

    /// The end of the range is the limit of a search.
    pub(super) fn find(&mut self, range: &Range) -> Outcome {
        // A loop that has deleted every line ends as any other does.
        if !matches!(range.start.line, Line::Holding(_)) {
            self.require_text()?;
        }
        let mut searched = self.work.rest();
        if let Some(end) = &range.end {
            let limit = self.work.locate(end, searched, &self.settings)?;
            searched.last = if end.column.is_some() { limit } else { Place::end_of(limit.number) };
        }
        let place = self.work.locate(&range.start, searched, &self.settings)?;
        if place.number == Number::BEFORE_ALL || self.work.number_from(place.number) == Number::AFTER_ALL {
            return Err(EDITOR_PAST_END.error().into());
        }
        self.work.pointer = place;
        if self.is_quiet { Ok(()) } else { self.show_pointer() }
    }

    /// Lists the pointer's line, and marks its column.
    pub(super) fn show_pointer(&mut self) -> Outcome {
        let Place { number, column } = self.work.current();
        let Some(text) = self.work.lines.get(&number) else { return Ok(()) };
        let left = self.settings.margins().start;
        let column = if column == usize::MAX { text.len() } else { column }.max(left);
        let before = text.get(left..column).map_or(column - left, count_characters);
        let mark = format!("{}^({})", " ".repeat(number.label().len() + before), column + 1);
        self.context.write_line(&self.listed(number))?;
        self.context.write_line(mark.as_bytes())
    }

    pub(super) fn change(&mut self, old: &Selection, new: &[u8], ranges: &[Range]) -> Outcome {
        let (settings, current) = (self.settings, self.work.current());
        let spans = self.spans_to_alter(ranges)?;
        let (mut changed, mut cut, mut growth) = (Vec::new(), Vec::new(), 0);
        let change = Change::new(old, new, current.column, &settings)?;
        for span in spans {
            for (&number, text) in self.work.lines.range_mut(span.numbers()) {
                if let Some(result) = change.apply(text, span.columns(number, settings.margins())) {
                    growth += result.len().saturating_sub(text.len());
                    check_size(growth)?;
                    self.is_changed = true;
                    changed.push(number);
                    cut.extend(overwrite(text, result, &settings).then_some(number));
                }
            }
        }
        // A loop of FIND and CHANGE must not find the same line again.
        if let [range @ Range { end: None, .. }] = ranges
            && range.uses_pointer()
            && range.start.offset == 0
        {
            self.work.pointer = Place::end_of(current.number);
        }
        self.claim(growth)?;
        self.warn_of_cuts(&cut);
        changed.into_iter().try_for_each(|number| self.show(number))
    }

    pub(super) fn delete(&mut self, ranges: &[Range]) -> Outcome {
        let spans = self.spans_to_alter(ranges)?;
        let takes_all = |span: &Span| {
            let ends = [self.work.lines.keys().next(), self.work.lines.keys().next_back()];
            ends.into_iter().flatten().all(|&number| span.has_whole(number))
        };
        let is_delete_all =
            matches!(ranges, [Range { start, end: Some(_) }] if matches!(start.line, Line::First));
        if is_delete_all && spans.iter().any(takes_all) && !self.may_clear()? {
            return Ok(());
        }
        let mut count = 0;
        for span in spans {
            for number in self.numbers_in(&[span]) {
                self.is_changed = true;
                if span.has_whole(number) {
                    self.show(number)?;
                    self.work.lines.remove(&number);
                    self.work.pointer = Place::start_of(number.successor());
                    count += 1;
                } else {
                    self.delete_columns(number, span.columns(number, self.settings.margins()));
                    self.show(number)?;
                }
            }
        }
        self.note(&format!("NUMBER OF LINES DELETED = {count}"))
    }

    fn delete_columns(&mut self, number: Number, columns: Columns<usize>) {
        if let Some(text) = self.work.lines.get_mut(&number) {
            let result = spliced(up_to_margin(text, &self.settings), columns.clone(), b"");
            overwrite(text, result, &self.settings);
        }
        self.work.pointer = Place { number, column: columns.start };
    }

    pub(super) fn replace(&mut self, ranges: &[Range]) -> Outcome {
        for number in self.lines_to_retype(ranges)? {
            self.show(number)?;
            let prompt = if self.is_quiet { String::new() } else { number.label() };
            let Some(text) = self.text_line(&prompt)? else { break };
            self.retype(number, &text);
        }
        Ok(())
    }

    /// The text is shown without its number, so that each directive stands under the character that it edits.
    pub(super) fn modify(&mut self, ranges: &[Range]) -> Outcome {
        for number in self.lines_to_retype(ranges)? {
            let old =
                self.work.lines.get(&number).map_or(&[][..], |text| self.settings.visible(text)).to_vec();
            let mut text = old.clone();
            self.note(&format!("MODIFY {number}"))?;
            loop {
                self.context.write_line(&text)?;
                let Some(directives) = self.text_line("")? else { return Ok(()) };
                if directives.trim_ascii().is_empty() {
                    break;
                }
                match edit::apply(if edit::is_undo(&directives) { &old } else { &text }, &directives, 0) {
                    Ok(edited) => text = edited,
                    Err(error) => self.context.recover(error.unplaced().in_line(&directives).into())?,
                }
            }
            if text != old {
                self.retype(number, &text);
            }
        }
        Ok(())
    }

    /// A line of text, or None at `//`, Ctrl-Y or the end of the input.
    pub(super) fn text_line(&mut self, prompt: &str) -> Outcome<Option<Vec<u8>>> {
        let line = self.input.text_line(self.context, prompt)?;
        Ok(line.filter(|line| !matches!(line.trim_ascii_end(), b"//" | b"\x19")))
    }

    /// Having no line is an error, since the text that follows would otherwise be run as commands.
    fn lines_to_retype(&self, ranges: &[Range]) -> Result<Vec<Number>> {
        let numbers = match self.spans_to_alter(ranges) {
            Err(miss) if miss.is(EDITOR_PAST_END) || miss.is(EDITOR_NOT_FOUND) => Vec::new(),
            spans => self.numbers_in(&spans?),
        };
        if numbers.is_empty() { Err(EDITOR_NO_LINE.error()) } else { Ok(numbers) }
    }

    /// Puts new text between the margins of a line.
    fn retype(&mut self, number: Number, new: &[u8]) {
        let text = self.work.lines.entry(number).or_default();
        let result = spliced(up_to_margin(text, &self.settings), self.settings.margins(), new);
        if overwrite(text, result, &self.settings) {
            self.warn_of_cuts(&[number]);
        }
        self.work.pointer = Place::end_of(number);
        self.is_changed = true;
    }

    /// After a search that failed, the pointer is not on the line that the next command was written for.
    fn spans_to_alter(&self, ranges: &[Range]) -> Result<Vec<Span>> {
        if !self.flag && ranges.iter().any(Range::uses_pointer) {
            return Err(EDITOR_PAST_END.error());
        }
        self.spans(ranges)
    }
}
