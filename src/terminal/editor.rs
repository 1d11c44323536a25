//! The line editor.
//!
//! reedline runs on a thread of its own for as long as one entry is typed. The session stays on this one,
//! where it answers the editor's questions, and notices a hang-up: reedline would wait on a dead line for ever.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use reedline::{
    Completer, CompletionResult, EditCommand, Highlighter, History, Reedline, ReedlineMenu, SearchDirection,
    SearchQuery, Signal, StyledText, ValidationResult, Validator,
};
use rustix::stdio::stdin;
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};
use signal_hook::consts::SIGINT;

use super::cursor::CursorQueries;
use super::keys::{Keys, Leftovers};
use super::menu::CompletionMenu;
use super::prompt::Prompt;
use super::viewport::{Hints, Viewport};
use super::{complete, highlight, recall, unread};
use crate::host::signals;
use crate::interp::Session;
use crate::syntax::scan::{is_apostrophe, is_quote};

/// How often the session looks for a signal while nothing is typed.
const WATCH: Duration = Duration::from_millis(250);
/// Just short of the time for which crossterm waits to be told where the cursor is.
const CURSOR_PATIENCE: Duration = Duration::from_millis(1900);
const RECALLED_ARGUMENTS: i64 = 100;
/// Ends bracketed paste, and the line.
const LEAVE_EDITOR: &[u8] = b"\x1b[?2004l\n";

pub(super) enum Typed {
    Entry(String),
    /// Ctrl-C.
    Dropped,
    /// Ctrl-D, a hang-up or a termination.
    End,
    TimedOut,
    /// The terminal cannot do what the editor needs.
    Unusable,
}

pub(super) struct Settings {
    pub keys: Keys,
    pub has_colour: bool,
    pub time_limit: Option<Duration>,
}

enum Message {
    Ask(Box<dyn FnOnce(&mut Session) + Send>),
    Finished,
}

pub(super) struct Editor {
    /// Absent once it had to be left in the middle of a read.
    reedline: Option<Reedline>,
    proxy: SessionProxy,
    messages: Receiver<Message>,
    may_have_unread_keys: bool,
    /// Whether the text that the next entry starts with has had its Enter already.
    is_entered: bool,
    cursor: CursorQueries,
}

impl Editor {
    pub(super) fn new() -> Self {
        let (sender, messages) = mpsc::channel();
        let proxy = SessionProxy(sender);
        let reedline = Reedline::create()
            .use_bracketed_paste(true)
            .with_history(recall::history())
            .with_completer(Box::new(proxy.clone()))
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(CompletionMenu::new())))
            .with_quick_completions(true)
            .with_partial_completions(true);
        Self {
            reedline: Some(reedline),
            proxy,
            messages,
            may_have_unread_keys: false,
            is_entered: false,
            cursor: CursorQueries::default(),
        }
    }

    pub(super) fn history(&mut self) -> Option<&mut dyn History> {
        self.reedline.as_mut().map(Reedline::history_mut)
    }

    /// A line that came along with the last entry. Part of one is left for the next prompt.
    pub(super) fn unread_line(&mut self) -> Option<Vec<u8>> {
        if !self.may_have_unread_keys {
            return None;
        }
        let reedline = self.reedline.as_mut()?;
        let line =
            unread::line().map_err(|part| reedline.run_edit_commands(&[EditCommand::InsertString(part)]));
        self.may_have_unread_keys = line.is_ok() && unread::may_exist();
        line.ok().map(String::into_bytes)
    }

    pub(super) fn read(&mut self, session: &mut Session, prompt: String, settings: &Settings) -> Typed {
        let (Some(reedline), Ok(modes)) = (self.reedline.take(), tcgetattr(stdin())) else {
            return Typed::End;
        };
        let (leftovers, SessionProxy(sender)) = (Arc::<Mutex<Leftovers>>::default(), self.proxy.clone());
        let keys = settings.keys.edit_mode(last_arguments(reedline.history()), leftovers.clone());
        let reedline =
            reedline.with_edit_mode(keys).with_immediately_accept(std::mem::take(&mut self.is_entered));
        let prompt = Prompt::new(prompt);
        let mut reedline = configured(reedline, &self.proxy, prompt.viewport(), settings.has_colour);
        self.cursor.discard_late_answers();
        let Ok(reader) = thread::Builder::new().spawn(move || {
            let signal = reedline.read_line(&prompt);
            let _ = sender.send(Message::Finished);
            (reedline, signal)
        }) else {
            return Typed::Unusable;
        };
        let typed = match self.serve(session, settings.time_limit) {
            Some(interruption) => interruption,
            None => match reader.join() {
                Ok((reedline, Ok(signal))) => {
                    self.reedline = Some(reedline);
                    self.may_have_unread_keys = unread::may_exist();
                    let left = leftovers.lock().map(|mut left| std::mem::take(&mut *left));
                    self.take_leftovers(left.unwrap_or_default());
                    return match signal {
                        Signal::Success(entry) => Typed::Entry(entry),
                        Signal::CtrlD => Typed::End,
                        _ => Typed::Dropped,
                    };
                }
                _ => Typed::Unusable,
            },
        };
        let _ = tcsetattr(stdin(), OptionalActions::Now, &modes);
        let _ = std::io::stderr().write_all(LEAVE_EDITOR);
        typed
    }

    fn take_leftovers(&mut self, leftovers: Leftovers) {
        if leftovers.has_asked_for_cursor {
            self.cursor.doubt();
        }
        let mut line = String::new();
        for key in leftovers.after_break.unwrap_or_default() {
            self.is_entered = unread::add_key(&mut line, key) == Some(unread::LineEnd::Enter);
        }
        if let Some(reedline) = &mut self.reedline
            && !line.is_empty()
        {
            reedline.run_edit_commands(&[EditCommand::InsertString(line)]);
        }
    }

    /// Answers questions until the editor has finished, or until there is a reason not to wait for that.
    fn serve(&mut self, session: &mut Session, limit: Option<Duration>) -> Option<Typed> {
        let (mut last_key, mut is_painted) = (Instant::now(), false);
        loop {
            match self.messages.recv_timeout(WATCH) {
                Ok(Message::Ask(question)) => {
                    // The first question comes with the first paint, which has waited to learn the cursor's place.
                    if !std::mem::replace(&mut is_painted, true) && last_key.elapsed() > CURSOR_PATIENCE {
                        self.cursor.doubt();
                    }
                    question(session);
                    last_key = Instant::now();
                }
                Ok(Message::Finished) => return None,
                Err(_) if tcgetattr(stdin()).is_err() => return Some(Typed::End),
                Err(_) if limit.is_some_and(|limit| last_key.elapsed() >= limit) => {
                    return Some(Typed::TimedOut);
                }
                Err(_) => {}
            }
            match signals::pending() {
                Some(SIGINT) => signals::clear(),
                Some(_) => return Some(Typed::End),
                None => {}
            }
        }
    }
}

