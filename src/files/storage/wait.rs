//! Waiting for a lock. Its holder may be a stopped job, so nothing blocks in the kernel: the lock is tried
//! again and again, until a deadline or Break.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::location::Location;
use crate::error::*;
use crate::host::signals;

const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// A holder that is running lets go within this time. Neither Break nor a deadline cuts it short, so that
/// work which is nearly done gets finished.
const SHORTEST_WAIT: Duration = Duration::from_millis(400);
const FIRST_PAUSE: Duration = Duration::from_micros(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(4);

/// How long to wait for a lock.
#[derive(Clone, Copy, Debug)]
pub(in crate::files) enum Patience {
    /// A minute, after which it is an error.
    Usual,
    /// Until a deadline, or without one for ever.
    Until(Option<Instant>),
}

/// False if the deadline passed first.
pub(super) fn wait_for_lock(
    file: &Location,
    patience: Patience,
    mut try_lock: impl FnMut() -> io::Result<bool>,
) -> Result<bool> {
    let (mut started, mut pause) = (None, FIRST_PAUSE);
    while !try_lock().map_err(|cause| file.unlockable(cause))? {
        let waited = started.get_or_insert_with(Instant::now).elapsed();
        if waited > SHORTEST_WAIT {
            signals::check()?;
            match patience {
                Patience::Usual if waited > LONGEST_WAIT => {
                    let error = LOCK_NOT_GIVEN_UP.with(&file.name).with(LONGEST_WAIT.as_secs());
                    return Err(error.caused_by(FILE_BEING_ACCESSED));
                }
                Patience::Until(Some(deadline)) if Instant::now() >= deadline => return Ok(false),
                _ => {}
            }
        }
        pause_up_to(pause);
        pause = LONGEST_PAUSE.min(pause * 2);
    }
    Ok(true)
}

/// The length is random, so that two rivals do not stay in step.
pub(super) fn pause_up_to(longest: Duration) {
    thread::sleep(longest / 256 * u32::from(RandomState::new().hash_one(()) as u8));
}
