//! Message files: first-in first-out queues that many processes can share.

mod queue;

use std::fs::File;
use std::rc::Rc;
use std::time::{Duration, Instant};

use self::queue::{MAGIC, Queue};
use super::claim::{Claim, Run};
use super::organisation::{Next, Organisation, RecordReader, RecordStats, RecordWriter, Taking};
use super::sample::Sample;
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::files::storage::{Admission, DataFile, Location, LockKind, Patience, Presence};
use crate::host::{freshness, signals};

const FIRST_PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(25);

#[derive(Debug)]
pub(super) struct MessageFile(pub Attributes);

impl Organisation for MessageFile {
    fn matches(&self, sample: &Sample) -> bool {
        sample.head().is_empty() || sample.head().starts_with(MAGIC)
    }

    fn is_queue(&self) -> bool {
        true
    }

    fn lock_kind(&self) -> LockKind {
        LockKind::FirstByte
    }

    /// Even a reader changes the file.
    fn open_to_read(&self, file: &Location) -> Result<DataFile> {
        DataFile::update(file)
    }

    fn open_to_append(&self, file: &Location) -> Result<DataFile> {
        DataFile::update(file)
    }

    fn reader(&self, data: DataFile) -> Box<dyn RecordReader> {
        Box::new(MessageReader {
            data: Rc::new(data),
            padding: self.0.padding(),
            record: Vec::new(),
            claim: None,
        })
    }

    fn appender(&self, data: DataFile) -> Result<Box<dyn RecordWriter>> {
        Ok(Box::new(MessageWriter { data, limit: self.0.enforced_limit().unwrap_or(u64::MAX) }))
    }

    fn writer(&self, file: File, location: &Location) -> Result<Box<dyn RecordWriter>> {
        self.appender(DataFile::new(file, location)?)
    }

    fn stats(&self, data: &DataFile) -> Result<RecordStats> {
        Ok(RecordStats { records: Queue::count_waiting(data)?, longest: 0 })
    }
}

struct MessageReader {
    data: Rc<DataFile>,
    padding: (usize, u8),
    record: Vec<u8>,
    /// While there is one, records are added to it instead of being removed.
    claim: Option<Claim>,
}

impl MessageReader {
    /// False if no record waits.
    fn take(&mut self, taking: Taking) -> Result<bool> {
        let patience =
            if let Taking::Waiting(deadline) = taking { Patience::Until(deadline) } else { Patience::Usual };
        let after_own =
            self.claim.as_ref().and_then(|claim| claim.runs.last()).map_or(0, |run| run.bytes.end);
        let taken = Queue::change(&self.data, patience, |queue| {
            let Some(run) = queue.peek(after_own, &mut self.record)? else {
                let would_wait = matches!(taking, Taking::Waiting(deadline) if deadline.is_none_or(|end| Instant::now() < end));
                return if would_wait && queue.presence == Presence::Gone {
                    Err(QUEUE_PURGED.with(&self.data.location.name))
                } else {
                    Ok(false)
                };
            };
            match &mut self.claim {
                Some(claim) => claim.add(run)?,
                None => {
                    queue.remove(&[run])?;
                    // The record has been taken, so this must not fail the read. The next one tries again.
                    let _ = queue.compact();
                }
            }
            Ok(true)
        })?;
        Ok(taken == Some(true))
    }
}

fn remove_claimed(data: &DataFile, runs: &[Run]) -> Result<()> {
    let remove = |queue: &mut Queue| {
        queue.remove_claimed(runs)?;
        let _ = queue.compact();
        Ok(())
    };
    Queue::change(data, Patience::Usual, remove).map(drop)
}

impl RecordReader for MessageReader {
    fn next(&mut self, taking: Taking) -> Result<Next<'_>> {
        signals::check()?;
        freshness::expire();
        match taking {
            Taking::WhatIsThere if !self.take(taking)? => return Ok(Next::End),
            Taking::Waiting(deadline) if !poll(deadline, || self.take(taking))? => return Ok(Next::TimedOut),
            _ => {}
        }
        let (size, filler) = self.padding;
        self.record.resize(size.max(self.record.len()), filler);
        Ok(Next::Record(&self.record))
    }

    fn give_back(&mut self, lines: &[u8]) -> Result<()> {
        let mut surplus = lines.split_inclusive(|&byte| byte == b'\n').count() as u64;
        while surplus > 0
            && let Some(claim) = &mut self.claim
            && let Some(run) = claim.runs.last().cloned()
        {
            let kept = run.records.saturating_sub(surplus);
            let Some(kept) =
                Queue::change(&self.data, Patience::Usual, |queue| queue.walk(run.bytes.clone(), kept))?
            else {
                break;
            };
            claim.unlock(kept.bytes.end..run.bytes.end);
            surplus -= run.records - kept.records;
            claim.runs.pop();
            claim.runs.extend((kept.records > 0).then_some(kept));
        }
        Ok(())
    }

    fn start_claiming(&mut self) {
        self.claim.get_or_insert_with(|| Claim::new(Rc::clone(&self.data), remove_claimed));
    }

    fn take_claim(&mut self) -> Option<Claim> {
        self.claim.take().filter(|claim| !claim.runs.is_empty())
    }
}

struct MessageWriter {
    data: DataFile,
    limit: u64,
}

impl RecordWriter for MessageWriter {
    /// While the queue is full, it waits for a reader.
    fn write(&mut self, record: &[u8]) -> Result<()> {
        let push = |queue: &mut Queue| {
            let has_room = queue.has_room(self.limit)?;
            // A command may purge its own temporary output.
            if queue.presence == Presence::Gone && (self.data.location.is_permanent() || !has_room) {
                return Err(QUEUE_PURGED.with(&self.data.location.name));
            }
            if has_room {
                queue.push(record)?;
            }
            Ok(has_room)
        };
        poll(None, || Ok(Queue::change(&self.data, Patience::Usual, push)? == Some(true))).map(drop)
    }

    fn truncate(&mut self) -> Result<()> {
        Queue::change(&self.data, Patience::Usual, Queue::clear).map(drop)
    }

    fn resume(&mut self, admit: &mut dyn FnMut() -> Admission) -> Result<bool> {
        Ok(admit() != Admission::Refused && self.data.presence()?.0 == Presence::InPlace)
    }
}

/// Tries until it works or the deadline passes. Looking again and again works over NFS too.
fn poll(deadline: Option<Instant>, mut attempt: impl FnMut() -> Result<bool>) -> Result<bool> {
    let mut pause = FIRST_PAUSE;
    while !attempt()? {
        let left = deadline.map_or(pause, |deadline| deadline.saturating_duration_since(Instant::now()));
        if left.is_zero() {
            return Ok(false);
        }
        signals::sleep(pause.min(left))?;
        freshness::expire();
        pause = LONGEST_PAUSE.min(pause * 2);
    }
    Ok(true)
}
