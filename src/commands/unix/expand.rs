//! Turns the words of a line into arguments. Only what was written can be a wildcard, never a value.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use super::wildcards::Pattern;
use crate::commands::prelude::*;
use crate::host::user;
use crate::syntax::Dialect;
use crate::syntax::info::Info;
use crate::syntax::unix::{Part, PartKind, Word};

pub(super) struct Expander<'a> {
    pub session: &'a mut Session,
    pub text: &'a [u8],
    pub dialect: Dialect,
}

impl Expander<'_> {
    /// A command's name and arguments.
    pub(super) fn arguments(&mut self, words: &[Word]) -> Outcome<Vec<OsString>> {
        let assigns =
            words.first().is_some_and(|name| matches!(&self.text[name.span.clone()], b"export" | b"alias"));
        let mut arguments = Vec::with_capacity(words.len());
        for word in words {
            let is_assignment = assigns && word.assigned_name(self.text).is_some();
            let fields = if is_assignment { vec![self.value(word)?] } else { self.fields(word)? };
            arguments.extend(fields.into_iter().map(OsString::from_vec));
        }
        Ok(arguments)
    }

    /// A word as one string, with no splitting and no wildcards.
    pub(super) fn value(&mut self, word: &Word) -> Outcome<Vec<u8>> {
        Ok(word.parts.iter().map(|part| self.part(word, part)).collect::<Outcome<Vec<_>>>()?.concat())
    }

    /// The arguments that one word gives.
    pub(super) fn fields(&mut self, word: &Word) -> Outcome<Vec<Vec<u8>>> {
        let (mut patterns, mut open) = (Vec::new(), None::<Pattern>);
        for part in &word.parts {
            let value = self.part(word, part)?;
            let pieces = match part.kind {
                PartKind::Variable(_) if !part.is_quoted => split_at_blanks(&value),
                PartKind::Reference if !part.is_quoted && self.dialect == Dialect::Classic => {
                    split_with_quotes(&value)
                }
                _ => {
                    open.get_or_insert_default().push(&value, part.kind == PartKind::Text && !part.is_quoted);
                    continue;
                }
            };
            for (index, piece) in pieces.iter().enumerate() {
                if index > 0 || value.first().is_some_and(u8::is_ascii_whitespace) {
                    patterns.extend(open.take());
                }
                open.get_or_insert_default().push(piece, false);
            }
            if value.last().is_some_and(u8::is_ascii_whitespace) {
                patterns.extend(open.take());
            }
        }
        let mut fields = Vec::new();
        for pattern in patterns.into_iter().chain(open) {
            fields.extend(pattern.expand(self.session.files().cwd())?);
        }
        Ok(fields)
    }

    fn part(&mut self, word: &Word, part: &Part) -> Outcome<Vec<u8>> {
        let written = &self.text[part.span.clone()];
        let value = match &part.kind {
            PartKind::Text => written.to_vec(),
            PartKind::Reference => {
                self.session.reference_value(self.text, part.span.clone(), self.dialect)?
            }
            PartKind::Status => self.session.last_status().to_string().into_bytes(),
            PartKind::Home => self.home(&written[1..]).map_or_else(|| written.to_vec(), OsString::into_vec),
            PartKind::Variable(name) => match self.variable(&self.text[name.clone()]) {
                Some(value) => value.into_vec(),
                // As in `rm -r $BUILD/*`.
                None if self.text[word.span.start..part.span.start]
                    .trim_with(|mark| mark == '"')
                    .is_empty()
                    && self.text[part.span.end..].trim_start_with(|mark| mark == '"').starts_with(b"/") =>
                {
                    return Err(UNSET_DIRECTORY
                        .with(lossy(&self.text[name.clone()]))
                        .at(part.span.start)
                        .into());
                }
                None => Vec::new(),
            },
        };
        if value.contains(&0) { Err(NUL_IN_ARGUMENT.at(part.span.start).into()) } else { Ok(value) }
    }

    fn variable(&self, name: &[u8]) -> Option<OsString> {
        match name {
            b"PWD" => Some(self.session.files().cwd().into()),
            _ => self.session.environment().get(OsStr::from_bytes(name)),
        }
    }

    fn home(&self, name: &[u8]) -> Option<OsString> {
        match name.to_str().ok()? {
            "" => self.variable(b"HOME").or_else(|| Some(user::home_of(user::name())?.into())),
            name => Some(user::home_of(name)?.into()),
        }
    }
}

fn split_at_blanks(value: &[u8]) -> Vec<Vec<u8>> {
    value.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(<[u8]>::to_vec).collect()
}

/// An ANYPARM's value keeps its quotes, which must go on grouping its words. Quotes that do not pair are text.
fn split_with_quotes(value: &[u8]) -> Vec<Vec<u8>> {
    let words = Info::new(Arg { raw: value, offset: 0 }, &[]).and_then(|info| info.arguments());
    words.map_or_else(|_| split_at_blanks(value), |words| words.into_iter().map(OsString::into_vec).collect())
}
