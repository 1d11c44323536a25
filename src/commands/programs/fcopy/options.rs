//! The parameters of one copy.

use super::dump::Dump;
use super::subset::Subset;
use super::translation::Translation;
use crate::commands::prelude::*;

const ONLY_EBCDIC: &str = "EBCDICIN and EBCDICOUT, with HP's standard table, are the only translations.";
const FOR_TAPES: &str = "It is for tapes, and FCOPY copies only disk files here.";

pub(super) const PARAMS: &[Param] = &[
    Param::keyword("FROM", Kind::File, "The file to read; empty for $STDIN").optional_value(),
    Param::keyword(
        "TO",
        Kind::File,
        "The file to write; empty for $STDLIST, * to add to that of the last command",
    )
    .optional_value(),
    Param::flag("NEW", "Makes a permanent file with the attributes of FROM"),
    Param::keyword("SUBSET", Kind::Text, "first,count or first:last, from 0; or \"text\"[,column][,EXCLUDE]")
        .list()
        .optional_value(),
    Param::flag("UPSHIFT", "Turns a-z into A-Z"),
    Param::keyword(
        "EBCDICIN",
        Kind::Text,
        "Turns EBCDIC into ASCII, in whole records or in fields as for EBCDICOUT",
    )
    .list()
    .optional_value()
    .exclusive("CODE"),
    Param::keyword(
        "EBCDICOUT",
        Kind::Text,
        "Turns ASCII into EBCDIC, in whole records or in fields: first,count or first:last, \
            several as (a;b), and with ,EXCLUDE all but those",
    )
    .list()
    .optional_value()
    .exclusive("CODE"),
    Param::flag("CHAR", "Dumps each record as characters, with a dot for any that does not print")
        .exclusive("TEXT"),
    Param::flag("CLEAR", "Dumps each record as characters, all as they are").exclusive("TEXT"),
    Param::flag("HEX", "Dumps each record as hexadecimal words").exclusive("BASE"),
    Param::flag("OCTAL", "Dumps each record as octal words").exclusive("BASE"),
    Param::flag("NORECNUM", "Leaves the record numbers and offsets out of a dump"),
    Param::keyword("TITLE", Kind::Text, "A line above a dump"),
    Param::keyword(
        "COMPARE",
        Kind::Integer(0, i32::MAX),
        "Copies nothing, and fails if FROM and TO differ, naming so many records",
    )
    .optional_value(),
    Param::flag("CCTL", "Takes the first byte of a record for carriage control, if TO is a printer"),
    Param::flag("NOCCTL", "Takes the first byte of a record for data, even if FROM has CCTL"),
    Param::keyword("VERIFY", Kind::Text, "Reads the copy back").optional_value().ignored(),
    Param::keyword("IGNERR", Kind::Text, "Goes on after errors on a tape").optional_value().ignored(),
    ignored_flag("NOUSERLABELS", "Leaves out user labels"),
    ignored_flag("NOKSAM", "Copies a KSAM file as a plain one"),
    ignored_flag("COPYACD", "Copies the access control list"),
    unsupported("BCDICIN", ONLY_EBCDIC),
    unsupported("BCDICOUT", ONLY_EBCDIC),
    unsupported("EBCDIKIN", ONLY_EBCDIC),
    unsupported("EBCDIKOUT", ONLY_EBCDIC),
    unsupported("LANG", ONLY_EBCDIC),
    unsupported("KANA", "CLEAR dumps every character as it is."),
    unsupported("KEY", "It reads a KSAM file by a key, and there is no KSAM here."),
    unsupported("SKIPEOF", FOR_TAPES),
    unsupported("FILES", FOR_TAPES),
    unsupported("DEBLOCK", FOR_TAPES),
];

const fn unsupported(name: &'static str, cure: &'static str) -> Param {
    Param::keyword(name, Kind::Text, cure).list().optional_value().unsupported()
}

pub(super) struct CopyOptions {
    pub from: OwnedArg,
    pub to: OwnedArg,
    pub subset: Subset,
    pub dump: Option<Dump>,
    pub is_new: bool,
    /// For COMPARE, the most differences to report.
    pub differences: Option<usize>,
    /// Whether each record begins with carriage control, if CCTL or NOCCTL says.
    pub has_codes: Option<bool>,
    upshifts: bool,
    translation: Option<Translation>,
}

impl CopyOptions {
    pub(super) fn parse(args: &Args) -> Result<Self> {
        if let Some(missing) = ["FROM", "TO"].into_iter().find(|name| !args.has(name)) {
            return Err(MISSING_PARAMETER.with(missing).at(args.command().len()));
        }
        let (from, to) = (args.required("FROM"), args.required("TO"));
        if from.raw == b"*" {
            return Err(from.blame(UNSUPPORTED.with("FROM=*").advise("Name the file again, with a SUBSET.")));
        } else if to.raw.starts_with(b"(") {
            return Err(to.blame(UNSUPPORTED.with("TO=(data,keys)").advise("It makes a KSAM file.")));
        }
        let copying = ["NEW", "SUBSET", "UPSHIFT", "EBCDICIN", "EBCDICOUT", "CHAR", "CLEAR", "HEX", "OCTAL"];
        if args.has("COMPARE")
            && let Some(option) = copying.into_iter().find(|name| args.has(name))
        {
            return Err(args.required(option).blame(CONFLICTING_OPTIONS.with("COMPARE").with(option)));
        }
        Ok(Self {
            from: from.owned(),
            to: to.owned(),
            subset: Subset::parse(args.get("SUBSET"))?,
            dump: Dump::asked_for(args),
            is_new: args.has("NEW"),
            differences: args.has("COMPARE").then(|| args.integer("COMPARE").unwrap_or(1).max(1) as usize),
            has_codes: (args.has("CCTL") || args.has("NOCCTL")).then(|| args.has("CCTL")),
            upshifts: args.has("UPSHIFT"),
            translation: Translation::asked_for(args)?,
        })
    }

    /// The record as it is to be written, in `buffer` if it changes. UPSHIFT acts while the text is ASCII.
    #[inline]
    pub(super) fn convert<'a>(&self, record: &'a [u8], buffer: &'a mut Vec<u8>) -> &'a [u8] {
        if !self.upshifts && self.translation.is_none() {
            return record;
        }
        record.clone_into(buffer);
        if let Some(translation @ Translation { is_to_ebcdic: false, .. }) = &self.translation {
            translation.apply(buffer);
        }
        if self.upshifts {
            buffer.make_ascii_uppercase();
        }
        if let Some(translation @ Translation { is_to_ebcdic: true, .. }) = &self.translation {
            translation.apply(buffer);
        }
        buffer
    }
}
