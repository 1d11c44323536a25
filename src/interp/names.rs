//! What the name of a command stands for. The interpreter, the prompt and `--check` all resolve names here.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::catalog::{Catalog, Position};
use super::scripts::Script;
use super::{Command, Executable, Registry, Run, Unavailable};
use crate::error::{Outcome, Result};
use crate::files::{Files, Found};
use crate::host::executable;
use crate::syntax::Dialect;
use crate::syntax::decode::Encoding;
use crate::syntax::definition::Options;
use crate::syntax::scan::{is_blank, skip, unquote};
use crate::syntax::statement::{command_name, file_name};
use crate::text::Text;

const COMMAND_FILE_CODES: RangeInclusive<i32> = 0..=1023;

/// What a command runs. `S` is a user command as its finder knows it, which for the interpreter is compiled.
#[derive(Clone)]
pub(crate) enum Callee<S = Rc<Script>> {
    Builtin(&'static Command),
    /// A command file, or a UDC with its place in the session's catalog.
    User(S, Option<Position>),
    Program(Executable),
    Unavailable(Unavailable),
}

/// The places in which a name is looked for. `resolve_at` has the order.
pub(crate) trait Resolver {
    type Script;

    fn builtins(&self) -> &'static Registry;

    fn udc(&mut self, name: &[u8]) -> Option<Callee<Self::Script>>;

    /// A UDC that its file has gained since it was read.
    fn new_udc(&mut self, _name: &[u8]) -> Option<Callee<Self::Script>> {
        None
    }

    /// A command file or program, as `search_files` finds it.
    fn file(&mut self, name: &[u8]) -> Outcome<Option<Callee<Self::Script>>>;

    /// The file that holds a user command, if that is known.
    fn path_of<'a>(&'a self, script: &'a Self::Script) -> Option<&'a Path>;

    /// A program on the host's PATH, if that is searched here.
    fn host_program(&self, name: &[u8], dialect: Dialect) -> Option<PathBuf>;

    /// What the command at `start` runs, and the offset at which its parameters start.
    #[inline]
    fn resolve_at(
        &mut self,
        text: &[u8],
        start: usize,
        dialect: Dialect,
    ) -> Outcome<Option<(Callee<Self::Script>, usize)>> {
        let span = file_name(text, start);
        let (name, registry) = (&text[span.clone()], self.builtins());
        if let Some(udc) = self.udc(name) {
            return Ok(Some((udc, span.end)));
        }
        // A built-in's name ends with its letters, as in ECHO2 and PURGE.X.
        let letters_end = skip(text, span.start, |byte| byte.is_ascii_alphabetic());
        let is_whole = letters_end == span.end;
        let builtin = registry
            .command(&text[span.start..letters_end], dialect)
            .filter(|command| is_whole || !(command.is_replaceable || matches!(command.run, Run::Compiled)));
        if let Some(command) = builtin
            && !command.is_replaceable
            && (is_whole || (text[letters_end] == b'.' && registry.program(name).is_none()))
        {
            return Ok(Some((Callee::Builtin(command), letters_end)));
        }
        let last_resort = match self.file(&unquote(name))? {
            Some(callee @ Callee::Program(Executable::Builtin(program))) if program.is_replaceable => {
                Some(callee)
            }
            Some(callee) => return Ok(Some((callee, span.end))),
            None => None,
        };
        let word_end = skip(text, span.start, |byte| !is_blank(byte));
        let unavailable = registry.unavailable_command(name);
        let is_mpe_command = unavailable.is_some_and(Unavailable::hides_host_program)
            || builtin.is_some_and(|command| command.is_replaceable);
        if !is_mpe_command && let Some(program) = self.host_program(&text[span.start..word_end], dialect) {
            return Ok(Some((Callee::Program(Executable::Host(program)), word_end)));
        }
        Ok(match (self.new_udc(name), builtin) {
            (Some(udc), _) => Some((udc, span.end)),
            (None, Some(command)) => Some((Callee::Builtin(command), letters_end)),
            _ => last_resort.or(unavailable.map(Callee::Unavailable)).map(|callee| (callee, span.end)),
        })
    }

