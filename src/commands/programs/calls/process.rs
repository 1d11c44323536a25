//! The intrinsics that tell a process about itself and its job, pause it, or end it.

use rustix::process::Signal;

use super::items::Width;
use super::state::{Answer, Call, Condition, DONE, Reply};
use crate::commands::prelude::*;
use crate::expr::{FATAL, Name};
use crate::host::channel::wire::Action;
use crate::host::process::Process;
use crate::interp::Mode;
use crate::interp::predefined::JCW;
use crate::jobs::model::{Job, JobId, State};

/// The bytes of a user's, a group's or an account's name.
const NAME: usize = 8;
const LONGEST_PAUSE: f64 = 2_147_484.0;

/// `GETINFO([info], [length], [parm])`
pub(super) fn get_info(Call { run, items, .. }: &mut Call) -> Answer {
    let room = if items.is_writable(1) { Some(items.integer(1, Width::Half)?) } else { None };
    items.put_integer(2, Width::Half, run.invocation.parm);
    match (items.is_writable(0), room) {
        (true, Some(room)) => {
            let info = run.invocation.info.text();
            let length = items.put_bytes(0, &info[..info.len().min(room.max(0) as usize)]);
            items.put_integer(1, Width::Half, length as i32);
            Ok(DONE)
        }
        (false, None) => Ok(DONE),
        _ => Reply::of(1),
    }
}

/// `WHO([mode], [capabilities], [local], [user], [group], [account], [home], [ldev])`
pub(super) fn who(Call { session, items, .. }: &mut Call) -> Answer {
    let kind = if session.mode() == Mode::Job { 8 } else { 4 };
    let mut number = |name: &str| match session.variable(&Name::new(name)) {
        Ok(Value::Integer(number)) => number,
        other => matches!(other, Ok(Value::Boolean(true))).into(),
    };
    items.put_integer(0, Width::Half, kind | number("HPDUPLICATIVE") << 1 | number("HPINTERACTIVE"));
    items.put_integer(1, Width::Word, number("HPUSERCAP"));
    items.put_integer(7, Width::Half, number("HPLDEVIN"));
    let files = session.files();
    let record = files.user_record(files.account(), files.user()).ok().flatten();
    items.put_integer(2, Width::Word, record.map_or(0, |user| user.local_attribute.cast_signed()));
    for (index, name) in (3..).zip([files.user(), files.group(), files.account(), files.home_group()]) {
        items.put_padded(index, name, NAME);
    }
    Ok(DONE)
}

/// `JOBINFO(kind, number, status, [item number, item, error]...)`
pub(super) fn job_info(Call { session, items, .. }: &mut Call) -> Answer {
    let (kind, number) = (items.integer(0, Width::Half)?, items.integer(1, Width::Word)?);
    let mut wanted = Vec::new();
    for index in (3..items.request().arguments.len()).step_by(3) {
        let item = items.optional_integer(index, Width::Half)?;
        wanted.extend(item.filter(|&item| item != 0).map(|item| (item, index + 1)));
    }
    let job = match find_job(session, kind, number) {
        Ok(job) => job,
        Err(status) => {
            items.put_pair(2, [status, 0]);
            return Ok(DONE);
        }
    };
    items.put_integer(1, Width::Word, job.id.number().cast_signed());
    let (identity, mut failures) = (job.identity(), 0);
    let names = [&identity.name, &identity.user, &identity.group, &identity.account];
    for &(item, index) in &wanted {
        let text = match item {
            1 => Some((identity.to_string(), 26)),
            2..=5 => Some((names[item as usize - 2].clone(), NAME)),
            _ => None,
        };
        failures += usize::from(text.is_none());
        items.put_integer(index + 1, Width::Half, text.is_none().into());
        text.into_iter().for_each(|(text, length)| items.put_padded(index, &text, length));
    }
    let status = match failures {
        0 => 0,
        _ if failures < wanted.len() => 1,
        _ => 2,
    };
    items.put_pair(2, [status, 0]);
    Ok(DONE)
}

/// The job or session, or else JOBINFO's status: 3 for a bad call, and 4 if there is none.
fn find_job(session: &mut Session, kind: i32, number: i32) -> Result<Job, i32> {
    let own = session.own_job();
    let id = match (kind, u32::try_from(number)) {
        (1 | 2, Ok(0)) => own.id,
        (1, Ok(number)) => JobId::Session(number),
        (2, Ok(number)) => JobId::Job(number),
        _ => return Err(3),
    };
    if id == own.id {
        return Ok(own);
    }
    let other = session.batch().system().and_then(|system| system.look_up(id));
    other.ok().flatten().filter(|job| job.state != State::Done).ok_or(4)
}

/// `QUIT(number)`
pub(super) fn quit(call: &mut Call) -> Answer {
    let number = call.items.optional_integer(0, Width::Half)?.unwrap_or(0);
    abort(call, &format!("PROGRAM ERROR #18 :PROCESS QUIT .PARAM = {number}"), number, call.caller.pid)
}

/// `QUITPROG(number)`
pub(super) fn quit_program(call: &mut Call) -> Answer {
    let number = call.items.optional_integer(0, Width::Half)?.unwrap_or(0);
    let top = call.run.pid.unwrap_or(call.caller.pid);
    abort(call, &format!("PROGRAM ERROR #19 :PROGRAM QUIT .PARAM = {number}"), number, top)
}

/// Ends the caller in an error state, and with it a process and all below that.
pub(super) fn abort(call: &mut Call, message: &str, number: i32, top: i32) -> Answer {
    let jcw = FATAL + number.clamp(0, FATAL / 2 - 1);
    call.session.write_message(&format!("{message}\n"));
    call.session.set(JCW, jcw);
    call.run.quit_jcw = Some(jcw);
    if let Some(top) = Process::find(top) {
        let others =
            top.descendants().into_iter().chain([top]).filter(|process| process.pid != call.caller.pid);
        others.for_each(|process| _ = process.identity().signal(Signal::KILL));
    }
    call.items.actions.push(Action::Exit(number.clamp(1, u8::MAX.into())));
    Ok(DONE)
}

/// `TERMINATE()`
pub(super) fn terminate(call: &mut Call) -> Answer {
    call.items.actions.push(Action::Exit(0));
    Ok(DONE)
}

/// `PAUSE(seconds)`. The caller sleeps by itself, so the CI goes on serving others.
pub(super) fn pause(call: &mut Call) -> Answer {
    let seconds = call.items.real(0)?;
    if !(0.0..=LONGEST_PAUSE).contains(&seconds) {
        return Ok(Reply(0, Condition::Less));
    }
    call.items.actions.push(Action::Sleep { milliseconds: (seconds * 1000.0).round() as u32 });
    Ok(DONE)
}

/// `PROCTIME()`
pub(super) fn cpu_time(call: &mut Call) -> Answer {
    Reply::of(Process::find(call.caller.pid).map_or(0, |process| process.cpu.as_millis()))
}
