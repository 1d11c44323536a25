//! A spool file with the facts that reports and selections need.

use std::path::PathBuf;

use crate::error::Result;
use crate::jobs::model::{Size, SpoolFile};
use crate::jobs::system::JobSystem;

pub(crate) struct SpoolRow {
    pub file: SpoolFile,
    /// None for an input file, which is in the store.
    pub path: Option<PathBuf>,
    /// Reading a file through takes time, so this is there only if it was asked for.
    pub size: Option<Size>,
}

impl JobSystem {
    pub(crate) fn spool_row(&self, file: SpoolFile, with_size: bool) -> Result<SpoolRow> {
        let path = file.id.is_output().then(|| self.directory.listing(file.id.number()));
        Ok(SpoolRow { size: with_size.then(|| self.measure(file.id)).transpose()?, path, file })
    }
}
