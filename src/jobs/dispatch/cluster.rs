//! Keeping the jobs of Slurm queues in step with the cluster.
//!
//! This is a thread of the dispatcher, since a call to a controller that is down takes many seconds and local
//! jobs must not wait for it. Slurm is always asked what it has before anything is submitted.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender, TrySendError};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::*;
use crate::jobs::directory::run::RunDirectory;
use crate::jobs::model::{Ending, Job, JobOutcome};
use crate::jobs::process::{launcher, wake};
use crate::jobs::queue::finish::RunEnd;
use crate::jobs::slurm::client::{Slurm, SlurmJob};
use crate::jobs::system::JobSystem;

/// Slurm is asked often while things change, and less and less while they do not.
const SHORTEST_GAP: Duration = Duration::from_secs(1);
const LONGEST_GAP: Duration = Duration::from_secs(30);

/// The thread ends when this is dropped.
pub(crate) struct Watcher(SyncSender<()>);

impl Watcher {
    /// Has the thread look at the store, and starts one if there is none.
    pub(crate) fn keep_running(watcher: &mut Option<Self>, system: &JobSystem) -> Result<()> {
        let is_alive = |Self(nudge): &Self| nudge.try_send(()) != Err(TrySendError::Disconnected(()));
        if watcher.as_ref().is_some_and(is_alive) {
            return Ok(());
        }
        let (nudge, nudged) = mpsc::sync_channel(1);
        let system = system.reopen()?;
        let thread = thread::Builder::new().spawn(move || watch(&system, &nudged));
        thread.map_err(|cause| NO_DISPATCHER.error().because(&cause))?;
        *watcher = Some(Self(nudge));
        Ok(())
    }
}

fn watch(system: &JobSystem, nudged: &Receiver<()>) {
    let (mut known, mut changed, mut asked) = (Vec::new(), Instant::now(), Instant::now());
    loop {
        let mut jobs = system.store.running_jobs().unwrap_or_default();
        jobs.retain(|job| job.partition.is_some());
        let progress = |job| {
            let run = system.run_of(job);
            (RunDirectory::name(job), run.is_claimed(), run.is_abort_requested(), run.ending().is_some())
        };
        let seen: Vec<_> = jobs.iter().map(progress).collect();
        let is_news = seen.iter().any(|progress| !known.contains(progress));
        if is_news {
            changed = Instant::now();
        }
        if is_news || asked.elapsed() >= (changed.elapsed() / 10).clamp(SHORTEST_GAP, LONGEST_GAP) {
            if let Err(error) = system.ask_slurm(jobs) {
                system.directory.log(None, error);
            }
            asked = Instant::now();
            wake::notify(&system.directory);
        }
        known = seen;
        if nudged.recv_timeout(SHORTEST_GAP) == Err(RecvTimeoutError::Disconnected) {
            return;
        }
    }
}

impl JobSystem {
    fn ask_slurm(&self, mut jobs: Vec<Job>) -> Result<()> {
        // Two dispatchers must not both find a job missing in Slurm, and submit it.
        let _lock = self.directory.lock("slurm")?;
        jobs.sort_by_key(Job::start_order);
        let mut listings = BTreeMap::new();
        // A partition that takes no job is asked once a round, so its jobs keep their order.
        let mut closed: BTreeMap<_, Error> = BTreeMap::new();
        for job in jobs {
            let Some(slurm) = self.slurm_of(&job)? else { continue };
            let listed = listings.entry(slurm.clone()).or_insert_with(|| slurm.list());
            let partition = (slurm.clone(), job.partition.clone());
            let followed = match (listed, closed.get(&partition)) {
                (Err(error), _) => Err(error.clone()),
                (Ok(_), Some(error)) if job.slurm_id.is_none() && !self.run_of(&job).is_claimed() => {
                    Err(error.clone())
                }
                (Ok(all), _) => self.follow(&job, &slurm, all),
            };
            match followed {
                Err(error) if error.is(NO_SLURM) && job.slurm_id.is_none() => self.refuse(&job, &error)?,
                Err(error) => {
                    if job.hindrance != Some(error.to_string()) {
                        self.directory.log(Some(job.id), &error);
                    }
                    self.note_hindrance(&job, &error)?;
                    if error.is(SLURM_NOT_NOW) {
                        closed.insert(partition, error);
                    }
                }
                Ok(()) => {}
            }
        }
        Ok(())
    }

