//! Byte strings. Data is never forced into UTF-8, so it passes through whole.

use std::borrow::{Borrow, Cow};
use std::cell::Cell;
use std::ffi::OsStr;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;

const INLINE: usize = 31;

/// A byte string that is cheap to clone. Short ones need no allocation.
#[derive(Clone)]
pub(crate) struct Text {
    /// Unused if there is a long one.
    short: Short,
    long: Option<Rc<Long>>,
}

/// The bytes, then NULs, and last their count. A copy is two moves, and a search needs no loop.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Short([u8; INLINE + 1]);

/// Each one is counted in `HEAP_BYTES` for as long as it lives.
struct Long {
    bytes: Vec<u8>,
    /// Known, so that walking the string by character takes linear time.
    is_ascii: bool,
}

thread_local! {
    static HEAP_BYTES: Cell<usize> = const { Cell::new(0) };
}

/// The memory that all of this thread's long texts hold.
pub(crate) fn heap_bytes() -> usize {
    HEAP_BYTES.get()
}

impl Long {
    fn new(bytes: Vec<u8>) -> Self {
        HEAP_BYTES.set(HEAP_BYTES.get() + bytes.capacity());
        Self { is_ascii: bytes.is_ascii(), bytes }
    }

    fn append(&mut self, more: &[u8]) {
        let others = HEAP_BYTES.get() - self.bytes.capacity();
        self.is_ascii &= more.is_ascii();
        self.bytes.extend_from_slice(more);
        HEAP_BYTES.set(others + self.bytes.capacity());
    }
}

impl Clone for Long {
    fn clone(&self) -> Self {
        Self::new(self.bytes.clone())
    }
}

impl Drop for Long {
    fn drop(&mut self) {
        HEAP_BYTES.set(HEAP_BYTES.get() - self.bytes.capacity());
    }
}

impl Text {
    pub(crate) const EMPTY: Self = Self { short: Short([0; INLINE + 1]), long: None };

    fn long(bytes: Vec<u8>) -> Self {
        Self { long: Some(Rc::new(Long::new(bytes))), short: Self::EMPTY.short }
    }

    #[inline]
    pub(crate) fn is_long(&self) -> bool {
        self.long.is_some()
    }

    /// Adds to the end, in place when nobody else holds the bytes.
    #[inline]
    pub(crate) fn append(&mut self, more: &[u8]) {
        let (start, end) = (self.short.len(), self.short.len() + more.len());
        if end <= INLINE && self.long.is_none() {
            self.short.0[start..end].copy_from_slice(more);
            self.short.0[INLINE] = end as u8;
        } else {
            self.append_long(more);
        }
    }

    pub(crate) fn append_number(&mut self, number: i32) {
        self.append(itoa::Buffer::new().format(number).as_bytes());
    }

    #[inline(never)]
    fn append_long(&mut self, more: &[u8]) {
        match self.long.as_mut().and_then(Rc::get_mut) {
            Some(long) => long.append(more),
            None => *self = Self::long([self, more].concat()),
        }
    }

    #[inline]
    pub(crate) fn into_upper(mut self) -> Self {
        match &mut self.long {
            None => self.short.0.make_ascii_uppercase(),
            Some(long) => Rc::make_mut(long).bytes.make_ascii_uppercase(),
        }
        self
    }

    /// For a printable byte, which neither the NULs nor the count of a short text can be.
    #[inline]
    pub(crate) fn holds(&self, wanted: u8) -> bool {
        match &self.long {
            None => self.short.0.iter().fold(false, |found, byte| found | (*byte == wanted)),
            Some(long) => memchr::memchr(wanted, &long.bytes).is_some(),
        }
    }

    /// Whether each character is one byte.
    #[inline]
    fn is_narrow(&self) -> bool {
        match &self.long {
            None => self.short.is_ascii(),
            Some(long) => long.is_ascii,
        }
    }

    /// Its bytes, if all are ASCII.
    #[inline]
    pub(crate) fn as_ascii(&self) -> Option<&[u8]> {
        self.is_narrow().then_some(self)
    }

    /// How many characters stand before this offset.
    #[inline]
    pub(crate) fn characters_before(&self, offset: usize) -> usize {
        if self.is_narrow() { offset } else { count_characters(&self[..offset]) }
    }

    #[inline]
    pub(crate) fn character_count(&self) -> usize {
        self.characters_before(self.len())
    }

