//! RELEASE, SECURE, ALTSEC and ALTFILE: MPE's security, as Unix permissions and notes in the label.
//!
//! On MPE a user must pass the account's and the group's rules as well as the file's, so ANY is rarely everyone.
//! Therefore only RELEASE adds a permission that the umask withholds.

mod rules;

use std::fs::{self, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use self::rules::mode_of_pairs;
pub(crate) use self::rules::{Level, Pair, PairEdit, mode_of_rules, who_has};
use super::naming::{Files, Found};
use super::storage::{NameLock, Overrides};
use crate::error::*;
use crate::host::atomic::sync_name;
use crate::host::process::Process;

const PERMISSIONS: u32 = 0o777;
const RELEASED: u32 = 0o666;

/// A change to who may use a file.
#[derive(Clone, Debug)]
pub(crate) enum SecurityChange {
    Release,
    Secure,
    /// The file's own rules, as the mode that they ask for.
    Rules(u32),
    Pairs(PairEdit, Vec<Pair>),
    /// Another file's mode, as this one's access list.
    CopyAcd(u32),
    DeleteAcd,
}

/// A file's security while it is being changed.
struct Security<'a> {
    name: &'a str,
    account: &'a str,
    mode: u32,
    overrides: Overrides,
    warnings: Vec<Error>,
}

impl Security<'_> {
    fn apply(&mut self, change: &SecurityChange) -> Result<()> {
        match change {
            SecurityChange::Release => self.overrides.is_released = true,
            SecurityChange::Secure if self.overrides.is_released => self.overrides.is_released = false,
            SecurityChange::Secure => self.overrides.own_mode &= !0o002,
            SecurityChange::Rules(wanted) => {
                self.overrides.own_mode = allowed(*wanted, self.overrides.own_mode)
            }
            SecurityChange::Pairs(edit, pairs) => {
                let (wanted, dropped) = mode_of_pairs(pairs, *edit, self.mode, (self.name, self.account))?;
                self.warnings.extend(dropped.into_iter().map(|who| GRANT_DROPPED.with(who)));
                self.set_acd(wanted);
                return Ok(());
            }
            SecurityChange::CopyAcd(wanted) => {
                self.set_acd(*wanted);
                return Ok(());
            }
            SecurityChange::DeleteAcd if self.overrides.has_acd => self.overrides.has_acd = false,
            SecurityChange::DeleteAcd => self.warnings.push(NO_ACD.with(self.name)),
        }
        if self.overrides.has_acd {
            self.warnings.push(ACD_OVERRIDES.with(self.name));
        } else {
            self.mode = self.overrides.own_mode | if self.overrides.is_released { RELEASED } else { 0 };
        }
        Ok(())
    }

    fn set_acd(&mut self, wanted: u32) {
        // What RELEASE has added does not count as the file's own.
        let present = if self.overrides.has_acd { self.mode } else { self.overrides.own_mode };
        self.mode = allowed(wanted, present | self.overrides.own_mode & 0o100);
        self.overrides.has_acd = true;
    }
}

/// The wanted permissions, less new ones that the umask withholds. Only what its owner could run is a program.
fn allowed(wanted: u32, present: u32) -> u32 {
    let umask = Process::find(std::process::id().cast_signed()).and_then(|own| own.umask()).unwrap_or(0o077);
    let runnable = if present & 0o100 == 0 { !0o111 } else { !0 };
    wanted & (present | !umask) & runnable & PERMISSIONS
}

impl Files {
    /// Makes all of the changes or none. Gives the warnings.
    pub(crate) fn change_security(&self, file: &Found, changes: &[SecurityChange]) -> Result<Vec<Error>> {
        let data = file.data_location();
        let failed = |cause| CANNOT_CHANGE_ACCESS.on(&data.name, &cause);
        let _name_lock = NameLock::take(&data)?;
        let Found { metadata, mut label, label_damage, .. } = file.reloaded()?;
        if let Some(damage) = label_damage {
            return Err(damage);
        }
        let (name, [_, _, account]) =
            (data.name.to_string(), self.parts_of(file).map(|part| part.to_string()));
        let mode = metadata.mode() & PERMISSIONS;
        let overrides =
            label.overrides.unwrap_or(Overrides { own_mode: mode, is_released: false, has_acd: false });
        let mut security = Security { name: &name, account: &account, mode, overrides, warnings: Vec::new() };
        changes.iter().try_for_each(|change| security.apply(change))?;
        let Security { mode, overrides, warnings, .. } = security;
        if !metadata.is_file() {
            return set_mode(&data.path, &metadata, mode).map_err(failed).map(|()| warnings);
        }
        // Only the owner may change the mode. Anyone else must fail before the label is touched.
        fs::set_permissions(&data.path, metadata.permissions()).map_err(failed)?;
        let overrides = (overrides.is_released || overrides.has_acd).then_some(overrides);
        // The note is there for as long as the mode needs it, so that SECURE works after a kill at any point.
        if overrides.is_some() {
            label.overrides = overrides;
            label.store(&data, &data.path).and_then(|()| sync_name(&data.path)).map_err(failed)?;
        }
        set_mode(&data.path, &metadata, mode).map_err(failed)?;
        // A label with a lockword has the permissions of its file.
        if label.overrides != overrides || label.lockword.is_some() {
            label.overrides = overrides;
            label.store(&data, &data.path).map_err(failed)?;
        }
        Ok(warnings)
    }

    /// Gives a group's or an account's directory the mode that its rules ask for.
    pub(crate) fn set_directory_rules(&self, directory: &Path, wanted: u32) -> Result<()> {
        let set = || {
            fs::create_dir_all(directory)?;
            let metadata = fs::metadata(directory)?;
            set_mode(directory, &metadata, allowed(wanted, metadata.mode() | 0o700))
        };
        set().map_err(|cause| CANNOT_CHANGE_ACCESS.on(self.shown(directory), &cause))
    }
}

/// A directory keeps its set-group-id and sticky bits. A file that others can now write must not run as its owner.
fn set_mode(path: &Path, old: &Metadata, mode: u32) -> std::io::Result<()> {
    let keeps_special = old.is_dir() || mode & !old.mode() & 0o022 == 0;
    let special = if keeps_special { old.mode() & 0o7000 } else { 0 };
    fs::set_permissions(path, Permissions::from_mode(special | mode & PERMISSIONS))
}

impl Found {
    /// Sets the creator and the owner that FINFO gives. The Unix owner stays.
    pub(crate) fn set_owner(&self, user: &str, account: &str) -> Result<()> {
        if let Some(damage) = &self.label_damage {
            return Err(damage.clone());
        }
        self.change_label(|label| {
            (label.creator, label.owner_account) = (Some(user.into()), Some(account.into()))
        })
    }

    pub(crate) fn has_acd(&self) -> bool {
        self.label.overrides.is_some_and(|overrides| overrides.has_acd)
    }
}
