//! FCOPY's choice of records.
//!
//! ```text
//! subset  = range | "(" range {";" range} ")" | pattern ["," column] [",EXCLUDE"]
//! range   = [first] ["," count | ":" last]
//! pattern = string | "#" byte {"," byte} "#"
//! ```

use std::ops::Range;

use crate::commands::prelude::*;
use crate::syntax::scan::{is_quote, string_end};

#[derive(PartialEq)]
pub(super) enum Subset {
    /// Record numbers, from 0, in rising order.
    Ranges(Vec<Range<u64>>),
    Pattern {
        text: Vec<u8>,
        offset: usize,
        exclude: bool,
    },
}

impl Subset {
    pub(super) fn parse(subset: Option<Arg>) -> Result<Self> {
        let Some(subset) = subset else { return Ok(Self::Ranges(vec![from(0)])) };
        let bad = || subset.blame(BAD_SUBSET.error());
        match subset.raw {
            [quote, ..] if is_quote(*quote) => {
                let end = string_end(subset.raw, 0).ok_or_else(bad)?;
                Self::pattern(subset.part(0..end).text().into_owned(), subset.part(end..subset.raw.len()))
            }
            [b'#', rest @ ..] => {
                let end = 1 + memchr::memchr(b'#', rest).ok_or_else(bad)?;
                let bytes =
                    subset.part(1..end).items().into_iter().map(|byte| Ok(byte.integer(0..=255)? as u8));
                Self::pattern(bytes.collect::<Result<_>>()?, subset.part(end + 1..subset.raw.len()))
            }
            [b'(', .., b')'] => Self::ranges(subset.part(1..subset.raw.len() - 1)),
            _ => Self::ranges(subset),
        }
    }

    pub(super) fn takes(&self, number: u64, record: &[u8]) -> bool {
        match self {
            Self::Ranges(ranges) => ranges.iter().any(|range| range.contains(&number)),
            Self::Pattern { text, offset, exclude } => {
                // A text file's lines stand for records that were padded with blanks.
                let padded = record.iter().skip(*offset).chain(std::iter::repeat(&b' '));
                text.iter().eq(padded.take(text.len())) != *exclude
            }
        }
    }

    /// Whether no record from this one on is wanted. Reading stops there, and a message file keeps the rest.
    pub(super) fn ends_before(&self, number: u64) -> bool {
        matches!(self, Self::Ranges(ranges) if ranges.iter().all(|range| range.end <= number))
    }

    fn pattern(text: Vec<u8>, options: Arg) -> Result<Self> {
        let mut items = options.items();
        let exclude = items.pop_if(|item| item.is("EXCLUDE")).is_some();
        let column = match items[..] {
            [nothing] if nothing.raw.is_empty() => 1,
            [nothing, column] if nothing.raw.is_empty() => number(column, 1)?.unwrap_or(1),
            _ => return Err(options.blame(BAD_SUBSET.error())),
        };
        Ok(Self::Pattern { text, offset: column as usize - 1, exclude })
    }

    fn ranges(list: Arg) -> Result<Self> {
        let mut ranges: Vec<Range<u64>> = Vec::new();
        let mut start = 0;
        for raw in list.raw.split(|&byte| byte == b';') {
            let text = list.part(start..start + raw.len());
            let range = range(text)?;
            if ranges.last().is_some_and(|before| before.end > range.start) {
                return Err(text.blame(SUBSET_ORDER.error()));
            }
            ranges.push(range);
            start += raw.len() + 1;
        }
        Ok(Self::Ranges(ranges))
    }
}

fn range(text: Arg) -> Result<Range<u64>> {
    let sign = memchr::memchr2(b',', b':', text.raw);
    let first = number(text.part(0..sign.unwrap_or(text.raw.len())), 0)?.unwrap_or(0);
    let Some(sign) = sign else { return Ok(from(first)) };
    let is_count = text.raw[sign] == b',';
    Ok(match number(text.part(sign + 1..text.raw.len()), if is_count { 0 } else { first as i32 })? {
        None => from(first),
        Some(count) if is_count => first..first + count,
        Some(last) => first..last + 1,
    })
}

fn from(first: u64) -> Range<u64> {
    first..u64::MAX
}

fn number(text: Arg, least: i32) -> Result<Option<u64>> {
    if text.raw.is_empty() { Ok(None) } else { Ok(Some(text.integer(least..=i32::MAX)? as u64)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Subset> {
        Subset::parse(Some(Arg { raw: text.as_bytes(), offset: 0 }))
    }

    fn taken(text: &str) -> Vec<u64> {
        let subset = parse(text).unwrap();
        let records = (0..).zip(["ab", "b;", "ab;", "", "xab", "a"]);
        records
            .filter(|(number, record)| subset.takes(*number, record.as_bytes()))
            .map(|pair| pair.0)
            .collect()
    }

    #[test]
    fn ranges_count_from_zero_and_either_end_may_be_left_out() {
        assert_eq!(taken("1,2"), [1, 2]);
        assert_eq!(taken("(2 : 4)"), [2, 3, 4]);
        assert_eq!(taken(",1"), [0]);
        assert_eq!(taken("4"), [4, 5]);
        assert_eq!(taken("(:0; 2,1; 5:)"), [0, 2, 5]);
    }

    #[test]
    fn a_pattern_is_looked_for_at_one_column() {
        assert_eq!(taken("'ab'"), [0, 2]);
        assert_eq!(taken("\"b;\",2"), [2]);
        assert_eq!(taken("'a',,exclude"), [1, 3, 4]);
        assert_eq!(taken("'a',EXCLUDE"), [1, 3, 4]);
        assert_eq!(taken("#%141,98#,2"), [4]);
        assert_eq!(taken("' ',2"), [3, 5]);
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["(4:2)", "(3,2;4,1)", "-1", "'a',0", "'a'b", "'a',1,2", "#300#", "#1", "x", "(1,2"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
