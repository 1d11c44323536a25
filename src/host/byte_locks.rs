//! Locks on ranges of bytes, which belong to one opening of a file and not to the process.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;

/// To the kernel, a length of 0 means all the bytes that the file has or may get.
pub(super) const WHOLE_FILE: Range<u64> = 0..0;

/// Locks or unlocks bytes for this opening of a file. False if another's lock is in the way.
pub(crate) fn set_lock(file: &File, kind: libc::c_int, bytes: Range<u64>) -> io::Result<bool> {
    match control(file, libc::F_OFD_SETLK, kind, &bytes) {
        Err(cause) if matches!(cause.raw_os_error(), Some(libc::EAGAIN | libc::EACCES)) => Ok(false),
        result => result.map(|_| true),
    }
}

/// All the locked parts of a range, in order. Those locked through this opening of the file count too.
pub(crate) fn ranges_locked(file: &File, bytes: Range<u64>) -> io::Result<Vec<Range<u64>>> {
    let (mut locked, mut unknown) = (Vec::new(), vec![bytes]);
    while let Some(bytes) = unknown.pop() {
        if !bytes.is_empty()
            && let Some(lock) = find_lock(file, libc::F_GETLK, bytes.clone())?
        {
            unknown.extend([bytes.start..lock.start, lock.end..bytes.end]);
            locked.push(lock);
        }
    }
    locked.sort_unstable_by_key(|lock| lock.start);
    Ok(locked)
}

/// The part of the range that some one lock covers.
pub(crate) fn find_lock(
    file: &File,
    command: libc::c_int,
    bytes: Range<u64>,
) -> io::Result<Option<Range<u64>>> {
    let lock = control(file, command, libc::F_WRLCK, &bytes)?;
    if libc::c_int::from(lock.l_type) == libc::F_UNLCK {
        return Ok(None);
    }
    let (start, length) = (lock.l_start.cast_unsigned(), lock.l_len.cast_unsigned());
    Ok(Some(start.max(bytes.start)..if length == 0 { bytes.end } else { bytes.end.min(start + length) }))
}

/// rustix has no locks that belong to an open file description.
fn control(
    file: &File,
    command: libc::c_int,
    kind: libc::c_int,
    bytes: &Range<u64>,
) -> io::Result<libc::flock> {
    // SAFETY: zeroes are a valid `flock`.
    let mut lock: libc::flock = unsafe { std::mem::zeroed() };
    lock.l_type = kind as libc::c_short;
    (lock.l_start, lock.l_len) = (bytes.start.cast_signed(), (bytes.end - bytes.start).cast_signed());
    // SAFETY: the descriptor is open, and these commands read and write only the `flock`.
    match unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) } {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(lock),
    }
}
