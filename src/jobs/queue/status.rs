//! Looking up jobs and sessions.

use crate::error::*;
use crate::jobs::directory::run::Liveness;
use crate::jobs::directory::sessions;
use crate::jobs::model::{Job, JobId, JobSet, Moment, State};
use crate::jobs::process::wake;
use crate::jobs::system::JobSystem;

/// The most jobs that stream each other in a ring and are still seen to repeat themselves.
const LONGEST_CYCLE: usize = 100;

impl JobSystem {
    /// The sessions and then the unfinished jobs of a set.
    pub(crate) fn current(&self, set: &JobSet) -> Result<Vec<Job>> {
        self.recover()?;
        let mut all = match set {
            JobSet::One(id) => self.find(*id)?.into_iter().filter(|job| job.state != State::Done).collect(),
            JobSet::Matching { .. } => {
                let sessions = sessions::all(&self.directory).into_iter().map(|session| session.job());
                let jobs = self.store.unfinished_jobs()?.into_iter().map(|job| self.with_actual_state(job));
                sessions.chain(jobs).collect::<Vec<_>>()
            }
        };
        all.retain(|job| set.holds(job.id, job.identity()));
        Ok(all)
    }

    /// The finished jobs with the highest numbers, in order.
    pub(crate) fn finished(&self, set: &JobSet, most: usize) -> Result<Vec<Job>> {
        self.recover()?;
        let mut all = match set {
            JobSet::One(id) => self.find(*id)?.into_iter().collect(),
            JobSet::Matching { logon: None, .. } => self.store.finished_jobs(most)?,
            JobSet::Matching { .. } => self.store.finished_jobs(usize::MAX)?,
        };
        all.retain(|job| job.state == State::Done && set.holds(job.id, job.identity()));
        Ok(all)
    }

    /// The latest start among a job, the job that streamed it and so on, of one that passes the test.
    pub(crate) fn start_of_ancestor(&self, job: &Job, test: impl Fn(&Job) -> bool) -> Result<Option<Moment>> {
        let mut job = job.clone();
        for _ in 0..LONGEST_CYCLE {
            if test(&job) {
                return Ok(job.started);
            }
            let Some(parent) = job.origin.parent else { break };
            let Some(parent) = self.store.job(parent)? else { break };
            job = parent;
        }
        Ok(None)
    }

    /// A session, or a job in any state.
    pub(crate) fn look_up(&self, id: JobId) -> Result<Option<Job>> {
        self.recover().and_then(|()| self.find(id))
    }

    /// Whoever looks at the queue also mends it: records what has ended, and replaces a dead dispatcher.
    pub(crate) fn recover(&self) -> Result<()> {
        match self.close_orphaned_outputs().and_then(|()| self.record_ended_runs()) {
            Ok(true) => wake::notify(&self.directory),
            // On a full disk the operator must still be able to look.
            Err(error) if !error.is(JOB_STORE_FULL) && !error.is(JOB_STORE_UNWRITABLE) => return Err(error),
            Ok(false) | Err(_) => {}
        }
        if self.needs_dispatcher()? {
            // A look at the queue must work even when no dispatcher can start. STREAM says why.
            let _ = wake::start(&self.directory);
        }
        Ok(())
    }

    fn find(&self, id: JobId) -> Result<Option<Job>> {
        Ok(match id {
            JobId::Session(number) => sessions::find(&self.directory, number).map(|session| session.job()),
            JobId::Job(number) => self.store.job(number)?.map(|job| self.with_actual_state(job)),
        })
    }

    /// A job whose turn has come is still waiting until a process takes it, which on Slurm can be long.
    fn with_actual_state(&self, job: Job) -> Job {
        if job.state != State::Executing {
            return job;
        }
        match self.start_of(&job) {
            None => Job { state: State::Waiting, started: None, ..job },
            started
                if job.partition.is_none()
                    && let Liveness::Unknown(machine) = self.run_of(&job).liveness() =>
            {
                let hindrance =
                    format!("It was started on {machine}. If it no longer runs there, give ABORTJOB.");
                Job { started, hindrance: Some(hindrance), ..job }
            }
            started => Job { started, ..job },
        }
    }
}
