//! What is known about a job, from STREAM to its end. A session is described in the same terms.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::identity::{Identity, JobId};
use super::moment::Moment;
use super::spool_file::{Phase, PrintOptions, PrintState, SpoolFile, SpoolId};
use crate::host::process::resources::Resources;

/// The device that every session is said to be on.
pub(crate) const SESSION_LDEV: i32 = 20;
/// The device that jobs are said to be streamed through.
pub(crate) const STREAM_LDEV: i32 = 10;
pub(crate) const SYSTEM_QUEUE: &str = "HPSYSJQ";
pub(crate) const DEFAULT_PRIORITY: u8 = 8;
/// HIPRI as an input priority: above the highest fence.
pub(crate) const HIPRI: u8 = 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum State {
    Scheduled,
    Waiting,
    Executing,
    Suspended,
    Done,
}

impl State {
    pub(crate) const ALL: [Self; 5] =
        [Self::Scheduled, Self::Waiting, Self::Executing, Self::Suspended, Self::Done];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Scheduled => "SCHED",
            Self::Waiting => "WAIT",
            Self::Executing => "EXEC",
            Self::Suspended => "SUSP",
            Self::Done => "DONE",
        }
    }

    pub(crate) fn is_queued(self) -> bool {
        matches!(self, Self::Scheduled | Self::Waiting)
    }

    pub(crate) fn is_running(self) -> bool {
        matches!(self, Self::Executing | Self::Suspended)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub id: JobId,
    pub state: State,
    pub origin: Origin,
    /// Empty for a session.
    pub queue: String,
    pub priority: u8,
    /// From when it may start.
    pub due: Moment,
    pub started: Option<Moment>,
    /// How often the dispatcher has started it. Only RESTART takes this past 1.
    pub runs: u32,
    /// Set once its turn has come in a Slurm queue.
    pub partition: Option<String>,
    pub slurm_id: Option<String>,
    /// Why it has not started, when neither fence nor limit is the reason.
    pub hindrance: Option<String>,
    pub ending: Option<Ending>,
    /// A session that refuses messages.
    pub quiet: bool,
}

impl Job {
    /// A job or session that has been executing since it was introduced.
    pub(crate) fn executing(id: JobId, origin: Origin) -> Self {
        Self {
            id,
            state: State::Executing,
            queue: String::new(),
            priority: DEFAULT_PRIORITY,
            due: origin.introduced,
            started: Some(origin.introduced),
            runs: 1,
            partition: None,
            slurm_id: None,
            hindrance: None,
            ending: None,
            quiet: false,
            origin,
        }
    }

    pub(crate) fn identity(&self) -> &Identity {
        &self.origin.identity
    }

    pub(crate) fn is_deferred(&self, fence: u8) -> bool {
        self.state == State::Waiting && self.priority <= fence
    }

    pub(crate) fn is_hipri(&self) -> bool {
        self.priority == HIPRI
    }

    /// Orders jobs as they are started: by priority, and then by age.
    pub(crate) fn start_order(&self) -> (Reverse<u8>, Moment, JobId) {
        (Reverse(self.priority), self.due, self.id)
    }

    /// Whether it came by STREAM, and so has spool files.
    pub(crate) fn is_spooled(&self) -> bool {
        self.id.is_job() && !self.origin.foreground
    }

    /// A new output spool file of this job or session, still open.
    pub(crate) fn output_file(&self, number: u32, designator: &str, printing: PrintOptions) -> SpoolFile {
        SpoolFile {
            id: SpoolId::Output(number),
            job: self.id,
            owner: self.identity().clone(),
            designator: designator.into(),
            created: Moment::now(),
            printing,
            phase: Phase::Open,
            print_state: PrintState::NotQueued,
            has_carriage_control: false,
            restart: false,
        }
    }

    /// The job's own lines, seen as a spool file.
    pub(crate) fn input_file(&self) -> SpoolFile {
        let number = self.id.number();
        SpoolFile {
            id: SpoolId::Input(number),
            created: self.origin.introduced,
            restart: self.origin.restart,
            phase: if self.state.is_running() { Phase::Open } else { Phase::Ready },
            ..self.output_file(number, "$STDIN", PrintOptions::default())
        }
    }

    pub(crate) fn listing(&self) -> Option<SpoolId> {
        self.is_spooled().then(|| SpoolId::Output(self.id.number()))
    }
}

/// The facts that never change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Origin {
    pub identity: Identity,
    pub introduced: Moment,
    pub restart: bool,
    pub cpu_limit: Option<u32>,
    /// BS, CS, DS or ES.
    pub class: String,
    /// As the JOB line gave it. SPOOLF and ALTJOB change only that of the listing.
    #[serde(default)]
    pub printing: PrintOptions,
    /// `USER.ACCT (#S12)`
    pub streamed_by: String,
    /// The number of the job that streamed it, if one did.
    #[serde(default)]
    pub parent: Option<u32>,
    /// The host path of the job file.
    pub source: String,
    /// Where an SSH session comes from.
    pub address: String,
    /// It was run by `--job`.
    pub foreground: bool,
}

/// What a queued job needs in order to run, besides its lines.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct JobSetup {
    /// The JOB command, for the listing.
    pub command: String,
    pub body_line: u32,
    /// The directory that the account LOCAL stands for.
    pub local: Option<OsString>,
    pub environment: BTreeMap<String, String>,
    pub umask: Option<u32>,
    /// The submitter's `mpeci`, or the one that it named in `MPECI_PROGRAM`.
    #[serde(default)]
    pub program: Option<OsString>,
    /// The submitter's niceness and limits.
    #[serde(default)]
    pub resources: Option<Resources>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(crate) enum JobOutcome {
    /// It reached EOJ.
    Completed,
    /// An error flushed it, or it could not start.
    Failed,
    /// It used up its TIME.
    Timeout,
    /// By ABORTJOB.
    Aborted,
    /// By `scancel`, or by Slurm itself.
    Cancelled,
    /// Its process or its machine died.
    Crashed,
}

impl JobOutcome {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Completed => "COMPLETED",
            Self::Failed => "FAILED",
            Self::Timeout => "TIMEOUT",
            Self::Aborted => "ABORTED",
            Self::Cancelled => "CANCELLED",
            Self::Crashed => "CRASHED",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ending {
    pub outcome: JobOutcome,
    pub finished: Moment,
    pub cpu_millis: Option<u64>,
    /// Why it did not complete.
    pub reason: Option<String>,
    /// The line of the job file at which it stopped.
    pub line: Option<u32>,
    pub command: Option<String>,
    /// SET STDLIST=DELETE was in force.
    pub discard_listing: bool,
}

impl Ending {
    pub(crate) fn new(outcome: JobOutcome, reason: Option<String>) -> Self {
        let (finished, cpu_millis) = (Moment::now(), None);
        Self { outcome, finished, cpu_millis, reason, line: None, command: None, discard_listing: false }
    }

    pub(crate) fn because(outcome: JobOutcome, reason: impl ToString) -> Self {
        Self::new(outcome, Some(reason.to_string()))
    }

    pub(crate) fn aborted() -> Self {
        Self::because(JobOutcome::Aborted, "JOB ABORTED BY SYSTEM MANAGEMENT")
    }
}
