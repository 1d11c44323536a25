//! Running a job, from the head of its listing to its ending. `--job` and the dispatcher's processes share this.

use std::path::Path;
use std::time::Duration;

use rustix::fs::Mode;
use signal_hook::consts::SIGTERM;

use super::submit::{JobFileReader, logon_files};
use crate::commands::prelude::*;
use crate::expr::SYSTEM;
use crate::host::process::resources::Resources;
use crate::host::relay::listing_pipe;
use crate::interp::predefined::{CIERROR, JCW};
use crate::jobs::directory::layout::JobDirectory;
use crate::jobs::directory::run::{RunDirectory, Ticket};
use crate::jobs::jobfile::split::{JobText, Splitter, split};
use crate::jobs::model::{Ending, JobOutcome};
use crate::jobs::process::cpu_limit::CpuLimit;
use crate::jobs::process::{launcher, wake};
use crate::jobs::spool::listing;
use crate::jobs::system::JobSystem;

/// Makes the session of a job, with the UDCs and options of this run.
pub(crate) type LogOn<'a> = &'a dyn Fn(Files) -> Result<Session>;

/// JCW after a program has died of SIGTERM.
const PROGRAM_TERMINATED: i32 = SYSTEM + SIGTERM;
/// A shutdown or `scancel` may reach a job's program this much sooner than the job.
const SIGNAL_LAG: Duration = Duration::from_millis(250);
/// How often a job that has ended tries to say so on a full disk.
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// `--job`: runs the jobs of a file, one after another. `front` is the session that reads it.
pub(crate) fn run_job_file(front: &mut Session, path: &Path, log_on: LogOn) -> Outcome {
    let text = front.read_text(path)?;
    let (mut reader, mut worst) = (JobFileReader::new(path.display()), Ok(()));
    for piece in split(Splitter::default(), (1..).zip(text.lines())) {
        let Some(job) = reader.admit(front, piece) else { continue };
        match enter(front, &reader, &job) {
            Err(error) => reader.refuse(front, &job, error),
            Ok((ticket, entry)) => {
                let (system, run) = entry.unzip();
                let runner = Runner { ticket, run, body: &job.body, source: reader.source() };
                let (ending, outcome) = runner.run(front, log_on);
                runner.leave(&ending)?;
                system.iter().try_for_each(JobSystem::recover)?;
                if matches!(outcome, Err(Unwind::Signal(_))) || ending.outcome == JobOutcome::Aborted {
                    return outcome;
                }
                worst = worst.and(outcome);
            }
        }
    }
    reader.finish(front).and(worst)
}

/// Runs the job that a dispatcher has left a ticket for, unless another process has taken it.
pub(crate) fn run_queued_job(front: &mut Session, name: &str, log_on: LogOn) -> Outcome {
    let directory = JobDirectory::open(front.files().root())?;
    let mut run = RunDirectory::named(&directory, name);
    let Some((ticket, body)) = run.take()? else { return Ok(()) };
    if let Some(mask) = ticket.setup.umask {
        rustix::process::umask(Mode::from_raw_mode(mask));
    }
    // On a node, Slurm sets the limits.
    let short = match &ticket.setup.resources {
        Some(resources) if !launcher::is_on_node() => resources.adopt(),
        _ => Vec::new(),
    };
    if !short.is_empty() {
        front.tell(&LOWER_LIMITS.with(short.join(", ")));
    }
    let source = ticket.origin.source.clone();
    let runner = Runner { ticket, run: Some(run), body: &body, source: &source };
    let (ending, _) = runner.run(front, log_on);
    // Without its ending, a job that completed would count as crashed, and RESTART would run it again.
    while let Err(error) = runner.leave(&ending) {
        if !runner.run.as_ref().is_some_and(RunDirectory::is_claimed)
            || signals::sleep(RETRY_INTERVAL).is_err()
        {
            return Err(error.into());
        }
    }
    // A signal that ended the job may be the machine shutting down, which is no time to start a dispatcher.
    if !launcher::is_on_node() && ending.outcome != JobOutcome::Crashed {
        wake::notify(&directory);
        if !wake::is_running(&directory, Resources::own())
            && let Err(trouble) = wake::start(&directory)
        {
            directory.log(None, trouble);
        }
    }
    Ok(())
}

/// Gives a foreground job its number. If the store cannot be used, it runs unseen as #J0.
fn enter(
    front: &mut Session,
    reader: &JobFileReader,
    job: &JobText,
) -> Result<(Ticket, Option<(JobSystem, RunDirectory)>)> {
    let mut submission = reader.submission(front, job)?;
    if let Ok(path) = std::path::absolute(&submission.source) {
        submission.source = path.display().to_string();
    }
    let enter = |system: JobSystem| Ok((system.enter_foreground(&submission)?, system));
    match JobSystem::open(front.files().root()).and_then(enter) {
        Ok(((ticket, run), system)) => Ok((ticket, Some((system, run)))),
        Err(error) if error.is(NO_SUCH_QUEUE) => Err(error),
        Err(error) => {
            front.tell(&NO_JOB_NUMBER.with(&error).advise(error.cure()));
            Ok((submission.unnumbered(), None))
        }
    }
}

