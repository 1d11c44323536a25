//! The lexical rules that all commands share: blanks, names, quotes and numbers.

use std::borrow::Cow;
use std::ops::Range;

#[inline]
pub(crate) fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

#[inline]
pub(crate) fn is_quote(byte: u8) -> bool {
    byte == b'"' || byte == b'\''
}

/// Whether the quote at this offset is as in `don't`, where it opens no string.
pub(crate) fn is_apostrophe(text: &[u8], at: usize) -> bool {
    let is_letter = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphabetic);
    text[at] == b'\'' && is_letter(text[..at].last()) && is_letter(text.get(at + 1))
}

#[inline]
pub(crate) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

#[inline]
pub(crate) fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub(crate) fn is_name(text: &[u8]) -> bool {
    text.first().copied().is_some_and(starts_name) && text.iter().copied().all(continues_name)
}

/// The first offset from `start` on whose byte fails the test.
#[inline]
pub(crate) fn skip(text: &[u8], start: usize, test: impl Fn(u8) -> bool) -> usize {
    let mut end = start;
    while end < text.len() && test(text[end]) {
        end += 1;
    }
    end
}

#[inline]
pub(crate) fn skip_blanks(text: &[u8], start: usize) -> usize {
    skip(text, start, is_blank)
}

/// The offset at which the name that ends the text begins.
pub(crate) fn word_start(text: &[u8]) -> usize {
    text.iter().rposition(|&byte| !continues_name(byte)).map_or(0, |before| before + 1)
}

/// The offset just past the string that opens at `start`. A doubled quote does not close it.
pub(crate) fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let quote = *text.get(start)?;
    let mut at = start + 1;
    loop {
        at += text[at..].iter().position(|&byte| byte == quote)? + 1;
        if text.get(at) != Some(&quote) {
            return Some(at);
        }
        at += 1;
    }
}

/// A piece of a line, as far as quotes and brackets go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Piece {
    String,
    /// A pair of brackets with all that they hold.
    Brackets,
    /// A quote or an opening bracket that has no partner.
    Unclosed(u8),
    /// Any other byte.
    Plain(u8),
}

/// Which quotes open a string. MPE's commands differ in that.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quotes {
    All,
    /// None that follows a letter or a digit, as in a parameter.
    AtWordStart,
    /// All but an apostrophe between two letters, as in `don't`.
    ExceptApostrophes,
}

/// Goes through a line, and takes each string and each pair of brackets as one piece.
pub(crate) struct Scanner<'a> {
    text: &'a [u8],
    /// Where the next piece starts.
    pub at: usize,
    quotes: Quotes,
    /// The opening brackets whose content is passed over.
    brackets: &'static [u8],
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a [u8], at: usize, quotes: Quotes, brackets: &'static [u8]) -> Self {
        Self { text, at, quotes, brackets }
    }

    fn opens_string(&self) -> bool {
        match self.quotes {
            Quotes::All => true,
            Quotes::AtWordStart => !self.text[..self.at].last().is_some_and(u8::is_ascii_alphanumeric),
            Quotes::ExceptApostrophes => !is_apostrophe(self.text, self.at),
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = (Piece, Range<usize>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let (start, byte) = (self.at, *self.text.get(self.at)?);
        let unclosed = (Piece::Unclosed(byte), start + 1);
        let (piece, end) = if is_quote(byte) && self.opens_string() {
            string_end(self.text, start).map_or(unclosed, |end| (Piece::String, end))
        } else if !matches!(byte, b'(' | b'[') || !self.brackets.contains(&byte) {
            (Piece::Plain(byte), start + 1)
        } else if let Some(end) = bracket_end(self.text, start) {
            (Piece::Brackets, end)
        } else {
            // Looking for the end of each later bracket too would take quadratic time.
            self.brackets = b"";
            unclosed
        };
        self.at = end;
        Some((piece, start..end))
    }
}

/// The offset just past the `]` or `)` that matches the bracket at `start`. Brackets in strings do not count.
pub(crate) fn bracket_end(text: &[u8], start: usize) -> Option<usize> {
    let open = *text.get(start)?;
    let (close, mut depth) = (if open == b'[' { b']' } else { b')' }, 0_usize);
    let closing = Scanner::new(text, start, Quotes::All, b"").find(|(piece, _)| {
        depth =
            depth + usize::from(*piece == Piece::Plain(open)) - usize::from(*piece == Piece::Plain(close));
        depth == 0
    });
    closing.map(|(_, span)| span.end)
}

/// The content of a quoted string, with doubled quotes folded. Any other text is returned as it is.
pub(crate) fn unquote(text: &[u8]) -> Cow<'_, [u8]> {
    match text {
        [quote, inner @ .., _] if is_quote(*quote) && string_end(text, 0) == Some(text.len()) => {
            fold_quotes(inner, *quote)
        }
        _ => Cow::Borrowed(text),
    }
}

pub(crate) fn fold_quotes(inner: &[u8], quote: u8) -> Cow<'_, [u8]> {
    if !inner.contains(&quote) {
        return Cow::Borrowed(inner);
    }
    Cow::Owned(bstr::ByteSlice::replace(inner, [quote, quote], [quote]))
}

/// `number = [+|-] ([#]decimal | $hex | %octal)`. Hex and octal may set the sign bit.
#[inline]
pub(crate) fn integer(text: &[u8]) -> Option<i32> {
    // Nine digits cannot overflow.
    let digit = |sum: i32, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + i32::from(byte - b'0'));
    let plain = if matches!(text.len(), 1..=9) { text.iter().try_fold(0, digit) } else { None };
    plain.or_else(|| any_integer(text))
}

fn any_integer(text: &[u8]) -> Option<i32> {
    let (negative, unsigned) = match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let (radix, digits) = match unsigned {
        [b'$', rest @ ..] => (16, rest),
        [b'%', rest @ ..] => (8, rest),
        [b'#', rest @ ..] | rest => (10, rest),
    };
    digits.first()?;
    let bits = digits.iter().try_fold(0_u32, |sum, &digit| {
        sum.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })?;
    let size = if radix == 10 { i64::from(bits) } else { i64::from(bits.cast_signed()) };
    i32::try_from(if negative { -size } else { size }).ok()
}
