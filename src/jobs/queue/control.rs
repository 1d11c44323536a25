//! Acting on a job or session from outside: ABORTJOB, BREAKJOB, RESUMEJOB and ALTJOB.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;

use crate::error::*;
use crate::host::process::Process;
use crate::jobs::directory::run::{Liveness, RunDirectory};
use crate::jobs::directory::sessions;
use crate::jobs::model::{Job, JobId, State};
use crate::jobs::process::group::{Processes, wait_until};
use crate::jobs::process::launcher;
use crate::jobs::slurm::client::Slurm;
use crate::jobs::system::JobSystem;

/// How long ABORTJOB waits to hear from a node.
const NODE_GRACE: Duration = Duration::from_secs(5);

impl JobSystem {
    /// None once the job is done.
    pub(crate) fn slurm_of(&self, job: &Job) -> Result<Option<Slurm>> {
        Ok(self.store.setup(job.id.number())?.map(|setup| Slurm::new(setup.environment)))
    }

    /// None for one that has not started, or is on a node.
    pub(crate) fn processes(&self, job: &Job) -> Option<Processes> {
        let first = match job.id {
            JobId::Session(number) => sessions::find(&self.directory, number)?.process(),
            JobId::Job(_) if job.partition.is_some() => None,
            JobId::Job(_) => self.run_of(job).process(),
        };
        Some(Processes::new(first?, job))
    }

    pub(crate) fn abort(&self, job: &Job) -> Result<()> {
        let JobId::Job(number) = job.id else { return self.abort_session(job) };
        self.check_reach(job)?;
        let slurm = self.slurm_of(job)?;
        let (job, has_started) = self.store.write(|| {
            let job = self.unfinished(number)?;
            let run = self.run_of(&job);
            if job.state.is_running() && !run.request_abort().and_then(|()| run.withdraw())? {
                return Ok((job, true));
            }
            self.drop_unstarted(job.clone()).map(|()| (job, false))
        })?;
        match (has_started, slurm) {
            (true, Some(slurm)) if job.partition.is_some() => {
                let advice = "The dispatcher will cancel the job as soon as it can.";
                slurm.cancel(&job).map_err(|error| error.advise(advice))?;
                wait_until(NODE_GRACE, || {
                    self.record_ended_runs().and_then(|_| Ok(self.same_run(&job)?.is_none()))
                })?;
            }
            (true, _) => self.processes(&job).map_or(Ok(()), |processes| processes.end(Signal::TERM))?,
            (false, slurm) => {
                self.run_of(&job).remove();
                // If this fails, Slurm starts a process that finds no ticket.
                if let (Some(slurm), Some(_)) = (slurm, &job.slurm_id) {
                    let _ = slurm.cancel(&job);
                }
            }
        }
        self.record_ended_runs().map(drop)
    }

    /// Stops a running job, or lets a stopped one go on.
    pub(crate) fn set_suspended(&self, job: &Job, suspended: bool) -> Result<()> {
        let (from, to, signal, name) = match suspended {
            true => (State::Executing, State::Suspended, Signal::STOP, "STOP"),
            false => (State::Suspended, State::Executing, Signal::CONT, "CONT"),
        };
        if job.state != from {
            return Err(WRONG_JOB_STATE.with(job.id).with(job.state.word()).with(from.word()));
        }
        self.check_reach(job)?;
        if job.partition.is_some() {
            self.slurm_of(job)?.map_or(Ok(()), |slurm| slurm.signal(job, name))?;
        }
        let processes = self.processes(job);
        let is_own = processes.as_ref().is_some_and(Processes::include_this_one);
        let send = || processes.iter().for_each(|processes| processes.signal(signal));
        // No job may be stopped while it holds the write lock. So stop another inside a write, and our own after.
        self.store.write(|| {
            let job = self.same_run(job)?.ok_or_else(|| NO_SUCH_JOB.with(job.id))?;
            self.store.save_job(&Job { state: to, ..job })?;
            if !is_own {
                send();
            }
            Ok(())
        })?;
        if is_own {
            send();
        }
        Ok(())
    }

    /// Only a job whose turn has not come can change its priority.
    pub(crate) fn alter(&self, number: u32, priority: Option<u8>, queue: Option<String>) -> Result<()> {
        self.store.write(|| {
            let job = self.unfinished(number)?;
            if priority.is_some() && job.state.is_running() {
                return Err(WRONG_JOB_STATE.with(job.id).with(job.state.word()).with("WAIT or SCHED"));
            }
            let queue = queue.map_or(Ok(job.queue.clone()), |name| self.store.queue(&name).map(|_| name))?;
            self.store.save_job(&Job { priority: priority.unwrap_or(job.priority), queue, ..job })
        })
    }

    /// The programs of a job that died must not run on beside its restart. The number of its process group
    /// may be another's by now, so each must also have the run's name in its environment.
    pub(crate) fn kill_orphans(&self, job: &Job) {
        if !job.is_spooled() {
            return;
        }
        let Some(leader) = self.run_of(job).process() else { return };
        let mark = format!("{}={}", launcher::RUN, RunDirectory::unique_name(job));
        let is_marked = |process: &Process| {
            let environment = fs::read(format!("/proc/{}/environ", process.pid)).unwrap_or_default();
            environment.split(|&byte| byte == 0).any(|entry| entry == mark.as_bytes())
        };
        let group = Process::all().filter(|process| process.group == leader.pid && process.pid != leader.pid);
        group.filter(is_marked).for_each(|orphan| _ = orphan.identity().signal(Signal::KILL));
    }

    fn abort_session(&self, session: &Job) -> Result<()> {
        if sessions::find(&self.directory, session.id.number()).is_some_and(|session| session.embedded) {
            return Err(SESSION_IS_EMBEDDED.with(session.id));
        }
        sessions::send(&self.directory, session.id, b"SESSION ABORTED BY SYSTEM MANAGEMENT")?;
        self.processes(session).ok_or_else(|| JOB_OUT_OF_REACH.with(session.id))?.end(Signal::HUP)
    }

    fn check_reach(&self, job: &Job) -> Result<()> {
        if job.partition.is_none() && self.run_of(job).liveness() == Liveness::OutOfReach {
            return Err(JOB_OUT_OF_REACH.with(job.id));
        }
        Ok(())
    }

    fn unfinished(&self, number: u32) -> Result<Job> {
        let job = self.store.job(number)?.filter(|job| job.state != State::Done);
        job.ok_or_else(|| NO_SUCH_JOB.with(JobId::Job(number)))
    }
}
