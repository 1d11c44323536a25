//! The processes that one command started, a program or a pipeline: waiting for them, serving their streams,
//! suspending and ending them.
//!
//! They are collected from the last to the first. So the first, whose id is that of their process group, keeps
//! the id from being reused while any of them may still be signalled.

use std::io;
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags};
use rustix::io::retry_on_intr;
use rustix::process::{
    Pid, PidfdFlags, Signal, WaitId, WaitIdOptions, WaitOptions, WaitStatus, kill_process,
    kill_process_group, pidfd_open, waitid, waitpid,
};
use rustix::termios::Termios;

use super::launch::{self, Endpoint, Group, Launch};
use super::relay::{Relay, Streams};
use super::terminal::{self, Terminal};
use super::{signals, stdin};
use crate::error::Error;

/// How long a program that is told to end or to stop has to tidy up.
const GRACE: Duration = Duration::from_secs(2);
const WATCHER_STACK: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Exited(i32),
    Killed(i32),
    /// Stopped, as by Ctrl-Z. Only a process group of its own is watched for this.
    Suspended,
    /// We were told to end, and the program would not.
    Abandoned,
}

/// Which process group the processes start in.
#[derive(Clone, Debug)]
pub(crate) enum Placement {
    /// Ours, so that whatever stops or kills a job reaches its programs too.
    SameGroup,
    /// A new one, which gets the terminal.
    Foreground(Rc<Terminal>),
    /// A new one, which gets the terminal only when it is resumed.
    Background(Rc<Terminal>),
}

#[derive(Debug)]
pub(crate) struct Child {
    placement: Placement,
    /// The processes that have not been collected, in the order of their start.
    pids: Vec<Pid>,
    /// How the last process ended, once it has.
    status: Option<Status>,
    is_stopped: bool,
    /// They are children of the process that this one was forked from, and cannot be waited for.
    is_inherited: bool,
    /// The terminal's modes for whichever of us does not have it now.
    saved_modes: Option<Termios>,
    relay: Relay,
    wait: Wait,
}

/// How far a wait has got. The program's calls to the CI interrupt it.
#[derive(Debug, Default)]
struct Wait {
    /// Ready when the last process has ended or stopped.
    change: Option<OwnedFd>,
    break_passed_on: bool,
    told_to_end: Option<Instant>,
}

impl Child {
    /// It has no process yet.
    pub(crate) fn new(placement: Placement) -> Self {
        let saved_modes = match &placement {
            Placement::SameGroup => None,
            Placement::Foreground(terminal) | Placement::Background(terminal) => terminal.modes(),
        };
        Self {
            placement,
            pids: Vec::new(),
            status: None,
            is_stopped: false,
            is_inherited: false,
            saved_modes,
            relay: Relay::default(),
            wait: Wait::default(),
        }
    }

    /// Adds a program.
    pub(crate) fn spawn(&mut self, launch: Launch) -> io::Result<()> {
        let group = self.placement.group(self.pids.first().copied());
        self.pids.push(launch.spawn(group, &mut self.relay)?);
        Ok(())
    }

