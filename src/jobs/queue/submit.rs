//! Taking jobs into the queue.

use crate::error::*;
use crate::jobs::directory::run::{RunDirectory, Ticket};
use crate::jobs::jobfile::job_line::JobLine;
use crate::jobs::model::{Job, JobId, JobSetup, Moment, Origin, PrintState, SpoolFile, State};
use crate::jobs::system::JobSystem;

/// A job that is ready to be given a number.
pub(crate) struct Submission<'a> {
    pub job_line: JobLine,
    pub streamed_by: String,
    pub parent: Option<u32>,
    pub source: String,
    pub due: Option<Moment>,
    pub setup: JobSetup,
    pub body: &'a [u8],
}

impl Submission<'_> {
    /// For a foreground job that the store cannot take.
    pub(crate) fn unnumbered(&self) -> Ticket {
        let mut job = self.job(0);
        job.origin.foreground = true;
        Ticket::new(&job, self.setup.clone())
    }

    fn job(&self, number: u32) -> Job {
        let JobLine { identity, priority, queue, restart, cpu_limit, class, printing, .. } =
            self.job_line.clone();
        let origin = Origin {
            identity,
            introduced: Moment::now(),
            restart,
            cpu_limit,
            class,
            printing,
            streamed_by: self.streamed_by.clone(),
            parent: self.parent,
            source: self.source.clone(),
            ..Origin::default()
        };
        Job { queue, priority, ..Job::executing(JobId::Job(number), origin) }
    }
}

impl JobSystem {
    /// Queues a job. When this returns, the job is on disk; `wake` then gets it started.
    pub(crate) fn submit(&self, submission: &Submission) -> Result<JobId> {
        if submission.setup.program.is_none() {
            return Err(NO_PROGRAM.error());
        }
        let job = self.store.write(|| {
            let job = self.introduce(submission)?;
            let due = submission.due.unwrap_or(job.due);
            let job = Job { state: State::Waiting, due, started: None, runs: 0, ..job };
            let (number, printing) = (job.id.number(), job.origin.printing.clone());
            self.store.save_job(&job)?;
            self.store.save_input(number, &submission.setup, submission.body)?;
            let print_state =
                if submission.job_line.has_outclass { PrintState::Queued } else { PrintState::NotQueued };
            self.store
                .save_output(&SpoolFile { print_state, ..job.output_file(number, "$STDLIST", printing) })?;
            self.directory.open_listing(number)?;
            Ok(job)
        })?;
        if submission.due.is_none() && self.store.limits().is_ok_and(|limits| job.is_deferred(limits.fence)) {
            self.directory.log(Some(job.id), "DEFERRED JOB INTRODUCED ON LDEV #10");
        }
        Ok(job.id)
    }

    /// Enters a job that this process is about to run itself.
    pub(crate) fn enter_foreground(&self, submission: &Submission) -> Result<(Ticket, RunDirectory)> {
        self.store.write(|| {
            let mut job = self.introduce(submission)?;
            job.origin.foreground = true;
            let mut run = self.run_of(&job);

            run.prepare()?;
            run.claim()?;
            self.store.save_job(&job)?;
            Ok((Ticket::new(&job, submission.setup.clone()), run))
        })
    }

    fn introduce(&self, submission: &Submission) -> Result<Job> {
        self.store.queue(&submission.job_line.queue)?;
        Ok(submission.job(self.store.next_number()?))
    }
}
