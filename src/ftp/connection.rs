//! The control connection. Transfers are passive, and always go to the host that this is connected to.
//!
//! A reply is never an error here, whatever its code. An error means that the connection is gone.

use std::io;
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use bstr::ByteSlice;
use suppaftp::types::Response;
use suppaftp::{Encoding, FtpError, FtpResult, FtpStream, Mode, Status};

use super::data::DataConnection;
use super::wait::{lost, within};
use crate::error::*;
use crate::host::user;
use crate::text::{lossy, printable_str};

const CODE_LENGTH: usize = 3;

pub(crate) struct Connection {
    /// None once the connection is gone.
    stream: Option<FtpStream>,
    socket: TcpStream,
    /// The longest wait for any one thing.
    pub limit: Duration,
}

#[derive(Clone, Debug)]
pub(crate) struct Reply {
    /// Each as the server sent it, but safe to print.
    lines: Vec<String>,
}

/// How a command that moves data went.
pub(crate) struct Transfer {
    /// The server's reply as the data began, and how many bytes there were. None if it never began.
    pub opening: Option<Reply>,
    pub bytes: Option<u64>,
    pub verdict: Reply,
}

/// Lets the bytes of names and passwords through as they are, each as one character.
#[derive(Debug)]
struct Bytes;

impl Reply {
    fn of(text: &[u8]) -> Self {
        Self { lines: text.lines().map(|line| printable_str(&lossy(line))).collect() }
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(String::as_str)
    }

    /// With a password masked wherever it follows the code.
    pub(crate) fn without(mut self, secret: &[u8]) -> Self {
        if !secret.is_empty() {
            for line in &mut self.lines {
                let text = line.split_off(line.floor_char_boundary(CODE_LENGTH));
                *line += &text.replace(&printable_str(&lossy(secret)), "***");
            }
        }
        self
    }

    pub(crate) fn last_line(&self) -> &str {
        self.lines.last().map_or("", String::as_str)
    }

    pub(crate) fn has_code(&self, start: &str) -> bool {
        self.last_line().starts_with(start)
    }

    /// Fails if the server has refused.
    pub(crate) fn accepted(self) -> Result<Self> {
        if ["1", "2", "3"].iter().any(|class| self.has_code(class)) { Ok(self) } else { Err(self.refusal()) }
    }

    pub(crate) fn refusal(&self) -> Error {
        FTP_REFUSED.with(self.last_line().trim_end_matches('.'))
    }
}

impl Connection {
    /// Also gives the server's greeting.
    pub(crate) fn open(host: &str, port: u16, limit: Duration) -> Result<(Self, Reply)> {
        let failure = |cause: io::Error| FTP_CANNOT_CONNECT.with(host).with(port).because(&cause);
        user::use_built_in_name_services();
        let address = (host.to_owned(), port);
        let socket = within(limit, move || TcpStream::connect(address))?.map_err(failure)?;
        let mut connection = Self { stream: None, socket: socket.try_clone().map_err(failure)?, limit };
        let is_version_6 = socket.peer_addr().is_ok_and(|peer| peer.is_ipv6());
        let mut stream = match within(limit, move || FtpStream::connect_with_stream(socket))? {
            Ok(stream) => stream,
            Err(error) => return Err(reply_in(Err(error))?.refusal()),
        };
        let greeting = Reply::of(stream.get_welcome_msg().unwrap_or_default().as_bytes());
        stream.set_encoding(Bytes);
        stream.set_passive_nat_workaround(true);
        stream.set_mode(if is_version_6 { Mode::ExtendedPassive } else { Mode::Passive });
        connection.stream = Some(stream);
        Ok((connection, greeting))
    }

    pub(crate) fn is_open(&self) -> bool {
        self.stream.is_some()
    }

    /// Sends one command of the protocol.
    pub(crate) fn send(&mut self, command: &[u8]) -> Result<Reply> {
        let command = Bytes.decode(command);
        let outcome = self.call(move |stream| stream.custom_command(command, &[])).and_then(reply_in);
        self.close_after_error(outcome)
    }

    /// Sends a command that moves data, and lets `work` move it.
    pub(crate) fn transfer(
        &mut self,
        command: &[u8],
        work: impl FnOnce(&mut DataConnection) -> Result<()>,
    ) -> Result<Transfer> {
        let command = Bytes.decode(command);
        let start = move |stream: &mut FtpStream| {
            stream.custom_data_command(command, &[Status::AboutToSend, Status::AlreadyOpen])
        };
        let (opening, transfer) = match self.call(start)? {
            Ok(started) => started,
            Err(error) => {
                let verdict = self.close_after_error(reply_in(Err(error)))?;
                return Ok(Transfer { opening: None, bytes: None, verdict });
            }
        };
        let data =
            DataConnection::new(transfer.get_ref().get_ref(), self.limit).map_err(|cause| lost(&cause));
        let moved = data.and_then(|mut data| work(&mut data).and_then(|()| data.close()));
        // `transfer` waits for a reply when it is dropped, unless the connection is closed first.
        let bytes = self.close_after_error(moved)?;
        // The library reads the verdict but keeps its words to itself. With a NOOP sent first, the call for the NOOP
        // gets the verdict and `finish` gets the answer to the NOOP, unless the server answers them out of turn.
        let (first, second) =
            self.call(move |stream| (stream.custom_command("NOOP", &[]), transfer.finish()))?;
        let first = self.close_after_error(reply_in(first))?;
        let verdict = match second {
            Ok(()) => Reply::of(b"226 Transfer complete."),
            Err(error) if first.has_code("200") => self.close_after_error(reply_in(Err(error)))?,
            Err(_) => first,
        };
        Ok(Transfer { opening: Some(Reply::of(&opening.body)), bytes: Some(bytes), verdict })
    }

    fn call<T: Send + 'static>(
        &mut self,
        call: impl FnOnce(&mut FtpStream) -> T + Send + 'static,
    ) -> Result<T> {
        let mut stream = self.stream.take().ok_or_else(|| FTP_NOT_CONNECTED.error())?;
        let outcome = within(self.limit, move || (call(&mut stream), stream));
        let (result, stream) = self.close_after_error(outcome)?;
        self.stream = Some(stream);
        Ok(result)
    }

    /// After an error nobody can tell which reply belongs to which command.
    fn close_after_error<T>(&mut self, outcome: Result<T>) -> Result<T> {
        if outcome.is_err() {
            self.close();
        }
        outcome
    }

    fn close(&mut self) {
        _ = self.socket.shutdown(Shutdown::Both);
        self.stream = None;
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.close();
    }
}

fn reply_in(outcome: FtpResult<Response>) -> Result<Reply> {
    match outcome {
        Ok(response) | Err(FtpError::UnexpectedResponse(response)) => Ok(Reply::of(&response.body)),
        Err(FtpError::ConnectionError(cause)) => Err(lost(&cause)),
        Err(_) => Err(FTP_LOST.with("the server does not speak FTP")),
    }
}

impl Encoding for Bytes {
    fn decode(&self, bytes: &[u8]) -> String {
        bytes.iter().copied().map(char::from).collect()
    }

    fn encode(&self, text: &str) -> io::Result<Vec<u8>> {
        text.chars().map(|character| u8::try_from(character).map_err(io::Error::other)).collect()
    }
}
