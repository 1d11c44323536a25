//! The formal files of built-in programs, such as SORT's LIST, which a file equation can lead elsewhere.

use crate::commands::prelude::*;

/// The back reference to a formal name, if it has an equation.
pub(in crate::commands) fn equated(session: &Session, formal: &str) -> Option<Vec<u8>> {
    Some(session.files().as_formal(formal.as_bytes())).filter(|name| name.starts_with(b"*"))
}

/// The file of the equation, as `>` would open it, or else `$STDLIST`.
pub(super) fn open_listing(session: &Session, formal: &str) -> Result<RecordOutput> {
    let name = equated(session, formal);
    RecordOutput::open(session, name.as_deref().unwrap_or(b"$STDLIST"), Access::Redirect, Sharing::Shared)
}
