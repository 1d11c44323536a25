//! One session's Unix environment. The process's own is never changed, so sessions can share a process.

use std::collections::BTreeMap;
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::error::*;
use crate::limits;

const SYSTEM_PATH: &str = "/usr/local/bin:/usr/bin:/bin";
const ADMINISTRATOR_PATH: &str = "/usr/local/sbin:/usr/sbin:/sbin";
const PERSONAL_DIRECTORIES: [&str; 3] = [".local/bin", "bin", ".cargo/bin"];

/// The inherited environment, with the session's changes laid over it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Environment {
    /// None for a variable that has been removed.
    changes: BTreeMap<OsString, Option<OsString>>,
    /// The bytes that the variables which were set count for.
    size: usize,
}

impl Environment {
    pub(crate) fn get(&self, name: impl AsRef<OsStr>) -> Option<OsString> {
        self.changes.get(name.as_ref()).cloned().unwrap_or_else(|| env::var_os(name))
    }

    pub(crate) fn set(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Result<()> {
        let (name, value) = (name.into(), value.into());
        if self.size - self.size_of(&name) + entry_size(&name, &value) > limits::ENVIRONMENT {
            return Err(OUT_OF_MEMORY.with(limits::ENVIRONMENT).with("bytes in the environment"));
        }
        self.insert(name, value);
        Ok(())
    }

    /// As `set`, without the limit, for the copy that one program gets.
    pub(crate) fn insert(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) {
        let (name, value) = (name.into(), value.into());
        self.size = self.size - self.size_of(&name) + entry_size(&name, &value);
        self.changes.insert(name, Some(value));
    }

    /// Gives a command this environment. Only the changes are passed, since copying it all is slow.
    pub(super) fn apply_to(&self, command: &mut Command) {
        for (name, value) in &self.changes {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
    }

    /// No less than the bytes that it takes in a new process.
    pub(super) fn size(&self) -> usize {
        static INHERITED: LazyLock<usize> =
            LazyLock::new(|| env::vars_os().map(|(name, value)| entry_size(&name, &value)).sum());
        *INHERITED + self.size
    }

    pub(crate) fn remove(&mut self, name: &OsStr) {
        self.size -= self.size_of(name);
        if env::var_os(name).is_some() {
            self.changes.insert(name.into(), None);
        } else {
            self.changes.remove(name);
        }
    }

    fn size_of(&self, name: &OsStr) -> usize {
        self.changes.get(name).and_then(Option::as_ref).map_or(0, |value| entry_size(name, value))
    }

    pub(crate) fn all(&self) -> BTreeMap<OsString, OsString> {
        let inherited = env::vars_os().filter(|(name, _)| !self.changes.contains_key(name));
        inherited
            .chain(self.changes.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?))))
            .collect()
    }

    /// The directories of `PATH`, in order. An empty one stands for the working directory.
    pub(crate) fn path(&self) -> Vec<PathBuf> {
        env::split_paths(&self.get("PATH").unwrap_or_else(|| SYSTEM_PATH.into())).collect()
    }

    /// Completes `PATH` as a profile would: the user's own directories first, missing system ones last.
    pub(crate) fn set_login_path(&mut self) {
        let mut path = self.path();
        path.retain(|directory| !directory.as_os_str().is_empty());
        let is_missing = |directory: &PathBuf| directory.is_dir() && !path.contains(directory);
        let home = self.get("HOME").filter(|home| Path::new(home).is_absolute());
        let personal = home.iter().flat_map(|home| PERSONAL_DIRECTORIES.map(|end| Path::new(home).join(end)));
        let administrator = (super::user::id() == 0).then(|| env::split_paths(ADMINISTRATOR_PATH));
        let system = env::split_paths(SYSTEM_PATH).chain(administrator.into_iter().flatten());
        let whole = personal.filter(is_missing).chain(path.iter().cloned()).chain(system.filter(is_missing));
        if let Ok(joined) = env::join_paths(whole) {
            // The environment is empty at logon, so there is room.
            let _ = self.set("PATH", joined);
        }
    }
}

fn entry_size(name: &OsStr, value: &OsStr) -> usize {
    name.len() + value.len() + 2 * size_of::<OsString>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_login_path_gains_what_is_missing_and_keeps_its_order() {
        let home = tempfile::tempdir().unwrap();
        std::fs::create_dir(home.path().join("bin")).unwrap();
        let mut environment = Environment::default();
        environment.set("HOME", home.path()).unwrap();
        environment.set("PATH", "/opt/site::/bin").unwrap();
        environment.set_login_path();
        let path = environment.path();
        assert_eq!(path[..3], [home.path().join("bin"), "/opt/site".into(), "/bin".into()]);
        assert!(path[3..].contains(&"/usr/bin".into()) && !path[3..].contains(&"/bin".into()));
    }
}
