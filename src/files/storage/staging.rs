//! New content is written to a hidden file beside its target, and takes the target's name when it is whole.
//!
//! The writer holds a lock on the hidden file. One that a killed writer left is removed by the next.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

use super::data_file::{is_job_store, is_taken};
use super::location::{HIDDEN_SUFFIX, Location, is_absence};
use super::other_case::own_change;
use super::permissions;
use crate::error::*;

/// So much of the target's name goes into the hidden one, which must fit in 255 bytes too.
const LONGEST_STEM: usize = 200;
/// How many processes can be writing one file at a time.
const SLOTS: usize = 1000;

/// A half-written file. Dropping it removes it.
#[derive(Debug)]
pub(super) struct Staged {
    pub file: File,
    pub path: PathBuf,
    /// The path is no longer this one's to remove.
    pub(super) is_kept: bool,
}

fn slot_path(target: &Path, slot: usize) -> PathBuf {
    let name = target.file_name().unwrap_or_default().as_bytes();
    let stem = &name[..name.len().min(LONGEST_STEM)];
    let hidden = [b".", stem, format!(".part{slot}{HIDDEN_SUFFIX}").as_bytes()].concat();
    target.with_file_name(OsStr::from_bytes(&hidden))
}

/// Takes the lock of an open file, and makes sure that the file still has this name.
fn lock_as_named(file: &File, path: &Path) -> io::Result<bool> {
    if !is_taken(file.try_lock())? {
        return Ok(false);
    }
    match fs::symlink_metadata(path) {
        Err(cause) if is_absence(&cause) => Ok(false),
        named => Ok(named?.ino() == file.metadata()?.ino()),
    }
}

fn remove_if_abandoned(path: &Path) -> bool {
    // NFS locks only a file that is open for writing.
    let file = File::options().write(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK).open(path);
    file.is_ok_and(|file| lock_as_named(&file, path).unwrap_or(false) && fs::remove_file(path).is_ok())
}

/// Removes what a killed writer of this file left.
pub(super) fn remove_abandoned(target: &Path) {
    remove_if_abandoned(&slot_path(target, 0));
}

impl Staged {
    /// `mode` is reduced by the umask.
    pub(super) fn beside(target: &Path, mode: u32) -> io::Result<Self> {
        for slot in 0..SLOTS {
            let path = slot_path(target, slot);
            let create = || {
                own_change(&path, || {
                    File::options().read(true).write(true).create_new(true).mode(mode).open(&path)
                })
            };
            let file = match create() {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists && remove_if_abandoned(&path) => {
                    create()
                }
                file => file,
            };
            match file {
                Ok(file) => match lock_as_named(&file, &path) {
                    Ok(false) => {}
                    locked => {
                        let staged = Self { file, path, is_kept: false };
                        return locked.map(|_| staged);
                    }
                },
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(cause),
            }
        }
        Err(ErrorKind::ResourceBusy.into())
    }

    /// Starts the file that will take a target's place. It has the target's owner and permissions, and if there
    /// is no target yet, `mode` less the umask.
    pub(super) fn for_target(target: &Location, mode: u32) -> Result<Self> {
        let failed = |cause| target.unwritable(cause);
        let old = match fs::metadata(&target.path) {
            Err(cause) if is_absence(&cause) => {
                return Self::beside(&target.path, mode).map_err(failed);
            }
            old => old.map_err(failed)?,
        };
        if old.is_dir() {
            return Err(IS_A_DIRECTORY.with(&target.name));
        }
        if !old.is_file() || is_job_store(&target.path) {
            return Err(CANNOT_WRITE.with(&target.name).with("it is not an ordinary file"));
        }
        // Renaming asks only the directory, but a file that may not be written must not be replaced either.
        match access(&target.path, Access::WRITE_OK) {
            Ok(()) | Err(rustix::io::Errno::NOENT) => {}
            Err(cause) => return Err(failed(cause.into())),
        }
        let staged = Self::beside(&target.path, 0o600).map_err(failed)?;
        if target.is_permanent() {
            permissions::copy(&target.path, &old, &staged.file).map_err(failed)?;
        } else {
            staged.file.set_permissions(old.permissions()).map_err(failed)?;
        }
        Ok(staged)
    }

    pub(super) fn rename_to(mut self, target: &Path) -> io::Result<()> {
        own_change(target, || fs::rename(&self.path, target))?;
        self.is_kept = true;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if !self.is_kept {
            let _ = fs::remove_file(&self.path);
        }
    }
}
