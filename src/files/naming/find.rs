//! From a name to the file that it means.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::context::Files;
use super::equation::{Equation, Origin};
use super::found::{Entry, Found};
use super::name::{MpeName, Name, SystemFile, ends_name, is_part, is_path};
use crate::error::*;
use crate::files::storage::{Domain, Location, names_in, only_other_case};
use crate::host::executable;
use crate::syntax::pattern::has_wildcards;
use crate::text::{as_path, lossy, nearest, upper};

/// A blind PURGE misses often, so the look for a near name is kept short.
const MOST_NEIGHBOURS: usize = 300;

impl Files {
    /// The file to read or run: temporary before permanent, then a host file that is spelt nearly so.
    pub(crate) fn find(&self, typed: &[u8]) -> Result<Found> {
        self.find_through(&self.meaning(typed)?)
    }

    /// The same, but a missing file is no error, and the lockword is not asked for.
    pub(crate) fn look_up(&self, typed: &[u8]) -> Result<Option<Entry>> {
        self.look_through(&self.meaning(typed)?)
    }

    /// As `find`, but None for a name that leads to no ordinary file, for whatever reason.
    pub(crate) fn find_if_file(&self, typed: &[u8]) -> Result<Option<Found>> {
        let Ok(equation) = self.meaning(typed) else { return Ok(None) };
        let entry = self.look_through(&equation).ok().flatten().filter(|entry| entry.metadata.is_file());
        entry.map(|entry| self.unlock(entry, equation.actual.lockword())).transpose()
    }

    /// The file that one element of HPPATH gives for an unqualified command name.
    pub(crate) fn search(&self, element: &[u8], name: &[u8]) -> Result<Option<Found>> {
        let directory = match MpeName::parse(element, super::name::part) {
            _ if is_path(element) => self.host_path(element),
            // An element is `group[.account]`, which parses as a file and its group.
            Ok(parts) => self.group_path(parts.group.as_deref().unwrap_or(self.account()), &parts.file),
            Err(_) => return Ok(None),
        };
        let upshifted = is_part(name).then(|| directory.join(upper(name)));
        let mut entry = None;
        if let Some(location) = upshifted.map(|path| self.location_at(path)) {
            entry = self.temporary_entry(&location.name)?;
            entry = entry.or_else(|| Entry::at(location).ok().flatten());
        }
        let is_file = |entry: &Entry| entry.metadata.is_file();
        let host_entry =
            || self.host_entry(directory.join(as_path(name)), || only_other_case(&directory, name));
        let entry = entry.filter(is_file).or_else(|| host_entry().filter(is_file));
        let entry = entry.filter(|entry| !executable::may_be_planted(&entry.location.path));
        entry.map(|entry| self.unlock(entry, None)).transpose()
    }

    /// The length of the file name that follows a redirection sign, if one does. A host file's name counts,
    /// so that `<` reads it and `>` can say how to write it.
    pub(crate) fn name_length(&self, text: &[u8]) -> Option<usize> {
        let length = text.iter().position(ends_name).unwrap_or(text.len());
        let name = &text[..length];
        (is_part(name) || is_path(name) || Name::parse(name).is_ok() || self.is_host_name(name))
            .then_some(length)
    }

    /// The equation in force for what a reader typed, which may be a host name that is no MPE name.
    pub(in crate::files) fn meaning(&self, typed: &[u8]) -> Result<Equation> {
        match Name::parse(typed) {
            Err(_)
                if let [b'#', id @ ..] = typed
                    && let [b'O' | b'o', b'0'..=b'9', ..] = id =>
            {
                self.follow(&[id, b".OUT.HPSPOOL"].concat())
            }
            Err(_) if self.is_host_name(typed) => self.follow(&[b"./", typed].concat()),
            _ => self.follow(typed),
        }
    }

    pub(super) fn is_host_name(&self, typed: &[u8]) -> bool {
        !typed.is_empty() && !is_path(typed) && self.cwd.join(as_path(typed)).exists()
    }

    pub(in crate::files) fn find_through(&self, equation: &Equation) -> Result<Found> {
        let domain = equation.domain_for_old();
        let entry = self.look_through(equation)?.ok_or_else(|| self.missing(&equation.actual, domain))?;
        if entry.metadata.is_dir() {
            return Err(IS_A_DIRECTORY.with(self.shown(&entry.location.path)));
        }
        self.unlock(entry, equation.actual.lockword())
    }

    pub(in crate::files) fn look_through(&self, equation: &Equation) -> Result<Option<Entry>> {
        let name = &equation.actual;
        if *name == Name::System(SystemFile::Null) {
            return Entry::at(Location::null());
        }
        if let Some(entry) = self.strictly(name, equation.origin)? {
            return Ok(Some(entry));
        }
        let Name::Mpe(mpe) = name else { return Ok(None) };
        if equation.origin == Some(Origin::OldTemp) {
            return Ok(None);
        }
        let path = self.permanent(name)?.path;
        let other_case = || only_other_case(path.parent()?, mpe.file.as_bytes());
        Ok(self.host_entry(self.cwd.join(as_path(&equation.spelling)), other_case))
    }

