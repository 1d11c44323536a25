//! From the pieces of a job file to jobs that can be given a number. STREAM and `--job` share this.

use std::path::PathBuf;

use crate::commands::prelude::*;
use crate::files::Logon;
use crate::host::process::resources::Resources;
use crate::interp::Registry;
use crate::jobs::jobfile::split::{JobText, Piece, is_job_line};
use crate::jobs::model::{Identity, JobSetup};
use crate::jobs::process::launcher;
use crate::jobs::queue::submit::Submission;
use crate::syntax::Dialect;

/// One job file, as far as it has been read.
pub(super) struct JobFileReader {
    /// What messages call it.
    source: String,
    has_job: bool,
    /// The first line of no job, until it is known what comes after it.
    stray: Option<(u32, Vec<u8>)>,
    has_failed: bool,
}

impl JobFileReader {
    pub(super) fn new(source: impl ToString) -> Self {
        Self { source: source.to_string(), has_job: false, stray: None, has_failed: false }
    }

    pub(super) fn source(&self) -> &str {
        &self.source
    }

    /// Gives a piece that is a job. A file whose first command is not JOB gives none at all.
    pub(super) fn admit(&mut self, session: &mut Session, piece: Piece) -> Option<JobText> {
        match piece {
            Piece::Stray { line, text } => _ = self.stray.get_or_insert((line, text)),
            Piece::Job(job) if self.has_job || self.stray.is_none() => {
                self.has_job = true;
                self.warn_of_stray(session);
                return Some(JobText { body: without_passwords(&job.body, session.registry()), ..job });
            }
            Piece::Job(_) if self.has_failed => {}
            Piece::Job(_) => self.refuse_stray(session, LINE_BEFORE_JOB.error()),
        }
        None
    }

    /// Shows why a job is not taken, at its JOB line. The jobs after it still are.
    pub(super) fn refuse(&mut self, session: &mut Session, job: &JobText, error: Error) {
        self.report(session, error, job.line, &job.command);
    }

    /// Fails if anything was refused.
    pub(super) fn finish(mut self, session: &mut Session) -> Outcome {
        if self.has_job {
            self.warn_of_stray(session);
        } else if !self.has_failed {
            self.refuse_stray(session, NO_JOB_LINE.with(&self.source));
        }
        if self.has_failed { Err(Unwind::Failed) } else { Ok(()) }
    }

    /// Checks a job's JOB line and logon.
    pub(super) fn submission<'a>(&self, session: &mut Session, job: &'a JobText) -> Result<Submission<'a>> {
        let (mut job_line, files) = (job.job_line()?, session.files());
        if !job_line.names_group {
            job_line.identity.group =
                files.home_group_of(&job_line.identity.account, &job_line.identity.user)?;
        }
        let in_place = (job_line.identity.account == "LOCAL").then(|| files.cwd());
        let local = files.local().or(in_place).map(PathBuf::from);
        logon_files(files, local.clone(), &job_line.identity)?;
        let mut environment = launcher::job_environment(session.environment());
        environment.extend(files.root().to_str().map(|root| ("MPECI_ROOT".into(), root.into())));
        let setup = JobSetup {
            command: lossy(job.command.trim_ascii()).into(),
            body_line: job.body_line,
            local: local.map(Into::into),
            environment,
            umask: launcher::umask(),
            program: launcher::program_for_jobs(session.environment()).ok().map(Into::into),
            resources: Some(Resources::own().clone()),
        };
        let own = session.batch().unnumbered();
        let streamed_by = format!("{} ({})", own.identity(), own.id);
        let parent = if own.id.is_job() { Some(own.id.number()) } else { None };
        let source = self.source.clone();
        Ok(Submission { job_line, streamed_by, parent, source, due: None, setup, body: &job.body })
    }

    fn warn_of_stray(&mut self, session: &mut Session) {
        if let Some((line, text)) = self.stray.take() {
            session.report_at(LINE_AFTER_EOJ.error(), &text, format!("{}:{line}", self.source));
        }
    }

    fn refuse_stray(&mut self, session: &mut Session, error: Error) {
        let (line, text) = self.stray.clone().unwrap_or((1, Vec::new()));
        self.report(session, error, line, &text);
    }

    fn report(&mut self, session: &mut Session, error: Error, line: u32, text: &[u8]) {
        session.report_at(error, text, format!("{}:{line}", self.source));
        self.has_failed = true;
    }
}

