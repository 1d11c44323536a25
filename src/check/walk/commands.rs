//! One command: what its name stands for, and for a built-in what its request says about it.

use super::calls::Invocation;
use super::state::{Change, name_of};
use super::walker::Walker;
use crate::check::routine::NodeKind;
use crate::check::template::{Parsed, Template};
use crate::error::*;
use crate::expr::Form;
use crate::files::Domain;
use crate::files::name::Name;
use crate::interp::{Callee, Command, CommandLine, Effect, Request, Resolver, Run, Trait};
use crate::syntax::args::Args;
use crate::syntax::declaration::{Kind, Param};
use crate::syntax::lines::is_comment;
use crate::syntax::redirection::Sign;
use crate::syntax::scan::skip_blanks;
use crate::syntax::statement::{Span, file_name};
use crate::text::upper;

impl Walker<'_, '_> {
    pub(super) fn command(&mut self, span: Span) {
        let mut template = self.template(span.clone(), 0);
        let redirects = self.registry.redirects(&template.text, span.start, self.dialect);
        let cuts = if redirects { self.cut_redirections(&mut template, span.start) } else { Vec::new() };
        let (template, dialect) = (&template, self.dialect);
        let name = file_name(&template.text, span.start);
        if name.start == span.end || is_comment(&template.text, name.start) {
            return;
        }
        self.may_have_read = true;
        let has_input_file = cuts.iter().any(|(cut, _)| cut.sign == Sign::Input);
        let invocation = Invocation { template, name, has_input_file };
        if !template.is_literal(&invocation.name) {
            return self.call_by_substituted_name(&invocation);
        }
        match self.look_up(|names| names.resolve_at(&template.text, span.start, dialect)).ok().flatten() {
            Some((Callee::Builtin(command), start)) => {
                if start < invocation.name.end && !self.accept_joined_name(command, &invocation, start) {
                    return;
                }
                if !redirects {
                    self.warn_of_sign_without_effect(template, start, command);
                } else if matches!(command.run, Run::Text(_)) {
                    self.warn_of_signs_in_text(template, start, &cuts);
                }
                self.builtin(command, &invocation, start);
            }
            Some((callee, end)) => {
                self.call(Some(callee), &Invocation { name: invocation.name.start..end, ..invocation })
            }
            None => self.call(None, &invocation),
        }
    }

    /// `ECHO2` and `PURGE.UTIL` run the built-in, though they look like the names of files. False if that fails, since
    /// a file was then surely meant.
    fn accept_joined_name(&mut self, command: &Command, invocation: &Invocation, start: usize) -> bool {
        let Invocation { template, name, .. } = invocation;
        let written = &template.text[name.clone()];
        if Name::parse(written).is_err() && template.text[start] != b'_' {
            return true;
        }
        let is_valid = match command.run {
            Run::Evaluated(form, _) => {
                self.registry.grammar(self.dialect).parse(&template.text, start, form).is_ok()
            }
            _ => faults(command, &template.text, start).is_empty(),
        };
        if template.text[start] == b'.' {
            let is_reported = self.add(BUILT_IN_NAME.with(command.name).at(name.start));
            self.site.routines[self.routine].is_blocked |= is_reported && !is_valid;
        } else if is_valid {
            self.add(NAME_RUNS_INTO_PARAMETER.with(upper(written)).with(command.name).at(name.start));
        } else {
            self.call(None, invocation);
        }
        is_valid
    }

    /// Its parameters begin at `start`.
    fn builtin(&mut self, command: &'static Command, invocation: &Invocation, start: usize) {
        let template = invocation.template;
        // A function in its line may read too.
        self.may_have_read = !command.has(Trait::ReadsNoInput)
            || template.text.contains(&b'(')
            || self.line.text.contains(&b'[');
        self.has_ended = command.has(Trait::EndsSession)
            || (command.has(Trait::EndsUserCommand) && self.current().kind != NodeKind::Job);
        match command.run {
            Run::Evaluated(form, _) => {
                if skip_blanks(&template.text, start) < template.text.len()
                    || command.params.iter().any(|param| param.required)
                {
                    self.parse_expression(template, start, form);
                }
            }
            Run::Text(_) | Run::Compiled => {}
            _ => self.request(command, invocation, start),
        }
    }

