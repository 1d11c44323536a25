//! Making and opening the store, and running statements in it.
//!
//! A commit is on disk before it returns. A store that cannot be read is reported and left as it is.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ToSql, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, Params, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

use crate::error::*;
use crate::jobs::directory::layout::{JobDirectory, file_error};

/// Each script turns one version of the store into the next.
const SCHEMA: [&str; 2] = [include_str!("schema/1.sql"), include_str!("schema/2.sql")];
const VERSION: u32 = SCHEMA.len() as u32;
const FILE_NAME: &str = "queue.db";
/// How many milliseconds to wait for another process's write.
const BUSY_MILLIS: i32 = 30_000;

pub(crate) struct Store {
    connection: Connection,
    path: PathBuf,
    pub(super) directory: JobDirectory,
}

impl Store {
    pub(crate) fn exists(directory: &JobDirectory) -> bool {
        directory.join(FILE_NAME).symlink_metadata().is_ok()
    }

    pub(crate) fn open_or_create(directory: &JobDirectory) -> Result<Self> {
        if !Self::exists(directory) {
            create(directory)?;
        }
        Self::open(directory)
    }

    pub(crate) fn open(directory: &JobDirectory) -> Result<Self> {
        let path = directory.join(FILE_NAME);
        // SQLite would take an emptied file for a new store, and delete its log.
        if path.metadata().map_err(file_error(&path))?.len() == 0 {
            return Err(JOB_STORE_DAMAGED.with(path.display()).with("it is empty"));
        }
        let store = Self::connect(directory, path)?;
        match store.value("PRAGMA user_version", [])? {
            Some(VERSION) => Ok(store),
            None | Some(0) => {
                Err(JOB_STORE_DAMAGED.with(store.path.display()).with("it is another database"))
            }
            Some(..VERSION) => store.migrate().map(|()| store),
            Some(newer) => Err(NEWER_JOB_FORMAT.with(store.path.display()).with(newer).with(VERSION)),
        }
    }

    /// Does the work as one transaction, while no other process can write.
    pub(crate) fn write<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate);
        let transaction = transaction.map_err(|cause| self.failure(cause))?;
        let result = work()?;
        transaction.commit().map_err(|cause| self.failure(cause)).map(|()| result)
    }

    /// One transaction, so a kill or a full disk leaves the old version whole.
    fn migrate(&self) -> Result<()> {
        self.write(|| {
            let version: u32 = self.required(self.value("PRAGMA user_version", [])?)?;
            let Some(scripts) = SCHEMA.get(version as usize..) else { return Ok(()) };
            // A dispatcher of release 0.1 would never print. It exits when its lock file is gone.
            for name in ["dispatcher", "wake"] {
                let _ = fs::remove_file(self.directory.join(name));
            }
            let script = format!("{} PRAGMA user_version = {VERSION};", scripts.concat());
            self.connection.execute_batch(&script).map_err(|cause| self.failure(cause))
        })
    }

    fn connect(directory: &JobDirectory, path: PathBuf) -> Result<Self> {
        let connect = || {
            let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
            let mut connection = Connection::open_with_flags(&path, flags)?;
            // SQLite's own handler backs off to 100 ms, which a busy queue would show.
            connection.busy_handler(Some(|tries| {
                thread::sleep(Duration::from_millis(1));
                tries < BUSY_MILLIS
            }))?;
            connection.pragma_update(None, "synchronous", "FULL").map(|()| connection)
        };
        let connection = connect().map_err(|cause| explain(&path, cause))?;
        Ok(Self { connection, path, directory: directory.clone() })
    }

    pub(super) fn execute(&self, sql: &str, values: impl Params) -> Result<()> {
        let execute = || self.connection.prepare_cached(sql)?.execute(values);
        execute().map(drop).map_err(|cause| self.failure(cause))
    }

    pub(super) fn rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let rows = || self.connection.prepare_cached(sql)?.query_map(values, read)?.collect();
        let rows: rusqlite::Result<_> = rows();
        rows.map_err(|cause| self.failure(cause))
    }

    /// The first column of the only row. None if that is NULL, or there is no row.
    pub(super) fn value<T: FromSql>(&self, sql: &str, values: impl Params) -> Result<Option<T>> {
        Ok(self.rows(sql, values, |row| row.get(0))?.pop().flatten())
    }

    /// For a row that every sound store has.
    pub(crate) fn required<T>(&self, row: Option<T>) -> Result<T> {
        row.ok_or_else(|| self.failure(rusqlite::Error::QueryReturnedNoRows))
    }

    fn failure(&self, cause: rusqlite::Error) -> Error {
        explain(&self.path, cause)
    }
}

fn explain(path: &Path, cause: rusqlite::Error) -> Error {
    let message = match cause.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => return JOB_STORE_FULL.with(path.display()),
        Some(ErrorCode::SystemIoFailure) => JOB_STORE_UNWRITABLE,
        None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) => {
            JOB_STORE_DAMAGED
        }
        Some(_) => JOB_STORE_FAILED,
    };
    message.with(path.display()).with(cause)
}

/// The store is built under another name, so a kill or a full disk never leaves half of one.
fn create(directory: &JobDirectory) -> Result<()> {
    let path = directory.join(FILE_NAME);
    let handle = File::open(directory.path()).map_err(file_error(directory.path()))?;
    handle.lock().map_err(file_error(directory.path()))?;
    if Store::exists(directory) {
        return Ok(());
    }
    let draft = NamedTempFile::new_in(directory.path()).map_err(file_error(&path))?.into_temp_path();
    let store = Store { path: path.clone(), ..Store::connect(directory, draft.to_path_buf())? };
    let script = format!(
        "PRAGMA journal_mode = OFF; BEGIN; {} PRAGMA user_version = {VERSION}; COMMIT; PRAGMA journal_mode = WAL;",
        SCHEMA.concat()
    );
    store.connection.execute_batch(&script).map_err(|cause| store.failure(cause))?;
    drop(store);
    // The log of a store that was moved away must not be played into this one.
    let _ = fs::rename(directory.join("queue.db-wal"), directory.join("queue.db-wal.old"));
    let _ = fs::remove_file(directory.join("queue.db-shm"));
    draft.persist(&path).map_err(|failed| file_error(&path)(failed.error))?;
    handle.sync_all().map_err(file_error(&path))
}

/// A column that holds JSON.
pub(super) struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self, column: Assign) -> rusqlite::Result<()> {
        let text = serde_json::to_string(&self.0);
        text.map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?.to_sql(column)
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?).map(Json).map_err(FromSqlError::other)
    }
}
