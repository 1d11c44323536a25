//! Handing a job whose turn has come to the process that will run it.

use super::finish::RunEnd;
use crate::error::Result;
use crate::jobs::directory::run::Ticket;
use crate::jobs::model::{Job, JobSetup};
use crate::jobs::system::JobSystem;

impl JobSystem {
    /// Leaves the ticket for a run, unless the job has ended meanwhile.
    pub(crate) fn issue_ticket(&self, seen: &Job) -> Result<Option<JobSetup>> {
        if self.has_run_before(seen)? {
            let reason = "JOB NOT RUN AGAIN: IT HAD RUN BEFORE THE STORE WAS RESTORED";
            self.record_runs(vec![(RunEnd::failure(reason), seen.clone())])?;
            return Ok(None);
        }
        self.store.write(|| {
            let Some(job) = self.same_run(seen)? else { return Ok(None) };
            let (setup, body) = self.store.required(self.store.input(job.id.number())?)?;
            self.run_of(&job).issue(&Ticket::new(&job, setup.clone()), &body)?;
            Ok(Some(setup))
        })
    }

    /// A restored store may hold, as yet to start, a job whose listing shows that it has run since the copy was made.
    fn has_run_before(&self, job: &Job) -> Result<bool> {
        let has_listing =
            self.directory.listing(job.id.number()).metadata().is_ok_and(|listing| listing.len() > 0);
        Ok(job.runs == 1 && has_listing && self.run_of(job).withdraw()?)
    }

    /// Lets SHOWJOB say why a job does not start.
    pub(crate) fn note_hindrance(&self, seen: &Job, why: &impl ToString) -> Result<()> {
        let hindrance = Some(why.to_string());
        if seen.hindrance == hindrance {
            return Ok(());
        }
        self.store.write(|| {
            self.same_run(seen)?.map_or(Ok(()), |job| self.store.save_job(&Job { hindrance, ..job }))
        })
    }
}