    fn request(&mut self, command: &'static Command, invocation: &Invocation, start: usize) {
        let template = invocation.template;
        let Some(args) = self.accept(template.parse(|text| args_of(command, text, start))) else { return };
        self.mention_parameters(template, &args);
        for (param, arg) in args.iter().filter(|(_, arg)| !arg.raw.is_empty()) {
            match param.kind {
                Kind::NewVariable => _ = self.assign(template, arg.span(), Change::Replace),
                Kind::Program => self.run(template, arg.span()),
                Kind::JobFile => self.stream(template, arg.span()),
                _ => {}
            }
        }
        let Run::Request(parse) = command.run else { return };
        let parsed = if template.holes.is_empty() {
            parse(&args).map_or_else(Parsed::Invalid, Parsed::Valid)
        } else {
            self.faults_before_holes(command, template, &args);
            match template.parse(|text| parse(&args_of(command, text, start)?)) {
                // A stand-in for a date or a name proves nothing about the value.
                Parsed::Invalid(_) | Parsed::Doubtful(_) if !command.has_own_syntax => Parsed::Unknown,
                parsed => parsed,
            }
        };
        let names_variable = |first: &Param| matches!(first.kind, Kind::NewVariable | Kind::Expression);
        if let Some(request) = self.accept(parsed) {
            self.effects(&*request, invocation);
        } else if command.has_own_syntax && command.params.first().is_some_and(names_variable) {
            // A line that cannot be parsed here is still meant to set its variable.
            self.assign_at(template, start);
        }
    }

    /// Reports what is wrong with the parameters that are complete before the first reference.
    fn faults_before_holes(&mut self, command: &Command, template: &Template, args: &Args) {
        let written = &template.text[..template.holes.first().map_or(0, |hole| hole.start)];
        let end = written.iter().rposition(|&byte| byte == b';').unwrap_or(0);
        if end > args.start() && !command.has_own_syntax {
            let mut certain = faults(command, &written[..end], args.start());
            certain.retain(|fault| {
                fault.offset().is_some_and(|offset| offset < end)
                    && faults(command, args.command(), args.start()).contains(fault)
            });
            certain.into_iter().for_each(|fault| self.fail(fault));
        }
    }

    fn effects(&mut self, request: &dyn Request, invocation: &Invocation) {
        let template = invocation.template;
        let mut read = Vec::new();
        for effect in request.effects() {
            match effect {
                Effect::Fails(error) if template.holes.is_empty() => self.fail(error),
                Effect::Fails(_) => {}
                Effect::Warns(warning) => self.fail(warning),
                Effect::MakesFile(name, None) => self.files.note_copied(name.raw),
                Effect::MakesFile(name, Some(domain)) => {
                    self.files.note_made(name.raw, domain == Domain::Permanent)
                }
                Effect::PurgesFile(name) => self.files.note_made(name.raw, false),
                Effect::SavesFile(name) => self.files.note_saved(name.raw),
                Effect::RunsProgram(name) => self.run(template, name.span()),
                Effect::CallsFile(name) => self.call_file(&Invocation { name: name.span(), ..*invocation }),
                Effect::CatalogsUdcs(name) => self.catalog(template, name.span()),
                Effect::ReadsVariable(name) if template.is_literal(&name.span()) => {
                    read.push(name_of(name.raw));
                    self.read(name_of(name.raw), name.offset);
                }
                Effect::ReadsVariable(_) => {}
                Effect::SetsVariable(name) => {
                    let change =
                        if read.contains(&name_of(name.raw)) { Change::Step } else { Change::Replace };
                    self.assign(template, name.span(), change);
                }
                Effect::SetsJcw(name) => _ = self.facts().assigned.names.insert(name.into()),
                Effect::DeclaresLocal(_) if self.current().kind == NodeKind::Job => {
                    self.fail(LOCAL_AT_TOP_LEVEL.error())
                }
                Effect::DeclaresLocal(name) => {
                    self.assign(template, name.span(), Change::Replace);
                    self.variables.locals.insert(name_of(name.raw));
                }
                Effect::Evaluates(start) => self.parse_expression(template, start, Form::Expression),
                Effect::Prompts if invocation.has_input_file => {}
                Effect::Prompts => self.note_prompt(invocation.name.start),
            }
        }
    }

    pub(super) fn note_prompt(&mut self, offset: usize) {
        let prompt = (self.location(offset), self.blocks.entry.clone());
        self.facts().prompts.push(prompt);
    }
}

fn args_of(command: &Command, text: &[u8], start: usize) -> Result<Args> {
    command.args(CommandLine { text, start, data: &[] })
}

/// The errors that a line is sure to give, whatever the session holds.
fn faults(command: &Command, text: &[u8], start: usize) -> Vec<Error> {
    let failure = |effect: Effect| if let Effect::Fails(error) = effect { Some(error) } else { None };
    match command.run {
        Run::Request(parse) => match args_of(command, text, start).and_then(|args| parse(&args)) {
            Ok(request) => request.effects().into_iter().filter_map(failure).collect(),
            Err(error) => vec![error],
        },
        Run::Simple(_) => args_of(command, text, start).err().into_iter().collect(),
        _ => Vec::new(),
    }
}
