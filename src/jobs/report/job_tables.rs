//! The tables of SHOWJOB and LISTJOBQ.

use super::lines::{Report, clock_time};
use super::rows::{JobRow, QueueRow};
use crate::jobs::model::{Job, Moment, SESSION_LDEV, STREAM_LDEV, State};
use crate::jobs::store::queues::Limits;

pub(super) const NO_JOBS: &str = "NO SUCH JOB(S)";
/// Remarks about a job stand under its row, from the second column.
const INDENT: &str = "        ";

/// Which parts of SHOWJOB's report are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub rows: bool,
    pub totals: bool,
    pub queues: bool,
}

impl Layout {
    fn queue(self, name: &str) -> String {
        if self.queues { format!("{name:<9}") } else { String::new() }
    }
}

/// Sessions and unfinished jobs. Scheduled ones follow in a table of their own.
pub(crate) fn current(rows: &[JobRow], limits: Limits, layout: Layout) -> String {
    let (scheduled, introduced): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| row.job.state == State::Scheduled);
    let mut report = Report::default();
    if layout.rows && rows.is_empty() {
        report.line(NO_JOBS);
    } else if layout.rows && !introduced.is_empty() {
        let queue = layout.queue("JOBQ");
        report.heading(format!("JOBNUM  STATE IPRI JIN  JLIST    {queue}INTRODUCED  JOB NAME"));
        for row in &introduced {
            let time = row.job.due.local().strftime("%a %l:%M%p").to_string().to_ascii_uppercase();
            add_row(&mut report, row, &priority(&row.job, limits), layout, time.trim_end_matches('M'));
        }
        report.line("");
    }
    if layout.totals && !(layout.rows && introduced.is_empty()) {
        add_totals(&mut report, &introduced, limits);
    }
    report.line(limits_line(limits));
    if layout.rows && !scheduled.is_empty() {
        add_schedule(&mut report, scheduled, layout);
    }
    report.0
}

pub(crate) fn limits_line(Limits { fence, jobs, sessions }: Limits) -> String {
    format!("JOBFENCE= {fence}; JLIMIT= {jobs}; SLIMIT= {sessions}")
}

pub(crate) fn finished(rows: &[JobRow], layout: Layout) -> String {
    let mut report = Report::default();
    if rows.is_empty() {
        return format!("{NO_JOBS}\n");
    }
    let queue = layout.queue("JOBQ");
    report.heading(format!("JOBNUM  OUTCOME   FINISHED          ELAPSED    CPU LISTING {queue}JOB NAME"));
    for JobRow { job, listing } in rows {
        let Some(ending) = &job.ending else { continue };
        let dash = || "-".to_owned();
        let elapsed = job.started.map_or_else(dash, |started| clock_time(ending.finished.since(started)));
        let cpu = ending.cpu_millis.map_or_else(dash, |millis| format!("{:.1}", millis as f64 / 1000.0));
        let listing = listing.as_ref().map_or_else(dash, |listing| listing.file.id.to_string());
        let (id, outcome, queue) = (job.id, ending.outcome.word(), layout.queue(&job.queue));
        let (finished, name) = (ending.finished.local().strftime("%F %H:%M").to_string(), job.identity());
        report.line(format!(
            "{id:<7} {outcome:<9} {finished} {elapsed:>8} {cpu:>6} {listing:<7} {queue}{name}"
        ));
        if let Some(line) = ending.line {
            let command = ending.command.as_deref().unwrap_or_default();
            report.line(format!("{INDENT}{}:{line}: {command}", job.origin.source));
        }
        ending.reason.iter().for_each(|reason| report.line(format!("{INDENT}{reason}")));
    }
    report.line("");
    report.line(format!("{} FINISHED JOB(S)", rows.len()));
    report.0
}

pub(crate) fn queues(rows: &[QueueRow]) -> String {
    let mut report = Report::default();
    let slurm = if rows.iter().any(|row| row.queue.partition.is_some()) { "SLURM" } else { "" };
    report.heading(format!("JOBQ      LIMIT     EXEC  TOTAL  {slurm}"));
    for QueueRow { queue, executing, total } in rows {
        let partition = queue.partition.as_deref().unwrap_or_default();
        report.line(format!("{:<9} {:<9} {executing:<5} {total:<6} {partition}", queue.name, queue.limit));
    }
    report.0
}

fn add_row(report: &mut Report, row: &JobRow, priority: &str, layout: Layout, time: &str) {
    let job = &row.job;
    let (input, output) = match &row.listing {
        _ if !job.id.is_job() => (SESSION_LDEV.to_string(), SESSION_LDEV.to_string()),
        Some(listing) => (format!("{STREAM_LDEV}S"), listing.file.printing.device.clone()),
        None => (STREAM_LDEV.to_string(), "STDOUT".to_owned()),
    };
    let (id, state, queue, name) = (job.id, job.state.word(), layout.queue(&job.queue), job.identity());
    report.line(format!("{id:<7} {state:<5}{priority:>5}  {input:<3} {output:<8} {queue}{time}  {name}"));
    job.hindrance.iter().for_each(|hindrance| report.line(format!("{INDENT}{hindrance}")));
}

/// The IPRI column.
fn priority(job: &Job, limits: Limits) -> String {
    match job.state {
        _ if job.quiet => "QUIET".into(),
        _ if job.is_deferred(limits.fence) => format!("D{:2}", job.priority),
        State::Waiting => job.priority.to_string(),
        _ => String::new(),
    }
}

fn add_totals(report: &mut Report, rows: &[&JobRow], limits: Limits) {
    let count = |test: &dyn Fn(&Job) -> bool| rows.iter().filter(|row| test(&row.job)).count();
    let [waiting, executing, suspended] =
        [State::Waiting, State::Executing, State::Suspended].map(|state| count(&|job| job.state == state));
    report.line(format!("{} JOBS:", rows.len()));
    // A job is introduced in one step, so none is ever seen half way.
    report.line("    0 INTRO");
    report.line(format!("{waiting:5} WAIT; INCL {} DEFERRED", count(&|job| job.is_deferred(limits.fence))));
    report.line(format!("{executing:5} EXEC; INCL {} SESSIONS", count(&|job| !job.id.is_job())));
    report.line(format!("{suspended:5} SUSP"));
}

fn add_schedule(report: &mut Report, mut rows: Vec<&JobRow>, layout: Layout) {
    let date = |moment: Moment| moment.local().strftime("%_m/%d/%y %k:%M").to_string();
    report.line("");
    report.line(format!("CURRENT: {}", date(Moment::now())));
    let queue = layout.queue("JOBQ");
    report.heading(format!("JOBNUM  STATE IPRI JIN  JLIST    {queue}SCHEDULED-INTRO   JOB NAME"));
    rows.sort_by_key(|row| row.job.due);
    for row in &rows {
        add_row(report, row, &format!("{} ", row.job.priority), layout, &format!("{}  ", date(row.job.due)));
    }
    report.line("");
    report.line(format!("{} SCHEDULED JOB(S)", rows.len()));
}
