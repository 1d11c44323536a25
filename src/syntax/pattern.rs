//! MPE's wildcards: `@` any run, `?` one character, `#` one digit, `[a-cx]` one of a set.

use std::ops::RangeInclusive;

use bstr::ByteSlice;

use crate::error::*;
use crate::text::lossy;

/// What `?` stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Question {
    Alphanumeric,
    Any,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern(Vec<Element>);

#[derive(Clone, Debug, PartialEq)]
enum Element {
    Run,
    Character,
    Byte(u8),
    Set(Vec<RangeInclusive<u8>>),
}

pub(crate) fn has_wildcards(text: &[u8]) -> bool {
    text.iter().any(|byte| b"@?#[".contains(byte))
}

impl Pattern {
    pub(crate) fn new(pattern: &[u8], question: Question) -> Result<Self> {
        let mut elements = Vec::new();
        let mut rest = pattern;
        while let [byte, tail @ ..] = rest {
            rest = tail;
            elements.push(match byte {
                b'@' => Element::Run,
                b'#' => Element::Set(vec![b'0'..=b'9']),
                b'?' if question == Question::Any => Element::Character,
                b'?' => Element::Set(vec![b'0'..=b'9', b'A'..=b'Z', b'a'..=b'z']),
                b'[' => {
                    let bad = || BAD_PATTERN.with(lossy(pattern));
                    let (members, after) = rest.split_once_str("]").ok_or_else(bad)?;
                    rest = after;
                    Element::Set(set(members).ok_or_else(bad)?)
                }
                _ => Element::Byte(*byte),
            });
        }
        Ok(Self(elements))
    }

    /// Whether the whole text matches. Case counts.
    pub(crate) fn matches(&self, text: &[u8]) -> bool {
        let (mut elements, mut rest) = (self.0.as_slice(), text);
        // Only the latest `@` ever needs to take more.
        let mut retry = None;
        loop {
            match (elements, rest) {
                ([], []) | ([Element::Run], _) => return true,
                ([Element::Run, after @ ..], _) => (elements, retry) = (after, Some((after, rest))),
                ([element, after @ ..], [_, ..]) if let Some(width) = element.width_in(rest) => {
                    (elements, rest) = (after, &rest[width..]);
                }
                _ => match retry {
                    Some((after, [_, shorter @ ..])) => {
                        (elements, rest, retry) = (after, shorter, Some((after, shorter)));
                    }
                    _ => return false,
                },
            }
        }
    }
}

impl Element {
    /// How many bytes it takes from the start of the text, if it matches there.
    fn width_in(&self, text: &[u8]) -> Option<usize> {
        let first = text.first()?;
        match self {
            Self::Run | Self::Character => Some(crate::text::character_width(text)),
            Self::Byte(byte) => (byte == first).then_some(1),
            Self::Set(ranges) => ranges.iter().any(|range| range.contains(first)).then_some(1),
        }
    }
}

/// A `-` that is first or last is a member like any other.
fn set(mut members: &[u8]) -> Option<Vec<RangeInclusive<u8>>> {
    let mut ranges = Vec::new();
    loop {
        let (low, high);
        (low, high, members) = match members {
            [low, b'-', high, rest @ ..] => (*low, *high, rest),
            [only, rest @ ..] => (*only, *only, rest),
            [] => return (!ranges.is_empty()).then_some(ranges),
        };
        ranges.push((low <= high).then_some(low..=high)?);
    }
}