    /// What XEQ runs: a file, even if a UDC or a built-in has its name.
    fn resolve_file(&mut self, name: &[u8]) -> Outcome<Option<Callee<Self::Script>>> {
        let registry = self.builtins();
        Ok(self.file(name)?.or_else(|| registry.unavailable_program(name).map(Callee::Unavailable)))
    }
}

/// A file that can be run by its name.
pub(crate) enum Runnable {
    CommandFile(Box<Found>),
    Program(Executable),
}

impl Runnable {
    /// None for a file that MPE's search passes over: one that is empty, or whose code marks it as data.
    fn of(found: Found) -> Option<Self> {
        if executable::is_program(&found.location.path, &found.metadata) {
            return Some(Self::Program(Executable::Host(found.location.path)));
        }
        let holds_commands =
            found.metadata.len() > 0 && COMMAND_FILE_CODES.contains(&found.attributes().code);
        holds_commands.then(|| Self::CommandFile(Box::new(found)))
    }
}

impl Registry {
    /// Whether `<` and `>` in the command at `start` are redirection. That is settled before its name is resolved.
    pub(crate) fn redirects(&self, text: &[u8], start: usize, dialect: Dialect) -> bool {
        let builtin = self.command(&text[command_name(text, start)], dialect);
        builtin.is_none_or(|command| command.redirects || command.is_replaceable)
    }

    /// A qualified name is used as it is. Any other is tried with each element of HPPATH.
    pub(super) fn search_files(&self, files: &Files, path: &[Text], name: &[u8]) -> Result<Option<Runnable>> {
        let builtin_program = |program| Runnable::Program(Executable::Builtin(program));
        let is_qualified = name.iter().any(|byte| b"./*$".contains(byte));
        if is_qualified && let Some(found) = files.find_if_file(name)? {
            return Ok(Runnable::of(found));
        } else if let Some(program) = self.program(name) {
            return Ok(Some(builtin_program(program)));
        } else if name.is_empty() || name.contains(&b'/') {
            return Ok(None);
        }
        let mut builtin = None;
        // In the group PUB, the usual HPPATH names it twice.
        for (_, element) in
            path.iter().enumerate().filter(|(index, element)| !path[..*index].contains(element))
        {
            if let Some(runnable) = files.search(element, name)?.and_then(Runnable::of) {
                return Ok(Some(runnable));
            }
            builtin = builtin.or_else(|| self.program(&[name, element].join(&b'.')));
            if builtin.is_some_and(|program| !program.is_replaceable) {
                break;
            }
        }
        Ok(builtin.map(builtin_program))
    }
}

/// All that names depend on, apart from a session. Nothing can be run, changed or asked through it, so the checker,
/// completion and the highlighter work with this.
#[derive(Clone)]
pub(crate) struct Namespace<'a> {
    pub registry: &'static Registry,
    /// A copy that asks for no lockwords.
    pub files: Files,
    pub catalog: &'a Catalog,
    /// The elements of HPPATH.
    pub search_path: Vec<Text>,
    /// The directories of PATH.
    pub host_path: Vec<PathBuf>,
    /// The dialect of the top-level input.
    pub dialect: Dialect,
    /// Whether the top-level input is Unix command lines.
    pub is_unix: bool,
    pub aliases: &'a BTreeMap<Vec<u8>, Vec<u8>>,
    /// What `~` stands for.
    pub home: Option<PathBuf>,
    pub encoding: Encoding,
}

impl Namespace<'_> {
    /// The options that decide how the top-level input is read.
    pub(crate) fn options(&self) -> Options {
        Options { dialect: self.dialect, unix: self.is_unix, ..Options::default() }
    }

    pub(crate) fn search_files(&self, name: &[u8]) -> Result<Option<Runnable>> {
        self.registry.search_files(&self.files, &self.search_path, name)
    }

    pub(crate) fn on_host_path(&self, name: &[u8]) -> Option<PathBuf> {
        executable::search(name, &self.host_path, self.files.cwd())
    }
}
