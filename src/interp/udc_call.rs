//! A line that calls a UDC, with its arguments matched to the parameters once.
//!
//! The line is parsed with a mark in the place of each reference. That parse holds for any values that are plain
//! words. With any other value, or after a change to the catalog, the line is substituted and parsed as usual.

use super::Session;
use super::catalog::Position;
use super::substitution::{Substituted, Template};
use super::tally::{self, Path};
use crate::error::Outcome;
use crate::syntax::call::{Arguments, Call};
use crate::syntax::redirection::has_signs;
use crate::syntax::scan::{continues_name, is_blank, skip};
use crate::syntax::statement::file_name;
use crate::text::Text;

/// The marks are the bytes from here up, which UTF-8 never uses. Each stands for one hole of the template.
const FIRST_MARK: u8 = 0xf8;

pub(super) struct UdcCall {
    /// The catalog's generation, and the UDCs that were hidden, when the name was looked up.
    looked_up_in: (u64, Option<Position>),
    /// None if the line is no call that can be planned.
    matched: Option<(Position, Vec<Argument>)>,
}

enum Argument {
    Fixed(Text),
    Hole(usize),
    /// Text with marks in it.
    Mixed(Text),
}

impl Default for UdcCall {
    fn default() -> Self {
        Self { looked_up_in: (u64::MAX, None), matched: None }
    }
}

impl Argument {
    fn of(text: Text) -> Self {
        match *text {
            [mark @ FIRST_MARK..=u8::MAX] => Self::Hole(usize::from(mark - FIRST_MARK)),
            _ if text.iter().any(is_mark) => Self::Mixed(text),
            _ => Self::Fixed(text),
        }
    }
}

fn is_mark(byte: &u8) -> bool {
    *byte >= FIRST_MARK
}

impl Session {
    /// The UDC and its arguments, if the plan holds this time. Finding out changes nothing that a script can see.
    #[inline]
    pub(super) fn planned_call(
        &mut self,
        call: &mut UdcCall,
        template: &Template,
    ) -> Option<(Position, Arguments)> {
        let state = (self.catalog.generation(), self.frame.hides_udcs_up_to());
        if call.looked_up_in != state {
            *call = UdcCall { looked_up_in: state, matched: self.match_call(template) };
        }
        let (position, planned) = call.matched.as_ref()?;
        if !self.catalog.files[position.0].is_unchanged() {
            return None;
        }
        let mut arguments = self.spare_arguments.pop().unwrap_or_default();
        for argument in planned {
            arguments.push(Some(match argument {
                Argument::Fixed(text) => text.clone(),
                Argument::Hole(index) => template.word(self, *index)?,
                Argument::Mixed(marked) => self.fill_marks(marked, template)?,
            }));
        }
        Some((*position, arguments))
    }

    #[inline]
    pub(super) fn run_planned_call(
        &mut self,
        position: Position,
        arguments: Arguments,
        template: &Template,
    ) -> Outcome {
        tally::note(Path::UdcCall);
        let script = self.catalog.files[position.0].script(position.1);
        self.call_with(script, Some(position), arguments).map(drop).map_err(|unwind| {
            // An error that has not been shown arose before the body ran, so the values are as they were.
            unwind.map_error(|error| {
                let mut line = Substituted::default();
                if template.render(self, &[], &mut line).is_ok() { error.in_line(&line.text) } else { error }
            })
        })
    }

    fn fill_marks(&self, marked: &[u8], template: &Template) -> Option<Text> {
        let mut text = Text::EMPTY;
        for piece in marked.split_inclusive(is_mark) {
            match piece {
                [literal @ .., mark @ FIRST_MARK..=u8::MAX] => {
                    text.append(literal);
                    text.append(&template.word(self, usize::from(mark - FIRST_MARK))?);
                }
                literal => text.append(literal),
            }
        }
        Some(text)
    }

    #[cold]
    fn match_call(&self, template: &Template) -> Option<(Position, Vec<Argument>)> {
        let line = template.marked(FIRST_MARK)?;
        let name = file_name(&line, 0);
        if has_signs(&line) || could_name_a_keyword(&line) {
            return None;
        }
        let position = self.catalog.find(&line[name.clone()], self.frame.hides_udcs_up_to())?;
        let script = self.catalog.files[position.0].script(position.1);
        let (Ok(given), None) = (Call::new(&script.header).parse(&line, name.end), &script.fault) else {
            return None;
        };
        let arguments =
            given.into_iter().zip(&script.header.parameters).map(|(value, parameter)| match value {
                Some(value) => Some(Argument::of(value)),
                None => {
                    parameter.default.clone().filter(|default| !default.contains(&b'!')).map(Argument::Fixed)
                }
            });
        Some((position, arguments.collect::<Option<_>>()?))
    }
}

/// Whether a value could be part of a word that `=` follows.
fn could_name_a_keyword(line: &[u8]) -> bool {
    let mut marks = (0..line.len()).filter(|&at| is_mark(&line[at]));
    marks.any(|at| line.get(skip(line, skip(line, at + 1, continues_name), is_blank)) == Some(&b'='))
}
