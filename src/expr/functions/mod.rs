//! How a function declares itself, and the functions that need nothing but their arguments.

mod numbers;
mod regex;
mod search;
mod special;
mod strings;
mod words;

use std::cell::Cell;
use std::ops::Range;

pub(super) use self::words::{USUAL_DELIMITERS, nth_word};
use super::{Operator, Type, Value};
use crate::error::*;
use crate::syntax::Dialect;
use crate::syntax::declaration::Help;
use crate::text::Text;

const MOST_PARAMETERS: usize = 5;

pub(crate) fn pure() -> impl Iterator<Item = &'static Function> {
    let families = [
        special::FUNCTIONS,
        strings::FUNCTIONS,
        search::FUNCTIONS,
        words::FUNCTIONS,
        numbers::FUNCTIONS,
        regex::FUNCTIONS,
    ];
    families.into_iter().flatten()
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: &'static str,
    /// The required ones come first.
    pub parameters: &'static [Parameter],
    /// None if the type depends on the arguments.
    pub result: Option<Type>,
    pub body: Body,
    pub dialect: Dialect,
    pub help: Help,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Pure(fn(&Arguments) -> Result<Value>),
    /// It gives a part of its first argument, which the evaluator copies straight into place.
    Part(fn(&Arguments) -> Result<Range<usize>>),
    /// The scope runs it.
    Hosted,
    // These do not simply evaluate their arguments, so the parser gives each a node of its own.
    Assign,
    Bound,
    TypeOf,
    RawText,
    /// Applies an operator to any number of integers.
    Fold(Operator),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub takes: Takes,
    pub is_optional: bool,
    /// Any number of further arguments may follow, all of its kind.
    pub repeats: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Takes {
    Integer,
    String,
    Any,
    /// The bare name of a variable that the function sets.
    Variable,
}

pub(crate) const fn integer(name: &'static str) -> Parameter {
    Parameter { name, takes: Takes::Integer, is_optional: false, repeats: false }
}

pub(crate) const fn string(name: &'static str) -> Parameter {
    Parameter { takes: Takes::String, ..integer(name) }
}

pub(crate) const fn any(name: &'static str) -> Parameter {
    Parameter { takes: Takes::Any, ..integer(name) }
}

pub(crate) const fn variable(name: &'static str) -> Parameter {
    Parameter { takes: Takes::Variable, ..integer(name) }
}

impl Parameter {
    pub(crate) const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }
}

impl Function {
    pub(crate) const fn new(
        name: &'static str,
        parameters: &'static [Parameter],
        result: Option<Type>,
        body: Body,
        help: Help,
    ) -> Self {
        assert!(parameters.len() <= MOST_PARAMETERS);
        Self { name, parameters, result, body, dialect: Dialect::Classic, help }
    }

    const fn pure(
        name: &'static str,
        parameters: &'static [Parameter],
        result: Type,
        body: fn(&Arguments) -> Result<Value>,
        help: Help,
    ) -> Self {
        Self::new(name, parameters, Some(result), Body::Pure(body), help)
    }

    const fn part(
        name: &'static str,
        parameters: &'static [Parameter],
        body: fn(&Arguments) -> Result<Range<usize>>,
        help: Help,
    ) -> Self {
        Self::new(name, parameters, Some(Type::String), Body::Part(body), help)
    }

    /// It exists only under OPTION EXTENDED, so that it hides no user command of an old script.
    pub(crate) const fn extended(self) -> Self {
        Self { dialect: Dialect::Extended, ..self }
    }

    pub(crate) fn is_named(&self, name: &[u8]) -> bool {
        name.eq_ignore_ascii_case(self.name.as_bytes())
    }

    #[inline]
    pub(crate) fn parameter(&self, index: usize) -> Option<&Parameter> {
        self.parameters.get(index).or_else(|| self.parameters.last().filter(|last| last.repeats))
    }

    pub(super) fn required(&self) -> usize {
        self.parameters.iter().filter(|parameter| !parameter.is_optional).count()
    }

    /// `POS(find, s [,n])`
    pub(crate) fn usage(&self) -> String {
        let written = self.parameters.iter().enumerate().map(|(index, parameter)| {
            let (name, more) = (parameter.name, if parameter.repeats { " [,...]" } else { "" });
            match (index, parameter.is_optional) {
                (0, false) => format!("{name}{more}"),
                (0, true) => format!("[{name}]"),
                (_, false) => format!(", {name}{more}"),
                (_, true) => format!(" [,{name}]"),
            }
        });
        format!("{}({})", self.name, written.collect::<String>())
    }
}

/// The values of one call. They have the declared types, and the required ones are there.
pub(crate) struct Arguments {
    values: [Value; MOST_PARAMETERS],
    /// A bit for each value that was written.
    given: u8,
    output: Cell<Option<Value>>,
}

impl Default for Arguments {
    #[inline]
    fn default() -> Self {
        Self { values: [const { Value::ZERO }; MOST_PARAMETERS], given: 0, output: Cell::new(None) }
    }
}

impl Arguments {
    /// The place for the value of a parameter.
    #[inline]
    pub(super) fn give(&mut self, index: usize) -> &mut Value {
        self.given |= 1 << index;
        &mut self.values[index]
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<&Value> {
        let value = self.values.get(index)?;
        (self.given >> index & 1 == 1).then_some(value)
    }

    #[inline]
    pub(crate) fn has(&self, index: usize) -> bool {
        self.get(index).is_some()
    }

    /// Empty if it was left out.
    #[inline]
    pub(crate) fn string(&self, index: usize) -> &Text {
        if let Some(Value::String(text)) = self.get(index) { text } else { const { &Text::EMPTY } }
    }

    #[inline]
    pub(crate) fn string_or<'a>(&'a self, index: usize, default: &'a [u8]) -> &'a [u8] {
        if self.has(index) { self.string(index) } else { default }
    }

    #[inline]
    pub(crate) fn integer(&self, index: usize) -> i32 {
        self.integer_or(index, 0)
    }

    #[inline]
    pub(crate) fn integer_or(&self, index: usize, default: i32) -> i32 {
        if let Some(Value::Integer(number)) = self.get(index) { *number } else { default }
    }

    /// The offset in `text` of the position that an optional argument gives, counted from 1.
    fn start_in(&self, text: &Text, index: usize) -> Result<usize> {
        match self.integer_or(index, 1) {
            1 => Ok(0),
            start @ 2.. => Ok(text.offset_after(start.unsigned_abs() as usize - 1)),
            start => Err(bad_argument("The start", "1 or more", start)),
        }
    }

    /// Sets the variable that the call names, if it names one.
    #[inline]
    pub(crate) fn set_variable(&self, value: Value) {
        self.output.set(Some(value));
    }

    pub(super) fn take_output(&self) -> Option<Value> {
        self.output.take()
    }
}

#[cold]
pub(crate) fn bad_argument(what: &str, allowed: &str, given: impl std::fmt::Display) -> Error {
    BAD_ARGUMENT.with(what).with(allowed).with(given)
}

/// A function's help, written without the names of its parts.
pub(crate) const fn help(
    summary: &'static str,
    operation: &'static str,
    example: &'static str,
    prints: &'static str,
) -> Help {
    Help { summary, operation, example, prints }
}
