//! The commands of FTP.ARPA.SYS. No error here quotes its line, which may be a password.

use super::words::words;
use crate::error::*;
use crate::syntax::scan::{is_blank, skip};
use crate::text::upper;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Open,
    User,
    Close,
    Exit,
    Get,
    GetMany,
    /// With the protocol's command, which replaces or appends.
    Put(&'static str),
    PutMany,
    DeleteMany,
    Rename,
    /// With the protocol's command for the listing.
    List(&'static str),
    /// Sends this command of the protocol, and then the rest of the line.
    Send(&'static str),
    SetMode(Mode),
    /// TYPE: names the mode, or shows it.
    Type,
    Toggle(Switch),
    LocalDirectory,
    Timeout,
    Status,
    Help,
    /// It chooses what is always so here, or serves to debug HP's own client.
    Ignored,
    Unsupported,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Ascii,
    Binary,
    ByteStream,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Switch {
    Case,
    ExitOnError,
    Prompt,
    Replace,
    Verbose,
}

#[derive(Debug)]
pub(crate) struct Verb {
    pub name: &'static str,
    /// Its operands, a word each. One in brackets may be left out, and `...` takes any number.
    usage: &'static str,
    pub action: Action,
}

#[derive(Debug)]
pub(crate) struct Command<'a> {
    pub verb: &'static Verb,
    pub operands: Vec<Vec<u8>>,
    /// What follows the name, as it was written.
    pub rest: &'a [u8],
    /// For a transfer, what follows the operands: `;REC=-80;MOVE`.
    pub options: &'a [u8],
}

const fn verb(name: &'static str, usage: &'static str, action: Action) -> Verb {
    Verb { name, usage, action }
}

const VERBS: &[Verb] = &[
    verb("OPEN", "host [port]", Action::Open),
    verb("USER", "[name] [password] [account]", Action::User),
    verb("ACCOUNT", "password", Action::Send("ACCT")),
    verb("CLOSE", "", Action::Close),
    verb("DISCONNECT", "", Action::Close),
    verb("EXIT", "", Action::Exit),
    verb("QUIT", "", Action::Exit),
    verb("BYE", "", Action::Exit),
    verb("ASCII", "", Action::SetMode(Mode::Ascii)),
    verb("BINARY", "", Action::SetMode(Mode::Binary)),
    verb("BYTESTREAM", "", Action::SetMode(Mode::ByteStream)),
    verb("TYPE", "[ASCII|BINARY|BYTESTREAM]", Action::Type),
    verb("GET", "remote [local]", Action::Get),
    verb("RECV", "remote [local]", Action::Get),
    verb("MGET", "remote ...", Action::GetMany),
    verb("PUT", "local [remote]", Action::Put("STOR")),
    verb("SEND", "local [remote]", Action::Put("STOR")),
    verb("APPEND", "local [remote]", Action::Put("APPE")),
    verb("MPUT", "fileset ...", Action::PutMany),
    verb("DIR", "[remote] [local]", Action::List("LIST")),
    verb("LS", "[remote] [local]", Action::List("NLST")),
    verb("NLIST", "[remote] [local]", Action::List("NLST")),
    verb("CD", "directory", Action::Send("CWD")),
    verb("CDUP", "", Action::Send("CDUP")),
    verb("PWD", "", Action::Send("PWD")),
    verb("LCD", "[directory]", Action::LocalDirectory),
    verb("MKDIR", "directory", Action::Send("MKD")),
    verb("RMDIR", "directory", Action::Send("RMD")),
    verb("DELETE", "remote", Action::Send("DELE")),
    verb("MDELETE", "remote ...", Action::DeleteMany),
    verb("RENAME", "old new", Action::Rename),
    verb("CHMOD", "mode remote", Action::Send("SITE CHMOD")),
    verb("SIZE", "remote", Action::Send("SIZE")),
    verb("MODTIME", "remote", Action::Send("MDTM")),
    verb("SYSTEM", "", Action::Send("SYST")),
    verb("SITE", "command ...", Action::Send("SITE")),
    verb("QUOTE", "command ...", Action::Send("")),
    verb("REMOTEHELP", "[command]", Action::Send("HELP")),
    verb("EXITONERROR", "[ON|OFF]", Action::Toggle(Switch::ExitOnError)),
    verb("PROMPT", "[ON|OFF]", Action::Toggle(Switch::Prompt)),
    verb("REPLACE", "[ON|OFF]", Action::Toggle(Switch::Replace)),
    verb("CASE", "[ON|OFF]", Action::Toggle(Switch::Case)),
    verb("VERBOSE", "[ON|OFF]", Action::Toggle(Switch::Verbose)),
    verb("TIMEOUT", "[seconds]", Action::Timeout),
    verb("STATUS", "", Action::Status),
    verb("HELP", "...", Action::Help),
    verb("?", "...", Action::Help),
    verb("PASSIVE", "...", Action::Ignored),
    verb("FORM", "...", Action::Ignored),
    verb("MODE", "...", Action::Ignored),
    verb("STRUCT", "...", Action::Ignored),
    verb("HASH", "...", Action::Ignored),
    verb("DEBUG", "...", Action::Ignored),
    verb("TRACE", "...", Action::Ignored),
    verb("RESET", "...", Action::Ignored),
    verb("RUNIQUE", "...", Action::Unsupported),
    verb("SUNIQUE", "...", Action::Unsupported),
    verb("GLOB", "...", Action::Unsupported),
    verb("DO", "...", Action::Unsupported),
    verb("REDO", "...", Action::Unsupported),
    verb("LISTREDO", "...", Action::Unsupported),
];

impl<'a> Command<'a> {
    /// A name may be cut short, as long as it means one thing.
    pub(crate) fn parse(line: &'a [u8]) -> Result<Self> {
        let (name, rest) = split_name(line);
        let mut fitting = VERBS.iter().filter(|verb| verb.name.starts_with(&name));
        let only = fitting.next().filter(|first| fitting.all(|other| other.action == first.action));
        let verb = VERBS.iter().find(|verb| verb.name == name).or(only).ok_or_else(|| FTP_UNKNOWN.error())?;
        if verb.action == Action::Unsupported {
            return Err(UNSUPPORTED.with(format_args!("FTP's command {}", verb.name)));
        }
        let is_transfer =
            matches!(verb.action, Action::Get | Action::GetMany | Action::Put(_) | Action::PutMany);
        let (operands, options) = words(rest, |byte| is_transfer && byte == b';');
        let usage: Vec<_> = verb.usage.split_whitespace().collect();
        let least = usage.iter().filter(|word| !word.starts_with(['[', '.'])).count();
        let most = if usage.contains(&"...") { usize::MAX } else { usage.len() };
        if (least..=most).contains(&operands.len()) {
            Ok(Self { verb, operands, rest, options })
        } else {
            Err(verb.misused())
        }
    }

    pub(crate) fn operand(&self, index: usize) -> Option<&[u8]> {
        self.operands.get(index).map(Vec::as_slice)
    }

    /// The operands as one text for the server. Those of SITE and QUOTE keep their quotes.
    pub(crate) fn text(&self) -> Vec<u8> {
        if self.verb.usage.ends_with("...") { self.rest.to_vec() } else { self.operands.join(&b' ') }
    }

    /// Whether its operands may hold a password. An MPE logon has them inside the user's name.
    pub(crate) fn has_secrets(&self) -> bool {
        let is_logon = |word: &Vec<u8>| ["USER", "PASS", "ACCT"].contains(&upper(word).as_str());
        match self.verb.action {
            Action::User | Action::Send("ACCT") => true,
            Action::Send("" | "SITE") => self.operands.first().is_some_and(is_logon),
            _ => false,
        }
    }
}

impl Verb {
    pub(crate) fn misused(&self) -> Error {
        FTP_USAGE.with(self.written())
    }

    fn written(&self) -> String {
        format!("{} {}", self.name, self.usage).trim_end().to_owned()
    }
}

impl Mode {
    pub(crate) fn named(word: &[u8]) -> Option<Self> {
        let word = upper(word);
        let is_named = |mode: &Self| mode.name().starts_with(&word) || mode.code() == word;
        [Self::Ascii, Self::Binary, Self::ByteStream].into_iter().find(is_named)
    }

    pub(crate) fn name(self) -> &'static str {
        name_of(Action::SetMode(self))
    }

    /// What the protocol's TYPE calls it.
    pub(crate) fn code(self) -> &'static str {
        match self {
            Self::Ascii => "A",
            Self::Binary => "I",
            Self::ByteStream => "L 8",
        }
    }
}

