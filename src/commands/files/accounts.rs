//! Groups and accounts, which are directories of the root.

use super::{confirm, valid_name};
use crate::commands::prelude::*;
use crate::files::name::part;
use crate::files::{User, wild_part};
use crate::syntax::logon::mpe_name;
use crate::syntax::pattern::has_wildcards;

pub(super) const PASS: Param =
    Param::keyword("PASS", Kind::Password, "A password. None is kept or checked.").ignored();
pub(super) const USERPASS: Param =
    Param::keyword("USERPASS", Kind::Password, "Whether users must have passwords.").list().ignored();
const CAP: Param = ignored_keyword("CAP", "Capabilities. Every logon has them all.");
const ACCESS: Param = ignored_keyword("ACCESS", "Access rules. ALTGROUP and ALTACCT set them.");
const FILES: Param = ignored_keyword("FILES", "A limit on disk space.");
const CPU: Param = ignored_keyword("CPU", "A limit on processor time.");
const CONNECT: Param = ignored_keyword("CONNECT", "A limit on connect time.");
pub(super) const ONVS: Param = ignored_keyword("ONVS", "A volume set.");
pub(super) const VS: Param = ignored_keyword("VS", "A volume set, as MPE V named it.");
const CONFIRM: Param =
    Param::flag("CONFIRM", "At a terminal, asks first, which is the default.").exclusive("CONFIRM");
const NOCONFIRM: Param = Param::flag("NOCONFIRM", "Does not ask.").exclusive("CONFIRM");
pub(super) const LISTFILE: Param =
    Param::positional("LISTFILE", Kind::File, "Where the list goes, if not to $STDLIST.");
pub(super) const SHOW_PASSWORDS: Param = ignored_flag("PASS", "There are no passwords to show.");
pub(super) const FORMAT: Param =
    Param::keyword("FORMAT", Kind::Choice(&["SUMMARY", "BRIEF", "DETAIL"]), "BRIEF gives only names.");

pub(super) const CHGROUP: Command = Command::of::<ChangeGroup>(
    "CHGROUP",
    &[Param::positional(
        "GROUP",
        Kind::Password,
        "A group of the logon account. Without one, the home group.",
    )],
    Help {
        summary: "Changes the logon group",
        operation: "The working directory moves there too. Variables, equations, temporary files and UDCs stay. \
            A /password after the name is ignored.",
        example: "NEWGROUP DATA\nCHGROUP DATA\nECHO !HPGROUP",
        prints: "DATA",
    },
).with(&[Trait::NotFromProgram]);

pub(super) const NEWGROUP: Command = Command::of::<NewGroup>(
    "NEWGROUP",
    &[
        Param::positional("GROUP", Kind::Text, "group[.account]").required(),
        PASS,
        CAP,
        ACCESS,
        FILES,
        CPU,
        CONNECT,
        ONVS,
        VS,
        ignored_keyword("HOMEVS", "The volume set for its files."),
    ],
    Help {
        summary: "Makes a group",
        operation: "A group is the directory ACCOUNT/GROUP of the root. The account must exist.",
        example: "NEWGROUP ARCHIVE\nBUILD Y1999.ARCHIVE\nLISTF @.ARCHIVE,6",
        prints: "Y1999.ARCHIVE.",
    },
);

pub(super) const NEWACCT: Command = Command::of::<NewAccount>(
    "NEWACCT",
    &[
        Param::positional("ACCOUNT", Kind::Text, "The account's name.").required(),
        Param::positional("MANAGER", Kind::Text, "Its manager, who gets a record as from NEWUSER."),
        PASS,
        CAP,
        ACCESS,
        FILES,
        CPU,
        CONNECT,
        ONVS,
        VS,
        USERPASS,
        ignored_keyword("MAXPRI", "The highest priority."),
        ignored_keyword("LOCATTR", "A number for the site's own use."),
        ignored_keyword("UID", "The manager's user id."),
        ignored_keyword("GID", "The account's group id."),
    ],
    Help {
        summary: "Makes an account, with its group PUB",
        operation: "An account is a directory of the root. Unix permissions decide who may use it.",
        example: "NEWACCT SALES,MGR\nLISTGROUP @.SALES",
        prints: "GROUP: PUB.SALES",
    },
);

