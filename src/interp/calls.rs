//! Commands that a running program issues. Each runs at a top level of its own, and its failure goes no further.

use std::mem;

use super::frame::Frame;
use super::predefined::*;
use super::{Callee, Session, Trait};
use crate::error::*;
use crate::expr::Value;
use crate::syntax::Dialect;
use crate::syntax::definition::Options;
use crate::syntax::lines;
use crate::syntax::program::{Op, Program};
use crate::syntax::scan::skip_blanks;

/// The bits of HPMSGFENCE that a call's level stands for.
const LEVEL_BITS: i32 = 0b111;

/// The variables that each CI, and each program, has its own of.
const PER_PROCESS: [Setting; 6] = [HPAUTOCONT, HPCMDTRACE, HPERRDUMP, HPERRSTOLIST, HPMSGFENCE, HPREDOSIZE];

pub(crate) struct ProcessSettings([Value; PER_PROCESS.len()]);

/// How a program wants a command run.
#[derive(Clone, Copy)]
pub(crate) struct CallRules {
    /// False if it may only be a built-in.
    pub allows_user_commands: bool,
    /// HPMSGFENCE for this call.
    pub level: Option<i32>,
}

/// How a program's command ended.
pub(crate) struct CallResult {
    pub outcome: Outcome,
    /// The last error or warning that it gave.
    pub message: Option<Error>,
}

impl Session {
    pub(crate) fn process_settings(&self) -> ProcessSettings {
        ProcessSettings(PER_PROCESS.map(|setting| self.setting(setting).clone()))
    }

    pub(crate) fn restore_settings(&mut self, ProcessSettings(values): ProcessSettings) {
        PER_PROCESS.into_iter().zip(values).for_each(|(setting, value)| self.set(setting, value));
    }

    /// Whether a program's command is running.
    pub(crate) fn is_serving_call(&self) -> bool {
        self.programs.calls > 0
    }

    pub(crate) fn run_for_program(&mut self, text: &[u8], rules: CallRules) -> CallResult {
        let (fence, outer_message) = (self.number(HPMSGFENCE), self.programs.last_message.take());
        let own_fence = rules.level.map_or(fence, |level| fence & !LEVEL_BITS | level & LEVEL_BITS);
        self.set(HPMSGFENCE, own_fence);
        let hidden_catalog = (!rules.allows_user_commands).then(|| mem::take(&mut self.catalog));
        let mut frame = Frame::top_level(Options::default(), self.frame.reaches_host);
        (frame.is_unbreakable, frame.is_call) = (self.frame.is_unbreakable, true);
        self.programs.calls += 1;
        let outcome = self.within(frame, |session| {
            let outcome = session.admit_call(text, rules).and_then(|()| session.run_lines(text, None));
            outcome.and_then(|()| session.flush()).map_err(|unwind| session.reported(unwind))
        });
        let outcome = outcome.map_err(|unwind| self.reported(unwind)).and(self.flush());
        self.programs.calls -= 1;
        if let Some(catalog) = hidden_catalog {
            self.catalog = catalog;
        }
        if self.number(HPMSGFENCE) == own_fence {
            self.set(HPMSGFENCE, fence);
        }
        let outcome = if outcome == Err(Unwind::Return) { Ok(()) } else { outcome };
        CallResult { outcome, message: mem::replace(&mut self.programs.last_message, outer_message) }
    }

    fn admit_call(&mut self, text: &[u8], rules: CallRules) -> Outcome {
        let program = Program::compile(lines::join(lines::numbered(text)), Dialect::Classic);
        for instruction in &program.instructions {
            let line = &program.line_of(instruction).text;
            let error = match &instruction.op {
                Op::Fail(error) if error.is(UNCLOSED_BLOCK) || error.is(STRAY_BLOCK_WORD) => {
                    BLOCK_SPANS_CALLS.error()
                }
                Op::Command(span) => match self.resolve(&line[span.clone()], Dialect::Classic) {
                    Ok((Callee::Builtin(command), _)) if command.has(Trait::NotFromProgram) => {
                        NOT_FROM_PROGRAM.with(command.name)
                    }
                    Ok((Callee::User(..) | Callee::Program(_), _)) if !rules.allows_user_commands => {
                        UNKNOWN_COMMAND.error()
                    }
                    _ => continue,
                },
                _ => continue,
            };
            return Err(error.at(skip_blanks(line, 0)).in_line(line).into());
        }
        Ok(())
    }
}
