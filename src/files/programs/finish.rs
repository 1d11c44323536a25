//! What becomes of an equation's file when the program has ended.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::MetadataExt;

use super::printer_pipe::PrinterPipe;
use super::program_file::{Plan, ProgramFile};
use super::use_detector::UseDetector;
use crate::error::*;
use crate::files::attributes::{Attributes, Shape, Structure};
use crate::files::naming::name::{Name, SystemFile};
use crate::files::naming::{Entry, Files, Found, PrinterTarget};
use crate::files::open::{OpenFile, pass_on};
use crate::files::storage::{
    DataFile, Domain, Existing, Label, Location, Purpose, ShareLock, Sharing, install, sync_file,
};
use crate::host::atomic::sync_name;
use crate::host::signals;

const IN_OLDPASS: &str = "What the program wrote is in $OLDPASS.";

impl ProgramFile {
    /// Gives a warning, if there is one.
    pub(super) fn finish(&mut self, files: &Files, succeeded: bool) -> Result<Option<Error>> {
        let was_followed = self.detector.as_ref().is_none_or(UseDetector::was_followed);
        match &self.plan {
            _ if !was_followed => {}
            Plan::Nothing => {}
            Plan::Refused(reason) => return Err(reason.clone()),
            Plan::Old(found, on_close) => {
                let was_opened = self.detector.as_ref().is_some_and(UseDetector::was_opened);
                self.finish_old(found)?;
                if let Some(on_close) = on_close
                    && was_opened
                    && succeeded
                {
                    on_close.clone().carry_out()?;
                }
            }
            Plan::New(target) => self.finish_new(files, target)?,
            Plan::Addition(target, label) => {
                let Some(written) = self.written(target)? else { return Ok(None) };
                return append(&written, target, label)
                    .map_err(|error| keep_in_oldpass(files, &written, label, error));
            }
            Plan::NameTaken(target) => {
                let Some(written) = self.written(target)? else { return Ok(None) };
                let passed = files.destination(&Name::System(SystemFile::OldPass), Domain::Temporary)?;
                move_into_place(&written, &passed, &self.described(files))?;
                if *target != passed {
                    return Err(target.duplicate().advise(IN_OLDPASS));
                }
            }
            Plan::Print(printer, collected) => {
                self.printer_pipe
                    .take()
                    .map_or(Ok(()), PrinterPipe::close)
                    .map_err(|cause| collected.unwritable(cause))?;
                let written = Entry::at(collected.clone())?.filter(|written| written.metadata.len() > 0);
                let Some(written) = written else { return Ok(None) };
                return print(&written, printer)
                    .map_err(|error| keep_in_oldpass(files, &written, &Label::NONE, error));
            }
            Plan::Copy(target, label) => {
                self.written(target)?.map_or(Ok(()), |written| move_into_place(&written, target, label))?
            }
        }
        Ok(None)
    }

    fn described(&self, files: &Files) -> Label {
        files.new_label(self.equation.shape.over(Attributes::PLAIN), &self.equation.actual)
    }

    /// The scratch file, under its target's name, if the program has written it.
    fn written(&self, target: &Location) -> Result<Option<Entry>> {
        let scratch = Entry::at(Location::temporary(self.path.clone(), target.name.clone()))?;
        Ok(scratch.filter(|scratch| scratch.metadata.is_file() && scratch.metadata.mtime() != 0))
    }

    fn finish_old(&self, before: &Found) -> Result<()> {
        let content = |file: &std::fs::Metadata| (file.ino(), file.len(), file.modified().ok());
        let now = Entry::at(before.location.clone())?.filter(|now| now.metadata.is_file());
        let Some(now) = now.filter(|now| content(&now.metadata) != content(&before.metadata)) else {
            return Ok(());
        };
        let (size, file) = (now.metadata.len(), before.data_location());
        force_to_disk(&file)?;
        let is_described = self.equation.origin.is_none() && self.equation.shape != Shape::default();
        let shape = if is_described { self.equation.shape } else { Shape::default() };
        if is_described || before.label.attributes.as_written_in(size) != before.label.attributes {
            before.change_label(|label| {
                label.attributes = shape.over(before.label.attributes).as_written_in(size)
            })?;
        }
        Ok(())
    }

