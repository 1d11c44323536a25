//! Which job or session a process belongs to.

use std::collections::BTreeMap;

use crate::commands::prelude::*;
use crate::host::process::Process;
use crate::jobs::model::{Job, JobSet};

/// This user's jobs and sessions on this machine, by the id of their first process.
#[derive(Default)]
pub(in crate::commands) struct Owners(pub BTreeMap<i32, Job>);

impl Owners {
    /// If the job store cannot be read, only the caller is known.
    pub(in crate::commands) fn find(session: &mut Session) -> Self {
        let batch = session.batch();
        let mut owners = BTreeMap::from([(std::process::id().cast_signed(), batch.own().clone())]);
        if let Ok(system) = batch.system() {
            for job in system.current(&JobSet::ALL).unwrap_or_default() {
                owners.extend(system.processes(&job).map(|processes| (processes.leader(), job)));
            }
        }
        Self(owners)
    }

    pub(in crate::commands) fn job_of(&self, pid: i32) -> Option<&Job> {
        let mut ancestors =
            std::iter::successors(Some(pid), |&pid| Process::find(pid).map(|process| process.parent));
        ancestors.find_map(|pid| self.0.get(&pid))
    }
}
