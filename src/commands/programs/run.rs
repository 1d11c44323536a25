//! RUN, and the implied RUN of a program that is named as a command.

use std::ops::Range;

use super::{ending, unix};
use crate::commands::prelude::*;
use crate::files::name::Name;
use crate::files::{Format, Opened};
use crate::host::executable;
use crate::interp::{CommandLine, Ending, Executable};
use crate::syntax::info::Info;
use crate::syntax::scan::{is_quote, skip_blanks, string_end};
use crate::syntax::statement::command_name;
use crate::syntax::unix::has_mpe_parameters;

const INFO: &str = "The arguments, split as a Unix shell splits them; also given whole in MPECI_INFO";
const PARM: &str = "A number, given in MPECI_PARM; 0 if left out";
const COMPILE_AGAIN: &str = "An HP 3000 program must be compiled again for this system.";
const ANY_INTEGER: Kind = Kind::Integer(i32::MIN, i32::MAX);

const PARAMS: &[Param] = &[
    Param::positional("PROGRAM", Kind::Program, "The program file").required(),
    Param::positional("ENTRY", Kind::Text, "An entry point, given in MPECI_ENTRY"),
    Param::keyword("INFO", Kind::Text, INFO),
    Param::keyword("PARM", ANY_INTEGER, PARM),
    Param::keyword("STDIN", Kind::File, "The file that the program reads"),
    Param::keyword("STDLIST", Kind::File, "An existing file for its output, or name,NEW for a temporary one")
        .list(),
    ignored_flag("NOPRIV", "Runs without privileged mode"),
    ignored_flag("LMAP", "Lists the loaded segments"),
    ignored_flag("DEBUG", "Starts in the debugger"),
    ignored_flag("NOCB", "Keeps control blocks off the stack"),
    Param::keyword("MAXDATA", Kind::Text, "The largest stack").ignored(),
    Param::keyword("STACK", Kind::Text, "The first size of the stack").ignored(),
    Param::keyword("DL", Kind::Text, "The size of the DL area").ignored(),
    Param::keyword("NMSTACK", Kind::Text, "The largest native stack").ignored(),
    Param::keyword("NMHEAP", Kind::Text, "The largest native heap").ignored(),
    Param::keyword("LIB", Kind::Choice(&["G", "P", "S"]), "The segmented libraries to search").ignored(),
    Param::keyword("XL", Kind::Text, "The executable libraries to search").list().ignored(),
    Param::keyword("UNSAT", Kind::Text, "The procedure that stands in for missing ones").ignored(),
    Param::keyword("PRI", Kind::Text, "The scheduling class").ignored(),
];

const IMPLIED_PARAMS: &[Param] =
    &[Param::positional("INFO", Kind::Text, INFO), Param::positional("PARM", ANY_INTEGER, PARM)];

pub(super) const RUN: Command = Command::of::<RunProgram>(
    "RUN",
    PARAMS,
    Help {
        summary: "Runs a program",
        operation: "Runs a Unix program, or one of HP's that is built in, such as SORT.PUB.SYS. RUN does not search. A program's name \
            alone is a command too: it is looked for on HPPATH, and the rest of the line is its arguments. \
            No Unix shell sees them.\n\n\
            The program finds each file equation in DD_name and each user variable in MPE_name. Lines of the form \
            NAME=value that it appends to the file named by MPECI_SETVAR become variables. In a job it reads \
            the data lines that follow the command.\n\n\
            An exit status n above 0 sets JCW to FATAL + n, and death by signal s sets SYSTEM + s. \
            Either is an error, so put CONTINUE before a RUN whose JCW you want to test.",
        example: "CONTINUE\nRUN /bin/sh;INFO=\"-c 'exit 3'\"\nECHO status ![JCW - FATAL]",
        prints: "status 3",
    },
)
.own_syntax();

/// The file that `STDLIST=name,NEW` makes.
const LISTING: Attributes = Attributes { record_size: 132, format: Format::Fixed, ..Attributes::REDIRECTED };

