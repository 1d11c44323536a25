//! An open file.

use std::fs::File;
use std::io::{Seek, Write};
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::time::Instant;

use super::append_cache::{self, Appender, Key};
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::files::moving::OnClose;
use crate::files::naming::name::SystemFile;
use crate::files::naming::{Entry, Found, PrinterTarget, SpoolOutput};
use crate::files::records::{
    Claim, Next, NoRecords, Organisation, RecordReader, RecordWriter, Taking, organisation_of,
};
use crate::files::storage::{
    DataFile, Domain, Existing, Label, Location, LockKind, Purpose, Replacement, ShareLock, Sharing,
    TemporaryDirectory,
};
use crate::limits;
use crate::text::Text;

/// Nothing is certain until [`commit`](Self::commit). Dropping it is [`abandon`](Self::abandon).
pub(crate) struct OpenFile {
    location: Location,
    attributes: Attributes,
    organisation: Rc<dyn Organisation>,
    pub(super) reader: Box<dyn RecordReader>,
    pub(super) writer: Box<dyn RecordWriter>,
    /// The file on disk that is being read, as it was when it was opened.
    pub(super) found: Option<Box<Found>>,
    /// The same file, if it is read as bytes and not as records.
    pub(super) bytes: Option<Box<DataFile>>,
    /// Whether a read can block.
    pub(super) may_wait: bool,
    /// Where the records go until they are committed, if not to the file itself.
    replacement: Option<Box<Replacement>>,
    /// The spool file that the records go to, if they are for a printer.
    spool: Option<Box<dyn SpoolOutput>>,
    has_carriage_control: bool,
    /// Where `$OLDPASS` is, to keep output that may not replace its file.
    pub(super) temporary: Option<Rc<TemporaryDirectory>>,
    /// The start of a line whose end has not come yet.
    partial: Vec<u8>,
    /// How many records were too long.
    cut: u64,
    /// After a failed write, nothing more is written and nothing is replaced.
    failure: Option<Error>,
    pub(super) warning: Option<Error>,
    pub(super) is_written: bool,
    /// Records of message files, which leave them when this file is committed.
    claims: Vec<Claim>,
    pub(in crate::files) on_close: Option<OnClose>,
    /// The dispositions of the files that this one is written from.
    sources_on_close: Vec<OnClose>,
    pub(super) cache_key: Option<Key>,
    pub(super) share: Option<ShareLock>,
}

/// Opening and closing.
impl OpenFile {
    /// One that reads and writes as `$NULL` does, until it is given a reader or a writer.
    pub(super) fn new(
        location: Location,
        attributes: Attributes,
        organisation: Rc<dyn Organisation>,
    ) -> Box<Self> {
        Box::new(Self {
            location,
            attributes,
            organisation,
            reader: Box::new(NoRecords),
            writer: Box::new(NoRecords),
            found: None,
            bytes: None,
            may_wait: false,
            replacement: None,
            spool: None,
            has_carriage_control: false,
            temporary: None,
            partial: Vec::new(),
            cut: 0,
            failure: None,
            warning: None,
            is_written: false,
            claims: Vec::new(),
            on_close: None,
            sources_on_close: Vec::new(),
            cache_key: None,
            share: None,
        })
    }

    pub(super) fn null(location: Location, attributes: Attributes) -> Box<Self> {
        Self::new(location, attributes, organisation_of(attributes))
    }

    pub(super) fn resumed(
        Appender { key, location, attributes, organisation, writer, share }: Appender,
    ) -> Box<Self> {
        let mut file = Self::new(location, attributes, organisation);
        (file.writer, file.share, file.cache_key, file.is_written) = (writer, Some(share), Some(key), true);
        file
    }

    /// Starts a file that takes this place, with this label, when it is committed. `mode`, less the umask, is
    /// for one that does not exist yet.
    pub(in crate::files) fn replacing(
        target: Location,
        label: Label,
        existing: Existing,
        sharing: Sharing,
        mode: u32,
    ) -> Result<Box<Self>> {
        let target = if existing == Existing::Replace { target.through_links() } else { target };
        if existing == Existing::Refuse && target.path.symlink_metadata().is_ok() {
            return Err(target.duplicate());
        }
        let share = ShareLock::take(&target, Purpose::Write, sharing, None)?;
        let old = if existing == Existing::Replace { Entry::at(target.clone())? } else { None };
        let lock_kind = old
            .map(Entry::labelled)
            .transpose()?
            .map_or(LockKind::WholeFile, |old| old.organisation.lock_kind());
        Self::staged(Replacement::begin(target, label, existing, lock_kind, mode)?, share)
    }

