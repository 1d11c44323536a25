//! Renaming and removing whole files. Each counts as an open for writing, so EXC and SEMI keep it out.

use std::os::unix::fs::MetadataExt;

use super::naming::name::Name;
use super::naming::{Disposition, Entry, Equation, Files, Found};
use super::storage::{
    self, DataFile, Domain, Existing, Label, Location, NameLock, Patience, Purpose, Replacement, ShareLock,
    Sharing,
};
use crate::error::*;
use crate::host::atomic::sync_name;

/// How PURGE deals with a lockword.
#[derive(Clone, Copy)]
pub(crate) enum Lockword<'a> {
    Given(Option<&'a str>),
    Waived,
}

/// What an equation's disposition does to an existing file when it is closed.
#[derive(Clone, Debug)]
pub(super) enum OnClose {
    Purge(Location),
    Save { temporary: Location, permanent: Location },
}

impl OnClose {
    pub(super) fn carry_out(self) -> Result<()> {
        let (Self::Purge(file) | Self::Save { temporary: file, .. }) = &self;
        // The command may have purged the file itself.
        let Some(entry) = Entry::at(file.clone())? else { return Ok(()) };
        match &self {
            Self::Purge(_) => purge(file, Sharing::SameCommand),
            Self::Save { permanent, .. } => {
                let found = entry.labelled()?;
                found.move_to(permanent, found.label.lockword.clone(), Sharing::SameCommand)
            }
        }
    }
}

impl Files {
    pub(crate) fn purge(&self, entry: Entry, lockword: Lockword) -> Result<()> {
        if entry.metadata.is_dir() && !entry.is_link {
            return Err(IS_A_DIRECTORY
                .with(self.shown(&entry.location.path))
                .advise("PURGEDIR removes one."));
        }
        let location = entry.location.clone();
        if !entry.is_link
            && let Lockword::Given(word) = lockword
        {
            self.unlock(entry, word)?;
        }
        purge(&location, Sharing::Shared)
    }

    /// The new name's lockword, or the lack of one, replaces the old.
    pub(crate) fn rename(&self, old: &[u8], new: &[u8], domain: Domain) -> Result<()> {
        let hint = |typed| move |error| self.hint_at_host_file(error, typed);
        let equation = self.follow(old).map_err(hint(old))?;
        let domain = if equation.is_temporary() { Domain::Temporary } else { domain };
        let mut source = self.find_exactly(&equation.actual, domain).map_err(hint(old))?;
        if source.is_own_link() {
            let link = Entry::at(source.location)?;
            let target = link.map(|link| self.behind_own_links(link)).transpose()?.flatten();
            source = self.unlock(
                target.ok_or_else(|| self.missing(&equation.actual, domain))?,
                equation.actual.lockword(),
            )?;
            if source.metadata.is_dir() && !source.is_link {
                return Err(IS_A_DIRECTORY.with(self.shown(&source.location.path)));
            }
        }
        let name = self.follow_new(new)?.actual;
        let target = self.destination(&name, domain).map_err(hint(new))?;
        let lockword = name.lockword().map(str::to_owned);
        if source.location == target {
            let _share = ShareLock::take(&source.data_location(), Purpose::Write, Sharing::Shared, None)?;
            return source.change_label(|label| label.lockword = lockword);
        }
        source.move_to(&target, lockword, Sharing::Shared)
    }

    /// Makes a temporary file permanent, under its own name unless it is given another.
    pub(crate) fn save(&self, typed: &[u8], new: Option<&[u8]>) -> Result<()> {
        let old = self.follow(typed)?.actual;
        let source = self.find_exactly(&old, Domain::Temporary)?;
        let new = match (new, &old) {
            (Some(new), _) => self.follow_new(new)?.actual,
            (None, Name::System(_)) => return Err(NAME_MISSING.error().advise("Write SAVE $OLDPASS,name")),
            (None, _) => old,
        };
        let lockword = new.lockword().map(str::to_owned).or_else(|| source.label.lockword.clone());
        source.move_to(&self.destination(&new, Domain::Permanent)?, lockword, Sharing::Shared)
    }

    /// TEMP cannot make a permanent file temporary.
    pub(super) fn on_close(&self, found: &Found, equation: &Equation) -> Result<Option<OnClose>> {
        let file = || found.location.clone();
        Ok(match (equation.disposition, &equation.actual) {
            // A host file that only a reader's loose spelling found is never removed.
            (Some(Disposition::Delete), name) => {
                self.entry_in(name, found.location.domain)?.map(|_| OnClose::Purge(file()))
            }
            (Some(Disposition::Save), name @ Name::Mpe(_)) if !found.location.is_permanent() => {
                Some(OnClose::Save {
                    temporary: file(),
                    permanent: self.destination(name, Domain::Permanent)?,
                })
            }
            _ => None,
        })
    }
}

fn purge(file: &Location, sharing: Sharing) -> Result<()> {
    let _share = ShareLock::take(file, Purpose::Write, sharing, None)?;
    let _name_lock = NameLock::take(file)?;
    storage::remove(file)
}

impl Found {
    /// Changes the label of whatever file has the name now.
    pub(super) fn change_label(&self, change: impl FnOnce(&mut Label)) -> Result<()> {
        let file = self.data_location();
        let name_lock = NameLock::take(&file)?;
        let mut label = self.reloaded()?.label;
        change(&mut label);
        label.store(&file, &file.path).map_err(|cause| file.unwritable(cause))?;
        drop(name_lock);
        if file.is_permanent() {
            sync_name(&file.path).map_err(|cause| file.unwritable(cause))
        } else {
            Ok(())
        }
    }

    /// Gives the file a name that is not taken, on any file system.
    fn move_to(&self, target: &Location, lockword: Option<String>, sharing: Sharing) -> Result<()> {
        let source = &self.location;
        if target.path.symlink_metadata().is_ok() || target.path == source.path {
            return Err(target.duplicate());
        }
        let _share = ShareLock::take(source, Purpose::Write, sharing, None)?;
        let _name_locks = NameLock::take_both(source, target)?;
        let current = self.reloaded()?;
        if let Some(damage) = &current.label_damage {
            return Err(damage.clone());
        }
        let label = Label { lockword, ..current.label.clone() };
        if storage::move_file(source, target, if current.is_link { &Label::NONE } else { &label })? {
            return Ok(());
        }
        current.move_by_copy(target, label)
    }

    /// The caller holds the locks of both names.
    fn move_by_copy(&self, target: &Location, label: Label) -> Result<()> {
        if !self.metadata.is_file() {
            return Err(CANNOT_WRITE.with(&target.name).with("it is on another file system"));
        }
        let (source, lock_kind) = (&self.location, self.organisation.lock_kind());
        // Whoever appends during the copy would append to a file that is about to go.
        let data = match DataFile::update(source) {
            Ok(data) if data.lock(lock_kind, Patience::Usual)? => data,
            _ => DataFile::read(source)?,
        };
        let mut copy = Replacement::begin(
            target.clone(),
            label,
            Existing::Refuse,
            lock_kind,
            self.metadata.mode() & 0o777,
        )?;
        data.copy_rest(&mut copy.file(), target, &mut |_| {})?;
        copy.modified = data.metadata.modified().ok();
        copy.commit_locked()?;
        sync_name(&target.path).map_err(|cause| target.unwritable(cause))?;
        storage::remove(source)
    }
}
