//! The intrinsics for variables and JCWs.

use super::items::{Items, Width};
use super::state::{Answer, Call, DONE, Reply};
use crate::commands::prelude::*;
use crate::expr::{Class, Name, check_length, constant};
use crate::interp::predefined::JCW;
use crate::syntax::scan::{self, continues_name};

const SUBSYSTEM: i32 = 166;
const USUAL_ROOM: usize = 255;

const INTEGER: i32 = 1;
const STRING: i32 = 2;
const BOOLEAN: i32 = 3;
const ROOM: i32 = 10;
const LENGTH: i32 = 11;
const SUBSTITUTES: i32 = 12;
const TYPE: i32 = 13;
const INFERS_TYPE: i32 = 14;

/// The pairs after the name and the status: each item number, and the index of its item.
struct Pairs(Vec<(i32, usize)>);

impl Pairs {
    /// Number 0 counts for nothing.
    fn of(items: &Items) -> Answer<Self> {
        let mut pairs = Vec::new();
        for index in (2..items.request().arguments.len()).step_by(2) {
            let number = items.optional_integer(index, Width::Word)?;
            pairs.extend(number.filter(|&number| number != 0).map(|number| (number, index + 1)));
        }
        Ok(Self(pairs))
    }

    fn index_of(&self, wanted: i32) -> Option<usize> {
        self.0.iter().find(|(number, _)| *number == wanted).map(|(_, index)| *index)
    }

    fn integer(&self, items: &Items, number: i32) -> Answer<Option<i32>> {
        self.index_of(number).map(|index| items.integer(index, Width::Word)).transpose()
    }

    fn check(&self, intrinsic: &str, allowed: &[i32]) -> Result<(), Error> {
        match self.0.iter().find(|(number, _)| !allowed.contains(number)) {
            Some((number, _)) => {
                Err(INTRINSIC_REFUSES.with(intrinsic).with(format_args!("the item number {number}")))
            }
            None => Ok(()),
        }
    }
}

fn with_status(items: &mut Items, outcome: Result<(), Error>) -> Answer {
    items.put_status(1, outcome.map_or_else(|error| -i32::from(error.message().number), |()| 0), SUBSYSTEM);
    Ok(DONE)
}

/// `HPCIGETVAR(name, [status], [number, item]...)`
pub(super) fn get(Call { session, items, .. }: &mut Call) -> Answer {
    let (name, pairs) = (items.name(0)?, Pairs::of(items)?);
    let room = pairs.integer(items, ROOM)?.map_or(USUAL_ROOM, |room| room.max(0) as usize);
    let substitutes = pairs.integer(items, SUBSTITUTES)? != Some(0);
    let has_text = pairs.index_of(STRING).or(pairs.index_of(LENGTH)).is_some();
    let allowed = [INTEGER, STRING, BOOLEAN, ROOM, LENGTH, SUBSTITUTES, TYPE];
    let outcome = pairs.check("HPCIGETVAR", &allowed).and_then(|()| {
        if pairs.index_of(ROOM).is_some() && pairs.index_of(STRING).is_none() {
            return Err(INTRINSIC_REFUSES.with("HPCIGETVAR").with("item 10 without item 2"));
        }
        give(items, &pairs, &value_of(session, name, substitutes && has_text)?, room)
    });
    with_status(items, outcome)
}

fn value_of(session: &mut Session, name: &[u8], substitutes: bool) -> Result<Value, Error> {
    match session.variable(&Name::parse(name)?)? {
        Value::String(text) if substitutes && text.contains(&b'!') => match session.expand(&text) {
            Ok(text) => Ok(text.into()),
            Err(Unwind::Error(error)) => Err(error),
            Err(_) => Err(VARIABLE_NOT_FOUND.error()),
        },
        value => Ok(value),
    }
}

/// A string that does not fit is cut, and that is an error.
fn give(items: &mut Items, pairs: &Pairs, value: &Value, room: usize) -> Result<(), Error> {
    let text = value.as_string().map_or(&[][..], |text| text);
    let length = match (pairs.index_of(STRING), value) {
        (Some(index), Value::String(_)) => items.put_bytes(index, &text[..text.len().min(room)]),
        (Some(index), _) => {
            items.put_bytes(index, &[0]);
            0
        }
        (None, _) => text.len(),
    };
    for &(number, index) in &pairs.0 {
        let integer = match (number, value) {
            (INTEGER, _) => value.as_integer().unwrap_or(0),
            (BOOLEAN, _) => matches!(value, Value::Boolean(true)).into(),
            (LENGTH, _) => length as i32,
            (TYPE, Value::Integer(_)) => INTEGER,
            (TYPE, Value::String(_)) => STRING,
            (TYPE, Value::Boolean(_)) => BOOLEAN,
            _ => continue,
        };
        items.put_integer(index, Width::Word, integer);
    }
    if length < text.len() { Err(NO_ROOM_FOR_VALUE.with(text.len()).with(length)) } else { Ok(()) }
}

