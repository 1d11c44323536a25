//! Where a restored file goes.
//!
//! A stored name has no `..`, so only a symbolic link could lead it astray, whether the backup has just made the link
//! or it was there before. Links are therefore resolved first, and the result must lie in the file's own place: its
//! group, or a directory that the user named. Those two may be links, since the backup cannot have made them so.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::archive::{Kind, Member};
use super::name::StoredName;
use super::observer::Miss;
use super::options::Options;
use super::selection::Selection;
use crate::error::*;
use crate::files::name::HPSPOOL;
use crate::files::{Files, Location};

pub(super) struct Destinations<'a> {
    files: &'a Files,
    options: &'a Options,
    selection: &'a Selection,
    /// The directories that the user named, each with where it led before anything was restored.
    named: HashMap<&'a Path, PathBuf>,
    /// The directory of the last file, and its real path.
    last: Option<(PathBuf, PathBuf)>,
}

impl<'a> Destinations<'a> {
    pub(super) fn new(files: &'a Files, selection: &'a Selection, options: &'a Options) -> Self {
        let mut named = HashMap::from([(files.cwd(), real_path(files.cwd()))]);
        for directory in selection.scopes().map(|scope| scope.directory()) {
            named.entry(directory).or_insert_with(|| real_path(directory));
        }
        Self { files, options, selection, named, last: None }
    }

    /// The name that a member is to have, and its place, whose directory exists and has no links in its path.
    pub(super) fn prepare(&mut self, member: &Member) -> Result<(StoredName, Location), Miss> {
        let name = self.new_name(member)?;
        let path = name.host_path(self.files);
        if matches!(member.kind, Kind::Link(_)) && name.is_account_or_group() {
            return Err(LINK_AS_GROUP.error().into());
        }
        if name.account() == Some(HPSPOOL) {
            return Err(Miss::Hindered("a spool file comes back only with LOCAL or ACCOUNT="));
        }
        let (Some(directory), Some(file)) = (path.parent(), path.file_name()) else {
            return Err(Miss::Hindered("it has no name"));
        };
        let real = match self.last.take() {
            Some((last, real)) if last == directory => real,
            _ => self.provide_directory(&name, &path, directory)?,
        };
        let location = Location { path: real.join(file), ..self.files.location_at(path.clone()) };
        self.last = Some((directory.into(), real));
        Ok((name, location))
    }

    fn new_name(&self, member: &Member) -> Result<StoredName, Miss> {
        let (name, options) = (&member.name, self.options);
        let path = name.host_path(self.files);
        let scope = || self.selection.scope_of(&path, member.kind == Kind::Directory);
        if options.local && !member.is_account_or_group() && !name.is_record() {
            let below_set = || path.strip_prefix(scope()?.directory()).ok();
            let rest = name.in_group().map(|(_, rest)| rest).or_else(below_set).filter(|rest| *rest != "");
            let rest = rest.or(path.file_name().map(Path::new)).unwrap_or(Path::new(""));
            return Ok(StoredName::of(self.files, &self.files.cwd().join(rest), false));
        }
        if name.is_host() && (options.account.is_some() || options.group.is_some()) {
            return Err(Miss::Hindered("it is in no account or group"));
        }
        if name.is_host() && scope().is_none() {
            return Err(Miss::Hindered("it is outside the accounts, and no file set names it"));
        }
        Ok(name.moved(options.account.as_deref(), options.group.as_deref()))
    }

    /// Makes what CREATE allows, and gives the directory's real path.
    fn provide_directory(&self, name: &StoredName, path: &Path, directory: &Path) -> Result<PathBuf, Miss> {
        let place = self.provide_group(name)?;
        let real = real_path(directory);
        let mut allowed = path.ancestors().filter_map(|ancestor| match self.named.get(ancestor) {
            _ if place.as_deref() == Some(ancestor) => Some(real_path(ancestor)),
            Some(_) if ancestor == path => Some(real.clone()),
            named => named.cloned(),
        });
        if !allowed.next().is_none_or(|nearest| real.starts_with(nearest)) {
            return Err(LEADS_OUTSIDE.with(real.display()).into());
        }
        if !real.is_dir() {
            if !self.options.create.directories && !name.is_account_or_group() && !name.is_record() {
                return Err(Miss::Hindered("its directory does not exist, and CREATE=PATH was not given"));
            }
            fs::create_dir_all(&real)
                .map_err(|cause| CANNOT_WRITE.on(self.files.shown(directory), &cause))?;
        }
        Ok(real)
    }

    /// The directory of the group that a name is in, or else of its account.
    fn provide_group(&self, name: &StoredName) -> Result<Option<PathBuf>, Miss> {
        let (files, create) = (self.files, self.options.create);
        let Some(account) = name.account().filter(|&account| name.as_path() != account) else {
            return Ok(None);
        };
        if !files.has_account(account) {
            if !create.accounts {
                return Err(Miss::Hindered("its account does not exist, and CREATE=ACCT was not given"));
            }
            files.make_account(account)?;
        }
        let Some(([_, group], _)) = name.in_group() else { return Ok(Some(files.root().join(account))) };
        if files.existing_group(account, group).is_err() {
            if !create.groups {
                return Err(Miss::Hindered("its group does not exist, and CREATE=GROUP was not given"));
            }
            files.make_group(account, group)?;
        }
        Ok(Some(files.usable_group(account, group)?))
    }
}

/// A path with the links resolved in as much of it as exists.
fn real_path(path: &Path) -> PathBuf {
    let resolved = |ancestor: &Path| {
        let mut real = ancestor.canonicalize().ok()?;
        real.extend(path.strip_prefix(ancestor).ok()?);
        Some(real)
    };
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.into())
}
