//! TOBYTE and FROMBYTE, which convert between files of records and byte streams.

use std::io::Read;
use std::os::unix::ffi::OsStringExt;

use crate::commands::prelude::*;
use crate::files::name::is_path;
use crate::files::{Format, Shape, open_to_read};
use crate::interp::Ending;

const TEXT_RECORD: u64 = 80;
const BINARY_RECORD: u32 = 256;

pub(in crate::commands::programs) const TOBYTE: BuiltinProgram = BuiltinProgram {
    name: "TOBYTE",
    run: |session, invocation| convert(session, invocation, to_bytes),
    help: Some(Help {
        summary: "Copies records into a byte stream",
        operation: "TOBYTE.HPBIN.SYS \"[-a] [-t] source target\" joins the records of a file as they are. -a ends each with \
            a newline, and -t drops its trailing blanks. The names are paths, so their case counts. The target is \
            replaced only when it is whole.",
        example: "FILE F=CARDS;REC=-12,,F,ASCII;SAVE\nECHO ace>*F\nTOBYTE.HPBIN.SYS \"-at CARDS cards.txt\"\n\
            ECHO ![FINFO(\"./cards.txt\",\"BYTES\")] bytes",
        prints: "4 bytes",
    }),
    ..super::SH
};

pub(in crate::commands::programs) const FROMBYTE: BuiltinProgram = BuiltinProgram {
    name: "FROMBYTE",
    run: |session, invocation| convert(session, invocation, from_bytes),
    help: Some(Help {
        summary: "Makes a file of records from a byte stream",
        operation: "FROMBYTE.HPBIN.SYS \"[-b] source target\" makes a fixed ASCII record of each line: of 80 bytes, or as \
            many as the longest line has. With -b it cuts the bytes into binary records of 256.",
        example: "ECHO ace>./cards.txt\nFROMBYTE.HPBIN.SYS \"cards.txt CARDS\"\nLISTF CARDS,1",
        prints: "80B  FA",
    }),
    ..super::SH
};

/// The letters of the options, and the two names.
struct Conversion {
    options: Vec<u8>,
    source: Vec<u8>,
    target: Vec<u8>,
}

impl Conversion {
    fn parse(invocation: &Invocation) -> Result<Self> {
        let (letters, usage): (&[u8], _) = match invocation.program {
            "TOBYTE" => (b"at", "TOBYTE [-a] [-t] source target"),
            _ => (b"b", "FROMBYTE [-b] source target"),
        };
        let words: Vec<_> = invocation.info.arguments()?.into_iter().map(OsStringExt::into_vec).collect();
        let (options, names) = words.split_at(words.iter().take_while(|word| word.starts_with(b"-")).count());
        let options: Vec<u8> = options.iter().flat_map(|word| &word[1..]).copied().collect();
        let path = |name: &[u8]| if is_path(name) { name.to_vec() } else { [b"./", name].concat() };
        match names {
            [source, target] if options.iter().all(|letter| letters.contains(letter)) => {
                Ok(Self { options, source: path(source), target: path(target) })
            }
            _ => Err(BAD_UTILITY_ARGUMENTS.with(usage)),
        }
    }

    fn output(&self, session: &Session, shape: Shape) -> Result<RecordOutput> {
        let access = Access::Replace(Domain::Permanent, shape.over(Attributes::PLAIN));
        RecordOutput::open(session, &self.target, access, Sharing::Shared)
    }
}

fn convert(
    session: &mut Session,
    invocation: &Invocation,
    work: fn(&mut Session, &Conversion, &mut RecordInput) -> Outcome<RecordOutput>,
) -> Outcome<Ending> {
    let ending = session.as_program(|session| {
        let conversion = Conversion::parse(invocation)?;
        let mut input = RecordInput::open(session, &conversion.source)?;
        work(session, &conversion, &mut input)?.commit(session, [input]).map(drop)
    })?;
    super::record_status(session, ending)
}

fn to_bytes(
    session: &mut Session,
    conversion: &Conversion,
    input: &mut RecordInput,
) -> Outcome<RecordOutput> {
    let mut output = conversion.output(session, Shape { format: Some(Format::Bytes), ..Shape::default() })?;
    let [ends_lines, trims] = [b'a', b't'].map(|letter| conversion.options.contains(&letter));
    while let Some(mut record) = input.next(session)? {
        signals::check()?;
        while trims && let [rest @ .., b' '] = record {
            record = rest;
        }
        output.write_text(session, record)?;
        output.write_text(session, if ends_lines { b"\n" } else { b"" })?;
    }
    Ok(output)
}

fn from_bytes(
    session: &mut Session,
    conversion: &Conversion,
    input: &mut RecordInput,
) -> Outcome<RecordOutput> {
    let misused = || BAD_UTILITY_ARGUMENTS.with("FROMBYTE [-b] source target");
    let source = input.file().cloned().ok_or_else(misused)?.ordinary()?;
    let fixed = |size, ascii| Shape {
        record_size: Some(size),
        format: Some(Format::Fixed),
        ascii: Some(ascii),
        ..Shape::default()
    };
    if conversion.options.is_empty() {
        let size = source.stats()?.longest.clamp(TEXT_RECORD, limits::STRING as u64);
        let mut output = conversion.output(session, fixed(size as u32, true))?;
        while let Some(line) = input.next(session)? {
            output.write(session, line)?;
        }
        return Ok(output);
    }
    let mut output = conversion.output(session, fixed(BINARY_RECORD, false))?;
    let unreadable = |cause| CANNOT_READ.on(&source.location.name, &cause);
    let mut bytes = std::io::BufReader::new(open_to_read(&source.location.path).map_err(unreadable)?);
    let mut record = Vec::new();
    while (&mut bytes).take(BINARY_RECORD.into()).read_to_end(&mut record).map_err(unreadable)? > 0 {
        output.write(session, &record)?;
        record.clear();
    }
    Ok(output)
}
