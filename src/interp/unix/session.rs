//! What Unix command lines need of the session: the values of references, aliases, jobs and subshells.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::mem;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

use bstr::ByteSlice;

use super::jobs::{UnixJob, UnixJobs};
use super::names::UnixName;
use crate::error::*;
use crate::host::child::{Child, Status};
use crate::host::launch::Launch;
use crate::host::stdin::Stdin;
use crate::host::terminal::SharedTerminal;
use crate::interp::scripts::Script;
use crate::interp::streams::{Input, JobInput, Output};
use crate::interp::{Callee, Session};
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::definition::is_separator;
use crate::syntax::program::Program;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::statement::{Span, command_name};
use crate::syntax::unix::{self, Meaning};

/// The session's state that only Unix command lines use.
#[derive(Debug, Default)]
pub(in crate::interp) struct UnixState {
    aliases: BTreeMap<Vec<u8>, Vec<u8>>,
    jobs: UnixJobs,
    /// `$?`
    last_status: u8,
    is_subshell: bool,
    /// What `exec` starts in this process, once the session has ended.
    replacement: Option<Launch>,
}

impl Session {
    /// The meaning of a name as it was written, for deciding where a line ends and how it is shown.
    pub(crate) fn unix_meaning(&mut self, written: &[u8]) -> Meaning {
        match self.command_name_value(written) {
            _ if self.frame.is_top_level() && self.aliases().contains_key(written) => Meaning::Unix,
            Some(name) => UnixName::find(self, &name, Dialect::Extended).meaning(),
            None => Meaning::Unknown,
        }
    }

    /// The first word that a command's name is substituted to. An expression is not evaluated for this, since it
    /// may have effects.
    pub(crate) fn command_name_value(&mut self, written: &[u8]) -> Option<Vec<u8>> {
        if !written.contains(&b'!') {
            return Some(written.to_vec());
        } else if written.contains_str("![") {
            return None;
        }
        self.expand(written).ok()?.fields().next().map(<[u8]>::to_vec)
    }

    /// The value of the reference that is a span of a line.
    pub(crate) fn reference_value(&mut self, line: &[u8], span: Span, dialect: Dialect) -> Outcome<Vec<u8>> {
        Ok(self.substitute(line, span.clone(), dialect)?.text.split_off(span.start))
    }

    /// Runs a CI command of a Unix line, where no value can be a redirection.
    pub(crate) fn run_ci_stage(&mut self, written: &[u8], dialect: Dialect) -> Outcome {
        let (mut text, mut values) = (Vec::new(), Vec::new());
        for piece in pieces(written, 0) {
            let start = text.len();
            if piece.kind == PieceKind::Literal {
                text.extend(&written[piece.inner]);
            } else {
                text.extend(self.reference_value(written, piece.span, dialect)?);
                values.push(start..text.len());
            }
            if text.len() > limits::COMMAND {
                return Err(COMMAND_TOO_LONG.with(limits::COMMAND).into());
            }
        }
        self.list_substituted(&[&text])?;
        if let Some(operator) = self.stray_operator(written, dialect) {
            self.refuse_operator(written, operator, &text, dialect)?;
        }
        self.dispatch(&text, &values, dialect)
    }

    /// Whether a command means the same with and without the option, so that it can have a plan.
    pub(in crate::interp) fn is_plain_builtin(&self, written: &[u8], dialect: Dialect) -> bool {
        let (name, rest) = written.split_at(command_name(written, 0).end);
        let name = name.trim_ascii_start();
        let is_hidden = self.aliases().contains_key(name) || self.catalog.defines(name);
        self.registry.command(name, dialect).is_some_and(|command| {
            let may_redirect_by_value =
                command.redirects && dialect == Dialect::Classic && rest.contains(&b'!');
            !(is_hidden || command.is_replaceable || may_redirect_by_value)
                && rest.first().copied().is_none_or(is_separator)
                && !rest.iter().any(|byte| b"|&".contains(byte))
        })
    }

    /// Runs a command file. Each word is one argument.
    pub(crate) fn call_with_words(&mut self, callee: Callee, words: &[OsString]) -> Outcome {
        let Callee::User(script, position) = callee else { return Ok(()) };
        let words: Vec<_> = words.iter().map(|word| word.as_bytes()).collect();
        self.call(script, position, |call| call.take_words(&words)).map(drop)
    }

