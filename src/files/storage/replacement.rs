//! A new version of a file, which takes its place only if that drops nobody's records.
//!
//! If the file has been changed in place since the replacement began, the replacement fails. If it has been
//! replaced as a whole, the later replacement wins, as if they had run one after the other; but not if records
//! have been added since, nor if this process has read the older version, from which its own may be made.

use std::fs::{self, File, Metadata};
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::data_file::{DataFile, LockKind, UniqueFileId};
use super::install::{Existing, install};
use super::label::Label;
use super::location::{Location, is_absence};
use super::name_lock::NameLock;
use super::sharing::ShareLock;
use super::staging::Staged;
use super::wait::Patience;
use crate::error::*;
use crate::host::atomic::sync_name;

/// A replacement ends the file's modification time in these nanoseconds of a millisecond. Any later write
/// stamps another time, so they show that the file is as a replacement left it.
const UNTOUCHED: u32 = 3000;
const MILLISECOND: u32 = 1_000_000;

#[derive(Debug)]
pub(in crate::files) struct Replacement {
    pub target: Location,
    pub label: Label,
    staged: Staged,
    existing: Existing,
    /// The target when the replacement began.
    old: Option<Metadata>,
    /// The kind of data lock that the target's writers take.
    lock_kind: LockKind,
    /// The modification time that the file is to have, if not the present.
    pub modified: Option<SystemTime>,
}

impl Replacement {
    /// `mode`, less the umask, is for a target that does not exist yet.
    pub(in crate::files) fn begin(
        target: Location,
        label: Label,
        existing: Existing,
        lock_kind: LockKind,
        mode: u32,
    ) -> Result<Self> {
        let old = fs::symlink_metadata(&target.path).ok();
        if old.is_some() && existing == Existing::Refuse {
            return Err(target.duplicate());
        }
        Ok(Self {
            staged: Staged::for_target(&target, mode)?,
            target,
            label,
            existing,
            old,
            lock_kind,
            modified: None,
        })
    }

    /// Where the new content is written.
    pub(in crate::files) fn file(&self) -> &File {
        &self.staged.file
    }

    pub(in crate::files) fn replaces_records(&self) -> bool {
        self.old.as_ref().is_some_and(|old| old.len() > 0)
    }

    /// `share` is the open under which the file is replaced.
    pub(in crate::files) fn commit(&mut self, share: &ShareLock) -> Result<()> {
        let is_synced = self.sync()?;
        let name_lock = NameLock::take(&self.target)?;
        let data_lock = self.lock_target()?;
        if self.existing == Existing::Replace
            && self.target.is_permanent()
            && self.would_drop_records(&name_lock, share)?
        {
            return Err(CHANGED_MEANWHILE.with(&self.target.name).caused_by(FILE_BEING_ACCESSED));
        }
        self.rename()?;
        share.note_version_read(None);
        drop((data_lock, name_lock));
        if is_synced {
            sync_name(&self.target.path).map_err(|cause| self.target.unwritable(cause))
        } else {
            Ok(())
        }
    }

    /// For a caller that has held the target's name lock, and its data lock, all along.
    pub(in crate::files) fn commit_locked(mut self) -> Result<()> {
        self.sync()?;
        self.rename()
    }

    /// False if a power cut could do no harm.
    fn sync(&self) -> Result<bool> {
        if !self.target.is_permanent() {
            return Ok(false);
        }
        let (file, failed) = (self.file(), |cause| self.target.unwritable(cause));
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let untouched =
            Duration::new(now.as_secs(), now.subsec_nanos() / MILLISECOND * MILLISECOND + UNTOUCHED);
        let _ = file.set_modified(self.modified.unwrap_or(UNIX_EPOCH + untouched));
        let is_empty = file.metadata().map_err(failed)?.len() == 0;
        if !is_empty {
            file.sync_data().map_err(failed)?;
        }
        Ok(!is_empty || self.old.is_some() || self.label != Label::NONE)
    }

    /// A file that cannot be opened for writing, such as a running program, has no appenders either.
    fn lock_target(&self) -> Result<Option<DataFile>> {
        if self.existing == Existing::Refuse || !self.target.is_permanent() {
            return Ok(None);
        }
        let Ok(target) = DataFile::append(&self.target) else { return Ok(None) };
        target.lock(self.lock_kind, Patience::Usual)?;
        Ok(Some(target))
    }

    fn would_drop_records(&self, name_lock: &NameLock, share: &ShareLock) -> Result<bool> {
        let now = match fs::symlink_metadata(&self.target.path) {
            Ok(now) => now,
            Err(cause) if is_absence(&cause) => return Ok(false),
            Err(cause) => return Err(self.target.unreadable(cause)),
        };
        let content = |file: &Metadata| (UniqueFileId::of(file), file.len(), file.modified().ok());
        let is_unchanged = self.old.as_ref().is_some_and(|old| content(old) == content(&now));
        let is_safe = match share.version_read() {
            _ if now.len() == 0 => true,
            Some(read) => is_unchanged && read == UniqueFileId::of(&now),
            None => is_unchanged || now.mtime_nsec() % i64::from(MILLISECOND) == i64::from(UNTOUCHED),
        };
        Ok(!is_safe || name_lock.has_direct_writer())
    }

    fn rename(&mut self) -> Result<()> {
        match install(&self.staged.path, &self.target, &self.label, self.existing) {
            Ok(()) => self.staged.is_kept = true,
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Err(self.target.duplicate()),
            Err(cause) => return Err(self.target.unwritable(cause)),
        }
        // The staged file's lock has become the data lock of the target.
        let _ = self.file().unlock();
        Ok(())
    }
}
