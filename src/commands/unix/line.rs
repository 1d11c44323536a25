//! A whole line: which of its pipelines run, and which go to the background.

use std::fs::File;

use super::call::{Call, NameCache};
use super::pipeline::{self, Stage};
use super::{aliases, spill, subshell};
use crate::commands::prelude::*;
use crate::commands::programs::{ending, wiring};
use crate::host::child::{Child, Placement};
use crate::host::launch::Endpoint;
use crate::syntax::Dialect;
use crate::syntax::unix::{self, List, Pipeline, Separator, StageKind};

pub(in crate::commands) fn run_line(session: &mut Session, written: &[u8], dialect: Dialect) -> Outcome {
    let text = aliases::expand(session, written, dialect)?;
    let mut line = Line { text: &text, names: NameCache::new(dialect) };
    line.run_from(session, 0).map_err(|unwind| unwind.in_line(&text))
}

struct Line<'a> {
    text: &'a [u8],
    names: NameCache,
}

impl Line<'_> {
    /// Nothing runs unless the whole line parses. What is left is parsed again after each pipeline, which may
    /// have changed the meaning of a name, as in `make && ./new`.
    fn run_from(&mut self, session: &mut Session, start: usize) -> Outcome {
        let mut list = self.parse(session, start)?;
        if !matches!(list.stages().collect::<Vec<_>>()[..], [unix::Stage { kind: StageKind::Ci(_), .. }]) {
            session.list_substituted(&[self.text])?;
        }
        let (mut last, mut separator) = (Ok(()), Separator::Semicolon);
        while let Some(first) = list.pipelines.first() {
            let mut count = 1;
            let is_wanted = match separator {
                Separator::And => last.is_ok(),
                Separator::Or => last.is_err(),
                Separator::Semicolon | Separator::Background => true,
            };
            if is_wanted {
                pass_over(session, last)?;
                let chain = list.pipelines.split_inclusive(|pipeline| !is_conditional(pipeline)).next();
                last = match chain.unwrap_or_default() {
                    chain @ [.., Pipeline { separator: Some(Separator::Background), .. }] => {
                        count = chain.len();
                        self.start_in_background(session, chain)
                    }
                    _ => self.run_pipeline(session, first),
                };
                session.set_last_status(session.exit_status(&last));
            }
            separator = list.pipelines[count - 1].separator.unwrap_or(Separator::Semicolon);
            match (&last, list.pipelines.get(count)) {
                // What follows `cd dir;` must not run in the wrong directory.
                (Err(_), _) if separator == Separator::Semicolon && self.is_cd(first) => break,
                (Ok(()) | Err(Unwind::Error(_) | Unwind::Failed), Some(next)) => {
                    list = self.parse(session, next.span().start)?;
                }
                _ => break,
            }
        }
        last
    }

    fn parse(&mut self, session: &mut Session, start: usize) -> Outcome<List> {
        self.names.forget();
        let mut list = unix::parse(self.text, start, &mut |name| self.names.meaning(session, name));
        list.fault.take().map_or(Ok(list), |fault| Err(fault.into()))
    }

    fn is_cd(&self, pipeline: &Pipeline) -> bool {
        matches!(self.text[pipeline.span()], [b'c', b'd'] | [b'c', b'd', b' ' | b'\t', ..])
    }

    /// Every program is found, and its arguments are made, before any stage starts.
    fn stages(&mut self, session: &mut Session, pipeline: &Pipeline) -> Outcome<Vec<Stage>> {
        let stage = |stage: &unix::Stage| match &stage.kind {
            StageKind::Ci(_) => Ok(Stage::Ci(stage.unescaped(self.text), self.names.dialect)),
            StageKind::Unix(call) => Call::new(session, &mut self.names, self.text, call).map(Stage::Unix),
        };
        pipeline.stages.iter().map(stage).collect()
    }

    fn run_pipeline(&mut self, session: &mut Session, pipeline: &Pipeline) -> Outcome {
        let stages = self.stages(session, pipeline)?;
        pipeline::run(session, stages, &self.text[pipeline.span()])
    }

    /// `chain` is pipelines joined by `&&` and `||`.
    fn start_in_background(&mut self, session: &mut Session, chain: &[Pipeline]) -> Outcome {
        session.unix_jobs().make_room()?;
        let span = chain[0].span().start..chain[chain.len() - 1].span().end;
        let stages = if let [only] = chain { Some(self.stages(session, only)?) } else { None };
        let terminal = session.terminal();
        let streams = background_streams(session, terminal.is_some())?;
        // Without a process group of its own, only ignoring the keys keeps them from it.
        let ignores_keys = terminal.is_none();
        let mut child = Child::new(terminal.map_or(Placement::SameGroup, Placement::Background));
        let text = &self.text[..span.end];
        subshell::start(session, &mut child, streams, ignores_keys, |session| match stages {
            Some(stages) => pipeline::run_as_last_work(session, stages, &text[span.clone()]),
            None => Line { text, names: NameCache::new(self.names.dialect) }.run_from(session, span.start),
        })?;
        session.add_background_job(child, &text[span]);
        Ok(())
    }
}

fn is_conditional(pipeline: &Pipeline) -> bool {
    matches!(pipeline.separator, Some(Separator::And | Separator::Or))
}

/// Deals with the outcome of a pipeline that another follows. A program's exit status is only an answer then,
/// and is in JCW; any other error is shown.
fn pass_over(session: &mut Session, outcome: Outcome) -> Outcome {
    match outcome {
        Err(Unwind::Error(error)) if error.is(PROGRAM_FAILED) && !ending::was_killed(session) => Ok(()),
        outcome => match outcome.map_err(|unwind| session.reported(unwind)) {
            Err(Unwind::Failed) => Ok(()),
            outcome => outcome,
        },
    }
}

/// Background work reads the terminal, where it stops until `fg`, or else nothing.
fn background_streams(session: &mut Session, has_terminal: bool) -> Outcome<[Endpoint; 3]> {
    session.flush()?;
    let input = match has_terminal && session.input().is_own() {
        true => Endpoint::Inherited,
        false => Endpoint::Descriptor(File::open("/dev/null").map_err(spill::cannot_start)?.into()),
    };
    match wiring::output_endpoints(session, false).map_err(spill::cannot_start)? {
        [Endpoint::Relayed, _] => Err(CANNOT_LEAVE_RUNNING.error().into()),
        [output, errors] => Ok([input, output, errors]),
    }
}
