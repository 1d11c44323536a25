//! What the machine shows of its work: the results of conditions, and the lines that it runs and skips.

use std::mem;

use crate::error::Outcome;
use crate::history::secrets::with_ftp_password_masked;
use crate::interp::Session;
use crate::interp::predefined::{HPCMDTRACE, HPMSGFENCE};
use crate::interp::scripts::Script;
use crate::syntax::lines::Line;
use crate::syntax::program::{Instruction, Op, Skipped, Test};

/// The bits of HPMSGFENCE that concern blocks.
const HIDE_SKIPPED: i32 = 0b111_000;
const HIDE_RESULTS: i32 = 0b110_000;

/// Operators took the skipped commands in MPE's listings to have run, so ours are marked.
const SKIPPED_MARK: &[u8] = b"(skipped) ";

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(in crate::interp) enum Listing {
    Nothing,
    Conditions,
    /// Also each line of a user command, as substituted.
    Lines,
    /// Also each line of a job, as it was written.
    Job,
}

impl Session {
    /// Call this when anything changes that the listing depends on.
    #[inline]
    pub(crate) fn update_listing(&mut self) {
        let options = self.frame.options;
        self.frame.listing = match self.frame.is_top_level() {
            true if self.frame.script.is_job => Listing::Job,
            false if options.list || (self.is_on(HPCMDTRACE) && !options.no_help) => Listing::Lines,
            false if !self.shows_conditions => Listing::Nothing,
            _ => Listing::Conditions,
        };
        self.frame.is_watched = self.frame.listing >= Listing::Lines || self.debugger.is_some();
    }

    /// False if the line is one of a job that the command before it has read as data.
    pub(super) fn list_line(&mut self, script: &Script, instruction: &Instruction) -> Outcome<bool> {
        let line = script.program.line_of(instruction);
        match (self.frame.listing, &instruction.op) {
            (Listing::Nothing | Listing::Conditions, _) | (_, Op::Data) => {}
            (Listing::Lines, Op::Command(_) | Op::Test(_)) => self.frame.lists_next = true,
            (Listing::Lines, _) => self.list_as_written(b"", line)?,
            (Listing::Job, _) if !self.job_input.pass(line) => return Ok(false),
            (Listing::Job, _) => {
                self.leave_prompt()?;
                self.list_as_written(b"", line)?;
                self.flush()?;
            }
        }
        Ok(true)
    }

    pub(crate) fn list_substituted(&mut self, parts: &[&[u8]]) -> Outcome {
        if mem::take(&mut self.frame.lists_next) {
            self.write_line(self.shown_line(&parts.concat()))
        } else {
            Ok(())
        }
    }

    fn list_as_written(&mut self, mark: &[u8], line: &Line) -> Outcome {
        match self.frame.listing {
            Listing::Job => {
                let lines = self.job_input.written(line);
                self.write_lines(lines.iter().map(|text| [mark, &with_ftp_password_masked(text)].concat()))
            }
            Listing::Lines => self.write_line([mark, &self.shown_line(&line.text)].concat()),
            _ => Ok(()),
        }
    }

    pub(super) fn list_result(
        &mut self,
        script: &Script,
        instruction: &Instruction,
        test: &Test,
        truth: bool,
    ) -> Outcome {
        let result = if truth { "EXPRESSION TRUE" } else { "EXPRESSION FALSE" };
        match &test.skipped {
            Some(skipped) if truth != test.condition.wanted => {
                self.list_skipped(script, instruction, &format!("{result}: "), skipped)
            }
            _ => self.notice(&[result]),
        }
    }

    pub(super) fn list_skipped(
        &mut self,
        script: &Script,
        instruction: &Instruction,
        reason: &str,
        skipped: &Skipped,
    ) -> Outcome {
        self.notice(&[reason, "COMMANDS IGNORED UNTIL MATCHING ", skipped.until])?;
        let lines = &script.program.lines;
        if self.frame.listing >= Listing::Lines && self.number(HPMSGFENCE) & HIDE_SKIPPED == 0 {
            let passed = lines.iter().take(skipped.landing).skip(instruction.line + 1);
            let mut commands = passed.filter(|line| !line.is_data);
            commands.try_for_each(|line| self.list_as_written(SKIPPED_MARK, line))?;
        }
        if !skipped.resumes {
            return Ok(());
        }
        self.list_as_written(b"", &lines[skipped.landing])?;
        self.notice(&["RESUME EXECUTION OF COMMANDS"])
    }

    fn notice(&mut self, parts: &[&str]) -> Outcome {
        if self.number(HPMSGFENCE) & HIDE_RESULTS != 0 {
            return Ok(());
        }
        ["*** "].iter().chain(parts).chain(&["\n"]).try_for_each(|part| self.write(part))
    }
}
