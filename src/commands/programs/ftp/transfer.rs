//! The commands that move files and listings.

use super::client::{Client, protocol_line};
use super::local::{self, Download};
use crate::commands::files::shape::{self, CCTL, CODE, DISC, NOCCTL, REC};
use crate::commands::prelude::*;
use crate::commands::programs::dialogue::confirm;
use crate::files::Shape;
use crate::files::name::{Name, is_path};
use crate::ftp::DataConnection;
use crate::ftp::command::{Command, Mode, Switch};
use crate::syntax::pattern::{Pattern, Question};
use crate::text::printable;

const OPTIONS: &[Param] = &[
    REC,
    DISC,
    CODE,
    CCTL,
    NOCCTL,
    Param::keyword("DEV", Kind::Text, "The disk").ignored(),
    Param::flag("MOVE", "Deletes the source after a good transfer"),
];

/// What follows the names of a transfer.
struct Options {
    shape: Shape,
    /// BUILD's options as they were written, for a server that is an HP 3000.
    for_server: Vec<u8>,
    moves: bool,
}

impl Options {
    fn parse(text: &[u8]) -> Result<Self> {
        let args = Args::parse(OPTIONS, text, 0)?;
        let built = text.split_str(";").map(<[u8]>::trim_ascii);
        let built = built.filter(|option| !option.is_empty() && !option.eq_ignore_ascii_case(b"MOVE"));
        Ok(Self {
            shape: shape::shape(&args)?,
            for_server: built.flat_map(|option| [b";", option].concat()).collect(),
            moves: args.has("MOVE"),
        })
    }
}

