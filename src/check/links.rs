//! The findings that need more than one routine.

use foldhash::HashMap;

use super::code;
use super::routine::{Assigned, EntryPoint, Location, Target};
use super::site::Site;
use crate::error::*;
use crate::interp::{Registry, Run};
use crate::syntax::Dialect;
use crate::syntax::lines::Line;
use crate::syntax::scan::continues_name;
use crate::syntax::statement::command_name;
use crate::text::{Text, nearest};

/// How many routines below a call are searched for a loop with the same counter.
const MOST_CALLEES: usize = 30;
/// A mistyped name is compared with the variables of a site no larger than this.
const MOST_CANDIDATES: usize = 2000;

/// Adds these findings to some sources, whose routines have been walked.
pub(super) fn check(site: &mut Site, sources: impl Iterator<Item = usize>) {
    let mut assigned = Assigned::default();
    let mut loops_counted_by = HashMap::<Text, usize>::default();
    let mut redirected_calls = HashMap::<usize, Vec<_>>::default();
    for (caller, routine) in site.routines.iter().enumerate() {
        assigned.add(&routine.facts.assigned);
        for name in routine.facts.counters.keys() {
            *loops_counted_by.entry(name.clone()).or_default() += 1;
        }
        for (callee, call, from) in &routine.facts.redirected_calls {
            redirected_calls.entry(*callee).or_default().push((caller, call.clone(), from.clone()));
        }
    }
    for source in sources {
        for routine in site.sources[source].routines.clone() {
            unset_variables(site, routine, &assigned);
            prompts_read_from_files(site, routine, redirected_calls.get(&routine).map_or(&[], Vec::as_slice));
            for (counter, callee, location) in site.routines[routine].facts.calls_in_loops.clone() {
                let own = usize::from(site.routines[routine].facts.counters.contains_key(&counter));
                if loops_counted_by.get(&counter).is_some_and(|&count| count > own) {
                    shared_counter(site, routine, &counter, callee, &location);
                }
            }
        }
    }
}

fn unset_variables(site: &mut Site, routine: usize, assigned: &Assigned) {
    let registry = site.names.registry;
    let mut reads = site.routines[routine].facts.foreign_reads.clone();
    reads.retain(|(name, _)| !assigned.includes(name));
    for (name, location) in reads {
        if let Some(warning) = mistaken_redirection(registry, &name, &location) {
            site.add_at(routine, &location, warning);
            continue;
        }
        let mut warning = UNSET_VARIABLE.with(&name);
        if !site.sources[site.routines[routine].source].is_full(code::UNSET_VARIABLE) {
            let own = (assigned.names.len() <= MOST_CANDIDATES).then_some(&assigned.names);
            let own = own.into_iter().flatten().map(Text::to_string);
            let predefined = registry.variables().map(|variable| variable.name.into());
            warning = warning.suggest(nearest_in_order(&name, own.chain(predefined)));
        }
        site.add_at(routine, &location, warning);
    }
}

/// `CALC a + b >RESULT`, where RESULT is no variable.
fn mistaken_redirection(registry: &Registry, name: &[u8], location: &Location) -> Option<Error> {
    let Location { line, offset } = location;
    let command = registry.command_of(&line.text, Dialect::Classic)?;
    let before =
        line.text[..*offset].trim_ascii_end().strip_suffix(b">").filter(|before| !before.ends_with(b"<"))?;
    let is_last = line.text[*offset..].eq_ignore_ascii_case(name);
    (is_last && matches!(command.run, Run::Evaluated(..)))
        .then(|| NOT_A_REDIRECTION.with(command.name).with("a comparison").at(before.len()))
}

/// Hash order must not decide between two names that are equally near.
fn nearest_in_order(name: &[u8], candidates: impl Iterator<Item = String>) -> Option<String> {
    let mut close: Vec<_> = candidates.filter(|candidate| nearest(name, [candidate]).is_some()).collect();
    close.sort();
    nearest(name, close)
}

fn shared_counter(site: &mut Site, caller: usize, counter: &Text, callee: usize, location: &Location) {
    let mut below = vec![callee];
    for next in 0..MOST_CALLEES {
        let Some(&routine) = below.get(next) else { return };
        // A script that calls itself most likely takes another branch.
        if routine == caller {
            continue;
        }
        if let Some(&line) = site.routines[routine].facts.counters.get(counter) {
            let warning = SHARED_COUNTER.with(counter).with(site.place(routine, line));
            site.add_at(caller, location, warning);
            return;
        }
        for (target, streams) in site.routines[routine].facts.targets.iter().take(MOST_CALLEES) {
            match target {
                Target::Routine(inner) if !streams && !below.contains(inner) => below.push(*inner),
                _ => {}
            }
        }
    }
}

/// `calls` are those of this routine that redirect its input, each with its caller.
fn prompts_read_from_files(site: &mut Site, routine: usize, calls: &[(usize, Line, EntryPoint)]) {
    for (location, entry) in site.routines[routine].facts.prompts.clone() {
        let reaching =
            calls.iter().find(|(caller, call, from)| *caller != routine || leads_to(call, from, &entry));
        if let Some((caller, call, _)) = reaching {
            let warning = PROMPT_READS_FILE.with(site.place(*caller, call.number()));
            site.add_at(routine, &location, warning);
        }
    }
}

/// Whether a script that calls itself from one of its parts arrives in another.
fn leads_to(call: &Line, from: &EntryPoint, to: &EntryPoint) -> bool {
    let words = |text: &[u8]| {
        let words = text[command_name(text, 0).end..].split(|&byte| !continues_name(byte) && byte != b'!');
        let literal = words.filter(|word| !word.is_empty() && !word.starts_with(b"!"));
        Vec::from_iter(literal.map(<[u8]>::to_vec))
    };
    match &to.test {
        Some(test) => {
            to.number != from.number && words(test).iter().any(|word| words(&call.text).contains(word))
        }
        None => to.number > from.number,
    }
}
