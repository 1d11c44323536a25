//! Which file an output name means, and how it is opened.

use std::fs::File;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::time::Duration;

use bstr::ByteSlice;
use rustix::fs::{OFlags, fcntl_setfl};

use super::access::{Access, Opened};
use super::append_cache::{self, Key};
use super::handle::OpenFile;
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::files::naming::name::{Name, SystemFile, ends_name, is_path};
use crate::files::naming::{Disposition, Entry, Equation, Files, Found, Origin};
use crate::files::records::organisation_of;
use crate::files::storage::{
    Domain, Existing, Label, Location, LockKind, Purpose, Replacement, ShareLock, Sharing, UniqueFileId,
};
use crate::host::freshness::{self, Checked};
use crate::host::signals;

const PAUSE_FOR_READER: Duration = Duration::from_millis(20);

/// One try at opening an output.
struct Output<'a> {
    files: &'a Files,
    typed: &'a [u8],
    equation: &'a Equation,
    access: Access,
    sharing: Sharing,
}

impl Files {
    pub(super) fn try_output(
        &self,
        typed: &[u8],
        access: Access,
        sharing: Sharing,
    ) -> Result<Option<Opened>> {
        // An append tells the script nothing, and must not make the others in its loop look their names up again.
        let equation =
            if access.is_append() { freshness::quietly(|| self.follow(typed))? } else { self.follow(typed)? };
        let file = match equation.actual {
            Name::System(SystemFile::Stdlist) => return Ok(Some(Opened::Stdlist)),
            Name::System(SystemFile::Stdin | SystemFile::Stdinx) => {
                return Err(NAME_NOT_ALLOWED.with(&equation.actual));
            }
            Name::System(SystemFile::Null) => Some(OpenFile::null(Location::null(), Attributes::PLAIN)),
            _ => {
                let output = Output { files: self, typed, equation: &equation, access, sharing };
                output.open().map_err(|error| self.hint_at_host_file(error, typed))?
            }
        };
        Ok(file.map(Opened::File))
    }

    /// Whether `Access::Replace` of this domain would find an old file to replace.
    pub(crate) fn would_replace(&self, typed: &[u8], domain: Domain) -> bool {
        let old = self.follow(typed).and_then(|equation| match equation.origin {
            _ if equation.append || matches!(equation.actual, Name::System(_)) => Ok(None),
            None => self.entry_in(&equation.actual, equation.domain_for_new(domain)),
            origin => self.strictly(&equation.actual, origin),
        });
        old.is_ok_and(|entry| entry.is_some_and(|entry| entry.metadata.is_file()))
    }

    /// How `>` is to open a name. A host file is emptied at once, unless the command names it too, as in
    /// `PRINT ./a > ./a`, and so may read it.
    pub(crate) fn access_for_redirection(&self, typed: &[u8], rest_of_command: [&[u8]; 2]) -> Access {
        let identity = |name: &[u8]| {
            let entry = self.look_up(name).ok()??;
            entry.metadata.is_file().then(|| UniqueFileId::of(&entry.metadata))
        };
        let is_named_again = || {
            let own_name = typed.rsplit_str("/").next().unwrap_or(typed).to_ascii_uppercase();
            // Only a likely word costs a look at the disk.
            let is_likely =
                |word: &&[u8]| word.starts_with(b"*") || word.to_ascii_uppercase().contains_str(&own_name);
            let words = rest_of_command.into_iter().flat_map(|text| text.split(ends_name));
            words.filter(is_likely).filter_map(identity).any(|file| Some(file) == identity(typed))
        };
        if is_path(typed) && is_named_again() { Access::HOST_FILE } else { Access::Redirect }
    }

    pub(in crate::files) fn new_label(&self, attributes: Attributes, name: &Name) -> Label {
        Label {
            attributes,
            creator: self.logon().user.clone(),
            lockword: name.lockword().map(str::to_owned),
            ..Label::NONE
        }
    }
}

