//! Where a backup is: a file on disk, or one of the numbered files that stand for tapes.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, Permissions};
use std::io::ErrorKind;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::archive::ArchiveReader;
use crate::error::*;
use crate::files::name::Name;
use crate::files::whole::{NewWholeFile, WholeFile};
use crate::files::{Attributes, Domain, Existing, Files, Label, Location};
use crate::host::freshness::FileId;

/// A backup holds what its files' own permissions guard.
const PRIVATE: u32 = 0o600;

pub(crate) enum Medium {
    Disk(Name),
    Tape { directory: PathBuf, formal: String },
}

/// A backup that is being written. Dropping it leaves nothing behind.
pub(crate) struct NewBackup {
    file: NewWholeFile,
    name: String,
    predecessor: Predecessor,
}

enum Predecessor {
    None,
    /// It stays, but will no longer be the one that RESTORE reads.
    Tape,
    /// It is replaced. It may be an empty file.
    File(Location, Box<Metadata>),
}

/// A backup that is open for reading.
pub(crate) struct Backup {
    file: Held,
    name: String,
}

/// One that STORE has just written stays shut to others, so that none replaces it while its files are purged.
enum Held {
    /// The one that STORE is about to replace, under the lock of the new one.
    Replaced(File),
    Read(WholeFile),
    Written(NewWholeFile),
}

impl Medium {
    /// What `*formal` stands for; without one, the user's own tape. `tapes` is the site's directory for them.
    pub(crate) fn named(files: &Files, formal: Option<&Name>, tapes: Option<&OsStr>) -> Result<Self> {
        let tape = |formal: &str| match tapes {
            Some(directory) if !directory.is_empty() => {
                Ok(Self::Tape { directory: files.cwd().join(directory), formal: formal.into() })
            }
            _ => Err(NO_TAPE_DIRECTORY.error()),
        };
        let Some(formal) = formal else { return tape(files.user()) };
        let equation = files.last_equation(formal)?;
        match (
            &equation.actual,
            &equation.formal,
            equation.print.as_ref().map(|request| request.device.as_str()),
        ) {
            (_, _, Some(device)) if device.contains('#') => Err(UNSUPPORTED.with("A remote device")),
            (Name::System(file), ..) => Err(NOT_A_MEDIUM.with(file.name())),
            (actual, _, None) => Ok(Self::Disk(actual.clone())),
            (_, Name::Mpe(formal), Some(device)) if is_tape(device) => tape(&formal.file),
            (_, _, Some(device)) => Err(NOT_A_MEDIUM.with(format_args!("DEV={device}"))),
        }
    }

    pub(crate) fn create(&self, files: &Files) -> Result<NewBackup> {
        let label = |lockword: Option<&str>| Label {
            attributes: Attributes::BACKUP,
            creator: Some(files.user().into()),
            lockword: lockword.map(Into::into),
            ..Label::NONE
        };
        let begin = |target: Location, label, existing, predecessor| {
            let name = target.name.to_string();
            if let Some(directory) =
                target.path.parent().filter(|directory| matches!(directory.try_exists(), Ok(false)))
            {
                return Err(NO_SUCH_DIRECTORY.with(files.shown(directory)));
            }
            Ok(NewBackup { file: NewWholeFile::begin(target, label, existing, PRIVATE)?, name, predecessor })
        };
        match self {
            Self::Disk(name) if files.entry_in(name, Domain::Permanent)?.is_none() => begin(
                files.destination(name, Domain::Permanent)?,
                label(name.lockword()),
                Existing::Refuse,
                Predecessor::None,
            ),
            Self::Disk(name) => {
                let old = files.find_exactly(name, Domain::Permanent)?;
                if !old.metadata.is_file()
                    || (old.metadata.len() > 0 && old.attributes().code != Attributes::BACKUP.code)
                {
                    return Err(MEDIUM_IS_OTHER_FILE.with(&old.location.name));
                }
                let predecessor = Predecessor::File(old.data_location(), old.metadata.clone().into());
                let new = begin(old.data_location(), label(name.lockword()), Existing::Replace, predecessor)?;
                // A backup inherits what the site has granted on the last one, but not what BUILD grants to all.
                if old.metadata.len() == 0 {
                    new.file()
                        .set_permissions(Permissions::from_mode(PRIVATE))
                        .map_err(|cause| CANNOT_WRITE.on(&new.name, &cause))?;
                }
                Ok(new)
            }
            Self::Tape { directory, formal } => {
                let mut number = newest_tape(directory, formal)?.unwrap_or(0);
                loop {
                    let predecessor = if number == 0 { Predecessor::None } else { Predecessor::Tape };
                    number += 1;
                    match begin(
                        files.location_at(numbered(&directory.join(formal), number)),
                        label(None),
                        Existing::Refuse,
                        predecessor,
                    ) {
                        // Another STORE has taken this number.
                        Err::<_, Error>(error) if error.is(FILE_IN_USE) || error.is(DUPLICATE_FILE) => {}
                        begun => return begun,
                    }
                }
            }
        }
    }

