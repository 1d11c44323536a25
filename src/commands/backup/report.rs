//! The report of STORE, RESTORE and VSTORE, their totals, and their progress.

use std::fmt::Write;
use std::time::{Instant, SystemTime};

use jiff::Timestamp;

use super::parameters::{Parameters, Verb};
use crate::backup::{Event, Kind, Member, Miss, Observer, StoredName};
use crate::commands::prelude::*;
use crate::commands::programs::formal::equated;
use crate::host::progress::Progress;
use crate::host::user;

const HEADING: &str = "FILENAME GROUP    ACCOUNT  VOLUME RESTRICTIONS            SECTORS CODE   MEDIA";
const NAME_WIDTH: usize = 26;

pub(super) struct Report<'a> {
    session: &'a mut Session,
    parameters: &'a Parameters,
    /// SYSLIST, and OFFLINE if that is asked for.
    outputs: Vec<RecordOutput>,
    pub totals: Totals,
    has_heading: bool,
    has_lines: bool,
    /// The line on the terminal, and the task that it is for.
    progress: Option<(&'static str, Progress)>,
    last_progress_message: Instant,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    files: u64,
    directories: u64,
    links: u64,
    groups: u64,
    records: u64,
    as_asked: u64,
    pub hindered: u64,
    pub failed: u64,
    pub in_doubt: u64,
    pub not_purged: u64,
    pub failed_to_purge: u64,
}

impl<'a> Report<'a> {
    /// It goes to the file of the equation for SYSLIST, if there is one. OFFLINE's default is a printer, and so is
    /// where the report goes already.
    pub(super) fn open(session: &'a mut Session, parameters: &'a Parameters) -> Result<Self> {
        let mut names = vec![equated(session, "SYSLIST").unwrap_or_else(|| b"$STDLIST".into())];
        if parameters.shows("OFFLINE") {
            names.extend(equated(session, "OFFLINE"));
        }
        let open = |name: &Vec<u8>| RecordOutput::open(session, name, Access::Redirect, Sharing::Shared);
        let outputs = names.iter().map(open).collect::<Result<_>>()?;
        Ok(Self {
            session,
            parameters,
            outputs,
            totals: Totals::default(),
            has_heading: false,
            has_lines: false,
            progress: None,
            last_progress_message: Instant::now(),
        })
    }

    pub(super) fn write_totals(&mut self) -> Outcome {
        let (totals, done) = (self.totals, self.participle());
        if self.has_lines {
            self.write_line("")?;
        }
        let rows = [
            (format!("FILES {done}:"), totals.files),
            (format!("DIRECTORIES {done}:"), totals.directories),
            (format!("SYMBOLIC LINKS {done}:"), totals.links),
            (format!("ACCOUNTS, GROUPS {done}:"), totals.groups),
            (format!("USERS, CATALOGS {done}:"), totals.records),
            (format!("FILES NOT {done}:"), totals.as_asked + totals.hindered),
            ("FILES FAILED:".into(), totals.failed),
        ];
        let mut shown = rows.iter().enumerate().filter(|&(index, &(_, count))| index == 0 || count > 0);
        shown.try_for_each(|(_, (label, count))| self.write_line(&format!("{label:27}{count:8}")))
    }

    /// The report is kept whatever became of the command, since it says what went wrong.
    pub(super) fn close(mut self) -> Outcome {
        self.progress = None;
        self.outputs.into_iter().try_for_each(|output| output.close(self.session))
    }

