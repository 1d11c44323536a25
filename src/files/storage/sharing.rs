//! EXC and SEMI, and who has a file open.
//!
//! Every open of a file on disk holds a [`ShareLock`]. The opens of this process are compared in memory.
//! Those of a permanent file are also marks in its directory's lock table, for other processes to see.

use std::cell::{Cell, RefCell};
use std::io;
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use super::data_file::{DataFile, UniqueFileId};
use super::location::Location;
use super::lock_table::{Key, LEASE, LockTable, Mark};
use super::wait::pause_up_to;
use crate::error::*;

/// Two opens that come at the same moment see each other, and both step back. So a refusal is checked again.
const TRIES: u32 = 4;
const PAUSE_BETWEEN_TRIES: Duration = Duration::from_millis(1);

/// What an open allows other opens of its file. An equation's EXC, SEMI or SHR overrides the command's choice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sharing {
    /// Anything but EXC. It is what an open with no option gets.
    Shared,
    /// Reading.
    Semi,
    /// Nothing.
    Exclusive,
    /// As `Shared`, for a command that may have the file open already, as SORT has when it replaces its input.
    /// The opens of this process do not stand in its way.
    SameCommand,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files) enum Purpose {
    Read,
    Write,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Mode {
    purpose: Purpose,
    sharing: Sharing,
}

impl Mode {
    fn marks(self) -> impl Iterator<Item = Mark> {
        let restriction = match self.sharing {
            Sharing::Semi => Some(Mark::Semi),
            Sharing::Exclusive => Some(Mark::Exclusive),
            Sharing::Shared | Sharing::SameCommand => None,
        };
        restriction.into_iter().chain([if self.purpose == Purpose::Read {
            Mark::Reading
        } else {
            Mark::Writing
        }])
    }

    fn is_restrictive(self) -> bool {
        matches!(self.sharing, Sharing::Semi | Sharing::Exclusive)
    }

    /// Why an open is refused, given a way to ask for the marks of the others from one kind to another.
    fn refusal(
        self,
        file: &Location,
        has: impl Fn(Mark, Mark) -> io::Result<bool>,
    ) -> io::Result<Option<Error>> {
        let is_refused = match (self.sharing, self.purpose) {
            (Sharing::Exclusive, _) => has(Mark::Reading, Mark::Exclusive)?,
            (Sharing::Semi, Purpose::Write) => has(Mark::Writing, Mark::Exclusive)?,
            (Sharing::Semi, Purpose::Read) => {
                has(Mark::Writing, Mark::Writing)? || has(Mark::Exclusive, Mark::Exclusive)?
            }
            (_, Purpose::Write) => has(Mark::Semi, Mark::Exclusive)?,
            (_, Purpose::Read) => has(Mark::Exclusive, Mark::Exclusive)?,
        };
        if !is_refused {
            return Ok(None);
        }
        let fserr =
            if has(Mark::Exclusive, Mark::Exclusive)? { EXCLUSIVE_VIOLATION } else { FILE_BEING_ACCESSED };
        Ok(Some(FILE_IN_USE.with(&file.name).caused_by(fserr)))
    }
}

/// All the opens of one file by this process.
#[derive(Debug)]
struct OwnOpens {
    path: PathBuf,
    /// None for a temporary file, and where the directory has no locks to give.
    table: Option<(LockTable, Key)>,
    slots: RefCell<Vec<Option<Mode>>>,
    /// The version of the file that was last opened to be read.
    read: Cell<Option<UniqueFileId>>,
}

thread_local! {
    static OWN_OPENS: RefCell<Vec<Weak<OwnOpens>>> = const { RefCell::new(Vec::new()) };
}

impl OwnOpens {
    fn find(path: &Path) -> Option<Rc<Self>> {
        OWN_OPENS.with_borrow(|all| {
            all.iter().filter_map(Weak::upgrade).find(|opens| opens.path.as_os_str() == path.as_os_str())
        })
    }

    fn of(file: &Location) -> Rc<Self> {
        Self::find(&file.path).unwrap_or_else(|| {
            let table = if file.is_permanent() { LockTable::open(file.directory()).ok() } else { None };
            let table = table.map(|table| (table, Key::of(&file.path)));
            let opens = Rc::new(Self {
                path: file.path.clone(),
                table,
                slots: RefCell::default(),
                read: Cell::new(None),
            });
            OWN_OPENS.with_borrow_mut(|all| {
                all.retain(|opens| opens.strong_count() > 0);
                all.push(Rc::downgrade(&opens));
            });
            opens
        })
    }

    fn refusal_here(&self, file: &Location, mode: Mode) -> Option<Error> {
        let slots = self.slots.borrow();
        let has = |first, last| {
            Ok(slots
                .iter()
                .flatten()
                .flat_map(|other| other.marks())
                .any(|mark| (first..=last).contains(&mark)))
        };
        mode.refusal(file, has).ok().flatten()
    }

    fn refusal_elsewhere(&self, file: &Location, mode: Mode) -> io::Result<Option<Error>> {
        let Some((table, key)) = &self.table else { return Ok(None) };
        mode.refusal(file, |first, last| table.has(*key, first..=last))
    }
}

/// One open of a file. Dropping it lets the others in.
#[derive(Debug)]
pub(in crate::files) struct ShareLock {
    opens: Rc<OwnOpens>,
    mode: Mode,
    /// None while it is not held.
    slot: Option<usize>,
    is_direct: bool,
    /// None until it has had a lease, whose mark stays as long as the table is open.
    lease_ends: Option<Instant>,
}

/// Whether an open that has been released may append another line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files) enum Admission {
    Refused,
    /// If the name still means its file.
    Allowed,
    /// Nothing need be checked, since nothing can have changed.
    Leased,
}

