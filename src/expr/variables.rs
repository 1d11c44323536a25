//! The variable table. A name remembers where it was last found, so a loop does no hashing.

use std::cell::Cell;
use std::{fmt, mem};

use foldhash::HashMap;

use super::Value;
use super::value::check_room;
use crate::error::*;
use crate::limits;
use crate::syntax::scan::is_name;
use crate::text::{Text, lossy};

/// The name of a variable, in upper case.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    text: Text,
    /// The slot and the serial number of the variable that last had this name.
    hint: Cell<(usize, u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Class {
    User,
    /// A user's variable that SETJCW made.
    Jcw,
    /// Its type and range are fixed, and it cannot be deleted.
    Predefined,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// Never used twice, and rising in order of creation. 0 marks a free slot.
    serial: u64,
    pub name: Text,
    pub value: Value,
    pub class: Class,
}

#[derive(Debug, Default)]
pub(crate) struct Variables {
    slots: Vec<Variable>,
    free: Vec<usize>,
    by_name: HashMap<Text, usize>,
    latest_serial: u64,
}

const FREE: Variable =
    Variable { serial: 0, name: Text::EMPTY, value: Value::Integer(0), class: Class::User };

impl Name {
    /// For text that is known to be a name.
    #[inline]
    pub(crate) fn new(text: impl Into<Text>) -> Self {
        Self::of_upper_case(text.into().into_upper())
    }

    #[inline]
    pub(super) fn of_upper_case(text: Text) -> Self {
        Self { text, hint: Cell::new((usize::MAX, 0)) }
    }

    /// For building a name in place, before it is first looked up.
    #[inline]
    pub(super) fn unused_text(&mut self) -> &mut Text {
        &mut self.text
    }

    /// For text that a user wrote.
    pub(crate) fn parse(text: &[u8]) -> Result<Self> {
        if is_name(text) && text.len() <= limits::NAME {
            Ok(Self::new(text))
        } else {
            Err(BAD_NAME.with(lossy(text)))
        }
    }

    pub(crate) fn text(&self) -> &Text {
        &self.text
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Variables {
    /// Where a variable is in the table. That holds until it is removed.
    #[inline]
    pub(super) fn slot(&self, name: &Name) -> Option<usize> {
        let (slot, serial) = name.hint.get();
        match self.slots.get(slot) {
            Some(variable) if variable.serial == serial => Some(slot),
            _ => self.search(name),
        }
    }

    /// The same, but None if the name has lost its variable: then it is looked up for the next time.
    /// Giving up there leaves the usual case with no call, and so with no registers to save.
    #[inline]
    pub(super) fn remembered_slot(&self, name: &Name) -> Option<usize> {
        let (slot, serial) = name.hint.get();
        if self.slots.get(slot).is_some_and(|variable| variable.serial == serial) {
            return Some(slot);
        }
        self.search(name);
        None
    }

    /// The slot for a name in upper case that is used once.
    pub(super) fn slot_named(&self, name: &[u8]) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    #[inline(never)]
    fn search(&self, name: &Name) -> Option<usize> {
        let slot = self.slot_named(&name.text)?;
        name.hint.set((slot, self.slots[slot].serial));
        Some(slot)
    }

    #[inline]
    pub(crate) fn get(&self, name: &Name) -> Option<&Variable> {
        self.slots.get(self.slot(name)?)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, name: &Name) -> Option<&mut Variable> {
        let slot = self.slot(name)?;
        self.slots.get_mut(slot)
    }

    /// The value in a slot. The first variables of a table are in the slots 0, 1, 2 and so on.
    #[inline]
    pub(crate) fn value(&self, slot: usize) -> &Value {
        &self.slots[slot].value
    }

    #[inline]
    pub(crate) fn value_mut(&mut self, slot: usize) -> &mut Value {
        &mut self.slots[slot].value
    }

    #[inline]
    pub(super) fn class(&self, slot: usize) -> Class {
        self.slots[slot].class
    }

    /// Call this before a user's variable is created.
    pub(crate) fn make_room(&mut self) -> Result<()> {
        let count = self.by_name.len();
        if count >= limits::VARIABLES
            || self.slots.try_reserve(1).is_err()
            || self.by_name.try_reserve(1).is_err()
        {
            return Err(OUT_OF_MEMORY.with(count).with("variables"));
        }
        check_room(0)
    }

    /// Adds a variable whose name is not in use.
    pub(crate) fn create(&mut self, name: &Name, value: Value, class: Class) {
        self.latest_serial += 1;
        self.restore(Variable { serial: self.latest_serial, name: name.text.clone(), value, class });
    }

    /// Puts back a variable that was removed, in its old place in the order of creation.
    pub(crate) fn restore(&mut self, variable: Variable) {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(FREE);
            self.slots.len() - 1
        });
        self.by_name.insert(variable.name.clone(), slot);
        self.slots[slot] = variable;
    }

    pub(crate) fn remove(&mut self, name: &[u8]) -> Option<Variable> {
        let slot = self.by_name.remove(name)?;
        self.free.push(slot);
        Some(mem::replace(&mut self.slots[slot], FREE))
    }

    /// Takes over the variables of another table, in such a way that no name finds an old one.
    pub(crate) fn replace_with(&mut self, other: Self) {
        *self = Self { latest_serial: self.latest_serial, ..Self::default() };
        for variable in other.slots {
            self.create(&Name::new(variable.name), variable.value, variable.class);
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.slots.iter().filter(|variable| variable.serial != 0).map(|variable| &*variable.name)
    }

    /// The user's variables and JCWs whose names pass a test, in order of creation.
    pub(crate) fn of_user(&self, test: impl Fn(&[u8]) -> bool) -> Vec<&Variable> {
        let in_use =
            self.slots.iter().filter(|variable| variable.serial != 0 && variable.class != Class::Predefined);
        let mut found: Vec<_> = in_use.filter(|variable| test(&variable.name)).collect();
        found.sort_by_key(|variable| variable.serial);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_takes_another_variable_only_when_one_has_gone() {
        let mut variables = Variables::default();
        for number in 0..limits::VARIABLES {
            variables.create(
                &Name::of_upper_case(number.to_be_bytes()[4..].into()),
                Value::ZERO,
                Class::User,
            );
        }
        assert!(variables.make_room().unwrap_err().is(OUT_OF_MEMORY));
        variables.remove(&[0; 4]).unwrap();
        variables.make_room().unwrap();
    }

    #[test]
    fn a_name_does_not_find_the_variable_that_took_over_its_slot() {
        let (mut variables, old, new) = (Variables::default(), Name::new("old"), Name::new("new"));
        variables.create(&old, 1.into(), Class::User);
        assert_eq!(variables.get(&old).unwrap().value, 1.into());
        let removed = variables.remove(b"OLD").unwrap();
        variables.create(&new, 2.into(), Class::User);
        assert!(variables.get(&old).is_none());
        variables.restore(removed);
        assert_eq!(variables.get(&old).unwrap().value, 1.into());
        let names: Vec<_> =
            variables.of_user(|_| true).iter().map(|variable| variable.name.to_string()).collect();
        assert_eq!(names, ["OLD", "NEW"]);
    }
}
