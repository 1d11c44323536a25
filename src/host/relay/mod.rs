//! The pipes between a program and streams that are not descriptors.
//!
//! Our ends never block, so a program that writes without reading, or the reverse, cannot stall us.

pub(crate) mod listing_pipe;

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::OwnedFd;

use rustix::event::{PollFd, PollFlags};
use rustix::io::{ioctl_fionbio, ioctl_fionread};
use rustix::pipe::{SpliceFlags, splice};

use self::listing_pipe::ListingPipe;
use super::freshness::FileId;
use crate::error::*;

const CHUNK: usize = 64 << 10;

/// The far ends of a program's relayed streams.
pub(crate) trait Streams {
    /// Adds more input to the buffer, without waiting for it. False when the input has ended.
    fn supply(&mut self, buffer: &mut Vec<u8>) -> Result<bool>;
    fn accept(&mut self, output: &[u8]) -> Result<()>;
}

#[derive(Debug, Default)]
pub(crate) struct Relay {
    /// Closed when the input has run out, which the program sees as end of file.
    input: Option<PipeWriter>,
    /// A copy of the program's end, from which we take back what it did not read.
    input_reader: Option<PipeReader>,
    unsent: Vec<u8>,
    /// How many bytes the streams supplied last.
    supplied: usize,
    /// No input was ready, so room in the pipe is no reason to wake.
    lacks_input: bool,
    output: Option<(PipeReader, PipeWriter)>,
    listing: Option<ListingPipe>,
    /// The first error of the streams. The pipe concerned is closed, and the program runs to its end.
    pub failure: Option<Error>,
}

impl Relay {
    /// Gives the program's end of its input.
    pub(super) fn open_input(&mut self) -> io::Result<OwnedFd> {
        let (reader, writer) = io::pipe()?;
        ioctl_fionbio(&writer, true)?;
        // The smallest pipe is ready for more only when it is empty, so input is taken as the program reads it.
        let _ = rustix::pipe::fcntl_setpipe_size(&writer, 1);
        (self.input, self.input_reader) = (Some(writer), Some(reader.try_clone()?));
        Ok(reader.into())
    }

    /// Gives the program an end of the one output pipe.
    pub(super) fn open_output(&mut self) -> io::Result<OwnedFd> {
        let pipe = self.output.take().map_or_else(io::pipe, Ok)?;
        Ok(self.output.insert(pipe).1.try_clone()?.into())
    }

    /// Gives the program an end of the pipe that stands for the job's listing.
    pub(super) fn open_listing(&mut self) -> io::Result<OwnedFd> {
        let pipe = self.listing.take().map_or_else(ListingPipe::new, Ok)?;
        self.listing.insert(pipe).program_end()
    }

    pub(super) fn is_open(&self) -> bool {
        self.input.is_some() || self.output.is_some()
    }

    /// The pipes to wait on.
    pub(super) fn interests(&self) -> impl Iterator<Item = PollFd<'_>> {
        let input = if self.lacks_input { None } else { self.input.as_ref() };
        let input = input.into_iter().map(|pipe| PollFd::new(pipe, PollFlags::OUT));
        let output = self.output.iter().map(|(pipe, _)| PollFd::new(pipe, PollFlags::IN));
        input.chain(output).chain(self.listing.iter().map(ListingPipe::interest))
    }

    /// Moves what can be moved at once.
    pub(super) fn pump(&mut self, streams: &mut dyn Streams) {
        self.fill(streams);
        self.drain(streams);
    }

    fn fill(&mut self, streams: &mut dyn Streams) {
        let Some(pipe) = &mut self.input else { return };
        if self
            .input_reader
            .as_ref()
            .is_some_and(|input_reader| ioctl_fionread(input_reader).is_ok_and(|waiting| waiting > 0))
        {
            return;
        }
        if self.unsent.is_empty() {
            let has_more = streams.supply(&mut self.unsent).unwrap_or_else(|error| {
                self.failure.get_or_insert(error);
                false
            });
            self.supplied = self.unsent.len();
            if !has_more {
                self.input = None;
                return;
            }
        }
        self.lacks_input = self.unsent.is_empty();
        if let Ok(sent) = pipe.write(&self.unsent) {
            self.unsent.drain(..sent);
        }
    }

    /// Takes only what is in the pipe now: a program may leave a daemon behind that holds it open for ever.
    pub(super) fn drain(&mut self, streams: &mut dyn Streams) {
        if let Some(Err(cause)) = self.listing.as_ref().map(ListingPipe::drain) {
            self.failure.get_or_insert(OUTPUT_FAILED.error().because(&cause));
            self.listing = None;
        }
        let Some((pipe, _)) = &self.output else { return };
        let output = contents(pipe);
        if !output.is_empty()
            && let Err(error) = streams.accept(&output)
        {
            self.failure.get_or_insert(error);
            self.output = None;
        }
    }

    /// Takes the latest input back from a program that still runs, unless it has started to read it.
    pub(crate) fn recall_input(&mut self) -> Vec<u8> {
        let Some(pipe) = &self.input_reader else { return Vec::new() };
        let waiting = ioctl_fionread(pipe).unwrap_or(0) as usize;
        if waiting == 0 || waiting + self.unsent.len() != self.supplied {
            return Vec::new();
        }
        // The program's end blocks, and another of its processes may read first. Only `splice` would not wait then.
        let Ok((reader, writer)) = io::pipe() else { return Vec::new() };
        if splice(pipe, None, &writer, None, waiting, SpliceFlags::NONBLOCK).is_err() {
            return Vec::new();
        }
        [contents(&reader), std::mem::take(&mut self.unsent)].concat()
    }

    /// The pipes whose content goes to `$STDLIST`.
    pub(crate) fn output_ids(&self) -> impl Iterator<Item = FileId> {
        let listing = self.listing.as_ref().and_then(|pipe| FileId::of_descriptor(pipe.interest()));
        listing.into_iter().chain(self.output.as_ref().and_then(|(pipe, _)| FileId::of_descriptor(pipe)))
    }

    /// The input that was supplied and that the program did not read.
    pub(super) fn take_unread(&mut self) -> Vec<u8> {
        self.input = None;
        let mut unread = self.input_reader.take().as_ref().map(contents).unwrap_or_default();
        unread.append(&mut self.unsent);
        unread
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        if let Some(pipe) = self.listing.take() {
            pipe.close();
        }
    }
}

fn contents(mut pipe: &PipeReader) -> Vec<u8> {
    let waiting = ioctl_fionread(pipe).map_or(0, |count| usize::try_from(count).unwrap_or(CHUNK));
    let mut bytes = vec![0; waiting];
    let count = if waiting == 0 { 0 } else { pipe.read(&mut bytes).unwrap_or(0) };
    bytes.truncate(count);
    bytes
}
