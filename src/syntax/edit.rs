//! The edit directives of DO, REDO and the EDIT function.
//!
//! An edit line is read as if it were typed under the text. A directive acts on the character above it,
//! or, when it directly follows another, where that one stopped: `dwd` deletes a word and the blank after it.

use bstr::ByteSlice;

use super::scan::{is_blank, skip};
use crate::error::*;
use crate::limits;
use crate::text::{character_offset, character_width, count_characters, lossy};

/// Edits `line`. The first column of `directives` lies under character `start`, counted from 0.
pub(crate) fn apply(line: &[u8], directives: &[u8], start: usize) -> Result<Vec<u8>> {
    if is_undo(directives) {
        return Ok(line.to_vec());
    }
    check_length(start)?;
    let mut editor = Editor { done: Vec::new(), rest: line, column: 0, gap: 0 };
    let mut edits = directives;
    editor.move_to(start);
    while let Some(&first) = edits.first() {
        if is_blank(first) {
            edits = &edits[skip(edits, 0, is_blank)..];
            let read = &directives[..directives.len() - edits.len()];
            editor.move_to(start + read.len());
        } else {
            edits = editor.obey(edits)?;
        }
    }
    editor.keep_rest();
    check_length(editor.done.len()).map(|()| editor.done)
}

/// Whether the edit line takes back an earlier one. Only REDO has an earlier one to go back to.
pub(crate) fn is_undo(directives: &[u8]) -> bool {
    directives.trim_ascii_end().eq_ignore_ascii_case(b"u")
}

fn check_length(length: usize) -> Result<()> {
    if length > limits::STRING { Err(EDIT_TOO_LONG.with(limits::STRING)) } else { Ok(()) }
}

/// What `d`, `^` and `v` do to the characters that they reach.
#[derive(Clone, Copy)]
enum Action {
    Delete,
    Upshift,
    Downshift,
}

/// How far they reach.
#[derive(Clone, Copy)]
enum Reach {
    Character,
    Word,
    UpTo(u8),
    Everything,
}

/// `action = ("d" | "^" | "v") ["w" | ">" | delimiter]`. Also gives the edits that follow.
fn action(edits: &[u8]) -> Option<(Action, Reach, &[u8])> {
    let (letter, after) = edits.split_first()?;
    let action = match letter {
        b'd' | b'D' => Action::Delete,
        b'^' => Action::Upshift,
        b'v' | b'V' => Action::Downshift,
        _ => return None,
    };
    Some(match after {
        [b'w' | b'W', after @ ..] => (action, Reach::Word, after),
        [b'>', after @ ..] => (action, Reach::Everything, after),
        [mark, after @ ..] if mark.is_ascii_punctuation() && *mark != b'^' => {
            (action, Reach::UpTo(*mark), after)
        }
        _ => (action, Reach::Character, after),
    })
}

impl Action {
    fn result(self, text: &[u8]) -> Vec<u8> {
        match self {
            Self::Delete => Vec::new(),
            Self::Upshift => text.to_ascii_uppercase(),
            Self::Downshift => text.to_ascii_lowercase(),
        }
    }
}

fn ends_word(byte: u8) -> bool {
    matches!(byte, b' ' | b',' | b';')
}

impl Reach {
    /// How many bytes it covers at the start of `text`. A delimiter that is not there covers none.
    fn forwards(self, text: &[u8]) -> usize {
        match self {
            Self::Character => character_width(text),
            Self::Word => skip(text, skip(text, 0, ends_word), |byte| !ends_word(byte)),
            Self::UpTo(mark) => text.iter().skip(1).position(|&byte| byte == mark).map_or(0, |at| at + 1),
            Self::Everything => text.len(),
        }
    }

    /// The same at the end of `text`.
    fn backwards(self, text: &[u8]) -> usize {
        match self {
            Self::Character => bstr::decode_last_utf8(text).0.map_or(text.len().min(1), char::len_utf8),
            Self::Word => {
                let gap = text.iter().rev().take_while(|&&byte| ends_word(byte)).count();
                gap + text.iter().rev().skip(gap).take_while(|&&byte| !ends_word(byte)).count()
            }
            Self::UpTo(mark) => {
                text.iter().rev().skip(1).position(|&byte| byte == mark).map_or(0, |at| at + 1)
            }
            Self::Everything => text.len(),
        }
    }
}

/// One pass over the line, from left to right.
struct Editor<'a> {
    done: Vec<u8>,
    rest: &'a [u8],
    /// The column of the original line that the next directive acts on.
    column: usize,
    /// How far past the end of the line that directive was typed.
    gap: usize,
}

