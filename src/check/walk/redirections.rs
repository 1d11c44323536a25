//! Signs that redirect and were not meant to, signs that were meant to and do not, and the files that a routine makes.

use super::state::name_of;
use super::walker::Walker;
use crate::check::template::Template;
use crate::error::*;
use crate::interp::{Command, Run};
use crate::syntax::Dialect;
use crate::syntax::redirection::{Redirection, Sign, has_signs, strip};
use crate::syntax::scan::{is_blank, is_name, skip, skip_blanks};
use crate::syntax::statement::Span;
use crate::text::{as_path, lossy};

fn sign_start(text: &[u8], redirection: &Redirection) -> usize {
    text[..redirection.name.start].trim_ascii_end().len() - 1 - usize::from(redirection.sign == Sign::Append)
}

impl Walker<'_, '_> {
    /// Whether a string reads as text, and yet holds a redirection. One that starts with the sign is meant so.
    pub(super) fn would_redirect(&self, text: &[u8]) -> bool {
        let found = || strip(text, &[], |rest| self.site.names.files.name_length(rest)).redirections;
        has_signs(text) && found().first().is_some_and(|first| sign_start(text, first) > skip_blanks(text, 0))
    }

    fn redirections(&self, template: &Template, start: usize) -> Vec<Redirection> {
        let text = &template.text;
        if !has_signs(&text[start..]) {
            return Vec::new();
        }
        // A value may make a legal name of what its stand-in does not.
        let name_length = |rest: &[u8]| {
            let start = text.len() - rest.len();
            let end = skip(text, start, |byte| !is_blank(byte) && !b"<>;,".contains(&byte));
            if end > start && !template.is_literal(&(start..end)) {
                Some(end - start)
            } else {
                self.site.names.files.name_length(rest)
            }
        };
        let all = strip(text, &[], name_length).redirections;
        all.into_iter().filter(|found| found.name.start > start).collect()
    }

    /// Takes the redirections out of the command at `start`. Gives each with the span that it had.
    pub(super) fn cut_redirections(
        &mut self,
        template: &mut Template,
        start: usize,
    ) -> Vec<(Redirection, Span)> {
        let found = self.redirections(template, start);
        let spans: Vec<Span> =
            found.iter().map(|one| sign_start(&template.text, one)..one.name.end).collect();
        for one in found.iter().filter(|one| one.sign != Sign::Input && template.is_literal(&one.name)) {
            self.note_written(&template.text[one.name.clone()], one.name.start);
        }
        template.erase(&spans);
        found.into_iter().zip(spans).collect()
    }

    /// `ECHO a -> b`: in a command that takes any text from `start` on, a sign may have been meant as text.
    pub(super) fn warn_of_signs_in_text(
        &mut self,
        template: &Template,
        start: usize,
        cuts: &[(Redirection, Span)],
    ) {
        if let Some((one, span)) = cuts.iter().find(|(_, span)| span.start >= start) {
            let text = &template.text;
            let is_arrow = matches!(text[span.start - 1], b'-' | b'=')
                && text[start..span.start].iter().any(u8::is_ascii_alphanumeric);
            let is_amid_text =
                skip_blanks(text, start) < span.start && skip_blanks(text, span.end) < text.len();
            let is_bracketed = one.sign == Sign::Input
                && self.line.text.get(span.end) == Some(&b'>')
                && span.start + 1 == one.name.start
                && !self.line.text[span.end..].starts_with(b">$");
            let is_plain_name = !b"*$./".contains(&self.line.text[one.name.start]);
            if is_plain_name && (is_arrow || is_amid_text || is_bracketed) {
                let sign = lossy(self.line.text[span.start..one.name.start].trim_ascii_end());
                let warning =
                    ACCIDENTAL_REDIRECTION.with(sign).with(lossy(&self.line.text[one.name.clone()]));
                self.add(warning.at(span.start));
            }
        }
        if self.dialect == Dialect::Classic && !self.variables.holding_signs.is_empty() {
            self.warn_of_signs_in_values(template);
        }
    }

    fn warn_of_signs_in_values(&mut self, template: &Template) {
        let holds_sign = |hole: &&Span| {
            self.variables.holding_signs.contains(&name_of(&self.line.text[hole.start + 1..hole.end]))
        };
        if let Some(hole) = template.bare_holes().find(holds_sign) {
            let warning = SIGN_IN_VALUE.with(lossy(&self.line.text[hole.clone()]));
            self.add(warning.at(hole.start));
        }
    }

    /// `TELLOP done >LOG`. In an expression, `> NAME` is a comparison until NAME proves to be no variable.
    pub(super) fn warn_of_sign_without_effect(
        &mut self,
        template: &Template,
        start: usize,
        command: &Command,
    ) {
        let (text, is_expression) = (&template.text, matches!(command.run, Run::Evaluated(..)));
        let ends_line = |last: &mut Redirection| skip_blanks(text, last.name.end) == text.len();
        let Some(last) = self.redirections(template, start).pop_if(ends_line) else { return };
        let at = sign_start(text, &last);
        let could_be_operand =
            is_expression && last.sign != Sign::Append && !b"*$./".contains(&text[last.name.start]);
        let is_hexadecimal = crate::syntax::scan::integer(&text[last.name.clone()]).is_some();
        if last.sign != Sign::Input
            && !could_be_operand
            && !is_hexadecimal
            && !matches!(text[at - 1], b'-' | b'=' | b'<')
        {
            let meaning = if is_expression { "a comparison" } else { "part of its text" };
            self.add(NOT_A_REDIRECTION.with(command.name).with(meaning).at(at));
        }
    }

    fn note_written(&mut self, name: &[u8], offset: usize) {
        let name = name_of(name);
        if !self.files.written.insert(name.clone()) || !is_name(&name) {
            return;
        }
        let beside =
            || self.site.sources[self.current().source].path.with_file_name(as_path(&name)).is_file();
        if self.files.made.get(&name).copied().unwrap_or_else(beside) {
            self.files.hiding.push((name, self.location(offset)));
        }
    }

    pub(super) fn finish_files(&mut self) {
        for (name, location) in std::mem::take(&mut self.files.hiding) {
            self.site.add_at(self.routine, &location, HIDDEN_PERMANENT_FILE.with(name).at(location.offset));
        }
    }
}
