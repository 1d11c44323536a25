//! Turns lines into instructions, one line at a time.

use super::blocks::OpenBlock;
use super::labels::Labels;
use super::{Instruction, Op, Program, Target};
use crate::error::*;
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::definition::Options;
use crate::syntax::lines::Line;
use crate::syntax::scan::skip_blanks;
use crate::syntax::statement::{Kind, Statement, command_name};
use crate::text::upper;

#[derive(Clone, Debug, Default)]
pub(crate) struct Compiler {
    pub(super) program: Program,
    pub(super) open: Vec<OpenBlock>,
    pub(super) labels: Labels,
    /// How deep the stack of loops will be at the next instruction.
    pub(super) loops: usize,
    /// Blocks that are open beyond the limit. Their lines are only counted.
    excess: usize,
    has_given_up: bool,
    dialect: Dialect,
    /// Whether the next instruction is the first of its line.
    pub(super) line_is_new: bool,
}

impl Compiler {
    pub(crate) fn new(dialect: Dialect, expected_lines: usize) -> Self {
        let program = Program {
            lines: Vec::with_capacity(expected_lines),
            instructions: Vec::with_capacity(expected_lines),
        };
        Self { program, dialect, ..Self::default() }
    }

    /// The dialect of the next line: OPTION EXTENDED holds from where it is written.
    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub(crate) fn open_blocks(&self) -> usize {
        self.open.len() + self.excess
    }

    /// Whether a GOTO names a label that has not come yet.
    pub(crate) fn awaits_label(&self) -> bool {
        self.labels.any_awaited()
    }

    pub(crate) fn has_labels(&self) -> bool {
        self.labels.any_defined()
    }

    /// The index that the next instruction will have.
    pub(crate) fn next_index(&self) -> usize {
        self.program.instructions.len()
    }

    pub(crate) fn push(&mut self, line: Line) {
        if self.has_given_up {
            return;
        } else if self.next_index().max(self.program.lines.len()) >= limits::SCRIPT_LINES {
            return self.give_up(line, OUT_OF_MEMORY.with(limits::SCRIPT_LINES).with("lines in a script"));
        }
        let (text, is_data) = (line.text.clone(), line.is_data);
        self.program.lines.push(line);
        self.line_is_new = true;
        if is_data {
            self.emit(Op::Data);
        } else if text.len() > limits::COMMAND {
            // Its keyword still counts, or the body of a block would run without its condition.
            let mut statement = Statement::parse(&text[..limits::COMMAND], self.dialect);
            let too_long = COMMAND_TOO_LONG.with(limits::COMMAND);
            match &mut statement.kind {
                Kind::Open(_, guard) => *guard = Err(too_long),
                Kind::Command(_) | Kind::Jump(_) => statement.kind = Kind::Jump(Err(too_long)),
                _ => {}
            }
            self.statement(&text, statement);
        } else {
            self.statement(&text, Statement::parse(&text, self.dialect));
        }
    }

    /// Leaves one instruction, which fails. The input counts as an open block, so that none of the rest runs.
    #[cold]
    fn give_up(&mut self, line: Line, error: Error) {
        let first = self.program.lines.first().cloned().unwrap_or(line);
        *self = Self { has_given_up: true, excess: 1, line_is_new: true, ..Self::default() };
        self.program.lines.push(first);
        self.emit(Op::Fail(error));
    }

    pub(crate) fn finish(mut self) -> Program {
        while let Some(block) = self.open.last_mut() {
            block.fail(|block| UNCLOSED_BLOCK.with(block.opener()).with(block.closer()));
            self.close_innermost();
        }
        self.resolve_gotos();
        self.program
    }

    fn statement(&mut self, text: &[u8], statement: Statement) {
        if self.is_beyond_limit(&statement.kind) {
            return;
        }
        if let Some(label) = &statement.label {
            self.define_label(text, label);
        }
        let name = statement.name.clone();
        match statement.kind {
            Kind::Nothing => _ = self.emit(Op::Remark),
            Kind::Open(block, guard) => self.open_block(block, name.start, guard),
            Kind::ElseIf(_) if let Some((mark, _)) = statement.modifiers.first() => {
                self.next_branch(None, name.start);
                self.emit(Op::Fail(MODIFIER_NOT_ALLOWED.at(mark.start)));
            }
            Kind::ElseIf(condition) => self.next_branch(Some(condition), name.start),
            Kind::Else => {
                self.next_branch(None, name.start);
                self.expect_end(text, &statement);
            }
            Kind::Close(block) => {
                self.close_block(block, name.start);
                self.expect_end(text, &statement);
            }
            Kind::Command(_) | Kind::Jump(_) => self.modified(text, statement),
        }
    }

