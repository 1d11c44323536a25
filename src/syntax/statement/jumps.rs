//! ESCAPE TOP and BOTTOM, QUIT, GOTO and ON.

use super::Span;
use super::words::{after_operand, is_word, next_of};
use crate::error::*;
use crate::syntax::scan::{continues_name, is_name, skip, skip_blanks};

/// Labels are spans without their period.
#[derive(Clone, Debug)]
pub(crate) enum Jump {
    EndPass(Option<Span>),
    LeaveLoop(Option<Span>),
    Quit,
    Goto(Span),
    On { selector: Span, labels: Vec<Span>, otherwise: Option<Span> },
}

/// None if the command is no jump, as a plain ESCAPE is not.
pub(super) fn parse(name: &str, text: &[u8], start: usize) -> Option<Result<Jump>> {
    let mut reader = Reader { text, at: start };
    let jump = match name {
        "QUIT" => Ok(Jump::Quit),
        "GOTO" => reader.label().map(Jump::Goto),
        "ON" => reader.on(),
        "ESCAPE" => {
            let word = next_of(text, start, &["TOP", "BOTTOM"])?;
            reader.at = word.end;
            reader.loop_label().map(if is_word(text, &word, "TOP") { Jump::EndPass } else { Jump::LeaveLoop })
        }
        _ => return None,
    };
    let rest = skip_blanks(text, reader.at);
    Some(jump.and_then(|jump| if rest == text.len() { Ok(jump) } else { Err(TEXT_AFTER_JUMP.at(rest)) }))
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    /// `on = selector GOTO label {"," label} [OTHERWISE label]`
    fn on(&mut self) -> Result<Jump> {
        let goto = after_operand(self.text, self.at, &["GOTO"]).ok_or_else(|| BAD_ON.at(self.text.len()))?;
        let selector = self.at..goto.start;
        self.at = goto.end;
        let mut labels = vec![self.label()?];
        while self.take(b',') {
            labels.push(self.label()?);
        }
        let otherwise = next_of(self.text, self.at, &["OTHERWISE"]).map(|word| {
            self.at = word.end;
            self.label()
        });
        Ok(Jump::On { selector, labels, otherwise: otherwise.transpose()? })
    }

    /// `["(" label ")"]`
    fn loop_label(&mut self) -> Result<Option<Span>> {
        if !self.take(b'(') {
            return Ok(None);
        }
        let label = self.label()?;
        if self.take(b')') { Ok(Some(label)) } else { Err(TEXT_AFTER_JUMP.at(self.at)) }
    }

    fn label(&mut self) -> Result<Span> {
        let start = skip_blanks(self.text, self.at);
        self.at = skip(self.text, start, continues_name);
        let name = start..self.at;
        if is_name(&self.text[name.clone()]) && self.take(b'.') {
            Ok(name)
        } else {
            Err(LABEL_EXPECTED.at(start))
        }
    }

    fn take(&mut self, byte: u8) -> bool {
        let next = skip_blanks(self.text, self.at);
        let found = self.text.get(next) == Some(&byte);
        if found {
            self.at = next + 1;
        }
        found
    }
}
