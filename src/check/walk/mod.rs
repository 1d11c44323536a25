//! Goes once through every instruction of each routine in a file, branches not taken too.

mod blocks;
mod calls;
mod commands;
mod expressions;
mod mentions;
mod redirections;
mod state;
mod unix_lines;
mod variables;
mod walker;

use bstr::ByteSlice;

use self::state::Change;
use self::walker::Walker;
use super::kind::{FileKind, has_interpreter_line};
use super::routine::{Facts, NodeKind};
use super::site::{Site, file_name};
use super::symbols::Mention;
use super::template::Template;
use super::unit::{Unit, units};
use crate::error::*;
use crate::expr::Form;
use crate::interp::{Registry, Trait};
use crate::syntax::Dialect;
use crate::syntax::lines::Line;
use crate::syntax::program::{Op, Program};
use crate::syntax::statement::{Passes, Source, Span};
use crate::text::count_characters;

const MPE_COMMAND: usize = 511;

/// Walking a file can bring in others that it calls.
pub(super) fn walk_pending(site: &mut Site) {
    while let Some(source) = site.pending.pop_front() {
        if !site.sources[source].is_walked {
            walk(site, source, None);
        }
    }
}

/// The names in a file, in the order of their places.
pub(super) fn mentions(site: &mut Site, source: usize) -> Vec<Mention> {
    let mut mentions = Vec::new();
    walk(site, source, Some(&mut mentions));
    mentions.sort_by_key(|mention| (mention.span.line, mention.span.bytes.start, !mention.is_definition));
    mentions.dedup_by(|later, first| later.span == first.span);
    mentions
}

/// The units of a file, each with the dialect that it starts in.
pub(super) fn units_of(site: &mut Site, source: usize) -> Vec<Unit> {
    let mut units = units(&mut site.sources[source], site.names.registry);
    if site.names.dialect == Dialect::Extended || asks_for_extended(&site.sources[source].text) {
        for unit in units.iter_mut().filter(|unit| unit.kind != NodeKind::Udc) {
            unit.definition.header.options.dialect = Dialect::Extended;
        }
    }
    units
}

fn walk(site: &mut Site, source: usize, mut mentions: Option<&mut Vec<Mention>>) {
    site.sources[source].is_walked = true;
    let registry = site.names.registry;
    let units = units_of(site, source);
    let name = file_name(&site.sources[source].path);
    if site.sources[source].kind == FileKind::Commands && is_reserved(registry, &name) {
        site.sources[source].add_at(1, &BUILT_IN_NAME.with(name));
    }
    for (routine, unit) in site.sources[source].routines.clone().zip(units) {
        site.routines[routine].facts = Facts::default();
        let mut walker = Walker {
            site,
            registry,
            routine,
            index: 0,
            line: Line::command(1..2, "".into()),
            dialect: unit.definition.header.options.dialect,
            may_have_read: false,
            has_ended: false,
            blocks: Default::default(),
            variables: Default::default(),
            files: Default::default(),
            mentions: mentions.as_deref_mut(),
        };
        walker.header(&unit);
        let body = walker.joined(unit.definition);
        walker.body(&Program::compile(body, walker.dialect));
        walker.finish_variables();
        walker.finish_files();
    }
}

/// Whether a built-in has this name, and does not give way to a site's own command.
fn is_reserved(registry: &Registry, name: &str) -> bool {
    registry.command(name.as_bytes(), Dialect::Classic).is_some_and(|command| !command.is_replaceable)
}

/// `#!/usr/bin/env -S mpeci -x`
fn asks_for_extended(text: &[u8]) -> bool {
    let first = text.lines().next().filter(|line| has_interpreter_line(line));
    first.is_some_and(|line| line.fields().any(|word| word == b"-x" || word == b"--extended"))
}

impl Walker<'_, '_> {
    fn header(&mut self, unit: &Unit) {
        for (index, line) in unit.heading.iter().enumerate() {
            self.begin(line);
            self.mention_declarations(index == 0);
            if index == 0 && is_reserved(self.registry, &unit.name) {
                self.add(UDC_HIDES_BUILT_IN.with(&unit.name));
            }
            // A default is substituted only if it is needed, and without its quotes.
            if !line.text.iter().any(|byte| b"\"'".contains(byte)) {
                self.references(0..line.text.len(), 0);
            }
        }
        let defaults =
            unit.definition.header.parameters.iter().filter_map(|parameter| parameter.default.as_ref());
        defaults.for_each(|default| self.note_passed(default));
        if let Some((line, error)) = &unit.definition.fault {
            self.line = line.clone();
            self.fail(error.clone());
        }
    }

