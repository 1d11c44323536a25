//! `$STDLIST`: the innermost redirected file, else the process's standard output.

use std::io;
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::stdio::{stderr, stdout};

use crate::error::*;
use crate::files::{self, OpenFile};
use crate::host::clock;
use crate::host::freshness;
use crate::interp::predefined::HPERRSTOLIST;
use crate::interp::{Mode, Session};
use crate::limits;

const BUFFER: usize = 32 << 10;
/// What a shell reports for a process that SIGPIPE ended.
const CLOSED_PIPE: u8 = 141;

#[derive(Clone, Copy, Default, PartialEq)]
enum Device {
    Terminal,
    /// The next stage of a pipeline, which is to see each line as soon as it is written.
    Stage,
    #[default]
    Other,
    /// The buffer is kept for the program that embeds the session.
    Memory,
    /// The buffer is kept for a program that has called the CI.
    Caller,
}

/// What a program's command wrote, for the program to pass on to its own streams.
#[derive(Default)]
pub(crate) struct Captured {
    pub output: Vec<u8>,
    pub messages: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Output {
    /// The files that `>` has opened, the innermost last.
    #[expect(clippy::vec_box, reason = "each command that is redirected would move a large value twice")]
    pub redirections: Vec<Box<OpenFile>>,
    /// How many frames lay under the command that made the innermost redirection.
    pub(super) redirected_in_frame: usize,
    device: Device,
    buffer: Vec<u8>,
    /// The messages, while they are kept for a program that has called the CI.
    messages: Option<Vec<u8>>,
    /// What has been sent stops short of a line's end, as a prompt does.
    has_sent_part_of_line: bool,
    /// Some output was lost, so the run must not end with status 0.
    pub has_failed: bool,
    pub(super) has_told_of_temporary: bool,
}

impl Output {
    pub(in crate::interp) fn new(mode: Mode) -> Self {
        let device = match mode {
            Mode::Embedded => Device::Memory,
            _ if rustix::termios::isatty(stdout()) => Device::Terminal,
            _ => Device::Other,
        };
        Self { device, ..Self::default() }
    }

    pub(in crate::interp) fn of_subshell() -> Self {
        let own = Self::new(Mode::Commands);
        Self { device: if own.device == Device::Terminal { own.device } else { Device::Stage }, ..own }
    }

    /// Whether `$STDLIST` is the process's own standard output.
    pub(crate) fn is_own(&self) -> bool {
        self.redirections.is_empty() && !matches!(self.device, Device::Memory | Device::Caller)
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.redirections.is_empty() && self.device == Device::Terminal
    }

    /// Ends the CI if `$STDLIST` is a pipe that nobody reads any more.
    pub(crate) fn check_reader(&self) -> Outcome {
        let mut state = [PollFd::from_borrowed_fd(stdout(), PollFlags::empty())];
        let is_closed = self.is_own()
            && poll(&mut state, Some(&Timespec::default())).is_ok()
            && state[0].revents().contains(PollFlags::ERR);
        if is_closed { Err(Unwind::Exit(CLOSED_PIPE)) } else { Ok(()) }
    }

    /// What an embedded session has written since the last call.
    pub(crate) fn take_kept(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.buffer)
    }

    #[inline]
    fn write(&mut self, parts: &[&[u8]]) -> Outcome {
        self.write_with(parts, matches!(self.device, Device::Terminal | Device::Stage))
    }

    /// Writes one of many records that are being copied. `end_records` must follow the last.
    #[inline]
    pub(super) fn write_record(&mut self, record: &[u8]) -> Outcome {
        self.write_with(&[record, b"\n"], self.device == Device::Terminal)
    }

    pub(super) fn end_records(&mut self) -> Outcome {
        if self.device == Device::Stage { self.send() } else { Ok(()) }
    }

    #[inline]
    fn write_with(&mut self, parts: &[&[u8]], sends_lines: bool) -> Outcome {
        if let Some(file) = self.redirections.last_mut() {
            return Ok(parts.iter().try_for_each(|part| file.write(part))?);
        }
        parts.iter().for_each(|part| self.buffer.extend_from_slice(part));
        let ends_line = || parts.iter().any(|part| part.contains(&b'\n'));
        if self.buffer.len() >= BUFFER || (sends_lines && ends_line()) { self.send() } else { Ok(()) }
    }

    fn is_inside_line(&self) -> bool {
        self.buffer.last().map_or(self.has_sent_part_of_line, |&last| last != b'\n')
    }

