//! Telling command files, UDC files and jobs from each other, and from the data and source code among them.

use std::path::Path;

use bstr::ByteSlice;
use serde::Serialize;

use crate::files::name::is_path;
use crate::interp::{BuiltinProgram, Registry, Run, Trait};
use crate::jobs::split::is_job_line;
use crate::syntax::Dialect;
use crate::syntax::args::Args;
use crate::syntax::definition::{Definition, Udc, header_line};
use crate::syntax::lines::{self, Line};
use crate::syntax::scan::{continues_name, is_name, starts_name};
use crate::syntax::statement::command_name;
use crate::text::{path_bytes, upper};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FileKind {
    #[serde(rename = "command-file")]
    Commands,
    #[serde(rename = "udc-file")]
    Udcs,
    #[serde(rename = "job-file")]
    Jobs,
    Data,
    /// A Unix program, or bytes that are no text.
    Binary,
    /// It cannot be read, so nothing is known of it.
    #[default]
    Unknown,
}

impl FileKind {
    pub(super) fn is_skipped(self) -> bool {
        matches!(self, Self::Data | Self::Binary)
    }
}

/// The start of a file tells what it is.
const LINES_JUDGED: usize = 200;
/// Documents and other languages, which quote commands or share their words.
const FOREIGN_SUFFIXES: &str = "md rst html htm xml json yaml yml toml csv tsv log sh bash ksh bat ps1 c h cob cbl cpy pas py pl lua rs sql";

/// The weight of a line that only a script can have, where one that is no command has -1.
const SURE: i32 = 6;

pub(super) struct Classifier<'a> {
    pub registry: &'static Registry,
    /// Whether a file or a UDC under check has this name.
    pub is_known: &'a dyn Fn(&str) -> bool,
}

impl Classifier<'_> {
    /// `is_named`: the user named this very file, and so gets the benefit of a doubt.
    pub(super) fn kind(&self, path: &Path, text: &[u8], is_named: bool) -> FileKind {
        let has_suffix =
            |wanted: &str| path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case(wanted));
        if is_listing(text) || (!has_interpreter_line(text) && FOREIGN_SUFFIXES.split(' ').any(has_suffix)) {
            return FileKind::Data;
        }
        let physical = || lines::numbered(text).take(LINES_JUDGED);
        let commands = lines::join(physical());
        let is_named_udcs =
            path.file_name().is_some_and(|name| upper(path_bytes(name.as_ref())).contains("UDC"));
        if starts_a_job(self.registry, text, is_named) {
            FileKind::Jobs
        } else if has_interpreter_line(text) || has_suffix("ci") {
            FileKind::Commands
        } else if has_suffix("udc") {
            if self.starts_with_builtin(&commands) && !has_divider(text) && !uses_own_parameter(text) {
                FileKind::Commands
            } else {
                FileKind::Udcs
            }
        } else if !(self.starts_plainly(&commands, is_named)
            || self.holds_commands(&commands)
            || (is_named && could_be_commands(&commands)))
        {
            FileKind::Data
        } else if self.holds_udcs(text, &commands, is_named_udcs) {
            FileKind::Udcs
        } else {
            FileKind::Commands
        }
    }

    /// Whether the first line is a built-in command, and no header follows it as one would a UDC's name.
    fn starts_with_builtin(&self, commands: &[Line]) -> bool {
        let mut lines = commands.iter().filter(|line| !line.is_comment()).map(|line| &line.text);
        let is_builtin = |text: &[u8]| {
            self.registry.command_of(text, Dialect::Extended).is_some_and(|command| !command.is_replaceable)
        };
        lines.next().is_some_and(|first| {
            is_builtin(first) && (is_header(first) || !lines.next().is_some_and(|second| is_header(second)))
        })
    }

    /// Whether the first command settles it, however many unknown ones follow.
    fn starts_plainly(&self, commands: &[Line], is_named: bool) -> bool {
        let first = commands.iter().find(|line| !line.is_comment());
        first.is_some_and(|first| self.weight(first) == SURE && (is_named || is_header(&first.text)))
    }

    /// Weighs the lines that are commands against those that are not. What follows a last RETURN may be anything.
    fn holds_commands(&self, commands: &[Line]) -> bool {
        let (mut balance, mut has_command) = (0, false);
        let mut may_name_udc = commands.iter().any(|line| line.text.starts_with(b"*"));
        for line in commands {
            let (is_divider, weight) = (line.text.starts_with(b"*"), self.weight(line));
            let is_name_line = may_name_udc && weight < 0 && is_name(&line.text[command_name(&line.text, 0)]);
            balance += if is_divider || is_name_line { 0 } else { weight };
            has_command |= weight > 0;
            may_name_udc = is_divider || (may_name_udc && line.is_comment());
            let returns = self.registry.has_trait(&line.text, Trait::EndsUserCommand);
            if balance > 50 || (balance >= SURE && returns) {
                break;
            }
        }
        has_command && balance >= 0
    }

    fn weight(&self, line: &Line) -> i32 {
        let (text, name) = (&*line.text, command_name(&line.text, 0));
        let word = upper(&text[name.clone()]);
        let is_sentence = text.ends_with(b".") && text.fields().count() > 3;
        match self.registry.command(word.as_bytes(), Dialect::Extended) {
            _ if line.is_comment() => i32::from(!word.is_empty()),
            Some(command) if command.has(Trait::Unmistakable) => SURE,
            _ if header_line(text) == Some(Ok(())) => SURE,
            _ if is_sentence => -1,
            Some(command)
                if matches!(command.run, Run::Request(_) | Run::Simple(_))
                    && !command.has_own_syntax
                    && Args::parse(command.params, text, name.end).is_ok() =>
            {
                2
            }
            Some(_) if text.get(name.end) == Some(&b',') => -1,
            Some(_) => 1,
            None if self.is_program_or_known(&word) => 1,
            None if matches!(text[name.start..], [b'!', next, ..] if starts_name(next) || next == b'[') => 1,

            // With no arguments it is as likely a list of files.
            None if is_path(&text[name.clone()]) && name.end < text.len() => 1,
            None => -1,
        }
    }

    fn is_program_or_known(&self, word: &str) -> bool {
        let is_of_pub =
            |program: &BuiltinProgram| program.group == "PUB" && word.split('.').next() == Some(program.name);
        self.registry.unavailable_command(word.as_bytes()).is_some()
            || (self.is_known)(word)
            || self.registry.program(word.as_bytes()).is_some()
            || self.registry.programs().any(is_of_pub)
    }

    fn holds_udcs(&self, text: &[u8], commands: &[Line], is_named_so: bool) -> bool {
        let lines = commands.iter().filter(|line| !line.is_comment() && !line.text.starts_with(b"*"));
        let mut words = lines.map(|line| upper(&line.text[command_name(&line.text, 0)]));
        let first = words.next().unwrap_or_default();
        if !is_name(first.as_bytes()) || is_header(first.as_bytes()) {
            return false;
        } else if has_divider(text) {
            return true;
        }
        let second = words.next().unwrap_or_default();
        let is_command = self.registry.command(first.as_bytes(), Dialect::Extended).is_some();
        !is_command
            && !(self.is_known)(&first)
            && (is_named_so || is_header(second.as_bytes()) || uses_own_parameter(text))
    }
}

