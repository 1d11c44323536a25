//! Signals become a flag that the interpreter looks at between commands, and that ends any wait.

use std::os::fd::BorrowedFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{mem, ptr};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Signal;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use crate::error::*;

static PENDING: AtomicI32 = AtomicI32::new(0);
static PIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);
static BREAK_IS_DISABLED: AtomicBool = AtomicBool::new(false);

/// A signal can slip in between the look at the flag and the wait, so no wait is longer than this.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

/// Takes over Ctrl-C, hang-up and termination. Only the binary does; a program that embeds us keeps its own.
/// As in sh, a signal that was ignored on entry stays ignored, here and in programs.
pub(crate) fn install() {
    caught_signals().for_each(catch);
    // A write past `ulimit -f` then fails as one to a full disk does, and is reported.
    if !is_ignored(libc::SIGXFSZ) {
        disarm(&[Signal::XFSZ]);
    }
    // While SIGCHLD is ignored, the kernel throws away the status of each program.
    set_default(libc::SIGCHLD);
}

fn caught_signals() -> impl Iterator<Item = i32> {
    [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal))
}

/// A session at a terminal needs Break and hang-up, whatever its starter ignored.
pub(super) fn install_for_terminal() {
    [SIGINT, SIGHUP].into_iter().filter(|&signal| is_ignored(signal)).for_each(catch);
}

/// Ends the process by the signal itself, which tells a calling shell to stop too.
pub(crate) fn die_of(signal: i32) {
    set_default(signal);
    let _ = signal_hook::low_level::raise(signal);
}

/// Before an exec, which would forget a signal that has only been noted.
pub(super) fn stop_catching() {
    caught_signals().for_each(set_default);
    if let Some(signal) = pending() {
        let _ = signal_hook::low_level::raise(signal);
    }
}

/// Gives every signal its default action, and blocks none. Safe to call between fork and exec.
pub(super) fn reset_all() {
    (1..=libc::SIGRTMAX()).for_each(set_default);
    // SAFETY: zeroes are a valid, empty `sigset_t`.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &mem::zeroed(), ptr::null_mut()) };
}

fn set_default(signal: i32) {
    // SAFETY: no handler is installed. A signal that cannot be changed only fails the call.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// Whether programs must start with SIGPIPE ignored.
pub(super) fn was_pipe_ignored_on_entry() -> bool {
    PIPE_WAS_IGNORED.load(Relaxed)
}

/// Rust's start-up, where it runs, ignores SIGPIPE before `main` begins, so its state on entry has to be read earlier.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn note_pipe_signal() {
        PIPE_WAS_IGNORED.store(is_ignored(libc::SIGPIPE), Relaxed);
    }
    note_pipe_signal
};

/// Makes a signal pending when it arrives. Any but SIGINT asks the process to end.
pub(crate) fn catch(signal: i32) {
    // SAFETY: the handler only updates an atomic, which is async-signal-safe.
    let _ = unsafe { signal_hook::low_level::register(signal, move || post(signal)) };
}

/// Acts as if a signal had arrived. Break never hides a request to end.
pub(crate) fn post(signal: i32) {
    if signal != SIGINT {
        PENDING.store(signal, Relaxed);
    } else if !BREAK_IS_DISABLED.load(Relaxed) {
        let _ = PENDING.compare_exchange(0, signal, Relaxed, Relaxed);
    }
}

/// While it is disabled, Break does nothing.
pub(crate) fn disable_break(is_disabled: bool) {
    BREAK_IS_DISABLED.store(is_disabled, Relaxed);
}

/// Makes signals do nothing here. Unlike ignoring them, this is not handed down to programs.
pub(super) fn disarm(signals: &[Signal]) {
    for signal in signals {
        // SAFETY: the handler does nothing.
        let _ = unsafe { signal_hook::low_level::register(signal.as_raw(), || {}) };
    }
}

/// Ignores signals, here and in every program started from here. Safe to call between fork and exec.
pub(super) fn ignore(signals: &[Signal]) {
    for signal in signals {
        // SAFETY: no handler is installed.
        unsafe { libc::signal(signal.as_raw(), libc::SIG_IGN) };
    }
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Does something with one signal held off. Safe to call between fork and exec.
pub(super) fn while_blocked<T>(signal: Signal, action: impl FnOnce() -> T) -> T {
    // SAFETY: zeroes are a valid, empty `sigset_t`, and the calls touch only these two and the mask.
    unsafe {
        let (mut blocked, mut previous) = (mem::zeroed(), mem::zeroed());
        libc::sigaddset(&mut blocked, signal.as_raw());
        libc::pthread_sigmask(libc::SIG_BLOCK, &blocked, &mut previous);
        let result = action();
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, ptr::null_mut());
        result
    }
}

/// The signal that has arrived and has not been dealt with. SIGINT is Break.
#[inline]
pub(crate) fn pending() -> Option<i32> {
    Some(PENDING.load(Relaxed)).filter(|&signal| signal != 0)
}

pub(crate) fn clear() {
    PENDING.store(0, Relaxed);
}

/// Whether Break was pending. It no longer is.
pub(crate) fn take_break() -> bool {
    PENDING.compare_exchange(SIGINT, 0, Relaxed, Relaxed).is_ok()
}

/// Fails when a signal is pending. Long work calls this now and then.
#[inline]
pub(crate) fn check() -> Result<()> {
    if pending().is_some() { Err(INTERRUPTED.error()) } else { Ok(()) }
}

pub(crate) fn sleep(time: Duration) -> Result<()> {
    wait(&mut [], Instant::now().checked_add(time)).map(drop)
}

/// Waits until a read would not block. False if the deadline passed first.
pub(crate) fn wait_readable(source: BorrowedFd, deadline: Option<Instant>) -> Result<bool> {
    wait(&mut [PollFd::from_borrowed_fd(source, PollFlags::IN)], deadline)
}

fn wait(sources: &mut [PollFd], deadline: Option<Instant>) -> Result<bool> {
    loop {
        check()?;
        let left =
            deadline.map_or(LONGEST_WAIT, |deadline| deadline.saturating_duration_since(Instant::now()));
        let slice = Timespec::try_from(left.min(LONGEST_WAIT)).ok();
        match poll(sources, slice.as_ref()) {
            Ok(0) if left.is_zero() => return Ok(false),
            Ok(0) | Err(rustix::io::Errno::INTR) => {}
            _ => return Ok(true),
        }
    }
}

/// Waits for one of the sources or a signal, but not for long, and does not care what is pending.
pub(super) fn poll_briefly(sources: &mut [PollFd]) {
    let _ = poll(sources, Timespec::try_from(LONGEST_WAIT).ok().as_ref());
}
