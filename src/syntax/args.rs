//! The parameters of a built-in command, parsed against its declaration.
//!
//! ```text
//! parameters = [item {"," item}] {";" item {"," item}}
//! item       = [NAME ["<" | ">"] "="] value | FLAG
//! ```

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};

use super::declaration::{Form, Kind, Param};
use super::definition::is_separator;
use super::scan::{self, Piece, Quotes, Scanner, is_blank, is_quote, skip, skip_blanks};
use crate::error::*;
use crate::text::{Text, lossy, nearest, upper};

/// One value as it was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arg<'a> {
    /// With its quotes, without blanks round it.
    pub raw: &'a [u8],
    /// Where it starts in the command.
    pub offset: usize,
}

impl<'a> Arg<'a> {
    /// The value without its quotes.
    pub(crate) fn text(self) -> Cow<'a, [u8]> {
        scan::unquote(self.raw)
    }

    pub(crate) fn owned(self) -> OwnedArg {
        OwnedArg { raw: self.raw.into(), offset: self.offset }
    }

    /// Parses the value, and puts the caret of any error under it.
    pub(crate) fn read<T>(self, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        parse(&self.text()).map_err(|error| self.blame(error))
    }

    /// A copy of the value, if it parses.
    pub(crate) fn checked<T>(self, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<OwnedArg> {
        self.read(parse).map(|_| self.owned())
    }

    /// A span of the value, without blanks round it.
    pub(crate) fn part(self, span: Range<usize>) -> Self {
        let span = trimmed(self.raw, span);
        Self { offset: self.offset + span.start, raw: &self.raw[span] }
    }

    /// Where it stands in the command.
    pub(crate) fn span(self) -> Range<usize> {
        self.offset..self.offset + self.raw.len()
    }

    pub(crate) fn upper(self) -> String {
        upper(&self.text())
    }

    pub(crate) fn is(self, word: &str) -> bool {
        self.text().eq_ignore_ascii_case(word.as_bytes())
    }

    pub(crate) fn integer(self, range: RangeInclusive<i32>) -> Result<i32> {
        match scan::integer(self.text().trim_ascii()) {
            Some(number) if range.contains(&number) => Ok(number),
            Some(number) => Err(self.blame(OUT_OF_RANGE.with(number).with(range.start()).with(range.end()))),
            None => Err(self.blame(NOT_A_NUMBER.with(lossy(self.raw)))),
        }
    }

    pub(crate) fn choice(self, words: &[&'static str]) -> Result<&'static str> {
        let found = words.iter().copied().find(|word| self.is(word));
        found.ok_or_else(|| self.blame(NOT_A_CHOICE.with(words.join(", ")).with(lossy(self.raw))))
    }

    /// The comma-separated parts of a list, empty ones too. Parentheses round the whole are dropped.
    pub(crate) fn items(self) -> Vec<Arg<'a>> {
        let enclosed =
            self.raw.first() == Some(&b'(') && scan::bracket_end(self.raw, 0) == Some(self.raw.len());
        let (mut start, end) = if enclosed { (1, self.raw.len() - 1) } else { (0, self.raw.len()) };
        let text = &self.raw[..end];
        let mut items = Vec::new();
        while start <= end {
            let stop = value_end(text, start, |byte| byte == b',').unwrap_or(end);
            items.push(self.part(start..stop));
            start = stop + 1;
        }
        items
    }

    /// The names of a list that commas or blanks separate.
    pub(crate) fn words(self) -> Vec<Arg<'a>> {
        let mut words = Vec::new();
        let mut start = skip(self.raw, 0, is_separator);
        while start < self.raw.len() {
            let end = value_end(self.raw, start, is_separator).unwrap_or(self.raw.len());
            words.push(Arg { raw: &self.raw[start..end], offset: self.offset + start });
            start = skip(self.raw, end, is_separator);
        }
        words
    }

    /// Puts an error's caret under this value.
    pub(crate) fn blame(self, error: Error) -> Error {
        error.at(self.offset)
    }
}

/// An `Arg` that owns its text, for a request to keep.
#[derive(Clone, Debug)]
pub(crate) struct OwnedArg {
    raw: Text,
    offset: usize,
}

