//! Programs as the interpreter sees them: which there are, what each is told, how it ends, and BREAK.

use std::ffi::OsString;
use std::mem;
use std::path::PathBuf;
use std::rc::Rc;

use signal_hook::consts::SIGINT;

use super::Session;
use super::unix::UnixState;
use crate::error::*;
use crate::host::terminal::Terminal;
use crate::syntax::declaration::Help;
use crate::syntax::info::Info;

#[derive(Clone, Debug)]
pub(crate) enum Executable {
    Host(PathBuf),
    Builtin(&'static BuiltinProgram),
}

/// A program of the SYS account that is part of mpeci. A site's own file of its full name runs in its place.
#[derive(Debug)]
pub(crate) struct BuiltinProgram {
    pub name: &'static str,
    pub group: &'static str,
    pub run: fn(&mut Session, &Invocation) -> Outcome<Ending>,
    /// None if a command of the same name has the help.
    pub help: Option<Help>,
    /// Whether its bare name means it only when no file on HPPATH and no Unix program has that name. That holds
    /// for every program that release 0.1 lacked.
    pub is_replaceable: bool,
}

/// What a program is told.
#[derive(Clone, Debug, Default)]
pub(crate) struct Invocation {
    /// The name of the built-in program, for those that share their `run`.
    pub program: &'static str,
    pub info: Info,
    pub parm: i32,
    pub entry: Option<String>,
}

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Exited(i32),
    Killed(i32),
    /// For a cause that has been shown.
    Failed,
    /// By the intrinsic QUIT, which has set JCW.
    Quit,
    /// By Ctrl-C or ABORT.
    Aborted,
}

/// What a session remembers about the programs that it runs.
#[derive(Debug, Default)]
pub(super) struct Programs {
    /// With the terminal, each program is the foreground while it runs, and Ctrl-Z suspends it.
    pub terminal: Option<Rc<Terminal>>,
    /// How many programs are suspended.
    pub breaks: usize,
    /// The last failed program's status, as a Unix shell gives it.
    failed_status: Option<u8>,
    /// How many commands of programs are running, and the last error or warning of the innermost.
    pub calls: usize,
    pub last_message: Option<Error>,
    pub unix: UnixState,
}

impl Invocation {
    /// For a program of a Unix command line, whose INFO is its arguments.
    pub(crate) fn of_words(words: &[OsString]) -> Self {
        Self { info: Info::of_words(words), ..Self::default() }
    }
}

impl Ending {
    pub(crate) const SUCCESS: Self = Self::Exited(0);

    /// Ends the line on which the terminal has echoed the key, as `^C`, before the message comes.
    pub(crate) fn after_echo(self, session: &mut Session) -> Self {
        if session.programs.terminal.is_some() && !session.lists_errors() {
            session.write_message("\n");
        }
        self
    }
}

impl Session {
    /// Does the work of a built-in program, which shows its own error and then ends as one of the host would.
    pub(crate) fn as_program(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome<Ending> {
        match work(self).map_err(|unwind| self.reported(unwind)) {
            Ok(()) => Ok(Ending::SUCCESS),
            Err(Unwind::Failed | Unwind::Escape) => Ok(Ending::Failed),
            Err(Unwind::Signal(SIGINT)) => Ok(Ending::Aborted.after_echo(self)),
            Err(other) => Err(other),
        }
    }

    /// The terminal, if this session gives it to each program in turn.
    pub(crate) fn terminal(&self) -> Option<Rc<Terminal>> {
        self.programs.terminal.clone()
    }

    /// How many programs are suspended.
    pub(crate) fn break_depth(&self) -> usize {
        self.programs.breaks
    }

    /// Does something in BREAK: at a new top level, and on the terminal whatever the program's streams are.
    pub(crate) fn in_break(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let redirections =
            (mem::take(&mut self.input.redirections), mem::take(&mut self.output.redirections));
        self.programs.breaks += 1;
        let outcome = self.at_top_level(work);
        self.programs.breaks -= 1;
        let flushed = self.flush();
        (self.input.redirections, self.output.redirections) = redirections;
        flushed.and(outcome)
    }

    pub(crate) fn set_failed_status(&mut self, status: i32) {
        self.programs.failed_status = u8::try_from(status).ok();
    }

    /// The status of the program whose failure was the last error, if one's was.
    pub(crate) fn failed_status(&self) -> Option<u8> {
        self.status_of(self.last_failure.as_ref()?)
    }

    /// The status that a Unix shell would give for an outcome.
    pub(crate) fn exit_status(&self, outcome: &Outcome) -> u8 {
        match outcome {
            Ok(()) | Err(Unwind::Return) => 0,
            Err(Unwind::Exit(status)) => *status,
            Err(Unwind::Error(error)) => self.status_of(error).unwrap_or(1),
            Err(_) => self.failed_status().unwrap_or(1),
        }
    }

    /// The status of the program that has just failed, if this error is its failure.
    fn status_of(&self, error: &Error) -> Option<u8> {
        if error.is(PROGRAM_FAILED) || error.is(PROGRAM_ABORTED) { self.programs.failed_status } else { None }
    }
}
