//! The editor's keys: reedline's Emacs or vi set, and a few of our own.
//!
//! reedline turns all the keys that arrive together into events before it acts on any. And in a history search
//! it ignores a `Multiple` event, so `UntilFound([Multiple(a), b])` means a when editing, and b when searching.

use std::sync::{Arc, Mutex};

use crossterm::event::{Event, KeyEvent};
use reedline::{
    EditCommand, EditMode, Emacs, EventStatus, KeyCode, KeyModifiers, Keybindings, PromptEditMode,
    PromptViMode, ReedlineEvent, ReedlineRawEvent, Vi, default_emacs_keybindings,
    default_vi_insert_keybindings, default_vi_normal_keybindings, default_vi_visual_keybindings,
};

use super::menu;

/// A longer paste is cut when it goes into a search, which runs again for each character.
const LONGEST_SEARCH: usize = 200;
const INSERT: PromptEditMode = PromptEditMode::Vi(PromptViMode::Insert);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keys {
    Emacs,
    Vi,
}

/// What the keys of one entry leave for the editor to deal with afterwards.
#[derive(Default)]
pub(super) struct Leftovers {
    /// The keys that came in one burst after a Ctrl-C, which reedline would drop.
    pub after_break: Option<Vec<Event>>,
    /// Whether a key made reedline ask the terminal for the cursor's place.
    pub has_asked_for_cursor: bool,
}

impl Keys {
    /// `last_arguments` are those of the earlier entries, the latest first.
    pub(super) fn edit_mode(
        self,
        last_arguments: Vec<String>,
        leftovers: Arc<Mutex<Leftovers>>,
    ) -> Box<dyn EditMode> {
        let inner: Box<dyn EditMode> = match self {
            Self::Emacs => Box::new(Emacs::new(with_own(default_emacs_keybindings()))),
            Self::Vi => {
                let insert = with_own(default_vi_insert_keybindings());
                let vi = Vi::new(insert, default_vi_normal_keybindings(), default_vi_visual_keybindings());
                Box::new(OrderlyVi { vi, is_leaving_insert: false })
            }
        };
        Box::new(OwnKeys { inner, last_arguments, inserted: None, leftovers })
    }
}

fn with_own(mut keys: Keybindings) -> Keybindings {
    let complete = vec![ReedlineEvent::Menu(menu::NAME.to_owned()), ReedlineEvent::MenuNext];
    keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, ReedlineEvent::UntilFound(complete));
    keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
    let new_line = ReedlineEvent::Edit(vec![EditCommand::InsertNewline]);
    keys.add_binding(KeyModifiers::ALT, KeyCode::Enter, new_line);
    keys
}

fn editing_or_searching(editing: Vec<ReedlineEvent>, searching: ReedlineEvent) -> ReedlineEvent {
    ReedlineEvent::UntilFound(vec![ReedlineEvent::Multiple(editing), searching])
}

/// What holds for both sets of keys, and no binding can express.
struct OwnKeys {
    inner: Box<dyn EditMode>,
    last_arguments: Vec<String>,
    /// Which of those the key before this one inserted.
    inserted: Option<usize>,
    leftovers: Arc<Mutex<Leftovers>>,
}

impl OwnKeys {
    /// Alt-. inserts the last argument of the entry before. Pressed again, it takes that of the one before that.
    fn last_argument(&mut self, inserted: Option<usize>) -> ReedlineEvent {
        let index = inserted.map_or(0, |index| index + 1);
        let Some(argument) = self.last_arguments.get(index) else {
            self.inserted = inserted;
            return ReedlineEvent::None;
        };
        self.inserted = Some(index);
        let length = |index: usize| bstr::ByteSlice::graphemes(self.last_arguments[index].as_bytes()).count();
        let mut edits = vec![EditCommand::Backspace; inserted.map_or(0, length)];
        edits.push(EditCommand::InsertString(argument.clone()));
        ReedlineEvent::Edit(edits)
    }
}

impl EditMode for OwnKeys {
    fn parse_event(&mut self, raw: ReedlineRawEvent) -> ReedlineEvent {
        let (key, inserted, shared) = (Event::from(raw), self.inserted.take(), self.leftovers.clone());
        let Ok(mut leftovers) = shared.lock() else { return ReedlineEvent::None };
        if let Some(later) = &mut leftovers.after_break {
            later.push(key);
            return ReedlineEvent::None;
        } else if let Event::Key(KeyEvent {
            code: KeyCode::Char('.'), modifiers: KeyModifiers::ALT, ..
        }) = key
        {
            return self.last_argument(inserted);
        }
        let event = ReedlineRawEvent::try_from(key.clone())
            .map_or(ReedlineEvent::None, |raw| self.inner.parse_event(raw));
        match key {
            Event::Paste(text) => {
                let characters = text.trim().chars().take_while(|character| !character.is_control());
                let search = characters.take(LONGEST_SEARCH).map(EditCommand::InsertChar).collect();
                // Esc closes the menu, whose choices were for the text before the paste.
                return editing_or_searching(vec![ReedlineEvent::Esc, event], ReedlineEvent::Edit(search));
            }
            Event::Key(KeyEvent { code: KeyCode::Char('c'), modifiers: KeyModifiers::CONTROL, .. }) => {
                leftovers.after_break = Some(Vec::new());
                return ReedlineEvent::CtrlC;
            }
            Event::Resize(..)
            | Event::Key(KeyEvent { code: KeyCode::Tab | KeyCode::BackTab, .. })
            | Event::Key(KeyEvent { code: KeyCode::Char('l'), modifiers: KeyModifiers::CONTROL, .. }) => {
                leftovers.has_asked_for_cursor = true;
            }
            _ => {}
        }
        event
    }

    fn edit_mode(&self) -> PromptEditMode {
        self.inner.edit_mode()
    }

    fn handle_mode_specific_event(&mut self, event: ReedlineEvent) -> EventStatus {
        self.inner.handle_mode_specific_event(event)
    }
}

/// reedline runs keys that arrive together under the mode that the last of them leaves. So text and an Esc
/// in one packet of a slow link would be scrambled. This holds the change back until its turn comes.
struct OrderlyVi {
    vi: Vi,
    is_leaving_insert: bool,
}

impl EditMode for OrderlyVi {
    fn parse_event(&mut self, key: ReedlineRawEvent) -> ReedlineEvent {
        let was_inserting = self.vi.edit_mode() == INSERT;
        let event = self.vi.parse_event(key);
        let mode = self.vi.edit_mode();
        let is_escape =
            matches!(&event, ReedlineEvent::Multiple(events) if events.first() == Some(&ReedlineEvent::Esc));
        // A search swallows the change of mode, so it is repeated with each key until it has been made.
        self.is_leaving_insert = mode != INSERT && (was_inserting || self.is_leaving_insert);
        if !self.is_leaving_insert && !is_escape {
            return event;
        }
        let searching = if is_escape { ReedlineEvent::Esc } else { event.clone() };
        editing_or_searching(vec![ReedlineEvent::SwitchMode(mode), event, ReedlineEvent::Repaint], searching)
    }

    fn edit_mode(&self) -> PromptEditMode {
        if self.is_leaving_insert { INSERT } else { self.vi.edit_mode() }
    }

    fn handle_mode_specific_event(&mut self, _: ReedlineEvent) -> EventStatus {
        self.is_leaving_insert = false;
        EventStatus::Handled
    }
}
