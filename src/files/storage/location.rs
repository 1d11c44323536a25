//! Where a file is, and the hidden files that lie beside it.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::*;
use crate::text::Text;

pub(super) const HIDDEN_SUFFIX: &str = ".mpeci";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Permanent,
    Temporary,
}

/// The place of a file, which need not exist.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Location {
    /// The absolute host path.
    pub path: PathBuf,
    /// `FILE.GROUP.ACCOUNT` where the file has such a name, else its absolute path as the user sees it.
    pub name: Text,
    pub domain: Domain,
}

impl Location {
    pub(in crate::files) fn null() -> Self {
        Self { path: "/dev/null".into(), name: "$NULL".into(), domain: Domain::Permanent }
    }

    pub(in crate::files) fn temporary(path: PathBuf, name: impl Into<Text>) -> Self {
        Self { path, name: name.into(), domain: Domain::Temporary }
    }

    /// Only a permanent file is seen by other processes, or has to survive a power cut.
    pub(in crate::files) fn is_permanent(&self) -> bool {
        self.domain == Domain::Permanent
    }

    /// The file that a symbolic link here leads to, under the link's name.
    pub(in crate::files) fn through_links(self) -> Self {
        if self.is_permanent()
            && self.path.is_symlink()
            && let Ok(path) = self.path.canonicalize()
        {
            return Self { path, ..self };
        }
        self
    }

    pub(in crate::files) fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub(in crate::files) fn duplicate(&self) -> Error {
        let fserr = if self.is_permanent() { DUPLICATE_PERMANENT } else { DUPLICATE_TEMPORARY };
        DUPLICATE_FILE.with(&self.name).caused_by(fserr)
    }

    pub(crate) fn unreadable(&self, cause: io::Error) -> Error {
        CANNOT_READ.on(&self.name, &cause)
    }

    pub(in crate::files) fn unwritable(&self, cause: io::Error) -> Error {
        CANNOT_WRITE.on(&self.name, &cause)
    }

    pub(super) fn unlockable(&self, cause: io::Error) -> Error {
        CANNOT_LOCK.on(&self.name, &cause)
    }
}

/// Whether a host name is that of a label, a staged file or a lock table, which users never see.
pub(crate) fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().strip_prefix(b".").is_some_and(|rest| rest.ends_with(HIDDEN_SUFFIX.as_bytes()))
}

/// What a directory holds, without the hidden files. One that cannot be read holds nothing.
pub(in crate::files) fn names_in(directory: &Path) -> impl Iterator<Item = OsString> + use<> {
    let names = fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.filter(|name| !is_hidden(name))
}

/// Whether an error only says that there is no such file.
pub(in crate::files) fn is_absence(cause: &io::Error) -> bool {
    use io::ErrorKind::*;
    matches!(cause.kind(), NotFound | NotADirectory | InvalidFilename)
}
