//! Writes a sequential file.
//!
//! Records are gathered in a buffer. An appender adds the buffer under the data lock, after it has seen to it
//! that the file ends in a whole record and has room; if the write fails, the file is cut back to what it was.

use std::fs;
use std::io::{Seek, SeekFrom, Write};
use std::os::fd::OwnedFd;

use super::framing::Framing;
use super::organisation::RecordWriter;
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::files::storage::{Admission, DataFile, Label, LockKind, Patience, Presence};
use crate::host::freshness;
use crate::limits;

const BUFFER_SIZE: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Nobody else writes the file.
    Alone,
    Appending,
    /// As `Appending`, but bytes follow each other as they do after a Unix shell's `>`, whole lines or not.
    Streaming,
}

pub(super) struct SequentialWriter<F> {
    framing: F,
    attributes: Attributes,
    data: DataFile,
    mode: Mode,
    buffer: Vec<u8>,
    buffered_records: u64,
    /// The size that the file had after the last write. If it has another, somebody else has written.
    size: u64,
    /// The records in those bytes. They are counted only if there is a limit.
    records: u64,
    /// While the data lock is held: the size of the file.
    locked_size: Option<u64>,
}

impl<F: Framing> SequentialWriter<F> {
    pub(super) fn alone(framing: F, attributes: Attributes, data: DataFile) -> Self {
        let (mode, buffer) = (Mode::Alone, Vec::new());
        Self {
            framing,
            attributes,
            data,
            mode,
            buffer,
            buffered_records: 0,
            size: 0,
            records: 0,
            locked_size: None,
        }
    }

    pub(super) fn appending(framing: F, attributes: Attributes, data: DataFile) -> Self {
        Self { mode: Mode::Appending, ..Self::alone(framing, attributes, data) }
    }

    /// Passes on the start of the buffer.
    fn send(&mut self, length: usize) -> Result<()> {
        let sent = match self.mode {
            _ if length == 0 => Ok(()),
            Mode::Alone => self.write_what_fits(length),
            _ => self.lock().and_then(|size| self.catch_up(size)).and_then(|()| self.write_what_fits(length)),
        };
        if self.locked_size.take().is_some() {
            self.data.unlock(LockKind::WholeFile);
        }
        if sent.is_err() {
            self.buffer.clear();
            self.buffered_records = 0;
        }
        sent
    }

    /// Takes the data lock, and gives the file's size. A file that has been renamed is still written, as
    /// when a log is rotated. If it has been replaced, the records go to its successor.
    fn lock(&mut self) -> Result<u64> {
        loop {
            if let Some(size) = self.locked_size {
                return Ok(size);
            }
            self.data.lock(LockKind::WholeFile, Patience::Usual)?;
            self.locked_size = Some(0);
            match self.data.presence()? {
                (Presence::Gone, _) if let Some(successor) = self.successor() => {
                    (self.data, self.size, self.records, self.locked_size) = (successor, 0, 0, None);
                }
                // A command may purge its own temporary output, and Unix lets it remove what `>` writes.
                (Presence::Gone, _) if self.data.location.is_permanent() && self.mode == Mode::Appending => {
                    return Err(FILE_GONE.with(&self.data.location.name));
                }
                (_, size) => self.locked_size = Some(size),
            }
        }
    }

    /// The file that now has the name, if it holds the same kind of records.
    fn successor(&self) -> Option<DataFile> {
        let location = &self.data.location;
        if !fs::metadata(&location.path).ok()?.is_file() {
            return None;
        }
        let data = DataFile::append(location).ok()?;
        let label = Label::read(&location.path, &data.metadata).ok()?;
        label.attributes.holds_records_of(&self.attributes).then_some(data)
    }

    /// Takes account of what others have written, and finishes a record that they left unfinished.
    fn catch_up(&mut self, size: u64) -> Result<()> {
        if size == self.size || self.mode == Mode::Streaming {
            self.size = size;
            return Ok(());
        }
        if size < self.size {
            (self.size, self.records) = (0, 0);
        }
        let repair = self.framing.repair(&self.data, self.size..size)?;
        if self.attributes.enforced_limit().is_some() {
            self.records += self.framing.stats(&self.data, self.size..size)?.records;
        }
        if repair.cut > 0 {
            self.data
                .file
                .set_len(size - repair.cut)
                .map_err(|cause| self.data.location.unwritable(cause))?;
        }
        self.size = size - repair.cut;
        if !repair.add.is_empty() {
            self.write_all(&repair.add)?;
            self.size += repair.add.len() as u64;
        }
        Ok(())
    }

