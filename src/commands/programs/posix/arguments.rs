//! Turns the arguments that are paths into an account, as `/SALES/DATA/ORDERS` is, into host paths.
//!
//! The same bytes can be a pattern: `/SALES/d` is a program for sed. So each utility says where it takes text.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use crate::commands::prelude::*;
use crate::text::path_bytes;

#[derive(Clone, Copy)]
pub(super) enum Operands {
    Files,
    Text,
    /// The first is a script or a pattern, unless `-e` or `-f` gave one. These other options take a value.
    ScriptAndFiles(&'static [u8]),
    /// The first is text after `-c`.
    Shell,
    /// `if=path` and `of=path`.
    Assignments,
}

impl Operands {
    pub(super) fn of(program: &str) -> Self {
        match program {
            "BASENAME" | "DIRNAME" | "ECHO" | "EXPR" | "PRINTF" | "TR" => Self::Text,
            "AWK" => Self::ScriptAndFiles(b"Fv"),
            "EGREP" | "FGREP" | "GREP" => Self::ScriptAndFiles(b"ABCm"),
            "SED" => Self::ScriptAndFiles(b""),
            "SH" => Self::Shell,
            "DD" => Self::Assignments,
            _ => Self::Files,
        }
    }

    pub(super) fn with_host_paths(self, arguments: Vec<OsString>, files: &Files) -> Vec<OsString> {
        let words: Vec<_> = arguments.into_iter().map(OsString::into_vec).collect();
        let text = self.text_positions(&words);
        let translate = |(position, word): (usize, Vec<u8>)| match self {
            _ if text.contains(&position) => word,
            Self::Assignments if let Some((key @ (b"if" | b"of"), path)) = word.split_once_str("=") => {
                [key, b"=", &host_path(files, path)].concat()
            }
            _ => host_path(files, &word),
        };
        words.into_iter().enumerate().map(translate).map(OsString::from_vec).collect()
    }

    fn text_positions(self, words: &[Vec<u8>]) -> Vec<usize> {
        match self {
            Self::Files | Self::Assignments => Vec::new(),
            Self::Text => (0..words.len()).collect(),
            Self::ScriptAndFiles(valued) => script_positions(words, valued),
            Self::Shell => {
                let options = words.iter().take_while(|word| word.starts_with(b"-"));
                let has_text = options.clone().any(|option| option.contains(&b'c'));
                if has_text { vec![options.count()] } else { Vec::new() }
            }
        }
    }
}

/// Reads the options as getopt(3) does, to find the script and the values of options other than `-f`.
fn script_positions(words: &[Vec<u8>], valued: &[u8]) -> Vec<usize> {
    let (mut positions, mut first_operand, mut has_script) = (Vec::new(), None, false);
    let mut words = words.iter().enumerate();
    while let Some((position, word)) = words.next() {
        match &word[..] {
            b"--" => {
                first_operand.get_or_insert(position + 1);
                break;
            }
            [b'-', b'-', ..] => {}
            [b'-', letters @ ..] => {
                let Some(at) = letters.find_byteset([valued, b"ef"].concat()) else { continue };
                has_script |= b"ef".contains(&letters[at]);
                if at + 1 == letters.len() && words.next().is_some() && letters[at] != b'f' {
                    positions.push(position + 1);
                }
            }
            _ => _ = first_operand.get_or_insert(position),
        }
    }
    if !has_script {
        positions.extend(first_operand);
    }
    positions
}

/// The word as it is, unless it is a path into an account. What follows the group is kept byte for byte, since a
/// final `/` or `/.` means something to cp and find.
pub(super) fn host_path(files: &Files, word: &[u8]) -> Vec<u8> {
    if !word.starts_with(b"/") {
        return word.to_vec();
    }
    let end = word.find_iter("/").nth(2).unwrap_or(word.trim_end_with(|last| last == '/').len());
    let (group, rest) = word.split_at(end.max(1));
    let host = files.host_path(group);
    if host.starts_with(files.root()) || files.group_at(&host).is_some() {
        [path_bytes(&host), rest].concat()
    } else {
        word.to_vec()
    }
}
