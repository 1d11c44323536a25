//! A search for the candidates that start with one word.

use crate::interp::Namespace;
use crate::syntax::definition::Options;

pub(crate) struct Candidate {
    pub text: String,
    /// One line about it, which may be empty.
    pub about: String,
    /// Whether a blank should follow it.
    pub ends_word: bool,
}

impl Candidate {
    pub(crate) fn new(text: impl ToString, about: impl ToString) -> Self {
        let about = about.to_string().replace(char::is_control, " ");
        Self { text: text.to_string(), about, ends_word: false }
    }

    pub(crate) fn then_blank(self) -> Self {
        Self { ends_word: true, ..self }
    }
}

pub(super) struct Search<'a> {
    pub names: &'a Namespace<'a>,
    pub entry: &'a str,
    pub word: &'a str,
    pub options: Options,
    /// The quote that stands before the word.
    pub quote: Option<char>,
}

impl Search<'_> {
    /// The candidates that start with the word, in either case.
    pub(super) fn matching(&self, candidates: impl IntoIterator<Item = Candidate>) -> Vec<Candidate> {
        let fits = |found: &Candidate| {
            found.text.get(..self.word.len()).is_some_and(|start| start.eq_ignore_ascii_case(self.word))
        };
        candidates.into_iter().filter(fits).collect()
    }
}
