//! One pipeline: its stages start from left to right, and the last runs in this session.

use std::io;
use std::os::fd::OwnedFd;

use super::call::{Call, EarlierStages};
use super::spill::{self, SpilledInput, SpilledOutput, cannot_start};
use super::subshell;
use crate::commands::prelude::*;
use crate::commands::programs::{unix, wiring};
use crate::host::channel::Channel;
use crate::host::child::{Child, Placement};
use crate::host::launch::{Endpoint, Launch};
use crate::syntax::Dialect;

pub(super) enum Stage {
    /// As it was written: it is substituted where it runs.
    Ci(Vec<u8>, Dialect),
    Unix(Call),
}

/// `text` is what `jobs` shows if the pipeline is suspended.
pub(super) fn run(session: &mut Session, mut stages: Vec<Stage>, text: &[u8]) -> Outcome {
    let Some(last) = stages.pop() else { return Ok(()) };
    if stages.is_empty() {
        return last.run(session, text);
    }
    session.flush()?;
    let (input, first_stdin) = SpilledInput::of(session)?;
    let [_, errors] = wiring::output_endpoints(session, false).map_err(cannot_start)?;
    let errors = SpilledOutput::of(errors, rustix::stdio::stderr())?;
    let start = |session: &mut Session, placement, channel: Option<&Channel>| {
        let mut child = Child::new(placement);
        let pipe = start_stages(session, &mut child, stages, first_stdin, &errors, channel)?;
        Outcome::Ok((child, pipe))
    };
    let outcome = match last {
        Stage::Unix(call) if call.is_program() => {
            let channel = Channel::open().ok();
            let started = start(session, unix::placement(session), channel.as_ref());
            started.and_then(|(child, pipe)| {
                call.run(session, EarlierStages { child, pipe: Some(pipe), channel }, text)
            })
        }
        // The CI must hear Ctrl-C while it works, so the stages before it share its process group. Nor can it answer their calls.
        last => session.sharing_terminal(|session| {
            let (mut child, pipe) = start(session, Placement::SameGroup, None)?;
            let outcome = session.with_pipe(pipe, |session| last.run(session, text));
            outcome.and(unix::wait(session, &mut child).map(drop))
        }),
    };
    let tidied = errors.pass_on(|bytes| session.write(bytes)).and(input.give_back(session));
    outcome.and(tidied)
}

/// As `run`, for a subshell that has nothing else to do: a lone program takes its place.
pub(super) fn run_as_last_work(session: &mut Session, stages: Vec<Stage>, text: &[u8]) -> Outcome {
    if let [Stage::Unix(call)] = &stages[..]
        && let Some(launch) = call.plain_launch(session, None)?
    {
        return Err(unix::exec(launch).into());
    }
    run(session, stages, text)
}

/// Starts the stages before the last, and gives the pipe that the last is to read.
fn start_stages(
    session: &mut Session,
    child: &mut Child,
    stages: Vec<Stage>,
    mut stdin: Endpoint,
    errors: &SpilledOutput,
    channel: Option<&Channel>,
) -> Outcome<OwnedFd> {
    for stage in stages {
        let (reader, writer) = io::pipe().map_err(cannot_start)?;
        let (mut reader, stdout, stderr) =
            (Some(reader), Endpoint::Descriptor(writer.into()), errors.endpoint()?);
        let launch = if let Stage::Unix(call) = &stage { call.plain_launch(session, channel)? } else { None };
        match launch {
            Some(launch) => unix::spawn(session, child, Launch { stdin, stdout, stderr, ..launch })?,
            None => subshell::start(session, child, [stdin, stdout, stderr], false, |session| {
                // While the subshell held this end too, it would never learn that its reader has gone.
                reader = None;
                stage.run(session, b"")
            })?,
        }
        stdin = reader.map_or(Endpoint::Inherited, |reader| Endpoint::Descriptor(reader.into()));
    }
    spill::descriptor(stdin, rustix::stdio::stdin())
}

impl Stage {
    fn run(self, session: &mut Session, text: &[u8]) -> Outcome {
        match self {
            Self::Ci(command, dialect) => session.run_ci_stage(&command, dialect),
            Self::Unix(call) => {
                let child = Child::new(unix::placement(session));
                call.run(session, EarlierStages { child, pipe: None, channel: None }, text)
            }
        }
    }
}
