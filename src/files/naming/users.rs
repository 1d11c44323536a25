//! The records that NEWUSER makes: one JSON file for each user, in the hidden directory `.users.mpeci` of the account.
//!
//! Any name can log on, with a record or without. Only the home group has an effect, and no password is kept.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::context::Files;
use super::fileset::matching;
use super::name::{PUB, as_part};
use crate::error::*;
use crate::files::storage::{Location, NameLock, is_absence};
use crate::host::atomic;

const DIRECTORY: &str = ".users.mpeci";
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct User {
    pub home_group: Option<String>,
    pub capabilities: Vec<String>,
    /// The highest scheduling queue, such as CS.
    pub queue: String,
    pub local_attribute: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    version: u32,
    user: T,
}

impl Default for User {
    fn default() -> Self {
        let capabilities = ["ND", "SF", "BA", "IA"].map(String::from).into();
        Self { home_group: None, capabilities, queue: "CS".into(), local_attribute: 0 }
    }
}

impl User {
    /// The one that NEWACCT makes.
    pub(crate) fn manager() -> Self {
        let mut manager = Self { home_group: Some(PUB.into()), ..Self::default() };
        manager.capabilities.splice(..0, ["AM", "AL", "GL"].map(String::from));
        manager
    }

    fn read(path: &Path) -> Result<Option<Self>> {
        let text = match fs::read(path) {
            Ok(text) => text,
            Err(cause) if is_absence(&cause) => return Ok(None),
            Err(cause) => return Err(CANNOT_READ.on(path.display(), &cause)),
        };
        let damaged = |cause: &dyn std::fmt::Display| {
            DAMAGED_FILE.with(path.display()).with(cause).advise("PURGEUSER removes the record.")
        };
        let stored: Stored<serde_json::Value> =
            serde_json::from_slice(&text).map_err(|cause| damaged(&cause))?;
        if stored.version > VERSION {
            return Err(NEWER_FORMAT.with(path.display()).with(stored.version).with(VERSION));
        }
        let user = Self::deserialize(stored.user).map_err(|cause| damaged(&cause))?;
        if user.home_group.as_ref().is_some_and(|group| as_part(group.as_ref()).is_none()) {
            return Err(damaged(&"its home group is no MPE name"));
        }
        Ok(Some(user))
    }

    fn write(&self, path: &Path) -> io::Result<()> {
        let mut text = serde_json::to_vec(&Stored { version: VERSION, user: self })?;
        text.push(b'\n');
        atomic::replace(path, &text, 0o644)?;
        // Whoever logs on under this name needs the record, whatever its writer's umask.
        fs::set_permissions(path, Permissions::from_mode(0o644))
    }
}

impl Files {
    pub(crate) fn user_record(&self, account: &str, user: &str) -> Result<Option<User>> {
        User::read(&self.users_directory(account).join(user))
    }

    /// The group that a logon without one goes to.
    pub(crate) fn home_group_of(&self, account: &str, user: &str) -> Result<String> {
        Ok(self.user_record(account, user)?.and_then(|user| user.home_group).unwrap_or_else(|| PUB.into()))
    }

    /// The same for this logon. The Unix user's name is looked up only if the account has records.
    pub(super) fn read_home_group(&self) -> Result<String> {
        if self.users_directory(self.account()).exists() {
            self.home_group_of(self.account(), self.user())
        } else {
            Ok(PUB.into())
        }
    }

    /// The users of an account who match, in order. The caller is one, with a record or without.
    pub(crate) fn users_matching(&self, account: &str, wanted: &str) -> Result<Vec<String>> {
        let directory = self.users_directory(account);
        let caller = (account == self.account()).then(|| self.user());
        let mut users = matching(&directory, wanted, caller.as_slice())?;
        users.retain(|user| caller == Some(user) || directory.join(user).exists());
        Ok(users)
    }

    /// Writes the record that `change` makes of the present one, with no other process in between.
    pub(crate) fn change_user(
        &self,
        account: &str,
        user: &str,
        change: impl FnOnce(Option<User>) -> Result<User>,
    ) -> Result<()> {
        let record = self.user_location(account, user)?;
        make_like_parent(record.directory()).map_err(|cause| record.unwritable(cause))?;
        let _name_lock = NameLock::take(&record)?;
        change(User::read(&record.path)?)?.write(&record.path).map_err(|cause| record.unwritable(cause))
    }

    /// Fails unless the user has a record, which may be a damaged one.
    pub(crate) fn check_user_recorded(&self, account: &str, user: &str) -> Result<()> {
        if self.user_location(account, user)?.path.exists() {
            return Ok(());
        }
        Err(NO_SUCH_USER.error().advise(format_args!("NEWUSER has made no record of {user}.{account}.")))
    }

    pub(crate) fn remove_user(&self, account: &str, user: &str) -> Result<()> {
        let record = self.user_location(account, user)?;
        let _name_lock = NameLock::take(&record)?;
        let removed = fs::remove_file(&record.path).and_then(|()| atomic::sync_name(&record.path));
        removed.map_err(|cause| CANNOT_REMOVE.on(&record.name, &cause))
    }

    fn users_directory(&self, account: &str) -> PathBuf {
        self.root.join(account).join(DIRECTORY)
    }

    fn user_location(&self, account: &str, user: &str) -> Result<Location> {
        self.account_directory(account)?;
        let name = format!("the record of {user}.{account}").as_bytes().into();
        Ok(Location { name, ..self.location_at(self.users_directory(account).join(user)) })
    }
}

/// Whoever may make groups in the account may then make users too.
fn make_like_parent(directory: &Path) -> io::Result<()> {
    let account = directory.parent().unwrap_or(directory);
    fs::create_dir_all(account)?;
    match fs::create_dir(directory) {
        Ok(()) => fs::set_permissions(directory, Permissions::from_mode(fs::metadata(account)?.mode()))
            .and_then(|()| atomic::sync_name(directory)),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
        Err(cause) => Err(cause),
    }
}
