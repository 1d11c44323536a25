//! Output spool files other than listings, while they are written.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::error::*;
use crate::files::{PrintRequest, Printers, SpoolOutput};
use crate::host::process::liveness;
use crate::jobs::directory::layout::{file_error, open_and_hold};
use crate::jobs::model::{
    Device, Job, Phase, PrintChanges, PrintOptions, PrintProblem, PrintState, SpoolFile, SpoolId, device_name,
};
use crate::jobs::system::JobSystem;

/// The printers as the file system sees them, for one job or session.
#[derive(Debug)]
pub(crate) struct SessionPrinters {
    pub root: PathBuf,
    pub owner: Job,
}

impl Printers for SessionPrinters {
    fn has_printer(&self, device: &str) -> Result<bool> {
        match JobSystem::existing(&self.root)? {
            Some(system) => system.has_open_printer(&device_name(device.as_bytes())),
            None => Ok(false),
        }
    }

    fn create(&self, designator: &str, request: &PrintRequest) -> Result<Box<dyn SpoolOutput>> {
        let PrintRequest { ref device, priority, copies, save } = *request;
        let device = Some(device_name(device.as_bytes()));
        let changes = PrintChanges { device, priority, copies, save, deferred: None };
        let options = changes.applied_to(&PrintOptions::default());
        Ok(Box::new(JobSystem::open(&self.root)?.create_output(&self.owner, designator, &options)?))
    }
}

/// A spool file in the state CREATE. It keeps no store open, since the session may fork while it writes.
#[derive(Debug)]
pub(crate) struct OpenOutput {
    pub id: SpoolId,
    root: PathBuf,
    path: PathBuf,
    /// Held as a sign that the writer lives. None once the file is finished.
    text: Option<File>,
}

impl SpoolOutput for OpenOutput {
    fn path(&self) -> &Path {
        &self.path
    }

    fn finish(mut self: Box<Self>, has_carriage_control: bool) -> Result<()> {
        self.text.as_ref().map_or(Ok(()), File::sync_data).map_err(file_error(&self.path))?;
        let system = JobSystem::open(&self.root)?;
        system.store.write(|| match system.store.output(self.id.number())? {
            Some(file) => system.close_output(SpoolFile { has_carriage_control, ..file }, Phase::Ready),
            None => Ok(()),
        })?;
        self.text = None;
        if let Err(trouble) = system.wake() {
            system.directory.log(None, trouble);
        }
        Ok(())
    }
}

impl Drop for OpenOutput {
    fn drop(&mut self) {
        // If this fails, the next look at the spool finds the file without a writer.
        if self.text.is_some()
            && let Ok(system) = JobSystem::open(&self.root)
        {
            let _ = system.store.write(|| system.discard_output(self.id.number()));
        }
    }
}

impl JobSystem {
    /// Makes an empty output file, unless the queue of its device is shut.
    pub(crate) fn create_output(
        &self,
        maker: &Job,
        designator: &str,
        options: &PrintOptions,
    ) -> Result<OpenOutput> {
        self.directory.subdirectory("spool")?;
        let (number, text) = self.store.write(|| {
            self.has_open_printer(&options.device)?;
            let number = self.store.next_number()?;
            let path = self.directory.listing(number);
            let text = open_and_hold(&path).map_err(file_error(&path))?;
            let file = maker.output_file(number, designator, options.clone());
            self.store.save_output(&SpoolFile { print_state: PrintState::Queued, ..file })?;
            Ok((number, text))
        })?;
        let (root, path) = (self.directory.root().into(), self.directory.listing(number));
        Ok(OpenOutput { id: SpoolId::Output(number), root, path, text: Some(text) })
    }

    /// An error if the device has a printer and its queue is shut.
    fn has_open_printer(&self, device: &str) -> Result<bool> {
        match self.store.device(device)? {
            Device { printer: None, .. } => Ok(false),
            Device { is_queue_open: true, .. } => Ok(true),
            _ => Err(DEVICE_QUEUE_SHUT.with(device)),
        }
    }

    /// Keeps the files whose writers were killed, but does not print them.
    pub(crate) fn close_orphaned_outputs(&self) -> Result<()> {
        let is_orphaned = |file: &SpoolFile| !liveness::is_held(&self.directory.listing(file.id.number()));
        if !self.store.open_outputs()?.iter().any(is_orphaned) {
            return Ok(());
        }
        self.store.write(|| {
            for file in self.store.open_outputs()?.into_iter().filter(is_orphaned) {
                let print_state = PrintState::Problem(PrintProblem::Incomplete);
                self.close_output(SpoolFile { print_state, ..file }, Phase::Aborted)?;
            }
            Ok(())
        })
    }
}
