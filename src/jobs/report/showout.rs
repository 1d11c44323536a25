//! The report of SHOWOUT, in the words of the older spooler.

use std::collections::HashMap;

use super::lines::Report;
use crate::jobs::model::{Device, PrintOptions, PrintState, SpoolFile};
use crate::jobs::spool::rows::SpoolRow;

/// The output fence, and the devices that have their own.
pub(crate) struct Fences {
    pub general: u8,
    pub devices: Vec<Device>,
}

impl Fences {
    /// Whether a file is closed, and its priority or state keeps it from printing.
    pub(crate) fn defers(&self, file: &SpoolFile) -> bool {
        let device = self.devices.iter().find(|device| device.name == file.printing.device);
        let own = device.and_then(|device| device.fence);
        state(file) == "READY"
            && (file.state() != "READY" || file.printing.priority <= own.unwrap_or(self.general).into())
    }
}

/// The word in SHOWOUT's STATE column.
pub(crate) fn state(file: &SpoolFile) -> &'static str {
    match file.print_state {
        _ if file.is_open() => "OPENED",
        PrintState::Printing => "ACTIVE",
        _ => "READY",
    }
}

/// SPACE is in sectors, and RANK is a file's place in the line for its device.
pub(crate) fn table(rows: &[SpoolRow], fences: &Fences) -> String {
    let mut report = Report::default();
    if rows.is_empty() {
        return "NO SUCH FILE(S)\n".into();
    }
    let mut waiting: Vec<_> = rows.iter().map(|row| &row.file).collect();
    waiting.retain(|file| file.print_state == PrintState::Queued && !file.is_open() && !fences.defers(file));
    waiting.sort_by_key(|file| (&file.printing.device, -file.printing.priority, file.id.number()));
    let lines = waiting.chunk_by(|one, next| one.printing.device == next.printing.device);
    let ranks: HashMap<_, _> =
        lines.flat_map(|line| line.iter().map(|file| file.id.number()).zip(1..)).collect();
    report.heading("DEV/CL   DFID    JOBNUM  FNAME    STATE  FRM SPACE RANK PRI  #C");
    for SpoolRow { file, size, .. } in rows {
        let SpoolFile { id, job, designator, printing, .. } = file;
        let PrintOptions { device, priority, copies, .. } = printing;
        let place = ranks.get(&id.number()).map(u32::to_string).unwrap_or_default();
        let rank = if fences.defers(file) { "D" } else { &place };
        let (word, space) = (state(file), size.unwrap_or_default().sectors());
        report.line(format!("{device:<8} {id:<7} {job:<7} {designator:<8} {word:<6} {space:>9} {rank:>4} {priority:>3} {copies:>3}"));
        if let Some(problem) = file.problem() {
            report.line(format!("{:8} {problem}", ""));
        }
    }
    report.0
}

pub(crate) fn totals(rows: &[SpoolRow], fences: &Fences) -> String {
    let count = |word| rows.iter().filter(|row| state(&row.file) == word).count();
    let deferred = rows.iter().filter(|row| fences.defers(&row.file)).count();
    let sectors: u64 = rows.iter().map(|row| row.size.unwrap_or_default().sectors()).sum();
    let mut report = Report::default();
    report.line("");
    report.line(format!("{} FILES:", rows.len()));
    report.line(format!("{:5} ACTIVE", count("ACTIVE")));
    report.line(format!("{0:5} READY; INCL {0} SPOOFLES, {deferred} DEFERRED", count("READY")));
    report.line(format!("{0:5} OPENED; INCL {0} SPOOFLES", count("OPENED")));
    report.line("    0 LOCKED; INCL 0 SPOOFLES");
    report.line(format!("{:5} SPOOFLES: {sectors} SECTORS", rows.len()));
    report.0
}

pub(crate) fn fence_lines(fences: &Fences) -> String {
    let mut report = Report::default();
    report.line(format!("OUTFENCE = {}", fences.general));
    for device in &fences.devices {
        if let Some(fence) = device.fence {
            report.line(format!("OUTFENCE = {fence} FOR DEV {}", device.name));
        }
    }
    report.0
}
