//! The error for an argument that a built-in does not take.

use std::ffi::OsStr;

use crate::commands::prelude::*;

/// `usage` starts with the command's name.
pub(super) fn refuse(usage: &str, argument: &OsStr) -> Unwind {
    let name = usage.split(' ').next().unwrap_or_default();
    let error = BUILTIN_USAGE.with(name).with(format_args!("\"{}\"", argument.display()));
    error.advise(format_args!("Write {usage}")).into()
}
