//! The opening lines of blocks, and the modifiers that mirror them.

use super::words::{after_operand, is_word, next_of};
use super::{Block, Guard, Span};
use crate::error::*;
use crate::syntax::scan::{bracket_end, is_blank, skip, skip_blanks};

const CLAUSES: &[&str] = &["WHILE", "UNTIL"];

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub span: Span,
    /// The value that lets the work go on: false for UNTIL and UNLESS.
    pub wanted: bool,
    /// THEN or DO, which may follow it.
    pub last_word: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct LoopHeader {
    pub passes: Option<Passes>,
    /// Tested before each pass.
    pub before: Option<Condition>,
    /// Tested after each pass.
    pub after: Option<Condition>,
}

/// What a loop counts or walks through. All of it is evaluated once, when the loop is entered.
#[derive(Clone, Debug)]
pub(crate) enum Passes {
    Times(Span),
    Counter { variable: Span, first: Span, last: Span, step: Option<Span> },
    Each { variable: Span, source: Source, operand: Span, limit: Option<Span> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    /// OVER
    Variables,
    /// IN
    Files,
    /// FROM
    Records,
}

pub(super) fn opening(block: Block, text: &[u8], start: usize) -> Result<Guard> {
    let condition = |start, wanted, last_word| Some(Condition { span: start..text.len(), wanted, last_word });
    Ok(match block {
        Block::If => Guard::Once(condition(start, true, "THEN")),
        Block::While | Block::Until => Guard::Loop(LoopHeader {
            before: condition(start, block == Block::While, "DO"),
            ..LoopHeader::default()
        }),
        Block::For => Guard::Loop(for_header(text, start)?),
        Block::Repeat => Guard::Loop(repeat_header(text, start)),
        Block::Plain if skip_blanks(text, start) == text.len() => Guard::Once(None),
        Block::Plain => {
            let word = next_of(text, start, &["IF"]).ok_or_else(|| BAD_BLOCK.at(skip_blanks(text, start)))?;
            Guard::Once(condition(word.end, true, "THEN"))
        }
    })
}

/// `mark` is the modifier's colon and keyword, and `text` ends where the modifier does.
pub(super) fn modifier(text: &[u8], mark: &Span) -> Result<Guard> {
    let keyword = mark.start + 1..mark.end;
    let mirrored = Block::ALL.into_iter().find(|block| is_word(text, &keyword, block.opener()));
    match mirrored {
        Some(block) => opening(block, text, mark.end),
        None => {
            Ok(Guard::Once(Some(Condition { span: mark.end..text.len(), wanted: false, last_word: "THEN" })))
        }
    }
}

/// `repeat = [count] [clause]`
fn repeat_header(text: &[u8], start: usize) -> LoopHeader {
    let clause = next_of(text, start, CLAUSES).or_else(|| after_operand(text, start, CLAUSES));
    let count = start..clause.as_ref().map_or(text.len(), |word| word.start);
    let passes = (!text[count.clone()].trim_ascii().is_empty()).then_some(Passes::Times(count));
    with_clause(passes, text, clause)
}

/// `for = ["(" limit ")"] variable ("=" counter | (OVER | IN | FROM) operand) [clause]`
fn for_header(text: &[u8], start: usize) -> Result<LoopHeader> {
    let mut at = skip_blanks(text, start);
    let mut limit = None;
    if text.get(at) == Some(&b'(') {
        let end = bracket_end(text, at).ok_or_else(|| BAD_FOR.at(at))?;
        (limit, at) = (Some(at + 1..end - 1), skip_blanks(text, end));
    }
    let variable = at..skip(text, at, |byte| !is_blank(byte) && byte != b'=');
    let next = skip_blanks(text, variable.end);
    let source = next_of(text, next, &["OVER", "IN", "FROM"]);
    let operands = source.as_ref().map_or(text.len().min(next + 1), |word| word.end);
    let clause = after_operand(text, operands, CLAUSES);
    let end = clause.as_ref().map_or(text.len(), |word| word.start);
    let passes = match source {
        _ if variable.is_empty() || text[operands..end].trim_ascii().is_empty() => {
            return Err(BAD_FOR.at(next));
        }
        Some(word) => {
            Passes::Each { variable, source: Source::named(text, &word), operand: operands..end, limit }
        }
        None if text[next] == b'=' && limit.is_none() => counter(variable, &text[..end], operands)?,
        None => return Err(BAD_FOR.at(next)),
    };
    Ok(with_clause(Some(passes), text, clause))
}

/// `counter = first TO last [STEP step]`
fn counter(variable: Span, text: &[u8], start: usize) -> Result<Passes> {
    let to = after_operand(text, start, &["TO"]).ok_or_else(|| BAD_FOR.at(text.len()))?;
    let step = after_operand(text, to.end, &["STEP"]);
    let last = to.end..step.as_ref().map_or(text.len(), |word| word.start);
    Ok(Passes::Counter {
        variable,
        first: start..to.start,
        last,
        step: step.map(|word| word.end..text.len()),
    })
}

/// `clause = WHILE condition | UNTIL condition`
fn with_clause(passes: Option<Passes>, text: &[u8], clause: Option<Span>) -> LoopHeader {
    let condition = clause.map(|word| Condition {
        wanted: is_word(text, &word, "WHILE"),
        span: word.end..text.len(),
        last_word: "DO",
    });
    match condition {
        Some(Condition { wanted: false, .. }) => LoopHeader { passes, before: None, after: condition },
        _ => LoopHeader { passes, before: condition, after: None },
    }
}

impl Source {
    fn named(text: &[u8], word: &Span) -> Self {
        match text[word.start].to_ascii_uppercase() {
            b'O' => Self::Variables,
            b'I' => Self::Files,
            _ => Self::Records,
        }
    }
}
