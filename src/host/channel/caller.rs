//! The process at the other end of a connection.

use std::fs;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;
use std::time::Duration;

use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};
use rustix::io::retry_on_intr;
use signal_hook::consts::SIGINT;

use crate::host::freshness::FileId;
use crate::host::signals;

/// How long a command may go on after its caller has died, so that a short one is not left half done.
const TIME_TO_FINISH: Duration = Duration::from_millis(200);
const WATCHER_STACK: usize = 64 << 10;

fn id_at(path: &Path) -> Option<FileId> {
    path.metadata().ok().map(|file| FileId::of(&file))
}

#[derive(Clone, Copy)]
pub(crate) struct Caller<'a> {
    pub pid: i32,
    socket: BorrowedFd<'a>,
}

impl<'a> Caller<'a> {
    pub(super) fn new(pid: i32, socket: &'a UnixStream) -> Self {
        Self { pid, socket: socket.as_fd() }
    }

    /// What one of its descriptors leads to.
    pub(crate) fn stream(self, descriptor: i32) -> Option<FileId> {
        id_at(format!("/proc/{}/fd/{descriptor}", self.pid).as_ref())
    }

    /// Whether it has the file open. True if that cannot be seen.
    pub(crate) fn has_open(self, path: &Path) -> bool {
        id_at(path).is_some_and(|file| {
            fs::read_dir(format!("/proc/{}/fd", self.pid))
                .map_or(true, |open| open.flatten().any(|entry| id_at(&entry.path()) == Some(file)))
        })
    }

    /// Does work for the caller, and breaks it off if the caller dies. That Break ends with the work.
    pub(crate) fn while_alive<T>(self, work: impl FnOnce() -> T) -> T {
        let Ok(done) = eventfd(0, EventfdFlags::CLOEXEC) else { return work() };
        let watch = || {
            let mut events =
                [PollFd::new(&done, PollFlags::IN), PollFd::new(&self.socket, PollFlags::empty())];
            let _ = retry_on_intr(|| poll(&mut events, None));
            let limit = Timespec::try_from(TIME_TO_FINISH).ok();
            let breaks = retry_on_intr(|| poll(&mut events[..1], limit.as_ref())) == Ok(0)
                && signals::pending().is_none();
            if breaks {
                signals::post(SIGINT);
            }
            breaks
        };
        thread::scope(|scope| {
            let watcher = thread::Builder::new().stack_size(WATCHER_STACK).spawn_scoped(scope, watch);
            let result = work();
            let _ = rustix::io::write(&done, &1_u64.to_ne_bytes());
            if watcher.is_ok_and(|watcher| watcher.join().unwrap_or(false)) {
                signals::take_break();
            }
            result
        })
    }
}