/// A command's parameters. A substituted value that must stay data cannot end a string or start a keyword.
struct Parameters<'a> {
    line: CommandLine<'a>,
    masked: Args,
}

impl<'a> Parameters<'a> {
    fn parse(params: &'static [Param], line: CommandLine<'a>) -> Result<Self> {
        let mut masked = line.text.to_vec();
        for span in line.data.iter().filter(|span| span.start >= line.start) {
            let bytes = masked.get_mut(span.clone()).into_iter().flatten();
            bytes.filter(|byte| b" \t\"',;=()[]".contains(byte)).for_each(|byte| *byte = b'_');
        }
        Ok(Self { line, masked: Args::parse(params, &masked, line.start)? })
    }

    fn get(&self, name: &str) -> Option<Arg<'a>> {
        self.masked.get(name).map(|arg| part(self.line, arg.offset..arg.offset + arg.raw.len()))
    }

    fn invocation(&self) -> Result<Invocation> {
        let info = self.get("INFO").map(|info| Info::new(info, self.line.data)).transpose()?;
        let parm = self.masked.integer("PARM").unwrap_or(0);
        Ok(Invocation { info: info.unwrap_or_default().unquoted(), parm, ..Invocation::default() })
    }
}

struct RunProgram {
    program: OwnedArg,
    invocation: Invocation,
    stdin: Option<OwnedArg>,
    stdlist: Option<(OwnedArg, Access)>,
}