    pub(crate) fn open(&self, files: &Files) -> Result<Backup> {
        let location = match self {
            Self::Disk(name) => files.find_exactly(name, Domain::Permanent)?.data_location(),
            Self::Tape { directory, formal } => {
                let number = newest_tape(directory, formal)?;
                let number = number.ok_or_else(|| NO_SUCH_TAPE.with(formal).with(directory.display()))?;
                files.location_at(numbered(&directory.join(formal), number))
            }
        };
        // Opening a pipe would wait, and RESTORE could not read it twice.
        if !location.path.is_file() {
            return Err(NOT_A_BACKUP.with(&location.name));
        }
        let backup =
            Backup { file: Held::Read(WholeFile::open(&location)?), name: location.name.to_string() };
        backup.reader()?;
        Ok(backup)
    }
}

/// A bare device number that STORE is given can only be a tape drive's.
fn is_tape(device: &str) -> bool {
    device.contains("TAPE")
        || ["DAT", "DDS", "DLT", "LTO"].iter().any(|kind| device.starts_with(kind))
        || device.bytes().all(|byte| byte.is_ascii_digit())
}

fn numbered(path: &Path, number: u64) -> PathBuf {
    path.with_added_extension(format!("{number:06}.tar"))
}

/// Numbers, and not dates, give the order, since a clock can be set back.
fn newest_tape(directory: &Path, formal: &str) -> Result<Option<u64>> {
    let number = |name: &OsStr| {
        name.to_str()?.strip_prefix(formal)?.strip_prefix('.')?.strip_suffix(".tar")?.parse::<u32>().ok()
    };
    let entries = fs::read_dir(directory).map_err(|cause| CANNOT_READ.on(directory.display(), &cause))?;
    Ok(entries.flatten().filter_map(|entry| number(&entry.file_name())).max().map(u64::from))
}

impl NewBackup {
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn file(&self) -> &File {
        self.file.host_file()
    }

    /// Whether a file is the one whose place this backup is to take.
    pub(super) fn replaces(&self, file: &Metadata) -> bool {
        matches!(&self.predecessor, Predecessor::File(_, old) if FileId::of(old) == FileId::of(file))
    }

    pub(super) fn has_predecessor(&self) -> bool {
        matches!(self.predecessor, Predecessor::Tape) || self.old_file().is_some()
    }

    fn old_file(&self) -> Option<&Location> {
        match &self.predecessor {
            Predecessor::File(location, old) if old.len() > 0 => Some(location),
            _ => None,
        }
    }

    /// The backup that this one is to replace.
    pub(super) fn old(&self) -> Result<Option<Backup>> {
        let Some(old) = self.old_file() else { return Ok(None) };
        let file = File::open(&old.path).map_err(|cause| CANNOT_READ.on(&self.name, &cause))?;
        Ok(Some(Backup { file: Held::Replaced(file), name: self.name.clone() }))
    }

    /// Gives that backup a second name, numbered as a tape is, which it keeps.
    pub(super) fn set_old_aside(&self, files: &Files) -> Result<String> {
        let old = self.old_file().ok_or_else(|| NOT_A_BACKUP.with(&self.name))?;
        let mut number = 0;
        loop {
            number += 1;
            let path = numbered(&old.path, number);
            match fs::hard_link(&old.path, &path) {
                Ok(()) => return Ok(files.shown(&path).to_string()),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(CANNOT_WRITE.on(files.shown(&path), &cause)),
            }
        }
    }

    pub(super) fn commit(mut self) -> Result<Backup> {
        self.file.commit()?;
        Ok(Backup { file: Held::Written(self.file), name: self.name })
    }
}

impl Backup {
    fn file(&self) -> &File {
        match &self.file {
            Held::Replaced(file) => file,
            Held::Read(file) => file.host_file(),
            Held::Written(file) => file.host_file(),
        }
    }

    pub(super) fn reader(&self) -> Result<ArchiveReader<'_>> {
        ArchiveReader::new(self.file(), &self.name)
    }

    pub(super) fn size(&self) -> u64 {
        self.file().metadata().map_or(0, |file| file.len())
    }
}
