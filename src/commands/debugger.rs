//! The commands that exist only at a stop of `--debug`.

use crate::commands::prelude::*;
use crate::expr::Form;
use crate::interp::Stride;
use crate::syntax::Dialect;
use crate::syntax::scan::{self, skip, skip_blanks, unquote};
use crate::text::printable_str;

pub(super) const FAMILY: Family =
    Family { title: "The debugger", commands: &[STEP, NEXT, WHERE, STOPAT], functions: &[], variables: &[] };

const STEP: Command = Command::simple(
    "STEP",
    |session| advance(session, Stride::IntoCalls),
    Help {
        summary: "Runs one line, and goes into a UDC or command file that it calls",
        operation: "The script stops again before the next line that runs, in whatever file that is.",
        example: "STEP",
        prints: "Stopped at",
    },
);

const NEXT: Command = Command::simple(
    "NEXT",
    |session| advance(session, Stride::OverCalls),
    Help {
        summary: "Runs one line, with all that it calls",
        operation: "The script stops again before the next line of this user command, or of its caller if it \
            returns. A stop that STOPAT has set, or an unhandled error, ends the run sooner.",
        example: "NEXT",
        prints: "Stopped at",
    },
);

const WHERE: Command = Command::simple(
    "WHERE",
    |session| session.write_lines(session.describe_calls()),
    Help {
        summary: "Lists the calls that led to this stop, with their parameters",
        operation: "The innermost call comes first. One with OPTION NOHELP shows only its place.",
        example: "WHERE",
        prints: ":1: ",
    },
);

const STOPAT: Command = Command::of::<StopAt>(
    "STOPAT",
    &[
        Param::positional("LINE", Kind::Text, "A line of the file that has stopped, or FILE:line"),
        Param::keyword("IF", Kind::Text, "Stop only when this expression is TRUE. It is the rest of the command"),
        Param::flag("OFF", "Take the stop away"),
    ],
    Help {
        summary: "Sets a line at which the script stops",
        operation: "FILE is a command file, a job file that is running, a UDC file, or a UDC, which stands for its \
            file. A stop on a line with no command is on the next command. STOPAT alone lists the stops.\n\n\
            The condition is substituted and evaluated each time the line is reached. Write !!name for a \
            parameter's value at that time.",
        example: "STOPAT 2;IF=HPCIDEPTH > 0\nRESUME",
        prints: ":2",
    },
)
.written("STOPAT [[file:]line [;IF=condition | ;OFF]]")
.own_syntax()
.unredirected();

fn advance(session: &mut Session, stride: Stride) -> Outcome {
    session.set_stride(stride);
    Err(Unwind::Resume)
}

enum StopAt {
    List,
    Set { file: Option<Text>, line: u32, condition: Option<Text> },
    Remove { file: Option<Text>, line: u32 },
}

impl Request for StopAt {
    /// `stop = [[file ":"] number [";IF=" expression | ";OFF"]]`
    fn parse(args: &Args) -> Result<Self> {
        let (text, start) = (args.command().trim_ascii_end(), skip_blanks(args.command(), args.start()));
        if start >= text.len() {
            return Ok(Self::List);
        }
        let place_end = skip(text, start, |byte| byte != b';');
        let mut parts = text[start..place_end].rsplitn(2, |&byte| byte == b':').map(<[u8]>::trim_ascii);
        let line = parts.next().and_then(scan::integer).and_then(|line| u32::try_from(line).ok());
        let line = line.filter(|line| *line > 0).ok_or_else(|| BAD_STOP.at(start))?;
        let file = parts.next().map(|file| Text::from(&*unquote(file)));
        if place_end == text.len() {
            return Ok(Self::Set { file, line, condition: None });
        }
        let keyword_start = skip_blanks(text, place_end + 1);
        let keyword_end = skip(text, keyword_start, |byte| byte != b'=');
        match upper(text[keyword_start..keyword_end].trim_ascii()).as_str() {
            "OFF" if keyword_end == text.len() => Ok(Self::Remove { file, line }),
            "IF" if keyword_end < text.len() => {
                let condition = text[keyword_end + 1..].trim_ascii();
                if !condition.contains(&b'!') {
                    let grammar = super::REGISTRY.grammar(Dialect::Extended);
                    grammar.parse(text, keyword_end + 1, Form::Expression)?;
                }
                Ok(Self::Set { file, line, condition: Some(condition.into()) })
            }
            other => {
                Err(UNKNOWN_KEYWORD.with(other).advise("Write ;IF=condition or ;OFF.").at(keyword_start))
            }
        }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        match self {
            Self::List => {
                let stops = session.breakpoints().iter().map(|stop| printable_str(&stop.to_string()));
                session.write_lines(Vec::from_iter(stops))
            }
            Self::Set { file, line, condition } => {
                session.set_breakpoint(file.as_deref(), *line, condition.clone())
            }
            Self::Remove { file, line } => session.remove_breakpoint(file.as_deref(), *line),
        }
    }
}
