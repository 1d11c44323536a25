//! Runs a command with its input or output in a file, and puts things back however it ends.

use crate::error::*;
use crate::files::{Access, Opened, Sharing};
use crate::interp::Session;
use crate::syntax::args::OwnedArg;
use crate::syntax::redirection::{Redirection, Sign};
use crate::syntax::statement::file_name;

impl Session {
    /// `redirections` are those found in `command`.
    pub(in crate::interp) fn redirected(
        &mut self,
        command: &[u8],
        redirections: &[Redirection],
        work: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let input = only(redirections, "$STDIN", |sign| sign == Sign::Input)?;
        let output = only(redirections, "$STDLIST", |sign| sign != Sign::Input)?;
        self.output.redirections.last_mut().map_or(Ok(()), |file| file.flush())?;
        let name = |redirection: &Redirection| &command[redirection.name.clone()];
        // The input is opened first, so that `< A > A` reads the old content.
        let source = match input {
            Some(input) => self
                .files
                .open(name(input), Access::Read, Sharing::Shared)
                .map_err(|error| error.at(input.name.start))?,
            None => Opened::Stdin { extended: false },
        };
        let sink = match output {
            Some(output) => self
                .open_output(command, output, input.is_none() && self.is_echo(command))
                .map_err(|unwind| unwind.map_error(|error| error.at(output.name.start)))?,
            None => Opened::Stdlist,
        };
        self.with_output(sink, |session| session.with_input(source, work))
    }

    fn is_echo(&self, command: &[u8]) -> bool {
        command[file_name(command, 0)].eq_ignore_ascii_case(b"ECHO") && !self.catalog.defines(b"ECHO")
    }

    fn open_output(
        &mut self,
        command: &[u8],
        redirection: &Redirection,
        writes_one_line: bool,
    ) -> Outcome<Opened> {
        let Redirection { sign, name: span } = redirection;
        let name = &command[span.clone()];
        let access = match sign {
            Sign::Append if writes_one_line => Access::AppendLine,
            Sign::Append => Access::Append,
            _ => self.files.access_for_redirection(name, [&command[..span.start], &command[span.end..]]),
        };
        self.open_for_output(name, access)
    }

    /// Opens the file that a command's output is redirected to.
    pub(crate) fn open_for_output(&mut self, name: &[u8], access: Access) -> Outcome<Opened> {
        // The device may be where our own output goes, and must not overtake it.
        if name.starts_with(b"/dev/") {
            self.flush_output()?;
        }
        let sink = self.files.open(name, access, Sharing::Shared)?;
        let Opened::File(writer) = &sink else { return Ok(sink) };
        if access.is_append() {
            self.output.redirections.iter().try_for_each(|outer| writer.check_inside(outer))?;
        }
        // Someone who is used to Unix expects the file to stay.
        let is_typed_name = self.frames == 0 && name[0].is_ascii_alphabetic() && self.output.is_terminal();
        if is_typed_name
            && writer.is_temporary()
            && !std::mem::replace(&mut self.output.has_told_of_temporary, true)
        {
            let name = crate::text::lossy(name);
            self.write_message(&format!("{} is a temporary file, which goes at logoff.\n  SAVE {name} keeps it, and > ./{name} writes a host file.\n", writer.name()));
        }
        Ok(sink)
    }

    /// Writes a command's list as `>name` would, or else to `$STDLIST`.
    pub(crate) fn write_redirected(&mut self, name: Option<&OwnedArg>, text: impl AsRef<[u8]>) -> Outcome {
        let Some(name) = name else { return self.write(text) };
        let sink = self.files.open(&name.text(), Access::Redirect, Sharing::Shared)?;
        self.with_output(sink, |session| session.write(text))
    }

    pub(crate) fn with_input(&mut self, source: Opened, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let Opened::File(reader) = source else { return work(self) };
        self.input.redirections.push(reader);
        let outcome = work(self);
        match self.input.redirections.pop() {
            Some(reader) if outcome.is_ok() => Ok(self.commit_input(reader)?),
            _ => outcome,
        }
    }

    /// An error in the work is shown in the file, as on MPE.
    pub(crate) fn with_output(&mut self, sink: Opened, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let Opened::File(writer) = sink else { return work(self) };
        self.output.redirections.push(writer);
        let outer_frame = std::mem::replace(&mut self.output.redirected_in_frame, self.frames);
        let outcome = work(self).map_err(|unwind| self.reported(unwind));
        self.output.redirected_in_frame = outer_frame;
        let Some(writer) = self.output.redirections.pop() else { return outcome };
        match outcome {
            // What a command wrote before Break is worth seeing, but must not become a permanent file.
            Err(Unwind::Signal(_) | Unwind::Abort) if writer.is_temporary() => _ = writer.commit(),
            Err(Unwind::Signal(_) | Unwind::Abort) => writer.abandon(),
            Err(Unwind::Failed | Unwind::Escape) => {
                let failure_in_file = if writer.has_failed() { None } else { self.last_failure.clone() };
                if let Some(old_content_is_kept) = writer.commit_after_failure()? {
                    if let Some(failure) = failure_in_file {
                        self.tell(&failure);
                    }
                    self.tell(&old_content_is_kept);
                }
            }
            _ => _ = self.commit_file(writer)?,
        }
        outcome
    }
}

fn only<'a>(all: &'a [Redirection], stream: &str, test: fn(Sign) -> bool) -> Result<Option<&'a Redirection>> {
    let mut found = all.iter().filter(|redirection| test(redirection.sign));
    let first = found.next();
    found.next().map_or(Ok(first), |second| Err(REDIRECTED_TWICE.with(stream).at(second.name.start)))
}
