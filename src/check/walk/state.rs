//! What the walk of one routine remembers about its blocks, its variables and its files.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::check::routine::{EntryPoint, Location};
use crate::text::Text;

#[derive(Default)]
pub(super) struct Blocks {
    pub open: Vec<Open>,
    /// The variable of a FOR whose block is about to open.
    pub loop_variable: Option<Text>,
    pub entry: EntryPoint,
    /// For each counter, the first instruction and the line of the latest loop that has ended.
    pub counted: HashMap<Text, (usize, u32)>,
    /// The latest call of each routine from inside a block.
    pub calls: HashMap<usize, (usize, Location)>,
}

impl Blocks {
    /// After the outermost branch that a parameter selects, a new part of the script begins.
    pub(super) fn leave_entry_point(&mut self) {
        if self.open.is_empty() && self.entry.test.is_some() {
            self.entry = EntryPoint { number: self.entry.number + 1, test: None };
        }
    }
}

pub(super) struct Open {
    /// The indexes of its first instruction, and of the one after its last.
    pub start: usize,
    pub end: usize,
    pub location: Location,
    pub is_loop: bool,
    /// The variable of a FOR.
    pub counter: Option<Text>,
    /// The variables that the condition of a loop reads, and its uses of parameters.
    pub reads: Vec<Text>,
    pub parameters: Vec<(Text, Location)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// The new value has nothing to do with the old one.
    Replace,
    /// The new value is computed from the old one.
    Step,
    /// The value is one substitution and nothing more, as in `SETVAR p "!p"`.
    Copy,
}

#[derive(Default)]
pub(super) struct Variables {
    pub histories: HashMap<Text, History>,
    /// Names that BOUND or TYPEOF asks about, and so may well be unset.
    pub tested: HashSet<Text>,
    pub locals: HashSet<Text>,
    /// Variables whose text would redirect a command that it is substituted into.
    pub holding_signs: HashSet<Text>,
    /// The variables and the parameters that have been read since a block opened.
    pub in_condition: (Vec<Text>, Vec<(Text, Location)>),
    pub autocont_set_true: Option<Location>,
}

#[derive(Default)]
pub(super) struct History {
    pub first_read: Option<Location>,
    /// The latest instructions that stepped it, and that gave it any other value.
    pub stepped: Option<usize>,
    pub set: Option<usize>,
    /// The line on which it got a value other than that of the parameter of the same name.
    pub differs_since: Option<u32>,
}

impl Variables {
    pub(super) fn is_stepped_since(&self, name: &Text, index: usize) -> bool {
        self.histories.get(name).is_some_and(|history| history.stepped >= Some(index))
    }

    pub(super) fn is_replaced_in(&self, name: &Text, indexes: Range<usize>) -> bool {
        self.histories.get(name).and_then(|history| history.set).is_some_and(|index| indexes.contains(&index))
    }

    pub(super) fn is_global_and_replaced(&self, name: &Text) -> bool {
        self.is_replaced_in(name, 0..usize::MAX) && !self.locals.contains(name)
    }
}

pub(super) fn name_of(written: &[u8]) -> Text {
    Text::from(written).into_upper()
}

#[derive(Default)]
pub(super) struct Files {
    /// Each file that the routine has made or purged, and whether a permanent one of that name is left.
    pub made: HashMap<Text, bool>,
    /// The redirections that hide a permanent file, unless a SAVE follows.
    pub hiding: Vec<(Text, Location)>,
    /// The files that redirections have written.
    pub written: HashSet<Text>,
    /// The files that it has made in a domain that only a run can tell.
    pub copied: HashSet<Text>,
}

impl Files {
    pub(super) fn note_made(&mut self, name: &[u8], is_permanent: bool) {
        self.made.insert(name_of(name), is_permanent);
    }

    pub(super) fn note_saved(&mut self, name: &[u8]) {
        self.hiding.retain(|(hidden, _)| !hidden.eq_ignore_ascii_case(name));
    }

    pub(super) fn note_copied(&mut self, name: &[u8]) {
        self.copied.insert(name_of(name));
    }

    pub(super) fn is_made(&self, name: &[u8]) -> bool {
        let name = name_of(name);
        self.made.contains_key(&name) || self.written.contains(&name) || self.copied.contains(&name)
    }
}
