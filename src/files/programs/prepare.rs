//! Chooses the path that a program gets for an equation.

use std::fs::File;
use std::time::UNIX_EPOCH;

use tempfile::TempDir;

use super::printer_pipe::PrinterPipe;
use super::program_file::{Plan, ProgramFile};
use super::use_detector::UseDetector;
use crate::error::*;
use crate::files::attributes::{Attributes, Shape};
use crate::files::naming::name::{Name, SystemFile};
use crate::files::naming::{Disposition, Equation, Files, Found, Origin, PrinterTarget};
use crate::files::records::organisation_of;
use crate::files::storage::{Domain, Label, Location, Purpose, ShareLock, Sharing};

/// A path that can be neither opened nor made.
const NOWHERE: &str = "/dev/null/unusable-file-equation";

impl ProgramFile {
    /// An equation that cannot be used is no error yet: it may be meant for another program.
    pub(super) fn prepare(files: &Files, written: &Equation) -> Result<Self> {
        let formal = written.formal.to_string();
        let equation = files.follow(format!("*{formal}").as_bytes());
        let mut file = Self {
            formal,
            path: NOWHERE.into(),
            equation: equation.clone().unwrap_or_else(|_| written.clone()),
            written: written.clone(),
            is_from_call: false,
            plan: Plan::Nothing,
            detector: None,
            scratch: None,
            printer_pipe: None,
            share: None,
        };
        let printer = if equation.is_ok() {
            files.printer_for(format!("*{}", file.formal).as_bytes())
        } else {
            Ok(None)
        };
        let has_shut_printer = printer.is_err();
        let arranged = printer.and_then(|printer| match printer {
            Some(printer) => file.arrange_printer(files, printer),
            None => equation.and_then(|_| file.arrange(files)),
        });
        match arranged {
            Ok(()) => {}
            Err(error) if error.is(NO_TEMPORARY_SPACE) => return Err(error),
            Err(error) => {
                (file.path, file.plan, file.share) = (NOWHERE.into(), Plan::Nothing, None);
                if error.is(FILE_IN_USE) || has_shut_printer {
                    file.detect_use(files)?;
                    file.plan = Plan::Refused(error);
                }
            }
        }
        Ok(file)
    }

    fn arrange(&mut self, files: &Files) -> Result<()> {
        let equation = &self.equation;
        let device = match equation.actual {
            Name::System(SystemFile::Null) => Some("/dev/null"),
            Name::System(SystemFile::Stdin | SystemFile::Stdinx) => Some("/dev/stdin"),
            Name::System(SystemFile::Stdlist) => Some("/dev/stdout"),
            _ => None,
        };
        if let Some(device) = device {
            self.path = device.into();
            return Ok(());
        }
        // The program may write, so a loose spelling finds a host file only with OLD, or if the name
        // could be no MPE file's, as `data.csv` could not.
        let old = match equation.origin {
            _ if self.is_declared_new() => None,
            Some(Origin::Old) => files.look_through(equation)?,
            _ if let Some(entry) = files.strictly(&equation.actual, equation.origin)? => Some(entry),
            _ if files.destination(&equation.actual, Domain::Permanent).is_err() => {
                files.look_through(equation)?
            }
            _ => None,
        };
        match old {
            Some(entry) => self.arrange_old(files, files.unlock(entry, equation.actual.lockword())?),
            None if equation.disposition == Some(Disposition::Delete) => self.use_scratch(files),
            None => self.arrange_new(files),
        }
    }

    fn arrange_printer(&mut self, files: &Files, printer: PrinterTarget) -> Result<()> {
        self.use_scratch(files)?;
        let name = self.formal.as_str().into();
        let collected =
            Location { path: self.path.with_file_name("collected"), name, domain: Domain::Temporary };
        let pipe = PrinterPipe::new(&self.path, &collected.path)
            .map_err(|cause| NO_TEMPORARY_SPACE.on(self.path.display(), &cause))?;
        (self.printer_pipe, self.plan) = (Some(pipe), Plan::Print(printer, collected));
        Ok(())
    }

    fn is_declared_new(&self) -> bool {
        self.equation.origin == Some(Origin::New) || self.equation.actual == Name::System(SystemFile::NewPass)
    }

    /// Whether a file that the program writes gets anything from the equation.
    fn describes_file(&self) -> bool {
        self.equation.shape != Shape::default() || self.equation.actual.lockword().is_some()
    }

