//! SETCATALOG and SHOWCATALOG.

use std::path::PathBuf;

use super::logon::root_ci_only;
use crate::commands::prelude::*;
use crate::files::name::{Name, part};
use crate::interp::{Level, UdcFile};

const USER: Param = Param::keyword("USER", Kind::Text, "Whose catalog, as USER or USER.ACCOUNT");

pub(super) const SETCATALOG: Command = Command::of::<Set>(
    "SETCATALOG",
    &[
        Param::positional(
            "CATFILENAME",
            Kind::File,
            "UDC files, in the order of the search; none empties the level",
        )
        .list(),
        Param::flag("SHOW", "List their UDCs"),
        Param::flag("ACCOUNT", "For every user of the account").exclusive("LEVEL"),
        Param::flag("SYSTEM", "For every user of the root").exclusive("LEVEL"),
        USER.exclusive("LEVEL"),
        Param::flag("RESET", "They replace the level's files; the default").exclusive("ACTION"),
        Param::flag("APPEND", "They go after the level's files").exclusive("ACTION"),
        Param::flag("DELETE", "They are taken out of the level").exclusive("ACTION"),
    ],
    Help {
        summary: "Chooses the UDC files of a user, an account or the system",
        operation: "A UDC file holds user commands. Each starts with its name and parameters, and ends with a line that has * \
            in column 1. UDCs are searched before the built-ins: the user's, then the account's, then the system's.\n\n\
            The catalog is kept for later logons. A cataloged file can be edited at any time, and is read again when it has changed. \
            Inside a UDC, SETCATALOG ends that UDC.",
        example: "ECHO GREET who=world > ./MYUDCS\nECHO ECHO Hello, !!who.>> ./MYUDCS\nSETCATALOG MYUDCS\nGREET",
        prints: "Hello, world.",
    },
).with(&[Trait::Unmistakable, Trait::NotFromProgram]);

pub(super) const SHOWCATALOG: Command = Command::of::<Show>(
    "SHOWCATALOG",
    &[
        Param::positional("LISTFILE", Kind::File, "Where the list goes"),
        Param {
            about: "Whose, as USER[.ACCOUNT]. @ leaves out the user's level, and @.@ the account's too",
            ..USER
        },
    ],
    Help {
        summary: "Lists the cataloged UDC files and their UDCs",
        operation: "They are in the order of the search, each with its level. HELP and a UDC's name shows its lines.",
        example: "ECHO GREET > ./MYUDCS\nSETCATALOG MYUDCS\nSHOWCATALOG",
        prints: "GREET",
    },
);

struct Set {
    names: Vec<OwnedArg>,
    level: Level,
    owner: Owner,
    action: Action,
    shows: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Reset,
    Append,
    Delete,
}

