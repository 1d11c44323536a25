//! Symbolic links that NEWLINK makes.
//!
//! On MPE, PURGE and RENAME act on what a link leads to. A link that the host made must never be followed so, and
//! therefore NEWLINK notes the target in a label beside its link. A link that has been changed since has no note.

use std::fs;
use std::io::ErrorKind;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::naming::name::{Name, as_part};
use super::naming::{Entry, Files, Found};
use super::storage::{Domain, Label, Location, NameLock, is_hidden};
use crate::error::*;
use crate::host::atomic::sync_name;
use crate::text::{Text, as_path, path_bytes};

/// Linux's own limit on a chain of links.
const LONGEST_CHAIN: usize = 40;

impl Files {
    /// The target need not exist.
    pub(crate) fn make_link(&self, name: &Name, target: &Name) -> Result<()> {
        let link = self.destination(name, Domain::Permanent)?;
        let target = self.link_text(&link, target)?;
        let taken = || DUPLICATE_NAME.error().advise(format_args!("{} already exists.", link.name));
        let _name_lock = NameLock::take(&link)?;
        if link.path.symlink_metadata().is_ok() {
            return Err(taken());
        }
        let label = Label { link_target: Some(target.to_string_lossy().into()), ..Label::NONE };
        label.store(&link, &link.path).map_err(|cause| link.unwritable(cause))?;
        symlink(&target, &link.path).and_then(|()| sync_name(&link.path)).map_err(|cause| {
            let _ = Label::NONE.store(&link, &link.path);
            if cause.kind() == ErrorKind::AlreadyExists { taken() } else { link.unwritable(cause) }
        })
    }

    /// What the host's link holds. From one place in the root to another it is relative, so that the root can move.
    fn link_text(&self, link: &Location, target: &Name) -> Result<PathBuf> {
        match target {
            Name::Mpe(name) if name.group.is_none() => return Ok(name.file.as_str().into()),
            Name::Path(path) if !path.starts_with(b"/") => return Ok(as_path(path).into()),
            _ => {}
        }
        let target = self.permanent(target)?.path;
        let (Ok(to), Some(from)) =
            (target.strip_prefix(self.root()), self.real_place_in_root(link.directory()))
        else {
            return Ok(target);
        };
        let shared = from.iter().zip(to).take_while(|(from, to)| from == to).count();
        let steps = from.iter().skip(shared).map(|_| "..".as_ref()).chain(to.iter().skip(shared));
        Ok(Some(steps.collect::<PathBuf>())
            .filter(|path| path != Path::new(""))
            .unwrap_or_else(|| ".".into()))
    }

    /// Where a directory truly is, from the root. None if that is outside it.
    fn real_place_in_root(&self, directory: &Path) -> Option<PathBuf> {
        Some(directory.canonicalize().ok()?.strip_prefix(self.root().canonicalize().ok()?).ok()?.into())
    }

    /// The name that PURGE and RENAME act on: the last that NEWLINK's links lead to inside an account.
    fn through_own_links(&self, start: &Location) -> Result<Location> {
        let step = |link: &Location| {
            let target = link.directory().join(noted_target(link)?);
            // The target of a dangling link may lack its directory too.
            let existing = target.ancestors().skip(1).find(|directory| directory.exists())?;
            let inside = self.real_place_in_root(existing)?.join(target.strip_prefix(existing).ok()?);
            as_part(inside.iter().next()?)?;
            (!inside.iter().any(is_hidden)).then(|| self.location_at(self.root().join(inside)))
        };
        let mut chain = std::iter::successors(Some(start.clone()), step).enumerate().take(LONGEST_CHAIN + 1);
        match chain.by_ref().last() {
            Some((steps, end)) if steps < LONGEST_CHAIN => Ok(end),
            _ => Err(CANNOT_READ
                .with(&start.name)
                .with("its links go round in a circle")
                .advise("PURGELINK removes one.")),
        }
    }

    /// The same, as a file. None if the last link dangles.
    pub(crate) fn behind_own_links(&self, entry: Entry) -> Result<Option<Entry>> {
        if entry.is_link { Entry::at(self.through_own_links(&entry.location)?) } else { Ok(Some(entry)) }
    }
}

/// What a link holds, if NEWLINK made it so.
fn noted_target(link: &Location) -> Option<PathBuf> {
    let target = fs::read_link(&link.path).ok()?;
    let label = Label::read(&link.path, &fs::symlink_metadata(&link.path).ok()?).ok()?;
    (label.link_target? == target.to_string_lossy()).then_some(target)
}

impl Found {
    /// What it holds, if it is a symbolic link.
    pub(crate) fn link_target(&self) -> Option<Text> {
        if self.is_link { Some(path_bytes(&fs::read_link(&self.location.path).ok()?).into()) } else { None }
    }

    /// Whether it is a link that NEWLINK made, which listings show as itself.
    pub(crate) fn is_own_link(&self) -> bool {
        self.is_link && noted_target(&self.location).is_some()
    }
}
