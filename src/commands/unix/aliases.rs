//! Replaces an alias at the start of a command with its text, before the line is parsed for good.

use super::call::NameCache;
use crate::commands::prelude::*;
use crate::syntax::Dialect;
use crate::syntax::unix::{self, Meaning, Stage, StageKind};

/// An alias's text may start with another alias, but none is replaced inside its own text.
pub(super) fn expand(session: &mut Session, written: &[u8], dialect: Dialect) -> Result<Vec<u8>> {
    let (mut text, mut names) = (written.to_vec(), NameCache::new(dialect));
    if !session.frame().is_top_level() || !session.aliases().keys().any(|name| written.contains_str(name)) {
        return Ok(text);
    }
    // The aliases whose text is being read, each with how much of the line follows that text.
    let mut active: Vec<(Vec<u8>, usize)> = Vec::new();
    let mut start = 0;
    loop {
        let list = unix::parse(&text, start, &mut |name| match session.aliases().contains_key(name) {
            true => Meaning::Unix,
            false => names.meaning(session, name),
        });
        let found = list.stages().filter_map(name_of).find_map(|span| {
            let name = &text[span.clone()];
            let is_active =
                active.iter().any(|(alias, after)| alias == name && span.start < text.len() - after);
            let replacement = if is_active { None } else { session.aliases().get(name) };
            Some((span, replacement?.clone()))
        });
        let Some((span, replacement)) = found else { return Ok(text) };
        active.retain(|(_, after)| span.start < text.len() - after);
        active.push((text[span.clone()].to_vec(), text.len() - span.end));
        start = span.start;
        text.splice(span, replacement);
        if text.len() > limits::COMMAND {
            return Err(COMMAND_TOO_LONG.with(limits::COMMAND));
        }
    }
}

fn name_of(stage: &Stage) -> Option<std::ops::Range<usize>> {
    let StageKind::Unix(call) = &stage.kind else { return None };
    call.words.first().map(|name| name.span.clone())
}
