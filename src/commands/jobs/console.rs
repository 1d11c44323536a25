//! The operator's side of the console: RECALL, REPLY and WELCOME.

use crate::commands::prelude::*;
use crate::interp::Reading;
use crate::jobs::directory::requests;
use crate::syntax::scan::{is_blank, skip, skip_blanks, unquote};
use crate::text::printable;

pub(super) const RECALL: Command = Command::simple(
    "RECALL",
    recall,
    Help {
        summary: "Lists the questions that wait for a reply",
        operation: "A job asks with INPUT ;CONSOLE. Each line has the time, the job, the PIN to give to REPLY, and the \
            question. If none waits, that is CIWARN 3020.",
        example: "SETVAR HPMSGFENCE 1\nRECALL\nECHO !HPCIERR",
        prints: "-3020",
    },
)
.replaceable();

pub(super) const REPLY: Command = Command::of::<Reply>(
    "REPLY",
    &[Param::rest("REPLY", Kind::Text, "The PIN that RECALL shows, a comma, and the answer").required()],
    Help {
        summary: "Answers a job's question",
        operation: "The answer is the rest of the line, and becomes the value of the job's variable. \
            It may have 31 characters, or as many as the question says.",
        example: "IF FALSE THEN\n  REPLY 4711,yes\nENDIF",
        prints: "",
    },
)
.written("REPLY pin,answer")
.own_syntax()
.replaceable();

pub(super) const WELCOME: Command = Command::of::<Welcome>(
    "WELCOME",
    &[Param::positional("FILE", Kind::File, "The text; by default the lines of $STDIN, up to an empty one")],
    Help {
        summary: "Sets the message that is shown at logon",
        operation: "Your sessions at a terminal and your jobs on this root begin with it, and SHOWME ends with it. \
            An empty text removes it.",
        example: "ECHO Backup at six tonight> NOTICE\nWELCOME NOTICE\nSHOWME\nWELCOME $NULL",
        prints: "Backup at six tonight",
    },
)
.replaceable();

/// The most bytes of a welcome message.
const LONGEST_WELCOME: usize = 64 << 10;

fn recall(session: &mut Session) -> Outcome {
    let pending = requests::pending(&session.batch().directory()?);
    if pending.is_empty() {
        session.warn(NO_REPLIES_PENDING.error());
        return Ok(());
    }
    session.write_line("REPLY(S) PENDING:")?;
    session.write_lines(pending.iter().map(|request| request.line()))
}

struct Reply {
    pin: u32,
    answer: Vec<u8>,
}

impl Request for Reply {
    fn parse(args: &Args) -> Result<Self> {
        let line = args.command();
        let start = skip_blanks(line, args.start());
        let end = skip(line, start, |byte| !is_blank(byte) && byte != b',');
        if start == end {
            return Err(MISSING_PARAMETER.with("PIN").at(start));
        }
        let pin = args.part(start..end).integer(1..=i32::MAX)?.unsigned_abs();
        let rest = line[end..].trim_ascii();
        if rest.is_empty() {
            return Err(MISSING_PARAMETER.with("ANSWER").at(line.len()));
        }
        Ok(Self { pin, answer: unquote(rest.strip_prefix(b",").unwrap_or(rest).trim_ascii()).into_owned() })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let (directory, own) = (session.batch().directory()?, session.batch().own());
        requests::reply(&directory, self.pin, &self.answer)?;
        let (owner, answer) = (own.identity().owner(), lossy(&self.answer));
        directory.log(Some(own.id), format_args!("{owner} REPLIED TO {}: {answer}", self.pin));
        Ok(())
    }
}

struct Welcome {
    file: Option<OwnedArg>,
}

impl Request for Welcome {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { file: args.owned("FILE") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let text = match &self.file {
            Some(file) if file.as_arg().is("$NULL") => Vec::new(),
            Some(file) => session.read_text(&file.read(|name| session.files().find(name))?.location.path)?,
            None => read_message(session)?,
        };
        if text.len() > LONGEST_WELCOME {
            return Err(WELCOME_TOO_LONG.with(LONGEST_WELCOME >> 10).into());
        }
        let lines: Vec<_> =
            text.lines().map(|line| [&printable(line.trim_ascii_end())[..], b"\n"].concat()).collect();
        Ok(session.batch().directory()?.set_welcome_message(&lines.concat())?)
    }
}

fn read_message(session: &mut Session) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    while text.len() <= LONGEST_WELCOME
        && let Some(line) = session.read_prompted("#", Reading::Stdin)?
        && !line.trim_ascii().is_empty()
    {
        text.extend(line.iter().chain(b"\n"));
    }
    Ok(text)
}
