//! The beginning and the end of a session.

use jiff::Timestamp;

use super::predefined::devices;
use crate::commands::prelude::*;
use crate::files::Logon;
use crate::interp::Mode;
use crate::syntax::RELEASE;

pub(super) const HELLO: Command = Command::of::<Hello>(
    "HELLO",
    &[
        Param::leading("LOGON", Kind::Password, "[name,]user.account[,group]; passwords are ignored")
            .required(),
        Param::keyword("INFO", Kind::Text, "A first command"),
        Param::keyword(
            "PARM",
            Kind::Integer(i16::MIN as i32, i16::MAX as i32),
            "1, 3 and 5 end the session after INFO; -1 leaves out the UDCs; -2 does both",
        ),
        Param::keyword("TERM", Kind::Text, "The terminal's type").ignored(),
        Param::keyword("TIME", Kind::Text, "A limit on processor time").ignored(),
        Param::keyword("PRI", Kind::Text, "The scheduling class").ignored(),
        Param::keyword("INPRI", Kind::Text, "The input priority").ignored(),
        ignored_flag("HIPRI", "The highest input priority"),
    ],
    Help {
        summary: "Logs on again, as another user or in another group",
        operation: "The old logon's variables, equations and temporary files go, and the new one's UDCs are read. \
            Any user name will do, but the account and the group must exist. The Unix user stays the same.",
        example: "HELLO MANAGER.SYS\nECHO !HPUSER.!HPACCOUNT,!HPGROUP",
        prints: "MANAGER.SYS,PUB",
    },
).with(&[Trait::NotFromProgram]);

pub(super) const BYE: Command = Command::simple(
    "BYE",
    |session| root_ci_only(session, "BYE").map_err(Unwind::from).and_then(|()| end(session, 0)),
    Help {
        summary: "Ends the session",
        operation: "It does so from inside a user command too. Temporary files are deleted. At a terminal, Ctrl-D does the same.",
        example: "ECHO leaving\nBYE",
        prints: "leaving",
    },
).with(&[Trait::EndsSession, Trait::NotFromProgram]);

pub(super) const EXIT: Command = Command::of::<Exit>(
    "EXIT",
    &[Param::positional("STATUS", Kind::Integer(0, 255), "The exit status; the default is 0")],
    Help {
        summary: "Ends the current CI",
        operation: "A nested CI returns to its parent, and the root CI ends as with BYE. \
            It does so from inside a user command too: RETURN leaves only that.",
        example: "ECHO leaving\nEXIT 0",
        prints: "leaving",
    },
)
.with(&[Trait::EndsSession, Trait::NotFromProgram]);

pub(super) const SHOWME: Command = Command::simple(
    "SHOWME",
    show,
    Help {
        summary: "Shows who is logged on here, and since when",
        operation: "It gives the number and the names of this job or session, its times and its devices.",
        example: "SHOWME",
        prints: "CONNECT MINUTES:",
    },
);

/// The banner of a session at a terminal.
pub(crate) fn show_banner(session: &mut Session) -> Outcome {
    let (version, now) = (env!("CARGO_PKG_VERSION"), clock::date_and_time(&clock::now()));
    let (user, account, group) = (session.files().user(), session.files().account(), session.files().group());
    session.write_line(format!(
        "mpeci {version}  {user}.{account},{group}  {now}\nHELP lists the commands. BYE ends the session."
    ))?;
    show_welcome_message(session)
}

fn show_welcome_message(session: &mut Session) -> Outcome {
    let message = session.batch().welcome_message();
    session.write(message)
}

/// The last line of a session at a terminal.
pub(crate) fn show_logoff_line(session: &mut Session) -> Outcome {
    let (cpu, minutes, now) = (cpu_seconds(), connect_minutes(session), clock::date_and_time(&clock::now()));
    session.write_line(format!("CPU={cpu}. CONNECT={minutes}. {now}"))
}

