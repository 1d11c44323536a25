//! The bound on the editor's memory.

use crate::error::*;
use crate::limits;

/// About what a line takes beside its text.
const OVERHEAD: usize = 64;

pub(crate) fn size_of_line(text: &[u8]) -> usize {
    text.len() + OVERHEAD
}

pub(crate) fn check_size(bytes: usize) -> Result<()> {
    if bytes <= limits::EDITOR_TEXT { Ok(()) } else { Err(EDITOR_FULL.with(limits::EDITOR_TEXT >> 20)) }
}
