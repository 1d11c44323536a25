//! The steps that give a name to a file, or take it away. The caller holds the name's lock.
//!
//! A kill or a failure at any point leaves the old file with its label, or the new file with its own. For a
//! permanent file the same goes for a power cut: data and label reach the disk before the name does.

use std::fs;
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, lchown};
use std::path::Path;

use rustix::fs::{CWD, RenameFlags, renameat_with};
use rustix::io::Errno;

use super::data_file::open_to_read;
use super::label::{Label, Stored, label_path};
use super::location::Location;
use super::other_case::own_change;
use super::staging::{self, Staged};
use crate::error::*;
use crate::host::atomic::sync_name;

/// What to do if the target exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Existing {
    Replace,
    Refuse,
}

/// Renames a file to the target and gives it a label. The caller forces its data to the disk before, and
/// its name afterwards.
pub(in crate::files) fn install(
    source: &Path,
    target: &Location,
    label: &Label,
    existing: Existing,
) -> io::Result<()> {
    let old = match fs::symlink_metadata(&target.path) {
        Ok(_) if existing == Existing::Refuse => return Err(ErrorKind::AlreadyExists.into()),
        Ok(old) => old,
        Err(cause) if cause.kind() == ErrorKind::NotFound => return install_new(source, target, label),
        Err(cause) => return Err(cause),
    };
    let stored = match Stored::read(&target.path) {
        Ok(stored) if stored.is(label) => return rename_over(source, target),
        Ok(stored) => stored.label_for(&target.path, &old),
        Err(error) if error.is(DAMAGED_LABEL) => Label::NONE,
        Err(error) => return Err(io::Error::other(error.text())),
    };
    stored.store_with_incoming(target, &old, source, label)?;
    let renamed = rename_over(source, target);
    // The label is right as it stands. This only frees it from the inode numbers, which a copy would not have.
    let _ = if renamed.is_ok() { label } else { &stored }.store(target, &target.path);
    renamed
}

fn install_new(source: &Path, target: &Location, label: &Label) -> io::Result<()> {
    label.store(target, source)?;
    rename_to_free_name(source, target)
}

/// As `install`, for a name that is free and a label that has reached the disk together with the data.
pub(super) fn install_with_staged_label(source: &Path, target: &Location, label: Staged) -> io::Result<()> {
    label.rename_to(&label_path(&target.path))?;
    rename_to_free_name(source, target)
}

/// The label is in place already, and goes again if this fails.
fn rename_to_free_name(source: &Path, target: &Location) -> io::Result<()> {
    let renamed = own_change(&target.path, || {
        match renameat_with(CWD, source, CWD, &target.path, RenameFlags::NOREPLACE) {
            // NFS has no such rename.
            Err(Errno::INVAL | Errno::NOSYS) => {
                fs::hard_link(source, &target.path).and_then(|()| fs::remove_file(source))
            }
            result => Ok(result?),
        }
    });
    if renamed.is_err() {
        let _ = Label::remove(&target.path);
    }
    renamed
}

fn rename_over(source: &Path, target: &Location) -> io::Result<()> {
    // Before it renames over a file, ext4 writes the data out, which a temporary file does not need.
    if !target.is_permanent() && renameat_with(CWD, source, CWD, &target.path, RenameFlags::EXCHANGE).is_ok()
    {
        let _ = fs::remove_file(source);
        return Ok(());
    }
    own_change(&target.path, || fs::rename(source, &target.path))
}

/// Gives a file a name that is not taken. False if that lies on another file system.
pub(in crate::files) fn move_file(source: &Location, target: &Location, label: &Label) -> Result<bool> {
    let directory = fs::metadata(target.directory()).map_err(|cause| target.unwritable(cause))?;
    if fs::symlink_metadata(&source.path).is_ok_and(|file| file.is_file() && file.dev() != directory.dev()) {
        return Ok(false);
    }
    // A file that is saved into a shared directory joins its Unix group, as one built there would.
    if !source.is_permanent() && directory.mode() & libc::S_ISGID != 0 {
        let _ = lchown(&source.path, None, Some(directory.gid()));
    }
    if target.is_permanent() {
        sync_file(&source.path).map_err(|cause| target.unwritable(cause))?;
    }
    match install(&source.path, target, label, Existing::Refuse) {
        Ok(()) => {}
        Err(cause) if cause.kind() == ErrorKind::CrossesDevices => return Ok(false),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Err(target.duplicate()),
        Err(cause) => return Err(target.unwritable(cause)),
    }
    // The file has moved, and a label without a file does no harm.
    let _ = Label::remove(&source.path);
    if target.is_permanent() {
        sync_name(&target.path).map_err(|cause| target.unwritable(cause))?;
    }
    Ok(true)
}

/// Forces to the disk what appends or programs have written. Only a file that can be read can be forced.
pub(in crate::files) fn sync_file(path: &Path) -> io::Result<()> {
    if !fs::symlink_metadata(path)?.is_file() {
        return Ok(());
    }
    match open_to_read(path) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Ok(()),
        file => file?.sync_data(),
    }
}

/// Removes a file and its label. Of a symbolic link, only the link goes.
pub(in crate::files) fn remove(file: &Location) -> Result<()> {
    own_change(&file.path, || fs::remove_file(&file.path))
        .map_err(|cause| CANNOT_REMOVE.on(&file.name, &cause))?;
    staging::remove_abandoned(&file.path);
    Label::remove(&file.path).map_err(|cause| CANNOT_REMOVE.on(&file.name, &cause))
}
