//! The open batch system of one user and root. `spool`, `queue` and `dispatch` add its methods, by concern.

use std::path::Path;

use super::directory::layout::JobDirectory;
use super::process::{launcher, wake};
use super::store::connection::Store;
use crate::error::*;
use crate::host::process::resources::Resources;
use crate::jobs::directory::run::RunDirectory;
use crate::jobs::model::Job;

pub(crate) struct JobSystem {
    pub directory: JobDirectory,
    pub store: Store,
}

impl JobSystem {
    pub(crate) fn open(root: &Path) -> Result<Self> {
        if launcher::is_on_node() {
            return Err(STORE_ON_NODE.error());
        }
        let directory = JobDirectory::open(root)?;
        Ok(Self { store: Store::open_or_create(&directory)?, directory })
    }

    /// Has the dispatchers look at the queue, and starts one if need be.
    pub(crate) fn wake(&self) -> Result<()> {
        wake::notify(&self.directory);
        if self.needs_dispatcher()? { wake::start(&self.directory) } else { Ok(()) }
    }

    /// The latest run of a job.
    pub(crate) fn run_of(&self, job: &Job) -> RunDirectory {
        RunDirectory::named(&self.directory, &RunDirectory::name(job))
    }

    /// Whether this process should start a dispatcher: there is work and no dispatcher, or there are jobs with our
    /// niceness and limits and no dispatcher that has them to hand down.
    pub(crate) fn needs_dispatcher(&self) -> Result<bool> {
        if !self.store.has_work()? || wake::is_running(&self.directory, Resources::own()) {
            return Ok(false);
        }
        Ok(!wake::is_any_running(&self.directory) || self.store.has_job_with(Resources::own())?)
    }

    /// With a connection of its own, for another thread.
    pub(crate) fn reopen(&self) -> Result<Self> {
        Ok(Self { store: Store::open(&self.directory)?, directory: self.directory.clone() })
    }

    /// None if nothing on this root has used the store, or this process may not.
    pub(crate) fn existing(root: &Path) -> Result<Option<Self>> {
        match JobDirectory::existing(root)? {
            Some(directory) if Store::exists(&directory) && !launcher::is_on_node() => {
                Ok(Some(Self { store: Store::open(&directory)?, directory }))
            }
            _ => Ok(None),
        }
    }
}
