//! CI.PUB.SYS. It runs in this process, since on MPE too it shares the variables, equations and temporary
//! files of its job or session.

use crate::commands::prelude::*;
use crate::interp::{Ending, Reading};

pub(super) const PROGRAM: BuiltinProgram =
    BuiltinProgram { name: "CI", group: "PUB", run, help: Some(HELP), is_replaceable: false };

const HELP: Help = Help {
    summary: "Runs a nested command interpreter",
    operation: "CI.PUB.SYS runs the command in INFO, and then reads commands until EXIT or the end of its input. \
        With PARM=1, 3, 5 or -2 it ends after one command. With PARM=-1 or -2 it has no UDCs.\n\n\
        It shares variables, file equations and temporary files with its parent. Its changes to HPAUTOCONT, \
        HPCMDTRACE, HPERRDUMP, HPERRSTOLIST, HPMSGFENCE and HPREDOSIZE end with it. HPCIDEPTH tells how deep it is.",
    example: "RUN CI.PUB.SYS;INFO=\"ECHO depth !!HPCIDEPTH\";PARM=3",
    prints: "depth 2",
};

fn run(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    let outcome =
        session.in_nested_ci(!matches!(invocation.parm, -2 | -1), |session| obey(session, invocation));
    match outcome.map_err(|unwind| session.reported(unwind)) {
        Ok(()) | Err(Unwind::Return) => Ok(Ending::SUCCESS),
        Err(Unwind::Failed | Unwind::Escape) => Ok(Ending::Failed),
        Err(Unwind::Exit(status)) => Ok(Ending::Exited(status.into())),
        Err(other) => Err(other),
    }
}

fn obey(session: &mut Session, invocation: &Invocation) -> Outcome {
    let mut command = invocation.info.text();
    if !matches!(invocation.parm, 1 | 3 | 5 | -2) {
        let outcome = session.run_lines(&command, None);
        return session.survive(outcome).and_then(|()| session.repl());
    }
    if command.is_empty() {
        if session.input().is_terminal() {
            let prompt = session.prompt();
            session.write(prompt)?;
        }
        command = session.read_line(Reading::Command)?.unwrap_or_default();
    }
    session.run_lines(&command, None)
}
