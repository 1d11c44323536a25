//! SHOWJOB ;TIMELINE: a bar for each job over time, in plain ASCII and within 80 columns.

use std::time::Duration;

use super::job_tables::NO_JOBS;
use super::lines::{Report, clock_time};
use crate::jobs::model::{Job, JobOutcome, Moment};
use crate::text::lossy;

const HEADING: &str = "JOBNUM  JOB NAME OUTCOME    ELAPSED ";
/// The columns that the bars share.
const WIDTH: usize = 79 - HEADING.len();
const DAY: i64 = 24 * 3600;
/// The seconds that may lie between two labels of the time axis.
const STEPS: [i64; 16] =
    [1, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 3 * 3600, 6 * 3600, DAY, 7 * DAY, 91 * DAY];

/// Unless `is_complete`, only the jobs of the last 24 hours in which any ran are drawn.
pub(crate) fn draw(mut jobs: Vec<Job>, is_complete: bool) -> String {
    let (mut report, now, count) = (Report::default(), Moment::now(), jobs.len());
    let end_of = |job: &Job| job.ending.as_ref().map_or(now, |ending| ending.finished);
    let Some(end) = jobs.iter().map(end_of).max() else {
        return format!("{NO_JOBS}\n");
    };
    if !is_complete {
        jobs.retain(|job| end.since(end_of(job)) <= Duration::from_secs(DAY.unsigned_abs()));
    }
    // A scheduled job that was aborted ended before it was due.
    let start_of = |job: &Job| job.due.min(end_of(job));
    jobs.sort_by_key(|job| (start_of(job), job.id));
    let axis = Axis { start: jobs.first().map_or(end, start_of), end };
    let time = |moment: Moment| moment.local().strftime("%F %H:%M").to_string();
    let (labels, ticks) = axis.labels_and_ticks();
    report.line("");
    report.line(format!("{} to {}", time(axis.start), time(axis.end)));
    report.line("");
    report.line(format!("{:1$}{labels}", "", HEADING.len()));
    report.line(format!("{HEADING}{ticks}"));
    for job in &jobs {
        let identity = job.identity();
        let name = if identity.name.is_empty() { &identity.user } else { &identity.name };
        let outcome = job.ending.as_ref().map_or(job.state.word(), |ending| ending.outcome.word());
        let elapsed =
            job.started.map_or_else(|| "-".into(), |started| clock_time(end_of(job).since(started)));
        let bar = axis.bar(job, start_of(job), end_of(job));
        report.line(format!("{:<7} {name:<8} {outcome:<9} {elapsed:>8} {bar}", job.id));
    }
    report.line("");
    report.line(". waiting   = running   X did not complete   > not finished");
    if count > jobs.len() {
        let earlier = count - jobs.len();
        report.line(format!("{earlier} earlier job(s) are left out. LAST={count} draws them too."));
    }
    report.0
}

struct Axis {
    start: Moment,
    end: Moment,
}

impl Axis {
    fn millis(&self) -> i64 {
        (self.end.0 - self.start.0).max(1000)
    }

    /// The last column is kept free for the mark after a bar.
    fn column(&self, moment: Moment) -> usize {
        let last = WIDTH as i64 - 2;
        ((moment.0 - self.start.0).clamp(0, self.millis()) * last / self.millis()) as usize
    }

    /// A run takes at least one column, however short it was.
    fn bar(&self, job: &Job, start: Moment, end: Moment) -> String {
        let (first, last) = (self.column(start), self.column(end));
        let running_from = job.started.map_or(last + 1, |started| self.column(started).clamp(first, last));
        let mark = match &job.ending {
            None => ">",
            Some(ending) if ending.outcome == JobOutcome::Completed => "",
            Some(_) => "X",
        };
        [&" ".repeat(first), &".".repeat(running_from - first), &"=".repeat(last + 1 - running_from), mark]
            .concat()
    }

    /// Two lines: round times of the wall clock, and a ruler with a tick under the start of each.
    fn labels_and_ticks(&self) -> (String, String) {
        let step = STEPS.into_iter().find(|step| self.millis() <= step * 4000).unwrap_or(364 * DAY);
        let format = match step {
            ..60 => "%H:%M:%S",
            60..DAY => "%H:%M",
            _ => "%m/%d",
        };
        let (mut labels, mut ticks) = (String::new(), vec![b'-'; WIDTH]);
        let offset = i64::from(self.start.local().offset().seconds());
        let mut second = (self.start.0.div_euclid(1000) + offset + step - 1).div_euclid(step) * step - offset;
        while second * 1000 <= self.start.0 + self.millis() {
            let moment = Moment(second * 1000);
            let (column, label) = (self.column(moment), moment.local().strftime(format).to_string());
            ticks[column] = b'+';
            if (labels.is_empty() || labels.len() < column) && column + label.len() <= WIDTH {
                labels = format!("{labels:<column$}{label}");
            }
            second += step;
        }
        (labels, lossy(&ticks).into_owned())
    }
}
