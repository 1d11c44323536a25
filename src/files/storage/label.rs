//! A file's label: its attributes, creator and lockword, kept as JSON in `.NAME.mpeci` beside it.
//!
//! A file and its label cannot be replaced in one step. So while the file is being replaced, the label holds
//! the old values and the incoming ones, and says how to tell the two files apart. Both exist at that moment,
//! so their inode numbers differ; and since numbers are used again, whoever replaces the file next writes
//! the label anew before anything else.

use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::location::{HIDDEN_SUFFIX, Location, is_absence};
use super::name_lock::NameLock;
use super::other_case::own_change;
use super::permissions;
use super::staging::Staged;
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::limits;

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Label {
    #[serde(flatten)]
    pub attributes: Attributes,
    /// None for the file's Unix owner.
    pub creator: Option<String>,
    pub lockword: Option<String>,
    /// The owner's account, if ALTFILE has named one. Otherwise it is the file's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub owner_account: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overrides: Option<Overrides>,
    /// For a symbolic link that NEWLINK made: what it was made to hold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link_target: Option<String>,
}

/// What RELEASE or an access list has put in the place of a file's own permissions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Overrides {
    pub own_mode: u32,
    pub is_released: bool,
    pub has_acd: bool,
}

/// The content of a label's file.
#[derive(Serialize, Deserialize)]
pub(super) struct Stored {
    version: u32,
    label: Label,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    incoming: Option<Incoming>,
}

#[derive(Serialize, Deserialize)]
struct Incoming {
    inode: u64,
    label: Label,
    /// The inode of the file that is replaced. The first release wrote neither this nor `staged`.
    #[serde(default)]
    outgoing: Option<u64>,
    /// The name that the incoming file has until it arrives.
    #[serde(default)]
    staged: Option<String>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

pub(crate) fn label_path(file: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([file.file_name().unwrap_or_default(), HIDDEN_SUFFIX.as_ref()]);
    file.with_file_name(name)
}

impl Stored {
    pub(super) fn read(file: &Path) -> Result<Self> {
        let path = label_path(file);
        let text = match fs::read(&path) {
            Ok(text) => text,
            Err(cause) if is_absence(&cause) => {
                return Ok(Self { version: VERSION, label: Label::NONE, incoming: None });
            }
            Err(cause) => return Err(CANNOT_READ.on(path.display(), &cause)),
        };
        Self::parse(&text, path.display())
    }

    fn parse(text: &[u8], source: impl Display) -> Result<Self> {
        let damaged = |cause: serde_json::Error| DAMAGED_LABEL.with(&source).with(cause);
        let Versioned { version } = serde_json::from_slice(text).map_err(damaged)?;
        if version > VERSION {
            return Err(NEWER_FORMAT.with(&source).with(version).with(VERSION));
        }
        let stored: Self = serde_json::from_slice(text).map_err(damaged)?;
        let is_impossible = |label: &Label| label.attributes.record_size as usize > limits::STRING;
        if is_impossible(&stored.label)
            || stored.incoming.as_ref().is_some_and(|new| is_impossible(&new.label))
        {
            return Err(DAMAGED_LABEL.with(&source).with("its record size is impossible"));
        }
        Ok(stored)
    }

    /// Whether it says this and nothing else.
    pub(super) fn is(&self, label: &Label) -> bool {
        self.incoming.is_none() && self.label == *label
    }

    /// The label of the file that now has the name.
    pub(super) fn label_for(self, file: &Path, data: &Metadata) -> Label {
        let has_arrived = |incoming: &Incoming| match &incoming.staged {
            _ if incoming.inode == data.ino() => true,
            _ if incoming.outgoing == Some(data.ino()) => false,
            // The directory has been copied, so its files have other inodes.
            Some(staged) => !file.with_file_name(staged).exists(),
            None => false,
        };
        self.incoming.filter(has_arrived).map_or(self.label, |incoming| incoming.label)
    }
}

impl Label {
    /// What a file without a label has.
    pub(crate) const NONE: Self = Self {
        attributes: Attributes::PLAIN,
        creator: None,
        lockword: None,
        owner_account: None,
        overrides: None,
        link_target: None,
    };

