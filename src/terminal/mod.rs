//! The prompt: a line editor where the terminal can bear one, and plain lines where it cannot.

mod complete;
mod cursor;
mod editor;
mod highlight;
mod keys;
mod menu;
mod pasted;
mod prompt;
#[cfg(test)]
mod properties;
mod recall;
mod unread;
mod viewport;

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant};

use rustix::stdio::{stderr, stdin, stdout};
use rustix::termios::{LocalModes, isatty, tcgetattr};
use signal_hook::consts::SIGINT;

use self::editor::{Editor, Settings, Typed};
use self::keys::Keys;
use self::pasted::Pasted;
use crate::assist::{AtPrompt, Lookup};
use crate::error::*;
use crate::expr::Name;
use crate::files::Next;
use crate::history::file::HistoryFile;
use crate::history::secrets::{Operands, with_lockwords_masked};
use crate::host::signals;
use crate::interp::predefined::HPTIMEOUT;
use crate::interp::{Prompter, Reading, Session};
use crate::syntax::Dialect;
use crate::text::lossy;

/// Terminals, by the start of TERM, that do not take ANSI's escapes. HP's own are among them.
const PLAIN_TERMINALS: [&str; 5] = ["dumb", "unknown", "hp", "2392", "7009"];

/// Chooses vi or Emacs keys, as a CI variable or in the environment.
const KEYS_VARIABLE: &str = "MPECI_KEYS";

pub(crate) struct TerminalPrompter {
    editor: Option<Editor>,
    file: Option<HistoryFile>,
    /// The lines so far of an entry that is read a line at a time.
    unfinished: Vec<u8>,
    pasted: Pasted,
    /// The HPCIDEPTH at which each BREAK began. Ctrl-D in a CI nested deeper only leaves that CI.
    break_depths: Vec<i32>,
}

impl TerminalPrompter {
    /// For a session whose standard input is a terminal.
    pub(crate) fn new(session: &mut Session) -> Self {
        let kind = session.environment().get("TERM").unwrap_or_default();
        let is_plain = PLAIN_TERMINALS.iter().any(|start| kind.as_bytes().starts_with(start.as_bytes()));
        let editor = (!is_plain && isatty(stdout()) && isatty(stderr())).then(Editor::new);
        let mut terminal = Self {
            editor,
            file: HistoryFile::of_user(),
            unfinished: Vec::new(),
            pasted: Pasted::default(),
            break_depths: Vec::new(),
        };
        let earlier = terminal.exchange(session, &[]);
        if let Some(history) = terminal.editor.as_mut().and_then(Editor::history) {
            recall::add(history, earlier);
        }
        terminal
    }

    /// As `read_typed`, but a Ctrl-D that would end a suspended program must be given twice.
    fn read_confirmed(&mut self, session: &mut Session, is_continuing: bool) -> Outcome<Option<Vec<u8>>> {
        self.break_depths.resize(session.break_depth(), session.ci_depth());
        let typed = self.read_typed(session, is_continuing)?;
        if typed.is_some() || is_continuing || self.break_depths.last() != Some(&session.ci_depth()) {
            return Ok(typed);
        }
        session.tell(&PROGRAM_IS_SUSPENDED.error());
        self.read_typed(session, false)
    }

    /// None at the end of the input.
    fn read_typed(&mut self, session: &mut Session, is_continuing: bool) -> Outcome<Option<Vec<u8>>> {
        session.files_mut().follow_renamed_cwd();
        let mut prompt = session.prompt();
        if is_continuing {
            prompt = prompt::continuation(&lossy(&prompt)).into_bytes();
        }
        session.flush()?;
        let settings = settings(session);
        if let Some(editor) = &mut self.editor {
            match editor.read(session, lossy(&prompt).into_owned(), &settings) {
                Typed::Entry(entry) => return Ok(Some(entry.into_bytes())),
                Typed::Dropped if is_continuing => return Err(Unwind::Signal(SIGINT)),
                Typed::Dropped => return Ok(Some(Vec::new())),
                Typed::End => return Ok(signals::check().map(|()| None)?),
                Typed::TimedOut => return Err(time_out(session)),
                Typed::Unusable => self.editor = None,
            }
        }
        session.write(prompt)?;
        match session.read(Reading::Command, settings.time_limit.map(|limit| Instant::now() + limit))? {
            Next::Record(line) => Ok(Some(line.to_vec())),
            Next::End => session.write("\n").map(|()| None),
            Next::TimedOut => Err(time_out(session)),
        }
    }