    pub(super) fn staged(replacement: Replacement, share: ShareLock) -> Result<Box<Self>> {
        let (target, attributes) = (&replacement.target, replacement.label.attributes);
        let mut file = Self::null(target.clone(), attributes);
        file.writer = file
            .organisation
            .writer(replacement.file().try_clone().map_err(|cause| target.unwritable(cause))?, target)?;
        (file.replacement, file.share, file.is_written) = (Some(Box::new(replacement)), Some(share), true);
        Ok(file)
    }

    /// Starts a spool file, which is queued for printing when it is committed.
    pub(in crate::files) fn for_printer(printer: &PrinterTarget) -> Result<Box<Self>> {
        let spool = printer.printers.create(&printer.designator, &printer.request)?;
        let name = printer.designator.as_str().into();
        let location = Location { path: spool.path().into(), name, domain: Domain::Permanent };
        let text =
            File::options().append(true).open(&location.path).map_err(|cause| location.unwritable(cause))?;
        let mut file = Self::null(location.clone(), Attributes::PLAIN);
        file.writer = file.organisation.writer(text, &location)?;
        (file.spool, file.is_written) = (Some(spool), true);
        Ok(file)
    }

    /// Says that the first byte of each record is a carriage control code. Only a printer cares.
    pub(crate) fn expect_carriage_control(&mut self) {
        self.has_carriage_control = true;
    }

    /// Makes what was written count, and carries out the equation's DEL or SAVE. Gives a warning, if there is one.
    pub(crate) fn commit(mut self: Box<Self>) -> Result<Option<Error>> {
        self.finish_writing()?;
        if let (Some(mut replacement), Some(share)) = (self.replacement.take(), &self.share) {
            match replacement.commit(share) {
                Err(conflict)
                    if conflict.is(CHANGED_MEANWHILE)
                        && self.pass_on(&replacement).is_ok_and(|is_kept| is_kept) =>
                {
                    return Err(conflict.advise("What was to replace it is in $OLDPASS."));
                }
                committed => committed?,
            }
        }
        if let Some(spool) = self.spool.take() {
            spool.finish(self.has_carriage_control)?;
        }
        self.claims.extend(self.reader.take_claim());
        self.claims.drain(..).try_for_each(Claim::commit)?;
        if self.is_written {
            self.organisation.after_commit(&self.location)?;
        }
        self.sources_on_close.drain(..).chain(self.on_close.take()).try_for_each(OnClose::carry_out)?;
        let warning = self.cut_warning().or(self.warning.take());
        if let Self {
            cache_key: Some(key),
            share: Some(share),
            location,
            attributes,
            organisation,
            writer,
            ..
        } = *self
        {
            append_cache::keep(Appender { key, location, attributes, organisation, writer, share });
        }
        Ok(warning)
    }

    /// Leaves a file that was to be replaced as it was, and gives claimed records back. Whole records that
    /// were appended stay.
    pub(crate) fn abandon(mut self: Box<Self>) {
        if self.replacement.is_none() {
            // There is already a reason for giving up, and it is the one to report.
            let _ = self.flush();
        }
    }

    /// Closes the output of a command that failed. A permanent file that it was replacing keeps its records,
    /// and the warning says so; the caller should then show the failure where it can be seen.
    pub(crate) fn commit_after_failure(mut self: Box<Self>) -> Result<Option<Error>> {
        match self.failure.take() {
            // The records that fit are whole, and count as any failed command's output does.
            Some(failure) if failure.is(FILE_FULL) => {
                self.partial.clear();
                self.claims.clear();
            }
            Some(_) => return Ok(None),
            None => {}
        }
        let is_permanent = self.location.is_permanent();
        let Some(replacement) = self.replacement.take_if(|new| is_permanent && new.replaces_records()) else {
            return self.commit();
        };
        self.finish_writing()?;
        self.pass_on(&replacement)?;
        Ok(Some(OLD_CONTENT_KEPT.with(self.name())))
    }