    fn participle(&self) -> &'static str {
        match self.parameters.verb {
            Verb::Store => "STORED",
            Verb::Restore if self.parameters.only_lists => "LISTED",
            Verb::Restore => "RESTORED",
            Verb::Verify => "VERIFIED",
        }
    }

    pub(super) fn write_line(&mut self, line: &str) -> Outcome {
        (self.progress, self.has_lines) = (None, true);
        self.outputs.iter_mut().try_for_each(|output| output.write(self.session, line.trim_end().as_bytes()))
    }

    fn count_and_list(&mut self, member: &Member) -> Outcome {
        *match member.kind {
            _ if member.is_account_or_group() => &mut self.totals.groups,
            _ if member.name.is_record() => &mut self.totals.records,
            Kind::File => &mut self.totals.files,
            Kind::Directory => &mut self.totals.directories,
            Kind::Link(_) => &mut self.totals.links,
        } += 1;
        if member.name.is_record() || (self.parameters.show.is_none() && !self.parameters.only_lists) {
            return Ok(());
        }
        let name = match member.kind {
            Kind::Directory => member.name.shown_path() + "/",
            _ => self.shown(&member.name),
        };
        if self.parameters.shows("NAMESONLY") {
            return self.write_line(&name);
        }
        let (titles, values) = self.further_columns(member);
        if !std::mem::replace(&mut self.has_heading, true) {
            self.write_line(&format!("{HEADING}{titles}"))?;
        }
        let (sectors, code) = (crate::files::sectors(member.size), member.label.attributes.code_name());
        self.write_line(&format!("{name:NAME_WIDTH$} {:23}:C{sectors:13} {code:6}{:6}{values}", "DISC", 1))
    }

    /// The titles and values that the words after SHOW add to a line.
    fn further_columns(&self, member: &Member) -> (String, String) {
        let (mut titles, mut values) = (String::new(), String::new());
        let mut add = |title: &str, value: String, width: usize| {
            let _ = (write!(titles, " {title:width$}"), write!(values, " {value:width$}"));
        };
        if self.parameters.shows("LONG") {
            let attributes = &member.label.attributes;
            // A file without attributes has lines of any length.
            let size = if attributes.record_size == 0 {
                String::new()
            } else {
                format!("{}B", attributes.record_size)
            };
            add("  SIZE TYP", format!("{size:>6} {}", attributes.type_letters()), 11);
            add("     LIMIT", format!("{:10}", attributes.limit), 10);
        }
        if self.parameters.shows("DATES") {
            add("MODIFIED", day(member.modified), 10);
            add("ACCESSED", day(member.accessed), 10);
        }
        if self.parameters.shows("SECURITY") {
            add("CREATOR", member.label.creator.clone().unwrap_or_else(|| user::name_of(member.uid)), 8);
            add("MODE", format!("{:03o}", member.mode), 4);
        }
        (titles, values)
    }

    fn shown(&self, name: &StoredName) -> String {
        match name.mpe_parts() {
            Some([file, group, account]) if !self.parameters.shows("PATH") => {
                format!("{file:8}.{group:8}.{account}")
            }
            _ => name.shown_path(),
        }
    }

    fn remark(&mut self, name: &StoredName, verdict: &str, reason: &str) -> Outcome {
        let (name, reason) = (self.shown(name), reason.trim_end_matches('.'));
        self.write_line(&format!("{name:NAME_WIDTH$} {verdict}: {reason}."))
    }

    fn explain(&mut self, name: &StoredName, participle: &str, miss: &Miss) -> Outcome {
        let reason = match miss {
            Miss::Needless => return Ok(()),
            Miss::AsAsked(reason) | Miss::Hindered(reason) => (*reason).to_owned(),
            Miss::Failed(error) => format!("{} {}", error.text(), error.cure()),
        };
        self.remark(name, &format!("NOT {participle}"), reason.trim_end())
    }

    fn show_progress(&mut self, task: &'static str, done: u64, total: u64) -> Outcome {
        let verb = self.parameters.verb.name();
        let is_due = |interval| self.last_progress_message.elapsed() >= interval;
        if self.parameters.progress_interval.is_some_and(is_due) {
            (self.progress, self.last_progress_message) = (None, Instant::now());
            let percent = (done.saturating_mul(100) / total.max(1)).min(100);
            self.session.write_line(format!("{verb}, {task}: {percent}% done"))?;
            self.session.flush()?;
        }
        self.progress.take_if(|(shown, _)| *shown != task);
        let start = || (task, Progress::new(format!("{verb}, {task}"), total));
        self.progress.get_or_insert_with(start).1.show(done);
        Ok(())
    }
}

impl Observer for Report<'_> {
    fn notice(&mut self, event: Event) -> Outcome {
        match event {
            Event::Progress { task, done, total } => self.show_progress(task, done, total),
            Event::Counted { selected, in_backup } => self
                .write_line(&format!("WILL RESTORE {selected} FILES; NUMBER OF FILES ON MEDIA {in_backup}")),
            Event::Done(member) => self.count_and_list(member),
            Event::Missed(name, miss) => {
                *match miss {
                    Miss::Needless => return Ok(()),
                    Miss::AsAsked(_) => &mut self.totals.as_asked,
                    Miss::Hindered(_) => &mut self.totals.hindered,
                    Miss::Failed(_) => &mut self.totals.failed,
                } += 1;
                self.explain(name, self.participle(), &miss)
            }
            Event::Damage(error) => {
                self.totals.failed += 1;
                self.write_line(&error.text())
            }
            Event::Doubt(name, reason) => {
                self.totals.in_doubt += 1;
                self.remark(name, "IN DOUBT", reason)
            }
            Event::SetAside(name) => {
                self.write_line(&format!("The old backup has a file that failed, so it is kept as {name}."))
            }
            Event::NotPurged(name, miss) => {
                let is_failure = matches!(miss, Miss::Failed(_));
                *if is_failure { &mut self.totals.failed_to_purge } else { &mut self.totals.not_purged } += 1;
                self.explain(name, "PURGED", &miss)
            }
        }
    }
}

fn day(time: SystemTime) -> String {
    clock::local(Timestamp::try_from(time).unwrap_or(Timestamp::MAX)).strftime("%m/%d/%Y").to_string()
}
