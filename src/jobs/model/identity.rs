//! How jobs and sessions are named: by number, by logon, and by pattern.

use std::fmt;

use bstr::ByteSlice;
use serde::{Deserialize, Serialize};

use crate::error::*;
use crate::syntax::logon;
use crate::syntax::logon::LogonNames;
use crate::syntax::pattern::{Pattern, Question};
use crate::text::lossy;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum JobId {
    Session(u32),
    Job(u32),
}

impl JobId {
    /// `id = ["#"] ("J" | "S") digits`
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        match lettered_number(text) {
            Some((b'J', number)) => Ok(Self::Job(number)),
            Some((b'S', number)) => Ok(Self::Session(number)),
            _ => Err(BAD_JOB_NUMBER.with(lossy(text))),
        }
    }

    pub(crate) fn number(self) -> u32 {
        let (Self::Job(number) | Self::Session(number)) = self;
        number
    }

    pub(crate) fn is_job(self) -> bool {
        matches!(self, Self::Job(_))
    }

    pub(crate) fn letter(self) -> &'static str {
        if self.is_job() { "J" } else { "S" }
    }

    /// `J12`, without the `#`.
    pub(crate) fn bare(self) -> String {
        format!("{}{}", self.letter(), self.number())
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("#{}", self.bare()))
    }
}

/// Takes apart `#J12` or `o7`. The letter comes back in upper case.
pub(crate) fn lettered_number(text: &[u8]) -> Option<(u8, u32)> {
    let text = text.trim_ascii();
    let (letter, digits) = text.strip_prefix(b"#").unwrap_or(text).split_first()?;
    Some((letter.to_ascii_uppercase(), decimal(digits)?))
}

pub(crate) fn decimal(digits: &[u8]) -> Option<u32> {
    let digits = digits.trim_ascii();
    digits.iter().all(u8::is_ascii_digit).then(|| lossy(digits).parse().ok())?
}

/// Who a job or session is logged on as.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    /// The job or session name; empty if it has none.
    pub name: String,
    pub user: String,
    pub account: String,
    pub group: String,
}

impl Identity {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        let LogonNames { name, user, account, group } =
            logon::parse(text).ok_or_else(|| BAD_JOB_LOGON.with(logon::quoted(text)))?;
        let (name, group) = (name.unwrap_or_default(), group.unwrap_or_else(|| "PUB".into()));
        Ok(Self { name, user, account, group })
    }

    /// `USER.ACCT`
    pub(crate) fn owner(&self) -> String {
        format!("{}.{}", self.user, self.account)
    }
}

/// `NAME,USER.ACCT`, as SHOWJOB lists it.
impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = if self.name.is_empty() { "" } else { "," };
        f.pad(&format!("{}{comma}{}", self.name, self.owner()))
    }
}

/// The jobs and sessions that a command is about.
#[derive(Clone, Debug)]
pub(crate) enum JobSet {
    One(JobId),
    Matching { jobs: bool, sessions: bool, logon: Option<LogonPattern> },
}

#[derive(Clone, Debug)]
pub(crate) struct LogonPattern {
    /// None matches any name or none. An empty pattern matches only those with no name.
    name: Option<(Pattern, bool)>,
    user: Pattern,
    account: Pattern,
}

impl JobSet {
    pub(crate) const ALL: Self = Self::Matching { jobs: true, sessions: true, logon: None };

    /// `set = id | "@" | "@J" | "@S" | ["@J:" | "@S:"] [[name] ","] user "." account`
    pub(crate) fn parse(written: &[u8]) -> Result<Self> {
        if let Ok(id) = JobId::parse(written) {
            return Ok(Self::One(id));
        }
        let text = written.trim_ascii().to_ascii_uppercase();
        let (jobs, sessions, logon) = match text.as_slice() {
            b"@" => return Ok(Self::ALL),
            [b'@', kind @ (b'J' | b'S')] => (*kind == b'J', *kind == b'S', None),
            [b'@', kind @ (b'J' | b'S'), b':', logon @ ..] => (*kind == b'J', *kind == b'S', Some(logon)),
            logon => (true, true, Some(logon)),
        };
        let pattern = |logon| LogonPattern::parse(logon).ok_or_else(|| BAD_JOB_SET.with(lossy(written)));
        Ok(Self::Matching { jobs, sessions, logon: logon.map(pattern).transpose()? })
    }

    pub(crate) fn holds(&self, id: JobId, identity: &Identity) -> bool {
        match self {
            Self::One(wanted) => *wanted == id,
            Self::Matching { jobs, sessions, logon } => {
                let is_wanted_kind = if id.is_job() { *jobs } else { *sessions };
                is_wanted_kind && logon.as_ref().is_none_or(|logon| logon.matches(identity))
            }
        }
    }
}

impl LogonPattern {
    fn parse(text: &[u8]) -> Option<Self> {
        let pattern = |part: &[u8]| Pattern::new(part.trim_ascii(), Question::Alphanumeric).ok();
        let (front, account) = text.split_once_str(".")?;
        let (name, user) = match front.split_once_str(",") {
            Some((name, user)) => (Some((pattern(name)?, name.trim_ascii().is_empty())), user),
            None => (None, front),
        };
        let is_part = |part: &[u8]| !part.is_empty() && part.find_byteset(".,").is_none();
        let logon = Self { name, user: pattern(user)?, account: pattern(account)? };
        (is_part(user) && is_part(account)).then_some(logon)
    }

    fn matches(&self, identity: &Identity) -> bool {
        let name_fits = |(pattern, nameless): &(Pattern, bool)| {
            identity.name.is_empty() == *nameless && pattern.matches(identity.name.as_bytes())
        };
        self.name.as_ref().is_none_or(name_fits)
            && self.user.matches(identity.user.as_bytes())
            && self.account.matches(identity.account.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(set: &str, id: JobId, logon: &str) -> bool {
        JobSet::parse(set.as_bytes()).unwrap().holds(id, &Identity::parse(logon.as_bytes()).unwrap())
    }

    #[test]
    fn a_set_picks_by_number_kind_and_logon() {
        let (job, session) = (JobId::Job(7), JobId::Session(7));
        assert!(holds("j7", job, "A.B") && !holds("#S7", job, "A.B"));
        assert!(holds("@J", job, "A.B") && !holds("@J", session, "A.B"));
        assert!(holds("@s:a@.@", session, "N,AL.B") && !holds("@S:A@.@", job, "N,AL.B"));
    }

    #[test]
    fn a_comma_asks_for_a_name_or_for_none() {
        let job = JobId::Job(1);
        assert!(holds("A.B", job, "N,A.B") && holds("A.B", job, "A.B"));
        assert!(holds("@,A.B", job, "N,A.B") && !holds("@,A.B", job, "A.B"));
        assert!(holds(",A.B", job, "A.B") && !holds(",A.B", job, "N,A.B"));
    }

    #[test]
    fn malformed_names_are_refused() {
        for logon in ["", "A", "A.", "1A.B", "NINELONGS.B", "N,M,A.B", "A.B,G,H", "A.B.C", "A.../.."] {
            assert!(Identity::parse(logon.as_bytes()).is_err(), "{logon}");
        }
        for set in ["", "J", "J-1", "J99999999999", "@X", "A.", "A.B.C", "[.B"] {
            assert!(JobSet::parse(set.as_bytes()).is_err(), "{set}");
        }
    }
}
