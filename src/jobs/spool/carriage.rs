//! Turning carriage control codes into lines and pages.

use std::io::{self, BufRead, Write};

use bstr::ByteSlice;

const NO_MOVEMENT: u8 = 0o320;

#[derive(Clone, Copy)]
enum Movement {
    /// With 0, the next text overprints this.
    Lines(u8),
    NewPage {
        even_at_top: bool,
    },
    /// The next text follows on.
    Stay,
}

impl Movement {
    fn of(code: u8) -> Self {
        match code {
            b'+' => Self::Lines(0),
            b'0' | 0o303 => Self::Lines(2),
            b'-' | 0o304 => Self::Lines(3),
            b'1' => Self::NewPage { even_at_top: false },
            0o200..=0o277 => Self::Lines(code - 0o200),
            0o300 => Self::NewPage { even_at_top: true },
            NO_MOVEMENT => Self::Stay,
            _ => Self::Lines(1),
        }
    }
}

/// What follows a line that is written by itself with this code.
pub(crate) fn line_ending(code: u8) -> Vec<u8> {
    match Movement::of(code) {
        Movement::Lines(0) => b"\r".into(),
        Movement::Lines(count) => b"\n".repeat(count.into()),
        Movement::NewPage { .. } => b"\n\x0C".into(),
        Movement::Stay => Vec::new(),
    }
}

/// Copies records whose first byte is a code as plain text, with line ends, returns and form feeds.
pub(crate) fn render(records: impl BufRead, output: impl Write) -> io::Result<()> {
    let mut paper = Paper { output, is_at_top: true, is_in_line: false };
    let mut moves_first = false;
    let mut records = records.split(b'\n').peekable();
    while let Some(record) = records.next() {
        let record = record?;
        let (code, text) = record.split_first().unwrap_or((&b' ', b""));
        let movement = match code {
            b'@' | b'A' | b'B' | b'C' => {
                // B and C choose the page length, which is the printer's business here.
                moves_first = *code == b'A' || (moves_first && *code != b'@');
                if text.trim_ascii().is_empty() {
                    continue;
                }
                Movement::Lines(1)
            }
            _ => Movement::of(*code),
        };
        // A record's padding would wrap on narrow paper. It counts only where the next text may follow on.
        let is_followed = if moves_first {
            matches!(records.peek(), Some(Ok(next)) if next.first() == Some(&NO_MOVEMENT))
        } else {
            *code == NO_MOVEMENT
        };
        let text = if is_followed { text } else { text.trim_end_with(|character| character == ' ') };
        if moves_first {
            paper.advance(movement)?;
            paper.print(text)?;
        } else {
            paper.print(text)?;
            paper.advance(movement)?;
        }
    }
    paper.end_line()?;
    paper.output.flush()
}

struct Paper<W> {
    output: W,
    /// Nothing is on the page yet.
    is_at_top: bool,
    /// The current line has text.
    is_in_line: bool,
}

impl<W: Write> Paper<W> {
    fn print(&mut self, text: &[u8]) -> io::Result<()> {
        if text.trim_ascii().is_empty() && !self.is_in_line {
            return Ok(());
        }
        (self.is_at_top, self.is_in_line) = (false, true);
        self.output.write_all(text)
    }

    fn advance(&mut self, movement: Movement) -> io::Result<()> {
        match movement {
            Movement::Lines(0) if self.is_in_line => self.output.write_all(b"\r"),
            Movement::Lines(0) | Movement::Stay => Ok(()),
            Movement::Lines(count) => {
                (self.is_at_top, self.is_in_line) = (false, false);
                self.output.write_all(&b"\n".repeat(count.into()))
            }
            Movement::NewPage { even_at_top: false } if self.is_at_top => Ok(()),
            Movement::NewPage { .. } => {
                self.end_line()?;
                self.is_at_top = true;
                self.output.write_all(b"\x0c")
            }
        }
    }

    fn end_line(&mut self) -> io::Result<()> {
        if self.is_in_line { self.advance(Movement::Lines(1)) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(records: &[u8]) -> String {
        let mut text = Vec::new();
        render(records, &mut text).unwrap();
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn the_paper_moves_after_each_line() {
        assert_eq!(
            rendered(b"1\n0title\n+sum\n ___\n-a\n\n1b\n1\n?c\n"),
            "title\n\nsum\r___\na\n\n\n\nb\n\x0cc\n"
        );
        assert_eq!(rendered(b"\xd0a\n\x84b\n\xc0\n\xc0\n\x80c"), "ab\n\n\n\n\x0c\x0cc\r\n");
    }

    #[test]
    fn padding_is_dropped_unless_text_follows_it() {
        assert_eq!(rendered(b"\xd0a  \n b  \nA\n c  \n\xd0d  \n"), "a  b\n\nc  d\n");
    }

    #[test]
    fn code_a_moves_it_before_each_line_until_the_code_at() {
        assert_eq!(rendered(b"A\n1one\n0two\n1three\n@\n-\n four\n"), "one\n\ntwo\n\x0cthree\n\n\nfour\n");
    }
}
