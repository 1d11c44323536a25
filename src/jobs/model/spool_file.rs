//! What is known about a spool file.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::identity::{Identity, JobId, decimal, lettered_number};
use super::moment::Moment;
use crate::error::*;
use crate::text::lossy;

/// How a spool file is to be printed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PrintOptions {
    pub device: String,
    pub priority: i32,
    pub copies: i32,
    pub save: bool,
    pub private: bool,
    pub deferred: bool,
}

impl Default for PrintOptions {
    fn default() -> Self {
        Self { device: "LP".into(), priority: 8, copies: 1, save: false, private: false, deferred: false }
    }
}

impl PrintOptions {
    /// What becomes of the file once it is printed.
    pub(crate) fn disposition(&self) -> &'static str {
        if self.save { "SPSAVE" } else { "PURGE" }
    }
}

/// What a command changes of a file's print options.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PrintChanges {
    pub device: Option<String>,
    pub priority: Option<i32>,
    pub copies: Option<i32>,
    pub save: bool,
    pub deferred: Option<bool>,
}

impl PrintChanges {
    /// Giving a file a device or a priority, or ending its deferral, asks for it to be printed.
    pub(crate) fn ask_to_print(&self) -> bool {
        self.device.is_some() || self.priority.is_some() || self.deferred == Some(false)
    }

    pub(crate) fn applied_to(&self, old: &PrintOptions) -> PrintOptions {
        PrintOptions {
            device: self.device.as_ref().unwrap_or(&old.device).clone(),
            priority: self.priority.unwrap_or(old.priority),
            copies: self.copies.unwrap_or(old.copies),
            save: self.save || old.save,
            deferred: self.deferred.unwrap_or(old.deferred),
            private: old.private,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum SpoolId {
    Input(u32),
    Output(u32),
}

impl SpoolId {
    /// `id = ["#"] ["O" | "I"] digits`
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        match (lettered_number(text), decimal(text.strip_prefix(b"#").unwrap_or(text))) {
            (Some((b'I', number)), _) => Ok(Self::Input(number)),
            (Some((b'O', number)), _) | (_, Some(number)) => Ok(Self::Output(number)),
            _ => Err(BAD_SPOOL_ID.with(lossy(text))),
        }
    }

    pub(crate) fn number(self) -> u32 {
        let (Self::Input(number) | Self::Output(number)) = self;
        number
    }

    pub(crate) fn is_output(self) -> bool {
        matches!(self, Self::Output(_))
    }

    /// `O12`, without the `#`.
    pub(crate) fn bare(self) -> String {
        format!("{}{}", if self.is_output() { 'O' } else { 'I' }, self.number())
    }
}

impl fmt::Display for SpoolId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("#{}", self.bare()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// Its job is writing or reading it, or is yet to write it.
    Open,
    /// Open, and to be deleted when its job ends.
    #[serde(rename = "Doomed")]
    DeletePending,
    Ready,
    /// The listing of a job that did not complete.
    #[serde(rename = "Cut")]
    Aborted,
}

/// Where an output file is on its way to a printer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum PrintState {
    /// Nobody asked for it to be printed, or its device had no printer then.
    #[default]
    NotQueued,
    /// It prints once it is closed, not deferred and above the fence.
    Queued,
    /// It is being handed to `lp`.
    Printing,
    /// It has been printed, and has SPSAVE.
    Saved,
    Problem(PrintProblem),
}

/// Why a file is in the state PROBLM.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum PrintProblem {
    /// It has surely not been printed, for this reason.
    Refused(String),
    Interrupted,
    Incomplete,
}

impl PrintProblem {
    pub(crate) fn reason(&self) -> &str {
        match self {
            Self::Refused(reason) => reason,
            Self::Interrupted => "Printing was interrupted. See whether it came out.",
            Self::Incomplete => "Its writer was killed, so it may be incomplete.",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SpoolFile {
    pub id: SpoolId,
    pub job: JobId,
    pub owner: Identity,
    /// `$STDLIST`, `$STDIN`, or the name of the file that SPOOLF copied.
    pub designator: String,
    pub created: Moment,
    pub printing: PrintOptions,
    pub phase: Phase,
    #[serde(default)]
    pub print_state: PrintState,
    /// The first byte of each record is a carriage control code.
    #[serde(default)]
    pub has_carriage_control: bool,
    /// The input of a job with RESTART.
    #[serde(skip)]
    pub restart: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub records: u64,
    pub bytes: u64,
}

impl Size {
    const PAGE: u64 = 60;

    pub(crate) fn pages(self) -> u64 {
        self.records.div_ceil(Self::PAGE)
    }

    pub(crate) fn sectors(self) -> u64 {
        self.bytes.div_ceil(256)
    }

    pub(crate) fn add(&mut self, text: &[u8]) {
        self.records += memchr::memchr_iter(b'\n', text).count() as u64;
        self.bytes += text.len() as u64;
    }
}

impl SpoolFile {
    /// The word in LISTSPF's STATE column.
    pub(crate) fn state(&self) -> &'static str {
        match (self.phase, &self.print_state) {
            (Phase::Open, _) if self.id.is_output() => "CREATE",
            (Phase::Open, _) => "OPEN",
            (Phase::DeletePending, _) => "DELPND",
            (_, PrintState::Printing) => "PRINT",
            (_, PrintState::Saved) => "SPSAVE",
            (_, PrintState::Problem(_)) => "PROBLM",
            _ if self.printing.deferred => "DEFER",
            _ => "READY",
        }
    }

    /// Why it could not be printed.
    pub(crate) fn problem(&self) -> Option<&str> {
        if let PrintState::Problem(problem) = &self.print_state { Some(problem.reason()) } else { None }
    }

    /// A job's listing has the job's own number.
    pub(crate) fn is_listing(&self) -> bool {
        self.id.is_output() && self.job == JobId::Job(self.id.number())
    }

    pub(crate) fn is_open(&self) -> bool {
        matches!(self.phase, Phase::Open | Phase::DeletePending)
    }
}
