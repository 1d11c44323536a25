//! The program: from its arguments to a mode, and from how that ended to an exit status.

mod arguments;
mod documents;
mod library;

use std::env;
use std::ffi::OsString;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::arguments::Arguments;
use crate::check;
use crate::commands::{self, REGISTRY};
use crate::error::*;
use crate::files::{self, Files, Logon};
use crate::host::channel::{callci, wire};
use crate::host::{signals, startup};
use crate::interp::predefined::HPCMDTRACE;
use crate::interp::{self, Mode, Session, Setup};
use crate::syntax::Dialect;
use crate::syntax::decode::Encoding;
use crate::terminal::TerminalPrompter;
use crate::{jobs, lsp};

const FAILURE: u8 = 1;
const WRONG_CALL: u8 = 2;
/// Added to the number of the signal that ended the run.
const BY_SIGNAL: u8 = 128;

/// Runs the `mpeci` program with this process's arguments. It takes over the standard streams and the signals.
pub fn main() -> ExitCode {
    if let Err(cause) = startup::prepare() {
        return ExitCode::from(complain(&OUTPUT_FAILED.error().because(&cause), FAILURE));
    }
    if env::args_os().next().is_some_and(|name| Path::new(&name).ends_with(wire::CALLCI)) {
        return callci::main();
    }
    let arguments = match Arguments::of_process() {
        Ok(arguments) => arguments,
        Err(answer) => return ExitCode::from(show_usage(&answer)),
    };
    jobs::declare_own_binary();
    // A language server runs no command that would look at a noted signal.
    if !arguments.lsp {
        signals::install();
    }
    ExitCode::from(run(&arguments).unwrap_or_else(|error| complain(&error, WRONG_CALL)))
}

/// Shows an error that no session can, and gives the status.
fn complain(error: &Error, status: u8) -> u8 {
    let _ = io::stderr().write_all(interp::describe(error, None, b"").as_bytes());
    status
}

/// Prints the help, the version or what is wrong with the call, and gives the exit status.
fn show_usage(answer: &clap::Error) -> u8 {
    match answer.print() {
        _ if answer.use_stderr() => WRONG_CALL,
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            complain(&OUTPUT_FAILED.error().because(&cause), FAILURE)
        }
        _ => 0,
    }
}

/// Gives the exit status, or what is wrong with the call.
fn run(arguments: &Arguments) -> Result<u8> {
    let log_on = |files| new_session(arguments, Mode::Job, files);
    if arguments.debug && arguments.job.is_none() && arguments.words.is_empty() {
        Err(NOTHING_TO_DEBUG.error())
    } else if let Some(document) = arguments.print {
        document.print().map(|()| 0)
    } else if arguments.install_udcs {
        in_session(arguments, Mode::Commands, library::install)
    } else if let Some(text) = &arguments.commands {
        in_session(arguments, Mode::Commands, |session| {
            let text = session.decode(text.as_bytes(), "-c")?;
            session.run_lines(&text, Some("-c"))
        })
    } else if let Some(path) = &arguments.job {
        in_session(arguments, Mode::Script, |front| commands::run_job_file(front, path, &log_on))
    } else if let Some(run) = &arguments.queued_job {
        in_session(arguments, Mode::Script, |front| commands::run_queued_job(front, run, &log_on))
    } else if arguments.dispatch {
        let root = Files::new(arguments.root().as_deref(), None)?.root().to_owned();
        Ok(jobs::dispatch(&root, arguments.foreground).map_or_else(|error| complain(&error, FAILURE), |()| 0))
    } else if arguments.lsp {
        in_session(arguments, Mode::Script, |session| lsp::serve(session.namespace()))
    } else if let Some(paths) = &arguments.check {
        // Paths that follow another option arrive as words.
        let paths: Vec<_> = paths.iter().cloned().chain(arguments.words.iter().map(PathBuf::from)).collect();
        if paths.is_empty() {
            return Err(NOTHING_TO_CHECK.error());
        }
        in_session(arguments, Mode::Script, |session| report_on(session, &paths, arguments.format))
    } else if let [file, words @ ..] = arguments.words.as_slice() {
        let words: Vec<_> = words.iter().map(|word| word.as_bytes()).collect();
        in_session(arguments, Mode::Script, |session| session.run_file(Path::new(file), &words))
    } else {
        in_session(arguments, Mode::Session, |session| run_session(session, arguments.login))
    }
}

