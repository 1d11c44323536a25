//! Which blocks are open at an instruction, and which variables count the loops among them.

use super::state::Open;
use super::walker::Walker;
use crate::check::routine::{EntryPoint, Location};
use crate::error::*;
use crate::syntax::program::{Op, Program};
use crate::text::Text;

const MPE_OPEN_BLOCKS: usize = 30;

impl Walker<'_, '_> {
    pub(super) fn follow_blocks(&mut self, program: &Program) {
        self.close_blocks();
        let instruction = &program.instructions[self.index];
        let previous = program.instructions[..self.index].last().map(|previous| &previous.op);
        let (end, is_loop) = match &instruction.op {
            // The WHILE clause of a FOR is no block of its own.
            Op::Test(_) if matches!(previous, Some(Op::Next(_))) => return,
            Op::Test(test) => (test.otherwise, test.condition.last_word == "DO"),
            Op::Next(end) => (*end, true),
            Op::SkipBranches(end, _) => {
                self.blocks.open.pop_if(|branch| branch.end == self.index + 1);
                let next = program.instructions.get(self.index + 1);
                if next.is_some_and(|next| next.line == instruction.line && matches!(next.op, Op::Test(_))) {
                    return;
                }
                self.blocks.leave_entry_point();
                (*end, false)
            }
            _ => return,
        };
        self.variables.in_condition = Default::default();
        self.blocks.open.push(Open {
            start: self.index,
            end: end.instruction as usize,
            location: self.location(crate::syntax::scan::skip_blanks(&self.line.text, 0)),
            is_loop,
            counter: self.blocks.loop_variable.take(),
            reads: Vec::new(),
            parameters: Vec::new(),
        });
        if self.blocks.open.len() == MPE_OPEN_BLOCKS + 1 && !matches!(instruction.op, Op::SkipBranches(..)) {
            let note = PAST_MPE_LIMIT.with("The number of open blocks").with(MPE_OPEN_BLOCKS + 1);
            self.add(note.with(MPE_OPEN_BLOCKS));
        }
    }

    /// Keeps what the condition that has just been looked at depends on.
    pub(super) fn note_condition(&mut self) {
        let (reads, parameters) = std::mem::take(&mut self.variables.in_condition);
        let is_outermost = self.blocks.open.len() == 1;
        match self.blocks.open.last_mut().filter(|open| open.start == self.index) {
            Some(open) if open.is_loop => (open.reads, open.parameters) = (reads, parameters),
            Some(_) if is_outermost && !parameters.is_empty() => {
                self.blocks.entry =
                    EntryPoint { number: self.blocks.entry.number + 1, test: Some(self.line.text.clone()) };
            }
            _ => {}
        }
    }

    pub(super) fn note_call(&mut self, callee: usize, offset: usize) {
        if !self.blocks.open.is_empty() {
            self.blocks.calls.insert(callee, (self.index, self.location(offset)));
        }
    }

    /// Where the condition of an open loop substitutes this parameter. Each use is reported once.
    pub(super) fn take_use_in_loop(&mut self, parameter: &Text) -> Option<Location> {
        self.blocks.open.iter_mut().find_map(|open| {
            let position = open.parameters.iter().position(|(name, _)| name == parameter)?;
            Some(open.parameters.swap_remove(position).1)
        })
    }

    pub(super) fn close_blocks(&mut self) {
        while let Some(open) = self.blocks.open.pop_if(|open| open.end <= self.index) {
            self.blocks.leave_entry_point();
            let stepped = open.reads.iter().filter(|name| self.variables.is_stepped_since(name, open.start));
            let counters: Vec<_> = open.counter.iter().chain(stepped).cloned().collect();
            counters.into_iter().for_each(|counter| self.close_loop(&open, counter));
        }
    }

    fn close_loop(&mut self, open: &Open, counter: Text) {
        let number = open.location.line.number();
        // An inner loop that goes on counting where the outer one stands shares the variable on purpose.
        if let Some((start, line)) = self.blocks.counted.insert(counter.clone(), (open.start, number))
            && start > open.start
            && self.variables.is_replaced_in(&counter, open.start..start)
        {
            let warning = SHARED_COUNTER.with(&counter).with(self.site.place(self.routine, line));
            self.site.add_at(self.routine, &open.location, warning);
        }
        let facts = &mut self.site.routines[self.routine].facts;
        let mut inside: Vec<_> = self.blocks.calls.extract_if(|_, (index, _)| *index > open.start).collect();
        inside.sort_by_key(|(callee, (index, _))| (*index, *callee));
        let calls = inside.iter().map(|(callee, (_, location))| (counter.clone(), *callee, location.clone()));
        facts.calls_in_loops.extend(calls);
        if !self.blocks.open.is_empty() {
            self.blocks.calls.extend(inside);
        }
        if self.variables.is_global_and_replaced(&counter) {
            facts.counters.entry(counter).or_insert(number);
        }
    }
}
