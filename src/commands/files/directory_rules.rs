//! ALTACCT and ALTGROUP. Of their keywords only ACCESS has an effect.

use super::accounts::{InAccount, NEWACCT, NEWGROUP, account_name};
use crate::commands::prelude::*;
use crate::files::name::part;
use crate::files::{Level, mode_of_rules};

const ACCESS: Param =
    Param::keyword("ACCESS", Kind::Text, "Rules, as (R,X:ANY;W,S:AC). With no value, MPE's default ones.");

/// The parameters of the command that makes the directory, with an ACCESS that counts.
const fn with_access<const N: usize>(params: &[Param]) -> [Param; N] {
    let mut changed = [ACCESS; N];
    let mut index = 0;
    while index < N {
        if !matches!(params[index].name.as_bytes(), b"ACCESS") {
            changed[index] = params[index];
        }
        index += 1;
    }
    changed
}

pub(super) const ALTGROUP: Command = Command::of::<AlterGroup>(
    "ALTGROUP",
    &with_access::<{ NEWGROUP.params.len() }>(NEWGROUP.params),
    Help {
        summary: "Changes who may use a group",
        operation: "ACCESS sets the Unix permissions of the group's directory: R or X lets users in, and S lets them \
            make files. AC and GU are the Unix group, and ANY is everyone. The owner keeps every right, and no \
            permission is added that the umask withholds. PASS gives a warning, and the other keywords have no effect.",
        example: "NEWGROUP VAULT\nALTGROUP VAULT;ACCESS=(R,W,A,L,X,S:GL)\nECHO ![FINFO(\"../VAULT\",\"FMTSECURITY\")]",
        prints: "",
    },
)
.replaceable();

pub(super) const ALTACCT: Command = Command::of::<AlterAccount>(
    "ALTACCT",
    &with_access::<{ NEWACCT.params.len() }>(NEWACCT.params),
    Help {
        summary: "Changes who may use an account",
        operation: "It works as ALTGROUP does, on the account's directory. There W lets users make groups.",
        example: "NEWACCT SALES,MGR\nALTACCT SALES;ACCESS=(R,A,W,L,X:AC)\nCALC FINFO(\"/SALES\",\"INTSECURITY\") MOD 8",
        prints: "0, $0, %0",
    },
)
.replaceable();

struct Settings {
    /// The mode that ACCESS asks for, if it has a value.
    mode: Option<u32>,
    has_access: bool,
    has_password: bool,
}

impl Settings {
    fn parse(args: &Args, level: Level) -> Result<Self> {
        let rules = |rules: Arg| mode_of_rules(rules.raw, level).map_err(|error| rules.blame(error));
        let mode = args.parsed("ACCESS", rules)?;
        Ok(Self { mode, has_access: args.has("ACCESS"), has_password: args.get("PASS").is_some() })
    }

    fn warning(&self) -> Option<Error> {
        self.has_password.then(|| SKIPPED.with("PASS").with("no password is kept or checked"))
    }

    /// By default everyone may enter a public directory, and only its own users any other.
    fn apply(&self, session: &mut Session, directory: &std::path::Path, is_public: bool) -> Outcome {
        if self.has_access {
            let mode = self.mode.unwrap_or(if is_public { 0o775 } else { 0o770 });
            session.files().set_directory_rules(directory, mode)?;
        }
        session.warn_all(self.warning());
        Ok(())
    }
}

struct AlterGroup(InAccount, Settings);

impl Request for AlterGroup {
    fn parse(args: &Args) -> Result<Self> {
        let group = InAccount::parse(args.required("GROUP"), part, "group name")?;
        Ok(Self(group, Settings::parse(args, Level::Group)?))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let (account, group) = self.0.qualified(files);
        let (directory, is_public) = (files.existing_group(account, group)?, group == "PUB");
        // OUT.HPSPOOL is private, and PUB.LOCAL is whatever directory the user started in.
        if self.1.has_access && directory != files.root().join(account).join(group) {
            let reason = format!("{group}.{account} is no directory of its account");
            session.warn(SKIPPED.with("ACCESS").with(reason));
            return Ok(());
        }
        self.1.apply(session, &directory, is_public)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        self.1.warning().into_iter().map(Effect::Warns).collect()
    }
}

struct AlterAccount(String, Settings);

impl Request for AlterAccount {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(account_name(args.required("ACCOUNT"), part)?, Settings::parse(args, Level::Account)?))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let directory = session.files().account_directory(&self.0)?;
        self.1.apply(session, &directory, self.0 == "SYS")
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        self.1.warning().into_iter().map(Effect::Warns).collect()
    }
}