    /// The file of exactly this name in the domains that an equation's origin allows.
    pub(in crate::files) fn strictly(&self, name: &Name, origin: Option<Origin>) -> Result<Option<Entry>> {
        let is_passed = matches!(name, Name::System(SystemFile::OldPass | SystemFile::NewPass));
        // A path names a temporary file only when the temporary domain is asked for.
        let may_be_temporary = match origin {
            Some(Origin::Old) => is_passed,
            Some(Origin::OldTemp) => true,
            _ => !matches!(name, Name::Path(_)),
        };
        if may_be_temporary && let Some(entry) = self.entry_in(name, Domain::Temporary)? {
            return Ok(Some(entry));
        }
        if is_passed || origin == Some(Origin::OldTemp) {
            Ok(None)
        } else {
            self.entry_in(name, Domain::Permanent)
        }
    }

    pub(crate) fn entry_in(&self, name: &Name, domain: Domain) -> Result<Option<Entry>> {
        match domain {
            Domain::Permanent => Entry::at(self.permanent(name)?),
            Domain::Temporary if self.temporary.existing().is_none() => Ok(None),
            Domain::Temporary => {
                self.temporary_name(name).map_or(Ok(None), |name| self.temporary_entry(&name))
            }
        }
    }

    fn temporary_entry(&self, name: &[u8]) -> Result<Option<Entry>> {
        match self.temporary.existing() {
            Some(directory) if !is_path(name) => {
                Entry::at(Location::temporary(directory.join(as_path(name)), name))
            }
            _ => Ok(None),
        }
    }

    fn host_entry(&self, as_typed: PathBuf, other_case: impl FnOnce() -> Option<PathBuf>) -> Option<Entry> {
        let at = |path| Entry::at(self.location_at(path)).ok().flatten();
        at(as_typed).or_else(|| at(other_case()?))
    }

    /// Reads a file's label and checks its lockword. A terminal user is asked for one that was left out.
    pub(crate) fn unlock(&self, entry: Entry, given: Option<&str>) -> Result<Found> {
        let found = entry.labelled()?;
        let Some(lockword) = &found.label.lockword else { return Ok(found) };
        let ask = || self.asks_lockwords?(&lossy(&found.location.name));
        match given.map(str::to_owned).or_else(ask) {
            Some(word) if word.trim().eq_ignore_ascii_case(lockword) => Ok(found),
            _ => Err(WRONG_LOCKWORD.with(&found.location.name).caused_by(LOCKWORD_VIOLATION)),
        }
    }

    /// Says why there is no such file, and what may have been meant.
    pub(crate) fn missing(&self, name: &Name, domain: Domain) -> Error {
        if let Name::Mpe(mpe) = name
            && mpe.group.is_some()
            && let (account, group) = self.group_of(mpe)
            && let Err(error) = self.existing_group(account, group)
        {
            return error.advise(format_args!("So there is no file {name}."));
        }
        let Ok(location) = self.permanent(name) else {
            return NO_SUCH_FILE.with(name).caused_by(NO_PASSED_FILE);
        };
        if domain == Domain::Temporary {
            let error = NO_SUCH_FILE.with(self.temporary_name(name).unwrap_or(location.name));
            let error = error.caused_by(NONEXISTENT_TEMPORARY);
            return if location.path.exists() {
                error.advise("There is a permanent file of that name.")
            } else {
                error
            };
        }
        let error = NO_SUCH_FILE.with(&location.name).caused_by(NONEXISTENT_PERMANENT);
        if matches!(self.entry_in(name, Domain::Temporary), Ok(Some(_))) {
            return error.advise("There is a temporary file of that name.");
        }
        if matches!(name, Name::Mpe(mpe) if has_wildcards(mpe.file.as_bytes())) {
            return error;
        }
        let neighbours = names_in(location.path.parent().unwrap_or(&self.cwd))
            .take(MOST_NEIGHBOURS)
            .filter_map(|name| name.into_string().ok());
        error.suggest(nearest(location.path.file_name().unwrap_or_default().as_bytes(), neighbours))
    }

    /// The file of exactly this name, for a command that changes or removes it.
    pub(crate) fn find_exactly(&self, name: &Name, domain: Domain) -> Result<Found> {
        let entry = self.entry_in(name, domain)?.ok_or_else(|| self.missing(name, domain))?;
        if entry.metadata.is_dir() && !entry.is_link {
            return Err(IS_A_DIRECTORY.with(self.shown(&entry.location.path)));
        }
        self.unlock(entry, name.lockword())
    }

    /// Adds a hint if what was typed is the name of a host file, which only readers find so.
    pub(crate) fn hint_at_host_file(&self, error: Error, typed: &[u8]) -> Error {
        let path = self.cwd.join(as_path(typed));
        let host = if self.is_host_name(typed) { Some(path) } else { only_other_case(&self.cwd, typed) };
        let host = host.as_deref().and_then(|path| path.strip_prefix(&self.cwd).ok());
        match host {
            Some(host) if super::name::as_part(host.as_os_str()).is_none() => {
                error.advise(format_args!("For the host file, write ./{}", host.display()))
            }
            None if error.is(NO_SUCH_GROUP)
                && typed.iter().any(u8::is_ascii_lowercase)
                && typed[0] != b'*'
                && !has_wildcards(typed) =>
            {
                error.advise(format_args!("For a host file, write ./{}", lossy(typed)))
            }
            _ => error,
        }
    }
}
