//! Calls of UDCs, command files and programs, and the jobs that are streamed.

use super::walker::Walker;
use crate::check::kind::FileKind;
use crate::check::resolve::without_lockword;
use crate::check::routine::{NodeKind, Target};
use crate::check::site::Script;
use crate::check::symbols::Symbol;
use crate::check::template::{Filler, Template};
use crate::error::*;
use crate::expr::Expr;
use crate::files::name::is_path;
use crate::interp::{Callee, Resolver, Unavailable};
use crate::syntax::Dialect;
use crate::syntax::call::Call;
use crate::syntax::decode::look_alike;
use crate::syntax::scan::unquote;
use crate::syntax::statement::Span;
use crate::text::{Text, lossy, upper};

/// Calls with redirected input that are followed up, in one routine.
const MOST_REDIRECTED_CALLS: usize = 50;

/// A command, whose arguments follow its name.
pub(super) struct Invocation<'t> {
    pub template: &'t Template,
    pub name: Span,
    /// Whether its input is redirected.
    pub has_input_file: bool,
}

impl Walker<'_, '_> {
    /// A command that is no built-in, and what its name stands for.
    pub(super) fn call(&mut self, callee: Option<Callee<Script>>, invocation: &Invocation) {
        let Invocation { template, name, .. } = invocation;
        match callee {
            Some(Callee::User(script, _)) if let Some(routine) = self.site.routine_of(script) => {
                self.call_routine(routine, invocation)
            }
            Some(Callee::User(Script::Unknown | Script::File(_), _)) => self.note_unknown_call(invocation),
            Some(other) => self.note_program(Some(other), template, name),
            None => self.missing_command(template, name),
        }
    }

    /// XEQ
    pub(super) fn call_file(&mut self, invocation: &Invocation) {
        let Some(name) = literal_name(invocation.template, &invocation.name) else {
            return self.call_by_substituted_name(invocation);
        };
        let callee = self.look_up(|names| names.resolve_file(&name)).ok().flatten();
        self.call(callee, invocation);
    }

    pub(super) fn call_by_substituted_name(&mut self, invocation: &Invocation) {
        let is_own_name = self.line.text[invocation.name.clone()].eq_ignore_ascii_case(b"!HPFILE");
        if is_own_name && self.current().kind == NodeKind::CommandFile {
            self.call_routine(self.routine, invocation);
        } else {
            self.note_unknown_call(invocation);
        }
    }

    /// Any word of a call that cannot be followed may name a variable for the callee to set.
    fn note_unknown_call(&mut self, Invocation { template, name, .. }: &Invocation) {
        let words = template.text[name.end..].split(|byte| b" ,;=".contains(byte));
        words.for_each(|word| self.note_passed(word));
    }

    pub(super) fn call_as_function(&mut self, template: &Template, span: Span, arguments: &[Option<Expr>]) {
        let name = &template.text[span.clone()];
        let found = self.look_up(|names| names.udc(name).or_else(|| names.locate(name, FileKind::Commands)));
        let callee = match found {
            Some(Callee::User(Script::Unknown, _)) => return,
            Some(Callee::User(script, _)) => self.site.routine_of(script),
            _ => None,
        };
        let Some(callee) = callee else { return self.missing_function(template, span) };
        self.link(Target::Routine(callee), false);
        self.note_call(callee, span.start);
        self.mention_callee(callee, span.clone());
        let values = arguments.iter().map(|argument| argument.as_ref().map(|_| Text::EMPTY)).collect();
        match Call::new(&self.site.routines[callee].header).take_values(values) {
            Err(error) if template.bare_holes().next().is_none() => {
                self.bad_call(name, &error.at(span.start))
            }
            _ => {}
        }
    }

    /// RUN
    pub(super) fn run(&mut self, template: &Template, span: Span) {
        if let Some(name) = literal_name(template, &span) {
            let program = self.look_up(|names| names.locate(&name, FileKind::Binary));
            let program =
                program.or_else(|| self.registry.unavailable_program(&name).map(Callee::Unavailable));
            self.note_program(program, template, &span);
        }
    }

    pub(super) fn stream(&mut self, template: &Template, span: Span) {
        let Some(name) = literal_name(template, &span) else { return };
        match self.look_up(|names| names.locate(&name, FileKind::Jobs)) {
            Some(Callee::User(Script::File(source), _)) => {
                self.mention(Symbol::File(source), span);
                let jobs = self.site.sources[source].routines.clone();
                jobs.for_each(|job| self.link(Target::Routine(job), true));
            }
            Some(Callee::User(Script::Unknown, _)) => {}
            _ => {
                self.note_missing(NodeKind::MissingJob, &name, MISSING_JOB.with(shown(&name)).at(span.start))
            }
        }
    }

