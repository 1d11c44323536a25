//! Matches the ends of blocks, and lays out their instructions.
//!
//! Every loop, and every modifier that loops, has this shape; the parts in brackets are optional:
//!
//! ```text
//!        [Enter]
//! top:   [Next -> end]  [Test -> back]  body
//! again: [Test -> end]  Jump -> top
//! back:  [StepBack]
//! end:
//! ```

use super::{Compiler, Op, Skipped, Target, Test};
use crate::error::*;
use crate::syntax::statement::{Block, Condition, Guard, Passes, Span};

#[derive(Clone, Debug)]
pub(super) struct OpenBlock {
    pub block: Block,
    /// The index of its first instruction.
    pub first: usize,
    keyword: usize,
    /// The index of the first instruction of the branch that is being compiled.
    pub branch: usize,
    opening: Opening,
    /// The instructions that go to its end, and to the end of its pass.
    pub leaving: Vec<usize>,
    pub ending_pass: Vec<usize>,
    /// The tests of its ELSEIFs.
    later_tests: Vec<usize>,
    has_else: bool,
    fault: Option<Error>,
}

/// The instructions before a body, which wait for the address of its end.
#[derive(Clone, Debug, Default)]
pub(super) struct Opening {
    line: usize,
    /// Where each pass of a loop starts.
    top: Option<Target>,
    next: Option<usize>,
    test: Option<usize>,
    after: Option<Condition>,
    steps_back: bool,
}

impl OpenBlock {
    /// Makes its opening line an error, so that none of it runs.
    pub(super) fn fail(&mut self, error: impl FnOnce(Block) -> Error) {
        self.fault.get_or_insert_with(|| error(self.block).at(self.keyword));
    }
}

impl Compiler {
    pub(super) fn open_block(&mut self, block: Block, keyword: usize, guard: Result<Guard>) {
        let first = self.next_index();
        let fault = guard.as_ref().err().cloned();
        let guard = guard.unwrap_or(Guard::Once(None));
        // A line needs an instruction of its own, to be listed and to fail in.
        if matches!(&guard, Guard::Once(None))
            || matches!(&guard, Guard::Loop(header) if header.passes.is_none() && header.before.is_none())
        {
            self.emit(Op::Pass);
        }
        let opening = self.open_guard(guard);
        let (branch, leaving, ending_pass, later_tests) =
            (self.next_index(), Vec::new(), Vec::new(), Vec::new());
        let has_else = false;
        self.open.push(OpenBlock {
            block,
            first,
            keyword,
            branch,
            opening,
            leaving,
            ending_pass,
            later_tests,
            has_else,
            fault,
        });
    }

    pub(super) fn open_guard(&mut self, guard: Guard) -> Opening {
        let mut opening = Opening { line: self.program.lines.len() - 1, ..Opening::default() };
        let condition = match guard {
            Guard::Once(condition) => condition,
            Guard::Loop(header) => {
                opening.steps_back =
                    header.before.is_some() && matches!(header.passes, Some(Passes::Counter { .. }));
                let walks = header.passes.map(|passes| self.emit(Op::Enter(Box::new(passes)))).is_some();
                self.loops += usize::from(walks);
                opening.top = Some(self.here());
                opening.next = walks.then(|| self.emit(Op::Next(Target::default())));
                opening.after = header.after;
                header.before
            }
        };
        opening.test = condition.map(|condition| self.emit(test(condition)));
        opening
    }

    /// `closer` is the keyword of a block's last line; a modifier has none.
    pub(super) fn close_guard(&mut self, opening: Opening, closer: Option<&'static str>) {
        let mut leaving = Vec::from_iter(opening.next);
        if let Some(condition) = opening.after {
            if closer.is_some() {
                self.emit(Op::Pass);
            }
            leaving.push(self.emit_for(opening.line, test(condition)));
        }
        match opening.top {
            Some(top) => _ = self.emit(Op::Jump(top)),
            None if closer.is_some() => _ = self.emit(Op::Pass),
            None => {}
        }
        let step_back = opening.steps_back.then(|| (self.here(), self.emit(Op::StepBack(Target::default()))));
        leaving.extend(step_back.map(|(_, index)| index));
        self.loops -= usize::from(opening.next.is_some());
        let end = self.here();
        leaving.into_iter().for_each(|index| self.aim(index, end));
        if let Some(test) = opening.test {
            self.aim(test, step_back.map_or(end, |(back, _)| back));
            if let Some(closer) = closer {
                self.describe_skip(test, closer, true);
            }
        }
    }

