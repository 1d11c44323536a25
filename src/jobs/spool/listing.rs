//! The lines that open and close a job's listing.

use crate::host::clock;
use crate::jobs::directory::run::Ticket;
use crate::jobs::model::{Ending, Job, JobOutcome, Moment, SESSION_LDEV, STREAM_LDEV};
use crate::syntax::RELEASE;

pub(crate) fn heading(ticket: &Ticket) -> String {
    let Ticket { number, priority, origin, setup, .. } = ticket;
    let (command, class, version) = (&setup.command, &origin.class, env!("CARGO_PKG_VERSION"));
    let time = origin.cpu_limit.map_or_else(|| "UNLIMITED".into(), |seconds| seconds.to_string());
    let device = if origin.parent.is_some() { STREAM_LDEV } else { SESSION_LDEV };
    format!(
        ":{command}\n\
         Priority = {class}; Inpri = {priority}; Time = {time} seconds.\n\
         Job number = #j{number}.\n\
         {}.\n\
         HP3000  Release: {RELEASE}   User Version: {RELEASE}\n\
         mpeci {version}\n\
         STREAMED BY {} ON LDEV# {device}\n   \
         STREAM DATE:   {}\n",
        when(Moment::now()),
        origin.streamed_by,
        when(origin.introduced),
    )
}

/// A job that was flushed has listed its error already. MPE rounds both times up.
pub(crate) fn trailer(job: &Job, ending: &Ending, is_flushed: bool) -> String {
    let reason = match &ending.reason {
        _ if is_flushed && ending.outcome == JobOutcome::Failed => "REMAINDER OF JOB FLUSHED.\n".into(),
        Some(reason) => format!("{reason}.\n"),
        None => String::new(),
    };
    let seconds = ending.cpu_millis.unwrap_or_default() / 1000 + 1;
    let minutes = ending.finished.since(job.started.unwrap_or(job.due)).as_secs() / 60 + 1;
    format!("{reason}CPU sec. = {seconds}.  elapsed min. = {minutes}.  {}.\n", when(ending.finished))
}

pub(crate) fn when(moment: Moment) -> String {
    clock::date_and_time(&moment.local())
}
