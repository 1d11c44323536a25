//! Replaces the `!` references in a line with their values.
//!
//! This file does it the plain way, which defines the meaning: scan, substitute, then parse. A line that runs
//! again gets a `Template` or a `Formula`, which must give the same result with less work.

mod formula;
mod preview;
mod template;

use std::ops::Range;

pub(super) use formula::{Filling, Formula};
pub(super) use template::Template;

use super::Session;
use crate::error::*;
use crate::expr::{self, Expr, Form, Name, Value};
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::references::{Piece, PieceKind, pieces};
use crate::syntax::statement::Span;

#[derive(Debug, Default)]
pub(super) struct Substituted {
    pub text: Vec<u8>,
    /// Where the values stand, if they must stay data.
    pub data: Vec<Range<usize>>,
}

impl Substituted {
    #[inline]
    fn add_value(&mut self, value: &Value, dialect: Dialect) {
        let start = self.text.len();
        value.write_to(&mut self.text);
        if dialect == Dialect::Extended {
            self.data.push(start..self.text.len());
        }
    }

    #[inline]
    fn add_literal(&mut self, literal: &[u8]) -> Result<()> {
        if !literal.is_empty() {
            self.text.extend_from_slice(literal);
        }
        if self.text.len() > limits::COMMAND { Err(COMMAND_TOO_LONG.with(limits::COMMAND)) } else { Ok(()) }
    }
}

/// One pass over some text, and how far it is inside brackets and values.
struct Scan<'a> {
    session: &'a mut Session,
    dialect: Dialect,
    depth: usize,
    /// Inside a value: how many more references it may lead to.
    steps_left: Option<usize>,
    /// Whether an expression that has an effect is refused.
    is_preview: bool,
}

impl Session {
    /// `line` up to the end of `span`, with the references in the span replaced.
    pub(super) fn substitute(&mut self, line: &[u8], span: Span, dialect: Dialect) -> Outcome<Substituted> {
        Scan::new(self, dialect, 0).substitute(line, span)
    }

    /// Text such as HPPROMPT with its references replaced.
    pub(crate) fn expand(&mut self, text: &[u8]) -> Outcome<Vec<u8>> {
        Ok(self.substitute(text, 0..text.len(), self.frame.options.dialect)?.text)
    }

    /// Parses and evaluates text that has been substituted, from `start` on.
    pub(crate) fn evaluate(
        &mut self,
        text: &[u8],
        start: usize,
        form: Form,
        dialect: Dialect,
    ) -> Outcome<Value> {
        self.evaluate_parsed(&self.registry.grammar(dialect).parse(text, start, form)?)
    }

    pub(crate) fn evaluate_parsed(&mut self, expression: &Expr) -> Outcome<Value> {
        let mut value = Value::ZERO;
        expr::evaluate(expression, self, &[], &mut value).map(|()| value)
    }

    /// The same, for the span of a line as `substitute` gave it. An error is placed in the whole line.
    pub(super) fn evaluate_in(
        &mut self,
        text: &[u8],
        line: &[u8],
        span: &Span,
        form: Form,
        dialect: Dialect,
    ) -> Outcome<Value> {
        let outcome = self.evaluate(text, span.start, form, dialect);
        outcome.map_err(|unwind| unwind.in_line(&[text, &line[span.end..]].concat()))
    }
}

impl<'a> Scan<'a> {
    #[inline]
    fn new(session: &'a mut Session, dialect: Dialect, depth: usize) -> Self {
        Self { session, dialect, depth, steps_left: None, is_preview: false }
    }

    fn substitute(&mut self, line: &[u8], span: Span) -> Outcome<Substituted> {
        let mut result = Substituted { text: Vec::with_capacity(span.end + 32), data: Vec::new() };
        result.text.extend_from_slice(&line[..span.start]);
        for piece in pieces(&line[..span.end], span.start) {
            if piece.kind == PieceKind::Literal {
                result.add_literal(&line[piece.inner])?;
            } else {
                result.add_value(&self.reference(line, &piece)?, self.dialect);
                result.add_literal(b"")?;
            }
        }
        Ok(result)
    }

    fn reference(&mut self, line: &[u8], piece: &Piece) -> Outcome<Value> {
        let inner = &piece.inner;
        let outcome = match piece.kind {
            PieceKind::Literal => Ok(line[inner.clone()].into()),
            PieceKind::Name => self.named(&line[inner.clone()]),
            PieceKind::QuotedName => {
                self.deeper(line, inner.clone()).and_then(|name| self.named(&name.text[inner.start..]))
            }
            PieceKind::Expression => self.deeper(line, inner.clone()).and_then(|expression| {
                if self.is_preview && !self.is_pure(&expression.text, inner.start) {
                    return Err(Unwind::Failed);
                }
                self.session.evaluate_in(&expression.text, line, inner, Form::Expression, self.dialect)
            }),
            PieceKind::Unclosed => Err(UNCLOSED_BRACKET.error().into()),
        };
        outcome.map_err(|unwind| placed(unwind, line, piece.span.start))
    }

    /// A parameter hides a variable of the same name, and its value is not scanned again.
    fn named(&mut self, name: &[u8]) -> Outcome<Value> {
        let frame = &self.session.frame;
        match frame.script.header.position(name).and_then(|index| frame.arguments[index].clone()) {
            Some(argument) => Ok(Value::String(argument)),
            None => self.variable(&Name::parse(name)?),
        }
    }

    fn variable(&mut self, name: &Name) -> Outcome<Value> {
        let value = self.session.variable(name)?;
        if needs_rescan(&value, self.dialect) { self.rescan(&value.into_text()) } else { Ok(value) }
    }

    fn rescan(&mut self, value: &[u8]) -> Outcome<Value> {
        let Some(left) = self.steps_left else {
            let steps_left = Some(limits::SUBSTITUTION_STEPS);
            let outcome = Scan { session: self.session, depth: 0, steps_left, ..*self }.rescan(value);
            return outcome.map_err(|unwind| unwind.map_error(|error| error.unplaced()));
        };
        let marks = memchr::memchr_iter(b'!', value).count();
        let too_wide = || SUBSTITUTION_TOO_WIDE.with(limits::SUBSTITUTION_STEPS);
        self.steps_left = Some(left.checked_sub(marks).ok_or_else(too_wide)?);
        Ok(self.deeper(value, 0..value.len())?.text.into())
    }

    fn deeper(&mut self, line: &[u8], span: Span) -> Outcome<Substituted> {
        if self.depth == limits::SUBSTITUTION_DEPTH {
            return Err(SUBSTITUTION_TOO_DEEP.with(limits::SUBSTITUTION_DEPTH).into());
        }
        self.depth += 1;
        let outcome = self.substitute(line, span);
        self.depth -= 1;
        outcome
    }
}

#[inline]
fn needs_rescan(value: &Value, dialect: Dialect) -> bool {
    matches!(value, Value::String(text) if dialect == Dialect::Classic && text.holds(b'!'))
}

/// Blames a reference for an error that has no more exact place.
#[cold]
fn placed(unwind: Unwind, line: &[u8], at: usize) -> Unwind {
    unwind.map_error(|error| if error.line().is_some() { error } else { error.at(at).in_line(line) })
}
