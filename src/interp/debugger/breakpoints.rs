//! STOPAT: the lines at which the debugger stops, and their conditions.

use std::fmt;
use std::rc::Rc;

use crate::error::*;
use crate::expr::{Form, Value};
use crate::interp::scripts::{Origin, Script};
use crate::interp::{Session, UdcFile};
use crate::syntax::Dialect;
use crate::syntax::lines::Line;
use crate::text::{Text, lossy, path_bytes};

#[derive(Clone, Debug)]
pub(crate) struct Breakpoint {
    /// As `file_of` gives it.
    file: Text,
    /// The file as messages call it.
    shown_as: Text,
    line: u32,
    condition: Option<Text>,
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.shown_as, self.line)?;
        self.condition.iter().try_for_each(|condition| write!(f, ";IF={condition}"))
    }
}

impl Breakpoint {
    fn new(origin: &Origin, line: u32) -> Self {
        let shown_as = origin.path.clone().unwrap_or_else(|| origin.full_name.clone());
        Self { file: file_of(origin).clone(), shown_as, line, condition: None }
    }

    fn has_place_of(&self, other: &Self) -> bool {
        self.file == other.file && self.line == other.line
    }

    /// A breakpoint on a line with no command belongs to the next command, within one UDC.
    fn is_on(&self, script: &Script, index: usize) -> bool {
        let Some((running, before)) = script.program.lines.get(..=index).and_then(<[Line]>::split_last)
        else {
            return false;
        };
        let first_number = || match before.iter().rfind(|line| is_command(line)) {
            Some(previous) => previous.numbers.end,
            None if script.origin.udc.is_some() => before.first().unwrap_or(running).number(),
            None => 0,
        };
        self.file == *file_of(&script.origin) && (first_number()..running.numbers.end).contains(&self.line)
    }
}

/// What tells one file from another, however it was named. A job has only its path.
fn file_of(origin: &Origin) -> &Text {
    match &origin.path {
        Some(path) if origin.full_name.is_empty() => path,
        _ => &origin.full_name,
    }
}

fn is_command(line: &Line) -> bool {
    !line.is_data && !line.is_comment()
}

impl Session {
    pub(crate) fn breakpoints(&self) -> &[Breakpoint] {
        self.debugger.as_ref().map_or(&[], |debugger| &debugger.breakpoints)
    }

    /// It takes the place of any other on that line. With no file, the line is in the file that has stopped.
    pub(crate) fn set_breakpoint(
        &mut self,
        file: Option<&[u8]>,
        line: u32,
        condition: Option<Text>,
    ) -> Outcome {
        let new = Breakpoint { condition, ..self.locate(file, line)? };
        if let Some(debugger) = &mut self.debugger {
            debugger.breakpoints.retain(|old| !old.has_place_of(&new));
            debugger.breakpoints.push(new);
        }
        Ok(())
    }

    pub(crate) fn remove_breakpoint(&mut self, file: Option<&[u8]>, line: u32) -> Outcome {
        let place = self.locate(file, line)?;
        let index = self.breakpoints().iter().position(|old| old.has_place_of(&place));
        let index = index.ok_or_else(|| NO_SUCH_STOP.with(place))?;
        self.debugger.iter_mut().for_each(|debugger| _ = debugger.breakpoints.remove(index));
        Ok(())
    }

    fn locate(&mut self, file: Option<&[u8]>, line: u32) -> Outcome<Breakpoint> {
        let script = match file {
            Some(name) => self.script_named(name)?,
            None => self.active_calls().next().map(|call| call.script.clone()),
        };
        let script = script.ok_or_else(|| NO_SUCH_SCRIPT.with(lossy(file.unwrap_or_default())))?;
        let breakpoint = Breakpoint::new(&script.origin, line);
        let is_its_file = |file: &&UdcFile| file.name == script.origin.full_name;
        let end = match script.origin.udc {
            Some(_) => self.catalog.files.iter().find(is_its_file).and_then(UdcFile::end_line),
            None => script.program.lines.iter().rfind(|line| is_command(line)).map(|last| last.numbers.end),
        };
        if end.is_none_or(|end| end <= line) {
            return Err(PAST_THE_END.with(&breakpoint.shown_as).with(line).into());
        }
        Ok(breakpoint)
    }

    /// A running script, a UDC, a command file, or a UDC of a cataloged file.
    fn script_named(&mut self, name: &[u8]) -> Outcome<Option<Rc<Script>>> {
        let is_named = |path: &[u8]| {
            let file_name = path.rsplit(|&byte| byte == b'/').next();
            path == name || file_name.is_some_and(|file_name| file_name.eq_ignore_ascii_case(name))
        };
        let running =
            self.active_calls().find(|call| call.script.origin.path.as_deref().is_some_and(is_named));
        if let Some(call) = running {
            return Ok(Some(call.script.clone()));
        }
        let is_udc_file =
            |file: &&UdcFile| is_named(path_bytes(&file.path)) || file.name.eq_ignore_ascii_case(name);
        if let Some(script) = self.catalog.files.iter().find(is_udc_file).and_then(|file| file.first_script())
        {
            return Ok(Some(script));
        }
        Ok(self.find_user_command(name)?.map(|(script, _)| script))
    }

    /// A condition that cannot be evaluated stops too, and says why.
    pub(super) fn is_at_breakpoint(&mut self, dialect: Dialect) -> Outcome<bool> {
        let here = self.breakpoints().iter().filter(|stop| stop.is_on(&self.frame.script, self.frame.line));
        for breakpoint in here.cloned().collect::<Vec<_>>() {
            let Some(condition) = &breakpoint.condition else { return Ok(true) };
            match self.while_paused(|session| session.holds(condition, dialect)) {
                Ok(false) => continue,
                Ok(true) | Err(Unwind::Failed) => {}
                Err(Unwind::Error(error)) => self.tell(&error.unplaced().concerning(&breakpoint)),
                Err(other) => return Err(other),
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn holds(&mut self, condition: &[u8], dialect: Dialect) -> Outcome<bool> {
        let text = self.substitute(condition, 0..condition.len(), dialect)?.text;
        match self.evaluate(&text, 0, Form::Expression, dialect)? {
            Value::Boolean(truth) => Ok(truth),
            other => Err(NOT_A_CONDITION.with(other.kind()).into()),
        }
    }
}