    /// The offset just past the first `count` characters, or the end if there are fewer.
    #[inline]
    pub(crate) fn offset_after(&self, count: usize) -> usize {
        if self.is_narrow() { count.min(self.len()) } else { character_offset(self, count) }
    }
}

impl Short {
    #[inline]
    fn len(&self) -> usize {
        usize::from(self.0[INLINE]) & INLINE
    }

    #[inline]
    fn is_ascii(&self) -> bool {
        let bits = self.0.as_chunks().0.iter().fold(0, |bits, word| bits | u64::from_ne_bytes(*word));
        bits & u64::from_ne_bytes([0x80; 8]) == 0
    }
}

impl Borrow<[u8]> for Text {
    #[inline]
    fn borrow(&self) -> &[u8] {
        self
    }
}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Hash for Text {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl Eq for Text {}

impl Default for Text {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Deref for Text {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match &self.long {
            None => &self.short.0[..self.short.len()],
            Some(long) => &long.bytes,
        }
    }
}

impl From<&[u8]> for Text {
    #[inline]
    fn from(source: &[u8]) -> Self {
        let mut text = Self::EMPTY;
        text.append(source);
        text
    }
}

impl From<Vec<u8>> for Text {
    fn from(source: Vec<u8>) -> Self {
        if source.len() > INLINE { Self::long(source) } else { source.as_slice().into() }
    }
}

impl From<&str> for Text {
    fn from(source: &str) -> Self {
        source.as_bytes().into()
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.escape_ascii())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&lossy(self))
    }
}

/// Bytes as text for a message.
pub(crate) fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

/// Bytes as an upper-case name.
pub(crate) fn upper(bytes: &[u8]) -> String {
    lossy(bytes).to_ascii_uppercase()
}

pub(crate) fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

pub(crate) fn path_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

/// The candidate that a mistyped name most likely meant.
pub(crate) fn nearest<S: AsRef<str>>(typed: &[u8], candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let tolerance = match typed.len() {
        0..=2 | 65.. => return None,
        3..=5 => 1,
        _ => 2,
    };
    let typed = upper(typed);
    candidates
        .into_iter()
        .filter(|name| name.as_ref().len().abs_diff(typed.len()) <= tolerance)
        .map(|name| (strsim::osa_distance(&typed, &name.as_ref().to_ascii_uppercase()), name))
        .filter(|(distance, _)| (1..=tolerance).contains(distance))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

/// The length of the first character: a UTF-8 sequence, or one byte that is not part of any.
#[inline]
pub(crate) fn character_width(text: &[u8]) -> usize {
    match text.first() {
        None => 0,
        Some(0..0x80) => 1,
        Some(_) => bstr::decode_utf8(text).0.map_or(1, char::len_utf8),
    }
}

pub(crate) fn characters(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || text.split_off(..character_width(text)).filter(|taken| !taken.is_empty()))
}

#[inline]
pub(crate) fn count_characters(text: &[u8]) -> usize {
    if text.is_ascii() { text.len() } else { characters(text).count() }
}

pub(crate) fn utf16_length(text: &[u8]) -> usize {
    characters(text).map(|character| 1 + usize::from(character.len() == 4)).sum()
}

/// The offset just past the first `count` characters, or the end if there are fewer.
#[inline]
pub(crate) fn character_offset(text: &[u8], count: usize) -> usize {
    let shortest = count.min(text.len());
    if text[..shortest].is_ascii() { shortest } else { characters(text).take(count).map(<[u8]>::len).sum() }
}

/// A name or message from a user, made safe to show: each character that could steer a terminal or break the line
/// becomes `?`. Bytes that are not UTF-8 stay, except the 8-bit controls.
pub(crate) fn printable(text: &[u8]) -> Cow<'_, [u8]> {
    let is_control = |character: &[u8]| match bstr::decode_utf8(character).0 {
        Some('\t') => false,
        // Line separators, and the marks that reverse the direction of text.
        Some('\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') => true,
        Some(other) => other.is_control(),
        None => matches!(character, [0x80..=0x9f]),
    };
    if !characters(text).any(is_control) {
        return text.into();
    }
    characters(text)
        .flat_map(|character| if is_control(character) { b"?" } else { character })
        .copied()
        .collect()
}

pub(crate) fn printable_str(text: &str) -> String {
    lossy(&printable(text.as_bytes())).into_owned()
}
