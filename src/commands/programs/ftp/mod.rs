//! FTP.ARPA.SYS: reads its commands, and carries out those that move no file.

mod client;
mod local;
mod logon;
mod transfer;

use self::client::Client;
use super::dialogue::{read_line, recover_from_break, run_ci_command};
use crate::commands::prelude::*;
use crate::ftp::command::{Action, Command, Mode, Switch, help_lines};
use crate::interp::Reading;
use crate::interp::predefined::CIERROR;
use crate::text::path_bytes;

const HELP: Help = Help {
    summary: "Moves files to and from an FTP server",
    operation: "FTP.ARPA.SYS reads commands from $STDIN: in a job, the data lines. Its own HELP lists them. INFO \
        names a host to OPEN first. A line that starts with a colon is a command of the CI.\n\n\
        OPEN host logs on as the file NETRC of the home group says: machine host login name password word. Without \
        such an entry, give USER name password, or the two on the next lines. No password is listed, but one in a \
        job's data is stored until the job ends, and FTP sends everything unencrypted.\n\n\
        GET remote local;REC=...;CODE=...;DISC=... makes a permanent file, which replaces an old one only when all \
        of it has come. PUT local remote sends one. ;MOVE then deletes the source. ASCII, BINARY and BYTESTREAM \
        choose how.\n\n\
        An error sets FTPLASTERR, and FTP goes on; after EXITONERROR it ends FTP and sets JCW to FATAL + 1. \
        FTPLASTREPLY holds the server's last reply, and FTPREQFILES and FTPXFERFILES count the files that were \
        asked for and moved. No wait is longer than TIMEOUT's seconds.",
    example: "ECHO GET PRICES >STEPS\nFTP.ARPA.SYS <STEPS\nECHO moved !FTPXFERFILES of !FTPREQFILES",
    prints: "moved 0 of 1",
};

/// HP's TIMEOUT 0 means no limit, and here the longest.
const LONGEST_TIMEOUT: i32 = 3000;

pub(super) const PROGRAM: BuiltinProgram = BuiltinProgram {
    name: "FTP",
    group: "ARPA",
    run: |session, invocation| session.as_program(|session| run(session, &invocation.info.text())),
    help: Some(HELP),
    is_replaceable: true,
};

fn run(session: &mut Session, info: &[u8]) -> Outcome {
    session.write_line(concat!("File Transfer Protocol (mpeci ", env!("CARGO_PKG_VERSION"), ")"))?;
    let mut client = Client::new(session)?;
    let outcome = client.obey_input(info);
    if matches!(outcome, Ok(()) | Err(Unwind::Failed)) {
        // The outcome, and the reply that FTPLASTREPLY holds, are those of the last real command.
        client.close();
    }
    let returned = client.return_to_first_directory();
    outcome.and(returned.map_err(Unwind::from))
}

