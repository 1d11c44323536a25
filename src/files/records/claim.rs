//! Records that have been read from a queue, and stay in it until their output is committed.
//!
//! A claim is a lock on their bytes, and other readers pass over locked records. So however the reader
//! ends, even by a kill, the records are in the queue again, in their old places.

use std::ops::Range;
use std::rc::Rc;

use crate::error::*;
use crate::files::storage::DataFile;
use crate::host::byte_locks::set_lock;

/// A run is removed by marking it as one gap, whose length has 31 bits.
const LONGEST_RUN: u64 = 1 << 30;

/// Records that follow each other in the file.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub bytes: Range<u64>,
    pub records: u64,
}

/// Dropping it gives the records back.
#[derive(Debug)]
pub(crate) struct Claim {
    data: Rc<DataFile>,
    pub(super) runs: Vec<Run>,
    remove: fn(&DataFile, &[Run]) -> Result<()>,
}

impl Claim {
    pub(super) fn new(data: Rc<DataFile>, remove: fn(&DataFile, &[Run]) -> Result<()>) -> Self {
        Self { data, runs: Vec::new(), remove }
    }

    pub(super) fn add(&mut self, run: Run) -> Result<()> {
        set_lock(&self.data.file, libc::F_RDLCK, run.bytes.clone())
            .map_err(|cause| CANNOT_LOCK.on(&self.data.location.name, &cause))?;
        match self.runs.last_mut() {
            Some(last)
                if last.bytes.end == run.bytes.start && run.bytes.end - last.bytes.start < LONGEST_RUN =>
            {
                (last.bytes.end, last.records) = (run.bytes.end, last.records + run.records);
            }
            _ => self.runs.push(run),
        }
        Ok(())
    }

    /// Takes over another claim on the same file, so that many of them need only one descriptor. A claim on
    /// another file is given back.
    pub(crate) fn absorb(&mut self, mut other: Self) -> Result<Option<Self>> {
        if self.data.id() != other.data.id() {
            return Ok(Some(other));
        }
        other.runs.iter().try_for_each(|run| self.add(run.clone()))?;
        if Rc::ptr_eq(&self.data, &other.data) {
            other.runs.clear();
        }
        Ok(None)
    }

    pub(super) fn unlock(&self, bytes: Range<u64>) {
        // Closing the file unlocks them too.
        let _ = set_lock(&self.data.file, libc::F_UNLCK, bytes);
    }

    /// The records are safe elsewhere, and leave the queue.
    pub(crate) fn commit(mut self) -> Result<()> {
        (self.remove)(&self.data, &self.runs)?;
        self.runs.clear();
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.runs.iter().for_each(|run| self.unlock(run.bytes.clone()));
    }
}
