//! How a program's end becomes JCW, and an error.

use signal_hook::consts::{SIGINT, SIGPIPE};
use signal_hook::low_level::signal_name;

use crate::commands::prelude::*;
use crate::expr::{FATAL, SYSTEM};
use crate::interp::Ending;
use crate::interp::predefined::JCW;

/// A Unix shell adds this to the number of the signal that killed a program.
const KILLED: i32 = 128;

/// Runs a built-in program that has been started by a command of its own name.
pub(super) fn run_as_program(session: &mut Session, work: impl FnOnce(&mut Session) -> Outcome) -> Outcome {
    let outcome = around(session, |session| session.as_program(work));
    conclude(session, outcome)
}

/// Does what comes before and after every program.
pub(in crate::commands) fn around(
    session: &mut Session,
    program: impl FnOnce(&mut Session) -> Outcome<Ending>,
) -> Outcome<Ending> {
    if session.number(JCW) >= FATAL {
        session.set(JCW, 0);
    }
    let outcome = program(session);
    // The job's data lines stay for a nested CI, whose commands they are, and for a program that has called the CI.
    if session.ci_depth() == 1 && !session.is_serving_call() && session.input().redirections.is_empty() {
        session.job_input_mut().skip_data();
    }
    outcome
}

/// Sets JCW, and fails if it is FATAL or more. A Break that ended the program goes on to end its callers.
pub(super) fn conclude(session: &mut Session, outcome: Outcome<Ending>) -> Outcome {
    judge(session, outcome?).map_err(|unwind| session.reported(unwind))
}

/// Whether a signal ended the last program.
pub(in crate::commands) fn was_killed(session: &Session) -> bool {
    session.number(JCW) >= SYSTEM
}

/// As `conclude`, but the error is not shown yet, since `||` may follow.
pub(in crate::commands) fn judge(session: &mut Session, ending: Ending) -> Outcome {
    if ending == Ending::Killed(SIGPIPE) && session.is_subshell() {
        session.output().check_reader()?;
    }
    let (jcw, status, cause) = match ending {
        Ending::Exited(0) if session.number(JCW) < FATAL => return Ok(()),
        Ending::Exited(0) | Ending::Quit => {
            (session.number(JCW), 1, format!("It set JCW to {}.", session.number(JCW)))
        }
        Ending::Exited(status) => (FATAL + status, status, format!("Its exit status was {status}.")),
        Ending::Killed(signal) => {
            let name = signal_name(signal).map_or_else(|| format!("signal {signal}"), str::to_owned);
            (SYSTEM + signal, KILLED + signal, format!("It was killed by {name}."))
        }
        Ending::Failed => (FATAL + 1, 1, String::new()),
        Ending::Aborted => (SYSTEM, KILLED + SIGINT, String::new()),
    };
    session.set(JCW, jcw);
    session.set_failed_status(status);
    let error = if jcw == SYSTEM { PROGRAM_ABORTED.error() } else { PROGRAM_FAILED.error().advise(cause) };
    let Some(signal) = signals::pending() else { return Err(error.into()) };
    session.reported(error.into());
    Err(Unwind::Signal(signal))
}