pub(super) fn root_ci_only(session: &Session, command: &str) -> Result<()> {
    if session.is_serving_call() {
        return Err(NOT_FROM_PROGRAM.with(command));
    }
    if session.ci_depth() > 1 { Err(ROOT_CI_ONLY.with(command)) } else { Ok(()) }
}

fn is_at_terminal(session: &Session) -> bool {
    session.mode() == Mode::Session && session.ci_depth() == 1 && session.input().is_terminal()
}

fn end(session: &mut Session, status: u8) -> Outcome {
    if is_at_terminal(session) {
        show_logoff_line(session)?;
    }
    Err(Unwind::Exit(status))
}

/// With the exit status.
struct Exit(u8);

impl Request for Exit {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.integer("STATUS").unwrap_or(0) as u8))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        end(session, self.0)
    }
}

struct Hello {
    session_name: String,
    logon: Logon,
    /// Where the logon stands in the command.
    offset: usize,
    info: Option<OwnedArg>,
    parm: i32,
}

impl Request for Hello {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("LOGON");
        let (name, logon) = Logon::parse_named(written.raw).map_err(|error| written.blame(error))?;
        let session_name = name.unwrap_or_default();
        let (info, parm) = (args.owned("INFO"), args.integer("PARM").unwrap_or(0));
        Ok(Self { session_name, logon, offset: written.offset, info, parm })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        root_ci_only(session, "HELLO")?;
        if session.mode() == Mode::Job {
            return Err(HELLO_IN_JOB.error().into());
        }
        let files = session.files().for_logon(self.logon.clone()).map_err(|error| error.at(self.offset))?;
        let is_seen = is_at_terminal(session);
        if is_seen {
            show_logoff_line(session)?;
        }
        session.log_on_again(files, self.session_name.clone());
        if session.mode() == Mode::Session {
            session.batch().log_on();
        }
        if self.parm >= 0 {
            if is_seen {
                show_banner(session)?;
            }
            session.load_catalogs();
            session.run_logon_udcs()?;
        }
        if let Some(info) = &self.info {
            let outcome = session.at_top_level(|session| session.run_lines(&info.text(), None));
            session.survive(outcome)?;
        }
        if matches!(self.parm, -2 | 1 | 3 | 5) { end(session, 0) } else { Ok(()) }
    }
}

fn show(session: &mut Session) -> Outcome {
    let own = session.batch().own();
    let (id, name) = (own.id, Some(own.origin.identity.name.clone()).filter(|name| !name.is_empty()));
    let files = &session.files();
    let name = name.map_or_else(String::new, |name| name + ",");
    let user = format!("{id},{name}{}.{},{}", files.user(), files.account(), files.group());
    let state = if session.break_depth() > 0 {
        "IN BREAK"
    } else if session.ci_depth() > 1 {
        "IN PROGRAM"
    } else {
        "NOT IN BREAK"
    };
    let logon = clock::local(Timestamp::try_from(session.logged_on_at()).unwrap_or_default());
    let (now, logon) = (clock::date_and_time(&clock::now()), clock::date_and_time(&logon));
    let (cpu, minutes, (input, listing)) = (cpu_seconds(), connect_minutes(session), devices(session));
    session.write(format!(
        "USER: {user:<26} ({state})\n\
         RELEASE:  {RELEASE} MPE/iX 31900  USER VERSION: {RELEASE}\n\
         CURRENT:  {now}\n\
         LOGON:    {logon}\n\
         CPU SECS:  {cpu:<13} CONNECT MINUTES: {minutes}\n\
         $STDIN LDEV: {input:<10} $STDLIST LDEV: {listing}\n"
    ))?;
    show_welcome_message(session)
}

/// MPE rounds both up.
fn cpu_seconds() -> u64 {
    clock::cpu_time().as_secs() + 1
}

fn connect_minutes(session: &Session) -> u64 {
    session.logged_on_at().elapsed().unwrap_or_default().as_secs() / 60 + 1
}
