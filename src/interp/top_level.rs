//! The top level: commands that are typed, piped, given with `-c`, or written in a job.

use std::mem;
use std::path::Path;
use std::rc::Rc;

use signal_hook::consts::SIGINT;

use super::frame::{Frame, Guard};
use super::predefined::HPPROMPT;
use super::scripts::{Origin, Script};
use super::streams::JobInput;
use super::{Mode, Reading, Session};
use crate::error::*;
use crate::host::signals;
use crate::host::terminal::Terminal;
use crate::limits;
use crate::syntax::definition::Options;
use crate::syntax::entry::{self, Entry};
use crate::syntax::lines::{self, Line};
use crate::syntax::program::Program;
use crate::syntax::unix;
use crate::text::path_bytes;

/// A terminal, as the top level sees it.
pub(crate) trait Prompter {
    /// Prompts, and gives a line; None at the end of the input. Break drops the unfinished entry.
    fn read(&mut self, session: &mut Session, is_continuing: bool) -> Outcome<Option<Vec<u8>>>;

    /// The next line that was pasted or typed along with the running command. `breaks` counts the suspended programs.
    fn typed_ahead(&mut self, breaks: usize) -> Option<Vec<u8>>;

    /// Break drops such lines.
    fn drop_typed_ahead(&mut self);
}

impl Session {
    /// From now on commands are typed, and programs get the terminal while they run.
    pub(crate) fn attach_terminal(&mut self, prompter: Box<dyn Prompter>) {
        self.programs.terminal = Terminal::take().map(Rc::new);
        self.prompter = Some(prompter);
    }

    /// Reads commands from `$STDIN` and runs them, until it ends. An error does not end that.
    /// Gives `Failed` if the input was no terminal and its last command failed.
    pub(crate) fn repl(&mut self) -> Outcome {
        let (mut last, mut labelled) = (Ok(()), Vec::new());
        self.frame.options.unix |= self.prompter.is_some() && self.input.is_own();
        loop {
            let is_typed = self.prompter.is_some() && self.input.is_own();
            self.frame.reaches_host |= is_typed;
            let outcome = match self.read_entry(is_typed, &labelled) {
                Ok(entry) if entry.is_empty() => return if is_typed { Ok(()) } else { last },
                Ok(entry) => self.run_entry(entry, is_typed, &mut labelled, &mut last),
                Err(Unwind::Error(error)) if error.is(INPUT_FAILED) => return Err(error.into()),
                Err(unwind) => {
                    last = Err(Unwind::Failed);
                    Err(unwind)
                }
            };
            self.survive(outcome)?;
        }
    }

    /// Reads up to the end of a command or block. The end of the input gives an empty entry.
    fn read_entry(&mut self, is_typed: bool, labelled: &[Line]) -> Outcome<Entry> {
        let mut entry = Entry::new(self.frame.options);
        while let Some(line) = self.read_command(is_typed, !entry.is_empty())? {
            entry.push(self.input.line_count, &line, labelled, &mut |name| self.unix_meaning(name));
            if entry.text().len() > limits::SCRIPT {
                return Err(ENTRY_TOO_LONG.with(limits::SCRIPT).into());
            } else if entry.is_complete() {
                break;
            }
        }
        Ok(entry)
    }

    /// Whether some typed lines can run, or wait for the end of a block or a continued line.
    pub(crate) fn is_complete(&mut self, typed: &[u8]) -> bool {
        entry::is_complete(typed, self.frame.options, &mut |name| self.unix_meaning(name))
    }

    fn read_command(&mut self, is_typed: bool, is_continuing: bool) -> Outcome<Option<Vec<u8>>> {
        if !is_continuing && let Some(batch) = &mut self.batch {
            let messages = batch.take_messages();
            self.write(messages)?;
        }
        if !is_typed {
            return self.read_line(Reading::Command);
        } else if !is_continuing {
            self.review_unix_jobs()?;
        }
        self.flush()?;
        let Some(mut prompter) = self.prompter.take() else { return self.read_line(Reading::Command) };
        let outcome = prompter.read(self, is_continuing);
        self.prompter = Some(prompter);
        outcome
    }

    fn run_entry(
        &mut self,
        entry: Entry,
        is_typed: bool,
        labelled: &mut Vec<Line>,
        last: &mut Outcome,
    ) -> Outcome {
        if self.mode == Mode::Session {
            self.add_to_history(entry.text());
        }
        // At a terminal each entry stands alone, so that a label can be typed again.
        let (program, starts) = entry.finish(if is_typed { None } else { Some(labelled) });
        if program.lines.last().is_none_or(Line::is_comment) && program.lines.len() <= 1 {
            return Ok(());
        }
        self.refresh_catalog();
        let origin =
            if self.input.is_own() && !is_typed { Origin::named("stdin") } else { Origin::default() };
        // At a stop of the debugger the top level has the parameters of the user command that has stopped.
        let script =
            Script { header: self.frame.script.header.clone(), ..Script::of_program(program, origin) };
        let (script, mut next) = (Rc::new(script), Some(starts.own));
        while let Some(start) = next {
            let outcome = self.run_top_level(script.clone(), start);
            *last = if outcome.is_ok() { Ok(()) } else { Err(Unwind::Failed) };
            let Err(Unwind::Failed | Unwind::Escape) = outcome else { return outcome };
            next = starts.after(&script.program, self.frame.line);
        }
        Ok(())
    }

