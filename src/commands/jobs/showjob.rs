//! SHOWJOB.

use super::common::{JSON, job_set};
use crate::commands::prelude::*;
use crate::jobs::model::{Job, JobSet, State};
use crate::jobs::report::job_tables::Layout;
use crate::jobs::report::{job_tables, json, timeline};
use crate::jobs::system::JobSystem;
use crate::text::nearest;

/// Each may stand first, or after a semicolon.
const VIEWS: [&str; 7] = ["STATUS", "SCHED", "INTRO", "EXEC", "SUSP", "WAIT", "DONE"];

const PARAMS: &[Param] = &[
    Param::positional("WHICH", Kind::Job, "#Jn or #Sn, or one of the next seven words"),
    Param::flag("STATUS", "Only the totals").exclusive("VIEW"),
    Param::flag("SCHED", "Only scheduled jobs").exclusive("VIEW"),
    Param::flag("INTRO", "Only jobs that are being introduced, which here takes no time").exclusive("VIEW"),
    Param::flag("EXEC", "Only those that are running").exclusive("VIEW"),
    Param::flag("SUSP", "Only suspended jobs").exclusive("VIEW"),
    Param::flag("DONE", "Finished jobs, with their outcome and the line that failed").exclusive("VIEW"),
    Param::flag("WAIT", "Only waiting jobs").exclusive("VIEW"),
    Param::flag("D", "After WAIT: only those that the fence defers").exclusive("DEFERRAL"),
    Param::flag("N", "After WAIT: only those that it does not").exclusive("DEFERRAL"),
    Param::keyword("JOB", Kind::Job, "@J, @S, @, or [jobname,]user.account with wildcards").list(),
    Param::keyword("LAST", Kind::Integer(1, i32::MAX), "Only this many, those with the highest numbers"),
    Param::flag("JOBQ", "Add a column for the job queue"),
    JSON.exclusive("FORM"),
    Param::flag("TIMELINE", "Draw a bar for each job: its wait, its run and its outcome").exclusive("FORM"),
    Param::trailing("LISTFILE", Kind::Equation, "*formal: write to the file of this equation"),
];

pub(super) const SHOWJOB: Command = Command::of::<ShowJobs>(
    "SHOWJOB",
    PARAMS,
    Help {
        summary: "Lists your jobs and sessions on this root",
        operation: "A job is SCHED until its time, WAIT until its turn, and then EXEC, or SUSP after BREAKJOB. \
            A D before its priority means that the fence holds it back. Any other reason stands under its row.\n\n\
            DONE lists finished jobs as COMPLETED, FAILED, TIMEOUT, ABORTED, CANCELLED or CRASHED. \
            Their records are kept for 400 days.\n\n\
            TIMELINE draws the last 24 hours in which jobs ran, or the jobs that LAST counts. With DONE it shows finished \
            jobs only, and without it the waiting and running ones too.",
        example: "SHOWJOB\nSHOWJOB ;DONE;LAST=10",
        prints: "JOBFENCE=",
    },
)
.written("SHOWJOB [#Jn|#Sn|STATUS|SCHED|INTRO|WAIT[,D|N]|EXEC|SUSP] [;JOB=set] [;DONE] [;LAST=n] [;JOBQ] [;JSON|;TIMELINE] [;*listfile]");

struct ShowJobs {
    set: JobSet,
    view: View,
    /// Whether only the deferred jobs are wanted, or only the others.
    deferred: Option<bool>,
    last: Option<usize>,
    format: Format,
    shows_queues: bool,
    list_file: Option<OwnedArg>,
}

#[derive(Clone, Copy, PartialEq)]
enum View {
    Unfinished,
    Totals,
    InState(State),
    /// INTRO, which no job is ever seen in.
    Nothing,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Table,
    Json,
    Timeline,
}

impl Request for ShowJobs {
    fn parse(args: &Args) -> Result<Self> {
        let (mut view, mut set, mut list_file) = (args.chosen("VIEW"), args.get("JOB"), args.get("LISTFILE"));
        if let Some(which) = args.get("WHICH") {
            match (VIEWS.into_iter().find(|word| which.is(word)), view, set) {
                (Some(first), Some(second), _) => return Err(CONFLICTING_OPTIONS.with(first).with(second)),
                (Some(first), ..) => view = Some(first),
                _ if which.raw.starts_with(b"*") && list_file.is_none() => list_file = Some(which),
                (None, _, Some(job)) => {
                    return Err(job.blame(CONFLICTING_OPTIONS.with(which.upper()).with("JOB")));
                }
                (None, _, None) => set = Some(which),
            }
        }
        if let Some(word) = list_file
            && !word.raw.starts_with(b"*")
        {
            let likely = nearest(word.raw, PARAMS.iter().map(|param| param.name));
            return Err(word.blame(UNKNOWN_KEYWORD.with(word.upper()).suggest(likely)));
        }
        let state_named = |word| State::ALL.into_iter().find(|state| state.word() == word);
        Ok(Self {
            set: set.map_or(Ok(JobSet::ALL), job_set)?,
            view: match view {
                None => View::Unfinished,
                Some("STATUS") => View::Totals,
                Some(word) => state_named(word).map_or(View::Nothing, View::InState),
            },
            deferred: args.chosen("DEFERRAL").map(|letter| letter == "D"),
            last: args.integer("LAST").map(|last| last as usize),
            format: match args.chosen("FORM") {
                Some("JSON") => Format::Json,
                Some(_) => Format::Timeline,
                None => Format::Table,
            },
            shows_queues: args.has("JOBQ"),
            list_file: list_file.map(Arg::owned),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let report = self.report(session.batch().system()?)?;
        session.write_to(self.list_file.as_ref(), report)
    }
}

impl ShowJobs {
    fn report(&self, system: &JobSystem) -> Result<String> {
        let limits = system.store.limits()?;
        let jobs = self.select(system, limits.fence)?;
        if self.format == Format::Timeline {
            return Ok(timeline::draw(jobs, self.last.is_some()));
        }
        let rows = jobs.into_iter().map(|job| system.job_row(job)).collect::<Result<Vec<_>>>()?;
        let layout = Layout {
            rows: self.view != View::Totals,
            totals: self.view == View::Totals || !matches!(self.set, JobSet::One(_)),
            queues: self.shows_queues,
        };
        Ok(match self.view {
            _ if self.format == Format::Json => json::jobs(&rows, limits),
            View::InState(State::Done) => job_tables::finished(&rows, layout),
            _ => job_tables::current(&rows, limits, layout),
        })
    }

    fn select(&self, system: &JobSystem, fence: u8) -> Result<Vec<Job>> {
        let most = self.last.unwrap_or(usize::MAX);
        let mut jobs = match self.view {
            View::InState(State::Done) => system.finished(&self.set, most)?,
            View::Unfinished if self.format == Format::Timeline => {
                [system.finished(&self.set, most)?, system.current(&self.set)?].concat()
            }
            _ => system.current(&self.set)?,
        };
        if self.format == Format::Timeline {
            jobs.retain(|job| job.id.is_job() && job.state != State::Scheduled);
        }
        jobs.retain(|job| match self.view {
            View::Unfinished | View::Totals => true,
            View::InState(state) => job.state == state,
            View::Nothing => false,
        });
        jobs.retain(|job| self.deferred.is_none_or(|wanted| job.is_deferred(fence) == wanted));
        Ok(jobs.split_off(jobs.len().saturating_sub(most)))
    }
}
