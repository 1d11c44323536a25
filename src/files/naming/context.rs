//! One job's or session's view of the files.

use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::equation::Equation;
use super::logon::Logon;
use super::name::{LOCAL, PUB};
use super::printer::Printers;
use crate::error::*;
use crate::files::storage::TemporaryDirectory;

/// A clone shares its temporary files, as a nested CI does.
#[derive(Clone)]
pub(crate) struct Files {
    pub(super) root: PathBuf,
    /// The directory that stands for PUB.LOCAL.
    pub(super) local: Option<PathBuf>,
    pub(super) logon: Logon,
    /// The one that the user had at logon.
    pub(super) home_group: String,
    pub(super) cwd: PathBuf,
    /// The working directory itself, by which it is found again if it is renamed.
    pub(super) cwd_handle: Option<Rc<OwnedFd>>,
    pub(super) equations: Vec<Equation>,
    pub(super) temporary: Rc<TemporaryDirectory>,
    /// Asks the user for the lockword of a file, when a name leaves it out.
    pub asks_lockwords: Option<fn(&str) -> Option<String>>,
    /// FILE sets this when an equation may name a printer.
    pub printers: Option<Rc<dyn Printers>>,
}

impl Files {
    /// Without a logon, the starting directory is the logon group.
    pub(crate) fn new(root: Option<&Path>, logon: Option<Logon>) -> Result<Self> {
        let root = match root {
            Some(root) => {
                std::path::absolute(root).map_err(|cause| CANNOT_READ.on(root.display(), &cause))?
            }
            None => {
                ::directories::BaseDirs::new().ok_or_else(|| NO_ROOT.error())?.data_dir().join("mpeci/root")
            }
        };
        let start = || std::env::current_dir().unwrap_or_else(|_| "/".into());
        let (logon, local) = match logon {
            Some(logon) if logon.account == LOCAL => (logon, Some(start())),
            Some(logon) => (logon, None),
            None => Logon::implied_by(start(), &root),
        };
        Self::logged_on(root, local, logon)
    }

    /// A fresh view for a logon whose group exists. `local` is the directory that stands for PUB.LOCAL.
    pub(crate) fn logged_on(root: PathBuf, local: Option<PathBuf>, logon: Logon) -> Result<Self> {
        let mut files = Self {
            root,
            local,
            logon,
            home_group: PUB.into(),
            cwd: PathBuf::new(),
            cwd_handle: None,
            equations: Vec::new(),
            temporary: Rc::default(),
            asks_lockwords: None,
            printers: None,
        };
        match files.read_home_group() {
            Ok(group) => files.home_group = group,
            Err(error) if files.logon.group.is_empty() => return Err(error),
            // Whoever names a group can still log on, and mend the record.
            Err(_) => {}
        }
        if files.logon.group.is_empty() {
            files.logon.group = files.home_group.clone();
        }
        files.set_cwd(files.usable_group(files.account(), files.group())?);
        Ok(files)
    }

    pub(crate) fn for_logon(&self, logon: Logon) -> Result<Self> {
        let files = Self::logged_on(self.root.clone(), self.local.clone(), logon)?;
        Ok(Self { asks_lockwords: self.asks_lockwords, ..files })
    }

    /// The host directory that holds the accounts. It need not exist yet.
    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn local(&self) -> Option<&Path> {
        self.local.as_deref()
    }

    pub(in crate::files) fn logon(&self) -> &Logon {
        &self.logon
    }

    pub(in crate::files) fn temporary_domain(&self) -> &Rc<TemporaryDirectory> {
        &self.temporary
    }

    pub(crate) fn user(&self) -> &str {
        self.logon.user()
    }

    pub(crate) fn account(&self) -> &str {
        &self.logon.account
    }

    pub(crate) fn group(&self) -> &str {
        &self.logon.group
    }

    pub(crate) fn home_group(&self) -> &str {
        &self.home_group
    }

    /// The working directory as a host path. HPCWD is `shown(cwd())`.
    pub(crate) fn cwd(&self) -> &Path {
        &self.cwd
    }

    /// The private host directory of this session's temporary files, made on first use.
    /// Scratch files whose names start with a dot are never listed, and go with it.
    pub(crate) fn temporary_directory(&self) -> Result<&Path> {
        self.temporary.made()
    }
}