    /// ELSEIF with its condition, or ELSE.
    pub(super) fn next_branch(&mut self, condition: Option<Span>, keyword: usize) {
        let word = if condition.is_some() { "ELSEIF" } else { "ELSE" };
        let Some(depth) = self.close_crossed(Block::If, word, keyword) else { return };
        let number = self.latest_number();
        let skip = self
            .emit(Op::SkipBranches(Target::default(), Skipped { until: "ENDIF", landing: 0, resumes: true }));
        self.labels.end_branch(self.open[depth].branch, skip);
        if let Some(previous) = self.open[depth].opening.test.take() {
            self.aim(previous, self.here());
            self.describe_skip(previous, "ELSEIF/ELSE/ENDIF", condition.is_none());
        }
        let test = condition.map(|span| {
            self.line_is_new = true;
            self.emit(test(Condition { span, wanted: true, last_word: "THEN" }))
        });
        let branch = self.next_index();
        let open = &mut self.open[depth];
        if open.has_else {
            open.fail(|_| BRANCH_AFTER_ELSE.with(word).with(number));
        }
        open.leaving.push(skip);
        open.later_tests.extend(test);
        (open.opening.test, open.branch, open.has_else) = (test, branch, test.is_none());
    }

    pub(super) fn close_block(&mut self, block: Block, keyword: usize) {
        if self.close_crossed(block, block.closer(), keyword).is_some() {
            self.close_innermost();
        }
    }

    /// Finds the open block that a keyword belongs to, and gives its depth.
    /// Blocks that are still open inside it cross it: they and it are errors.
    fn close_crossed(&mut self, block: Block, word: &'static str, keyword: usize) -> Option<usize> {
        let Some(depth) = self.open.iter().rposition(|open| open.block == block) else {
            self.emit(Op::Fail(STRAY_BLOCK_WORD.with(word).with(block.opener()).at(keyword)));
            return None;
        };
        let number = self.latest_number();
        while let Some(inner) = self.open[depth + 1..].last() {
            let opened = self.program.lines[inner.opening.line].number();
            let crossed = CROSSED_BLOCKS.with(word).with(number).with(inner.block.opener()).with(opened);
            self.open[depth].fail(|_| crossed);
            self.close_innermost();
        }
        Some(depth)
    }

    pub(super) fn close_innermost(&mut self) {
        let Some(open) = self.open.pop() else { return };
        let (again, body, line) = (self.here(), open.branch, open.opening.line);
        let closer = if open.block == Block::If { "ELSEIF/ELSE/ENDIF" } else { open.block.closer() };
        self.close_guard(open.opening, Some(closer));
        self.labels.end_branch(body, again.instruction as usize);
        let (end, landing) = (self.here(), self.program.lines.len() - 1);
        open.ending_pass.iter().for_each(|&index| self.aim(index, again));
        for &index in &open.leaving {
            self.aim(index, end);
            if let Op::SkipBranches(_, skipped) = &mut self.program.instructions[index].op {
                skipped.landing = landing;
            }
        }
        // A condition or header that fails under CONTINUE takes its whole block with it.
        let own = (open.first..body).take_while(|&index| self.program.instructions[index].line == line);
        let own: Vec<_> =
            own.chain(open.later_tests).chain(again.instruction as usize..self.next_index()).collect();
        own.into_iter().for_each(|index| self.program.instructions[index].after = end);
        if let Some(fault) = open.fault {
            self.program.instructions[open.first].op = Op::Fail(fault);
        }
    }

    fn describe_skip(&mut self, test: usize, until: &'static str, resumes: bool) {
        let landing = self.program.lines.len() - 1;
        if let Op::Test(test) = &mut self.program.instructions[test].op {
            test.skipped = Some(Skipped { until, landing, resumes });
        }
    }

    fn latest_number(&self) -> u32 {
        self.program.lines.last().map_or(0, |line| line.number())
    }
}

fn test(condition: Condition) -> Op {
    Op::Test(Box::new(Test { condition, otherwise: Target::default(), skipped: None }))
}
