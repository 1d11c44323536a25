//! Files that have been appended to stay open, so that a loop of `ECHO >>` need not look them up, open them
//! and count their records each time. They hold no lock meanwhile.

use std::cell::RefCell;
use std::rc::Rc;

use crate::error::Result;
use crate::files::attributes::Attributes;
use crate::files::records::{Organisation, RecordWriter};
use crate::files::storage::{Location, ShareLock, UniqueFileId};
use crate::host::freshness::Checked;
use crate::text::Text;

const MOST_FILES: usize = 16;

/// The parts of an open file that last from one append to the next.
pub(super) struct Appender {
    pub key: Key,
    pub location: Location,
    pub attributes: Attributes,
    pub organisation: Rc<dyn Organisation>,
    pub writer: Box<dyn RecordWriter>,
    pub share: ShareLock,
}

/// A name as it was typed, and the file that it meant.
pub(super) struct Key {
    pub typed: Text,
    pub file: UniqueFileId,
    pub checked: Checked,
}

thread_local! {
    static IDLE: RefCell<Vec<Appender>> = const { RefCell::new(Vec::new()) };
}

/// Call this before any wait, so that an idle session keeps no disk busy.
pub(crate) fn close_idle_files() {
    IDLE.take();
}

fn take(is_wanted: impl Fn(&Appender) -> bool) -> Option<Appender> {
    IDLE.with_borrow_mut(|idle| idle.iter().rposition(is_wanted).map(|index| idle.remove(index)))
}

/// The appender for a name, ready to write, if the name still means its file and nobody forbids it.
pub(super) fn resume(typed: &[u8]) -> Result<Option<Appender>> {
    let Some(mut appender) = take(|idle| *idle.key.typed == *typed && idle.key.checked.holds_for_names())
    else {
        return Ok(None);
    };
    Ok(appender.writer.resume(&mut || appender.share.readmit(&appender.location))?.then_some(appender))
}

/// The writer of a file that has been looked up anew. It knows how many records the file has.
pub(super) fn writer_of(
    file: UniqueFileId,
    location: &Location,
    attributes: &Attributes,
) -> Option<Box<dyn RecordWriter>> {
    let idle = take(|idle| idle.location == *location)?;
    (idle.key.file == file && idle.attributes == *attributes).then_some(idle.writer)
}

pub(super) fn keep(mut appender: Appender) {
    appender.share.release();
    IDLE.with_borrow_mut(|idle| {
        if idle.len() == MOST_FILES {
            idle.remove(0);
        }
        idle.push(appender);
    });
}
