//! An expression that is parsed once, though references may stand in it.

use super::template::Hole;
use super::{Substituted, Template};
use crate::error::{Outcome, Unwind};
use crate::expr::{self, Form, Fused, Leaf, PLACEHOLDER, Reference, Shape, Value};
use crate::interp::Session;
use crate::interp::tally::{self, Path};
use crate::limits;
use crate::syntax::statement::Span;

/// The length of the longest value that is not a string: -2147483648.
const LONGEST_NUMBER: usize = 11;

pub(in crate::interp) struct Formula {
    template: Template,
    span: Span,
    form: Form,
    /// None if it must be parsed each time.
    shape: Option<Shape>,
    fused: Option<Fused>,
    /// The offset of each hole in the text that the shape was parsed from, and the length of that text.
    marks: Vec<usize>,
    length: usize,
}

/// Room for the values of the holes, and for the operands that are made of them.
#[derive(Default)]
pub(in crate::interp) struct Filling {
    values: Vec<Value>,
    operands: Vec<Leaf>,
}

impl Formula {
    pub(in crate::interp) fn new(session: &Session, template: Template, span: Span, form: Form) -> Self {
        let (mut probe, mut marks) = (template.head.clone(), Vec::new());
        for hole in &template.holes {
            marks.push(probe.len());
            probe.push(PLACEHOLDER);
            probe.extend_from_slice(&hole.after);
        }
        let shape = Shape::new(session.registry.grammar(template.dialect), &probe, span.start, form, &marks);
        let mut formula = Self { template, span, form, shape, fused: None, marks, length: probe.len() };
        if let Some(Reference::Expression(shape, references)) = formula.as_reference() {
            formula.fused = Fused::new(shape, &references, &session.variables, &session.frame.arguments);
        }
        formula
    }

    /// None unless it can be fused: it has a shape, all its holes are simple, and no values can make it too long.
    pub(super) fn as_reference(&self) -> Option<Reference<'_>> {
        if self.length > limits::COMMAND / 2 {
            return None;
        }
        let references = self.template.holes.iter().map(Hole::as_reference).collect::<Option<_>>()?;
        Some(Reference::Expression(self.shape.as_ref()?, references))
    }

    #[inline]
    pub(in crate::interp) fn evaluate(&self, session: &mut Session, result: &mut Value) -> Outcome {
        match &self.fused {
            Some(fused)
                if fused.evaluate(&mut session.variables, &session.frame.arguments, result).is_some() =>
            {
                tally::note(Path::Fused);
                Ok(())
            }
            _ => self.evaluate_shape(session, result),
        }
    }

    #[inline(never)]
    fn evaluate_shape(&self, session: &mut Session, result: &mut Value) -> Outcome {
        match &self.shape {
            Some(shape) if self.marks.is_empty() => {
                tally::note(Path::Shape);
                expr::evaluate(&shape.expr, session, &[], result)
                    .map_err(|unwind| self.placed(unwind, session, &[]))
            }
            Some(shape) => self.evaluate_with_holes(shape, session, result),
            None => self.parse_and_evaluate(session, &[], result),
        }
    }

    fn evaluate_with_holes(&self, shape: &Shape, session: &mut Session, result: &mut Value) -> Outcome {
        let mut filling = session.spare_fillings.take();
        let outcome = self.fill_and_evaluate(shape, session, &mut filling, result);
        session.spare_fillings.give_back(filling);
        outcome
    }

    fn fill_and_evaluate(
        &self,
        shape: &Shape,
        session: &mut Session,
        filling: &mut Filling,
        result: &mut Value,
    ) -> Outcome {
        let Filling { values, operands } = filling;
        if values.len() < self.marks.len() {
            values.resize(self.marks.len(), Value::ZERO);
        }
        let (values, mut length) = (&mut values[..self.marks.len()], self.length);
        for (index, hole) in self.template.holes.iter().enumerate() {
            self.template.value(session, hole, &mut values[index])?;
            length += if let Value::String(text) = &values[index] { text.len() } else { LONGEST_NUMBER };
            if length > limits::COMMAND {
                return self.parse_and_evaluate(session, &values[..=index], result);
            }
        }
        if !shape.fill(values, operands) {
            return self.parse_and_evaluate(session, values, result);
        }
        tally::note(Path::Shape);
        expr::evaluate(&shape.expr, session, operands, result)
            .map_err(|unwind| self.placed(unwind, session, values))
    }

    fn parse_and_evaluate(&self, session: &mut Session, known: &[Value], result: &mut Value) -> Outcome {
        let mut substituted = Substituted::default();
        self.template.render(session, known, &mut substituted)?;
        let Template { line, dialect, .. } = &self.template;
        *result = session.evaluate_in(&substituted.text, line, &self.span, self.form, *dialect)?;
        Ok(())
    }

    /// Gives an error the line and the column that it would have had in the substituted text.
    #[cold]
    fn placed(&self, unwind: Unwind, session: &mut Session, values: &[Value]) -> Unwind {
        unwind.map_error(|error| {
            let mut substituted = Substituted::default();
            if error.line().is_some() || self.template.render(session, values, &mut substituted).is_err() {
                return error;
            }
            let moved = |offset: usize| {
                let before = self.marks.iter().zip(values).take_while(|(mark, _)| **mark < offset);
                before.fold(offset, |offset, (_, value)| offset + value.with_text(<[u8]>::len) - 1)
            };
            let line = [&substituted.text, &self.template.line[self.span.end..]].concat();
            error.moved(|offset| offset.map(moved)).in_line(&line)
        })
    }
}