    fn body(&mut self, program: &Program) {
        let (mut furthest_jump, mut lines_begun) = (0, 0);
        for (index, instruction) in program.instructions.iter().enumerate() {
            (self.index, self.dialect) = (index, instruction.dialect);
            if instruction.line >= lines_begun {
                lines_begun = instruction.line + 1;
                self.begin(program.line_of(instruction));
                self.mention_labels();
            } else {
                self.line = program.line_of(instruction).clone();
            }
            self.follow_blocks(program);
            self.instruction(&instruction.op);
            furthest_jump = furthest_jump.max(furthest_target(&instruction.op));
            if let Op::Fail(_) = instruction.op {
                furthest_jump = furthest_jump.max(instruction.after.instruction as usize - 1);
            }
            if std::mem::take(&mut self.has_ended) && furthest_jump <= index {
                return self.note_unreached(&program.lines[instruction.line + 1..]);
            }
        }
        self.index = usize::MAX;
        self.close_blocks();
    }

    fn begin(&mut self, line: &Line) {
        self.line = line.clone();
        let length =
            if line.text.len() > MPE_COMMAND && !line.is_data { count_characters(&line.text) } else { 0 };
        if length > MPE_COMMAND {
            self.add(PAST_MPE_LIMIT.with("The length of this command").with(length).with(MPE_COMMAND));
        }
    }

    fn instruction(&mut self, op: &Op) {
        match op {
            Op::Command(span) if self.line.is_unix => self.unix_line(span.clone()),
            Op::Command(span) => self.command(span.clone()),
            Op::Test(test) => {
                self.expression(test.condition.span.clone(), Form::Condition(test.condition.last_word));
                self.note_condition();
            }
            Op::Enter(passes) => self.passes(passes),
            Op::Choose(choice) => self.expression(choice.selector.clone(), Form::Expression),
            Op::Fail(error) => self.fail(error.clone()),
            Op::Data if !self.may_have_read => _ = self.add(MISSING_COLON.error()),
            _ => {}
        }
        self.may_have_read |= matches!(op, Op::Test(_) | Op::Enter(_) | Op::Fail(_));
    }

    fn passes(&mut self, passes: &Passes) {
        let (variable, numbers) = match passes {
            Passes::Times(count) => (None, vec![count]),
            Passes::Counter { variable, first, last, step } => {
                (Some(variable), [first, last].into_iter().chain(step).collect())
            }
            Passes::Each { variable, source, operand, limit } => {
                self.references(operand.clone(), 0);
                self.may_have_read |= *source == Source::Records;
                (Some(variable), limit.iter().collect())
            }
        };
        for span in numbers {
            self.expression(span.clone(), Form::Expression);
        }
        if let Some(variable) = variable {
            let template = self.template(variable.clone(), 0);
            let name = self.assign(&template, variable.clone(), Change::Replace);
            self.blocks.loop_variable = name;
        }
    }

    /// Scripts keep their help text after a last RETURN, so what stands there does no harm.
    fn note_unreached(&mut self, rest: &[Line]) {
        self.index = usize::MAX;
        self.close_blocks();
        let is_eoj = |line: &Line| self.registry.has_trait(line.text.trim_ascii(), Trait::EndsJob);
        if let Some(line) = rest.iter().find(|line| !line.is_comment() && !is_eoj(line)) {
            self.site.add(self.routine, line, &NEVER_REACHED.error());
        }
    }

    /// Looks at the references in a span of the line, and gives it with holes in their places.
    fn template(&mut self, span: Span, depth: usize) -> Template {
        let template = Template::new(&self.line.text, span.clone());
        if !template.holes.is_empty() {
            self.references(span, depth);
        }
        template
    }
}

fn furthest_target(op: &Op) -> usize {
    let target = match op {
        Op::Test(test) => Some(&test.otherwise),
        Op::Jump(to) | Op::SkipBranches(to, _) | Op::Next(to) | Op::StepBack(to) => Some(to),
        Op::Choose(choice) => choice.targets.iter().chain(&choice.otherwise).max_by_key(|to| to.instruction),
        _ => None,
    };
    target.map_or(0, |to| to.instruction as usize)
}
