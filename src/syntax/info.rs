//! The INFO string, and its splitting into a Unix program's arguments.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;

use crate::error::*;
use crate::syntax::args::Arg;
use crate::syntax::scan::unquote;

/// Stands for a piece that must come through whole. No argument can hold it, and shlex gives it no meaning.
const MARK: u8 = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Info {
    marked: Vec<u8>,
    /// What each mark stands for, in order.
    pieces: Vec<Vec<u8>>,
    offset: usize,
}

impl Info {
    /// `data` are the parts of the command that OPTION EXTENDED substituted.
    pub(crate) fn new(text: Arg, data: &[Range<usize>]) -> Result<Self> {
        if let Some(at) = memchr::memchr(MARK, text.raw) {
            return Err(NUL_IN_ARGUMENT.at(text.offset + at));
        }
        let mut info = Self { offset: text.offset, ..Self::default() };
        let mut done = 0;
        for span in data {
            let Some(start) = span.start.checked_sub(text.offset).filter(|&start| start >= done) else {
                continue;
            };
            let Some(piece) = text.raw.get(start..start + span.len()) else { continue };
            info.add_text(&text.raw[done..start]);
            info.add_piece(piece);
            done = start + piece.len();
        }
        info.add_text(&text.raw[done..]);
        Ok(info)
    }

    /// For arguments that are already split.
    pub(crate) fn of_words(words: &[OsString]) -> Self {
        let mut info = Self::default();
        for word in words {
            info.marked.extend((!info.pieces.is_empty()).then_some(b' '));
            info.add_piece(word.as_encoded_bytes());
        }
        info
    }

    /// Takes off the CI's own quotes.
    pub(crate) fn unquoted(self) -> Self {
        Self { marked: unquote(&self.marked).into_owned(), ..self }
    }

    pub(crate) fn text(&self) -> Vec<u8> {
        restore(&self.marked, &mut self.pieces.iter())
    }

    pub(crate) fn arguments(&self) -> Result<Vec<OsString>> {
        let words = shlex::bytes::split(&self.marked).ok_or_else(|| UNBALANCED_ARGUMENTS.at(self.offset))?;
        let mut pieces = self.pieces.iter();
        Ok(words.iter().map(|word| OsString::from_vec(restore(word, &mut pieces))).collect())
    }

    /// To shlex `#` would start a comment, and a job number such as #J12 would be lost.
    fn add_text(&mut self, text: &[u8]) {
        for &byte in text {
            if byte == b'#' { self.add_piece(b"#") } else { self.marked.push(byte) }
        }
    }

    fn add_piece(&mut self, piece: &[u8]) {
        self.marked.push(MARK);
        self.pieces.push(piece.to_vec());
    }
}

fn restore<'a>(marked: &[u8], pieces: &mut impl Iterator<Item = &'a Vec<u8>>) -> Vec<u8> {
    let mut text = Vec::with_capacity(marked.len());
    for &byte in marked {
        if byte == MARK { text.extend(pieces.next().into_iter().flatten()) } else { text.push(byte) }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Braces enclose what was substituted.
    fn info(template: &str) -> Info {
        let (mut text, mut data) = (String::new(), Vec::new());
        for (index, part) in template.split(['{', '}']).enumerate() {
            data.extend((index % 2 == 1).then(|| text.len()..text.len() + part.len()));
            text += part;
        }
        Info::new(Arg { raw: text.as_bytes(), offset: 0 }, &data).unwrap()
    }

    #[test]
    fn words_split_as_in_a_shell_but_nothing_is_a_comment() {
        assert_eq!(info(r#"a\ b 'c"d' "" #J12 $x"#).arguments().unwrap(), ["a b", "c\"d", "", "#J12", "$x"]);
        assert!(info("it's").arguments().is_err());
    }

    #[test]
    fn substituted_values_are_neither_split_nor_unquoted() {
        let arguments = info(r#"{it's #1} -x{a b}# "{\"}" {}"#).arguments().unwrap();
        assert_eq!(arguments, ["it's #1", "-xa b#", "\\\"", ""]);
    }

    #[test]
    fn only_written_quotes_are_folded() {
        let info = info(r#""-c ""a b"" {""}""#).unquoted();
        assert_eq!(info.text(), br#"-c "a b" """#);
        assert_eq!(info.arguments().unwrap(), ["-c", "a b", "\"\""]);
    }
}
