//! What JINFO, SPOOLINFO and PINFO share.

use crate::commands::prelude::*;
use crate::text::nearest;

/// Finds an item by name. The names of one item stand between blanks.
pub(super) fn find_item<T: Copy>(
    items: &[(&'static str, T)],
    name: &[u8],
    unknown: &'static Message,
) -> Result<T> {
    let all = || items.iter().flat_map(|(names, item)| names.split(' ').map(move |name| (name, *item)));
    let found = all().find(|(known, _)| name.trim_ascii().eq_ignore_ascii_case(known.as_bytes()));
    let likely = || nearest(name, all().map(|(known, _)| known));
    found.map(|(_, item)| item).ok_or_else(|| unknown.with(lossy(name)).suggest(likely()))
}

/// With a third argument, a failure is a number in that variable and a result of -1.
pub(super) fn with_status(arguments: &Arguments, answer: Result<Value>) -> Outcome<Value> {
    match answer {
        Err(error) if arguments.has(2) && !error.is(INTERRUPTED) => {
            arguments.set_variable(i32::from(error.message().number).into());
            Ok(Value::Integer(-1))
        }
        Err(error) => Err(error.into()),
        Ok(value) => {
            arguments.set_variable(0.into());
            Ok(value)
        }
    }
}
