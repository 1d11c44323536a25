//! Directories, groups and accounts. Removing a tree never follows a symbolic link.

use std::fs;
use std::io;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustix::fs::{Access, Mode, OFlags, access, open};

use super::context::Files;
use super::equation::{Equation, Origin};
use super::found::Entry;
use super::name::{Name, PUB, SYS, as_part};
use crate::error::*;
use crate::files::storage::{Domain, is_absence, is_hidden, names_in};
use crate::host::freshness;
use crate::text::{Text, lossy};

impl Files {
    /// Without a name, goes to the logon group.
    pub(crate) fn change_directory(&mut self, typed: Option<&[u8]>) -> Result<()> {
        let path = match typed {
            Some(typed) => self.directory_named(typed)?,
            None => self.usable_group(self.account(), self.group())?,
        };
        access(&path, Access::EXEC_OK).map_err(|cause| CANNOT_READ.on(self.shown(&path), &cause.into()))?;
        self.set_cwd(path);
        Ok(())
    }

    pub(super) fn set_cwd(&mut self, path: PathBuf) {
        self.cwd_handle = open(&path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty()).ok().map(Rc::new);
        self.cwd = path;
        freshness::expire();
    }

    /// If the working directory has been renamed, takes its new path, as a Unix process's directory would follow.
    pub(crate) fn follow_renamed_cwd(&mut self) {
        let Some(handle) = &self.cwd_handle else { return };
        if self.cwd.exists() {
            return;
        }
        let renamed = fs::read_link(format!("/proc/self/fd/{}", handle.as_raw_fd()));
        let Some(path) = renamed.ok().filter(|path| path.is_dir()) else { return };
        if self.local.as_ref() == Some(&self.cwd) {
            self.local = Some(path.clone());
        }
        self.set_cwd(path);
    }

    fn directory_named(&self, typed: &[u8]) -> Result<PathBuf> {
        let equation = Equation { origin: Some(Origin::Old), ..self.meaning(typed)? };
        let path = self.permanent(&equation.actual)?.path;
        self.provide_system_group(&path)?;
        match self.look_through(&equation)? {
            Some(entry) if entry.metadata.is_dir() => Ok(entry.location.path),
            Some(entry) => Err(NOT_A_DIRECTORY.with(entry.location.name)),
            None => Err(NO_SUCH_DIRECTORY.with(self.shown(&path))),
        }
    }

    /// Without a name, goes to the home group.
    pub(crate) fn change_group(&mut self, group: Option<&str>) -> Result<()> {
        let group = group.unwrap_or(&self.home_group).to_owned();
        self.set_cwd(self.usable_group(self.account(), &group)?);
        self.logon.group = group;
        Ok(())
    }

    /// Gives the new directory's path as the user sees it.
    pub(crate) fn make_directory(&self, typed: &[u8]) -> Result<Text> {
        let name = Name::parse_new(typed)?;
        if name.lockword().is_some() {
            return Err(BAD_CHARACTER.with(lossy(typed)).with('/').advise("A path begins with ./ or /"));
        }
        let path = self.destination(&name, Domain::Permanent)?.path;
        let shown = self.shown(&path);
        freshness::expire();
        match fs::create_dir(&path) {
            Ok(()) => Ok(shown),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Err(ALREADY_THERE.with(shown)),
            Err(cause) if is_absence(&cause) => {
                Err(NO_SUCH_DIRECTORY.with(self.shown(path.parent().unwrap_or(&path))))
            }
            Err(cause) => Err(CANNOT_WRITE.on(shown, &cause)),
        }
    }

