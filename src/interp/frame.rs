//! One active user command, and how it is entered and left.

use std::mem;
use std::rc::Rc;

use super::Session;
use super::catalog::Position;
use super::machine::Listing;
use super::predefined::HPRESULT;
use super::scripts::Script;
use crate::error::*;
use crate::expr::{Class, Name, Value, Variable};
use crate::host::signals;
use crate::limits;
use crate::syntax::args::Args;
use crate::syntax::call::{Arguments, Call};
use crate::syntax::definition::Options;
use crate::syntax::lines::Line;
use crate::text::Text;

/// The stack that one user command may need for its deepest expression, and how much is added when less is left.
/// Unoptimised code takes several times as much.
const STACK_NEEDED: usize = if cfg!(debug_assertions) { 6 << 20 } else { 2 << 20 };
const STACK_ADDED: usize = 8 * STACK_NEEDED;

/// How many lists of arguments are kept for use again, so that calls in a loop allocate nothing.
const SPARE_ARGUMENTS: usize = 8;

/// A user command that is running, or the top level.
pub(crate) struct Frame {
    pub(super) script: Rc<Script>,
    pub(super) arguments: Arguments,
    pub options: Options,
    /// Where a UDC stands in the catalog.
    pub(super) position: Option<Position>,
    /// The index of the line that is running, and its parameters if it is a built-in.
    pub(super) line: usize,
    pub(super) args: Option<Rc<Args>>,
    pub(super) guard: Guard,
    pub(super) listing: Listing,
    /// Whether each line is listed or debugged as it begins.
    pub(super) is_watched: bool,
    /// The line is to be listed as soon as it is substituted.
    pub(super) lists_next: bool,
    /// How many user commands are active, this one included.
    pub depth: usize,
    is_called_guarded: bool,
    pub is_unbreakable: bool,
    /// Its commands are the user's own, so they may name programs on the host's PATH.
    pub(super) reaches_host: bool,
    /// It runs a program's command, whose caller must learn of a failure whatever HPAUTOCONT says.
    pub(super) is_call: bool,
    hidden: Vec<Hidden>,
    returned: Option<Value>,
}

/// What a CONTINUE protects.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum Guard {
    Nothing,
    NextLine,
    Line(usize),
}

/// What LOCAL has put aside under a name.
struct Hidden {
    name: Name,
    variable: Option<Variable>,
}

impl Frame {
    pub(super) fn top_level(options: Options, reaches_host: bool) -> Self {
        Self { reaches_host, ..Self::new(Rc::default(), Vec::new(), options) }
    }

    #[inline]
    fn new(script: Rc<Script>, arguments: Arguments, options: Options) -> Self {
        Self {
            script,
            arguments,
            options,
            position: None,
            line: 0,
            args: None,
            guard: Guard::Nothing,
            listing: Listing::Nothing,
            is_watched: false,
            lists_next: false,
            depth: 0,
            is_called_guarded: false,
            is_unbreakable: false,
            reaches_host: false,
            is_call: false,
            hidden: Vec::new(),
            returned: None,
        }
    }

    pub(crate) fn is_top_level(&self) -> bool {
        self.depth == 0
    }

    /// Whether it is the top level, between two commands.
    pub(crate) fn is_idle(&self) -> bool {
        self.is_top_level() && self.script.program.lines.is_empty()
    }

    pub(crate) fn running_line(&self) -> Option<&Line> {
        self.script.program.lines.get(self.line)
    }

    pub(crate) fn running_text(&self) -> Text {
        self.running_line().map_or(Text::EMPTY, |line| line.text.clone())
    }

    pub(crate) fn is_udc(&self) -> bool {
        self.position.is_some()
    }

    /// The full name of the command file or UDC file.
    pub(crate) fn file(&self) -> &[u8] {
        &self.script.origin.full_name
    }

    /// Whether a CONTINUE, here or in a caller, will stop an error.
    pub(crate) fn is_guarded(&self) -> bool {
        self.is_called_guarded || matches!(self.guard, Guard::Line(_))
    }

    /// Where the search for a UDC starts: after the running one, unless it has RECURSION.
    pub(super) fn hides_udcs_up_to(&self) -> Option<Position> {
        if self.options.recursion { None } else { self.position }
    }
}

impl Session {
    /// Runs a user command. Gives the value that it returned, if any.
    pub(super) fn call(
        &mut self,
        script: Rc<Script>,
        position: Option<Position>,
        bind: impl FnOnce(Call) -> Result<Arguments>,
    ) -> Outcome<Option<Value>> {
        if let Some((line, error)) = &script.fault {
            self.report_in(&script, Some(line), error.clone());
            return Err(Unwind::Failed);
        }
        let arguments = bind(Call::new(&script.header))?;
        self.call_with(script, position, arguments)
    }

