//! What an instruction remembers between runs, so that a loop does not scan or parse.
//!
//! The first run of a line is plain: most lines run once, and a plan would cost more than it saves.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::substitution::{Formula, Template};
use super::udc_call::UdcCall;
use super::{Command, CommandLine, Request, Run, Session};
use crate::error::Outcome;
use crate::expr::{Form, Value};
use crate::syntax::Dialect;
use crate::syntax::args::Args;
use crate::syntax::definition::is_separator;
use crate::syntax::redirection::has_signs;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::statement::{Span, command_name};
use crate::text::Text;

#[derive(Default)]
pub(super) struct Memory {
    has_run: Cell<bool>,
    formula: OnceCell<Box<Formula>>,
    plan: OnceCell<Box<Plan>>,
}

struct Plan {
    way: Way,
    /// The built-in that it takes the name to mean, which a UDC could come to hide.
    builtin: Option<&'static Command>,
    /// The generation of the catalog in which none did.
    holds_in: Cell<u64>,
}

#[repr(u8)]
enum Way {
    Evaluated(Box<Formula>, fn(&mut Session, Option<&Value>) -> Outcome),
    Request(Rc<Args>, Rc<dyn Request>),
    Simple(Rc<Args>, fn(&mut Session) -> Outcome),
    /// With the offset of the end of the command's name.
    Rendered(Template, usize),
    /// The name is no built-in's, and so may be a UDC's.
    Call(Template, RefCell<UdcCall>),
}

impl Session {
    /// Finds the value of a span of the running line.
    #[inline]
    pub(super) fn value_of(
        &mut self,
        memory: &Memory,
        span: &Span,
        form: Form,
        dialect: Dialect,
        result: &mut Value,
    ) -> Outcome {
        match memory.formula.get() {
            Some(formula) if !self.frame.lists_next => formula.evaluate(self, result),
            _ => self.unplanned_value_of(memory, span, form, dialect).map(|value| *result = value),
        }
    }

    #[cold]
    fn unplanned_value_of(
        &mut self,
        memory: &Memory,
        span: &Span,
        form: Form,
        dialect: Dialect,
    ) -> Outcome<Value> {
        let line = self.frame.running_text();
        if self.frame.lists_next || !memory.has_run.replace(true) {
            return self.plain_value_of(&line, span, form, dialect);
        }
        let formula =
            Formula::new(self, Template::new(self, line, span.clone(), dialect, 0), span.clone(), form);
        let mut value = Value::ZERO;
        memory.formula.get_or_init(|| Box::new(formula)).evaluate(self, &mut value).map(|()| value)
    }

    pub(super) fn plain_value_of(
        &mut self,
        line: &[u8],
        span: &Span,
        form: Form,
        dialect: Dialect,
    ) -> Outcome<Value> {
        let substituted = self.substitute(line, span.clone(), dialect)?;
        self.list_substituted(&[&substituted.text, &line[span.end..]])?;
        self.evaluate_in(&substituted.text, line, span, form, dialect)
    }

    /// Runs the command that is a span of the running line.
    #[inline]
    pub(super) fn run_command(&mut self, memory: &Memory, span: &Span, dialect: Dialect) -> Outcome {
        match memory.plan.get() {
            Some(plan) if plan.holds_in.get() == self.catalog.generation() && !self.frame.lists_next => {
                self.follow(plan, dialect)
            }
            _ => self.run_unplanned_command(memory, span, dialect),
        }
    }

    #[inline(always)]
    fn follow(&mut self, plan: &Plan, dialect: Dialect) -> Outcome {
        match &plan.way {
            Way::Evaluated(formula, run) => {
                let mut value = Value::ZERO;
                formula.evaluate(self, &mut value)?;
                run(self, Some(&value))
            }
            Way::Request(args, request) => self.run_parsed(args.clone(), |session| request.run(session)),
            Way::Simple(args, run) => self.run_parsed(args.clone(), *run),
            Way::Rendered(template, start) => self.run_template(template, plan.builtin, *start, dialect),
            Way::Call(template, call) => self.run_call(template, call, dialect),
        }
    }

