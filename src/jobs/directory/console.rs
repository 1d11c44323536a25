//! The console log, and the welcome message.

use std::fs;
use std::io::Write;

use super::layout::{JobDirectory, file_error, open_to_append};
use super::record;
use crate::error::Result;
use crate::jobs::model::{JobId, Moment};
use crate::text::printable;

/// Past this, the console log becomes CONSOLE1 and a new one begins.
const LONGEST_CONSOLE: u64 = 8 << 20;

impl JobDirectory {
    /// Adds a line to the console log, after the time, the sender and its process. No text can forge a second line.
    pub(crate) fn tell_operator(&self, from: Option<JobId>, text: &[u8]) -> Result<()> {
        let path = self.subdirectory("spool")?.join("CONSOLE");
        let time = Moment::now().local().strftime("%F %H:%M").to_string();
        let from = from.map(|id| format!("{id}/")).unwrap_or_default();
        let line =
            [format!("{time}/{from}{}/", std::process::id()).as_bytes(), &printable(text), b"\n"].concat();
        let append = || {
            let mut log = open_to_append(&path)?;
            log.write_all(&line)?;
            let size = log.metadata()?.len();
            // Only the writer that crosses the mark moves the log, so two at once cannot lose one.
            if (LONGEST_CONSOLE..LONGEST_CONSOLE + line.len() as u64).contains(&size) {
                fs::rename(&path, path.with_file_name("CONSOLE1"))?;
            }
            Ok(())
        };
        append().map_err(file_error(&path))
    }

    /// A console line of the system's own. No job fails for want of one.
    pub(crate) fn log(&self, about: Option<JobId>, text: impl ToString) {
        let _ = self.tell_operator(about, text.to_string().as_bytes());
    }

    /// The lines that WELCOME has set; empty if there are none.
    pub(crate) fn welcome_message(&self) -> Vec<u8> {
        record::read::<()>(&self.join("welcome")).ok().flatten().map(|((), text)| text).unwrap_or_default()
    }

    pub(crate) fn set_welcome_message(&self, text: &[u8]) -> Result<()> {
        record::write(&self.join("welcome"), &(), text)
    }
}
