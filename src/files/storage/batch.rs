//! Puts many new files in place for the price of one sync.
//!
//! Each file is staged as a replacement is. Then the whole file system is forced to the disk, and only then do the
//! files get their names. So the rules of `install` hold, without a sync for each file.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access, fstatvfs, syncfs};
use rustix::process::{Resource, getrlimit};

use super::install::{Existing, install, install_with_staged_label};
use super::label::Label;
use super::location::{HIDDEN_SUFFIX, Location};
use super::name_lock::NameLock;
use super::sharing::{Purpose, ShareLock, Sharing};
use super::staging::Staged;
use crate::error::*;
use crate::host::user;

const MOST_FILES: u64 = 1000;
const MOST_BYTES: u64 = 256 << 20;
/// What a file takes beyond its size: the rest of its last block, and a block for its label.
const OVERHEAD: u64 = 8 << 10;
/// Descriptors that are left for all else. A staged file and its label each hold one, for their locks.
const SPARE_DESCRIPTORS: u64 = 40;

/// Each file carries a `T`, by which its caller knows it. Dropping the batch removes what is not committed.
pub(crate) struct Batch<T> {
    waiting: Vec<(Waiting, T)>,
    /// How many more bytes may wait.
    room: u64,
    capacity: usize,
    /// A directory of each file system that has been written to, with its device.
    systems: Vec<(u64, File, PathBuf)>,
    last_directory: PathBuf,
}

/// A file that is being written for a batch. It is its owner's alone until it is given permissions.
pub(crate) struct BatchFile {
    target: Location,
    staged: Staged,
}

struct Waiting {
    target: Location,
    content: Content,
    label: Label,
    existing: Existing,
}

enum Content {
    /// With the staged label, if it has one and its name was free.
    File(Staged, Option<Staged>),
    Link(PathBuf),
}

impl BatchFile {
    pub(crate) fn host_file(&self) -> &File {
        &self.staged.file
    }
}

impl<T> Batch<T> {
    pub(crate) fn new() -> Self {
        let descriptors = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
        let capacity = (descriptors.saturating_sub(SPARE_DESCRIPTORS) / 2).clamp(1, MOST_FILES) as usize;
        Self { waiting: Vec::new(), room: 0, capacity, systems: Vec::new(), last_directory: PathBuf::new() }
    }

    /// False if the batch should be committed before a file of this size is added.
    pub(crate) fn has_room_for(&self, size: u64) -> bool {
        self.waiting.is_empty() || (self.waiting.len() < self.capacity && size <= self.room)
    }

    /// A waiting file takes space beside the one that it will replace, so a nearly full disk gets small batches.
    fn measure_room(&mut self) {
        let spaces = self.systems.iter().filter_map(|(_, directory, _)| fstatvfs(directory).ok());
        self.room =
            spaces.map(|space| space.f_bavail.saturating_mul(space.f_frsize) / 2).fold(MOST_BYTES, u64::min);
    }

    pub(crate) fn start_file(&mut self, target: Location) -> Result<BatchFile> {
        self.note_change(&target)?;
        Ok(BatchFile {
            staged: Staged::beside(&target.path, 0o600).map_err(|cause| target.unwritable(cause))?,
            target,
        })
    }

    pub(crate) fn add_file(
        &mut self,
        file: BatchFile,
        size: u64,
        label: Label,
        existing: Existing,
        tag: T,
    ) -> Result<()> {
        let BatchFile { target, staged } = file;
        let mut staged_label = None;
        if label != Label::NONE && target.path.symlink_metadata().is_err() {
            staged_label =
                Some(label.stage(&target, &staged.path).map_err(|cause| target.unwritable(cause))?);
        }
        self.room = self.room.saturating_sub(size.saturating_add(OVERHEAD));
        self.waiting
            .push((Waiting { target, content: Content::File(staged, staged_label), label, existing }, tag));
        Ok(())
    }

