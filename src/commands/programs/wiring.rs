//! Connects a program's standard streams to `$STDIN` and `$STDLIST`: directly where they are descriptors,
//! and through pipes where they are records.

use std::io;
use std::os::fd::OwnedFd;
use std::path::Path;
use std::time::Instant;

use rustix::stdio::stdout;

use crate::commands::prelude::*;
use crate::files::{Next, ProgramFiles, Structure};
use crate::host::launch::Endpoint;
use crate::host::relay::Streams;
use crate::interp::{Mode, Reading};

/// Where a program reads `$STDIN`.
pub(in crate::commands) fn input_endpoint(session: &mut Session) -> io::Result<Endpoint> {
    let is_own = session.input().is_own();
    if let Some(file) = session.input_mut().redirections.last_mut() {
        return Ok(port(file.descriptor()));
    }
    Ok(if is_own {
        Endpoint::Inherited
    } else {
        port(session.input().pipe().map(OwnedFd::try_clone).transpose()?)
    })
}

/// Whether a program may open /dev/stdout to write, which would empty the file behind it, such as a job's listing.
pub(super) fn may_reopen_output(session: &Session, files: &ProgramFiles) -> bool {
    files.paths().any(|(_, path)| path == Path::new("/dev/stdout")) && !session.output().is_terminal()
}

/// Where a program's standard output and standard error go.
pub(in crate::commands) fn output_endpoints(
    session: &mut Session,
    may_reopen: bool,
) -> io::Result<[Endpoint; 2]> {
    let is_own = session.output().is_own();
    let (output, is_host_file) = match session.output_mut().redirections.last_mut() {
        Some(file) => {
            // Asking for the descriptor also sends what is buffered.
            let direct = port(file.descriptor());
            (if may_reopen { Endpoint::Relayed } else { direct }, file.name().starts_with(b"/"))
        }
        None if is_own && !may_reopen => (Endpoint::Inherited, false),
        None => (Endpoint::Relayed, false),
    };
    let errors = match &output {
        _ if !session.lists_errors() => Endpoint::Inherited,
        // `> ./archive.tar` must get the data alone, as it would from a Unix shell.
        _ if is_host_file && session.mode() == Mode::Job && !session.is_subshell() => {
            same_as(&Endpoint::Inherited)?
        }
        _ if is_host_file => Endpoint::Inherited,
        output => same_as(output)?,
    };
    Ok([output, errors])
}

/// The endpoint that sends standard error where this one sends standard output.
pub(super) fn same_as(output: &Endpoint) -> io::Result<Endpoint> {
    Ok(match output {
        Endpoint::Inherited => Endpoint::Descriptor(stdout().try_clone_to_owned()?),
        Endpoint::Descriptor(file) => Endpoint::Descriptor(file.try_clone()?),
        Endpoint::Relayed => Endpoint::Relayed,
    })
}

fn port(descriptor: Option<OwnedFd>) -> Endpoint {
    descriptor.map_or(Endpoint::Relayed, Endpoint::Descriptor)
}

pub(in crate::commands) struct Pipes<'a>(pub &'a mut Session);

impl Streams for Pipes<'_> {
    /// One record at a time, so that the others stay free for other readers of a message file.
    fn supply(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
        let file = self.0.input().redirections.last();
        let is_queue = file.is_some_and(|file| file.attributes().structure == Structure::Message);
        self.0.input_mut().start_claiming();
        Ok(match self.0.read(Reading::Answer, Some(Instant::now())).map_err(as_error)? {
            Next::Record(record) => {
                buffer.extend(record.iter().chain(b"\n"));
                true
            }
            Next::TimedOut => !is_queue,
            Next::End => false,
        })
    }

    fn accept(&mut self, output: &[u8]) -> Result<()> {
        self.0.write(output).and_then(|()| self.0.flush()).map_err(as_error)
    }
}

/// Returns to `$STDIN` what was supplied and not read.
pub(in crate::commands) fn give_back(session: &mut Session, unread: &[u8]) -> Result<()> {
    match session.input_mut().redirections.last_mut() {
        Some(file) => file.give_back(unread),
        None => {
            session.job_input_mut().give_back(unread.lines_with_terminator().count());
            Ok(())
        }
    }
}

fn as_error(unwind: Unwind) -> Error {
    match unwind {
        Unwind::Error(error) => error,
        _ => OUTPUT_FAILED.error().because(&io::Error::from_raw_os_error(libc::EPIPE)),
    }
}
