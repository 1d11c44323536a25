//! Divides a line into pipelines and their stages.

use super::operators::has_mpe_parameters;
use super::tree::*;
use super::words::{self, Word, assigned_name, ends_word, reference_end, unsupported};
use crate::error::*;
use crate::syntax::scan::{bracket_end, is_apostrophe, is_blank, is_quote, skip, skip_blanks, string_end};
use crate::text::lossy;

/// Parses the line from `start` on. It never fails: see [`List::fault`].
pub(crate) fn parse(text: &[u8], start: usize, names: Names) -> List {
    let mut parser = Parser { text, at: start, names, list: List::default() };
    parser.list.fault = parser.list().err();
    parser.list
}

struct Parser<'a, 'n> {
    text: &'a [u8],
    at: usize,
    names: Names<'n>,
    list: List,
}

impl<'a> Parser<'a, '_> {
    /// The text from the next token on.
    fn rest(&mut self) -> &'a [u8] {
        self.at = skip_blanks(self.text, self.at);
        if starts_comment(&self.text[self.at..]) {
            self.list.comment = Some(self.at..self.text.len());
            self.at = self.text.len();
        }
        &self.text[self.at..]
    }

    fn operator(&mut self, width: usize) {
        self.list.operators.push(self.at..self.at + width);
        self.at += width;
    }

    /// `list = {pipeline ("&&" | "||" | ";" | "&")} [pipeline]`
    fn list(&mut self) -> Result<()> {
        let mut needs_more = false;
        while needs_more || !self.rest().is_empty() {
            let mut pipeline = Pipeline::default();
            let outcome = self.pipeline(&mut pipeline).map(|()| pipeline.separator = self.separator());
            needs_more = matches!(pipeline.separator, Some(Separator::And | Separator::Or));
            self.list.pipelines.push(pipeline);
            outcome?;
        }
        Ok(())
    }

    fn separator(&mut self) -> Option<Separator> {
        let (separator, width) = match self.rest() {
            [b'&', b'&', ..] => (Separator::And, 2),
            [b'|', b'|', ..] => (Separator::Or, 2),
            [b';', ..] => (Separator::Semicolon, 1),
            [b'&', ..] => (Separator::Background, 1),
            _ => return None,
        };
        self.operator(width);
        Some(separator)
    }

    /// `pipeline = stage {"|" stage}`
    fn pipeline(&mut self, pipeline: &mut Pipeline) -> Result<()> {
        loop {
            self.stage(pipeline)?;
            match self.rest() {
                [b'|', b'&', ..] => return Err(unsupported("|&", self.at).advise("Write 2>&1 |.")),
                [b'|', b'|', ..] => return Ok(()),
                [b'|', ..] => self.operator(1),
                _ => return Ok(()),
            }
        }
    }

    fn stage(&mut self, pipeline: &mut Pipeline) -> Result<()> {
        match self.rest() {
            [] => return Err(LINE_UNFINISHED.at(self.list.operators.last().map_or(0, |last| last.start))),
            [b'|' | b'&' | b';', ..] => return Err(COMMAND_MISSING.at(self.at)),
            _ => {}
        }
        let start = self.at;
        if !self.is_at_call(!pipeline.stages.is_empty()) {
            let marks = self.ci_command();
            pipeline.stages.push(Stage { span: start..self.at, kind: StageKind::Ci(marks) });
            return Ok(());
        }
        let mut call = Call::default();
        let mut end = start;
        let outcome = self.call(&mut call, &mut end);
        pipeline.stages.push(Stage { span: start..end, kind: StageKind::Unix(call) });
        outcome
    }

    /// Whether the stage that starts here has Unix's syntax.
    fn is_at_call(&mut self, is_after_bar: bool) -> bool {
        let (text, start) = (self.text, self.at);
        if assigned_name(text, start).is_some() || b"~\\(`".contains(&text[start]) {
            return true;
        }
        let mut end = start;
        while let Some(&byte) = text.get(end).filter(|&&byte| !ends_word(byte)) {
            let string = if is_quote(byte) { string_end(text, end) } else { None };
            end = reference_end(text, end).or(string).unwrap_or(end + 1);
        }
        let (name, rest) = (&text[start..end], text[end..].trim_ascii());
        let is_unix = match (self.names)(name) {
            Meaning::Ci => false,
            Meaning::Unix => true,
            Meaning::Either => is_after_bar || !rest.is_empty(),
            // An earlier command of the line may yet make it, or change the directory or the PATH.
            Meaning::Unknown => {
                matches!(name, [b'.' | b'/' | b'$', ..])
                    || (name.iter().any(u8::is_ascii_lowercase) && !name.contains(&b'!'))
            }
        };
        is_unix && !has_mpe_parameters(rest)
    }

    /// Moves to the first `|` or `&&` outside strings, square brackets and references. Gives the escaping marks.
    fn ci_command(&mut self) -> Vec<usize> {
        let (text, start) = (self.text, self.at);
        let (mut marks, mut open_quote, mut brackets_close) = (Vec::new(), None, true);
        loop {
            let at = self.at;
            self.at = match text[at..] {
                [] => return marks,
                [b'!', b'!', ..] => at + 2,
                _ if let Some(end) = reference_end(text, at) => end,
                [byte, ..] if open_quote.is_some() => {
                    open_quote.take_if(|quote| *quote == byte);
                    at + 1
                }
                [b'|', ..] | [b'&', b'&', ..] => break,
                [b'!', b'|' | b'&', ..] => {
                    marks.push(at);
                    at + 2
                }
                [quote, ..]
                    if is_quote(quote) && !is_apostrophe(text, at) && text[at + 1..].contains(&quote) =>
                {
                    open_quote = Some(quote);
                    at + 1
                }
                [b'[', ..] if brackets_close => {
                    let end = bracket_end(text, at);
                    brackets_close = end.is_some();
                    end.unwrap_or(at + 1)
                }
                _ => at + 1,
            };
        }
        // Only what `rest` skips may be given back, or the operator would never be reached.
        self.at -= text[start..self.at].iter().rev().take_while(|&&byte| is_blank(byte)).count();
        marks
    }

    /// `call = {NAME=word} {word | redirection}`. `end` follows the last token that was read.
    fn call(&mut self, call: &mut Call, end: &mut usize) -> Result<()> {
        loop {
            let rest = self.rest();
            let outcome = match &rest[skip(rest, 0, |byte| byte.is_ascii_digit())..] {
                [b'<' | b'>', ..] => self.redirection(call),
                _ if rest.starts_with(b"&>") => self.redirection(call),
                _ if rest.first().is_none_or(|&next| ends_word(next)) => break,
                _ if call.words.is_empty()
                    && let Some(name) = assigned_name(self.text, self.at) =>
                {
                    self.at = name.end + 1;
                    self.word(true, |value| call.assignments.push((name, value)))
                }
                _ => self.word(false, |word| call.words.push(word)),
            };
            *end = self.at;
            outcome?;
        }
        match call.assignments.first() {
            Some((name, _)) if call.words.is_empty() => {
                let text = lossy(&self.text[name.clone()]);
                let cure = format!(
                    "SETVAR {text} value sets a variable of the CI, and export {text}=value one of Unix."
                );
                Err(ASSIGNMENT_ALONE.at(name.start).advise(cure))
            }
            _ => Ok(()),
        }
    }

    /// A word is kept even if it is wrong, for those who read half-typed lines.
    fn word(&mut self, is_value: bool, keep: impl FnOnce(Word)) -> Result<()> {
        let (word, fault) = words::read(self.text, self.at, is_value);
        self.at = word.span.end;
        keep(word);
        fault.map_or(Ok(()), Err)
    }

    /// `redirection = "<" word | ["1" | "2" | "&"] (">" | ">>") word | "2>&1" | ["1"] ">&2"`
    fn redirection(&mut self, call: &mut Call) -> Result<()> {
        let (text, start) = (self.text, self.at);
        let sign_start = skip(text, start, |byte| byte != b'<' && byte != b'>');
        let (number, sign) = (&text[start..sign_start], &text[sign_start..]);
        let stream = match (number, sign) {
            (_, [b'<', b'<', ..]) => return Err(unsupported("A here-document", start)),
            (_, [_, b'(', ..]) => return Err(unsupported("Process substitution", start)),
            (_, [b'<', b'>' | b'&', ..] | [b'>', b'|', ..]) => {
                return Err(unsupported(&lossy(&sign[..2]), start));
            }
            (b"" | b"0", [b'<', ..]) => None,
            (b"" | b"1", [b'>', ..]) => Some(Output::Stdout),
            (b"2", [b'>', ..]) => Some(Output::Stderr),
            (b"&", _) => Some(Output::Both),
            _ => return Err(unsupported("Redirection of this descriptor", start)),
        };
        if let (Some(stream), [b'>', b'&', other @ ..]) = (stream, sign) {
            let other = &other[..skip(other, 0, |byte| !ends_word(byte))];
            if !matches!((stream, other), (Output::Stdout, b"2") | (Output::Stderr, b"1")) {
                return Err(
                    unsupported("This use of >&", start).advise("2>&1, >&2 and &> file are understood.")
                );
            }
            self.at = sign_start + ">&1".len();
            call.redirections.push(Redirection { sign: start..self.at, action: Action::Join(stream) });
            return Ok(());
        }
        let appends = sign.starts_with(b">>");
        let sign = start..sign_start + 1 + usize::from(appends);
        self.at = skip_blanks(text, sign.end);
        let is_missing =
            text.get(self.at).is_none_or(|&next| ends_word(next)) || starts_comment(&text[self.at..]);
        self.word(false, |file| {
            let action = match stream {
                Some(stream) => Action::Write { stream, file, appends },
                None => Action::Read(file),
            };
            call.redirections.push(Redirection { sign, action });
        })?;
        if is_missing { Err(FILE_MISSING.at(start)) } else { Ok(()) }
    }
}

/// `#` starts a comment, unless it starts the number of a job, a session or a spool file.
fn starts_comment(text: &[u8]) -> bool {
    match text {
        [b'#', kind, b'0'..=b'9' | b'!' | b'@', ..] => !b"JSOI".contains(&kind.to_ascii_uppercase()),
        _ => text.starts_with(b"#"),
    }
}