    #[cold]
    fn run_unplanned_command(&mut self, memory: &Memory, span: &Span, dialect: Dialect) -> Outcome {
        let line = self.frame.running_text();
        let written = &line[span.clone()];
        let is_unix = self.frame.running_line().is_some_and(|line| line.is_unix);
        if is_unix && !self.is_plain_builtin(written, dialect) {
            return (self.registry.run_unix_line)(self, written, dialect);
        }
        // A plan would skip the check.
        let operator =
            if is_unix || self.refuses_operators() { self.stray_operator(written, dialect) } else { None };
        if operator.is_none() && !self.frame.lists_next && memory.has_run.replace(true) {
            let plan = memory.plan.get_or_init(|| Box::new(self.plan(written.into(), dialect)));
            if plan.builtin.is_none_or(|command| !self.catalog.defines(command.name.as_bytes())) {
                plan.holds_in.set(self.catalog.generation());
                return self.follow(plan, dialect);
            }
        }
        let substituted = self.substitute(written, 0..span.len(), dialect)?;
        self.list_substituted(&[&line[..span.start], &substituted.text, &line[span.end..]])?;
        if let Some(operator) = operator {
            self.refuse_operator(written, operator, &substituted.text, dialect)?;
        }
        self.dispatch(&substituted.text, &substituted.data, dialect)
    }

    #[inline(never)]
    fn run_call(&mut self, template: &Template, call: &RefCell<UdcCall>, dialect: Dialect) -> Outcome {
        let planned = self.planned_call(&mut call.borrow_mut(), template);
        match planned {
            Some((position, arguments)) => self.run_planned_call(position, arguments, template),
            None => self.run_template(template, None, 0, dialect),
        }
    }

    #[inline(never)]
    fn run_template(
        &mut self,
        template: &Template,
        builtin: Option<&Command>,
        start: usize,
        dialect: Dialect,
    ) -> Outcome {
        let mut buffer = self.spare_buffers.take();
        let outcome = template.render(self, &[], &mut buffer).and_then(|()| match builtin {
            Some(command) if !(command.redirects && has_signs(&buffer.text)) => {
                let line = CommandLine { text: &buffer.text, start, data: &buffer.data };
                self.run_builtin(command, line, dialect).map_err(|unwind| unwind.in_line(line.text))
            }
            _ => self.dispatch(&buffer.text, &buffer.data, dialect),
        });
        buffer.text.clear();
        buffer.data.clear();
        self.spare_buffers.give_back(buffer);
        outcome
    }

    fn plan(&self, text: Text, dialect: Dialect) -> Plan {
        let name = command_name(&text, 0);
        let is_whole = text.get(name.end).copied().is_none_or(is_separator);
        let builtin = self
            .registry
            .command(&text[name.clone()], dialect)
            .filter(|command| is_whole && !command.is_replaceable);
        let template = Template::new(self, text.clone(), 0..text.len(), dialect, 0);
        let parsed = |command: &Command| {
            let fixed = template.fixed().filter(|fixed| !(command.redirects && has_signs(fixed)))?;
            command.args(CommandLine { text: fixed, start: name.end, data: &[] }).ok()
        };
        let way = match builtin.map(|command| (command, command.run)) {
            Some((command, Run::Evaluated(form, run))) if never_blank(&text[name.end..], command) => {
                Way::Evaluated(Box::new(Formula::new(self, template, name.end..text.len(), form)), run)
            }
            Some((command, Run::Request(parse)))
                if let Some(args) = parsed(command)
                    && let Ok(request) = parse(&args) =>
            {
                Way::Request(Rc::new(args), request)
            }
            Some((command, Run::Simple(run))) if let Some(args) = parsed(command) => {
                Way::Simple(Rc::new(args), run)
            }
            Some(_) => Way::Rendered(template, name.end),
            None => Way::Call(template, RefCell::default()),
        };
        Plan { way, builtin, holds_in: Cell::new(u64::MAX) }
    }
}

/// Whether a command is sure to have an expression, or else to be wrong without one.
fn never_blank(rest: &[u8], command: &Command) -> bool {
    command.params.iter().any(|param| param.required)
        || pieces(rest, 0)
            .any(|piece| piece.kind == PieceKind::Literal && !rest[piece.inner].trim_ascii().is_empty())
}
