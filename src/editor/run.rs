//! The loop that reads and runs commands, and the commands that steer it.

use super::command::{Command, Statement};
use super::context::Context;
use super::parser::help_lines;
use super::state::Editor;
use crate::error::*;
use crate::host::signals;
use crate::text::lossy;

/// What is to follow a command.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Next,
    Exit,
}

/// Runs the commands of `first_line`, and then those of the input, until END or the end of the input.
pub(crate) fn run(context: &mut dyn Context, first_line: &[u8]) -> Outcome {
    let mut editor = Editor::new(context, first_line);
    loop {
        match editor.run_input() {
            Ok(Flow::Exit) => return Ok(()),
            Ok(Flow::Next) => {}
            Err(failure) => {
                editor.input.drop_rest_of_line();
                editor.context.recover(failure)?;
            }
        }
    }
}

impl Editor<'_> {
    /// A terminal's input goes on after its end, and Ctrl-D is typed too easily to cost unkept work.
    fn run_input(&mut self) -> Outcome<Flow> {
        let is_done = self.run_source()? == Flow::Exit || !self.context.is_terminal() || self.may_clear()?;
        Ok(if is_done { Flow::Exit } else { Flow::Next })
    }

    /// Runs the innermost USE file, or the input, to its end.
    fn run_source(&mut self) -> Outcome<Flow> {
        while let Some(statement) = self.input.statement(self.context)? {
            if self.run(&statement)? == Flow::Exit {
                return Ok(Flow::Exit);
            }
        }
        Ok(Flow::Next)
    }

    /// Runs one statement and sets the flag. A search that fails is no error.
    fn run(&mut self, statement: &Statement) -> Outcome<Flow> {
        signals::check()?;
        self.line = statement.line.clone();
        self.is_quiet = statement.is_quiet || self.settings.is_quiet;
        match self.obey(&statement.command) {
            Err(Unwind::Error(miss)) if miss.is(EDITOR_NOT_FOUND) || miss.is(EDITOR_PAST_END) => {
                self.flag = false;
                self.context.write_line(miss.text().as_bytes()).map(|()| Flow::Next)
            }
            outcome => outcome.map_err(|unwind| unwind.in_line(&statement.line)),
        }
    }

    fn obey(&mut self, command: &Command) -> Outcome<Flow> {
        match command {
            Command::Exit => return Ok(if self.may_clear()? { Flow::Exit } else { Flow::Next }),
            Command::Use(name) => return self.use_file(name),
            Command::While { test, body } => return self.repeat(test, body),
            Command::Block(statements) => return self.run_block(statements),
            Command::Not(statement) => {
                let flow = self.run(statement)?;
                self.flag = !self.flag;
                return Ok(flow);
            }
            Command::Or(statement) if !self.flag => {
                self.flag = true;
                return self.run(statement);
            }
            Command::Or(_) | Command::Yes => {}
            Command::Add { start, reads_input, adds_hold_file } => {
                self.add(start.as_ref(), *reads_input, *adds_hold_file)?
            }
            Command::Change { old, new, ranges } => self.change(old, new, ranges)?,
            Command::Copy(range, destination) => self.copy(range, destination)?,
            Command::Delete(ranges) => self.delete(ranges)?,
            Command::Find(range) => self.find(range)?,
            Command::Gather(range, destination) => self.gather(range, destination)?,
            Command::Hold { range, appends } => self.hold(range, *appends)?,
            Command::Join(source, destination) => self.join(source, destination)?,
            Command::Keep(target) => self.keep(target)?,
            Command::List { ranges, is_unnumbered, is_offline } => {
                self.list(ranges, *is_unnumbered, *is_offline)?
            }
            Command::Modify(ranges) => self.modify(ranges)?,
            Command::Replace(ranges) => self.replace(ranges)?,
            Command::Set(options) => {
                self.settings = self.settings.with(options)?;
                self.input.echoes = !self.settings.is_short;
            }
            Command::Text(source) => self.text(source)?,
            Command::Verify(names) => self.verify(names)?,
            Command::Ci(command) => self.context.run_ci_command(command)?,
            Command::Say(text) => self.context.write_line(text)?,
            Command::Help => help_lines().try_for_each(|line| self.context.write_line(line.as_bytes()))?,
        }
        self.flag = true;
        Ok(Flow::Next)
    }

    fn use_file(&mut self, name: &[u8]) -> Outcome<Flow> {
        let suspended = self.input.enter_use_file(self.context.read_commands(name)?)?;
        let outcome = self.run_source();
        self.input.leave_use_file(suspended);
        outcome
    }

    fn run_block(&mut self, statements: &[Statement]) -> Outcome<Flow> {
        for statement in statements {
            if self.run(statement)? == Flow::Exit {
                return Ok(Flow::Exit);
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, test: &Statement, body: &Statement) -> Outcome<Flow> {
        let (line, most_passes) = (self.line.clone(), self.settings.most_passes);
        for _ in 0..most_passes {
            if self.run(test)? == Flow::Exit {
                return Ok(Flow::Exit);
            } else if !self.flag {
                self.flag = true;
                return Ok(Flow::Next);
            } else if self.run(body)? == Flow::Exit {
                return Ok(Flow::Exit);
            }
        }
        (self.line, self.flag) = (line, true);
        self.warn(EDITOR_TIME.with(most_passes));
        Ok(Flow::Next)
    }

    /// With no names it reports everything.
    fn verify(&mut self, wanted: &[&str]) -> Outcome {
        if wanted.is_empty() {
            self.show_pointer()?;
        }
        let mut rows = self.settings.rows();
        rows.push((["TOTAL"; 2], format!("TOTAL NUMBER OF CURRENT LINES = {}", self.work.lines.len())));
        let name = self.origin.as_ref().map_or("NONE".into(), |origin| lossy(&origin.name));
        rows.push((["FILES"; 2], format!("TEXT FILE = {name}")));
        rows.retain(|(names, _)| wanted.is_empty() || names.iter().any(|name| wanted.contains(name)));
        rows.iter().try_for_each(|(_, row)| self.context.write_line(row.as_bytes()))
    }
}
