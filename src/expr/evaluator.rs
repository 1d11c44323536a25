//! Evaluates an expression from left to right, and stops at the first error.
//!
//! A result is written in a place that the caller gives. Returning it would copy bytes that have just
//! been written in smaller pieces, and processors stall on that: it tripled the time of a counting loop.

use super::functions::{Arguments, Body, Function, Takes};
use super::tree::{Prefix, Step};
use super::value::check_length;
use super::{Class, Expr, Leaf, Name, Node, Operator, Type, Value, Variables};
use crate::error::*;
use crate::text::Text;

/// What an expression can reach outside itself.
pub(crate) trait Scope {
    fn variables(&mut self) -> &mut Variables;
    /// Whether a variable is in the table, or is computed on demand.
    fn is_bound(&self, name: &Name) -> bool;
    /// The value of a variable that is not in the table, or the error that says there is none.
    fn compute(&mut self, name: &Name) -> Result<Value>;
    fn assign(&mut self, name: &Name, value: &Value) -> Result<()>;
    fn call_hosted(&mut self, function: &Function, arguments: &Arguments) -> Outcome<Value>;
    fn call_user_command(&mut self, name: &[u8], arguments: Vec<Option<Text>>) -> Outcome<Value>;
}

/// `operands` fill the open places of a shape's tree.
#[inline]
pub(crate) fn evaluate(
    expr: &Expr,
    scope: &mut impl Scope,
    operands: &[Leaf],
    result: &mut Value,
) -> Outcome {
    Evaluator { scope, operands }.value(expr, result)
}

struct Evaluator<'a, S> {
    scope: &'a mut S,
    operands: &'a [Leaf],
}

impl<'a, S: Scope> Evaluator<'a, S> {
    #[inline]
    fn value(&mut self, expr: &'a Expr, result: &mut Value) -> Outcome {
        match &expr.node {
            Node::Chain(first, steps) => self.chain(first, steps, result),
            Node::Assign(pair) => self.assign(&pair[0], &pair[1], result),
            Node::Call(function, arguments) => self.call(function, arguments, expr.at, result),
            _ if let Some(value) = self.at_hand(expr) => {
                result.copy_from(value);
                Ok(())
            }
            _ => self.rare(expr).map(|value| *result = value),
        }
    }

