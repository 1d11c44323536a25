//! The input and the output of a command that copies records: files, or the session's own streams.
//!
//! Records that come from a message file stay in it until their output is committed.

use super::input::Reading;
use crate::error::{Outcome, Result};
use crate::files::name::is_path;
use crate::files::{Access, Attributes, Claim, Found, OpenFile, Opened, Sharing};
use crate::host::signals;
use crate::interp::Session;
use crate::syntax::args::OwnedArg;
use crate::text::printable;

/// Dropping it leaves the file as it was, and a message file with its records.
pub(crate) struct RecordInput {
    source: Opened,
    /// The last record of `$STDIN`, and the claim on all so far if that is redirected to a message file.
    line: Vec<u8>,
    claim: Option<Claim>,
}

impl RecordInput {
    pub(crate) fn open(session: &Session, name: &[u8]) -> Result<Self> {
        let mut source = session.files.open(name, Access::Read, Sharing::Shared)?;
        if let Opened::File(file) = &mut source {
            file.start_claiming();
        }
        Ok(Self { source, line: Vec::new(), claim: None })
    }

    /// None for `$STDIN`.
    pub(crate) fn open_file(&mut self) -> Option<&mut OpenFile> {
        if let Opened::File(file) = &mut self.source { Some(file) } else { None }
    }

    /// The file as it was when it was opened, if it is on disk.
    pub(crate) fn file(&self) -> Option<&Found> {
        if let Opened::File(file) = &self.source { file.file() } else { None }
    }

    /// In bytes; 0 if it is not known.
    pub(crate) fn size(&self) -> u64 {
        self.file().map_or(0, |file| file.metadata.len())
    }

    /// Attributes under which a new file holds all of this one.
    pub(crate) fn attributes(&self) -> Result<Attributes> {
        self.file().map_or(Ok(Attributes::PLAIN), Found::attributes_for_copy)
    }

    pub(crate) fn is_typed(&self, session: &Session) -> bool {
        matches!(self.source, Opened::Stdin { .. }) && session.input.is_terminal()
    }

    /// How many records to copy to an output. A file that is added to itself would never end.
    pub(crate) fn most_records(&self, session: &Session, output: &RecordOutput) -> Result<u64> {
        match (self.file(), output.file(session)) {
            (Some(file), Some(output)) if file.location.name == *output.name() => Ok(file.stats()?.records),
            _ => Ok(u64::MAX),
        }
    }

    #[inline]
    pub(crate) fn next(&mut self, session: &mut Session) -> Outcome<Option<&[u8]>> {
        if matches!(self.source, Opened::Stdin { .. }) {
            return self.next_of_stdin(session);
        }
        Ok(self.open_file().map_or(Ok(None), OpenFile::next_record)?)
    }

    fn next_of_stdin(&mut self, session: &mut Session) -> Outcome<Option<&[u8]>> {
        let is_extended = matches!(self.source, Opened::Stdin { extended: true });
        session.input.start_claiming();
        let next = session.read(if is_extended { Reading::Stdinx } else { Reading::Stdin }, None);
        let has_record = next.map(|next| next.record().map(|line| line.clone_into(&mut self.line)).is_some());
        match (&mut self.claim, session.input.take_claim()) {
            (Some(earlier), Some(claim)) => drop(earlier.absorb(claim)?),
            (earlier @ None, claim) => *earlier = claim,
            (Some(_), None) => {}
        }
        Ok(has_record?.then_some(&self.line))
    }

    /// The records so far have been written to the output. Unless a failure would undo that, they are not to
    /// be read again.
    #[inline]
    pub(crate) fn delivered_to(&mut self, session: &mut Session, output: &mut RecordOutput) -> Outcome {
        let may_hold_claim = self.claim.is_some() || self.open_file().is_some_and(|file| file.may_wait());
        if may_hold_claim && !output.file(session).is_some_and(OpenFile::is_staged) {
            self.pass_claim(session, output)
        } else {
            Ok(())
        }
    }

    fn pass_claim(&mut self, session: &mut Session, output: &mut RecordOutput) -> Outcome {
        let mut claim = self.claim.take();
        if let Some(file) = self.open_file() {
            claim = file.take_claim();
            file.start_claiming();
        }
        match (claim, &mut output.0) {
            (None, _) => Ok(()),
            (Some(claim), Some(file)) => Ok(file.commit_with(claim)?),
            (Some(claim), None) => session.commit_with_output(claim),
        }
    }
}

/// A file, or else `$STDLIST`. Dropping it leaves a file that it was to replace as it was.
pub(crate) struct RecordOutput(Option<Box<OpenFile>>);

impl RecordOutput {
    pub(crate) fn open(session: &Session, name: &[u8], access: Access, sharing: Sharing) -> Result<Self> {
        let Opened::File(file) = session.files.open(name, access, sharing)? else { return Ok(Self(None)) };
        Ok(Self(Some(file)))
    }

