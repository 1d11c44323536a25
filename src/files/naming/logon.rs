//! Who a job or session is, as far as files care.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::name::{LOCAL, PUB, as_part};
use crate::error::*;
use crate::host::user;
use crate::syntax::logon::{self, LogonNames};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Logon {
    /// None for the Unix user, whose name is looked up only when it is wanted.
    pub user: Option<String>,
    pub account: String,
    /// Empty if the logon names none. `Files::logged_on` then puts the home group here.
    pub group: String,
}

impl Logon {
    /// A logon with no session name.
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        match Self::parse_named(text)? {
            (None, logon) => Ok(logon),
            (Some(_), _) => Err(BAD_LOGON.with(logon::quoted(text))),
        }
    }

    /// A logon, and the session name that may stand before it.
    pub(crate) fn parse_named(text: &[u8]) -> Result<(Option<String>, Self)> {
        let LogonNames { name, user, account, group } =
            logon::parse(text).ok_or_else(|| BAD_LOGON.with(logon::quoted(text)))?;
        Ok((name, Self { user: Some(user), account, group: group.unwrap_or_default() }))
    }

    /// The logon of someone who starts in a directory, and the directory again if it is to be PUB.LOCAL.
    pub(super) fn implied_by(start: PathBuf, root: &Path) -> (Self, Option<PathBuf>) {
        let in_root = || {
            let account = start.parent()?;
            let names = (as_part(account.file_name()?)?, as_part(start.file_name()?)?);
            (account.parent()? == root.canonicalize().ok()?).then_some(names)
        };
        let logon =
            |account: &str, group: &str| Self { user: None, account: account.into(), group: group.into() };
        match in_root() {
            Some((account, group)) => (logon(account, group), None),
            None => (logon(LOCAL, PUB), Some(start)),
        }
    }

    pub(super) fn user(&self) -> &str {
        static UNIX_USER: OnceLock<String> = OnceLock::new();
        self.user.as_deref().unwrap_or_else(|| UNIX_USER.get_or_init(|| mpe_user(user::name())))
    }
}

/// A Unix user's name, made fit to stand in a JOB line.
pub(super) fn mpe_user(unix_name: &str) -> String {
    let letter = if unix_name.starts_with(|first: char| first.is_ascii_alphabetic()) { "" } else { "U" };
    let characters = letter.chars().chain(unix_name.chars().filter(char::is_ascii_alphanumeric));
    characters.take(8).collect::<String>().to_ascii_uppercase()
}