impl ShareLock {
    /// Fails with FSERR 90 or 91 if the file's other opens and this one cannot agree. `equated` is what
    /// an equation says of the sharing.
    pub(in crate::files) fn take(
        file: &Location,
        purpose: Purpose,
        sharing: Sharing,
        equated: Option<Sharing>,
    ) -> Result<Self> {
        let mode = Mode { purpose, sharing: equated.unwrap_or(sharing) };
        let mut lock =
            Self { opens: OwnOpens::of(file), mode, slot: None, is_direct: false, lease_ends: None };
        if lock.opens.slots.borrow().iter().all(Option::is_none) {
            lock.note_version_read(None);
        }
        if sharing != Sharing::SameCommand
            && let Some(refusal) = lock.opens.refusal_here(file, mode)
        {
            return Err(refusal);
        }
        for tried in 1.. {
            match lock.hold(file).and_then(|()| lock.opens.refusal_elsewhere(file, mode)) {
                Ok(None) => break,
                Ok(Some(refusal)) if tried == TRIES => return Err(refusal),
                Ok(Some(_)) => lock.release(),
                Err(cause) if mode.is_restrictive() => return Err(file.unlockable(cause)),
                // Where there are no locks, nobody can hold the file with EXC or SEMI.
                Err(_) => break,
            }
            pause_up_to(PAUSE_BETWEEN_TRIES * tried);
        }
        // One who appends a single line is not marked as a writer, but looks for our mark while it holds the data lock.
        if mode.is_restrictive()
            && let Some((table, key)) = &lock.opens.table
        {
            table.wait_for_leases(*key);
            DataFile::read(file).map_or(Ok(()), |data| data.wait_for_appenders())?;
        }
        Ok(lock)
    }

    fn hold(&mut self, file: &Location) -> io::Result<()> {
        let mut slots = self.opens.slots.borrow_mut();
        let slot = slots.iter().position(Option::is_none).unwrap_or(slots.len());
        if slot == slots.len() {
            slots.push(None);
        }
        (slots[slot], self.slot) = (Some(self.mode), Some(slot));
        match &self.opens.table {
            Some((table, key)) => self.mode.marks().try_for_each(|mark| table.set(*key, mark, slot)),
            None if file.is_permanent() => Err(io::Error::other("its directory cannot be read")),
            None => Ok(()),
        }
    }

    /// Ends the open, but keeps the means to ask `readmit`.
    pub(in crate::files) fn release(&mut self) {
        let Some(slot) = self.slot.take() else { return };
        self.opens.slots.borrow_mut()[slot] = None;
        if let Some((table, key)) = &self.opens.table {
            let direct = std::mem::take(&mut self.is_direct).then_some(Mark::WritingDirectly);
            self.mode.marks().chain(direct).for_each(|mark| table.clear(*key, mark, slot));
        }
    }

