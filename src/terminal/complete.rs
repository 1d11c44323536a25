//! Tab: adds to the completer what only a session knows, and gives the result to the line editor.

use reedline::{Span, Suggestion};

use crate::assist::AtPrompt;
use crate::assist::complete::{Candidate, Query, Want};
use crate::interp::Session;
use crate::jobs::model::JobSet;
use crate::syntax::declaration::Kind;
use crate::text::lossy;

/// A variable's value is shown up to here.
const LONGEST_VALUE: usize = 60;

pub(super) fn suggestions(session: &mut Session, entry: &str, cursor: usize) -> Vec<Suggestion> {
    let names = session.namespace();
    let Some(query) = Query::at(entry, cursor, names.options(), &mut AtPrompt(&names)) else {
        return Vec::new();
    };
    let mut own = Vec::new();
    for want in &query.wants {
        match want {
            Want::Variables => own.extend(variables(session)),
            Want::Value(Kind::Job) => own.extend(jobs(session, &query.word)),
            _ => {}
        }
    }
    let suggestion = |found: Candidate| Suggestion {
        value: found.text,
        description: Some(found.about).filter(|about| !about.is_empty()),
        span: Span::new(query.start, cursor),
        append_whitespace: found.ends_word,
        ..Suggestion::default()
    };
    query.candidates(&session.namespace(), own).into_iter().map(suggestion).collect()
}

fn variables(session: &Session) -> impl Iterator<Item = Candidate> {
    session.user_variables(|_| true).into_iter().map(|variable| {
        let value: String =
            variable.value.with_text(|text| lossy(text).chars().take(LONGEST_VALUE).collect());
        Candidate::new(&variable.name, format!("= {value}"))
    })
}

fn jobs(session: &mut Session, word: &str) -> impl Iterator<Item = Candidate> + use<> {
    let jobs = session.batch().system().and_then(|system| system.current(&JobSet::ALL));
    let mark = if word.starts_with(char::is_alphabetic) { "" } else { "#" };
    jobs.unwrap_or_default().into_iter().map(move |job| {
        Candidate::new(format!("{mark}{}", job.id.bare()), format!("{} {}", job.state.word(), job.identity()))
    })
}
