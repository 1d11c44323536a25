//! Sort keys, and their encoding as bytes of a fixed width that compare as the values do.
//!
//! Binary numbers are big-endian, as on the HP 3000 and in GnuCOBOL's COMP fields.

use std::borrow::Cow;

use super::sequence::Sequence;
use crate::error::*;

const SIGN_BIT: u8 = 0x80;
const PACKED_MINUS: u8 = 0xD;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Byte,
    Character,
    /// Two's complement.
    Integer,
    /// REAL and LONG are the HP 3000's floating point, and FPOINT is IEEE's.
    /// All three are a sign bit and then a magnitude, so they order alike.
    Real,
    Long,
    Fpoint,
    /// Two digits a byte, and the sign in the last half.
    Packed,
    /// Packed, with the first half byte left out.
    PackedEven,
    /// A digit a byte, with the sign punched over the last or first.
    TrailingSign,
    LeadingSign,
    /// A digit a byte, with `+` or `-` in a byte of its own.
    TrailingSeparate,
    LeadingSeparate,
}

/// Each name, and how many of its letters must be written. An abbreviation means the first that it fits.
const NAMES: [(&str, usize, Kind); 12] = [
    ("BYTE", 1, Kind::Byte),
    ("CHARACTER", 1, Kind::Character),
    ("INTEGER", 1, Kind::Integer),
    ("REAL", 1, Kind::Real),
    ("LONG", 1, Kind::Long),
    ("FPOINT", 1, Kind::Fpoint),
    ("PACKED", 1, Kind::Packed),
    ("PACKED*", 7, Kind::PackedEven),
    ("DISPLAY-TRAILING-SIGN", 2, Kind::TrailingSign),
    ("DISPLAY-LEADING-SIGN", 9, Kind::LeadingSign),
    ("DISPLAY-TRAILING-SIGN-SEPARATE", 23, Kind::TrailingSeparate),
    ("DISPLAY-LEADING-SIGN-SEPARATE", 22, Kind::LeadingSeparate),
];

impl Kind {
    /// The kind that an upper-case name or abbreviation stands for.
    pub(crate) fn named(word: &str) -> Option<Self> {
        NAMES
            .iter()
            .find(|(name, shortest, _)| word.len() >= *shortest && name.starts_with(word))
            .map(|row| row.2)
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|row| row.0)
    }

    pub(crate) fn name(self) -> &'static str {
        NAMES.iter().find(|row| row.2 == self).map_or("", |row| row.0)
    }

    /// The length of a key that gives none.
    pub(crate) fn usual_length(self) -> Option<usize> {
        match self {
            Self::Integer => Some(2),
            Self::Real | Self::Fpoint => Some(4),
            Self::Long => Some(8),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Key {
    /// From 0.
    pub offset: usize,
    /// At least 1.
    pub length: usize,
    pub kind: Kind,
    pub descending: bool,
}

/// All that decides which of two records comes first.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Order {
    /// The first is the major one.
    pub keys: Vec<Key>,
    /// For keys of the type BYTE. None for the order of the bytes themselves.
    pub sequence: Option<Sequence>,
}

impl Order {
    /// Replaces `encoded` with the encoding of a record's keys. An error calls the record by `number`.
    #[inline]
    pub(super) fn encode(&self, record: &[u8], number: u64, encoded: &mut Vec<u8>) -> Result<()> {
        encoded.clear();
        for key in &self.keys {
            key.encode(record, self.sequence.as_ref(), encoded)
                .ok_or_else(|| SORT_BAD_NUMBER.with(number).with(key.kind.name()).with(key.offset + 1))?;
        }
        Ok(())
    }
}

impl Key {
    /// The key's bytes. What a short record lacks is blanks, or zeroes in a binary number.
    pub(crate) fn field<'a>(&self, record: &'a [u8]) -> Cow<'a, [u8]> {
        let rest = record.get(self.offset..).unwrap_or_default();
        if let Some(field) = rest.get(..self.length) {
            return field.into();
        }
        let is_binary =
            self.kind.usual_length().is_some() || matches!(self.kind, Kind::Packed | Kind::PackedEven);
        let mut field = rest.to_vec();
        field.resize(self.length, if is_binary { 0 } else { b' ' });
        field.into()
    }

    /// Appends the encoding. None if the field is not a number of the key's kind.
    fn encode(&self, record: &[u8], sequence: Option<&Sequence>, encoded: &mut Vec<u8>) -> Option<()> {
        let field = self.field(record);
        let start = encoded.len();
        let (&first, after_first) = field.split_first()?;
        let (&last, before_last) = field.split_last()?;
        match self.kind {
            Kind::Byte if let Some(sequence) = sequence => {
                let present = record.len().saturating_sub(self.offset).min(self.length);
                encoded.extend(field[..present].iter().map(|&byte| sequence.rank(byte)));
                encoded.resize(start + self.length, sequence.rank_of_blank());
            }
            Kind::Byte | Kind::Character => encoded.extend_from_slice(&field),
            Kind::Integer => encoded.extend([first ^ SIGN_BIT].iter().chain(after_first)),
            Kind::Real | Kind::Long | Kind::Fpoint => {
                let magnitude = [first & !SIGN_BIT].into_iter().chain(after_first.iter().copied());
                signed(first & SIGN_BIT != 0, magnitude.map(Some), encoded)?;
            }
            Kind::Packed | Kind::PackedEven => {
                let halves = field.iter().flat_map(|byte| [byte >> 4, byte & 0xF]).take(field.len() * 2 - 1);
                let digits = halves.skip(usize::from(self.kind == Kind::PackedEven));
                signed(last & 0xF == PACKED_MINUS, digits.map(|half| (half <= 9).then_some(half)), encoded)?;
            }
            Kind::TrailingSign => {
                let (negative, units) = overpunched(last)?;
                signed(negative, digits(before_last).chain([Some(units)]), encoded)?;
            }
            Kind::LeadingSign => {
                let (negative, highest) = overpunched(first)?;
                signed(negative, [Some(highest)].into_iter().chain(digits(after_first)), encoded)?;
            }
            Kind::TrailingSeparate => signed(is_minus(last)?, digits(before_last), encoded)?,
            Kind::LeadingSeparate => signed(is_minus(first)?, digits(after_first), encoded)?,
        }
        if self.descending {
            invert(&mut encoded[start..]);
        }
        Some(())
    }
}

