//! Functions that cut a string at delimiters.
//!
//! Two delimiters in a row enclose an empty word. But when the blank is a delimiter, a run of blanks,
//! alone or round one other delimiter, is one separator.

use super::*;
use crate::syntax::scan::skip;
use crate::text::{character_width, characters};

pub(in crate::expr) const USUAL_DELIMITERS: &[u8] = b" ,;=\t()[]'\"";

const WORD_PARAMETERS: &[Parameter] = &[
    string("s"),
    string("delims").optional(),
    integer("n").optional(),
    variable("endvar").optional(),
    integer("start").optional(),
];

pub(super) const FUNCTIONS: &[Function] = &[
    Function::part(
        "WORD",
        WORD_PARAMETERS,
        |call| Ok(find_word(call)?.unwrap_or_default()),
        help(
            "The nth word of a string",
            "Each character of delims ends a word; by default they are blank, tab, comma, semicolon, =, quotes, \
         parentheses and square brackets. Two delimiters in a row enclose an empty word, but a run of blanks is one separator.\n\n\
         n is 1 unless given, and a negative n counts from the right. The scan begins at the position start. \
         endvar gets the position of the delimiter that ended the scan. With no such word the result is empty, and endvar is not set.",
            "CALC WORD(\"0412 OPEN 350\", , 2)",
            "OPEN",
        ),
    ),
    Function::pure(
        "XWORD",
        WORD_PARAMETERS,
        Type::String,
        without_word,
        help(
            "A string without its nth word",
            "It drops the word that WORD would give for the same arguments, and the delimiter that ended it.",
            "CALC XWORD(\"red,green,blue\")",
            "green,blue",
        ),
    ),
    Function::pure(
        "WORDCNT",
        &[string("s"), string("delims").optional(), integer("start").optional()],
        Type::Integer,
        count,
        help(
            "The number of words in a string",
            "It counts them as WORD sees them, from the position start on.",
            "ECHO ![WORDCNT(\"red, green blue\")]",
            "3",
        ),
    ),
    Function::pure(
        "DELIMPOS",
        &[string("s"), string("delims").optional(), integer("n").optional(), integer("start").optional()],
        Type::Integer,
        delimiter_position,
        help(
            "The position of the nth delimiter",
            "The delimiters are those of WORD unless given. The search begins at the position start; \
         a negative n counts from the right. It gives 0 if there is none.",
            "ECHO ![DELIMPOS(\"key=value\")]",
            "4",
        ),
    ),
];

struct Delimiters<'a> {
    characters: &'a [u8],
    /// A bit for each byte of them.
    bytes: [u64; 4],
}

impl<'a> Delimiters<'a> {
    #[inline]
    fn of(call: &'a Arguments) -> Self {
        Self::new(call.string_or(1, USUAL_DELIMITERS))
    }

    #[inline]
    fn new(characters: &'a [u8]) -> Self {
        let mut bytes = [0; 4];
        characters.iter().for_each(|byte| bytes[usize::from(byte / 64)] |= 1 << (byte % 64));
        Self { characters, bytes }
    }

    #[inline]
    fn has(&self, byte: u8) -> bool {
        self.bytes[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    #[inline]
    fn are_ascii(&self) -> bool {
        self.bytes[2] | self.bytes[3] == 0
    }

    /// The length of the delimiter at an offset; 0 if there is none.
    #[inline]
    fn length_at(&self, text: &[u8], at: usize) -> usize {
        if self.are_ascii() { self.has(text[at]).into() } else { self.wide_length(&text[at..]) }
    }

    #[cold]
    fn wide_length(&self, text: &[u8]) -> usize {
        let first = &text[..character_width(text)];
        if characters(self.characters).any(|delimiter| delimiter == first) { first.len() } else { 0 }
    }

    /// The offset of the first delimiter from `start` on, or else the end.
    #[inline(always)]
    fn find(&self, text: &[u8], start: usize) -> usize {
        if let [only @ ..0x80] = *self.characters {
            return skip(text, start, |byte| byte != only);
        } else if self.are_ascii() {
            return skip(text, start, |byte| !self.has(byte));
        }
        let word = characters(&text[start..]).take_while(|next| self.wide_length(next) == 0);
        start + word.map(<[u8]>::len).sum::<usize>()
    }

    #[inline]
    fn skip_blanks(&self, text: &[u8], at: usize) -> usize {
        if self.has(b' ') { skip(text, at, |byte| byte == b' ') } else { at }
    }

    #[inline]
    fn words<'b>(&'b self, text: &'b [u8], start: usize) -> Words<'b> {
        Words {
            delimiters: self,
            text,
            next: Some(self.skip_blanks(text, start)).filter(|&at| at < text.len()),
        }
    }
}

/// The span of each word.
#[derive(Clone)]
struct Words<'a> {
    delimiters: &'a Delimiters<'a>,
    text: &'a [u8],
    next: Option<usize>,
}

impl Iterator for Words<'_> {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        let (delimiters, text, start) = (self.delimiters, self.text, self.next?);
        let end = delimiters.find(text, start);
        let after = delimiters.skip_blanks(text, end);
        self.next = (after < text.len()).then(|| match delimiters.length_at(text, after) {
            0 => after,
            length => delimiters.skip_blanks(text, after + length),
        });
        Some(start..end)
    }
}