    fn write_what_fits(&mut self, mut length: usize) -> Result<()> {
        let limit = self.attributes.enforced_limit().unwrap_or(u64::MAX);
        let room = limit.saturating_sub(self.records);
        let is_full = self.buffered_records > room;
        if is_full {
            let after = |start: usize| {
                self.framing.split(&self.buffer[start..]).map_or(length, |(_, size)| start + size)
            };
            length = (0..room).fold(0, |start, _| after(start));
        }
        self.write_all(&self.buffer[..length])?;
        self.buffer.drain(..length);
        self.size += length as u64;
        self.records += std::mem::take(&mut self.buffered_records).min(room);
        if is_full {
            Err(FILE_FULL.with(&self.data.location.name).with(limit).caused_by(END_OF_FILE))
        } else {
            Ok(())
        }
    }

    fn write_all(&self, bytes: &[u8]) -> Result<()> {
        freshness::expire_contents();
        let mut file = &self.data.file;
        file.write_all(bytes).map_err(|cause| {
            // A program that takes no locks may have added records after the half-written one.
            let is_last = file.stream_position().ok() == file.metadata().ok().map(|now| now.len());
            if self.mode == Mode::Appending && is_last {
                let _ = file.set_len(self.size);
            }
            self.data.location.unwritable(cause)
        })
    }
}

impl<F: Framing> RecordWriter for SequentialWriter<F> {
    fn write(&mut self, record: &[u8]) -> Result<()> {
        self.framing.frame(record, &mut self.buffer);
        self.buffered_records += 1;
        // With a limit, the first record shows how many the file holds, and the one too many is an error at once.
        let may_be_full = self.attributes.enforced_limit().is_some_and(|limit| {
            self.records + self.buffered_records > limit || (self.mode == Mode::Appending && self.size == 0)
        });
        if may_be_full || self.buffer.len() >= BUFFER_SIZE { self.finish() } else { Ok(()) }
    }

    fn takes_text(&self) -> bool {
        self.framing.is_unix_text() && self.attributes.longest_record().is_none() && !self.attributes.limited
    }

    fn write_text(&mut self, text: &[u8]) -> Result<()> {
        let had_room = self.buffer.len() < BUFFER_SIZE;
        self.buffer.extend_from_slice(text);
        match self.buffer.len() {
            ..BUFFER_SIZE => Ok(()),
            length if length > limits::STRING + BUFFER_SIZE => self.finish(),
            _ if had_room || text.contains(&b'\n') => self.flush(),
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> Result<()> {
        if self.mode == Mode::Appending && self.takes_text() {
            // Another appender's line could land in the middle of an unfinished one.
            self.send(memchr::memrchr(b'\n', &self.buffer).map_or(0, |end| end + 1))
        } else {
            self.finish()
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.send(self.buffer.len())
    }

    fn truncate(&mut self) -> Result<()> {
        self.mode = Mode::Streaming;
        freshness::expire();
        let emptied = self
            .lock()
            .and_then(|_| self.data.file.set_len(0).map_err(|cause| self.data.location.unwritable(cause)));
        emptied.and(self.send(0))
    }

    fn descriptor(&mut self) -> Option<OwnedFd> {
        self.finish().ok()?;
        if self.mode == Mode::Appending {
            self.mode = Mode::Streaming;
        }
        self.data.file.try_clone().ok().map(OwnedFd::from)
    }

    fn resume(&mut self, admit: &mut dyn FnMut() -> Admission) -> Result<bool> {
        self.data.lock(LockKind::WholeFile, Patience::Usual)?;
        let (presence, size) = match admit() {
            Admission::Refused => return Ok(false),
            Admission::Leased if let Ok(size) = self.data.file.seek(SeekFrom::End(0)) => {
                (Presence::InPlace, size)
            }
            _ => self.data.presence()?,
        };
        self.locked_size = Some(size);
        Ok(presence == Presence::InPlace)
    }
}
