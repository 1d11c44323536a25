//! Parsing a line whose `!` references have no values yet.
//!
//! Each reference is a hole. It is filled with a stand-in of its own length, so every offset stays that of
//! the line as written. A value may hold anything, even quotes, so few errors in such a line are certain.

use crate::error::*;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::scan::{Quotes, Scanner, continues_name, skip};
use crate::syntax::statement::Span;

#[derive(Clone, Copy)]
pub(super) enum Filler {
    Name,
    Number,
    Blanks,
}

pub(super) struct Template {
    /// The line up to the end of the part in question, with a name in each hole.
    pub text: Vec<u8>,
    start: usize,
    pub holes: Vec<Span>,
}

pub(super) enum Parsed<T> {
    Valid(T),
    /// No values can mend it.
    Invalid(Error),
    /// Only values that reach out of their quotes or stand for several things can mend it.
    Doubtful(Error),
    Unknown,
}

impl Template {
    pub(super) fn new(line: &[u8], span: Span) -> Self {
        let written = &line[..span.end];
        let mut template = Self { text: written.to_vec(), start: span.start, holes: Vec::new() };
        for piece in pieces(written, span.start) {
            if piece.kind != PieceKind::Literal {
                fill(&mut template.text[piece.span.clone()], Filler::Name);
                template.holes.push(piece.span);
            } else if piece.inner != piece.span {
                template.text[piece.span.start] = b'_';
            }
        }
        template
    }

    pub(super) fn filled(&self, filler: Filler) -> Vec<u8> {
        let mut text = self.text.clone();
        self.holes.iter().for_each(|hole| fill(&mut text[hole.clone()], filler));
        text
    }

    /// Where substituted text first comes into a span, or meets one of its ends.
    pub(super) fn first_hole_in(&self, span: &Span) -> Option<usize> {
        let next = self.holes.get(self.holes.partition_point(|hole| hole.end < span.start))?;
        (next.start <= span.end).then(|| next.start.max(span.start))
    }

    /// Whether all of a span is written out.
    pub(super) fn is_literal(&self, span: &Span) -> bool {
        self.first_hole_in(span).is_none()
    }

    /// The holes that stand outside strings.
    pub(super) fn bare_holes(&self) -> impl Iterator<Item = &Span> {
        let mut scanner = Scanner::new(&self.text, self.start, Quotes::All, b"");
        self.holes.iter().filter(move |hole| {
            while scanner.at < hole.start && scanner.next().is_some() {}
            scanner.at == hole.start
        })
    }

    /// Takes ascending spans, such as redirections, out of what is parsed.
    pub(super) fn erase(&mut self, spans: &[Span]) {
        let is_erased = |at: usize| {
            spans.get(spans.partition_point(|span| span.end <= at)).is_some_and(|span| span.start <= at)
        };
        self.holes.retain(|hole| !is_erased(hole.start));
        spans.iter().for_each(|span| self.text[span.clone()].fill(b' '));
    }

    /// Whether no value can turn a word into something else, as two values that open and close a string could.
    pub(super) fn is_beyond_reach(&self, word: &Span) -> bool {
        self.holes.first().is_none_or(|first| word.end < first.start)
            || self.holes.last().is_some_and(|last| last.end < word.start)
    }

    pub(super) fn parse<T>(&self, parse: impl Fn(&[u8]) -> Result<T>) -> Parsed<T> {
        let error = match parse(&self.text) {
            Ok(parsed) => return Parsed::Valid(parsed),
            Err(error) => error,
        };
        let Some(first) = self.holes.first() else { return Parsed::Invalid(error) };
        let mut is_steady = true;
        for filler in [Filler::Number, Filler::Blanks] {
            match parse(&self.filled(filler)) {
                Ok(parsed) => return Parsed::Valid(parsed),
                Err(other) => is_steady &= other == error,
            }
        }
        let Some(offset) = error.offset() else { return Parsed::Unknown };
        let is_all_quoted = self.bare_holes().next().is_none();
        let word = offset..skip(&self.text, offset, continues_name);
        let is_bad_name = error.is(UNKNOWN_KEYWORD) && self.is_literal(&word);
        let precedes_holes = word.end < first.start
            && !error.is(UNCLOSED_QUOTE)
            && parse(&self.text[..first.start]).is_err_and(|before| before == error);
        if is_steady && (precedes_holes || (is_bad_name && self.is_beyond_reach(&word))) {
            Parsed::Invalid(error)
        } else if is_bad_name || (is_steady && is_all_quoted && !error.is(MISSING_PARAMETER)) {
            Parsed::Doubtful(error)
        } else {
            Parsed::Unknown
        }
    }
}

fn fill(hole: &mut [u8], filler: Filler) {
    let (most, last) = match filler {
        Filler::Name => (b'Q', b'Q'),
        Filler::Number => (b'0', b'1'),
        Filler::Blanks => (b' ', b' '),
    };
    hole.fill(most);
    if let Some(end) = hole.last_mut() {
        *end = last;
    }
}
