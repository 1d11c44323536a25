//! The local side of a transfer: turns bytes into records, and records into bytes.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};

use crate::commands::prelude::*;
use crate::files::name::is_path;
use crate::files::{self, Format, Lockword, OpenFile, Opened, Shape};
use crate::ftp::DataConnection;
use crate::ftp::command::Mode;
use crate::text::path_bytes;

const BUFFER: usize = 128 << 10;
/// The defaults of HP's client. The limit is only listed.
const TEXT_RECORD: usize = 80;
const RECORD_LIMIT: u32 = 204_800;
const LARGEST_RECORD: usize = 32767;

/// What the server has sent, in a scratch file that has no name.
pub(super) struct Download {
    mode: Mode,
    file: File,
    pub bytes: u64,
}

impl Download {
    pub(super) fn new(mode: Mode) -> Result<Self> {
        Ok(Self { mode, file: tempfile::tempfile().map_err(scratch_failure)?, bytes: 0 })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes += bytes.len() as u64;
        self.file.write_all(bytes).map_err(scratch_failure)
    }

    /// Without their ends. One that no record could hold comes in pieces.
    pub(super) fn lines(&self) -> Result<impl Iterator<Item = Result<Vec<u8>>>> {
        let mut reader = self.reader()?;
        Ok(std::iter::from_fn(move || {
            let mut line = Vec::new();
            let count = reader.by_ref().take(limits::STRING as u64).read_until(b'\n', &mut line);
            if line.pop_if(|last| *last == b'\n').is_some() {
                line.pop_if(|last| *last == b'\r');
            }
            count.map(|count| (count > 0).then_some(line)).map_err(scratch_failure).transpose()
        }))
    }

    /// Makes it a permanent file, which replaces any old one in one step.
    pub(super) fn store(self, session: &mut Session, name: &[u8], shape: Shape) -> Outcome {
        let defaults =
            if is_path(name) && shape == Shape::default() { Attributes::PLAIN } else { self.attributes()? };
        let access = Access::Replace(Domain::Permanent, shape.over(defaults));
        let Opened::File(mut file) = session.files().open(name, access, Sharing::Shared)? else {
            return self.lines()?.try_for_each(|line| session.write_line(line?));
        };
        match (self.mode, file.attributes().longest_record()) {
            (Mode::Ascii, _) => self
                .lines()?
                .try_for_each(|line| signals::check().and_then(|()| file.write_record(&line?)))?,
            (_, Some(size)) => {
                each_piece(self.reader()?, size, scratch_failure, |piece| file.write_record(piece))?
            }
            (_, None) => each_piece(self.reader()?, BUFFER, scratch_failure, |piece| file.write(piece))?,
        }
        Ok(session.commit_file(file).map(drop)?)
    }

    /// HP's for the type of the transfer, except that no line is cut to fit them.
    fn attributes(&self) -> Result<Attributes> {
        let shape = match self.mode {
            Mode::Ascii => {
                let longest =
                    self.lines()?.try_fold(TEXT_RECORD, |most, line| Result::Ok(most.max(line?.len())))?;
                if longest > LARGEST_RECORD {
                    return Ok(Attributes::PLAIN);
                }
                Shape { record_size: Some(longest as u32), ascii: Some(true), ..Shape::default() }
            }
            Mode::Binary => Shape::default(),
            Mode::ByteStream => Shape { format: Some(Format::Bytes), ..Shape::default() },
        };
        Ok(shape.over(Attributes { limit: RECORD_LIMIT, ..Attributes::BUILT }))
    }

    fn reader(&self) -> Result<BufReader<&File>> {
        (&self.file).rewind().map_err(scratch_failure)?;
        Ok(BufReader::with_capacity(BUFFER, &self.file))
    }
}

/// Only a file can be sent, since the session's input is FTP's commands.
pub(super) fn open_to_send(session: &Session, name: &[u8]) -> Result<Box<OpenFile>> {
    let Opened::File(mut file) = session.files().open(name, Access::Read, Sharing::Shared)? else {
        return Err(NAME_NOT_ALLOWED.with("$STDIN"));
    };
    // A message file keeps its records until the server has them.
    file.start_claiming();
    Ok(file)
}

pub(super) fn send(file: &mut OpenFile, mode: Mode, data: &mut DataConnection) -> Result<()> {
    let attributes = *file.attributes();
    let is_bytes = attributes.longest_record().is_none();
    if let Some(found) =
        file.file().filter(|found| mode != Mode::Ascii && is_bytes && found.metadata.is_file())
    {
        let unreadable = |cause| found.location.unreadable(cause);
        let bytes = files::open_to_read(&found.location.path).map_err(unreadable)?;
        return each_piece(bytes, BUFFER, unreadable, |piece| data.send(piece));
    }
    while let Some(record) = file.next_record()? {
        let (record, end): (_, &[u8]) = match mode {
            Mode::Ascii if attributes.format == Format::Fixed => (record.trim_ascii_end(), b"\r\n"),
            Mode::Ascii => (record, b"\r\n"),
            _ => (record, if is_bytes { b"\n" } else { b"" }),
        };
        data.send(record)?;
        data.send(end)?;
    }
    Ok(())
}

/// Records that were added during the transfer have not been sent, and must not go with the file.
pub(super) fn purge_if_unchanged(session: &Session, sent: &Found) -> Result<()> {
    let Some(entry) = session.files().look_up(path_bytes(&sent.location.path))? else { return Ok(()) };
    let state = |file: &Metadata| (file.len(), file.modified().ok());
    if state(&entry.metadata) == state(&sent.metadata) {
        session.files().purge(entry, Lockword::Waived)
    } else {
        Err(FTP_SOURCE_CHANGED.with(&sent.location.name))
    }
}

/// Hands over pieces of this size. Only the last may be shorter.
fn each_piece(
    mut source: impl Read,
    size: usize,
    failure: impl Fn(io::Error) -> Error,
    mut deliver: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut piece = Vec::with_capacity(size);
    while source.by_ref().take(size as u64).read_to_end(&mut piece).map_err(&failure)? > 0 {
        signals::check()?;
        deliver(&piece)?;
        piece.clear();
    }
    Ok(())
}

fn scratch_failure(cause: io::Error) -> Error {
    FTP_SCRATCH.with(std::env::temp_dir().display()).because(&cause)
}
