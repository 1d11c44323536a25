//! The redirections of a command with Unix's syntax.
//!
//! Files are opened as for any command, so equations, sharing and safe replacement hold. Only the names differ:
//! one that is not written as MPE's is a host file.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use rustix::stdio::{stderr, stdout};

use super::expand::Expander;
use super::spill::{SpilledOutput, cannot_start};
use crate::commands::prelude::*;
use crate::commands::programs::unix::Errors;
use crate::commands::programs::wiring;
use crate::files::name::{Name, is_path};
use crate::files::{OpenFile, Opened};
use crate::host::freshness::FileId;
use crate::host::launch::Endpoint;
use crate::interp::{Ending, describe};
use crate::syntax::unix::{self, Action, Output, PartKind, Word};
use crate::text::as_path;

pub(super) struct Redirections {
    input: Option<Vec<u8>>,
    stdout: Place,
    stderr: Place,
}

/// Where an output goes. `Stdout` and `Stderr` are where those went before.
#[derive(Clone, PartialEq)]
enum Place {
    Stdout,
    Stderr,
    File { name: Vec<u8>, appends: bool },
}

/// An output that bypasses `$STDLIST`, and the file that it is for, if any.
struct Bypass(SpilledOutput, Option<Box<OpenFile>>);

impl Redirections {
    pub(super) fn new(expander: &mut Expander, written: &[unix::Redirection]) -> Outcome<Self> {
        let mut all = Self { input: None, stdout: Place::Stdout, stderr: Place::Stderr };
        for redirection in written {
            let twice = |stream| Err(REDIRECTED_TWICE.with(stream).at(redirection.sign.start).into());
            match &redirection.action {
                Action::Read(_) if all.input.is_some() => return twice("$STDIN"),
                Action::Read(file) => all.input = Some(file_name(expander, file, true)?),
                Action::Join(Output::Stderr) => all.stderr = all.stdout.clone(),
                Action::Join(_) => all.stdout = all.stderr.clone(),
                Action::Write { stream, file, appends } => {
                    let place = Place::File { name: file_name(expander, file, false)?, appends: *appends };
                    match stream {
                        Output::Stdout | Output::Both if matches!(all.stdout, Place::File { .. }) => {
                            return twice("$STDLIST");
                        }
                        Output::Stdout => all.stdout = place,
                        Output::Stderr => all.stderr = place,
                        Output::Both => (all.stdout, all.stderr) = (place.clone(), place),
                    }
                }
            }
        }
        Ok(all)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.input.is_none() && self.stdout == Place::Stdout && self.stderr == Place::Stderr
    }

    pub(super) fn has_input(&self) -> bool {
        self.input.is_some()
    }

    /// `run` is told where standard output goes, if not to `$STDLIST`, and where standard error goes.
    pub(super) fn around_program(
        &self,
        session: &mut Session,
        words: &[OsString],
        run: impl FnOnce(&mut Session, Option<Endpoint>, Errors) -> Outcome<Ending>,
    ) -> Outcome<Ending> {
        if self.is_empty() {
            return run(session, None, Errors::AsUsual);
        }
        let bypass = match (&self.stdout, &self.stderr) {
            (Place::Stderr, _) => Some(Bypass::to(session, &Place::Stderr)?),
            _ => None,
        };
        let error_bypass = self.error_bypass(session)?;
        let output = bypass.as_ref().map(|bypass| bypass.0.endpoint()).transpose()?;
        let errors = match &error_bypass {
            Some(bypass) => Errors::To(bypass.0.endpoint()?),
            None if self.stdout == self.stderr => Errors::WithOutput,
            None => Errors::AsUsual,
        };
        let mut ending = None;
        let closed = self.with_files(session, words, |session| {
            let has_succeeded = *ending.insert(run(session, output, errors)?) == Ending::SUCCESS;
            // A program that failed keeps its input, and the old content of a file that it was to replace.
            session.forget_failure();
            if has_succeeded { Ok(()) } else { Err(Unwind::Failed) }
        });
        bypass.into_iter().chain(error_bypass).try_for_each(|bypass| bypass.close(session))?;
        match (closed, ending) {
            (Err(Unwind::Failed), Some(failure)) if failure != Ending::SUCCESS => Ok(failure),
            (closed, _) => closed.map(|()| Ending::SUCCESS),
        }
    }

    /// The same for a built-in, whose error goes where a program's messages would.
    pub(super) fn around_builtin(
        &self,
        session: &mut Session,
        words: &[OsString],
        run: impl FnOnce(&mut Session) -> Outcome,
    ) -> Outcome {
        let bypass = self.error_bypass(session)?;
        let outcome = self.with_files(session, words, |session| match (run(session), &bypass) {
            (Err(Unwind::Error(error)), Some(bypass)) => {
                bypass.0.write_message(&describe(&error, None, b""));
                Err(Unwind::Failed)
            }
            (outcome, _) => outcome,
        });
        outcome.and(bypass.map_or(Ok(()), |bypass| bypass.close(session)))
    }

