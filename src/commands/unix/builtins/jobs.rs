//! jobs, fg, bg, wait and kill: for background work, and for the programs that are suspended in BREAK.

use std::ffi::{OsStr, OsString};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use signal_hook::low_level::signal_name;

use super::usage::refuse;
use crate::commands::prelude::*;
use crate::commands::programs::{ending, unix};
use crate::host::child::Status;
use crate::interp::{Ending, UnixJob};

/// How often `wait` looks. It cannot block on the processes, since Break must end it and leave them running.
const WAIT_INTERVAL: Duration = Duration::from_millis(5);

pub(super) fn list(session: &mut Session, arguments: &[OsString]) -> Outcome {
    let shows_pids = match arguments {
        [] => false,
        [option] if option == "-l" => true,
        [.., other] => return Err(refuse("jobs [-l]", other)),
    };
    let report = session.unix_jobs().report(shows_pids, |_| true);
    session.write(report)
}

pub(super) fn fg(session: &mut Session, arguments: &[OsString]) -> Outcome {
    let number = chosen(session, "fg [%n]", arguments)?;
    let depth = session.break_depth();
    let job = job(session, number)?;
    let (text, suspended_at, needs_ci) = (job.text.clone(), job.break_depth, job.child.is_relayed());
    if suspended_at.is_some_and(|at| at != depth) && needs_ci {
        let cure = "Finish with the program that was suspended last.";
        return Err(CANNOT_LEAVE_RUNNING.error().advise(cure).into());
    }
    session.write_line(&text)?;
    session.flush()?;
    if suspended_at == Some(depth) {
        return Err(Unwind::Resume);
    }
    let Some(mut job) = session.unix_jobs().take(number) else { return Ok(()) };
    job.child.resume();
    if suspended_at.is_some() {
        // The command that ran it is further out, and learns how it ended when its BREAK is left.
        let outcome = unix::wait(session, &mut job.child);
        session.unix_jobs().put(job);
        return if outcome? == Status::Suspended { session.write("\n") } else { Ok(()) };
    }
    let ending = unix::attend(session, &mut job)?;
    ending::judge(session, ending)
}

/// The prompt notices that a program which was suspended in BREAK now runs, and leaves that BREAK.
pub(super) fn bg(session: &mut Session, arguments: &[OsString]) -> Outcome {
    let number = chosen(session, "bg [%n]", arguments)?;
    let job = job(session, number)?;
    if job.needs_ci {
        return Err(CANNOT_LEAVE_RUNNING.error().advise("fg continues it.").into());
    }
    job.break_depth = None;
    job.child.resume_in_background();
    let notice = [format!("[{number}] ").as_bytes(), &job.text, b" &"].concat();
    session.write_line(notice)
}

/// As in sh, it fails only for a job that it was asked about.
pub(super) fn wait(session: &mut Session, arguments: &[OsString]) -> Outcome {
    session.flush()?;
    let named = arguments.iter().map(|argument| number_of(session, "wait [%n...]", argument));
    let named = named.collect::<Outcome<Vec<_>>>()?;
    let mut last = Ending::SUCCESS;
    for number in if named.is_empty() { session.unix_jobs().numbers() } else { named } {
        last = loop {
            let job = job(session, number)?;
            match job.child.try_wait() {
                None => signals::sleep(WAIT_INTERVAL)?,
                Some(Status::Exited(status)) if job.break_depth.is_none() => break Ending::Exited(status),
                Some(Status::Killed(signal)) if job.break_depth.is_none() => break Ending::Killed(signal),
                Some(_) => break Ending::Failed,
            }
        };
        if last != Ending::Failed {
            session.unix_jobs().take(number);
        }
    }
    session.flush()?;
    if arguments.is_empty() {
        Ok(())
    } else {
        ending::around(session, |_| Ok(last)).and_then(|last| ending::judge(session, last))
    }
}

pub(super) fn kill(session: &mut Session, arguments: &[OsString]) -> Outcome {
    const USAGE: &str = "kill [-SIGNAL] {%n | process id}..., or kill -l";
    let (signal, targets) = match arguments {
        [option] if option == "-l" => {
            return session.write_line(signal_names().map(|(_, name)| name).collect::<Vec<_>>().join(" "));
        }
        [option, name, targets @ ..] if option == "-s" => (name.to_str(), targets),
        [option, targets @ ..]
            if let Some(name) = option.to_str().and_then(|word| word.strip_prefix('-')) =>
        {
            (Some(name), targets)
        }
        targets => (Some("TERM"), targets),
    };
    let first = arguments.first().map_or(OsStr::new(""), OsString::as_os_str);
    let (Some(signal), [_, ..]) = (signal.and_then(signal_named), targets) else {
        return Err(refuse(USAGE, first));
    };
    for target in targets.iter().filter(|target| *target != "--") {
        let Some(id) = target.to_str().and_then(|digits| digits.parse::<i32>().ok()) else {
            let number = number_of(session, USAGE, target)?;
            signal_job(job(session, number)?, signal);
            continue;
        };
        let pid = id.checked_abs().and_then(Pid::from_raw).ok_or_else(|| refuse(USAGE, target))?;
        let outcome = match signal {
            None => rustix::process::test_kill_process(pid),
            Some(signal) if id < 0 => kill_process_group(pid, signal),
            Some(signal) => kill_process(pid, signal),
        };
        outcome.map_err(|cause| CANNOT_SIGNAL.with(id).because(&cause.into()))?;
    }
    Ok(())
}

/// A stopped process acts on a request to end only when it runs again.
fn signal_job(job: &mut UnixJob, signal: Option<Signal>) {
    let Some(signal) = signal else { return };
    job.child.signal(signal);
    if [Signal::TERM, Signal::HUP, Signal::KILL].contains(&signal) {
        if !job.needs_ci {
            job.break_depth = None;
        }
        job.child.resume_in_background();
    }
}

fn signal_names() -> impl Iterator<Item = (i32, &'static str)> {
    (1..32).filter_map(|number| Some((number, signal_name(number)?.strip_prefix("SIG")?)))
}

/// The inner None is signal 0, which only tests.
fn signal_named(word: &str) -> Option<Option<Signal>> {
    let name = word.to_ascii_uppercase();
    let name = name.strip_prefix("SIG").unwrap_or(&name);
    match name.parse().ok().or_else(|| Some(signal_names().find(|(_, known)| *known == name)?.0))? {
        0 => Some(None),
        number => Signal::from_named_raw(number).map(Some),
    }
}

/// The job that is named, or else the current one.
fn chosen(session: &mut Session, usage: &str, arguments: &[OsString]) -> Outcome<usize> {
    match arguments {
        [] => number_of(session, usage, OsStr::new("%")),
        [name] => number_of(session, usage, name),
        [_, surplus, ..] => Err(refuse(usage, surplus)),
    }
}

/// `%n` or `n`; `%`, `%%` or `%+` for the current job.
fn number_of(session: &mut Session, usage: &str, name: &OsStr) -> Outcome<usize> {
    match name.to_str().unwrap_or_default() {
        "%" | "%%" | "%+" => Ok(session.unix_jobs().current().ok_or_else(|| NO_SUCH_UNIX_JOB.with(""))?),
        word => word.strip_prefix('%').unwrap_or(word).parse().map_err(|_| refuse(usage, name)),
    }
}

fn job(session: &mut Session, number: usize) -> Outcome<&mut UnixJob> {
    Ok(session.unix_jobs().get(number).ok_or_else(|| NO_SUCH_UNIX_JOB.with(format_args!(" %{number}")))?)
}
