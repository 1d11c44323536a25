//! Runs one command that has been substituted: redirection, then whatever its name stands for.

use std::ops::Range;
use std::rc::Rc;

use super::names::Callee;
use super::{Command, CommandLine, Run, Session};
use crate::error::*;
use crate::syntax::Dialect;
use crate::syntax::args::Args;
use crate::syntax::redirection::{has_signs, strip};
use crate::syntax::scan::skip_blanks;

impl Session {
    pub(super) fn dispatch(&mut self, text: &[u8], data: &[Range<usize>], dialect: Dialect) -> Outcome {
        if !has_signs(text) || !self.registry().redirects(text, 0, dialect) || is_comment(text) {
            return self.resolve_and_run(text, data, dialect);
        }
        let stripped = strip(text, data, |rest| self.files.name_length(rest));
        let run = |session: &mut Self| session.resolve_and_run(&stripped.text, &stripped.data, dialect);
        self.redirected(text, &stripped.redirections, run).map_err(|unwind| unwind.in_line(text))
    }

    fn resolve_and_run(&mut self, text: &[u8], data: &[Range<usize>], dialect: Dialect) -> Outcome {
        if is_comment(text) || text.trim_ascii().is_empty() {
            return Ok(());
        }
        let outcome = match self.resolve(text, dialect) {
            Ok((callee, start)) => self.run_callee(callee, CommandLine { text, start, data }, dialect),
            Err(unwind) => Err(unwind.map_error(|error| error.at(skip_blanks(text, 0)))),
        };
        outcome.map_err(|unwind| unwind.in_line(text))
    }

    pub(crate) fn run_callee(&mut self, callee: Callee, line: CommandLine, dialect: Dialect) -> Outcome {
        match callee {
            Callee::Builtin(command) => self.run_builtin(command, line, dialect),
            Callee::User(script, position) => {
                self.call(script, position, |call| call.parse(line.text, line.start)).map(drop)
            }
            Callee::Program(program) => (self.registry.run_program)(self, &program, line),
            Callee::Unavailable(unavailable) => self.skip_or_refuse(unavailable, skip_blanks(line.text, 0)),
        }
    }

    #[inline]
    pub(super) fn run_builtin(&mut self, command: &Command, line: CommandLine, dialect: Dialect) -> Outcome {
        match command.run {
            Run::Text(run) => run(self, line),
            Run::Request(parse) => {
                let args = command.args(line)?;
                let request = parse(&args).map_err(|error| self.hint_at_host_name(error, &args))?;
                self.run_parsed(Rc::new(args), |session| request.run(session))
            }
            Run::Simple(run) => self.run_parsed(Rc::new(command.args(line)?), run),
            Run::Evaluated(form, run) => {
                let is_left_out =
                    line.rest().trim_ascii().is_empty() && command.params.iter().all(|param| !param.required);
                let value = (!is_left_out)
                    .then(|| self.evaluate(line.text, line.start, form, dialect))
                    .transpose()?;
                run(self, value.as_ref())
            }
            Run::Compiled => Err(KEYWORD_BY_SUBSTITUTION.at(skip_blanks(line.text, 0)).into()),
        }
    }

    #[inline]
    pub(super) fn run_parsed(
        &mut self,
        args: Rc<Args>,
        run: impl FnOnce(&mut Session) -> Outcome,
    ) -> Outcome {
        self.frame.args = Some(args.clone());
        let outcome = run(self).map_err(|unwind| unwind.in_line(args.command()));
        self.frame.args = None;
        outcome
    }
}

fn is_comment(text: &[u8]) -> bool {
    crate::syntax::lines::is_comment(text, skip_blanks(text, 0))
}
