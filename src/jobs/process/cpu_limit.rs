//! TIME on a JOB line: one budget of processor time for the job and all its programs.
//!
//! `RLIMIT_CPU` would give each program the whole budget, so a thread adds them up.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use super::group::Processes;
use crate::error::*;
use crate::host::{process, signals};
use crate::jobs::model::Job;

const SHORTEST_GAP: Duration = Duration::from_millis(50);

/// The watching ends when this is dropped.
pub(crate) struct CpuLimit {
    pub seconds: u32,
    is_exceeded: Arc<AtomicBool>,
    _stop: Sender<()>,
}

impl CpuLimit {
    /// Watches this process, which is about to run the job and has used some time already. None if the job has no TIME.
    pub(crate) fn of(job: &Job, used: Duration) -> Result<Option<Self>> {
        let Some(seconds) = job.origin.cpu_limit else { return Ok(None) };
        let unseen = || NO_CPU_WATCH.with("/proc cannot be read");
        let processes = Processes::new(process::Identity::own().ok_or_else(unseen)?, job);
        Self::watch(processes, seconds, used).map(Some)
    }

    /// Past the limit, the job's programs are killed and this process is told to end.
    fn watch(processes: Processes, seconds: u32, used: Duration) -> Result<Self> {
        let budget = used + Duration::from_secs(seconds.into());
        let (stop, stopped) = mpsc::channel();
        let is_exceeded = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_exceeded);
        let watch = move || {
            let cores = thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
            while let Some(left) = budget.checked_sub(processes.cpu_time()) {
                // Even with every core busy, the time cannot run out sooner.
                if stopped.recv_timeout((left / cores).max(SHORTEST_GAP)) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
            flag.store(true, Relaxed);
            signals::post(libc::SIGTERM);
            processes.signal_programs(Signal::KILL);
        };
        thread::Builder::new().spawn(watch).map_err(|cause| NO_CPU_WATCH.error().because(&cause))?;
        Ok(Self { seconds, is_exceeded, _stop: stop })
    }

    pub(crate) fn is_exceeded(&self) -> bool {
        self.is_exceeded.load(Relaxed)
    }
}