    pub(crate) fn add_link(
        &mut self,
        target: Location,
        link: &Path,
        label: Label,
        existing: Existing,
        tag: T,
    ) -> Result<()> {
        self.note_change(&target)?;
        self.waiting.push((Waiting { target, content: Content::Link(link.into()), label, existing }, tag));
        Ok(())
    }

    /// Makes `sync` cover a name. A sync reports only the failed writes that came after this.
    pub(crate) fn note_change(&mut self, name: &Location) -> Result<()> {
        if self.last_directory != name.directory() {
            let directory = File::open(name.directory()).map_err(|cause| name.unwritable(cause))?;
            let device = directory.metadata().map_err(|cause| name.unwritable(cause))?.dev();
            self.last_directory = name.directory().into();
            if self.systems.iter().all(|(known, ..)| *known != device) {
                self.systems.push((device, directory, name.directory().into()));
                self.measure_room();
            }
        }
        Ok(())
    }

    /// Gives the waiting files their names, and says how each fared. One that is open is not replaced.
    /// The names reach the disk with the next `commit` or `sync`.
    pub(crate) fn commit(&mut self) -> Result<Vec<(T, Result<()>)>> {
        if !self.waiting.is_empty() {
            self.sync()?;
        }
        let results = self.waiting.drain(..).map(|(file, tag)| (tag, file.install())).collect();
        self.measure_room();
        Ok(results)
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.systems.iter().try_for_each(|(_, directory, path)| {
            syncfs(directory).map_err(|cause| CANNOT_WRITE.on(path.display(), &cause.into()))
        })
    }
}

impl Waiting {
    fn install(self) -> Result<()> {
        let Self { target, content, label, existing } = self;
        let _name_lock = NameLock::take(&target)?;
        let old = fs::symlink_metadata(&target.path).ok();
        let _share = match &old {
            Some(_) if existing == Existing::Refuse => return Err(target.duplicate()),
            Some(old) => claim(&target, old)?,
            None => None,
        };
        let installed = match content {
            Content::Link(link) => install_link(&link, &target, &label),
            Content::File(mut staged, staged_label) => {
                let installed = match staged_label {
                    Some(staged_label) if old.is_none() => {
                        install_with_staged_label(&staged.path, &target, staged_label)
                    }
                    _ => install(&staged.path, &target, &label, existing),
                };
                staged.is_kept = installed.is_ok();
                installed
            }
        };
        installed.map_err(|cause| target.unwritable(cause))
    }
}

/// Fails unless the old file may go, and keeps all opens away from it until it has gone.
fn claim(target: &Location, old: &Metadata) -> Result<Option<ShareLock>> {
    match old.file_type() {
        kind if kind.is_symlink() => return Ok(None),
        kind if kind.is_dir() => return Err(IS_A_DIRECTORY.with(&target.name)),
        kind if !kind.is_file() => {
            return Err(CANNOT_WRITE.with(&target.name).with("it is not an ordinary file"));
        }
        _ => {}
    }
    // Renaming asks only the directory, but another's file that may not be written must not be replaced either.
    if old.uid() != user::id() {
        access(&target.path, Access::WRITE_OK).map_err(|cause| target.unwritable(cause.into()))?;
    }
    ShareLock::take(target, Purpose::Write, Sharing::Exclusive, None).map(Some)
}

/// A link cannot be locked, so it is staged only now, under a name that no other process uses.
fn install_link(link: &Path, target: &Location, label: &Label) -> io::Result<()> {
    let staged = target
        .path
        .with_file_name(OsString::from(format!(".link{}.part{HIDDEN_SUFFIX}", std::process::id())));
    match fs::remove_file(&staged) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
        _ => symlink(link, &staged)?,
    }
    let installed = install(&staged, target, label, Existing::Replace);
    if installed.is_err() {
        let _ = fs::remove_file(&staged);
    }
    installed
}
