//! The dispatcher: the process that starts each job when its turn comes, and prints spool files.
//!
//! A job gets its submitter's niceness and limits, and no process can raise its own. So submitters that differ in
//! them each start a dispatcher. Any dispatcher may mark a job as started; the one that matches it launches it.
//!
//! It keeps nothing that the store and the run directories do not, so a new one can always take over.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Child;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
use rustix::process::Signal;

use super::cluster::Watcher;
use crate::error::*;
use crate::host::process::resources::Resources;
use crate::host::{launch, process, signals};
use crate::jobs::directory::layout::file_error;
use crate::jobs::directory::run::{Liveness, RunDirectory};
use crate::jobs::model::{HIPRI, Job, JobOutcome, Moment, State};
use crate::jobs::process::wake::Listener;
use crate::jobs::process::{launcher, wake};
use crate::jobs::queue::finish::RunEnd;
use crate::jobs::store::connection::Store;
use crate::jobs::system::JobSystem;

/// No sleep is longer, since the clock may be set, the machine may sleep and the root may be removed.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);
/// How often to look at jobs whose end sends no signal: those on Slurm, and those of an earlier dispatcher.
const WATCH_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_secs(2);
/// How long a submitter has to start its own dispatcher, before another launches its job.
const START_TIME: Duration = Duration::from_secs(10);
/// STREAMs often come in a row, and need not each start a dispatcher.
const LINGER: Duration = Duration::from_millis(100);

/// Makes sure that the queued jobs get started. In the foreground, returns when there are none left.
pub(crate) fn dispatch(root: &Path, foreground: bool) -> Result<()> {
    if launcher::is_on_node() {
        return Err(STORE_ON_NODE.error());
    }
    launch::close_inherited();
    let Some(system) = JobSystem::existing(root)? else { return Ok(()) };
    if foreground {
        let served = serve(&system);
        if let Err(error) = &served {
            system.directory.log(None, error);
        }
        return served;
    }
    system.record_ended_runs()?;
    wake::notify(&system.directory);
    if system.needs_dispatcher()? {
        let mut dispatcher = launcher::detached(&system.directory, &launcher::own_program()?);
        dispatcher.args(["--dispatch", "--foreground"]);
        dispatcher.spawn().map_err(|cause| NO_DISPATCHER.error().because(&cause))?;
    }
    Ok(())
}

fn serve(system: &JobSystem) -> Result<()> {
    while signals::pending().is_none() && system.directory.path().exists() && system.store.has_work()? {
        // If another holds the lock, it looks at the queue again after it lets go, as this loop does.
        let Some(listener) = Listener::new(&system.directory)? else { break };
        let mut dispatcher =
            Dispatcher { system, children: HashMap::new(), slurm: None, printing: None, trouble: None };
        if !dispatcher.work(listener)? {
            break;
        }
    }
    Ok(())
}

struct Dispatcher<'a> {
    system: &'a JobSystem,
    /// By the name of their run.
    children: HashMap<String, (Child, Job)>,
    slurm: Option<Watcher>,
    printing: Option<JoinHandle<()>>,
    /// The error that the console was last told.
    trouble: Option<Error>,
}