    /// A command or jump inside its modifiers, of which the rightmost is outermost.
    fn modified(&mut self, text: &[u8], statement: Statement) {
        let (first, loops) = (self.next_index(), self.loops);
        let guards: Result<Vec<_>, _> =
            statement.modifiers.into_iter().rev().map(|(_, guard)| guard).collect();
        let guards = match guards {
            Ok(guards) => guards,
            Err(error) => {
                self.emit(Op::Fail(error));
                return;
            }
        };
        let openings: Vec<_> = guards.into_iter().map(|guard| self.open_guard(guard)).collect();
        match statement.kind {
            Kind::Jump(Ok(jump)) => self.jump(text, jump, statement.name.start),
            Kind::Jump(Err(error)) => _ = self.emit(Op::Fail(error)),
            Kind::Command(span) => {
                self.emit(Op::Command(span.clone()));
                self.notice_option(&text[..span.end], statement.name);
            }
            _ => {}
        }
        for opening in openings.into_iter().rev() {
            self.close_guard(opening, None);
        }
        let after = Target::new(self.next_index(), loops);
        self.program.instructions[first..].iter_mut().for_each(|instruction| instruction.after = after);
    }

    fn notice_option(&mut self, text: &[u8], name: std::ops::Range<usize>) {
        if text[name.clone()].eq_ignore_ascii_case(b"OPTION") {
            let mut options = Options { dialect: self.dialect, ..Options::default() };
            // A wrong word is reported when the line runs.
            let _ = options.read(text, name.end);
            self.dialect = options.dialect;
        }
    }

    /// ELSE and the ends of blocks take no parameters, but a remark after `#` does no harm.
    fn expect_end(&mut self, text: &[u8], statement: &Statement) {
        let rest = skip_blanks(text, statement.name.end);
        if let Some((mark, _)) = statement.modifiers.first() {
            self.emit(Op::Fail(MODIFIER_NOT_ALLOWED.at(mark.start)));
        } else if text.get(rest).is_some_and(|&byte| byte != b'#') {
            let warning = TEXT_IGNORED.with(upper(&text[statement.name.clone()])).at(rest);
            let is_else_if = matches!(statement.kind, Kind::Else)
                && text[command_name(text, rest)].eq_ignore_ascii_case(b"IF");
            self.emit(Op::Fail(if is_else_if { warning.advise("ELSEIF is one word.") } else { warning }));
        }
    }

    fn is_beyond_limit(&mut self, kind: &Kind) -> bool {
        let was_beyond = self.excess > 0;
        match kind {
            Kind::Open(..) if self.open.len() == limits::OPEN_BLOCKS => {
                self.excess += 1;
                self.open[0].fail(|_| BLOCKS_TOO_DEEP.with(limits::OPEN_BLOCKS));
            }
            Kind::Close(_) if was_beyond => self.excess -= 1,
            _ => {}
        }
        was_beyond || self.excess > 0
    }

    /// Adds an instruction for the latest line, and gives its index.
    pub(super) fn emit(&mut self, op: Op) -> usize {
        self.emit_for(self.program.lines.len() - 1, op)
    }

    pub(super) fn emit_for(&mut self, line: usize, op: Op) -> usize {
        let index = self.next_index();
        let begins_line = std::mem::take(&mut self.line_is_new);
        let after = Target::new(index + 1, self.loops);
        self.program.instructions.push(Instruction { op, line, after, begins_line, dialect: self.dialect });
        index
    }

    /// The next instruction, as the target of a jump.
    pub(super) fn here(&self) -> Target {
        Target::new(self.next_index(), self.loops)
    }

    /// Gives an instruction the target that was not known when it was added.
    pub(super) fn aim(&mut self, index: usize, target: Target) {
        match &mut self.program.instructions[index].op {
            Op::Test(test) => test.otherwise = target,
            Op::Jump(to) | Op::SkipBranches(to, _) | Op::Next(to) | Op::StepBack(to) => *to = target,
            _ => {}
        }
    }
}
