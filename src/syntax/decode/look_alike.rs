//! Characters that look like the CI's quotes, blanks and signs, and are not.

use crate::error::*;
use crate::syntax::scan::{is_blank, is_quote};
use crate::text::characters;

/// A better message for a syntax error at `offset`, if the word that starts there holds a look-alike.
pub(crate) fn look_alike(line: &[u8], offset: usize) -> Option<Error> {
    let mut at = offset;
    for character in characters(line.get(offset..)?) {
        let found = match *character {
            [byte] if is_blank(byte) || is_quote(byte) => return None,
            [byte] => from_windows_1252(byte),
            _ => bstr::decode_utf8(character).0?,
        };
        if let Some((name, meant)) = describe(found) {
            let code = format!("{:04X}", u32::from(found));
            return Some(LOOK_ALIKE.with(name).with(code).with(meant).at(at));
        }
        at += character.len();
    }
    None
}

/// A stray byte where syntax is expected most likely came from a Windows word processor.
fn from_windows_1252(byte: u8) -> char {
    let bytes = [byte];
    encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes).0.chars().next().unwrap_or_default()
}

fn describe(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '“' | '”' | '„' | '‟' | '«' | '»' => ("typographic quote", "the plain quote \""),
        '‘' | '’' | '‚' | '‛' | '´' => ("typographic quote", "the plain quote '"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("no-break space", "a blank"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("typographic space", "a blank"),
        '\u{200b}' | '\u{2060}' | '\u{feff}' => ("zero-width space", "a blank or be part of a name"),
        '\u{2010}'..='\u{2014}' | '\u{2212}' => ("typographic dash", "the minus sign -"),
        _ => return None,
    })
}
