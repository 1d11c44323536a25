//! Where names lead on the host, and what host paths are called.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::context::Files;
use super::name::{HPSPOOL, LOCAL, MpeName, Name, OUT, PUB, SYS, SystemFile, as_part};
use crate::error::*;
use crate::files::storage::{Domain, Location, is_hidden};
use crate::text::{Text, as_path, path_bytes};

/// Where this Unix user's job queue and spool files are kept.
pub(crate) fn batch_directory(root: &Path) -> PathBuf {
    root.join(format!(".mpeci/jobs-{}", crate::host::user::id()))
}

impl Files {
    pub(crate) fn group_path(&self, account: &str, group: &str) -> PathBuf {
        match &self.local {
            Some(local) if (account, group) == (LOCAL, PUB) => local.clone(),
            _ if (account, group) == (HPSPOOL, OUT) => batch_directory(&self.root).join("spool"),
            _ => self.root.join(account).join(group),
        }
    }

    pub(crate) fn has_account(&self, account: &str) -> bool {
        [SYS, HPSPOOL].contains(&account)
            || (account == LOCAL && self.local.is_some())
            || self.root.join(account).is_dir()
    }

    pub(crate) fn account_directory(&self, account: &str) -> Result<PathBuf> {
        if self.has_account(account) {
            Ok(self.root.join(account))
        } else {
            Err(NO_SUCH_ACCOUNT.with(account).caused_by(NONEXISTENT_ACCOUNT))
        }
    }

    /// The directory of a group, or an error that says whether it or its account is missing.
    pub(crate) fn existing_group(&self, account: &str, group: &str) -> Result<PathBuf> {
        let path = self.group_path(account, group);
        if [(SYS, PUB), (HPSPOOL, OUT)].contains(&(account, group))
            || self.local.as_ref() == Some(&path)
            || path.is_dir()
        {
            Ok(path)
        } else {
            self.account_directory(account)?;
            Err(NO_SUCH_GROUP.with(format_args!("{group}.{account}")).caused_by(NONEXISTENT_GROUP))
        }
    }

    /// The same, for a group that is about to be entered or written in.
    pub(crate) fn usable_group(&self, account: &str, group: &str) -> Result<PathBuf> {
        let path = self.existing_group(account, group)?;
        self.provide_system_group(&path)?;
        Ok(path)
    }

    /// PUB.SYS always exists, but its directory is made only when it is needed.
    pub(super) fn provide_system_group(&self, needed: &Path) -> Result<()> {
        if !needed.strip_prefix(&self.root).is_ok_and(|inside| inside.starts_with(SYS)) {
            return Ok(());
        }
        fs::create_dir_all(self.group_path(SYS, PUB)).map_err(|cause| CANNOT_WRITE.on("PUB.SYS", &cause))
    }

    /// The account and group that a host directory is.
    pub(crate) fn group_at<'a>(&self, directory: &'a Path) -> Option<(&'a str, &'a str)> {
        if self.local.as_deref() == Some(directory) {
            return Some((LOCAL, PUB));
        }
        if directory.ends_with("spool") && directory == self.group_path(HPSPOOL, OUT) {
            return Some((HPSPOOL, OUT));
        }
        let mut parts = directory.strip_prefix(&self.root).ok()?.iter().map(as_part);
        let names = (parts.next()??, parts.next()??);
        parts.next().is_none().then_some(names)
    }

    /// The host path for a path as the user writes it: absolute, and free of `.` and `..`.
    pub(crate) fn host_path(&self, typed: &[u8]) -> PathBuf {
        let typed = as_path(typed);
        let first = if typed.is_absolute() { typed.iter().nth(1).and_then(as_part) } else { None };
        let (mut path, rest) = match (&self.local, typed.strip_prefix("/LOCAL/PUB")) {
            (Some(local), Ok(rest)) => (local.clone(), rest),
            _ if let Ok(rest) = typed.strip_prefix("/HPSPOOL/OUT") => (self.group_path(HPSPOOL, OUT), rest),
            _ if first.is_some_and(|account| self.has_account(account)) => (self.root.clone(), typed),
            _ if typed.is_absolute() => ("/".into(), typed),
            _ => (self.cwd.clone(), typed),
        };
        for component in rest.components() {
            match component {
                Component::Normal(name) => path.push(name),
                Component::ParentDir => _ = path.pop(),
                _ => {}
            }
        }
        path
    }

    /// A host path as the user sees it: from the root, if it is inside an account.
    pub(crate) fn shown(&self, path: &Path) -> Text {
        match path.strip_prefix(&self.root) {
            Ok(inside) if inside.iter().next().and_then(as_part).is_some() => {
                [b"/", path_bytes(inside)].concat().into()
            }
            _ => path_bytes(path).into(),
        }
    }

    /// The permanent file at a host path.
    pub(crate) fn location_at(&self, path: PathBuf) -> Location {
        let mpe_name = || {
            let (account, group) = self.group_at(path.parent()?)?;
            Some([as_part(path.file_name()?)?, group, account].join(".").into_bytes().into())
        };
        Location { name: mpe_name().unwrap_or_else(|| self.shown(&path)), path, domain: Domain::Permanent }
    }

    /// The account and group of an MPE name. A bare one is in the working directory, if that is a group.
    pub(super) fn group_of<'a>(&'a self, name: &'a MpeName) -> (&'a str, &'a str) {
        match &name.group {
            Some(group) => (name.account.as_deref().unwrap_or(self.account()), group),
            None => self.group_at(&self.cwd).unwrap_or((self.account(), self.group())),
        }
    }

    pub(crate) fn permanent(&self, name: &Name) -> Result<Location> {
        Ok(self.location_at(match name {
            Name::Mpe(name) if name.group.is_none() => self.cwd.join(&name.file),
            Name::Mpe(name) => {
                let (account, group) = self.group_of(name);
                self.group_path(account, group).join(&name.file)
            }
            Name::Path(path) => self.host_path(path),
            _ => return Err(NAME_NOT_ALLOWED.with(name)),
        }))
    }

    /// The full name that a temporary file has, which is also its host name.
    pub(super) fn temporary_name(&self, name: &Name) -> Option<Text> {
        match name {
            Name::Mpe(name) => {
                let (account, group) = self.group_of(name);
                Some([&name.file, group, account].join(".").into_bytes().into())
            }
            Name::System(SystemFile::NewPass | SystemFile::OldPass) => {
                Some(SystemFile::OldPass.name().into())
            }
            Name::Path(_) => self.permanent(name).ok().map(|file| file.name).filter(|name| name[0] != b'/'),
            _ => None,
        }
    }

    /// Where a file is to be made. Its group must exist, in either domain.
    pub(crate) fn destination(&self, name: &Name, domain: Domain) -> Result<Location> {
        if let Name::Mpe(mpe) = name
            && mpe.group.is_some()
        {
            let (account, group) = self.group_of(mpe);
            self.existing_group(account, group)?;
        }
        if domain == Domain::Temporary {
            let name = self.temporary_name(name).ok_or_else(|| TEMPORARY_PATH.with(name))?;
            return self.temporary.location(&name);
        }
        let location = self.permanent(name)?;
        if location.path.file_name().is_some_and(is_hidden) {
            return Err(RESERVED_NAME.with(&location.name));
        }
        self.provide_system_group(&location.path)?;
        Ok(location)
    }
}
