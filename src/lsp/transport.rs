//! The editor's messages, on standard input and output.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use lsp_server::Message;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::error::*;

const LONGEST_HEADER: u64 = 1024;
/// Larger than the buffer of `Stdin`, which is then never used, so that all waiting input can be seen.
const BUFFER: usize = 64 << 10;

pub(super) struct Transport(BufReader<io::Stdin>);

impl Transport {
    pub(super) fn new() -> Self {
        Self(BufReader::with_capacity(BUFFER, io::stdin()))
    }

    /// The body of the next message, or None when the editor has gone. `Message::read` is not used: it allocates
    /// whatever length a header claims, and loses its place at a body that is no message.
    pub(super) fn receive(&mut self) -> Result<Option<Vec<u8>>> {
        self.read_body().map_err(|cause| BAD_EDITOR_MESSAGE.error().because(&cause))
    }

    fn read_body(&mut self) -> io::Result<Option<Vec<u8>>> {
        let invalid = |what| io::Error::new(ErrorKind::InvalidData, what);
        let mut length = None;
        loop {
            let mut line = String::new();
            if self.0.by_ref().take(LONGEST_HEADER).read_line(&mut line)? == 0 {
                return Ok(None);
            }
            match line.trim_end().split_once(':') {
                Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                    length = value.trim().parse().ok()
                }
                Some(_) => {}
                None if line.trim_end().is_empty() => break,
                None => return Err(invalid("it has no header")),
            }
        }
        let (length, mut body) = (length.ok_or_else(|| invalid("it has no Content-Length"))?, Vec::new());
        let count = self.0.by_ref().take(length).read_to_end(&mut body)?;
        Ok((count as u64 == length).then_some(body))
    }

    pub(super) fn has_input(&self) -> bool {
        !self.0.buffer().is_empty()
            || poll(&mut [PollFd::new(self.0.get_ref(), PollFlags::IN)], Some(&Timespec::default())) == Ok(1)
    }

    pub(super) fn send(&self, message: impl Into<Message>) -> Result<()> {
        message.into().write(&mut io::stdout().lock()).map_err(|cause| OUTPUT_FAILED.error().because(&cause))
    }
}
