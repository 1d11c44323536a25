//! What a Unix shell calls jobs: background work, and the programs that are suspended in BREAK.
//! They belong to one session, and have nothing to do with the jobs that STREAM submits.

use signal_hook::consts::SIGHUP;
use signal_hook::low_level::signal_name;

use crate::error::*;
use crate::host::child::{Child, Status};
use crate::host::signals;
use crate::limits;

#[derive(Debug)]
pub(crate) struct UnixJob {
    /// 0 until it first joins the table.
    number: usize,
    /// The command, as `jobs` shows it.
    pub text: Vec<u8>,
    pub child: Child,
    /// The depth of the BREAK that it is suspended in. The command that ran it still waits for it then.
    pub break_depth: Option<usize>,
    /// Whether it cannot go on in the background, because the CI serves its streams or its files.
    pub needs_ci: bool,
}

/// The current job, which `fg` takes by default, is the last.
#[derive(Debug, Default)]
pub(crate) struct UnixJobs(Vec<UnixJob>);

impl UnixJob {
    pub(crate) fn new(child: Child, text: &[u8], needs_ci: bool) -> Self {
        Self { number: 0, text: text.to_vec(), child, break_depth: None, needs_ci }
    }

    fn has_ended(&mut self) -> bool {
        self.child.try_wait().is_some_and(|status| status != Status::Suspended)
    }
}

impl UnixJobs {
    /// Makes room for one more job. A script that never waits has its oldest finished one forgotten.
    pub(crate) fn make_room(&mut self) -> Result<()> {
        // Looking at each also collects the processes that have ended.
        let ended: Vec<_> =
            self.0.iter_mut().map(|job| job.has_ended() && job.break_depth.is_none()).collect();
        if self.0.len() >= limits::BACKGROUND_JOBS {
            let full = || OUT_OF_MEMORY.with(limits::BACKGROUND_JOBS).with("commands in the background");
            let oldest = ended.iter().position(|&has_ended| has_ended);
            self.0.remove(oldest.ok_or_else(|| full().advise("wait waits for them."))?);
        }
        Ok(())
    }

    /// Gives the job's number, which it keeps if it has had one that is still free.
    pub(crate) fn put(&mut self, mut job: UnixJob) -> usize {
        if job.number == 0 || self.get(job.number).is_some() {
            job.number = self.0.iter().map(|job| job.number).max().unwrap_or(0) + 1;
        }
        let number = job.number;
        self.0.push(job);
        number
    }

    pub(crate) fn get(&mut self, number: usize) -> Option<&mut UnixJob> {
        self.0.iter_mut().find(|job| job.number == number)
    }

    pub(crate) fn take(&mut self, number: usize) -> Option<UnixJob> {
        Some(self.0.remove(self.0.iter().position(|job| job.number == number)?))
    }

    /// None if the job that was suspended in the BREAK of this depth has gone to the background.
    pub(crate) fn take_from_break(&mut self, depth: usize) -> Option<UnixJob> {
        let mut job = self.0.remove(self.0.iter().position(|job| job.break_depth == Some(depth))?);
        job.break_depth = None;
        Some(job)
    }

    pub(crate) fn numbers(&self) -> Vec<usize> {
        self.0.iter().map(|job| job.number).collect()
    }

    /// The job that was suspended last, or else the one that was started last.
    pub(crate) fn current(&mut self) -> Option<usize> {
        let suspended = self.0.iter_mut().rposition(|job| job.child.try_wait() == Some(Status::Suspended));
        Some(self.0[suspended.or(self.0.len().checked_sub(1))?].number)
    }

    /// Whether a program is still suspended in the BREAK of this depth.
    pub(super) fn is_suspended_at(&mut self, depth: usize) -> bool {
        let job = self.0.iter_mut().find(|job| job.break_depth == Some(depth));
        job.is_some_and(|job| job.child.try_wait() == Some(Status::Suspended))
    }

    /// A line for each job whose status is wanted. Background work whose end has been told is forgotten.
    pub(crate) fn report(&mut self, shows_pids: bool, is_wanted: fn(Option<Status>) -> bool) -> Vec<u8> {
        let (current, mut lines) = (self.current(), Vec::new());
        self.0.retain_mut(|job| {
            let status = job.child.try_wait();
            let state = match status {
                None => "Running".to_owned(),
                Some(Status::Suspended) => "Stopped".to_owned(),
                Some(_) if job.break_depth.is_some() => return true,
                Some(Status::Exited(0) | Status::Abandoned) => "Done".to_owned(),
                Some(Status::Exited(status)) => format!("Exit {status}"),
                Some(Status::Killed(signal)) => signal_name(signal).unwrap_or("Killed").to_owned(),
            };
            if is_wanted(status) {
                let mark = if current == Some(job.number) { '+' } else { ' ' };
                let pid = if shows_pids {
                    format!("{:<8}", job.child.last_pid().unwrap_or(0))
                } else {
                    String::new()
                };
                let start = format!("[{}]{mark} {pid}{state:10} ", job.number);
                lines.push((job.number, [start.as_bytes(), &job.text, b"\n"].concat()));
            }
            matches!(status, None | Some(Status::Suspended))
        });
        lines.sort();
        lines.into_iter().flat_map(|(_, line)| line).collect()
    }

    /// In a subshell, which can list the jobs of its parent but can neither wait for them nor end them.
    pub(super) fn inherit(&mut self) {
        self.0.iter_mut().for_each(|job| job.child.inherit());
    }
}

/// As in a Unix shell, running work outlives the session, unless that ends with a hang-up. Stopped work does not.
impl Drop for UnixJobs {
    fn drop(&mut self) {
        for job in &mut self.0 {
            if signals::pending() != Some(SIGHUP) && job.child.try_wait().is_none() {
                job.child.disown();
            }
        }
    }
}