    #[inline]
    fn leaf(&self, expr: &'a Expr) -> Option<&'a Leaf> {
        match &expr.node {
            Node::Leaf(leaf) => Some(leaf),
            Node::Open(index) => self.operands.get(*index),
            _ => None,
        }
    }

    /// The name, if the expression is one variable and nothing more.
    #[inline]
    fn name(&self, expr: &'a Expr) -> Option<&'a Name> {
        if let Leaf::Variable(name) = self.leaf(expr)? { Some(name) } else { None }
    }

    /// The value of a constant, or of a variable in the table.
    #[inline]
    fn at_hand(&mut self, expr: &'a Expr) -> Option<&Value> {
        match self.leaf(expr)? {
            Leaf::Constant(value) => Some(value),
            Leaf::Variable(name) => Some(&self.scope.variables().get(name)?.value),
        }
    }

    #[inline(never)]
    fn rare(&mut self, expr: &'a Expr) -> Outcome<Value> {
        Ok(match &expr.node {
            _ if let Some(name) = self.name(expr) => {
                self.scope.compute(name).map_err(|error| placed(error, expr.at))?
            }
            Node::Prefix(Prefix::Plus, operand) => self.integer(operand)?.into(),
            Node::Prefix(Prefix::Minus, operand) => {
                self.integer(operand)?.checked_neg().ok_or_else(|| OVERFLOW.at(expr.at))?.into()
            }
            Node::Prefix(Prefix::BitNot, operand) => (!self.integer(operand)?).into(),
            Node::Prefix(Prefix::Not, operand) => (!self.boolean(operand)?).into(),
            Node::Bound(operand) if let Some(name) = self.name(operand) => self.scope.is_bound(name).into(),
            Node::Bound(operand) => self.owned(operand).map(|_| true.into())?,
            Node::TypeOf(operand) => match self.owned(operand) {
                Err(Unwind::Error(error)) if !error.is(INTERRUPTED) => 0.into(),
                outcome => Value::Integer(outcome?.kind() as i32),
            },
            Node::UserCall(name, arguments) => self.call_user_command(name, arguments, expr.at)?,
            Node::Leaf(_) | Node::Open(_) | Node::Chain(..) | Node::Assign(_) | Node::Call(..) => {
                self.owned(expr)?
            }
        })
    }

    fn owned(&mut self, expr: &'a Expr) -> Outcome<Value> {
        let mut value = Value::ZERO;
        self.value(expr, &mut value).map(|()| value)
    }

    #[inline]
    fn integer(&mut self, expr: &'a Expr) -> Outcome<i32> {
        if let Some(Value::Integer(number)) = self.at_hand(expr) {
            Ok(*number)
        } else {
            self.computed_integer(expr)
        }
    }

    fn computed_integer(&mut self, expr: &'a Expr) -> Outcome<i32> {
        let mut value = Value::ZERO;
        self.value(expr, &mut value)?;
        if let Value::Integer(number) = value {
            Ok(number)
        } else {
            Err(mistyped(&value, Type::Integer, expr))
        }
    }

    fn boolean(&mut self, expr: &'a Expr) -> Outcome<bool> {
        let mut value = Value::ZERO;
        self.value(expr, &mut value)?;
        if let Value::Boolean(truth) = value { Ok(truth) } else { Err(mistyped(&value, Type::Boolean, expr)) }
    }

    /// Lends a string to some work, without a copy if it is at hand.
    #[inline]
    fn with_string<T>(&mut self, expr: &'a Expr, work: impl FnOnce(&[u8]) -> T) -> Outcome<T> {
        if let Some(Value::String(text)) = self.at_hand(expr) {
            return Ok(work(text));
        }
        let mut value = Value::ZERO;
        self.value(expr, &mut value)?;
        if let Value::String(text) = &value {
            Ok(work(text))
        } else {
            Err(mistyped(&value, Type::String, expr))
        }
    }

    fn chain(&mut self, first: &'a Expr, steps: &'a [Step], left: &mut Value) -> Outcome {
        self.value(first, left)?;
        for step in steps {
            match *left {
                Value::Integer(number) => step
                    .operator
                    .on_integers(number, self.integer(&step.operand)?, left)
                    .map_err(|error| placed(error, step.at))?,
                Value::Boolean(truth) if step.operator.is_decided_by(truth) => {}
                _ => self.step_on_other(step, left)?,
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn step_on_other(&mut self, Step { operator, at, operand }: &'a Step, left: &mut Value) -> Outcome {
        let truth = match left {
            Value::String(text) => self.with_string(operand, |right| operator.on_strings(text, right))?,
            _ => operator.on_booleans(*left == Value::Boolean(true), self.boolean(operand)?).map(Some),
        };
        if let Some(truth) = truth.map_err(|error| placed(error, *at))? {
            *left = Value::Boolean(truth);
        }
        Ok(())
    }

    fn assign(&mut self, target: &'a Expr, source: &'a Expr, result: &mut Value) -> Outcome {
        let name = self.name(target).ok_or_else(|| NAME_EXPECTED.at(target.at))?;
        match &source.node {
            Node::Chain(first, steps)
                if let Some(Value::String(long)) = self.at_hand(first)
                    && long.is_long()
                    && steps.iter().all(|step| step.operator == Operator::Add) =>
            {
                let long = long.clone();
                *result = Value::String(self.extend(name, long, steps)?);
            }
            _ => self.value(source, result)?,
        }
        self.scope.assign(name, result).map_err(|error| placed(error, target.at))
    }

    /// `text + a + b`, for a value that replaces that of `name`. Letting go of the old value first
    /// lets the string grow in place, so that building a long one takes linear time.
    #[inline(never)]
    fn extend(&mut self, name: &Name, mut text: Text, steps: &'a [Step]) -> Outcome<Text> {
        let mut tail = Text::EMPTY;
        for step in steps {
            self.with_string(&step.operand, |more| tail.append(more))?;
            check_length(text.len() + tail.len()).map_err(|error| error.at(step.at))?;
        }
        if let Some(old) = self.scope.variables().get_mut(name).filter(|old| old.class == Class::User) {
            old.value = Value::EMPTY;
        }
        text.append(&tail);
        Ok(text)
    }

    fn call(
        &mut self,
        function: &Function,
        written: &'a [Option<Expr>],
        at: usize,
        result: &mut Value,
    ) -> Outcome {
        let (mut arguments, mut output) = (Arguments::default(), None);
        for (index, (expr, parameter)) in written.iter().zip(function.parameters).enumerate() {
            let Some(expr) = expr else { continue };
            let value = arguments.give(index);
            if parameter.takes == Takes::Variable {
                output = Some(expr);
                continue;
            }
            self.value(expr, value)?;
            match (parameter.takes, &value) {
                (Takes::Integer, Value::Integer(_)) | (Takes::String, Value::String(_)) | (Takes::Any, _) => {
                }
                (Takes::Integer, _) => return Err(mistyped(value, Type::Integer, expr)),
                _ => return Err(mistyped(value, Type::String, expr)),
            }
        }
        match function.body {
            Body::Pure(body) => match body(&arguments) {
                Ok(Value::Integer(number)) => *result = Value::Integer(number),
                Ok(value) => *result = value,
                Err(error) => return Err(placed(error, at)),
            },
            Body::Part(body) => {
                let part = body(&arguments).map_err(|error| placed(error, at))?;
                result.set_text(&arguments.string(0)[part]);
            }
            _ => self.call_hosted(function, &arguments, at, result)?,
        }
        if let Value::String(text) = result {
            check_length(text.len()).map_err(|error| placed(error, at))?;
        }
        if let Some(expr) = output
            && let Some((name, value)) = self.name(expr).zip(arguments.take_output())
        {
            self.scope.assign(name, &value).map_err(|error| placed(error, expr.at))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn call_hosted(
        &mut self,
        function: &Function,
        arguments: &Arguments,
        at: usize,
        result: &mut Value,
    ) -> Outcome {
        let outcome = self.scope.call_hosted(function, arguments).map(|value| *result = value);
        outcome.map_err(|unwind| unwind.map_error(|error| error.unplaced().at(at)))
    }

    fn call_user_command(&mut self, name: &[u8], written: &'a [Option<Expr>], at: usize) -> Outcome<Value> {
        let values = written
            .iter()
            .map(|expr| expr.as_ref().map(|expr| self.owned(expr).map(Value::into_text)).transpose());
        let values = values.collect::<Outcome<_>>()?;
        self.scope.call_user_command(name, values).map_err(|unwind| unwind.map_error(|error| error.at(at)))
    }
}

#[cold]
fn placed(error: Error, at: usize) -> Unwind {
    error.at(at).into()
}

#[cold]
fn mistyped(found: &Value, expected: Type, expr: &Expr) -> Unwind {
    placed(found.kind().instead_of(expected), expr.at)
}
