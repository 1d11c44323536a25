//! Reads from the terminal in other ways than by lines that it shows: a few keys with no Return, or a secret.

use std::time::Instant;

use rustix::stdio::{stderr, stdin};
use rustix::termios::{LocalModes, OptionalActions, SpecialCodeIndex, Termios, isatty, tcgetattr, tcsetattr};

use super::signals;
use crate::error::*;

const CTRL_D: u8 = 4;

/// Holds the terminal's earlier modes, which come back when this is dropped.
pub(crate) struct KeyReader(Termios);

impl KeyReader {
    pub(crate) fn take() -> Option<Self> {
        let old = tcgetattr(stdin()).ok()?;
        let mut modes = old.clone();
        modes.local_modes.remove(LocalModes::ICANON);
        (modes.special_codes[SpecialCodeIndex::VMIN], modes.special_codes[SpecialCodeIndex::VTIME]) = (1, 0);
        tcsetattr(stdin(), OptionalActions::Now, &modes).ok().map(|()| Self(old))
    }

    /// Up to `count` characters, or fewer and a Return. None if the deadline passed first.
    pub(crate) fn read(self, count: usize, deadline: Option<Instant>) -> Result<Option<Vec<u8>>> {
        let mut typed = Vec::new();
        let is_whole = |typed: &[u8]| !str::from_utf8(typed).is_err_and(|error| error.error_len().is_none());
        while crate::text::count_characters(&typed) < count || !is_whole(&typed) {
            let mut key = [CTRL_D];
            if !signals::wait_readable(stdin(), deadline)? {
                return Ok(None);
            }
            match rustix::io::read(stdin(), &mut key).map_or(CTRL_D, |_| key[0]) {
                CTRL_D => return Err(END_OF_INPUT.error()),
                b'\n' => return Ok(Some(typed)),
                erase if erase == self.0.special_codes[SpecialCodeIndex::VERASE] => _ = typed.pop(),
                key => typed.push(key),
            }
        }
        let _ = rustix::io::write(stdin(), b"\n");
        Ok(Some(typed))
    }
}

impl Drop for KeyReader {
    fn drop(&mut self) {
        let _ = tcsetattr(stdin(), OptionalActions::Now, &self.0);
    }
}

/// Prompts for a line, and does not show what is typed. None if there is no terminal, or no answer.
pub(crate) fn read_unseen(prompt: &str) -> Option<Vec<u8>> {
    if !isatty(stderr()) {
        return None;
    }
    let restore = KeyReader(tcgetattr(stdin()).ok()?);
    let mut hidden = restore.0.clone();
    hidden.local_modes.remove(LocalModes::ECHO);
    tcsetattr(stdin(), OptionalActions::Now, &hidden).ok()?;
    let _ = rustix::io::write(stderr(), prompt.as_bytes());
    let mut line = [0; 256];
    let length =
        signals::wait_readable(stdin(), None).ok().and_then(|_| rustix::io::read(stdin(), &mut line).ok());
    let _ = rustix::io::write(stderr(), b"\n");
    let line = &line[..length?];
    Some(line.strip_suffix(b"\n").unwrap_or(line).to_vec())
}
