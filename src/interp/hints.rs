//! The cures for mistakes whose error alone would not explain them: unknown names, and habits from elsewhere.

use super::{BuiltinProgram, Namespace, Session};
use crate::error::*;
use crate::expr::{Name, constant};
use crate::files::name::Name as FileName;
use crate::syntax::Dialect;
use crate::syntax::args::{Arg, Args};
use crate::syntax::declaration::{Kind as ValueKind, Param};
use crate::syntax::redirection::has_signs;
use crate::syntax::scan::{continues_name, is_blank, is_name, is_quote, skip, skip_blanks, string_end};
use crate::syntax::statement::{Kind, Span, Statement};
use crate::text::{lossy, nearest, upper};

const UNAVAILABLE_FUNCTIONS: [&str; 2] = ["DEVINFO", "VOLINFO"];

const HIDDEN_UDC: &str = "A UDC can call only the UDCs after it, unless it has OPTION RECURSION.";
const FILE_PASSED_OVER: &str = "There is such a file. A command file is on HPPATH or named with its group or \
    directory, is not empty, and has a file code from 0 to 1023.";

/// The words of Unix shells, and the MPE way.
const HABITS: &[(&str, &str)] = &[
    ("cd", "CHDIR changes the directory: CHDIR ./name. Under OPTION UNIX there is cd."),
    ("pushd popd", "CHDIR changes the directory, and HPCWD holds it."),
    ("export", "SETVAR sets a variable, and programs see it as MPE_NAME. Under OPTION UNIX there is export."),
    ("unset", "DELETEVAR deletes a variable."),
    ("alias", "A UDC gives commands a name: see HELP SETCATALOG. Under OPTION UNIX there is alias."),
    ("umask ulimit exec", "Under OPTION UNIX there is this command, in lower case."),
    ("source .", "Type a command file's name to run it. The variables that it sets stay."),
    ("history", "LISTREDO shows the history, and DO and REDO repeat a command."),
    ("jobs", "SHOWJOB shows the jobs."),
    ("fg bg", "RESUME goes on with a program that Ctrl-Z suspended. STREAM runs a job in the background."),
    ("logout", "BYE ends the session."),
    ("read", "INPUT reads a line into a variable."),
    ("type", "HELP tells what a name stands for, and PRINT shows a file."),
    ("fi", "ENDIF ends an IF."),
    ("elif", "Write ELSEIF."),
    ("done", "ENDWHILE ends a WHILE."),
    ("then", "THEN belongs at the end of the IF line."),
];

impl Namespace<'_> {
    #[cold]
    pub(crate) fn unknown_command(&self, text: &[u8], span: Span, dialect: Dialect) -> Error {
        let name = &text[span.clone()];
        let error = UNKNOWN_COMMAND.error();
        let is_name_typed = |word: &str| name.eq_ignore_ascii_case(word.as_bytes());
        let habit = HABITS.iter().find(|(words, _)| words.split(' ').any(is_name_typed));
        let is_label = name.strip_suffix(b".").is_some_and(is_name);
        if let Some(unavailable) = self.registry.unavailable_command(name) {
            unavailable.message()
        } else if self.catalog.defines(name) {
            error.advise(HIDDEN_UDC)
        } else if dialect == Dialect::Classic
            && (is_label || self.registry.command(name, Dialect::Extended).is_some())
        {
            error.advise(needs_option(name))
        } else if let Some((_, hint)) = habit {
            error.advise(hint)
        } else if is_name(name) && text.get(skip_blanks(text, span.end)) == Some(&b'=') {
            error.advise(format_args!("SETVAR sets a variable: SETVAR {} value.", lossy(name)))
        } else if matches!(self.files.look_up(name), Ok(Some(entry)) if entry.metadata.is_file()) {
            error.advise(FILE_PASSED_OVER)
        } else if let Some(program) = self.registry.programs().find(|program| is_name_typed(program.name))
            && !name.iter().any(u8::is_ascii_lowercase)
        {
            let BuiltinProgram { name, group, .. } = program;
            error.advise(format_args!("Write {name}.{group}.SYS, or add {group}.SYS to HPPATH."))
        } else if self.on_host_path(name).is_some() {
            let cure = "is on the host's PATH, which a job or a user command searches only under OPTION UNIX or EXTENDED. Write its full path.";
            error.advise(format_args!("{} {cure}", lossy(name)))
        } else {
            let builtins = self.registry.commands().filter(|command| dialect.includes(command.dialect));
            let udcs = self.catalog.udcs().map(|udc| udc.name.as_str());
            error.suggest(nearest(name, udcs.chain(builtins.map(|command| command.name))))
        }
    }

    #[cold]
    pub(crate) fn unknown_function(&self, name: &[u8]) -> Error {
        let word = upper(name);
        if UNAVAILABLE_FUNCTIONS.contains(&word.as_str()) {
            FUNCTION_UNAVAILABLE.with(word)
        } else if self.catalog.defines(name) {
            UNKNOWN_FUNCTION.with(word).advise(HIDDEN_UDC)
        } else if self.registry.functions().any(|function| function.name == word) {
            UNKNOWN_FUNCTION.with(word).advise(needs_option(name))
        } else {
            let known = self.registry.functions().map(|function| function.name);
            UNKNOWN_FUNCTION.with(word).suggest(nearest(name, known))
        }
    }
}

