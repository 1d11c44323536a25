//! A line that is scanned once: literal text, and holes that know where their values are.

use super::{Formula, Scan, Substituted, needs_rescan, placed};
use crate::error::Outcome;
use crate::expr::{Form, Name, Reference, Value};
use crate::interp::Session;
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::references::{Piece, PieceKind, pieces};
use crate::syntax::scan::is_name;
use crate::syntax::statement::Span;
use crate::text::Text;

/// Brackets that are nested deeper than this are left to the plain way.
const DEEPEST: usize = 4;

pub(in crate::interp) struct Template {
    pub(super) line: Text,
    pub(super) dialect: Dialect,
    depth: usize,
    /// The line up to the first hole.
    pub(super) head: Vec<u8>,
    pub(super) holes: Vec<Hole>,
}

pub(super) struct Hole {
    piece: Piece,
    source: Source,
    /// The text up to the next hole.
    pub after: Vec<u8>,
}

enum Source {
    Parameter(usize),
    Variable(Name),
    Expression(Box<Formula>),
    Plain,
}

impl Hole {
    pub(super) fn as_reference(&self) -> Option<Reference<'_>> {
        match &self.source {
            Source::Parameter(index) => Some(Reference::Parameter(*index)),
            Source::Variable(name) => Some(Reference::Variable(name)),
            Source::Expression(formula) => formula.as_reference(),
            Source::Plain => None,
        }
    }
}

impl Template {
    /// For a line of the user command that is running, `depth` levels inside brackets.
    pub(in crate::interp) fn new(
        session: &Session,
        line: Text,
        span: Span,
        dialect: Dialect,
        depth: usize,
    ) -> Self {
        let (mut head, mut holes) = (line[..span.start].to_vec(), Vec::<Hole>::new());
        for piece in pieces(&line[..span.end], span.start) {
            let inner = &line[piece.inner.clone()];
            let source = match piece.kind {
                PieceKind::Literal => {
                    holes.last_mut().map_or(&mut head, |hole| &mut hole.after).extend_from_slice(inner);
                    continue;
                }
                _ if depth == DEEPEST => Source::Plain,
                PieceKind::Name | PieceKind::QuotedName if is_name(inner) => {
                    match session.frame.script.header.position(inner) {
                        Some(index) => Source::Parameter(index),
                        None => Name::parse(inner).map_or(Source::Plain, Source::Variable),
                    }
                }
                PieceKind::Expression => {
                    let inner = piece.inner.clone();
                    let template = Self::new(session, line.clone(), inner.clone(), dialect, depth + 1);
                    Source::Expression(Box::new(Formula::new(session, template, inner, Form::Expression)))
                }
                _ => Source::Plain,
            };
            holes.push(Hole { piece, source, after: Vec::new() });
        }
        Self { line, dialect, depth, head, holes }
    }

    /// Its text, if that never changes.
    pub(in crate::interp) fn fixed(&self) -> Option<&[u8]> {
        self.holes.is_empty().then_some(&self.head)
    }

    /// Its text with a byte for each hole, counting up from `first`. None if the text has such a byte itself, if
    /// the bytes run out, or if words in the holes could make it too long.
    pub(in crate::interp) fn marked(&self, first: u8) -> Option<Vec<u8>> {
        let mut text = self.head.clone();
        for (index, hole) in self.holes.iter().enumerate() {
            text.push(first.checked_add(index.try_into().ok()?)?);
            text.extend_from_slice(&hole.after);
        }
        let marks = text.iter().filter(|&&byte| byte >= first).count();
        (marks == self.holes.len() && text.len() < limits::COMMAND / 2).then_some(text)
    }

    /// The value of a hole, if it is at hand and is a short word in which no character has a meaning in a call.
    #[inline]
    pub(in crate::interp) fn word(&self, session: &Session, index: usize) -> Option<Text> {
        let text = match &self.holes.get(index)?.source {
            Source::Parameter(index) => session.frame.arguments.get(*index)?.as_ref()?,
            Source::Variable(name) => match &session.variables.get(name)?.value {
                Value::String(text) => text,
                other => return Some(other.clone().into_text()),
            },
            Source::Expression(_) | Source::Plain => return None,
        };
        let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'/' | b'-');
        (!text.is_long() && !text.is_empty() && text.iter().all(is_plain)).then(|| text.clone())
    }

    /// Writes the substituted text. `known` are the values of the first holes, if they have been found already.
    #[inline]
    pub(in crate::interp) fn render(
        &self,
        session: &mut Session,
        known: &[Value],
        result: &mut Substituted,
    ) -> Outcome {
        result.add_literal(&self.head)?;
        let mut computed = Value::ZERO;
        for (index, hole) in self.holes.iter().enumerate() {
            match known.get(index).or_else(|| self.at_hand(session, hole)) {
                Some(value) => result.add_value(value, self.dialect),
                None => {
                    self.value(session, hole, &mut computed)?;
                    result.add_value(&computed, self.dialect);
                }
            }
            result.add_literal(&hole.after)?;
        }
        Ok(())
    }

    /// The value of a variable in the table, unless it must be scanned again.
    #[inline]
    fn at_hand<'a>(&self, session: &'a Session, hole: &Hole) -> Option<&'a Value> {
        let Source::Variable(name) = &hole.source else { return None };
        Some(&session.variables.get(name)?.value).filter(|value| !needs_rescan(value, self.dialect))
    }

    #[inline]
    pub(super) fn value(&self, session: &mut Session, hole: &Hole, result: &mut Value) -> Outcome {
        match &hole.source {
            _ if let Some(value) = self.at_hand(session, hole) => result.copy_from(value),
            Source::Parameter(index) if let Some(argument) = &session.frame.arguments[*index] => {
                *result = Value::String(argument.clone());
            }
            Source::Expression(formula) => formula
                .evaluate(session, result)
                .map_err(|unwind| placed(unwind, &self.line, hole.piece.span.start))?,
            _ => *result = Scan::new(session, self.dialect, self.depth).reference(&self.line, &hole.piece)?,
        }
        Ok(())
    }
}