    /// Adds a copy of this process, with these standard streams. True in the copy, which must leave by
    /// [`launch::exit_copy`]. The streams cannot be relayed.
    pub(crate) fn fork(&mut self, streams: [Endpoint; 3], is_unbreakable: bool) -> io::Result<bool> {
        match launch::fork(streams, self.placement.group(self.pids.first().copied()), is_unbreakable)? {
            Some(pid) => self.pids.push(pid),
            None => {
                self.pids.clear();
                self.placement = Placement::SameGroup;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The process that was started last, while it has not been collected.
    pub(crate) fn last_pid(&self) -> Option<i32> {
        self.pids.last().map(|pid| pid.as_raw_pid())
    }

    /// Serves the processes until all have ended or one is suspended, and then takes the terminal back.
    pub(crate) fn wait(&mut self, streams: &mut dyn Streams) -> io::Result<Status> {
        Ok(self.wait_unless(streams, &[])?.unwrap_or(Status::Abandoned))
    }

    /// As `wait`, but None as soon as one of the other sources is ready. All output so far has then been relayed.
    pub(crate) fn wait_unless(
        &mut self,
        streams: &mut dyn Streams,
        others: &[PollFd],
    ) -> io::Result<Option<Status>> {
        let status = self.serve(streams, others).transpose();
        if let Some(status) = &status {
            self.wait = Wait::default();
            self.reclaim_terminal(status.as_ref().ok().copied());
        }
        status.transpose()
    }

    /// As `wait`, but at once: None while a process runs.
    pub(crate) fn try_wait(&mut self) -> Option<Status> {
        let changes = WaitOptions::NOHANG | WaitOptions::UNTRACED | WaitOptions::CONTINUED;
        while let Some(&pid) = self.pids.last() {
            match if self.is_inherited { Ok(None) } else { waitpid(Some(pid), changes) } {
                Ok(Some((_, report))) => self.record(report),
                Ok(None) => return self.is_stopped.then_some(Status::Suspended),
                Err(_) => _ = self.pids.pop(),
            }
        }
        Some(self.status.unwrap_or(Status::Abandoned))
    }

    /// Lets the processes go on in the foreground, with the terminal as they had it.
    pub(crate) fn resume(&mut self) {
        if let Placement::Foreground(terminal) | Placement::Background(terminal) = self.placement.clone()
            && let Some(&leader) = self.pids.first()
        {
            let theirs = std::mem::replace(&mut self.saved_modes, terminal.modes());
            terminal.set_modes(theirs.as_ref());
            terminal::set_foreground(terminal.device(), leader);
            self.placement = Placement::Foreground(terminal);
        }
        self.resume_in_background();
    }

    pub(crate) fn resume_in_background(&mut self) {
        self.is_stopped = false;
        self.signal(Signal::CONT);
    }

    /// Ends the processes: by asking, and then by force.
    pub(crate) fn abort(&mut self, streams: &mut dyn Streams) {
        self.signal(Signal::TERM);
        self.resume();
        self.wait.told_to_end = Some(Instant::now());
        let _ = self.serve(streams, &[]);
        self.signal(Signal::KILL);
        self.wait.told_to_end = Some(Instant::now());
        let _ = self.wait(streams);
    }

    /// Forgets the processes, which then outlive this.
    pub(crate) fn disown(&mut self) {
        self.pids.clear();
        self.placement = Placement::SameGroup;
    }

    /// For a forked copy of this process. The state that the processes had at the fork is all that it can know.
    pub(crate) fn inherit(&mut self) {
        self.is_inherited = true;
    }

    /// Whether the processes stand still unless `wait` serves their streams.
    pub(crate) fn is_relayed(&self) -> bool {
        self.relay.is_open()
    }

    /// The relayed input that the program did not read.
    pub(crate) fn take_unread(&mut self) -> Vec<u8> {
        self.relay.take_unread()
    }

    pub(crate) fn relay(&mut self) -> &mut Relay {
        &mut self.relay
    }

    /// The first error that the streams gave.
    pub(crate) fn take_failure(&mut self) -> Option<Error> {
        self.relay.failure.take()
    }

    pub(crate) fn signal(&self, signal: Signal) {
        match self.pids.first() {
            Some(&leader) if self.leads_group() => _ = kill_process_group(leader, signal),
            _ => self.pids.iter().for_each(|&pid| _ = kill_process(pid, signal)),
        }
    }

    fn serve(&mut self, streams: &mut dyn Streams, others: &[PollFd]) -> io::Result<Option<Status>> {
        while let Some(&pid) = self.pids.last() {
            let change = self.wait.change.take().map_or_else(|| self.watch(pid), Ok)?;
            loop {
                let (has_changed, is_called) = self.poll(&change, others);
                if has_changed {
                    break;
                }
                self.pass_on_signal();
                if self.wait.told_to_end.is_some_and(|moment| moment.elapsed() > GRACE) {
                    return Ok(Some(Status::Abandoned));
                }
                self.relay.pump(streams);
                if is_called {
                    self.wait.change = Some(change);
                    return Ok(None);
                }
            }
            self.relay.drain(streams);
            self.collect(pid)?;
            if self.is_stopped {
                self.await_earlier_stops();
                return Ok(Some(Status::Suspended));
            }
        }
        let status = self.status.unwrap_or(Status::Abandoned);
        // A program that lives through Ctrl-C, as an editor does, has made its own use of the key.
        let was_typed = signals::pending() == Some(libc::SIGINT)
            && !self.wait.break_passed_on
            && self.shares_foreground();
        if was_typed && status == Status::Exited(0) {
            signals::clear();
        }
        Ok(Some(status))
    }

    /// Ctrl-Z reaches a pipeline's processes one by one, and one that still ran could read what is meant for the
    /// prompt. The wait has a limit, since a process may ignore the key.
    fn await_earlier_stops(&self) {
        let events =
            WaitIdOptions::EXITED | WaitIdOptions::STOPPED | WaitIdOptions::NOWAIT | WaitIdOptions::NOHANG;
        let start = Instant::now();
        for &pid in self.pids.iter().rev().skip(1) {
            while matches!(waitid(WaitId::Pid(pid), events), Ok(None)) && start.elapsed() < GRACE {
                thread::sleep(Duration::from_millis(1));
            }
        }
    }

    fn pass_on_signal(&mut self) {
        match signals::pending().and_then(Signal::from_named_raw) {
            Some(Signal::INT) if self.wait.break_passed_on || self.shares_foreground() => {}
            Some(Signal::INT) => {
                self.signal(Signal::INT);
                self.wait.break_passed_on = true;
            }
            Some(signal) if self.wait.told_to_end.is_none() => {
                self.signal(signal);
                self.wait.told_to_end = Some(Instant::now());
            }
            _ => {}
        }
    }

    /// Waits briefly for the watched change, one of the other sources, a relayed stream or a signal.
    /// Tells whether it was the first, and whether the second.
    fn poll(&self, change: &OwnedFd, others: &[PollFd]) -> (bool, bool) {
        let mut interests = vec![PollFd::new(change, PollFlags::IN)];
        interests.extend(others.iter().cloned().chain(self.relay.interests()));
        signals::poll_briefly(&mut interests);
        let is_ready = |source: &PollFd| !source.revents().is_empty();
        (is_ready(&interests[0]), interests[1..][..others.len()].iter().any(is_ready))
    }

    /// A descriptor that is ready when a process ends or stops. A pidfd tells only of the end; otherwise
    /// a thread waits, because a handler for SIGCHLD would belong to the whole process, which may not be ours.
    fn watch(&self, pid: Pid) -> io::Result<OwnedFd> {
        if !self.leads_group()
            && let Ok(process) = pidfd_open(pid, PidfdFlags::empty())
        {
            return Ok(process);
        }
        let (reader, writer) = io::pipe()?;
        let mut events = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        events.set(WaitIdOptions::STOPPED, self.leads_group());
        thread::Builder::new().stack_size(WATCHER_STACK).spawn(move || {
            let _ = retry_on_intr(|| waitid(WaitId::Pid(pid), events));
            drop(writer);
        })?;
        Ok(reader.into())
    }

    /// There is nothing to collect if the process stopped during a call, and has been continued.
    fn collect(&mut self, pid: Pid) -> io::Result<()> {
        match retry_on_intr(|| waitpid(Some(pid), WaitOptions::UNTRACED | WaitOptions::NOHANG)) {
            Ok(report) => report.into_iter().for_each(|(_, report)| self.record(report)),
            Err(cause) => {
                self.pids.pop();
                return Err(cause.into());
            }
        }
        Ok(())
    }

    /// Takes note of a change in the last process.
    fn record(&mut self, report: WaitStatus) {
        self.is_stopped = report.stopped();
        let exited = report.exit_status().map(Status::Exited);
        let Some(ending) = exited.or(report.terminating_signal().map(Status::Killed)) else { return };
        self.pids.pop();
        // Ctrl-C counts wherever in a pipeline it struck.
        if self.status.is_none() || ending == Status::Killed(libc::SIGINT) {
            self.status = Some(ending);
        }
    }

    fn leads_group(&self) -> bool {
        !matches!(self.placement, Placement::SameGroup)
    }

    /// Whether a Ctrl-C that reaches us has reached the processes too.
    fn shares_foreground(&self) -> bool {
        !self.leads_group() && terminal::is_foreground()
    }

    /// Settings made on purpose, as by `stty erase`, stay. Any that a person could not work with are undone.
    fn reclaim_terminal(&mut self, status: Option<Status>) {
        let Placement::Foreground(terminal) = self.placement.clone() else { return };
        terminal.reclaim();
        stdin::make_blocking(terminal.device());
        let ours = std::mem::replace(&mut self.saved_modes, terminal.modes());
        let is_usable = self.saved_modes.as_ref().is_some_and(terminal::is_cooked);
        if !is_usable || !matches!(status, Some(Status::Exited(_))) {
            terminal.set_modes(ours.as_ref());
        }
        if !is_usable && matches!(status, Some(Status::Killed(_))) {
            terminal.leave_full_screen();
        }
        self.placement = Placement::Background(terminal);
    }
}

impl Placement {
    fn group(&self, leader: Option<Pid>) -> Option<Group<'_>> {
        match self {
            Self::SameGroup => None,
            Self::Foreground(terminal) => Some(Group { leader, terminal: Some(terminal.device()) }),
            Self::Background(_) => Some(Group { leader, terminal: None }),
        }
    }
}

/// Processes that nobody will wait for are hung up on. A start that failed may have left them the terminal.
impl Drop for Child {
    fn drop(&mut self) {
        self.signal(Signal::HUP);
        self.signal(Signal::CONT);
        self.reclaim_terminal(None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::INTERRUPTED;
    use crate::error::Result;
    use crate::host::launch::Endpoint;

    #[derive(Default)]
    struct Memory {
        input: Vec<u8>,
        output: Vec<u8>,
        is_full: bool,
    }

    impl Streams for Memory {
        fn supply(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
            buffer.append(&mut self.input);
            Ok(!buffer.is_empty())
        }

        fn accept(&mut self, output: &[u8]) -> Result<()> {
            self.output.extend(output);
            if self.is_full { Err(INTERRUPTED.error()) } else { Ok(()) }
        }
    }

    fn run(script: &str, streams: &mut Memory) -> (Child, Status) {
        let launch = Launch {
            program: "/bin/sh".into(),
            arguments: vec!["-c".into(), script.into()],
            environment: Default::default(),
            directory: "/".into(),
            stdin: Endpoint::Relayed,
            stdout: Endpoint::Relayed,
            stderr: Endpoint::Relayed,
            unbreakable: false,
        };
        let mut child = Child::new(Placement::SameGroup);
        child.spawn(launch).unwrap();
        let status = child.wait(streams).unwrap();
        (child, status)
    }

    #[test]
    fn far_more_than_a_pipe_holds_goes_through_both_ways() {
        let input = b"0123456789\n".repeat(100_000);
        let mut streams = Memory { input: input.clone(), ..Memory::default() };
        assert_eq!(run("cat; echo done >&2; exit 3", &mut streams).1, Status::Exited(3));
        assert_eq!(streams.output, [&input[..], b"done\n"].concat());
    }

    #[test]
    fn input_that_the_program_did_not_read_comes_back() {
        let rest = b"later\n".repeat(50_000);
        let mut streams = Memory { input: [b"first\n", &rest[..]].concat(), ..Memory::default() };
        let (mut child, _) = run("read line; echo $line", &mut streams);
        assert_eq!((streams.output, child.take_unread()), (b"first\n".to_vec(), rest));
    }

    #[test]
    fn output_that_cannot_be_written_ends_an_endless_program() {
        let (mut child, status) = run("exec yes", &mut Memory { is_full: true, ..Memory::default() });
        assert_eq!(status, Status::Killed(libc::SIGPIPE));
        assert!(child.take_failure().is_some());
    }
}
