//! STORE: copies the selected files into a new backup.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

use jiff::Timestamp;

use super::archive::{ArchiveWriter, Condition, Kind, Member};
use super::medium::{Backup, NewBackup};
use super::name::{CATALOGS, StoredName, USERS};
use super::observer::{Event, Miss, Observer};
use super::options::{DateRule, OnDamage, Options};
use super::scan::Scan;
use super::selection::{Selection, Visit, names_in};
use crate::error::*;
use crate::files::name::HPSPOOL;
use crate::files::whole::{self, WholeFile};
use crate::files::{Files, Label};
use crate::host::{clock, signals};
use crate::text::path_bytes;

const BUFFER_SIZE: usize = 256 << 10;
const OTHER_CODE: Miss = Miss::AsAsked("FCRANGE leaves it out");

/// None if no file could be stored and there is an earlier backup, which then stays the newest: a mistyped name or
/// a missing volume must not cost that.
pub(crate) fn store(
    files: &Files,
    backup: NewBackup,
    selection: &Selection,
    options: &Options,
    observer: &mut dyn Observer,
) -> Outcome<Option<Backup>> {
    let mut total = 0;
    selection.walk(files, &mut |visit| {
        let is_copied =
            |file: &Metadata| file.is_file() && is_in_time(options, file) && !backup.replaces(file);
        total += visit.metadata.ok().filter(is_copied).map_or(0, |file| file.len());
        Ok(())
    })?;
    let archive = ArchiveWriter::new(backup.file(), options.compression)
        .map_err(|cause| CANNOT_WRITE.on(backup.name(), &cause))?;
    let mut store = Store {
        files,
        options,
        backup: &backup,
        archive,
        observer,
        buffer: vec![0; BUFFER_SIZE],
        done: 0,
        total,
        tally: Tally { has_result: options.directory && !selection.has_sets(), failed: Vec::new() },
    };
    if options.directory {
        store.add_accounts()?;
    }
    selection.walk(files, &mut |visit| store.add(visit))?;
    let Tally { has_result, failed } = store.finish()?;
    if !has_result && backup.has_predecessor() {
        return Ok(None);
    }
    if !failed.is_empty()
        && let Some(old) = backup.old()?
        && holds_any(&old, &failed, observer)?
    {
        observer.notice(Event::SetAside(&backup.set_old_aside(files)?))?;
    }
    Ok(Some(backup.commit()?))
}

/// Whether a backup has one of these files, or anything in one of these directories. If it cannot be read, it may.
fn holds_any(backup: &Backup, names: &[StoredName], observer: &mut dyn Observer) -> Outcome<bool> {
    let names: HashSet<_> = names.iter().map(StoredName::as_path).collect();
    let mut holds = false;
    let visit = |scan: &mut Scan, member: Member| {
        let is_sought = member.name.as_path().ancestors().any(|name| names.contains(name));
        holds |= scan.check(&member)? && is_sought && member.kind != Kind::Directory;
        Ok(())
    };
    let scanned = Scan::new(backup, "checking", observer)
        .and_then(|scan| scan.run(OnDamage::Skip, visit, |_, _| Ok(())));
    signals::check()?;
    Ok(holds || scanned.is_err())
}

struct Store<'a> {
    files: &'a Files,
    options: &'a Options,
    backup: &'a NewBackup,
    archive: ArchiveWriter<&'a File>,
    observer: &'a mut dyn Observer,
    buffer: Vec<u8>,
    /// Bytes of content.
    done: u64,
    total: u64,
    tally: Tally,
}

/// What decides the fate of the backup before this one.
struct Tally {
    /// A file has been stored, or `DATE>=` has passed one over: an empty incremental backup is a true one.
    has_result: bool,
    failed: Vec<StoredName>,
}

/// What became of one file. A failure of the backup itself is the `Outcome` around it.
type Stored = Result<Member, Miss>;

