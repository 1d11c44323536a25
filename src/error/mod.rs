//! The catalogue of numbered messages, and the error that carries one.
//!
//! Each text exists once, in the file for its area. HP's number is used where it is known;
//! the others come from 15000-15999. No two share a name, so `use crate::error::*` gives them all.

use std::fmt::{self, Display};
use std::io;

/// Declares messages as constants and lists them in `ALL`, so the two cannot drift apart.
/// A row is `NAME = severity number, text, cure;` and each `{}` in the text takes one insert.
macro_rules! catalogue {
    ($($name:ident = $severity:ident $number:literal, $text:literal, $cure:literal;)*) => {
        $(pub(crate) const $name: &crate::error::Message = &crate::error::Message {
            number: $number,
            severity: crate::error::Severity::$severity,
            text: $text,
            cure: $cure,
        };)*
        pub(super) const ALL: &[&crate::error::Message] = &[$($name),*];
    };
}

mod administration;
mod backup;
mod calls;
mod checking;
mod debugger;
mod expression;
mod files;
mod jobs;
mod language;
mod programs;
mod reading;
mod terminal;
mod unavailable;
mod unix;
mod unwind;
mod utilities;

pub(crate) use self::unwind::{Outcome, Unwind};
pub(crate) use self::{
    administration::*, backup::*, calls::*, checking::*, debugger::*, expression::*, files::*, jobs::*,
    language::*, programs::*, reading::*, terminal::*, unavailable::*, unix::*, utilities::*,
};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Message {
    pub number: u16,
    pub severity: Severity,
    pub text: &'static str,
    /// What to do about it; empty when the text says it all.
    pub cure: &'static str,
}

impl Message {
    pub(crate) fn all() -> impl Iterator<Item = &'static Message> {
        [
            language::ALL,
            expression::ALL,
            reading::ALL,
            checking::ALL,
            files::ALL,
            programs::ALL,
            jobs::ALL,
            terminal::ALL,
            utilities::ALL,
            unavailable::ALL,
            backup::ALL,
            calls::ALL,
            administration::ALL,
            unix::ALL,
            debugger::ALL,
        ]
        .into_iter()
        .flatten()
        .copied()
    }

    pub(crate) fn numbered(number: i32) -> Option<&'static Message> {
        Self::all().find(|message| i32::from(message.number) == number)
    }

    #[cold]
    pub(crate) fn error(&'static self) -> Error {
        Error(Box::new(Details {
            message: self,
            inserts: Vec::new(),
            offset: None,
            line: None,
            file: None,
            fserr: None,
            cure: None,
            suggestion: None,
            file_line: None,
        }))
    }

    #[cold]
    pub(crate) fn with(&'static self, insert: impl Display) -> Error {
        self.error().with(insert)
    }

    #[cold]
    pub(crate) fn at(&'static self, offset: usize) -> Error {
        self.error().at(offset)
    }

    /// `CIERR 975` or `CIWARN 383`.
    pub(crate) fn label(&self) -> String {
        let kind = if self.severity == Severity::Error { "CIERR" } else { "CIWARN" };
        format!("{kind} {}", self.number)
    }
}

/// The file system's own message, shown before the CI's and kept in HPFSERR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FsError {
    pub number: u16,
    pub text: &'static str,
}

/// One occurrence of a message: an error or a warning.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    message: &'static Message,
    inserts: Vec<String>,
    offset: Option<usize>,
    line: Option<Vec<u8>>,
    file: Option<String>,
    fserr: Option<FsError>,
    cure: Option<String>,
    /// The word that the cure offers in place of the one at the caret.
    suggestion: Option<String>,
    /// For a message about the content of a file, the line that it is about.
    file_line: Option<u32>,
}

/// Inserts quote the user's text, which may be a megabyte long.
const LONGEST_INSERT: usize = 300;

impl Error {
    /// Fills the next `{}` of the text.
    pub(crate) fn with(mut self, insert: impl Display) -> Self {
        let mut insert = insert.to_string();
        if insert.len() > LONGEST_INSERT {
            insert.truncate(insert.floor_char_boundary(LONGEST_INSERT));
            insert.push_str("...");
        }
        self.0.inserts.push(insert);
        self
    }