    /// SETCATALOG makes the UDCs of a file known, even if the file is not under check.
    pub(super) fn catalog(&mut self, template: &Template, span: Span) {
        if let Some(name) = literal_name(template, &span)
            && let Some(Callee::User(Script::File(source), _)) =
                self.look_up(|names| names.locate(&name, FileKind::Udcs))
        {
            self.mention(Symbol::File(source), span);
        }
    }

    fn call_routine(&mut self, callee: usize, Invocation { template, name, has_input_file }: &Invocation) {
        self.link(Target::Routine(callee), false);
        self.note_call(callee, name.start);
        self.mention_callee(callee, name.clone());
        let redirected_calls = &mut self.site.routines[self.routine].facts.redirected_calls;
        if *has_input_file && redirected_calls.len() < MOST_REDIRECTED_CALLS {
            redirected_calls.push((callee, self.line.clone(), self.blocks.entry.clone()));
        }
        let parse = |text: &[u8]| Call::new(&self.site.routines[callee].header).parse(text, name.end);
        match parse(&template.text) {
            Ok(values) => values.iter().flatten().for_each(|value| self.note_passed(value)),
            // A value outside quotes may be several arguments, or none.
            Err(error)
                if error.is(MISSING_PARAMETER)
                    && template.bare_holes().any(|hole| hole.start >= name.end) => {}
            Err(_) if parse(&template.filled(Filler::Blanks)).is_ok() => {}
            Err(error) => self.bad_call(&self.line.text.clone()[name.clone()], &error),
        }
    }

    fn bad_call(&mut self, name: &[u8], error: &Error) {
        self.add(BAD_CALL.with(shown(name)).with(error.text()).standing_for(error));
    }

    fn missing_command(&mut self, template: &Template, span: &Span) {
        let name = unquote(&template.text[span.clone()]);
        if let Some(error) = look_alike(&self.line.text, span.start) {
            return self.fail(error);
        } else if name.is_empty() {
            return self.fail(UNKNOWN_COMMAND.at(span.start));
        }
        let hint = self.site.unknown_command(&template.text, span, self.dialect).at(span.start);
        let message = if name.contains(&b'.') || is_path(&name) { MISSING_FILE } else { MISSING_COMMAND };
        self.note_missing(NodeKind::MissingCommand, &name, message.with(shown(&name)).standing_for(&hint));
    }

    fn missing_function(&mut self, template: &Template, span: Span) {
        let name = &template.text[span.clone()];
        let error = self.site.unknown_function(name).at(span.start);
        if error.is(FUNCTION_UNAVAILABLE) {
            self.note_missing(NodeKind::UnavailableCommand, name, error);
        } else if template.is_beyond_reach(&span) {
            self.fail(error);
        } else {
            self.likely_to_fail(error);
        }
    }

    fn note_program(&mut self, program: Option<Callee<Script>>, template: &Template, span: &Span) {
        let name = unquote(&template.text[span.clone()]);
        let message = match program {
            Some(Callee::Program(_) | Callee::Builtin(_)) => {
                // The name of a Unix program keeps its case.
                let is_on_host_path =
                    self.dialect == Dialect::Extended && self.site.names.on_host_path(&name).is_some();
                let name = if is_on_host_path { lossy(&name).into() } else { shown(&name) };
                return self.link(Target::Outside(NodeKind::Program, name), false);
            }
            Some(Callee::Unavailable(unavailable)) => return self.note_unavailable(unavailable, span.start),
            Some(Callee::User(Script::Unknown, _)) => return,
            Some(Callee::User(..)) => FOREIGN_PROGRAM,
            None => MISSING_PROGRAM,
        };
        self.note_missing(NodeKind::MissingProgram, &name, message.with(shown(&name)).at(span.start));
    }

    /// Under its bare name, so that all its spellings are ranked as one.
    fn note_unavailable(&mut self, unavailable: Unavailable, offset: usize) {
        let message = unavailable.message().at(offset);
        if message.is(SKIPPED) {
            self.add(message);
        } else {
            self.note_missing(NodeKind::UnavailableCommand, unavailable.name.as_bytes(), message);
        }
    }

    fn note_missing(&mut self, kind: NodeKind, name: &[u8], warning: Error) {
        if self.add(warning) {
            self.link(Target::Outside(kind, shown(name)), kind == NodeKind::MissingJob);
        }
    }

    pub(super) fn link(&mut self, target: Target, streams: bool) {
        self.facts().targets.insert((target, streams));
    }
}

/// None for a name that is substituted.
fn literal_name(template: &Template, span: &Span) -> Option<Vec<u8>> {
    template.is_literal(span).then(|| unquote(&template.text[span.clone()]).into_owned())
}

/// A path as it is written, and an MPE name in upper case and without its lockword.
fn shown(name: &[u8]) -> String {
    if is_path(name) { lossy(name).into() } else { without_lockword(&upper(name)) }
}
