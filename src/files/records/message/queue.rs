//! The format of a message file, and the changes that are made to it under its data lock.
//!
//! The file is a header, then frames. The header is `MAGIC` and four little-endian words of 64 bits: the
//! version, and the `head`, `tail` and `count` of [`Header`]. A frame is a word of 32 bits, which is a length,
//! and then so many bytes. Every change takes effect with one write, so a kill leaves no half record.
//!
//! Records are mostly removed by moving the head. Those behind another reader's claim cannot be, and become a
//! gap: a frame whose word has the bit `GAP` set. A file that may have gaps has version 2, until it is empty again.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::error::*;
use crate::files::records::claim::Run;
use crate::files::storage::{DataFile, LockKind, Patience, Presence};
use crate::host::byte_locks::{ranges_locked, set_lock};
use crate::limits;

pub(super) const MAGIC: &[u8; 16] = b"mpeci messages\n\0";
const VERSION: u64 = 2;
const HEADER_SIZE: u64 = 48;
const WORD_SIZE: u64 = 4;
const GAP: u32 = 1 << 31;
/// The count while a gap is being made, which a kill may leave. The frames are then counted again.
const UNCOUNTED: u64 = u64::MAX;
/// Space that has been read is given back once it is this large, and larger than what is unread.
const SLACK: u64 = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
struct Header {
    /// The frames that are in use lie from `head` to `tail`.
    head: u64,
    tail: u64,
    /// How many of them are records, claimed or not.
    count: u64,
    has_gaps: bool,
}

const EMPTY: Header = Header { head: HEADER_SIZE, tail: HEADER_SIZE, count: 0, has_gaps: false };

struct Frame {
    bytes: Range<u64>,
    is_gap: bool,
}

impl Frame {
    fn new(start: u64, word: [u8; 4]) -> Self {
        let word = u32::from_le_bytes(word);
        Self { bytes: start..start + WORD_SIZE + u64::from(word & !GAP), is_gap: word & GAP != 0 }
    }
}

pub(super) struct Queue<'a> {
    data: &'a DataFile,
    header: Header,
    pub presence: Presence,
}

impl<'a> Queue<'a> {
    /// Does something to the queue under its lock. None if the deadline passed first.
    pub(super) fn change<T>(
        data: &'a DataFile,
        patience: Patience,
        action: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if !data.lock(LockKind::FirstByte, patience)? {
            return Ok(None);
        }
        let outcome = Self::load(data).and_then(|mut queue| action(&mut queue));
        data.unlock(LockKind::FirstByte);
        outcome.map(Some)
    }

    /// How many records wait. It takes no lock, so that a stopped job cannot hold it up, and instead looks
    /// again if the header has changed meanwhile.
    pub(super) fn count_waiting(data: &'a DataFile) -> Result<u64> {
        let mut tries_left = 3;
        loop {
            let before = read_header(data);
            let counted = Self::load(data).and_then(|queue| queue.waiting());
            if tries_left == 0 || (counted.is_ok() && before == read_header(data)) {
                return counted;
            }
            tries_left -= 1;
        }
    }

    fn load(data: &'a DataFile) -> Result<Self> {
        let header = read_header(data)?;
        let (presence, size) = data.presence()?;
        let mut queue = Self { data, header, presence };
        // After a power cut, the header may speak of records that never reached the disk.
        if header.count == UNCOUNTED || header.tail > size.max(HEADER_SIZE) {
            let head = header.head.min(size.max(HEADER_SIZE));
            let Run { bytes, records } = queue.walk(head..header.tail.min(size), u64::MAX)?;
            queue.header = Header { head, tail: bytes.end, count: records, ..header };
        }
        Ok(queue)
    }

    /// The records that nobody has claimed.
    fn waiting(&self) -> Result<u64> {
        let claimed = self
            .claims(self.header.head..self.header.tail)?
            .into_iter()
            .map(|bytes| Ok(self.walk(bytes, u64::MAX)?.records));
        Ok(self.header.count.saturating_sub(claimed.sum::<Result<u64>>()?))
    }

