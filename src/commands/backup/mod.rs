//! STORE, RESTORE and VSTORE, as commands and as the program STORE.PUB.SYS. The work itself is in `crate::backup`.

mod declarations;
mod indirect;
mod parameters;
mod report;
mod run;
mod stage;

use self::declarations::{RESTORE_HELP, STORE_HELP, VSTORE_HELP};
use self::parameters::{Parameters, Verb};
pub(super) use self::run::TAPES;
use self::stage::STOREJCW;
use super::programs::read_command;
use crate::commands::prelude::*;
use crate::interp::Ending;
use crate::syntax::scan::{skip, skip_blanks};

pub(super) const FAMILY: Family = Family {
    title: "Backup",
    commands: &[
        command(Verb::Restore, RESTORE_HELP),
        command(Verb::Store, STORE_HELP),
        command(Verb::Verify, VSTORE_HELP),
    ],
    functions: &[],
    variables: &[],
};

pub(super) const PROGRAM: BuiltinProgram =
    BuiltinProgram { name: "STORE", group: "PUB", run: run_program, help: None, is_replaceable: true };

/// Each reads its own line, since a fault in it must set STOREJCW as any other failure does.
const fn command(verb: Verb, help: Help) -> Command {
    Command::of::<BackupCommand>(verb.name(), verb.params(), help)
        .own_syntax()
        .replaceable()
        .with(&[Trait::ReadsNoInput])
}

struct BackupCommand {
    verb: Verb,
    parameters: Result<Parameters>,
}

impl BackupCommand {
    /// `name_end` is the offset just past the command's name.
    fn read(line: &[u8], name_end: usize) -> Result<Self> {
        let name = line[..name_end].rsplit(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
        let verb = Verb::ALL.into_iter().find(|verb| name.eq_ignore_ascii_case(verb.name().as_bytes()));
        let verb = verb.ok_or_else(|| NO_BACKUP_COMMAND.error())?;
        Ok(Self { verb, parameters: Parameters::parse(verb, line, name_end) })
    }
}

impl Request for BackupCommand {
    fn parse(args: &Args) -> Result<Self> {
        Self::read(args.command(), args.start())
    }

    /// The cause is shown first, and then HP's error, which jobs look for.
    fn run(&self, session: &mut Session) -> Outcome {
        run::execute(session, self.parameters.clone(), Session::warn).map_err(|unwind| {
            match session.reported(unwind) {
                Unwind::Failed if self.verb == Verb::Store => STORE_FAILED.error().into(),
                Unwind::Failed => RESTORE_FAILED.with(self.verb.name()).into(),
                other => other,
            }
        })
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        let fault = self.parameters.as_ref().err().cloned().map(Effect::Fails);
        fault.into_iter().chain([Effect::SetsJcw(STOREJCW)]).collect()
    }
}

/// On MPE the program leaves CIERROR alone, whatever happens. Its failure still ends a job.
fn run_program(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    let mut line = invocation.info.text().to_vec();
    if line.trim_ascii().is_empty() {
        line = read_command(session)?.unwrap_or_default();
    }
    let name_end = skip(&line, skip_blanks(&line, 0), |byte| byte.is_ascii_alphabetic());
    let parameters = BackupCommand::read(&line, name_end).and_then(|command| command.parameters);
    match run::execute(session, parameters, |session, warning| session.tell(&warning)) {
        Ok(()) => Ok(Ending::SUCCESS),
        Err(Unwind::Error(error)) if signals::pending().is_none() => {
            session.tell(&error);
            Err(Unwind::Failed)
        }
        Err(other) => session.as_program(|_| Err(other)),
    }
}