    fn arrange_old(&mut self, files: &Files, found: Found) -> Result<()> {
        let equation = &self.equation;
        if !found.metadata.is_file() {
            self.path = found.location.path;
            return Ok(());
        }
        let is_hidden_by_output = equation.origin.is_none()
            && equation.domain_for_new(Domain::Permanent) == Domain::Temporary
            && found.location.is_permanent();
        if is_hidden_by_output && !found.is_queue() {
            return if equation.append { self.arrange_new(files) } else { self.arrange_copy(files, &found) };
        }
        if equation.append || found.is_queue() {
            return self.arrange_addition(files, found.data_location(), found.label);
        }
        let on_close = files.on_close(&found, equation)?;
        let may_relabel = equation.origin.is_none() && self.describes_file() && found.location.is_permanent();
        self.share(&found.data_location(), Purpose::Read)?;
        self.path.clone_from(&found.location.path);
        if on_close.is_some() || may_relabel {
            self.detect_use(files)?;
        }
        if let (Some(detector), Some(_)) = (&mut self.detector, &on_close) {
            detector.watch_for_opens(&found.location.path);
        }
        self.plan = Plan::Old(Box::new(found), on_close);
        Ok(())
    }

    /// Nothing tells beforehand whether the program will read or write. The copy's date shows a write.
    fn arrange_copy(&mut self, files: &Files, found: &Found) -> Result<()> {
        let target = files.destination(&self.equation.actual, Domain::Temporary)?;
        let source = found.open_bytes(Sharing::SameCommand)?;
        self.use_scratch(files)?;
        let mut copy = File::create(&self.path).map_err(|cause| target.unwritable(cause))?;
        source.copy_bytes_to(&mut copy, &target, &mut |_| {})?;
        copy.set_modified(UNIX_EPOCH).map_err(|cause| target.unwritable(cause))?;
        self.plan = Plan::Copy(
            target,
            files.new_label(self.equation.shape.over(found.label.attributes), &self.equation.actual),
        );
        Ok(())
    }

    /// With ACC=APPEND the scratch file exists, as COBOL's OPEN EXTEND demands.
    fn arrange_addition(&mut self, files: &Files, target: Location, label: Label) -> Result<()> {
        self.share(&target, Purpose::Write)?;
        self.use_scratch(files)?;
        if self.equation.append {
            File::create(&self.path)
                .and_then(|empty| empty.set_modified(UNIX_EPOCH))
                .map_err(|cause| target.unwritable(cause))?;
        }
        self.plan = Plan::Addition(target, label);
        Ok(())
    }

    fn arrange_new(&mut self, files: &Files) -> Result<()> {
        let equation = &self.equation;
        // As on MPE, a file that is declared NEW and not saved lasts only for the job.
        let is_temporary = matches!(equation.origin, Some(Origin::New | Origin::OldTemp));
        let domain =
            equation.domain_for_new(if is_temporary { Domain::Temporary } else { Domain::Permanent });
        let target = match files.destination(&equation.actual, domain) {
            Ok(target) => target,
            Err(error) if error.is(NO_TEMPORARY_SPACE) => return Err(error),
            // The group is missing, as the program will find if it opens the file.
            Err(_) => return files.permanent(&equation.actual).map(|file| self.path = file.path),
        };
        let label = files.new_label(equation.shape.over(Attributes::PLAIN), &equation.actual);
        if target.path.exists() {
            self.plan = Plan::NameTaken(target);
            return self.use_scratch(files);
        }
        if equation.append || organisation_of(label.attributes).is_queue() {
            return self.arrange_addition(files, target, label);
        }
        self.share(&target, Purpose::Write)?;
        Label::remove_if_orphaned(&target)?;
        self.path.clone_from(&target.path);
        if self.describes_file() && target.is_permanent() {
            self.detect_use(files)?;
        }
        self.plan = Plan::New(target);
        Ok(())
    }

    /// Fails if another process forbids the open. Only EXC and SEMI are then held, so that an equation which
    /// the program does not use keeps nobody out.
    fn share(&mut self, file: &Location, purpose: Purpose) -> Result<()> {
        let share = ShareLock::take(file, purpose, Sharing::SameCommand, self.equation.sharing)?;
        self.share = share.is_restrictive().then_some(share);
        Ok(())
    }

    fn use_scratch(&mut self, files: &Files) -> Result<()> {
        let parent = files.temporary_directory()?;
        let directory = TempDir::with_prefix_in(".scratch", parent)
            .map_err(|cause| NO_TEMPORARY_SPACE.on(parent.display(), &cause))?;
        self.path = self.scratch.insert(directory).path().join("data");
        Ok(())
    }

    fn detect_use(&mut self, files: &Files) -> Result<()> {
        let parent = files.temporary_directory()?;
        let (detector, path) = UseDetector::new(&self.path, parent)
            .map_err(|cause| NO_TEMPORARY_SPACE.on(parent.display(), &cause))?;
        (self.detector, self.path) = (Some(detector), path);
        Ok(())
    }
}
