//! BREAK: commands are read while a program is suspended, until RESUME or ABORT.

use crate::commands::prelude::*;
use crate::interp::predefined::boolean;
use crate::interp::{Mode, Predefined};

const NOTICE: &str = "\nThe program is suspended. RESUME continues it, and ABORT ends it.";

pub(super) const HPINBREAK: Predefined =
    boolean("HPINBREAK", "TRUE while a program is suspended", |session| {
        Ok((session.break_depth() > 0).into())
    });

pub(super) const RESUME: Command = Command::simple(
    "RESUME",
    |session| leave(session, Unwind::Resume),
    Help {
        summary: "Continues the program that Ctrl-Z suspended",
        operation: "At a terminal, Ctrl-Z suspends the running program and enters BREAK, where HPINBREAK is TRUE. \
            Every command works there, other programs too. RESUME gives the terminal back to the program that was \
            suspended last. When that ends, the loop or user command that ran it goes on.",
        example: "IF HPINBREAK THEN\n  RESUME\nELSE\n  ECHO nothing is suspended\nENDIF",
        prints: "nothing is suspended",
    },
).with(&[Trait::NotFromProgram]);

pub(super) const ABORT: Command = Command::simple(
    "ABORT",
    |session| leave(session, Unwind::Abort),
    Help {
        summary: "Ends the program that Ctrl-Z suspended",
        operation: "Asks the program that was suspended last to end, and kills it if it has not after two seconds. \
            JCW becomes SYSTEM, and the loop or user command that ran the program ends too.",
        example: "IF HPINBREAK THEN\n  ABORT\nELSE\n  ECHO nothing is suspended\nENDIF",
        prints: "nothing is suspended",
    },
).with(&[Trait::NotFromProgram]);

fn leave(session: &Session, how: Unwind) -> Outcome {
    Err(match session.break_depth() {
        // Old scripts tell a job from a session by the error that RESUME gives.
        0 if session.mode() == Mode::Job => NOT_IN_JOB.error().into(),
        0 => NOT_IN_BREAK.error().into(),
        _ => how,
    })
}

/// Reads commands until the user decides. Gives true for RESUME and false for ABORT. Logging off is passed on.
pub(super) fn enter(session: &mut Session) -> Outcome<bool> {
    match session.in_break(|session| session.write_line(NOTICE).and_then(|()| session.repl())) {
        Err(Unwind::Resume) => Ok(true),
        Err(Unwind::Abort) => Ok(false),
        Err(other) => Err(other),
        Ok(()) => Err(Unwind::Exit(0)),
    }
}
