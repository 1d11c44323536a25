//! The loop that runs the instructions of the current frame, and decides how far an error unwinds.

mod listing;
mod loops;

pub(super) use listing::Listing;

use self::loops::Loop;
use super::Session;
use super::frame::Guard;
use super::plan::Memory;
use super::predefined::HPAUTOCONT;
use super::scripts::Script;
use crate::error::*;
use crate::expr::{Form, Value};
use crate::host::signals;
use crate::syntax::program::{Choice, Instruction, Op, Target, Test};
use crate::syntax::scan::skip_blanks;
use crate::syntax::statement::{Condition, Span};

/// Where a run of one script has got to.
struct Progress {
    next: usize,
    /// The FORs and REPEATs that are running, the innermost last.
    loops: Vec<Loop>,
}

impl Progress {
    #[inline]
    fn jump(&mut self, target: Target) {
        self.next = target.instruction as usize;
        if self.loops.len() > target.loops as usize {
            self.loops.truncate(target.loops as usize);
        }
    }
}

impl Session {
    /// Runs the frame's script from an instruction to its end.
    pub(super) fn run(&mut self, start: usize) -> Outcome {
        let (script, mut progress) = (self.frame.script.clone(), Progress { next: start, loops: Vec::new() });
        let (instructions, memories) = (script.program.instructions.as_slice(), script.memories.as_slice());
        while let Some((instruction, memory)) =
            instructions.get(progress.next).zip(memories.get(progress.next))
        {
            progress.next += 1;
            if let Err(unwind) = self.step(&script, instruction, memory, &mut progress)
                && let Some(target) = self.recover(unwind, instruction)?
            {
                progress.jump(target);
            }
        }
        Ok(())
    }

    #[inline]
    fn step(
        &mut self,
        script: &Script,
        instruction: &Instruction,
        memory: &Memory,
        progress: &mut Progress,
    ) -> Outcome {
        self.frame.line = instruction.line;
        if let Some(signal) = signals::pending() {
            self.take_signal(signal)?;
        }
        let is_watched = self.frame.guard != Guard::Nothing || self.frame.is_watched;
        if is_watched && instruction.begins_line && !self.begin_line(script, instruction)? {
            progress.jump(instruction.after);
            return Ok(());
        }
        match &instruction.op {
            Op::Command(span) => self.run_command(memory, span, instruction.dialect)?,
            Op::Test(test) => {
                if !self.test(script, instruction, memory, test)? {
                    progress.jump(test.otherwise);
                }
            }
            Op::Jump(target) => progress.jump(*target),
            Op::Remark | Op::Pass => {}
            Op::SkipBranches(target, skipped) => {
                if self.frame.listing != Listing::Nothing {
                    self.list_skipped(script, instruction, "", skipped)?;
                }
                progress.jump(*target);
            }
            Op::Enter(passes) => progress.loops.push(self.enter_loop(&self.frame.running_text(), passes)?),
            Op::Next(end) => {
                if !progress.loops.last_mut().map_or(Ok(false), |innermost| innermost.advance(self))? {
                    progress.jump(*end);
                }
            }
            Op::StepBack(end) => {
                progress.loops.last().map_or(Ok(()), |innermost| innermost.step_back(self))?;
                progress.jump(*end);
            }
            Op::Choose(choice) => progress.jump(self.choose(instruction, memory, choice)?),
            Op::Data => self.refuse_unread_data(script.program.line_of(instruction))?,
            Op::Fail(error) => self.fail(error.clone())?,
        }
        Ok(())
    }

    /// Lists the line, and moves a CONTINUE on to it. False if the line is not to run.
    #[inline(never)]
    fn begin_line(&mut self, script: &Script, instruction: &Instruction) -> Outcome<bool> {
        if !self.list_line(script, instruction)? {
            return Ok(false);
        }
        self.frame.guard = match (self.frame.guard, &instruction.op) {
            (guard, Op::Remark | Op::Data) => guard,
            (Guard::NextLine, _) => Guard::Line(instruction.line),
            (guard, _) if guard == Guard::Line(instruction.line) => guard,
            _ => Guard::Nothing,
        };
        self.debug_line(instruction)?;
        Ok(true)
    }

    /// Whether the condition has its wanted value.
    #[inline]
    fn test(
        &mut self,
        script: &Script,
        instruction: &Instruction,
        memory: &Memory,
        test: &Test,
    ) -> Outcome<bool> {
        let (Condition { span, wanted, last_word }, mut value) = (&test.condition, Value::ZERO);
        self.value_of(memory, span, Form::Condition(last_word), instruction.dialect, &mut value)?;
        let Value::Boolean(truth) = value else {
            return Err(self.blame(span, NOT_A_CONDITION.with(value.kind())));
        };
        if self.frame.listing != Listing::Nothing {
            self.list_result(script, instruction, test, truth)?;
        }
        Ok(truth == *wanted)
    }

    #[inline(never)]
    fn choose(&mut self, instruction: &Instruction, memory: &Memory, choice: &Choice) -> Outcome<Target> {
        let (span, mut selector) = (&choice.selector, Value::ZERO);
        self.value_of(memory, span, Form::Expression, instruction.dialect, &mut selector)?;
        let number = selector.into_integer().map_err(|error| self.blame(span, error))?;
        let chosen =
            usize::try_from(number).ok().and_then(|number| choice.targets.get(number.checked_sub(1)?));
        let target = chosen.copied().or(choice.otherwise);
        target.ok_or_else(|| self.blame(span, NO_SUCH_CHOICE.with(number).with(choice.targets.len())))
    }

    /// Puts an error's caret under a span of the running line.
    #[cold]
    fn blame(&self, span: &Span, error: Error) -> Unwind {
        error.unplaced().at(skip_blanks(&self.frame.running_text(), span.start)).into()
    }

    fn fail(&mut self, error: Error) -> Outcome {
        if !error.is_warning() {
            return Err(error.into());
        }
        self.warn(error);
        Ok(())
    }

    /// Shows an error, and passes it outward unless work goes on in this user command: at the target, if it gives one.
    #[cold]
    fn recover(&mut self, unwind: Unwind, instruction: &Instruction) -> Outcome<Option<Target>> {
        self.frame.lists_next = false;
        let unwind = self.reported(unwind);
        if self.frame.script.is_job && matches!(instruction.op, Op::Command(_)) {
            // A command that failed may never have come to read its data.
            self.job_input.skip_data();
        }
        if self.debug_unwind(&unwind)? {
            return Ok(Some(instruction.after));
        }
        let is_guarded = self.frame.guard == Guard::Line(instruction.line);
        let goes_on_anyway = self.is_on(HPAUTOCONT)
            && !self.frame.is_call
            && (unwind == Unwind::Failed || self.frame.is_top_level());
        match unwind {
            Unwind::Failed | Unwind::Escape if is_guarded => Ok(Some(instruction.after)),
            // Each pass of a modifier's loop is a command of its own.
            Unwind::Failed | Unwind::Escape if goes_on_anyway => {
                Ok((!matches!(instruction.op, Op::Command(_))).then_some(instruction.after))
            }
            _ => Err(unwind),
        }
    }
}
