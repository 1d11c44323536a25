//! How commands, functions and variables are built in. One declaration of each feeds parsing, HELP,
//! completion, the man page and `--check`.

use std::ops::Range;
use std::rc::Rc;

use super::{BuiltinProgram, Effect, Executable, Predefined, Session, Trait, UnavailableSet};
use crate::error::{Outcome, Result};
use crate::expr::functions::{self, Arguments, Body, Function, Parameter};
use crate::expr::{Form, Grammar, Type, Value};
use crate::history::secrets;
use crate::syntax::Dialect;
use crate::syntax::args::Args;
use crate::syntax::declaration::{Help, Kind, Param};
use crate::syntax::statement::command_name;

pub(crate) struct Command {
    pub name: &'static str,
    pub params: &'static [Param],
    pub run: Run,
    pub help: Help,
    /// How it is written, where its parameters do not tell.
    pub usage: Option<&'static str>,
    pub dialect: Dialect,
    /// Whether `<` and `>` in it are redirection.
    pub redirects: bool,
    /// Whether a site's own command file or program of its name runs in its place. That holds for every command
    /// that release 0.1 lacked, since a site may have had to write its own.
    pub is_replaceable: bool,
    /// Whether its request takes the line apart itself. Its `params` then serve only HELP and completion.
    pub has_own_syntax: bool,
    pub traits: &'static [Trait],
}

/// What one line asks of a command: its parameters, checked and typed.
pub(crate) trait Request {
    /// Finds every fault that the parameters alone show. It touches nothing, so `--check` calls it too.
    fn parse(args: &Args) -> Result<Self>
    where
        Self: Sized;

    /// A line that never changes is parsed once, and may run many times.
    fn run(&self, session: &mut Session) -> Outcome;

    /// What it makes, sets, reads and calls, for `--check`.
    fn effects(&self) -> Vec<Effect<'_>> {
        Vec::new()
    }
}

type Parse = fn(&Args) -> Result<Rc<dyn Request>>;

pub(crate) fn request(parsed: impl Request + 'static) -> Result<Rc<dyn Request>> {
    Ok(Rc::new(parsed))
}

#[derive(Clone, Copy)]
pub(crate) enum Run {
    /// Its parameters are parsed against its declaration, and then into a request.
    Request(Parse),
    /// It takes no parameters.
    Simple(fn(&mut Session) -> Outcome),
    /// It takes any text, so there is nothing to parse.
    Text(fn(&mut Session, CommandLine) -> Outcome),
    /// With the value of the expression that is the rest of its line, if there is one.
    Evaluated(Form, fn(&mut Session, Option<&Value>) -> Outcome),
    /// A block keyword or a jump. The compiler takes these, so they never run as commands.
    Compiled,
}

/// A command once it is substituted and its redirections are cut out.
#[derive(Clone, Copy)]
pub(crate) struct CommandLine<'a> {
    pub text: &'a [u8],
    /// The offset just past its name.
    pub start: usize,
    /// The parts that OPTION EXTENDED substituted, and that must stay data.
    pub data: &'a [Range<usize>],
}

/// A function that needs a session.
pub(crate) struct Hosted {
    pub function: Function,
    pub run: fn(&mut Session, &Arguments) -> Outcome<Value>,
}

/// The built-ins of one area.
pub(crate) struct Family {
    pub title: &'static str,
    pub commands: &'static [Command],
    pub functions: &'static [Hosted],
    pub variables: &'static [Predefined],
}

pub(crate) struct Registry {
    pub families: &'static [Family],
    /// Finds one of the families' functions; see `Grammar`.
    pub hosted: fn(&[u8]) -> Option<&'static Function>,
    pub programs: &'static [&'static [BuiltinProgram]],
    pub unavailable: &'static [UnavailableSet],
    /// Implied RUN.
    pub run_program: fn(&mut Session, &Executable, CommandLine) -> Outcome,
    /// Runs a command under OPTION UNIX, from its text as it was written.
    pub run_unix_line: fn(&mut Session, &[u8], Dialect) -> Outcome,
}

