//! How the built-in programs that take commands of their own read them, and survive mistakes in them.

use signal_hook::consts::SIGINT;

use crate::commands::prelude::*;
use crate::interp::Reading;
use crate::interp::predefined::JCW;

/// The next command for FCOPY, SORT or MERGE, with its `&` continuations joined.
///
/// A line that starts with a colon is run as a command of the CI, if it is typed or comes from a file. Among the
/// commands of a job or a piped session it is the next of those, and ends the program's input.
pub(in crate::commands) fn read_command(session: &mut Session) -> Outcome<Option<Vec<u8>>> {
    let takes_ci_commands = session.input().is_terminal() || !session.input().redirections.is_empty();
    let reading = if takes_ci_commands { Reading::Stdinx } else { Reading::Stdin };
    let mut command = Vec::new();
    while let Some(line) = read_line(session, ">", reading)? {
        command.extend_from_slice(line.trim_ascii());
        if command.pop_if(|last| *last == b'&').is_some() {
            continue;
        }
        let Some(ci_command) = command.strip_prefix(b":") else { return Ok(Some(command)) };
        run_ci_command(session, ci_command).or_else(|failure| recover(session, failure))?;
        command.clear();
    }
    Ok((!command.is_empty()).then_some(command))
}

/// Only a terminal shows the prompt.
pub(super) fn read_line(session: &mut Session, prompt: &str, reading: Reading) -> Outcome<Option<Vec<u8>>> {
    let line = session.read_prompted(prompt, reading)?;
    Ok(line.map(|line| line.strip_suffix(b"\r").unwrap_or(&line).to_vec()))
}

/// In a nested CI, so that a program which it runs leaves the rest of a job's data lines to their own reader.
pub(super) fn run_ci_command(session: &mut Session, command: &[u8]) -> Outcome {
    let jcw = session.number(JCW);
    match session.in_nested_ci(true, |session| session.run_lines(command, None)) {
        Ok(()) | Err(Unwind::Return | Unwind::Exit(_)) => Ok(()),
        Err(failure) => {
            // If the program goes on and ends well, a FATAL in JCW must not fail it.
            session.set(JCW, jcw);
            Err(failure)
        }
    }
}

/// Shows why a command failed. At a terminal a mistake costs only that command; elsewhere it ends the program.
pub(super) fn recover(session: &mut Session, failure: Unwind) -> Outcome {
    match session.reported(failure) {
        Unwind::Failed | Unwind::Escape if session.input().is_terminal() => Ok(()),
        failure => Err(failure),
    }
}

/// As `recover`, for a program that Break at a terminal must not end, since it holds work.
pub(super) fn recover_from_break(session: &mut Session, failure: Unwind) -> Outcome {
    match recover(session, failure) {
        Err(Unwind::Signal(SIGINT))
            if session.input().is_terminal() && signals::pending().is_none_or(|signal| signal == SIGINT) =>
        {
            signals::clear();
            session.write("\n")
        }
        outcome => outcome,
    }
}

/// Asks at a terminal, where only Y or YES is yes. Other input need not have an answer: unless its next line is
/// Y, YES, N or NO, that line is left to be read again and the answer is `default`.
pub(super) fn confirm(session: &mut Session, question: &str, default: bool) -> Outcome<bool> {
    let is_yes = |line: &[u8]| matches!(upper(line.trim_ascii()).as_str(), "Y" | "YES");
    let is_no = |line: &[u8]| matches!(upper(line.trim_ascii()).as_str(), "N" | "NO");
    if !session.input().is_terminal() {
        let answer = session.read_if(|line| is_yes(line) || is_no(line))?;
        return Ok(answer.map_or(default, |answer| is_yes(&answer)));
    }
    match session.ask(question)? {
        Some(answer) => Ok(is_yes(&answer)),
        None => session.write("\n").map(|()| false),
    }
}
