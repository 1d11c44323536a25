//! The intrinsics for `$STDIN`, `$STDLIST` and the console. The caller does its own reading and writing, so that
//! they keep their order with its ACCEPT and DISPLAY.

use super::items::Width;
use super::state::{Answer, Call, Condition, DONE, Reply, Stop};
use crate::commands::prelude::*;
use crate::host::channel::wire::{Action, Input};
use crate::interp::ends_data;
use crate::jobs::spool::carriage::line_ending;

/// The control that makes the first byte of the text the code.
const CODE_IN_TEXT: u16 = 1;
const LONGEST_OPERATOR_MESSAGE: usize = 56;

/// `PRINT(text, length, [control])`
pub(super) fn print(Call { items, .. }: &mut Call) -> Answer {
    let text = items.bytes(0, items.length(1)?.0)?;
    let (code, text) = match (items.optional_integer(2, Width::Half)?.unwrap_or(0) as u16, text) {
        (CODE_IN_TEXT, [code, text @ ..]) => (*code, text),
        (control, _) => (control as u8, text),
    };
    items.write(1, [text, &line_ending(code)].concat());
    Ok(DONE)
}

/// `PRINTOP(text, length, [control])`
pub(super) fn print_to_operator(Call { session, items, .. }: &mut Call) -> Answer {
    let text = items.bytes(0, items.length(1)?.0.min(LONGEST_OPERATOR_MESSAGE))?;
    let told = session.batch().tell_operator(text.trim_ascii());
    Ok(Reply(0, if told.is_ok() { Condition::Equal } else { Condition::Less }))
}

/// `READ(buffer, length)`, or READX, which only `:EOD` and its kin end.
pub(super) fn read<const IS_EXTENDED: bool>(Call { session, items, .. }: &mut Call) -> Answer {
    let (room, unit) = items.length(1)?;
    let is_end =
        |command: &[u8]| session.input().redirections.is_empty() && (!IS_EXTENDED || ends_data(command));
    match &items.request().input {
        Input::NotAsked => Err(Stop::Needs(Action::NeedLine)),
        Input::Line(line) if !line.strip_prefix(b":").is_some_and(is_end) => {
            Reply::of(items.put_bytes(0, &line[..line.len().min(room)]).div_ceil(unit))
        }
        _ => Ok(Reply(0, Condition::Greater)),
    }
}

/// `FERRMSG(error, text, length)`
pub(super) fn file_error_message(Call { items, .. }: &mut Call) -> Answer {
    let number = items.unsigned(0)?;
    let Some(error) = FILE_SYSTEM_ERRORS.iter().find(|error| error.number == number) else {
        items.put_integer(2, Width::Half, 0);
        return Ok(Reply(0, Condition::Greater));
    };
    let length = items.put_bytes(1, format!("{} (FSERR {number})", error.text).as_bytes());
    items.put_integer(2, Width::Half, length as i32);
    Ok(DONE)
}
