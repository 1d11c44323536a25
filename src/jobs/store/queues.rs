//! The fence, the limits and the job queues.

use rusqlite::params;

use super::connection::Store;
use crate::error::*;
use crate::text::nearest;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Limits {
    pub fence: u8,
    pub jobs: u32,
    pub sessions: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Queue {
    pub name: String,
    pub limit: u32,
    /// Its jobs go to this Slurm partition.
    pub partition: Option<String>,
}

impl Store {
    pub(crate) fn limits(&self) -> Result<Limits> {
        let mut rows = self.rows("SELECT fence, job_limit, session_limit FROM settings", [], |row| {
            Ok(Limits { fence: row.get(0)?, jobs: row.get(1)?, sessions: row.get(2)? })
        })?;
        self.required(rows.pop())
    }

    pub(crate) fn set_limits(&self, limits: Limits) -> Result<()> {
        let sql = "UPDATE settings SET fence = ?, job_limit = ?, session_limit = ?";
        self.execute(sql, params![limits.fence, limits.jobs, limits.sessions])
    }

    /// False after STREAMS OFF.
    pub(crate) fn takes_jobs(&self) -> Result<bool> {
        self.required(self.value("SELECT takes_jobs FROM settings", [])?)
    }

    pub(crate) fn set_takes_jobs(&self, takes_jobs: bool) -> Result<()> {
        self.execute("UPDATE settings SET takes_jobs = ?", [takes_jobs])
    }

    /// In the order in which they were made.
    pub(crate) fn queues(&self) -> Result<Vec<Queue>> {
        self.rows("SELECT name, job_limit, partition FROM queues ORDER BY rowid", [], |row| {
            Ok(Queue { name: row.get(0)?, limit: row.get(1)?, partition: row.get(2)? })
        })
    }

    pub(crate) fn queue(&self, name: &str) -> Result<Queue> {
        let queues = self.queues()?;
        let likely = || nearest(name.as_bytes(), queues.iter().map(|queue| &queue.name));
        let found = queues.iter().find(|queue| queue.name == name).cloned();
        found.ok_or_else(|| NO_SUCH_QUEUE.with(name).suggest(likely()))
    }

    pub(crate) fn save_queue(&self, queue: &Queue) -> Result<()> {
        let sql =
            "INSERT INTO queues VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET job_limit = ?2, partition = ?3";
        self.execute(sql, params![queue.name, queue.limit, queue.partition])
    }

    pub(crate) fn remove_queue(&self, name: &str) -> Result<()> {
        self.execute("DELETE FROM queues WHERE name = ?", [name])
    }
}
