//! Regular expressions, for OPTION EXTENDED.

use std::cell::RefCell;
use std::collections::VecDeque;

use ::regex::bytes::Regex;

use super::*;
use crate::error::*;

/// How many compiled expressions are kept, so that a loop compiles each of its own once.
const KEPT: usize = 16;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::pure("MATCHES", &[string("regex"), string("s")], Type::Boolean, matches, help(
        "Whether a regular expression occurs in a string",
        "The syntax is Perl's, without back references and look-around. \
         Use ^ and $ to cover the whole string.",
        "OPTION EXTENDED\nCALC MATCHES(\"^\\d+$\", \"0412\")", "TRUE")).extended(),
    Function::pure("CAPTURE", &[string("regex"), string("s"), integer("n").optional()], Type::String, capture, help(
        "What a group of a regular expression matched",
        "n is 1 unless given; 0 is the whole match. With no match, or no such group, the result is empty.",
        "OPTION EXTENDED\nCALC CAPTURE(\"batch (\\d+)\", \"batch 0412 closed\")", "0412")).extended(),
];

fn matches(call: &Arguments) -> Result<Value> {
    with_regex(call.string(0), |regex| regex.is_match(call.string(1)).into())
}

fn capture(call: &Arguments) -> Result<Value> {
    let n = call.integer_or(2, 1);
    let group = usize::try_from(n).map_err(|_| bad_argument("The group", "0 or more", n))?;
    with_regex(call.string(0), |regex| {
        let found = regex.captures(call.string(1)).and_then(|groups| groups.get(group));
        found.map_or(Value::EMPTY, |found| found.as_bytes().into())
    })
}

fn with_regex(pattern: &[u8], user: impl FnOnce(&Regex) -> Value) -> Result<Value> {
    thread_local! {
        static COMPILED: RefCell<VecDeque<Regex>> = const { RefCell::new(VecDeque::new()) };
    }
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.iter().find(|regex| regex.as_str().as_bytes() == pattern) {
            return Ok(user(regex));
        }
        let regex = compile(pattern)?;
        let value = user(&regex);
        compiled.truncate(KEPT - 1);
        compiled.push_front(regex);
        Ok(value)
    })
}

fn compile(pattern: &[u8]) -> Result<Regex> {
    let pattern = str::from_utf8(pattern)
        .map_err(|_| BAD_REGEX.with("it is not UTF-8; write such a byte as (?-u:\\xNN)"))?;
    Regex::new(pattern).map_err(|error| {
        // The crate's text draws the pattern above its last line, which gives the reason.
        let text = error.to_string();
        BAD_REGEX
            .with(text.lines().last().unwrap_or_default().trim_start_matches("error: ").trim_end_matches('.'))
    })
}