impl<'a> Editor<'a> {
    /// Carries out the first directive, and gives the edits that follow it.
    fn obey<'e>(&mut self, edits: &'e [u8]) -> Result<&'e [u8]> {
        if let Some((action, reach, after)) = action(edits) {
            let reached = self.take(reach.forwards(self.rest));
            self.done.extend(action.result(reached));
            return Ok(after);
        }
        match edits {
            [b'i' | b'I', text @ ..] if !text.is_empty() => self.write(text),
            [b'r' | b'R', text @ ..] if !text.is_empty() => self.overwrite(text),
            [b'c' | b'C', mark, _, ..] if mark.is_ascii_punctuation() => self.change(edits, *mark)?,
            [b'>', after @ ..] if !after.is_empty() => self.edit_end(after),
            text => self.overwrite(text.trim_ascii_end()),
        }
        Ok(b"")
    }

    fn take(&mut self, bytes: usize) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        self.column += count_characters(taken);
        taken
    }

    fn move_to(&mut self, column: usize) {
        let passed = self.take(character_offset(self.rest, column.saturating_sub(self.column)));
        self.done.extend_from_slice(passed);
        self.gap = column.saturating_sub(self.column);
    }

    fn keep_rest(&mut self) {
        self.done.extend_from_slice(std::mem::take(&mut self.rest));
    }

    fn write(&mut self, text: &[u8]) {
        self.done.extend(std::iter::repeat_n(b' ', self.gap));
        self.done.extend_from_slice(text);
    }

    fn overwrite(&mut self, text: &[u8]) {
        self.take(character_offset(self.rest, count_characters(text)));
        self.write(text);
    }

    /// `change = "c" mark old [mark [new [mark]]]`
    fn change(&mut self, edits: &[u8], mark: u8) -> Result<()> {
        let mut parts = edits[2..].split(|&byte| byte == mark);
        let old = parts.next().filter(|old| !old.is_empty());
        let old = old.ok_or_else(|| NOTHING_TO_CHANGE.with(lossy(edits)))?;
        let new = parts.next().unwrap_or_default();
        let text = std::mem::take(&mut self.rest);
        check_length(text.find_iter(old).count().saturating_mul(new.len()))?;
        self.done.extend(text.replace(old, new));
        Ok(())
    }

    /// `end = ">" {action} ["i" | "r"] [text]`. The actions work from right to left.
    fn edit_end(&mut self, mut edits: &[u8]) {
        self.keep_rest();
        let mut shifted = Vec::new();
        while let Some((action, reach, after)) = action(edits) {
            let reached = self.done.split_off(self.done.len() - reach.backwards(&self.done));
            shifted.push(action.result(&reached));
            edits = after;
        }
        self.done.extend(shifted.into_iter().rev().flatten());
        let text = match edits {
            [b'i' | b'I', text @ ..] if !text.is_empty() => text,
            [b'r' | b'R', text @ ..] if !text.is_empty() => {
                let kept = count_characters(&self.done).saturating_sub(count_characters(text));
                self.done.truncate(character_offset(&self.done, kept));
                text
            }
            text => text,
        };
        self.done.extend_from_slice(text);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(line: &str, directives: &str) -> String {
        lossy(&apply(line.as_bytes(), directives.as_bytes(), 0).unwrap()).into_owned()
    }

    #[test]
    fn each_directive_acts_at_its_column() {
        for (line, directives, expected) in [
            ("planet", "  iXY", "plXYanet"),
            ("planet", "  rXY", "plXYet"),
            ("planet", "  XY", "plXYet"),
            ("planet", " dddiOCK", "pOCKet"),
            ("12345", "d  d", "235"),
            ("planet", "d  XY", "laXYt"),
            ("first old;hat", "dwd", "old;hat"),
            ("one two;three", "   dw", "one;three"),
            ("one two", "dwiten", "ten two"),
            ("FILE A.PUB", "     d.iB", "FILE B.PUB"),
            ("FILE A", "d.", "FILE A"),
            ("planet", "   d>", "pla"),
            ("planet", "   d>y", "play"),
            ("one two", "^^  ^w", "ONe TWO"),
            ("ONE,TWO", "V>", "one,two"),
            ("one;noon", "c/o/00/", "00ne;n0000n"),
            ("one;noon", "    C:o:", "one;nn"),
            ("planet", "u", "planet"),
            ("planet", "     i", "planei"),
            ("ab", "    x", "ab  x"),
            ("ab", "    d ", "ab"),
            ("héllo", " d rL", "hlLo"),
        ] {
            assert_eq!(edited(line, directives), expected, "{directives:?} under {line:?}");
        }
    }

    #[test]
    fn the_end_of_the_line_is_edited_from_the_right() {
        for (directives, expected) in [
            (">;X", "one twé;X"),
            (">idd", "one twédd"),
            (">dd", "one t"),
            (">ddea", "one tea"),
            (">dw", "one "),
            (">dwdw", ""),
            (">^w", "one TWé"),
            (">rXY", "one tXY"),
        ] {
            assert_eq!(edited("one twé", directives), expected, "{directives:?}");
        }
    }

    #[test]
    fn start_moves_the_first_column() {
        assert_eq!(apply(b"planet", b"d d", 2).unwrap(), b"plnt");
    }

    #[test]
    fn runaway_and_empty_changes_are_refused() {
        let long = [b"c/a/".as_slice(), &[b'b'; 2000]].concat();
        assert!(apply(&[b'a'; 2000], &long, 0).unwrap_err().is(EDIT_TOO_LONG));
        assert!(apply(b"a", b"x", usize::MAX).unwrap_err().is(EDIT_TOO_LONG));
        assert!(apply(b"a", b"c//x/", 0).unwrap_err().is(NOTHING_TO_CHANGE));
    }
}
