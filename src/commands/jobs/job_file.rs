//! The commands that give a job its shape, and SET.

use rustix::stdio::stdin;
use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

use crate::commands::prelude::*;
use crate::interp::{Mode, Run};
use crate::jobs::jobfile::job_line::JOB_PARAMS;

const ON_OR_OFF: Kind = Kind::Choice(&["ON", "OFF"]);

pub(super) const JOB: Command = Command::parsed_by(
    "JOB",
    JOB_PARAMS,
    // The splitter takes each JOB line that begins a job, so any that is parsed as a command is wrong.
    |_| Err(JOB_NOT_A_COMMAND.error()),
    Help {
        summary: "Begins a job in a job file",
        operation: "A job file is given to STREAM, or run with mpeci --job. Its commands start with \"!\", and its \
            other lines are data for the command before them. An error ends the job, unless CONTINUE came first.\n\n\
            The account and the group must exist. The group is the user's home group by default, and the account LOCAL is the \
            directory in which the submitter started.",
        example: "ECHO !!JOB DAILY,!HPUSER.!HPACCOUNT,!HPGROUP;INPRI=9;TIME=60 >WORK\n\
            STREAM WORK\nPAUSE JOB=!HPLASTJOB\nPRINT !HPLASTSPID.OUT.HPSPOOL",
        prints: "Inpri = 9; Time = 60 seconds.",
    },
)
.written("JOB [jobname,]user.account[,group] [;TIME=seconds] [;INPRI=n|;HIPRI] [;RESTART] [;JOBQ=queue] \
    [;OUTCLASS=[device][,[priority][,copies]]] [;SPSAVE] [;PRIVATE]").with(&[Trait::NotFromProgram]);

pub(super) const EOJ: Command = Command::of_kind(
    "EOJ",
    &[Param::rest("REMARK", Kind::Text, "Any text").ignored()],
    Run::Text(|session, _| end_job(session)),
    Help {
        summary: "Ends a job",
        operation: "It ends the job from inside an IF, a command file, a UDC or a nested CI too. A missing EOJ \
            is supplied at the next JOB or at the end of the file.",
        example: "IF HPJOBTYPE = \"J\" THEN\n  EOJ\nENDIF\nECHO not a job",
        prints: "not a job",
    },
)
.unredirected().with(&[Trait::EndsJob, Trait::NotFromProgram]);

pub(super) const EOD: Command = Command::of_kind(
    "EOD",
    &[Param::rest("REMARK", Kind::Text, "Any text").ignored()],
    Run::Text(|_, _| Ok(())),
    Help {
        summary: "Ends the data lines of a job",
        operation: "Any command ends the data for a reader of $STDIN. A reader of $STDINX takes commands as data \
            too, up to EOD. As a command it does nothing.",
        example: "EOD",
        prints: "",
    },
).with(&[Trait::ReadsNoInput, Trait::NotFromProgram]);

pub(super) const SET: Command = Command::of::<Set>(
    "SET",
    &[
        Param::keyword(
            "STDLIST",
            Kind::Choice(&["DELETE", "SAVE"]),
            "What becomes of the listing when the job ends",
        ),
        Param::keyword("MSG", ON_OR_OFF, "Whether TELL reaches this session"),
        Param::keyword("ECHO", ON_OR_OFF, "Whether the terminal shows what INPUT and programs read"),
        Param::keyword("SPEED", Kind::Text, "The speed of the terminal's line").ignored(),
    ],
    Help {
        summary: "Sets what becomes of a job's listing, and two things about a session",
        operation: "Put SET STDLIST=DELETE just before EOJ, and only runs that fail leave a listing. \
            SETVAR sets variables.",
        example: "SET MSG=OFF\nECHO quiet is !HPQUIET",
        prints: "quiet is TRUE",
    },
);

fn end_job(session: &mut Session) -> Outcome {
    if session.mode() != Mode::Job {
        return Err(NOT_IN_A_JOB.with("EOJ").into());
    }
    Err(Unwind::EndOfJob)
}

struct Set {
    stdlist: Option<OwnedArg>,
    takes_messages: Option<bool>,
    echoes: Option<bool>,
}

impl Request for Set {
    fn parse(args: &Args) -> Result<Self> {
        if args.iter().next().is_none() {
            return Err(MISSING_PARAMETER.with("STDLIST, MSG or ECHO"));
        }
        let is_on = |name| args.get(name).map(|choice| choice.is("ON"));
        Ok(Self { stdlist: args.owned("STDLIST"), takes_messages: is_on("MSG"), echoes: is_on("ECHO") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        match &self.stdlist {
            Some(choice) if session.mode() == Mode::Job => {
                session.batch().discard_listing = choice.as_arg().is("DELETE")
            }
            Some(choice) => session.warn(choice.blame(NO_LISTING.error())),
            None => {}
        }
        if let Some(takes_messages) = self.takes_messages {
            session.batch().set_quiet(!takes_messages)?;
        }
        if let Some(echoes) = self.echoes
            && session.input().is_terminal()
            && let Ok(mut modes) = tcgetattr(stdin())
        {
            modes.local_modes.set(LocalModes::ECHO, echoes);
            // A terminal that has gone away fails the next read.
            let _ = tcsetattr(stdin(), OptionalActions::Now, &modes);
        }
        Ok(())
    }
}
