//! The syntax of file names. Nothing here looks at the disk.
//!
//! ```text
//! name = file ["/" lockword] ["." group ["." account]] | path | "*" name | "$" system
//! path = ("." | "/") {byte}
//! ```

use std::ffi::OsStr;
use std::fmt;

use bstr::ByteSlice;

use crate::error::*;
use crate::text::{characters, lossy, upper};

pub(crate) const PUB: &str = "PUB";
pub(super) const SYS: &str = "SYS";
/// The account of a starting directory that is not a group of the root.
pub(crate) const LOCAL: &str = "LOCAL";
/// OUT.HPSPOOL holds the user's job listings.
pub(crate) const HPSPOOL: &str = "HPSPOOL";
pub(crate) const OUT: &str = "OUT";

const LONGEST_PART: usize = 8;
const LONGEST_PATH: usize = 1023;
const LONGEST_COMPONENT: usize = 255;

/// Whether a byte ends a name in a command.
pub(in crate::files) fn ends_name(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t' | b',' | b';' | b'<' | b'>' | b'=' | b'"' | b'\'' | b'(' | b')' | b'[' | b']')
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Name {
    Mpe(MpeName),
    Path(Vec<u8>),
    /// `*formal`
    Back(Box<Name>),
    System(SystemFile),
}

/// The parts are in upper case.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MpeName {
    pub file: String,
    pub lockword: Option<String>,
    pub group: Option<String>,
    pub account: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SystemFile {
    Null,
    Stdin,
    Stdinx,
    Stdlist,
    NewPass,
    OldPass,
}

impl SystemFile {
    pub(crate) const ALL: [Self; 6] =
        [Self::Null, Self::Stdin, Self::Stdinx, Self::Stdlist, Self::NewPass, Self::OldPass];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Null => "$NULL",
            Self::Stdin => "$STDIN",
            Self::Stdinx => "$STDINX",
            Self::Stdlist => "$STDLIST",
            Self::NewPass => "$NEWPASS",
            Self::OldPass => "$OLDPASS",
        }
    }
}

impl Name {
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        match text {
            [b'*', b'*' | b'$', ..] => Err(BAD_PART.with(lossy(&text[1..])).with("formal name")),
            [b'*', formal @ ..] => Ok(Self::Back(Box::new(Self::parse(formal)?))),
            [b'$', ..] => {
                let is_it = |file: &SystemFile| text.eq_ignore_ascii_case(file.name().as_bytes());
                let file = SystemFile::ALL.into_iter().find(is_it);
                file.map(Self::System).ok_or_else(|| UNKNOWN_SYSTEM_FILE.with(upper(text)))
            }
            _ if is_path(text) => check_path(text).map(|()| Self::Path(text.to_vec())),
            _ => MpeName::parse(text, part).map(Self::Mpe),
        }
    }

    /// The name for a file or directory that is to be made. MPE's rules for a path hold for its last part.
    pub(crate) fn parse_new(text: &[u8]) -> Result<Self> {
        let last = if is_path(text) { text.rsplit_str("/").next().unwrap_or(text) } else { b"." };
        match (last.first(), last.find_byteset(b"@?#[]")) {
            (None, _) => Err(NAME_MISSING.error()),
            (Some(b'-'), _) => {
                Err(BAD_CHARACTER.with(lossy(text)).with('-').advise("A name cannot begin with it."))
            }
            (_, Some(wildcard)) => Err(BAD_CHARACTER.with(lossy(text)).with(char::from(last[wildcard]))),
            _ => Self::parse(text),
        }
    }

    pub(crate) fn lockword(&self) -> Option<&str> {
        match self {
            Self::Mpe(name) => name.lockword.as_deref(),
            _ => None,
        }
    }
}

