//! What one call has to work with, and what lasts from one call of a program to the next.

use std::collections::BTreeSet;

use super::items::Items;
use crate::commands::prelude::*;
use crate::files::ProgramFiles;
use crate::host::channel::Caller;
use crate::host::channel::wire::Action;
use crate::host::child::Child;
use crate::interp::ProcessSettings;

/// One run of a program.
pub(super) struct Run<'a> {
    pub invocation: &'a Invocation,
    /// The process that the CI started.
    pub pid: Option<i32>,
    pub files: ProgramFiles,
    /// The variables for equations that a caller may have in its environment.
    pub exported: BTreeSet<String>,
    /// As they were before its first call.
    pub settings: Option<ProcessSettings>,
    /// The JCW that QUIT has set, which the exit status is too small to carry.
    pub quit_jcw: Option<i32>,
}

pub(super) struct Call<'a, 'r> {
    pub session: &'a mut Session,
    pub run: &'a mut Run<'r>,
    pub child: &'a mut Child,
    pub caller: Caller<'a>,
    pub items: Items<'a>,
}

/// MPE's condition code.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Condition {
    Greater = 0,
    Less = 1,
    Equal = 2,
}

/// A function's value, which is 0 for a procedure, and the condition code.
pub(super) struct Reply(pub i32, pub Condition);

pub(super) const DONE: Reply = Reply(0, Condition::Equal);

/// Why a call ends early.
pub(super) enum Stop {
    /// The client must do this, and call again.
    Needs(Action),
    /// The program has made a call that cannot be right.
    Misuse(Error),
}

pub(super) type Answer<T = Reply> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Misuse(error)
    }
}

impl Reply {
    pub(super) fn of(value: impl TryInto<i32>) -> Answer {
        Ok(Self(value.try_into().unwrap_or(i32::MAX), Condition::Equal))
    }
}