    fn follow(&self, job: &Job, slurm: &Slurm, all: &[SlurmJob]) -> Result<()> {
        let (run, name) = (self.run_of(job), RunDirectory::unique_name(job));
        run.refresh();
        // A run may have been submitted twice. One copy found it taken and ended at once.
        let entry = all.iter().filter(|entry| entry.name == name).min_by_key(|entry| entry.is_over());
        match entry {
            Some(entry) if entry.is_over() => self.record_slurm_end(job, &run, Some(entry)),
            Some(_) if run.is_abort_requested() => slurm.cancel(job),
            Some(entry) if entry.can_never_start() => {
                // In this order, a dispatcher that dies in between leaves nothing pending in Slurm.
                slurm.cancel(job)?;
                self.refuse(job, &SLURM_REFUSED.with(&entry.reason))
            }
            Some(entry) => {
                let is_held_up = entry.state == "PENDING" && entry.reason != "None";
                let hindrance = is_held_up.then(|| format!("Pending in Slurm: {}.", entry.reason));
                self.record_slurm(job, &entry.id, hindrance).map(drop)
            }
            None if job.slurm_id.is_some() || run.is_claimed() => self.record_slurm_end(job, &run, None),
            None => self.submit_to_slurm(job, slurm),
        }
    }

    fn submit_to_slurm(&self, job: &Job, slurm: &Slurm) -> Result<()> {
        let (Some(partition), Some(setup)) = (&job.partition, self.issue_ticket(job)?) else { return Ok(()) };
        self.directory.open_listing(job.id.number())?;
        match slurm.submit(&self.directory, job, partition, launcher::program_of(&setup)?) {
            Ok(id) if self.record_slurm(job, &id, None)? => Ok(()),
            Ok(_) => slurm.cancel(job),
            Err(error) if error.is(SLURM_REFUSED) => self.refuse(job, &error),
            Err(error) => Err(error),
        }
    }

    /// False if the job has ended meanwhile.
    fn record_slurm(&self, seen: &Job, id: &str, hindrance: Option<String>) -> Result<bool> {
        let slurm_id = Some(id.to_owned());
        if seen.slurm_id == slurm_id && seen.hindrance == hindrance {
            return Ok(true);
        }
        self.store.write(|| match self.same_run(seen)? {
            Some(job) => self.store.save_job(&Job { slurm_id, hindrance, ..job }).map(|()| true),
            None => Ok(false),
        })
    }

    fn refuse(&self, job: &Job, why: &impl std::fmt::Display) -> Result<()> {
        if !self.run_of(job).withdraw()? {
            return Ok(());
        }
        self.record_runs(vec![(RunEnd::failure(format_args!("JOB NOT SUBMITTED: {why}")), job.clone())])
    }

    /// Slurm has finished with the job, or has forgotten it.
    fn record_slurm_end(&self, job: &Job, run: &RunDirectory, entry: Option<&SlurmJob>) -> Result<()> {
        let never_started = run.withdraw()?;
        let reported = run.ending();
        let (outcome, reason) = match entry.map(|entry| entry.state.as_str()) {
            Some("CANCELLED") => (JobOutcome::Cancelled, "JOB CANCELLED IN SLURM".to_owned()),
            Some("TIMEOUT" | "DEADLINE") => {
                (JobOutcome::Timeout, "JOB EXCEEDED SLURM'S TIME LIMIT".to_owned())
            }
            Some("COMPLETED" | "FAILED") if never_started => {
                (JobOutcome::Failed, "JOB COULD NOT START: THE NODE MUST SEE THE ROOT AND MPECI".to_owned())
            }
            Some(state) => (JobOutcome::Crashed, format!("JOB CRASHED: SLURM LISTS IT AS {state}")),
            // A job that never started, or that Slurm told to end, was cancelled or timed out for all that is known.
            None if never_started || reported.is_some() => {
                (JobOutcome::Cancelled, "JOB CANCELLED: SLURM NO LONGER LISTS IT".to_owned())
            }
            None => (JobOutcome::Crashed, "JOB LOST: SLURM NO LONGER LISTS IT".to_owned()),
        };
        let run_end = match reported {
            Some(ending) if ending.outcome != JobOutcome::Crashed => RunEnd::Reported(ending),
            _ if run.is_abort_requested() => RunEnd::Found(Ending::aborted()),
            Some(ending) => RunEnd::Found(Ending { outcome, reason: Some(reason), ..ending }),
            None => RunEnd::Found(Ending::because(outcome, reason)),
        };
        self.record_runs(vec![(run_end, job.clone())])
    }
}