impl Store<'_> {
    /// Accounts, groups, users and UDC catalogs. PUB.LOCAL and OUT.HPSPOOL are the system's to make.
    fn add_accounts(&mut self) -> Outcome {
        for account in self.files.accounts_matching("@")?.iter().filter(|&account| account != HPSPOOL) {
            let directory = self.files.root().join(account);
            let groups =
                self.files.groups_matching(account, "@")?.into_iter().map(|(_, group)| directory.join(group));
            for path in [directory.clone()].into_iter().chain(groups).filter(|path| path.is_dir()) {
                self.add_path(&path, fs::metadata(&path))?;
            }
            self.add_records(&directory.join(USERS))?;
        }
        self.add_records(&self.files.root().join(CATALOGS))
    }

    fn add_records(&mut self, directory: &Path) -> Outcome {
        let mut names = match names_in(directory) {
            Ok(names) => names,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            Err(cause) => return self.add_path(directory, Err(cause)),
        };
        // A name with a dot in front is that of a record which is being written.
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort_unstable();
        let mut paths = names.iter().map(|name| directory.join(name)).filter(|path| path.is_file());
        paths.try_for_each(|path| self.add_path(&path, fs::metadata(&path)))
    }

    fn add_path(&mut self, path: &Path, metadata: io::Result<Metadata>) -> Outcome {
        self.add(Visit { path, name: StoredName::of(self.files, path, false), metadata })
    }

    fn add(&mut self, Visit { path, name, metadata }: Visit) -> Outcome {
        let stored = match metadata {
            Err(cause) => Err(CANNOT_READ.on(&name, &cause).into()),
            Ok(file) if self.backup.replaces(&file) => return Ok(()),
            Ok(file) if file.is_dir() => {
                self.add_without_content(describe(&name, Kind::Directory, path, &file))?
            }
            Ok(file) if file.is_symlink() && name.is_account_or_group() => Err(Miss::Hindered(
                "it is a link in the place of an account or group, and leads to no directory",
            )),
            Ok(file) if !is_in_time(self.options, &file) && !name.is_record() => {
                Err(Miss::AsAsked("DATE leaves it out"))
            }
            Ok(file) if file.is_symlink() => self.add_link(path, &name, &file)?,
            Ok(file) if file.is_file() => self.add_file(path, &name)?,
            Ok(_) => Err(Miss::Hindered("it is a device, a pipe or a socket")),
        };
        match &stored {
            Ok(member) => self.tally.has_result |= member.kind != Kind::Directory && !name.is_record(),
            Err(Miss::AsAsked(_)) => {
                self.tally.has_result |= matches!(self.options.date, Some(DateRule::ModifiedSince(_)))
            }
            Err(Miss::Failed(_)) => self.tally.failed.push(name.clone()),
            Err(_) => {}
        }
        match stored {
            Ok(member) => self.observer.notice(Event::Done(&member)),
            Err(miss) => self.observer.notice(Event::Missed(&name, miss)),
        }
    }

    fn add_link(&mut self, path: &Path, name: &StoredName, link: &Metadata) -> Outcome<Stored> {
        let target = fs::read_link(path).map_err(|cause| CANNOT_READ.on(name, &cause));
        match (target, whole::label_of_link(&self.files.location_at(path.into()), link)) {
            _ if !self.options.takes_code(0) => Ok(Err(OTHER_CODE)),
            (Ok(target), Ok(label)) => self.add_without_content(Member {
                label,
                ..describe(name, Kind::Link(path_bytes(&target).into()), path, link)
            }),
            (Err(error), _) | (_, Err(error)) => Ok(Err(error.into())),
        }
    }

    fn add_without_content(&mut self, member: Member) -> Outcome<Stored> {
        self.archive
            .begin(&member)
            .and_then(|()| self.archive.end(Condition::Whole))
            .map_err(|cause| self.unwritable(&cause))?;
        Ok(Ok(member))
    }

    fn add_file(&mut self, path: &Path, name: &StoredName) -> Outcome<Stored> {
        let file = match WholeFile::open(&self.files.location_at(path.into())) {
            Ok(file) => file,
            Err(error) if error.is(FILE_IN_USE) => return Ok(Err(Miss::Hindered("it is held with EXC"))),
            Err(_) if !path.exists() && !path.is_symlink() => {
                return Ok(Err(Miss::Hindered("it has just been purged")));
            }
            Err(error) => return Ok(Err(error.into())),
        };
        let label = file.label().cloned().unwrap_or(Label::NONE);
        let member = Member {
            size: file.metadata().len(),
            label,
            ..describe(name, Kind::File, path, file.metadata())
        };
        let is_open = file.has_writers();
        if !self.options.takes_code(member.label.attributes.code) && !name.is_record() {
            return Ok(Err(OTHER_CODE));
        }
        if is_open && !self.options.online {
            return Ok(Err(Miss::Hindered("it is open for writing")));
        }

        self.archive.begin(&member).map_err(|cause| self.unwritable(&cause))?;
        let copied = self.copy(file.host_file(), member.size)?;
        let has_changed = file.has_changed();
        let miss = match copied {
            Err(cause) => Some(CANNOT_READ.on(name, &cause).into()),
            Ok(size) if size < member.size || (has_changed && !self.options.online) => {
                Some(Miss::Hindered("it changed while it was being stored"))
            }
            Ok(_) => None,
        };
        let condition = if miss.is_some() { Condition::Void } else { Condition::Whole };
        self.archive.end(condition).map_err(|cause| self.unwritable(&cause))?;
        match miss {
            Some(miss) => return Ok(Err(miss)),
            None if is_open || has_changed => {
                self.observer.notice(Event::Doubt(name, "it was being written"))?
            }
            None if file.label().is_none() => {
                self.observer.notice(Event::Doubt(name, "its attributes are damaged"))?
            }
            None => {}
        }
        Ok(Ok(member))
    }

    /// Copies up to `size` bytes, and gives their number, or the error in reading them.
    fn copy(&mut self, file: &File, size: u64) -> Outcome<io::Result<u64>> {
        let mut content = file.take(size);
        loop {
            signals::check()?;
            let count = match content.read(&mut self.buffer) {
                Ok(0) => return Ok(Ok(size - content.limit())),
                Ok(count) => count,
                Err(cause) => return Ok(Err(cause)),
            };
            self.archive.write(&self.buffer[..count]).map_err(|cause| self.unwritable(&cause))?;
            self.done += count as u64;
            self.observer.notice(Event::Progress { task: "storing", done: self.done, total: self.total })?;
        }
    }

    fn finish(self) -> Result<Tally, Error> {
        self.archive.finish().map_err(|cause| CANNOT_WRITE.on(self.backup.name(), &cause))?;
        Ok(self.tally)
    }

    fn unwritable(&self, cause: &io::Error) -> Error {
        CANNOT_WRITE.on(self.backup.name(), cause)
    }
}

/// A member without content or label.
fn describe(name: &StoredName, kind: Kind, path: &Path, file: &Metadata) -> Member {
    Member {
        name: name.clone(),
        acl: if file.is_symlink() { None } else { whole::acl_of(path) },
        kind,
        size: 0,
        label: Label::NONE,
        mode: file.mode() & 0o7777,
        uid: file.uid(),
        gid: file.gid(),
        modified: file.modified().unwrap_or(SystemTime::UNIX_EPOCH),
        accessed: file.accessed().unwrap_or(SystemTime::UNIX_EPOCH),
    }
}

fn is_in_time(options: &Options, file: &Metadata) -> bool {
    let day = |seconds| clock::local(Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX)).date();
    match options.date {
        None => true,
        Some(DateRule::ModifiedSince(first)) => day(file.mtime()) >= first,
        Some(DateRule::AccessedUntil(last)) => day(file.atime()) <= last,
    }
}
