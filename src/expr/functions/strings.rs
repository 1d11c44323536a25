//! Functions that measure, test, cut and change strings. Positions count characters, from 1.

use super::*;
use crate::expr::value::check_length;
use crate::syntax::edit;
use crate::text::characters;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::pure(
        "LEN",
        &[string("s")],
        Type::Integer,
        |call| Ok(Value::count(call.string(0).character_count())),
        help(
            "The number of characters in a string",
            "A UTF-8 character counts as one, and so does each byte that is not part of one.",
            "ECHO ![LEN(\"payroll\")]",
            "7",
        ),
    ),
    Function::part(
        "LFT",
        &[string("s"), integer("n")],
        left,
        help("The first n characters", "A shorter string is given whole.", "CALC LFT(\"payroll\", 3)", "pay"),
    ),
    Function::part(
        "RHT",
        &[string("s"), integer("n")],
        right,
        help(
            "The last n characters",
            "A shorter string is given whole. A negative n gives all from position -n on.",
            "CALC RHT(\"000\" + \"42\", 4)",
            "0042",
        ),
    ),
    Function::part(
        "STR",
        &[string("s"), integer("start"), integer("n")],
        middle,
        help(
            "n characters from a position",
            "The result is cut short at the end of the string. A negative n is not a count: -n is the last position.",
            "CALC STR(\"payroll\", 4, 3)",
            "rol",
        ),
    ),
    Function::pure(
        "UPS",
        &[string("s")],
        Type::String,
        |call| Ok(Value::String(call.string(0).clone().into_upper())),
        help("A string in upper case", "Only a to z change.", "CALC UPS(\"yes\")", "YES"),
    ),
    Function::pure(
        "DWNS",
        &[string("s")],
        Type::String,
        |call| Ok(call.string(0).to_ascii_lowercase().into()),
        help("A string in lower case", "Only A to Z change.", "CALC DWNS(\"YES\")", "yes"),
    ),
    Function::part(
        "LTRIM",
        &[string("s"), string("t").optional()],
        |call| Ok(call.string(0).len() - trimmed_length(call, <[u8]>::strip_prefix)..call.string(0).len()),
        help(
            "A string without its leading blanks",
            "With t, it is repeats of that whole string that go.",
            "CALC LTRIM(\"00420\", \"0\")",
            "420",
        ),
    ),
    Function::part(
        "RTRIM",
        &[string("s"), string("t").optional()],
        |call| Ok(0..trimmed_length(call, <[u8]>::strip_suffix)),
        help(
            "A string without its trailing blanks",
            "With t, it is repeats of that whole string that go. A record of a fixed-length file needs this before it is compared.",
            "ECHO [![RTRIM(\"OPEN    \")]]",
            "[OPEN]",
        ),
    ),
    Function::pure(
        "RPT",
        &[string("s"), integer("n")],
        Type::String,
        repeat,
        help(
            "A string repeated n times",
            "A negative n repeats it backwards.",
            "CALC RPT(\"-=\", 3)",
            "-=-=-=",
        ),
    ),
    Function::pure(
        "EDIT",
        &[string("s"), string("edit"), integer("start").optional()],
        Type::String,
        edited,
        help(
            "A string changed by a line of REDO's directives",
            "The first column of the edit lies under the position start, which is 1 unless given.",
            "CALC EDIT(\"abcdef\", \" ddiXYZ\")",
            "aXYZdef",
        ),
    ),
    Function::pure(
        "ALPHA",
        &[string("s")],
        Type::Boolean,
        |call| Ok(consists_of(call, u8::is_ascii_alphabetic)),
        help(
            "Whether a string holds only letters",
            "They are A to Z in either case. An empty string gives FALSE.",
            "CALC ALPHA(\"Payroll\")",
            "TRUE",
        ),
    ),
    Function::pure(
        "ALPHANUM",
        &[string("s")],
        Type::Boolean,
        |call| Ok(consists_of(call, u8::is_ascii_alphanumeric)),
        help(
            "Whether a string holds only letters and digits",
            "An empty string gives FALSE.",
            "CALC ALPHANUM(\"HP 3000\")",
            "FALSE",
        ),
    ),
    Function::pure(
        "NUMERIC",
        &[string("s")],
        Type::Boolean,
        |call| Ok(consists_of(call, u8::is_ascii_digit)),
        help(
            "Whether a string holds only digits",
            "A sign, a blank or an empty string gives FALSE.",
            "CALC NUMERIC(\"3000\")",
            "TRUE",
        ),
    ),
];

fn size(count: i32) -> usize {
    count.unsigned_abs() as usize
}

fn left(call: &Arguments) -> Result<Range<usize>> {
    match (call.string(0), call.integer(1)) {
        (_, count @ ..0) => Err(bad_argument("The count", "0 or more", count)),
        (text, count) => Ok(0..text.offset_after(size(count))),
    }
}

fn right(call: &Arguments) -> Result<Range<usize>> {
    let (text, count) = (call.string(0), call.integer(1));
    let dropped =
        if count < 0 { size(count) - 1 } else { text.character_count().saturating_sub(size(count)) };
    Ok(text.offset_after(dropped)..text.len())
}

fn middle(call: &Arguments) -> Result<Range<usize>> {
    let (text, count) = (call.string(0), call.integer(2));
    let start = call.start_in(text, 1)?;
    let last = if count < 0 { size(count) } else { size(call.integer(1)) - 1 + size(count) };
    Ok(start..text.offset_after(last).max(start))
}

fn trimmed_length(call: &Arguments, strip: impl for<'a> Fn(&'a [u8], &[u8]) -> Option<&'a [u8]>) -> usize {
    let (mut text, unit): (&[u8], _) = (call.string(0), call.string_or(1, b" "));
    while !unit.is_empty()
        && let Some(shorter) = strip(text, unit)
    {
        text = shorter;
    }
    text.len()
}

fn repeat(call: &Arguments) -> Result<Value> {
    let (text, count) = (call.string(0), call.integer(1));
    check_length(text.len().saturating_mul(size(count)))?;
    if count >= 0 {
        return Ok(text.repeat(size(count)).into());
    }
    let mut backwards: Vec<_> = characters(text).collect();
    backwards.reverse();
    Ok(backwards.concat().repeat(size(count)).into())
}

fn edited(call: &Arguments) -> Result<Value> {
    let text = call.string(0);
    call.start_in(text, 2)?;
    Ok(edit::apply(text, call.string(1), size(call.integer_or(2, 1)) - 1)?.into())
}

fn consists_of(call: &Arguments, test: fn(&u8) -> bool) -> Value {
    (!call.string(0).is_empty() && call.string(0).iter().all(test)).into()
}