impl Dispatcher<'_> {
    /// True when it has run out of work; false when it must stop.
    fn work(&mut self, mut listener: Listener) -> Result<bool> {
        self.sweep()?;
        while signals::pending().is_none() && listener.is_reachable() {
            let sleep = match self.pass() {
                Ok(Some(sleep)) => sleep,
                Ok(None) if listener.wait(LINGER) => continue,
                Ok(None) => return Ok(true),
                Err(error) if error.is(JOB_STORE_DAMAGED) => return Err(error),
                Err(error) => self.log_and_retry(error),
            };
            listener.wait(sleep);
        }
        Ok(false)
    }

    /// Does all that can be done now, and says how long to sleep. None if there is nothing to wait for.
    fn pass(&mut self) -> Result<Option<Duration>> {
        let store = &self.system.store;
        self.collect_children()?;
        self.system.record_ended_runs()?;
        let now = Moment::now();
        store.write(|| start_due_jobs(store, now))?;
        let mut sleep = store.next_due(now)?.map_or(LONGEST_SLEEP, |due| due.since(Moment::now()));
        for job in store.running_jobs()? {
            if job.partition.is_some() {
                Watcher::keep_running(&mut self.slurm, self.system)?;
            } else if !self.children.contains_key(&RunDirectory::name(&job))
                && !self.system.run_of(&job).is_claimed()
            {
                self.launch(&job)
                    .or_else(|error| self.system.note_hindrance(&job, &error).and(Err(error)))?;
            }
            if !self.children.contains_key(&RunDirectory::name(&job)) {
                sleep = sleep.min(WATCH_INTERVAL);
            }
        }
        if store.has_print_work()? {
            self.keep_printing()?;
            sleep = sleep.min(WATCH_INTERVAL);
        }
        self.trouble = None;
        Ok(store.has_work()?.then_some(sleep.min(LONGEST_SLEEP)))
    }

    fn launch(&mut self, job: &Job) -> Result<()> {
        if !self.should_launch(job)? {
            return Ok(());
        }
        let Some(setup) = self.system.issue_ticket(job)? else { return Ok(()) };
        let listing = self.system.directory.open_listing(job.id.number())?;
        let mut command = launcher::detached(&self.system.directory, &launcher::program_of(&setup)?);
        command.arg("--queued-job").arg(RunDirectory::name(job)).env_clear().envs(&setup.environment);
        command.env(launcher::RUN, RunDirectory::unique_name(job));
        let child = listing.try_clone().and_then(|copy| command.stdout(copy).stderr(listing).spawn());
        let child = child.map_err(file_error(command.get_program().as_ref()))?;
        self.children.insert(RunDirectory::name(job), (child, job.clone()));
        Ok(())
    }

    /// Another submitter's job is launched only if its own dispatcher is gone, as after a reboot.
    fn should_launch(&self, job: &Job) -> Result<bool> {
        let JobSystem { store, directory } = self.system;
        Ok(match store.setup(job.id.number())?.and_then(|setup| setup.resources) {
            Some(wanted) if wanted != *Resources::own() => {
                Moment::now().since(job.origin.introduced) > START_TIME
                    && !wake::is_running(directory, &wanted)
            }
            _ => true,
        })
    }

    /// Printing has a thread of its own, since jobs must not wait for a print server.
    fn keep_printing(&mut self) -> Result<()> {
        if self.printing.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Ok(());
        }
        let system = self.system.reopen()?;
        let print = move || {
            if let Err(error) = system.print_queued_files() {
                system.directory.log(None, error);
                thread::sleep(LONGEST_SLEEP);
            }
        };
        self.printing =
            Some(thread::Builder::new().spawn(print).map_err(|cause| NO_DISPATCHER.error().because(&cause))?);
        Ok(())
    }

    fn collect_children(&mut self) -> Result<()> {
        let mut never_started = Vec::new();
        self.children.retain(|_, (child, job)| {
            if process::Process::find(child.id().cast_signed()).is_some_and(|process| process.is_alive()) {
                return true;
            }
            let run = self.system.run_of(job);
            // Until the child is collected, its id and so its group cannot be anyone else's.
            if run.is_claimed() && run.ending().is_none_or(|ending| ending.outcome == JobOutcome::Crashed) {
                process::Identity::of(child.id()).map(|group| group.signal_group(Signal::KILL));
            }
            // One that is killed before it takes its ticket is simply started again.
            if let Ok(status) = child.wait()
                && !matches!(status.signal(), Some(SIGKILL | SIGTERM | SIGHUP | SIGINT))
                && !run.is_claimed()
            {
                let reason = format!("JOB COULD NOT START: ITS PROCESS ENDED WITH {status}");
                never_started.push((RunEnd::failure(reason), job.clone()));
            }
            false
        });
        self.system.record_runs(never_started)
    }

    /// Removes the run directories that a process recorded but did not live to remove.
    fn sweep(&self) -> Result<()> {
        let JobSystem { store, directory } = self.system;
        store.write(|| {
            let wanted: HashSet<_> = store.running_jobs()?.iter().map(RunDirectory::name).collect();
            let entries = fs::read_dir(directory.join("runs")).into_iter().flatten().flatten();
            let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
            let unwanted =
                names.filter(|name| !wanted.contains(name)).map(|name| RunDirectory::named(directory, &name));
            // A restored store does not know the jobs that were streamed after the copy was made.
            unwanted.filter(|run| run.liveness() == Liveness::Dead).for_each(|run| run.remove());
            Ok(())
        })
    }

    /// A full disk or a failed fork may pass. The console is told once.
    fn log_and_retry(&mut self, error: Error) -> Duration {
        if self.trouble.as_ref() != Some(&error) {
            self.system.directory.log(None, &error);
        }
        self.trouble = Some(error);
        RETRY_INTERVAL
    }
}

/// Inside a write: marks as running the jobs whose turn has come, by priority and then by age.
fn start_due_jobs(store: &Store, now: Moment) -> Result<()> {
    let (limits, running) = (store.limits()?, store.running_jobs()?);
    let room_under = |limit: u32, taken: usize| limit.saturating_sub(taken.try_into().unwrap_or(u32::MAX));
    let mut room = room_under(limits.jobs, running.len());
    let mut candidates = Vec::new();
    for queue in store.queues()? {
        let queue_room =
            room_under(queue.limit, running.iter().filter(|job| job.queue == queue.name).count());
        let mut jobs = store.jobs_in_turn(&queue.name, HIPRI - 1, now, u32::MAX)?;
        if jobs.len() < queue_room.min(room) as usize {
            jobs = store.jobs_in_turn(&queue.name, limits.fence, now, queue_room.min(room))?;
        }
        candidates.extend(jobs.into_iter().map(|job| Job { partition: queue.partition.clone(), ..job }));
    }
    candidates.sort_by_key(Job::start_order);
    for job in candidates {
        if room == 0 && !job.is_hipri() {
            break;
        }
        room = room.saturating_sub(1);
        store.save_job(&Job { state: State::Executing, started: Some(now), runs: job.runs + 1, ..job })?;
    }
    Ok(())
}
