//! The table of commands, and the grammar of each.

use super::command::{Command, Destination, Part, Selection, Source, Target};
use super::number::Number;
use super::range::{Column, Position, Range, search_string};
use super::scanner::Scanner;
use super::settings::{Setting, option_name};
use crate::error::*;
use crate::text::nearest;

const UNNUMBERED: &[&str] = &["UNN", "UNNUMBERED", "U"];
const LIST_OPTIONS: &[&str] = &["UNN", "UNNUMBERED", "U", "OFFLINE"];

/// What one name starts.
pub(super) enum Parsed {
    Command { command: Box<Command>, is_quiet: bool },
    Keyword(Keyword),
}

/// The names that govern the commands after them, which may be on later lines.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    While,
    Begin,
    /// It closes a BEGIN if one is open, and otherwise leaves the editor.
    End,
    Not,
    Or,
}

#[derive(Clone, Copy)]
enum Grammar {
    Command(fn(&mut Scanner) -> Result<Command>),
    Keyword(Keyword),
    /// HP's editor has it, and this one does not. The text says what to do instead.
    Unsupported(&'static str),
}

struct Verb {
    name: &'static str,
    /// What follows the name. With `about` it makes the command's line of HELP.
    usage: &'static str,
    about: &'static str,
    grammar: Grammar,
}

const fn command(
    name: &'static str,
    usage: &'static str,
    about: &'static str,
    parse: fn(&mut Scanner) -> Result<Command>,
) -> Verb {
    Verb { name, usage, about, grammar: Grammar::Command(parse) }
}

const fn keyword(name: &'static str, usage: &'static str, about: &'static str, keyword: Keyword) -> Verb {
    Verb { name, usage, about, grammar: Grammar::Keyword(keyword) }
}

const fn unsupported(name: &'static str, cure: &'static str) -> Verb {
    Verb { name, usage: "", about: "", grammar: Grammar::Unsupported(cure) }
}

/// An abbreviation means the first that it fits.
const VERBS: &[Verb] = &[
    command("TEXT", "file[(first/last)][,UNN]", "Reads a file", |scanner| source(scanner).map(Command::Text)),
    command("KEEP", "[file[(range)]][,UNN]", "Writes it; UNN for no numbers", keep),
    keyword("END", "", "Leaves the editor", Keyword::End),
    command("EXIT", "", "The same", |_| Ok(Command::Exit)),
    command("LIST", "[ranges][,UNN][,OFFLINE]", "Shows lines", list),
    command("ADD", "[line][,HOLD[,NOW]]", "Takes new lines, up to //", add),
    command("CHANGE", "\"old\"|col[/col] TO \"new\" [IN ranges]", "Changes text", change),
    command("DELETE", "[ranges]", "Removes lines", |scanner| ranges(scanner).map(Command::Delete)),
    command("REPLACE", "[ranges]", "Takes each line anew", |scanner| ranges(scanner).map(Command::Replace)),
    command("MODIFY", "[ranges]", "Edits each with D, I and R", |scanner| {
        ranges(scanner).map(Command::Modify)
    }),
    command("FIND", "position[/limit]", "Moves the pointer, *", |scanner| range(scanner).map(Command::Find)),
    command("COPY", "range TO line [BY step]", "Duplicates lines", copy),
    command("GATHER", "range [TO line] [BY step]", "Moves or renumbers lines", gather),
    command("JOIN", "file [TO line] [BY step][,UNN]", "Adds a file's lines", join),
    command("HOLD", "[range][,APPEND]", "Saves lines for ADD ,HOLD", hold),
    command("SET", "option[,option]", "Sets margins and numbering", set),
    command("VERIFY", "[option[,option]]", "Shows the settings", verify),
    command("USE", "file", "Runs a file of commands", |scanner| file_name(scanner).map(Command::Use)),
    command("Q", "\"text\"", "Prints the text", |scanner| scanner.string().map(Command::Say)),
    keyword("WHILE", "test; command", "Repeats while the test works", Keyword::While),
    keyword("BEGIN", "commands; END", "Makes one command of several", Keyword::Begin),
    keyword("NOT", "command", "Inverts whether it worked", Keyword::Not),
    keyword("OR", "command", "Runs it if the last one failed", Keyword::Or),
    command("YES", "", "Does nothing, and works", |_| Ok(Command::Yes)),
    command("HELP", "", "Shows this", help),
    command("XPLAIN", "", "The same", help),
    unsupported("INSERT", "CHANGE column TO \"text\" inserts in a line, and ADD between lines."),
    unsupported("PROCEDURE", "It calls code that was compiled for an HP 3000."),
    unsupported("Z", "Let a script ECHO the commands into a file, and USE that."),
];

/// Reads one command or keyword. A command ends at a semicolon or at the end of the line.
pub(super) fn parse(scanner: &mut Scanner) -> Result<Parsed> {
    if scanner.take(b':') {
        return Ok(Parsed::Command {
            command: Box::new(Command::Ci(scanner.rest_of_line().to_vec())),
            is_quiet: false,
        });
    }
    let (start, word) = (scanner.offset(), scanner.word());
    let unknown =
        || EDITOR_UNKNOWN.at(start).suggest(nearest(word.as_bytes(), VERBS.iter().map(|verb| verb.name)));
    let (verb, is_quiet) = match verb_named(&word) {
        Some(verb) => (verb, false),
        None => (word.strip_suffix('Q').and_then(verb_named).ok_or_else(unknown)?, true),
    };
    match verb.grammar {
        Grammar::Unsupported(cure) => Err(UNSUPPORTED.with(verb.name).at(start).advise(cure)),
        Grammar::Command(_) if is_quiet && verb.name == "KEEP" => {
            Err(UNSUPPORTED.with("KEEPQ").at(start).advise("It writes HP's own work file. Write KEEP."))
        }
        Grammar::Keyword(keyword) => {
            if keyword == Keyword::While {
                scanner.keyword(&["FLAG"]);
            }
            Ok(Parsed::Keyword(keyword))
        }
        Grammar::Command(parse) => match parse(scanner) {
            Ok(command) if scanner.ends_command() => {
                Ok(Parsed::Command { command: Box::new(command), is_quiet })
            }
            outcome => {
                let error = outcome.err().unwrap_or_else(|| scanner.expected("the end of the command"));
                let usage = format!("{} {}", verb.name, verb.usage);
                Err(if error.cure().is_empty() {
                    error.advise(format_args!("Write {}.", usage.trim_end()))
                } else {
                    error
                })
            }
        },
    }
}

/// The lines that HELP prints.
pub(super) fn help_lines() -> impl Iterator<Item = String> {
    const NOTES: [&str; 3] = [
        "",
        "A range is ALL, a position, or two with / between: 5, 2/7.5, FIRST/*+2, \"text\".",
        "A first letter is enough, and a Q after it shows less. :command runs in the CI.",
    ];
    let verbs = VERBS.iter().filter(|verb| !verb.about.is_empty());
    verbs.map(|verb| format!("{:8}{:39}{}", verb.name, verb.usage, verb.about)).chain(NOTES.map(String::from))
}

fn verb_named(word: &str) -> Option<&'static Verb> {
    VERBS.iter().find(|verb| !word.is_empty() && verb.name.starts_with(word))
}

