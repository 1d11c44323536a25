//! DO, REDO and LISTREDO.

use crate::commands::prelude::*;
use crate::files::name::Name;
use crate::history::is_recall;
use crate::syntax::edit;

const RECALL: &[Param] = &[
    Param::positional(
        "CMD",
        Kind::Text,
        "A number; -n for the nth latest; or the start of the text. The default is -1",
    ),
    Param::positional("EDIT", Kind::Text, "Edit directives, as if typed under the command"),
];

pub(super) const DO: Command = Command::of::<Recall>(
    "DO",
    RECALL,
    Help {
        summary: "Runs an earlier command again",
        operation: "DO shows the command, after any edits, and runs it. A block counts as one command. \
            REDO lists the edit directives.",
        example: "ECHO the cat sat\nDO EDIT=\"c/cat/dog/\"",
        prints: "the dog sat",
    },
)
.with(&[Trait::NotFromProgram]);

pub(super) const REDO: Command = Command::parsed_by(
    "REDO",
    RECALL,
    |args| request(Recall { asks_for_edits: true, ..Recall::parse(args)? }),
    Help {
        summary: "Edits an earlier command, and runs it",
        operation: "REDO shows the command and reads a line of edits, again and again, until an empty line runs it. \
            Break drops it. Each directive acts on the character above it.\n\n\
            iTEXT\tInserts the text.\n\
            rTEXT\tOverwrites with the text. So does any text that is no directive.\n\
            d\tDeletes a character. dw deletes to the end of the word, d> to the end of the line, and d; up to a semicolon or other delimiter.\n\
            ^ and v\tShift up and down. They take w, > or a delimiter as d does.\n\
            >TEXT\tAppends. >d, >dw and >rTEXT work from the end of the line.\n\
            c/OLD/NEW/\tChanges every occurrence from here on. Any punctuation can stand for the slash.\n\
            u\tUndoes the last edit; a second u undoes them all.",
        example: "ECHO the cat sat\nREDO\n         rdog\n\nECHO That ran the edited line.",
        prints: "the dog sat",
    },
).with(&[Trait::NotFromProgram]);

pub(super) const LISTREDO: Command = Command::of::<List>(
    "LISTREDO",
    &[
        Param::positional(
            "START",
            Kind::Integer(i32::MIN, i32::MAX),
            "The first command: its number, or -n for the nth latest",
        ),
        Param::positional("END", Kind::Integer(i32::MIN, i32::MAX), "The last command"),
        Param::positional("OUT", Kind::File, "Where the list goes"),
        Param::flag("ABS", "Number the commands from the logon on; the default").exclusive("NUMBERING"),
        Param::flag("REL", "Number them back from the latest").exclusive("NUMBERING"),
        Param::flag("UNN", "Do not number them").exclusive("NUMBERING"),
    ],
    Help {
        summary: "Lists the commands of this logon",
        operation: "The history holds the last HPREDOSIZE commands of a session, failed ones too, but not the lines \
            of user commands. With OUT= and UNN, LISTREDO makes a command file of them.",
        example: "SETVAR total 6 * 7\nLISTREDO",
        prints: "1) SETVAR total 6 * 7",
    },
).with(&[Trait::NotFromProgram]);

struct Recall {
    id: Option<OwnedArg>,
    edits: Option<OwnedArg>,
    asks_for_edits: bool,
}

impl Request for Recall {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { id: args.owned("CMD"), edits: args.owned("EDIT"), asks_for_edits: false })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let id = self.id.as_ref().map(OwnedArg::as_arg);
        let found = session.history().find(&id.map_or(b"-1".into(), Arg::text));
        let original = found.map_err(|error| error.moved(|_| id.map(|id| id.offset)))?.to_vec();
        let mut command = match &self.edits {
            Some(edits) => edits.read(|edits| edit::apply(&original, edits, 0))?,
            None => original.clone(),
        };
        let mut previous = None;
        loop {
            session.write_line(&command)?;
            let answer = if self.asks_for_edits { session.ask("")? } else { Some(Vec::new()) };
            // A command that nobody has confirmed is not run.
            let Some(edits) = answer else { return Ok(()) };
            if edits.trim_ascii().is_empty() {
                return run(session, &command);
            } else if edit::is_undo(&edits) {
                command = previous.take().unwrap_or_else(|| original.clone());
            } else {
                match edit::apply(&command, &edits, 0) {
                    Ok(changed) => previous = Some(std::mem::replace(&mut command, changed)),
                    Err(error) => session.tell(&error),
                }
            }
        }
    }
}

fn run(session: &mut Session, command: &[u8]) -> Outcome {
    if is_recall(command) {
        return Err(RECALL_OF_RECALL.error().into());
    }
    session.add_to_history(command);
    if session.frame().is_top_level() {
        session.run_lines(command, None)
    } else {
        session.at_top_level(|session| session.run_lines(command, None))
    }
}

struct List {
    start: Option<i32>,
    end: Option<i32>,
    numbering: Numbering,
    output: Option<OwnedArg>,
}

enum Numbering {
    Absolute,
    Relative,
    None,
}

impl Request for List {
    fn parse(args: &Args) -> Result<Self> {
        let numbering = match args.chosen("NUMBERING") {
            Some("UNN") => Numbering::None,
            Some("REL") => Numbering::Relative,
            _ => Numbering::Absolute,
        };
        let output = args.parsed("OUT", |name| name.checked(Name::parse))?;
        Ok(Self { start: args.integer("START"), end: args.integer("END"), numbering, output })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let history = session.history();
        let bound = |number: Option<i32>, default| number.map_or(default, |number| history.absolute(number));
        let wanted = bound(self.start, 1)..=bound(self.end, i32::MAX);
        let mut text = Vec::new();
        for (number, command) in history.iter().filter(|(number, _)| wanted.contains(number)) {
            let mut margin = match self.numbering {
                Numbering::None => String::new(),
                Numbering::Relative => format!("{:5}) ", number - history.latest_number() - 1),
                Numbering::Absolute => format!("{number:5}) "),
            };
            for line in command.split(|&byte| byte == b'\n') {
                text.extend([margin.as_bytes(), line, b"\n"].concat());
                margin = " ".repeat(margin.len());
            }
        }
        session.write_redirected(self.output.as_ref(), text)
    }
}