/// Sets what depends on the prompt and the settings. They may change between any two entries.
fn configured(reedline: Reedline, proxy: &SessionProxy, viewport: Viewport, has_colour: bool) -> Reedline {
    let view = EntryView { proxy: proxy.clone(), viewport, is_entered: Arc::default() };
    let reedline = reedline.with_highlighter(Box::new(view.clone())).with_validator(Box::new(view));
    match has_colour {
        true => reedline.with_ansi_colors(true).with_hinter(Box::new(Hints::new(viewport))),
        // Without colour a hint would look as if it had been typed.
        false => reedline.with_ansi_colors(false).disable_hints(),
    }
}

/// The last word of each recent entry, the latest first, for Alt-.
fn last_arguments(history: &dyn History) -> Vec<String> {
    let query = SearchQuery {
        limit: Some(RECALLED_ARGUMENTS),
        ..SearchQuery::everything(SearchDirection::Backward, None)
    };
    let entries = history.search(query).unwrap_or_default();
    let mut arguments: Vec<_> = entries.iter().filter_map(|entry| last_word(&entry.command_line)).collect();
    arguments.dedup();
    arguments
}

/// Blanks inside quotes or after a backslash divide nothing.
fn last_word(entry: &str) -> Option<String> {
    let line = entry.lines().last()?.trim_end_matches([' ', '&', ';']);
    let (mut start, mut open_quote, mut is_escaped) = (0, None, false);
    for (at, byte) in line.bytes().enumerate() {
        match (open_quote, byte) {
            _ if std::mem::take(&mut is_escaped) => {}
            (None, b'\\') => is_escaped = true,
            (None, b' ' | b'\t') => start = at + 1,
            (None, _) if is_quote(byte) && !is_apostrophe(line.as_bytes(), at) => open_quote = Some(byte),
            (Some(quote), _) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    line.get(start..).filter(|word| !word.is_empty()).map(str::to_owned)
}

/// The editor's way to the session.
#[derive(Clone)]
struct SessionProxy(Sender<Message>);

impl SessionProxy {
    fn ask<T: Send + 'static>(
        &self,
        typed: &str,
        question: impl FnOnce(&mut Session, &str) -> T + Send + 'static,
    ) -> Option<T> {
        let (typed, (reply, answer)) = (typed.to_owned(), mpsc::channel());
        self.0.send(Message::Ask(Box::new(move |session| _ = reply.send(question(session, &typed))))).ok()?;
        answer.recv().ok()
    }
}

/// Shows one entry, and decides when it is whole.
#[derive(Clone)]
struct EntryView {
    proxy: SessionProxy,
    viewport: Viewport,
    /// The entry is shown in full when it has been entered.
    is_entered: Arc<AtomicBool>,
}

impl Highlighter for EntryView {
    fn highlight(&self, typed: &str, cursor: usize) -> StyledText {
        let styled =
            self.proxy.ask(typed, |session, typed| highlight::highlight(typed, &session.namespace()));
        let styled = styled.unwrap_or_default();
        if self.is_entered.load(Relaxed) { styled } else { self.viewport.cut(styled, typed, cursor) }
    }
}

impl Validator for EntryView {
    fn validate(&self, typed: &str) -> ValidationResult {
        let answer = self.proxy.ask(typed, |session, typed| session.is_complete(typed.as_bytes()));
        self.is_entered.store(answer != Some(false), Relaxed);
        if answer == Some(false) { ValidationResult::Incomplete } else { ValidationResult::Complete }
    }
}

impl Completer for SessionProxy {
    fn complete(&mut self, typed: &str, cursor: usize) -> CompletionResult {
        let found = self.ask(typed, move |session, typed| complete::suggestions(session, typed, cursor));
        CompletionResult::fresh(found.unwrap_or_default())
    }
}