impl OwnedArg {
    pub(crate) fn as_arg(&self) -> Arg<'_> {
        Arg { raw: &self.raw, offset: self.offset }
    }

    /// The value without its quotes.
    pub(crate) fn text(&self) -> Cow<'_, [u8]> {
        self.as_arg().text()
    }

    /// Acts on the value, and puts the caret of any error under it.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        self.as_arg().read(work)
    }

    /// Puts an error's caret under this value.
    pub(crate) fn blame(&self, error: Error) -> Error {
        error.at(self.offset)
    }
}

/// The values that one command gave for its declared parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Args {
    params: &'static [Param],
    command: Vec<u8>,
    /// The offset just past the command's name.
    start: usize,
    /// The index of a parameter and where its value stands, in the order written.
    given: Vec<(usize, Range<usize>)>,
    /// The parts of the command that OPTION EXTENDED substituted, and that must stay data.
    pub data: Vec<Range<usize>>,
    /// Whether the command is still being typed, so that what is wrong in it is passed over.
    is_partial: bool,
}

/// How far the parser has got, which decides what a value without a keyword is.
#[derive(Clone, Copy)]
enum Place {
    /// At the parameter with this index.
    Positional(usize),
    AfterPositionals,
    AfterSemicolon,
    AfterKeyword,
}

impl Args {
    /// Parses `command` from `start`, the offset just past the command's name.
    pub(crate) fn parse(params: &'static [Param], command: &[u8], start: usize) -> Result<Self> {
        let mut args = Self { params, ..Self::unparsed(command, start) };
        args.read_all(command, start)?;
        args.refuse_conflicts()?;
        match params.iter().find(|param| param.required && args.get(param.name).is_none()) {
            Some(missing) => Err(MISSING_PARAMETER.with(missing.name).at(command.len())),
            None => Ok(args),
        }
    }

    /// A line with no values, for a command that takes it apart itself.
    pub(crate) fn unparsed(command: &[u8], start: usize) -> Self {
        Self { command: command.to_vec(), start, ..Self::default() }
    }

    /// For completion: the parameter whose value would start after this text, and the keywords that could stand there.
    pub(crate) fn expected_after(
        params: &'static [Param],
        written: &[u8],
    ) -> (Option<&'static Param>, Vec<&'static Param>) {
        // No keyword starts with a question mark, so it is read as a value if one can stand there.
        let text = [written, b"?"].concat();
        let mut args = Self { params, is_partial: true, ..Self::unparsed(&text, 0) };
        let _ = args.read_all(&text, 0);
        let last = args.given.pop_if(|(_, span)| span.end == text.len()).map(|(index, _)| &params[index]);
        let value = last.or_else(|| params.iter().find(|param| param.form == Form::Rest));
        if value.is_some() && !written.trim_ascii_end().ends_with(b";") {
            return (value, Vec::new());
        }
        let is_free = |param: &&Param| {
            param.is_named()
                && !param.unsupported
                && !args.has(param.name)
                && param.exclusive_set.is_none_or(|set| args.chosen(set).is_none())
        };
        (value, params.iter().filter(is_free).collect())
    }

    /// The offset just past the command's name.
    pub(crate) fn start(&self) -> usize {
        self.start
    }