    /// Where a list goes if a parameter names a file for it. As with `>`, a plain name is a temporary file.
    /// A host file is replaced only at the end, since the command may be reading it.
    pub(crate) fn for_list(session: &Session, name: Option<&OwnedArg>) -> Result<Self> {
        let Some(name) = name else { return Ok(Self(None)) };
        let typed = name.text();
        let access = if is_path(&typed) { Access::HOST_FILE } else { Access::Redirect };
        Self::open(session, &typed, access, Sharing::Shared).map_err(|error| name.blame(error))
    }

    /// The file that the output ends up in.
    fn file<'a>(&'a self, session: &'a Session) -> Option<&'a OpenFile> {
        self.0.as_deref().or_else(|| session.output.redirections.last().map(|file| &**file))
    }

    pub(crate) fn is_terminal(&self, session: &Session) -> bool {
        self.0.is_none() && session.output.is_terminal()
    }

    /// Says that the first byte of each record is a carriage control code.
    pub(crate) fn expect_carriage_control(&mut self) {
        if let Some(file) = &mut self.0 {
            file.expect_carriage_control();
        }
    }

    /// Writes text in which each line is a record.
    #[inline]
    pub(crate) fn write_text(&mut self, session: &mut Session, text: &[u8]) -> Outcome {
        match &mut self.0 {
            Some(file) => Ok(file.write(text)?),
            None => session.write(text),
        }
    }

    /// The same for a list of names, none of which may steer a terminal.
    pub(crate) fn write_list(&mut self, session: &mut Session, text: &[u8]) -> Outcome {
        if !self.is_terminal(session) {
            return self.write_text(session, text);
        }
        let lines: Vec<_> = text.split(|&byte| byte == b'\n').map(printable).collect();
        session.write(lines.join(&b'\n'))
    }

    #[inline]
    pub(crate) fn write(&mut self, session: &mut Session, record: &[u8]) -> Outcome {
        signals::check()?;
        match &mut self.0 {
            Some(file) => Ok(file.write_record(record)?),
            // Padding would wrap into empty lines.
            None if session.output.is_terminal() => session.write_line(record.trim_ascii_end()),
            None => session.output.write_record(record),
        }
    }

    /// Commits the output and then the inputs that it was made from, whose DEL must wait until the copy is safe.
    /// True if the output gave a warning.
    pub(crate) fn commit(
        mut self,
        session: &mut Session,
        inputs: impl IntoIterator<Item = RecordInput>,
    ) -> Outcome<bool> {
        let mut files = Vec::new();
        for mut input in inputs {
            input.pass_claim(session, &mut self)?;
            if let Opened::File(file) = input.source {
                files.push(file);
            }
        }
        let has_warned = match self.0 {
            Some(file) => session.commit_file(file)?,
            None if files.iter().any(|file| file.has_disposition()) => {
                session.flush_output().map(|()| false)?
            }
            None => session.output.end_records().map(|()| false)?,
        };
        files.into_iter().try_for_each(|file| session.commit_input(file))?;
        Ok(has_warned)
    }

    /// Commits an output that was made from no input.
    pub(crate) fn close(self, session: &mut Session) -> Outcome {
        self.commit(session, []).map(drop)
    }
}

impl Session {
    /// Writes a command's whole list to the file that a parameter names, or else to `$STDLIST`.
    pub(crate) fn write_to(&mut self, name: Option<&OwnedArg>, text: impl AsRef<[u8]>) -> Outcome {
        let mut output = RecordOutput::for_list(self, name)?;
        output.write_text(self, text.as_ref())?;
        output.close(self)
    }

    /// True if there was a warning.
    pub(crate) fn commit_file(&mut self, file: Box<OpenFile>) -> Result<bool> {
        Ok(file.commit()?.map(|warning| self.warn(warning)).is_some())
    }

    /// An input's DEL waits for the output that this same command has been redirected to. It does not wait for
    /// that of a caller, whose next lines must find the file gone.
    pub(super) fn commit_input(&mut self, mut file: Box<OpenFile>) -> Result<()> {
        if let Some(output) = self.output.redirections.last_mut()
            && self.output.redirected_in_frame == self.frames
        {
            output.take_over_disposition(&mut file);
        }
        self.commit_file(file).map(drop)
    }

    /// Removes claimed records from their message file as soon as what `$STDLIST` has been given counts.
    pub(crate) fn commit_with_output(&mut self, claim: Claim) -> Outcome {
        match self.output.redirections.last_mut() {
            Some(file) => Ok(file.commit_with(claim)?),
            None => self.flush_output().and_then(|()| Ok(claim.commit()?)),
        }
    }
}
