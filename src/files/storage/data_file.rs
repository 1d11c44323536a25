//! The host file that holds a file's records, and the lock under which they are changed.

use std::fs::{self, File, Metadata, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Instant, SystemTime};

use super::location::Location;
use super::wait::{Patience, wait_for_lock};
use crate::error::Result;
use crate::host::byte_locks::set_lock;
use crate::host::signals;

const COPY_STEP: u64 = 8 << 20;

/// Tells one host file from another. An inode number alone does not, since it is used again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files) struct UniqueFileId {
    device: u64,
    inode: u64,
    born: Option<SystemTime>,
}

impl UniqueFileId {
    pub(in crate::files) fn of(file: &Metadata) -> Self {
        Self { device: file.dev(), inode: file.ino(), born: file.created().ok() }
    }
}

/// How a file's data lock is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files) enum LockKind {
    /// `flock`, which does not get in the way of a COBOL program's own locks.
    WholeFile,
    /// A lock on byte 0, for a file in which other bytes are locked too: to NFS, `flock` covers them all.
    FirstByte,
}

/// What has become of an open file's name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files) enum Presence {
    InPlace,
    Renamed,
    /// It has been purged or replaced.
    Gone,
}

#[derive(Debug)]
pub(in crate::files) struct DataFile {
    pub file: File,
    pub location: Location,
    /// As it was when the file was opened.
    pub metadata: Metadata,
}

impl DataFile {
    pub(in crate::files) fn new(file: File, location: &Location) -> Result<Self> {
        let metadata = file.metadata().map_err(|cause| location.unreadable(cause))?;
        Ok(Self { file, location: location.clone(), metadata })
    }

    pub(in crate::files) fn read(location: &Location) -> Result<Self> {
        Self::new(open_to_read(&location.path).map_err(|cause| location.unreadable(cause))?, location)
    }

    /// For reading and writing at any offset.
    pub(in crate::files) fn update(location: &Location) -> Result<Self> {
        let file = open(&location.path, File::options().read(true).write(true));
        Self::new(file.map_err(|cause| location.unwritable(cause))?, location)
    }

    /// For adding at the end, and for reading too if that is permitted.
    pub(in crate::files) fn append(location: &Location) -> Result<Self> {
        let file = match open(&location.path, File::options().read(true).append(true)) {
            Err(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                open(&location.path, File::options().append(true))
            }
            file => file,
        };
        Self::new(file.map_err(|cause| location.unwritable(cause))?, location)
    }

    pub(in crate::files) fn id(&self) -> UniqueFileId {
        UniqueFileId::of(&self.metadata)
    }

    /// Takes the data lock. The file must be open for writing, as NFS demands. False if the deadline passed.
    pub(in crate::files) fn lock(&self, kind: LockKind, patience: Patience) -> Result<bool> {
        wait_for_lock(&self.location, patience, || match kind {
            LockKind::WholeFile => is_taken(self.file.try_lock()),
            LockKind::FirstByte => set_lock(&self.file, libc::F_WRLCK, 0..1),
        })
    }

    pub(in crate::files) fn unlock(&self, kind: LockKind) {
        // Closing the file unlocks it too.
        let _ = match kind {
            LockKind::WholeFile => self.file.unlock(),
            LockKind::FirstByte => set_lock(&self.file, libc::F_UNLCK, 0..1).map(drop),
        };
    }

    /// Lets an append that is under way finish, and keeps others out until `unlock`. One whose process is stopped
    /// is not waited for.
    fn hold_off_appenders(&self) -> Result<()> {
        let try_lock = || is_taken(self.file.try_lock_shared()).or(Ok(true));
        wait_for_lock(&self.location, Patience::Until(Some(Instant::now())), try_lock).map(drop)
    }

    pub(in crate::files) fn wait_for_appenders(&self) -> Result<()> {
        self.hold_off_appenders().map(|()| self.unlock(LockKind::WholeFile))
    }

    /// Copies the rest of the file to `target`. `progress` is told how many bytes are done.
    pub(in crate::files) fn copy_rest(
        &self,
        output: &mut impl Write,
        target: &Location,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        let mut done = 0;
        loop {
            signals::check()?;
            match io::copy(&mut (&self.file).take(COPY_STEP), output)
                .map_err(|cause| target.unwritable(cause))?
            {
                0 => return Ok(()),
                count => done += count,
            }
            progress(done);
        }
    }

    /// The same, of a file that others may be changing. One that only grows is locked only for its last bytes.
    pub(in crate::files) fn copy_whole_records(
        &self,
        kind: LockKind,
        output: &mut impl Write,
        target: &Location,
        progress: &mut dyn FnMut(u64),
    ) -> Result<()> {
        if kind == LockKind::WholeFile {
            self.copy_rest(output, target, progress)?;
            self.hold_off_appenders()?;
        } else {
            wait_for_lock(&self.location, Patience::Usual, || set_lock(&self.file, libc::F_RDLCK, 0..1))?;
        }
        let copied = self.copy_rest(output, target, &mut |_| {});
        self.unlock(kind);
        copied
    }

    /// Where the file is now, and its size.
    pub(in crate::files) fn presence(&self) -> Result<(Presence, u64)> {
        if let Ok(named) = fs::metadata(&self.location.path)
            && UniqueFileId::of(&named) == self.id()
        {
            return Ok((Presence::InPlace, named.len()));
        }
        let own = self.file.metadata().map_err(|cause| self.location.unreadable(cause))?;
        Ok((
            if own.nlink() < self.metadata.nlink().max(1) { Presence::Gone } else { Presence::Renamed },
            own.len(),
        ))
    }
}

pub(super) fn is_taken(attempt: std::result::Result<(), TryLockError>) -> io::Result<bool> {
    match attempt {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(cause)) => Err(cause),
    }
}

/// Whatever reads a file that a user has named opens it through this, so that it cannot be the job store.
pub(crate) fn open_to_read(path: &Path) -> io::Result<File> {
    open(path, File::options().read(true))
}

fn open(path: &Path, options: &OpenOptions) -> io::Result<File> {
    if is_job_store(path) {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is the job store"));
    }
    options.open(path)
}

/// SQLite's locks belong to the process, which loses them all when it closes any descriptor of the file.
pub(super) fn is_job_store(path: &Path) -> bool {
    let is_named = |path: &Path, start: &[u8]| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(start))
    };
    is_named(path, b"queue.db")
        && path.canonicalize().is_ok_and(|real| real.parent().is_some_and(|home| is_named(home, b"jobs-")))
}
