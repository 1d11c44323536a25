//! All the files under check, and the routines in them.

use std::collections::VecDeque;
use std::io;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::code::{self, Code};
use super::discover::{Content, Discovered, HEAD};
use super::kind::{Classifier, FileKind, has_interpreter_line, legible};
use super::routine::{Facts, Location, NodeKind, Routine};
use super::source::Source;
use super::unit::outlines;
use crate::error::*;
use crate::host::executable::starts_a_program;
use crate::host::freshness::FileId;
use crate::interp::{Callee, Namespace};
use crate::syntax::decode::{Decoded, decode, is_binary};
use crate::syntax::lines::Line;
use crate::text::{Text, path_bytes, upper};

/// As much of a file as tells text from other bytes.
const BINARY_HEAD: usize = 1024;

pub(crate) struct Site<'a> {
    pub names: Namespace<'a>,
    pub sources: Vec<Source>,
    pub routines: Vec<Routine>,
    /// The sources that have yet to be walked.
    pub(super) pending: VecDeque<usize>,
    /// The sources, by the upper-case name of their file.
    pub(super) by_name: HashMap<String, Vec<usize>>,
    pub(super) by_file_id: HashMap<FileId, usize>,
    /// The routines that are UDCs, by name.
    pub(super) udcs: HashMap<String, Vec<usize>>,
    /// Whether all UDC files have been read. Until then, the order of the files must not matter.
    knows_udcs: bool,
    pub(super) cache: Cache,
}

/// A user command, as far as the checker can know it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Script {
    /// An index of the routines.
    Udc(usize),
    /// An index of the sources.
    File(usize),
    /// A binary that this machine cannot run, such as one from the HP 3000.
    ForeignBinary,
    /// Only a run can tell: it is named by an equation, is made on the way, or has a lockword.
    Unknown,
}

/// The answers of the namespace. A site asks the same few questions many times.
#[derive(Default)]
pub(super) struct Cache {
    pub files: HashMap<(Text, FileKind), Option<Callee<Script>>>,
    /// By name, whether `=` follows it, and whether the dialect is the extended one.
    pub unknown_commands: HashMap<(Text, bool, bool), Error>,
    pub unknown_functions: HashMap<Text, Error>,
}

impl<'a> Site<'a> {
    pub(super) fn new(names: Namespace<'a>) -> Self {
        Self {
            names,
            sources: Vec::new(),
            routines: Vec::new(),
            pending: VecDeque::new(),
            by_name: HashMap::default(),
            by_file_id: HashMap::default(),
            udcs: HashMap::default(),
            knows_udcs: false,
            cache: Cache::default(),
        }
    }

    /// The first sources are the files that were found, in their order.
    pub(super) fn read(found: Vec<Discovered>, names: Namespace<'a>) -> Self {
        let mut site = Self::new(names);
        for (index, file) in found.iter().enumerate() {
            site.by_name.entry(file_name(&file.path)).or_default().push(index);
            site.by_file_id.extend(file.metadata.as_ref().map(|metadata| (FileId::of(metadata), index)));
        }
        for Discovered { path, is_named, metadata } in found {
            let source = metadata.and_then(|_| site.load(&path, is_named, None));
            site.put(site.sources.len(), source.unwrap_or_else(|cause| unreadable(path, &cause)));
        }
        for file in &site.names.catalog.files {
            site.source_at(&file.path, FileKind::Udcs);
        }
        // A file may hold nothing but calls of UDCs.
        site.knows_udcs = true;
        if !site.udcs.is_empty() {
            (0..site.sources.len()).for_each(|index| site.reload_data(index, None));
        }
        site
    }

    /// Reads a source again: from an editor's text, or else from disk.
    pub(super) fn replace(&mut self, index: usize, text: Option<&[u8]>) {
        let Source { path, kind, .. } = &self.sources[index];
        let read = |used_as| match text {
            Some(text) => self.source_of(path, Content::of(text.into()), true, used_as),
            None => self.load(path, false, used_as),
        };
        // A script that is half typed can look like data.
        let stays = match kind {
            FileKind::Commands | FileKind::Udcs | FileKind::Jobs => text.map(|_| *kind),
            _ => text.filter(|text| text.trim_ascii().is_empty()).map(|_| FileKind::Commands),
        };
        let source = match read(None) {
            Ok(source) if source.kind == FileKind::Data && stays.is_some() => read(stays),
            source => source,
        };
        self.put(index, source.unwrap_or_else(|cause| unreadable(path.clone(), &cause)));
    }

    /// The routine that a call of a user command runs.
    pub(super) fn routine_of(&self, script: Script) -> Option<usize> {
        match script {
            Script::Udc(routine) => Some(routine),
            Script::File(source) if self.sources[source].kind == FileKind::Commands => {
                self.sources[source].routines.clone().next()
            }
            _ => None,
        }
    }

    /// The source for a file that is used as a script of this kind. If it is not under check, it joins in the background.
    pub(super) fn source_at(&mut self, path: &Path, kind: FileKind) -> Option<usize> {
        let id = FileId::of(&path.metadata().ok().filter(|metadata| metadata.is_file())?);
        if let Some(&index) = self.by_file_id.get(&id) {
            self.treat_as_script(index, kind);
            return Some(index);
        }
        let mut source = self.load(path, false, Some(kind)).ok()?;
        source.is_background = true;
        let index = self.sources.len();
        self.by_file_id.insert(id, index);
        self.put(index, source);
        Some(index)
    }