impl Output<'_> {
    fn is_redirection(&self) -> bool {
        self.access == Access::Redirect || self.access.is_append()
    }

    fn appends(&self) -> bool {
        self.access.is_append() || self.equation.append
    }

    /// Like a Unix shell, and unlike every other way to replace a file, `> ./log` can be watched as it grows.
    fn is_in_place(&self) -> bool {
        self.is_redirection() && is_path(self.typed)
    }

    fn share(&self, file: &Location) -> Result<ShareLock> {
        ShareLock::take(file, Purpose::Write, self.sharing, self.equation.sharing)
    }

    fn open(&self) -> Result<Option<Box<OpenFile>>> {
        let Self { files, equation, access, .. } = *self;
        let name = &equation.actual;
        let (domain, defaults) = match access {
            Access::New(domain, attributes)
            | Access::OldOrNew(domain, attributes)
            | Access::Replace(domain, attributes) => (domain, attributes),
            _ if matches!(name, Name::Path(_)) => (Domain::Permanent, Attributes::PLAIN),
            _ => (Domain::Temporary, Attributes::REDIRECTED),
        };
        let domain = equation.domain_for_new(domain);
        let is_new = equation.origin == Some(Origin::New) || *name == Name::System(SystemFile::NewPass);
        let old = match (equation.origin, access) {
            _ if is_new => None,
            (None, Access::New(..)) => None,
            (None, Access::Replace(..)) => files.entry_in(name, domain)?,
            (None, _) if self.is_redirection() => files.entry_in(name, domain)?,
            (origin, _) => files.strictly(name, origin)?,
        };
        let must_exist =
            access == Access::Old || equation.origin.is_some() || *name == Name::System(SystemFile::OldPass);
        match old {
            Some(entry) if entry.metadata.is_dir() => {
                Err(IS_A_DIRECTORY.with(files.shown(&entry.location.path)))
            }
            Some(entry) if is_device(&entry) => open_device(&entry.location).map(Some),
            Some(entry) => self.open_old(files.unlock(entry, name.lockword())?),
            None if must_exist && !is_new => Err(files.missing(name, equation.domain_for_old())),
            None => {
                let mut label = files.new_label(equation.shape.over(defaults), name);
                if self.is_in_place() {
                    label.creator = None;
                }
                self.open_new(files.destination(name, domain)?, label, is_new)
            }
        }
    }

    fn open_old(&self, found: Found) -> Result<Option<Box<OpenFile>>> {
        let on_close = self.files.on_close(&found, self.equation)?;
        if found.metadata.is_symlink() && (self.appends() || self.is_in_place()) {
            // As in a Unix shell, this makes the file that a dangling link names.
            File::options()
                .append(true)
                .create(true)
                .open(&found.location.path)
                .map_err(|cause| found.location.unwritable(cause))?;
            return Ok(None);
        }
        let share = self.share(&found.data_location())?;
        let file = if self.appends() {
            let cache_as = (self.access.is_append() && on_close.is_none() && !share.is_restrictive())
                .then_some(self.typed);
            found.try_append(share, cache_as)?
        } else if found.is_queue() || (self.is_in_place() && found.label_damage.is_none()) {
            empty_in_place(&found, share)?
        } else {
            Some(self.replace(found, share)?)
        };
        let Some(mut file) = file else { return Ok(None) };
        file.on_close = on_close;
        Ok(Some(file))
    }

    fn replace(&self, found: Found, share: ShareLock) -> Result<Box<OpenFile>> {
        // Without OLD or OLDTEMP, the equation describes the file that this output is to be.
        let defaults = if let Access::Replace(_, new) = self.access { new } else { *found.attributes() };
        let described = self.equation.shape.over(defaults);
        let is_described = self.equation.origin.is_none() && !organisation_of(described).is_queue();
        let label = Label {
            attributes: if is_described { described } else { *found.attributes() },
            ..found.label.clone()
        };
        let mut file = self.stage(
            found.data_location(),
            label,
            Existing::Replace,
            found.organisation.lock_kind(),
            share,
        )?;
        file.warning = found.warning();
        Ok(file)
    }

    fn stage(
        &self,
        target: Location,
        label: Label,
        existing: Existing,
        lock_kind: LockKind,
        share: ShareLock,
    ) -> Result<Box<OpenFile>> {
        let mut file =
            OpenFile::staged(Replacement::begin(target, label, existing, lock_kind, 0o666)?, share)?;
        file.temporary = Some(self.files.temporary_domain().clone());
        Ok(file)
    }

    /// A file that others may be adding to, or waiting on, appears at once. Any other appears when it is whole.
    fn open_new(
        &self,
        target: Location,
        label: Label,
        is_declared_new: bool,
    ) -> Result<Option<Box<OpenFile>>> {
        if self.equation.disposition == Some(Disposition::Delete) {
            return Ok(Some(OpenFile::null(target, label.attributes)));
        }
        let is_passed = matches!(self.equation.actual, Name::System(_));
        let must_be_new = (is_declared_new || matches!(self.access, Access::New(..))) && !is_passed;
        let is_shared = (self.is_in_place() || self.appends()) && !is_declared_new;
        let share = self.share(&target)?;
        if !is_shared && !organisation_of(label.attributes).is_queue() {
            let existing = if must_be_new { Existing::Refuse } else { Existing::Replace };
            return self.stage(target, label, existing, LockKind::WholeFile, share).map(Some);
        }
        let existing = if is_passed { Existing::Replace } else { Existing::Refuse };
        match Replacement::begin(target.clone(), label, existing, LockKind::WholeFile, 0o666)
            .and_then(|mut empty| empty.commit(&share))
        {
            // Another process has just made it.
            Err(error) if error.is(DUPLICATE_FILE) && !must_be_new => return Ok(None),
            made => made?,
        }
        let Some(found) = Entry::at(target)?.map(Entry::labelled).transpose()? else { return Ok(None) };
        if self.appends() || found.is_queue() {
            found.try_append(share, None)
        } else {
            empty_in_place(&found, share)
        }
    }
}

