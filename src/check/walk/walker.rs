//! The place that the walk has reached, and the ways to note a finding there.

use super::state::{Blocks, Files, Variables};
use crate::check::resolve::Caller;
use crate::check::routine::{Facts, Location, Routine};
use crate::check::site::Site;
use crate::check::symbols::Mention;
use crate::check::template::Parsed;
use crate::error::*;
use crate::interp::Registry;
use crate::syntax::Dialect;
use crate::syntax::decode::look_alike;
use crate::syntax::lines::Line;

pub(super) struct Walker<'s, 'a> {
    pub site: &'s mut Site<'a>,
    pub registry: &'static Registry,
    pub routine: usize,
    /// The instruction that is looked at, with its line and dialect.
    pub index: usize,
    pub line: Line,
    pub dialect: Dialect,
    /// Whether the latest command may have read the data lines of a job.
    pub may_have_read: bool,
    /// Whether the latest command ends the routine.
    pub has_ended: bool,
    pub blocks: Blocks,
    pub variables: Variables,
    pub files: Files,
    /// Where names stand, if an editor has asked.
    pub mentions: Option<&'s mut Vec<Mention>>,
}

impl<'a> Walker<'_, 'a> {
    pub(super) fn facts(&mut self) -> &mut Facts {
        &mut self.site.routines[self.routine].facts
    }

    /// Looks up names as this place in the routine sees them.
    pub(super) fn look_up<T>(&mut self, search: impl FnOnce(&mut Caller<'_, 'a>) -> T) -> T {
        search(&mut Caller {
            site: self.site,
            routine: self.routine,
            is_unix: self.line.is_unix,
            has_made: &|name| self.files.is_made(name),
        })
    }

    pub(super) fn current(&self) -> &Routine {
        &self.site.routines[self.routine]
    }

    pub(super) fn location(&self, offset: usize) -> Location {
        Location { line: self.line.clone(), offset }
    }

    /// False if a comment allows it.
    pub(super) fn add(&mut self, error: Error) -> bool {
        self.site.add(self.routine, &self.line, &error)
    }

    /// Notes a certain error of the front end.
    pub(super) fn fail(&mut self, error: Error) {
        self.add(self.explained(error));
    }

    /// A character that only looks like ASCII is a better reason than the error that it leads to.
    fn explained(&self, error: Error) -> Error {
        error.offset().and_then(|offset| look_alike(&self.line.text, offset)).unwrap_or(error)
    }

    pub(super) fn likely_to_fail(&mut self, error: Error) {
        let error = self.explained(error);
        self.add(LIKELY_ERROR.with(error.text()).standing_for(&error));
    }

    pub(super) fn accept<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        match parsed {
            Parsed::Valid(parsed) => return Some(parsed),
            Parsed::Invalid(error) => self.fail(error),
            Parsed::Doubtful(error) => self.likely_to_fail(error),
            Parsed::Unknown => {}
        }
        None
    }
}
