//! The list of UDC files that one level keeps across logons.
//!
//! It is a text file under `ROOT/.mpeci/catalogs`. The first line is `mpeci catalog 1`, where 1 is the version
//! of the format. Each further line is a host path; one inside the root is relative, so that a root can move.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use crate::error::*;
use crate::host::atomic;
use crate::syntax::scan;
use crate::text::{as_path, path_bytes};

const HEADING: &str = "mpeci catalog ";
const VERSION: i32 = 1;

pub(crate) struct Store {
    root: PathBuf,
    path: PathBuf,
}

impl Store {
    pub(super) fn new(root: &Path, name: &str) -> Self {
        Self { root: root.to_owned(), path: directory(root).join(name) }
    }

    pub(crate) fn read(&self) -> Result<Vec<PathBuf>> {
        let text = match fs::read(&self.path) {
            Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(Vec::new());
            }
            read => read.map_err(|cause| CATALOG_UNREADABLE.with(self.path.display()).because(&cause))?,
        };
        let mut lines = ByteSlice::lines(text.as_slice());
        match lines.next().and_then(|first| scan::integer(first.strip_prefix(HEADING.as_bytes())?)) {
            Some(VERSION) => {
                Ok(lines.filter(|line| !line.is_empty()).map(|line| self.root.join(as_path(line))).collect())
            }
            Some(newer) if newer > VERSION => {
                Err(CATALOG_TOO_NEW.with(self.path.display()).with(newer).with(VERSION))
            }
            _ => Err(CATALOG_DAMAGED.with(self.path.display())),
        }
    }

    /// Replaces the list with what `change` makes of it, while no other process can. Gives the new list.
    pub(crate) fn update(
        &self,
        change: impl FnOnce(Result<Vec<PathBuf>>) -> Result<Vec<PathBuf>>,
    ) -> Result<Vec<PathBuf>> {
        let unwritable = |cause| CATALOG_UNWRITABLE.with(self.path.display()).because(&cause);
        let _lock = self.lock().map_err(unwritable)?;
        let paths = match self.read() {
            Err(error) if error.is(CATALOG_TOO_NEW) => return Err(error),
            old => change(old)?,
        };
        self.write(&paths).map_err(unwritable)?;
        Ok(paths)
    }

    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(directory(&self.root))?;
        let lock = File::open(directory(&self.root))?;
        // NFS locks only files that are open for writing; the replacement is atomic even so.
        let _ = lock.lock();
        Ok(lock)
    }

    fn write(&self, paths: &[PathBuf]) -> io::Result<()> {
        let mut text = format!("{HEADING}{VERSION}\n").into_bytes();
        for path in paths.iter().map(|path| path_bytes(path.strip_prefix(&self.root).unwrap_or(path))) {
            if path.contains(&b'\n') {
                return Err(io::Error::other("a file's name holds a line end"));
            }
            text.extend([path, b"\n"].concat());
        }
        atomic::replace(&self.path, &text, 0o666).map(drop)
    }
}

pub(super) fn directory(root: &Path) -> PathBuf {
    root.join(".mpeci/catalogs")
}
