//! The small files that processes leave for each other: a line of JSON with a version, then any bytes.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use bstr::ByteSlice;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::layout::file_error;
use crate::error::*;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    record: T,
}

/// A reader sees all of the file or none of it.
pub(crate) fn write(path: &Path, record: &impl Serialize, tail: &[u8]) -> Result<()> {
    let write = || draft(path, record, tail)?.persist(path).map_err(|failed| failed.error);
    write().map(drop).map_err(file_error(path))
}

/// False if another process has written the file first.
pub(crate) fn write_once(path: &Path, record: &impl Serialize, tail: &[u8]) -> Result<bool> {
    let write = || draft(path, record, tail)?.persist_noclobber(path).map_err(|failed| failed.error);
    match write() {
        Err(cause) if matches!(cause.kind(), ErrorKind::AlreadyExists | ErrorKind::NotFound) => Ok(false),
        written => written.map(|_| true).map_err(file_error(path)),
    }
}

fn draft(path: &Path, record: &impl Serialize, tail: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    let head = serde_json::to_vec(&Versioned { version: VERSION, record })?;
    file.as_file_mut().write_all(&[&head[..], b"\n", tail].concat())?;
    Ok(file)
}

/// The record and the bytes after it. None if there is no such file.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<(T, Vec<u8>)>> {
    let bytes = match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
        read => read.map_err(file_error(path))?,
    };
    let (head, tail) = bytes.split_once_str("\n").unwrap_or((&bytes, b""));
    let damaged = |cause| RECORD_DAMAGED.with(path.display()).with(cause);
    let Versioned { version, record } = serde_json::from_slice(head).map_err(damaged)?;
    if version > VERSION {
        return Err(NEWER_JOB_FORMAT.with(path.display()).with(version).with(VERSION));
    }
    Ok(Some((serde_json::from_value(record).map_err(damaged)?, tail.to_vec())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_comes_back_whole_and_a_newer_one_is_refused() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("ticket");
        assert_eq!(read::<String>(&path), Ok(None));
        write(&path, &"two\nlines", b"\xff\n").unwrap();
        assert_eq!(read(&path), Ok(Some(("two\nlines".to_owned(), b"\xff\n".to_vec()))));
        fs::write(&path, r#"{"version":2,"record":[]}"#).unwrap();
        assert!(read::<String>(&path).unwrap_err().is(NEWER_JOB_FORMAT));
    }
}
