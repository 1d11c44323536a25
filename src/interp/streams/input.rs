//! `$STDIN`: the innermost redirected file, else a job's own lines, else the process's standard input.

use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::time::Instant;

use crate::error::*;
use crate::files::{Access, Claim, Next, OpenFile, Opened, Sharing};
use crate::host::stdin::Stdin;
use crate::interp::{Mode, Session};
use crate::syntax::decode::{Encoding, LineReader};
use crate::syntax::lines::Line;
use crate::text::Text;

/// What a line is read as, which decides what ends the input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// For INPUT, or as the answer to a question: any line will do.
    Answer,
    /// As a command: cleaned as a script's line is.
    Command,
    /// As the file `$STDIN`, which any line that starts with a colon ends.
    Stdin,
    /// As the file `$STDINX`, which only `:EOD` and its kin end.
    Stdinx,
}

pub(crate) struct Input {
    /// The files that `<` has opened, the innermost last.
    #[expect(clippy::vec_box, reason = "each command that is redirected would move a large value twice")]
    pub redirections: Vec<Box<OpenFile>>,
    /// None in a job and in an embedded session.
    pub(super) own: Option<(Stdin, LineReader)>,
    /// Whether that is the pipe from an earlier command. All its lines are data, whatever they start with.
    is_piped: bool,
    /// The latest line that did not come from a file.
    line: Vec<u8>,
    /// How many lines have been read from the process's own input.
    pub(in crate::interp) line_count: u32,
}

/// Where a FOR reads its records.
pub(in crate::interp) enum Records {
    Stdin(Reading),
    File(Option<Box<OpenFile>>),
}

impl Input {
    pub(in crate::interp) fn new(mode: Mode, encoding: Encoding) -> Self {
        let own = (!matches!(mode, Mode::Job | Mode::Embedded))
            .then(|| (Stdin::default(), LineReader::new(encoding)));
        Self { redirections: Vec::new(), own, is_piped: false, line: Vec::new(), line_count: 0 }
    }

    /// The input of one stage of a pipeline.
    pub(in crate::interp) fn piped(stdin: Stdin, encoding: Encoding) -> Self {
        Self {
            own: Some((stdin, LineReader::new(encoding))),
            is_piped: true,
            ..Self::new(Mode::Job, encoding)
        }
    }

    /// The pipe that is read in place of the process's standard input.
    pub(crate) fn pipe(&self) -> Option<&OwnedFd> {
        self.own.as_ref()?.0.pipe()
    }

    /// Whether `$STDIN` is the process's own standard input.
    pub(crate) fn is_own(&self) -> bool {
        self.redirections.is_empty() && self.own.is_some() && self.pipe().is_none()
    }

    /// If `$STDIN` is a message file, its records stay in it from now on, until their claim is committed.
    pub(crate) fn start_claiming(&mut self) {
        if let Some(file) = self.redirections.last_mut() {
            file.start_claiming();
        }
    }

    pub(crate) fn take_claim(&mut self) -> Option<Claim> {
        self.redirections.last_mut()?.take_claim()
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_own() && rustix::termios::isatty(rustix::stdio::stdin())
    }
}