    /// Fails unless PURGEDIR may remove this. Without `tree` it must be empty.
    pub(crate) fn check_removable(&self, entry: &Entry, tree: bool) -> Result<()> {
        let (path, shown) = (&entry.location.path, self.shown(&entry.location.path));
        if entry.is_link || !entry.metadata.is_dir() {
            return Err(NOT_A_DIRECTORY.with(shown).advise("PURGE removes files and symbolic links."));
        }
        let (real, root) = (real_path(path), real_path(&self.root));
        let names =
            real.strip_prefix(&root).ok().filter(|inside| inside.iter().all(|name| as_part(name).is_some()));
        let reason = match names.map(|names| names.iter().count()) {
            _ if root.starts_with(&real) => "it holds the accounts",
            Some(1) => "it is an account, which PURGEACCT removes",
            Some(2) => "it is a group, which PURGEGROUP removes",
            _ if self.is_in_use(path) => "it holds the working directory or the logon group",
            _ if !tree && names_in(path).next().is_some() => return Err(NOT_EMPTY.with(shown)),
            _ => return Ok(()),
        };
        Err(CANNOT_REMOVE.with(shown).with(reason))
    }

    pub(crate) fn remove_directory(&self, entry: &Entry, tree: bool) -> Result<()> {
        self.check_removable(entry, tree)?;
        let path = &entry.location.path;
        if tree {
            return self.remove_tree(path);
        }
        // Labels whose files are gone do not make a directory full.
        for entry in fs::read_dir(path).into_iter().flatten().flatten() {
            if is_hidden(&entry.file_name()) {
                let _ = fs::remove_file(entry.path());
            }
        }
        freshness::expire();
        fs::remove_dir(path).map_err(|cause| CANNOT_REMOVE.on(self.shown(path), &cause))
    }

    pub(crate) fn make_account(&self, account: &str) -> Result<()> {
        if self.has_account(account) {
            return Err(ALREADY_THERE.with(format_args!("The account {account}")));
        }
        self.make_group_directory(account, PUB)
    }

    pub(crate) fn make_group(&self, account: &str, group: &str) -> Result<()> {
        match self.existing_group(account, group) {
            Ok(_) => Err(ALREADY_THERE.with(format_args!("The group {group}.{account}"))),
            Err(error) if error.is(NO_SUCH_GROUP) => self.make_group_directory(account, group),
            Err(error) => Err(error),
        }
    }

    fn make_group_directory(&self, account: &str, group: &str) -> Result<()> {
        freshness::expire();
        let path = self.group_path(account, group);
        fs::create_dir_all(&path).map_err(|cause| CANNOT_WRITE.on(path.display(), &cause))
    }

    /// The directory of a group that may be purged.
    pub(crate) fn removable_group(&self, account: &str, group: &str) -> Result<PathBuf> {
        let path = self.existing_group(account, group)?;
        let reason = match group {
            PUB => "every account has a group PUB",
            _ if self.is_in_use(&path) => "it is the logon group, or holds the working directory",
            _ if path != self.root.join(account).join(group) => "the system needs it",
            _ => return Ok(path),
        };
        Err(CANNOT_REMOVE.with(format_args!("{group}.{account}")).with(reason))
    }

    /// The directory of an account that may be purged.
    pub(crate) fn removable_account(&self, account: &str) -> Result<PathBuf> {
        let path = self.root.join(account);
        let reason = match account {
            _ if !self.has_account(account) => return Err(NO_SUCH_ACCOUNT.with(account)),
            _ if account == self.account() || self.is_in_use(&path) => {
                "it is the logon account, or holds the working directory"
            }
            _ if account == SYS || !path.exists() => "the system needs it",
            _ => return Ok(path),
        };
        Err(CANNOT_REMOVE.with(account).with(reason))
    }

    pub(crate) fn remove_tree(&self, path: &Path) -> Result<()> {
        freshness::expire();
        fs::remove_dir_all(path).map_err(|cause| CANNOT_REMOVE.on(self.shown(path), &cause))
    }

    fn is_in_use(&self, directory: &Path) -> bool {
        let (logon_group, directory) = (self.group_path(self.account(), self.group()), real_path(directory));
        [&self.cwd, &logon_group]
            .into_iter()
            .chain(&self.local)
            .any(|used| real_path(used).starts_with(&directory))
    }
}

fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
