//! What one line is, before any substitution: its label, its place in the block structure, its modifiers.
//!
//! Every span is a range of the line. Text that is substituted when it runs stays a span.

mod jumps;
mod loops;
mod words;

pub(crate) use jumps::Jump;
pub(crate) use loops::{Condition, LoopHeader, Passes, Source};

use super::Dialect;
use super::definition::is_separator;
use super::lines::is_comment;
use super::scan::{continues_name, is_blank, is_quote, skip, skip_blanks, starts_name, string_end};
use crate::error::*;
use crate::text::upper;

pub(crate) type Span = std::ops::Range<usize>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Block {
    If,
    While,
    Until,
    For,
    Repeat,
    Plain,
}

impl Block {
    const ALL: [Self; 6] = [Self::If, Self::While, Self::Until, Self::For, Self::Repeat, Self::Plain];

    pub(crate) fn opener(self) -> &'static str {
        self.closer().trim_start_matches("END")
    }

    pub(crate) fn closer(self) -> &'static str {
        match self {
            Self::If => "ENDIF",
            Self::While => "ENDWHILE",
            Self::Until => "ENDUNTIL",
            Self::For => "ENDFOR",
            Self::Repeat => "ENDREPEAT",
            Self::Plain => "ENDBLOCK",
        }
    }

    pub(crate) fn is_loop(self) -> bool {
        !matches!(self, Self::If | Self::Plain)
    }

    fn exists_in(self, dialect: Dialect) -> bool {
        dialect == Dialect::Extended || matches!(self, Self::If | Self::While)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// Without its period.
    pub label: Option<Span>,
    /// The command's name, or the block keyword.
    pub name: Span,
    pub kind: Kind,
    /// From left to right, each with the span of its colon and keyword.
    pub modifiers: Vec<(Span, Result<Guard>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    /// A comment, or a label alone.
    Nothing,
    Command(Span),
    Jump(Result<Jump>),
    /// A block whose opening line is wrong is still a block, so that its end is matched.
    Open(Block, Result<Guard>),
    ElseIf(Span),
    Else,
    Close(Block),
}

/// What decides whether a block or a modified command runs, and how often.
#[derive(Clone, Debug)]
pub(crate) enum Guard {
    Once(Option<Condition>),
    Loop(LoopHeader),
}

/// The name of the command that starts at or after `start`: an MPE name, a path or a back reference.
pub(crate) fn command_name(text: &[u8], start: usize) -> Span {
    let start = skip_blanks(text, start);
    let in_name = |byte: u8| {
        continues_name(byte)
            || !byte.is_ascii()
            || matches!(byte, b'.' | b'/' | b'$' | b'*' | b'-' | b'+' | b'~')
    };
    start..skip(text, start, in_name)
}

/// The same, where a file may be meant: that can be quoted, and a path can hold any character but a separator.
pub(crate) fn file_name(text: &[u8], start: usize) -> Span {
    let start = skip_blanks(text, start);
    match text.get(start) {
        Some(b'.' | b'/') => start..skip(text, start, |byte| !is_separator(byte)),
        Some(&quote) if is_quote(quote) => start..string_end(text, start).unwrap_or(start),
        _ => command_name(text, start),
    }
}

impl Statement {
    pub(crate) fn parse(text: &[u8], dialect: Dialect) -> Self {
        let start = skip_blanks(text, 0);
        let label = if dialect == Dialect::Extended { label_at(text, start) } else { None };
        let name = command_name(text, label.as_ref().map_or(start, |label| label.end + 1));
        if name.start == text.len() || is_comment(text, name.start) {
            return Self { label, name, kind: Kind::Nothing, modifiers: Vec::new() };
        }
        let marks = if dialect == Dialect::Extended { words::modifiers(text, name.end) } else { Vec::new() };
        let end =
            marks.first().map_or(text.len(), |mark| text[..mark.start].trim_ascii_end().len()).max(name.end);
        let from = if label.is_some() { name.start } else { 0 };
        let mut kind = Kind::parse(&text[..end], &name, dialect).unwrap_or(Kind::Command(from..end));
        if let (Some(mark), Kind::Open(_, guard)) = (marks.first(), &mut kind) {
            *guard = Err(MODIFIER_NOT_ALLOWED.at(mark.start));
        }
        let ends = marks.iter().skip(1).map(|mark| mark.start).chain([text.len()]);
        let modifiers =
            marks.iter().zip(ends).map(|(mark, end)| (mark.clone(), loops::modifier(&text[..end], mark)));
        Self { label, name, kind, modifiers: modifiers.collect() }
    }
}

impl Kind {
    /// None for an ordinary command.
    fn parse(text: &[u8], name: &Span, dialect: Dialect) -> Option<Self> {
        let word = upper(&text[name.clone()]);
        let blocks = || Block::ALL.into_iter().filter(|block| block.exists_in(dialect));
        match word.as_str() {
            "ELSEIF" => Some(Self::ElseIf(name.end..text.len())),
            "ELSE" => Some(Self::Else),
            _ if let Some(block) = blocks().find(|block| block.closer() == word) => Some(Self::Close(block)),
            _ if let Some(block) = blocks().find(|block| block.opener() == word) => {
                Some(Self::Open(block, loops::opening(block, text, name.end)))
            }
            _ if dialect == Dialect::Extended => jumps::parse(&word, text, name.end).map(Self::Jump),
            _ => None,
        }
    }
}

/// `label = name "."`, before a blank or the end of the line.
fn label_at(text: &[u8], start: usize) -> Option<Span> {
    let end = skip(text, start, continues_name);
    let is_label = starts_name(*text.get(start)?)
        && text.get(end) == Some(&b'.')
        && text.get(end + 1).is_none_or(|&next| is_blank(next));
    is_label.then_some(start..end)
}
