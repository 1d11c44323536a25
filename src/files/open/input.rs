//! Opening a file to read it.

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;

use rustix::fs::{OFlags, fcntl_setfl};

use super::access::Opened;
use super::handle::OpenFile;
use crate::error::*;
use crate::files::attributes::Attributes;
use crate::files::naming::name::{Name, SystemFile};
use crate::files::naming::{Files, Found};
use crate::files::storage::{DataFile, Location, Purpose, ShareLock, Sharing};

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Records,
    Bytes,
}

impl Files {
    pub(super) fn try_input(&self, typed: &[u8], sharing: Sharing) -> Result<Option<Opened>> {
        let equation = self.meaning(typed)?;
        match equation.actual {
            Name::System(SystemFile::Stdin) => return Ok(Some(Opened::Stdin { extended: false })),
            Name::System(SystemFile::Stdinx) => return Ok(Some(Opened::Stdin { extended: true })),
            Name::System(SystemFile::Stdlist) => return Err(NAME_NOT_ALLOWED.with(&equation.actual)),
            Name::System(SystemFile::Null) => {
                return Ok(Some(Opened::File(OpenFile::null(Location::null(), Attributes::PLAIN))));
            }
            _ => {}
        }
        let mut found = self.find_through(&equation)?;
        let on_close = self.on_close(&found, &equation)?;
        // A file that came from elsewhere has no label, and an equation can say what it holds.
        if *found.attributes() == Attributes::PLAIN && equation.shape.ascii == Some(false) {
            found.assume(equation.shape.over(Attributes::BUILT).as_written_in(found.metadata.len()))?;
        }
        let Some(mut file) = found.try_open(Unit::Records, sharing, equation.sharing)? else {
            return Ok(None);
        };
        file.on_close = on_close;
        Ok(Some(Opened::File(file)))
    }
}

impl Found {
    /// Opens a file that has already been looked up, to read its records.
    pub(crate) fn open(&self) -> Result<Box<OpenFile>> {
        self.open_with(Sharing::Shared)
    }

    pub(crate) fn open_with(&self, sharing: Sharing) -> Result<Box<OpenFile>> {
        self.open_latest(Unit::Records, sharing)
    }

    /// Opens it to copy its bytes, which takes nothing out of a message file.
    pub(in crate::files) fn open_bytes(&self, sharing: Sharing) -> Result<Box<OpenFile>> {
        self.open_latest(Unit::Bytes, sharing)
    }

    /// Fails if the file is held with EXC. It is for a script, which is read in one go.
    pub(crate) fn check_not_exclusive(&self) -> Result<()> {
        ShareLock::take(&self.data_location(), Purpose::Read, Sharing::Shared, None).map(drop)
    }

    fn open_latest(&self, unit: Unit, sharing: Sharing) -> Result<Box<OpenFile>> {
        let mut opened = self.clone().try_open(unit, sharing, None)?;
        loop {
            match opened {
                Some(file) => return Ok(file),
                None => opened = self.reloaded()?.try_open(unit, sharing, None)?,
            }
        }
    }

    fn try_open(
        self,
        unit: Unit,
        sharing: Sharing,
        equated: Option<Sharing>,
    ) -> Result<Option<Box<OpenFile>>> {
        let mut file = OpenFile::new(self.location.clone(), *self.attributes(), self.organisation.clone());
        if !self.metadata.is_file() {
            (file.reader, file.may_wait) = (self.organisation.reader(open_stream(&self.location)?), true);
            return Ok(Some(file));
        }
        let share = ShareLock::take(&self.data_location(), Purpose::Read, sharing, equated)?;
        let open = |location: &Location| {
            if unit == Unit::Bytes {
                DataFile::read(location)
            } else {
                self.organisation.open_to_read(location)
            }
        };
        let Some(data) = self.open_data(open)? else { return Ok(None) };
        share.note_version_read(Some(data.id()));
        match unit {
            Unit::Records => file.reader = self.organisation.reader(data),
            Unit::Bytes => file.bytes = Some(Box::new(data)),
        }
        (file.may_wait, file.warning, file.share) = (self.is_queue(), self.warning(), Some(share));
        file.found = Some(Box::new(self));
        Ok(Some(file))
    }
}

/// A plain open of a pipe would wait for a writer, deaf to Break.
fn open_stream(location: &Location) -> Result<DataFile> {
    let file = File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(&location.path)
        .map_err(|cause| location.unreadable(cause))?;
    fcntl_setfl(&file, OFlags::empty()).map_err(|cause| location.unreadable(cause.into()))?;
    DataFile::new(file, location)
}