impl Session {
    /// Adds the MPE way to the failure of a user's own command that looks like one for a Unix shell.
    pub(super) fn hint_at_habits(&self, error: Error, command: &[u8]) -> Error {
        // The failure of a built-in program has no cure of its own, since the program has shown the real one.
        let has_shown_cure = error.is(PROGRAM_FAILED) && error.cure().is_empty();
        if has_shown_cure
            || error.is(NEEDS_OPTION_UNIX)
            || !self.frame.reaches_host
            || self.frame.options.unix
        {
            return error;
        }
        match find_hint(command, if error.is(PROGRAM_FAILED) { expansion_hint } else { operator_hint }) {
            Some(hint) => error.advise(hint),
            None => error,
        }
    }

    /// Adds the way to write a host file, when `parse` has refused its name as an MPE name.
    #[cold]
    pub(super) fn hint_at_host_name(&self, error: Error, args: &Args) -> Error {
        let is_refused_name = |(param, arg): &(&Param, Arg)| {
            matches!(param.kind, ValueKind::File | ValueKind::FileSet | ValueKind::Directory)
                && error.offset() == Some(arg.offset)
                && !arg.raw.is_empty()
                && FileName::parse(&arg.text()).is_err()
        };
        match args.iter().find(is_refused_name) {
            Some((_, name)) => self.files.hint_at_host_file(error, &name.text()),
            None => error,
        }
    }

    /// Names the cause of an error whose own text would lead elsewhere.
    pub(super) fn hint_at_cause(&self, error: Error, line: &[u8]) -> Error {
        let offset = match error.offset() {
            Some(offset) if !error.is(UNKNOWN_COMMAND) => offset,
            _ => return error,
        };
        let word = line.get(offset..skip(line, offset, continues_name)).unwrap_or_default();
        if self.frame.options.dialect == Dialect::Classic {
            let Statement { kind, modifiers, .. } = Statement::parse(line, Dialect::Extended);
            if let Some((mark, _)) = modifiers.first() {
                return error.advise(needs_option(&line[mark.clone()]));
            } else if matches!(kind, Kind::Jump(_)) && error.is(NOT_A_NUMBER) {
                return error.advise(needs_option(&[b"ESCAPE ", word].concat()));
            }
        }
        let is_mistyped = error.is(NOT_A_CONDITION) || error.is(WRONG_TYPE) || error.is(WRONG_OPERATOR);
        match constant(word) {
            Some(value) if is_mistyped && self.has_variable(&Name::new(word)) => {
                let name = upper(word);
                error.advise(format_args!(
                    "In an expression {name} is the constant {value}: give the variable another name."
                ))
            }
            _ => error,
        }
    }
}

fn needs_option(name: &[u8]) -> String {
    format!("{} is part of the extended language: put OPTION EXTENDED before it.", upper(name))
}

/// Finds the first word of a command, outside quotes, that there is a hint for, and gives the hint.
fn find_hint(command: &[u8], hint_for: fn(&[u8]) -> Option<&'static str>) -> Option<&'static str> {
    let mut at = skip_blanks(command, 0);
    while at < command.len() {
        let end = if is_quote(command[at]) { string_end(command, at) } else { None };
        let word = at..end.unwrap_or_else(|| skip(command, at, |byte| !is_blank(byte)));
        if let (None, Some(hint)) = (end, hint_for(&command[word.clone()])) {
            return Some(hint);
        }
        at = skip_blanks(command, word.end);
    }
    None
}

fn operator_hint(word: &[u8]) -> Option<&'static str> {
    matches!(word, b"|" | b"||" | b"&&")
        .then_some("Under OPTION UNIX, | makes a pipe, and && and || join commands.")
}

fn expansion_hint(word: &[u8]) -> Option<&'static str> {
    match word {
        [b'~'] | [b'~', b'/', ..] | [b'$', b'A'..=b'Z' | b'a'..=b'z' | b'{', ..] => {
            Some("~ and $NAME are expanded only under OPTION UNIX.")
        }
        // A back reference is no wildcard.
        [b'*', b'A'..=b'Z' | b'a'..=b'z', ..] => None,
        _ if word.contains(&b'*') && !has_signs(word) => Some("* is a wildcard only under OPTION UNIX."),
        _ => None,
    }
}