    /// Copies what was written to `$OLDPASS`. False if this file knows of none.
    fn pass_on(&self, written: &Replacement) -> Result<bool> {
        let Some(temporary) = &self.temporary else { return Ok(false) };
        let mut file = written.file().try_clone().map_err(|cause| self.location.unreadable(cause))?;
        file.rewind().map_err(|cause| self.location.unreadable(cause))?;
        pass_on(&DataFile::new(file, &self.location)?, written.label.clone(), temporary).map(|()| true)
    }

    fn cut_warning(&self) -> Option<Error> {
        let count = match self.cut {
            0 => return None,
            1 => "1 record was".into(),
            count => format!("{count} records were"),
        };
        Some(
            RECORDS_CUT
                .with(count)
                .with(self.name())
                .with(self.attributes.longest_record().unwrap_or(limits::STRING)),
        )
    }

    /// The full name, as HPSTDIN and HPSTDLIST give it.
    pub(crate) fn name(&self) -> &Text {
        &self.location.name
    }

    pub(crate) fn attributes(&self) -> &Attributes {
        &self.attributes
    }

    /// Whether committing it purges or saves the file.
    pub(crate) fn has_disposition(&self) -> bool {
        self.on_close.is_some()
    }

    pub(crate) fn is_temporary(&self) -> bool {
        !self.location.is_permanent()
    }
}

/// Makes `$OLDPASS` a copy of output that has nowhere else to go.
pub(in crate::files) fn pass_on(data: &DataFile, label: Label, temporary: &TemporaryDirectory) -> Result<()> {
    let passed = temporary.location(SystemFile::OldPass.name().as_bytes())?;
    let label = Label { lockword: None, ..label };
    let copy = OpenFile::replacing(passed, label, Existing::Replace, Sharing::SameCommand, 0o666)?;
    if let Some(replacement) = &copy.replacement {
        data.copy_rest(&mut replacement.file(), &copy.location, &mut |_| {})?;
    }
    copy.commit().map(drop)
}

/// Reading.
impl OpenFile {
    /// The file as it was when it was opened to be read, if it is on disk.
    pub(crate) fn file(&self) -> Option<&Found> {
        self.found.as_deref()
    }

    /// Whether a read can block, as on a pipe or a message file.
    #[inline]
    pub(crate) fn may_wait(&self) -> bool {
        self.may_wait
    }

    /// The next record, or None at the end. A message file ends when it is empty.
    #[inline]
    pub(crate) fn next_record(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.reader.next(Taking::WhatIsThere)?.record())
    }

    /// Some of the next records, or none, as whole lines that need no conversion.
    pub(crate) fn next_lines(&mut self) -> &[u8] {
        self.reader.next_lines()
    }

    /// The next record, as INPUT reads it: an empty message file or pipe is waited on until the deadline.
    #[inline]
    pub(crate) fn wait_for_record(&mut self, deadline: Option<Instant>) -> Result<Next<'_>> {
        self.reader.next(Taking::Waiting(deadline))
    }

    /// Goes back to the first record. False for a message file or pipe.
    pub(crate) fn restart(&mut self) -> Result<bool> {
        self.reader.restart()
    }

    /// Makes the last records, which were read but not used, the next ones again.
    pub(crate) fn give_back(&mut self, lines: &[u8]) -> Result<()> {
        self.reader.give_back(lines)
    }

    /// From now on, records that are read from a message file stay in it, until their claim is committed.
    pub(crate) fn start_claiming(&mut self) {
        self.reader.start_claiming();
    }

    pub(crate) fn take_claim(&mut self) -> Option<Claim> {
        self.reader.take_claim()
    }

    /// Copies a file that `open_bytes` has opened. `progress` is told how many bytes are done.
    pub(in crate::files) fn copy_bytes_to(
        &self,
        output: &mut impl Write,
        name: &Location,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        self.bytes.as_ref().map_or(Ok(()), |data| {
            data.copy_whole_records(self.organisation.lock_kind(), output, name, progress)
        })
    }

    /// The host file, for a program to read or write. None if the records must pass through this handle.
    pub(crate) fn descriptor(&mut self) -> Option<OwnedFd> {
        if !self.is_written {
            return self.reader.descriptor();
        }
        if !self.writer.takes_text() || self.finish_writing().is_err() {
            return None;
        }
        self.cache_key = None;
        if let (Some(share), None) = (&mut self.share, &self.replacement) {
            share.note_direct_writer();
        }
        self.writer.descriptor()
    }
}