    /// An entry is kept before it runs, so that the one which ends the session is too.
    fn keep(&mut self, session: &mut Session, entry: &[u8]) {
        let entry = entry.trim_ascii_end();
        // The numbers and ages in a DO would mean other commands in another logon.
        let is_kept = !entry.is_empty() && !crate::history::is_recall(entry);
        let without_passwords = session.registry().without_passwords(entry);
        let own = is_kept.then(|| mask_lockwords(session, &without_passwords));
        let others = self.exchange(session, own.as_slice());
        if let Some(history) = self.editor.as_mut().and_then(Editor::history)
            && (!others.is_empty() || without_passwords != entry)
        {
            recall::revise(history, others, without_passwords);
        }
    }

    /// A history that cannot be kept is mentioned once, and is no reason to refuse a session.
    fn exchange(&mut self, session: &mut Session, own: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let outcome = self.file.as_mut().map_or(Ok(Vec::new()), |file| file.exchange(own));
        outcome.unwrap_or_else(|warning| {
            self.file = None;
            session.tell(&warning);
            Vec::new()
        })
    }
}

impl Prompter for TerminalPrompter {
    fn read(&mut self, session: &mut Session, is_continuing: bool) -> Outcome<Option<Vec<u8>>> {
        let breaks = session.break_depth();
        if let Some(line) = self.pasted.next(breaks) {
            return Ok(Some(line));
        }
        let mut entry = std::mem::take(&mut self.unfinished);
        let Some(lines) = self.read_confirmed(session, is_continuing)? else { return Ok(None) };
        if !is_continuing {
            entry.clear();
        }
        entry.extend(&lines);
        if session.is_complete(&entry) {
            self.keep(session, &entry);
        } else {
            self.unfinished = [&entry[..], b"\n"].concat();
        }
        // The Enter after a paste of whole lines is no empty answer to its INPUT.
        let whole_lines = lines.strip_suffix(b"\n").filter(|lines| session.is_complete(lines));
        self.pasted.add(breaks, whole_lines.unwrap_or(&lines));
        Ok(self.pasted.next(breaks))
    }

    fn typed_ahead(&mut self, breaks: usize) -> Option<Vec<u8>> {
        let line = self.pasted.next(breaks).or_else(|| self.editor.as_mut()?.unread_line())?;
        echo(&line);
        Some(line)
    }

    fn drop_typed_ahead(&mut self) {
        self.pasted.clear();
    }
}

/// Shows a line as the terminal would, had it been typed now.
fn echo(line: &[u8]) {
    if tcgetattr(stdin()).is_ok_and(|modes| modes.local_modes.contains(LocalModes::ECHO)) {
        let _ = std::io::stderr().write_all(&[line, b"\n"].concat());
    }
}

fn settings(session: &mut Session) -> Settings {
    let own = session.variable(&Name::new(KEYS_VARIABLE)).ok().map(|value| value.into_text().to_vec());
    let keys = own.or_else(|| Some(session.environment().get(KEYS_VARIABLE)?.as_bytes().to_vec()));
    let minutes = u64::try_from(session.number(HPTIMEOUT)).ok().filter(|&minutes| minutes > 0);
    Settings {
        keys: if keys.is_some_and(|keys| keys.eq_ignore_ascii_case(b"vi")) { Keys::Vi } else { Keys::Emacs },
        has_colour: session.environment().get("NO_COLOR").is_none_or(|value| value.is_empty()),
        time_limit: minutes.map(|minutes| Duration::from_secs(60 * minutes)),
    }
}

fn time_out(session: &mut Session) -> Unwind {
    session.tell(&SESSION_TIMED_OUT.error());
    Unwind::Exit(1)
}

fn mask_lockwords(session: &mut Session, entry: &[u8]) -> Vec<u8> {
    let namespace = session.namespace();
    let directory = namespace.files.cwd();
    // An unknown name may be a mistyped PRINT, with a lockword after it.
    let operands =
        |name: &[u8]| AtPrompt(&namespace).operands(name, Dialect::Extended).unwrap_or(Operands::Files);
    with_lockwords_masked(entry, operands, |name| directory.join(crate::text::as_path(name)).is_dir())
}
