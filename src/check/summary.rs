//! The state of the migration: which files run as they are, and what stops the others.

use std::collections::{BTreeMap, BTreeSet};

use super::code::Level;
use super::kind::FileKind;
use super::report::model::{Edge, File, Finding, Missing, Node, Report, Summary};
use super::routine::{NodeKind, Routine, Target};
use super::site::Site;
use super::source::Source;

pub(super) fn report(site: Site) -> Report {
    let Site { mut sources, routines, .. } = site;
    let graph = Graph::new(&sources, &routines);
    let blocked = graph.files_stopped_by((0..routines.len()).filter(|&index| routines[index].is_blocked));
    let files: Vec<_> = (sources.iter().enumerate().filter(|(_, source)| !source.is_background))
        .map(|(index, source)| File {
            path: source.name(),
            kind: source.kind,
            ready: (!source.kind.is_skipped()).then(|| !source.is_blocked && !blocked.contains(&index)),
        })
        .collect();
    let (summary, missing, (nodes, calls)) =
        (count(&sources, &files), graph.missing(), graph.nodes_and_edges());
    let mut findings = Vec::new();
    for source in sources.iter_mut().filter(|source| !source.is_background) {
        findings.extend(source.take_findings().iter().map(|finding| Finding::new(source, finding)));
    }
    Report { summary, findings, missing, files, nodes, calls }
}

fn count(sources: &[Source], files: &[File]) -> Summary {
    let checked = || sources.iter().filter(|source| !source.is_background);
    let of_kind = |kind| checked().filter(|source| source.kind == kind).count();
    let of_level = |level| checked().map(|source| source.count(level)).sum();
    Summary {
        checked: files.iter().filter(|file| file.ready.is_some()).count(),
        command_files: of_kind(FileKind::Commands),
        udc_files: of_kind(FileKind::Udcs),
        job_files: of_kind(FileKind::Jobs),
        skipped_data: of_kind(FileKind::Data),
        skipped_binaries: of_kind(FileKind::Binary),
        ready: files.iter().filter(|file| file.ready == Some(true)).count(),
        errors: of_level(Level::Error),
        warnings: of_level(Level::Warning),
        notes: of_level(Level::Note),
    }
}

struct Graph<'a> {
    sources: &'a [Source],
    routines: &'a [Routine],
    /// For each routine, those that fail when it does. A job's failure does not reach who streamed it.
    callers: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(sources: &'a [Source], routines: &'a [Routine]) -> Self {
        let mut callers = vec![Vec::new(); routines.len()];
        for (caller, routine) in routines.iter().enumerate() {
            for target in &routine.facts.targets {
                if let (Target::Routine(callee), false) = target {
                    callers[*callee].push(caller);
                }
            }
        }
        Self { sources, routines, callers }
    }

    fn is_checked(&self, routine: usize) -> bool {
        !self.sources[self.routines[routine].source].is_background
    }

    /// The checked files that hold these routines or any that call them.
    fn files_stopped_by(&self, routines: impl Iterator<Item = usize>) -> foldhash::HashSet<usize> {
        let mut waiting: Vec<_> = routines.collect();
        let mut is_seen = vec![false; self.routines.len()];
        let mut files = foldhash::HashSet::default();
        while let Some(routine) = waiting.pop() {
            if !std::mem::replace(&mut is_seen[routine], true) {
                waiting.extend(self.callers[routine].iter().filter(|&&caller| !is_seen[caller]));
                files.extend(self.is_checked(routine).then_some(self.routines[routine].source));
            }
        }
        files
    }

    fn missing(&self) -> Vec<Missing> {
        let mut users = BTreeMap::<_, Vec<usize>>::new();
        for (index, routine) in self.routines.iter().enumerate() {
            for (target, _) in &routine.facts.targets {
                match target {
                    Target::Outside(kind, name) if *kind != NodeKind::Program => {
                        users.entry((name, *kind)).or_default().push(index)
                    }
                    _ => {}
                }
            }
        }
        // A script that lacks many things has the same callers for each.
        let mut blocked_by = BTreeMap::new();
        let missing = users.into_iter().map(|((name, kind), routines)| {
            let checked = routines.iter().filter(|&&routine| self.is_checked(routine));
            let sources: BTreeSet<_> = checked.map(|&routine| self.routines[routine].source).collect();
            let files = sources.into_iter().map(|source| self.sources[source].name()).collect();
            let stopped = |routines: &Vec<usize>| self.files_stopped_by(routines.iter().copied()).len();
            let blocks = *blocked_by.entry(routines).or_insert_with_key(stopped);
            Missing { name: name.clone(), kind, files, blocks }
        });
        let mut missing: Vec<_> = missing.filter(|missing| missing.blocks > 0).collect();
        missing.sort_by_key(|missing| std::cmp::Reverse((missing.blocks, missing.files.len())));
        missing
    }

    /// The checked routines, and all that they call.
    fn nodes_and_edges(&self) -> (Vec<Node>, Vec<Edge>) {
        let (mut nodes, mut edges, mut indexes) = (Vec::new(), Vec::new(), BTreeMap::new());
        let mut index_of = |target: &Target| {
            *indexes.entry(target.clone()).or_insert_with(|| {
                nodes.push(self.node(target));
                nodes.len() - 1
            })
        };
        for routine in (0..self.routines.len()).filter(|&routine| self.is_checked(routine)) {
            let from = index_of(&Target::Routine(routine));
            for (target, streams) in &self.routines[routine].facts.targets {
                edges.push(Edge { from, to: index_of(target), streams: *streams });
            }
        }
        (nodes, edges)
    }

    fn node(&self, target: &Target) -> Node {
        match target {
            Target::Outside(kind, name) => Node { name: name.clone(), kind: *kind, path: None },
            Target::Routine(index) => {
                let Routine { source, kind, name, .. } = &self.routines[*index];
                let (path, is_alone) =
                    (self.sources[*source].name(), self.sources[*source].routines.len() == 1);
                let name = match kind {
                    NodeKind::Udc => name.clone(),
                    _ if is_alone || name.is_empty() => path.clone(),
                    _ => format!("{path}: {name}"),
                };
                Node { name, kind: *kind, path: Some(path) }
            }
        }
    }
}