fn is_header(line: &[u8]) -> bool {
    header_line(line).is_some()
}

/// Whether a line ends a UDC. `*NAME` is none: it runs the file that an equation names.
fn has_divider(text: &[u8]) -> bool {
    text.lines().any(|line| line.starts_with(b"*") && !line.get(1).copied().is_some_and(starts_name))
}

pub(super) fn has_interpreter_line(text: &[u8]) -> bool {
    text.starts_with(b"#!/") || text.starts_with(b"#! /")
}

/// The listing of a job starts with its JOB line too.
fn is_listing(text: &[u8]) -> bool {
    text.lines().nth(1).is_some_and(|line| upper(line).trim_start().starts_with("PRIORITY = "))
}

/// A job's JOB line comes first. In a file that the user named, a slip before it does not hide it.
fn starts_a_job(registry: &Registry, text: &[u8], is_named: bool) -> bool {
    let is_remark = |line: &[u8]| {
        let command = line.trim_start_with(|mark| matches!(mark, '!' | ':' | ' ' | '\t'));
        command.is_empty() || lines::is_comment(command, 0)
    };
    let is_first = |line: &[u8]| is_job_line(line) && !line.starts_with(b"# ");
    let mut filled = text.lines().take(LINES_JUDGED).filter(|line| is_first(line) || !is_remark(line));
    let is_eoj =
        |line: &[u8]| line.strip_prefix(b"!").is_some_and(|name| registry.has_trait(name, Trait::EndsJob));
    let is_marked = |line: &[u8]| line.starts_with(b"!") || line.trim_start().starts_with(b"!JOB");
    filled.clone().take(if is_named { 5 } else { 1 }).any(is_first)
        || (filled.next().is_some_and(is_marked) && text.lines().rev().take(LINES_JUDGED).any(is_eoj))
}

/// Whether every line starts with a name that a blank, a semicolon or nothing follows, and no table is likely.
fn could_be_commands(commands: &[Line]) -> bool {
    let starts_with_name = |line: &Line| {
        let name = command_name(&line.text, 0);
        let is_name =
            line.text.get(name.start).is_some_and(|&first| starts_name(first) || b"./*".contains(&first));
        is_name && line.text.get(name.end).is_none_or(|next| b" \t;".contains(next))
    };
    let mut filled = commands.iter().filter(|line| !line.is_comment());
    filled.clone().count() <= 3 && filled.all(starts_with_name)
}

/// Whether the first line, read as a UDC's, declares a parameter that a later line substitutes.
fn uses_own_parameter(text: &[u8]) -> bool {
    let Some(udc) = Udc::split(text).ok().and_then(|udcs| udcs.into_iter().next()) else { return false };
    let Definition { header, fault: None, .. } = udc.definition() else { return false };
    let mut names =
        text.split_str("!").skip(1).filter_map(|after| after.split(|&byte| !continues_name(byte)).next());
    names.any(|name| header.position(name).is_some())
}

/// What can be made out of a file that does not decode, which is enough to tell a script from data.
pub(super) fn legible(bytes: &[u8]) -> Vec<u8> {
    let ascii: Vec<u8> = bytes.iter().copied().filter(|&byte| byte.is_ascii() && byte != 0).collect();
    let records = ascii.split_str("    ").map(<[u8]>::trim_ascii);
    bstr::join("\n", records.filter(|record| !record.is_empty()))
}
