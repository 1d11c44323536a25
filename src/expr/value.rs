//! The three types of value. Nothing converts one into another by itself.

use std::fmt;

use crate::error::*;
use crate::limits;
use crate::text::{self, Text};

/// No nesting can hold enough shorter strings to matter.
const LARGE_STRING: usize = 256;

/// The mnemonics of JCW values, in ascending order.
pub(crate) const JCW_STEPS: [(&str, i32); 4] =
    [("OK", 0), ("WARN", WARN), ("FATAL", FATAL), ("SYSTEM", SYSTEM)];
pub(crate) const WARN: i32 = 16384;
pub(crate) const FATAL: i32 = 2 * WARN;
pub(crate) const SYSTEM: i32 = 3 * WARN;

#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Value {
    Integer(i32),
    Boolean(bool),
    String(Text),
}

/// The numbers are those that TYPEOF gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    Integer = 1,
    String = 2,
    Boolean = 3,
}

impl Value {
    pub(crate) const EMPTY: Self = Self::String(Text::EMPTY);
    pub(crate) const ZERO: Self = Self::Integer(0);

    /// A count or a size. One that passes the largest integer is given as that.
    #[inline]
    pub(crate) fn count(count: impl TryInto<i32>) -> Self {
        Self::Integer(count.try_into().unwrap_or(i32::MAX))
    }

    #[inline]
    pub(crate) fn kind(&self) -> Type {
        match self {
            Self::Integer(_) => Type::Integer,
            Self::Boolean(_) => Type::Boolean,
            Self::String(_) => Type::String,
        }
    }

    /// As `clone_from`, but it moves only the bytes that are in use.
    #[inline(always)]
    pub(crate) fn copy_from(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Integer(own), Self::Integer(number)) => *own = *number,
            (Self::String(own), Self::String(text)) => own.clone_from(text),
            _ => *self = other.clone(),
        }
    }

    #[inline]
    pub(crate) fn set_integer(&mut self, number: i32) {
        match self {
            Self::Integer(own) => *own = number,
            _ => *self = Self::Integer(number),
        }
    }

    /// Becomes a string, which is written in place.
    #[inline]
    pub(crate) fn set_text(&mut self, bytes: &[u8]) {
        self.cleared_text().append(bytes);
    }

    /// Becomes an empty string, and lends that.
    #[inline]
    pub(super) fn cleared_text(&mut self) -> &mut Text {
        *self = Self::EMPTY;
        match self {
            Self::String(text) => text,
            other => other.cleared_text(),
        }
    }

    #[inline]
    pub(crate) fn as_integer(&self) -> Option<i32> {
        if let Self::Integer(number) = self { Some(*number) } else { None }
    }

    #[inline]
    pub(super) fn as_boolean(&self) -> Option<bool> {
        if let Self::Boolean(truth) = self { Some(*truth) } else { None }
    }

    #[inline]
    pub(crate) fn as_string(&self) -> Option<&Text> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    /// Lends the text that substitution makes of it.
    #[inline]
    pub(crate) fn with_text<T>(&self, borrower: impl FnOnce(&[u8]) -> T) -> T {
        let mut digits = itoa::Buffer::new();
        borrower(match self {
            Self::Integer(number) => digits.format(*number).as_bytes(),
            Self::Boolean(true) => b"TRUE",
            Self::Boolean(false) => b"FALSE",
            Self::String(text) => text,
        })
    }

    #[inline]
    pub(crate) fn write_to(&self, text: &mut Vec<u8>) {
        self.with_text(|bytes| text.extend_from_slice(bytes));
    }

    pub(crate) fn into_text(self) -> Text {
        match self {
            Self::String(text) => text,
            other => other.with_text(|bytes| bytes.into()),
        }
    }

    pub(crate) fn into_integer(self) -> Result<i32> {
        match self {
            Self::Integer(number) => Ok(number),
            other => Err(other.kind().instead_of(Type::Integer)),
        }
    }
}

impl Type {
    #[cold]
    pub(crate) fn instead_of(self, expected: Type) -> Error {
        let error = WRONG_TYPE.with(expected).with(self);
        match (expected, self) {
            (Self::Integer, Self::String) => {
                error.advise("Substitution turns digits into an integer: !name or ![expression].")
            }
            (Self::String, Self::Integer) => error.advise(
                "DECIMAL(n) makes a string of an integer, and !name an integer of a string of digits.",
            ),
            _ => error,
        }
    }
}

/// Call this before the memory for a string is taken.
#[inline]
pub(crate) fn check_length(length: usize) -> Result<()> {
    match length {
        ..LARGE_STRING => Ok(()),
        LARGE_STRING..=limits::STRING => check_room(length),
        _ => Err(STRING_TOO_LONG.with(limits::STRING)),
    }
}

/// Whether the strings that exist leave room for so many more bytes.
pub(super) fn check_room(length: usize) -> Result<()> {
    if text::heap_bytes() + length > limits::ALL_STRINGS {
        return Err(OUT_OF_MEMORY.with(limits::ALL_STRINGS >> 20).with("MiB of strings"));
    }
    Ok(())
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Integer => "an integer",
            Self::String => "a string",
            Self::Boolean => "a Boolean",
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.clone().into_text().fmt(f)
    }
}

impl From<i32> for Value {
    #[inline]
    fn from(number: i32) -> Self {
        Self::Integer(number)
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}

impl From<&[u8]> for Value {
    #[inline]
    fn from(bytes: &[u8]) -> Self {
        Self::String(bytes.into())
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        Self::String(bytes.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        text.into_bytes().into()
    }
}