    /// Shows an error and goes on; at a terminal, after Break too. Only what ends the CI is passed on.
    pub(crate) fn survive(&mut self, outcome: Outcome) -> Outcome {
        match outcome.map_err(|unwind| self.reported(unwind)) {
            Err(Unwind::Signal(SIGINT))
                if self.prompter.is_some()
                    && self.input.is_own()
                    && signals::pending().is_none_or(|signal| signal == SIGINT) =>
            {
                signals::clear();
                self.prompter.iter_mut().for_each(|prompter| prompter.drop_typed_ahead());
                self.frame.guard = Guard::Nothing;
                self.write("\n")
            }
            Err(Unwind::Failed | Unwind::Escape | Unwind::Return) => Ok(()),
            other => other,
        }
    }

    fn run_top_level(&mut self, script: Rc<Script>, start: usize) -> Outcome {
        let outer = mem::replace(&mut self.frame.script, script);
        self.update_listing();
        let outcome = self.run(start);
        if self.frame.script.is_job {
            self.job_input.stopped_at = self.frame.running_line().cloned();
        }
        self.frame.script = outer;
        if self.frame.guard != Guard::NextLine {
            self.frame.guard = Guard::Nothing;
        }
        outcome
    }

    /// Runs lines as top-level commands, up to an unhandled error. `source` is what messages call them.
    pub(crate) fn run_lines(&mut self, text: &[u8], source: Option<&str>) -> Outcome {
        let options = self.frame.options;
        let lines = unix::join(lines::numbered(text), options.unix, &mut |name| self.unix_meaning(name));
        let program = Program::compile(lines, options.dialect);
        let origin = source.map(Origin::named).unwrap_or_default();
        self.run_top_level(Rc::new(Script::of_program(program, origin)), 0)
    }

    /// Does something at a top level of its own, from inside a command: as DO, BREAK and a nested CI do.
    pub(crate) fn at_top_level(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let Options { dialect, unix, .. } =
            if self.frame.is_top_level() { self.frame.options } else { Options::default() };
        let mut frame =
            Frame::top_level(Options { dialect, unix, ..Options::default() }, self.frame.reaches_host);
        frame.is_unbreakable = self.frame.is_unbreakable;
        self.within(frame, work)
    }

    /// Does something in a nested CI, whose changes to its own settings end with it.
    pub(crate) fn in_nested_ci(
        &mut self,
        has_udcs: bool,
        work: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let settings = self.process_settings();
        let hidden_catalog = if has_udcs { None } else { Some(mem::take(&mut self.catalog)) };
        self.ci_depth += 1;
        let outcome = self.at_top_level(work);
        self.ci_depth -= 1;
        self.restore_settings(settings);
        if let Some(catalog) = hidden_catalog {
            self.catalog = catalog;
        }
        outcome
    }

    /// Runs the lines of a job that follow its JOB command, and lists them. Its commands start with a colon.
    pub(crate) fn run_job(&mut self, body: &[u8], first_number: u32, source: &str) -> Outcome {
        let input = JobInput::new(body, first_number);
        let lines = unix::join_job(input.numbered(), &mut |name| self.unix_meaning(name));
        let program = Program::compile(lines, self.frame.options.dialect);
        self.job_input = input;
        let script = Script { is_job: true, ..Script::of_program(program, Origin::named(source)) };
        self.run_top_level(Rc::new(script), 0)
    }

    /// Runs a command file by its host path. Each word is one argument.
    pub(crate) fn run_file(&mut self, path: &Path, words: &[&[u8]]) -> Outcome {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let full_name = self.files.location_at(self.files.host_path(path_bytes(&absolute))).name;
        let (_, script) =
            self.compile_file(path, Origin::of_file(path, full_name), self.frame.options.dialect)?;
        let outcome = self.call(script, None, |call| call.take_words(words)).map(drop);
        outcome.map_err(|unwind| unwind.map_error(|error| error.concerning(path.display())))
    }

    /// HPPROMPT, substituted. One that cannot be is shown as it stands, so that the user can still mend it.
    pub(crate) fn prompt(&mut self) -> Vec<u8> {
        let written = self.setting(HPPROMPT).clone().into_text();
        self.expand(&written).unwrap_or_else(|_| written.to_vec())
    }
}
