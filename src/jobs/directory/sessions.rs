//! The user's live sessions, and the messages between them. Each is a small file; the store is not involved.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::layout::{JobDirectory, file_error, open_and_hold, open_to_append, private_file};
use super::record;
use crate::error::Result;
use crate::host::process;
use crate::host::process::liveness;
use crate::jobs::model::{Job, JobId, Origin, decimal};
use crate::text::printable;

/// Numbers start again from 1 after this, as on MPE.
const HIGHEST_NUMBER: u32 = 16383;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SessionRecord {
    number: u32,
    pub origin: Origin,
    pub quiet: bool,
    process: String,
    /// Its process is another program, which uses mpeci as a library.
    pub embedded: bool,
}

impl SessionRecord {
    pub(crate) fn job(&self) -> Job {
        Job { quiet: self.quiet, ..Job::executing(JobId::Session(self.number), self.origin.clone()) }
    }

    /// Its process, if that lives and can be seen from here.
    pub(crate) fn process(&self) -> Option<process::Identity> {
        self.process.parse().ok().filter(process::Identity::is_alive)
    }
}

/// This session's own entry, which goes when it is dropped.
#[derive(Debug)]
pub(crate) struct Registration {
    directory: JobDirectory,
    number: u32,
    process: String,
    mailbox: File,
}

impl Registration {
    pub(crate) fn new(directory: JobDirectory) -> Result<Self> {
        let counter = directory.subdirectory("sessions")?.join("last");
        let number = next_number(&directory, &counter).map_err(file_error(&counter))?;
        let path = mailbox(&directory, number);
        let mailbox = open_and_hold(&path).and_then(|file| file.set_len(0).map(|()| file));
        let process = process::Identity::own().map(|own| own.to_string()).unwrap_or_default();
        Ok(Self { mailbox: mailbox.map_err(file_error(&path))?, directory, number, process })
    }

    pub(crate) fn id(&self) -> JobId {
        JobId::Session(self.number)
    }

    pub(crate) fn publish(&self, origin: Origin, quiet: bool, embedded: bool) -> Result<()> {
        let (number, process) = (self.number, self.process.clone());
        let session = SessionRecord { number, origin, quiet, process, embedded };
        record::write(&entry(&self.directory, number), &session, b"")
    }

    /// The lines that have come since the last call.
    pub(crate) fn take_messages(&mut self) -> Vec<u8> {
        let mut messages = Vec::new();
        let _ = self.mailbox.read_to_end(&mut messages);
        messages
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        remove(&self.directory, self.number);
    }
}

/// In order of number. The entries of killed sessions are swept on the way.
pub(crate) fn all(directory: &JobDirectory) -> Vec<SessionRecord> {
    let files = fs::read_dir(directory.join("sessions")).into_iter().flatten().flatten();
    let ids = files.filter_map(|file| JobId::parse(file.file_name().as_encoded_bytes()).ok());
    let mut sessions: Vec<_> = ids.filter_map(|id| find(directory, id.number())).collect();
    sessions.sort_by_key(|session| session.number);
    sessions
}

pub(crate) fn find(directory: &JobDirectory, number: u32) -> Option<SessionRecord> {
    let (session, _): (SessionRecord, _) = record::read(&entry(directory, number)).ok()??;
    if session.process().is_none() && !liveness::is_held(&mailbox(directory, number)) {
        remove(directory, number);
        return None;
    }
    Some(session)
}

pub(crate) fn send(directory: &JobDirectory, to: JobId, line: &[u8]) -> Result<()> {
    let path = mailbox(directory, to.number());
    open_to_append(&path)
        .and_then(|mut file| file.write_all(&[&printable(line)[..], b"\n"].concat()))
        .map_err(file_error(&path))
}

fn next_number(directory: &JobDirectory, counter: &std::path::Path) -> io::Result<u32> {
    let mut file = private_file().read(true).write(true).open(counter)?;
    file.lock()?;
    let mut last = Vec::new();
    file.read_to_end(&mut last)?;
    let last = decimal(&last).unwrap_or_default() % HIGHEST_NUMBER;
    let mut numbers = (last + 1..=HIGHEST_NUMBER).chain(1..=last);
    let number =
        numbers.find(|&number| find(directory, number).is_none()).ok_or(io::ErrorKind::QuotaExceeded)?;
    file.rewind()?;
    file.write_all(format!("{number:5}\n").as_bytes()).map(|()| number)
}

fn remove(directory: &JobDirectory, number: u32) {
    let _ = fs::remove_file(entry(directory, number));
    let _ = fs::remove_file(mailbox(directory, number));
}

fn entry(directory: &JobDirectory, number: u32) -> PathBuf {
    directory.join(format!("sessions/S{number}"))
}

fn mailbox(directory: &JobDirectory, number: u32) -> PathBuf {
    entry(directory, number).with_extension("mail")
}
