//! The socket over which a program and its children call the CI that waits for it.
//!
//! Each run of a program has its own, under a random name in Linux's abstract namespace. So it needs no directory,
//! leaves nothing behind, and a daemon that outlives its step cannot reach the CI during a later one. Each end checks
//! that the other belongs to the same user. No socket blocks, so a caller that stalls holds up nobody else.

pub(crate) mod callci;
mod caller;
pub(crate) mod wire;

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::time::Instant;

use rustix::event::{PollFd, PollFlags};
use rustix::io::Errno;
use rustix::net::sockopt::socket_peercred;
use rustix::net::{
    AddressFamily, SendFlags, SocketAddrUnix, SocketFlags, SocketType, accept_with, bind, listen, send,
    socket_with,
};
use rustix::process::geteuid;

pub(crate) use self::caller::Caller;
use self::wire::{Action, Fault, Request};

const SOCKET_FLAGS: SocketFlags = SocketFlags::CLOEXEC.union(SocketFlags::NONBLOCK);
const BACKLOG: i32 = 4096;
const CHUNK: usize = 64 << 10;

#[derive(Debug)]
pub(crate) struct Channel {
    name: String,
    listener: OwnedFd,
    /// False while the process is out of descriptors. The listener would stay ready, and the wait would spin.
    can_accept: bool,
    connections: Vec<Connection>,
    chunk: Vec<u8>,
}

#[derive(Debug)]
struct Connection {
    socket: UnixStream,
    pid: i32,
    received: Vec<u8>,
    reply: Vec<u8>,
    /// How much of the reply has gone.
    sent: usize,
    /// After a fault, the start of the next request cannot be found.
    ends_after_reply: bool,
}

/// Works out the reply to a request.
pub(crate) type Answer<'a> = dyn FnMut(Result<Request, Fault>, Caller) -> Vec<Action> + 'a;

impl Channel {
    pub(crate) fn open() -> io::Result<Self> {
        // A forked subshell has the same random keys, so the time is hashed too.
        let name = format!("mpeci-{:016x}", RandomState::new().hash_one(Instant::now()));
        let listener = socket_with(AddressFamily::UNIX, SocketType::STREAM, SOCKET_FLAGS, None)?;
        bind(&listener, &SocketAddrUnix::new_abstract_name(name.as_bytes())?)?;
        listen(&listener, BACKLOG)?;
        Ok(Self { name, listener, can_accept: true, connections: Vec::new(), chunk: Vec::new() })
    }

    /// The value for [`wire::ADDRESS`].
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The sockets to wait on.
    pub(crate) fn interests(&self) -> Vec<PollFd<'_>> {
        let listener = self.can_accept.then(|| PollFd::new(&self.listener, PollFlags::IN));
        let connections = self.connections.iter().map(|connection| {
            PollFd::new(
                &connection.socket,
                if connection.is_sending() { PollFlags::OUT } else { PollFlags::IN },
            )
        });
        listener.into_iter().chain(connections).collect()
    }

    /// Gives each caller a turn, and does not wait for any.
    pub(crate) fn serve(&mut self, answer: &mut Answer) {
        self.accept();
        self.chunk.resize(CHUNK, 0);
        let before = self.connections.len();
        self.connections.retain_mut(|connection| connection.advance(&mut self.chunk, answer).is_ok());
        self.can_accept |= self.connections.len() < before;
    }

    fn accept(&mut self) {
        let socket = accept_with(&self.listener, SOCKET_FLAGS);
        self.can_accept = !matches!(socket, Err(Errno::MFILE | Errno::NFILE)) || self.connections.is_empty();
        if let Ok(socket) = socket
            && let Ok(peer) = socket_peercred(&socket)
            && peer.uid == geteuid()
        {
            self.connections.push(Connection {
                socket: socket.into(),
                pid: peer.pid.as_raw_pid(),
                received: Vec::new(),
                reply: Vec::new(),
                sent: 0,
                ends_after_reply: false,
            });
        }
    }
}

/// A subshell that a command has left in the background holds copies of the sockets, so closing ours would not
/// tell the callers.
impl Drop for Channel {
    fn drop(&mut self) {
        if !self.chunk.is_empty() {
            let _ = rustix::net::shutdown(&self.listener, rustix::net::Shutdown::Both);
            while accept_with(&self.listener, SOCKET_FLAGS).is_ok() {}
        }
    }
}

impl Connection {
    fn is_sending(&self) -> bool {
        self.sent < self.reply.len()
    }

    /// Fails when the connection is over.
    fn advance(&mut self, chunk: &mut [u8], answer: &mut Answer) -> io::Result<()> {
        if !self.is_sending() {
            match self.socket.read(chunk) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => self.received.extend(&chunk[..count]),
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => return Ok(()),
                Err(cause) => return Err(cause),
            }
            let request = match Request::decode(&self.received) {
                Ok(None) => return Ok(()),
                Ok(Some((request, length))) if length == self.received.len() => Ok(request),
                // A caller waits for each reply before it asks again.
                Ok(Some(_)) => Err(Fault::Malformed),
                Err(fault) => Err(fault),
            };
            self.received.clear();
            self.ends_after_reply = request.is_err();
            (self.reply, self.sent) =
                (Action::encode(&answer(request, Caller::new(self.pid, &self.socket))), 0);
        }
        match send(&self.socket, &self.reply[self.sent..], SendFlags::NOSIGNAL) {
            Ok(count) => self.sent += count,
            Err(Errno::AGAIN) => {}
            Err(cause) => return Err(cause.into()),
        }
        if self.ends_after_reply && !self.is_sending() { Err(ErrorKind::InvalidData.into()) } else { Ok(()) }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}