    pub(super) fn has_room(&self, limit: u64) -> Result<bool> {
        Ok(self.header.count < limit || self.waiting()? < limit)
    }

    fn claims(&self, bytes: Range<u64>) -> Result<Vec<Range<u64>>> {
        ranges_locked(&self.data.file, bytes).map_err(|cause| self.data.location.unreadable(cause))
    }

    /// The whole frames from the start of a range, up to its end or up to so many records.
    pub(super) fn walk(&self, bytes: Range<u64>, most: u64) -> Result<Run> {
        let (mut run, mut chunk, mut chunk_start) =
            (Run { bytes: bytes.start..bytes.start, records: 0 }, Vec::new(), 0);
        while run.records < most && run.bytes.end + WORD_SIZE <= bytes.end {
            let at = run.bytes.end;
            let Some(&word) = chunk.get((at - chunk_start) as usize..).and_then(<[u8]>::first_chunk) else {
                chunk.resize((bytes.end - at).min(SLACK) as usize, 0);
                self.read(&mut chunk, at)?;
                chunk_start = at;
                continue;
            };
            let frame = Frame::new(at, word);
            if frame.bytes.end > bytes.end {
                break;
            }
            (run.bytes.end, run.records) = (frame.bytes.end, run.records + u64::from(!frame.is_gap));
        }
        Ok(run)
    }

    pub(super) fn push(&mut self, record: &[u8]) -> Result<()> {
        let header = self.header;
        if header.tail == HEADER_SIZE {
            // A new file has no header yet, and must never have a record without one.
            self.store(header)?;
        }
        let frame = [&(record.len() as u32).to_le_bytes(), record].concat();
        self.write(&frame, header.tail)?;
        self.store(Header { tail: header.tail + frame.len() as u64, count: header.count + 1, ..header })
    }

    /// Reads the oldest record at or after an offset that nobody has claimed, and gives its place.
    pub(super) fn peek(&self, from: u64, record: &mut Vec<u8>) -> Result<Option<Run>> {
        let (mut at, mut gap_start) = (from.max(self.header.head), None);
        while at < self.header.tail {
            let frame = self.frame_at(at)?;
            if frame.is_gap {
                // Joining gaps keeps the next look short.
                match gap_start {
                    Some(start) if frame.bytes.end - start < GAP.into() => {
                        self.make_gap(start..frame.bytes.end)?
                    }
                    _ => gap_start = Some(at),
                }
                at = frame.bytes.end;
            } else if self.claims(at..at + 1)?.is_empty() {
                record.resize((frame.bytes.end - at - WORD_SIZE) as usize, 0);
                self.read(record, at + WORD_SIZE)?;
                return Ok(Some(Run { bytes: frame.bytes, records: 1 }));
            } else {
                let claims = self.claims(at..self.header.tail)?;
                at = claims.into_iter().fold(at, |at, claim| if claim.start == at { claim.end } else { at });
                gap_start = None;
            }
        }
        Ok(None)
    }

    pub(super) fn remove(&mut self, runs: &[Run]) -> Result<()> {
        let mut header = self.header;
        for run in runs {
            if run.bytes.start == header.head {
                header.head = run.bytes.end;
            } else {
                header.has_gaps = true;
                self.store(Header { count: UNCOUNTED, ..header })?;
                self.make_gap(run.bytes.clone())?;
            }
            header.count = header.count.saturating_sub(run.records);
            while header.has_gaps
                && header.head < header.tail
                && let Frame { bytes, is_gap: true } = self.frame_at(header.head)?
            {
                header.head = bytes.end;
            }
        }
        self.store(Header { has_gaps: header.has_gaps && header.head < header.tail, ..header })
    }

    /// Removes claimed records. Their locks go before the data lock does, as the bytes may then be used again.
    pub(super) fn remove_claimed(&mut self, runs: &[Run]) -> Result<()> {
        self.remove(runs)?;
        for run in runs {
            set_lock(&self.data.file, libc::F_UNLCK, run.bytes.clone())
                .map_err(|cause| self.data.location.unwritable(cause))?;
        }
        Ok(())
    }

