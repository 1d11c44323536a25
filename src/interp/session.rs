//! The state of one logon. Its methods are spread over this layer by concern.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::catalog::{Catalog, Level};
use super::debugger::Debugger;
use super::frame::Frame;
use super::pool::Pool;
use super::predefined::{HPREDOSIZE, first_variables};
use super::programs::Programs;
use super::resolve::Searches;
use super::scripts::ScriptCache;
use super::streams::{Input, JobInput, Output};
use super::substitution::{Filling, Substituted};
use super::{Prompter, Registry};
use crate::error::{Error, Result};
use crate::expr::Variables;
use crate::files::Files;
use crate::history::History;
use crate::host::environment::Environment;
use crate::host::freshness;
use crate::jobs::model::Job;
use crate::jobs::{Batch, Identity};
use crate::syntax::Dialect;
use crate::syntax::call::Arguments;
use crate::syntax::decode::{self, Encoding};
use crate::syntax::definition::Options;

/// Where the top-level commands come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// Standard input: a terminal or a pipe.
    Session,
    /// `-c`
    Commands,
    /// There are none: one command file runs.
    Script,
    Job,
    /// A Rust program, which also takes the output.
    Embedded,
}

/// What a session is made from.
pub(crate) struct Setup {
    pub registry: &'static Registry,
    pub mode: Mode,
    pub files: Files,
    pub encoding: Encoding,
    /// The dialect of the top-level input.
    pub dialect: Dialect,
}

/// Only this layer touches the fields. The layers above use the methods, which keep the invariants.
pub(crate) struct Session {
    pub(super) registry: &'static Registry,
    pub(super) mode: Mode,
    pub(super) variables: Variables,
    pub(super) files: Files,
    pub(super) environment: Environment,
    pub(super) history: History,
    /// Made on first use, by `batch()`; `become_job` puts a job's here.
    pub(super) batch: Option<Batch>,
    pub(super) logged_on_at: SystemTime,
    /// The name before the user in HELLO.
    pub(super) name: String,

    pub(super) ci_depth: i32,
    pub(super) programs: Programs,

    pub(super) frame: Frame,
    /// How many frames lie under the current one.
    pub(super) frames: usize,
    pub(super) shows_conditions: bool,
    pub(super) last_failure: Option<Error>,
    pub(super) debugger: Option<Box<Debugger>>,

    pub(super) input: Input,
    pub(super) output: Output,
    pub(super) job_input: JobInput,
    /// Reads commands from a terminal.
    pub(super) prompter: Option<Box<dyn Prompter>>,

    pub(super) catalog: Catalog,
    pub(super) scripts: ScriptCache,
    pub(super) searches: Searches,
    pub(super) spare_buffers: Pool<Substituted>,
    pub(super) spare_fillings: Pool<Filling>,
    pub(super) spare_arguments: Vec<Arguments>,
    pub(super) encoding: Encoding,
    has_shown_encoding_note: bool,
}

impl Session {
    /// It has no UDCs until `load_catalogs`.
    pub(crate) fn new(Setup { registry, mode, files, encoding, dialect }: Setup) -> Self {
        let reaches_host = !matches!(mode, Mode::Script | Mode::Job);
        Self {
            registry,
            mode,
            variables: first_variables(),
            files,
            environment: Environment::default(),
            history: History::default(),
            batch: None,
            logged_on_at: SystemTime::now(),
            name: String::new(),
            frame: Frame::top_level(Options { dialect, ..Options::default() }, reaches_host),
            ci_depth: 1,
            programs: Programs::default(),
            frames: 0,
            shows_conditions: false,
            last_failure: None,
            debugger: None,
            input: Input::new(mode, encoding),
            output: Output::new(mode),
            job_input: JobInput::default(),
            prompter: None,
            catalog: Catalog::default(),
            scripts: ScriptCache::default(),
            searches: Searches::default(),
            spare_buffers: Pool::default(),
            spare_fillings: Pool::default(),
            spare_arguments: Vec::new(),
            encoding,
            has_shown_encoding_note: false,
        }
    }

