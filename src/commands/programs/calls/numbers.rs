//! The intrinsics that turn numbers into digits and back: ASCII, DASCII, BINARY and DBINARY.

use super::items::Width;
use super::process::abort;
use super::state::{Answer, Call, Condition, Reply};
use crate::commands::prelude::*;

/// MPE aborts a program that passes these intrinsics a value which they cannot take.
fn refuse(call: &mut Call, what: String) -> Answer {
    let message = INTRINSIC_REFUSES.with(lossy(&call.items.request().name)).with(what);
    abort(call, &message.to_string(), 0, call.caller.pid)
}

/// `ASCII(value, base, text)` or DASCII. It gives the number of significant characters.
pub(super) fn to_text(call: &mut Call, width: Width) -> Answer {
    let (value, base) = (call.items.integer(0, width)?, call.items.integer(1, Width::Half)?);
    let (signed, unsigned) = match width {
        Width::Half => (i32::from(value as i16), u32::from(value as u16)),
        Width::Word => (value, value.cast_unsigned()),
    };
    let bits = width as usize * 8;
    let (digits, length) = match base {
        10 | -10 => (signed.to_string(), 0),
        8 => (format!("{unsigned:o}"), bits.div_ceil(3)),
        16 => (format!("{unsigned:X}"), bits / 4),
        _ => return refuse(call, format!("the base {base}")),
    };
    // With -10 the item is the last byte of the number's field.
    let offset = if base < 0 { 1 - digits.len() as i32 } else { 0 };
    call.items.put_at(2, offset, format!("{digits:0>length$}").as_bytes());
    Reply::of(digits.len())
}

/// `BINARY(text, length)` or DBINARY. CCG is an overflow, and CCL a character that is no digit.
pub(super) fn from_text(call: &mut Call, width: Width) -> Answer {
    let length = call.items.integer(1, Width::Half)?;
    let Ok(count) = usize::try_from(length) else { return refuse(call, format!("the length {length}")) };
    let (sign, radix, digits) = match call.items.bytes(0, count)? {
        [] => return Reply::of(0),
        [b'%', digits @ ..] => (1, 8, digits),
        [b'$', digits @ ..] => (1, 16, digits),
        [b'-', digits @ ..] => (-1, 10, digits),
        [b'+', digits @ ..] | digits => (1, 10, digits),
    };
    let add = |number: i64, &digit: &u8| {
        Some(number.saturating_mul(radix.into()).saturating_add(char::from(digit).to_digit(radix)?.into()))
    };
    let number = match digits.iter().try_fold(0, add) {
        Some(number) if !digits.is_empty() => number * sign,
        _ => return Ok(Reply(0, Condition::Less)),
    };
    // Octal and hexadecimal digits may fill the sign's bit too.
    let half_range = 1_i64 << (width as u32 * 8 - 1);
    if !(-half_range..if radix == 10 { half_range } else { 2 * half_range }).contains(&number) {
        return Ok(Reply(0, Condition::Greater));
    }
    Reply::of(if width == Width::Half { i32::from(number as i16) } else { number as i32 })
}