struct Runner<'a> {
    ticket: Ticket,
    run: Option<RunDirectory>,
    body: &'a [u8],
    /// What messages call the job file.
    source: &'a str,
}

impl Runner<'_> {
    /// Gives what is to be recorded, and what it means for the exit status.
    fn run(&self, front: &mut Session, log_on: LogOn) -> (Ending, Outcome) {
        listing_pipe::protect_standard_output();
        let (job, cpu_before) = (self.ticket.job(), clock::cpu_time());
        let heading = front.write(listing::heading(&self.ticket)).and_then(|()| front.flush());
        let local = self.ticket.setup.local.clone().map(Into::into);
        let mut logged_on = logon_files(front.files(), local, job.identity()).and_then(log_on);
        let (session, mut outcome, limit) = match &mut logged_on {
            Ok(session) => {
                session.become_job(job.clone());
                match CpuLimit::of(&job, cpu_before) {
                    Ok(limit) => {
                        let outcome = heading.and_then(|()| self.perform(session));
                        (session, outcome, limit)
                    }
                    Err(error) => (session, Err(error.into()), None),
                }
            }
            Err(error) => (front, Err(error.clone().into()), None),
        };
        outcome = outcome.map_err(|unwind| session.reported(unwind));
        let mut ending = self.ending(session, &mut outcome, limit);
        ending.cpu_millis = clock::cpu_time().saturating_sub(cpu_before).as_millis().try_into().ok();
        ending.discard_listing = session.batch().discard_listing;
        let is_flushed = matches!(outcome, Err(Unwind::Failed | Unwind::Escape));
        let closed =
            session.write(listing::trailer(&job, &ending, is_flushed)).and_then(|()| session.flush());
        (ending, outcome.and(closed.map_err(|unwind| session.reported(unwind))))
    }

    fn perform(&self, session: &mut Session) -> Outcome {
        if self.ticket.number > 0 {
            let own = session.batch().own().clone();
            let logon = format!("LOGON FOR: {} ON LDEV #10", own.identity());
            if let Ok(directory) = session.batch().directory() {
                directory.log(Some(own.id), &logon);
                session.write(directory.welcome_message())?;
            }
        }
        session.run_logon_udcs()?;
        session.run_job(self.body, self.ticket.setup.body_line, self.source)
    }

    /// Tells why the job stopped, and turns `outcome` into that of the whole job.
    fn ending(&self, session: &Session, outcome: &mut Outcome, limit: Option<CpuLimit>) -> Ending {
        if let Ok(()) | Err(Unwind::Exit(0) | Unwind::EndOfJob | Unwind::Return) = outcome {
            *outcome = Ok(());
            return Ending::new(JobOutcome::Completed, None);
        }
        if session.number(JCW) == PROGRAM_TERMINATED {
            let _ = signals::sleep(SIGNAL_LAG);
        }
        let signal =
            if let Err(Unwind::Signal(signal)) = outcome { Some(*signal) } else { signals::pending() };
        let failed = |reason: String| Ending::because(JobOutcome::Failed, reason);
        let mut ending = match (signal, &*outcome, session.last_failure()) {
            _ if self.run.as_ref().is_some_and(RunDirectory::is_abort_requested) => {
                *outcome = Err(Unwind::Exit(1));
                Ending::aborted()
            }
            _ if let Some(limit) = limit.filter(CpuLimit::is_exceeded) => {
                *outcome = Err(Unwind::Exit(1));
                signals::clear();
                let reason =
                    format!("JOB ABORTED: ITS TIME LIMIT OF {} CPU SECONDS IS USED UP", limit.seconds);
                Ending::because(JobOutcome::Timeout, reason)
            }
            (Some(signal), ..) => {
                *outcome = Err(Unwind::Signal(signal));
                // Nobody but a shutdown or a stray kill signals a queued job, so RESTART applies to it.
                let how =
                    if self.ticket.origin.foreground { JobOutcome::Aborted } else { JobOutcome::Crashed };
                Ending::because(how, format!("JOB ENDED BY SIGNAL {signal}"))
            }
            (_, Err(Unwind::Abort), _) => {
                *outcome = Err(Unwind::Exit(1));
                Ending::because(JobOutcome::Aborted, "JOB ABORTED IN THE DEBUGGER")
            }
            (_, Err(Unwind::Exit(status)), _) => failed(format!("JOB ENDED WITH STATUS {status}")),
            (_, Err(Unwind::Failed), Some(failure)) => failed(failure.to_string()),
            _ => failed(format!("ESCAPE with CIERROR {}", session.number(CIERROR))),
        };
        if let Some(line) = session.job_input().stopped_at() {
            ending.line = Some(line.number());
            let command = session.registry().without_passwords(&line.text);
            ending.command = Some(lossy(command.trim_ascii()).chars().take(200).collect());
        }
        ending
    }

    fn leave(&self, ending: &Ending) -> Result<()> {
        self.run.as_ref().map_or(Ok(()), |run| run.end(ending))
    }
}
