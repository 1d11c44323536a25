//! Shows errors and warnings, each with its place, and sets the error variables. Nothing else prints one.

use std::fmt::Write;

use super::Session;
use super::predefined::*;
use super::scripts::Script;
use crate::error::*;

use crate::history::secrets::with_ftp_password_masked;
use crate::host::signals;
use crate::syntax::decode::look_alike;
use crate::syntax::excerpt::excerpt;
use crate::syntax::lines::Line;
use crate::text::{count_characters, printable_str};

/// The bits of HPMSGFENCE that concern messages.
const MESSAGE_FENCE: i32 = 0b111;

impl Session {
    /// Shows the error that an unwind carries, if it still does.
    #[cold]
    pub(crate) fn reported(&mut self, unwind: Unwind) -> Unwind {
        match unwind {
            Unwind::Error(error)
                if error.is(INTERRUPTED)
                    && let Some(signal) = signals::pending() =>
            {
                Unwind::Signal(signal)
            }
            Unwind::Error(error) => {
                self.report(error);
                Unwind::Failed
            }
            other => other,
        }
    }

    /// Shows a warning about the running command, and goes on.
    #[cold]
    pub(crate) fn warn(&mut self, warning: Error) {
        self.report(warning);
    }

    pub(crate) fn warn_all(&mut self, warnings: impl IntoIterator<Item = Error>) {
        warnings.into_iter().for_each(|warning| self.warn(warning));
    }

    fn report(&mut self, error: Error) {
        let error = match &self.frame.args {
            Some(args) => error.in_line(args.command()),
            None => error,
        };
        let script = self.frame.script.clone();
        self.report_in(&script, script.program.lines.get(self.frame.line), error);
    }

    pub(super) fn report_in(&mut self, script: &Script, line: Option<&Line>, error: Error) {
        let text = error.line().or(line.map(|line| &*line.text)).unwrap_or_default().to_vec();

        let error = match error.offset() {
            Some(offset) if !error.is_warning() => {
                self.hint_at_cause(look_alike(&text, offset).unwrap_or(error), &text)
            }
            _ => error,
        };
        let error = self.hint_at_habits(error, &text);
        let place = line.and_then(|line| script.origin.place(line.number()));
        self.record(&error, &text);
        self.show(error, if script.header.options.no_help { b"" } else { &text }, place);
    }

    /// Reports what is wrong with a line of a file that is read but not run, as a job file is by STREAM.
    pub(crate) fn report_at(&mut self, error: Error, line: &[u8], place: String) {
        self.record(&error, line);
        self.show(error, line, Some(place));
    }

    /// A command as a listing or a message may show it.
    pub(crate) fn shown_line(&self, line: &[u8]) -> Vec<u8> {
        with_ftp_password_masked(&self.registry().without_passwords(line))
    }

    fn show(&mut self, error: Error, line: &[u8], place: Option<String>) {
        if self.is_shown(&error) {
            let public = self.shown_line(line);
            // The caret would be in the wrong place in a line that has lost a password.
            let shown = if public == line { error.clone() } else { error.clone().moved(|_| None) };
            self.write_message(&describe(&shown, place.as_deref(), &public));
        }
        if !error.is_warning() {
            self.last_failure = Some(error);
        }
    }

    /// Shows a message that concerns no command, and leaves the error variables alone.
    pub(crate) fn tell(&mut self, error: &Error) {
        if self.is_shown(error) {
            self.write_message(&describe(error, None, b""));
        }
    }

    fn is_shown(&self, error: &Error) -> bool {
        self.number(HPMSGFENCE) & MESSAGE_FENCE <= i32::from(!error.is_warning())
    }

    fn record(&mut self, error: &Error, line: &[u8]) {
        // A slip at a stop of the debugger must not change what the script sees.
        if self.debugger_registry().is_some() {
            return;
        }
        let number = i32::from(error.message().number);
        let column = error.offset().map_or(0, |offset| count_characters(&line[..offset.min(line.len())]) + 1);
        self.programs.last_message = Some(error.clone());
        self.set(CIERROR, number);
        self.set(HPCIERR, if error.is_warning() { -number } else { number });
        self.set(HPCIERRCOL, crate::expr::Value::count(column));
        if let Some(cause) = error.fserr() {
            self.set(HPFSERR, i32::from(cause.number));
        }
    }
}

/// The message is a line of its own from column 1, as on MPE, since scripts look for it in listings.
pub(crate) fn describe(error: &Error, place: Option<&str>, line: &[u8]) -> String {
    let mut text = place.map_or_else(String::new, |place| format!("{}:\n", printable_str(place)));
    if !line.is_empty() {
        text += &excerpt(line, error.offset());
    }
    if let Some(cause) = error.fserr() {
        let _ = writeln!(text, "{} (FSERR {})", cause.text, cause.number);
    }
    let _ = writeln!(text, "{}", printable_str(&error.to_string()));
    if !error.cure().is_empty() {
        let cure: Vec<_> = error.cure().lines().map(printable_str).collect();
        let _ = writeln!(text, "  {}", cure.join("\n"));
    }
    text
}