    fn send(&mut self) -> Outcome {
        match self.device {
            Device::Caller if self.buffer.len() > limits::CALL_OUTPUT => {
                self.buffer.truncate(limits::CALL_OUTPUT);
                let what = "bytes of output for a program's pipe";
                return Err(OUT_OF_MEMORY.with(limits::CALL_OUTPUT).with(what).into());
            }
            Device::Memory | Device::Caller => return Ok(()),
            _ => {}
        }
        let outcome = write_all(stdout(), &self.buffer);
        self.has_sent_part_of_line = self.is_inside_line();
        self.buffer.clear();
        outcome.map_err(|cause| {
            self.has_failed = true;
            if cause == Errno::PIPE {
                Unwind::Exit(CLOSED_PIPE)
            } else {
                OUTPUT_FAILED.error().because(&io::Error::from(cause)).into()
            }
        })
    }
}

impl Session {
    #[inline]
    pub(crate) fn write(&mut self, text: impl AsRef<[u8]>) -> Outcome {
        self.output.write(&[text.as_ref()])
    }

    #[inline]
    pub(crate) fn write_line(&mut self, text: impl AsRef<[u8]>) -> Outcome {
        self.output.write(&[text.as_ref(), b"\n"])
    }

    pub(crate) fn write_lines(&mut self, lines: impl IntoIterator<Item: AsRef<[u8]>>) -> Outcome {
        lines.into_iter().try_for_each(|line| self.write_line(line))
    }

    /// Ends the line of a prompt in a job's listing, where nobody presses Return.
    pub(in crate::interp) fn leave_prompt(&mut self) -> Outcome {
        let is_open = self.mode == Mode::Job && self.output.is_own() && self.output.is_inside_line();
        if is_open { self.write("\n") } else { Ok(()) }
    }

    /// Call this before others get a turn: before a program, a pause, a wait and the end.
    /// It also gives back the input that was looked at but not used.
    pub(crate) fn flush(&mut self) -> Outcome {
        if let Some(warning) = clock::take_zone_warning() {
            self.tell(&warning);
        }
        if let Some((stdin, _)) = &mut self.input.own {
            stdin.leave_unread();
        }
        self.prepare_to_wait()
    }

    /// Sends all output, and stops trusting what is known of files, since others may now change them.
    pub(super) fn prepare_to_wait(&mut self) -> Outcome {
        freshness::expire();
        files::close_idle_files();
        self.flush_output()
    }

    pub(super) fn flush_output(&mut self) -> Outcome {
        self.output.redirections.iter_mut().try_for_each(|file| file.flush())?;
        self.output.send()
    }

    /// Keeps the messages of some work, and if asked its output, in place of writing them.
    pub(crate) fn capturing<T>(
        &mut self,
        keeps_output: bool,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Captured) {
        let kept = || Output { device: Device::Caller, ..Output::default() };
        let outer = keeps_output.then(|| std::mem::replace(&mut self.output, kept()));
        let outer_messages = self.output.messages.replace(Vec::new());
        let result = work(self);
        let messages = std::mem::replace(&mut self.output.messages, outer_messages).unwrap_or_default();
        let output = outer.map(|outer| std::mem::replace(&mut self.output, outer).buffer).unwrap_or_default();
        (result, Captured { output, messages })
    }

    /// Whether messages, and a program's stderr, go to `$STDLIST`.
    pub(crate) fn lists_errors(&self) -> bool {
        let is_collected = !self.output.redirections.is_empty() || self.mode == Mode::Job;
        // The output of a subshell or of a caller may be a pipe, which carries no messages.
        let has_own_errors =
            (self.is_subshell() || self.output.messages.is_some()) && self.output.redirections.is_empty();
        !has_own_errors
            && ((is_collected && self.is_on(HPERRSTOLIST))
                || (self.mode == Mode::Embedded && self.output.redirections.is_empty()))
    }

    /// A message that `$STDLIST` cannot take goes to stderr. If that fails too, nothing more can be done.
    pub(crate) fn write_message(&mut self, text: &str) {
        let is_for_list = self.lists_errors() && !self.output.has_failed;
        if !is_for_list && let Some(messages) = &mut self.output.messages {
            return messages.extend(text.bytes().take(limits::CALL_OUTPUT.saturating_sub(messages.len())));
        }
        if !(is_for_list && self.leave_prompt().and_then(|()| self.write(text)).is_ok()) {
            if let Err(Unwind::Error(lost)) = self.output.send() {
                let _ = write_all(stderr(), format!("{lost}\n").as_bytes());
            }
            let _ = write_all(stderr(), text.as_bytes());
        }
    }
}

fn write_all(target: BorrowedFd, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match rustix::io::write(target, bytes) {
            Ok(count) => bytes = &bytes[count..],
            Err(Errno::INTR) => {}
            // A program may have left the descriptor non-blocking.
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::from_borrowed_fd(target, PollFlags::OUT)], None),
            Err(cause) => return Err(cause),
        }
    }
    Ok(())
}
