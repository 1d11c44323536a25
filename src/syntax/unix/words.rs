//! The words of a Unix program's line: quotes, backslashes, `$NAME`, `~` and the CI's `!` references.

use crate::error::*;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::scan::{continues_name, is_blank, skip, starts_name};
use crate::syntax::statement::Span;

#[derive(Debug)]
pub(crate) struct Word {
    pub span: Span,
    pub parts: Vec<Part>,
}

#[derive(Debug)]
pub(crate) struct Part {
    pub kind: PartKind,
    /// Without quotes and backslashes.
    pub span: Span,
    /// Quoted text is no wildcard, and a quoted value is not split.
    pub is_quoted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PartKind {
    Text,
    /// `!name` or `![expression]`
    Reference,
    /// `$NAME` or `${NAME}`, with the span of the name.
    Variable(Span),
    /// `$?`
    Status,
    /// `~` or `~user`
    Home,
}

impl Word {
    /// Whether it is plain text, with nothing quoted or substituted.
    pub(crate) fn is_bare(&self) -> bool {
        self.parts.iter().all(|part| part.kind == PartKind::Text && !part.is_quoted)
    }

    /// The span of NAME, if the word is `NAME=value`.
    pub(crate) fn assigned_name(&self, text: &[u8]) -> Option<Span> {
        assigned_name(text, self.span.start)
    }
}

pub(super) fn assigned_name(text: &[u8], start: usize) -> Option<Span> {
    let end = skip(text, start, continues_name);
    (starts_name(*text.get(start)?) && text.get(end) == Some(&b'=')).then_some(start..end)
}

pub(super) fn ends_word(byte: u8) -> bool {
    is_blank(byte) || b"|&;<>".contains(&byte)
}

/// The word at `start`, as far as it is right, and what is wrong with it. `is_value` holds after `NAME=`.
pub(super) fn read(text: &[u8], start: usize, is_value: bool) -> (Word, Option<Error>) {
    let is_value = is_value || assigned_name(text, start).is_some();
    let mut reader = Reader { text, start, at: start, is_value, parts: Vec::new() };
    let fault = reader.word().err();
    (Word { span: start..reader.at, parts: reader.parts }, fault)
}

pub(super) fn unsupported(what: &str, at: usize) -> Error {
    NOT_SUPPORTED.with(what).at(at)
}

struct Reader<'a> {
    text: &'a [u8],
    start: usize,
    at: usize,
    /// A `~` also counts after `=` and `:`.
    is_value: bool,
    parts: Vec<Part>,
}

