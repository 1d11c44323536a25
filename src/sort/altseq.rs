//! The changes that ALTSEQ makes to a collating sequence.
//!
//! ```text
//! changes    = change {"," change}
//! change     = [EACH | MERGE] characters ["=" | WITH] characters
//! characters = (string | byte) ["-" (string | byte)]
//! byte       = digits | "%" digits | "%(" base ")" digits
//! ```

use super::sequence::{Code, Sequence};
use crate::error::*;
use crate::syntax::args::Arg;
use crate::syntax::scan::{is_quote, skip, skip_blanks, string_end, unquote};
use crate::text::lossy;

pub(super) fn apply(changes: Arg, mut sequence: Sequence) -> Result<Sequence> {
    if sequence.data() == Code::Ebcdic {
        return Err(UNSUPPORTED
            .with("ALTSEQ on EBCDIC data")
            .advise("Translate it first, with FCOPY's EBCDICIN."));
    }
    let mut parser = Parser { changes, at: 0 };
    loop {
        parser.change(&mut sequence)?;
        if !parser.take(",") {
            return if parser.rest().is_empty() { Ok(sequence) } else { Err(parser.expected("a comma")) };
        }
    }
}

struct Parser<'a> {
    changes: Arg<'a>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn change(&mut self, sequence: &mut Sequence) -> Result<()> {
        let merges = self.take("MERGE");
        let repeats = !merges && self.take("EACH");
        let left = self.characters()?;
        let _ = self.take("=") || self.take("WITH");
        let right = self.characters()?;
        for (index, &byte) in left.iter().enumerate() {
            match right.get(if repeats { index % right.len() } else { index }) {
                Some(&follower) if merges => sequence.move_after(follower, byte),
                None if merges => break,
                model => sequence.assign(byte, model.copied().unwrap_or(b' ')),
            }
        }
        Ok(())
    }

    /// Never empty. A string is a range only if it has three characters, with `-` in the middle.
    fn characters(&mut self) -> Result<Vec<u8>> {
        let failure = self.expected("a string, a number from 0 to 255, or a range of them");
        let mut written = self.string_or_byte()?;
        if written.len() == 1 && self.take("-") {
            written.push(b'-');
            written.extend(self.string_or_byte()?);
            if written.len() != 3 {
                return Err(failure);
            }
        }
        match written[..] {
            [] => Err(failure),
            [first, b'-', last] if first <= last => Ok((first..=last).collect()),
            [first, b'-', last] => Ok((last..=first).rev().collect()),
            _ => Ok(written),
        }
    }

    /// Empty if neither comes next.
    fn string_or_byte(&mut self) -> Result<Vec<u8>> {
        let rest = self.rest();
        if !rest.first().is_some_and(|&byte| is_quote(byte)) {
            return Ok(self.byte().into_iter().collect());
        }
        let length = string_end(rest, 0).ok_or_else(|| OPEN_STRING.at(self.changes.offset + self.at))?;
        self.advance(length);
        Ok(unquote(&rest[..length]).into_owned())
    }

    fn byte(&mut self) -> Option<u8> {
        let base = if self.take("%(") {
            let base = self.digits(10)?;
            (self.take(")") && (2..=16).contains(&base)).then_some(base)?
        } else if self.take("%") {
            8
        } else {
            10
        };
        self.digits(base.into())
    }

    fn digits(&mut self, base: u32) -> Option<u8> {
        let rest = self.rest();
        let length = skip(rest, 0, |byte| char::from(byte).is_digit(base.max(10)));
        self.advance(length);
        u8::from_str_radix(&lossy(&rest[..length]), base).ok()
    }

    fn take(&mut self, text: &str) -> bool {
        let is_next =
            self.rest().get(..text.len()).is_some_and(|next| next.eq_ignore_ascii_case(text.as_bytes()));
        if is_next {
            self.advance(text.len());
        }
        is_next
    }

    fn advance(&mut self, length: usize) {
        self.at = skip_blanks(self.changes.raw, self.at + length);
    }

    fn rest(&self) -> &'a [u8] {
        &self.changes.raw[self.at..]
    }

    fn expected(&self, what: &str) -> Error {
        EXPECTED.with(what).at(self.changes.offset + self.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn altered(changes: &str) -> Result<Sequence> {
        apply(Arg { raw: changes.as_bytes(), offset: 0 }, Sequence::new(Code::Ascii, Code::Ascii))
    }

    /// The characters in their new order, with `=` between two that tie.
    fn order(changes: &str, characters: &str) -> String {
        let (sequence, mut bytes) = (altered(changes).unwrap(), characters.as_bytes().to_vec());
        bytes.sort_by_key(|&byte| sequence.rank(byte));
        let ties = bytes.chunk_by(|a, b| sequence.rank(*a) == sequence.rank(*b));
        ties.map(|tie| tie.iter().map(|&byte| char::from(byte).to_string()).collect::<Vec<_>>().join("="))
            .collect()
    }

    #[test]
    fn the_left_characters_take_the_ranks_of_the_right() {
        assert_eq!(order("'AB' = 'BA'", "ABC"), "BAC");
        assert_eq!(order("'A'='B', 'B' 'A'", "ABC"), "BAC");
        assert_eq!(order("'ABC' = 'Z'", "!ABCZ"), "B=C!A=Z");
        assert_eq!(order("EACH 'A-D' WITH 'XY'", "ABCD"), "A=CB=D");
        assert_eq!(order("'A-C' = 'C-A'", "ABC"), "CBA");
    }

    #[test]
    fn bytes_and_ranges_have_several_forms() {
        for range in ["75-77", "%113-'M'", "%(16)4B - %(2)1001101", "'K-M'", "'KLM'"] {
            assert_eq!(order(&format!("EACH {range} = '0'"), "JKLMN"), "K=L=MJN", "{range}");
        }
        assert_eq!(order("EACH 'KM-' = '0'", "-KLM"), "-=K=ML");
    }

    #[test]
    fn merging_interleaves_and_makes_no_ties() {
        assert_eq!(order("MERGE 'A-Z' WITH 'a-z'", "@ABZ[`abz{"), "@AaBbZz[`{");
        assert_eq!(order("MERGE 'a-z' WITH 'A-Z'", "@ABZ[`abz{"), "@[`aAbBzZ{");
        assert_eq!(order("MERGE 'A-Z' = 'ab'", "ABCZabc"), "AaBbCZc");
        assert_eq!(order("'x' = 'y', '1' = '2', MERGE 'A' WITH 'x'", "12ABxyz"), "1=2AxByz");
    }

    #[test]
    fn nonsense_is_refused() {
        for changes in
            ["", "'A'", "'A'=''", "256=1", "%8=1", "%(17)1=1", "'A'-'BC'=1", "'A=1", "1=2 3", "1=2,"]
        {
            assert!(altered(changes).is_err(), "{changes}");
        }
    }
}