/// `HPCIPUTVAR(name, status, [number, item]...)`
pub(super) fn put(Call { session, items, .. }: &mut Call) -> Answer {
    let (name, pairs) = (items.name(0)?, Pairs::of(items)?);
    let mut values = Vec::new();
    values.extend(pairs.integer(items, INTEGER)?.map(Value::Integer));
    values.extend(pairs.integer(items, BOOLEAN)?.map(|truth| Value::Boolean(truth != 0)));
    if let Some(index) = pairs.index_of(STRING) {
        let text = match pairs.integer(items, LENGTH)? {
            Some(length) => items.bytes(index, length.max(0) as usize)?,
            None => items.until(index, limits::STRING, |byte| byte == 0)?,
        };
        let infers_type = pairs.integer(items, INFERS_TYPE)?.is_some_and(|flag| flag != 0);
        let inferred =
            || scan::integer(text.trim_ascii()).map(Value::Integer).or_else(|| constant(text.trim_ascii()));
        values.push(infers_type.then(inferred).flatten().unwrap_or_else(|| text.into()));
    }
    let outcome =
        pairs.check("HPCIPUTVAR", &[INTEGER, STRING, BOOLEAN, LENGTH, INFERS_TYPE]).and_then(|()| {
            let [value] = <[_; 1]>::try_from(values)
                .map_err(|_| INTRINSIC_REFUSES.with("HPCIPUTVAR").with("more or less than one value"))?;
            value.as_string().map_or(Ok(()), |text| check_length(text.len()))?;
            session.set_variable(&Name::parse(name)?, value)
        });
    with_status(items, outcome)
}

/// `HPCIDELETEVAR(name, status)`
pub(super) fn delete(Call { session, items, .. }: &mut Call) -> Answer {
    let outcome =
        Name::parse(items.name(0)?).and_then(|name| match session.registry().variable(name.text()) {
            Some(_) => Err(READ_ONLY_VARIABLE.with(name)),
            None if session.delete_variable(name.text()) => Ok(()),
            None => Err(VARIABLE_NOT_FOUND.error()),
        });
    with_status(items, outcome)
}

/// The name of a JCW, or the status that FINDJCW and PUTJCW give for it.
fn jcw_name(written: &[u8]) -> Result<Name, i32> {
    match written {
        _ if written.len() > limits::NAME => Err(1),
        [first, ..] if first.is_ascii_alphabetic() => Ok(Name::new(written)),
        _ => Err(2),
    }
}

/// `FINDJCW(name, value, status)`
pub(super) fn find_jcw(Call { session, items, .. }: &mut Call) -> Answer {
    let value = jcw_name(items.name(0)?).and_then(|name| match session.variable(&name) {
        Ok(Value::Integer(value)) if session.jcw_names().contains(name.text()) => Ok(value),
        _ => Err(3),
    });
    value.into_iter().for_each(|value| items.put_integer(1, Width::Half, value));
    items.put_integer(2, Width::Half, value.err().unwrap_or(0));
    Ok(DONE)
}

/// `PUTJCW(name, value, status)`
pub(super) fn put_jcw(Call { session, items, .. }: &mut Call) -> Answer {
    let written = items.until(0, limits::NAME + 1, |byte| !continues_name(byte) && byte != b'@')?;
    let value = i32::from(items.unsigned(1)?);
    let status = if written.starts_with(b"@") {
        for name in session.jcw_names() {
            // The dates among them are read-only.
            let _ = session.set_jcw(&Name::new(name), value);
        }
        0
    } else {
        jcw_name(written).map_or_else(|status| status, |name| set_jcw(session, &name, value))
    };
    items.put_integer(2, Width::Half, status);
    Ok(DONE)
}

fn set_jcw(session: &mut Session, name: &Name, value: i32) -> i32 {
    let class = session.class_of(name);
    match session.registry().variable(name.text()) {
        _ if matches!(constant(name.text()), Some(Value::Integer(_))) => 4,
        Some(_) if class.is_none() => 5,
        Some(predefined) if !predefined.is_jcw => 7,
        _ if session.set_jcw(name, value).is_err() => 3,
        _ if class == Some(Class::User) => 6,
        _ => 0,
    }
}

/// `GETJCW()`
pub(super) fn get_own_jcw(call: &mut Call) -> Answer {
    Reply::of(call.session.number(JCW))
}

/// `SETJCW(value)`
pub(super) fn set_own_jcw(call: &mut Call) -> Answer {
    call.session.set(JCW, i32::from(call.items.unsigned(0)?));
    Ok(DONE)
}
