//! The tables of LISTSPF and SPOOLER.

use super::lines::Report;
use crate::jobs::model::{Device, SpoolFile, SpoolerState, decimal};
use crate::jobs::spool::rows::SpoolRow;

/// Rows that have a size get a second line.
pub(crate) fn table(rows: &[SpoolRow]) -> String {
    let mut report = Report::default();
    if rows.is_empty() {
        return "NO SUCH SPOOL FILE(S)\n".into();
    }
    let mut heading = "SPOOLID    JOBNUM   FILEDES  PRI COPIES DEV      STATE  RSPFN OWNER".to_owned();
    if rows.iter().any(|row| row.size.is_some()) {
        heading += "\n           JOBNAME       BYTES     RECS  PAGES     DATE  TIME";
    }
    report.heading(heading);
    for SpoolRow { file, size, .. } in rows {
        let SpoolFile { id, designator, printing, .. } = file;
        let (priority, copies, device) =
            (printing.priority, printing.copies, device_column(&printing.device));
        let output =
            if id.is_output() { format!("{priority:>3} {copies:>6} {device:<8}") } else { String::new() };
        let (job, state, flags, owner) = (file.job.bare(), file.state(), flags(file), file.owner.owner());
        report.line(format!("{id:<10} {job:<8} {designator:<8} {output:<19} {state:<6} {flags:<5} {owner}"));
        if let Some(size) = size {
            let created = file.created.local().strftime("%_m/%d/%y %k:%M").to_string();
            let (name, bytes, records, pages) = (&file.owner.name, size.bytes, size.records, size.pages());
            report.line(format!("{:10} {name:<8} {bytes:>10} {records:>8} {pages:>6} {created}", ""));
        }
        if let Some(problem) = file.problem() {
            report.line(format!("{:10} {problem}", ""));
        }
    }
    report.0
}

pub(crate) fn totals(rows: &[SpoolRow]) -> String {
    let count = |is_output: bool, state: Option<&str>| {
        let files = rows.iter().map(|row| &row.file).filter(|file| file.id.is_output() == is_output);
        files.filter(|file| state.is_none_or(|state| file.state() == state)).count()
    };
    let cell = |is_output, state: &str| match state {
        "" => String::new(),
        _ => format!("{state:<8} = {};", count(is_output, Some(state))),
    };
    let mut report = Report::default();
    report.line("");
    report.line("INPUT SPOOL FILES            OUTPUT SPOOL FILES");
    let outputs = ["CREATE", "READY", "DEFER", "DELPND", "PRINT", "PROBLM", "SPSAVE"];
    for (input, output) in ["OPEN", "READY"].into_iter().chain(std::iter::repeat("")).zip(outputs) {
        report.line(format!("{:<28} {}", cell(false, input), cell(true, output)));
    }
    report.line("");
    let inputs = format!("TOTAL IN FILES = {};", count(false, None));
    report.line(format!("{inputs:<28} TOTAL OUT FILES = {};", count(true, None)));
    report.0
}

/// Restartable, saved and private, each under its letter of RSPFN.
fn flags(file: &SpoolFile) -> String {
    let flags = [(file.restart, 'R'), (file.printing.save, 'S'), (file.printing.private, 'P')];
    flags.map(|(is_set, letter)| if is_set { letter } else { ' ' }).iter().collect()
}

/// MPE shows a device number with leading zeroes, so that it looks like a name.
fn device_column(device: &str) -> String {
    decimal(device.as_bytes()).map_or_else(|| device.to_owned(), |number| format!("{number:08}"))
}

/// SPOOLER ;SHOW. `printing` are the files that are being printed.
pub(crate) fn spoolers(devices: &[Device], printing: &[SpoolFile]) -> String {
    let mut report = Report::default();
    report.heading("LDEV DEV      SPSTATE  QSTATE OWNERSHIP   SPOOLID PRINTER");
    for Device { name, printer, spooler, is_queue_open, .. } in devices {
        let file = printing.iter().find(|file| file.printing.device == *name);
        let (state, ownership) = match (printer, spooler) {
            (None, _) | (_, SpoolerState::Stopped) => ("", "NO SPOOLER"),
            (_, SpoolerState::Suspended) => {
                (if file.is_some() { "*SUSPEND" } else { "SUSPEND" }, "OUT SPOOLER")
            }
            (_, SpoolerState::Started) => (if file.is_some() { "ACTIVE" } else { "IDLE" }, "OUT SPOOLER"),
        };
        let number = if decimal(name.as_bytes()).is_some() { name } else { "" };
        let queue = if *is_queue_open { "OPENED" } else { "SHUT" };
        let id = file.map(|file| file.id.to_string()).unwrap_or_default();
        let destination = printer.as_ref().map_or("", |printer| &printer.destination);
        report.line(format!(
            "{number:>4} {:<8} {state:<8} {queue:<6} {ownership:<11} {id:<7} {destination}",
            device_column(name)
        ));
    }
    report.0
}
