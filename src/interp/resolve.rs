//! A session's side of name resolution: it compiles the command files that names lead to, and remembers where they are.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use foldhash::HashMap;

use super::catalog::Position;
use super::predefined::HPPATH;
use super::scripts::{Origin, Script, Watched};
use super::{Callee, Namespace, Registry, Resolver, Runnable, Session};
use crate::error::*;
use crate::expr::Value;
use crate::files::Found;
use crate::files::name::is_path;
use crate::host::executable;
use crate::host::freshness::{self, Checked};
use crate::syntax::Dialect;
use crate::syntax::decode::is_binary;
use crate::syntax::definition::Definition;
use crate::syntax::lines;
use crate::syntax::statement::file_name;
use crate::text::{Text, as_path};

const MOST_SEARCHES: usize = 1000;
/// As much of a file as tells text from other data.
const HEAD: usize = 1024;

/// The command files that names have led to, for as long as the rule of `freshness` allows.
#[derive(Default)]
pub(super) struct Searches {
    checked: Checked,
    path: Option<Text>,
    found: HashMap<Text, PathBuf>,
}

impl Resolver for Session {
    type Script = Rc<Script>;

    fn builtins(&self) -> &'static Registry {
        self.registry()
    }

    #[inline]
    fn udc(&mut self, name: &[u8]) -> Option<Callee> {
        if self.is_debugger_word(name) {
            return None;
        }
        self.find_udc(name).map(|(script, position)| Callee::User(script, Some(position)))
    }

    fn new_udc(&mut self, name: &[u8]) -> Option<Callee> {
        self.find_new_udc(name).map(|(script, position)| Callee::User(script, Some(position)))
    }

    fn file(&mut self, name: &[u8]) -> Outcome<Option<Callee>> {
        self.find_file(name)
    }

    fn path_of<'a>(&'a self, script: &'a Rc<Script>) -> Option<&'a Path> {
        script.origin.path.as_deref().map(as_path)
    }

    fn host_program(&self, name: &[u8], dialect: Dialect) -> Option<PathBuf> {
        if self.frame.reaches_host || self.frame.options.unix || dialect == Dialect::Extended {
            self.on_host_path(name)
        } else {
            None
        }
    }
}

impl Session {
    /// What a command runs, and the offset at which its parameters start.
    pub(crate) fn resolve(&mut self, text: &[u8], dialect: Dialect) -> Outcome<(Callee, usize)> {
        let resolved = self.resolve_at(text, 0, dialect)?;
        resolved.ok_or_else(|| self.namespace().unknown_command(text, file_name(text, 0), dialect).into())
    }

    /// What names mean in this session now. An HPPATH that cannot be substituted counts as empty.
    pub(crate) fn namespace(&mut self) -> Namespace<'_> {
        let search_path = self.search_path().unwrap_or_default();
        let mut files = self.files.clone();
        files.asks_lockwords = None;
        Namespace {
            registry: self.registry(),
            files,
            catalog: &self.catalog,
            search_path,
            host_path: self.environment.path(),
            dialect: self.dialect(),
            is_unix: self.frame.options.unix,
            aliases: self.aliases(),
            home: self.environment.get("HOME").map(PathBuf::from),
            encoding: self.encoding,
        }
    }

    pub(super) fn find_user_command(
        &mut self,
        name: &[u8],
    ) -> Outcome<Option<(Rc<Script>, Option<Position>)>> {
        if let Some((script, position)) = self.find_udc(name) {
            return Ok(Some((script, Some(position))));
        }
        Ok(match self.find_file(name)? {
            Some(Callee::User(script, _)) => Some((script, None)),
            _ => self.find_new_udc(name).map(|(script, position)| (script, Some(position))),
        })
    }

    /// The command file or program of this name, as XEQ finds it.
    pub(crate) fn find_file(&mut self, name: &[u8]) -> Outcome<Option<Callee>> {
        self.forget_stale_searches(name)?;
        if let Some(script) = self.searches.found.get(name).and_then(|path| self.scripts.current(path)) {
            return Ok(Some(Callee::User(script, None)));
        }
        let path = if is_path(name) { Vec::new() } else { self.search_path()? };
        Ok(match freshness::quietly(|| self.registry.search_files(&self.files, &path, name))? {
            Some(Runnable::CommandFile(found)) => Some(Callee::User(self.load(name, *found)?, None)),
            Some(Runnable::Program(program)) => Some(Callee::Program(program)),
            None => None,
        })
    }

    /// The elements of HPPATH.
    pub(crate) fn search_path(&mut self) -> Outcome<Vec<Text>> {
        let written = self.setting(HPPATH).clone().into_text();
        let outcome = self.substitute(&written, 0..written.len(), Dialect::Classic);
        let path = outcome
            .map_err(|unwind| unwind.map_error(|error| error.unplaced().advise("HPPATH refers to it.")))?;
        let elements = path.text.split(|&byte| byte == b',' || byte == b';').map(<[u8]>::trim_ascii);
        Ok(elements.filter(|element| !element.is_empty()).map(Text::from).collect())
    }

    pub(crate) fn on_host_path(&self, name: &[u8]) -> Option<PathBuf> {
        executable::search(name, &self.environment.path(), self.files.cwd())
    }

    #[inline]
    fn forget_stale_searches(&mut self, name: &[u8]) -> Outcome {
        let state = match self.setting(HPPATH) {
            _ if is_path(name) => None,
            // A change of group expires the searches, so the usual HPPATH need not be substituted.
            Value::String(path) if !path.strip_prefix(b"!HPGROUP,").unwrap_or(path).contains(&b'!') => {
                Some(path.clone())
            }
            _ => Some(bstr::join(",", self.search_path()?.iter().map(|element| &**element)).into()),
        };
        let searches = &mut self.searches;
        let has_new_path = state.is_some() && searches.path != state;
        if has_new_path || !searches.checked.holds_for_names() || searches.found.len() == MOST_SEARCHES {
            searches.checked = Checked::now();
            if state.is_some() {
                searches.path = state;
            }
            searches.found.clear();
        }
        Ok(())
    }

    fn load(&mut self, name: &[u8], found: Found) -> Result<Rc<Script>> {
        found.check_not_exclusive()?;
        let path = found.location.path;
        let script = match self.scripts.current(&path) {
            Some(script) => script,
            None => {
                let (file, script) =
                    self.compile_file(&path, Origin::of_file(&path, found.location.name), Dialect::Classic)?;
                self.scripts.keep(file, script.clone());
                script
            }
        };
        self.searches.found.insert(name.into(), path);
        Ok(script)
    }

    pub(super) fn compile_file(
        &mut self,
        path: &Path,
        origin: Origin,
        dialect: Dialect,
    ) -> Result<(Watched, Rc<Script>)> {
        let (file, bytes) = Watched::read(path)?;
        if is_binary(&bytes[..bytes.len().min(HEAD)]) {
            return Err(NOT_RUNNABLE.with(path.display()));
        }
        let mut definition =
            Definition::of_command_file(lines::join(lines::numbered(&self.decode(&bytes, path.display())?)));
        if dialect == Dialect::Extended {
            definition.header.options.dialect = dialect;
        }
        Ok((file, Rc::new(Script::of_user_command(definition, origin))))
    }
}
