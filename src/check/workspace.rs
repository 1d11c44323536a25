//! A site that is being edited: the checker as an editor uses it.
//!
//! The text of an open file stands in for the one on disk. An edit has only that file walked again, and what
//! happens on disk is seen at the next `refresh`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use foldhash::HashSet;

use super::discover::{Discovered, discover};
use super::kind::FileKind;
use super::resolve::Caller;
use super::routine::{NodeKind, Routine};
use super::section::Section;
use super::site::{Cache, Site, file_name};
use super::source::{Finding, LineSpan, Source};
use super::symbols::{Mention, Symbol};
use super::{links, walk};
use crate::host::freshness::{FileId, Stamp};
use crate::interp::{Callee, Namespace, Resolver, UnixName};
use crate::syntax::Dialect;
use crate::syntax::definition::Header;
use crate::syntax::unix::Meaning;
use crate::text::Text;

pub(crate) struct Workspace<'a> {
    site: Site<'a>,
    /// The folders whose files are checked together. A change holds from the next `refresh`.
    pub folders: Vec<PathBuf>,
    /// The site's first sources, as they were on disk when they were read.
    on_disk: Vec<(PathBuf, Option<Stamp>)>,
    open: BTreeMap<PathBuf, OpenFile>,
}

struct OpenFile {
    text: Vec<u8>,
    /// An index of the site's sources.
    source: Option<usize>,
}

/// A name of the site that completion can offer.
pub(crate) enum Known {
    Variables,
    Udcs,
    Files(FileKind),
}

impl<'a> Workspace<'a> {
    pub(crate) fn new(names: Namespace<'a>) -> Self {
        Self { site: Site::new(names), folders: Vec::new(), on_disk: Vec::new(), open: BTreeMap::new() }
    }

    /// Opens a file, or replaces its text. The file need not exist.
    pub(crate) fn edit(&mut self, path: &Path, text: Vec<u8>) {
        let source = self.source_of(path);
        source.into_iter().for_each(|source| self.site.replace(source, Some(&text)));
        self.open.insert(path.into(), OpenFile { text, source });
        if source.is_none() {
            self.refresh();
        }
    }

    pub(crate) fn close(&mut self, path: &Path) {
        if let Some(OpenFile { source: Some(source), .. }) = self.open.remove(path) {
            self.site.replace(source, None);
        }
        self.refresh();
    }

    /// Takes in what has changed on disk. The whole site is read again only if files have come or gone.
    pub(crate) fn refresh(&mut self) {
        let found = discover(&self.folders.iter().chain(self.open.keys()).cloned().collect::<Vec<_>>());
        let stamped = |file: &Discovered| (file.path.clone(), file.metadata.as_ref().ok().map(Stamp::of));
        let on_disk: Vec<_> = found.iter().map(stamped).collect();
        if on_disk.iter().map(|(path, _)| path).eq(self.on_disk.iter().map(|(path, _)| path)) {
            self.site.cache = Cache::default();
            for (index, (now, before)) in on_disk.iter().zip(&self.on_disk).enumerate() {
                if now != before {
                    self.site.by_file_id.retain(|_, source| *source != index);
                    self.site.by_file_id.extend(now.1.map(|stamp| (stamp.id, index)));
                    if !self.open.values().any(|file| file.source == Some(index)) {
                        self.site.replace(index, None);
                    }
                }
            }
        } else {
            self.site = Site::read(found, self.site.names.clone());
            self.open.values_mut().for_each(|file| file.source = None);
        }
        self.on_disk = on_disk;
        for (path, file) in self.open.iter_mut().filter(|(_, file)| file.source.is_none()) {
            let by_id = path.metadata().ok().and_then(|file| self.site.by_file_id.get(&FileId::of(&file)));
            file.source = by_id.copied().or_else(|| self.on_disk.iter().position(|(found, _)| found == path));
            file.source.into_iter().for_each(|source| self.site.replace(source, Some(&file.text)));
        }
    }

    /// The index of an open file.
    pub(crate) fn source_of(&self, path: &Path) -> Option<usize> {
        self.open.get(path)?.source
    }

    /// The text of an open file, as the editor has it.
    pub(crate) fn text_of(&self, path: &Path) -> &[u8] {
        self.open.get(path).map_or(&[], |file| &file.text)
    }

    pub(crate) fn source(&self, index: usize) -> &Source {
        &self.site.sources[index]
    }

    pub(crate) fn routine(&self, index: usize) -> &Routine {
        &self.site.routines[index]
    }