/// The nth item from the left, or for a negative n from the right.
#[inline(always)]
fn nth<I: Iterator + Clone>(mut items: I, n: i32) -> Option<I::Item> {
    let steps = n.unsigned_abs() as usize;
    let mut before = if n < 0 { items.clone().count().checked_sub(steps)? } else { steps.checked_sub(1)? };
    loop {
        let item = items.next()?;
        before = match before.checked_sub(1) {
            Some(fewer) => fewer,
            None => return Some(item),
        };
    }
}

/// The part of the string that is scanned. From the right, a start is where the scan begins, and so where the part ends.
#[inline]
fn scanned(call: &Arguments, from_right: bool, start_index: usize) -> Result<(&[u8], usize)> {
    let text = call.string(0);
    let start = call.start_in(text, start_index)?;
    Ok(match from_right {
        true if call.has(start_index) => (&text[..start + character_width(&text[start..])], 0),
        _ => (text, start),
    })
}

/// WORD with no start and no variable.
pub(in crate::expr) fn nth_word<'a>(text: &'a [u8], delimiters: &[u8], n: i32) -> &'a [u8] {
    &text[nth(Delimiters::new(delimiters).words(text, 0), n).unwrap_or_default()]
}

/// Finds the word that WORD and XWORD mean, and sets their variable.
#[inline]
fn find_word(call: &Arguments) -> Result<Option<Range<usize>>> {
    let (n, delimiters) = (call.integer_or(2, 1), Delimiters::of(call));
    let (text, start) = scanned(call, n < 0, 4)?;
    let word = nth(delimiters.words(text, start), n);
    if call.has(3)
        && let Some(word) = &word
    {
        let before = |offset| call.string(0).characters_before(offset);
        call.set_variable(Value::count(if n < 0 { before(word.start) } else { before(word.end) + 1 }));
    }
    Ok(word)
}

fn without_word(call: &Arguments) -> Result<Value> {
    let text = call.string(0);
    let Some(word) = find_word(call)? else { return Ok(Value::String(text.clone())) };
    let delimiters = Delimiters::of(call);
    let words = || delimiters.words(text, 0);
    let with_following = words().find(|next| next.start > word.start).map(|next| word.start..next.start);
    let with_preceding =
        words().take_while(|other| other.start < word.start).last().map(|previous| previous.end..word.end);
    let cut = if call.integer(2) < 0 {
        with_preceding.or(with_following)
    } else {
        with_following.or(with_preceding)
    };
    let cut = cut.unwrap_or(word);
    Ok([&text[..cut.start], &text[cut.end..]].concat().into())
}

fn count(call: &Arguments) -> Result<Value> {
    let (text, start) = scanned(call, false, 2)?;
    Ok(Value::count(Delimiters::of(call).words(text, start).count()))
}

fn delimiter_position(call: &Arguments) -> Result<Value> {
    let (n, delimiters) = (call.integer_or(2, 1), Delimiters::of(call));
    let (text, start) = scanned(call, n < 0, 3)?;
    let next = |at| Some(delimiters.find(text, at)).filter(|found| *found < text.len());
    let found =
        nth(std::iter::successors(next(start), |&found| next(found + delimiters.length_at(text, found))), n);
    Ok(Value::count(found.map_or(0, |found| call.string(0).characters_before(found) + 1)))
}
