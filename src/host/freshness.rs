//! The one rule for everything that is remembered about files.
//!
//! A script sees a change as soon as it could have learnt of it, and otherwise within 20 ms. So what has been
//! looked up holds until the next file access, wait or program, each of which calls [`expire`], and for
//! [`LIFETIME`] at most. Until then it is used without a system call; afterwards it is checked again, which
//! a [`Stamp`] makes cheap.

use std::cell::Cell;
use std::fs::Metadata;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustix::fs::fstat;
use rustix::time::{ClockId, clock_gettime};

/// The coarse clock, which is read without a system call, may be another 10 ms behind.
const LIFETIME: Duration = Duration::from_millis(10);
/// Longer than the kernel's tick, and than that of a file system that keeps whole seconds or pairs of them.
const FINE_TICK: Duration = Duration::from_millis(20);
const COARSE_TICK: Duration = Duration::from_millis(2020);

thread_local! {
    static EVENTS: Cell<u64> = const { Cell::new(0) };
    static WRITES: Cell<u64> = const { Cell::new(0) };
}

/// The script may have learnt something about the world, or changed it: all that is remembered is in doubt.
#[inline]
pub(crate) fn expire() {
    EVENTS.set(EVENTS.get() + 1);
}

/// This process has written to an open file. That tells it nothing, and changes no name.
#[inline]
pub(crate) fn expire_contents() {
    WRITES.set(WRITES.get() + 1);
}

/// Runs a look-up that only fills a cache. Otherwise two cached names would expire each other for ever.
pub(crate) fn quietly<T>(look_up: impl FnOnce() -> T) -> T {
    let events = EVENTS.get();
    let found = look_up();
    EVENTS.set(events);
    found
}

#[inline]
fn now() -> Duration {
    Duration::try_from(clock_gettime(ClockId::MonotonicCoarse)).unwrap_or_default()
}

/// When something was last checked against the disk. The default has expired.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Checked {
    events: u64,
    writes: u64,
    until: Duration,
}

impl Checked {
    pub(crate) fn now() -> Self {
        Self { events: EVENTS.get(), writes: WRITES.get(), until: now() + LIFETIME }
    }

    /// Whether a name can be trusted to mean the same file.
    #[inline]
    pub(crate) fn holds_for_names(&self) -> bool {
        self.events == EVENTS.get() && self.is_recent()
    }

    /// Whether the file can be trusted to have the same content, too.
    #[inline]
    pub(crate) fn holds_for_contents(&self) -> bool {
        self.writes == WRITES.get() && self.holds_for_names()
    }

    /// Whether it is young enough, whatever has happened since.
    #[inline]
    pub(crate) fn is_recent(&self) -> bool {
        now() < self.until
    }
}

/// A file's device and inode, which are the same for every path that leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u64, u64);

impl FileId {
    pub(crate) fn of(file: &Metadata) -> Self {
        Self(file.dev(), file.ino())
    }

    pub(crate) fn of_descriptor(descriptor: impl AsFd) -> Option<Self> {
        fstat(descriptor).ok().map(|file| Self(file.st_dev, file.st_ino))
    }
}

/// What changes whenever a file or directory does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    pub id: FileId,
    pub size: u64,
    changed: (i64, i64),
}

impl Stamp {
    pub(crate) fn of(file: &Metadata) -> Self {
        Self { id: FileId::of(file), size: file.len(), changed: (file.ctime(), file.ctime_nsec()) }
    }

    /// A file's times move in ticks, so a second change within one tick can leave the stamp as it was.
    /// It vouches only for what was read after that tick.
    pub(crate) fn is_reliable_at(&self, reading: SystemTime) -> bool {
        let (seconds, nanoseconds) = self.changed;
        let tick = if nanoseconds == 0 { COARSE_TICK } else { FINE_TICK };
        let changed = Duration::new(seconds.try_into().unwrap_or(0), nanoseconds.try_into().unwrap_or(0));
        reading.duration_since(UNIX_EPOCH).is_ok_and(|reading| reading.saturating_sub(changed) >= tick)
    }
}
