//! RESTORE: checks a backup, then puts its files in place, a batch at a time.

use std::fs::{DirBuilder, File, FileTimes, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt, fchown};

use super::archive::{Kind, Member};
use super::destination::Destinations;
use super::medium::Backup;
use super::name::StoredName;
use super::observer::{Event, Miss, Observer};
use super::options::{OnDamage, Options};
use super::scan::{Scan, is_selected};
use super::selection::Selection;
use crate::error::*;
use crate::files::whole::{self, Batch};
use crate::files::{Existing, Files, Location};
use crate::text::as_path;

const KEPT: Miss = Miss::AsAsked("it exists, and KEEP was given");
/// A backup may be anyone's, so it does not get to make a program run as someone else.
const SET_ID_BITS: u32 = 0o6000;
const MOST_WAITING_DIRECTORIES: usize = 1000;

pub(crate) fn restore(
    files: &Files,
    backup: &Backup,
    selection: &Selection,
    options: &Options,
    observer: &mut dyn Observer,
) -> Outcome {
    let (mut selected, mut in_backup) = (0, 0);
    let count = |scan: &mut Scan, member: Member| {
        if scan.check(&member)? && member.kind != Kind::Directory && !member.name.is_record() {
            in_backup += 1;
            selected += u64::from(is_selected(files, selection, options, &member));
        }
        Ok(())
    };
    // The second pass reports the damage that this one passes over.
    Scan::new(backup, "checking", observer)?.run(options.on_damage, count, |_, _| Ok(()))?;
    observer.notice(Event::Counted { selected, in_backup })?;

    let destinations = Destinations::new(files, selection, options);
    let mut restore = Restore {
        files,
        options,
        destinations,
        batch: Batch::new(),
        entered: Vec::new(),
        left: Vec::new(),
        groups: Vec::new(),
    };
    let visit = |scan: &mut Scan, member: Member| {
        if !restore.has_room_for(&member) {
            restore.commit(scan.observer)?;
        }
        if is_selected(files, selection, options, &member) {
            restore.add(scan, member)
        } else {
            scan.check(&member).map(drop)
        }
    };
    Scan::new(backup, "restoring", observer)?
        .run(options.on_damage, visit, |observer, error| observer.notice(Event::Damage(error)))?;
    restore.left.extend(restore.groups.drain(..).chain(restore.entered.drain(..)).rev());
    restore.commit(observer)?;
    Ok(restore.batch.sync()?)
}

struct Restore<'a> {
    files: &'a Files,
    options: &'a Options,
    destinations: Destinations<'a>,
    batch: Batch<Member>,
    /// The directories that the current member is in, outermost first.
    entered: Vec<(Location, Member)>,
    /// Those whose last file is in the batch. Their permissions and dates wait for it.
    left: Vec<(Location, Member)>,
    /// Accounts and groups stand before all files in a backup, so theirs wait for the end.
    groups: Vec<(Location, Member)>,
}

/// Whether a member is on its way to its place. A fault of the backup itself is the `Outcome` around it.
type Placed = Result<(), Miss>;

