//! The rows of the reports on jobs and queues.

use crate::error::Result;
use crate::jobs::model::{Job, JobSet};
use crate::jobs::spool::rows::SpoolRow;
use crate::jobs::store::queues::Queue;
use crate::jobs::system::JobSystem;

/// A job, and its listing if it has one.
pub(crate) struct JobRow {
    pub job: Job,
    pub listing: Option<SpoolRow>,
}

pub(crate) struct QueueRow {
    pub queue: Queue,
    pub executing: usize,
    pub total: usize,
}

impl JobSystem {
    pub(crate) fn job_row(&self, job: Job) -> Result<JobRow> {
        let listing = self.listing_of(&job)?.map(|file| self.spool_row(file, false)).transpose()?;
        Ok(JobRow { job, listing })
    }

    pub(crate) fn queue_rows(&self) -> Result<Vec<QueueRow>> {
        let jobs = self.current(&JobSet::ALL)?;
        let row = |queue: Queue| {
            let own = || jobs.iter().filter(|job| job.queue == queue.name);
            let executing = own().filter(|job| job.state.is_running()).count();
            QueueRow { executing, total: own().count(), queue }
        };
        Ok(self.store.queues()?.into_iter().map(row).collect())
    }
}
