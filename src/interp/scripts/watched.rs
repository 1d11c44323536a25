//! Reads a script, and tells later whether its file has changed, by the rule of [`freshness`].
//!
//! A change in the same tick of the clock as the one before can leave a file's stamp as it was. Until a tick has
//! passed since its last change, a file is therefore compared by content.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::*;
use crate::host::freshness::{self, Checked, Stamp};
use crate::{files, limits};

#[derive(Debug)]
pub(in crate::interp) struct Watched {
    path: PathBuf,
    stamp: Stamp,
    /// The content, for as long as the stamp cannot be trusted.
    recent_content: Option<Vec<u8>>,
    checked: Checked,
}

/// The bytes of a command, UDC or job file; of one that is too large, just enough to show that.
pub(crate) fn read_script(path: &Path) -> Result<Vec<u8>> {
    Watched::read(path).map(|(_, content)| content)
}

impl Watched {
    pub(in crate::interp) fn read(path: &Path) -> Result<(Self, Vec<u8>)> {
        // A new version of one script may be the sign that others have changed too.
        freshness::expire();
        Self::try_read(path).map_err(|cause| SCRIPT_UNREADABLE.with(path.display()).because(&cause))
    }

    fn try_read(path: &Path) -> io::Result<(Self, Vec<u8>)> {
        let (started, checked, file) = (SystemTime::now(), Checked::now(), files::open_to_read(path)?);
        let stamp = Stamp::of(&file.metadata()?);
        let mut content = Vec::with_capacity(stamp.size.min(limits::SCRIPT as u64) as usize + 1);
        file.take(limits::SCRIPT as u64 + 1).read_to_end(&mut content)?;
        let recent_content = (!stamp.is_reliable_at(started)).then(|| content.clone());
        Ok((Self { path: path.into(), stamp, recent_content, checked }, content))
    }

    pub(in crate::interp) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn size(&self) -> usize {
        usize::try_from(self.stamp.size).unwrap_or(0)
    }

    #[inline]
    pub(in crate::interp) fn is_unchanged(&mut self) -> bool {
        self.checked.holds_for_contents() || self.check()
    }

    fn check(&mut self) -> bool {
        let checked = Checked::now();
        match &self.recent_content {
            None if self.path.metadata().is_ok_and(|now| Stamp::of(&now) == self.stamp) => {
                self.checked = checked
            }
            None => return false,
            Some(known) => match Self::try_read(&self.path) {
                Ok((now, content)) if now.stamp == self.stamp && content == *known => *self = now,
                _ => return false,
            },
        }
        true
    }
}
