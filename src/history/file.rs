//! The history file, which all of a user's logons share.
//!
//! It is text: the line `mpeci history 1`, then an entry a line, with `\n` for a line break and `\\` for a
//! backslash. It is read and written only under its lock. Entries are appended; a file that has grown too
//! large is replaced by its newer half.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use crate::error::*;

const HEADER: &[u8] = b"mpeci history 1\n";
const LARGEST: u64 = 1 << 20;

pub(crate) struct HistoryFile {
    path: PathBuf,
    /// The inode last read, and how much of it.
    seen: Option<(u64, u64)>,
}

impl HistoryFile {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path, seen: None }
    }

    /// The file that `MPECI_HISTORY` names, else the usual one. An empty name, or /dev/null, means no file.
    pub(crate) fn of_user() -> Option<Self> {
        let path = std::env::var_os("MPECI_HISTORY").map(PathBuf::from).or_else(|| {
            let places = directories::ProjectDirs::from("", "", "mpeci")?;
            Some(places.state_dir().unwrap_or(places.data_local_dir()).join("history"))
        })?;
        std::path::absolute(path).ok().filter(|path| path != Path::new("/dev/null")).map(Self::new)
    }

    /// Adds this logon's new entries, and gives those that others have added since the last call.
    pub(crate) fn exchange(&mut self, own: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
        let path = self.path.clone();
        let failed = |cause: io::Error| HISTORY_NOT_KEPT.with(path.display()).because(&cause);
        let mut file = self.lock().map_err(failed)?;
        if !claim(&mut file).map_err(failed)? {
            return Err(FOREIGN_HISTORY.with(path.display()));
        }
        self.read_and_append(&mut file, own).map_err(failed)
    }

    fn directory(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    fn lock(&self) -> io::Result<File> {
        DirBuilder::new().recursive(true).mode(0o700).create(self.directory())?;
        loop {
            let file = File::options().read(true).append(true).create(true).mode(0o600).open(&self.path)?;
            file.lock()?;
            // Whoever held the lock may have replaced the file.
            if fs::metadata(&self.path)?.ino() == file.metadata()?.ino() {
                return Ok(file);
            }
        }
    }

    fn read_and_append(&mut self, file: &mut File, own: &[Vec<u8>]) -> io::Result<Vec<Vec<u8>>> {
        let facts = file.metadata()?;
        let start = match self.seen {
            Some((inode, length)) if inode == facts.ino() && length <= facts.len() => length,
            _ => HEADER.len() as u64,
        };
        let news = read_from(file, start.max(facts.len().saturating_sub(2 * LARGEST)))?;
        // A writer that was killed may have left half a line.
        let mut lines = if news.is_empty() || news.ends_with(b"\n") { Vec::new() } else { vec![b'\n'] };
        lines.extend(own.iter().flat_map(|entry| encode(entry)));
        file.write_all(&lines)?;
        let facts = if facts.len() > LARGEST { self.halve(file)? } else { file.metadata()? };
        self.seen = Some((facts.ino(), facts.len()));
        Ok(news.lines().map(decode).collect())
    }

    fn halve(&self, file: &mut File) -> io::Result<fs::Metadata> {
        let tail = read_from(file, file.metadata()?.len().saturating_sub(LARGEST / 2))?;
        let whole_lines = tail.split_once_str("\n").map_or(&[][..], |(_, after)| after);
        let mut smaller = tempfile::NamedTempFile::new_in(self.directory())?;
        smaller.write_all(&[HEADER, whole_lines].concat())?;
        smaller.as_file().sync_all()?;
        let facts = smaller.as_file().metadata()?;
        smaller.persist(&self.path)?;
        Ok(facts)
    }
}

/// Whether the file is ours to write to. If so, it is given its header and made private.
fn claim(file: &mut File) -> io::Result<bool> {
    let facts = file.metadata()?;
    if !facts.is_file() {
        return Ok(false);
    }
    if facts.len() == 0 {
        file.write_all(HEADER)?;
    }
    let mut start = [0; HEADER.len()];
    let ours = file.read_at(&mut start, 0)? == HEADER.len() && start == HEADER;
    if ours && facts.mode() & 0o077 != 0 {
        file.set_permissions(Permissions::from_mode(0o600))?;
    }
    Ok(ours)
}

fn read_from(file: &mut File, offset: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn encode(entry: &[u8]) -> Vec<u8> {
    let mut line = entry.replace("\\", "\\\\").replace("\n", "\\n");
    line.push(b'\n');
    line
}

fn decode(line: &[u8]) -> Vec<u8> {
    bstr::join("\\", line.split_str("\\\\").map(|piece| piece.replace("\\n", "\n")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(texts: &[&str]) -> Vec<Vec<u8>> {
        texts.iter().map(|text| text.as_bytes().to_vec()).collect()
    }

    #[test]
    fn each_logon_gets_the_entries_of_the_others_once() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("state/history");
        let (mut first, mut second) = (HistoryFile::new(path.clone()), HistoryFile::new(path.clone()));
        let awkward = entries(&["IF x\nENDIF", "ECHO \\n\\\n\\\\n"]);
        assert_eq!(first.exchange(&awkward).unwrap(), entries(&[]));
        assert_eq!(second.exchange(&entries(&["B"])).unwrap(), awkward);
        assert_eq!(first.exchange(&[]).unwrap(), entries(&["B"]));
        assert_eq!(second.exchange(&[]).unwrap(), entries(&[]));
        assert_eq!(fs::metadata(path).unwrap().mode() & 0o777, 0o600);
    }

    #[test]
    fn concurrent_logons_lose_nothing_recent_while_the_file_is_kept_small() {
        let home = tempfile::tempdir().unwrap();
        let path = home.path().join("history");
        fs::write(&path, [HEADER, &b"OLD\n".repeat(LARGEST as usize / 4 - 200)].concat()).unwrap();
        std::thread::scope(|scope| {
            for logon in 0..4 {
                let mut file = HistoryFile::new(path.clone());
                scope.spawn(move || {
                    (0..100).for_each(|n| _ = file.exchange(&[format!("NEW {logon} {n}").into()]).unwrap())
                });
            }
        });
        assert!(fs::metadata(&path).unwrap().len() < LARGEST);
        let kept = HistoryFile::new(path).exchange(&[]).unwrap();
        assert_eq!(kept.iter().filter(|entry| entry.starts_with(b"NEW")).count(), 400);
    }

    #[test]
    fn a_file_of_a_later_release_is_refused_and_left_alone() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "mpeci history 2\nA\n").unwrap();
        let refusal = HistoryFile::new(file.path().into()).exchange(&entries(&["B"])).unwrap_err();
        assert!(refusal.is(FOREIGN_HISTORY));
        assert_eq!(fs::read(&file).unwrap(), b"mpeci history 2\nA\n");
    }
}
