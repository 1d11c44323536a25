//! Messages to other sessions and to the console log.

use super::common::job_set;
use crate::commands::prelude::*;
use crate::interp::{CommandLine, Run};
use crate::jobs::directory::sessions;
use crate::jobs::model::JobSet;
use crate::syntax::scan::{is_blank, skip, skip_blanks};

const ADDRESSED: &[Param] =
    &[Param::rest("MESSAGE", Kind::Text, "#Sn, [name,]user.account, @.account, @S or @; and then the text")
        .required()];

pub(super) const TELL: Command = Command::of::<Tell>(
    "TELL",
    ADDRESSED,
    Help {
        summary: "Sends a message to other sessions",
        operation: "It reaches your other sessions on this root, which show it before their next prompt. It never \
            reaches a job, or a session that has given SETMSG OFF; either is only a warning.",
        example: "TELL NOBODY.SYS;the backup starts at noon",
        prints: "",
    },
)
.written("TELL target[[;]text]")
.own_syntax()
.unredirected();

pub(super) const WARN: Command = Command::parsed_by(
    "WARN",
    ADDRESSED,
    |args| request(Tell { is_urgent: true, ..Tell::parse(args)? }),
    Help {
        summary: "Sends an urgent message to other sessions",
        operation: "It is as TELL, but also reaches a session that has given SETMSG OFF.",
        example: "WARN NOBODY.SYS;log off now, please",
        prints: "",
    },
)
.written("WARN target[[;]text]")
.own_syntax()
.unredirected();

pub(super) const TELLOP: Command = Command::of_kind(
    "TELLOP",
    &[Param::rest("TEXT", Kind::Text, "The message")],
    Run::Text(tell_operator),
    Help {
        summary: "Adds a line to the console log",
        operation: "The log is CONSOLE.OUT.HPSPOOL. Each line has the time, the sender's number and process, and its logon.",
        example: "TELLOP tapes are mounted\nPRINT CONSOLE.OUT.HPSPOOL",
        prints: "/tapes are mounted",
    },
)
.unredirected().with(&[Trait::ReadsNoInput, Trait::Unmistakable]);

pub(super) const SETMSG: Command = Command::of::<SetMessages>(
    "SETMSG",
    &[Param::positional("STATE", Kind::Choice(&["ON", "OFF"]), "Whether TELL reaches this session")
        .required()],
    Help {
        summary: "Refuses messages from TELL, or takes them again",
        operation: "SHOWJOB marks a session that refuses them as QUIET, and its HPQUIET is TRUE.",
        example: "SETMSG OFF\nECHO quiet is !HPQUIET",
        prints: "quiet is TRUE",
    },
);

struct SetMessages {
    is_quiet: bool,
}

impl Request for SetMessages {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { is_quiet: args.required("STATE").is("OFF") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        Ok(session.batch().set_quiet(self.is_quiet)?)
    }
}

/// TELL, or WARN if it is urgent.
struct Tell {
    is_urgent: bool,
    set: JobSet,
    target: OwnedArg,
    text: Vec<u8>,
}

impl Request for Tell {
    fn parse(args: &Args) -> Result<Self> {
        let line = args.command();
        let start = skip_blanks(line, args.start());
        let end = skip(line, start, |byte| !is_blank(byte) && byte != b';');
        let (target, text) = (args.part(start..end), line[end..].trim_ascii());
        let text = text.strip_prefix(b";").unwrap_or(text).trim_ascii().to_vec();
        Ok(Self { is_urgent: false, set: job_set(target)?, target: target.owned(), text })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let own = session.batch().own().clone();
        let from = if self.is_urgent {
            "OPERATOR WARNING: ".into()
        } else {
            format!("FROM/{} {}/", own.id.bare(), own.identity())
        };
        let message = [from.as_bytes(), &self.text].concat();

        let system = session.batch().system()?;
        let (directory, matches) = (system.directory.clone(), system.current(&self.set)?);
        let (jobs, mut receivers): (Vec<_>, Vec<_>) = matches.into_iter().partition(|job| job.id.is_job());
        receivers.retain(|receiver| receiver.id != own.id);
        if receivers.is_empty() {
            let is_for_jobs = match &self.set {
                JobSet::One(id) => id.is_job(),
                JobSet::Matching { sessions: false, .. } => true,
                JobSet::Matching { logon, .. } => logon.is_some() && !jobs.is_empty(),
            };
            let warning = if is_for_jobs {
                TARGET_IS_A_JOB.error()
            } else {
                NO_SUCH_SESSION.with(lossy(&self.target.text()))
            };
            session.warn(self.target.blame(warning));
        }
        for receiver in receivers {
            if receiver.quiet && !self.is_urgent {
                let name = format!("{} {}", receiver.id.bare(), receiver.identity().owner());
                session.warn(SESSION_IS_QUIET.with(name));
            } else {
                sessions::send(&directory, receiver.id, &message)?;
            }
        }
        Ok(())
    }
}

fn tell_operator(session: &mut Session, line: CommandLine) -> Outcome {
    let text = line.rest().trim_ascii();
    Ok(session.batch().tell_operator(text.strip_prefix(b";").unwrap_or(text))?)
}
