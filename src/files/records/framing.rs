//! What sets one record of a sequential file apart from the next.

use std::fmt::Debug;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::organisation::RecordStats;
use super::sample::Sample;
use crate::error::*;
use crate::files::storage::DataFile;
use crate::host::signals;
use crate::limits;

const SCAN_SIZE: u64 = 64 << 10;

/// What makes a file end in a whole record, so that the next can follow.
#[derive(Default)]
pub(super) struct Repair {
    /// How many bytes go from its end.
    pub cut: u64,
    /// What then comes after it.
    pub add: Vec<u8>,
}

pub(super) trait Framing: Copy + Debug + 'static {
    fn matches(&self, _sample: &Sample) -> bool {
        true
    }

    /// Whether the file is just what a Unix program would read and write as lines.
    fn is_unix_text(&self) -> bool {
        false
    }

    /// Whether the records begin with the file, and with no header before them.
    fn is_bare(&self) -> bool {
        self.preamble(b"") == 0
    }

    /// How many bytes come before the first record, given the start of the file.
    fn preamble(&self, head: &[u8]) -> usize;

    /// If the bytes start with a whole record: where it lies, and where the next one starts.
    fn split(&self, bytes: &[u8]) -> Option<(Range<usize>, usize)>;

    /// The record, if any, in the bytes that follow the last whole one. An error is `UnexpectedEof`.
    fn last(&self, rest: &[u8]) -> io::Result<Option<Range<usize>>> {
        Ok(Some(0..rest.len()))
    }

    /// Converts a record that is not stored as it is read. False if there is no need.
    fn decode(&self, _stored: &[u8], _record: &mut Vec<u8>) -> bool {
        false
    }

    fn frame(&self, record: &[u8], output: &mut Vec<u8>);

    /// `bytes` runs from the start of a record, or of the file, to the end of the file.
    fn repair(&self, data: &DataFile, bytes: Range<u64>) -> Result<Repair>;

    /// How many records a file of this size has, if the size alone tells.
    fn records_in(&self, _size: u64) -> Option<u64> {
        None
    }

    /// Counts the records in such a part of the file as `repair` takes.
    fn stats(&self, data: &DataFile, bytes: Range<u64>) -> Result<RecordStats> {
        let mut stats = RecordStats::default();
        let mut decoded = Vec::new();
        let mut count = |stored: &[u8]| {
            let length = if self.decode(stored, &mut decoded) { decoded.len() } else { stored.len() };
            (stats.records, stats.longest) = (stats.records + 1, stats.longest.max(length as u64));
        };
        let rest = split_all(self, data, bytes, &mut count)?;
        if !rest.is_empty()
            && let Some(last) = self.last(&rest).unwrap_or(Some(0..0))
        {
            count(&rest[last]);
        }
        Ok(stats)
    }
}

/// Passes each whole record to `each`, and gives the bytes after the last.
pub(super) fn split_all(
    framing: &impl Framing,
    data: &DataFile,
    bytes: Range<u64>,
    mut each: impl FnMut(&[u8]),
) -> Result<Vec<u8>> {
    let (mut rest, mut is_start) = (Vec::new(), bytes.start == 0);
    scan(data, bytes, |chunk| {
        rest.extend_from_slice(chunk);
        let mut next =
            if std::mem::take(&mut is_start) { framing.preamble(&rest).min(rest.len()) } else { 0 };
        while let Some((record, length)) = framing.split(&rest[next..]) {
            each(&rest[next..][record]);
            next += length;
        }
        rest.drain(..next);
        if rest.len() > 2 * limits::STRING { Err(RECORD_TOO_LONG.with(&data.location.name)) } else { Ok(()) }
    })?;
    Ok(rest)
}

/// Passes a part of a file to `each`, a chunk at a time.
pub(super) fn scan(
    data: &DataFile,
    mut bytes: Range<u64>,
    mut each: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut chunk = Vec::new();
    while !bytes.is_empty() {
        chunk.resize((bytes.end - bytes.start).min(SCAN_SIZE) as usize, 0);
        match data.file.read_at(&mut chunk, bytes.start).map_err(|cause| data.location.unreadable(cause))? {
            0 => break,
            count => {
                each(&chunk[..count])?;
                bytes.start += count as u64;
            }
        }
        if !bytes.is_empty() {
            signals::check()?;
        }
    }
    Ok(())
}
