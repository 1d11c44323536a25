//! Puts a time limit on a call that blocks, and lets Break end the wait for it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::error::*;
use crate::host::signals;

/// How long a wait lasts before it looks for a signal.
pub(super) const SLICE: Duration = Duration::from_millis(100);

/// Neither the resolver nor the FTP library can be interrupted, so the call runs on a thread of its own. After a
/// failure that thread is left to end by itself, which closing its socket hastens.
pub(super) fn within<T: Send + 'static>(
    limit: Duration,
    call: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::channel();
    let worker =
        thread::Builder::new().spawn(move || _ = sender.send(call())).map_err(|cause| lost(&cause))?;
    let start = Instant::now();
    loop {
        match receiver.recv_timeout(SLICE) {
            Ok(result) => {
                _ = worker.join();
                return Ok(result);
            }
            Err(RecvTimeoutError::Timeout) => keep_waiting(start, limit)?,
            Err(RecvTimeoutError::Disconnected) => return Err(lost(&io::ErrorKind::Other.into())),
        }
    }
}

/// Fails when a signal has come, or the time is up.
pub(super) fn keep_waiting(start: Instant, limit: Duration) -> Result<()> {
    signals::check()?;
    if start.elapsed() < limit { Ok(()) } else { Err(FTP_TIMEOUT.with(limit.as_secs())) }
}

pub(super) fn lost(cause: &io::Error) -> Error {
    FTP_LOST.error().because(cause)
}