    /// The built-ins, which at a stop of the debugger include its own.
    #[inline]
    pub(crate) fn registry(&self) -> &'static Registry {
        self.debugger_registry().unwrap_or(self.registry)
    }

    pub(crate) fn mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn files(&self) -> &Files {
        &self.files
    }

    pub(crate) fn files_mut(&mut self) -> &mut Files {
        &mut self.files
    }

    pub(crate) fn environment(&self) -> &Environment {
        &self.environment
    }

    pub(crate) fn environment_mut(&mut self) -> &mut Environment {
        &mut self.environment
    }

    /// The history, of the size that HPREDOSIZE gives it.
    pub(crate) fn history(&mut self) -> &History {
        self.history.keep_last(self.history_size());
        &self.history
    }

    pub(crate) fn latest_command_number(&self) -> i32 {
        self.history.latest_number()
    }

    pub(crate) fn add_to_history(&mut self, command: &[u8]) {
        self.history.record(&self.registry.without_passwords(command), self.history_size());
    }

    fn history_size(&self) -> usize {
        self.number(HPREDOSIZE).unsigned_abs() as usize
    }

    pub(crate) fn logged_on_at(&self) -> SystemTime {
        self.logged_on_at
    }

    /// 1 in the root CI, and one more in each nested one.
    pub(crate) fn ci_depth(&self) -> i32 {
        self.ci_depth
    }

    /// The running user command, or the top level.
    pub(crate) fn frame(&self) -> &Frame {
        &self.frame
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.frame.options.dialect
    }

    pub(crate) fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub(crate) fn input(&self) -> &Input {
        &self.input
    }

    pub(crate) fn input_mut(&mut self) -> &mut Input {
        &mut self.input
    }

    pub(crate) fn output(&self) -> &Output {
        &self.output
    }

    pub(crate) fn output_mut(&mut self) -> &mut Output {
        &mut self.output
    }

    pub(crate) fn job_input(&self) -> &JobInput {
        &self.job_input
    }

    pub(crate) fn job_input_mut(&mut self) -> &mut JobInput {
        &mut self.job_input
    }

    /// The latest error that was reported, unless an ESCAPE came after it.
    pub(crate) fn last_failure(&self) -> Option<&Error> {
        self.last_failure.as_ref()
    }

    pub(crate) fn forget_failure(&mut self) {
        self.last_failure = None;
    }

    /// `--show-conditions`
    pub(crate) fn show_conditions(&mut self) {
        self.shows_conditions = true;
        self.update_listing();
    }

    /// `--udc`: catalogs files for this run alone.
    pub(crate) fn use_udc_files(&mut self, paths: impl Iterator<Item = PathBuf>) -> Result<()> {
        let files = paths.map(|path| self.read_udc_file(Level::Run, path)).collect::<Result<_>>()?;
        self.catalog.replace(Level::Run, files);
        Ok(())
    }

    /// Makes this the session of a job.
    pub(crate) fn become_job(&mut self, job: Job) {
        self.batch = Some(Batch::of_job(self.files.root(), job));
    }

    pub(crate) fn batch(&mut self) -> &mut Batch {
        // What a script learns of jobs may tell it that files have changed.
        freshness::expire();
        let (files, name, since) = (&self.files, &self.name, self.logged_on_at);
        self.batch.get_or_insert_with(|| {
            let (user, account, group) = (files.user().into(), files.account().into(), files.group().into());
            Batch::new(files.root(), Identity { name: name.clone(), user, account, group }, since)
        })
    }

    /// This job or session, in its present group. It needs no store, so a job on a node can ask about itself.
    pub(crate) fn own_job(&mut self) -> Job {
        let mut job = self.batch().own().clone();
        job.origin.identity.group = self.files.group().into();
        job
    }

    /// Ends this logon and starts another in the same process: only the streams and the environment stay.
    pub(crate) fn log_on_again(&mut self, files: Files, name: String) {
        (self.files, self.name, self.batch) = (files, name, None);
        self.logged_on_at = SystemTime::now();
        self.history = History::default();
        self.variables.replace_with(first_variables());
        self.scripts = ScriptCache::default();
        Level::STORED.into_iter().for_each(|level| self.catalog.replace(level, Vec::new()));
        self.update_listing();
    }

    /// The clean text of a command, UDC or job file. A doubt about it is told once a session.
    pub(crate) fn decode(&mut self, bytes: &[u8], source: impl std::fmt::Display) -> Result<Vec<u8>> {
        let decoded = decode::decode(bytes, self.encoding).map_err(|error| error.concerning(&source))?;
        if let Some(note) = decoded.note
            && !self.has_shown_encoding_note
        {
            self.has_shown_encoding_note = true;
            self.tell(&note.concerning(source));
        }
        Ok(decoded.text)
    }

    /// The same, read from a host path.
    pub(crate) fn read_text(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.decode(&super::read_script(path)?, path.display())
    }
}
