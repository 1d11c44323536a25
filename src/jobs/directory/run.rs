//! One run of one job: the directory through which its process and the queue talk, with no store between them.
//!
//! The dispatcher leaves a `ticket`. Whoever first makes the link `claim` has the run, and the link is on
//! disk before the first command starts. So a run happens at most once, however many processes are
//! started for it and whichever of them die. The process leaves an `ending`; ABORTJOB leaves `abort`.
//! While the process lives it holds the file `alive`, which names its machine.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::layout::{JobDirectory, file_error, make_private_directory, open_and_hold, open_to_append};
use super::record;
use crate::error::Result;
use crate::host::process::liveness;
use crate::host::{clock, process};
use crate::jobs::model::{Ending, Job, JobId, JobSetup, Moment, Origin};

/// All that a job's process is told, apart from its lines.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub number: u32,
    pub run: u32,
    pub queue: String,
    pub priority: u8,
    pub origin: Origin,
    #[serde(rename = "setting")]
    pub setup: JobSetup,
}

impl Ticket {
    pub(crate) fn new(job: &Job, setup: JobSetup) -> Self {
        let Job { id, runs, queue, priority, origin, .. } = job.clone();
        Self { number: id.number(), run: runs, queue, priority, origin, setup }
    }

    /// The job as its own process knows it.
    pub(crate) fn job(&self) -> Job {
        let job = Job::executing(JobId::Job(self.number), self.origin.clone());
        let started = Some(Moment::now());
        Job { queue: self.queue.clone(), priority: self.priority, runs: self.run, started, ..job }
    }
}

/// What can be told from here about the process that claimed a run.
#[derive(Debug, PartialEq)]
pub(crate) enum Liveness {
    Alive,
    /// It lives, in another container or on another machine, where no signal from here reaches it.
    OutOfReach,
    /// It ran on this other machine, whose locks may not be seen here.
    Unknown(String),
    Dead,
}

#[derive(Debug)]
pub(crate) struct RunDirectory {
    directory: PathBuf,
    /// The file `alive`, once this process has claimed the run.
    alive: Option<File>,
}

impl RunDirectory {
    pub(crate) fn named(directory: &JobDirectory, name: &str) -> Self {
        Self { directory: directory.join("runs").join(name), alive: None }
    }

    /// `J12.1`
    pub(crate) fn name(job: &Job) -> String {
        format!("{}.{}", job.id.bare(), job.runs)
    }

    /// A name that differs between roots too. By it Slurm finds a run even if we died before recording Slurm's number.
    pub(crate) fn unique_name(job: &Job) -> String {
        format!("{}-mpeci-{:x}", Self::name(job), job.origin.introduced.0)
    }

    pub(crate) fn prepare(&self) -> Result<()> {
        let make = || self.both_directories().try_for_each(make_private_directory);
        make().map_err(file_error(&self.directory))
    }

    pub(crate) fn issue(&self, ticket: &Ticket, body: &[u8]) -> Result<()> {
        self.prepare()?;
        record::write(&self.file("ticket"), ticket, body)
    }

    /// Claims the run for this process, and gives its ticket and lines. None if the run is not to be had.
    pub(crate) fn take(&mut self) -> Result<Option<(Ticket, Vec<u8>)>> {
        let Some(ticket) = record::read(&self.file("ticket"))? else { return Ok(None) };
        // `remove` takes the ticket first: if it is gone now, we only slipped in behind the real claim.
        if !self.claim()? || !self.file("ticket").exists() {
            return Ok(None);
        }
        let sync = |directory| File::open(directory)?.sync_all();
        self.both_directories().try_for_each(sync).map_err(file_error(&self.directory))?;
        Ok(Some(ticket))
    }

    pub(crate) fn claim(&mut self) -> Result<bool> {
        let unknown = || file_error(Path::new("/proc/self"))(ErrorKind::NotFound.into());
        let own = process::Identity::own().ok_or_else(unknown)?;
        // It is held before the claim is made, so a claim without it always means a process that has ended.
        let mut alive = match open_and_hold(&self.file("alive")) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(false),
            opened => opened.map_err(file_error(&self.directory))?,
        };
        if !self.claim_as(&own.to_string())? {
            return Ok(false);
        }
        // On a full disk, the lock and the process id have to do.
        let _ = alive.write_all(machine_name().as_bytes());
        if let Ok(now) = SystemTime::try_from(clock::timestamp()) {
            let _ = alive.set_modified(now);
        }
        self.alive = Some(alive);
        Ok(true)
    }

    pub(crate) fn liveness(&self) -> Liveness {
        let Some(process) = self.process() else { return Liveness::Dead };
        if process.is_alive() {
            return Liveness::Alive;
        }
        if liveness::is_held(&self.file("alive")) {
            return Liveness::OutOfReach;
        }
        match fs::read_to_string(self.file("alive")) {
            Ok(machine) if !process.is_of_this_boot() && !machine.is_empty() && machine != machine_name() => {
                Liveness::Unknown(machine)
            }
            _ => Liveness::Dead,
        }
    }

    /// Makes sure that no process ever takes the run. False if one already has.
    pub(crate) fn withdraw(&self) -> Result<bool> {
        self.prepare()?;
        self.claim_as("nobody")
    }

    pub(crate) fn is_claimed(&self) -> bool {
        self.file("claim").is_symlink()
    }

    pub(crate) fn taken_at(&self) -> Option<Moment> {
        self.process()?;
        // A run of release 0.1 has no file `alive`.
        let made = self.file("alive").metadata().or_else(|_| self.file("claim").symlink_metadata());
        Timestamp::try_from(made.ok()?.modified().ok()?).ok().map(Moment::from)
    }

    /// The process that claimed the run, alive or not.
    pub(crate) fn process(&self) -> Option<process::Identity> {
        fs::read_link(self.file("claim")).ok()?.to_str()?.parse().ok()
    }

    pub(crate) fn request_abort(&self) -> Result<()> {
        self.prepare()?;
        open_to_append(&self.file("abort")).map(drop).map_err(file_error(&self.directory))
    }

    pub(crate) fn is_abort_requested(&self) -> bool {
        self.file("abort").exists()
    }

    pub(crate) fn end(&self, ending: &Ending) -> Result<()> {
        record::write(&self.file("ending"), ending, b"")
    }

    /// An ending that a power cut has left unreadable counts as none.
    pub(crate) fn ending(&self) -> Option<Ending> {
        record::read(&self.file("ending")).ok()?.map(|(ending, _)| ending)
    }

    /// Makes NFS look again for files that a node has written.
    pub(crate) fn refresh(&self) {
        let _ = fs::read_dir(&self.directory);
    }

    pub(crate) fn remove(&self) {
        let _ = fs::remove_file(self.file("ticket"));
        let _ = fs::remove_dir_all(&self.directory);
    }

    /// A symbolic link is made with its content in one step, on NFS too.
    fn claim_as(&self, holder: &str) -> Result<bool> {
        let is_lost =
            |cause: &io::Error| matches!(cause.kind(), ErrorKind::AlreadyExists | ErrorKind::NotFound);
        match symlink(holder, self.file("claim")) {
            Err(cause) if is_lost(&cause) => Ok(false),
            made => made.map(|()| true).map_err(file_error(&self.directory)),
        }
    }

    fn both_directories(&self) -> impl Iterator<Item = &Path> {
        self.directory.parent().into_iter().chain([self.directory.as_path()])
    }

    fn file(&self, name: &str) -> PathBuf {
        self.directory.join(name)
    }
}

fn machine_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
