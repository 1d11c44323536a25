//! What every file organisation provides.

use std::fmt::Debug;
use std::fs::File;
use std::os::fd::OwnedFd;
use std::time::Instant;

use super::claim::Claim;
use super::sample::Sample;
use crate::error::Result;
use crate::files::storage::{Admission, DataFile, Location, LockKind};

pub(crate) enum Next<'a> {
    Record(&'a [u8]),
    End,
    TimedOut,
}

impl<'a> Next<'a> {
    #[inline]
    pub(crate) fn record(self) -> Option<&'a [u8]> {
        if let Self::Record(record) = self { Some(record) } else { None }
    }
}

/// What only a file's content can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RecordStats {
    pub records: u64,
    /// The length of the longest line of a text file.
    pub longest: u64,
}

/// Whether a read waits for a record that has not been written yet.
#[derive(Clone, Copy, Debug)]
pub(in crate::files) enum Taking {
    WhatIsThere,
    /// Until a deadline, or without one for ever.
    Waiting(Option<Instant>),
}

pub(in crate::files) trait Organisation: Debug {
    /// Whether the content can be that of such a file.
    fn matches(&self, sample: &Sample) -> bool;

    /// Whether the file is a channel between processes, in which reading removes records. Such a file appears
    /// as soon as it is opened, and is emptied in place instead of being replaced.
    fn is_queue(&self) -> bool {
        false
    }

    fn lock_kind(&self) -> LockKind {
        LockKind::WholeFile
    }

    fn open_to_read(&self, file: &Location) -> Result<DataFile> {
        DataFile::read(file)
    }

    fn open_to_append(&self, file: &Location) -> Result<DataFile> {
        DataFile::append(file)
    }

    fn reader(&self, data: DataFile) -> Box<dyn RecordReader>;

    /// Adds records to a file that others may be adding to.
    fn appender(&self, data: DataFile) -> Result<Box<dyn RecordWriter>>;

    /// Writes a file that nobody else has, or a device.
    fn writer(&self, file: File, location: &Location) -> Result<Box<dyn RecordWriter>>;

    /// How many records a file of this size has, if the size alone tells.
    fn records_in(&self, _size: u64) -> Option<u64> {
        None
    }

    fn stats(&self, data: &DataFile) -> Result<RecordStats>;

    /// What is left to do once written records have been committed.
    fn after_commit(&self, _file: &Location) -> Result<()> {
        Ok(())
    }
}

/// The defaults are those of an empty file.
pub(in crate::files) trait RecordReader {
    fn next(&mut self, _taking: Taking) -> Result<Next<'_>> {
        Ok(Next::End)
    }

    /// Takes as many of the next records as are at hand and are stored just as they would be printed, as lines.
    fn next_lines(&mut self) -> &[u8] {
        &[]
    }

    /// Goes back to the first record. False if that cannot be done.
    fn restart(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// The host file, set to the first unread record, for a program to read. Reading goes on from wherever
    /// the program stops. None if the records must be passed along one by one.
    fn descriptor(&mut self) -> Option<OwnedFd> {
        None
    }

    /// Makes the last records that were read, given as lines, the next ones again.
    fn give_back(&mut self, _lines: &[u8]) -> Result<()> {
        Ok(())
    }

    /// From now on a record that reading would remove is only claimed, until `take_claim`.
    fn start_claiming(&mut self) {}

    /// The records claimed so far. Reading goes back to removing them.
    fn take_claim(&mut self) -> Option<Claim> {
        None
    }
}

/// The defaults are those of `$NULL`.
pub(in crate::files) trait RecordWriter {
    /// The record has been cut to fit.
    fn write(&mut self, _record: &[u8]) -> Result<()> {
        Ok(())
    }

    /// Whether the host file is text with no limits, so that `write_text` and `descriptor` can be used.
    fn takes_text(&self) -> bool {
        false
    }

    /// Adds text as it is. It need not end with a line.
    fn write_text(&mut self, _text: &[u8]) -> Result<()> {
        Ok(())
    }

    /// Passes on the whole records so far.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Passes on everything.
    fn finish(&mut self) -> Result<()> {
        self.flush()
    }

    /// Removes all records from the file itself, and goes on as a Unix shell's `>` does.
    fn truncate(&mut self) -> Result<()> {
        Ok(())
    }

    /// The host file, for a program to write to.
    fn descriptor(&mut self) -> Option<OwnedFd> {
        None
    }

    /// Readies a finished appender for more, which must follow at once: it may hold the data lock until then.
    /// False if `admit` refuses, or the name no longer means its file.
    fn resume(&mut self, _admit: &mut dyn FnMut() -> Admission) -> Result<bool> {
        Ok(false)
    }
}

/// Stands for the side of an open file that is not in use, and for `$NULL`.
pub(in crate::files) struct NoRecords;

impl RecordReader for NoRecords {}
impl RecordWriter for NoRecords {}
