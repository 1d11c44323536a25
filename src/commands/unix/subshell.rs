//! A subshell: a forked copy of the session that runs one stage, or some background work, and ends.
//!
//! What it does to variables, equations and the working directory ends with it. Files, temporary ones too, are shared.

use super::spill::cannot_start;
use crate::commands::prelude::*;
use crate::host::child::Child;
use crate::host::launch::{self, Endpoint};

/// Adds a subshell to `child`. `work` runs only in the copy.
pub(super) fn start(
    session: &mut Session,
    child: &mut Child,
    streams: [Endpoint; 3],
    ignores_keys: bool,
    work: impl FnOnce(&mut Session) -> Outcome,
) -> Outcome {
    session.prepare_to_fork()?;
    if !child.fork(streams, ignores_keys || session.frame().is_unbreakable).map_err(cannot_start)? {
        return Ok(());
    }
    session.become_subshell();
    let outcome = work(session);
    let status = session.exit_status(&outcome);
    let outcome = match outcome {
        // The status says it all, to whoever cares.
        Err(Unwind::Error(error)) if error.is(PROGRAM_FAILED) || error.is(PROGRAM_ABORTED) => Ok(()),
        outcome => outcome.map_err(|unwind| session.reported(unwind)),
    };
    let flushed = session.flush().map_err(|unwind| session.reported(unwind));
    launch::exit_copy(match (signals::pending(), outcome) {
        (Some(signal), _) | (_, Err(Unwind::Signal(signal))) => Err(signal),
        _ if status == 0 => Ok(flushed.is_err().into()),
        _ => Ok(status),
    })
}
