//! OPEN and USER. A logon comes from NETRC, from the command, or from the lines that follow it.

use super::client::Client;
use crate::commands::prelude::*;
use crate::commands::programs::dialogue::read_line;
use crate::commands::programs::formal::equated;
use crate::expr::Name;
use crate::ftp::command::{Command, is_command};
use crate::ftp::netrc::{self, Credentials};
use crate::host::keys::read_unseen;
use crate::interp::Reading;

const FTP_PORT: i32 = 21;

impl Client<'_> {
    pub(super) fn open(&mut self, command: &Command) -> Outcome {
        if self.is_connected() {
            return Err(FTP_CONNECTED.error().into());
        }
        let host = command.operand(0).unwrap_or_default();
        let port = |raw| Arg { raw, offset: 0 }.integer(1..=u16::MAX.into());
        let port = command.operand(1).map_or(Ok(FTP_PORT), port)?;
        let connected = self.connect(host, port as u16);
        let entry = netrc::find(&self.read_netrc()?, host).unwrap_or_default();
        if self.session.input().is_terminal() {
            connected?;
            return self.log_on(entry);
        }
        // The lines of a logon are taken even if there is no connection, so that they never run as commands.
        let given = self.read_logon_lines()?;
        connected?;
        match given.unwrap_or(entry) {
            Credentials { user: None, .. } => Ok(()),
            credentials => self.log_on(credentials),
        }
    }

    pub(super) fn user(&mut self, command: &Command) -> Outcome {
        let [mut user, mut password, account] =
            [0, 1, 2].map(|index| command.operand(index).map(<[u8]>::to_vec));
        if !self.session.input().is_terminal() {
            user = user.map_or_else(|| self.line_of_logon(), |user| Ok(Some(user)))?;
            password = password.map_or_else(|| self.line_of_logon(), |password| Ok(Some(password)))?;
        }
        self.log_on(Credentials { user, password, account })
    }

    /// A terminal is asked for what is missing, as the server comes to want it.
    fn log_on(&mut self, Credentials { user, password, account }: Credentials) -> Outcome {
        let user = match user {
            None if self.session.input().is_terminal() => read_line(self.session, "Name: ", Reading::Answer)?,
            user => user,
        };
        let user = user.ok_or_else(|| FTP_NO_CREDENTIAL.with("user's name"))?;
        // An MPE logon may have its passwords inside: USER/password.ACCOUNT/password.
        let secret = if user.contains(&b'/') { user.as_slice() } else { b"" };
        let mut reply = self.request_with_secret("USER", &user, secret)?;
        for (wish, verb, name, secret) in
            [("331", "PASS", "Password", password), ("332", "ACCT", "Account", account)]
        {
            if reply.has_code(wish) {
                let secret = match secret {
                    None if self.session.input().is_terminal() => {
                        self.session.flush().map(|()| read_unseen(&format!("{name}: ")))?
                    }
                    secret => secret,
                };
                let secret = secret.ok_or_else(|| FTP_NO_CREDENTIAL.with(name.to_lowercase()))?;
                reply = self.request_with_secret(verb, &secret, &secret)?;
            }
        }
        Ok(())
    }

    /// The user and the password, unless a command comes next.
    fn read_logon_lines(&mut self) -> Outcome<Option<Credentials>> {
        let is_no_user = |line: &[u8]| line.is_empty() || line.contains(&b' ') || is_command(line);
        let Some(user) = self.line_unless(is_no_user)? else { return Ok(None) };
        Ok(Some(Credentials { user: Some(user), password: self.line_of_logon()?, account: None }))
    }

    fn line_of_logon(&mut self) -> Outcome<Option<Vec<u8>>> {
        self.line_unless(is_command)
    }

    /// The next line without the blanks round it. One that passes the test is left to be read again.
    fn line_unless(&mut self, test: fn(&[u8]) -> bool) -> Outcome<Option<Vec<u8>>> {
        let line = self.session.read_if(|line| !test(line.trim_ascii()))?;
        Ok(line.map(|line| line.trim_ascii().to_vec()))
    }

    /// The file NETRC of the home group, or the one that an equation gives for it. Empty if there is none.
    fn read_netrc(&mut self) -> Outcome<Vec<u8>> {
        let home_group = self.session.variable(&Name::new("HPHGROUP"))?.into_text();
        let own = format!("NETRC.{home_group}");
        let name = match equated(self.session, &own).or_else(|| equated(self.session, "NETRC")) {
            Some(name) => name,
            None if self.session.files().look_up(own.as_bytes()).is_ok_and(|entry| entry.is_some()) => {
                own.into()
            }
            None => return Ok(Vec::new()),
        };
        let (mut input, mut text) = (RecordInput::open(self.session, &name)?, Vec::new());
        while let Some(record) = input.next(self.session)? {
            text.extend([record, b"\n"].concat());
        }
        Ok(text)
    }
}