pub(super) const PURGEGROUP: Command = Command::of::<PurgeGroup>(
    "PURGEGROUP",
    &[Param::positional("GROUP", Kind::Text, "group[.account]").required(), CONFIRM, NOCONFIRM, ONVS, VS],
    Help {
        summary: "Removes a group and all its files",
        operation: "Symbolic links in it are removed, never followed. PUB, the logon group and a group that holds \
            the working directory are refused.",
        example: "NEWGROUP SCRATCH\nPURGEGROUP SCRATCH;NOCONFIRM",
        prints: "",
    },
);

pub(super) const PURGEACCT: Command = Command::of::<PurgeAccount>(
    "PURGEACCT",
    &[
        Param::positional("ACCOUNT", Kind::Text, "The account's name.").required(),
        CONFIRM,
        NOCONFIRM,
        ONVS,
        VS,
    ],
    Help {
        summary: "Removes an account, with all its groups and files",
        operation: "Symbolic links in it are removed, never followed. SYS, the logon account and an account that \
            holds the working directory are refused.",
        example: "NEWACCT TRIAL,MGR\nPURGEACCT TRIAL;NOCONFIRM",
        prints: "",
    },
);

pub(super) const LISTGROUP: Command = Command::of::<ListGroups>(
    "LISTGROUP",
    &[
        Param::positional(
            "GROUPSET",
            Kind::Text,
            "group[.account], with wildcards. The default is the logon group.",
        ),
        LISTFILE,
        SHOW_PASSWORDS,
        FORMAT,
    ],
    Help {
        summary: "Lists groups",
        operation: "Shows the space that each group takes, and its directory on the host.",
        example: "LISTGROUP @.SYS",
        prints: "GROUP: PUB.SYS",
    },
);

pub(super) const LISTACCT: Command = Command::of::<ListAccounts>(
    "LISTACCT",
    &[
        Param::positional(
            "ACCOUNTSET",
            Kind::Text,
            "An account, with wildcards. The default is the logon account.",
        ),
        LISTFILE,
        SHOW_PASSWORDS,
        FORMAT,
    ],
    Help {
        summary: "Lists accounts",
        operation: "Shows the space that each account takes, and its groups.",
        example: "LISTACCT @",
        prints: "ACCOUNT: SYS",
    },
);

type ReadPart = fn(&[u8], &'static str) -> Result<String>;

/// `name[.account]`, for a group or a user.
pub(super) struct InAccount {
    name: String,
    account: Option<String>,
}

impl InAccount {
    /// `what` is what a message calls the name.
    pub(super) fn parse(arg: Arg, read: ReadPart, what: &'static str) -> Result<Self> {
        arg.read(|text| {
            let mut parts = text.splitn_str(2, ".");
            let name = read(parts.next().unwrap_or_default(), what);
            let account = parts.next().map(|account| read(account, "account name")).transpose()?;
            Ok(Self { name: name?, account })
        })
    }

    /// The account and the name.
    pub(super) fn qualified<'a>(&'a self, files: &'a Files) -> (&'a str, &'a str) {
        (self.account.as_deref().unwrap_or(files.account()), &self.name)
    }
}

pub(super) fn account_name(arg: Arg, read: ReadPart) -> Result<String> {
    arg.read(|text| read(text, "account name"))
}

struct ChangeGroup {
    group: Option<String>,
    written: OwnedArg,
}

impl Request for ChangeGroup {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("GROUP");
        let text = written.text();
        let name = text.split_str("/").next().filter(|name| !name.is_empty());
        let group = name.map(|name| written.read(|_| part(name, "group name"))).transpose()?;
        Ok(Self { group, written: written.owned() })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        Ok(self.written.read(|_| session.files_mut().change_group(self.group.as_deref()))?)
    }
}

struct NewGroup(InAccount);

impl Request for NewGroup {
    fn parse(args: &Args) -> Result<Self> {
        InAccount::parse(args.required("GROUP"), part, "group name").map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let (account, group) = self.0.qualified(session.files());
        Ok(session.files().make_group(account, group)?)
    }
}

struct NewAccount {
    account: String,
    manager: Option<String>,
}

impl Request for NewAccount {
    fn parse(args: &Args) -> Result<Self> {
        // Release 0.1 took any text for the manager.
        let manager = args.get("MANAGER").and_then(|name| mpe_name(&name.text()));
        Ok(Self { account: account_name(args.required("ACCOUNT"), part)?, manager })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.files().make_account(&self.account)?;
        if let Some(manager) = &self.manager {
            session.files().change_user(&self.account, manager, |_| Ok(User::manager()))?;
        }
        Ok(())
    }
}

