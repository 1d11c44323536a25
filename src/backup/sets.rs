//! The syntax of a list of file sets. Nothing here looks at the disk.
//!
//! ```text
//! list = item {"," item}
//! item = ("^" | "!") name | set {"-" set}
//! ```

use bstr::ByteSlice;

use crate::error::*;
use crate::files::FileSet;
use crate::files::name::{MpeName, Name, is_path};
use crate::syntax::args::Arg;
use crate::syntax::pattern::{Pattern, Question};
use crate::syntax::scan::{is_blank, is_quote, skip_blanks, string_end};

/// A set of files, less those of its exclusions. The names may hold wildcards.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Set {
    pub name: Name,
    pub exclusions: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Item {
    Set(Set),
    /// The name of a file that holds more items.
    Indirect(Vec<u8>),
}

impl Set {
    /// `@`
    pub(crate) fn working_directory() -> Self {
        Self { name: Name::Mpe(MpeName { file: "@".into(), ..MpeName::default() }), exclusions: Vec::new() }
    }
}

/// Adds the items of a list to `items`. A list that begins with `-`, as a line of an indirect file may, goes on
/// with the last of them.
pub(crate) fn parse_list(list: Arg, items: &mut Vec<Item>) -> Result<()> {
    let text = list.raw;
    let mut at = skip_blanks(text, 0);
    let mut needs_comma = false;
    while let Some(&byte) = text.get(at) {
        let wrong = || BAD_FILE_SETS.at(list.offset + at);
        let start = if b",-^!".contains(&byte) { skip_blanks(text, at + 1) } else { at };
        let end = if byte == b',' {
            start
        } else {
            name_end(text, start).map_err(|error| error.at(list.offset + start))?
        };
        let name = Arg { raw: &text[start..end], offset: list.offset + start };
        match (byte, items.last_mut()) {
            (b'=', _) => {
                return Err(UNSUPPORTED.with("Storing a file under another name").at(list.offset + at));
            }
            (b',', _) if needs_comma && start < text.len() => {}
            _ if name.raw.is_empty() => return Err(wrong()),
            (b'-', Some(Item::Set(set))) if needs_comma || at == skip_blanks(text, 0) => {
                set.exclusions.push(set_name(name)?)
            }
            _ if needs_comma || byte == b'-' => return Err(wrong()),
            (b'^' | b'!', _) => items.push(Item::Indirect(name.text().into_owned())),
            _ => items.push(Item::Set(Set { name: set_name(name)?, exclusions: Vec::new() })),
        }
        (at, needs_comma) = (skip_blanks(text, end), byte != b',');
    }
    Ok(())
}

/// A `-` ends an MPE name, but is part of a path. Square brackets hide it, and a comma too.
fn name_end(text: &[u8], start: usize) -> Result<usize> {
    if text.get(start).copied().is_some_and(is_quote) {
        return string_end(text, start).ok_or_else(|| UNCLOSED_QUOTE.error());
    }
    let mut at = start;
    loop {
        at += match text.get(at) {
            Some(b'[') => text[at..].find_byte(b']').unwrap_or(0) + 1,
            Some(b'-') if is_path(&text[start..]) => 1,
            None | Some(b',' | b'-' | b'=') => return Ok(at),
            Some(&byte) if is_blank(byte) => return Ok(at),
            Some(_) => 1,
        };
    }
}

fn set_name(arg: Arg) -> Result<Name> {
    let checked = |name| match name {
        Name::Mpe(_) => Ok(name),
        Name::Path(ref path) => path
            .split_str("/")
            .try_for_each(|part| Pattern::new(part, Question::Any).map(drop))
            .map(|()| name.clone()),
        Name::Back(_) => Err(BAD_MEDIUM.error()),
        _ => Err(NAME_NOT_ALLOWED.with(name)),
    };
    FileSet::parse(&arg.text()).and_then(|set| checked(set.name)).map_err(|error| arg.blame(error))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(lines: &[&str]) -> Result<String> {
        let mut items = Vec::new();
        lines.iter().try_for_each(|line| parse_list(Arg { raw: line.as_bytes(), offset: 0 }, &mut items))?;
        let shown = items.iter().map(|item| match item {
            Item::Set(set) => {
                set.exclusions.iter().fold(set.name.to_string(), |all, name| format!("{all} but {name}"))
            }
            Item::Indirect(name) => format!("from {}", name.as_bstr()),
        });
        Ok(shown.collect::<Vec<_>>().join("; "))
    }

    #[test]
    fn a_hyphen_excludes_unless_it_is_in_a_path_or_a_character_set() {
        assert_eq!(parsed(&["@.a-b@-c.d, ^more,!*eq"]).unwrap(), "@.A but B@ but C.D; from more; from *eq");
        assert_eq!(parsed(&["./a-b - ./c-d,[a-c]@-[x-z]"]).unwrap(), "./a-b but ./c-d; [A-C]@ but [X-Z]");
        assert_eq!(parsed(&["\"./two words\"-x", " - y"]).unwrap(), "./two words but X but Y");
    }

    #[test]
    fn a_list_with_a_gap_is_refused_at_the_gap() {
        for (list, offset) in
            [("a,,b", 2), ("a,", 1), (",a", 0), ("a b", 2), ("a-", 1), ("-a", 0), ("a,-b", 2), ("^a-b", 2)]
        {
            let error = parsed(&[list]).unwrap_err();
            assert!(error.is(BAD_FILE_SETS) && error.offset() == Some(offset), "{list}: {error:?}");
        }
    }
}
