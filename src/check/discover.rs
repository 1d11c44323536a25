//! Finding the files under the given paths, and reading them.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::host::freshness::FileId;
use crate::limits;
use crate::text::path_bytes;

/// Enough of a file to tell what it is.
pub(super) const HEAD: usize = 64 << 10;

pub(super) struct Discovered {
    pub path: PathBuf,
    /// Whether the user named this very file, and not a folder that holds it.
    pub is_named: bool,
    pub metadata: io::Result<Metadata>,
}

/// Each file once, in the order of the paths and then by name.
///
/// Inside a folder, hidden names, devices and pipes are passed over, and links to folders are not followed.
pub(super) fn discover(paths: &[PathBuf]) -> Vec<Discovered> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting: Vec<_> = paths.iter().rev().map(|path| (path.clone(), true)).collect();
    while let Some((path, is_named)) = waiting.pop() {
        let metadata = match fs::metadata(&path) {
            Ok(metadata) if !is_named && !metadata.is_file() && (!metadata.is_dir() || path.is_symlink()) => {
                continue;
            }
            Ok(metadata) if !seen.insert(FileId::of(&metadata)) => continue,
            Ok(metadata) if metadata.is_dir() => match visible_entries(&path) {
                Ok(entries) => {
                    waiting.extend(entries.into_iter().rev().map(|entry| (entry, false)));
                    continue;
                }
                Err(cause) => Err(cause),
            },
            Ok(metadata) => Ok(metadata),
            Err(_) if !is_named && path.is_symlink() => continue,
            Err(cause) => Err(cause),
        };
        found.push(Discovered { path, is_named, metadata });
    }
    found
}

fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| !path_bytes(name.as_ref()).starts_with(b"."));
    names.sort();
    let prefix = if folder == Path::new(".") { Path::new("") } else { folder };
    Ok(names.into_iter().map(|name| prefix.join(name)).collect())
}

/// A file that is read only as far as is needed, since data files may be huge.
pub(super) struct Content {
    /// None for the text of an editor.
    file: Option<File>,
    pub bytes: Vec<u8>,
}

impl Content {
    pub(super) fn of(bytes: Vec<u8>) -> Self {
        Self { file: None, bytes }
    }

    pub(super) fn head_of(path: &Path) -> io::Result<Self> {
        let mut content = Self { file: Some(File::open(path)?), bytes: Vec::with_capacity(HEAD / 8) };
        content.read_to(HEAD)?;
        Ok(content)
    }

    /// Reads the rest of a script, or enough to see that it is too large. Tells whether there was more.
    pub(super) fn complete(&mut self) -> io::Result<bool> {
        Ok(self.bytes.len() == HEAD && self.read_to(limits::SCRIPT + 1)? > 0)
    }

    fn read_to(&mut self, size: usize) -> io::Result<usize> {
        let Some(file) = &self.file else { return Ok(0) };
        file.take((size - self.bytes.len()) as u64).read_to_end(&mut self.bytes)
    }
}
