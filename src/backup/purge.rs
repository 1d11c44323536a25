//! `STORE ;PURGE`. The backup itself is the list of what to remove, so only what can be read back from it goes.

use std::fs::Metadata;

use super::archive::{Kind, Member};
use super::medium::Backup;
use super::observer::{Event, Miss, Observer};
use super::options::OnDamage;
use super::scan::Scan;
use crate::error::*;
use crate::files::{Files, whole};

/// Removes the files and links of a backup that are still as they were stored. Directories and users stay.
pub(crate) fn purge(files: &Files, backup: &Backup, observer: &mut dyn Observer) -> Outcome {
    let no_damage = |_: &mut dyn Observer, _| Ok(());
    Scan::new(backup, "checking", observer)?.run(
        OnDamage::Quit,
        |scan, member| scan.check(&member).map(drop),
        no_damage,
    )?;
    let visit = |scan: &mut Scan, member: Member| {
        if !scan.check(&member)? || member.kind == Kind::Directory || member.name.is_record() {
            return Ok(());
        }
        let location = files.location_at(member.name.host_path(files));
        let miss = match whole::remove_if(&location, |file| is_as_stored(file, &member)) {
            Ok(true) => return Ok(()),
            Ok(false) => Miss::Hindered("it has changed since it was stored"),
            Err(error) if error.is(FILE_IN_USE) => Miss::Hindered("it is open"),
            Err(error) => Miss::Failed(error),
        };
        scan.observer.notice(Event::NotPurged(&member.name, miss))
    };
    Scan::new(backup, "purging", observer)?.run(OnDamage::Quit, visit, no_damage)
}

fn is_as_stored(file: &Metadata, member: &Member) -> bool {
    let is_same_kind = match member.kind {
        Kind::File => file.is_file() && file.len() == member.size,
        _ => file.is_symlink(),
    };
    is_same_kind && file.modified().is_ok_and(|modified| modified == member.modified)
}
