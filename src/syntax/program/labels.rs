//! Labels, and the jumps that leave loops and blocks. None reaches outside its own user command.

use std::collections::{HashMap, HashSet};

use super::{Choice, Compiler, Op, Target};
use crate::error::*;
use crate::syntax::statement::{Block, Jump, Span};
use crate::text::{nearest, upper};

#[derive(Clone, Debug, Default)]
pub(super) struct Labels {
    defined: HashMap<String, Label>,
    /// The names that a GOTO has used and no line has defined.
    awaited: HashSet<String>,
    /// Each GOTO and ON, by its index.
    gotos: Vec<(usize, Jump)>,
    /// The last instruction of each branch or body, by its first. Kept only once there is a label.
    branch_ends: HashMap<usize, usize>,
}

#[derive(Clone, Debug)]
struct Label {
    target: Target,
    /// The first instruction of the branch or body that it stands in.
    branch: Option<usize>,
    is_duplicate: bool,
}

impl Labels {
    pub(super) fn any_defined(&self) -> bool {
        !self.defined.is_empty()
    }

    pub(super) fn any_awaited(&self) -> bool {
        !self.awaited.is_empty()
    }

    pub(super) fn end_branch(&mut self, first: usize, last: usize) {
        if self.any_defined() {
            self.branch_ends.insert(first, last);
        }
    }

    fn find(&self, text: &[u8], span: &Span) -> Result<&Label> {
        let name = upper(&text[span.clone()]);
        let error = match self.defined.get(&name) {
            Some(label) if !label.is_duplicate => return Ok(label),
            Some(_) => DUPLICATE_LABEL.with(name),
            None => {
                let mut names: Vec<_> = self.defined.keys().take(1000).collect();
                names.sort();
                MISSING_LABEL.with(&name).suggest(nearest(name.as_bytes(), names))
            }
        };
        Err(error.at(span.start))
    }

    /// Where a GOTO at this instruction lands.
    fn target(&self, from: usize, text: &[u8], span: &Span) -> Result<Target> {
        let label = self.find(text, span)?;
        let is_around =
            |first| self.branch_ends.get(&first).is_some_and(|&last| (first..=last).contains(&from));
        if label.branch.is_none_or(is_around) {
            return Ok(label.target);
        }
        Err(JUMP_INTO_BLOCK.with(upper(&text[span.clone()])).at(span.start))
    }
}

impl Compiler {
    pub(super) fn define_label(&mut self, text: &[u8], span: &Span) {
        let name = upper(&text[span.clone()]);
        self.labels.awaited.remove(&name);
        if let Some(first) = self.labels.defined.get_mut(&name) {
            first.is_duplicate = true;
            self.emit(Op::Fail(DUPLICATE_LABEL.with(name).at(span.start)));
            return;
        }
        let branch = self.open.last().map(|open| open.branch);
        self.labels.defined.insert(name, Label { target: self.here(), branch, is_duplicate: false });
    }

    pub(super) fn jump(&mut self, text: &[u8], jump: Jump, keyword: usize) {
        let index = self.emit(Op::Jump(Target::default()));
        let outcome = match &jump {
            Jump::EndPass(label) => {
                self.find_loop(text, label).map(|depth| self.open[depth].ending_pass.push(index))
            }
            Jump::LeaveLoop(label) => {
                self.find_loop(text, label).map(|depth| self.open[depth].leaving.push(index))
            }
            Jump::Quit => {
                let block = self.open.iter_mut().rfind(|open| open.block == Block::Plain);
                block.map(|open| open.leaving.push(index)).ok_or_else(|| NO_BLOCK_TO_QUIT.error())
            }
            Jump::Goto(label) => {
                self.await_labels(text, [label]);
                return self.labels.gotos.push((index, jump));
            }
            Jump::On { labels, otherwise, .. } => {
                self.await_labels(text, labels.iter().chain(otherwise));
                return self.labels.gotos.push((index, jump));
            }
        };
        if let Err(error) = outcome {
            self.program.instructions[index].op = Op::Fail(error.at(keyword));
        }
    }

    fn await_labels<'a>(&mut self, text: &[u8], labels: impl IntoIterator<Item = &'a Span>) {
        let names = labels.into_iter().map(|span| upper(&text[span.clone()]));
        self.labels.awaited.extend(names.filter(|name| !self.labels.defined.contains_key(name)));
    }

    /// The depth of the innermost open loop, or of the one with this label on or just above its opening line.
    fn find_loop(&self, text: &[u8], label: &Option<Span>) -> Result<usize> {
        let loops = || (0..self.open.len()).rev().filter(|&depth| self.open[depth].block.is_loop());
        let Some(span) = label else { return loops().next().ok_or_else(|| NO_LOOP_TO_LEAVE.error()) };
        let no_such_loop = || NO_LOOP_WITH_LABEL.with(upper(&text[span.clone()])).at(span.start);
        let label = self
            .labels
            .find(text, span)
            .map_err(|error| if error.is(MISSING_LABEL) { no_such_loop() } else { error })?;
        let labelled = label.target.instruction as usize;
        let remarks =
            self.program.instructions[labelled..].iter().take_while(|next| matches!(next.op, Op::Remark));
        let first = labelled + remarks.count();
        loops().find(|&depth| self.open[depth].first == first).ok_or_else(no_such_loop)
    }

    pub(super) fn resolve_gotos(&mut self) {
        for (index, jump) in &self.labels.gotos {
            let instruction = &mut self.program.instructions[*index];
            let target = |span| self.labels.target(*index, &self.program.lines[instruction.line].text, span);
            let op = match jump {
                Jump::On { selector, labels, otherwise } => {
                    labels.iter().map(target).collect::<Result<_>>().and_then(|targets| {
                        let otherwise = otherwise.as_ref().map(target).transpose()?;
                        Ok(Op::Choose(Box::new(Choice { selector: selector.clone(), targets, otherwise })))
                    })
                }
                Jump::Goto(label) => target(label).map(Op::Jump),
                _ => continue,
            };
            instruction.op = op.unwrap_or_else(Op::Fail);
        }
    }
}
