//! FCOPY's translation between ASCII and EBCDIC.
//!
//! ```text
//! fields = (field | "(" field {";" field} ")") [",EXCLUDE"]
//! field  = first ["," count | ":" last]
//! ```

use std::ops::Range;

use crate::commands::prelude::*;
use crate::ebcdic::{self, Table};
use crate::syntax::scan::integer;

pub(super) struct Translation {
    table: Box<Table>,
    pub is_to_ebcdic: bool,
    /// Offsets in a record. They may overlap.
    fields: Vec<Range<usize>>,
    /// The fields are what is left alone.
    excludes: bool,
}

impl Translation {
    /// None if the command asks for none.
    pub(super) fn asked_for(args: &Args) -> Result<Option<Self>> {
        let Some(name) = args.chosen("CODE") else { return Ok(None) };
        let is_to_ebcdic = name == "EBCDICOUT";
        let table = Box::new(if is_to_ebcdic { ebcdic::from_ascii() } else { ebcdic::to_ascii() });
        let (fields, excludes) = match args.get(name) {
            Some(text) => fields(text).ok_or_else(|| text.blame(BAD_FIELD.error()))?,
            None => (Vec::new(), true),
        };
        Ok(Some(Self { table, is_to_ebcdic, fields, excludes }))
    }

    pub(super) fn apply(&self, record: &mut [u8]) {
        for (offset, byte) in record.iter_mut().enumerate() {
            if self.fields.iter().any(|field| field.contains(&offset)) != self.excludes {
                *byte = self.table[usize::from(*byte)];
            }
        }
    }
}

fn fields(text: Arg) -> Option<(Vec<Range<usize>>, bool)> {
    let (list, excludes) = match text.raw.rsplit_once_str(",") {
        Some((list, word)) if word.trim_ascii().eq_ignore_ascii_case(b"EXCLUDE") => (list.trim_ascii(), true),
        _ => (text.raw, false),
    };
    let list = if let [b'(', inner @ .., b')'] = list { inner } else { list };
    Some((list.split_str(";").map(field).collect::<Option<_>>()?, excludes))
}

fn field(text: &[u8]) -> Option<Range<usize>> {
    let number = |text: &[u8]| usize::try_from(integer(text.trim_ascii())?).ok().filter(|&number| number > 0);
    let Some(sign) = text.find_byteset(b",:") else { return Some(number(text)? - 1..usize::MAX) };
    let (start, second) = (number(&text[..sign])? - 1, number(&text[sign + 1..])?);
    Some(start..if text[sign] == b',' { start + second } else { second }).filter(|field| !field.is_empty())
}