fn ranges(scanner: &mut Scanner) -> Result<Vec<Range>> {
    Range::parse_list(scanner, &[])
}

fn range(scanner: &mut Scanner) -> Result<Range> {
    if starts_operand(scanner) { Range::parse(scanner) } else { Ok(Range::POINTER) }
}

fn starts_operand(scanner: &Scanner) -> bool {
    !scanner.ends_command() && scanner.peek() != Some(b',')
}

fn file_name(scanner: &mut Scanner) -> Result<Vec<u8>> {
    scanner.file_name().ok_or_else(|| scanner.expected("a file's name"))
}

/// `source = name ["(" part ")"] [",UNN"]`
fn source(scanner: &mut Scanner) -> Result<Source> {
    let (name, mut part) = (file_name(scanner)?, None);
    if scanner.take(b'(') {
        part = Some(if scanner.take(b'#') { records(scanner)? } else { lines(scanner)? });
        scanner.require(b')')?;
    }
    Ok(Source { name, part, is_unnumbered: scanner.option(UNNUMBERED) })
}

/// `"#" integer ["/" ["#"] (integer | LAST)]`, after the first sign.
fn records(scanner: &mut Scanner) -> Result<Part> {
    let first = scanner.integer()?;
    if !scanner.take(b'/') {
        return Ok(Part::Records(first..=first));
    }
    scanner.take(b'#');
    Ok(Part::Records(first..=if scanner.keyword(&["LAST"]) { usize::MAX } else { scanner.integer()? }))
}

/// `ALL | (number | FIRST) ["/" (number | LAST)]`
fn lines(scanner: &mut Scanner) -> Result<Part> {
    if scanner.keyword(&["ALL"]) {
        return Ok(Part::Lines(Number::BEFORE_ALL..=Number::AFTER_ALL));
    }
    let first = if scanner.keyword(&["FIRST"]) { Number::BEFORE_ALL } else { scanner.decimal()?.value };
    if first != Number::BEFORE_ALL && scanner.peek() != Some(b'/') {
        return Ok(Part::Lines(first..=first));
    }
    scanner.require(b'/')?;
    Ok(Part::Lines(
        first..=if scanner.keyword(&["LAST"]) { Number::AFTER_ALL } else { scanner.decimal()?.value },
    ))
}