impl Restore<'_> {
    /// Until its checksum is known, a member causes no more than a hidden file and what CREATE allows.
    fn add(&mut self, scan: &mut Scan, member: Member) -> Outcome {
        let is_file = member.kind == Kind::File;
        if !is_file {
            scan.check(&member)?;
        }
        let (name, target) = match self.destination(&member) {
            Ok(destination) => destination,
            Err(_) if is_file && !scan.check(&member)? => return Ok(()),
            Err(miss) => return scan.observer.notice(Event::Missed(&member.name, miss)),
        };
        self.leave_directories(&target);
        let mut member = Member { name: name.clone(), ..member };
        let placed = match member.kind.clone() {
            Kind::File => {
                if !name.is_record() {
                    member.label.creator = self.new_creator().or(member.label.creator);
                }
                self.add_file(scan, member, target)?
            }
            Kind::Link(link) => self
                .batch
                .add_link(target, as_path(&link), member.label.clone(), self.existing(), member)
                .map_err(Miss::Failed),
            Kind::Directory => self.add_directory(scan.observer, member, target)?,
        };
        if let Err(miss) = placed {
            scan.observer.notice(Event::Missed(&name, miss))?;
        }
        Ok(())
    }

    fn destination(&mut self, member: &Member) -> Result<(StoredName, Location), Miss> {
        let (name, target) = self.destinations.prepare(member)?;
        let is_taken = || member.kind != Kind::Directory && target.path.symlink_metadata().is_ok();
        if name.is_record() && is_taken() {
            return Err(Miss::Needless);
        }
        if self.options.keep && is_taken() {
            return Err(KEPT);
        }
        Ok((name, target))
    }

    fn existing(&self) -> Existing {
        if self.options.keep { Existing::Refuse } else { Existing::Replace }
    }

    fn new_creator(&self) -> Option<String> {
        self.options.creator.clone().or_else(|| self.options.local.then(|| self.files.user().into()))
    }

    fn add_file(&mut self, scan: &mut Scan, member: Member, target: Location) -> Outcome<Placed> {
        let name = target.name.clone();
        let unwritable = |cause| CANNOT_WRITE.on(&name, &cause);
        // After a failed write the rest of the content is still read, to get to the next member.
        let mut new = self.batch.start_file(target);
        let read = scan.read(&member, |piece| {
            if let Ok(Err(cause)) = new.as_ref().map(|new| new.host_file().write_all(piece)) {
                new = Err(unwritable(cause));
            }
        });
        let existing = match &read {
            Ok(true) => self.existing(),
            Err(Unwind::Error(error))
                if error.is(BACKUP_DAMAGED) && self.options.on_damage == OnDamage::Salvage =>
            {
                Existing::Refuse
            }
            _ => return read.map(|_| Ok(())),
        };
        let added = new.and_then(|new| {
            self.set_metadata(new.host_file(), &member, member.mode & !SET_ID_BITS).map_err(unwritable)?;
            self.batch.add_file(new, member.size, member.label.clone(), existing, member)
        });
        read.map(|_| added.map_err(Miss::Failed))
    }

    fn add_directory(
        &mut self,
        observer: &mut dyn Observer,
        member: Member,
        target: Location,
    ) -> Outcome<Placed> {
        let is_new = match DirBuilder::new().mode(member.mode | 0o700).create(&target.path) {
            Ok(()) => true,
            Err(_) if target.path.is_dir() => false,
            Err(cause) => return Ok(Err(CANNOT_WRITE.on(&target.name, &cause).into())),
        };
        if let Err(error) = self.batch.note_change(&target) {
            return Ok(Err(error.into()));
        }
        observer.notice(Event::Done(&member))?;
        // What a link leads to is not the backup's to change.
        if is_new || !(self.options.keep || target.path.is_symlink()) {
            let waiting = if member.is_account_or_group() { &mut self.groups } else { &mut self.entered };
            waiting.push((target, member));
        }
        Ok(Ok(()))
    }

    fn leave_directories(&mut self, next: &Location) {
        while let Some(directory) =
            self.entered.pop_if(|(directory, _)| !next.path.starts_with(&directory.path))
        {
            self.left.push(directory);
        }
    }

    fn has_room_for(&self, member: &Member) -> bool {
        self.batch.has_room_for(member.size) && self.left.len() < MOST_WAITING_DIRECTORIES
    }

    fn commit(&mut self, observer: &mut dyn Observer) -> Outcome {
        for (member, result) in self.batch.commit()? {
            match result {
                Ok(()) => observer.notice(Event::Done(&member))?,
                Err(error) => observer.notice(Event::Missed(&member.name, self.miss_for(error)))?,
            }
        }
        for (directory, member) in std::mem::take(&mut self.left) {
            match File::open(&directory.path).and_then(|file| self.set_metadata(&file, &member, member.mode))
            {
                // Another user's directory stays as its owner has it.
                Err(cause) if cause.kind() != io::ErrorKind::PermissionDenied => {
                    observer.notice(Event::Missed(
                        &member.name,
                        CANNOT_WRITE.on(&directory.name, &cause).into(),
                    ))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn miss_for(&self, error: Error) -> Miss {
        match error {
            _ if error.is(FILE_IN_USE) => Miss::Hindered("it is open"),
            _ if error.is(DUPLICATE_FILE) && self.options.keep => KEPT,
            _ if error.is(DUPLICATE_FILE) => Miss::Hindered("a damaged file replaces nothing"),
            error => Miss::Failed(error),
        }
    }

    fn set_metadata(&self, file: &File, member: &Member, mode: u32) -> io::Result<()> {
        if !self.options.local {
            // Only root can give a file away; others can at least keep its group, if they are in it.
            let _ = fchown(file, Some(member.uid), Some(member.gid))
                .or_else(|_| fchown(file, None, Some(member.gid)));
        }
        // Beside an access list, the group's bits are only its mask, and must not count without it.
        let mode = if whole::set_acl(file, member.acl.as_deref()).is_ok() { mode } else { mode & !0o070 };
        file.set_permissions(Permissions::from_mode(mode))?;
        if self.options.old_dates {
            file.set_times(FileTimes::new().set_modified(member.modified).set_accessed(member.accessed))?;
        }
        Ok(())
    }
}