fn run_session(session: &mut Session, is_login: bool) -> Outcome {
    files::sweep();
    session.batch().log_on();
    let is_typed = session.input().is_terminal();
    if is_typed {
        commands::show_banner(session)?;
        let prompter = TerminalPrompter::new(session);
        session.attach_terminal(Box::new(prompter));
    }
    if is_typed || is_login {
        session.run_logon_udcs()?;
    }
    session.repl()?;
    if is_typed { commands::show_logoff_line(session) } else { Ok(()) }
}

/// `--check`
fn report_on(session: &mut Session, paths: &[PathBuf], format: check::Format) -> Outcome {
    let report = check::check(paths, session.namespace());
    let colour = session.output().is_terminal() && variable("NO_COLOR").is_none();
    let mut text = Vec::new();
    report.write(format, colour, &mut text).map_err(|cause| OUTPUT_FAILED.error().because(&cause))?;
    session.write(text)?;
    session.flush()?;
    if report.has_errors() { Err(Unwind::Failed) } else { Ok(()) }
}

fn in_session(arguments: &Arguments, mode: Mode, work: impl FnOnce(&mut Session) -> Outcome) -> Result<u8> {
    let mut session = new_session(arguments, mode, arguments.files()?)?;
    let outcome = work(&mut session).map_err(|unwind| session.reported(unwind));
    let flushed = session.flush().map_err(|unwind| session.reported(unwind));
    if let Some(program) = session.take_replacement() {
        // The temporary files must go first.
        drop(session);
        return Ok(complain(&commands::exec(program), FAILURE));
    }
    Ok(match outcome.and(flushed) {
        Ok(()) | Err(Unwind::Exit(0) | Unwind::Return | Unwind::EndOfJob | Unwind::Resume) => {
            session.output().has_failed.into()
        }
        Err(Unwind::Exit(status)) => status,
        Err(Unwind::Signal(signal)) => {
            // The temporary files must go first.
            drop(session);
            if signal == libc::SIGINT {
                signals::die_of(signal);
            }
            BY_SIGNAL.saturating_add(signal as u8)
        }
        Err(Unwind::Failed) if mode == Mode::Commands => session.failed_status().unwrap_or(FAILURE),
        Err(Unwind::Error(_) | Unwind::Failed | Unwind::Escape | Unwind::Abort) => FAILURE,
    })
}

fn new_session(arguments: &Arguments, mode: Mode, files: Files) -> Result<Session> {
    let setup =
        Setup { registry: &REGISTRY, mode, files, encoding: encoding()?, dialect: arguments.dialect() };
    let mut session = Session::new(setup);
    if mode != Mode::Job {
        session.files_mut().asks_lockwords = Some(crate::interp::ask_lockword);
    }
    if arguments.show_conditions {
        session.show_conditions();
    }
    session.set(HPCMDTRACE, arguments.list);
    if arguments.login {
        session.environment_mut().set_login_path();
    }
    session.use_udc_files(arguments.udc.iter().map(|path| absolute(path)))?;
    if !arguments.no_udc {
        session.load_catalogs();
    }
    // With --job, the session that only reads the file runs no line.
    if arguments.debug && (mode == Mode::Job || arguments.job.is_none()) {
        let prompter = io::stdin().is_terminal().then(|| Box::new(TerminalPrompter::new(&mut session)) as _);
        session.attach_debugger(&commands::DEBUGGER_REGISTRY, prompter);
    }
    Ok(session)
}

impl Arguments {
    fn root(&self) -> Option<PathBuf> {
        self.root.clone().or_else(|| variable("MPECI_ROOT").map(PathBuf::from))
    }

    fn files(&self) -> Result<Files> {
        let logon = self.logon.clone().or_else(|| variable("MPECI_LOGON"));
        Files::new(self.root().as_deref(), logon.map(|logon| Logon::parse(logon.as_bytes())).transpose()?)
    }

    fn dialect(&self) -> Dialect {
        if self.extended { Dialect::Extended } else { Dialect::Classic }
    }
}

fn encoding() -> Result<Encoding> {
    variable("MPECI_ENCODING").map_or(Ok(Encoding::default()), |name| Encoding::named(name.as_bytes()))
}

/// An empty variable of the environment counts as none.
fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}
