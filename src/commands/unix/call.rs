//! A command with Unix's syntax, once its words are expanded and its name is found.

use std::ffi::{OsStr, OsString};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::HashMap;

use super::builtins::{self, Builtin};
use super::expand::Expander;
use super::redirect::Redirections;
use crate::commands::prelude::*;
use crate::commands::programs::ending;
use crate::commands::programs::unix::{self, Start};
use crate::host::channel::Channel;
use crate::host::child::Child;
use crate::host::launch::{Endpoint, Launch};
use crate::interp::{Callee, Ending, Mode, Script, UnixName};
use crate::syntax::Dialect;
use crate::syntax::unix::{self as syntax, Meaning};

/// Remembers what the names of a line mean, from its parse to the start of its next pipeline.
pub(super) struct NameCache {
    pub dialect: Dialect,
    known: HashMap<Vec<u8>, UnixName<Rc<Script>>>,
}

impl NameCache {
    pub(super) fn new(dialect: Dialect) -> Self {
        Self { dialect, known: HashMap::default() }
    }

    pub(super) fn forget(&mut self) {
        self.known.clear();
    }

    /// The meaning of a name as it was written.
    pub(super) fn meaning(&mut self, session: &mut Session, written: &[u8]) -> Meaning {
        let name = session.command_name_value(written);
        name.map_or(Meaning::Unknown, |name| self.find(session, &name).meaning())
    }

    fn find(&mut self, session: &mut Session, name: &[u8]) -> &UnixName<Rc<Script>> {
        self.known.entry(name.to_vec()).or_insert_with(|| UnixName::find(session, name, self.dialect))
    }
}

pub(super) struct Call {
    target: Target,
    /// The name, and then the arguments.
    words: Vec<OsString>,
    /// From `NAME=value`.
    variables: Vec<(OsString, OsString)>,
    redirections: Redirections,
    /// Whether `exec` came before the name.
    replaces_session: bool,
}

/// What a program takes over from the stages before it.
pub(super) struct EarlierStages {
    /// Their processes, which it joins.
    pub child: Child,
    /// Their output.
    pub pipe: Option<OwnedFd>,
    pub channel: Option<Channel>,
}

enum Target {
    Program(PathBuf),
    Builtin(Builtin),
    /// A command file whose name had to be expanded, as in `~/REPORT`.
    CommandFile(Callee),
    /// The words came to nothing.
    Nothing,
}

impl Call {
    pub(super) fn new(
        session: &mut Session,
        names: &mut NameCache,
        text: &[u8],
        call: &syntax::Call,
    ) -> Outcome<Self> {
        let mut expander = Expander { session, text, dialect: names.dialect };
        let mut variables = Vec::new();
        for (name, value) in &call.assignments {
            variables.push((
                OsStr::from_bytes(&text[name.clone()]).into(),
                OsString::from_vec(expander.value(value)?),
            ));
        }
        let mut words = expander.arguments(&call.words)?;
        let redirections = Redirections::new(&mut expander, &call.redirections)?;
        let start = call.words.first().map_or(0, |name| name.span.start);
        let is_exec = |name: &OsString| name == "exec";
        let replaces_session =
            words.first().is_some_and(is_exec) && matches!(names.find(session, b"exec"), UnixName::Builtin);
        if replaces_session {
            words.remove(0);
        }
        let needs_program = replaces_session || !variables.is_empty();
        let target = match words.first() {
            Some(name) => Target::find(session, names, name.as_bytes(), needs_program),
            None if replaces_session => {
                Err(BUILTIN_USAGE.with("exec").with("a line without a program").into())
            }
            None => Ok(Target::Nothing),
        };
        let target = target.map_err(|unwind| unwind.map_error(|error| error.at(start)))?;
        Ok(Self { target, words, variables, redirections, replaces_session })
    }

    pub(super) fn is_program(&self) -> bool {
        matches!(self.target, Target::Program(_))
    }

    /// The launch of a program that needs nothing of the CI once it has started.
    pub(super) fn plain_launch(
        &self,
        session: &mut Session,
        channel: Option<&Channel>,
    ) -> Outcome<Option<Launch>> {
        match &self.target {
            Target::Program(program) if self.redirections.is_empty() => {
                unix::plain_launch(session, program, self.arguments(), &self.variables, channel)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn run(self, session: &mut Session, earlier: EarlierStages, text: &[u8]) -> Outcome {
        if let Target::Program(program) = &self.target {
            return self.run_program(session, program, earlier, text);
        }
        self.redirections.around_builtin(session, &self.words, |session| match &self.target {
            Target::Builtin(builtin) => builtin(session, self.arguments()),
            Target::CommandFile(callee) => session.call_with_words(callee.clone(), self.arguments()),
            Target::Program(_) | Target::Nothing => Ok(()),
        })
    }

    fn run_program(
        &self,
        session: &mut Session,
        program: &Path,
        earlier: EarlierStages,
        text: &[u8],
    ) -> Outcome {
        let EarlierStages { child, pipe, channel } = earlier;
        let replaces_session = self.replaces_session && pipe.is_none();
        if replaces_session
            && can_be_replaced(session)
            && let Some(launch) = self.plain_launch(session, None)?
        {
            return Err(session.replace_process(launch));
        }
        let mut stdin = pipe.map(Endpoint::Descriptor);
        if self.redirections.has_input() {
            // The pipe closes now, so that the stage before does not wait for a reader.
            stdin = None;
        }
        let ending = self.redirections.around_program(session, &self.words, |session, stdout, errors| {
            let start = Start { child, channel, stdin, stdout, errors, variables: &self.variables, text };
            ending::around(session, |session| unix::run_words(session, program, self.arguments(), start))
        })?;
        let outcome = ending::judge(session, ending);
        if replaces_session && ending != Ending::Aborted {
            return Err(Unwind::Exit(session.exit_status(&outcome)));
        }
        outcome
    }

    fn arguments(&self) -> &[OsString] {
        self.words.get(1..).unwrap_or_default()
    }
}

/// Whether the process has nothing left to do for anyone once this CI has ended. If it has, as in a job,
/// `exec` runs the program and then leaves with its status.
fn can_be_replaced(session: &Session) -> bool {
    !matches!(session.mode(), Mode::Job | Mode::Embedded)
        && (session.ci_depth(), session.break_depth()) == (1, 0)
        && !session.is_subshell()
        && session.input().is_own()
        && session.output().is_own()
}

impl Target {
    fn find(session: &mut Session, names: &mut NameCache, name: &[u8], needs_program: bool) -> Outcome<Self> {
        match names.find(session, name).clone() {
            UnixName::Program(path) | UnixName::Either(path) => Ok(Self::Program(path)),
            UnixName::Builtin if !needs_program && let Some(builtin) = builtins::named(name) => {
                Ok(Self::Builtin(builtin))
            }
            UnixName::Ci(callee @ Callee::User(..)) if !needs_program => Ok(Self::CommandFile(callee)),
            // `LANG=C echo` and `\file` mean the host's.
            _ if let Some(path) = session.on_host_path(name) => Ok(Self::Program(path)),
            UnixName::Unknown => {
                let error = session.namespace().unknown_command(name, 0..name.len(), names.dialect);
                Err(error.unplaced().into())
            }
            _ => Err(NOT_A_UNIX_PROGRAM.with(lossy(name)).into()),
        }
    }
}
