//! What SORT and MERGE print: the plan and the statistics.

use std::time::Duration;

use crate::commands::prelude::*;
use crate::files::name::Name;
use crate::sort::Statistics;
use crate::sort::control::{Plan, Program};

const SECTOR: u64 = 256;

/// The figures of one run.
pub(super) struct Report {
    pub statistics: Statistics,
    pub inputs: usize,
    /// In bytes.
    pub memory: usize,
    pub cpu: Duration,
    pub elapsed: Duration,
}

/// A file's name without its lockword.
pub(super) fn public_name(name: &[u8]) -> String {
    Name::parse(name).map_or_else(|_| lossy(name).into(), |name| name.to_string())
}

/// The lines of VERIFY.
pub(super) fn plan_lines(plan: &Plan) -> Vec<String> {
    let inputs: Vec<_> = plan.inputs.iter().map(|name| public_name(name)).collect();
    let what = if plan.program == Program::Sort { "ENTITY" } else { "FILES" };
    let width = plan.order.keys.iter().map(|key| key.kind.name().len()).fold("TYPE".len(), usize::max);
    let mut lines = vec![
        format!("INPUT {what} = {}", inputs.join(", ")),
        format!("OUTPUT ENTITY = {}", plan.output.as_deref().map(public_name).unwrap_or_default()),
        format!("KEY POSITION  LENGTH  {:width$}  ASC/DESC", "TYPE"),
    ];
    for (index, key) in plan.order.keys.iter().enumerate() {
        let direction = if key.descending { "DESC" } else { "ASC" };
        let rank = if index == 0 { " (MAJOR KEY)" } else { "" };
        let (column, length, kind) = (key.offset + 1, key.length, key.kind.name());
        lines.push(format!("{column:12}  {length:6}  {kind:width$}  {direction}{rank}"));
    }
    lines
}

impl Report {
    /// In the order that HP's programs have, since scripts pick a line by its place.
    pub(super) fn lines(&self, program: Program) -> Vec<String> {
        let minutes = |time: Duration| format!("{:.2}", time.as_secs_f64() / 60.0);
        let Statistics { records, passes, compares, scratch_bytes, scratch_transfers } = self.statistics;
        let inputs = ("NUMBER OF INPUT FILES =", self.inputs.to_string());
        let records = ("NUMBER OF RECORDS =", records.to_string());
        let space = ("SPACE AVAILABLE (IN WORDS) =", (self.memory / 2).to_string());
        let compares = ("NUMBER OF COMPARES =", compares.to_string());
        let cpu = ("CPU TIME (MINUTES) =", minutes(self.cpu));
        let elapsed = ("ELAPSED TIME (MINUTES) =", minutes(self.elapsed));
        let rows = match program {
            Program::Sort => vec![
                records,
                ("NUMBER OF INTERMEDIATE PASSES =", passes.to_string()),
                space,
                compares,
                ("NUMBER OF SCRATCHFILE IO'S =", scratch_transfers.to_string()),
                cpu,
                ("SCRATCH FILE SIZE (#SECTORS) =", scratch_bytes.div_ceil(SECTOR).to_string()),
                elapsed,
            ],
            Program::Merge => vec![inputs, records, space, compares, cpu, elapsed],
        };
        let heading = [String::new(), format!("{:>28}", "STATISTICS"), String::new()];
        let rows = rows.iter().map(|(label, figure)| format!("{label:32}{figure:>14}"));
        heading.into_iter().chain(rows).collect()
    }
}
