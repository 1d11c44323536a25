//! Permanent files as bytes and a label, which is how a backup takes them. Records and lockwords play no part.

use std::fs::{self, File, Metadata};

use rustix::fs::{OFlags, fcntl_setfl};

use super::storage::{
    self, DataFile, Existing, Label, Location, LockKind, NameLock, Purpose, Replacement, ShareLock, Sharing,
    UniqueFileId,
};
pub(crate) use super::storage::{Batch, acl_of, set_acl};
use crate::error::*;
use crate::host::signals;

/// A file that is open for reading its bytes. Reading takes nothing from a message file.
pub(crate) struct WholeFile {
    data: DataFile,
    label: Option<Label>,
    share: ShareLock,
}

/// A file whose bytes are being written, and which nobody else may open until this is dropped.
pub(crate) struct NewWholeFile {
    replacement: Replacement,
    share: ShareLock,
}

impl WholeFile {
    pub(crate) fn open(location: &Location) -> Result<Self> {
        let share = ShareLock::take(location, Purpose::Read, Sharing::Shared, None)?;
        loop {
            let data = DataFile::read(location)?;
            let label = match Label::read(&location.path, &data.metadata) {
                Err(error) if error.is(DAMAGED_LABEL) => None,
                label => Some(label?),
            };
            // If the file has been replaced meanwhile, the label may be that of the other.
            if fs::metadata(&location.path).is_ok_and(|named| UniqueFileId::of(&named) == data.id()) {
                // Only the file's owner and root can keep the access time from changing.
                let _ = fcntl_setfl(&data.file, OFlags::NOATIME);
                return Ok(Self { data, label, share });
            }
            signals::check()?;
        }
    }

    pub(crate) fn host_file(&self) -> &File {
        &self.data.file
    }

    /// As it was when it was opened.
    pub(crate) fn metadata(&self) -> &Metadata {
        &self.data.metadata
    }

    /// None if it is damaged.
    pub(crate) fn label(&self) -> Option<&Label> {
        self.label.as_ref()
    }

    /// Whether mpeci has it open for writing, in any process.
    pub(crate) fn has_writers(&self) -> bool {
        self.share.has_writers()
    }

    /// Whether anything has written to it since it was opened.
    pub(crate) fn has_changed(&self) -> bool {
        let stamp = |file: &Metadata| (file.len(), file.modified().ok());
        !self.data.file.metadata().is_ok_and(|now| stamp(&now) == stamp(&self.data.metadata))
    }
}

impl NewWholeFile {
    /// `mode`, less the umask, is for a file that does not exist yet.
    pub(crate) fn begin(target: Location, label: Label, existing: Existing, mode: u32) -> Result<Self> {
        let share = ShareLock::take(&target, Purpose::Write, Sharing::Exclusive, None)?;
        Ok(Self {
            replacement: Replacement::begin(target, label, existing, LockKind::WholeFile, mode)?,
            share,
        })
    }

    /// It can be read too, even after `commit`.
    pub(crate) fn host_file(&self) -> &File {
        self.replacement.file()
    }

    /// Forces it to the disk, and gives it its name.
    pub(crate) fn commit(&mut self) -> Result<()> {
        self.replacement.commit(&self.share)
    }
}

/// The label of a symbolic link itself.
pub(crate) fn label_of_link(link: &Location, metadata: &Metadata) -> Result<Label> {
    Label::read(&link.path, metadata)
}

/// Removes a file or link that nobody has open, if it passes a test. True if it is gone.
pub(crate) fn remove_if(file: &Location, test: impl FnOnce(&Metadata) -> bool) -> Result<bool> {
    let _name_lock = NameLock::take(file)?;
    let is_ordinary = fs::symlink_metadata(&file.path).is_ok_and(|file| file.is_file());
    let _share = if is_ordinary {
        Some(ShareLock::take(file, Purpose::Write, Sharing::Exclusive, None)?)
    } else {
        None
    };
    match fs::symlink_metadata(&file.path) {
        Ok(metadata) if test(&metadata) => storage::remove(file).map(|()| true),
        Ok(_) => Ok(false),
        Err(cause) if storage::is_absence(&cause) => Ok(true),
        Err(cause) => Err(file.unreadable(cause)),
    }
}
