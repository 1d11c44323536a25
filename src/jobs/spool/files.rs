//! Spool files. An output file is plain text in the spool directory; an input file is its job's row in the store.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};

use crate::error::*;
use crate::files::Found;
use crate::jobs::directory::layout::file_error;
use crate::jobs::model::{Job, Phase, PrintChanges, PrintOptions, PrintState, Size, SpoolFile, SpoolId};
use crate::jobs::system::JobSystem;

impl JobSystem {
    pub(crate) fn spool_file(&self, id: SpoolId) -> Result<Option<SpoolFile>> {
        Ok(match id {
            SpoolId::Output(number) => self.store.output(number)?.filter(|file| self.is_present(file)),
            SpoolId::Input(number) => {
                let job = self.store.job(number)?;
                job.filter(|job| job.is_spooled() && job.ending.is_none()).as_ref().map(Job::input_file)
            }
        })
    }

    /// Whether the records of a file begin with carriage control. For a spool file, only the store knows.
    pub(crate) fn has_carriage_control(&self, file: &Found) -> Result<bool> {
        let path = &file.location.path;
        match path.file_name().map(|name| SpoolId::parse(name.as_encoded_bytes())) {
            Some(Ok(id)) if *path == self.directory.listing(id.number()) => {
                Ok(self.spool_file(id)?.is_some_and(|file| file.has_carriage_control))
            }
            _ => Ok(file.attributes().cctl),
        }
    }

    pub(crate) fn listing_of(&self, job: &Job) -> Result<Option<SpoolFile>> {
        job.listing().map_or(Ok(None), |id| self.spool_file(id))
    }

    /// The print options of a job's listing.
    pub(crate) fn printing_of(&self, job: &Job) -> Result<PrintOptions> {
        Ok(self.listing_of(job)?.map_or_else(|| job.origin.printing.clone(), |file| file.printing))
    }

    /// The last command in the listing of a job, if it is near the end.
    pub(crate) fn latest_command(&self, job: &Job) -> Option<Vec<u8>> {
        let tail = self.listing_tail(job, 1 << 20)?;
        tail.rsplit(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b":")).map(<[u8]>::to_vec)
    }

    pub(crate) fn listing_tail(&self, job: &Job, bytes: u64) -> Option<Vec<u8>> {
        let mut listing = File::open(self.directory.listing(job.listing()?.number())).ok()?;
        let mut tail = Vec::new();
        listing.seek(SeekFrom::Start(listing.metadata().ok()?.len().saturating_sub(bytes))).ok()?;
        listing.read_to_end(&mut tail).ok().map(|_| tail)
    }

    pub(crate) fn output_files(&self) -> Result<Vec<SpoolFile>> {
        Ok(self.store.outputs()?.into_iter().filter(|file| self.is_present(file)).collect())
    }

    pub(crate) fn input_files(&self) -> Result<Vec<SpoolFile>> {
        Ok(self.store.unfinished_jobs()?.iter().filter(|job| job.is_spooled()).map(Job::input_file).collect())
    }

    /// A file that goes while it is being listed counts as empty.
    pub(crate) fn measure(&self, id: SpoolId) -> Result<Size> {
        let mut size = Size::default();
        let path = self.directory.listing(id.number());
        if !id.is_output() {
            if let Some((setup, body)) = self.store.input(id.number())? {
                [b":", setup.command.as_bytes(), b"\n", &body].into_iter().for_each(|text| size.add(text));
            }
        } else if let Ok(mut reader) = File::open(&path).map(BufReader::new) {
            while let text @ [_, ..] = reader.fill_buf().map_err(file_error(&path))? {
                size.add(text);
                let length = text.len();
                reader.consume(length);
            }
        }
        Ok(size)
    }

    /// Gives the files as they now are.
    pub(crate) fn alter_outputs(&self, ids: &[SpoolId], changes: &PrintChanges) -> Result<Vec<SpoolFile>> {
        self.change_outputs(ids, |file| {
            file.printing = changes.applied_to(&file.printing);
            let can_queue = matches!(file.print_state, PrintState::NotQueued | PrintState::Problem(_));
            if can_queue && changes.ask_to_print() && (file.is_open() || self.has_printer(file)?) {
                file.print_state = PrintState::Queued;
            }
            self.store.save_output(file)
        })
    }

    /// The listing of an unfinished job goes when the job ends.
    pub(crate) fn delete_outputs(&self, ids: &[SpoolId]) -> Result<Vec<SpoolFile>> {
        self.change_outputs(ids, |file| {
            let was_open = file.is_open();
            file.phase = Phase::DeletePending;
            if was_open { self.store.save_output(file) } else { self.discard_output(file.id.number()) }
        })
    }

    /// Inside a write: records that nothing more will be written to a file.
    pub(crate) fn close_output(&self, mut file: SpoolFile, phase: Phase) -> Result<()> {
        // A file that cannot be removed is kept, rather than hold up the queue.
        if file.phase == Phase::DeletePending && self.discard_output(file.id.number()).is_ok() {
            return Ok(());
        }
        if file.print_state == PrintState::Queued && !self.has_printer(&file)? {
            file.print_state = PrintState::NotQueued;
        }
        self.store.save_output(&SpoolFile { phase, ..file })
    }

    fn has_printer(&self, file: &SpoolFile) -> Result<bool> {
        Ok(self.store.device(&file.printing.device)?.printer.is_some())
    }

    pub(crate) fn discard_output(&self, number: u32) -> Result<()> {
        let path = self.directory.listing(number);
        fs::remove_file(&path)
            .or_else(|cause| if path.exists() { Err(file_error(&path)(cause)) } else { Ok(()) })?;
        self.store.remove_output(number)
    }

    fn change_outputs(
        &self,
        ids: &[SpoolId],
        change: impl Fn(&mut SpoolFile) -> Result<()>,
    ) -> Result<Vec<SpoolFile>> {
        if let Some(input) = ids.iter().find(|id| !id.is_output()) {
            return Err(INPUT_SPOOL_FILE.with(input));
        }
        self.store.write(|| {
            let files = ids.iter().filter_map(|id| self.store.output(id.number()).transpose());
            files.map(|file| file.and_then(|mut file| change(&mut file).map(|()| file))).collect()
        })
    }

    /// A listing that was removed with PURGE or `rm` is gone, whatever the store says.
    fn is_present(&self, file: &SpoolFile) -> bool {
        file.is_open() || self.directory.listing(file.id.number()).exists()
    }
}
