//! Errors, and the ways into and out of a user command.

use crate::commands::prelude::*;
use crate::expr::Form;
use crate::interp::predefined::{CIERROR, HPCIERR, HPCIERRCOL, HPFSERR};
use crate::interp::{CommandLine, Resolver, Run};
use crate::syntax::definition::Options;
use crate::syntax::statement::{Span, file_name};

pub(super) const COMMENT: Command = Command::of_kind(
    "COMMENT",
    &[Param::rest("TEXT", Kind::Text, "Anything")],
    Run::Text(|_, _| Ok(())),
    Help {
        summary: "A remark, which does nothing",
        operation: "A line that starts with # is one too. Neither is substituted, and neither uses up a CONTINUE. \
            A remark cannot follow another command on its line.",
        example: "COMMENT Runs each night.\n# So does this.",
        prints: "",
    },
)
.unredirected();

pub(super) const CONTINUE: Command = Command::simple(
    "CONTINUE",
    guard_next_line,
    Help {
        summary: "Lets work go on if the next command fails",
        operation: "Without it, an error ends the user command that it occurs in, and its callers, and a job. \
            If the next command is a user command, an error inside still ends that, and work goes on after the call.\n\n\
            HPAUTOCONT acts as a CONTINUE before every command.",
        example: "ERRCLEAR\nCONTINUE\nNOSUCH > $NULL\nIF HPCIERR <> 0 THEN\n  ECHO that failed\nENDIF",
        prints: "that failed",
    },
).with(&[Trait::ReadsNoInput, Trait::GuardsNextLine]);

pub(super) const ERRCLEAR: Command = Command::simple(
    "ERRCLEAR",
    clear_errors,
    Help {
        summary: "Sets the error variables to 0",
        operation: "They are CIERROR, HPCIERR, HPCIERRCOL and HPFSERR. A command that succeeds leaves them alone, \
            so clear them before one whose outcome you will test. JCW stays as it is.",
        example: "ERRCLEAR\nSHOWVAR HPCIERR",
        prints: "HPCIERR = 0",
    },
).with(&[Trait::Unmistakable]);

pub(super) const ESCAPE: Command = Command::of::<Escape>(
    "ESCAPE",
    &[Param::positional("CIERR", Kind::Integer(-0xFFFF, 0xFFFF), "The value for HPCIERR; CIERROR gets it without its sign")],
    Help {
        summary: "Leaves all user commands, as an error would",
        operation: "It prints nothing. Work goes on after the nearest command that a CONTINUE protects; \
            with none, a session prompts again and a job ends.\n\n\
            Under OPTION EXTENDED, ESCAPE BOTTOM goes on after the innermost loop, and ESCAPE TOP ends its pass. \
            Either can name an outer loop by its label.",
        example: "CONTINUE\nESCAPE 907\nECHO caught !CIERROR",
        prints: "caught 907",
    },
)
.written("ESCAPE [[CIERR=]n]\nESCAPE TOP [(label.)]\nESCAPE BOTTOM [(label.)]");

pub(super) const RETURN: Command = Command::of_kind(
    "RETURN",
    &[Param::rest("EXPRESSION", Kind::Expression, "The value to return")],
    Run::Evaluated(Form::Expression, leave),
    Help {
        summary: "Leaves the current user command",
        operation: "It goes up one level, out of any open blocks, and sets no error. At the top level it does nothing.\n\n\
            A value goes to HPRESULT. A user command that returns one can be called as a function: name(arguments).",
        example: "ECHO first\nRETURN\nECHO never",
        prints: "first",
    },
).with(&[Trait::EndsUserCommand]);

pub(super) const XEQ: Command = Command::of::<Execute>(
    "XEQ",
    &[Param::positional("FILE", Kind::Program, "A command file or program").required(), Param::rest("ARGUMENTS", Kind::Text, "What it is given")],
    Help {
        summary: "Runs a file, even if a UDC or built-in has its name",
        operation: "An unqualified name is looked for along HPPATH. XEQ !HPFILE lets a command file call itself.",
        example: "ECHO ECHO from the file > SHOWME\nXEQ SHOWME",
        prints: "from the file",
    },
)
.written("XEQ file [arguments]")
.own_syntax().with(&[Trait::CallsFile, Trait::Unmistakable]);

pub(super) const PARM: Command = Command::parsed_by(
    "PARM",
    &[Param::rest("DECLARATIONS", Kind::Text, "Names, each with an optional default")],
    // A header takes those that stand in their place, so any that is parsed as a command is wrong.
    |_| Err(HEADER_LINE_IN_BODY.error()),
    Help {
        summary: "Declares the parameters of a user command",
        operation: "It belongs in the header, before the first command. A parameter without a default is required. \
            A caller gives values by position or as name=value.\n\n\
            A parameter is text, and is read only as !name, which hides a variable of that name. \
            In an expression, write \"!name\" for a string.",
        example: "PARM who=world, times=2\nECHO ![RPT(\"hello \", !times)]!who",
        prints: "hello hello world",
    },
)
.written("PARM name[=default] [, name[=default]]...")
.own_syntax().with(&[Trait::Unmistakable]);

