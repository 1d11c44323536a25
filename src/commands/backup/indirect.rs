//! Indirect files, whose lines hold more file sets and options.

use super::parameters::Parameters;
use super::stage::Stage;
use crate::backup::{Item, Set};
use crate::commands::prelude::*;
use crate::interp::read_script;

const DEEPEST: usize = 3;

/// The sets of a command and of all its indirect files, in order. Their options go into `parameters`.
pub(super) fn gather_sets(
    session: &mut Session,
    parameters: &mut Parameters,
    stage: &mut Stage,
) -> Result<Vec<Set>> {
    let mut sets = Vec::new();
    let mut waiting: Vec<_> = parameters.items.iter().rev().map(|item| (item.clone(), 0)).collect();
    while let Some((item, depth)) = waiting.pop() {
        let name = match item {
            Item::Indirect(name) => name,
            Item::Set(set) => {
                sets.push(set);
                continue;
            }
        };
        *stage = Stage::IndirectFile;
        if depth == DEEPEST {
            return Err(INDIRECT_TOO_DEEP.with(DEEPEST));
        }
        // It may be saved in any form that a command file may, such as with sequence numbers.
        let file = session.files().find(&name)?;
        let text = session.decode(&read_script(&file.location.path)?, &file.location.name)?;
        *stage = Stage::Syntax;
        let mut items = Vec::new();
        for line in text.lines() {
            parameters
                .take_line(line, &mut items)
                .map_err(|error| error.in_line(line).concerning(&file.location.name))?;
        }
        waiting.extend(items.into_iter().rev().map(|item| (item, depth + 1)));
    }
    Ok(sets)
}
