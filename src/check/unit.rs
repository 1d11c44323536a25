//! The user commands and jobs in a file, and what is wrong with the file around them.

use std::ops::Range;

use bstr::ByteSlice;

use super::kind::FileKind;
use super::routine::NodeKind;
use super::source::Source;
use crate::error::*;
use crate::interp::Registry;
use crate::jobs::split::{JobText, Piece, Splitter, is_job_line, split};
use crate::syntax::Dialect;
use crate::syntax::declaration::Kind;
use crate::syntax::definition::{Definition, Udc, header_line};
use crate::syntax::lines::{self, Joiner, Line};
use crate::syntax::unix::{self, Meaning};

const MPE_UDC_NAME: usize = 16;

/// The text of one routine.
pub(super) struct Unit {
    pub kind: NodeKind,
    /// In upper case. Empty for a command file, and for a job with no name.
    pub name: String,
    /// The lines of the file that it takes.
    pub lines: Range<u32>,
    pub definition: Definition,
    /// The lines of its header, or none for a job.
    pub heading: Vec<Line>,
}

/// What is wrong outside the units becomes findings of the source.
pub(super) fn units(source: &mut Source, registry: &Registry) -> Vec<Unit> {
    match source.kind {
        FileKind::Commands => vec![command_file(lines::join(lines::numbered(&source.text)))],
        FileKind::Udcs => udcs(source),
        FileKind::Jobs => jobs(source, registry),
        FileKind::Data | FileKind::Binary | FileKind::Unknown => Vec::new(),
    }
}

/// The units as their callers need them, which for a command file is without its body.
pub(super) fn outlines(source: &Source, registry: &Registry) -> Vec<Unit> {
    if source.kind != FileKind::Commands {
        return units(&mut Source::new(source.path.clone(), source.kind, source.text.clone()), registry);
    }
    let mut joiner = Joiner::default();
    let lines = lines::numbered(&source.text).filter_map(|(number, line)| joiner.push(number, line));
    vec![command_file(heading(lines).collect())]
}

fn command_file(lines: Vec<Line>) -> Unit {
    let heading = heading(lines.iter().cloned()).collect();
    let definition = Definition::of_command_file(lines);
    Unit { kind: NodeKind::CommandFile, name: String::new(), lines: 1..u32::MAX, definition, heading }
}

/// The PARM, ANYPARM and OPTION lines that some lines start with.
fn heading(lines: impl Iterator<Item = Line>) -> impl Iterator<Item = Line> {
    lines.filter(|line| !line.is_comment()).take_while(|line| header_line(&line.text).is_some())
}

fn udcs(source: &mut Source) -> Vec<Unit> {
    let udcs = Udc::split(&source.text).unwrap_or_else(|(line, error)| {
        source.add(&line, &error);
        Vec::new()
    });
    let unit = |udc: Udc| {
        let all = udc.lines();
        let (first, rest) = all.split_first()?;
        if udc.name.len() > MPE_UDC_NAME {
            let note = PAST_MPE_LIMIT.with("The length of this name").with(udc.name.len()).with(MPE_UDC_NAME);
            source.add(first, &note);
        }
        Some(Unit {
            kind: NodeKind::Udc,
            name: udc.name.clone(),
            lines: first.number()..rest.last().unwrap_or(first).numbers.end,
            definition: udc.definition(),
            heading: [first.clone()].into_iter().chain(heading(rest.iter().cloned())).collect(),
        })
    };
    udcs.into_iter().filter_map(unit).collect()
}

fn jobs(source: &mut Source, registry: &Registry) -> Vec<Unit> {
    let mut waiting = Vec::new();
    let mut is_after_job = false;
    // Only the first of a run of stray lines is reported.
    let mut is_reported = false;
    for piece in split(Splitter::default(), lines::numbered(&source.text)) {
        match piece {
            Piece::Job(job) => {
                waiting.push(job);
                (is_after_job, is_reported) = (true, false);
            }
            Piece::Stray { .. } if is_reported => {}
            Piece::Stray { line, text } => {
                let error = if is_after_job { LINE_AFTER_EOJ } else { LINE_BEFORE_JOB }.error();
                is_reported = source.add_shown(line, &text, &error);
            }
        }
    }
    warn_of_passwords(source, &waiting);
    let mut units = Vec::new();
    waiting.reverse();
    while let Some(job) = waiting.pop() {
        let body = unix::join_job((job.body_line..).zip(job.body.lines()), &mut |_| Meaning::Unknown);
        waiting.extend(inner_jobs(&job, &body, registry).into_iter().rev());
        let name = job.job_line().map(|line| line.identity.name).unwrap_or_else(|error| {
            source.add_shown(job.line, &shown_job_line(source, &job), &error.moved(|at| Some(at? + 1)));
            String::new()
        });
        units.push(Unit {
            kind: NodeKind::Job,
            name,
            lines: job.line..job.body_line + job.body.lines().count() as u32,
            definition: Definition { body, ..Definition::default() },
            heading: Vec::new(),
        });
    }
    units
}

/// The jobs in the data that follows a STREAM command.
fn inner_jobs(job: &JobText, body: &[Line], registry: &Registry) -> Vec<JobText> {
    let streams = |line: &Line| {
        let command = registry.command_of(&line.text, Dialect::Classic);
        command.is_some_and(|command| command.takes(Kind::JobFile))
    };
    let mut physical = (job.body_line..).zip(job.body.lines()).peekable();
    let mut inner = Vec::new();
    for pair in body.windows(2).filter(|pair| pair[1].is_data && streams(&pair[0])) {
        while physical.next_if(|(number, _)| *number < pair[1].numbers.start).is_some() {}
        let data = std::iter::from_fn(|| physical.next_if(|(number, _)| *number < pair[1].numbers.end));
        for piece in split(Splitter::default(), data) {
            if let Piece::Job(job) = piece {
                inner.push(job);
            }
        }
    }
    inner
}

/// The JOB command as it is shown: on one line, and without passwords.
fn shown_job_line(source: &Source, job: &JobText) -> Vec<u8> {
    source.physical(job.line).iter().take(1).chain(&job.command).copied().collect()
}

fn warn_of_passwords(source: &mut Source, jobs: &[JobText]) {
    let mut places = Vec::new();
    for (number, line) in lines::numbered(&source.text).filter(|(_, line)| line.find_byteset("/=").is_some())
    {
        let is_command = is_job_line(line) || line.starts_with(b"!") || line.starts_with(b":");
        let public = source.without_secrets(line);
        if is_command && public != line {
            let same = public.iter().zip(line).take_while(|(kept, written)| kept == written);
            places.push((number, same.count()));
        }
    }
    for job in jobs.iter().filter(|job| job.had_password) {
        if places.binary_search_by_key(&job.line, |(number, _)| *number).is_err() {
            source.add_shown(job.line, &shown_job_line(source, job), &PASSWORD_IN_JOB.at(1));
        }
    }
    for (number, offset) in places {
        source.add_at(number, &PASSWORD_IN_JOB.at(offset));
    }
}
