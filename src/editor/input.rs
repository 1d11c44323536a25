//! Where commands and lines of text come from: the innermost USE file, else the editor's own input.

use std::collections::VecDeque;
use std::rc::Rc;

use super::command::{Command, Statement};
use super::context::Context;
use super::parser::{self, Keyword, Parsed};
use super::scanner::Scanner;
use crate::error::*;
use crate::limits;

pub(super) struct Input {
    /// The unread lines of each USE file, the innermost last.
    use_files: Vec<VecDeque<Vec<u8>>>,
    /// The command line, and the offset of what is left of it.
    line: Rc<[u8]>,
    offset: usize,
    pub echoes: bool,
}

/// The rest of a command line that waits for its USE file to end.
pub(super) struct Suspended(Rc<[u8]>, usize);

/// What was read, where END has yet to be told apart from EXIT.
enum Next {
    Statement(Box<Statement>),
    End,
    Nothing,
}

impl Input {
    pub(super) fn new(first_line: &[u8]) -> Self {
        Self { use_files: Vec::new(), line: first_line.into(), offset: 0, echoes: true }
    }

    pub(super) fn is_in_use_file(&self) -> bool {
        !self.use_files.is_empty()
    }

    pub(super) fn enter_use_file(&mut self, lines: Vec<Vec<u8>>) -> Result<Suspended> {
        check_depth(self.use_files.len())?;
        self.use_files.push(lines.into());
        Ok(Suspended(std::mem::take(&mut self.line), std::mem::take(&mut self.offset)))
    }

    pub(super) fn leave_use_file(&mut self, Suspended(line, offset): Suspended) {
        self.use_files.pop();
        (self.line, self.offset) = (line, offset);
    }

    pub(super) fn drop_rest_of_line(&mut self) {
        self.offset = self.line.len();
    }

    /// A line of text. When a USE file has no more, it comes from where the USE did.
    pub(super) fn text_line(&mut self, context: &mut dyn Context, prompt: &str) -> Outcome<Option<Vec<u8>>> {
        let line = match self.use_files.iter_mut().rev().find_map(VecDeque::pop_front) {
            None => context.read_line(prompt)?,
            line => line,
        };
        if let Some(line) = &line
            && self.echoes
        {
            context.echo(line)?;
        }
        Ok(line)
    }

    /// The next command, with those that it governs. None at the end of the USE file, or of the input.
    pub(super) fn statement(&mut self, context: &mut dyn Context) -> Outcome<Option<Statement>> {
        Ok(match self.next(context, 0)? {
            Next::Statement(statement) => Some(*statement),
            Next::End => Some(Statement { command: Command::Exit, is_quiet: false, line: self.line.clone() }),
            Next::Nothing => None,
        })
    }

    fn next(&mut self, context: &mut dyn Context, depth: usize) -> Outcome<Next> {
        check_depth(depth)?;
        let Some(parsed) = self.parse(context)? else { return Ok(Next::Nothing) };
        let line = self.line.clone();
        let unfinished = |name: &str| EDITOR_UNFINISHED.with(name).in_line(&line);
        let mut operand = |name| match self.next(context, depth + 1)? {
            Next::Statement(statement) => Outcome::Ok(statement),
            Next::End | Next::Nothing => Err(unfinished(name).into()),
        };
        let command = match parsed {
            Parsed::Command { command, is_quiet } => {
                return Ok(Next::Statement(Box::new(Statement { command: *command, is_quiet, line })));
            }
            Parsed::Keyword(Keyword::End) => return Ok(Next::End),
            Parsed::Keyword(Keyword::While) => {
                Command::While { test: operand("WHILE")?, body: operand("WHILE")? }
            }
            Parsed::Keyword(Keyword::Not) => Command::Not(operand("NOT")?),
            Parsed::Keyword(Keyword::Or) => Command::Or(operand("OR")?),
            Parsed::Keyword(Keyword::Begin) => {
                Command::Block(self.block(context, depth + 1)?.ok_or_else(|| unfinished("BEGIN"))?)
            }
        };
        Ok(Next::Statement(Box::new(Statement { command, is_quiet: false, line })))
    }

    /// The commands up to END. None if there is no END.
    fn block(&mut self, context: &mut dyn Context, depth: usize) -> Outcome<Option<Vec<Statement>>> {
        let mut statements = Vec::new();
        loop {
            match self.next(context, depth)? {
                Next::Statement(statement) => statements.push(*statement),
                Next::End => return Ok(Some(statements)),
                Next::Nothing => return Ok(None),
            }
        }
    }

    /// Commands are parsed one at a time, so those before a mistake on its line have run.
    fn parse(&mut self, context: &mut dyn Context) -> Outcome<Option<Parsed>> {
        loop {
            let mut scanner = Scanner::new(&self.line, self.offset);
            while scanner.take(b';') {}
            if scanner.peek().is_some() {
                let parsed = parser::parse(&mut scanner).map_err(|error: Error| error.in_line(&self.line))?;
                self.offset = scanner.offset();
                return Ok(Some(parsed));
            }
            let Some(line) = self.command_line(context)? else { return Ok(None) };
            (self.line, self.offset) = (line.into(), 0);
        }
    }

    /// A line, joined with those that `&` continues it on.
    fn command_line(&mut self, context: &mut dyn Context) -> Outcome<Option<Vec<u8>>> {
        let mut command = Vec::new();
        while self.use_files.last().is_none_or(|lines| !lines.is_empty())
            && let Some(line) = self.text_line(context, "/")?
        {
            command.extend_from_slice(line.trim_ascii_end());
            if command.pop_if(|last| *last == b'&').is_none() {
                return Ok(Some(command));
            }
        }
        Ok((!command.is_empty()).then_some(command))
    }
}

fn check_depth(depth: usize) -> Result<()> {
    if depth < limits::EDITOR_DEPTH { Ok(()) } else { Err(EDITOR_TOO_DEEP.with(limits::EDITOR_DEPTH)) }
}
