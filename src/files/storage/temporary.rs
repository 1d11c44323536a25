//! The temporary domain: a private directory for each job or session.
//!
//! Its owner holds a lock on a file in it. The kernel drops the lock however the owner ends,
//! so a directory whose lock can be taken has been abandoned.

use std::cell::OnceCell;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::location::Location;
use crate::error::*;
use crate::host::user;
use crate::text::as_path;

const PREFIX: &str = "mpeci-temp-";
const LOCK: &str = ".lock";

/// Made on first use, and removed when dropped.
#[derive(Default)]
pub(in crate::files) struct TemporaryDirectory(OnceCell<(TempDir, File)>);

impl TemporaryDirectory {
    pub(in crate::files) fn existing(&self) -> Option<&Path> {
        self.0.get().map(|(directory, _)| directory.path())
    }

    pub(in crate::files) fn made(&self) -> Result<&Path> {
        if let Some(path) = self.existing() {
            return Ok(path);
        }
        sweep();
        let made = make().map_err(|cause| NO_TEMPORARY_SPACE.on(parent().display(), &cause))?;
        Ok(self.0.get_or_init(|| made).0.path())
    }

    /// The place of the temporary file that has this full name.
    pub(in crate::files) fn location(&self, name: &[u8]) -> Result<Location> {
        Ok(Location::temporary(self.made()?.join(as_path(name)), name))
    }
}

fn parent() -> PathBuf {
    Some(std::env::temp_dir()).filter(|path| !path.as_os_str().is_empty()).unwrap_or_else(|| "/tmp".into())
}

fn make() -> io::Result<(TempDir, File)> {
    let private = Permissions::from_mode(0o700);
    let directory = tempfile::Builder::new().prefix(PREFIX).permissions(private).tempdir_in(parent())?;
    // The lock gets its name only once it is held, so no sweep can come between.
    let lock = tempfile::NamedTempFile::new_in(&directory)?;
    lock.as_file().lock()?;
    let lock = lock.persist(directory.path().join(LOCK))?;
    Ok((directory, lock))
}

/// Removes the temporary files of this user's jobs and sessions that were killed.
pub(crate) fn sweep() {
    for entry in fs::read_dir(parent()).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry.metadata().is_ok_and(|metadata| metadata.is_dir() && metadata.uid() == user::id());
        let lock = || File::options().write(true).open(entry.path().join(LOCK));
        if is_ours && lock().is_ok_and(|lock| lock.try_lock().is_ok()) {
            // What cannot be removed now is tried again by the next sweep.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
