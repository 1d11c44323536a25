//! What the user typed: this logon's numbered commands, and the file that outlives the logon.

pub(crate) mod file;
pub(crate) mod secrets;

use std::collections::VecDeque;

use crate::error::*;
use crate::syntax::scan;
use crate::text::lossy;

/// The commands that DO, REDO and LISTREDO see. A block or a continued line is one command.
#[derive(Debug, Default)]
pub(crate) struct History {
    /// Oldest first.
    commands: VecDeque<Vec<u8>>,
    latest_number: i32,
}

impl History {
    /// Adds a command that holds no passwords, and keeps the last `size`.
    /// DO and REDO are left out: they add the command that they produce.
    pub(crate) fn record(&mut self, command: &[u8], size: usize) {
        let command = command.trim_ascii_end();
        if command.is_empty() || is_recall(command) {
            return;
        }
        self.latest_number = self.latest_number.saturating_add(1);
        self.commands.push_back(command.to_vec());
        self.keep_last(size);
    }

    pub(crate) fn keep_last(&mut self, size: usize) {
        self.commands.drain(..self.commands.len().saturating_sub(size));
    }

    /// The number of the command recorded last; 0 before the first.
    pub(crate) fn latest_number(&self) -> i32 {
        self.latest_number
    }

    /// Each command with its number, oldest first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = (i32, &[u8])> {
        let numbered = |(age, command)| (self.latest_number - age as i32, Vec::as_slice(command));
        self.commands.iter().rev().enumerate().map(numbered).rev()
    }

    /// `id = number | "-" age | start of the text`
    pub(crate) fn find(&self, id: &[u8]) -> Result<&[u8]> {
        let mut newest_first = self.iter().rev();
        let found = match scan::integer(id).map(|number| self.absolute(number)) {
            Some(wanted) => newest_first.find(|(number, _)| *number == wanted),
            None => newest_first.find(|(_, command)| {
                command.trim_ascii_start().get(..id.len()).is_some_and(|start| start.eq_ignore_ascii_case(id))
            }),
        };
        found.map(|(_, command)| command).ok_or_else(|| match self.commands.is_empty() {
            true => EMPTY_HISTORY.error(),
            false => NOT_IN_HISTORY.with(lossy(id)),
        })
    }

    /// The number of the nth latest command for -n, whether or not that is still kept. Others stay.
    pub(crate) fn absolute(&self, number: i32) -> i32 {
        if number < 0 { self.latest_number + number + 1 } else { number }
    }
}

/// The word that a line starts with, after any blanks and prompt character, and the offset of its end.
fn command_word(line: &[u8]) -> (&[u8], usize) {
    let start = scan::skip(line, 0, |byte| scan::is_blank(byte) || byte == b':');
    let end = scan::skip(line, start, |byte| scan::continues_name(byte) || b"./$*".contains(&byte));
    (&line[start..end], end)
}

fn is_any_of(word: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}

/// Whether this is a DO or REDO. As after any built-in's name, a number needs no blank: `DO5`.
pub(crate) fn is_recall(command: &[u8]) -> bool {
    let (word, _) = command_word(command);
    let digits = word.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    is_any_of(&word[..word.len() - digits], &["DO", "REDO"])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history(commands: &[&str], size: usize) -> History {
        let mut history = History::default();
        commands.iter().for_each(|command| history.record(command.as_bytes(), size));
        history
    }

    #[test]
    fn commands_are_found_by_number_age_and_start() {
        let history = history(&["ECHO a", "SETVAR x 1", "", "do 1", "  echo b", "DOCS"], 20);
        for (id, command) in [("1", "ECHO a"), ("-1", "DOCS"), ("-3", "SETVAR x 1"), ("ECHO", "  echo b")] {
            assert_eq!(history.find(id.as_bytes()).unwrap(), command.as_bytes(), "{id}");
        }
        for id in ["0", "5", "-5", "-2147483648", "PURGE"] {
            assert!(history.find(id.as_bytes()).unwrap_err().is(NOT_IN_HISTORY), "{id}");
        }
    }

    #[test]
    fn old_commands_drop_out_and_the_others_keep_their_numbers() {
        let kept = history(&["A", "B", "B"], 2);
        assert_eq!(kept.iter().collect::<Vec<_>>(), [(2, b"B".as_slice()), (3, b"B")]);
        assert!(history(&["A"], 0).find(b"-1").unwrap_err().is(EMPTY_HISTORY));
    }
}
