//! Programs: those of the host, and those of the SYS account that are built in.

mod break_mode;
mod calls;
mod dialogue;
mod editor;
pub(super) mod ending;
mod exchange;
mod fcopy;
pub(super) mod formal;
mod ftp;
mod meter;
mod nested;
mod pinfo;
mod posix;
mod run;
mod sort;
pub(super) mod unix;
pub(super) mod wiring;

pub(super) use self::dialogue::read_command;
pub(super) use self::run::run_implied;
use crate::commands::prelude::*;

pub(super) const FAMILY: Family = Family {
    title: "Programs",
    commands: &[break_mode::ABORT, editor::EDITOR, fcopy::FCOPY, break_mode::RESUME, run::RUN],
    functions: &[pinfo::PINFO],
    variables: &[break_mode::HPINBREAK],
};

pub(super) const OF_PUB: &[BuiltinProgram] =
    &[nested::PROGRAM, editor::PROGRAM, fcopy::PROGRAM, sort::MERGE, sort::SORT];
pub(super) const OF_OTHER_GROUPS: &[BuiltinProgram] =
    &[ftp::PROGRAM, posix::SH, posix::bytes::TOBYTE, posix::bytes::FROMBYTE];
pub(super) const UTILITIES: &[BuiltinProgram] = &posix::UTILITIES;