/// Without the lockword.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mpe(name) => {
                f.write_str(&name.file)?;
                name.group.iter().chain(&name.account).try_for_each(|part| write!(f, ".{part}"))
            }
            Self::Path(path) => f.write_str(&lossy(path)),
            Self::Back(formal) => write!(f, "*{formal}"),
            Self::System(file) => f.write_str(file.name()),
        }
    }
}

impl MpeName {
    /// `read` checks one part, so that a file set can allow its wildcards.
    pub(super) fn parse(text: &[u8], read: fn(&[u8], &'static str) -> Result<String>) -> Result<Self> {
        let parse = || {
            let mut parts = text.split_str(".");
            let first = parts.next().unwrap_or_default();
            let (file, lockword) =
                first.split_once_str("/").map_or((first, None), |(f, word)| (f, Some(word)));
            let name = Self {
                file: read(file, FILE)?,
                lockword: lockword.map(|word| part(word, "lockword")).transpose()?,
                group: parts.next().map(|group| read(group, "group name")).transpose()?,
                account: parts.next().map(|account| read(account, "account name")).transpose()?,
            };
            parts.next().map_or(Ok(name), |_| Err(TOO_MANY_PARTS.with(lossy(text))))
        };
        parse().map_err(|error| if text.is_empty() { error } else { suggest_path(error, text) })
    }
}

fn suggest_path(error: Error, text: &[u8]) -> Error {
    if crate::syntax::pattern::has_wildcards(text) {
        return error;
    }
    if let Some((file, node)) = text.split_once_str(":")
        && [file, node].iter().all(|name| name.split_str(".").all(is_part))
    {
        let remote = UNSUPPORTED.with(format_args!("A file on another node, as in {},", upper(text)));
        return remote.advise("Fetch it with FTP, or mount its directory on this machine.");
    }
    let rule = "Each part of an MPE name is 1 to 8 letters or digits, a letter first.";
    error.advise(format_args!("{rule} For a host file, write ./{}", lossy(text)))
}

const FILE: &str = "file name";

/// One part of an MPE name, upshifted. `what` says which, for the message.
pub(crate) fn part(text: &[u8], what: &'static str) -> Result<String> {
    let stray = characters(text).find(|character| !character[0].is_ascii_alphanumeric());
    match (text.first(), stray) {
        _ if is_part(text) => Ok(upper(text)),
        _ if what != FILE => Err(BAD_PART.with(lossy(text)).with(what)),
        (None, _) => Err(NAME_MISSING.error()),
        (Some(first), _) if !first.is_ascii_alphabetic() && !b"@?#[".contains(first) => {
            Err(NOT_ALPHABETIC.error())
        }
        (_, Some(stray)) => Err(BAD_CHARACTER.with(lossy(text)).with(lossy(stray))),
        _ => Err(NAME_TOO_LONG.error()),
    }
}

pub(crate) fn is_part(text: &[u8]) -> bool {
    text.len() <= LONGEST_PART
        && text.first().is_some_and(u8::is_ascii_alphabetic)
        && text.iter().all(u8::is_ascii_alphanumeric)
}

/// A host name, if it is also a part of an MPE name just as it stands.
pub(crate) fn as_part(name: &OsStr) -> Option<&str> {
    name.to_str()
        .filter(|name| is_part(name.as_bytes()) && !name.bytes().any(|byte| byte.is_ascii_lowercase()))
}

/// Whether a name is in HFS syntax.
pub(crate) fn is_path(text: &[u8]) -> bool {
    matches!(text.first(), Some(b'.' | b'/'))
}

/// Whatever the host allows is allowed, so that every host file can be named.
fn check_path(text: &[u8]) -> Result<()> {
    if text.len() > LONGEST_PATH || text.split_str("/").any(|part| part.len() > LONGEST_COMPONENT) {
        return Err(PATH_TOO_LONG.error());
    }
    if text.contains(&0) { Err(BAD_CHARACTER.with(text.escape_ascii()).with("\\x00")) } else { Ok(()) }
}
