//! Keeps a Unix shell's operators from reaching a program as arguments: `rm -rf build; ls src` would remove src.

use crate::error::*;
use crate::interp::{Callee, Executable, Mode, Session, Trait};
use crate::syntax::Dialect;
use crate::syntax::scan::unquote;
use crate::syntax::statement::{Span, file_name};
use crate::syntax::unix;
use crate::text::lossy;

impl Session {
    /// Whether the commands come from `-c` or a pipe, whose writers often think of a Unix shell.
    pub(in crate::interp) fn refuses_operators(&self) -> bool {
        self.frame.reaches_host && self.mode != Mode::Embedded
    }

    /// The first operator in a command that may turn out to start a program.
    pub(in crate::interp) fn stray_operator(&self, written: &[u8], dialect: Dialect) -> Option<Span> {
        let operator = unix::find_operator(written, 0)?;
        let builtin = self.registry.command_of(written, dialect);
        builtin
            .is_none_or(|command| command.is_replaceable || command.has(Trait::CallsFile))
            .then_some(operator)
    }

    /// Fails if the command is a Unix program's, which would get the operator.
    pub(in crate::interp) fn refuse_operator(
        &mut self,
        written: &[u8],
        operator: Span,
        substituted: &[u8],
        dialect: Dialect,
    ) -> Outcome {
        let (callee, end) = match self.resolve(substituted, dialect) {
            Ok((Callee::Builtin(command), end)) if command.has(Trait::CallsFile) => {
                let name = file_name(substituted, end);
                (self.find_file(&unquote(&substituted[name.clone()])).ok().flatten(), name.end)
            }
            Ok((callee, end)) => (Some(callee), end),
            Err(_) => return Ok(()),
        };
        let is_host_program = matches!(callee, Some(Callee::Program(Executable::Host(_))));
        if !is_host_program || unix::has_mpe_parameters(&substituted[end..]) {
            return Ok(());
        }
        let error = NEEDS_OPTION_UNIX.with(format_args!("\"{}\"", lossy(&written[operator.clone()])));
        let error = error.at(operator.start).in_line(written);
        let cure =
            "Start the line with the program's name to give it its Unix meaning, or quote it to pass it on.";
        Err(if self.frame.options.unix { error.advise(cure) } else { error }.into())
    }
}
