//! The numbers and aliases of FINFO's items.

use crate::error::*;
use crate::expr::Value;
use crate::text::nearest;

/// The number of each item, and its aliases. A negative number gives the same fact in another form.
pub(crate) const ITEMS: &[(i32, &[&str])] = &[
    (0, &["EXISTS", "EXIST"]),
    (1, &["FULLFNAME", "FULL FILENAME", "FULLY QUALIFIED FILENAME"]),
    (-1, &["FNAME", "FILENAME ONLY"]),
    (2, &["GROUP", "GROUPNAME"]),
    (3, &["ACCOUNT", "ACCT", "ACCOUNTNAME"]),
    (4, &["CREATOR"]),
    (5, &["FMTSECURITY", "FORMATTED SECURITY MATRIX"]),
    (-5, &["INTSECURITY", "SECURITY MATRIX"]),
    (6, &["CREATED", "CREATION DATE", "FMTCREATED"]),
    (-6, &["INTCREATED", "CREATION DATE INTEGER"]),
    (7, &["ACCESSED", "FMTACCESSED", "LAST ACCESS DATE"]),
    (-7, &["INTACCESSED", "LAST ACCESS DATE INTEGER"]),
    (8, &["MODIFIED", "LAST MOD DATE", "FMTMODDATE"]),
    (-8, &["INTMODDATE", "LAST MOD DATE INTEGER"]),
    (9, &["FMTFCODE", "FILE CODE", "FILE CODE MNEMONIC"]),
    (-9, &["FCODE", "INTFCODE"]),
    (10, &["USER LABELS WRITTEN"]),
    (11, &["USER LABELS AVAIL"]),
    (12, &["LIMIT", "FILE LIMIT"]),
    (13, &["FMTFOPT", "FORMATTED FOPTIONS"]),
    (-13, &["FOPTIONS", "INTFOPT"]),
    (14, &["RECSIZE", "RECORD SIZE"]),
    (15, &["BLKSIZE", "BLOCK SIZE"]),
    (16, &["MAXEXT", "MAX EXTENTS"]),
    (17, &["LAST EXTENT SIZE", "LASTEXTSIZE"]),
    (18, &["EXTSIZE", "EXTENT SIZE"]),
    (19, &["EOF", "END OF FILE"]),
    (20, &["FMTALLOCTIME", "ALLOC TIME"]),
    (-20, &["INTALLOCTIME", "ALLOC TIME INTEGER"]),
    (21, &["FMTALLOCDATE", "ALLOC DATE", "ALLOCATED"]),
    (-21, &["INTALLOCDATE", "ALLOC DATE INTEGER"]),
    (22, &["NUM OPEN CLOSE RECS"]),
    (23, &["DEVICE NAME", "DEV NAME"]),
    (24, &["FMTMODTIME", "LAST MOD TIME"]),
    (-24, &["INTMODTIME", "LAST MOD TIME INTEGER"]),
    (25, &["FIRST USER LABEL"]),
    (27, &["UFID", "UNIQUE FILE ID"]),
    (28, &["BYTEFILESIZE"]),
    (29, &["DATASTART"]),
    (30, &["BYTERECSIZE"]),
    (31, &["BYTEBLKSIZE"]),
    (32, &["BYTEEXTSIZE"]),
    (33, &["LOCKWORD"]),
    (34, &["VOLRESTR", "VOLUME RESTRICTION"]),
    (35, &["VOLUME SET NAME"]),
    (36, &["LOG SET ID"]),
    (37, &["LDEV", "LOGICAL DEVICE NUMBER"]),
    (38, &["POSIXFULLFNAME", "POSIX FULL FILE NAME"]),
    (39, &["NUMHARDLINKS"]),
    (40, &["FMTACCESSTIME", "LAST ACCESS TIME"]),
    (-40, &["INTACCESSTIME"]),
    (41, &["FMTSTATUSCHANGETIME", "STATUS CHANGE TIME"]),
    (-41, &["INTSTATUSCHANGETIME"]),
    (42, &["FMTSTATUSCHANGEDATE", "STATUS CHANGE DATE"]),
    (-42, &["INTSTATUSCHANGEDATE"]),
    (43, &["OWNER", "FILE OWNER NAME"]),
    (44, &["UID", "FILE OWNER ID"]),
    (45, &["FILEGROUP", "FILE GROUP NAME"]),
    (46, &["GID", "FILE GROUP ID"]),
    (47, &["FILETYPE"]),
    (-47, &["INTFILETYPE"]),
    (48, &["RECTYPE", "RECORD TYPE"]),
    (-48, &["INTRECTYPE"]),
    (49, &["BYTES", "CURRENT FILE SIZE"]),
    (53, &["RELEASED"]),
    (58, &["SECTORS", "NUM SECTORS"]),
    (59, &["EXTENTS", "NUM EXTENTS"]),
    (60, &["CREATETIME", "FMTCREATETIME"]),
    (-60, &["INTCREATETIME"]),
    (61, &["ACCESSORS", "NUM ACCESSORS"]),
    // Not one of MPE's, so its number is clear of theirs.
    (1000, &["HOSTPATH"]),
];

/// An item's number, known to be in the table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Item(pub(super) i32);

impl Item {
    pub(crate) const EXISTS: Self = Self(0);

    pub(crate) fn named(item: &Value) -> Result<Self> {
        let found = ITEMS.iter().find(|(number, aliases)| match item {
            Value::Integer(wanted) => wanted == number,
            Value::String(wanted) => {
                aliases.iter().any(|alias| letters(alias.as_bytes()).eq(letters(wanted)))
            }
            Value::Boolean(_) => false,
        });
        found.map(|(number, _)| Self(*number)).ok_or_else(|| {
            let text = item.clone().into_text();
            UNKNOWN_ITEM.with(&text).suggest(nearest(&text, ITEMS.iter().flat_map(|(_, aliases)| *aliases)))
        })
    }
}

/// Neither case nor blanks count in an alias.
fn letters(text: &[u8]) -> impl Iterator<Item = u8> {
    text.iter().filter(|&&byte| byte != b' ').map(u8::to_ascii_uppercase)
}