/// A byte for the sign and then the magnitude, inverted below zero. Minus zero is zero.
fn signed(negative: bool, magnitude: impl Iterator<Item = Option<u8>>, encoded: &mut Vec<u8>) -> Option<()> {
    let start = encoded.len();
    encoded.push(u8::MAX);
    for part in magnitude {
        encoded.push(part?);
    }
    if negative && encoded[start + 1..].iter().any(|&part| part != 0) {
        invert(&mut encoded[start..]);
    }
    Some(())
}

fn invert(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = !*byte);
}

fn digits(text: &[u8]) -> impl Iterator<Item = Option<u8>> {
    text.iter().copied().map(digit)
}

fn digit(byte: u8) -> Option<u8> {
    match byte {
        b'0'..=b'9' => Some(byte - b'0'),
        b' ' => Some(0),
        _ => None,
    }
}

/// Whether a digit that carries the sign is negative, and its value. `p` to `y` are GnuCOBOL's.
fn overpunched(byte: u8) -> Option<(bool, u8)> {
    Some(match byte {
        b'{' => (false, 0),
        b'}' => (true, 0),
        b'A'..=b'I' => (false, byte - b'A' + 1),
        b'J'..=b'R' => (true, byte - b'J' + 1),
        b'p'..=b'y' => (true, byte - b'p'),
        _ => (false, digit(byte)?),
    })
}

fn is_minus(sign: u8) -> Option<bool> {
    b"+- ".contains(&sign).then_some(sign == b'-')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encode(kind: Kind, field: &[u8]) -> Option<Vec<u8>> {
        let mut encoded = Vec::new();
        Key { offset: 0, length: field.len(), kind, descending: false }.encode(field, None, &mut encoded)?;
        Some(encoded)
    }

    fn assert_rising(kind: Kind, fields: &[impl AsRef<[u8]>]) {
        let encoded: Vec<_> = fields.iter().map(|field| encode(kind, field.as_ref()).unwrap()).collect();
        assert!(encoded.is_sorted_by(|a, b| a < b && a.len() == b.len()), "{kind:?}");
    }

    #[test]
    fn binary_numbers_order_by_value() {
        assert_rising(Kind::Integer, &[i32::MIN, -256, -1, 0, 1, 255, 256, i32::MAX].map(i32::to_be_bytes));
        assert_rising(Kind::Fpoint, &[f64::MIN, -2.5, -1e-9, 0.0, 1e-9, 2.5, 1e300].map(f64::to_be_bytes));
        // -2, -1, 0, 1, 1.5 and 2, with the HP 3000's nine bits of exponent.
        let reals = [0xC040_0000, 0xC000_0000, 0, 0x4000_0000, 0x4020_0000, 0x4040_0000_u32];
        assert_rising(Kind::Real, &reals.map(u32::to_be_bytes));
    }

    #[test]
    fn decimal_numbers_order_by_value() {
        assert_rising(Kind::Packed, &[b"\x12\x3D", b"\x00\x9D", b"\x00\x0C", b"\x00\x5F", b"\x10\x0C"]);
        assert_rising(Kind::PackedEven, &[b"\x01\x2D", b"\xF0\x1C", b"\x00\x2C"]);
        assert_rising(Kind::TrailingSign, &["12L", "01q", "01}", "00J", "   ", "  7", "01{", "12C", "124"]);
        assert_rising(Kind::LeadingSign, &["J23", "}05", "000", "{05", "A23"]);
        assert_rising(Kind::TrailingSeparate, &["10-", "09-", "00+", "09 ", "10+"]);
        assert_rising(Kind::LeadingSeparate, &["-10", "- 9", "+00", " 09", "+10"]);
    }

    #[test]
    fn minus_zero_ties_with_zero() {
        assert_eq!(encode(Kind::Packed, b"\x0D"), encode(Kind::Packed, b"\x0C"));
        assert_eq!(encode(Kind::TrailingSign, b"0}"), encode(Kind::TrailingSign, b"00"));
        assert_eq!(encode(Kind::Fpoint, &(-0.0_f32).to_be_bytes()), encode(Kind::Fpoint, &[0; 4]));
    }

    #[test]
    fn what_is_not_a_number_is_refused() {
        assert_eq!(encode(Kind::Packed, b"\x1A\x2C"), None);
        assert_eq!(encode(Kind::TrailingSign, b"-12"), None);
        assert_eq!(encode(Kind::LeadingSeparate, b"123"), None);
    }

    #[test]
    fn names_may_be_cut_short() {
        assert!(Kind::names().all(|name| Kind::named(name).map(Kind::name) == Some(name)));
        let kinds = ["P", "DISPLAY", "DISPLAY-L", "D", ""].map(Kind::named);
        assert_eq!(
            kinds,
            [Some(Kind::Packed), Some(Kind::TrailingSign), Some(Kind::LeadingSign), None, None]
        );
    }
}
