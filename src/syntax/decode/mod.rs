//! Scripts as people saved them, turned into clean lines.
//!
//! Whatever the encoding, line ends, padding and numbering, the result is the text of the clean file,
//! with every line at its own number. What could be read in two ways gets a message, never a guess.

mod encoding;
mod look_alike;
mod records;
pub(crate) mod reflection;
mod stream;

use std::borrow::Cow;

pub(crate) use self::encoding::Encoding;
use self::encoding::Units;
pub(crate) use self::look_alike::look_alike;
pub(crate) use self::records::Numbering;
use self::reflection::ReflectionLabel;
pub(crate) use self::stream::LineReader;
use crate::error::*;
use crate::limits;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const CTRL_Z: u8 = 0x1a;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Decoded {
    /// Lines without padding or sequence numbers, each ending in a line feed.
    pub text: Vec<u8>,
    /// A warning to show once.
    pub note: Option<Error>,
    /// The columns of the sequence number that stood before each line.
    pub margin: usize,
}

/// Cleans a whole command, UDC or job file. A caller need read no more than `limits::SCRIPT + 1` bytes.
pub(crate) fn decode(bytes: &[u8], encoding: Encoding) -> Result<Decoded> {
    if bytes.len() > limits::SCRIPT {
        return Err(SCRIPT_TOO_LARGE.error());
    }
    let narrow = match ReflectionLabel::parse(bytes) {
        Some(label) => Cow::Owned(label.lines(bytes)),
        None => Units::of(bytes)?.narrow(bytes)?,
    };
    let content = narrow.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&narrow);
    require_line_ends(content)?;
    let lines = || split(without_end_mark(content)).map(trim);
    if content.len() > limits::SCRIPT_LINES
        && lines().filter(|line| !line.is_empty()).count() > limits::SCRIPT_LINES
    {
        return Err(OUT_OF_MEMORY.with(limits::SCRIPT_LINES).with("lines in a script"));
    }
    let (place, doubt) = records::find_numbers(lines);
    let mut text = Vec::with_capacity(content.len() + 1);
    for line in lines() {
        text.extend_from_slice(place.remove(line));
        text.push(b'\n');
    }
    let Decoded { text, note, .. } = encoding.apply(text, 1);
    Ok(Decoded { text, note: doubt.or(note), margin: place.margin() })
}

fn require_line_ends(content: &[u8]) -> Result<()> {
    let Some(width) = records::unbroken_width(without_end_mark(content)) else { return Ok(()) };
    Err(NO_LINE_ENDS.with(width).advise(NO_LINE_ENDS.cure.replace("WIDTH", &width.to_string())))
}

/// Drops the Ctrl-Z that ends a DOS file, with whatever fills the block after it.
fn without_end_mark(content: &[u8]) -> &[u8] {
    let filler = content.iter().rev().take_while(|&&byte| matches!(byte, CTRL_Z | 0 | b'\r' | b'\n')).count();
    let tail = content.len() - filler;
    content[tail..].iter().position(|&byte| byte == CTRL_Z).map_or(content, |mark| &content[..tail + mark])
}

/// `line end = CR* LF | CR`. More than one CR comes of converting a file to CRLF twice.
fn split(mut content: &[u8]) -> impl Iterator<Item = &[u8]> {
    // A run of CRs is searched for its LF only once.
    let mut lone_returns = 0;
    std::iter::from_fn(move || {
        let length =
            memchr::memchr2(b'\n', b'\r', content).or((!content.is_empty()).then_some(content.len()))?;
        let (line, rest) = content.split_at(length);
        if lone_returns == 0 {
            let returns = rest.iter().take_while(|&&byte| byte == b'\r').count();
            if rest.get(returns) == Some(&b'\n') {
                content = &rest[returns + 1..];
                return Some(line);
            }
            lone_returns = returns;
        }
        (content, lone_returns) = (rest.get(1..).unwrap_or_default(), lone_returns.saturating_sub(1));
        Some(line)
    })
}

/// Drops a record's padding, and the mark that joining two files leaves at the start of a line.
fn trim(line: &[u8]) -> &[u8] {
    records::without_padding(line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line))
}

/// Whether the start of a file is something other than text in a form that `decode` reads.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    let narrow = match Units::of(head) {
        _ if let Some(label) = ReflectionLabel::parse(head) => Cow::Owned(label.lines(head)),
        Ok(Units::Bytes) => Cow::Borrowed(head),
        Ok(units) => Cow::Owned(units.narrow_lossy(head)),
        Err(_) => return false,
    };
    // NUL pads records, and scripts hold bells, shifts and escapes for the terminal.
    let is_foreign = |byte: u8| matches!(byte, 1..=6 | 0x10..=0x19 | 0x1c..=0x1f);
    let foreign = narrow.iter().filter(|&&byte| is_foreign(byte)).count();
    let filled = narrow.iter().filter(|&&byte| byte != 0).count();
    foreign * 20 > filled || (filled == 0 && !narrow.is_empty())
}

#[cfg(test)]
mod tests;