    /// Compiles the user command that is about to run, now that the names in its lines have a meaning.
    #[cold]
    pub(in crate::interp) fn recompile(&mut self) {
        let script = self.frame.script.clone();
        let options = script.header.options;
        let lines = unix::rejoin(&script.unjoined, options.unix, &mut |name| self.unix_meaning(name));
        let compiled = Script::of_program(Program::compile(lines, options.dialect), script.origin.clone());
        self.frame.script = Rc::new(Script { header: script.header.clone(), ..compiled });
    }

    pub(crate) fn aliases(&self) -> &BTreeMap<Vec<u8>, Vec<u8>> {
        &self.programs.unix.aliases
    }

    pub(crate) fn set_alias(&mut self, name: &[u8], text: &[u8]) -> Outcome {
        if self.aliases().len() >= limits::ALIASES && !self.aliases().contains_key(name) {
            return Err(OUT_OF_MEMORY.with(limits::ALIASES).with("aliases").into());
        } else if name.len() + text.len() > limits::COMMAND {
            return Err(COMMAND_TOO_LONG.with(limits::COMMAND).into());
        }
        self.programs.unix.aliases.insert(name.to_vec(), text.to_vec());
        Ok(())
    }

    /// False if there was no such alias.
    pub(crate) fn remove_alias(&mut self, name: &[u8]) -> bool {
        self.programs.unix.aliases.remove(name).is_some()
    }

    pub(crate) fn last_status(&self) -> u8 {
        self.programs.unix.last_status
    }

    pub(crate) fn set_last_status(&mut self, status: u8) {
        self.programs.unix.last_status = status;
    }

    pub(crate) fn unix_jobs(&mut self) -> &mut UnixJobs {
        &mut self.programs.unix.jobs
    }

    pub(crate) fn add_background_job(&mut self, child: Child, text: &[u8]) {
        let pid = child.last_pid().unwrap_or(0);
        let number = self.unix_jobs().put(UnixJob::new(child, text, false));
        if self.programs.terminal.is_some() && self.frame.is_top_level() {
            self.write_message(&format!("[{number}] {pid}\n"));
        }
    }

    /// Before a prompt: tells of background work that has ended, and leaves a BREAK whose program is no longer
    /// suspended in it.
    pub(in crate::interp) fn review_unix_jobs(&mut self) -> Outcome {
        let depth = self.break_depth();
        // Under the debugger no program can be suspended, and BREAK is a stop.
        if depth > 0 && self.debugger.is_none() && !self.unix_jobs().is_suspended_at(depth) {
            return Err(Unwind::Resume);
        }
        let report =
            self.unix_jobs().report(false, |status| !matches!(status, None | Some(Status::Suspended)));
        self.write(report)
    }

    /// Does something without job control: the programs that it starts stay in this process's group.
    pub(crate) fn sharing_terminal(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let terminal = self.programs.terminal.take();
        let shared = terminal.as_deref().map(SharedTerminal::new);
        let outcome = work(self);
        drop(shared);
        self.programs.terminal = terminal;
        outcome
    }

    /// Makes ready what a subshell must share, and puts away what it must not.
    pub(crate) fn prepare_to_fork(&mut self) -> Outcome {
        // Without room for temporary files the subshell can still do other work.
        let _ = self.files.temporary_directory();
        // SQLite's connections must not cross a fork.
        if let Some(batch) = &mut self.batch {
            batch.close_store();
        }
        self.unix_jobs().current();
        self.flush()
    }

    /// In the forked copy: from now on `$STDIN` and `$STDLIST` are the process's streams. What the copy has of
    /// the original's is forgotten, not dropped, since dropping it would close files and end programs.
    pub(crate) fn become_subshell(&mut self) {
        mem::forget(mem::replace(&mut self.input, Input::piped(Stdin::default(), self.encoding)));
        mem::forget(mem::replace(&mut self.output, Output::of_subshell()));
        mem::forget((self.prompter.take(), self.programs.terminal.take(), self.debugger.take()));
        self.job_input = JobInput::default();
        self.programs.unix.jobs.inherit();
        self.programs.unix.is_subshell = true;
    }

    pub(crate) fn is_subshell(&self) -> bool {
        self.programs.unix.is_subshell
    }

    /// `exec`: gives the unwind that ends the session, after which the program is to take over the process.
    pub(crate) fn replace_process(&mut self, launch: Launch) -> Unwind {
        self.programs.unix.replacement = Some(launch);
        Unwind::Exit(0)
    }

    pub(crate) fn take_replacement(&mut self) -> Option<Launch> {
        self.programs.unix.replacement.take()
    }
}
