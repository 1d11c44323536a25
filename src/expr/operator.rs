//! The binary operators: their spelling, their priority and what they do.

use super::value::check_length;
use super::{Type, Value};
use crate::error::*;
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    RotateRight,
    Power,
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
    Xor,
    // The parser makes chains of these from the arguments of MAX and MIN.
    Max,
    Min,
}

use Operator::*;

/// The levels from loosest to tightest.
const LEVELS: [&[(&str, Operator)]; 7] = [
    &[("OR", Or), ("XOR", Xor)],
    &[("AND", And)],
    &[("=", Equal), ("<>", Unequal), ("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast)],
    &[("+", Add), ("-", Subtract)],
    &[("*", Multiply), ("/", Divide), ("MOD", Modulo)],
    &[("^", Power)],
    &[
        ("BAND", BitAnd),
        ("BOR", BitOr),
        ("BXOR", BitXor),
        ("LSL", ShiftLeft),
        ("LSR", ShiftRight),
        ("CSL", RotateLeft),
        ("CSR", RotateRight),
    ],
];

/// NOT takes a whole comparison as its operand.
pub(super) const COMPARISON_LEVEL: usize = 2;
pub(super) const OPERAND_LEVEL: usize = LEVELS.len();

impl Operator {
    /// The operator with this spelling, and its level.
    pub(crate) fn spelled(text: &[u8]) -> Option<(Self, usize)> {
        LEVELS.iter().enumerate().find_map(|(level, operators)| {
            let (_, operator) =
                operators.iter().find(|(spelling, _)| text.eq_ignore_ascii_case(spelling.as_bytes()))?;
            Some((*operator, level))
        })
    }

    fn spelling(self) -> &'static str {
        LEVELS
            .into_iter()
            .flatten()
            .find(|(_, operator)| *operator == self)
            .map_or("", |(spelling, _)| spelling)
    }

    /// The type of its result, when that does not depend on its operands.
    pub(crate) fn result(self) -> Option<Type> {
        match self {
            Add | Subtract => None,
            Equal | Unequal | Less | AtMost | Greater | AtLeast | And | Or | Xor => Some(Type::Boolean),
            _ => Some(Type::Integer),
        }
    }

    pub(super) fn is_comparison(self) -> bool {
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    /// None unless it is a comparison.
    #[inline]
    pub(super) fn compare<T: PartialOrd>(self, left: T, right: T) -> Option<bool> {
        Some(match self {
            Equal => left == right,
            Unequal => left != right,
            Less => left < right,
            AtMost => left <= right,
            Greater => left > right,
            AtLeast => left >= right,
            _ => return None,
        })
    }

    /// None if it gives no integer for these operands; `fault` tells why.
    #[inline]
    pub(super) fn calculate(self, left: i32, right: i32) -> Option<i32> {
        let bits = || u32::try_from(right).ok();
        match self {
            Add => left.checked_add(right),
            Subtract => left.checked_sub(right),
            Multiply => left.checked_mul(right),
            Divide => left.checked_div(right),
            Modulo => modulo(left, right),
            Power => power(left, right),
            BitAnd => Some(left & right),
            BitOr => Some(left | right),
            BitXor => Some(left ^ right),
            ShiftLeft => Some(left.unbounded_shl(bits()?)),
            ShiftRight => Some(left.cast_unsigned().unbounded_shr(bits()?).cast_signed()),
            RotateLeft => Some(left.rotate_left(bits()?)),
            RotateRight => Some(left.rotate_right(bits()?)),
            Max => Some(left.max(right)),
            Min => Some(left.min(right)),
            Equal | Unequal | Less | AtMost | Greater | AtLeast | And | Or | Xor => None,
        }
    }

    #[inline]
    pub(super) fn on_integers(self, left: i32, right: i32, result: &mut Value) -> Result<()> {
        match self.compare(left, right) {
            Some(truth) => *result = Value::Boolean(truth),
            None => result.set_integer(self.calculate(left, right).ok_or_else(|| self.fault(left, right))?),
        }
        Ok(())
    }

    #[cold]
    fn fault(self, left: i32, right: i32) -> Error {
        match self {
            Divide | Modulo if right == 0 => DIVISION_BY_ZERO.error(),
            Power if left == 0 => DIVISION_BY_ZERO.error(),
            ShiftLeft | ShiftRight | RotateLeft | RotateRight => {
                BAD_ARGUMENT.with("The number of bits").with("0 or more").with(right)
            }
            And | Or | Xor => self.refusing(Type::Integer),
            _ => OVERFLOW.error(),
        }
    }

    /// Gives the result of a comparison. The other operators change the left string.
    #[inline]
    pub(super) fn on_strings(self, left: &mut Text, right: &[u8]) -> Result<Option<bool>> {
        match self {
            Add => check_length(left.len() + right.len()).map(|()| left.append(right))?,
            Subtract => {
                if let Some(at) = memchr::memmem::find(left, right) {
                    check_length(left.len())?;
                    *left = [&left[..at], &left[at + right.len()..]].concat().into();
                }
            }
            _ => return self.compare(&**left, right).map(Some).ok_or_else(|| self.refusing(Type::String)),
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn on_booleans(self, left: bool, right: bool) -> Result<bool> {
        match self {
            And => Ok(left && right),
            Or => Ok(left || right),
            Equal => Ok(left == right),
            Xor | Unequal => Ok(left != right),
            _ => Err(self.refusing(Type::Boolean)),
        }
    }

    /// Whether the left operand alone gives the result, so that the right one is skipped.
    #[inline]
    pub(super) fn is_decided_by(self, left: bool) -> bool {
        self == if left { Or } else { And }
    }

    #[cold]
    fn refusing(self, operand: Type) -> Error {
        WRONG_OPERATOR.with(self.spelling()).with(operand)
    }
}

/// The result has the sign of the divisor.
#[inline]
fn modulo(left: i32, right: i32) -> Option<i32> {
    if right == 0 {
        return None;
    }
    let rest = left.wrapping_rem(right);
    Some(if rest != 0 && (rest < 0) != (right < 0) { rest + right } else { rest })
}

/// A negative exponent divides, and so drops the fraction.
fn power(base: i32, exponent: i32) -> Option<i32> {
    match base {
        _ if exponent >= 0 => base.checked_pow(exponent.unsigned_abs()),
        0 => None,
        1 | -1 => base.checked_pow(exponent.unsigned_abs()),
        _ => Some(0),
    }
}
