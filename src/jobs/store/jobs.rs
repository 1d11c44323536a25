//! Jobs and their input.

use rusqlite::{Params, Row, params};

use super::connection::{Json, Store};
use crate::error::Result;
use crate::host::process::resources::Resources;
use crate::jobs::model::{Job, JobId, JobSetup, Moment, State};

impl Store {
    pub(crate) fn job(&self, number: u32) -> Result<Option<Job>> {
        Ok(self.jobs("WHERE number = ?", [number])?.pop())
    }

    pub(crate) fn unfinished_jobs(&self) -> Result<Vec<Job>> {
        self.jobs(
            "INDEXED BY jobs_by_state WHERE state IN ('queued', 'running', 'suspended') ORDER BY number",
            [],
        )
    }

    /// The jobs whose turn has come, whether or not they have started.
    pub(crate) fn running_jobs(&self) -> Result<Vec<Job>> {
        self.jobs("WHERE state IN ('running', 'suspended')", [])
    }

    /// The finished jobs with the highest numbers, in order.
    pub(crate) fn finished_jobs(&self, most: usize) -> Result<Vec<Job>> {
        let most = i64::try_from(most).unwrap_or(i64::MAX);
        let mut jobs = self.jobs("NOT INDEXED WHERE state = 'done' ORDER BY number DESC LIMIT ?", [most])?;
        jobs.reverse();
        Ok(jobs)
    }

    /// The first jobs of a queue that are due and above a priority, in the order of their turn.
    pub(crate) fn jobs_in_turn(&self, queue: &str, above: u8, now: Moment, most: u32) -> Result<Vec<Job>> {
        let condition =
            "INDEXED BY jobs_in_turn WHERE state = 'queued' AND queue = ? AND priority > ? AND due <= ?
                         ORDER BY priority DESC, due, number LIMIT ?";
        self.jobs(condition, params![queue, above, now.0, most])
    }

    /// When the first queued job is due that is not due by `after`.
    pub(crate) fn next_due(&self, after: Moment) -> Result<Option<Moment>> {
        Ok(self.value("SELECT min(due) FROM jobs WHERE state = 'queued' AND due > ?", [after.0])?.map(Moment))
    }

    /// Whether a streamed job is unfinished, which is when it has an input, or a file is to be printed.
    pub(crate) fn has_work(&self) -> Result<bool> {
        Ok(self.value::<u32>("SELECT number FROM inputs LIMIT 1", [])?.is_some() || self.has_print_work()?)
    }

    /// Whether the submitter of an unfinished job had these niceness and limits.
    pub(crate) fn has_job_with(&self, resources: &Resources) -> Result<bool> {
        let sql = "SELECT number FROM inputs WHERE setting ->> '$.resources.fingerprint' = ? LIMIT 1";
        Ok(self.value::<u32>(sql, [&resources.fingerprint])?.is_some())
    }

    pub(crate) fn save_job(&self, job: &Job) -> Result<()> {
        let state = match job.state {
            State::Scheduled | State::Waiting => "queued",
            State::Executing => "running",
            State::Suspended => "suspended",
            State::Done => "done",
        };
        let values = params![
            job.id.number(),
            state,
            job.queue,
            job.priority,
            job.due.0,
            job.started.map(|moment| moment.0),
            job.runs,
            job.partition,
            job.slurm_id,
            job.hindrance,
            Json(&job.origin),
            job.ending.as_ref().map(Json),
        ];
        self.execute("REPLACE INTO jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)
    }

    /// The index is by the due time. A job that was held for long ends much later than that.
    pub(crate) fn forget_finished_jobs(&self, before: Moment) -> Result<()> {
        let old = "DELETE FROM jobs WHERE state = 'done' AND due < ?1 AND ending ->> 'finished' < ?1";
        self.execute(old, [before.0])
    }

    pub(crate) fn save_input(&self, number: u32, setup: &JobSetup, body: &[u8]) -> Result<()> {
        self.execute("INSERT INTO inputs VALUES (?, ?, ?)", params![number, Json(setup), body])
    }

    /// None once the job is done.
    pub(crate) fn setup(&self, number: u32) -> Result<Option<JobSetup>> {
        Ok(self.value("SELECT setting FROM inputs WHERE number = ?", [number])?.map(|Json(setup)| setup))
    }

    pub(crate) fn input(&self, number: u32) -> Result<Option<(JobSetup, Vec<u8>)>> {
        let body = self.value("SELECT body FROM inputs WHERE number = ?", [number])?;
        Ok(self.setup(number)?.zip(body))
    }

    pub(crate) fn remove_input(&self, number: u32) -> Result<()> {
        self.execute("DELETE FROM inputs WHERE number = ?", [number])
    }

    fn jobs(&self, condition: &'static str, values: impl Params) -> Result<Vec<Job>> {
        let now = Moment::now();
        self.rows(&format!("SELECT * FROM jobs {condition}"), values, |row| read_job(row, now))
    }
}

/// The columns are in the order of the schema.
fn read_job(row: &Row, now: Moment) -> rusqlite::Result<Job> {
    let due = Moment(row.get(4)?);
    let state = match row.get_ref(1)?.as_str()? {
        "queued" if due > now => State::Scheduled,
        "queued" => State::Waiting,
        "running" => State::Executing,
        "suspended" => State::Suspended,
        _ => State::Done,
    };
    Ok(Job {
        id: JobId::Job(row.get(0)?),
        state,
        queue: row.get(2)?,
        priority: row.get(3)?,
        due,
        started: row.get::<_, Option<i64>>(5)?.map(Moment),
        runs: row.get(6)?,
        partition: row.get(7)?,
        slurm_id: row.get(8)?,
        hindrance: row.get(9)?,
        origin: row.get::<_, Json<_>>(10)?.0,
        ending: row.get::<_, Option<Json<_>>>(11)?.map(|Json(ending)| ending),
        quiet: false,
    })
}