impl Client<'_> {
    fn obey_input(&mut self, host: &[u8]) -> Outcome {
        let mut first = (!host.trim_ascii().is_empty()).then(|| [b"OPEN ", host].concat());
        loop {
            let line = match first.take() {
                Some(line) => Ok(Some(line)),
                None => read_line(self.session, "ftp> ", Reading::Stdinx),
            };
            match line.and_then(|line| line.map_or(Ok(true), |line| self.obey_line(line.trim_ascii()))) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(Unwind::Error(error)) if !error.is(INTERRUPTED) && !error.is(INPUT_FAILED) => {
                    self.fail(error)?
                }
                Err(failure) => recover_from_break(self.session, failure)?,
            }
        }
    }

    /// True when FTP is to end.
    fn obey_line(&mut self, line: &[u8]) -> Outcome<bool> {
        if let Some(command) = line.strip_prefix(b":") {
            self.echo(&[b":", &*self.session.shown_line(command)].concat())?;
            match run_ci_command(self.session, command) {
                Err(Unwind::Failed | Unwind::Escape) => self.note_failure(self.session.number(CIERROR))?,
                outcome => outcome?,
            }
        } else if !line.is_empty() {
            let command = Command::parse(line)?;
            self.echo(if command.has_secrets() { command.verb.name.as_bytes() } else { line })?;
            self.obey(&command)?;
            return Ok(command.verb.action == Action::Exit);
        }
        Ok(false)
    }

    fn obey(&mut self, command: &Command) -> Outcome {
        match command.verb.action {
            Action::Open => self.open(command),
            Action::User => self.user(command),
            Action::Close => {
                self.close();
                Ok(())
            }
            Action::Get => self.get(command),
            Action::GetMany => self.get_many(command),
            Action::Put(verb) => self.put(command, verb),
            Action::PutMany => self.put_many(command),
            Action::DeleteMany => self.delete_many(command),
            Action::List(verb) => self.list(command, verb),
            Action::Rename => {
                let mut steps = ["RNFR", "RNTO"].into_iter().zip(&command.operands);
                steps.try_for_each(|(verb, name)| self.request(verb, name).map(drop))
            }
            Action::Send(verb) if command.has_secrets() => {
                let secret = command.operands.last().cloned().unwrap_or_default();
                self.request_with_secret(verb, &command.text(), &secret).map(drop)
            }
            Action::Send(verb) => {
                let reply = self.request(verb, &command.text())?;
                let is_question = ["PWD", "SIZE", "MDTM", "SYST", "HELP", ""].contains(&verb);
                if is_question && !self.is_on(Switch::Verbose) { self.print(&reply) } else { Ok(()) }
            }
            Action::SetMode(mode) => self.set_mode(mode),
            Action::Type => match command.operand(0) {
                Some(name) => self.set_mode(Mode::named(name).ok_or_else(|| command.verb.misused())?),
                None => self.session.write_line(format!("Type: {}.", self.mode.name())),
            },
            Action::Toggle(switch) => self.toggle(switch, command),
            Action::LocalDirectory => self.change_directory(command.operand(0)),
            Action::Timeout => self.set_timeout(command),
            Action::Status => self.status(),
            Action::Help => self.session.write_lines(help_lines()),
            Action::Exit | Action::Ignored | Action::Unsupported => Ok(()),
        }
    }

    fn set_mode(&mut self, mode: Mode) -> Outcome {
        self.mode = mode;
        if self.is_connected() { self.request("TYPE", mode.code().as_bytes()).map(drop) } else { Ok(()) }
    }

    fn toggle(&mut self, switch: Switch, command: &Command) -> Outcome {
        let is_on = match command.operand(0).map(upper).as_deref() {
            None => !self.is_on(switch),
            Some(word @ ("ON" | "OFF")) => word == "ON",
            Some(_) => return Err(command.verb.misused().into()),
        };
        self.set_switch(switch, is_on)?;
        self.session.write_line(self.state_of(switch))
    }

    fn state_of(&self, switch: Switch) -> String {
        format!("{}: {}.", switch.name(), if self.is_on(switch) { "on" } else { "off" })
    }

    fn set_timeout(&mut self, command: &Command) -> Outcome {
        if let Some(raw) = command.operand(0) {
            let seconds = Arg { raw, offset: 0 }.integer(0..=LONGEST_TIMEOUT)?;
            self.set_limit(if seconds == 0 { LONGEST_TIMEOUT } else { seconds }.unsigned_abs());
        }
        self.show_timeout()
    }

    fn show_timeout(&mut self) -> Outcome {
        self.session.write_line(format!("Timeout: {} seconds.", self.limit().as_secs()))
    }

    fn status(&mut self) -> Outcome {
        let connection = format!("Connected to {}.", self.host);
        self.session.write_line(if self.is_connected() { &connection } else { "Not connected." })?;
        self.session.write_line(format!("Type: {}.", self.mode.name()))?;
        self.show_timeout()?;
        self.session.write_lines(Switch::ALL.map(|switch| self.state_of(switch)))
    }

    fn change_directory(&mut self, name: Option<&[u8]>) -> Outcome {
        let files = self.session.files_mut();
        self.first_directory.get_or_insert_with(|| files.cwd().to_owned());
        files.change_directory(name)?;
        let shown = files.shown(files.cwd());
        self.session.write_line(format!("Local directory now {shown}"))
    }

    /// LCD lasts only as long as FTP does.
    fn return_to_first_directory(&mut self) -> Result<()> {
        let Some(path) = self.first_directory.take() else { return Ok(()) };
        self.session.files_mut().change_directory(Some(path_bytes(&path)))
    }
}
