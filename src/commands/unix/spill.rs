//! Descriptors for streams that have none, such as a job's data lines or a file of fixed records.
//!
//! A lone program has these relayed while the CI waits for it. During a pipeline the CI may be busy with a stage
//! of its own, so they go through a scratch file instead.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::{BorrowedFd, OwnedFd};

use crate::commands::prelude::*;
use crate::commands::programs::wiring::{self, Pipes};
use crate::host::launch::Endpoint;
use crate::host::relay::Streams;

const CHUNK: usize = 32 << 10;

pub(super) fn cannot_start(cause: io::Error) -> Unwind {
    CANNOT_START.error().because(&cause).into()
}

/// `own` is this process's stream that the endpoint would inherit.
pub(super) fn descriptor(endpoint: Endpoint, own: BorrowedFd) -> Outcome<OwnedFd> {
    match endpoint {
        Endpoint::Descriptor(descriptor) => Ok(descriptor),
        Endpoint::Inherited | Endpoint::Relayed => own.try_clone_to_owned().map_err(cannot_start),
    }
}

/// The scratch file, if `$STDIN` needed one.
pub(super) struct SpilledInput(Option<File>);

impl SpilledInput {
    /// Also gives the endpoint from which `$STDIN` can be read.
    pub(super) fn of(session: &mut Session) -> Outcome<(Self, Endpoint)> {
        let endpoint = wiring::input_endpoint(session).map_err(cannot_start)?;
        if !matches!(endpoint, Endpoint::Relayed) {
            return Ok((Self(None), endpoint));
        }
        let (mut records, mut length) = (Vec::new(), 0);
        while Pipes(session).supply(&mut records)? && records.len() > length {
            length = records.len();
        }
        let spill = || {
            let mut file = if records.is_empty() { File::open("/dev/null")? } else { tempfile::tempfile()? };
            file.write_all(&records).and_then(|()| file.rewind())?;
            Ok((Self(Some(file.try_clone()?)), Endpoint::Descriptor(file.into())))
        };
        spill().or_else(|cause| {
            wiring::give_back(session, &records).map_err(Unwind::from).and(Err(cannot_start(cause)))
        })
    }

    /// Returns to a redirected `$STDIN` what was not read. A job skips such data.
    pub(super) fn give_back(self, session: &mut Session) -> Outcome {
        let mut unread = Vec::new();
        if let Some(mut file) = self.0
            && !session.input().redirections.is_empty()
        {
            file.read_to_end(&mut unread).map_err(cannot_start)?;
            wiring::give_back(session, &unread)?;
        }
        Ok(())
    }
}

/// An output that programs can be given.
pub(super) struct SpilledOutput {
    file: File,
    is_scratch: bool,
}

impl SpilledOutput {
    /// `own` is this process's stream that the endpoint would inherit.
    pub(super) fn of(endpoint: Endpoint, own: BorrowedFd) -> Outcome<Self> {
        Ok(match endpoint {
            Endpoint::Relayed => Self { file: tempfile::tempfile().map_err(cannot_start)?, is_scratch: true },
            endpoint => Self { file: descriptor(endpoint, own)?.into(), is_scratch: false },
        })
    }

    pub(super) fn endpoint(&self) -> Outcome<Endpoint> {
        Ok(Endpoint::Descriptor(self.file.try_clone().map_err(cannot_start)?.into()))
    }

    /// A message that cannot be written is lost, as on any standard error.
    pub(super) fn write_message(&self, text: &str) {
        let _ = (&self.file).write_all(text.as_bytes());
    }

    /// Sends what went to a scratch file where it belongs.
    pub(super) fn pass_on(mut self, mut write: impl FnMut(&[u8]) -> Outcome) -> Outcome {
        if !self.is_scratch {
            return Ok(());
        }
        self.file.rewind().map_err(cannot_start)?;
        let mut chunk = vec![0; CHUNK];
        loop {
            match self.file.read(&mut chunk).map_err(cannot_start)? {
                0 => return Ok(()),
                count => write(&chunk[..count])?,
            }
        }
    }
}
