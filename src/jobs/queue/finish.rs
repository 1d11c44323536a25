//! Recording the end of a run. Any process may do it; the store's write lock makes sure that only one does.

use std::io::Write;

use bstr::ByteSlice;

use crate::error::Result;
use crate::jobs::directory::run::{Liveness, RunDirectory};
use crate::jobs::model::{Ending, Job, JobOutcome, Moment, Phase, State};
use crate::jobs::spool::listing;
use crate::jobs::system::JobSystem;

/// A job that kills its own process would otherwise restart for ever.
const MOST_RUNS: u32 = 20;
/// How long the record of a finished job is kept: 400 days, so that a yearly job can see its last run.
const RETENTION_MILLIS: i64 = 400 * 24 * 60 * 60 * 1000;

/// What is to be recorded about a run.
pub(crate) enum RunEnd {
    /// The job has ended its own listing.
    Reported(Ending),
    /// The listing is yet to be told.
    Found(Ending),
}

impl RunEnd {
    pub(crate) fn failure(reason: impl ToString) -> Self {
        Self::Found(Ending::because(JobOutcome::Failed, reason))
    }
}

impl JobSystem {
    /// Records every run that is over. True if there was one.
    pub(crate) fn record_ended_runs(&self) -> Result<bool> {
        let running = self.store.running_jobs()?.into_iter();
        let over: Vec<_> = running.filter_map(|job| Some((self.run_end(&job)?, job))).collect();
        let any = !over.is_empty();
        self.record_runs(over).map(|()| any)
    }

    /// Records runs, except those that another process has recorded since they were looked at.
    pub(crate) fn record_runs(&self, over: Vec<(RunEnd, Job)>) -> Result<()> {
        if over.is_empty() {
            return Ok(());
        }
        let runs: Vec<_> = over.iter().map(|(_, job)| self.run_of(job)).collect();
        self.store.write(|| {
            self.store.forget_finished_jobs(Moment(Moment::now().0 - RETENTION_MILLIS))?;
            over.into_iter().try_for_each(|(run_end, seen)| match self.same_run(&seen)? {
                Some(job) => self.record(job, run_end),
                None => Ok(()),
            })
        })?;
        runs.iter().for_each(RunDirectory::remove);
        Ok(())
    }

    /// The job as it is now, if it is still in the run in which it was seen.
    pub(crate) fn same_run(&self, seen: &Job) -> Result<Option<Job>> {
        Ok(self.store.job(seen.id.number())?.filter(|job| job.state.is_running() && job.runs == seen.runs))
    }

    /// Inside a write: ends a job that has not started, which leaves no listing.
    pub(crate) fn drop_unstarted(&self, job: Job) -> Result<()> {
        let ending = Ending::aborted();
        if job.runs > u32::from(job.state.is_running()) {
            return self.record(job, RunEnd::Found(ending));
        }
        self.record(job, RunEnd::Reported(Ending { discard_listing: true, ..ending }))
    }

    /// When a process took the job. The file system's clock is coarse, and may lag behind the dispatcher's.
    pub(crate) fn start_of(&self, job: &Job) -> Option<Moment> {
        Some(self.run_of(job).taken_at()?.max(job.started?))
    }

    fn run_end(&self, job: &Job) -> Option<RunEnd> {
        let run = self.run_of(job);
        if job.partition.is_some() {
            // Only Slurm knows whether a job that died was cancelled.
            return run.ending().filter(|ending| ending.outcome != JobOutcome::Crashed).map(RunEnd::Reported);
        }
        // The process first: its ending may be written at any moment while it lives.
        let is_claimed = run.is_claimed() || job.origin.foreground;

        let is_alive = is_claimed
            && match run.liveness() {
                Liveness::Alive | Liveness::OutOfReach => true,
                Liveness::Unknown(_) => !run.is_abort_requested(),
                Liveness::Dead => false,
            };
        if let Some(ending) = run.ending() {
            return Some(RunEnd::Reported(ending));
        }
        (is_claimed && !is_alive).then(|| {
            RunEnd::Found(match run.process() {
                _ if run.is_abort_requested() => Ending::aborted(),
                Some(process) if !process.is_of_this_boot() => {
                    Ending::because(JobOutcome::Crashed, "JOB CRASHED: IT DIED WITH THE MACHINE")
                }
                _ => Ending::because(JobOutcome::Crashed, "JOB CRASHED: ITS PROCESS WAS KILLED"),
            })
        })
    }

    fn record(&self, job: Job, run_end: RunEnd) -> Result<()> {
        let (RunEnd::Reported(ending) | RunEnd::Found(ending)) = &run_end;
        if let (RunEnd::Found(_), Some(reason)) = (&run_end, &ending.reason) {
            self.annotate(&job, reason);
        }
        if ending.outcome == JobOutcome::Crashed {
            self.kill_orphans(&job);
        }
        let job = Job { hindrance: None, started: self.start_of(&job), ..job };
        if ending.outcome == JobOutcome::Crashed && job.origin.restart && job.is_spooled() {
            if job.runs < MOST_RUNS {
                self.annotate(&job, "JOB QUEUED AGAIN BECAUSE OF RESTART");
                let job =
                    Job { state: State::Waiting, started: None, partition: None, slurm_id: None, ..job };
                return self.store.save_job(&job);
            }
            self.annotate(&job, &format!("JOB NOT RESTARTED: IT HAS CRASHED {MOST_RUNS} TIMES"));
        }
        self.close_spool_files(job.id.number(), ending)?;
        self.store.save_job(&Job { state: State::Done, ending: Some(ending.clone()), ..job })
    }

    fn close_spool_files(&self, number: u32, ending: &Ending) -> Result<()> {
        self.store.remove_input(number)?;
        let Some(mut listing) = self.store.output(number)? else { return Ok(()) };
        if ending.discard_listing {
            listing.phase = Phase::DeletePending;
        }
        let phase = if ending.outcome == JobOutcome::Completed { Phase::Ready } else { Phase::Aborted };
        self.close_output(listing, phase)
    }

    /// Tells the console and the job's listing. The store has the reason too, so a full disk loses nothing here.
    fn annotate(&self, job: &Job, text: &str) {
        let tail = self.listing_tail(job, 512).unwrap_or_default();
        // A try that could not be committed has said it already.
        if tail.lines().rev().take(2).any(|line| line.starts_with(text.as_bytes())) {
            return;
        }
        self.directory.log(Some(job.id), text);
        let gap = if tail.last().is_some_and(|&last| last != b'\n') { "\n" } else { "" };
        let line = format!("{gap}{text}.  {}.\n", listing::when(Moment::now()));
        if let Some(Ok(mut listing)) = job.listing().map(|id| self.directory.open_listing(id.number())) {
            let _ = listing.write_all(line.as_bytes());
        }
    }
}