impl Switch {
    pub(crate) const ALL: [Self; 5] =
        [Self::Case, Self::ExitOnError, Self::Prompt, Self::Replace, Self::Verbose];

    pub(crate) fn name(self) -> &'static str {
        name_of(Action::Toggle(self))
    }
}

fn name_of(action: Action) -> &'static str {
    VERBS.iter().find(|verb| verb.action == action).map_or("", |verb| verb.name)
}

/// Whether a line that could be a user's name or a password is a command instead. USER alone is a likely name.
pub(crate) fn is_command(line: &[u8]) -> bool {
    let (name, rest) = split_name(line);
    let is_whole_name = |command: Command| command.verb.name == name && !(name == "USER" && rest.is_empty());
    Command::parse(line).is_ok_and(is_whole_name)
}

/// The lines that HELP prints.
pub(crate) fn help_lines() -> Vec<String> {
    let verbs = VERBS
        .iter()
        .filter(|verb| !matches!(verb.action, Action::Ignored | Action::Unsupported | Action::Help));
    let usages: Vec<_> = verbs.map(Verb::written).collect();
    let (left, right) = usages.split_at(usages.len().div_ceil(2));
    let row = |(index, usage)| format!("{usage:38}{}", right.get(index).map_or("", String::as_str));
    left.iter().enumerate().map(row).map(|row| row.trim_end().to_owned()).collect()
}

fn split_name(line: &[u8]) -> (String, &[u8]) {
    let line = line.trim_ascii();
    let (name, rest) = line.split_at(skip(line, 0, |byte| !is_blank(byte)));
    (upper(name), rest.trim_ascii_start())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_be_cut_short_while_it_means_one_thing() {
        let action = |line: &str| Command::parse(line.as_bytes()).map(|command| command.verb.action).ok();
        assert_eq!(action("bin"), Some(Action::SetMode(Mode::Binary)));
        assert_eq!(action("exit"), Some(Action::Exit));
        assert_eq!(action("cd there"), Some(Action::Send("CWD")));
        assert_eq!([action("b"), action("ex"), action("get"), action("get a b c")], [None; 4]);
    }

    #[test]
    fn only_a_transfer_has_options() {
        let get = Command::parse(b"get \"a;b c\" LOCAL;REC=-80,,F ;MOVE").unwrap();
        assert_eq!(
            (get.operands, get.options),
            (vec![b"a;b c".to_vec(), b"LOCAL".to_vec()], &b";REC=-80,,F ;MOVE"[..])
        );
        assert_eq!(Command::parse(b"user bob pa;ss").unwrap().operand(1), Some(&b"pa;ss"[..]));
    }
}
