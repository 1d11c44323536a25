//! `--debug`: stops a script before a line or after an error, and reads commands there, in BREAK.
//!
//! The machine calls in only while its frame is watched, and from its paths for errors, so a normal run pays nothing.

mod breakpoints;
mod calls;

use std::mem;
use std::rc::Rc;

use signal_hook::consts::SIGINT;

pub(crate) use self::breakpoints::Breakpoint;
use self::calls::ActiveCall;
use super::predefined::HPAUTOCONT;
use super::scripts::Script;
use super::streams::Input;
use super::{Mode, Prompter, Registry, Session};
use crate::error::*;
use crate::host::signals;
use crate::syntax::Dialect;
use crate::syntax::definition::Header;
use crate::syntax::program::{Instruction, Op};
use crate::text::{lossy, printable_str};

pub(super) struct Debugger {
    /// The built-ins at a stop: the usual ones, and the debugger's own.
    registry: &'static Registry,
    /// Reads the commands at a stop, if they are typed.
    prompter: Option<Box<dyn Prompter>>,
    /// The next line stops if no more than this many frames lie under its own.
    stops_within: Option<usize>,
    breakpoints: Vec<Breakpoint>,
    /// The line that each frame has got to, the outermost first. None for a frame that has run no line.
    calls: Vec<Option<ActiveCall>>,
    /// Set at a stop and in a breakpoint's condition. What runs meanwhile is not debugged.
    is_paused: bool,
    /// The error that is unwinding has had its stop.
    has_shown_failure: bool,
}

/// How far STEP and NEXT run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stride {
    IntoCalls,
    OverCalls,
}

impl Session {
    /// The session will stop before the first line of its job or command file.
    pub(crate) fn attach_debugger(
        &mut self,
        registry: &'static Registry,
        prompter: Option<Box<dyn Prompter>>,
    ) {
        self.debugger = Some(Box::new(Debugger {
            registry,
            prompter,
            stops_within: Some(usize::from(self.mode != Mode::Job)),
            breakpoints: Vec::new(),
            calls: Vec::new(),
            is_paused: false,
            has_shown_failure: false,
        }));
        self.update_listing();
    }

