//! Compiled user commands, and the cache that keeps command files until they change.

mod watched;

use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;
pub(super) use watched::Watched;
pub(crate) use watched::read_script;

use super::plan::Memory;
use crate::error::Error;
use crate::syntax::definition::{Definition, Header};
use crate::syntax::lines::Line;
use crate::syntax::program::Program;
use crate::syntax::unix::{self, Meaning};
use crate::text::{Text, path_bytes};

/// When the cache holds more than this, it starts again.
const MOST_FILES: usize = 1000;
const MOST_BYTES: usize = 32 << 20;

#[derive(Default)]
pub(crate) struct Script {
    pub origin: Origin,
    pub header: Header,
    pub(super) fault: Option<(Line, Error)>,
    pub(super) program: Program,
    /// One for each instruction.
    pub(super) memories: Vec<Memory>,
    /// It is a job's own input.
    pub(super) is_job: bool,
    /// Its body, if where the Unix command lines end depends on what their names mean at each call. Else empty.
    pub(super) unjoined: Vec<Line>,
}

/// Where some commands came from.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    /// A host path, or a word such as `stdin`. None for typed commands.
    pub path: Option<Text>,
    /// The value of HPFILE.
    pub full_name: Text,
    pub udc: Option<String>,
}

impl Script {
    pub(super) fn of_user_command(definition: Definition, origin: Origin) -> Self {
        let Definition { header, fault, mut body } = definition;
        let mut unjoined = Vec::new();
        if header.options.unix || body.iter().any(unix::is_option_line) {
            let mut needs_names = false;
            let joined = unix::rejoin(&body, header.options.unix, &mut |_| {
                needs_names = true;
                Meaning::Unknown
            });
            if needs_names {
                unjoined = body
            }
            body = joined;
        }
        let program = Program::compile(body, header.options.dialect);
        Self { header, fault, unjoined, ..Self::of_program(program, origin) }
    }

    pub(super) fn of_program(program: Program, origin: Origin) -> Self {
        let memories = program.instructions.iter().map(|_| Memory::default()).collect();
        Self { origin, program, memories, ..Self::default() }
    }
}

impl Origin {
    pub(super) fn named(path: &str) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    pub(super) fn of_file(path: &Path, full_name: Text) -> Self {
        Self { path: Some(path_bytes(path).into()), full_name, udc: None }
    }

    pub(super) fn place(&self, line: u32) -> Option<String> {
        let udc = self.udc.as_ref().map(|name| format!(", in UDC {name}"));
        Some(format!("{}:{line}{}", self.path.as_ref()?, udc.unwrap_or_default()))
    }
}

#[derive(Default)]
pub(super) struct ScriptCache {
    by_path: HashMap<Vec<u8>, (Watched, Rc<Script>)>,
    bytes: usize,
}

impl ScriptCache {
    /// The compiled file, if it has not changed since.
    #[inline]
    pub(super) fn current(&mut self, path: &Path) -> Option<Rc<Script>> {
        let (file, script) = self.by_path.get_mut(path_bytes(path))?;
        file.is_unchanged().then(|| script.clone())
    }

    pub(super) fn keep(&mut self, file: Watched, script: Rc<Script>) {
        self.bytes += file.size();
        if self.by_path.len() >= MOST_FILES || self.bytes > MOST_BYTES {
            self.by_path.clear();
            self.bytes = file.size();
        }
        self.by_path.insert(path_bytes(file.path()).to_vec(), (file, script));
    }
}