impl Request for RunProgram {
    fn parse(args: &Args) -> Result<Self> {
        let line = CommandLine { text: args.command(), start: args.start(), data: &args.data };
        let parameters = Parameters::parse(PARAMS, line)?;
        let entry = parameters.get("ENTRY");
        if let Some(word) = entry.filter(|entry| !line.text[..entry.offset].trim_ascii_end().ends_with(b","))
        {
            let cure = "Give arguments as ;INFO=\"...\", or leave out the word RUN.";
            return Err(word.blame(SURPLUS_PARAMETER.error().advise(cure)));
        }
        Ok(Self {
            invocation: Invocation { entry: entry.map(entry_point), ..parameters.invocation()? },
            program: parameters.get("PROGRAM").unwrap_or(part(line, line.start..line.start)).owned(),
            stdin: parameters.get("STDIN").map(Arg::owned),
            stdlist: parameters.get("STDLIST").map(listing_file).transpose()?,
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let name = self.program.text();
        let program = match (locate(session, &name), session.registry().unavailable_program(&name)) {
            (Ok(program), _) => program,
            (Err(error), Some(unavailable)) if error.is(PROGRAM_NOT_FOUND) => {
                return session.skip_or_refuse(unavailable, self.program.as_arg().offset);
            }
            (Err(error), _) => return Err(self.program.blame(error).into()),
        };
        session.flush()?;
        let open =
            |file: &OwnedArg, access| file.read(|name| session.files().open(name, access, Sharing::Shared));
        let source = match &self.stdin {
            Some(file) => open(file, Access::Read)?,
            None => Opened::Stdin { extended: false },
        };
        let sink = self.stdlist.as_ref().map_or(Ok(Opened::Stdlist), |(file, access)| open(file, *access))?;
        // How the program ended is for the CI's own $STDLIST.
        let mut outcome = Ok(Ending::SUCCESS);
        let closed = session.with_output(sink, |session| {
            let read = session.with_input(source, |session| {
                outcome = execute(session, &program, &self.invocation);
                // A program that failed keeps its input for the next try, DEL or not.
                if outcome == Ok(Ending::SUCCESS) { Ok(()) } else { Err(Unwind::Failed) }
            });
            if outcome == Ok(Ending::SUCCESS) { read } else { Ok(()) }
        });
        if closed.map_err(|unwind| session.reported(unwind)).is_err() && outcome == Ok(Ending::SUCCESS) {
            outcome = Ok(Ending::Failed);
        }
        ending::conclude(session, outcome)?;
        session.write_line("\nEND OF PROGRAM")
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::RunsProgram(self.program.as_arg())]
    }
}

pub(in crate::commands) fn run_implied(
    session: &mut Session,
    program: &Executable,
    line: CommandLine,
) -> Outcome {
    let rest = part(line, skip_blanks(line.text, line.start)..line.text.len());
    let invocation = if has_mpe_form(line, rest, program) {
        Parameters::parse(IMPLIED_PARAMS, line)?.invocation()?
    } else {
        Invocation { info: Info::new(rest, line.data)?, ..Invocation::default() }
    };
    let outcome = execute(session, program, &invocation);
    ending::conclude(session, outcome)
}

/// Whether what follows a program's name is INFO and PARM, and not a Unix command line. One quoted string
/// could be either: it is INFO after XEQ, and for a built-in program.
fn has_mpe_form(line: CommandLine, rest: Arg, program: &Executable) -> bool {
    let text = rest.raw.trim_ascii_end();
    let is_xeq = line.text[command_name(line.text, 0)].eq_ignore_ascii_case(b"XEQ");
    match text {
        _ if line.data.iter().any(|span| span.contains(&rest.offset)) => false,
        [b';', ..] => true,
        [quote, ..] if is_quote(*quote) && string_end(text, 0) == Some(text.len()) => {
            is_xeq || matches!(program, Executable::Builtin(_))
        }
        _ => has_mpe_parameters(text),
    }
}

fn part(line: CommandLine<'_>, span: Range<usize>) -> Arg<'_> {
    Arg { offset: span.start, raw: &line.text[span] }
}

/// A site's own file comes before the built-in program of its name.
fn locate(session: &Session, name: &[u8]) -> Result<Executable> {
    let files = &session.files();
    if files.look_up(name)?.is_none() {
        let in_logon_group = [name, files.group().as_bytes(), files.account().as_bytes()].join(&b'.');
        let in_logon_account = [name, files.account().as_bytes()].join(&b'.');
        let names = [name, &in_logon_account, &in_logon_group];
        let builtin = names.into_iter().find_map(|name| session.registry().program(name));
        return builtin.map(Executable::Builtin).ok_or_else(|| not_found(name));
    }
    let found = files.find(name)?;
    if !executable::is_program(&found.location.path, &found.metadata) {
        let error = NOT_A_PROGRAM.with(&found.location.name);
        let is_compiled = matches!(found.attributes().code_name().as_str(), "PROG" | "NMPRG");
        return Err(if is_compiled { error.advise(COMPILE_AGAIN) } else { error });
    }
    Ok(Executable::Host(found.location.path))
}

/// A search could find only a name that has neither group nor directory.
fn not_found(name: &[u8]) -> Error {
    let error = PROGRAM_NOT_FOUND.with(lossy(name));
    if name.iter().any(|byte| b"./*$".contains(byte)) { error.advise("") } else { error }
}

/// Quotes keep its case.
fn entry_point(name: Arg) -> String {
    if name.raw.first().is_some_and(|&first| is_quote(first)) {
        lossy(&name.text()).into()
    } else {
        name.upper()
    }
}

/// `STDLIST=name[,NEW]`
fn listing_file(file: Arg) -> Result<(OwnedArg, Access)> {
    let (name, access) = match file.items()[..] {
        [name] if name.raw.starts_with(b"*") => (name, Access::OldOrNew(Domain::Temporary, LISTING)),
        [name] => (name, Access::Old),
        [name, new] => (name, new.choice(&["NEW"]).map(|_| Access::New(Domain::Temporary, LISTING))?),
        _ => return Err(file.blame(SURPLUS_PARAMETER.error())),
    };
    Ok((name.checked(Name::parse)?, access))
}

fn execute(session: &mut Session, program: &Executable, invocation: &Invocation) -> Outcome<Ending> {
    ending::around(session, |session| match program {
        Executable::Host(path) => unix::run(session, path, invocation),
        Executable::Builtin(program) => {
            (program.run)(session, &Invocation { program: program.name, ..invocation.clone() })
        }
    })
}