    /// A span of the command, as a value.
    pub(crate) fn part(&self, span: Range<usize>) -> Arg<'_> {
        Arg { offset: span.start, raw: &self.command[span] }
    }

    /// A copy of a parameter's value, unless it was left out or left empty.
    pub(crate) fn owned(&self, name: &str) -> Option<OwnedArg> {
        self.get(name).map(Arg::owned)
    }

    /// The whole command, which the offsets of its values refer to.
    pub(crate) fn command(&self) -> &[u8] {
        &self.command
    }

    /// The value of a parameter, unless it was left out or left empty.
    pub(crate) fn get(&self, name: &str) -> Option<Arg<'_>> {
        self.written(name).filter(|arg| !arg.raw.is_empty())
    }

    /// The same, parsed.
    pub(crate) fn parsed<T>(&self, name: &str, parse: impl FnOnce(Arg) -> Result<T>) -> Result<Option<T>> {
        self.get(name).map(parse).transpose()
    }

    /// Whether the value of a parameter is this word.
    pub(crate) fn is(&self, name: &str, word: &str) -> bool {
        self.get(name).is_some_and(|value| value.is(word))
    }

    /// The value of a parameter that is declared as required.
    pub(crate) fn required(&self, name: &str) -> Arg<'_> {
        self.written(name).unwrap_or(Arg { raw: b"", offset: self.command.len() })
    }

    /// Whether a flag or keyword was written, even with an empty value.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.written(name).is_some()
    }

    /// The value of a parameter that is declared as an integer, and so was checked.
    pub(crate) fn integer(&self, name: &str) -> Option<i32> {
        scan::integer(self.get(name)?.text().trim_ascii())
    }

    /// The name of the parameter of an exclusive set that was written.
    pub(crate) fn chosen(&self, set: &str) -> Option<&'static str> {
        self.iter().find(|(param, _)| param.exclusive_set == Some(set)).map(|(param, _)| param.name)
    }

    /// Every parameter that was written, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&'static Param, Arg<'_>)> {
        self.given.iter().map(|(index, span)| {
            (&self.params[*index], Arg { raw: &self.command[span.clone()], offset: span.start })
        })
    }

    /// The value of a parameter that was written, even if it is empty.
    pub(crate) fn written(&self, name: &str) -> Option<Arg<'_>> {
        debug_assert!(self.params.iter().any(|param| param.name == name), "{name} is not declared");
        self.iter().find(|(param, _)| param.name == name).map(|(_, arg)| arg)
    }

    fn refuse_conflicts(&self) -> Result<()> {
        for (param, arg) in self.iter() {
            let first = param.exclusive_set.and_then(|set| self.chosen(set));
            if let Some(first) = first.filter(|&first| first != param.name) {
                return Err(arg.blame(CONFLICTING_OPTIONS.with(first).with(param.name)));
            }
        }
        Ok(())
    }

    fn read_all(&mut self, text: &[u8], start: usize) -> Result<()> {
        let mut at = skip_blanks(text, start);
        let mut place = self.positional_from(0);
        if let Some(index) = self.find(|param| param.form == Form::Rest)
            && !self.is_partial
        {
            return self.give(index, at..text.len());
        }
        if let Some(index) = self.find(|param| param.form == Form::Leading) {
            at = self.read_value(index, text, at)?;
        }
        while let Some(&byte) = text.get(at) {
            (at, place) = match byte {
                b';' => (at + 1, Place::AfterSemicolon),
                b',' => (at + 1, self.place_after(place)),
                _ => {
                    let (end, next) = match self.read_item(text, at, place) {
                        Err(_) if self.is_partial => (skip(text, at, |byte| byte != b';'), place),
                        item => item?,
                    };
                    // A blank between two values separates them as a comma does.
                    let separated = matches!(text.get(skip_blanks(text, end)), Some(b',' | b';'));
                    (end, if separated { next } else { self.place_after(next) })
                }
            };
            at = skip_blanks(text, at);
        }
        Ok(())
    }

    /// Reads one item. Gives the offset of its end, and the place there.
    fn read_item(&mut self, text: &[u8], at: usize, place: Place) -> Result<(usize, Place)> {
        let word_end = skip(text, at, |byte| byte.is_ascii_alphanumeric());
        let word = &text[at..word_end];
        let next = skip_blanks(text, word_end);
        if let [sign @ (b'<' | b'>'), b'=', ..] = text[next..]
            && let Some(index) = self.find(|param| param.is_called(&[word, &[sign]].concat()))
        {
            return Ok((self.read_value(index, text, skip_blanks(text, next + 2))?, Place::AfterKeyword));
        }
        let named = self.find(|param| param.is_called(word));
        let is_flag = named.is_some_and(|index| self.params[index].form == Form::Flag);
        if !word.is_empty() && text.get(next) == Some(&b'=') {
            let index = named.ok_or_else(|| self.unknown_keyword(word, at))?;
            if is_flag {
                return Err(FLAG_TAKES_NO_VALUE.with(upper(word)).at(next));
            }
            let place = if self.params[index].keeps_position {
                Place::Positional(index)
            } else {
                Place::AfterKeyword
            };
            return Ok((self.read_value(index, text, skip_blanks(text, next + 1))?, place));
        }
        let stands_alone = next > word_end || matches!(text.get(next), None | Some(b',' | b';'));
        let end = match (place, if stands_alone { named } else { None }) {
            (Place::Positional(index), _) => self.read_value(index, text, at)?,
            (_, Some(index)) if is_flag => self.give(index, at..word_end).map(|()| word_end)?,
            (_, Some(index)) if self.params[index].ignored || self.params[index].has_optional_value => {
                self.give(index, word_end..word_end).map(|()| word_end)?
            }
            (Place::AfterKeyword, _) => return Err(VALUE_AFTER_KEYWORD.at(at)),
            (_, Some(_)) => return Err(KEYWORD_NEEDS_VALUE.with(upper(word)).at(at)),
            (Place::AfterSemicolon, None)
                if let Some(index) = self.find(|param| param.form == Form::Trailing)
                    && !self.is_given(index) =>
            {
                self.read_value(index, text, at)?
            }
            (_, None) if let Some(index) = self.taking_bare_value(text[at]) => {
                self.read_value(index, text, at)?
            }
            (Place::AfterSemicolon, None) if !word.is_empty() => return Err(self.unknown_keyword(word, at)),
            _ if self.params.is_empty() => {
                return Err(SURPLUS_PARAMETER.at(at).advise("This command takes none."));
            }
            _ => return Err(SURPLUS_PARAMETER.at(at)),
        };
        Ok((end, place))
    }

    /// The parameter for a value that has neither keyword nor position. A word is more likely a mistyped keyword,
    /// unless a file's name is due.
    fn taking_bare_value(&self, first_byte: u8) -> Option<usize> {
        let index = self.find(|param| param.has_optional_keyword)?;
        let is_next = self.given.iter().all(|(given, _)| *given < index);
        (is_next && (self.params[index].kind == Kind::File || !first_byte.is_ascii_alphabetic()))
            .then_some(index)
    }

    fn read_value(&mut self, index: usize, text: &[u8], start: usize) -> Result<usize> {
        let param = &self.params[index];
        let whole = param.list || param.form == Form::Leading;
        let end =
            value_end(text, start, |byte| byte == b';' || (!whole && (byte == b',' || is_blank(byte))))?;
        let value = Arg { raw: text, offset: 0 }.part(start..end);
        match param.kind {
            _ if whole || value.raw.is_empty() || self.is_partial => {}
            Kind::Integer(low, high) => _ = value.integer(low..=high)?,
            Kind::Choice(words) => _ = value.choice(words)?,
            _ => {}
        }
        self.give(index, value.span()).map(|()| end)
    }

    fn give(&mut self, index: usize, span: Range<usize>) -> Result<()> {
        let param = &self.params[index];
        if param.unsupported {
            return Err(UNSUPPORTED.with(param.name).advise(param.about).at(span.start));
        } else if param.form != Form::Flag && self.is_given(index) {
            return Err(REPEATED_PARAMETER.with(param.name).at(span.start));
        }
        self.given.push((index, span));
        Ok(())
    }

    fn is_given(&self, index: usize) -> bool {
        self.given.iter().any(|(given, _)| *given == index)
    }

    fn find(&self, test: impl Fn(&Param) -> bool) -> Option<usize> {
        self.params.iter().position(test)
    }

    fn positional_from(&self, first: usize) -> Place {
        let next = (first..self.params.len()).find(|&index| self.params[index].form == Form::Positional);
        next.map_or(Place::AfterPositionals, Place::Positional)
    }

    fn place_after(&self, place: Place) -> Place {
        if let Place::Positional(index) = place { self.positional_from(index + 1) } else { place }
    }

    fn unknown_keyword(&self, word: &[u8], at: usize) -> Error {
        let keywords =
            self.params.iter().filter(|param| param.is_named() && !param.unsupported).map(|param| param.name);
        UNKNOWN_KEYWORD.with(upper(word)).suggest(nearest(word, keywords)).at(at)
    }
}

/// Where a value ends. Strings and brackets hide delimiters; a quote inside a word is an ordinary character.
fn value_end(text: &[u8], start: usize, is_delimiter: impl Fn(u8) -> bool) -> Result<usize> {
    for (piece, span) in Scanner::new(text, start, Quotes::AtWordStart, b"([") {
        match piece {
            Piece::Plain(byte) if is_delimiter(byte) => return Ok(span.start),
            Piece::Unclosed(quote) if is_quote(quote) => return Err(UNCLOSED_QUOTE.at(span.start)),
            Piece::Unclosed(_) => break,
            _ => {}
        }
    }
    Ok(text.len())
}

fn trimmed(text: &[u8], span: Range<usize>) -> Range<usize> {
    let start = skip_blanks(&text[..span.end], span.start);
    start..start + text[start..span.end].trim_ascii_end().len()
}
