//! Where the checker looks for a name: first among the checked files, and then where a session would.

use std::path::{Path, PathBuf};

use super::kind::FileKind;
use super::routine::NodeKind;
use super::site::{Script, Site, file_name};
use crate::error::*;
use crate::files::name::is_path;
use crate::host::executable::is_program;
use crate::host::freshness::FileId;
use crate::interp::{Callee, Executable, Registry, Resolver, Runnable};
use crate::syntax::Dialect;
use crate::syntax::scan::skip_blanks;
use crate::syntax::statement::Span;
use crate::text::{Text, as_path, upper};

/// Finding what a name may have meant is slow, and is done for no more names than this.
const MOST_HINTS: usize = 10_000;

/// The site as one routine sees it.
pub(super) struct Caller<'s, 'a> {
    pub site: &'s mut Site<'a>,
    pub routine: usize,
    /// Whether OPTION UNIX holds there.
    pub is_unix: bool,
    /// Whether the routine has made a file of this name by now.
    pub has_made: &'s dyn Fn(&[u8]) -> bool,
}

impl Caller<'_, '_> {
    /// The file that a name means: a command (`Commands`), the job of STREAM, a UDC file, or the program of RUN (`Binary`).
    pub(super) fn locate(&mut self, name: &[u8], kind: FileKind) -> Option<Callee<Script>> {
        if name.starts_with(b"*") || name.starts_with(b"$") || (self.has_made)(name) {
            return Some(Callee::User(Script::Unknown, None));
        }
        let site = &mut *self.site;
        let Some(index) = site.among_checked(name, site.routines[self.routine].source) else {
            return site.elsewhere(name, kind);
        };
        site.treat_as_script(index, kind);
        let source = &site.sources[index];
        if source.kind != FileKind::Binary {
            Some(Callee::User(Script::File(index), None))
        } else if source.path.metadata().is_ok_and(|file| is_program(&source.path, &file)) {
            Some(Callee::Program(Executable::Host(source.path.clone())))
        } else {
            site.elsewhere(name, kind).or(Some(Callee::User(Script::ForeignBinary, None)))
        }
    }
}

impl Resolver for Caller<'_, '_> {
    type Script = Script;

    fn builtins(&self) -> &'static Registry {
        self.site.names.registry
    }

    fn udc(&mut self, name: &[u8]) -> Option<Callee<Script>> {
        self.site.udc(name, self.routine).map(|udc| Callee::User(Script::Udc(udc), None))
    }

    fn file(&mut self, name: &[u8]) -> Outcome<Option<Callee<Script>>> {
        Ok(self.locate(name, FileKind::Commands))
    }

    fn path_of<'a>(&'a self, script: &'a Script) -> Option<&'a Path> {
        match *script {
            Script::Udc(routine) => Some(&self.site.sources[self.site.routines[routine].source].path),
            Script::File(source) => Some(&self.site.sources[source].path),
            Script::ForeignBinary | Script::Unknown => None,
        }
    }

    fn host_program(&self, name: &[u8], dialect: Dialect) -> Option<PathBuf> {
        if self.is_unix || dialect == Dialect::Extended { self.site.names.on_host_path(name) } else { None }
    }
}

