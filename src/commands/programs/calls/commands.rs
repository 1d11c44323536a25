//! HPCICOMMAND, COMMAND and `callci`.

use rustix::stdio::{stderr, stdout};

use super::items::Width;
use super::state::{Answer, Call, Condition, Reply};
use crate::commands::prelude::*;
use crate::commands::programs::exchange::equation_variable;
use crate::commands::programs::wiring;
use crate::host::channel::wire::Action;
use crate::host::freshness::FileId;
use crate::interp::predefined::{CIERROR, HPCIERR, HPCIERRCOL};
use crate::interp::{CallResult, CallRules, Captured};
use crate::text::path_bytes;

/// The level at which neither errors nor warnings are shown.
const SILENT: i32 = 2;

/// Its value is the command's exit status.
pub(super) fn callci(call: &mut Call) -> Answer {
    let text = call.items.bytes(0, limits::COMMAND + 1)?;
    let rules = CallRules { allows_user_commands: true, level: None };
    let CallResult { outcome, .. } = run(call, text, rules);
    Reply::of(call.session.exit_status(&outcome))
}

/// `HPCICOMMAND(image, error, [parm], [level])`
pub(super) fn hpcicommand(call: &mut Call) -> Answer {
    let (image, level) = (image(call)?, call.items.optional_integer(3, Width::Half)?.unwrap_or(0));
    let (error, condition) = issue(call, image, CallRules { allows_user_commands: true, level: Some(level) });
    call.session.set(CIERROR, error.abs());
    call.session.set(HPCIERR, error);
    Ok(Reply(0, condition))
}

/// `COMMAND(image, error, parm)`
pub(super) fn command(call: &mut Call) -> Answer {
    let image = image(call)?;
    let before = [CIERROR, HPCIERR].map(|setting| (setting, call.session.number(setting)));
    let (_, condition) = issue(call, image, CallRules { allows_user_commands: false, level: Some(SILENT) });
    before.into_iter().for_each(|(setting, value)| call.session.set(setting, value));
    Ok(Reply(0, condition))
}

/// It ends at a carriage return. The end of a C string or of the item does as well, less the blanks that fill it.
fn image<'a>(call: &Call<'a, '_>) -> Answer<&'a [u8]> {
    let image = call.items.until(0, limits::COMMAND + 1, |byte| byte == b'\r' || byte == 0)?;
    Ok(if call.items.size(0) == Some(image.len()) { image.trim_ascii_end() } else { image })
}

/// Runs the command of a program that can be told of new equations. Gives the error, which is negative for a warning.
fn issue(call: &mut Call, image: &[u8], rules: CallRules) -> (i32, Condition) {
    let (caller, is_started_process) = (call.caller, call.run.pid == Some(call.caller.pid));
    let problems = call.run.files.finish_closed(is_started_process, &|path| caller.has_open(path));
    let lost_work = problems.iter().find(|problem| !problem.is_warning()).cloned();
    call.session.warn_all(problems);
    // The command might count on what could not be written, as a PURGE of the old copy does.
    let mut result = match lost_work {
        Some(error) => CallResult { outcome: Err(Unwind::Failed), message: Some(error) },
        None => run(call, image, rules),
    };
    if let Err(error) = export_equations(call) {
        call.session.warn(error.clone());
        result = CallResult { outcome: Err(Unwind::Failed), message: Some(error) };
    }
    let error = error_number(call.session, &result);
    let detail = match result.message.as_ref().and_then(Error::fserr) {
        _ if error == 0 => 0,
        Some(cause) => cause.number.into(),
        None => -call.session.number(HPCIERRCOL),
    };
    call.items.put_integer(1, Width::Half, error);
    call.items.put_integer(2, Width::Half, detail);
    let condition = match error {
        ..=0 => Condition::Equal,
        _ if error == i32::from(UNKNOWN_COMMAND.number) => Condition::Less,
        _ => Condition::Greater,
    };
    (error, condition)
}

/// An error that a user command has dealt with itself is none of the caller's.
fn error_number(session: &Session, CallResult { outcome, message }: &CallResult) -> i32 {
    match (outcome, message) {
        (Ok(()), Some(last)) if last.is_warning() => -i32::from(last.message().number),
        (Ok(()), _) => 0,
        (Err(Unwind::Signal(_)), _) => PROGRAM_ABORTED.number.into(),
        // ESCAPE gives no message, and may have set its own number.
        (Err(_), _) => session.number(CIERROR).clamp(1, i16::MAX.into()),
    }
}

fn export_equations(call: &mut Call) -> Result<(), Error> {
    let mut unset = call.run.exported.clone();
    for (formal, path) in call.run.files.renew(call.session.files())? {
        let Some(name) = equation_variable(&formal) else { continue };
        call.items.actions.push(Action::SetEnvironment([name.as_bytes(), b"=", path_bytes(&path)].concat()));
        unset.remove(&name);
        call.run.exported.insert(name);
    }
    call.items.actions.extend(unset.into_iter().map(|name| Action::SetEnvironment(name.into())));
    Ok(())
}

/// The command has the terminal and `$STDIN` while it runs. If the caller has redirected its own output, as in
/// `callci showvar | grep X`, the command's goes there too.
fn run(call: &mut Call, text: &[u8], rules: CallRules) -> CallResult {
    let Call { session, child, caller, items, .. } = call;
    if let Err(error) = wiring::give_back(session, &child.relay().recall_input()) {
        session.warn(error);
    }
    let output = match session.output_mut().redirections.last_mut() {
        Some(file) => file.descriptor().and_then(FileId::of_descriptor),
        None => FileId::of_descriptor(stdout()),
    };
    let usual: Vec<_> = child.relay().output_ids().chain(output).collect();
    let is_usual =
        |descriptor, also| caller.stream(descriptor).is_none_or(|id| usual.contains(&id) || Some(id) == also);
    let (has_usual_output, has_usual_errors) =
        (is_usual(1, None), is_usual(2, FileId::of_descriptor(stderr())));
    let terminal = session.terminal();
    let _taken = terminal.as_ref().and_then(|terminal| terminal.take_from(caller.pid));
    caller.while_alive(|| {
        if has_usual_output && has_usual_errors {
            return session.run_for_program(text, rules);
        }
        let (result, Captured { output, messages }) =
            session.capturing(!has_usual_output, |session| session.run_for_program(text, rules));
        items.write(1, output);
        items.write(2, messages);
        result
    })
}
