//! The private directory that holds one Unix user's batch system on one root.
//!
//! ```text
//! queue.db      the store                      runs/J12.1/    a job whose turn has come
//! last-number   the highest number given out   sessions/S3    a live session
//! dispatchers/  their locks and FIFOs          requests/4711/ a question to the operator
//! welcome       the welcome message            spool/O12      a spool file; spool/CONSOLE is the console log
//! ```

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::error::*;
use crate::files::batch_directory;
use crate::host::process::liveness;
use crate::host::user;

const PRIVATE: u32 = 0o700;

#[derive(Clone, Debug)]
pub(crate) struct JobDirectory {
    root: PathBuf,
    path: PathBuf,
}

impl JobDirectory {
    /// Makes the directory if need be.
    pub(crate) fn open(root: &Path) -> Result<Self> {
        if let Some(directory) = Self::existing(root)? {
            return Ok(directory);
        }
        let path = batch_directory(root);
        create(root, &path).map_err(file_error(&path))?;
        Self::existing(root)?.ok_or_else(|| file_error(&path)(ErrorKind::NotFound.into()))
    }

    /// None if nothing on this root has used the batch system.
    pub(crate) fn existing(root: &Path) -> Result<Option<Self>> {
        let root = std::path::absolute(root).map_err(file_error(root))?;
        let path = batch_directory(&root);
        let metadata = match path.symlink_metadata() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            found => found.map_err(file_error(&path))?,
        };
        if !metadata.is_dir() || metadata.uid() != user::id() {
            return Err(BATCH_NOT_PRIVATE.with(path.display()));
        }
        if metadata.mode() & 0o777 != PRIVATE {
            fs::set_permissions(&path, Permissions::from_mode(PRIVATE)).map_err(file_error(&path))?;
        }
        Ok(Some(Self { root, path }))
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn join(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join(name)
    }

    /// A directory inside, made on first use.
    pub(crate) fn subdirectory(&self, name: &str) -> Result<PathBuf> {
        let path = self.join(name);
        make_private_directory(&path).map_err(file_error(&path)).map(|()| path)
    }

    /// Waits until no other process does the work of this name. The lock lasts until the file is dropped.
    pub(crate) fn lock(&self, work: &str) -> Result<File> {
        let path = self.join(format!("{work}.lock"));
        open_to_append(&path).and_then(|file| file.lock().map(|()| file)).map_err(file_error(&path))
    }

    pub(crate) fn listing(&self, number: u32) -> PathBuf {
        self.join(format!("spool/O{number}"))
    }

    pub(crate) fn open_listing(&self, number: u32) -> Result<File> {
        self.subdirectory("spool")?;
        let path = self.listing(number);
        open_to_append(&path).map_err(file_error(&path))
    }
}

/// The parent serves every user of the root, so it is as open as the root itself.
fn create(root: &Path, directory: &Path) -> io::Result<()> {
    fs::create_dir_all(root)?;
    let shared = directory.parent().unwrap_or(root);
    if fs::create_dir(shared).is_ok() {
        fs::set_permissions(shared, root.metadata()?.permissions())?;
    }
    make_private_directory(directory)
}

pub(crate) fn make_private_directory(path: &Path) -> io::Result<()> {
    match DirBuilder::new().mode(PRIVATE).create(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
        made => made,
    }
}

pub(crate) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true).mode(0o600);
    options
}

/// Makes a file, and holds it as a sign that this process lives.
pub(crate) fn open_and_hold(path: &Path) -> io::Result<File> {
    let file = private_file().read(true).write(true).open(path)?;
    // A file system without locks leaves only the process id as a sign.
    let _ = liveness::hold(&file);
    Ok(file)
}

pub(crate) fn open_to_append(path: &Path) -> io::Result<File> {
    private_file().append(true).open(path)
}

/// Turns a system error about this path into a message.
pub(crate) fn file_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| BATCH_FILE.with(path.display()).because(&cause)
}
