//! A file that a name has led to, and what its label and its content tell.

use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::rc::Rc;

use super::logon::mpe_user;
use crate::error::*;
use crate::files::attributes::{Attributes, Format, SECTOR, sectors};
use crate::files::records::{Organisation, Recognised, RecordStats, organisation_of, recognise};
use crate::files::storage::{DataFile, Label, Location, UniqueFileId, is_absence};
use crate::host::{signals, user};

/// A file or directory that exists.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub location: Location,
    /// Of the file that a symbolic link leads to, if there is one.
    pub metadata: Metadata,
    pub is_link: bool,
}

/// A file, with its label read.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub location: Location,
    pub metadata: Metadata,
    pub is_link: bool,
    /// What goes with a copy of the file's bytes.
    pub(in crate::files) label: Label,
    /// Those of the label, or those that a file without one shows in its content.
    attributes: Attributes,
    pub(in crate::files) organisation: Rc<dyn Organisation>,
    /// Why its label could not be understood.
    pub(in crate::files) label_damage: Option<Error>,
}

impl Entry {
    pub(in crate::files) fn at(location: Location) -> Result<Option<Self>> {
        match fs::symlink_metadata(&location.path) {
            Ok(link) if link.is_symlink() => Ok(Some(Self {
                metadata: fs::metadata(&location.path).unwrap_or(link),
                location,
                is_link: true,
            })),
            Ok(metadata) => Ok(Some(Self { location, metadata, is_link: false })),
            Err(cause) if is_absence(&cause) => Ok(None),
            Err(cause) => Err(location.unreadable(cause)),
        }
    }

    /// For when only the name and the size matter.
    pub(crate) fn unlabelled(self) -> Found {
        let Self { location, metadata, is_link } = self;
        let (label, attributes) = (Label::NONE, Attributes::PLAIN);
        Found {
            location,
            metadata,
            is_link,
            label,
            attributes,
            organisation: organisation_of(attributes),
            label_damage: None,
        }
    }

    /// If the file is replaced while its label is read, the label may be that of the other. So it starts again.
    pub(crate) fn labelled(self) -> Result<Found> {
        self.read_with_label().map(|(found, _)| found)
    }

    /// For a caller that will not open the file. None if it has gone meanwhile, perhaps after its label.
    pub(crate) fn labelled_unless_gone(self) -> Result<Option<Found>> {
        self.read_with_label().map(|(found, is_there)| is_there.then_some(found))
    }

    fn read_with_label(self) -> Result<(Found, bool)> {
        let mut found = self.unlabelled();
        while found.metadata.is_file() {
            found.read_label()?;
            if !found.location.is_permanent() {
                break;
            }
            match Self::at(found.location.clone())? {
                Some(now) if UniqueFileId::of(&now.metadata) != found.id() => found = now.unlabelled(),
                now => return Ok((found, now.is_some())),
            }
            signals::check()?;
        }
        Ok((found, true))
    }
}

impl Found {
    fn read_label(&mut self) -> Result<()> {
        match Label::read(&self.data_location().path, &self.metadata) {
            Ok(label) => self.label = label,
            Err(damage) if damage.is(DAMAGED_LABEL) => self.label_damage = Some(damage),
            Err(error) => return Err(error),
        }
        self.assume(self.label.attributes)
    }

    /// Reads the file with these attributes, unless its content rules them out.
    pub(in crate::files) fn assume(&mut self, attributes: Attributes) -> Result<()> {
        let length = if self.metadata.is_file() { self.metadata.len() } else { 0 };
        let recognised = recognise(attributes, &self.data_location().path, length);
        (self.label.attributes, self.attributes, self.organisation) =
            match recognised.map_err(|cause| self.location.unreadable(cause))? {
                Recognised::AsLabelled(organisation) => (attributes, attributes, organisation),
                Recognised::Unlabelled(shown, organisation) => (Attributes::PLAIN, shown, organisation),
            };
        Ok(())
    }

    /// Forgets the form in which the records were saved, for a file that is about to be emptied.
    pub(in crate::files) fn assume_empty(&mut self) {
        (self.attributes, self.organisation) =
            (self.label.attributes, organisation_of(self.label.attributes));
    }

