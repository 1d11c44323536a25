//! The numbers of jobs and spool files.
//!
//! The highest is also kept in a file beside the store, so that a restored or new store gives none out again.

use std::fs;
use std::io::Read;
use std::os::unix::fs::FileExt;

use super::connection::Store;
use crate::error::Result;
use crate::jobs::directory::layout::{file_error, private_file};
use crate::jobs::model::{decimal, lettered_number};

impl Store {
    /// Inside a write: a number that no job or spool file has had.
    pub(crate) fn next_number(&self) -> Result<u32> {
        let path = self.directory.join("last-number");
        let mut file = private_file().read(true).write(true).open(&path).map_err(file_error(&path))?;
        let mut text = Vec::new();
        file.read_to_end(&mut text).map_err(file_error(&path))?;
        let mut number =
            self.number_above(decimal(&text).unwrap_or_else(|| self.highest_number_on_disk()))?;
        // The file may have been restored too.
        if self.directory.listing(number).exists() {
            number = self.number_above(self.highest_number_on_disk())?;
        }
        file.write_all_at(format!("{number:10}\n").as_bytes(), 0).map_err(file_error(&path))?;
        Ok(number)
    }

    fn number_above(&self, used: u32) -> Result<u32> {
        let sql = "UPDATE settings SET last_number = max(last_number, ?) + 1 RETURNING last_number";
        self.required(self.value(sql, [used])?)
    }

    fn highest_number_on_disk(&self) -> u32 {
        let folders = ["spool", "runs"].into_iter().flat_map(|name| fs::read_dir(self.directory.join(name)));
        let files = folders.flatten().flatten();
        let numbers = files.filter_map(|file| lettered_number(file.path().file_stem()?.as_encoded_bytes()));
        numbers.map(|(_, number)| number).max().unwrap_or_default()
    }
}