impl Reader<'_> {
    fn word(&mut self) -> Result<(), Error> {
        loop {
            match self.text[self.at..] {
                [] => return Ok(()),
                [byte, ..] if ends_word(byte) => return Ok(()),
                [quote @ (b'\'' | b'"'), ..] => self.quoted(quote)?,
                [b'\\'] => return Err(LINE_UNFINISHED.at(self.at)),
                [b'\\', ..] | [b'!', b'|' | b'&' | b'<' | b'>', ..] => self.escaped(),
                [b'!', ..] => self.mark(false),
                [b'$', ..] => self.dollar(false)?,
                [b'`', ..] => return Err(self.command_substitution("`...`")),
                [b'(' | b')', ..] => return Err(unsupported("Parentheses", self.at)),
                [b'{', ..] if self.is_at_alternatives() => {
                    return Err(unsupported("Brace expansion", self.at));
                }
                [b'~', ..] if let Some(end) = self.home_end() => self.add(PartKind::Home, end, false),
                _ => self.add(PartKind::Text, self.at + 1, false),
            }
        }
    }

    /// The CI's references count inside both kinds of quotes, as they do in every command.
    fn quoted(&mut self, quote: u8) -> Result<(), Error> {
        let opening = self.at;
        self.at += 1;
        self.add(PartKind::Text, self.at, true);
        loop {
            match (quote, &self.text[self.at..]) {
                (_, []) => return Err(UNCLOSED_QUOTE.at(opening)),
                (_, [byte, ..]) if *byte == quote => break,
                (_, [b'!', ..]) => self.mark(true),
                (b'"', [b'\\', b'$' | b'`' | b'"' | b'\\', ..]) => self.escaped(),
                (b'"', [b'$', ..]) => self.dollar(true)?,
                (b'"', [b'`', ..]) => return Err(self.command_substitution("`...`")),
                _ => self.add(PartKind::Text, self.at + 1, true),
            }
        }
        self.at += 1;
        Ok(())
    }

    fn escaped(&mut self) {
        self.at += 1;
        self.add(PartKind::Text, self.at + 1, true);
    }

    /// `!name`, `![expression]`, `!!`, or a mark that is only text.
    fn mark(&mut self, is_quoted: bool) {
        match reference_end(self.text, self.at) {
            Some(end) => self.add(PartKind::Reference, end, is_quoted),
            None if self.text[self.at..].starts_with(b"!!") => {
                self.at += 1;
                self.add(PartKind::Text, self.at + 1, is_quoted);
            }
            None => self.add(PartKind::Text, self.at + 1, is_quoted),
        }
    }

    fn dollar(&mut self, is_quoted: bool) -> Result<(), Error> {
        let (text, at) = (self.text, self.at);
        let name_from = |start| start..skip(text, start, continues_name);
        match text[at + 1..] {
            [first, ..] if starts_name(first) => {
                let name = name_from(at + 1);
                self.add(PartKind::Variable(name.clone()), name.end, is_quoted);
            }
            [b'{', first, ..] if starts_name(first) && text.get(name_from(at + 2).end) == Some(&b'}') => {
                let name = name_from(at + 2);
                self.add(PartKind::Variable(name.clone()), name.end + 1, is_quoted);
            }
            [b'?', ..] => self.add(PartKind::Status, at + 2, is_quoted),
            [b'{', ..] => return Err(unsupported("${...} with more than a name", at)),
            [b'(', b'(', ..] => return Err(unsupported("$((...))", at).advise("Write ![expression].")),
            [b'(', ..] => return Err(self.command_substitution("$(...)")),
            [b'\'', ..] if !is_quoted => return Err(unsupported("$'...'", at)),
            [special @ (b'0'..=b'9' | b'$' | b'#' | b'*' | b'@' | b'!'), ..]
                if reference_end(text, at + 1).is_none() =>
            {
                let cure = "A command file's parameters are !name, and !HPPIN is its process. Write \\$ for a plain sign.";
                return Err(unsupported(&format!("${}", char::from(special)), at).advise(cure));
            }
            _ => self.add(PartKind::Text, at + 1, is_quoted),
        }
        Ok(())
    }

    fn command_substitution(&self, form: &str) -> Error {
        unsupported(form, self.at).advise("Write command | INPUT name, and then !name; or use sh -c '...'.")
    }

    /// Whether `{a,b}` or `{1..3}` starts here. The `{}` of find is a plain word.
    fn is_at_alternatives(&self) -> bool {
        let end = skip(self.text, self.at + 1, |byte| !ends_word(byte) && !b"{}'\"\\".contains(&byte));
        let inside = &self.text[self.at..end];
        self.text.get(end) == Some(&b'}')
            && (inside.contains(&b',') || inside.windows(2).any(|two| two == b".."))
    }

    fn home_end(&self) -> Option<usize> {
        let starts_path = self.at == self.start || (self.is_value && b"=:".contains(&self.text[self.at - 1]));
        let end = skip(self.text, self.at + 1, |byte| continues_name(byte) || byte == b'-' || byte == b'.');
        let ends_name = |&byte: &u8| byte == b'/' || ends_word(byte) || (self.is_value && byte == b':');
        (starts_path && self.text.get(end).is_none_or(ends_name)).then_some(end)
    }

    /// Takes the text up to `end` as a part. Adjoining text of the same kind is one part.
    fn add(&mut self, kind: PartKind, end: usize, is_quoted: bool) {
        let start = std::mem::replace(&mut self.at, end);
        match self.parts.last_mut() {
            Some(last)
                if (&last.kind, &kind) == (&PartKind::Text, &PartKind::Text)
                    && last.is_quoted == is_quoted
                    && last.span.end == start =>
            {
                last.span.end = end;
            }
            _ => self.parts.push(Part { kind, span: start..end, is_quoted }),
        }
    }
}

/// The end of the reference that starts at `at`, if one does.
pub(super) fn reference_end(text: &[u8], at: usize) -> Option<usize> {
    let piece = if text.get(at) == Some(&b'!') { pieces(text, at).next()? } else { return None };
    (piece.kind != PieceKind::Literal).then_some(piece.span.end)
}
