//! The state of one run of FTP: its connection, its settings, and the variables that report to the script.

use std::path::PathBuf;
use std::time::Duration;

use crate::commands::prelude::*;
use crate::expr::Name;
use crate::ftp::command::{Mode, Switch};
use crate::ftp::{Connection, Reply};
use crate::interp;

const LAST_ERROR: &str = "FTPLASTERR";
const LAST_REPLY: &str = "FTPLASTREPLY";
const REQUESTED_FILES: &str = "FTPREQFILES";
const MOVED_FILES: &str = "FTPXFERFILES";
const REPLACES: &str = "FTPREPLACE";

const USUAL_LIMIT: Duration = Duration::from_secs(90);

pub(super) struct Client<'a> {
    pub session: &'a mut Session,
    /// The host of the last OPEN.
    pub host: String,
    pub mode: Mode,
    /// Where the session was before the first LCD.
    pub first_directory: Option<PathBuf>,
    connection: Option<Connection>,
    limit: Duration,
    switches: Vec<Switch>,
    requested_files: i32,
    moved_files: i32,
}

impl<'a> Client<'a> {
    /// Sets every variable afresh, except that a script may have set FTPREPLACE to FALSE.
    pub(super) fn new(session: &'a mut Session) -> Result<Self> {
        let replaces = session.variable(&Name::new(REPLACES.as_bytes())) != Ok(Value::from(false));
        let mut client = Self {
            session,
            host: String::new(),
            mode: Mode::Ascii,
            first_directory: None,
            connection: None,
            limit: USUAL_LIMIT,
            switches: vec![Switch::Prompt, Switch::Verbose],
            requested_files: 0,
            moved_files: 0,
        };
        [LAST_ERROR, REQUESTED_FILES, MOVED_FILES].into_iter().try_for_each(|name| client.set(name, 0))?;
        client.set(LAST_REPLY, "")?;
        client.set_switch(Switch::Replace, replaces)?;
        Ok(client)
    }

    pub(super) fn is_on(&self, switch: Switch) -> bool {
        self.switches.contains(&switch)
    }

    pub(super) fn set_switch(&mut self, switch: Switch, is_on: bool) -> Result<()> {
        self.switches.retain(|other| *other != switch);
        self.switches.extend(is_on.then_some(switch));
        if switch == Switch::Replace { self.set(REPLACES, is_on) } else { Ok(()) }
    }

    pub(super) fn limit(&self) -> Duration {
        self.limit
    }

    pub(super) fn set_limit(&mut self, seconds: u32) {
        self.limit = Duration::from_secs(seconds.into());
        if let Some(connection) = &mut self.connection {
            connection.limit = self.limit;
        }
    }

    pub(super) fn count_requested_file(&mut self) -> Result<()> {
        self.requested_files += 1;
        self.set(REQUESTED_FILES, self.requested_files)
    }

    pub(super) fn count_moved_file(&mut self) -> Result<()> {
        self.moved_files += 1;
        self.set(MOVED_FILES, self.moved_files)
    }

    /// Shows an error, without the line that caused it, and goes on unless EXITONERROR is in force.
    pub(super) fn fail(&mut self, error: Error) -> Outcome {
        self.session.tell(&error);
        self.note_failure(error.message().number.into())
    }

    pub(super) fn note_failure(&mut self, number: i32) -> Outcome {
        self.set(LAST_ERROR, number)?;
        if self.is_on(Switch::ExitOnError) { Err(Unwind::Failed) } else { Ok(()) }
    }

    /// Repeats a command in a job's listing.
    pub(super) fn echo(&mut self, command: &[u8]) -> Outcome {
        if self.session.mode() == interp::Mode::Job {
            self.session.write_line([b"ftp> ", command].concat())?;
        }
        Ok(())
    }

    pub(super) fn is_connected(&self) -> bool {
        self.connection.as_ref().is_some_and(Connection::is_open)
    }

    pub(super) fn connect(&mut self, host: &[u8], port: u16) -> Outcome {
        self.session.flush()?;
        self.host = lossy(host).into_owned();
        let (connection, greeting) = Connection::open(&self.host, port, self.limit)?;
        self.connection = Some(connection);
        self.accept(greeting).map(drop)
    }

    /// Takes leave of the server. Whatever it makes of that, all that was asked of it is done.
    pub(super) fn close(&mut self) {
        if let Some(mut connection) = self.connection.take() {
            _ = connection.send(b"QUIT");
        }
    }

    /// Output is flushed first, since a wait follows.
    pub(super) fn connection(&mut self) -> Outcome<&mut Connection> {
        self.session.flush()?;
        Ok(self.connection.as_mut().ok_or_else(|| FTP_NOT_CONNECTED.error())?)
    }

    /// Sends a command that the script has no need to hear of.
    pub(super) fn ask(&mut self, verb: &str, operand: &[u8]) -> Outcome<Reply> {
        Ok(self.connection()?.send(&protocol_line(verb, operand))?)
    }

    /// Sends a command, and fails if the server refuses it.
    pub(super) fn request(&mut self, verb: &str, operand: &[u8]) -> Outcome<Reply> {
        let reply = self.ask(verb, operand)?;
        self.accept(reply)
    }

    /// The same for a command that holds a password, which a server may repeat in its reply.
    pub(super) fn request_with_secret(
        &mut self,
        verb: &str,
        operand: &[u8],
        secret: &[u8],
    ) -> Outcome<Reply> {
        let reply = self.ask(verb, operand)?;
        self.accept(reply.without(secret))
    }

    /// Records a reply and shows it. A refusal is shown as an error instead.
    pub(super) fn accept(&mut self, reply: Reply) -> Outcome<Reply> {
        self.set(LAST_REPLY, reply.last_line())?;
        let reply = reply.accepted()?;
        if self.is_on(Switch::Verbose) {
            self.print(&reply)?;
        }
        Ok(reply)
    }

    pub(super) fn print(&mut self, reply: &Reply) -> Outcome {
        self.session.write_lines(reply.lines())
    }

    fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        self.session.set_variable(&Name::new(name.as_bytes()), value.into())
    }
}

pub(super) fn protocol_line(verb: &str, operand: &[u8]) -> Vec<u8> {
    let separator: &[u8] = if verb.is_empty() || operand.is_empty() { b"" } else { b" " };
    [verb.as_bytes(), separator, operand].concat()
}