impl Client<'_> {
    pub(super) fn get(&mut self, command: &Command) -> Outcome {
        let options = Options::parse(command.options)?;
        self.get_file(command.operand(0).unwrap_or_default(), command.operand(1), &options)
    }

    pub(super) fn get_many(&mut self, command: &Command) -> Outcome {
        let options = Options::parse(command.options)?;
        self.for_each(command, Self::remote_names, |client, name| client.get_file(name, None, &options))
    }

    pub(super) fn put(&mut self, command: &Command, verb: &str) -> Outcome {
        let options = Options::parse(command.options)?;
        let name = command.operand(0).unwrap_or_default();
        self.put_file(verb, name, command.operand(1), &options)
    }

    pub(super) fn put_many(&mut self, command: &Command) -> Outcome {
        let options = Options::parse(command.options)?;
        self.for_each(command, Self::local_names, |client, name| {
            client.put_file("STOR", name, None, &options)
        })
    }

    pub(super) fn delete_many(&mut self, command: &Command) -> Outcome {
        self.for_each(command, Self::remote_names, |client, name| client.request("DELE", name).map(drop))
    }

    pub(super) fn list(&mut self, command: &Command, verb: &str) -> Outcome {
        let download = self.download(Mode::Ascii, verb, command.operand(0).unwrap_or_default())?;
        match command.operand(1) {
            Some(name) => download.store(self.session, name, Shape::default()),
            None => download.lines()?.try_for_each(|line| self.session.write_line(printable(&line?))),
        }
    }

    /// Works on each file that the command's patterns give. One that fails does not stop the others.
    fn for_each(
        &mut self,
        command: &Command,
        expand: impl Fn(&mut Self, &[u8]) -> Outcome<Vec<Vec<u8>>>,
        work: impl Fn(&mut Self, &[u8]) -> Outcome,
    ) -> Outcome {
        for pattern in &command.operands {
            let names = expand(self, pattern)?;
            if names.is_empty() {
                self.fail(FTP_NO_MATCH.with(lossy(pattern)))?;
            }
            for name in names {
                let question = format!("{} {}? ", command.verb.name, lossy(&printable(&name)));
                if self.is_on(Switch::Prompt) && !confirm(self.session, &question, true)? {
                    continue;
                }
                match work(self, &name) {
                    Err(Unwind::Error(error)) if self.is_connected() && !error.is(INTERRUPTED) => {
                        self.fail(error)?
                    }
                    outcome => outcome?,
                }
            }
        }
        Ok(())
    }

    /// The local file is not touched until the server has said that all of it has come.
    fn get_file(&mut self, remote: &[u8], local: Option<&[u8]>, options: &Options) -> Outcome {
        self.count_requested_file()?;
        let local = local.map_or_else(|| local_name(remote), |name| Ok(name.to_vec()))?;
        if self.session.files().would_replace(&local, Domain::Permanent) && !self.may_replace(&local)? {
            return Ok(());
        }
        let download = self.download(self.mode, "RETR", remote)?;
        let bytes = download.bytes;
        download.store(self.session, &local, options.shape)?;
        self.report_moved(bytes, "received")?;
        if options.moves { self.request("DELE", remote).map(drop) } else { Ok(()) }
    }

    fn put_file(&mut self, verb: &str, local: &[u8], remote: Option<&[u8]>, options: &Options) -> Outcome {
        self.count_requested_file()?;
        let mut file = local::open_to_send(self.session, local)?;
        let mut remote = remote.map_or_else(|| self.remote_name(local), <[u8]>::to_vec);
        let may_exist = verb == "STOR" && !self.is_on(Switch::Replace);
        if may_exist && self.exists_remotely(&remote)? && !self.may_replace(&remote)? {
            return Ok(());
        }
        // Any other server would take the options for part of the name.
        if !options.for_server.is_empty() && self.ask("SYST", b"")?.last_line().contains("MPE") {
            remote.extend(&options.for_server);
        }
        let mode = self.mode;
        let bytes = self.transfer(mode, verb, &remote, |data| local::send(&mut file, mode, data))?;
        let sent = file.file().cloned();
        self.session.commit_file(file)?;
        self.report_moved(bytes, "sent")?;
        match sent {
            Some(sent) if options.moves => Ok(local::purge_if_unchanged(self.session, &sent)?),
            _ => Ok(()),
        }
    }

    fn download(&mut self, mode: Mode, verb: &str, remote: &[u8]) -> Outcome<Download> {
        let mut download = Download::new(mode)?;
        self.transfer(mode, verb, remote, |data| data.receive(|bytes| download.write(bytes)))?;
        Ok(download)
    }

    /// Gives the number of bytes that were moved.
    fn transfer(
        &mut self,
        mode: Mode,
        verb: &str,
        remote: &[u8],
        work: impl FnOnce(&mut DataConnection) -> Result<()>,
    ) -> Outcome<u64> {
        let typed = self.ask("TYPE", mode.code().as_bytes())?;
        if !typed.has_code("2") {
            self.accept(typed)?;
        }
        let transfer = self.connection()?.transfer(&protocol_line(verb, remote), work)?;
        transfer.opening.map(|reply| self.accept(reply)).transpose()?;
        let verdict = self.accept(transfer.verdict)?;
        match transfer.bytes {
            Some(bytes) if verdict.has_code("2") => Ok(bytes),
            _ => Err(verdict.refusal().into()),
        }
    }

    fn report_moved(&mut self, bytes: u64, direction: &str) -> Outcome {
        self.count_moved_file()?;
        if self.is_on(Switch::Verbose) {
            self.session.write_line(format!("{bytes} bytes {direction}."))
        } else {
            Ok(())
        }
    }

    /// After REPLACE OFF a file that exists is kept, unless someone says yes.
    fn may_replace(&mut self, name: &[u8]) -> Outcome<bool> {
        let name = lossy(&printable(name)).into_owned();
        if self.is_on(Switch::Replace) || confirm(self.session, &format!("Replace {name}? "), false)? {
            return Ok(true);
        }
        self.session.write_line(format!("{name} exists, and is kept.")).map(|()| false)
    }

    fn exists_remotely(&mut self, name: &[u8]) -> Outcome<bool> {
        Ok(self.ask("MDTM", name)?.has_code("2") || self.ask("SIZE", name)?.has_code("2"))
    }

    /// The server expands a pattern if it can. If not, its directory is listed and `*`, `@` and `?` are matched here.
    fn remote_names(&mut self, pattern: &[u8]) -> Outcome<Vec<Vec<u8>>> {
        match self.names_in(pattern) {
            Ok(names) if !names.is_empty() => return Ok(names),
            Err(failure) if !self.is_connected() => return Err(failure),
            _ => {}
        }
        let (directory, wanted) = pattern.split_at(pattern.len() - last_part(pattern).len());
        let wanted = Pattern::new(&wanted.replace("*", "@"), Question::Any)?;
        let is_wanted = |name: &&[u8]| wanted.matches(name) && !name.starts_with(b".");
        let names = self.names_in(directory)?;
        let names = names.iter().map(|name| last_part(name)).filter(is_wanted);
        Ok(names.map(|name| [directory, name].concat()).collect())
    }

    fn names_in(&mut self, place: &[u8]) -> Outcome<Vec<Vec<u8>>> {
        let mut names = self.download(Mode::Ascii, "NLST", place)?.lines()?.collect::<Result<Vec<_>>>()?;
        names.retain(|name| !name.is_empty());
        Ok(names)
    }

    fn local_names(&mut self, file_set: &[u8]) -> Outcome<Vec<Vec<u8>>> {
        let files = self.session.files();
        let is_file = |name: &&Text| {
            files.look_up(name).is_ok_and(|entry| entry.is_some_and(|entry| entry.metadata.is_file()))
        };
        let names = files.names_matching(&file_set.replace("*", "@"))?;
        Ok(names.iter().filter(is_file).map(|name| name.to_vec()).collect())
    }

    /// The local file's own name, without its directory, group or lockword.
    fn remote_name(&self, local: &[u8]) -> Vec<u8> {
        let mpe_name = local.split(|byte| b"*./".contains(byte)).find(|part| !part.is_empty());
        let name = if is_path(local) { last_part(local) } else { mpe_name.unwrap_or(local) };
        if self.is_on(Switch::Case) { name.to_ascii_lowercase() } else { name.to_vec() }
    }
}

/// A server's names always lead into the working directory: as an MPE name if they can be one, else as `./name`.
fn local_name(remote: &[u8]) -> Result<Vec<u8>> {
    match last_part(remote) {
        [] | [b'.', ..] => Err(FTP_LOCAL_NAME.with(lossy(&printable(remote)))),
        name if name.iter().all(u8::is_ascii_alphanumeric) && Name::parse(name).is_ok() => Ok(name.to_vec()),
        name => Ok([b"./", name].concat()),
    }
}

fn last_part(path: &[u8]) -> &[u8] {
    path.rsplit_str("/").next().unwrap_or(path)
}