    pub(in crate::files) fn id(&self) -> UniqueFileId {
        UniqueFileId::of(&self.metadata)
    }

    /// Where the data is, which for a symbolic link is elsewhere.
    pub(crate) fn data_location(&self) -> Location {
        if self.is_link { self.location.clone().through_links() } else { self.location.clone() }
    }

    /// Opens the host file. None if the name has come to mean another, or none.
    pub(in crate::files) fn open_data(
        &self,
        open: impl FnOnce(&Location) -> Result<DataFile>,
    ) -> Result<Option<DataFile>> {
        match open(&self.data_location()) {
            Ok(data) => Ok((data.id() == self.id()).then_some(data)),
            Err(error) => match Entry::at(self.location.clone())? {
                Some(now) if UniqueFileId::of(&now.metadata) == self.id() => Err(error),
                _ => Ok(None),
            },
        }
    }

    /// The file that has its name now.
    pub(in crate::files) fn reloaded(&self) -> Result<Self> {
        signals::check()?;
        Entry::at(self.location.clone())?.ok_or_else(|| NO_SUCH_FILE.with(&self.location.name))?.labelled()
    }

    pub(crate) fn attributes(&self) -> &Attributes {
        &self.attributes
    }

    /// Fails for a directory, a device or a pipe.
    pub(crate) fn ordinary(self) -> Result<Self> {
        if self.metadata.is_file() {
            Ok(self)
        } else {
            Err(CANNOT_READ.with(&self.location.name).with("it is not an ordinary file"))
        }
    }

    pub(crate) fn is_queue(&self) -> bool {
        self.organisation.is_queue()
    }

    pub(crate) fn creator(&self) -> String {
        self.label.creator.clone().unwrap_or_else(|| mpe_user(&user::name_of(self.metadata.uid())))
    }

    /// What the user should be told if the label is damaged.
    pub(crate) fn warning(&self) -> Option<Error> {
        self.label_damage.as_ref().map(|damage| READ_AS_TEXT.with(&self.location.name).with(damage.text()))
    }

    pub(crate) fn stats(&self) -> Result<RecordStats> {
        let mut successor = None;
        loop {
            let file = successor.as_ref().unwrap_or(self);
            if !file.metadata.is_file() || file.metadata.len() == 0 {
                return Ok(RecordStats::default());
            }
            if let Some(records) = file.organisation.records_in(file.metadata.len()) {
                return Ok(RecordStats { records, longest: 0 });
            }
            match file.open_data(DataFile::read)? {
                Some(data) => return file.organisation.stats(&data),
                None => successor = Some(file.reloaded()?),
            }
        }
    }

    /// EOF as MPE gives it: records, but bytes for a byte stream.
    pub(crate) fn end_of_file(&self) -> Result<u64> {
        if self.attributes.format == Format::Bytes {
            Ok(self.metadata.len())
        } else {
            Ok(self.stats()?.records)
        }
    }

    /// In bytes. Plain text has no size of its own, so it gets the usual one, or that of its longest line.
    pub(crate) fn record_size(&self) -> Result<u64> {
        match self.attributes.record_size {
            0 => Ok(self.stats()?.longest.max(SECTOR.into())),
            size => Ok(size.into()),
        }
    }

    pub(crate) fn sectors(&self) -> u64 {
        sectors(self.metadata.len())
    }

    /// Attributes under which a copy loses nothing, even if an editor has made the file outgrow its own.
    pub(crate) fn attributes_for_copy(&self) -> Result<Attributes> {
        let mut attributes = self.attributes;
        if attributes.is_text() && attributes != Attributes::PLAIN && !self.is_queue() {
            let RecordStats { records, longest } = self.stats()?;
            if attributes.longest_record().is_some_and(|size| longest > size as u64) {
                (attributes.record_size, attributes.format) = (0, Format::Variable);
            }
            attributes.limit = attributes.limit.max(records.try_into().unwrap_or(u32::MAX));
        }
        Ok(attributes)
    }
}
