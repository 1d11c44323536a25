//! Runs one program of the host, from its start to the closing of its files.

use std::ffi::OsString;
use std::path::Path;
use std::{io, mem};

use signal_hook::consts::{SIGINT, SIGKILL, SIGPIPE, SIGQUIT};

use super::break_mode;
use super::calls::Server;
use super::exchange::{self, SetvarFile};
use super::wiring::{self, Pipes};
use crate::commands::prelude::*;
use crate::files::ProgramFiles;
use crate::host::channel::Channel;
use crate::host::child::{Child, Placement, Status};
use crate::host::launch::{Endpoint, Launch};
use crate::interp::{Ending, Mode, UnixJob};

/// What a Unix command line adds to the start of a program.
pub(in crate::commands) struct Start<'a> {
    /// The earlier stages of its pipeline, if there are any.
    pub child: Child,
    /// The one that those stages have been given.
    pub channel: Option<Channel>,
    /// In place of `$STDIN` and `$STDLIST`.
    pub stdin: Option<Endpoint>,
    pub stdout: Option<Endpoint>,
    pub errors: Errors,
    /// From `NAME=value`.
    pub variables: &'a [(OsString, OsString)],
    /// What `jobs` shows if it is suspended.
    pub text: &'a [u8],
}

/// Where a program's standard error goes.
pub(in crate::commands) enum Errors {
    AsUsual,
    WithOutput,
    To(Endpoint),
}

pub(super) fn run(session: &mut Session, program: &Path, invocation: &Invocation) -> Outcome<Ending> {
    run_with_arguments(session, program, invocation.info.arguments()?, invocation)
}

pub(super) fn run_with_arguments(
    session: &mut Session,
    program: &Path,
    arguments: Vec<OsString>,
    invocation: &Invocation,
) -> Outcome<Ending> {
    let (child, text) = (Child::new(placement(session)), session.frame().running_text());
    let start = Start {
        child,
        channel: None,
        stdin: None,
        stdout: None,
        errors: Errors::AsUsual,
        variables: &[],
        text: &text,
    };
    run_from(session, program, arguments, invocation, start)
}

pub(in crate::commands) fn run_words(
    session: &mut Session,
    program: &Path,
    arguments: &[OsString],
    start: Start,
) -> Outcome<Ending> {
    run_from(session, program, arguments.to_vec(), &Invocation::of_words(arguments), start)
}

/// The launch of a program that needs nothing of the CI once it has started. None if it has file equations to be
/// carried out, or writes to a job's listing, which the CI guards.
pub(in crate::commands) fn plain_launch(
    session: &mut Session,
    program: &Path,
    arguments: &[OsString],
    variables: &[(OsString, OsString)],
    channel: Option<&Channel>,
) -> Outcome<Option<Launch>> {
    if !session.files().equations().is_empty() || session.mode() == Mode::Job {
        return Ok(None);
    }
    let (files, invocation) = (session.files().for_program()?, Invocation::of_words(arguments));
    let mut launch = new_launch(session, program, arguments.to_vec(), &invocation, &files, None, channel);
    variables.iter().for_each(|(name, value)| launch.environment.insert(name, value));
    Ok(Some(launch))
}

/// The process group for a program that the CI waits for.
pub(in crate::commands) fn placement(session: &Session) -> Placement {
    session.terminal().map_or(Placement::SameGroup, Placement::Foreground)
}

/// If the program cannot start, the stages before it are ended.
pub(in crate::commands) fn spawn(session: &mut Session, child: &mut Child, launch: Launch) -> Outcome {
    let program = launch.program.clone();
    child.spawn(launch).map_err(|cause| {
        child.abort(&mut Pipes(session));
        unloadable(&program, &cause).into()
    })
}

/// Becomes the program, or tells why not.
pub(crate) fn exec(launch: Launch) -> Error {
    let program = launch.program.clone();
    unloadable(&program, &launch.exec())
}

/// Its streams are this process's own.
fn new_launch(
    session: &mut Session,
    program: &Path,
    arguments: Vec<OsString>,
    invocation: &Invocation,
    files: &ProgramFiles,
    setvar_file: Option<&SetvarFile>,
    channel: Option<&Channel>,
) -> Launch {
    session.files_mut().follow_renamed_cwd();
    Launch {
        program: program.to_owned(),
        arguments,
        environment: exchange::environment(session, invocation, files, setvar_file, channel),
        directory: session.files().cwd().to_owned(),
        stdin: Endpoint::Inherited,
        stdout: Endpoint::Inherited,
        stderr: Endpoint::Inherited,
        unbreakable: session.frame().is_unbreakable,
    }
}

impl Start<'_> {
    /// Standard input, output and error.
    fn endpoints(&mut self, session: &mut Session, files: &ProgramFiles) -> io::Result<[Endpoint; 3]> {
        let stdin = self.stdin.take().map_or_else(|| wiring::input_endpoint(session), Ok)?;
        let [output, errors] = wiring::output_endpoints(session, wiring::may_reopen_output(session, files))?;
        let stdout = self.stdout.take().unwrap_or(output);
        let stderr = match mem::replace(&mut self.errors, Errors::AsUsual) {
            Errors::AsUsual => errors,
            Errors::WithOutput => wiring::same_as(&stdout)?,
            Errors::To(endpoint) => endpoint,
        };
        Ok([stdin, stdout, stderr])
    }
}

