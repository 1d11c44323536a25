//! Where a routine reads and sets variables, and where it mistakes a parameter for one.

use super::state::{Change, Variables, name_of};
use super::walker::Walker;
use crate::check::routine::Location;
use crate::check::symbols::Symbol;
use crate::check::template::Template;
use crate::error::*;
use crate::expr::lexer::token_at;
use crate::limits;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::scan::is_name;
use crate::syntax::statement::Span;
use crate::text::Text;

/// Of one condition, only so many names are looked at for a loop's counter.
const MOST_IN_CONDITION: usize = 8;

impl Walker<'_, '_> {
    /// Looks at each `!` reference in a span of the line.
    pub(super) fn references(&mut self, span: Span, depth: usize) {
        let text = self.line.text.clone();
        if depth > limits::SUBSTITUTION_DEPTH {
            return self.fail(SUBSTITUTION_TOO_DEEP.with(limits::SUBSTITUTION_DEPTH).at(span.start));
        }
        for piece in pieces(&text[..span.end], span.start) {
            let inner = &text[piece.inner.clone()];
            match piece.kind {
                PieceKind::Literal => {}
                PieceKind::Name | PieceKind::QuotedName if is_name(inner) => {
                    self.substitute(name_of(inner), piece.span.start)
                }
                PieceKind::Name | PieceKind::QuotedName => self.references(piece.inner, depth + 1),
                PieceKind::Expression => self.inner_expression(piece.inner, depth + 1),
                PieceKind::Unclosed => self.fail(UNCLOSED_BRACKET.at(piece.span.start)),
            }
        }
    }

    fn substitute(&mut self, name: Text, offset: usize) {
        if !self.is_parameter(&name) {
            return self.read(name, offset);
        }
        self.mention_name(Symbol::Parameter(self.routine, name.clone()), offset);
        if let Some(line) =
            self.variables.histories.get_mut(&name).and_then(|history| history.differs_since.take())
        {
            self.add(VARIABLE_BEHIND_PARAMETER.with(&name).with(line).at(offset));
        }
        if self.variables.in_condition.1.len() < MOST_IN_CONDITION {
            self.variables.in_condition.1.push((name, self.location(offset)));
        }
    }

    pub(super) fn is_parameter(&self, name: &[u8]) -> bool {
        self.current().header.position(name).is_some()
    }

    pub(super) fn read(&mut self, name: Text, offset: usize) {
        self.mention_name(Symbol::Variable(name.clone()), offset);
        let reads = &mut self.variables.in_condition.0;
        if reads.len() < MOST_IN_CONDITION && !reads.contains(&name) {
            reads.push(name.clone());
        }
        let history = self.variables.histories.entry(name).or_default();
        history.first_read.get_or_insert_with(|| Location { line: self.line.clone(), offset });
    }

    /// Notes that the variable named in a span is set. Gives its name, unless substitution builds it.
    pub(super) fn assign(&mut self, template: &Template, span: Span, change: Change) -> Option<Text> {
        if let Some(hole) = template.first_hole_in(&span) {
            self.facts().assigned.prefixes.insert(name_of(&template.text[span.start..hole]));
            return None;
        }
        let name = name_of(&template.text[span.clone()]);
        self.define(Symbol::Variable(name.clone()), span);
        let hides = change != Change::Copy && self.is_parameter(&name);
        if hides && let Some(location) = self.take_use_in_loop(&name) {
            let warning = VARIABLE_BEHIND_PARAMETER.with(&name).with(self.line.number());
            self.site.add_at(self.routine, &location, warning);
        }
        let history = self.variables.histories.entry(name.clone()).or_default();
        *(if change == Change::Step { &mut history.stepped } else { &mut history.set }) = Some(self.index);
        history.differs_since = hides.then(|| self.line.number());
        self.facts().assigned.names.insert(name.clone());
        Some(name)
    }

    /// The same for the name at an offset, whose new value is not known.
    pub(super) fn assign_at(&mut self, template: &Template, at: usize) {
        self.assign(template, token_at(&template.text, at).span, Change::Replace);
    }

    /// Notes an argument, which may name a variable for the callee to set.
    pub(super) fn note_passed(&mut self, value: &[u8]) {
        if is_name(value) {
            self.facts().assigned.passed.insert(name_of(value));
        }
    }

    pub(super) fn finish_variables(&mut self) {
        let Variables { histories, tested, locals, autocont_set_true, .. } =
            std::mem::take(&mut self.variables);
        for (name, history) in histories {
            let is_known =
                history.set.is_some() || tested.contains(&name) || self.registry.variable(&name).is_some();
            if is_known {
                continue;
            }
            let Some(location) = history.first_read else { continue };
            if self.is_parameter(&name) {
                let warning = PARAMETER_NOT_VARIABLE.with(&name);
                self.site.add_at(self.routine, &location, warning);
            } else {
                self.facts().foreign_reads.push((name, location));
            }
        }
        self.facts().foreign_reads.sort_by_key(|(_, location)| (location.line.number(), location.offset));
        if let Some(location) = autocont_set_true
            && !locals.contains(&Text::from("HPAUTOCONT"))
        {
            self.site.add_at(self.routine, &location, AUTOCONT_LEFT_ON.error());
        }
    }
}