impl Site<'_> {
    /// The UDC that a routine reaches by this name. In its own file it sees only later ones, unless it has RECURSION.
    fn udc(&self, name: &[u8], caller: usize) -> Option<usize> {
        let candidates = (!self.udcs.is_empty()).then(|| self.udcs.get(&upper(name)))??;
        let from = &self.routines[caller];
        let is_beside = |udc: &usize| self.routines[*udc].source == from.source;
        let is_visible = |udc: &usize| {
            let is_passed = *udc <= caller && is_beside(udc) || self.routines[*udc].name == from.name;
            from.kind != NodeKind::Udc || from.header.options.recursion || !is_passed
        };
        let visible = || candidates.iter().copied().filter(is_visible);
        visible().find(is_beside).or_else(|| visible().next())
    }

    /// What the interpreter says of a command that it cannot find.
    pub(super) fn unknown_command(&mut self, text: &[u8], name: &Span, dialect: Dialect) -> Error {
        let assigns = text.get(skip_blanks(text, name.end)) == Some(&b'=');
        let key = (text[name.clone()].into(), assigns, dialect == Dialect::Extended);
        let hints = &mut self.cache.unknown_commands;
        if hints.len() >= MOST_HINTS && !hints.contains_key(&key) {
            return UNKNOWN_COMMAND.error();
        }
        hints.entry(key).or_insert_with(|| self.names.unknown_command(text, name.clone(), dialect)).clone()
    }

    /// What the interpreter says of a function that it cannot find.
    pub(super) fn unknown_function(&mut self, name: &[u8]) -> Error {
        let hints = &mut self.cache.unknown_functions;
        if hints.len() == MOST_HINTS && !hints.contains_key(&Text::from(name)) {
            return UNKNOWN_FUNCTION.with(upper(name));
        }
        hints.entry(name.into()).or_insert_with(|| self.names.unknown_function(name)).clone()
    }

    /// Any checked file of that name will do, wherever HPPATH leads. One beside the caller is the likeliest.
    fn among_checked(&self, name: &[u8], from: usize) -> Option<usize> {
        if let Some(&[only]) = self.by_name.get(&upper(name)).map(Vec::as_slice) {
            return Some(only);
        }
        let folder = self.sources[from].path.parent().unwrap_or(Path::new(""));
        let named = |file: &str| self.by_name.get(file).into_iter().flatten().copied();
        let is_beside = |index: &usize| self.sources[*index].path.parent() == Some(folder);
        if is_path(name) {
            let relative =
                as_path(name).strip_prefix("/").or(as_path(name).strip_prefix(".")).unwrap_or(as_path(name));
            let file = folder.join(as_path(name)).metadata();
            let exact = file.ok().and_then(|file| self.by_file_id.get(&FileId::of(&file)));
            let has_same_end = |index: &usize| self.sources[*index].path.ends_with(relative);
            return exact.copied().or_else(|| named(&file_name(relative)).find(has_same_end));
        }
        let name = without_lockword(&upper(name));
        let parts: Vec<_> = name.split('.').collect();
        let is_in_group = |index: &usize| match parts[1..] {
            [] => false,
            ["PUB"] | ["PUB", "LOCAL"] if is_beside(index) => true,
            ref groups => {
                let path = std::path::absolute(&self.sources[*index].path).unwrap_or_default();
                groups.iter().zip(path.ancestors().skip(1)).all(|(part, folder)| file_name(folder) == *part)
            }
        };
        let candidates = || named(&name).chain(named(parts[0]).filter(is_in_group));
        candidates().find(is_beside).or_else(|| candidates().next())
    }

    fn elsewhere(&mut self, name: &[u8], kind: FileKind) -> Option<Callee<Script>> {
        if let Some(known) = self.cache.files.get(&(name.into(), kind)) {
            return known.clone();
        }
        let callee = self.search(name, kind);
        self.cache.files.insert((name.into(), kind), callee.clone());
        callee
    }

    /// Only commands are searched for on HPPATH.
    fn search(&mut self, name: &[u8], kind: FileKind) -> Option<Callee<Script>> {
        let file = match kind {
            FileKind::Commands => match self.names.search_files(name) {
                Ok(Some(Runnable::CommandFile(file))) => *file,
                Ok(Some(Runnable::Program(program))) => return Some(Callee::Program(program)),
                Ok(None) => return None,
                Err(_) => return Some(Callee::User(Script::Unknown, None)),
            },
            FileKind::Binary if let Some(program) = self.names.registry.program(name) => {
                return Some(Callee::Program(Executable::Builtin(program)));
            }
            _ => self.names.files.find(name).ok()?,
        };
        Some(match kind {
            FileKind::Binary if is_program(&file.location.path, &file.metadata) => {
                Callee::Program(Executable::Host(file.location.path))
            }
            FileKind::Binary => Callee::User(Script::ForeignBinary, None),
            _ => {
                let source = self.source_at(&file.location.path, kind)?;
                let is_binary = self.sources[source].kind == FileKind::Binary;
                Callee::User(if is_binary { Script::ForeignBinary } else { Script::File(source) }, None)
            }
        })
    }
}

/// `FILE/LOCKWORD.GROUP` is `FILE.GROUP`.
pub(super) fn without_lockword(name: &str) -> String {
    match name.split_once('/') {
        Some((file, rest)) => format!("{file}{}", rest.trim_start_matches(|letter| letter != '.')),
        None => name.to_owned(),
    }
}
