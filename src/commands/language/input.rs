//! ECHO and INPUT.

use std::time::{Duration, Instant};

use crate::commands::prelude::*;
use crate::expr::functions::{bad_argument, integer, string};
use crate::expr::{Name, Scope};
use crate::files::Next;
use crate::host::keys::KeyReader;
use crate::interp::predefined::HPTIMEOUT;
use crate::interp::{CommandLine, Mode, Reading, Run};
use crate::syntax::scan::is_blank;
use crate::text::character_offset;

pub(super) const ECHO: Command = Command::of_kind(
    "ECHO",
    &[Param::rest("TEXT", Kind::Text, "What to write")],
    Run::Text(echo),
    Help {
        summary: "Writes a line",
        operation: "Quotes, commas and semicolons are just text. One blank after ECHO is dropped, and any more are written.\n\n\
            A < or > before a file name is redirection, as in any command: write !< and !> for the signs themselves.",
        example: "ECHO Six times seven is ![6 * 7].",
        prints: "Six times seven is 42.",
    },
).with(&[Trait::ReadsNoInput, Trait::Unmistakable]);

pub(super) const INPUT: Command = Command::of::<Input>(
    "INPUT",
    &[
        Param::positional("NAME", Kind::NewVariable, "The variable that gets the line").required(),
        Param::positional("PROMPT", Kind::Text, "Written first, with no line end"),
        Param::positional("WAIT", Kind::Integer(0, i32::MAX), "The most seconds to wait; 0 for no limit"),
        Param::positional(
            "READCNT",
            Kind::Integer(i32::MIN, i32::MAX),
            "The most characters to read; a terminal needs no Return after them",
        ),
        Param::positional("DEFAULT", Kind::Text, "The value if the line is empty or the time runs out"),
        Param::flag("CONSOLE", "In a job, wait for the operator's REPLY; in a session, ask its user"),
    ],
    Help {
        summary: "Reads a line into a variable",
        operation: "The line comes from $STDIN, and is stored as a string. An empty line leaves an existing variable as it was. \
            The end of the input is CIERR 900, and running out of time is CIWARN 9003.\n\n\
            INPUT v < FILE reads the first record each time. To read on, redirect a user command that holds the INPUT.",
        example: "ECHO Lisbon> ANSWER\nINPUT city < ANSWER\nECHO You said !city.",
        prints: "You said Lisbon.",
    },
);

pub(super) const INPUT_FUNCTION: Hosted = Hosted::new(
    "INPUT",
    &[string("prompt").optional(), integer("wait").optional(), integer("count").optional()],
    Some(Type::String),
    input_function,
    Help {
        summary: "A line read from $STDIN",
        operation: "It writes the prompt, waits at most wait seconds, and reads at most count characters. \
            If the time runs out, it gives an empty string.",
        example: "ECHO yes> ANSWER\nECHO CALC UPS(INPUT())> ASK\nASK < ANSWER",
        prints: "YES",
    },
);

fn echo(session: &mut Session, line: CommandLine) -> Outcome {
    match line.rest() {
        [blank, text @ ..] if is_blank(*blank) => session.write_line(text),
        text => session.write_line(text),
    }
}

/// The parameters of an INPUT command.
struct Input {
    name: Name,
    prompt: Option<Text>,
    default: Option<Text>,
    limits: Limits,
    /// Where the name stands in the command.
    name_offset: usize,
    asks_operator: bool,
}

#[derive(Clone, Copy)]
struct Limits {
    seconds: u32,
    characters: Option<usize>,
}

impl Limits {
    fn new(seconds: i32, characters: Option<i32>) -> Self {
        let characters = characters.map(|count| count.unsigned_abs() as usize);
        Self { seconds: seconds.unsigned_abs(), characters }
    }
}