fn run_from(
    session: &mut Session,
    program: &Path,
    arguments: Vec<OsString>,
    invocation: &Invocation,
    mut start: Start,
) -> Outcome<Ending> {
    let files = session.files().for_program()?;
    let setvar_file = SetvarFile::open(session);
    // Without a socket a program can still run, and is told so if it calls.
    let channel = start.channel.take().or_else(|| Channel::open().ok());
    let mut launch =
        new_launch(session, program, arguments, invocation, &files, setvar_file.as_ref(), channel.as_ref());
    start.variables.iter().for_each(|(name, value)| launch.environment.insert(name, value));
    session.flush()?;
    [launch.stdin, launch.stdout, launch.stderr] =
        start.endpoints(session, &files).map_err(|cause| unloadable(program, &cause))?;
    spawn(session, &mut start.child, launch)?;
    let needs_ci = start.child.is_relayed()
        || files.paths().next().is_some()
        || session.output().redirections.iter().any(|file| file.is_staged());
    let mut job = UnixJob::new(start.child, start.text, needs_ci);
    let mut server = Server::new(channel, invocation, files, job.child.last_pid());
    let outcome = attend_with(session, &mut job, &mut |session, child| server.wait(session, child));
    let (files, outcome) = server.finish(session, outcome);
    session.files_mut().follow_renamed_cwd();
    let child = &mut job.child;
    let mut problems = Vec::from_iter(child.take_failure());
    problems.extend(wiring::give_back(session, &child.take_unread()).err());
    problems.extend(files.finish(outcome == Ok(Ending::SUCCESS)));
    problems.extend(setvar_file.into_iter().flat_map(|setvar_file| setvar_file.deliver(session)));
    let has_lost_work = problems.iter().any(|problem| !problem.is_warning());
    session.warn_all(problems);
    // A program that failed leaves a message file its records, for the next try.
    if let Some(claim) = session.input_mut().take_claim()
        && outcome == Ok(Ending::SUCCESS)
        && !has_lost_work
    {
        session.commit_with_output(claim)?;
    }
    outcome.map(|ending| match ending {
        // The pipe was closed because its records could not be written, and that has been said.
        Ending::SUCCESS | Ending::Killed(SIGPIPE) if has_lost_work => Ending::Failed,
        ending => ending,
    })
}

/// Serves the processes until they have ended or are suspended.
pub(in crate::commands) fn wait(session: &mut Session, child: &mut Child) -> Outcome<Status> {
    Ok(child.wait(&mut Pipes(session)).map_err(|cause| PROGRAM_LOST.error().because(&cause))?)
}

/// Waits for the end, through any number of visits to BREAK.
pub(in crate::commands) fn attend(session: &mut Session, job: &mut UnixJob) -> Outcome<Ending> {
    attend_with(session, job, &mut wait)
}

fn attend_with(
    session: &mut Session,
    job: &mut UnixJob,
    wait: &mut dyn FnMut(&mut Session, &mut Child) -> Outcome<Status>,
) -> Outcome<Ending> {
    loop {
        match wait(session, &mut job.child)? {
            Status::Exited(status) => return Ok(Ending::Exited(status)),
            Status::Killed(SIGINT) => {
                // The key reached only the program's own process group, but it is Break for its callers too.
                if session.terminal().is_some() {
                    signals::post(SIGINT);
                }
                return Ok(Ending::Aborted.after_echo(session));
            }
            Status::Killed(SIGQUIT) => return Ok(Ending::Killed(SIGQUIT).after_echo(session)),
            Status::Killed(signal) => return Ok(Ending::Killed(signal)),
            Status::Abandoned => return Err(Unwind::Signal(signals::pending().unwrap_or(SIGKILL))),
            Status::Suspended if suspend(session, job)? => job.child.resume(),
            Status::Suspended => return Ok(Ending::Aborted),
        }
    }
}

/// Keeps a job in the session's table while BREAK lasts. True if it is then to go on, and false if it was aborted.
fn suspend(session: &mut Session, job: &mut UnixJob) -> Outcome<bool> {
    let depth = session.break_depth() + 1;
    job.break_depth = Some(depth);
    session.unix_jobs().put(mem::replace(job, UnixJob::new(Child::new(Placement::SameGroup), b"", false)));
    let resumes = break_mode::enter(session);
    let Some(suspended) = session.unix_jobs().take_from_break(depth) else {
        // It has gone to the background, so what was waiting for it is given up.
        return resumes.and(Err(Unwind::Signal(SIGINT)));
    };
    *job = suspended;
    if resumes != Ok(true) {
        job.child.abort(&mut Pipes(session));
    }
    // ABORT ends the loop or user command that ran the program, as Ctrl-C would have.
    if resumes == Ok(false) {
        signals::post(SIGINT);
    }
    resumes
}

fn unloadable(program: &Path, cause: &io::Error) -> Error {
    let error = CANNOT_LOAD.with(program.display()).because(cause);
    match cause.raw_os_error() {
        Some(libc::ENOENT) => {
            error.advise("The interpreter on its #! line, or the working directory, may be missing.")
        }
        Some(libc::ENOEXEC) => error
            .advise("A script needs a #! line. An HP 3000 program must be compiled again for this system."),
        _ => error,
    }
}
