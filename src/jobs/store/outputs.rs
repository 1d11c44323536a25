//! The output spool files, and the queue for the printers.

use rusqlite::params;

use super::connection::{Json, Store};
use super::devices::FIRST_OUTPUT_FENCE;
use crate::error::Result;
use crate::jobs::model::{PrintState, SpoolFile};

/// CROSS JOIN keeps the order of the tables, so that files which are held back are never read.
const PRINTABLE: &str = "SELECT number FROM settings CROSS JOIN devices CROSS JOIN print_queue
    WHERE printer IS NOT NULL AND spooler = 'started'
    AND state = 'ready' AND device = name AND priority > coalesce(devices.fence, output_fence, ?)";

impl Store {
    pub(crate) fn output(&self, number: u32) -> Result<Option<SpoolFile>> {
        Ok(self.value("SELECT file FROM outputs WHERE number = ?", [number])?.map(|Json(file)| file))
    }

    pub(crate) fn outputs(&self) -> Result<Vec<SpoolFile>> {
        self.rows("SELECT file FROM outputs ORDER BY number", [], |row| Ok(row.get::<_, Json<_>>(0)?.0))
    }

    pub(crate) fn save_output(&self, file: &SpoolFile) -> Result<()> {
        let number = file.id.number();
        self.execute("REPLACE INTO outputs VALUES (?, ?)", params![number, Json(file)])?;
        let state = match file.print_state {
            _ if file.is_open() && !file.is_listing() => "open",
            PrintState::Queued if !file.is_open() && !file.printing.deferred => "ready",
            PrintState::Printing => "printing",
            _ => return self.execute("DELETE FROM print_queue WHERE number = ?", [number]),
        };
        let values = params![number, state, file.printing.device, file.printing.priority];
        self.execute("REPLACE INTO print_queue VALUES (?, ?, ?, ?)", values)
    }

    pub(crate) fn remove_output(&self, number: u32) -> Result<()> {
        self.execute("DELETE FROM print_queue WHERE number = ?", [number])?;
        self.execute("DELETE FROM outputs WHERE number = ?", [number])
    }

    /// The output files that are being written, apart from listings.
    pub(crate) fn open_outputs(&self) -> Result<Vec<SpoolFile>> {
        self.outputs_in_state("open")
    }

    pub(crate) fn printing_outputs(&self) -> Result<Vec<SpoolFile>> {
        self.outputs_in_state("printing")
    }

    /// Of the files that may print now, the one with the highest priority, and then the oldest.
    pub(crate) fn next_to_print(&self) -> Result<Option<SpoolFile>> {
        let number =
            self.value(&format!("{PRINTABLE} ORDER BY priority DESC, number LIMIT 1"), [FIRST_OUTPUT_FENCE])?;
        number.map_or(Ok(None), |number| self.output(number))
    }

    pub(crate) fn has_print_work(&self) -> Result<bool> {
        let sql =
            format!("{PRINTABLE} UNION ALL SELECT number FROM print_queue WHERE state = 'printing' LIMIT 1");
        Ok(self.value::<u32>(&sql, [FIRST_OUTPUT_FENCE])?.is_some())
    }

    fn outputs_in_state(&self, state: &str) -> Result<Vec<SpoolFile>> {
        let sql = "SELECT file FROM print_queue CROSS JOIN outputs USING (number) WHERE state = ?";
        self.rows(sql, [state], |row| Ok(row.get::<_, Json<_>>(0)?.0))
    }
}