impl Command {
    pub(crate) const fn of<R: Request + 'static>(
        name: &'static str,
        params: &'static [Param],
        help: Help,
    ) -> Self {
        Self::parsed_by(name, params, |args| request(R::parse(args)?), help)
    }

    /// For a command that shares its request with another, and has its own way to parse it.
    pub(crate) const fn parsed_by(
        name: &'static str,
        params: &'static [Param],
        parse: Parse,
        help: Help,
    ) -> Self {
        Self::of_kind(name, params, Run::Request(parse), help)
    }

    pub(crate) const fn simple(name: &'static str, run: fn(&mut Session) -> Outcome, help: Help) -> Self {
        Self::of_kind(name, &[], Run::Simple(run), help)
    }

    pub(crate) const fn of_kind(name: &'static str, params: &'static [Param], run: Run, help: Help) -> Self {
        let redirects = matches!(run, Run::Request(_) | Run::Simple(_) | Run::Text(_));
        Self {
            name,
            params,
            run,
            help,
            usage: None,
            dialect: Dialect::Classic,
            redirects,
            is_replaceable: false,
            has_own_syntax: false,
            traits: &[],
        }
    }

    pub(crate) const fn written(self, usage: &'static str) -> Self {
        Self { usage: Some(usage), ..self }
    }

    pub(crate) const fn with(self, traits: &'static [Trait]) -> Self {
        Self { traits, ..self }
    }

    pub(crate) fn has(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    pub(crate) fn takes(&self, kind: Kind) -> bool {
        self.params.iter().any(|param| param.kind == kind)
    }

    pub(crate) const fn own_syntax(self) -> Self {
        Self { has_own_syntax: true, ..self }
    }

    /// The parameters of one line, for `Request::parse`.
    pub(crate) fn args(&self, line: CommandLine) -> Result<Args> {
        let mut args = if self.has_own_syntax {
            Args::unparsed(line.text, line.start)
        } else {
            Args::parse(self.params, line.text, line.start)?
        };
        args.data = line.data.to_vec();
        Ok(args)
    }

    pub(crate) const fn extended(self) -> Self {
        Self { dialect: Dialect::Extended, ..self }
    }

    pub(crate) const fn replaceable(self) -> Self {
        Self { is_replaceable: true, ..self }
    }

    /// `<` and `>` in it are text.
    pub(crate) const fn unredirected(self) -> Self {
        Self { redirects: false, ..self }
    }
}

impl<'a> CommandLine<'a> {
    /// What follows the command's name.
    pub(crate) fn rest(self) -> &'a [u8] {
        &self.text[self.start..]
    }
}

impl Hosted {
    pub(crate) const fn new(
        name: &'static str,
        parameters: &'static [Parameter],
        result: Option<Type>,
        run: fn(&mut Session, &Arguments) -> Outcome<Value>,
        help: Help,
    ) -> Self {
        Self { function: Function::new(name, parameters, result, Body::Hosted, help), run }
    }

    pub(crate) const fn extended(self) -> Self {
        Self { function: self.function.extended(), ..self }
    }
}

impl Registry {
    pub(crate) fn commands(&self) -> impl Iterator<Item = &'static Command> + use<> {
        self.families.iter().flat_map(|family| family.commands)
    }

    pub(crate) fn command(&self, name: &[u8], dialect: Dialect) -> Option<&'static Command> {
        let command = self.commands().find(|command| name.eq_ignore_ascii_case(command.name.as_bytes()));
        command.filter(|command| dialect.includes(command.dialect))
    }

    /// The built-in whose name a line starts with.
    pub(crate) fn command_of(&self, line: &[u8], dialect: Dialect) -> Option<&'static Command> {
        self.command(&line[command_name(line, 0)], dialect)
    }

    /// Whether a name is that of a classic built-in with this trait.
    pub(crate) fn has_trait(&self, name: &[u8], wanted: Trait) -> bool {
        self.command(name, Dialect::Classic).is_some_and(|command| command.has(wanted))
    }

    pub(crate) fn programs(&self) -> impl Iterator<Item = &'static BuiltinProgram> + use<> {
        self.programs.iter().copied().flatten()
    }

    /// The built-in program that a qualified name such as SORT.PUB.SYS or /SYS/PUB/SORT stands for.
    pub(crate) fn program(&self, name: &[u8]) -> Option<&'static BuiltinProgram> {
        let parts: Vec<_> = match name.strip_prefix(b"/SYS/") {
            Some(path) => path.rsplit(|&byte| byte == b'/').chain([&b"SYS"[..]]).collect(),
            None => name.split(|&byte| byte == b'.').collect(),
        };
        let is_named = |program: &&BuiltinProgram| {
            let own = [program.name, program.group, "SYS"];
            parts.len() == own.len()
                && parts.iter().zip(own).all(|(part, own)| part.eq_ignore_ascii_case(own.as_bytes()))
        };
        self.programs().find(is_named)
    }

    /// A command, or several lines, as they may be stored or shown.
    pub(crate) fn without_passwords(&self, entry: &[u8]) -> Vec<u8> {
        secrets::without_passwords(entry, self.commands().map(|command| (command.name, command.params)))
    }

    pub(crate) fn hosted_functions(&self) -> impl Iterator<Item = &'static Hosted> + use<> {
        self.families.iter().flat_map(|family| family.functions)
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = &'static Function> + use<> {
        functions::pure().chain(self.hosted_functions().map(|hosted| &hosted.function))
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &'static Predefined> + use<> {
        super::predefined::SETTINGS.iter().chain(self.families.iter().flat_map(|family| family.variables))
    }

    pub(crate) fn variable(&self, name: &[u8]) -> Option<&'static Predefined> {
        // A script that makes thousands of variables should not search the list for each.
        let could_be = matches!(
            name,
            [b'H' | b'h', b'P' | b'p', ..] | [b'J' | b'j', _, _] | [b'C' | b'c', b'I' | b'i', ..]
        );
        could_be
            .then(|| self.variables().find(|variable| name.eq_ignore_ascii_case(variable.name.as_bytes())))?
    }

    pub(crate) fn grammar(&self, dialect: Dialect) -> Grammar {
        Grammar { dialect, hosted: self.hosted }
    }
}