    /// Drops all records, unless some are claimed.
    pub(super) fn clear(&mut self) -> Result<()> {
        if self.claims(HEADER_SIZE..self.header.tail)?.is_empty() {
            self.store(EMPTY)?;
            self.data.file.set_len(HEADER_SIZE).map_err(|cause| self.data.location.unwritable(cause))?;
        }
        Ok(())
    }

    /// Moves the frames to the front, if enough space there is free and no claim holds them in place.
    pub(super) fn compact(&mut self) -> Result<()> {
        let Header { head, tail, .. } = self.header;
        if head - HEADER_SIZE < SLACK.max(tail - head) || !self.claims(HEADER_SIZE..tail)?.is_empty() {
            return Ok(());
        }
        let mut chunk = Vec::new();
        for offset in (head..tail).step_by(SLACK as usize) {
            chunk.resize((tail - offset).min(SLACK) as usize, 0);
            self.read(&mut chunk, offset)?;
            self.write(&chunk, HEADER_SIZE + (offset - head))?;
        }
        // Each step must be on the disk before the next, or a power cut could leave the records in neither place.
        let data = self.data;
        let sync =
            || if head < tail && data.location.is_permanent() { data.file.sync_data() } else { Ok(()) };
        sync().map_err(|cause| data.location.unwritable(cause))?;
        self.store(Header { head: HEADER_SIZE, tail: HEADER_SIZE + tail - head, ..self.header })?;
        sync()
            .and_then(|()| data.file.set_len(self.header.tail))
            .map_err(|cause| data.location.unwritable(cause))
    }

    fn frame_at(&self, offset: u64) -> Result<Frame> {
        let mut word = [0; WORD_SIZE as usize];
        self.read(&mut word, offset)?;
        let frame = Frame::new(offset, word);
        let is_sound = if frame.is_gap {
            self.header.has_gaps
        } else {
            frame.bytes.end - offset <= limits::STRING as u64 + WORD_SIZE
        };
        if is_sound && frame.bytes.end <= self.header.tail { Ok(frame) } else { Err(damaged(self.data)) }
    }

    fn make_gap(&self, bytes: Range<u64>) -> Result<()> {
        self.write(&(GAP | (bytes.end - bytes.start - WORD_SIZE) as u32).to_le_bytes(), bytes.start)
    }

    fn store(&mut self, header: Header) -> Result<()> {
        let version = if header.has_gaps { VERSION } else { 1 };
        let words = [version, header.head, header.tail, header.count].map(u64::to_le_bytes);
        self.write(&[MAGIC, words.as_flattened()].concat(), 0)?;
        self.header = header;
        Ok(())
    }

    fn read(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        self.data.file.read_exact_at(buffer, offset).map_err(|cause: io::Error| match cause.kind() {
            ErrorKind::UnexpectedEof => damaged(self.data),
            _ => self.data.location.unreadable(cause),
        })
    }

    fn write(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.data.file.write_all_at(bytes, offset).map_err(|cause| self.data.location.unwritable(cause))
    }
}

fn read_header(data: &DataFile) -> Result<Header> {
    let mut bytes = [0; HEADER_SIZE as usize];
    if data.file.read_at(&mut bytes, 0).map_err(|cause| data.location.unreadable(cause))? == 0 {
        return Ok(EMPTY);
    }
    let words = bytes.as_chunks().0;
    let [version, head, tail, count] = [2, 3, 4, 5].map(|index| u64::from_le_bytes(words[index]));
    let is_sound = HEADER_SIZE <= head
        && head <= tail
        && tail <= i64::MAX as u64
        && (count <= tail || count == UNCOUNTED);
    match version {
        _ if !bytes.starts_with(MAGIC) => Err(damaged(data)),
        _ if version > VERSION => Err(NEWER_FORMAT.with(&data.location.name).with(version).with(VERSION)),
        _ if !is_sound => Err(damaged(data)),
        _ => Ok(Header { head, tail, count, has_gaps: version == VERSION }),
    }
}

fn damaged(data: &DataFile) -> Error {
    DAMAGED_FILE.with(&data.location.name).with("it is not a whole message file")
}
