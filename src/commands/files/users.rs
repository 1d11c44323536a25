//! NEWUSER, ALTUSER, PURGEUSER and LISTUSER.

use super::accounts::{FORMAT, InAccount, LISTFILE, PASS, Report, SHOW_PASSWORDS, USERPASS};
use super::confirm;
use crate::commands::prelude::*;
use crate::files::name::part;
use crate::files::{User, wild_part};
use crate::jobs::model::{Job, JobSet};
use crate::syntax::pattern::has_wildcards;
use crate::syntax::scan;

/// In the order in which MPE lists them.
const CAPABILITIES: [&str; 21] = [
    "SM", "AM", "AL", "GL", "DI", "OP", "CV", "UV", "LG", "PS", "NA", "NM", "CS", "ND", "SF", "BA", "IA",
    "PM", "MR", "DS", "PH",
];
/// The scheduling queues. LISTUSER shows the first as priority 50, and each of the others as 50 more.
const QUEUES: [&str; 5] = ["AS", "BS", "CS", "DS", "ES"];

const USER: Param = Param::positional("USER", Kind::Text, "user[.account]").required();
const SETTINGS: &[Param] = &[
    USER,
    Param::keyword("HOME", Kind::Text, "The group for a logon that names none. The default is PUB."),
    Param::keyword(
        "CAP",
        Kind::Text,
        "Capabilities to list; +PH adds one and -ND takes one. Every logon has them all.",
    )
    .list(),
    Param::keyword("MAXPRI", Kind::Choice(&QUEUES), "The highest priority. It is only listed."),
    Param::keyword("LOCATTR", Kind::Text, "A number for the site's own use. It is only listed."),
    PASS,
    USERPASS,
    ignored_keyword("UID", "A user id."),
];

pub(super) const NEWUSER: Command = Command::parsed_by(
    "NEWUSER",
    SETTINGS,
    |args| request(SetUser { is_new: true, ..SetUser::parse(args)? }),
    Help {
        summary: "Makes the record of a user",
        operation: "Any name can log on, with a record or without. The record gives the home group, where HELLO, JOB and \
            CHGROUP go when they name no group. No Unix user is made.",
        example: "NEWGROUP DESK\nNEWUSER CLERK;HOME=DESK\nLISTUSER CLERK",
        prints: "HOME GROUP: DESK",
    },
)
.replaceable();

pub(super) const ALTUSER: Command = Command::of::<SetUser>(
    "ALTUSER",
    SETTINGS,
    Help {
        summary: "Changes the record of a user",
        operation: "A keyword that is left out keeps its value, and one with no value gets its default. The change counts \
            from the next logon. A user who has no record gets one.",
        example: "NEWUSER CLERK\nALTUSER CLERK;CAP=+PH,-ND\nLISTUSER CLERK",
        prints: "CAP: SF,BA,IA,PH",
    },
)
.replaceable();

pub(super) const PURGEUSER: Command = Command::of::<PurgeUser>(
    "PURGEUSER",
    &[USER],
    Help {
        summary: "Removes the record of a user",
        operation: "At a terminal it asks first. The user's files stay, and the name can still log on. You, and a user \
            with a running job or session, are refused.",
        example: "NEWUSER CLERK\nPURGEUSER CLERK",
        prints: "",
    },
)
.replaceable();

pub(super) const LISTUSER: Command = Command::of::<ListUsers>(
    "LISTUSER",
    &[
        Param::positional("USERSET", Kind::Text, "user[.account], with wildcards. The default is @."),
        LISTFILE,
        SHOW_PASSWORDS,
        FORMAT,
    ],
    Help {
        summary: "Lists users",
        operation: "Shows those who have a record, and you. The count of logons is that of your Unix user's own jobs and \
            sessions.",
        example: "NEWUSER CLERK\nLISTUSER C@;FORMAT=BRIEF",
        prints: "CLERK.",
    },
)
.replaceable();

/// NEWUSER, or else ALTUSER. A setting is None if its keyword was left out.
struct SetUser {
    is_new: bool,
    name: InAccount,
    home_group: Option<Option<String>>,
    capabilities: Option<Capabilities>,
    queue: Option<String>,
    local_attribute: Option<u32>,
}

struct Capabilities {
    /// Whether they change the present ones, rather than replace them.
    are_relative: bool,
    /// Each, and whether it is given or taken.
    changes: Vec<(&'static str, bool)>,
}

impl Capabilities {
    /// `capabilities = ["+" | "-"] name {"," ["+" | "-"] name}`. A sign holds until the next one.
    fn parse(list: Arg) -> Result<Self> {
        let (mut changes, mut is_given) = (Vec::new(), true);
        for mut item in list.items().into_iter().filter(|item| !item.raw.is_empty()) {
            if let [sign @ (b'+' | b'-'), name @ ..] = item.raw {
                (is_given, item.raw) = (*sign == b'+', name.trim_ascii());
            }
            changes.push((item.choice(&CAPABILITIES)?, is_given));
        }
        Ok(Self { are_relative: matches!(list.raw.first(), Some(b'+' | b'-')), changes })
    }