pub(super) const ANYPARM: Command = Command {
    name: "ANYPARM",
    usage: Some("ANYPARM name[=default]"),
    help: Help {
        summary: "Declares a parameter that takes the rest of the line",
        operation: "It belongs in the header, after every PARM. It gets the text as it stands, with its blanks, commas and quotes. \
            Its default is likewise the rest of its own line: write ![\"\"] for an empty one.",
        example: "ANYPARM note=nothing, as usual\nECHO Note: !note",
        prints: "Note: nothing, as usual",
    },
    ..PARM
};

pub(super) const OPTION: Command = Command::of::<SetOptions>(
    "OPTION",
    &[
        Param::flag("LIST", "Show each line, substituted, before it runs"),
        Param::flag("NOLIST", "Do not; the default"),
        Param::flag("RECURSION", "Let a UDC call itself and the UDCs before it"),
        Param::flag("NORECURSION", "Search only the UDCs after it; the default"),
        Param::flag("HELP", "Let HELP and messages show its lines; the default"),
        Param::flag("NOHELP", "Keep its lines out of HELP, messages and HPCMDTRACE"),
        Param::flag("BREAK", "Let Ctrl-C end it; the default"),
        Param::flag("NOBREAK", "Ignore Ctrl-C while it runs"),
        Param::flag("LOGON", "Run this UDC at each logon"),
        Param::flag("NOLOGON", "Do not; the default"),
        ignored_flag("PROGRAM", "On MPE, let programs call it"),
        ignored_flag("NOPROGRAM", "On MPE, do not"),
        Param::flag("EXTENDED", "Turn on the extended language"),
        Param::flag("UNIX", "Read Unix command lines: pipes, wildcards and background work. See HELP UNIX"),
        Param::flag("NOUNIX", "Do not; the default, except at a terminal"),
        Param::keyword("LIMIT", Kind::Integer(0, i32::MAX), "The most passes of a FOR with OVER, IN or FROM; 0 for no limit"),
    ],
    Help {
        summary: "Sets the options of a user command",
        operation: "Each user command starts from the defaults and its own header; a callee inherits nothing. \
            LIST, RECURSION, UNIX, their opposites, EXTENDED and LIMIT also work in the body. \
            At the top level only UNIX, NOUNIX, EXTENDED and LIMIT have an effect.\n\n\
            EXTENDED adds FOR, REPEAT, UNTIL, BLOCK, GOTO, ON, LOCAL, SETENV, labels and modifiers such as :IF. \
            Under it a substituted value is not scanned again, and commands are also looked for on the host's PATH.",
        example: "OPTION LIST\nSETVAR total 6 * ![3 + 4]",
        prints: "SETVAR total 6 * 7",
    },
)
.written("OPTION word [, word]...")
.own_syntax();

fn guard_next_line(session: &mut Session) -> Outcome {
    session.guard_next_line();
    Ok(())
}

fn clear_errors(session: &mut Session) -> Outcome {
    for setting in [CIERROR, HPCIERR, HPCIERRCOL, HPFSERR] {
        session.set(setting, 0);
    }
    Ok(())
}

/// With the number of the error, if any.
struct Escape(Option<i32>);

impl Request for Escape {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.integer("CIERR")))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        if let Some(number) = self.0 {
            session.set(HPCIERR, number);
            session.set(CIERROR, number.abs());
        }
        session.forget_failure();
        Err(Unwind::Escape)
    }
}

fn leave(session: &mut Session, value: Option<&Value>) -> Outcome {
    if let Some(value) = value {
        session.set_return_value(value.clone());
    }
    if session.frame().is_top_level() { Ok(()) } else { Err(Unwind::Return) }
}

/// The arguments stay text, since only the callee knows how to read them.
struct Execute {
    line: Args,
    name: Span,
}

impl Execute {
    fn name(&self) -> Arg<'_> {
        self.line.part(self.name.clone())
    }
}

impl Request for Execute {
    fn parse(args: &Args) -> Result<Self> {
        let request = Self { line: args.clone(), name: file_name(args.command(), args.start()) };
        if request.name().text().is_empty() {
            return Err(request.name().blame(MISSING_PARAMETER.with("FILE")));
        }
        Ok(request)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let name = self.name().text();
        let Some(callee) = session.resolve_file(&name)? else {
            let cure = format!("There is no command file or program {}.", lossy(&name));
            return Err(self.name().blame(UNKNOWN_COMMAND.error().advise(cure)).into());
        };
        let line = CommandLine { text: self.line.command(), start: self.name.end, data: &self.line.data };
        session.run_callee(callee, line, session.dialect())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::CallsFile(self.name())]
    }
}

/// The words are kept as text, since they change only the options that they name.
struct SetOptions(Vec<u8>);

impl Request for SetOptions {
    fn parse(args: &Args) -> Result<Self> {
        Options::default().read(args.command(), args.start())?;
        Ok(Self(args.command()[args.start()..].to_vec()))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut wanted = session.frame().options;
        wanted.read(&self.0, 0)?;
        session.set_options(wanted);
        Ok(())
    }
}
