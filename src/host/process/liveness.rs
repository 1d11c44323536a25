//! A lock on a file as a sign that its holder lives. Unlike a process id, it is seen from other containers, and
//! from other machines if the file system shares its locks.
//!
//! These are locks of the open file, which can be tested without being taken.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::host::byte_locks::{WHOLE_FILE, find_lock, set_lock};

/// Holds a file, which must be open for reading, until it is closed. Others may hold it too.
pub(crate) fn hold(file: &File) -> io::Result<bool> {
    set_lock(file, libc::F_RDLCK, WHOLE_FILE)
}

/// Holds a file that is open for writing. False if another holds it.
pub(crate) fn hold_alone(file: &File) -> io::Result<bool> {
    set_lock(file, libc::F_WRLCK, WHOLE_FILE)
}

pub(crate) fn is_held(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(find_lock(&file, libc::F_OFD_GETLK, WHOLE_FILE), Ok(Some(_))))
}