struct PurgeGroup {
    name: InAccount,
    asks: bool,
}

impl Request for PurgeGroup {
    fn parse(args: &Args) -> Result<Self> {
        let name = InAccount::parse(args.required("GROUP"), part, "group name")?;
        Ok(Self { name, asks: !args.has("NOCONFIRM") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let (account, group) = self.name.qualified(session.files());
        let path = session.files().removable_group(account, group)?;
        remove(session, self.asks, &format!("GROUP {group}.{account}"), &path)
    }
}

struct PurgeAccount {
    account: String,
    asks: bool,
}

impl Request for PurgeAccount {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { account: account_name(args.required("ACCOUNT"), part)?, asks: !args.has("NOCONFIRM") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let path = session.files().removable_account(&self.account)?;
        remove(session, self.asks, &format!("ACCT {}", self.account), &path)
    }
}

fn remove(session: &mut Session, asks: bool, what: &str, path: &std::path::Path) -> Outcome {
    if !asks || confirm(session, &format!("{what} TO BE PURGED? (YES/NO)"))? {
        session.files().remove_tree(path)?;
    }
    Ok(())
}

struct ListGroups {
    set: Option<InAccount>,
    report: Report,
}

impl Request for ListGroups {
    fn parse(args: &Args) -> Result<Self> {
        let set = args.parsed("GROUPSET", |arg| InAccount::parse(arg, wild_part, "group name"))?;
        Ok(Self { set, report: Report::parse(args)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let (account, group) =
            self.set.as_ref().map_or((files.account(), files.group()), |set| set.qualified(files));
        if !has_wildcards(account.as_bytes()) && !has_wildcards(group.as_bytes()) {
            files.existing_group(account, group)?;
        }
        let describe = |(account, group): (String, String)| {
            let path = files.existing_group(&account, &group)?;
            self.report.entry("GROUP", &format!("{group}.{account}"), || {
                let sectors = files.sectors_under(&path)?;
                Ok(format!("DISC SPACE: {sectors}(SECTORS)\nDIRECTORY : {}", path.display()))
            })
        };
        let text =
            files.groups_matching(account, group)?.into_iter().map(describe).collect::<Result<String>>()?;
        self.report.show(session, "group", &text)
    }
}

struct ListAccounts {
    set: Option<String>,
    report: Report,
}

impl Request for ListAccounts {
    fn parse(args: &Args) -> Result<Self> {
        let set = args.get("ACCOUNTSET").map(|arg| account_name(arg, wild_part)).transpose()?;
        Ok(Self { set, report: Report::parse(args)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let wanted = self.set.as_deref().unwrap_or(files.account());
        if !has_wildcards(wanted.as_bytes()) {
            files.account_directory(wanted)?;
        }
        let describe = |account: String| {
            self.report.entry("ACCOUNT", &account, || {
                let groups: Vec<_> =
                    files.groups_matching(&account, "@")?.into_iter().map(|(_, group)| group).collect();
                let space = |group: &String| files.sectors_under(&files.existing_group(&account, group)?);
                let sectors = groups.iter().map(space).sum::<Result<u64>>()?;
                Ok(format!("DISC SPACE: {sectors}(SECTORS)\nGROUPS    : {}", groups.join(", ")))
            })
        };
        let text = files.accounts_matching(wanted)?.into_iter().map(describe).collect::<Result<String>>()?;
        self.report.show(session, "account", &text)
    }
}

/// The form and the destination of a list of groups, accounts or users.
pub(super) struct Report {
    is_brief: bool,
    output: Option<OwnedArg>,
}

impl Report {
    pub(super) fn parse(args: &Args) -> Result<Self> {
        Ok(Self { is_brief: args.is("FORMAT", "BRIEF"), output: args.parsed("LISTFILE", valid_name)? })
    }

    pub(super) fn entry(
        &self,
        kind: &str,
        name: &str,
        details: impl Fn() -> Result<String>,
    ) -> Result<String> {
        if self.is_brief {
            return Ok(format!("{name}\n"));
        }
        Ok(format!("********************\n{kind}: {name}\n\n{}\n\n", details()?))
    }

    pub(super) fn show(&self, session: &mut Session, kind: &str, text: &str) -> Outcome {
        if text.is_empty() {
            session.warn(NO_MATCH.with(kind));
        }
        session.write_to(self.output.as_ref(), text.as_bytes())
    }
}
