//! The caller's items: reading them in their own forms, and the actions that write them.
//!
//! An integer has the width and the byte order that the caller's type gives it. One with no such type, as a COBOL
//! group is, has the width that the intrinsic declares.

use super::state::{Answer, Stop};
use crate::commands::prelude::*;
use crate::host::channel::wire::{Action, Argument, Request};
use crate::syntax::scan::continues_name;

/// Bytes in an integer parameter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    Half = 2,
    Word = 4,
}

pub(super) struct Items<'a> {
    request: &'a Request,
    pub actions: Vec<Action>,
}

impl<'a> Items<'a> {
    pub(super) fn new(request: &'a Request) -> Self {
        Self { request, actions: Vec::new() }
    }

    pub(super) fn request(&self) -> &'a Request {
        self.request
    }

    fn get(&self, index: usize) -> Option<&'a Argument> {
        self.request.arguments.get(index)?.as_ref()
    }

    fn required(&self, index: usize) -> Answer<&'a Argument> {
        Ok(self.get(index).ok_or_else(|| INTRINSIC_NEEDS.with(lossy(&self.request.name)).with(index + 1))?)
    }

    /// Whether there is an item to write to. A 0 that C passes in place of a pointer is none.
    pub(super) fn is_writable(&self, index: usize) -> bool {
        self.writable(index).is_some()
    }

    fn writable(&self, index: usize) -> Option<&'a Argument> {
        self.get(index).filter(|item| item.size != Some(0))
    }

    /// How many bytes it holds, if the client knows.
    pub(super) fn size(&self, index: usize) -> Option<usize> {
        self.get(index)?.size
    }

    pub(super) fn optional_integer(&self, index: usize, declared: Width) -> Answer<Option<i32>> {
        self.get(index).map(|_| self.integer(index, declared)).transpose()
    }

    pub(super) fn integer(&self, index: usize, declared: Width) -> Answer<i32> {
        let item = self.required(index)?;
        if let Some(number) = item.converted {
            return Ok(number as i64 as i32);
        }
        let (width, is_signed) =
            if item.width == 0 { (declared as usize, true) } else { (item.width, item.is_signed) };
        let mut bytes = self.bytes(index, width)?.to_vec();
        if !is_big_endian(item) {
            bytes.reverse();
        }
        let start = if is_signed && bytes.first().is_some_and(|high| high & 0x80 != 0) { -1 } else { 0 };
        Ok(bytes.iter().fold(start, |number: i64, &byte| number << 8 | i64::from(byte)) as i32)
    }

    /// All 16 bits, whether or not the item has a sign.
    pub(super) fn unsigned(&self, index: usize) -> Answer<u16> {
        self.integer(index, Width::Half).map(|number| number as u16)
    }

    pub(super) fn real(&self, index: usize) -> Answer<f64> {
        self.required(index)?.converted.map_or_else(|| self.integer(index, Width::Word).map(f64::from), Ok)
    }

    /// A length parameter, in bytes, and the unit that it was given in: it is negative for bytes, and else for halfwords.
    pub(super) fn length(&self, index: usize) -> Answer<(usize, usize)> {
        let length = self.integer(index, Width::Half)?;
        let unit = if length < 0 { 1 } else { 2 };
        Ok((length.unsigned_abs() as usize * unit, unit))
    }

    /// So many bytes, or fewer if the item ends first.
    pub(super) fn bytes(&self, index: usize, count: usize) -> Answer<&'a [u8]> {
        self.until(index, count, |_| false)
    }

    /// The bytes before the first that ends the text, and no more than `most`.
    pub(super) fn until(&self, index: usize, most: usize, ends: impl Fn(u8) -> bool) -> Answer<&'a [u8]> {
        let (item, most) = (self.required(index)?, most.min(limits::STRING + 1));
        let known = &item.bytes[..most.min(item.bytes.len())];
        match known.iter().position(|&byte| ends(byte)) {
            Some(end) => Ok(&known[..end]),
            None if known.len() == most || item.size.is_some() => Ok(known),
            None => Err(Stop::Needs(Action::NeedBytes {
                argument: index as u32,
                count: most as u32,
                ends: (0..=u8::MAX).filter(|&byte| ends(byte)).collect(),
            })),
        }
    }

    /// A name stops at the first character that cannot belong to it. One that is too long comes back too long.
    pub(super) fn name(&self, index: usize) -> Answer<&'a [u8]> {
        self.until(index, limits::NAME + 1, |byte| !continues_name(byte))
    }

    /// Writes as much as the item has room for, and tells how much that is.
    pub(super) fn put_bytes(&mut self, index: usize, bytes: &[u8]) -> usize {
        self.put_at(index, 0, bytes)
    }

    /// Fills a field of some length with a text and blanks.
    pub(super) fn put_padded(&mut self, index: usize, text: &str, length: usize) {
        self.put_bytes(index, format!("{text:length$.length$}").as_bytes());
    }

    /// A negative offset is for the one intrinsic that is given the last byte of a field.
    pub(super) fn put_at(&mut self, index: usize, offset: i32, bytes: &[u8]) -> usize {
        let Some(item) = self.writable(index) else { return 0 };
        let room = item.size.map_or(usize::MAX, |size| size.saturating_add_signed(-offset as isize));
        let bytes = bytes[..bytes.len().min(room)].to_vec();
        let count = bytes.len();
        self.actions.push(Action::PutBytes { argument: index as u32, offset, bytes });
        count
    }

    pub(super) fn put_integer(&mut self, index: usize, declared: Width, value: i32) {
        let Some(item) = self.writable(index) else { return };
        if item.converted.is_some() {
            return self.actions.push(Action::PutConverted { argument: index as u32, value });
        }
        let width = if item.width == 0 { declared as usize } else { item.width };
        self.put_bytes(index, &encode(item, width, value));
    }

    /// An array of two halfwords. In COBOL they may be one item of four bytes.
    pub(super) fn put_pair(&mut self, index: usize, pair: [i32; 2]) {
        match self.get(index) {
            Some(item) if item.converted.is_none() => {
                let width = if item.is_cobol || item.width == 0 { Width::Half as usize } else { item.width };
                self.put_bytes(index, &pair.map(|half| encode(item, width, half)).concat());
            }
            _ => self.put_integer(index, Width::Half, pair[0]),
        }
    }

    /// The status of an HP... intrinsic: a message's number, negative for an error, and the subsystem's.
    pub(super) fn put_status(&mut self, index: usize, number: i32, subsystem: i32) {
        let subsystem = if number == 0 { 0 } else { subsystem };
        if self.get(index).is_some_and(|item| item.width == Width::Half as usize) {
            self.put_pair(index, [number, subsystem]);
        } else {
            self.put_integer(index, Width::Word, number << 16 | subsystem);
        }
    }

    /// To the caller's standard output (1) or error (2).
    pub(super) fn write(&mut self, descriptor: u32, bytes: Vec<u8>) {
        if !bytes.is_empty() {
            self.actions.push(Action::Write { descriptor, bytes });
        }
    }
}

fn is_big_endian(item: &Argument) -> bool {
    if item.width == 0 { item.is_cobol || cfg!(target_endian = "big") } else { item.is_big_endian }
}

fn encode(item: &Argument, width: usize, value: i32) -> Vec<u8> {
    let mut bytes = i64::from(value).to_le_bytes()[..width].to_vec();
    if is_big_endian(item) {
        bytes.reverse();
    }
    bytes
}
