//! Reads an archive, a member at a time, and trusts nothing in it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::fs::FileExt;

use bstr::ByteSlice;
use crc32fast::Hasher;
use flate2::read::GzDecoder;
use tar::{EntryType, Header};

use super::format::{ACL_KEYWORD, Condition, Kind, MARKER_SIZE, Markers, Member, VERSION};
use super::pax::{self, BLOCK};
use crate::backup::name::StoredName;
use crate::error::*;
use crate::files::{Label, is_hidden};
use crate::host::signals;
use crate::text::{as_path, lossy, printable};

const BUFFER_SIZE: usize = 256 << 10;
/// The most that is read into memory for a header's records or an attribute file.
const LARGEST_DESCRIPTION: u64 = 1 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The label at the front of the media that MPE's own STORE writes.
const HP_MAGIC: &str = "STORE/RESTORE LABEL-HP/3000";

/// For each member, call `next_member`, then `read_content` until it gives nothing, then `end_member`.
/// After an error of the kind `BACKUP_DAMAGED`, `skip_damage` finds the next member.
pub(in crate::backup) struct ArchiveReader<'a> {
    file: &'a File,
    name: &'a str,
    input: BufReader<Box<dyn Read + 'a>>,
    markers: Markers,
    checksum: Hasher,
    members: u64,
    /// The size of the current member's content, and how much of it is still to be read.
    size: u64,
    remaining: u64,
    /// The bytes at the front of the buffer that `read_content` has handed out.
    lent: usize,
    position: Position,
    has_met_damage: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    AfterDamagedStart,
    BetweenMembers,
    InMember,
    /// Nothing more can be read.
    AtEnd,
}

/// A header, with the records that came before it.
struct Entry {
    header: Header,
    records: Vec<u8>,
}

impl<'a> ArchiveReader<'a> {
    /// Starts at the beginning of the file. `name` is for messages.
    pub(in crate::backup) fn new(mut file: &'a File, name: &'a str) -> Result<Self> {
        let mut magic = [0; 2];
        file.read_at(&mut magic, 0)
            .and_then(|_| file.rewind())
            .map_err(|cause| CANNOT_READ.on(name, &cause))?;
        let input: Box<dyn Read> =
            if magic == GZIP_MAGIC { Box::new(GzDecoder::new(file)) } else { Box::new(file) };
        let mut input = BufReader::with_capacity(BUFFER_SIZE, input);

        let mut start = Vec::new();
        (&mut input)
            .take(MARKER_SIZE as u64)
            .read_to_end(&mut start)
            .map_err(|cause| unreadable(name, &cause))?;
        let (markers, position) = match start.as_array().and_then(Markers::of_archive) {
            Some((version, _)) if version > VERSION => {
                return Err(NEWER_FORMAT.with(name).with(version).with(VERSION));
            }
            found => match (found, markers_at_end(file)) {
                (Some((_, markers)), _) if start == markers.start() => (markers, Position::BetweenMembers),
                (_, Some(markers)) => (markers, Position::AfterDamagedStart),
                _ if start.contains_str(HP_MAGIC) => return Err(HP_BACKUP.with(name)),
                _ => return Err(NOT_A_BACKUP.with(name)),
            },
        };
        Ok(Self {
            file,
            name,
            input,
            markers,
            checksum: Hasher::new(),
            members: 0,
            size: 0,
            remaining: 0,
            lent: 0,
            position,
            has_met_damage: false,
        })
    }

    /// How many bytes of the file have been read.
    pub(in crate::backup) fn offset(&self) -> u64 {
        (&mut &*self.file).stream_position().unwrap_or(0)
    }

    pub(in crate::backup) fn next_member(&mut self) -> Result<Option<Member>> {
        if self.position == Position::AtEnd {
            return Ok(None);
        }
        if self.position == Position::AfterDamagedStart {
            self.position = Position::BetweenMembers;
            return Err(self.damaged("its start cannot be read"));
        }
        (self.checksum, self.position) = (Hasher::new(), Position::InMember);
        let mut entry = self.read_entry()?;
        if entry.header.entry_type() == EntryType::XGlobalHeader {
            return self.read_end(&entry.header).map(|()| None);
        }
        let mut label = Label::NONE;
        if as_path(&entry.name()).file_name().is_some_and(is_hidden) {
            let text = self.read_data(&entry.header)?;
            label = Label::from_bytes(&text, format_args!("An attribute file in {}", self.name)).map_err(
                |error| {
                    if error.is(NEWER_FORMAT) {
                        error
                    } else {
                        self.damaged("an attribute file cannot be read")
                    }
                },
            )?;
            entry = self.read_entry()?;
        }
        let Some(name) = StoredName::parse(&entry.name()) else {
            let name = lossy(&printable(&entry.name())).into_owned();
            return Err(self.damaged(format_args!("the name {name} is not one that STORE writes")));
        };
        let member =
            entry.member(name, label).ok_or_else(|| self.damaged("a header is not one that STORE writes"))?;
        (self.size, self.remaining) = (member.size, member.size);
        Ok(Some(member))
    }

    /// The next piece of the current member's content, which is not yet known to be whole.
    pub(in crate::backup) fn read_content(&mut self) -> Result<Option<&[u8]>> {
        signals::check()?;
        self.input.consume(std::mem::take(&mut self.lent));
        if self.remaining == 0 {
            return Ok(None);
        }
        let available = match self.input.fill_buf() {
            Ok([]) => return Err(self.failed(&io::ErrorKind::UnexpectedEof.into())),
            Ok(buffer) => buffer.len(),
            Err(cause) => return Err(self.failed(&cause)),
        };
        self.lent = self.remaining.min(available as u64) as usize;
        self.remaining -= self.lent as u64;
        let piece = &self.input.buffer()[..self.lent];
        self.checksum.update(piece);
        Ok(Some(piece))
    }