    /// Call this under the data lock. It starts a new lease if it can.
    pub(in crate::files) fn readmit(&mut self, file: &Location) -> Admission {
        let now = Instant::now();
        if self.mode.is_restrictive() || self.opens.refusal_here(file, self.mode).is_some() {
            return Admission::Refused;
        } else if self.lease_ends.is_some_and(|end| now < end) {
            return Admission::Leased;
        }
        let is_undisputed = match &self.opens.table {
            Some((table, key)) => {
                (self.lease_ends.is_some() || table.set(*key, Mark::Leased, 0).is_ok())
                    && table.has(*key, Mark::Semi..=Mark::Renaming).is_ok_and(|is_marked| !is_marked)
            }
            None => !file.is_permanent(),
        };
        if is_undisputed {
            self.lease_ends = Some(now + LEASE);
        } else if !matches!(self.opens.refusal_elsewhere(file, self.mode), Ok(None)) {
            return Admission::Refused;
        }
        Admission::Allowed
    }

    /// Whether it is EXC or SEMI.
    pub(in crate::files) fn is_restrictive(&self) -> bool {
        self.mode.is_restrictive()
    }

    /// Whether nobody else has the file open.
    pub(in crate::files) fn is_alone(&self) -> bool {
        let is_marked =
            |(table, key): &(LockTable, Key)| table.has(*key, Mark::Reading..=Mark::Writing).unwrap_or(true);
        self.opens.slots.borrow().iter().flatten().count() == 1
            && !self.opens.table.as_ref().is_some_and(is_marked)
    }

    /// Whether anyone has the file open for writing.
    pub(in crate::files) fn has_writers(&self) -> bool {
        let is_marked =
            |(table, key): &(LockTable, Key)| table.has(*key, Mark::Writing..=Mark::Writing).unwrap_or(false);
        self.opens.slots.borrow().iter().flatten().any(|mode| mode.purpose == Purpose::Write)
            || self.opens.table.as_ref().is_some_and(is_marked)
    }

    /// Tells whoever would replace the file that a program writes to it, and could not follow.
    pub(in crate::files) fn note_direct_writer(&mut self) {
        if let (Some((table, key)), Some(slot)) = (&self.opens.table, self.slot) {
            self.is_direct = table.set(*key, Mark::WritingDirectly, slot).is_ok();
        }
    }

    /// Records which version of the file this process reads, or None once it has replaced the file itself.
    pub(in crate::files) fn note_version_read(&self, version: Option<UniqueFileId>) {
        self.opens.read.set(version);
    }

    pub(super) fn version_read(&self) -> Option<UniqueFileId> {
        self.opens.read.get()
    }
}

impl Drop for ShareLock {
    fn drop(&mut self) {
        // The last one closes the table, which clears its marks.
        if Rc::strong_count(&self.opens) > 1 {
            self.release();
        }
    }
}

/// One open of a file, by any process.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holder {
    pub pid: u32,
    pub writes: bool,
    pub sharing: Sharing,
}

/// Tells which files are open. A listing asks about many in one directory, and mostly none of them is.
#[derive(Default)]
pub(crate) struct OpenFiles {
    directory: PathBuf,
    /// None if nothing in the directory is open.
    table: Option<LockTable>,
}

impl OpenFiles {
    pub(crate) fn holders(&mut self, file: &Location) -> Vec<Holder> {
        if !file.is_permanent() {
            let modes =
                OwnOpens::find(&file.path).map(|opens| opens.slots.borrow().clone()).unwrap_or_default();
            let holder = |mode: Mode| Holder {
                pid: std::process::id(),
                writes: mode.purpose == Purpose::Write,
                sharing: mode.sharing,
            };
            return modes.into_iter().flatten().map(holder).collect();
        }
        if self.directory.as_os_str() != file.directory().as_os_str() {
            self.directory = file.directory().into();
            self.table = LockTable::open(&self.directory).ok().filter(|table| !table.is_empty());
        }
        let Some(table) = &self.table else { return Vec::new() };
        let marked = |mark| table.holders(Key::of(&file.path), mark);
        let opens = [(Mark::Reading, false), (Mark::Writing, true)]
            .into_iter()
            .flat_map(|(mark, writes)| marked(mark).into_iter().map(move |open| (open, writes)));
        let sharing = |open| match open {
            _ if marked(Mark::Exclusive).contains(&open) => Sharing::Exclusive,
            _ if marked(Mark::Semi).contains(&open) => Sharing::Semi,
            _ => Sharing::Shared,
        };
        opens.map(|(open, writes)| Holder { pid: open.0, writes, sharing: sharing(open) }).collect()
    }
}