/// Writing.
impl OpenFile {
    /// Whether what is written counts only when the file is committed.
    pub(crate) fn is_staged(&self) -> bool {
        self.replacement.is_some() || self.spool.is_some()
    }

    /// Whether a write has failed, so that no message can have followed it into the file.
    pub(crate) fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    /// Fails if this file's records would be lost when an enclosing output is committed.
    pub(crate) fn check_inside(&self, outer: &Self) -> Result<()> {
        if outer.is_staged() && outer.location.path == self.location.path {
            return Err(BEING_REPLACED.with(self.name()).caused_by(EXCLUSIVE_VIOLATION));
        }
        Ok(())
    }

    /// Does a write, unless an earlier one has failed.
    #[inline]
    fn attempt(&mut self, write: impl FnOnce(&mut dyn RecordWriter) -> Result<()>) -> Result<()> {
        if self.failure.is_none() {
            self.failure = write(&mut *self.writer).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Writes text in which each line is a record.
    pub(crate) fn write(&mut self, mut text: &[u8]) -> Result<()> {
        if self.writer.takes_text() || self.has_failed() {
            return self.attempt(|writer| writer.write_text(text));
        }
        while let Some(end) = memchr::memchr(b'\n', text) {
            if self.partial.is_empty() {
                self.write_record(&text[..end])?;
            } else {
                self.hold(&text[..end]);
                self.write_partial()?;
            }
            text = &text[end + 1..];
        }
        self.hold(text);
        Ok(())
    }

    /// Keeps enough of an unfinished line to tell whether it must be cut.
    fn hold(&mut self, text: &[u8]) {
        let room = (limits::STRING + 1).saturating_sub(self.partial.len());
        self.partial.extend_from_slice(&text[..text.len().min(room)]);
    }

    fn write_partial(&mut self) -> Result<()> {
        let line = std::mem::take(&mut self.partial);
        self.write_record(&line)
    }

    /// A record that is too long is cut, between characters. Losing only padding is not worth a warning.
    #[inline]
    pub(crate) fn write_record(&mut self, mut record: &[u8]) -> Result<()> {
        let size = self.attributes.longest_record().unwrap_or(limits::STRING);
        if record.len() > size {
            self.cut += u64::from(record[size..].iter().any(|&byte| byte != b' ' && byte != 0));
            record = match str::from_utf8(record) {
                Ok(text) if self.attributes.ascii => &record[..text.floor_char_boundary(size)],
                _ => &record[..size],
            };
        }
        self.attempt(|writer| writer.write(record))
    }

    /// Fills a file that `replacing` has started with the bytes of one that `open_bytes` has opened.
    pub(in crate::files) fn copy_bytes_from(
        &self,
        source: &Self,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        self.replacement
            .as_ref()
            .map_or(Ok(()), |new| source.copy_bytes_to(&mut new.file(), &self.location, progress))
    }

    /// Passes on the whole records so far.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.attempt(|writer| writer.flush())
    }

    fn finish_writing(&mut self) -> Result<()> {
        if !self.partial.is_empty() {
            self.write_partial()?;
        }
        self.attempt(|writer| writer.finish())
    }

    /// If what is written here counts only once it is committed, the DEL or SAVE of its source waits for that too.
    pub(crate) fn take_over_disposition(&mut self, source: &mut Self) {
        if self.is_staged() {
            self.sources_on_close.extend(source.on_close.take());
        }
    }

    /// Removes claimed records from their message file as soon as what has been written here counts.
    pub(crate) fn commit_with(&mut self, claim: Claim) -> Result<()> {
        if !self.is_staged() {
            return self.flush().and_then(|()| claim.commit());
        }
        let mut rest = Some(claim);
        for held in &mut self.claims {
            rest = rest.map_or(Ok(None), |claim| held.absorb(claim))?;
        }
        self.claims.extend(rest);
        Ok(())
    }
}