    fn applied_to(&self, present: &[String]) -> Vec<String> {
        if self.changes.is_empty() {
            return User::default().capabilities;
        }
        let is_held = |name: &&str| match self.changes.iter().rfind(|(changed, _)| changed == name) {
            Some((_, is_given)) => *is_given,
            None => self.are_relative && present.iter().any(|held| held == name),
        };
        CAPABILITIES.into_iter().filter(is_held).map(String::from).collect()
    }
}

impl Request for SetUser {
    fn parse(args: &Args) -> Result<Self> {
        let group = |arg: Arg| arg.read(|text| part(text, "group name"));
        let number =
            |arg: Arg| scan::integer(arg.raw).ok_or_else(|| arg.blame(NOT_A_NUMBER.with(lossy(arg.raw))));
        let local_attribute = args.parsed("LOCATTR", number)?.unwrap_or(0).cast_unsigned();
        Ok(Self {
            is_new: false,
            name: InAccount::parse(args.required("USER"), part, "user name")?,
            home_group: args.has("HOME").then_some(args.parsed("HOME", group)?),
            capabilities: args.written("CAP").map(Capabilities::parse).transpose()?,
            queue: args.has("MAXPRI").then(|| args.get("MAXPRI").map_or(User::default().queue, Arg::upper)),
            local_attribute: args.has("LOCATTR").then_some(local_attribute),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let (account, name) = self.name.qualified(files);
        if let Some(Some(group)) = &self.home_group {
            files.existing_group(account, group)?;
        }
        Ok(files.change_user(account, name, |present| {
            if self.is_new && present.is_some() {
                let user = format!("The user {name}.{account}");
                return Err(ALREADY_THERE.with(user).advise("ALTUSER changes one."));
            }
            let user = present.unwrap_or_default();
            Ok(User {
                home_group: self.home_group.clone().unwrap_or(user.home_group),
                capabilities: match &self.capabilities {
                    Some(changes) => changes.applied_to(&user.capabilities),
                    None => user.capabilities,
                },
                queue: self.queue.clone().unwrap_or(user.queue),
                local_attribute: self.local_attribute.unwrap_or(user.local_attribute),
            })
        })?)
    }
}

/// This Unix user's sessions and running jobs, the caller too.
fn logons(session: &mut Session) -> Vec<Job> {
    let batch = session.batch();
    let mut logons = batch.system().and_then(|system| system.current(&JobSet::ALL)).unwrap_or_default();
    let own = batch.own().clone();
    logons.retain(|job| job.state.is_running() && job.id != own.id);
    logons.push(own);
    logons
}

struct PurgeUser(InAccount);

impl Request for PurgeUser {
    fn parse(args: &Args) -> Result<Self> {
        InAccount::parse(args.required("USER"), part, "user name").map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let (account, name) = self.0.qualified(session.files());
        let (owner, account, name) = (format!("{name}.{account}"), account.to_owned(), name.to_owned());
        if let Some(job) = logons(session).iter().find(|job| job.identity().owner() == owner) {
            let cure = format!("{owner} is logged on as {}.", job.id);
            return Err(USER_IN_USE.error().advise(cure).into());
        }
        session.files().check_user_recorded(&account, &name)?;
        if confirm(session, &format!("USER {owner} TO BE PURGED? (YES/NO)"))? {
            session.files().remove_user(&account, &name)?;
        }
        Ok(())
    }
}

struct ListUsers {
    set: Option<InAccount>,
    report: Report,
}

impl Request for ListUsers {
    fn parse(args: &Args) -> Result<Self> {
        let set = args.parsed("USERSET", |arg| InAccount::parse(arg, wild_part, "user name"))?;
        Ok(Self { set, report: Report::parse(args)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let logons = logons(session);
        let files = session.files();
        let (accounts, users) = self.set.as_ref().map_or((files.account(), "@"), |set| set.qualified(files));
        if !has_wildcards(accounts.as_bytes()) {
            files.account_directory(accounts)?;
        }
        let mut text = String::new();
        for account in files.accounts_matching(accounts)? {
            for user in files.users_matching(&account, users)? {
                let owner = format!("{user}.{account}");
                let count = logons.iter().filter(|job| job.identity().owner() == owner).count();
                text += &self.report.entry("USER", &owner, || describe(files, &account, &user, count))?;
            }
        }
        if text.is_empty() && !has_wildcards(accounts.as_bytes()) && !has_wildcards(users.as_bytes()) {
            let cure = "LISTUSER @.@ lists those that NEWUSER has made.";
            return Err(NO_SUCH_USER.error().advise(cure).into());
        }
        self.report.show(session, "user", &text)
    }
}

fn describe(files: &Files, account: &str, name: &str, logons: usize) -> Result<String> {
    let unrecorded = || User { home_group: Some("PUB".into()), ..User::default() };
    let User { home_group, capabilities, queue, local_attribute } =
        files.user_record(account, name)?.unwrap_or_else(unrecorded);
    let priority = QUEUES.iter().position(|known| *known == queue).map_or(0, |index| 50 * (index + 1));
    Ok(format!(
        "HOME GROUP: {:<16}PASSWORD: **\n\
         MAX PRI   : {priority:<16}LOC ATTR: ${local_attribute:08X}\n\
         LOGON CNT : {logons}\n\
         CAP: {}",
        home_group.unwrap_or_default(),
        capabilities.join(",")
    ))
}
