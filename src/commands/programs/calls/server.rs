//! Answers a program's calls for as long as the CI waits for it.

use std::collections::BTreeSet;

use super::items::{Items, Width};
use super::state::{Answer, Call, Reply, Run, Stop};
use super::{commands, dates, numbers, process, streams, variables};
use crate::commands::prelude::*;
use crate::commands::programs::exchange::equation_variable;
use crate::commands::programs::wiring::Pipes;
use crate::files::ProgramFiles;
use crate::host::channel::Channel;
use crate::host::channel::wire::{self, Action, Fault};
use crate::host::child::{Child, Status};
use crate::interp::predefined::JCW;
use crate::interp::{Ending, describe};

struct Intrinsic {
    name: &'static str,
    run: fn(&mut Call) -> Answer,
    /// For a function: the number of its parameters, and the width of its value. One more item gets that value,
    /// since COBOL's RETURNING cuts it to the digits of a picture.
    function: Option<(usize, Width)>,
}

const fn procedure(name: &'static str, run: fn(&mut Call) -> Answer) -> Intrinsic {
    Intrinsic { name, run, function: None }
}

const fn function(
    name: &'static str,
    parameters: usize,
    width: Width,
    run: fn(&mut Call) -> Answer,
) -> Intrinsic {
    Intrinsic { name, run, function: Some((parameters, width)) }
}

const INTRINSICS: &[Intrinsic] = &[
    procedure(wire::CALLCI, commands::callci),
    procedure("HPCICOMMAND", commands::hpcicommand),
    procedure("COMMAND", commands::command),
    procedure("HPCIGETVAR", variables::get),
    procedure("HPCIPUTVAR", variables::put),
    procedure("HPCIDELETEVAR", variables::delete),
    procedure("FINDJCW", variables::find_jcw),
    procedure("PUTJCW", variables::put_jcw),
    function("GETJCW", 0, Width::Half, variables::get_own_jcw),
    procedure("SETJCW", variables::set_own_jcw),
    function("GETINFO", 3, Width::Half, process::get_info),
    procedure("WHO", process::who),
    procedure("JOBINFO", process::job_info),
    procedure("QUIT", process::quit),
    procedure("QUITPROG", process::quit_program),
    procedure("TERMINATE", process::terminate),
    procedure("PAUSE", process::pause),
    procedure("PRINT", streams::print),
    procedure("PRINTOP", streams::print_to_operator),
    function("READ", 2, Width::Half, streams::read::<false>),
    function("READX", 2, Width::Half, streams::read::<true>),
    procedure("FERRMSG", streams::file_error_message),
    function("CALENDAR", 0, Width::Half, dates::calendar),
    function("HPCALENDAR", 0, Width::Word, dates::long_calendar),
    function("CLOCK", 0, Width::Word, dates::clock),
    function("TIMER", 0, Width::Word, dates::timer),
    function("PROCTIME", 0, Width::Word, process::cpu_time),
    procedure("FMTDATE", dates::format_date_and_time),
    procedure("FMTCALENDAR", dates::format_date),
    procedure("FMTCLOCK", dates::format_time),
    procedure("DATELINE", dates::date_line),
    procedure("ALMANAC", dates::almanac),
    function("ASCII", 3, Width::Half, |call| numbers::to_text(call, Width::Half)),
    function("DASCII", 3, Width::Half, |call| numbers::to_text(call, Width::Word)),
    function("BINARY", 2, Width::Half, |call| numbers::from_text(call, Width::Half)),
    function("DBINARY", 2, Width::Word, |call| numbers::from_text(call, Width::Word)),
];

pub(in crate::commands::programs) struct Server<'a> {
    channel: Option<Channel>,
    run: Run<'a>,
}

impl<'a> Server<'a> {
    /// `pid` is the process that was started.
    pub(in crate::commands::programs) fn new(
        channel: Option<Channel>,
        invocation: &'a Invocation,
        files: ProgramFiles,
        pid: Option<i32>,
    ) -> Self {
        let exported: BTreeSet<_> =
            files.paths().filter_map(|(formal, _)| equation_variable(formal)).collect();
        Self { channel, run: Run { invocation, pid, files, exported, settings: None, quit_jcw: None } }
    }

    /// Serves the processes and their calls, until they have ended or are suspended.
    pub(in crate::commands::programs) fn wait(
        &mut self,
        session: &mut Session,
        child: &mut Child,
    ) -> Outcome<Status> {
        loop {
            let callers = self.channel.as_ref().map(Channel::interests).unwrap_or_default();
            let status = child.wait_unless(&mut Pipes(session), &callers);
            if let Some(status) = status.map_err(|cause| PROGRAM_LOST.error().because(&cause))? {
                return Ok(status);
            }
            let (run, Some(channel)) = (&mut self.run, &mut self.channel) else { continue };
            run.settings.get_or_insert_with(|| session.process_settings());
            channel.serve(&mut |request, caller| match request {
                Ok(request) => answer(Call { session, run, child, caller, items: Items::new(&request) }),
                Err(Fault::Version(version)) => refusal(&NEWER_CLIENT.with(version).with(wire::VERSION)),
                Err(Fault::Malformed) => refusal(&BAD_CALL_MESSAGE.error()),
            });
        }
    }

    /// Undoes what was the program's own, and gives back its files.
    pub(in crate::commands::programs) fn finish(
        self,
        session: &mut Session,
        outcome: Outcome<Ending>,
    ) -> (ProgramFiles, Outcome<Ending>) {
        let Run { files, settings, quit_jcw, .. } = self.run;
        settings.into_iter().for_each(|settings| session.restore_settings(settings));
        let has_quit = quit_jcw == Some(session.number(JCW));
        let ending = |ending| if has_quit && ending != Ending::Aborted { Ending::Quit } else { ending };
        (files, outcome.map(ending))
    }
}

fn answer(mut call: Call) -> Vec<Action> {
    let name = &call.items.request().name;
    let Some(intrinsic) = INTRINSICS.iter().find(|intrinsic| intrinsic.name.as_bytes() == name) else {
        return refusal(&UNKNOWN_INTRINSIC.with(lossy(name)));
    };
    let Reply(mut result, condition) = match (intrinsic.run)(&mut call) {
        Ok(reply) => reply,
        Err(Stop::Needs(action)) => return vec![action],
        Err(Stop::Misuse(error)) => return refusal(&error),
    };
    if let Some((index, width)) = intrinsic.function
        && call.items.is_writable(index)
    {
        call.items.put_integer(index, width, std::mem::take(&mut result));
    }
    call.items.actions.push(Action::Return { result, condition: condition as u32 });
    call.items.actions
}

/// The client then sets the call's status, and the condition code to CCL.
fn refusal(error: &Error) -> Vec<Action> {
    let bytes = describe(error, None, b"").into_bytes();
    vec![Action::Write { descriptor: 2, bytes }, Action::Refuse(error.message().number.into())]
}

#[test]
fn the_client_has_every_intrinsic_and_the_same_condition_codes() {
    use super::state::Condition;
    let header = include_str!("../../../../client/intrinsics.h");
    let client = include_str!("../../../../client/intrinsics.c");
    for Intrinsic { name, .. } in &INTRINSICS[1..] {
        assert!(
            header.contains(&format!("#define {name}(")) && client.contains(&format!("X({name},")),
            "{name}"
        );
    }
    for (name, code) in [("CCG", Condition::Greater), ("CCL", Condition::Less), ("CCE", Condition::Equal)] {
        assert!(header.contains(&format!("#define {name} {}", code as u32)));
    }
}
