//! Questions that jobs have put to the operator, and the replies.
//!
//! Each is a directory named after its PIN. The job holds `alive` and waits for `reply`, which is written once.
//! The store is not involved, so a job on a Slurm node can ask too.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::layout::{JobDirectory, file_error, open_and_hold};
use super::record;
use crate::error::*;
use crate::host::process::liveness;
use crate::host::signals;
use crate::jobs::model::{JobId, Moment};
use crate::text::{count_characters, lossy, printable_str};

const POLL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct ConsoleRequest {
    pub pin: u32,
    pub job: JobId,
    pub asked: Moment,
    pub prompt: String,
    /// The most characters that the reply may have.
    pub longest_reply: usize,
}

impl ConsoleRequest {
    /// The question, without the time and the asker.
    fn text(&self) -> String {
        format!("{} (MAX CHARS.={})?", printable_str(self.prompt.trim()), self.longest_reply)
    }

    /// As RECALL lists it.
    pub(crate) fn line(&self) -> String {
        format!("?{}/{}/{}/{}", self.asked.local().strftime("%H:%M"), self.job, self.pin, self.text())
    }
}

/// A request's directory, which goes when this is dropped.
struct Waiting {
    path: PathBuf,
    _alive: File,
}

impl Drop for Waiting {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

/// Waits for the operator's reply. None if the deadline passes first.
pub(crate) fn ask(
    directory: &JobDirectory,
    job: JobId,
    prompt: &[u8],
    longest_reply: usize,
    deadline: Option<Instant>,
) -> Result<Option<Vec<u8>>> {
    let (pin, path) = reserve_pin(directory)?;
    let waiting = Waiting { _alive: open_and_hold(&path.join("alive")).map_err(file_error(&path))?, path };
    let request =
        ConsoleRequest { pin, job, asked: Moment::now(), prompt: lossy(prompt).into(), longest_reply };
    record::write(&waiting.path.join("question"), &request, b"")?;
    directory.log(Some(job), format_args!("REPLY {pin}: {}", request.text()));
    let reply = waiting.path.join("reply");
    loop {
        // Taking the reply's place makes a REPLY that comes too late fail.
        if deadline.is_some_and(|deadline| Instant::now() >= deadline)
            && record::write_once(&reply, &(), b"")?
        {
            return Ok(None);
        }
        // NFS looks again for new files when their directory is opened.
        fs::read_dir(&waiting.path).map_err(file_error(&waiting.path))?;
        if let Some(((), text)) = record::read(&reply)? {
            return Ok(Some(text));
        }
        signals::sleep(POLL_INTERVAL)?;
    }
}

/// The process id, or the next free number: ids repeat between containers and nodes.
fn reserve_pin(directory: &JobDirectory) -> Result<(u32, PathBuf)> {
    let (requests, mut pin) = (directory.subdirectory("requests")?, std::process::id());
    loop {
        let path = requests.join(pin.to_string());
        match fs::create_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => pin += 1,
            made => return made.map_err(file_error(&path)).map(|()| (pin, path)),
        }
    }
}

/// The unanswered requests, oldest first. Those of killed jobs are removed on the way.
pub(crate) fn pending(directory: &JobDirectory) -> Vec<ConsoleRequest> {
    let entries = fs::read_dir(directory.join("requests")).into_iter().flatten().flatten();
    let mut requests: Vec<_> = entries.filter_map(|entry| unanswered(&entry.path())).collect();
    requests.sort_by_key(|request| (request.asked, request.job));
    requests
}

fn unanswered(path: &Path) -> Option<ConsoleRequest> {
    let (request, _) = record::read(&path.join("question")).ok()??;
    if !liveness::is_held(&path.join("alive")) {
        let _ = fs::remove_dir_all(path);
        return None;
    }
    if path.join("reply").exists() { None } else { Some(request) }
}

pub(crate) fn reply(directory: &JobDirectory, pin: u32, text: &[u8]) -> Result<()> {
    let path = directory.join(format!("requests/{pin}"));
    let request = unanswered(&path).ok_or_else(|| NO_SUCH_REQUEST.with(pin))?;
    if count_characters(text) > request.longest_reply {
        return Err(REPLY_TOO_LONG.with(request.longest_reply));
    }
    if record::write_once(&path.join("reply"), &(), text)? { Ok(()) } else { Err(NO_SUCH_REQUEST.with(pin)) }
}
