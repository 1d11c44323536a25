//! The commands of a Unix shell that no program could stand in for. They take words, as programs do.
//!
//! `exec` is not among them here: it is a mark on the call that follows it.

mod jobs;
mod limits;
mod settings;
mod usage;

use std::ffi::OsString;

use crate::commands::prelude::*;

pub(super) type Builtin = fn(&mut Session, &[OsString]) -> Outcome;

pub(super) fn named(name: &[u8]) -> Option<Builtin> {
    Some(match name {
        b"alias" => settings::alias,
        b"bg" => jobs::bg,
        b"cd" => settings::cd,
        b"export" => settings::export,
        b"fg" => jobs::fg,
        b"jobs" => jobs::list,
        b"kill" => jobs::kill,
        b"ulimit" => limits::ulimit,
        b"umask" => limits::umask,
        b"unalias" => settings::unalias,
        b"unset" => settings::unset,
        b"wait" => jobs::wait,
        _ => return None,
    })
}

#[cfg(test)]
#[test]
fn every_name_that_the_grammar_knows_is_here() {
    for name in crate::syntax::unix::BUILTINS {
        assert!(name == "exec" || named(name.as_bytes()).is_some(), "{name}");
    }
}