    /// The built-ins of a stop, if the running command was typed at one.
    #[inline]
    pub(super) fn debugger_registry(&self) -> Option<&'static Registry> {
        let debugger = self.debugger.as_ref()?;
        (debugger.is_paused && self.frame.is_top_level()).then_some(debugger.registry)
    }

    /// At a stop these come before a UDC of the same name.
    #[inline]
    pub(super) fn is_debugger_word(&self, name: &[u8]) -> bool {
        let has = |registry: &Registry| registry.command(name, Dialect::Extended).is_some();
        self.debugger_registry().is_some_and(|at_stop| has(at_stop) && !has(self.registry))
    }

    /// A stop needs a frame of its own, even at the deepest call.
    #[cold]
    pub(super) fn is_entering_stop(&self) -> bool {
        self.debugger
            .as_ref()
            .is_some_and(|debugger| debugger.is_paused && debugger.calls.len() > self.frames)
    }

    /// The debugger, unless it is paused.
    fn watching_debugger(&mut self) -> Option<&mut Debugger> {
        self.debugger.as_deref_mut().filter(|debugger| !debugger.is_paused)
    }

    /// Makes the script stop again soon after this stop ends.
    pub(crate) fn set_stride(&mut self, stride: Stride) {
        let Some(debugger) = &mut self.debugger else { return };
        debugger.stops_within = Some(match stride {
            Stride::IntoCalls => usize::MAX,
            Stride::OverCalls => debugger.calls.len().saturating_sub(1),
        });
    }

    /// Stops before a line, if that is due.
    pub(super) fn debug_line(&mut self, instruction: &Instruction) -> Outcome {
        if self.watching_debugger().is_none() || matches!(instruction.op, Op::Remark | Op::Data) {
            return Ok(());
        }
        self.note_active_call();
        let frames = self.frames;
        let is_due = self.watching_debugger().is_some_and(|debugger| {
            debugger.has_shown_failure = false;
            debugger.stops_within.is_some_and(|most| frames <= most)
        });
        if !is_due && !self.is_at_breakpoint(instruction.dialect)? {
            return Ok(());
        }
        let mut notice = self.stop_notice("Stopped at");
        if let Some(written) = self.frame.shown_line().map(|line| line.text.clone()) {
            let substituted = self.preview(&written, instruction.dialect);
            if *written != substituted {
                notice += &format!("\n  substituted: {}", self.shown(&substituted));
            }
        }
        self.stop(&notice)
    }

    /// Stops after a command that Break has ended, or that has failed with nothing to handle the error.
    /// Gives true if the script is to go on regardless.
    #[cold]
    pub(super) fn debug_unwind(&mut self, unwind: &Unwind) -> Outcome<bool> {
        let is_handled = self.frame.is_guarded() || self.is_on(HPAUTOCONT);
        let Some(debugger) = self.watching_debugger() else { return Ok(false) };
        let is_new_failure = !is_handled && !mem::replace(&mut debugger.has_shown_failure, true);
        let heading = match (unwind, &self.last_failure) {
            (Unwind::Signal(SIGINT), _) => {
                signals::clear();
                "\nStopped by Break in".to_owned()
            }
            (Unwind::Failed, Some(error)) if is_new_failure => {
                format!("Stopped after CIERR {} at", error.message().number)
            }
            (Unwind::Failed | Unwind::Escape, _) if is_new_failure => "Stopped after ESCAPE at".to_owned(),
            _ => return Ok(false),
        };
        self.note_active_call();
        self.stop(&self.stop_notice(&heading))?;
        Ok(matches!(unwind, Unwind::Signal(_)))
    }

    /// A signal that arrives between two instructions. Break only makes the debugger stop at the next line.
    #[cold]
    pub(super) fn take_signal(&mut self, signal: i32) -> Outcome {
        match self.watching_debugger() {
            Some(debugger) if signal == SIGINT => {
                debugger.stops_within = Some(usize::MAX);
                signals::clear();
                Ok(())
            }
            _ => Err(Unwind::Signal(signal)),
        }
    }

    fn stop_notice(&self, heading: &str) -> String {
        let written =
            self.frame.shown_line().map(|line| format!("\n  written:     {}", self.shown(&line.text)));
        format!("{heading} {}{}", self.frame.script.place_of(self.frame.line), written.unwrap_or_default())
    }

    fn shown(&self, line: &[u8]) -> String {
        printable_str(&lossy(self.shown_line(line).trim_ascii()))
    }

    /// Reads commands from the process's own input, even in a job, until one lets the script go on or ends it.
    fn stop(&mut self, notice: &str) -> Outcome {
        let parameters = self.frame.script.header.parameters.clone();
        let with_parameters =
            Script { header: Header { parameters, ..Header::default() }, ..Script::default() };
        let arguments = self.frame.arguments.clone();
        let job_input = (self.mode == Mode::Job)
            .then(|| mem::replace(&mut self.input, Input::new(Mode::Session, self.encoding)));
        if let Some(debugger) = &mut self.debugger {
            debugger.stops_within = None;
        }
        self.swap_prompters();
        let outcome = self.while_paused(|session| {
            session.in_break(|session| {
                (session.frame.script, session.frame.arguments) = (Rc::new(with_parameters), arguments);
                session.frame.reaches_host = true;
                session.leave_prompt()?;
                session.write_line(notice)?;
                session.repl()
            })
        });
        self.swap_prompters();
        if let Some(input) = job_input {
            self.input = input;
        }
        match outcome {
            Err(Unwind::Resume) => Ok(()),
            Ok(()) | Err(Unwind::Failed) => {
                self.tell(&DEBUGGER_INPUT_ENDED.error());
                Err(Unwind::Abort)
            }
            other => other,
        }
    }

    fn swap_prompters(&mut self) {
        if let Some(debugger) = &mut self.debugger {
            mem::swap(&mut self.prompter, &mut debugger.prompter);
        }
    }

    /// Does the debugger's own work, whose errors are not the script's.
    fn while_paused<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let failure = self.last_failure.take();
        self.debugger.iter_mut().for_each(|debugger| debugger.is_paused = true);
        let result = work(self);
        self.debugger.iter_mut().for_each(|debugger| debugger.is_paused = false);
        self.last_failure = failure;
        result
    }
}