fn destination(scanner: &mut Scanner) -> Result<Destination> {
    let introduces =
        |scanner: &mut Scanner, word| !scanner.clone().option(UNNUMBERED) && scanner.preposition(word);
    let mut destination = Destination::default();
    if introduces(scanner, "TO") && starts_operand(scanner) {
        destination.start = Some(Position::parse(scanner)?);
    }
    if introduces(scanner, "BY") {
        destination.step = Some(scanner.step()?);
    }
    Ok(destination)
}

fn keep(scanner: &mut Scanner) -> Result<Command> {
    let (name, mut range) = (scanner.file_name(), None);
    if name.is_some() && scanner.take(b'(') {
        range = Some(Range::parse(scanner)?);
        scanner.require(b')')?;
    }
    Ok(Command::Keep(Target { name, range, is_unnumbered: scanner.option(UNNUMBERED) }))
}

fn list(scanner: &mut Scanner) -> Result<Command> {
    let ranges = Range::parse_list(scanner, LIST_OPTIONS)?;
    let is_unnumbered = scanner.option(UNNUMBERED);
    let is_offline = scanner.option(&["OFFLINE"]);
    Ok(Command::List { ranges, is_unnumbered: is_unnumbered || scanner.option(UNNUMBERED), is_offline })
}

fn add(scanner: &mut Scanner) -> Result<Command> {
    let start = starts_operand(scanner).then(|| Position::parse(scanner)).transpose()?;
    let adds_hold_file = scanner.option(&["HOLD", "HOLDQ"]);
    Ok(Command::Add { start, reads_input: !(adds_hold_file && scanner.option(&["NOW"])), adds_hold_file })
}

fn change(scanner: &mut Scanner) -> Result<Command> {
    let old = if scanner.starts_string() {
        Selection::Text(search_string(scanner)?)
    } else {
        let first = Column::parse(scanner).map_err(|_| scanner.expected("a string or a column"))?;
        Selection::Columns(first, scanner.take(b'/').then(|| Column::parse(scanner)).transpose()?)
    };
    if !scanner.preposition("TO") {
        return Err(scanner.expected("TO"));
    }
    let new = scanner.string()?;
    let ranges = if scanner.preposition("IN") { ranges(scanner)? } else { vec![Range::POINTER] };
    Ok(Command::Change { old, new, ranges })
}

fn copy(scanner: &mut Scanner) -> Result<Command> {
    let (range, destination) = (Range::parse(scanner)?, destination(scanner)?);
    if destination.start.is_none() {
        Err(scanner.expected("TO"))
    } else {
        Ok(Command::Copy(range, destination))
    }
}

fn gather(scanner: &mut Scanner) -> Result<Command> {
    let is_all = scanner.clone().keyword(&["ALL"]);
    let (range, destination) = (Range::parse(scanner)?, destination(scanner)?);
    if is_all || destination.start.is_some() {
        Ok(Command::Gather(range, destination))
    } else {
        Err(scanner.expected("TO"))
    }
}

fn join(scanner: &mut Scanner) -> Result<Command> {
    let (mut source, destination) = (source(scanner)?, destination(scanner)?);
    source.is_unnumbered |= scanner.option(UNNUMBERED);
    Ok(Command::Join(source, destination))
}

fn hold(scanner: &mut Scanner) -> Result<Command> {
    Ok(Command::Hold { range: range(scanner)?, appends: scanner.option(&["APPEND"]) })
}

fn set(scanner: &mut Scanner) -> Result<Command> {
    separated(scanner, Setting::parse).map(Command::Set)
}

fn verify(scanner: &mut Scanner) -> Result<Command> {
    if scanner.ends_command() || scanner.keyword(&["ALL"]) {
        return Ok(Command::Verify(Vec::new()));
    }
    separated(scanner, |scanner| option_name(scanner, &["TOTAL", "FILES"])).map(Command::Verify)
}

/// HP's XPLAIN takes the names of commands. The list is short enough to show whole.
fn help(scanner: &mut Scanner) -> Result<Command> {
    while scanner.take(b',') || !scanner.word().is_empty() {}
    Ok(Command::Help)
}

fn separated<T>(scanner: &mut Scanner, item: fn(&mut Scanner) -> Result<T>) -> Result<Vec<T>> {
    let mut items = vec![item(scanner)?];
    while scanner.take(b',') {
        items.push(item(scanner)?);
    }
    Ok(items)
}
