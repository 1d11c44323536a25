//! The reports as JSON. Within one version, members are added but never renamed or removed.

use serde_json::{Value, json};

use super::rows::{JobRow, QueueRow};
use crate::jobs::model::{Moment, Phase};
use crate::jobs::spool::rows::SpoolRow;
use crate::jobs::store::queues::Limits;

const VERSION: u32 = 1;

pub(crate) fn jobs(rows: &[JobRow], limits: Limits) -> String {
    document(json!({
        "fence": limits.fence,
        "job_limit": limits.jobs,
        "session_limit": limits.sessions,
        "jobs": rows.iter().map(|row| job(row, limits)).collect::<Value>(),
    }))
}

pub(crate) fn queues(rows: &[QueueRow]) -> String {
    let queue = |QueueRow { queue, executing, total }: &QueueRow| {
        json!({
            "name": queue.name,
            "limit": queue.limit,
            "executing": executing,
            "total": total,
            "slurm_partition": queue.partition,
        })
    };
    document(json!({ "queues": rows.iter().map(queue).collect::<Value>() }))
}

pub(crate) fn spool_files(rows: &[SpoolRow]) -> String {
    document(json!({ "spool_files": rows.iter().map(spool_file).collect::<Value>() }))
}

/// It is laid out over short lines, so that no record is cut when it goes to an MPE file.
fn document(mut members: Value) -> String {
    members["version"] = VERSION.into();
    let mut text = String::new();
    for character in format!("{members:#}\n").chars() {
        // JSON may hold DEL and the 8-bit controls as they are, and a terminal would obey them.
        if character.is_control() && character != '\n' {
            text += &format!("\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}

fn job(JobRow { job, listing }: &JobRow, limits: Limits) -> Value {
    let (origin, ending) = (&job.origin, job.ending.as_ref());
    json!({
        "id": job.id.to_string(),
        "name": given(&origin.identity.name),
        "user": origin.identity.user,
        "account": origin.identity.account,
        "group": origin.identity.group,
        "state": job.state.word(),
        "queue": given(&job.queue),
        "priority": job.priority,
        "deferred": job.is_deferred(limits.fence),
        "hindrance": job.hindrance,
        "restart": origin.restart,
        "runs": job.runs,
        "cpu_limit": origin.cpu_limit,
        "streamed_by": given(&origin.streamed_by),
        "source": given(&origin.source),
        "introduced": time(origin.introduced),
        "due": time(job.due),
        "started": job.started.map(time),
        "finished": ending.map(|ending| time(ending.finished)),
        "outcome": ending.map(|ending| ending.outcome.word()),
        "reason": ending.and_then(|ending| ending.reason.as_ref()),
        "failed_line": ending.and_then(|ending| ending.line),
        "failed_command": ending.and_then(|ending| ending.command.as_ref()),
        "cpu_ms": ending.and_then(|ending| ending.cpu_millis),
        "listing": listing.as_ref().map(|listing| listing.file.id.to_string()),
        "listing_path": listing.as_ref().map(path),
        "slurm_partition": job.partition,
        "slurm_id": job.slurm_id,
    })
}

fn spool_file(row: &SpoolRow) -> Value {
    let SpoolRow { file, size, .. } = row;
    json!({
        "id": file.id.to_string(),
        "job": file.job.to_string(),
        "job_name": given(&file.owner.name),
        "owner": file.owner.owner(),
        "designator": file.designator,
        "state": file.state(),
        "job_aborted": file.phase == Phase::Aborted,
        "device": file.printing.device,
        "priority": file.printing.priority,
        "copies": file.printing.copies,
        "spsave": file.printing.save,
    "problem": file.problem(),
        "created": time(file.created),
        "path": path(row),
        "records": size.map(|size| size.records),
        "bytes": size.map(|size| size.bytes),
    })
}

fn given(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

fn path(row: &SpoolRow) -> Value {
    row.path.as_ref().map(|path| path.to_string_lossy()).into()
}

/// Always as long, so that times can be compared as text.
fn time(moment: Moment) -> String {
    format!("{:.3}", moment.timestamp())
}
