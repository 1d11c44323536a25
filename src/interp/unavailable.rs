//! Commands and utilities of MPE/iX that mpeci does not have. Each is known by name, so that it is skipped with a
//! warning or refused with a reason, and is never taken for a typing slip.
//!
//! These names are tried last: a UDC, a command file or a program of the site always comes first.

use super::predefined::JCW;
use super::{Registry, Session};
use crate::error::*;
use crate::expr::FATAL;

/// The accounts in which HP ships programs.
const HP_ACCOUNTS: [&[u8]; 2] = [b"SYS", b"TELESUP"];

/// Names that are treated alike. Blanks and line ends separate those of a list.
#[derive(Debug)]
pub(crate) struct UnavailableSet {
    pub verdict: Verdict,
    /// Why: a clause that ends the warning, or sentences that follow the error.
    pub reason: &'static str,
    pub commands: &'static str,
    /// Commands that run a program, as a compiler does.
    pub subsystems: &'static str,
    /// Program files. Unlike a command, each leaves its name to a Unix program on the host's PATH.
    pub utilities: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// Nothing depends on its work, so it gives a warning.
    Skip,
    Refuse,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Command,
    Subsystem,
    Utility,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unavailable {
    pub name: &'static str,
    kind: Kind,
    set: &'static UnavailableSet,
    /// By RUN, or with its group. Then neither a UDC nor a file on HPPATH can stand in for it.
    is_named_as_file: bool,
}

impl UnavailableSet {
    pub(crate) fn members(&'static self) -> impl Iterator<Item = Unavailable> {
        let lists = [
            (self.commands, Kind::Command),
            (self.subsystems, Kind::Subsystem),
            (self.utilities, Kind::Utility),
        ];
        lists.into_iter().flat_map(move |(names, kind)| {
            let member = move |name| Unavailable { name, kind, set: self, is_named_as_file: false };
            names.split_ascii_whitespace().map(member)
        })
    }
}

impl Unavailable {
    /// Whether it keeps a Unix program of its name from running, as `link` and `mount` must be kept.
    pub(crate) fn hides_host_program(self) -> bool {
        self.kind != Kind::Utility
    }

    /// The warning that it is skipped, or the error that it is refused.
    pub(crate) fn message(self) -> Error {
        let message = match (self.set.verdict, self.kind) {
            (Verdict::Skip, _) => return SKIPPED.with(self.name).with(self.set.reason),
            (Verdict::Refuse, Kind::Utility) => UTILITY_UNAVAILABLE,
            (Verdict::Refuse, _) => UNAVAILABLE,
        };
        let stand_in = if self.is_named_as_file { UTILITY_UNAVAILABLE.cure } else { UNAVAILABLE.cure };
        message.with(self.name).advise(format!("{} {stand_in}", self.set.reason).trim_start())
    }
}

impl Registry {
    /// What a command's name stands for, if it is one of these.
    pub(crate) fn unavailable_command(&self, name: &[u8]) -> Option<Unavailable> {
        self.unavailable_named(name).or_else(|| self.unavailable_program(name))
    }

    /// The same for the name of a program file: DBUTIL, DBUTIL.PUB, DBUTIL.PUB.SYS or /SYS/PUB/DBUTIL.
    pub(crate) fn unavailable_program(&self, name: &[u8]) -> Option<Unavailable> {
        let is_hp = |account: &[u8]| HP_ACCOUNTS.iter().any(|hp| account.eq_ignore_ascii_case(hp));
        let separator = if name.starts_with(b"/") { b'/' } else { b'.' };
        let file = match name.split(|&byte| byte == separator).collect::<Vec<_>>()[..] {
            [file] => file,
            [file, group] if group.eq_ignore_ascii_case(b"PUB") => file,
            [file, _, account] if separator == b'.' && is_hp(account) => file,
            [b"", account, _, file] if separator == b'/' && is_hp(account) => file,
            _ => return None,
        };
        let without_lockword = file.split(|&byte| byte == b'/').next()?;
        let found = self.unavailable_named(without_lockword).filter(|found| found.kind != Kind::Command)?;
        Some(Unavailable { is_named_as_file: true, ..found })
    }

    fn unavailable_named(&self, name: &[u8]) -> Option<Unavailable> {
        let mut all = self.unavailable.iter().flat_map(UnavailableSet::members);
        all.find(|member| name.eq_ignore_ascii_case(member.name.as_bytes()))
    }
}

impl Session {
    /// Stands in for running it. `offset` is that of its name in the command.
    #[cold]
    pub(crate) fn skip_or_refuse(&mut self, unavailable: Unavailable, offset: usize) -> Outcome {
        let message = unavailable.message();
        if unavailable.set.verdict == Verdict::Skip {
            self.warn(message);
            return Ok(());
        }
        // Jobs run a compiler under CONTINUE and then test JCW, which must not read as a success.
        if unavailable.kind != Kind::Command {
            self.set(JCW, FATAL);
        }
        Err(message.at(offset).into())
    }
}
