//! Functions of integers and character codes.

use super::*;
use crate::error::*;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::pure(
        "ABS",
        &[integer("n")],
        Type::Integer,
        absolute,
        help(
            "An integer without its sign",
            "The lowest integer has no positive twin, and is an error.",
            "CALC ABS(-12)",
            "12, $C, %14",
        ),
    ),
    Function::new(
        "MAX",
        &[integer("n").repeated()],
        Some(Type::Integer),
        Body::Fold(Operator::Max),
        help("The largest of some integers", "It takes any number of them.", "ECHO ![MAX(3, 11, 7)]", "11"),
    ),
    Function::new(
        "MIN",
        &[integer("n").repeated()],
        Some(Type::Integer),
        Body::Fold(Operator::Min),
        help(
            "The smallest of some integers",
            "It takes any number of them.",
            "ECHO ![MIN(3, -11, 7)]",
            "-11",
        ),
    ),
    Function::pure(
        "ODD",
        &[integer("n")],
        Type::Boolean,
        |call| Ok((call.integer(0) % 2 != 0).into()),
        help("Whether an integer is odd", "Negative integers count too.", "CALC ODD(-3)", "TRUE"),
    ),
    Function::pure(
        "CHR",
        &[integer("code")],
        Type::String,
        byte_of_code,
        help(
            "The byte with a code",
            "The code is 0 to 255. CHR(27) starts a terminal's escape sequences.",
            "CALC CHR(72) + CHR(80)",
            "HP",
        ),
    ),
    Function::pure(
        "ORD",
        &[string("s")],
        Type::Integer,
        code_of_byte,
        help(
            "The code of a string's first byte",
            "It is 0 to 255. An empty string is an error.",
            "ECHO ![ORD(\"ABC\")]",
            "65",
        ),
    ),
    Function::pure(
        "DECIMAL",
        &[integer("n")],
        Type::String,
        decimal,
        help(
            "An integer as a string of decimal digits",
            "There is no padding; a negative one starts with a minus sign.",
            "CALC \"page \" + DECIMAL(6 * 7)",
            "page 42",
        ),
    ),
    Function::pure(
        "HEX",
        &[integer("n")],
        Type::String,
        |call| Ok(format!("${:X}", call.integer(0)).into()),
        help(
            "An integer in hexadecimal",
            "The string starts with $. A negative integer shows its 32 bits.",
            "CALC HEX(255)",
            "$FF",
        ),
    ),
    Function::pure(
        "OCTAL",
        &[integer("n")],
        Type::String,
        |call| Ok(format!("%{:o}", call.integer(0)).into()),
        help(
            "An integer in octal",
            "The string starts with %. A negative integer shows its 32 bits.",
            "CALC OCTAL(255)",
            "%377",
        ),
    ),
];

fn absolute(call: &Arguments) -> Result<Value> {
    call.integer(0).checked_abs().map(Value::Integer).ok_or_else(|| OVERFLOW.error())
}

fn byte_of_code(call: &Arguments) -> Result<Value> {
    let byte =
        u8::try_from(call.integer(0)).map_err(|_| bad_argument("The code", "0 to 255", call.integer(0)))?;
    Ok([byte].as_slice().into())
}

fn code_of_byte(call: &Arguments) -> Result<Value> {
    let byte =
        call.string(0).first().ok_or_else(|| bad_argument("The string", "one character or more", "empty"))?;
    Ok(i32::from(*byte).into())
}

fn decimal(call: &Arguments) -> Result<Value> {
    Ok(Value::String(Value::Integer(call.integer(0)).into_text()))
}
