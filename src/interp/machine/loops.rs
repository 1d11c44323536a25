//! The state of a FOR or REPEAT that is running. Dropping it closes its file, however the loop is left.

use std::vec;

use crate::error::*;
use crate::expr::{Form, Name, Value};
use crate::interp::Session;
use crate::interp::predefined::HPLOOPLIMIT;
use crate::interp::streams::Records;
use crate::syntax::Dialect;
use crate::syntax::scan::unquote;
use crate::syntax::statement::{Passes, Source, Span};
use crate::text::Text;

pub(super) enum Loop {
    Times(u32),
    Counter(Counter),
    Each { variable: Name, items: Items, passes_left: Option<u32> },
}

pub(super) struct Counter {
    variable: Name,
    last: i32,
    step: i32,
    /// The value before the latest step. None until the first pass.
    previous: Option<i32>,
}

pub(super) enum Items {
    Listed(vec::IntoIter<Text>),
    Records(Records),
}

impl Session {
    #[inline(never)]
    pub(super) fn enter_loop(&mut self, line: &[u8], passes: &Passes) -> Outcome<Loop> {
        Ok(match passes {
            Passes::Times(count) => Loop::Times(self.count_in(line, count)?),
            Passes::Counter { variable, first, last, step } => {
                let variable = self.with_operand(line, variable, |_, name| Name::parse(name))?;
                let (first, last) = (self.integer_in(line, first)?, self.integer_in(line, last)?);
                let step = match step {
                    Some(span) => Some(self.integer_in(line, span)?)
                        .filter(|step| *step != 0)
                        .ok_or_else(|| self.blame(span, ZERO_STEP.error()))?,
                    None => 1,
                };
                self.set_variable(&variable, first.into())?;
                Loop::Counter(Counter { variable, last, step, previous: None })
            }
            Passes::Each { variable, source, operand, limit } => {
                let variable = self.with_operand(line, variable, |_, name| Name::parse(name))?;
                let own_limit = limit.as_ref().map(|limit| self.count_in(line, limit)).transpose()?;
                let limit = own_limit.or(Some(self.frame.options.loop_limit).filter(|limit| *limit > 0));
                let session_limit = Some(self.number(HPLOOPLIMIT).unsigned_abs()).filter(|limit| *limit > 0);
                let items =
                    self.with_operand(line, operand, |session, operand| session.items(*source, operand))?;
                Loop::Each { variable, items, passes_left: limit.into_iter().chain(session_limit).min() }
            }
        })
    }

    fn items(&mut self, source: Source, operand: &[u8]) -> Result<Items> {
        let list: Vec<Text> = match source {
            Source::Records => match self.open_records(operand)? {
                Records::Stdin(_) if self.frame.script.is_job && self.input.redirections.is_empty() => {
                    self.job_input.take_data()
                }
                records => return Ok(Items::Records(records)),
            },
            Source::Files => self.files.names_matching(operand)?,
            Source::Variables => {
                let prefix = operand.strip_suffix(b"@").unwrap_or(operand).to_ascii_uppercase();
                if !prefix.is_empty() {
                    Name::parse(&prefix)?;
                }
                let family = self.variables.of_user(|name| name.starts_with(&prefix));
                family.iter().map(|variable| variable.name[prefix.len()..].into()).collect()
            }
        };
        Ok(Items::Listed(list.into_iter()))
    }

    /// Substitutes a span that is a name, and does something with that.
    fn with_operand<T>(
        &mut self,
        line: &[u8],
        span: &Span,
        work: impl FnOnce(&mut Self, &[u8]) -> Result<T>,
    ) -> Outcome<T> {
        let text = self.substitute(line, span.clone(), Dialect::Extended)?.text;
        let outcome = work(self, &unquote(text[span.start..].trim_ascii()));
        outcome.map_err(|error| self.blame(span, error))
    }

    fn integer_in(&mut self, line: &[u8], span: &Span) -> Outcome<i32> {
        let value = self.plain_value_of(line, span, Form::Condition("DO"), Dialect::Extended)?;
        value.into_integer().map_err(|error| self.blame(span, error))
    }

    fn count_in(&mut self, line: &[u8], span: &Span) -> Outcome<u32> {
        let count = self.integer_in(line, span)?;
        u32::try_from(count).map_err(|_| self.blame(span, BAD_LOOP_COUNT.with(count)))
    }
}

impl Loop {
    /// Starts the next pass. False if there is none.
    #[inline]
    pub(super) fn advance(&mut self, session: &mut Session) -> Outcome<bool> {
        match self {
            Self::Times(left) => Ok(take_pass(left)),
            Self::Counter(counter) => Ok(counter.advance(session)?),
            Self::Each { variable, items, passes_left } => {
                let item = match items {
                    _ if !passes_left.as_mut().is_none_or(take_pass) => None,
                    Items::Listed(list) => list.next(),
                    Items::Records(records) => records.next(session)?,
                };
                let assigned = item.map(|item| session.set_variable(variable, Value::String(item)));
                Ok(assigned.transpose()?.is_some())
            }
        }
    }

    /// Afterwards the variable holds the last value that a pass used.
    pub(super) fn step_back(&self, session: &mut Session) -> Outcome {
        match self {
            Self::Counter(Counter { variable, previous: Some(previous), .. }) => {
                Ok(session.set_variable(variable, (*previous).into())?)
            }
            _ => Ok(()),
        }
    }
}

impl Counter {
    /// The body may have set the variable, so each step starts from its value.
    #[inline]
    fn advance(&mut self, session: &mut Session) -> Result<bool> {
        let current = match session.variables.get(&self.variable).map(|variable| &variable.value) {
            Some(Value::Integer(number)) => *number,
            _ => session.variable(&self.variable)?.into_integer()?,
        };
        let next = if self.previous.replace(current).is_some() {
            current.checked_add(self.step)
        } else {
            Some(current)
        };
        match next.filter(|&next| if self.step > 0 { next <= self.last } else { next >= self.last }) {
            Some(next) => session.set_variable(&self.variable, next.into()).map(|()| true),
            None => Ok(false),
        }
    }
}

fn take_pass(left: &mut u32) -> bool {
    left.checked_sub(1).map(|fewer| *left = fewer).is_some()
}