    /// A file that looked like data is a script after all, if something runs it.
    pub(super) fn treat_as_script(&mut self, index: usize, kind: FileKind) {
        if !kind.is_skipped() {
            self.reload_data(index, Some(kind));
        }
    }

    fn reload_data(&mut self, index: usize, used_as: Option<FileKind>) {
        if self.sources[index].kind == FileKind::Data
            && let Ok(source) = self.load(&self.sources[index].path, false, used_as)
        {
            self.put(index, source);
        }
    }

    /// Notes a finding in a routine. False if a comment allows it.
    pub(super) fn add(&mut self, routine: usize, line: &Line, error: &Error) -> bool {
        let routine = &mut self.routines[routine];
        let is_added = self.sources[routine.source].add(line, error);
        routine.is_blocked |= is_added && Code::of(error).blocks();
        is_added
    }

    /// The same, at a place that the walk has passed.
    pub(super) fn add_at(&mut self, routine: usize, location: &Location, error: Error) {
        self.add(routine, &location.line, &error.at(location.offset));
    }

    /// `path:line`, for a message.
    pub(super) fn place(&self, routine: usize, line: u32) -> String {
        format!("{}:{line}", self.sources[self.routines[routine].source].name())
    }

    fn load(&self, path: &Path, is_named: bool, used_as: Option<FileKind>) -> io::Result<Source> {
        self.source_of(path, Content::head_of(path)?, is_named, used_as)
    }

    fn source_of(
        &self,
        path: &Path,
        mut content: Content,
        is_named: bool,
        used_as: Option<FileKind>,
    ) -> io::Result<Source> {
        let skipped = |kind| Ok(Source::new(path.into(), kind, Vec::new()));
        let has_format = has_interpreter_line(&content.bytes) || content.bytes.starts_with(b"\x7fELF");
        if is_binary(&content.bytes[..content.bytes.len().min(BINARY_HEAD)])
            || (has_format && starts_a_program(&content.bytes))
        {
            return skipped(FileKind::Binary);
        }
        let classifier = Classifier {
            registry: self.names.registry,
            is_known: &|name| {
                self.by_name.contains_key(name) || (self.knows_udcs && self.udcs.contains_key(name))
            },
        };
        let mut decoded = decode(&content.bytes, self.names.encoding);
        let kind = used_as.unwrap_or_else(|| match &decoded {
            Ok(decoded) => classifier.kind(path, &decoded.text, is_named),
            Err(_) => classifier.kind(path, &legible(&content.bytes[..content.bytes.len().min(HEAD)]), false),
        });
        if kind.is_skipped() {
            return skipped(kind);
        }
        if content.complete()? {
            decoded = decode(&content.bytes, self.names.encoding);
        }
        let (text, margin, remark) = match decoded {
            Ok(Decoded { text, note, margin }) => (text, margin, note.map(|note| (code::SAVED_FORM, note))),
            Err(error) => (Vec::new(), 0, Some((code::UNREADABLE, error))),
        };
        let mut source = Source::new(path.into(), kind, text);
        source.margin = margin;
        source.read_directives(self.names.registry);
        if let Some((code, error)) = remark {
            source.add_as(code, error.file_line().unwrap_or(1), &error);
        }
        Ok(source)
    }

    /// Adds a source or replaces one, makes its routines known to their callers, and has it walked.
    fn put(&mut self, index: usize, mut source: Source) {
        let units = outlines(&source, self.names.registry);
        let old = self.sources.get(index).map_or(0..0, |old| old.routines.clone());
        for routine in &mut self.routines[old.clone()] {
            routine.facts = Facts::default();
            self.udcs.entry(routine.name.clone()).and_modify(|udcs| udcs.retain(|udc| !old.contains(udc)));
        }
        // The old places are used again, so that calls from other files still lead here.
        let first = if units.len() <= old.len() { old.start } else { self.routines.len() };
        source.routines = first..first + units.len();
        for (place, unit) in source.routines.clone().zip(units) {
            if unit.kind == NodeKind::Udc {
                self.udcs.entry(unit.name.clone()).or_default().push(place);
            }
            let routine = Routine {
                source: index,
                kind: unit.kind,
                name: unit.name,
                header: unit.definition.header,
                is_blocked: source.is_blocked,
                facts: Facts::default(),
            };
            replace_or_push(&mut self.routines, place, routine);
        }
        replace_or_push(&mut self.sources, index, source);
        self.pending.push_back(index);
    }
}

fn replace_or_push<T>(items: &mut Vec<T>, index: usize, item: T) {
    match items.get_mut(index) {
        Some(old) => *old = item,
        None => items.push(item),
    }
}

pub(super) fn file_name(path: &Path) -> String {
    upper(path_bytes(path.file_name().unwrap_or_default().as_ref()))
}

fn unreadable(path: PathBuf, cause: &io::Error) -> Source {
    let mut source = Source::new(path, FileKind::Unknown, Vec::new());
    source.add_as(code::UNREADABLE, 1, &PATH_UNREADABLE.error().because(cause));
    source
}
