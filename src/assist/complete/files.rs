//! The candidates that come from directories: MPE files, paths, scripts and programs.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::search::{Candidate, Search};
use crate::files::name::{SystemFile, is_part, is_path};
use crate::files::{Depth, Domain};
use crate::text::{lossy, upper};

/// The names in a directory that start this way, with their paths. Hidden ones need their dot.
fn entries(directory: &Path, start: &str) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let start = start.to_ascii_lowercase();
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let named = entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path())));
    named.filter(move |(name, _)| {
        name.to_ascii_lowercase().starts_with(&start) && (!name.starts_with('.') || start.starts_with('.'))
    })
}

fn is_mpe_name(name: &str) -> bool {
    is_part(name.as_bytes()) && name == upper(name.as_bytes())
}

fn needs_quotes(name: &str) -> bool {
    name.contains(|mark| " ,;=()<>'\"`\\$|&*?[{#".contains(mark))
}

impl Search<'_> {
    pub(super) fn files(&self) -> Vec<Candidate> {
        match self.word.as_bytes() {
            [b'*', ..] => self.equations("*"),
            [b'$', ..] => {
                self.matching(SystemFile::ALL.map(|file| Candidate::new(file.name(), "system file")))
            }
            word if is_path(word) || word.contains(&b'/') => self.paths(|_| true),
            _ => {
                let mut found = self.mpe_names();
                found.extend(self.paths(|path| {
                    path.is_dir() || !path.file_name().and_then(|name| name.to_str()).is_some_and(is_mpe_name)
                }));
                found
            }
        }
    }

    pub(super) fn directories(&self) -> Vec<Candidate> {
        self.paths(Path::is_dir)
    }

    /// `FILE`, `FILE.GROUP` or `FILE.GROUP.ACCOUNT`, whose last part is completed.
    fn mpe_names(&self) -> Vec<Candidate> {
        let files = &self.names.files;
        let parts = self.word.split('.').count();
        let Ok(set) = files.file_set(format!("{}@", self.word).as_bytes()) else { return Vec::new() };
        let mut found = Vec::new();
        for (domain, about) in [(Domain::Temporary, "temporary file"), (Domain::Permanent, "")] {
            for entry in files.select(&set, domain, Depth::AsWritten).unwrap_or_default() {
                let name = lossy(&entry.location.name);
                let name = name.rsplit('/').next().unwrap_or_default();
                found.push(Candidate::new(name.split('.').take(parts).collect::<Vec<_>>().join("."), about));
            }
        }
        self.matching(found)
    }

    /// As the CI takes them: a relative path starts with a dot, and the root's accounts are in `/`.
    fn paths(&self, is_wanted: impl Fn(&Path) -> bool) -> Vec<Candidate> {
        let files = &self.names.files;
        let (typed, start) = self.directory_and_start();
        let directory = match self.in_home(typed) {
            Some(directory) => directory,
            None if is_path(typed.as_bytes()) => typed.to_owned(),
            None => format!("./{typed}"),
        };
        let mut found: Vec<_> = entries(&files.host_path(directory.as_bytes()), start).collect();
        if directory == "/" {
            found.extend(entries(files.root(), start).filter(|(name, _)| is_mpe_name(name)));
        }
        found.retain(|(_, path)| is_wanted(path));
        self.spelled(&directory, found)
    }

    /// As a Unix program takes them.
    pub(super) fn host_files(&self) -> Vec<Candidate> {
        let (typed, start) = self.directory_and_start();
        let directory = self.in_home(typed).unwrap_or_else(|| typed.to_owned());
        let found: Vec<_> = entries(&self.names.files.cwd().join(&directory), start).collect();
        // Only a Unix command line expands `~`, and not inside quotes.
        let keeps_tilde = self.options.unix
            && self.quote.is_none()
            && !found.iter().any(|(name, _)| needs_quotes(name) || needs_quotes(typed));
        self.spelled(if keeps_tilde { typed } else { &directory }, found)
    }

    /// The real name of a directory that starts with `~/`.
    fn in_home(&self, directory: &str) -> Option<String> {
        Some(format!("{}/{}", self.names.home.as_ref()?.to_str()?, directory.strip_prefix("~/")?))
    }

    fn directory_and_start(&self) -> (&str, &str) {
        self.word.split_at(self.word.rfind('/').map_or(0, |slash| slash + 1))
    }

    /// Names in the case that was typed are preferred. Those that need quotes get them.
    fn spelled(&self, directory: &str, mut found: Vec<(String, PathBuf)>) -> Vec<Candidate> {
        let is_exact = |(name, _): &(String, PathBuf)| name.starts_with(self.directory_and_start().1);
        if found.iter().any(is_exact) {
            found.retain(is_exact);
        }
        let spell = |(name, path): (String, PathBuf)| {
            let text = format!("{directory}{}", name.replace('!', "!!"));
            let opening = match self.quote {
                None if text.contains(['$', '"', '`', '\\']) && !text.contains('\'') => "'",
                None if needs_quotes(&text) => "\"",
                _ => "",
            };
            let closing = self.quote.map_or(opening.to_owned(), String::from);
            Candidate::new(format!("{opening}{text}{}{closing}", if path.is_dir() { "/" } else { "" }), "")
        };
        found.into_iter().map(spell).collect()
    }

    /// The command files and programs that HPPATH leads to.
    pub(super) fn files_on_path(&self) -> Vec<Candidate> {
        let mut found = Vec::new();
        for element in &self.names.search_path {
            let (files, place) = (&self.names.files, upper(element));
            let (group, account) = place.split_once('.').unwrap_or((&place, files.account()));
            let is_directory = is_path(element);
            let directory = if is_directory {
                Ok(files.host_path(element))
            } else {
                files.existing_group(account, group)
            };
            let names = directory.iter().flat_map(|directory| entries(directory, self.word));
            let runnable =
                names.filter(|(name, path)| path.is_file() && (is_directory || is_part(name.as_bytes())));
            found.extend(runnable.map(|(name, _)| Candidate::new(name, format!("in {element}"))));
            let programs =
                self.names.registry.programs().filter(|program| (program.group, "SYS") == (group, account));
            let programs = programs.map(|program| Candidate::new(program.name, format!("in {group}.SYS")));
            found.extend(self.matching(programs));
        }
        found
    }

    pub(super) fn host_programs(&self) -> Vec<Candidate> {
        let is_executable = |path: &Path| {
            fs::metadata(path).is_ok_and(|facts| facts.is_file() && facts.permissions().mode() & 0o111 != 0)
        };
        let all = self.names.host_path.iter().flat_map(|directory| entries(directory, self.word));
        let fitting = all.filter(|(name, path)| name.starts_with(self.word) && is_executable(path));
        fitting.map(|(name, _)| Candidate::new(name, "")).collect()
    }
}
