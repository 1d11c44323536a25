//! The attribute parameters that BUILD and FILE share.

use crate::commands::prelude::*;
use crate::files::{Format, Shape, Structure};

const LARGEST_RECORD: i32 = 32767;

pub(in crate::commands) const REC: Param = Param::keyword(
    "REC",
    Kind::Text,
    "size,blocking,F|V|U|B,ASCII|BINARY. A negative size is in bytes, a positive one in 16-bit words.",
)
.list();
pub(in crate::commands) const DISC: Param =
    Param::keyword("DISC", Kind::Text, "records,extents,initial. The limit on records is enforced.").list();
pub(in crate::commands) const CODE: Param =
    Param::keyword("CODE", Kind::Text, "The file code: 0 to 32767, or a mnemonic.");
pub(in crate::commands) const CCTL: Param =
    Param::flag("CCTL", "Marks the records as beginning with carriage control.").exclusive("CCTL");
pub(in crate::commands) const NOCCTL: Param =
    Param::flag("NOCCTL", "No carriage control, which is the default.").exclusive("CCTL");
pub(super) const MSG: Param =
    Param::flag("MSG", "A message file: a queue from which a read removes the record.")
        .exclusive("STRUCTURE");
pub(super) const CIR: Param =
    Param::flag("CIR", "A circular file, which keeps only its newest records.").exclusive("STRUCTURE");
pub(super) const RIO: Param =
    Param::flag("RIO", "Marks it as a relative I/O file; it is read and written in order.")
        .exclusive("STRUCTURE");
pub(super) const NORIO: Param = ignored_flag("NORIO", "Not a relative I/O file.");
pub(super) const KSAMXL: Param =
    Param::flag("KSAMXL", "A keyed file. Refused: there is no KSAM here.").exclusive("STRUCTURE");
pub(super) const KSAM64: Param = Param { name: "KSAM64", ..KSAMXL };
pub(super) const KEY: Param = Param::keyword("KEY", Kind::Text, "The keys of a KSAM file.").ignored();
pub(super) const FIRSTREC: Param =
    Param::keyword("FIRSTREC", Kind::Text, "A KSAM file's first number.").ignored();
pub(super) const LANG: Param = Param::keyword("LANG", Kind::Text, "A KSAM file's language.").ignored();
pub(super) const REUSE: Param = ignored_flag("REUSE", "A KSAM file reuses space.");
pub(super) const NOREUSE: Param = ignored_flag("NOREUSE", "It does not.");
pub(super) const DEFBLK: Param = ignored_flag("DEFBLK", "A KSAM file has the usual blocks.");
pub(super) const OPTMBLK: Param = ignored_flag("OPTMBLK", "It has the best size of block.");
pub(super) const SPOOL: Param =
    Param::flag("SPOOL", "A spool file. Refused: only jobs make those.").exclusive("STRUCTURE");
pub(super) const ULABEL: Param = Param::keyword("ULABEL", Kind::Text, "The number of user labels.").ignored();

pub(in crate::commands) fn shape(args: &Args) -> Result<Shape> {
    if let Some(device) = args.get("DEV").filter(|device| is_remote_disk(&device.upper())) {
        return Err(device.blame(UNSUPPORTED.with("A disk of another node")));
    }
    let [size, blocking, format, kind] = fields(args.get("REC"))?;
    let [limit, extents, initial] = fields(args.get("DISC"))?;
    let count =
        |field: Option<Arg>, most| field.map(|arg| arg.integer(1..=most).map(i32::unsigned_abs)).transpose();
    let extent_count = |field: Option<Arg>| field.map(|arg| arg.integer(-1..=32)).transpose();
    extent_count(initial)?;
    Ok(Shape {
        record_size: size.map(record_size).transpose()?,
        blocking: count(blocking, LARGEST_RECORD)?.map(|factor| factor.min(255)),
        format: format.map(record_format).transpose()?,
        ascii: kind.map(|arg| arg.choice(&["ASCII", "BINARY"])).transpose()?.map(|kind| kind == "ASCII"),
        limit: count(limit, i32::MAX)?,
        extents: extent_count(extents)?.map(|count| count.max(0).unsigned_abs()),
        code: args.parsed("CODE", file_code)?,
        cctl: args.chosen("CCTL").map(|word| word == "CCTL"),
        structure: structure(args)?,
    })
}

/// `DEV=[node]#[DISC]`. Its file must not be taken for the local one of that name.
fn is_remote_disk(device: &str) -> bool {
    device.split_once('#').is_some_and(|(_, class)| class.is_empty() || class.contains("DISC"))
}

/// The positions of a list such as `-80,,F`.
fn fields<const N: usize>(list: Option<Arg<'_>>) -> Result<[Option<Arg<'_>>; N]> {
    let items = list.map(Arg::items).unwrap_or_default();
    let field = |index| items.get(index).copied().filter(|item: &Arg| !item.raw.is_empty());
    match (N..items.len()).find_map(field) {
        Some(surplus) => {
            Err(surplus.blame(SURPLUS_PARAMETER.error().advise("Put a semicolon before the next keyword.")))
        }
        None => Ok(std::array::from_fn(field)),
    }
}

fn record_size(arg: Arg) -> Result<u32> {
    match arg.integer(-LARGEST_RECORD..=LARGEST_RECORD)? {
        0 => Err(arg.blame(ZERO_RECORD_SIZE.error())),
        bytes @ ..0 => Ok(bytes.unsigned_abs()),
        words => Ok(words.unsigned_abs() * 2),
    }
}

fn record_format(arg: Arg) -> Result<Format> {
    Ok(match arg.choice(&["F", "V", "U", "B"])? {
        "F" => Format::Fixed,
        "V" => Format::Variable,
        "U" => Format::Undefined,
        _ => Format::Bytes,
    })
}

pub(super) fn file_code(arg: Arg) -> Result<i32> {
    Attributes::code_named(&arg.upper()).map_or_else(|| arg.integer(0..=i16::MAX.into()), Ok)
}

fn structure(args: &Args) -> Result<Option<Structure>> {
    Ok(match args.chosen("STRUCTURE") {
        None => None,
        Some("STD") => Some(Structure::Standard),
        Some("MSG") => Some(Structure::Message),
        Some("CIR") => Some(Structure::Circular),
        Some("RIO") => Some(Structure::Relative),
        Some(other) => return Err(args.required(other).blame(STRUCTURE_UNAVAILABLE.with(other))),
    })
}