    pub(in crate::files) fn read(file: &Path, data: &Metadata) -> Result<Self> {
        Ok(Stored::read(file)?.label_for(file, data))
    }

    /// Reads the content of a label's file. `source` names it for a message.
    pub(crate) fn from_bytes(text: &[u8], source: impl Display) -> Result<Self> {
        Ok(Stored::parse(text, source)?.label)
    }

    pub(crate) fn to_bytes(&self) -> io::Result<Vec<u8>> {
        self.text(None)
    }

    fn text(&self, incoming: Option<Incoming>) -> io::Result<Vec<u8>> {
        let mut text = serde_json::to_vec(&Stored { version: VERSION, label: self.clone(), incoming })?;
        text.push(b'\n');
        Ok(text)
    }

    /// Makes this the label of a name, whose lock the caller holds. `data` is where the data is at present.
    pub(in crate::files) fn store(&self, file: &Location, data: &Path) -> io::Result<()> {
        if *self == Self::NONE { Self::remove(&file.path) } else { self.write(file, data, None) }
    }

    /// Keeps this label, and adds the one that applies as soon as `source` has taken the old file's place.
    pub(super) fn store_with_incoming(
        &self,
        file: &Location,
        old: &Metadata,
        source: &Path,
        label: &Self,
    ) -> io::Result<()> {
        let is_beside = source.parent() == file.path.parent();
        let staged = if is_beside { source.file_name().and_then(|name| name.to_str()) } else { None };
        let incoming = Incoming {
            inode: fs::symlink_metadata(source)?.ino(),
            label: label.clone(),
            outgoing: Some(old.ino()),
            staged: staged.map(str::to_owned),
        };
        self.write(file, source, Some(incoming))
    }

    fn write(&self, file: &Location, data: &Path, incoming: Option<Incoming>) -> io::Result<()> {
        let staged = self.stage_with(file, data, incoming)?;
        if file.is_permanent() {
            staged.file.sync_data()?;
        }
        staged.rename_to(&label_path(&file.path))
    }

    /// Writes the label's file, but neither forces it to the disk nor names it.
    pub(super) fn stage(&self, file: &Location, data: &Path) -> io::Result<Staged> {
        self.stage_with(file, data, None)
    }

    fn stage_with(&self, file: &Location, data: &Path, incoming: Option<Incoming>) -> io::Result<Staged> {
        let has_lockword =
            self.lockword.is_some() || incoming.as_ref().is_some_and(|new| new.label.lockword.is_some());
        let staged = Staged::beside(&label_path(&file.path), 0o600)?;
        // Whoever may use the data needs the label, whatever this user's umask. Only a lockword is a secret.
        if file.is_permanent() && has_lockword {
            permissions::copy(data, &fs::metadata(data)?, &staged.file)?;
        } else if file.is_permanent() {
            staged.file.set_permissions(Permissions::from_mode(0o644))?;
        }
        (&staged.file).write_all(&self.text(incoming)?)?;
        Ok(staged)
    }

    /// Removes a label whose file has gone, so that a file which a program makes there does not inherit it.
    pub(in crate::files) fn remove_if_orphaned(file: &Location) -> Result<()> {
        if label_path(&file.path).exists() {
            let _name_lock = NameLock::take(file)?;
            if file.path.symlink_metadata().is_err() {
                Self::remove(&file.path).map_err(|cause| file.unwritable(cause))?;
            }
        }
        Ok(())
    }

    pub(super) fn remove(file: &Path) -> io::Result<()> {
        let path = label_path(file);
        match own_change(&path, || fs::remove_file(&path)) {
            Err(cause) if is_absence(&cause) => Ok(()),
            result => result,
        }
    }
}