impl Session {
    /// The next record of `$STDIN`. Output is flushed before any wait.
    #[inline]
    pub(crate) fn read(&mut self, reading: Reading, deadline: Option<Instant>) -> Outcome<Next<'_>> {
        if self.input.redirections.last().is_some_and(|file| file.may_wait()) {
            self.prepare_to_wait()?;
        } else if self.input.redirections.is_empty()
            && let Some(end) = self.read_own_line(reading, deadline)?
        {
            return Ok(end);
        }
        let next = match self.input.redirections.last_mut() {
            Some(file) => file.wait_for_record(deadline)?,
            None if self.input.is_piped => return Ok(Next::Record(&self.input.line)),
            None => Next::Record(&self.input.line),
        };
        Ok(match (&next, reading) {
            (Next::Record([b':', ..]), Reading::Stdin) => Next::End,
            (Next::Record([b':', command @ ..]), Reading::Stdinx) if super::job_input::ends_data(command) => {
                Next::End
            }
            _ => next,
        })
    }

    /// Does something with a pipe as `$STDIN`. The pipe is closed afterwards, which ends its writer.
    pub(crate) fn with_pipe(&mut self, pipe: OwnedFd, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outer = std::mem::replace(&mut self.input, Input::piped(Stdin::of_pipe(pipe), self.encoding));
        let outcome = work(self);
        self.input = outer;
        outcome
    }

    /// Puts a line in the buffer, or tells why there is none.
    fn read_own_line(
        &mut self,
        reading: Reading,
        deadline: Option<Instant>,
    ) -> Outcome<Option<Next<'static>>> {
        if self.input.own.as_ref().is_some_and(|(stdin, _)| !stdin.has_line()) {
            self.prepare_to_wait()?;
            let breaks = self.programs.breaks;
            if !self.input.is_piped
                && let Some(line) = self.prompter.as_mut().and_then(|prompter| prompter.typed_ahead(breaks))
            {
                self.input.line = line;
                return Ok(None);
            }
        }
        let line = match &mut self.input.own {
            None => self.job_input.next(reading == Reading::Stdinx).map(|line| line.to_vec()),
            Some((stdin, reader)) => {
                stdin.deadline = deadline;
                let outcome =
                    if reading == Reading::Command { reader.command(stdin) } else { reader.record(stdin) };
                self.input.line_count = self.input.line_count.saturating_add(outcome.is_ok().into());
                if let Some(note) = reader.take_note() {
                    self.tell(&note.concerning("stdin"));
                }
                match outcome {
                    Err(cause) if cause.kind() == ErrorKind::TimedOut => return Ok(Some(Next::TimedOut)),
                    outcome => outcome.map_err(read_failure)??,
                }
            }
        };
        let Some(line) = line else { return Ok(Some(Next::End)) };
        self.input.line = line;
        Ok(None)
    }

    /// Writes a prompt, and reads the line that answers it. None at the end of the input.
    pub(crate) fn ask(&mut self, prompt: impl AsRef<[u8]>) -> Outcome<Option<Vec<u8>>> {
        self.write(prompt)?;
        self.read_line(Reading::Answer)
    }

    /// A copy of the next record of `$STDIN`. None at its end.
    pub(crate) fn read_line(&mut self, reading: Reading) -> Outcome<Option<Vec<u8>>> {
        Ok(self.read(reading, None)?.record().map(<[u8]>::to_vec))
    }

    /// The same after a prompt, which only a terminal shows.
    pub(crate) fn read_prompted(
        &mut self,
        prompt: impl AsRef<[u8]>,
        reading: Reading,
    ) -> Outcome<Option<Vec<u8>>> {
        if self.input.is_terminal() {
            self.write(prompt)?;
        }
        self.read_line(reading)
    }

    /// The next line, if it passes the test. Any other is left for the next read. Not for a terminal.
    pub(crate) fn read_if(&mut self, test: impl FnOnce(&[u8]) -> bool) -> Outcome<Option<Vec<u8>>> {
        self.input.start_claiming();
        let mut line = self.ask("")?;
        if let Some(unwanted) = line.take_if(|line| !test(line)) {
            match (self.input.redirections.last_mut(), &mut self.input.own) {
                (Some(file), _) => file.give_back(&[&unwanted[..], b"\n"].concat())?,
                (None, Some((_, reader))) => {
                    reader.give_back(unwanted);
                    self.input.line_count = self.input.line_count.saturating_sub(1);
                }
                (None, None) => self.job_input.give_back(1),
            }
        }
        self.input.take_claim().map(Claim::commit).transpose()?;
        Ok(line)
    }

    pub(in crate::interp) fn open_records(&self, name: &[u8]) -> Result<Records> {
        Ok(match self.files.open(name, Access::Read, Sharing::Shared)? {
            Opened::Stdin { extended } => {
                Records::Stdin(if extended { Reading::Stdinx } else { Reading::Answer })
            }
            Opened::File(reader) => Records::File(Some(reader)),
            Opened::Stdlist => Records::File(None),
        })
    }

    /// In a job, data that reaches the CI is an error.
    pub(in crate::interp) fn refuse_unread_data(&mut self, run: &Line) -> Outcome {
        let Some(line) = self.job_input.first_unread(run) else { return Ok(()) };
        self.report_in(&self.frame.script.clone(), Some(&line), MISSING_COLON.at(0));
        Err(Unwind::Failed)
    }
}

impl Records {
    #[inline]
    pub(in crate::interp) fn next(&mut self, session: &mut Session) -> Outcome<Option<Text>> {
        match self {
            Self::Stdin(reading) => Ok(session.read(*reading, None)?.record().map(Text::from)),
            Self::File(reader) => {
                let record = reader.as_mut().map_or(Ok(None), |reader| reader.next_record())?.map(Text::from);
                if record.is_none() {
                    reader.take().map(|reader| session.commit_file(reader)).transpose()?;
                }
                Ok(record)
            }
        }
    }
}

fn read_failure(cause: io::Error) -> crate::error::Error {
    if cause.kind() == ErrorKind::Interrupted {
        INTERRUPTED.error()
    } else {
        INPUT_FAILED.error().because(&cause)
    }
}
