//! Reads a sequential file, a pipe or a device, a record at a time.

use std::io::{self, ErrorKind, Read, Seek};
use std::ops::Range;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Instant;

use super::framing::Framing;
use super::organisation::{Next, RecordReader, Taking};
use crate::error::*;
use crate::files::storage::DataFile;
use crate::host::{freshness, signals};
use crate::limits;

/// The buffer starts small, since `INPUT x < FILE` wants only one record.
const FIRST_READ: usize = 2 << 10;
const LARGEST_READ: usize = 64 << 10;
/// More than any framing adds to a record.
const LONGEST_FRAME: usize = 4;

pub(super) struct SequentialReader<F> {
    framing: F,
    data: DataFile,
    /// The size that a shorter record is filled up to, and the byte that fills it.
    padding: (usize, u8),
    buffer: Vec<u8>,
    /// The part of the buffer that has not been handed out.
    unread: Range<usize>,
    is_at_start: bool,
    /// Holds a record that had to be converted or padded.
    scratch: Vec<u8>,
}

impl<F: Framing> SequentialReader<F> {
    pub(super) fn new(framing: F, data: DataFile, padding: (usize, u8)) -> Self {
        Self {
            framing,
            data,
            padding,
            buffer: Vec::new(),
            unread: 0..0,
            is_at_start: true,
            scratch: Vec::new(),
        }
    }

    /// Takes a record off the buffer, if it holds a whole one.
    #[inline]
    fn split(&mut self) -> Option<Range<usize>> {
        let start = self.unread.start;
        let (record, length) = self.framing.split(&self.buffer[self.unread.clone()])?;
        self.unread.start += length;
        Some(start + record.start..start + record.end)
    }

    /// Reads on until there is a record, or a reason for having none.
    #[cold]
    fn read_on(&mut self, taking: Taking) -> Result<std::result::Result<Range<usize>, Next<'static>>> {
        let deadline = if let Taking::Waiting(deadline) = taking { deadline } else { None };
        let mut has_waited = false;
        loop {
            match self.fill(deadline)? {
                None => return Ok(Err(Next::TimedOut)),
                Some(0) if self.unread.is_empty() => return Ok(Err(Next::End)),
                // What looks like half a record may be one that is being appended.
                Some(0) if self.data.metadata.is_file() && !std::mem::replace(&mut has_waited, true) => {
                    self.data.wait_for_appenders()?
                }
                Some(0) => break,
                Some(_) => has_waited = false,
            }
            if let Some(record) = self.split() {
                return Ok(Ok(record));
            }
        }
        let rest = std::mem::take(&mut self.unread);
        match self.framing.last(&self.buffer[rest.clone()]) {
            Ok(last) => Ok(last.map(|last| rest.start + last.start..rest.start + last.end).ok_or(Next::End)),
            Err(_) => Err(DAMAGED_FILE.with(&self.data.location.name).with("its last record is cut short")),
        }
    }

    /// Reads more into the buffer. Gives the number of bytes, or None if the deadline passed.
    fn fill(&mut self, deadline: Option<Instant>) -> Result<Option<usize>> {
        let kept = self.unread.len();
        if kept > limits::STRING + LONGEST_FRAME {
            return Err(RECORD_TOO_LONG.with(&self.data.location.name));
        }
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..kept;
        let size = (self.buffer.len() * 4).clamp(FIRST_READ, LARGEST_READ).max(kept * 2);
        self.buffer.resize(size.max(self.buffer.len()), 0);
        freshness::expire();
        let count = loop {
            signals::check()?;
            if !self.data.metadata.is_file() && !signals::wait_readable(self.data.file.as_fd(), deadline)? {
                return Ok(None);
            }
            match (&self.data.file).read(&mut self.buffer[kept..]) {
                Ok(count) => break count,
                Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(cause) => return Err(self.data.location.unreadable(cause)),
            }
        };
        self.unread.end += count;
        if std::mem::take(&mut self.is_at_start) {
            self.unread.start = self.framing.preamble(&self.buffer[..count]).min(count);
        }
        Ok(Some(count))
    }

    fn seek_to_unread(&mut self) -> io::Result<()> {
        if !self.unread.is_empty() {
            self.data.file.seek_relative(-(self.unread.len() as i64))?;
        }
        self.unread = 0..0;
        Ok(())
    }
}

impl<F: Framing> RecordReader for SequentialReader<F> {
    fn next(&mut self, taking: Taking) -> Result<Next<'_>> {
        let span = match self.split() {
            Some(span) => span,
            None => match self.read_on(taking)? {
                Ok(span) => span,
                Err(reason) => return Ok(reason),
            },
        };
        let (stored, (size, filler)) = (&self.buffer[span], self.padding);
        if stored.len() > limits::STRING {
            return Err(RECORD_TOO_LONG.with(&self.data.location.name));
        }
        if !self.framing.decode(stored, &mut self.scratch) {
            if stored.len() >= size {
                return Ok(Next::Record(stored));
            }
            stored.clone_into(&mut self.scratch);
        }
        self.scratch.resize(size.max(self.scratch.len()), filler);
        Ok(Next::Record(&self.scratch))
    }

    fn next_lines(&mut self) -> &[u8] {
        if !self.framing.is_unix_text() || self.padding.0 > 0 {
            return &[];
        }
        let unread = &self.buffer[self.unread.start..self.unread.end.min(self.unread.start + LARGEST_READ)];
        let plain = &unread[..memchr::memchr(b'\r', unread).unwrap_or(unread.len())];
        let length = memchr::memrchr(b'\n', plain).map_or(0, |last| last + 1);
        self.unread.start += length;
        &plain[..length]
    }

    fn restart(&mut self) -> Result<bool> {
        if !self.data.metadata.is_file() {
            return Ok(false);
        }
        (self.unread, self.is_at_start) = (0..0, true);
        self.data.file.rewind().map(|()| true).map_err(|cause| self.data.location.unreadable(cause))
    }

    fn descriptor(&mut self) -> Option<OwnedFd> {
        // A named pipe that has no writer yet would seem empty to the program.
        let may_seem_empty = !self.data.metadata.is_file()
            && !signals::wait_readable(self.data.file.as_fd(), Some(Instant::now())).ok()?;
        if may_seem_empty || !self.framing.is_bare() {
            return None;
        }
        self.seek_to_unread().ok()?;
        self.is_at_start = false;
        self.data.file.try_clone().ok().map(OwnedFd::from)
    }

    fn give_back(&mut self, lines: &[u8]) -> Result<()> {
        let mut buffer = Vec::new();
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            self.framing.frame(line.strip_suffix(b"\n").unwrap_or(line), &mut buffer);
        }
        buffer.extend_from_slice(&self.buffer[self.unread.clone()]);
        (self.unread, self.buffer) = (0..buffer.len(), buffer);
        Ok(())
    }
}
