//! File sets: names with wildcards, and the files that they match.

use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use rustix::fs::{Access, access};

use super::context::Files;
use super::found::Entry;
use super::name::{LOCAL, MpeName, Name, OUT, PUB, SYS, SystemFile, as_part, is_path, part};
use crate::error::*;
use crate::files::storage::{Domain, Location, names_in};
use crate::host::{freshness, signals};
use crate::syntax::pattern::{Pattern, Question, has_wildcards};
use crate::text::{Text, as_path, characters, lossy, upper};

#[derive(Clone, Debug)]
pub(crate) struct FileSet {
    /// The parts of an MPE name, and the components of a path, may hold wildcards.
    pub name: Name,
    pub is_wild: bool,
    /// It is `$OLDPASS`, or an equation says that its file is temporary.
    pub is_temporary: bool,
}

/// Whether a file set goes down into the directories that it matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Depth {
    /// If it is a path that ends in `/`.
    AsWritten,
    Tree,
    NoTree,
    /// No tree, and an MPE name matches directories too.
    Directories,
}

impl FileSet {
    pub(crate) fn parse(typed: &[u8]) -> Result<Self> {
        let is_wild = has_wildcards(typed);
        let name = match typed {
            [b'*' | b'$', ..] => Name::parse(typed)?,
            _ if is_path(typed) => Name::parse(typed)?,
            _ => Name::Mpe(MpeName::parse(typed, wild_part)?),
        };
        Ok(Self { is_temporary: matches!(name, Name::System(SystemFile::OldPass)), name, is_wild })
    }

    /// Whether it has wildcards in its group or account.
    pub(crate) fn has_wild_place(&self) -> bool {
        matches!(&self.name, Name::Mpe(name) if name.group.iter().chain(&name.account).any(|part| has_wildcards(part.as_bytes())))
    }

    pub(crate) fn is_path(&self) -> bool {
        matches!(self.name, Name::Path(_))
    }
}

/// One part of an MPE name, which may hold wildcards.
pub(crate) fn wild_part(text: &[u8], what: &'static str) -> Result<String> {
    if !has_wildcards(text) {
        return part(text, what);
    }
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"@?#[]-".contains(&byte);
    match characters(text).find(|character| !is_allowed(character[0])) {
        Some(stray) => Err(BAD_CHARACTER.with(lossy(text)).with(lossy(stray))),
        None => mpe_pattern(&upper(text)).map(|_| upper(text)),
    }
}

fn mpe_pattern(text: &str) -> Result<Pattern> {
    Pattern::new(text.as_bytes(), Question::Alphanumeric)
}

