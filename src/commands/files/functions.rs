//! FINFO, and the functions on file names.

use crate::commands::prelude::*;
use crate::expr::functions::{any, string};
use crate::files::{Item, base_name, syntax_of};

pub(super) const FINFO: Hosted = Hosted::new(
    "FINFO",
    &[string("name"), any("item")],
    None,
    finfo,
    Help {
        summary: "A fact about a file",
        operation: "The name may be *formal, and a temporary file comes before a permanent one. The item is a \
            number or its alias. Any item but EXISTS is an error if there is no such file.\n\n\
            Names: EXISTS 0, FULLFNAME 1, FNAME -1, GROUP 2, ACCOUNT 3, POSIXFULLFNAME 38. \
            HOSTPATH 1000 is the path to give to a Unix program.\n\n\
            Records: EOF 19, LIMIT 12, RECSIZE 14, BYTERECSIZE 30, BLKSIZE 15, FMTFCODE 9, FCODE -9, FMTFOPT 13, \
            FOPTIONS -13, FILETYPE 47, RECTYPE 48, BYTES 49, SECTORS 58, MAXEXT 16.\n\n\
            Dates and times, as text, or as numbers such as 20020114 and 90500 for the negative item: CREATED 6, \
            CREATETIME 60, MODIFIED 8, FMTMODTIME 24, ACCESSED 7, FMTACCESSTIME 40.\n\n\
            Owners: CREATOR 4, OWNER 43, UID 44, FILEGROUP 45, GID 46, FMTSECURITY 5, LOCKWORD 33, ACCESSORS 61.\n\n\
            MPE's other items, about extents, volumes and user labels, give fixed or nominal values.",
        example: "ECHO one >LINES\nECHO two >>LINES\nECHO ![FINFO('LINES','EOF')] records",
        prints: "2 records",
    },
);

pub(super) const FQUALIFY: Hosted = Hosted::new(
    "FQUALIFY",
    &[string("name")],
    Some(Type::String),
    |session, arguments| Ok(Value::String(session.files().qualified(arguments.string(0)))),
    Help {
        summary: "The full form of a file name",
        operation: "Gives FILE.GROUP.ACCOUNT where that form fits, and otherwise the absolute path. The file need \
            not exist. A bad name gives the empty string.",
        example: "ECHO ![FQUALIFY('memo.docs.sales')]",
        prints: "MEMO.DOCS.SALES",
    },
);

pub(super) const DIRNAME: Hosted = Hosted::new(
    "DIRNAME",
    &[string("name")],
    Some(Type::String),
    |session, arguments| Ok(Value::String(session.files().directory_name(arguments.string(0)))),
    Help {
        summary: "The directory part of a file name",
        operation: "Gives a path, which is . for a bare name. A back reference or system file gives the empty string.",
        example: "ECHO ![DIRNAME('memo.docs.sales')]",
        prints: "/SALES/DOCS",
    },
);

pub(super) const BASENAME: Hosted = Hosted::new(
    "BASENAME",
    &[string("name"), string("suffix").optional()],
    Some(Type::String),
    |_, arguments| Ok(Value::String(base_name(arguments.string(0), arguments.string_or(1, b"")))),
    Help {
        summary: "A file's own name, without its directory, group or account",
        operation: "The suffix is dropped too, unless it is the whole name.",
        example: "ECHO ![BASENAME('/usr/lib/report.sl','.sl')]",
        prints: "report",
    },
);

pub(super) const FSYNTAX: Hosted = Hosted::new(
    "FSYNTAX",
    &[string("name")],
    Some(Type::String),
    |_, arguments| Ok(Value::String(syntax_of(arguments.string(0)).as_str().into())),
    Help {
        summary: "What kind of file name this is",
        operation: "Gives MPE or POSIX, then after a semicolon any of FEQ, $FILE, WILD, LOCK and REMOTE. A bad name \
            gives ERROR= and the error's number, and is not itself an error.",
        example: "ECHO ![FSYNTAX('log@.pub')]",
        prints: "MPE;WILD",
    },
);

fn finfo(session: &mut Session, arguments: &Arguments) -> Outcome<Value> {
    let (name, item) = (arguments.string(0), Item::named(arguments.get(1).unwrap_or(&Value::EMPTY))?);
    // Scripts look for FCOPY.PUB.SYS and its kin before they run them.
    if item == Item::EXISTS && session.registry().program(name).is_some() {
        return Ok(Value::Boolean(true));
    }
    Ok(session.files().finfo(name, item)?)
}
