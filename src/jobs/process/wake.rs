//! Waking the dispatchers, or starting one.
//!
//! Each dispatcher holds a lock and sleeps on a FIFO, both named after its niceness and limits. Whoever changes the
//! queue commits first, notifies second, and starts a dispatcher if the lock is free. One that is about to exit
//! lets go of the lock first and looks at the queue once more. So no change goes unseen.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{CWD, Mode, OFlags, mkfifoat};
use signal_hook::SigId;
use signal_hook::consts::SIGCHLD;
use signal_hook::low_level::{pipe, unregister};

use super::launcher;
use crate::error::*;
use crate::host::process::liveness;
use crate::host::process::resources::Resources;
use crate::jobs::directory::layout::{JobDirectory, file_error, open_to_append};
use crate::text::lossy;

const DISPATCHERS: &str = "dispatchers";

/// Whether a dispatcher with these niceness and limits runs.
pub(crate) fn is_running(directory: &JobDirectory, resources: &Resources) -> bool {
    liveness::is_held(&file(directory, resources, "lock"))
}

pub(crate) fn is_any_running(directory: &JobDirectory) -> bool {
    files(directory, "lock").any(|path| liveness::is_held(&path))
}

/// Has every dispatcher look at the queue.
pub(crate) fn notify(directory: &JobDirectory) {
    for path in files(directory, "fifo") {
        // It may have no reader, or be full already.
        let _ = open_fifo(&path, OFlags::WRONLY).and_then(|mut fifo| fifo.write(b"!"));
    }
}

/// Goes by way of `mpeci --dispatch`, which exits at once, so that the dispatcher is nobody's child.
pub(crate) fn start(directory: &JobDirectory) -> Result<()> {
    let mut starter = launcher::detached(directory, &launcher::own_program()?);
    match starter.arg("--dispatch").stderr(Stdio::piped()).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) if output.stderr.is_empty() => Err(NO_DISPATCHER.with(output.status)),
        Ok(output) => Err(NO_DISPATCHER.with(lossy(output.stderr.trim_ascii()))),
        Err(cause) => Err(NO_DISPATCHER.error().because(&cause)),
    }
}

/// A dispatcher's lock and FIFO. The end of a child wakes it too.
pub(crate) struct Listener {
    fifo: File,
    on_child: SigId,
    lock: File,
}

impl Listener {
    /// None if a dispatcher with our niceness and limits runs already.
    pub(crate) fn new(directory: &JobDirectory) -> Result<Option<Self>> {
        let folder = directory.subdirectory(DISPATCHERS)?;
        let listen = || {
            let lock = open_to_append(&file(directory, Resources::own(), "lock"))?;
            if !liveness::hold_alone(&lock)? {
                return Ok(None);
            }
            let path = file(directory, Resources::own(), "fifo");
            let _ = mkfifoat(CWD, &path, Mode::RUSR | Mode::WUSR);
            let fifo = open_fifo(&path, OFlags::RDWR)?;
            Ok(Some(Self { on_child: pipe::register(SIGCHLD, fifo.try_clone()?)?, fifo, lock }))
        };
        listen().map_err(file_error(&folder))
    }

    /// False once the directory has been removed.
    pub(crate) fn is_reachable(&self) -> bool {
        rustix::fs::fstat(&self.lock).is_ok_and(|lock| lock.st_nlink > 0)
    }

    /// False if the time ran out first.
    pub(crate) fn wait(&mut self, time: Duration) -> bool {
        let mut sources = [PollFd::new(&self.fifo, PollFlags::IN)];
        let was_woken = poll(&mut sources, Timespec::try_from(time).ok().as_ref()) != Ok(0);
        while self.fifo.read(&mut [0; 512]).is_ok_and(|count| count > 0) {}
        was_woken
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        unregister(self.on_child);
    }
}

fn file(directory: &JobDirectory, resources: &Resources, extension: &str) -> PathBuf {
    directory.join(format!("{DISPATCHERS}/{}.{extension}", resources.fingerprint))
}

fn files(directory: &JobDirectory, extension: &str) -> impl Iterator<Item = PathBuf> {
    let entries = fs::read_dir(directory.join(DISPATCHERS)).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(move |path| path.extension().is_some_and(|own| own == extension))
}

fn open_fifo(path: &Path, access: OFlags) -> io::Result<File> {
    Ok(rustix::fs::open(path, access | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?.into())
}
