//! Handing spool files to CUPS, through `lp`.
//!
//! A file is marked as printing before `lp` starts, so it is printed at most once, whoever is killed.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, ErrorKind, Seek};

use super::carriage;
use crate::error::Result;
use crate::host::signals;
use crate::jobs::model::{PrintProblem, PrintState, Printer, SpoolFile};
use crate::jobs::process::external;
use crate::jobs::system::JobSystem;
use crate::text::printable_str;

/// What came of handing a file to `lp`.
type Delivery = Result<(), PrintProblem>;

impl JobSystem {
    /// Prints files until none may print.
    pub(crate) fn print_queued_files(&self) -> Result<()> {
        let _lock = self.directory.lock("printing")?;
        for file in self.store.printing_outputs()? {
            self.record_print(&file, Err(PrintProblem::Interrupted))?;
        }
        while signals::pending().is_none()
            && let Some((file, printer)) = self.take_next_file()?
        {
            self.record_print(&file, self.send(&file, &printer))?;
        }
        Ok(())
    }

    /// Inside a write: gives the files of a device that were refused another try.
    pub(crate) fn retry_problems(&self, device: &str) -> Result<()> {
        for file in self.store.outputs()? {
            if file.printing.device == device
                && matches!(file.print_state, PrintState::Problem(PrintProblem::Refused(_)))
            {
                self.store.save_output(&SpoolFile { print_state: PrintState::Queued, ..file })?;
            }
        }
        Ok(())
    }

    fn take_next_file(&self) -> Result<Option<(SpoolFile, Printer)>> {
        self.store.write(|| {
            let Some(file) = self.store.next_to_print()? else { return Ok(None) };
            let printer = self.store.required(self.store.device(&file.printing.device)?.printer)?;
            let file = SpoolFile { print_state: PrintState::Printing, ..file };
            self.store.save_output(&file)?;
            Ok(Some((file, printer)))
        })
    }

    fn send(&self, file: &SpoolFile, printer: &Printer) -> Delivery {
        let unreadable = |cause| PrintProblem::Refused(format!("Cannot read it for printing: {cause}."));
        let Some(text) = self.printable_text(file).map_err(unreadable)? else { return Ok(()) };
        let mut lp = external::command("lp", &printer.environment);
        lp.arg("-d").arg(&printer.destination).arg("-n").arg(file.printing.copies.to_string());
        lp.arg("-t").arg(printable_str(&format!("{} {} {}", file.id, file.designator, file.owner)));
        match external::run(&mut lp, text) {
            Ok(answer) if answer.status.success() => Ok(()),
            Ok(answer) if answer.status.code().is_none() => Err(PrintProblem::Interrupted),
            Ok(answer) => Err(PrintProblem::Refused(format!("{}.", answer.complaint))),
            Err(cause) => Err(PrintProblem::Refused(format!("Cannot run lp: {cause}."))),
        }
    }

    /// None if the file is empty, or has been purged.
    fn printable_text(&self, file: &SpoolFile) -> io::Result<Option<File>> {
        let mut text = match File::open(self.directory.listing(file.id.number())) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        if file.has_carriage_control {
            let mut pages = tempfile::tempfile_in(self.directory.path())?;
            carriage::render(BufReader::new(text), BufWriter::new(&pages))?;
            pages.rewind()?;
            text = pages;
        }
        Ok(if text.metadata()?.len() > 0 { Some(text) } else { None })
    }

    /// A printed file is deleted, unless it has SPSAVE.
    fn record_print(&self, sent: &SpoolFile, result: Delivery) -> Result<()> {
        let (id, device) = (sent.id, &sent.printing.device);
        let news = match &result {
            Ok(()) => format!("{id} SENT TO THE PRINTER OF {device}"),
            Err(problem) => format!("{id} NOT PRINTED ON {device}: {}", problem.reason()),
        };
        self.directory.log(Some(sent.job), news);
        self.store.write(|| {
            let Some(file) = self.store.output(id.number())? else { return Ok(()) };
            let print_state = match result {
                Ok(()) if !file.printing.save && self.discard_output(id.number()).is_ok() => return Ok(()),
                Ok(()) => PrintState::Saved,
                Err(problem) => PrintState::Problem(problem),
            };
            self.store.save_output(&SpoolFile { print_state, ..file })
        })
    }
}