/// The names in a directory that are MPE names and match, in order. `always` is there even if it is not on disk.
pub(super) fn matching(directory: &Path, wanted: &str, always: &[&str]) -> Result<Vec<String>> {
    if !has_wildcards(wanted.as_bytes()) {
        return Ok(vec![wanted.to_owned()]);
    }
    let pattern = mpe_pattern(wanted)?;
    let on_disk = names_in(directory).filter_map(|name| as_part(&name).map(str::to_owned));
    let mut names: Vec<_> = on_disk.chain(always.iter().map(|&name| name.to_owned())).collect();
    names.retain(|name| pattern.matches(name.as_bytes()));
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

impl Files {
    /// The names that `LISTFILE fileset,6` gives.
    pub(crate) fn names_matching(&self, typed: &[u8]) -> Result<Vec<Text>> {
        let set = self.file_set(typed)?;
        if let Some(names) = self.full_names(&set)? {
            return Ok(names);
        }
        let entries = self.select(&set, Domain::Permanent, Depth::AsWritten)?;
        Ok(entries
            .iter()
            .map(|entry| self.listed_name(&entry.location, entry.metadata.is_dir(), set.is_path()))
            .collect())
    }

    /// A back reference stands for the name in its equation.
    pub(crate) fn file_set(&self, typed: &[u8]) -> Result<FileSet> {
        match typed {
            [b'*', ..] => {
                let equation = self.follow(typed)?;
                Ok(FileSet { is_temporary: equation.is_temporary(), name: equation.actual, is_wild: false })
            }
            _ => FileSet::parse(typed),
        }
    }

    /// The full name, or the path with a final `/` for a directory.
    pub(crate) fn listed_name(&self, location: &Location, is_directory: bool, as_path: bool) -> Text {
        if !is_directory && (!as_path || location.domain == Domain::Temporary) {
            return location.name.clone();
        }
        let mut name = self.shown(&location.path);
        if is_directory && !name.ends_with(b"/") {
            name.append(b"/");
        }
        name
    }

    /// What a file set matches in one domain, by account, group and name.
    pub(crate) fn select(&self, set: &FileSet, domain: Domain, depth: Depth) -> Result<Vec<Entry>> {
        freshness::expire();
        let mut entries = match (&set.name, domain) {
            (Name::Path(path), Domain::Permanent) => self.select_paths(path)?,
            (name, _) if !set.is_wild => self.entry_in(name, domain)?.into_iter().collect(),
            (Name::Mpe(name), Domain::Permanent) => self.select_permanent(name)?,
            (Name::Mpe(name), Domain::Temporary) => self.select_temporary(name)?,
            (name, _) => return Err(TEMPORARY_PATH.with(name)),
        };
        let ends_in_slash = matches!(&set.name, Name::Path(path) if path.ends_with(b"/"));
        if depth == Depth::Tree || (depth == Depth::AsWritten && ends_in_slash) {
            return self.descend(entries);
        }
        entries.retain(|entry| set.is_path() || depth == Depth::Directories || !entry.metadata.is_dir());
        Ok(entries)
    }

    pub(crate) fn accounts_matching(&self, wanted: &str) -> Result<Vec<String>> {
        let mut accounts = matching(&self.root, wanted, &[SYS, LOCAL])?;
        accounts.retain(|account| self.has_account(account));
        Ok(accounts)
    }

    /// Each is an account and a group.
    pub(crate) fn groups_matching(&self, account: &str, group: &str) -> Result<Vec<(String, String)>> {
        let mut groups = Vec::new();
        for account in self.accounts_matching(account)? {
            let names = matching(&self.root.join(&account), group, &[PUB, OUT])?.into_iter();
            let existing = names.filter(|group| self.existing_group(&account, group).is_ok());
            groups.extend(existing.map(|group| (account.clone(), group)));
        }
        Ok(groups)
    }

    /// The space that the files in a tree take.
    pub(crate) fn sectors_under(&self, directory: &Path) -> Result<u64> {
        let top = self.children(directory).into_iter().filter_map(|path| self.entry_at(path)).collect();
        let files = self.descend(top)?.into_iter().filter(|entry| entry.metadata.is_file() && !entry.is_link);
        Ok(files.map(|entry| entry.unlabelled().sectors()).sum())
    }

    /// The full names that `select` would give for permanent files, without a look at each. None if the set is
    /// not one of MPE names with wildcards.
    pub(crate) fn full_names(&self, set: &FileSet) -> Result<Option<Vec<Text>>> {
        let FileSet { name: Name::Mpe(name), is_wild: true, is_temporary: false, .. } = set else {
            return Ok(None);
        };
        freshness::expire();
        let (pattern, mut all) = (mpe_pattern(&name.file)?, Vec::new());
        for directory in self.directories_of(name)? {
            signals::check()?;
            if access(&directory, Access::EXEC_OK).is_err() {
                continue;
            }
            let Some((account, group)) = self.group_at(&directory) else { return Ok(None) };
            let full_name = |entry: DirEntry| {
                let name = entry.file_name();
                let name = as_part(&name).filter(|name| pattern.matches(name.as_bytes()))?;
                let kind = entry.file_type().ok()?;
                let is_directory = kind.is_dir() || (kind.is_symlink() && entry.path().is_dir());
                let mut full_name = Text::from(name);
                [".", group, ".", account].iter().for_each(|part| full_name.append(part.as_bytes()));
                (!is_directory).then_some(full_name)
            };
            let start = all.len();
            all.extend(fs::read_dir(&directory).into_iter().flatten().flatten().filter_map(full_name));
            // The dot after a name sorts before every letter and digit.
            all[start..].sort_unstable_by(|one, other| (**one).cmp(other));
        }
        Ok(Some(all))
    }

    fn directories_of(&self, name: &MpeName) -> Result<Vec<PathBuf>> {
        if name.group.is_none() {
            return Ok(vec![self.cwd.clone()]);
        }
        let (account, group) = self.group_of(name);
        let groups = self.groups_matching(account, group)?;
        Ok(groups.iter().map(|(account, group)| self.group_path(account, group)).collect())
    }

    fn select_permanent(&self, name: &MpeName) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for directory in self.directories_of(name)? {
            signals::check()?;
            let files = matching(&directory, &name.file, &[])?;
            entries.extend(files.iter().filter_map(|file| self.entry_at(directory.join(file))));
        }
        Ok(entries)
    }

    fn select_temporary(&self, name: &MpeName) -> Result<Vec<Entry>> {
        let Some(directory) = self.temporary.existing() else { return Ok(Vec::new()) };
        let (account, group) = self.group_of(name);
        let patterns = [mpe_pattern(&name.file)?, mpe_pattern(group)?, mpe_pattern(account)?];
        let is_wanted = |name: &OsString| {
            let parts: Vec<_> = name.as_bytes().split_str(".").collect();
            parts.len() == 3
                && parts
                    .iter()
                    .zip(&patterns)
                    .all(|(part, pattern)| !part.is_empty() && pattern.matches(part))
        };
        let mut names: Vec<_> = names_in(directory).filter(is_wanted).collect();
        names.sort_by(|a, b| a.as_bytes().rsplit_str(".").cmp(b.as_bytes().rsplit_str(".")));
        let locate = |name: &OsString| Location::temporary(directory.join(name), name.as_bytes());
        Ok(names.iter().filter_map(|name| Entry::at(locate(name)).ok().flatten()).collect())
    }

    fn select_paths(&self, typed: &[u8]) -> Result<Vec<Entry>> {
        let first_wild = typed.find_byteset(b"@?#[").unwrap_or(typed.len());
        let fixed = if first_wild == typed.len() {
            first_wild
        } else {
            typed[..first_wild].rfind_byte(b'/').map_or(0, |slash| slash + 1)
        };
        let mut paths = vec![self.host_path(&typed[..fixed])];
        for component in typed[fixed..].split_str("/").filter(|component| !matches!(*component, b"" | b".")) {
            signals::check()?;
            if component == b".." {
                paths.iter_mut().for_each(|path| _ = path.pop());
                paths.dedup();
            } else if has_wildcards(component) {
                let pattern = Pattern::new(component, Question::Any)?;
                let is_wanted =
                    |path: &PathBuf| path.file_name().is_some_and(|name| pattern.matches(name.as_bytes()));
                paths =
                    paths.iter().flat_map(|directory| self.children(directory)).filter(is_wanted).collect();
            } else {
                paths.iter_mut().for_each(|path| path.push(as_path(component)));
            }
        }
        Ok(paths.into_iter().filter_map(|path| self.entry_at(path)).collect())
    }

    /// What a directory holds, in order. `/` holds the accounts too.
    fn children(&self, directory: &Path) -> Vec<PathBuf> {
        let mut paths: Vec<_> = names_in(directory).map(|name| directory.join(name)).collect();
        if directory.parent().is_none() && self.root.parent().is_some() {
            paths.extend(
                names_in(&self.root).filter(|name| as_part(name).is_some()).map(|name| self.root.join(name)),
            );
        }
        paths.sort_unstable_by(|a, b| a.file_name().cmp(&b.file_name()));
        paths
    }

    /// Each entry, followed by everything under it. Symbolic links are not followed.
    fn descend(&self, mut waiting: Vec<Entry>) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        waiting.reverse();
        while let Some(entry) = waiting.pop() {
            signals::check()?;
            if entry.metadata.is_dir() && !entry.is_link {
                let children = self.children(&entry.location.path).into_iter().rev();
                waiting.extend(children.filter_map(|path| self.entry_at(path)));
            }
            entries.push(entry);
        }
        Ok(entries)
    }

    fn entry_at(&self, path: PathBuf) -> Option<Entry> {
        Entry::at(self.location_at(path)).ok().flatten()
    }
}
