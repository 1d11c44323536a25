//! One session's or job's place in the batch system. Nothing is opened until it is needed.

use std::env;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Instant, SystemTime};

use jiff::Timestamp;

use super::directory::layout::JobDirectory;
use super::directory::requests;
use super::directory::sessions::Registration;
use super::process::launcher;
use super::spool::writing::SessionPrinters;
use super::store::connection::Store;
use super::system::JobSystem;
use crate::error::Result;
use crate::files::Printers;
use crate::jobs::model::{Identity, Job, JobId, Origin};

/// The characters that MPE takes in a reply, unless the question says otherwise.
const LONGEST_REPLY: usize = 31;

pub(crate) struct Batch {
    root: PathBuf,
    /// A session has the number 0 until it is registered.
    own: Job,
    registration: Option<Registration>,
    system: Option<Box<JobSystem>>,
    /// SET STDLIST=DELETE is in force.
    pub discard_listing: bool,
}

impl Batch {
    pub(crate) fn new(root: &Path, identity: Identity, since: SystemTime) -> Self {
        let introduced = Timestamp::try_from(since).unwrap_or_default().into();
        let connection = env::var("SSH_CONNECTION").unwrap_or_default();
        let address = connection.split(' ').next().unwrap_or_default().to_owned();
        let origin = Origin { identity, introduced, address, class: "CS".into(), ..Origin::default() };
        Self::of_job(root, Job::executing(JobId::Session(0), origin))
    }

    pub(crate) fn of_job(root: &Path, own: Job) -> Self {
        Self { root: root.to_owned(), own, registration: None, system: None, discard_listing: false }
    }

    /// Gives a session its number and shows it to the others. One whose root is read-only stays unseen, as #S0.
    pub(crate) fn log_on(&mut self) {
        if self.own.id != JobId::Session(0) || launcher::is_on_node() {
            return;
        }
        if let Ok(registration) = JobDirectory::open(&self.root).and_then(Registration::new) {
            self.own.id = registration.id();
            self.registration = Some(registration);
            let _ = self.publish();
        }
    }

    /// This job or session, whose number is not to be trusted.
    pub(crate) fn unnumbered(&self) -> &Job {
        &self.own
    }

    pub(crate) fn own(&mut self) -> &Job {
        self.log_on();
        &self.own
    }

    pub(crate) fn set_quiet(&mut self, quiet: bool) -> Result<()> {
        self.own.quiet = quiet;
        self.publish()
    }

    /// The lines that TELL and WARN have sent here since the last call.
    pub(crate) fn take_messages(&mut self) -> Vec<u8> {
        self.registration.as_mut().map(Registration::take_messages).unwrap_or_default()
    }

    pub(crate) fn directory(&self) -> Result<JobDirectory> {
        JobDirectory::open(&self.root)
    }

    pub(crate) fn system(&mut self) -> Result<&JobSystem> {
        self.log_on();
        let system = self.system.take().map_or_else(|| JobSystem::open(&self.root).map(Box::new), Ok)?;
        Ok(self.system.insert(system))
    }

    /// The same, but None rather than make a store.
    pub(crate) fn existing_system(&mut self) -> Result<Option<&JobSystem>> {
        if self.system.is_none() {
            self.system = JobSystem::existing(&self.root)?.map(Box::new);
        }
        Ok(self.system.as_deref())
    }

    /// A session gets its number for this only if there is a store, without which there is no printer.
    pub(crate) fn printers(&mut self) -> Rc<dyn Printers> {
        if matches!(JobDirectory::existing(&self.root), Ok(Some(directory)) if Store::exists(&directory)) {
            self.log_on();
        }
        Rc::new(SessionPrinters { root: self.root.clone(), owner: self.own.clone() })
    }

    /// The lines that WELCOME has set.
    pub(crate) fn welcome_message(&self) -> Vec<u8> {
        let Ok(Some(directory)) = JobDirectory::existing(&self.root) else { return Vec::new() };
        directory.welcome_message()
    }

    pub(crate) fn tell_operator(&mut self, text: &[u8]) -> Result<()> {
        let (directory, own) = (self.directory()?, self.own());
        let from = format!("FROM {}/", own.identity().owner());
        directory.tell_operator(Some(own.id), &[from.as_bytes(), text].concat())
    }

    /// Puts a question to the operator, and waits for REPLY. None if the deadline passes first.
    pub(crate) fn ask_operator(
        &mut self,
        prompt: &[u8],
        longest_reply: Option<usize>,
        deadline: Option<Instant>,
    ) -> Result<Option<Vec<u8>>> {
        let longest_reply = longest_reply.unwrap_or(LONGEST_REPLY);
        requests::ask(&self.directory()?, self.own().id, prompt, longest_reply, deadline)
    }

    /// Closes the store until it is next needed. An SQLite connection must not cross a `fork`.
    pub(crate) fn close_store(&mut self) {
        self.system = None;
    }

    fn publish(&self) -> Result<()> {
        let publish = |entry: &Registration| {
            entry.publish(self.own.origin.clone(), self.own.quiet, !launcher::is_own_binary())
        };
        self.registration.as_ref().map_or(Ok(()), publish)
    }
}