    /// The same, for a script without a fault whose arguments have been matched to its parameters.
    #[inline]
    pub(super) fn call_with(
        &mut self,
        script: Rc<Script>,
        position: Option<Position>,
        arguments: Arguments,
    ) -> Outcome<Option<Value>> {
        let options = script.header.options;
        let frame = Frame {
            position,
            depth: self.frame.depth + 1,
            is_called_guarded: self.frame.is_guarded(),
            is_unbreakable: self.frame.is_unbreakable || options.no_break,
            ..Frame::new(script, arguments, options)
        };
        let outcome = self.within(frame, |session| match session.run_body() {
            Ok(()) | Err(Unwind::Return) => Ok(session.frame.returned.take()),
            Err(Unwind::Escape) => Err(Unwind::Failed),
            Err(other) => Err(other),
        });
        // MPE forgets what an OPTION command in the caller's body had set.
        let Options { list, recursion, .. } = self.frame.script.header.options;
        (self.frame.options.list, self.frame.options.recursion) = (list, recursion);
        self.update_listing();
        outcome
    }

    /// Does something in a frame of its own. However that ends, the frame's locals go and the old one is back.
    pub(super) fn within<T>(
        &mut self,
        frame: Frame,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.frames >= limits::NESTED_COMMANDS && !self.is_entering_stop() {
            return Err(COMMANDS_TOO_DEEP.with(limits::NESTED_COMMANDS).into());
        }
        let outer = mem::replace(&mut self.frame, frame);
        let changes_break = self.frame.is_unbreakable != outer.is_unbreakable;
        if changes_break {
            signals::disable_break(self.frame.is_unbreakable);
        }
        self.frames += 1;
        self.update_listing();
        let outcome = match self.frames {
            ..=2 if !cfg!(debug_assertions) => work(self),
            _ => stacker::maybe_grow(STACK_NEEDED, STACK_ADDED, || work(self)),
        };
        self.frames -= 1;
        while let Some(hidden) = self.frame.hidden.pop() {
            self.uncover(hidden);
        }
        if changes_break {
            signals::disable_break(outer.is_unbreakable);
        }
        let mut arguments = mem::replace(&mut self.frame, outer).arguments;
        if self.spare_arguments.len() < SPARE_ARGUMENTS {
            arguments.clear();
            self.spare_arguments.push(arguments);
        }
        self.update_listing();
        outcome
    }

    #[inline]
    fn run_body(&mut self) -> Outcome {
        self.apply_defaults()?;
        if !self.frame.script.unjoined.is_empty() {
            self.recompile();
        }
        self.run(0)
    }

    /// A default may refer to the parameters before it.
    fn apply_defaults(&mut self) -> Outcome {
        while let Some(index) = self.frame.arguments.iter().position(Option::is_none) {
            let default = self.frame.script.header.parameters[index].default.clone().unwrap_or(Text::EMPTY);
            let value = if default.contains(&b'!') { self.expand_default(index, &default)? } else { default };
            self.frame.arguments[index] = Some(value);
        }
        Ok(())
    }

    /// An error is shown under the call, which does not hold the text at fault: so it names the parameter.
    fn expand_default(&mut self, index: usize, default: &[u8]) -> Outcome<Text> {
        self.expand(default).map(Text::from).map_err(|unwind| {
            let name = &self.frame.script.header.parameters[index].name;
            unwind.map_error(|error| error.unplaced().concerning(format_args!("The default of {name}")))
        })
    }

    /// CONTINUE
    pub(crate) fn guard_next_line(&mut self) {
        self.frame.guard = Guard::NextLine;
    }

    /// The OPTION command. Some options belong to a header, and LIST and RECURSION to user commands.
    pub(crate) fn set_options(&mut self, wanted: Options) {
        let (is_top_level, options) = (self.frame.is_top_level(), &mut self.frame.options);
        (options.dialect, options.unix, options.loop_limit) =
            (wanted.dialect, wanted.unix, wanted.loop_limit);
        if !is_top_level {
            (options.list, options.recursion) = (wanted.list, wanted.recursion);
        }
        self.update_listing();
    }

    /// RETURN with a value.
    pub(crate) fn set_return_value(&mut self, value: Value) {
        self.set(HPRESULT, value.clone());
        self.frame.returned = Some(value);
    }

    /// Until this user command ends, the name is a new variable. A predefined one only gets its value back.
    pub(crate) fn declare_local(&mut self, name: Name, value: Value) -> Result<()> {
        if self.frame.is_top_level() {
            return Err(LOCAL_AT_TOP_LEVEL.error());
        } else if self.frame.hidden.iter().any(|hidden| hidden.name.text() == name.text()) {
            return self.set_variable(&name, value);
        }
        let variable = match self.variables.get(&name) {
            Some(setting) if setting.class == Class::Predefined => Some(setting.clone()),
            _ => self.variables.remove(name.text()),
        };
        self.frame.hidden.push(Hidden { name: name.clone(), variable });
        self.set_variable(&name, value)
    }

    fn uncover(&mut self, Hidden { name, variable }: Hidden) {
        match (variable, self.variables.get_mut(&name)) {
            (Some(old), Some(setting)) if old.class == Class::Predefined => setting.value = old.value,
            (old, _) => {
                self.variables.remove(name.text());
                old.into_iter().for_each(|old| self.variables.restore(old));
            }
        }
    }
}