/// Drops the passwords of the commands that declare any, in inner jobs too. Each line keeps its number.
fn without_passwords(body: &[u8], registry: &Registry) -> Vec<u8> {
    let takes_password = |command: &[u8]| {
        let found = registry.command_of(command, Dialect::Extended);
        found.is_some_and(|command| command.takes(Kind::Password))
    };
    let (mut kept, mut marks) = (Vec::with_capacity(body.len()), vec![b':']);
    let mut lines = body.lines_with_terminator();
    while let Some(first) = lines.next() {
        if is_job_line(first.trim_ascii_end()) && !marks.contains(&first[0]) {
            marks.push(first[0]);
        }
        let Some((&mark, command)) = first.split_first().filter(|(mark, _)| marks.contains(mark)) else {
            kept.extend(first);
            continue;
        };
        let (mut written, mut joined) = (vec![first], command.trim_ascii_end().to_vec());
        while joined.ends_with(b"&")
            && let Some(next) = lines.next()
        {
            joined.pop();
            joined.extend(next.strip_prefix(&[mark]).unwrap_or(next).trim_ascii_end());
            written.push(next);
        }
        match takes_password(&joined).then(|| registry.without_passwords(&joined)) {
            Some(public) if public != joined => {
                kept.extend([&[mark], &public[..], &b"\n".repeat(written.len())].concat())
            }
            _ => kept.extend(written.concat()),
        }
    }
    kept
}

/// The files as a job with this logon sees them. `local` is the directory that stands for PUB.LOCAL.
pub(super) fn logon_files(beside: &Files, local: Option<PathBuf>, identity: &Identity) -> Result<Files> {
    let Identity { user, account, group, .. } = identity.clone();
    let logon = Logon { user: Some(user), account, group };
    Files::logged_on(beside.root().into(), local, logon).map_err(|error| match error {
        _ if error.is(NO_SUCH_ACCOUNT) => NO_LOGON_ACCOUNT.with(&identity.account),
        _ if error.is(NO_SUCH_GROUP) => {
            NO_LOGON_GROUP.with(format_args!("{}.{}", identity.group, identity.account))
        }
        other => other,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::REGISTRY;
    use crate::syntax::declaration::Form;

    /// Listings, the history and reports all go through `Registry::without_passwords`.
    #[test]
    fn every_declared_password_is_dropped_from_commands_and_stored_jobs() {
        let mut count = 0;
        for command in REGISTRY.commands() {
            for param in command.params.iter().filter(|param| param.kind == Kind::Password) {
                let secrets = match param.form {
                    Form::Keyword => vec![
                        format!(";{}=sesame", param.name),
                        format!(" ; {} = 'ses ame'", param.name.to_lowercase()),
                    ],
                    _ => vec!["/sesame".into()],
                };
                for secret in secrets {
                    let (line, public) =
                        (format!("{} A{secret}", command.name), format!("{} A", command.name));
                    assert_eq!(lossy(REGISTRY.without_passwords(line.as_bytes()).trim_ascii()), public);
                    let stored = without_passwords(format!(":{line}\n").as_bytes(), &REGISTRY);
                    assert_eq!(lossy(stored.trim_ascii()), format!(":{public}"));
                    count += 1;
                }
            }
        }
        assert!(count >= 7);
    }

    #[test]
    fn data_and_other_commands_are_stored_as_they_are() {
        let body = b"* HELLO and/or\n:ECHO a;PASS=b &\n:HELLO c/d\nNEWACCT A;PASS=e\n";
        assert_eq!(without_passwords(body, &REGISTRY), body);
    }
}
