//! One pass over a backup, which is all that VSTORE does.

use super::archive::{ArchiveReader, Condition, Kind, Member};
use super::medium::Backup;
use super::observer::{Event, Observer};
use super::options::{OnDamage, Options};
use super::selection::Selection;
use crate::error::*;
use crate::files::Files;

/// A pass in progress, at one member.
pub(super) struct Scan<'a> {
    pub observer: &'a mut dyn Observer,
    reader: ArchiveReader<'a>,
    task: &'static str,
    size: u64,
}

impl<'a> Scan<'a> {
    pub(super) fn new(
        backup: &'a Backup,
        task: &'static str,
        observer: &'a mut dyn Observer,
    ) -> Outcome<Self> {
        Ok(Self { reader: backup.reader()?, size: backup.size(), task, observer })
    }

    /// Calls `visit` for each member, and that must `read` it. Gives the damage that was passed over to `damage`.
    pub(super) fn run(
        mut self,
        on_damage: OnDamage,
        mut visit: impl FnMut(&mut Self, Member) -> Outcome,
        mut damage: impl FnMut(&mut dyn Observer, Error) -> Outcome,
    ) -> Outcome {
        loop {
            let outcome = match self.reader.next_member() {
                Ok(None) => return Ok(()),
                Ok(Some(member)) => visit(&mut self, member),
                Err(error) => Err(error.into()),
            };
            match outcome {
                Err(Unwind::Error(error)) if error.is(BACKUP_DAMAGED) && on_damage != OnDamage::Quit => {
                    damage(self.observer, error)?;
                    self.reader.skip_damage()?;
                }
                outcome => outcome?,
            }
        }
    }

    /// Gives the member's content to `write`, and checks it. False if STORE left the file out after all.
    pub(super) fn read(&mut self, member: &Member, mut write: impl FnMut(&[u8])) -> Outcome<bool> {
        while let Some(piece) = self.reader.read_content()? {
            write(piece);
            self.observer.notice(Event::Progress {
                task: self.task,
                done: self.reader.offset(),
                total: self.size,
            })?;
        }
        Ok(self.reader.end_member(member)? == Condition::Whole)
    }

    pub(super) fn check(&mut self, member: &Member) -> Outcome<bool> {
        self.read(member, |_| ())
    }
}

/// Whether the command asks for a member. The sets say nothing of accounts, groups, users and catalogs.
pub(super) fn is_selected(files: &Files, selection: &Selection, options: &Options, member: &Member) -> bool {
    if member.is_account_or_group() || member.name.is_record() {
        return options.directory;
    }
    selection.takes(files, member)
        && (member.kind == Kind::Directory || options.takes_code(member.label.attributes.code))
}

/// Checks all of a backup, and tells of each member that is selected.
pub(crate) fn verify(
    files: &Files,
    backup: &Backup,
    selection: &Selection,
    options: &Options,
    observer: &mut dyn Observer,
) -> Outcome {
    let visit = |scan: &mut Scan, member| {
        let is_selected = is_selected(files, selection, options, &member);
        if scan.check(&member)? && is_selected { scan.observer.notice(Event::Done(&member)) } else { Ok(()) }
    };
    Scan::new(backup, "checking", observer)?
        .run(options.on_damage, visit, |observer, error| observer.notice(Event::Damage(error)))
}
