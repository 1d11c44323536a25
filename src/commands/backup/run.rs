//! The stages of a STORE, RESTORE or VSTORE, and its verdict.

use super::indirect::gather_sets;
use super::parameters::{Parameters, Verb};
use super::report::{Report, Totals};
use super::stage::{STOREJCW, Stage};
use crate::backup::{self, Item, Medium, Selection, Set};
use crate::commands::prelude::*;
use crate::expr::Name;

/// The environment variable that names the directory of the tapes.
pub(in crate::commands) const TAPES: &str = "MPECI_TAPES";

/// Does a command and sets STOREJCW. `warn` shows a warning.
pub(super) fn execute(
    session: &mut Session,
    parameters: Result<Parameters>,
    warn: fn(&mut Session, Error),
) -> Outcome {
    let mut run = Run { stage: Stage::Syntax, warnings: Vec::new() };
    let outcome = parameters.map_err(Into::into).and_then(|parameters| run.all_stages(session, parameters));
    for warning in run.warnings {
        warn(session, warning);
    }
    let stage = if outcome.is_ok() { Stage::Done } else { run.stage };
    session.set_jcw(&Name::new(STOREJCW.as_bytes()), stage as i32)?;
    outcome
}

struct Run {
    stage: Stage,
    /// They follow the report.
    warnings: Vec<Error>,
}

/// Which files are to be copied, where and how.
struct Work<'a> {
    files: &'a Files,
    medium: Medium,
    selection: Selection,
    parameters: &'a Parameters,
}

impl Run {
    fn all_stages(&mut self, session: &mut Session, mut parameters: Parameters) -> Outcome {
        if parameters.verb == Verb::Store && parameters.items.is_empty() && !parameters.options.directory {
            parameters.items.push(Item::Set(Set::working_directory()));
        }
        let sets = gather_sets(session, &mut parameters, &mut self.stage)?;
        // The report writes through the session while the files are being used.
        let files = session.files().clone();
        let selection = match parameters.verb {
            Verb::Restore | Verb::Verify if parameters.items.is_empty() => Selection::everything(),
            _ => Selection::new(&files, &sets, parameters.options.tree)?,
        };
        if parameters.names_gid {
            self.warnings.push(GID_IGNORED.error());
        }

        self.stage = Stage::Medium;
        let medium =
            Medium::named(&files, parameters.medium.as_ref(), session.environment().get(TAPES).as_deref())?;
        let mut report = Report::open(session, &parameters)?;
        let work = Work { files: &files, medium, selection, parameters: &parameters };
        let outcome = match parameters.verb {
            Verb::Store => self.store(&work, &mut report),
            _ => self.read(&work, &mut report),
        };
        outcome.and(report.close())
    }

    fn store(
        &mut self,
        Work { files, medium, selection, parameters }: &Work,
        report: &mut Report,
    ) -> Outcome {
        let new = medium.create(files)?;
        let name = new.name().to_owned();
        self.stage = Stage::Copying;
        let stored = backup::store(files, new, selection, &parameters.options, report)?;
        report.write_totals()?;
        let verdict = self.judge(Verb::Store, selection, report.totals);
        let Some(backup) = stored else {
            self.warnings.push(OLD_BACKUP_KEPT.error());
            return Ok(verdict?);
        };
        if matches!(medium, Medium::Tape { .. }) {
            report.write_line(&format!("TAPE: {name}"))?;
        }
        verdict?;
        if parameters.purges {
            self.stage = Stage::Purging;
            backup::purge(files, &backup, report)?;
            self.warn_of(report.totals.not_purged, |files| NOT_PURGED.with(files));
            fail_for(Verb::Store, report.totals.failed_to_purge)?;
        }
        Ok(())
    }

    fn read(&mut self, Work { files, medium, selection, parameters }: &Work, report: &mut Report) -> Outcome {
        let backup = medium.open(files)?;
        self.stage = Stage::Copying;
        let only_reads = parameters.verb == Verb::Verify || parameters.only_lists;
        let work = if only_reads { backup::verify } else { backup::restore };
        work(files, &backup, selection, &parameters.options, report)?;
        report.write_totals()?;
        Ok(self.judge(parameters.verb, selection, report.totals)?)
    }

    /// Adds the warnings that the totals call for, and fails if a file did.
    fn judge(&mut self, verb: Verb, selection: &Selection, totals: Totals) -> Result<()> {
        self.warnings.extend(selection.unmatched().map(|set| FILE_SET_EMPTY.with(set)));
        self.warn_of(totals.hindered, |files| FILES_LEFT_OUT.with(verb.name()).with(files));
        self.warn_of(totals.in_doubt, |files| STORED_WITH_DOUBT.with(files));
        fail_for(verb, totals.failed)
    }

    fn warn_of(&mut self, count: u64, warning: impl FnOnce(String) -> Error) {
        if count > 0 {
            self.warnings.push(warning(so_many_files(count)));
        }
    }
}

fn fail_for(verb: Verb, count: u64) -> Result<()> {
    if count > 0 { Err(FILES_FAILED.with(verb.name()).with(so_many_files(count))) } else { Ok(()) }
}

fn so_many_files(count: u64) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}
