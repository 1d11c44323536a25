//! PRINTSPF, which on MPE is a program of PUB.SYS.

use std::ops::RangeInclusive;

use crate::commands::prelude::*;
use crate::jobs::model::SpoolId;
use crate::syntax::scan::{is_quote, skip_blanks, string_end};
use crate::text::{character_offset, printable};

const PARAMS: &[Param] = &[
    Param::positional("FILE", Kind::Text, "#On, or the name of a file").required(),
    Param::keyword("START", Kind::Integer(0, i32::MAX), "The first record to show, counting from 0"),
    Param::keyword("END", Kind::Integer(0, i32::MAX), "The last record to show"),
    Param::keyword("WIDTH", Kind::Integer(1, i32::MAX), "The most characters to show of each"),
    Param::flag("NUM", "Show the number of each record"),
];

pub(super) const PRINTSPF: Command = Command::of::<PrintSpoolFile>(
    "PRINTSPF",
    PARAMS,
    Help {
        summary: "Shows a spool file with its carriage control",
        operation: "Each record follows its carriage control code, in octal. A record that has none shows %040, which is \
            one line. The parameters may stand in quotes, as they do for RUN PRINTSPF.PUB.SYS.",
        example: "ECHO 1TOTALS> REPORT\nPRINTSPF \"REPORT;NUM;WIDTH=4\"",
        prints: "0 %040 1TOT",
    },
)
.written("PRINTSPF \"file[;START=m][;END=n][;WIDTH=w][;NUM]\"")
.own_syntax()
.replaceable();

struct PrintSpoolFile {
    file: Vec<u8>,
    records: RangeInclusive<i32>,
    width: usize,
    shows_numbers: bool,
}

impl PrintSpoolFile {
    fn of(text: &[u8], start: usize) -> Result<Self> {
        let args = Args::parse(PARAMS, text, start)?;
        Ok(Self {
            file: args.required("FILE").text().into_owned(),
            records: args.integer("START").unwrap_or(0)..=args.integer("END").unwrap_or(i32::MAX),
            width: args.integer("WIDTH").map_or(usize::MAX, |width| width as usize),
            shows_numbers: args.has("NUM"),
        })
    }
}

impl Request for PrintSpoolFile {
    fn parse(args: &Args) -> Result<Self> {
        let line = args.command().trim_ascii_end();
        let start = skip_blanks(line, args.start().min(line.len()));
        let is_quoted = line.get(start).is_some_and(|&byte| is_quote(byte))
            && string_end(line, start) == Some(line.len());
        if is_quoted { Self::of(&line[..line.len() - 1], start + 1) } else { Self::of(line, start) }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let name = SpoolId::parse(&self.file).map(|id| id.to_string());
        let file = session.files().find(name.as_ref().map_or(&self.file, String::as_bytes))?;
        let has_codes = match session.batch().existing_system()? {
            Some(system) => system.has_carriage_control(&file)?,
            None => file.attributes().cctl,
        };
        let mut reader = file.open()?;
        for number in 0..=*self.records.end() {
            signals::check()?;
            let Some(record) = reader.next_record()? else { break };
            let (code, text) = match record.split_first() {
                Some((code, text)) if has_codes => (*code, text),
                _ => (b' ', record),
            };
            if self.records.contains(&number) {
                let number = if self.shows_numbers { format!("{number:6} ") } else { String::new() };
                let text = printable(&text[..character_offset(text, self.width)]);
                let line = [format!("{number}%{code:03o} ").as_bytes(), &text].concat();
                session.write_line(line.trim_ascii_end())?;
            }
        }
        Ok(())
    }
}