    fn finish_new(&self, files: &Files, target: &Location) -> Result<()> {
        let Some(made) = Entry::at(target.clone())?.filter(|made| made.metadata.is_file()) else {
            return Ok(());
        };
        force_to_disk(target)?;
        let (made, mut described) = (made.unlabelled(), self.described(files));
        described.attributes = described.attributes.as_written_in(made.metadata.len());
        // A file that has a label already was built by somebody else, unless the program is known to have used it.
        made.change_label(|label| {
            if *label == Label::NONE || self.detector.is_some() || self.equation.shape != Shape::default() {
                *label = described;
            }
        })
    }
}

fn force_to_disk(file: &Location) -> Result<()> {
    if file.is_permanent() {
        sync_file(&file.path).and_then(|()| sync_name(&file.path)).map_err(|cause| file.unwritable(cause))
    } else {
        Ok(())
    }
}

/// Makes a scratch file a temporary one.
fn move_into_place(scratch: &Entry, target: &Location, label: &Label) -> Result<()> {
    let label = Label { attributes: label.attributes.as_written_in(scratch.metadata.len()), ..label.clone() };
    install(&scratch.location.path, target, &label, Existing::Replace)
        .map_err(|cause| target.unwritable(cause))
}

/// A program writes plain records, whatever the organisation of the file that they are for.
fn attributes_of_scratch(scratch: &Entry, label: &Label) -> Attributes {
    Attributes { structure: Structure::Standard, ..label.attributes }.as_written_in(scratch.metadata.len())
}

/// Adds a scratch file's records to the file that has the name now. If that has been renamed or purged
/// meanwhile, as when a log is rotated, they start a new one.
fn append(scratch: &Entry, target: &Location, label: &Label) -> Result<Option<Error>> {
    let mut written = scratch.clone().unlabelled();
    written.assume(attributes_of_scratch(scratch, label))?;
    let mut input = written.open()?;
    let mut output = loop {
        signals::check()?;
        if let Some(entry) = Entry::at(target.clone())? {
            let share = ShareLock::take(target, Purpose::Write, Sharing::SameCommand, None)?;
            match entry.labelled()?.try_append(share, None)? {
                Some(output) => break output,
                None => continue,
            }
        }
        match OpenFile::replacing(
            target.clone(),
            label.clone(),
            Existing::Refuse,
            Sharing::SameCommand,
            0o666,
        )
        .and_then(OpenFile::commit)
        {
            Err(error) if !error.is(DUPLICATE_FILE) => return Err(error),
            _ => {}
        }
    };
    while let Some(record) = input.next_record()? {
        output.write_record(record)?;
    }
    output.commit()
}

/// Under CCTL the first byte of each line is a code, unless the program has laid out its pages itself. GnuCOBOL's
/// ADVANCING does that, and starts with a line end or writes form feeds.
fn print(scratch: &Entry, printer: &PrinterTarget) -> Result<Option<Error>> {
    let mut input = BufReader::new(
        File::open(&scratch.location.path).map_err(|cause| scratch.location.unreadable(cause))?,
    );
    let mut output = OpenFile::for_printer(printer)?;
    let (mut is_first, mut is_laid_out) = (true, false);
    while let text @ [first, ..] = input.fill_buf().map_err(|cause| scratch.location.unreadable(cause))? {
        is_laid_out |= (is_first && *first == b'\n') || text.contains(&b'\x0c');
        is_first = false;
        output.write(text)?;
        let length = text.len();
        input.consume(length);
    }
    if printer.is_cctl && !is_laid_out {
        output.expect_carriage_control();
    }
    output.commit()
}

fn keep_in_oldpass(files: &Files, scratch: &Entry, label: &Label, error: Error) -> Error {
    let label = Label { attributes: attributes_of_scratch(scratch, label), ..label.clone() };
    let kept =
        DataFile::read(&scratch.location).and_then(|data| pass_on(&data, label, files.temporary_domain()));
    if kept.is_ok() { error.advise(IN_OLDPASS) } else { error }
}
