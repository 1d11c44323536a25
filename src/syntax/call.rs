//! Matches the arguments of a call to the parameters of a user command.

use super::definition::{Header, is_separator};
use super::scan::{continues_name, fold_quotes, is_quote, skip, skip_blanks, starts_name, string_end};
use crate::error::*;
use crate::text::{Text, lossy, nearest, upper};

/// A value for each parameter; none where the default applies.
pub(crate) type Arguments = Vec<Option<Text>>;

/// The arguments of one call, as they are gathered.
pub(crate) struct Call<'a> {
    header: &'a Header,
    values: Arguments,
    /// The parameter that the next value without a keyword goes to.
    position: usize,
}

impl<'a> Call<'a> {
    pub(crate) fn new(header: &'a Header) -> Self {
        Self { header, values: vec![None; header.parameters.len()], position: 0 }
    }

    /// `arguments = [argument] {separator [argument]}`, where `argument = [name "="] value`.
    pub(crate) fn parse(mut self, text: &[u8], start: usize) -> Result<Arguments> {
        let mut at = skip_blanks(text, start);
        if text.get(at) == Some(&b';') && !self.only_rest_is_left() {
            at = skip_blanks(text, at + 1);
        }
        while at < text.len() {
            if self.only_rest_is_left() {
                self.give(self.header.plain_count(), text[at..].trim_ascii_end().into())?;
                break;
            }
            at = skip_blanks(text, self.read_argument(text, at).map_err(|error| error.at(at))?);
            if matches!(text.get(at), Some(b',' | b';')) {
                at = skip_blanks(text, at + 1);
            }
        }
        self.finish().map_err(|error| error.at(text.len()))
    }

    /// Takes each word of a Unix command line as one value, or as `name=value` if that name is declared.
    pub(crate) fn take_words(mut self, words: &[&[u8]]) -> Result<Arguments> {
        for (index, word) in words.iter().enumerate() {
            if self.only_rest_is_left() {
                self.give(self.header.plain_count(), words[index..].join(&b' ').into())?;
                break;
            }
            let keyword = word.iter().position(|&byte| byte == b'=').map(|at| (&word[..at], &word[at + 1..]));
            match keyword.and_then(|(name, value)| Some((self.header.position(name)?, value))) {
                Some((parameter, value)) => self.give(parameter, value.into())?,
                None => self.give_next(Some((*word).into()))?,
            }
        }
        self.finish()
    }

    /// Takes the values of a function call, all by position. ANYPARM gets the rest, with their commas.
    pub(crate) fn take_values(mut self, values: Vec<Option<Text>>) -> Result<Arguments> {
        let mut values = values.into_iter();
        while let Some(value) = values.next() {
            if self.only_rest_is_left() && values.len() > 0 {
                let rest =
                    [value].into_iter().chain(values).map(|value| value.unwrap_or(Text::EMPTY).to_vec());
                self.give(self.header.plain_count(), bstr::join(",", rest).into())?;
                break;
            }
            self.give_next(value)?;
        }
        self.finish()
    }

    /// Gives the offset of the argument's end.
    fn read_argument(&mut self, text: &[u8], at: usize) -> Result<usize> {
        let Some((parameter, start)) = self.keyword(text, at)? else {
            let (value, end) = value(text, at)?;
            return self.give_next(value).map(|()| end);
        };
        if parameter == self.header.plain_count() {
            return self.give(parameter, text[start..].trim_ascii_end().into()).map(|()| text.len());
        }
        let (value, end) = value(text, start)?;
        value.map_or(Ok(()), |value| self.give(parameter, value)).map(|()| end)
    }

    /// The parameter that `name=` picks, and where its value starts.
    fn keyword(&self, text: &[u8], at: usize) -> Result<Option<(usize, usize)>> {
        let name_end = if starts_name(text[at]) { skip(text, at, continues_name) } else { return Ok(None) };
        let sign = skip_blanks(text, name_end);
        if text.get(sign) != Some(&b'=') {
            return Ok(None);
        }
        match self.header.position(&text[at..name_end]) {
            Some(parameter) => Ok(Some((parameter, skip_blanks(text, sign + 1)))),
            None if sign == name_end => Err(self.unknown_keyword(&text[at..name_end])),
            None => Ok(None),
        }
    }

    fn unknown_keyword(&self, word: &[u8]) -> Error {
        let names = self.header.parameters.iter().map(|parameter| lossy(&parameter.name));
        UNKNOWN_KEYWORD
            .with(upper(word))
            .advise("Quote a value that holds \"=\".")
            .suggest(nearest(word, names))
    }

    fn only_rest_is_left(&self) -> bool {
        self.header.takes_rest && self.next_open().is_none_or(|next| next == self.header.plain_count())
    }

    fn next_open(&self) -> Option<usize> {
        (self.position..self.values.len()).find(|&index| self.values[index].is_none())
    }

    fn give_next(&mut self, value: Option<Text>) -> Result<()> {
        match self.next_open() {
            Some(next) => (self.values[next], self.position) = (value, next + 1),
            None if value.is_some() => return Err(SURPLUS_PARAMETER.error()),
            None => {}
        }
        Ok(())
    }

    fn give(&mut self, parameter: usize, value: Text) -> Result<()> {
        match self.values[parameter].replace(value) {
            Some(_) => Err(REPEATED_PARAMETER.with(&self.header.parameters[parameter].name)),
            None => Ok(()),
        }
    }

    fn finish(self) -> Result<Arguments> {
        let mut pairs = self.header.parameters.iter().zip(&self.values);
        match pairs.find(|(parameter, value)| value.is_none() && parameter.default.is_none()) {
            Some((missing, _)) => Err(MISSING_PARAMETER.with(&missing.name)),
            None => Ok(self.values),
        }
    }
}

/// A value, unless it is left out, and the offset of its end.
fn value(text: &[u8], start: usize) -> Result<(Option<Text>, usize)> {
    match text.get(start) {
        Some(&quote) if is_quote(quote) => {
            let end = string_end(text, start).ok_or_else(|| UNCLOSED_QUOTE.at(start))?;
            Ok((Some(Text::from(&*fold_quotes(&text[start + 1..end - 1], quote))), end))
        }
        _ => {
            let end = skip(text, start, |byte| !is_separator(byte));
            Ok(((end > start).then(|| text[start..end].into()), end))
        }
    }
}
