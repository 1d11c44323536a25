//! The debugger's list of the calls that are active. The frames themselves are out of reach, on Rust's stack.

use std::rc::Rc;

use crate::interp::Session;
use crate::interp::frame::Frame;
use crate::interp::scripts::Script;
use crate::syntax::call::Arguments;
use crate::syntax::lines::Line;
use crate::text::{lossy, printable_str};

pub(super) struct ActiveCall {
    pub script: Rc<Script>,
    /// The index of its running line.
    line: usize,
    arguments: Arguments,
}

impl Frame {
    /// The running line, unless OPTION NOHELP keeps it secret.
    pub(super) fn shown_line(&self) -> Option<&Line> {
        if self.script.header.options.no_help { None } else { self.running_line() }
    }
}

impl Script {
    /// `FILE:line`, for the index of a line.
    pub(super) fn place_of(&self, line: usize) -> String {
        let number = self.program.lines.get(line).map_or(0, Line::number);
        self.origin.place(number).unwrap_or_else(|| format!("line {number} of the input"))
    }
}

impl Session {
    pub(super) fn note_active_call(&mut self) {
        let Some(debugger) = &mut self.debugger else { return };
        let Frame { script, line, arguments, .. } = &self.frame;
        debugger.calls.resize_with(self.frames, || None);
        let call = ActiveCall { script: script.clone(), line: *line, arguments: arguments.clone() };
        debugger.calls.push(Some(call));
    }

    /// The innermost first.
    pub(super) fn active_calls(&self) -> impl Iterator<Item = &ActiveCall> {
        self.debugger.iter().flat_map(|debugger| debugger.calls.iter().rev().flatten())
    }

    /// What WHERE shows: each call's place and line, and then its parameters.
    pub(crate) fn describe_calls(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for ActiveCall { script, line, arguments } in self.active_calls() {
            let place = script.place_of(*line);
            match script.program.lines.get(*line) {
                Some(line) if !script.header.options.no_help => {
                    lines.push(format!("{place}: {}", self.shown(&line.text)));
                    lines.extend(script.header.parameters.iter().zip(arguments).map(|(parameter, value)| {
                        let value = printable_str(&lossy(value.as_deref().unwrap_or_default()));
                        format!("    {} = \"{value}\"", parameter.name)
                    }));
                }
                _ => lines.push(place),
            }
        }
        lines
    }
}
