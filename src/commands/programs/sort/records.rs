//! Opens the files of a plan, and moves their records through the sort or the merge.

use std::time::Instant;

use super::listing::{Report, public_name};
use crate::commands::prelude::*;
use crate::commands::programs::formal::equated;
use crate::commands::programs::meter::Meter;
use crate::files::{Format, Shape, Structure};
use crate::host::clock::cpu_time;
use crate::sort::control::{Plan, Program};
use crate::sort::{Merger, Sorter, Statistics};

const DEFAULT_MEMORY: usize = 64 << 20;

pub(super) fn carry_out(session: &mut Session, plan: &Plan) -> Outcome<Report> {
    let (start, cpu_at_start) = (Instant::now(), cpu_time());
    if plan.order.keys.is_empty() {
        return Err(lacks(plan, "KEY").advise("Give KEY position,length before END.").into());
    }
    session.flush()?;
    let mut inputs = open_inputs(session, plan)?;
    let access = Access::OldOrNew(Domain::Permanent, output_attributes(plan, &inputs)?);
    let name = actual(session, plan, plan.output.as_deref(), "OUTPUT", "$STDLIST")?;
    // The output may be one of the inputs, even one that is held with EXC.
    let old = session.files().look_up(&name).ok().flatten();
    let is_input = old.is_some_and(|old| {
        inputs.iter().filter_map(RecordInput::file).any(|input| input.location == old.location)
    });
    let sharing = if is_input { Sharing::SameCommand } else { Sharing::Shared };
    let mut output = RecordOutput::open(session, &name, access, sharing)?;
    let (memory, input_count) = (memory(session)?, inputs.len());
    let statistics = match plan.program {
        Program::Sort => sort(session, plan, memory, &mut inputs, &mut output)?,
        Program::Merge => merge(session, plan, &mut inputs, &mut output)?,
    };
    output.commit(session, inputs)?;
    let cpu = cpu_time().saturating_sub(cpu_at_start);
    Ok(Report { statistics, inputs: input_count, memory, cpu, elapsed: start.elapsed() })
}

fn sort(
    session: &mut Session,
    plan: &Plan,
    memory: usize,
    inputs: &mut [RecordInput],
    output: &mut RecordOutput,
) -> Outcome<Statistics> {
    let mut sorter = Sorter::new(&plan.order, memory, &std::env::temp_dir());
    let is_typed = inputs.iter().any(|input| input.is_typed(session));
    let mut meter = Meter::new("SORT, reading", inputs.iter().map(RecordInput::size).sum(), is_typed);
    let mut number = 0_u32;
    for input in inputs {
        while let Some(record) = input.next(session)? {
            sorter.push(record, plan.digest(record, number).as_deref().unwrap_or(record))?;
            meter.count(record);
            number = number.wrapping_add(1);
        }
    }
    meter = Meter::new("SORT, writing", meter.done, output.is_terminal(session));
    sorter.finish(|record| {
        meter.count(record);
        output.write(session, record)
    })
}

fn merge(
    session: &mut Session,
    plan: &Plan,
    inputs: &mut [RecordInput],
    output: &mut RecordOutput,
) -> Outcome<Statistics> {
    let name = |input: usize| plan.inputs.get(input).map_or_else(|| "INPUT".into(), |name| public_name(name));
    let terminal_is_busy = output.is_terminal(session) || inputs.iter().any(|input| input.is_typed(session));
    let mut meter = Meter::new("MERGE", inputs.iter().map(RecordInput::size).sum(), terminal_is_busy);
    let (count, mut merger) = (inputs.len(), Merger::new(&plan.order, inputs.len()));
    let mut advance = |session: &mut Session, merger: &mut Merger, input: usize| -> Outcome {
        let Some(record) = inputs[input].next(session)? else { return Ok(()) };
        Ok(merger.push(input, record).map_err(|error| error.concerning(name(input)))?)
    };
    (0..count).try_for_each(|input| advance(session, &mut merger, input))?;
    while let Some((input, record)) = merger.pop() {
        meter.count(record);
        output.write(session, plan.digest(record, 0).as_deref().unwrap_or(record))?;
        advance(session, &mut merger, input)?;
    }
    drop(meter);
    for input in 0..count {
        if let Some(number) = merger.misplaced(input) {
            session.tell(&MERGE_OUT_OF_ORDER.with(number).with(name(input)));
        }
    }
    Ok(merger.statistics())
}

fn lacks(plan: &Plan, what: &str) -> Error {
    SORT_LACKS.with(plan.program.name()).with(what)
}

fn open_inputs(session: &Session, plan: &Plan) -> Result<Vec<RecordInput>> {
    let written: Vec<_> = plan.inputs.iter().map(|name| Some(name.as_slice())).collect();
    let open = |name| match actual(session, plan, name, "INPUT", "$STDIN")? {
        name if name.eq_ignore_ascii_case(b"$NULL") => Err(NAME_NOT_ALLOWED.with("$NULL")),
        name => RecordInput::open(session, &name),
    };
    if written.is_empty() { Ok(vec![open(None)?]) } else { written.into_iter().map(open).collect() }
}

/// The file that a command named, or else that of the equation for its formal name.
fn actual(
    session: &Session,
    plan: &Plan,
    written: Option<&[u8]>,
    formal: &str,
    standard: &str,
) -> Result<Vec<u8>> {
    match written {
        Some(b"*") => Ok(standard.into()),
        Some(name) => Ok(session.files().as_formal(name)),
        None => equated(session, formal).ok_or_else(|| {
            let cure = format!("Give {formal} name before END, or FILE {formal}=name before the RUN.");
            lacks(plan, formal).advise(cure)
        }),
    }
}

/// Those of the input with the longest records, with room for all.
fn output_attributes(plan: &Plan, inputs: &[RecordInput]) -> Result<Attributes> {
    let inputs = inputs.iter().map(RecordInput::attributes).collect::<Result<Vec<_>>>()?;
    let widest = inputs.iter().rev().max_by_key(|input| input.longest_record().unwrap_or(usize::MAX));
    let widest = widest.copied().unwrap_or(Attributes::PLAIN);
    if let Some(size) = widest.longest_record()
        && let Some(key) = plan.order.keys.iter().find(|key| key.offset >= size)
    {
        return Err(SORT_KEY_OUTSIDE.with(key.offset + 1).with(size));
    }
    let limit =
        inputs.iter().map(|input| input.limit).fold(0, u32::saturating_add).min(Attributes::PLAIN.limit);
    let (limit, limited) = (plan.limit.unwrap_or(limit), plan.limit.is_some());
    let records = Attributes { limit, limited, structure: Structure::Standard, ..widest };
    Ok(plan.digest(b"", 0).map_or(records, |digest| {
        let (record_size, ascii) = (Some(digest.len() as u32), Some(records.ascii && !plan.lists_numbers));
        Shape { record_size, ascii, format: Some(Format::Fixed), ..Shape::default() }.over(records)
    }))
}

fn memory(session: &Session) -> Result<usize> {
    let Some(setting) = session.environment().get("MPECI_SORT_MEMORY") else { return Ok(DEFAULT_MEMORY) };
    let text = upper(setting.as_encoded_bytes());
    let mut units = [("K", 1 << 10), ("M", 1 << 20), ("G", 1 << 30), ("", 1)].into_iter();
    let bytes =
        units.find_map(|(suffix, unit)| text.strip_suffix(suffix)?.parse::<usize>().ok()?.checked_mul(unit));
    bytes.ok_or_else(|| SORT_MEMORY.with(text))
}