    pub(crate) fn names(&self) -> &Namespace<'a> {
        &self.site.names
    }

    /// What `--check` would find in an open file.
    pub(crate) fn findings(&mut self, path: &Path) -> Vec<Finding> {
        let Some(&OpenFile { ref text, source: Some(source) }) = self.open.get(path) else {
            return Vec::new();
        };
        if self.site.sources[source].is_walked {
            self.site.replace(source, Some(text));
        }
        walk::walk_pending(&mut self.site);
        links::check(&mut self.site, [source].into_iter());
        self.site.sources[source].take_findings()
    }

    pub(crate) fn sections(&mut self, source: usize) -> Vec<Section> {
        let units = walk::units_of(&mut self.site, source);
        let source = self.source(source);
        let routines = source.routines.clone().zip(&units);
        routines.map(|(routine, unit)| Section::new(source, routine, unit)).collect()
    }

    /// The names in a file, in the order of their places.
    pub(crate) fn mentions(&mut self, source: usize) -> Vec<Mention> {
        walk::walk_pending(&mut self.site);
        walk::mentions(&mut self.site, source)
    }

    /// Each place in the site where a symbol is named, with its source.
    pub(crate) fn mentions_of(&mut self, symbol: &Symbol) -> Vec<(usize, Mention)> {
        let mut found = Vec::new();
        for source in self.sources_that_may_name(symbol) {
            let mentions = self.mentions(source).into_iter().filter(|mention| mention.symbol == *symbol);
            found.extend(mentions.map(|mention| (source, mention)));
        }
        found
    }

    /// Mentions are not kept, for they would take many times the memory of the text. A search narrows down the files.
    fn sources_that_may_name(&self, symbol: &Symbol) -> Vec<usize> {
        let name = match symbol {
            Symbol::Parameter(routine, _) | Symbol::Label(routine, _) => {
                return vec![self.routine(*routine).source];
            }
            Symbol::Variable(name) => name.to_string(),
            Symbol::Udc(routine) => self.routine(*routine).name.clone(),
            Symbol::File(source) => file_name(&self.source(*source).path),
            Symbol::Function(name) => (*name).to_owned(),
            Symbol::Keyword(param) => param.name.to_owned(),
        };
        let holds_name = |source: &usize| self.source(*source).text.to_ascii_uppercase().contains_str(&name);
        (0..self.site.sources.len()).filter(holds_name).collect()
    }

    /// Where a symbol that is named in a routine is defined. A variable is defined where that routine first sets it,
    /// or else where each of the others does.
    pub(crate) fn definitions(&mut self, symbol: &Symbol, from: usize) -> Vec<(usize, LineSpan)> {
        walk::walk_pending(&mut self.site);
        let routines = match symbol {
            Symbol::File(source) => return vec![(*source, LineSpan { line: 1, bytes: 0..0 })],
            Symbol::Udc(routine) | Symbol::Parameter(routine, _) | Symbol::Label(routine, _) => {
                vec![*routine]
            }
            Symbol::Variable(name) => {
                let sets_it = |routine: &usize| self.routine(*routine).facts.assigned.names.contains(name);
                if sets_it(&from) {
                    vec![from]
                } else {
                    (0..self.site.routines.len()).filter(sets_it).collect()
                }
            }
            Symbol::Function(_) | Symbol::Keyword(_) => Vec::new(),
        };
        let mut definitions = Vec::new();
        let share_source =
            |one: &usize, next: &usize| self.routine(*one).source == self.routine(*next).source;
        for group in Vec::from_iter(routines.chunk_by(share_source)) {
            let source = self.routine(group[0]).source;
            let mut mentions = self.mentions(source);
            mentions.retain(|mention| {
                mention.is_definition && mention.symbol == *symbol && group.contains(&mention.routine)
            });
            mentions.dedup_by_key(|mention| mention.routine);
            definitions.extend(mentions.into_iter().map(|mention| (source, mention.span)));
        }
        definitions
    }

    /// What a command's name stands for in a routine, with the header of a user command.
    pub(crate) fn resolve(
        &mut self,
        routine: usize,
        name: &[u8],
        dialect: Dialect,
    ) -> Option<Callee<Header>> {
        let mut caller = Caller { site: &mut self.site, routine, is_unix: false, has_made: &|_| false };
        Some(match caller.resolve_at(name, 0, dialect).ok()??.0 {
            Callee::User(script, _) => {
                let header = self.site.routine_of(script).map(|callee| self.routine(callee).header.clone());
                Callee::User(header.unwrap_or_default(), None)
            }
            Callee::Builtin(command) => Callee::Builtin(command),
            Callee::Program(program) => Callee::Program(program),
            Callee::Unavailable(command) => Callee::Unavailable(command),
        })
    }

    /// What a name means in a Unix command line of a routine.
    pub(crate) fn meaning(&mut self, routine: usize, name: &[u8]) -> Meaning {
        let mut caller = Caller { site: &mut self.site, routine, is_unix: true, has_made: &|_| false };
        UnixName::find(&mut caller, name, Dialect::Classic).meaning()
    }

    /// The site's names of one kind that start with a prefix, in any case.
    pub(crate) fn names_starting_with(&mut self, known: Known, prefix: &str) -> HashSet<Text> {
        walk::walk_pending(&mut self.site);
        let Site { routines, sources, .. } = &self.site;
        let names: Box<dyn Iterator<Item = Text>> = match known {
            Known::Variables => {
                Box::new(routines.iter().flat_map(|routine| &routine.facts.assigned.names).cloned())
            }
            Known::Udcs => {
                let current = sources.iter().flat_map(|source| &routines[source.routines.clone()]);
                Box::new(current.filter(|one| one.kind == NodeKind::Udc).map(|udc| udc.name.as_str().into()))
            }
            Known::Files(kind) => {
                let files = sources.iter().filter(move |source| source.kind == kind);
                Box::new(files.map(|source| file_name(&source.path).as_str().into()))
            }
        };
        let prefix = prefix.to_ascii_uppercase();
        names.filter(|name| name.starts_with(prefix.as_bytes())).collect()
    }
}
