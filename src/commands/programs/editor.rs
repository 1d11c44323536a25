//! EDITOR and EDITOR.PUB.SYS: give the line editor the session's streams and files.

use std::borrow::Cow;

use super::dialogue::{confirm, read_line, recover_from_break, run_ci_command};
use super::ending;
use super::formal::open_listing;
use crate::commands::prelude::*;
use crate::editor::{self, Context};
use crate::interp::{Ending, Mode, Reading};

pub(super) const EDITOR: Command = Command::of::<Edit>(
    "EDITOR",
    &[Param::positional("LISTFILE", Kind::File, "Where LIST ...,OFFLINE writes; by default the equation EDTLIST")],
    Help {
        summary: "Edits a file by lines, as EDIT/3000 does",
        operation: "EDITOR reads commands from $STDIN: at a terminal after the prompt /, and in a job from the data \
            lines. Its own HELP lists them. The CI substitutes nothing in them, so a script that needs a variable \
            ECHOs the commands into a file first. RUN EDITOR.PUB.SYS takes the first line of commands as INFO.\n\n\
            TEXT name reads a file. LIST, ADD, CHANGE, DELETE and the others work on a copy, whose lines are known \
            by their numbers. KEEP name writes the copy as a permanent file, in one step, with the line numbers as \
            eight more digits unless you add ,UNN. KEEP alone writes it back as it was read. END leaves.\n\n\
            At a terminal the editor asks before it loses text, and a mistake or Ctrl-C costs only that command. \
            Elsewhere an error ends it and sets JCW to FATAL + 1, so that no later KEEP runs. A search that finds \
            nothing is no error.",
        example: "ECHO ADD >STEPS\nECHO one fish, two fish >>STEPS\nECHO // >>STEPS\n\
            ECHO CHANGEQ \"fish\" TO \"crab\" IN ALL; KEEP RHYME,UNN; END >>STEPS\nEDITOR <STEPS\nPRINT RHYME",
        prints: "one crab, two crab",
    },
)
.replaceable();

pub(super) const PROGRAM: BuiltinProgram =
    BuiltinProgram { name: "EDITOR", group: "PUB", run: run_program, help: None, is_replaceable: true };

struct Edit {
    list_file: Option<OwnedArg>,
}

impl Request for Edit {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { list_file: args.owned("LISTFILE") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let list_file = self.list_file.as_ref().map(|name| name.text().into_owned());
        ending::run_as_program(session, |session| {
            edit(session, list_file, b"")?;
            session.write_line("\nEND OF SUBSYSTEM")
        })
    }
}

fn run_program(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    let opening: &[u8] =
        if invocation.entry.as_deref() == Some("BASICENTRY") { b"TEXT *EDTTEXT;" } else { b"" };
    session.as_program(|session| edit(session, None, &[opening, &invocation.info.text()].concat()))
}

fn edit(session: &mut Session, list_file: Option<Vec<u8>>, first_line: &[u8]) -> Outcome {
    let (version, now) = (env!("CARGO_PKG_VERSION"), clock::date_and_time(&clock::now()));
    session.write_line(format!("HP32201A EDIT/3000 (mpeci {version})  {now}"))?;
    if session.input().is_terminal() {
        session.write_line("TEXT name reads a file, KEEP writes it, END leaves. HELP lists the commands.")?;
    }
    let mut context = SessionContext { session, list_file, offline: None, has_input_ended: false };
    editor::run(&mut context, first_line)?;
    context.offline.map_or(Ok(()), |output| output.close(session))
}

struct SessionContext<'a> {
    session: &'a mut Session,
    list_file: Option<Vec<u8>>,
    /// The list file, from its first use.
    offline: Option<RecordOutput>,
    /// What follows `:EOD` is not the editor's.
    has_input_ended: bool,
}

impl Context for SessionContext<'_> {
    fn is_terminal(&self) -> bool {
        self.session.input().is_terminal()
    }

    fn read_line(&mut self, prompt: &str) -> Outcome<Option<Vec<u8>>> {
        if self.has_input_ended {
            return Ok(None);
        }
        let line = read_line(self.session, prompt, Reading::Stdinx)?;
        self.has_input_ended = line.is_none() && !self.is_terminal();
        Ok(line)
    }

    fn echo(&mut self, line: &[u8]) -> Outcome {
        if self.session.mode() != Mode::Job {
            return Ok(());
        }
        let (colon, rest) = line.split_at(usize::from(line.starts_with(b":")));
        let public = self.session.shown_line(rest.trim_ascii_end());
        self.session.write_line([colon, &public].concat())
    }

    fn confirm(&mut self, question: &str) -> Outcome<bool> {
        Ok(self.session.mode() == Mode::Job || self.has_input_ended || confirm(self.session, question, true)?)
    }

    fn write_line(&mut self, line: &[u8]) -> Outcome {
        self.session.write_line(line)
    }

    fn write_offline(&mut self, line: &[u8]) -> Outcome {
        let output = match &mut self.offline {
            Some(output) => output,
            unopened => unopened.insert(match &self.list_file {
                Some(name) => RecordOutput::open(self.session, name, Access::Redirect, Sharing::Shared)?,
                None => open_listing(self.session, "EDTLIST")?,
            }),
        };
        output.write(self.session, line)
    }

    fn warn(&mut self, warning: Error) {
        self.session.warn(warning);
    }

    fn recover(&mut self, failure: Unwind) -> Outcome {
        recover_from_break(self.session, failure)
    }

    fn run_ci_command(&mut self, command: &[u8]) -> Outcome {
        run_ci_command(self.session, command)
    }

    fn read_records(&mut self, name: &[u8]) -> Outcome<(Attributes, Vec<Vec<u8>>)> {
        self.session.flush()?;
        let (mut input, mut records) = (RecordInput::open(self.session, name)?, Vec::new());
        let attributes = input.file().map_or(Attributes::PLAIN, |file| *file.attributes());
        let mut size = 0;
        while let Some(record) = input.next(self.session)? {
            signals::check()?;
            size += editor::size_of_line(record);
            editor::check_size(size)?;
            records.push(record.to_vec());
        }
        Ok((attributes, records))
    }

    fn read_commands(&mut self, name: &[u8]) -> Outcome<Vec<Vec<u8>>> {
        let (_, records) = self.read_records(name)?;
        let text = self.session.decode(&records.join(&b'\n'), lossy(name))?;
        Ok(text.lines().map(<[u8]>::to_vec).collect())
    }

    fn would_replace(&self, name: &[u8]) -> bool {
        self.session.files().would_replace(name, Domain::Permanent)
    }

    fn replace_file(
        &mut self,
        name: &[u8],
        attributes: Attributes,
        records: &mut dyn Iterator<Item = Cow<'_, [u8]>>,
    ) -> Outcome {
        self.session.flush()?;
        let access = Access::Replace(Domain::Permanent, attributes);
        let mut output = RecordOutput::open(self.session, name, access, Sharing::Shared)?;
        for record in records {
            output.write(self.session, &record)?;
        }
        output.close(self.session)
    }
}