    /// Fills the next `{}` with what the system said, without Rust's "(os error n)".
    pub(crate) fn because(self, cause: &io::Error) -> Self {
        let cause = cause.to_string();
        self.with(cause.split(" (os error").next().unwrap_or_default())
    }

    /// Puts the caret under this byte of the command, unless a more exact place is already known.
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Moves the caret, for an error that was found in a piece of the command.
    pub(crate) fn moved(mut self, to: impl FnOnce(Option<usize>) -> Option<usize>) -> Self {
        self.0.offset = to(self.0.offset);
        self
    }

    /// Records the substituted command that the caret belongs under. Without it, that is the line as written.
    pub(crate) fn in_line(mut self, line: &[u8]) -> Self {
        self.0.line.get_or_insert_with(|| line.to_vec());
        self
    }

    /// Forgets the line and the caret, for an error in text that the user did not write here.
    pub(crate) fn unplaced(mut self) -> Self {
        (self.0.line, self.0.offset) = (None, None);
        self
    }

    pub(crate) fn line(&self) -> Option<&[u8]> {
        self.0.line.as_deref()
    }

    /// Names the file that a message about a file's content is about.
    pub(crate) fn concerning(mut self, file: impl Display) -> Self {
        self.0.file = Some(file.to_string());
        self
    }

    pub(crate) fn caused_by(mut self, fserr: FsError) -> Self {
        self.0.fserr = Some(fserr);
        self
    }

    /// Replaces the catalogue's cure with one that fits this occurrence.
    pub(crate) fn advise(mut self, cure: impl Display) -> Self {
        (self.0.cure, self.0.suggestion) = (Some(cure.to_string()), None);
        self
    }

    pub(crate) fn suggest(mut self, nearest: Option<impl Display>) -> Self {
        if let Some(name) = nearest {
            (self.0.cure, self.0.suggestion) =
                (Some(format!("Did you mean {name}?")), Some(name.to_string()));
        }
        self
    }

    /// Takes over the caret and the cure of the error that this one reports, if that has a cure.
    pub(crate) fn standing_for(mut self, cause: &Self) -> Self {
        if !cause.cure().is_empty() {
            (self.0.cure, self.0.suggestion) = (Some(cause.cure().to_owned()), cause.0.suggestion.clone());
        }
        self.moved(|_| cause.offset())
    }

    /// The word of its "Did you mean".
    pub(crate) fn suggestion(&self) -> Option<&str> {
        self.0.suggestion.as_deref()
    }

    /// Fills the next `{}` with the number of the file's line that the message is about.
    pub(crate) fn with_file_line(mut self, number: usize) -> Self {
        self.0.file_line = number.try_into().ok();
        self.with(number)
    }

    pub(crate) fn file_line(&self) -> Option<u32> {
        self.0.file_line
    }

    pub(crate) fn message(&self) -> &'static Message {
        self.0.message
    }

    pub(crate) fn is(&self, message: &Message) -> bool {
        self.0.message.number == message.number
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.0.message.severity == Severity::Warning
    }

    pub(crate) fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    pub(crate) fn fserr(&self) -> Option<FsError> {
        self.0.fserr
    }

    pub(crate) fn cure(&self) -> &str {
        self.0.cure.as_deref().unwrap_or(self.0.message.cure)
    }

    /// The text with its inserts, and without the number.
    pub(crate) fn text(&self) -> String {
        let mut pieces = self.0.message.text.split("{}");
        let mut text = self.0.file.as_ref().map_or_else(String::new, |file| format!("{file}: "));
        text += pieces.next().unwrap_or_default();
        for (index, piece) in pieces.enumerate() {
            text += self.0.inserts.get(index).map_or("...", String::as_str);
            text += piece;
        }
        text
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.text(), self.0.message.label())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_messages_share_a_number() {
        let mut seen = std::collections::HashSet::new();
        for message in Message::all() {
            assert!(seen.insert(message.number), "{message:?}");
        }
    }

    #[test]
    fn inserts_fill_the_text_in_order_and_long_ones_are_cut() {
        let error = language::UNKNOWN_KEYWORD.with("x".repeat(1000));
        assert!(error.to_string().ends_with("xxx... is not a keyword of this command. (CIERR 15010)"));
        assert!(error.to_string().len() < 400);
    }
}
