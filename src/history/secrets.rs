//! Taking passwords and lockwords out of a command before it is kept or listed.
//!
//! The declarations say what a password is: see [`Kind::Password`].
//! Passwords are ignored here, so a command means the same without them and they are removed. Lockwords are
//! masked instead: `A/B` may have been meant as a host path, and must not come back as a command about `A`.

use std::ops::Range;

use bstr::ByteSlice;

use super::{command_word, is_any_of};
use crate::syntax::declaration::{Form, Kind, Param};
use crate::syntax::scan::{self, is_blank, is_quote, skip, skip_blanks};

const MASK: &[u8] = b"***";
const LONGEST_NAME: usize = 8;
/// HP's commands that take a logon, and that have no declaration because mpeci refuses them.
const REFUSED_WITH_LOGON: [&str; 3] = ["DATA", "STARTSESS", "REMOTE"];

/// What follows a command's name, which decides whether `A/B` there can be a file and its lockword.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operands {
    /// Anywhere.
    Files,
    /// Anywhere, for all that is known of a user command.
    Arguments,
    /// Only after a redirection sign: the text of ECHO, the arguments of a Unix program.
    Text,
    /// Only as the argument of FINFO: elsewhere it is a division.
    Expression,
}

/// `commands` are the name and the parameters of each built-in command.
pub(crate) fn without_passwords(
    entry: &[u8],
    commands: impl Iterator<Item = (&'static str, &'static [Param])>,
) -> Vec<u8> {
    if !entry.iter().any(|byte| b"/=".contains(byte)) {
        return entry.to_vec();
    }
    let of_command = |(name, params): (_, &'static [Param])| params.iter().map(move |param| (name, param));
    let declared: Vec<_> =
        commands.flat_map(of_command).filter(|(_, param)| param.kind == Kind::Password).collect();
    replace_in_lines(entry, |line| passwords(line, &declared), b"")
}

/// Masks the password of FTP's `USER name password`, as a line of data or as one that ECHO writes to a file.
/// This is for showing a line: the command would not mean the same.
pub(crate) fn with_ftp_password_masked(line: &[u8]) -> Vec<u8> {
    let (text, redirection) = line.split_at(line.find_byte(b'>').unwrap_or(line.len()));
    let mut words =
        text.trim_start_with(|mark| mark == ':' || mark == '!').fields_with(char::is_whitespace).peekable();
    let echo = words.next_if(|word| is_any_of(word, &["ECHO"]));
    let is_logon = words.next().is_some_and(|word| is_any_of(word, &["USER"]))
        && (echo.is_none() || !redirection.is_empty());
    if !is_logon || !(1..=3).contains(&words.count()) {
        return line.to_vec();
    }
    // The name goes too, since an MPE logon has passwords inside it.
    let end = text.to_ascii_uppercase().find("USER").map_or(0, |start| start + "USER".len());
    let kept = if echo.is_some() { redirection } else { b"" };
    [&line[..end], b" ", MASK, b" ", kept].concat().trim_ascii_end().to_vec()
}

/// `operands` says what the command of a given name takes. What follows a directory is no lockword.
pub(crate) fn with_lockwords_masked(
    entry: &[u8],
    mut operands: impl FnMut(&[u8]) -> Operands,
    is_directory: impl Fn(&[u8]) -> bool,
) -> Vec<u8> {
    replace_in_lines(entry, |line| lockwords(line, &mut operands, &is_directory), MASK)
}

/// A secret may be split by `&`, so a continued line that holds one is joined. The others stay as typed.
fn replace_in_lines(entry: &[u8], mut find: impl FnMut(&[u8]) -> Vec<Range<usize>>, with: &[u8]) -> Vec<u8> {
    let (mut result, mut typed, mut joined) = (Vec::new(), Vec::new(), Vec::new());
    let mut lines = entry.split_inclusive(|&byte| byte == b'\n').peekable();
    while let Some(line) = lines.next() {
        let continued = if lines.peek().is_some() { line.trim_ascii_end().strip_suffix(b"&") } else { None };
        typed.extend_from_slice(line);
        joined.extend_from_slice(continued.unwrap_or(line));
        if continued.is_none() {
            let secrets = find(&joined);
            result.extend(if secrets.is_empty() { typed } else { replace(&joined, &secrets, with) });
            (typed, joined) = (Vec::new(), Vec::new());
        }
    }
    result
}

fn replace(line: &[u8], spans: &[Range<usize>], with: &[u8]) -> Vec<u8> {
    let (mut result, mut kept_from) = (Vec::new(), 0);
    for span in spans {
        result.extend_from_slice(&line[kept_from..span.start]);
        result.extend_from_slice(with);
        kept_from = span.end;
    }
    result.extend_from_slice(&line[kept_from..]);
    result
}

/// Each `/password` among the names of a logon, and each `;KEYWORD=password`. Such a keyword counts after any
/// command, which may be mistyped or a site's own.
fn passwords(line: &[u8], declared: &[(&str, &Param)]) -> Vec<Range<usize>> {
    let mark = usize::from(line.starts_with(b"!"));
    let (word, word_end) = command_word(&line[mark..]);
    let own = || declared.iter().filter(|(command, _)| word.eq_ignore_ascii_case(command.as_bytes()));
    let is_builtin = own().next().is_some();
    let is_logon =
        own().any(|(_, param)| param.form != Form::Keyword) || is_any_of(word, &REFUSED_WITH_LOGON);
    let value_after_keyword = |at: usize| {
        let start = skip_blanks(line, at);
        let end = skip(line, start, scan::continues_name);
        let equals = skip_blanks(line, end);
        let name = &line[start..end];
        let is_password = || {
            is_any_of(name, &["PASSWORD", "USERPASS"])
                || declared.iter().any(|(_, param)| param.form == Form::Keyword && param.is_called(name))
        };
        (line.get(equals) == Some(&b'=') && is_password()).then(|| skip_blanks(line, equals + 1))
    };

    let (mut spans, mut at, mut in_logon) = (Vec::new(), mark + word_end, is_logon);
    // A report may quote a continuation line by itself.
    if line.get(at) == Some(&b'=')
        && let Some(start) = value_after_keyword(at - word.len())
    {
        spans.push(at - word.len()..password_end(line, start));
        at = password_end(line, start);
    }
    while let Some(&byte) = line.get(at) {
        let start = match byte {
            b'!' if is_builtin && line.get(at + 1) == Some(&b'[') => {
                at = scan::bracket_end(line, at + 1).unwrap_or(at + 1);
                continue;
            }
            b'/' if in_logon => Some(skip_blanks(line, at + 1)),
            b';' => value_after_keyword(at + 1),
            b',' | b' ' | b'\t' if is_builtin => value_after_keyword(at + 1),
            _ => None,
        };
        in_logon &= !b";<>".contains(&byte);
        match start {
            Some(start) => {
                spans.push(at..password_end(line, start));
                at = password_end(line, start);
            }
            None => at += 1,
        }
    }
    spans
}

/// After a slash, a dot begins the next name.
fn password_end(line: &[u8], start: usize) -> usize {
    let is_in_logon = line[..start].trim_ascii_end().ends_with(b"/");
    let mut at = start;
    while let Some(&byte) = line.get(at) {
        at = match byte {
            b'.' if is_in_logon => break,
            b',' | b';' | b'<' | b'>' => break,
            _ if byte.is_ascii_whitespace() => break,
            b'(' | b'[' => scan::bracket_end(line, at).unwrap_or(at + 1),
            _ if is_quote(byte) && at == start => {
                scan::string_end(line, at).unwrap_or(line.trim_ascii_end().len())
            }
            _ if is_quote(byte) && line[..start].contains(&byte) => break,
            _ => at + 1,
        };
    }
    at
}

fn lockwords(
    line: &[u8],
    mut operands: impl FnMut(&[u8]) -> Operands,
    is_directory: impl Fn(&[u8]) -> bool,
) -> Vec<Range<usize>> {
    let (word, word_end) = command_word(line);
    let operands = operands(word);
    let mut spans = Vec::new();
    let (mut at, mut substitution_end) = (0, 0);
    while at < line.len() {
        if at >= substitution_end && line[at..].starts_with(b"![") {
            substitution_end = scan::bracket_end(line, at + 1).unwrap_or(line.len());
        }
        let end = skip(line, at, |byte| scan::continues_name(byte) || b"./@?#-".contains(&byte));
        let place = if at < substitution_end { Operands::Expression } else { operands };
        if let Some(lockword) = lockword(&line[at..end])
            && (at < word_end || names_a_file(&line[..at], place))
            && !is_directory(&line[at..at + lockword.start - 1])
        {
            spans.push(at + lockword.start..at + lockword.end);
        }
        at = end.max(at + 1);
    }
    spans
}

fn names_a_file(before: &[u8], place: Operands) -> bool {
    let before =
        before.trim_end_with(|mark| u8::try_from(mark).is_ok_and(|mark| is_blank(mark) || is_quote(mark)));
    let ends_with = |end: &[u8]| before[before.len().saturating_sub(end.len())..].eq_ignore_ascii_case(end);
    match place {
        Operands::Files | Operands::Arguments => true,
        Operands::Text => ends_with(b"<") || ends_with(b">"),
        Operands::Expression => ends_with(b"FINFO(") || ends_with(b"FINFO ("),
    }
}

/// `name = file "/" lockword ["." group ["." account]]`
fn lockword(name: &[u8]) -> Option<Range<usize>> {
    let (file, rest) = name.split_once_str("/")?;
    let length = skip(rest, 0, |byte| byte.is_ascii_alphanumeric());
    let is_mpe_name = (1..=LONGEST_NAME).contains(&file.len())
        && !file[0].is_ascii_digit()
        && !file.contains(&b'.')
        && rest.first().is_some_and(u8::is_ascii_alphabetic)
        && !rest.contains(&b'/');
    is_mpe_name.then(|| file.len() + 1..file.len() + 1 + length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(entry: &str) -> String {
        let operands = |name: &[u8]| match name {
            b"ECHO" | b"ls" => Operands::Text,
            b"IF" | b"CALC" => Operands::Expression,
            _ => Operands::Files,
        };
        const LOGON: &[Param] = &[Param::leading("LOGON", Kind::Password, "")];
        const KEYWORD: &[Param] = &[Param::keyword("PASS", Kind::Password, "")];
        let commands = [("HELLO", LOGON), ("JOB", LOGON), ("CHGROUP", LOGON), ("NEWACCT", KEYWORD)];
        let entry = without_passwords(entry.as_bytes(), commands.into_iter());
        String::from_utf8(with_lockwords_masked(&entry, operands, |name| name == b"docs")).unwrap()
    }

    #[test]
    fn passwords_are_removed() {
        assert_eq!(kept("hello day,me/one.dev/two,pub/three;PRI=CS"), "hello day,me.dev,pub;PRI=CS");
        assert_eq!(kept("NEWACCT ![a/b],M,PASS=![c + d].e>$NULL"), "NEWACCT ![a/b],M>$NULL");
        assert_eq!(
            kept("HELLO ME.DEV;INFO='NEWACT A,M;PASS=one' >./out"),
            "HELLO ME.DEV;INFO='NEWACT A,M' >./out"
        );
        assert_eq!(kept("PASS=one;CAP=AM"), ";CAP=AM");
        assert_eq!(kept("!JOB ME/one.DEV"), "!JOB ME.DEV");
        assert_eq!(kept("NEWACCT DEV,MGR; pass = 'a b';CAP=AM"), "NEWACCT DEV,MGR;CAP=AM");
        assert_eq!(kept("IF x\n  CHGROUP DATA/o&\nne\nENDIF"), "IF x\n  CHGROUP DATA\nENDIF");
    }

    #[test]
    fn lockwords_are_masked_wherever_a_file_is_named() {
        for typed in [
            "FILE IN=PAY/key.DATA.DEV,OLD",
            "PAY/key.PUB 1",
            "ECHO and/or >> PAY/key",
            "IF a/b > 1 AND FINFO('PAY/key','EXISTS')",
            "PRINT PAY/key;END=![a/b]",
        ] {
            assert_eq!(kept(typed), typed.replace("key", "***"));
        }
    }

    #[test]
    fn paths_and_divisions_stay() {
        for typed in [
            "ls src/main.rs",
            "CD docs/old",
            "CALC x > a/b",
            "PRINT ./a/b",
            "PRINT /a/b",
            "X a/b/c 1/x",
            "ECHO a &\nb&",
        ] {
            assert_eq!(kept(typed), typed);
        }
    }
}