    /// Reads what is left of the member, and compares its checksum.
    pub(in crate::backup) fn end_member(&mut self, member: &Member) -> Result<Condition> {
        while self.read_content()?.is_some() {}
        self.read(&mut [0; BLOCK][..pax::padding(self.size).len()])?;
        let (checksum, mut marker) = (self.checksum.clone().finalize(), [0; MARKER_SIZE]);
        self.read(&mut marker)?;
        // A member whose size was right ends here, even if the marker is what is damaged.
        (self.members, self.position) = (self.members + 1, Position::BetweenMembers);
        [Condition::Whole, Condition::Void]
            .into_iter()
            .find(|&condition| marker[..] == self.markers.check(checksum, condition))
            .ok_or_else(|| self.damaged(format_args!("the checksum of {} is wrong", member.name)))
    }

    /// Goes on to the next member that can be found, or else to the end.
    pub(in crate::backup) fn skip_damage(&mut self) -> Result<()> {
        self.has_met_damage = true;
        let mut block = [0; BLOCK];
        while self.position == Position::InMember {
            signals::check()?;
            if self.read(&mut block).is_ok() && self.markers.is_data_of("check", &block) {
                self.position = Position::BetweenMembers;
            }
        }
        Ok(())
    }

    fn read_entry(&mut self) -> Result<Entry> {
        let header = self.read_header()?;
        if header.entry_type() != EntryType::XHeader {
            return Ok(Entry { header, records: Vec::new() });
        }
        let records = self.read_data(&header)?;
        Ok(Entry { header: self.read_header()?, records })
    }

    fn read_header(&mut self) -> Result<Header> {
        let mut block = [0; BLOCK];
        self.read(&mut block)?;
        pax::checked_header(&block).ok_or_else(|| self.damaged("a header cannot be read"))
    }

    fn read_data(&mut self, header: &Header) -> Result<Vec<u8>> {
        let size = header.entry_size().ok().filter(|&size| size <= LARGEST_DESCRIPTION);
        let size = size.ok_or_else(|| self.damaged("a header is too large"))? as usize;
        let mut data = vec![0; size.next_multiple_of(BLOCK)];
        self.read(&mut data)?;
        data.truncate(size);
        Ok(data)
    }

    /// Reads the end marker and the two empty blocks after it. Asking for more makes gzip check its own trailer.
    fn read_end(&mut self, header: &Header) -> Result<()> {
        let mut rest = [0; 3 * BLOCK];
        self.read(&mut rest)?;
        if let Err(cause) = self.input.fill_buf() {
            return Err(self.failed(&cause));
        }
        self.position = Position::AtEnd;
        let expected = [&self.markers.end(self.members)[..], &[0; 2 * BLOCK]].concat();
        let is_expected = [header.as_bytes(), &rest[..]].concat() == expected;
        if is_expected || (self.has_met_damage && self.markers.is_data_of("end", &rest)) {
            Ok(())
        } else {
            Err(self.damaged("its end does not agree with its files"))
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.input.read_exact(buffer).map_err(|cause| self.failed(&cause))?;
        self.checksum.update(buffer);
        Ok(())
    }

    fn failed(&mut self, cause: &io::Error) -> Error {
        self.position = Position::AtEnd;
        unreadable(self.name, cause)
    }

    fn damaged(&self, how: impl std::fmt::Display) -> Error {
        BACKUP_DAMAGED.with(self.name).with(how)
    }
}

/// One bad sector at the front must not cost all of a backup. The last marker, before two empty blocks, has the id too.
fn markers_at_end(file: &File) -> Option<Markers> {
    let mut block = [0; BLOCK];
    file.read_exact_at(&mut block, file.metadata().ok()?.len().checked_sub(3 * BLOCK as u64)?).ok()?;
    Markers::of_end(&block)
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => BACKUP_DAMAGED.with(name).with("its end is missing"),
        _ => BACKUP_DAMAGED.with(name).because(cause),
    }
}

impl Entry {
    fn name(&self) -> Vec<u8> {
        pax::value(&self.records, "path")
            .map_or_else(|| self.header.path_bytes().into_owned(), <[u8]>::to_vec)
    }

    fn member(&self, name: StoredName, label: Label) -> Option<Member> {
        let (header, record) = (&self.header, |keyword| pax::value(&self.records, keyword));
        let target = || record("linkpath").map(<[u8]>::to_vec).or(header.link_name_bytes().map(Into::into));
        let size = header.entry_size().ok()?;
        let kind = match (header.entry_type(), size) {
            (EntryType::Regular, _) => Kind::File,
            _ if name.is_record() => return None,
            (EntryType::Directory, 0) => Kind::Directory,
            (EntryType::Symlink, 0) => Kind::Link(target()?),
            _ => return None,
        };
        Some(Member {
            name,
            kind,
            size,
            label,
            mode: header.mode().ok()? & 0o7777,
            uid: header.uid().ok()?.try_into().ok()?,
            gid: header.gid().ok()?.try_into().ok()?,
            acl: record(ACL_KEYWORD).map(<[u8]>::to_vec),
            modified: pax::parse_time(record("mtime")?)?,
            accessed: pax::parse_time(record("atime")?)?,
        })
    }
}