impl Request for Input {
    fn parse(args: &Args) -> Result<Self> {
        let text = |name| args.get(name).map(|value| Text::from(&*value.text()));
        Ok(Self {
            name: args.required("NAME").read(Name::parse)?,
            prompt: text("PROMPT"),
            default: text("DEFAULT"),
            limits: Limits::new(args.integer("WAIT").unwrap_or(0), args.integer("READCNT")),
            name_offset: args.required("NAME").offset,
            asks_operator: args.has("CONSOLE"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut line = Value::EMPTY;
        if self.asks_operator && session.mode() == Mode::Job {
            ask_operator(session, self.prompt.as_deref().unwrap_or_default(), self.limits, &mut line)?;
        } else {
            if let Some(prompt) = &self.prompt {
                session.write(&**prompt)?;
            }
            read(session, self.limits, &mut line)?;
        }
        match &self.default {
            _ if matches!(&line, Value::String(text) if !text.is_empty()) => {}
            Some(default) => line.set_text(default),
            None if session.has_variable(&self.name) => return Ok(()),
            None => {}
        }
        Ok(session.assign(&self.name, &line).map_err(|error| error.at(self.name_offset))?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        if self.prompt.is_some() && !self.asks_operator { vec![Effect::Prompts] } else { Vec::new() }
    }
}

fn input_function(session: &mut Session, call: &Arguments) -> Outcome<Value> {
    if call.integer(1) < 0 {
        return Err(bad_argument("The wait", "0 or more", call.integer(1)).into());
    }
    session.write(&**call.string(0))?;
    let mut line = Value::EMPTY;
    read(session, Limits::new(call.integer(1), call.has(2).then(|| call.integer(2))), &mut line)?;
    Ok(line)
}

/// `line` stays as it is if none comes in time.
#[inline]
fn read(session: &mut Session, limits: Limits, line: &mut Value) -> Outcome {
    let after = |seconds: u64| (seconds > 0).then(|| Instant::now() + Duration::from_secs(seconds));
    let idle_minutes = if session.input().is_own() { session.number(HPTIMEOUT).max(0) } else { 0 };
    let session_end = after(60 * u64::from(idle_minutes.unsigned_abs()));
    let deadline = after(limits.seconds.into())
        .map_or(session_end, |end| Some(session_end.map_or(end, |other| end.min(other))));
    let is_nested = session.ci_depth() > 1;
    match limits.characters {
        Some(0) => {}
        Some(count) if session.input().is_terminal() => {
            session.flush()?;
            match KeyReader::take().map_or(Ok(None), |keys| keys.read(count, deadline))? {
                Some(typed) => line.set_text(&typed),
                None => time_out(session, deadline == session_end)?,
            }
        }
        count => match session.read(Reading::Answer, deadline)? {
            Next::Record(b":") if is_nested => return Err(END_OF_INPUT.error().into()),
            Next::Record(record) => {
                line.set_text(&record[..count.map_or(record.len(), |count| character_offset(record, count))])
            }
            Next::End => return Err(END_OF_INPUT.error().into()),
            Next::TimedOut => time_out(session, deadline == session_end)?,
        },
    }
    Ok(())
}

/// `line` stays as it is if no reply comes in time.
#[cold]
fn ask_operator(session: &mut Session, prompt: &[u8], limits: Limits, line: &mut Value) -> Outcome {
    session.flush()?;
    let deadline = (limits.seconds > 0).then(|| Instant::now() + Duration::from_secs(limits.seconds.into()));
    match session.batch().ask_operator(prompt, limits.characters, deadline)? {
        Some(reply) => line.set_text(&reply),
        None => session.warn(INPUT_TIMED_OUT.error()),
    }
    Ok(())
}

#[cold]
fn time_out(session: &mut Session, ends_session: bool) -> Outcome {
    if session.input().is_terminal() {
        session.write("\n")?;
    }
    if ends_session {
        session.tell(&SESSION_TIMED_OUT.error());
        return Err(Unwind::Exit(1));
    }
    session.warn(INPUT_TIMED_OUT.error());
    Ok(())
}