    /// Standard error follows `$STDLIST` into a file of MPE's, but stays out of a host file.
    fn error_bypass(&self, session: &mut Session) -> Outcome<Option<Bypass>> {
        match (&self.stdout, &self.stderr) {
            (output, errors) if output == errors => Ok(None),
            (Place::Stdout, Place::Stderr) => Ok(None),
            (Place::File { name, .. }, Place::Stderr) if !is_path(name) => Ok(None),
            (_, place) => Bypass::to(session, place).map(Some),
        }
    }

    /// Redirects `$STDIN` and `$STDLIST`. The input is opened first, so that `< a > a` reads the old content.
    fn with_files(
        &self,
        session: &mut Session,
        words: &[OsString],
        work: impl FnOnce(&mut Session) -> Outcome,
    ) -> Outcome {
        session.flush()?;
        let source = match &self.input {
            Some(name) => session.files().open(name, Access::Read, Sharing::Shared)?,
            None => Opened::Stdin { extended: false },
        };
        let sink = match &self.stdout {
            Place::File { name, appends: true } => session.open_for_output(name, Access::Append)?,
            Place::File { name, appends: false } => {
                let access =
                    if self.may_read(session, name, words) { Access::HOST_FILE } else { Access::Redirect };
                session.open_for_output(name, access)?
            }
            Place::Stdout | Place::Stderr => Opened::Stdlist,
        };
        session.with_output(sink, |session| session.with_input(source, work))
    }

    /// Whether the command names the host file that it replaces, which must then keep its content until the end.
    fn may_read(&self, session: &Session, output: &[u8], words: &[OsString]) -> bool {
        let identity = |name: &[u8]| {
            let file = session.files().cwd().join(as_path(name)).metadata().ok()?;
            file.is_file().then(|| FileId::of(&file))
        };
        if !is_path(output) {
            return false;
        }
        let Some(replaced) = identity(output) else { return false };
        let words = words.iter().map(|word| word.as_bytes());
        let values = words.clone().filter_map(|word| word.splitn(2, |&byte| byte == b'=').nth(1));
        words.chain(values).chain(self.input.as_deref()).any(|name| identity(name) == Some(replaced))
    }
}

impl Bypass {
    fn to(session: &mut Session, place: &Place) -> Outcome<Self> {
        session.flush()?;
        if let Place::File { name, appends } = place
            && let Opened::File(mut file) =
                session.open_for_output(name, if *appends { Access::Append } else { Access::Redirect })?
        {
            let endpoint = file.descriptor().map_or(Endpoint::Relayed, Endpoint::Descriptor);
            return Ok(Self(SpilledOutput::of(endpoint, stderr())?, Some(file)));
        }
        let [output, errors] = wiring::output_endpoints(session, false).map_err(cannot_start)?;
        let (endpoint, own) = if *place == Place::Stderr { (errors, stderr()) } else { (output, stdout()) };
        Ok(Self(SpilledOutput::of(endpoint, own)?, None))
    }

    fn close(self, session: &mut Session) -> Outcome {
        let Some(mut file) = self.1 else { return self.0.pass_on(|bytes| session.write(bytes)) };
        self.0.pass_on(|bytes| Ok(file.write(bytes)?))?;
        Ok(session.commit_file(file).map(drop)?)
    }
}

/// The name as the file layer takes it. MPE's are `*formal`, `$NULL` and its kin, a name in capitals, and that of
/// a temporary file. Input also falls back on MPE's meaning when there is no such host file.
fn file_name(expander: &mut Expander, word: &Word, is_input: bool) -> Outcome<Vec<u8>> {
    let written = &expander.text[word.span.clone()];
    if matches!(Name::parse(written), Ok(Name::Back(_) | Name::System(_))) {
        return Ok(written.to_vec());
    }
    let name = match <[_; 1]>::try_from(expander.fields(word)?) {
        Ok([name]) if !name.is_empty() => name,
        other => {
            let count = other.map_or_else(|names| names.len(), |_| 0);
            return Err(NOT_ONE_FILE.with(count).at(word.span.start).into());
        }
    };
    let files = expander.session.files();
    let is_unquoted =
        |part: &unix::Part| !part.is_quoted && matches!(part.kind, PartKind::Text | PartKind::Reference);
    let is_mpe_name = match Name::parse(&name) {
        _ if !word.parts.iter().all(is_unquoted) => false,
        Ok(Name::Back(_) | Name::System(_)) => true,
        Ok(Name::Mpe(_)) if is_input && !files.cwd().join(as_path(&name)).exists() => true,
        Ok(Name::Mpe(_)) if !name.contains(&b'/') => {
            let is_temporary = || {
                let entry = files.look_up(&name).ok().flatten();
                entry.is_some_and(|entry| entry.location.domain == Domain::Temporary)
            };
            !name.iter().any(u8::is_ascii_lowercase) || is_temporary()
        }
        _ => false,
    };
    Ok(if is_mpe_name || is_path(&name) { name } else { [b"./", &name[..]].concat() })
}
