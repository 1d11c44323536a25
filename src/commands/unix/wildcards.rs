//! Unix's wildcards, `*`, `?` and `[a-z]`, matched against host paths.

use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use regex::bytes::Regex;

use crate::commands::prelude::*;
use crate::text::as_path;

/// The bytes of one argument, each with whether it may be a wildcard.
#[derive(Default)]
pub(super) struct Pattern(Vec<(u8, bool)>);

impl Pattern {
    pub(super) fn push(&mut self, text: &[u8], may_be_wild: bool) {
        self.0.extend(text.iter().map(|&byte| (byte, may_be_wild)));
    }

    /// The paths that match, in order; or, as in sh, the text itself if none does.
    pub(super) fn expand(&self, directory: &Path) -> Result<Vec<Vec<u8>>> {
        if !has_wildcard(&self.0) {
            return Ok(vec![bytes(&self.0)]);
        }
        let mut paths = vec![Vec::new()];
        for (index, part) in self.0.split(|&(byte, _)| byte == b'/').enumerate() {
            let matcher = if has_wildcard(part) { Regex::new(&to_regex(part)).ok() } else { None };
            let mut longer = Vec::new();
            for mut path in paths {
                signals::check()?;
                if index > 0 {
                    path.push(b'/');
                }
                let names = match &matcher {
                    Some(matcher) => {
                        matching_names(&directory.join(as_path(&path)), matcher, part[0].0 == b'.')
                    }
                    None => vec![bytes(part)],
                };
                longer.extend(names.iter().map(|name| [&path[..], name].concat()));
            }
            paths = longer;
        }
        paths.retain(|path| directory.join(as_path(path)).symlink_metadata().is_ok());
        paths.sort();
        Ok(if paths.is_empty() { vec![bytes(&self.0)] } else { paths })
    }
}

fn bytes(pattern: &[(u8, bool)]) -> Vec<u8> {
    pattern.iter().map(|&(byte, _)| byte).collect()
}

fn has_wildcard(pattern: &[(u8, bool)]) -> bool {
    pattern.iter().any(|entry| matches!(entry, (b'*' | b'?' | b'[', true)))
}

fn matching_names(directory: &Path, matcher: &Regex, takes_hidden: bool) -> Vec<Vec<u8>> {
    let names =
        fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.file_name().into_vec());
    names.filter(|name| (takes_hidden || !name.starts_with(b".")) && matcher.is_match(name)).collect()
}

/// A name need not be UTF-8: `?` is a character, or else a byte that is part of none.
fn to_regex(mut pattern: &[(u8, bool)]) -> String {
    let mut regex = String::from("(?s)^");
    while let [first, rest @ ..] = pattern {
        pattern = rest;
        match first {
            (b'*', true) => regex += "(?-u:.)*",
            (b'?', true) => regex += r"(?:.|(?-u:[\xA0-\xFF]))",
            (b'[', true) if let Some(length) = set_length(rest) => {
                regex += &to_class(&bytes(&rest[..length]).to_str_lossy());
                pattern = &rest[length + 1..];
            }
            (byte, _) => regex += &format!(r"(?-u:\x{byte:02X})"),
        }
    }
    regex + "$"
}

/// The offset of the `]` that ends a set. One that comes first, or ends a class such as `[:digit:]`, does not.
fn set_length(pattern: &[(u8, bool)]) -> Option<usize> {
    let text = bytes(pattern);
    let first = usize::from(matches!(text.first(), Some(b'!' | b'^')));
    let ends_class = |at: usize| text[..at].ends_with(b":") && text[..at].contains_str("[:");
    (first + 1..pattern.len()).find(|&at| pattern[at] == (b']', true) && !ends_class(at))
}

fn to_class(set: &str) -> String {
    let (negation, members) = set.strip_prefix(['!', '^']).map_or(("", set), |members| ("^", members));
    let escaped = regex::escape(members).replace(r"\-", "-").replace(r"\[:", "[:").replace(r":\]", ":]");
    format!("[{negation}{escaped}]")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_as_in_sh() {
        let directory = tempfile::tempdir().unwrap();
        fs::create_dir(directory.path().join("sub")).unwrap();
        for name in ["a.c", "b.c", "é.c", ".hidden.c", "1]", "sub/x.c"] {
            fs::write(directory.path().join(name), "").unwrap();
        }
        for (written, expected) in [
            ("*.c", "a.c b.c é.c"),
            ("?.c", "a.c b.c é.c"),
            ("[^a].c", "b.c é.c"),
            ("[a-b].?", "a.c b.c"),
            ("[[:digit:]][]]", "1]"),
            (".*", ".hidden.c"),
            ("*/", "sub/"),
            ("./*/x.c", "./sub/x.c"),
            ("*.h", "*.h"),
            ("[", "["),
            ("[z-a]", "[z-a]"),
        ] {
            let mut pattern = Pattern::default();
            pattern.push(written.as_bytes(), true);
            assert_eq!(pattern.expand(directory.path()).unwrap().join(&b' ').as_bstr(), expected);
        }
    }
}