impl Request for Set {
    fn parse(args: &Args) -> Result<Self> {
        let names: Vec<_> = args.required("CATFILENAME").words().into_iter().map(Arg::owned).collect();
        let level = match args.chosen("LEVEL") {
            Some("ACCOUNT") => Level::Account,
            Some("SYSTEM") => Level::System,
            _ => Level::User,
        };
        let action = match args.chosen("ACTION") {
            Some("APPEND") => Action::Append,
            Some("DELETE") if !names.is_empty() => Action::Delete,
            _ => Action::Reset,
        };
        Ok(Self { names, level, owner: Owner::parse(args, false)?, action, shows: args.has("SHOW") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        root_ci_only(session, "SETCATALOG")?;
        let (user, account) = self.owner.user_and_account(session);
        let read = |name: &OwnedArg| name.read(|name| read(session, self.level, name));
        let files = self.added().iter().map(read).collect::<Result<Vec<_>>>()?;
        let paths = session.catalog_store(self.level, &user, &account).update(|old| {
            let mut paths = match self.action {
                Action::Delete => {
                    self.names.iter().try_fold(old?, |paths, name| without(session, paths, name.as_arg()))?
                }
                Action::Append => old?,
                Action::Reset => Vec::new(),
            };
            for file in &files {
                if !paths.contains(&file.path) {
                    paths.push(file.path.clone());
                }
            }
            Ok(paths)
        })?;
        if self.shows {
            session.write(listing(&files))?;
            files.iter().flat_map(UdcFile::faults).for_each(|fault| session.tell(&fault));
        }
        if (user.as_str(), account.as_str()) == (session.files().user(), session.files().account()) {
            session.set_udc_files(self.level, paths);
            if !files.is_empty() {
                let hidden = session.catalog().hidden_logon_udcs(self.level);
                hidden.iter().for_each(|warning| session.tell(warning));
            }
        }
        if session.frame().is_udc() { Err(Unwind::Return) } else { Ok(()) }
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        self.added().iter().map(|name| Effect::CatalogsUdcs(name.as_arg())).collect()
    }
}

impl Set {
    fn added(&self) -> &[OwnedArg] {
        if self.action == Action::Delete { &[] } else { &self.names }
    }
}

/// Whose catalog is meant. A part that is left out is the logon's.
#[derive(Default)]
struct Owner {
    user: Option<String>,
    account: Option<String>,
}

impl Owner {
    /// `allows_any`: a part may be `@`, which stands for no user or account in particular.
    fn parse(args: &Args, allows_any: bool) -> Result<Self> {
        let Some(written) = args.get("USER") else { return Ok(Self::default()) };
        let text = written.upper();
        let name = |name: &str| match name {
            "@" if allows_any => Ok(name.to_owned()),
            _ => part(name.as_bytes(), "name").map_err(|_| written.blame(BAD_CATALOG_USER.with(&text))),
        };
        let mut names = text.splitn(2, '.').map(name);
        Ok(Self { user: names.next().transpose()?, account: names.next().transpose()? })
    }

    fn user_and_account(&self, session: &Session) -> (String, String) {
        let user = self.user.as_deref().unwrap_or(session.files().user());
        (user.into(), self.account.as_deref().unwrap_or(session.files().account()).into())
    }
}

fn read(session: &mut Session, level: Level, name: &[u8]) -> Result<UdcFile> {
    let location = session.files().find(name)?.location;
    if location.domain == Domain::Temporary {
        return Err(UDC_FILE_NOT_PERMANENT.with(location.name));
    }
    session.read_udc_file(level, location.path)
}

/// The file need not exist any more.
fn without(session: &Session, mut paths: Vec<PathBuf>, name: Arg) -> Result<Vec<PathBuf>> {
    let found = session.files().look_up(&name.text()).ok().flatten().map(|entry| entry.location.path);
    let named = Name::parse(&name.text()).and_then(|name| session.files().permanent(&name));
    let candidates = [found, named.ok().map(|location| location.path)];
    let index = paths.iter().position(|path| candidates.iter().flatten().any(|candidate| candidate == path));
    paths.remove(index.ok_or_else(|| name.blame(NOT_CATALOGED.with(lossy(name.raw))))?);
    Ok(paths)
}

struct Show {
    /// None for the session's own catalog, with its `--udc` files.
    owner: Option<Owner>,
    output: Option<OwnedArg>,
}

impl Request for Show {
    fn parse(args: &Args) -> Result<Self> {
        let owner = args.has("USER").then(|| Owner::parse(args, true)).transpose()?;
        Ok(Self { owner, output: args.parsed("LISTFILE", |name| name.checked(Name::parse))? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.refresh_catalog();
        let text = if let Some(owner) = &self.owner {
            let (user, account) = owner.user_and_account(session);
            let mut files = Vec::new();
            let applies = |level: &Level| match level {
                Level::User => user != "@" && account != "@",
                Level::Account => account != "@",
                _ => true,
            };
            for level in Level::STORED.into_iter().filter(applies) {
                let paths = session.catalog_store(level, &user, &account).read()?;
                files.extend(session.udc_files(level, paths));
            }
            listing(&files)
        } else {
            listing(&session.catalog().files)
        };
        session.write_redirected(self.output.as_ref(), text)
    }
}

fn listing(files: &[UdcFile]) -> String {
    let lines = files.iter().flat_map(|file| {
        let udcs = file.udcs().map(|udc| format!("   {:<16} {}\n", udc.name, file.level.word()));
        [format!("{}\n", file.name)].into_iter().chain(udcs)
    });
    lines.collect()
}
