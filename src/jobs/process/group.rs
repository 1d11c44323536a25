//! The processes of a job or session on this machine.

use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::error::Result;
use crate::host::process::Process;
use crate::host::{process, signals};
use crate::jobs::model::Job;

/// How long a job has to end by itself before it is killed.
const GRACE: Duration = Duration::from_secs(2);

/// The processes of a job or session on this machine.
#[derive(Clone, Debug)]
pub(crate) struct Processes {
    first: process::Identity,
    /// A queued job has a process group to itself. The others share theirs with whoever started them.
    own_group: bool,
}

impl Processes {
    pub(crate) fn new(first: process::Identity, job: &Job) -> Self {
        Self { first, own_group: job.is_spooled() && job.partition.is_none() }
    }

    /// Any process, with its descendants.
    pub(crate) fn tree(first: process::Identity) -> Self {
        Self { first, own_group: false }
    }

    pub(crate) fn leader(&self) -> i32 {
        self.first.pid
    }

    pub(crate) fn signal(&self, signal: Signal) {
        let programs = if self.own_group { Vec::new() } else { self.programs() };
        _ = if self.own_group { self.first.signal_group(signal) } else { self.first.signal(signal) };
        programs.iter().for_each(|program| _ = program.identity().signal(signal));
    }

    pub(crate) fn signal_programs(&self, signal: Signal) {
        self.programs().iter().for_each(|program| _ = program.identity().signal(signal));
    }

    /// All but the first.
    fn programs(&self) -> Vec<Process> {
        let Some(first) = self.first.process() else { return Vec::new() };
        let mut programs = first.descendants();
        if self.own_group {
            // One whose parent has ended is no descendant, but is still in the group.
            programs.retain(|program| program.group != first.pid);
            programs
                .extend(Process::all().filter(|other| other.group == first.pid && other.pid != first.pid));
        }
        programs
    }

    /// The processor time of them all, ended programs included.
    pub(crate) fn cpu_time(&self) -> Duration {
        let all = self.first.process().into_iter().chain(self.programs());
        all.map(|process| process.cpu.saturating_add(process.children_cpu)).sum()
    }

    pub(crate) fn include_this_one(&self) -> bool {
        let own = std::process::id().cast_signed();
        self.first.pid == own || self.programs().iter().any(|program| program.pid == own)
    }

    /// Asks them to end, and kills those that do not.
    pub(crate) fn end(&self, request: Signal) -> Result<()> {
        let programs = self.programs();
        self.signal(request);
        self.signal(Signal::CONT);
        if !wait_until(GRACE, || Ok(!self.first.is_alive()))? {
            self.signal(Signal::KILL);
            wait_until(GRACE, || Ok(!self.first.is_alive()))?;
        }
        programs.iter().for_each(|program| _ = program.identity().signal(Signal::KILL));
        Ok(())
    }
}

/// False if the time ran out first.
pub(crate) fn wait_until(time: Duration, mut is_so: impl FnMut() -> Result<bool>) -> Result<bool> {
    let start = Instant::now();
    while !is_so()? {
        if start.elapsed() > time {
            return Ok(false);
        }
        signals::sleep((start.elapsed() / 4).clamp(Duration::from_millis(2), Duration::from_millis(100)))?;
    }
    Ok(true)
}
