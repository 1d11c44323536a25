//! The built-in commands, functions and variables, a family to a folder.

mod backup;
mod debugger;
mod files;
mod help;
mod history;
mod items;
mod jobs;
mod language;
mod prelude;
mod programs;
mod status;
mod unavailable;
mod unix;

pub(crate) use jobs::{run_job_file, run_queued_job};
pub(crate) use language::{show_banner, show_logoff_line};
pub(crate) use programs::unix::exec;

use crate::commands::prelude::*;
use crate::interp::Registry;
use crate::manual::Manual;

static FAMILIES: &[Family] = &[
    debugger::FAMILY,
    language::VARIABLES,
    language::FLOW,
    language::EXTENDED,
    language::SESSION,
    files::FAMILY,
    files::ACCOUNTS,
    programs::FAMILY,
    backup::FAMILY,
    jobs::JOBS,
    jobs::QUEUES,
    jobs::SPOOL,
    status::FAMILY,
    PROMPT,
    unavailable::FAMILY,
];

/// The built-ins at a stop of `--debug`.
pub(crate) static DEBUGGER_REGISTRY: Registry = Registry { families: FAMILIES, ..REGISTRY };

pub(crate) static REGISTRY: Registry = Registry {
    families: FAMILIES.split_at(1).1,
    hosted: |name| {
        REGISTRY.hosted_functions().map(|hosted| &hosted.function).find(|function| function.is_named(name))
    },
    programs: &[
        programs::OF_PUB,
        programs::OF_OTHER_GROUPS,
        programs::UTILITIES,
        &[backup::PROGRAM, status::DISCFREE],
    ],
    unavailable: unavailable::TABLE,
    run_program: programs::run_implied,
    run_unix_line: unix::run_line,
};

pub(crate) static MANUAL: Manual = Manual { registry: &REGISTRY };

const PROMPT: Family = Family {
    title: "Help and history",
    commands: &[help::HELP, history::DO, history::REDO, history::LISTREDO],
    functions: &[],
    variables: &[],
};

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_name_is_declared_twice() {
        let lists: [Vec<_>; 3] = [
            REGISTRY.commands().map(|command| command.name).collect(),
            REGISTRY.functions().map(|function| function.name).collect(),
            REGISTRY.variables().map(|variable| variable.name).collect(),
        ];
        for names in lists {
            let mut seen = HashSet::new();
            assert_eq!(names.into_iter().find(|name| !seen.insert(*name)), None);
        }
    }

    #[test]
    fn every_declared_name_is_found_and_none_is_called_unavailable() {
        for variable in REGISTRY.variables() {
            assert!(REGISTRY.variable(variable.name.as_bytes()).is_some(), "{}", variable.name);
        }
        let programs = REGISTRY.programs().map(|program| program.name);
        for name in REGISTRY.commands().map(|command| command.name).chain(programs) {
            assert!(REGISTRY.unavailable_command(name.as_bytes()).is_none(), "{name}");
        }
    }
}
