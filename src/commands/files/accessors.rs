//! Formats 8 and 9 of LISTFILE: who has a file open.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::commands::jobs::Owners;
use crate::commands::prelude::*;
use crate::files::Accessor;
use crate::host::process::Process;
use crate::jobs::model::{JobId, SESSION_LDEV};
use crate::text::printable_str;

/// `O:2,P:2,L:0,W:0,R:2` without the first: processes, lockers, writers and readers.
fn counts<'a>(accessors: impl IntoIterator<Item = &'a Accessor>) -> String {
    let (mut processes, mut writers, mut readers) = (0, 0, 0);
    for accessor in accessors {
        processes += 1;
        writers += accessor.opens.iter().filter(|open| open.writes).count();
        readers += accessor.opens.iter().filter(|open| !open.writes).count();
    }
    format!("P:{processes},L:0,W:{writers},R:{readers}")
}

/// A summary, and a line for each job or session. `shows_processes` adds each of their opens.
pub(super) fn describe(files: &Files, file: &Found, owners: &Owners, shows_processes: bool) -> String {
    let accessors = file.accessors();
    let opens = || accessors.iter().flat_map(|accessor| &accessor.opens);
    let sharing = match opens().count() {
        0 => "",
        _ if opens().any(|open| open.sharing == Sharing::Exclusive) => ",Exclusive",
        _ => ",Share",
    };
    let noun = if accessors.len() == 1 { "Accessor" } else { "Accessors" };
    let mut text =
        format!("{} {noun}(O:{},{}){sharing}\n", accessors.len(), opens().count(), counts(&accessors));
    let mut by_owner = BTreeMap::<_, Vec<&Accessor>>::new();
    for accessor in &accessors {
        by_owner.entry(owner_columns(owners, accessor.pid.cast_signed())).or_default().push(accessor);
    }
    for ((owner, device), accessors) in by_owner {
        let row = format!("{owner}{:<22}{device}", counts(accessors.iter().copied()));
        let _ = writeln!(text, "{}", row.trim_end());
        if shows_processes {
            accessors.into_iter().for_each(|accessor| describe_process(&mut text, files, accessor));
        }
    }
    text
}

/// What stands before and after the counts. A process of no known job or session stands for itself.
fn owner_columns(owners: &Owners, pid: i32) -> (String, String) {
    let Some(job) = owners.job_of(pid) else { return (format!("{:<34}", format!("#P{pid}")), String::new()) };
    let device = match (job.id, job.listing()) {
        (JobId::Session(_), _) => format!("LDEV: {SESSION_LDEV}"),
        (_, listing) => listing.map(|listing| format!("SPID: {listing}")).unwrap_or_default(),
    };
    (format!("{:<8} {:<24} ", job.id.to_string(), job.identity()), device)
}

fn describe_process(text: &mut String, files: &Files, accessor: &Accessor) {
    let program = Process::find(accessor.pid.cast_signed()).and_then(|process| process.program());
    let program = program.map_or_else(|| "?".into(), |path| files.location_at(path).name.to_string());
    let _ = writeln!(text, "  #P{} ({})", accessor.pid, printable_str(&program));
    for open in &accessor.opens {
        let sharing = match open.sharing {
            Sharing::Exclusive => "excl",
            Sharing::Semi => "ear",
            _ => "shr",
        };
        let _ =
            writeln!(text, "    ACCESS: {}-{sharing}\n    LOCKS: none", if open.writes { 'W' } else { 'R' });
    }
}