impl Found {
    /// Opens the file to add to it. Under `cache_as`, the next append to that name takes the short way.
    pub(in crate::files) fn try_append(
        &self,
        share: ShareLock,
        cache_as: Option<&[u8]>,
    ) -> Result<Option<Box<OpenFile>>> {
        // Text would ruin the file if it is binary.
        if let Some(damage) = &self.label_damage {
            return Err(damage.clone());
        }
        let location = self.data_location();
        let writer = match append_cache::writer_of(self.id(), &location, self.attributes()) {
            Some(writer) if cache_as.is_some() => writer,
            _ => match self.open_data(|location| self.organisation.open_to_append(location))? {
                Some(data) => self.organisation.appender(data)?,
                None => return Ok(None),
            },
        };
        let mut file = OpenFile::new(location, *self.attributes(), self.organisation.clone());
        (file.writer, file.share, file.is_written) = (writer, Some(share), true);
        file.cache_key =
            cache_as.map(|typed| Key { typed: typed.into(), file: self.id(), checked: Checked::now() });
        Ok(Some(file))
    }
}

/// A message file is emptied only if nobody else has it open.
fn empty_in_place(found: &Found, share: ShareLock) -> Result<Option<Box<OpenFile>>> {
    let is_emptied = !found.is_queue() || share.is_alone();
    let mut found = found.clone();
    found.assume_empty();
    let Some(mut file) = found.try_append(share, None)? else { return Ok(None) };
    if is_emptied {
        file.writer.truncate()?;
    }
    Ok(Some(file))
}

/// `/dev/stdout` may lead to an ordinary file, which must be neither emptied nor replaced.
fn is_device(entry: &Entry) -> bool {
    let path = &entry.location.path;
    let is_descriptor = entry.is_link && (path.starts_with("/dev") || path.starts_with("/proc"));
    is_descriptor || !(entry.metadata.is_file() || entry.metadata.is_symlink())
}

/// A pipe is waited on until it has a reader, in a way that Break can end.
fn open_device(location: &Location) -> Result<Box<OpenFile>> {
    let is_pipe = location.path.metadata().is_ok_and(|device| device.file_type().is_fifo());
    let device = loop {
        match File::options().append(true).custom_flags(libc::O_NONBLOCK).open(&location.path) {
            Err(cause) if is_pipe && cause.raw_os_error() == Some(libc::ENXIO) => {
                signals::sleep(PAUSE_FOR_READER)?
            }
            opened => break opened.map_err(|cause| location.unwritable(cause))?,
        }
    };
    freshness::expire();
    fcntl_setfl(&device, OFlags::APPEND).map_err(|cause| location.unwritable(cause.into()))?;
    let mut file = OpenFile::null(location.clone(), Attributes::PLAIN);
    (file.writer, file.is_written) = (organisation_of(Attributes::PLAIN).writer(device, location)?, true);
    Ok(file)
}
