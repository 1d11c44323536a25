//! RELEASE, SECURE, ALTSEC and ALTFILE.

use std::os::unix::fs::MetadataExt;

use super::{disk_name, explained};
use crate::commands::prelude::*;
use crate::files::name::{Name, part};
use crate::files::{Depth, Entry, FileSet, Level, Pair, PairEdit, SecurityChange, mode_of_rules};
use std::slice;

const FILE: &[Param] = &[Param::positional("FILE", Kind::File, "A permanent file.").required()];

pub(super) const RELEASE: Command = Command::of::<Release>(
    "RELEASE",
    FILE,
    Help {
        summary: "Opens a file to every user",
        operation: "Every Unix user who can reach its directory may then read and write it, until SECURE. Its former \
            permissions are noted with its attributes. A lockword must be given, and stays.",
        example: "BUILD MEMO\nRELEASE MEMO\nCALC FINFO(\"MEMO\",\"RELEASED\")",
        prints: "TRUE",
    },
)
.replaceable();

pub(super) const SECURE: Command = Command::parsed_by(
    "SECURE",
    FILE,
    |args| request(Release { change: SecurityChange::Secure, ..Release::parse(args)? }),
    Help {
        summary: "Undoes RELEASE",
        operation: "The file gets its former permissions back. If none were noted, other users lose the right to write it.",
        example: "BUILD MEMO\nRELEASE MEMO\nSECURE MEMO\nCALC FINFO(\"MEMO\",\"RELEASED\")",
        prints: "FALSE",
    },
)
.replaceable();

const fn pairs(name: &'static str, about: &'static str) -> Param {
    Param::keyword(name, Kind::Text, about).exclusive("ACD")
}

pub(super) const ALTSEC: Command = Command::of::<AlterSecurity>(
    "ALTSEC",
    &[
        Param::positional("FILE", Kind::FileSet, "A file or directory, or a set of files with wildcards.").required(),
        Param::positional("TYPE", Kind::Choice(&["FILENAME", "LDEV", "DEVCLASS"]), "Only FILENAME is supported."),
        Param::keyword("ACCESS", Kind::Text, "The file's own rules, as (R,X:ANY;W:CR).").optional_keyword(),
        pairs("NEWACD", "An access list, as (R,W:$OWNER;R:@.@), or ^file to read one."),
        pairs("REPACD", "The same, in place of the present one."),
        Param::keyword("ADDPAIR", Kind::Text, "Pairs to add to the list."),
        Param::keyword("REPPAIR", Kind::Text, "Pairs to change."),
        Param::keyword("DELPAIR", Kind::Text, "The users whose pairs go, as (@.@;$GROUP)."),
        pairs("COPYACD", "A file whose permissions become the list.").list(),
        Param::flag("DELACD", "Removes the list, so that the file's own rules apply again.").exclusive("ACD"),
        ignored_flag("MASK", "Would work out $GROUP_MASK anew."),
    ],
    Help {
        summary: "Changes who may use a file",
        operation: "It sets the Unix permissions. In rules, CR, AL and GL are the owner, AC and GU the Unix group too, \
            and ANY everyone. R gives read and W write; X gives execute to a file that its owner could already run. \
            No permission is added that the umask withholds. Without an option, the rules are (R,L,A,W,X:ANY).\n\n\
            An access list (ACD) overrides the rules and RELEASE. $OWNER is the owner, $GROUP and the file's own account \
            the group, and @.@ the others. A grant to anyone else is dropped with a warning. A denial that Unix \
            permissions cannot express is an error.",
        example: "BUILD WAGES\nALTSEC WAGES;ACCESS=(R,W:CR)\nECHO ![FINFO(\"WAGES\",\"FMTSECURITY\")]",
        prints: "R:CR; A:CR; W:CR",
    },
)
.replaceable();

pub(super) const ALTFILE: Command = Command::of::<AlterFile>(
    "ALTFILE",
    &[
        Param::positional("FILE", Kind::File, "A permanent file, without its lockword.").required().keeping_position(),
        Param::positional("OWNER", Kind::Text, "user.account").keeping_position(),
        Param::positional("GROUPID", Kind::Text, "An account. It is skipped with a warning.").ignored(),
    ],
    Help {
        summary: "Gives a file to another user",
        operation: "It sets the creator and the owner that FINFO and LISTFILE show. The Unix owner and group stay.",
        example: "BUILD FINDINGS\nALTFILE FINDINGS;OWNER=AUDITOR.SYS\nECHO ![FINFO(\"FINDINGS\",\"OWNER\")]",
        prints: "AUDITOR.SYS",
    },
)
.replaceable();

fn access_failed(files: &Files, written: &OwnedArg, cause: Error) -> Error {
    let typed = written.text();
    let cause = files.hint_at_host_file(cause, &typed);
    written.blame(explained(ACCESS_FAILED.with(files.full_name(&typed)), cause))
}

/// A permanent file or directory, whatever its lockword.
fn existing(files: &Files, name: &Name) -> Result<Entry> {
    files.entry_in(name, Domain::Permanent)?.ok_or_else(|| files.missing(name, Domain::Permanent))
}

/// RELEASE, or else SECURE.
struct Release {
    change: SecurityChange,
    written: OwnedArg,
    name: Name,
}

impl Request for Release {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("FILE");
        Ok(Self { change: SecurityChange::Release, written: written.owned(), name: disk_name(written)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let file = files.find_exactly(&self.name, Domain::Permanent).and_then(Found::ordinary);
        let file = file.map_err(|cause| access_failed(files, &self.written, cause))?;
        let warnings = files.change_security(&file, slice::from_ref(&self.change))?;
        session.warn_all(warnings);
        Ok(())
    }
}

struct AlterSecurity {
    written: OwnedArg,
    set: FileSet,
    steps: Vec<Step>,
}

/// One option of ALTSEC. Some have to read a file first.
enum Step {
    Ready(SecurityChange),
    PairsIn(PairEdit, OwnedArg),
    CopyOf(OwnedArg, Name),
}

impl Step {
    /// None for a parameter that changes nothing.
    fn parse(param: &Param, value: Arg) -> Result<Option<Self>> {
        let edit = match param.name {
            "ACCESS" if value.raw.is_empty() => return Ok(Some(Self::DEFAULT)),
            "ACCESS" => {
                return Ok(Some(Self::Ready(SecurityChange::Rules(mode_of_rules(value.raw, Level::File)?))));
            }
            "DELACD" => return Ok(Some(Self::Ready(SecurityChange::DeleteAcd))),
            "COPYACD" => {
                let items = value.items();
                items.iter().skip(1).try_for_each(|kind| refuse_device(*kind))?;
                return Ok(Some(Self::CopyOf(items[0].owned(), disk_name(items[0])?)));
            }
            "NEWACD" | "REPACD" => PairEdit::Replace,
            "ADDPAIR" | "REPPAIR" => PairEdit::Set,
            "DELPAIR" => PairEdit::Delete,
            _ => return Ok(None),
        };
        Ok(Some(match value.raw {
            [b'^', name @ ..] => Self::PairsIn(edit, Arg { raw: name, offset: value.offset + 1 }.owned()),
            text => Self::Ready(SecurityChange::Pairs(edit, Pair::parse_all(text, edit)?)),
        }))
    }

    const DEFAULT: Self = Self::Ready(SecurityChange::Rules(0o777));

    fn change(&self, session: &mut Session) -> Outcome<SecurityChange> {
        Ok(match self {
            Self::Ready(change) => change.clone(),
            Self::CopyOf(written, name) => {
                let source = existing(session.files(), name).map_err(|error| written.blame(error))?;
                SecurityChange::CopyAcd(source.metadata.mode())
            }
            Self::PairsIn(edit, name) => {
                let pairs = Pair::parse_all(&read_pairs(session, name)?, *edit);
                SecurityChange::Pairs(*edit, pairs.map_err(|error| name.blame(error))?)
            }
        })
    }
}

/// The pairs in a file, as one list. There the parentheses are optional, and a line's end may stand for a semicolon.
fn read_pairs(session: &mut Session, name: &OwnedArg) -> Outcome<Vec<u8>> {
    let mut input = name.read(|name| RecordInput::open(session, name))?;
    let mut text = b"(".to_vec();
    while let Some(record) = input.next(session)? {
        let line =
            record.trim_ascii().trim_start_with(|first| first == '(').trim_end_with(|last| last == ')');
        text.extend(line);
        if !matches!(line.last(), Some(b',' | b':')) {
            text.push(b';');
        }
        if text.len() > limits::STRING {
            return Err(name.blame(BAD_RULE.with("a short list of pairs").with(lossy(&name.text()))).into());
        }
    }
    text.push(b')');
    Ok(text)
}

fn refuse_device(kind: Arg) -> Result<()> {
    match kind.choice(&["FILENAME", "LDEV", "DEVCLASS"])? {
        "FILENAME" => Ok(()),
        _ => Err(kind.blame(UNSUPPORTED.with("The ACD of a device")).advise("The host guards its devices.")),
    }
}

impl Request for AlterSecurity {
    fn parse(args: &Args) -> Result<Self> {
        args.parsed("TYPE", refuse_device)?;
        let written = args.required("FILE");
        let set = written.read(FileSet::parse)?;
        if matches!(set.name, Name::Back(_) | Name::System(_)) {
            return Err(written.blame(NAME_NOT_ALLOWED.with(set.name)));
        }
        let step =
            |(param, value): (&Param, Arg)| Step::parse(param, value).map_err(|error| value.blame(error));
        let mut steps: Vec<_> = args.iter().map(step).filter_map(Result::transpose).collect::<Result<_>>()?;
        if steps.is_empty() && !args.has("MASK") {
            steps.push(Step::DEFAULT);
        }
        Ok(Self { written: written.owned(), set, steps })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let changes = self.steps.iter().map(|step| step.change(session)).collect::<Outcome<Vec<_>>>()?;
        let files = session.files();
        if !self.set.is_wild {
            let file = existing(files, &self.set.name).and_then(|entry| self.unlock(files, entry));
            let file = file.map_err(|cause| access_failed(files, &self.written, cause))?;
            return Ok(alter(session, &file, &changes)?);
        }
        // A wildcard never reaches through a link, which could lead anywhere.
        let mut entries = files.select(&self.set, Domain::Permanent, Depth::NoTree)?;
        entries.retain(|entry| !entry.is_link && entry.metadata.is_file());
        if entries.is_empty() {
            session.warn(self.written.blame(EMPTY_FILE_SET.error()));
        }
        let mut outcome = Ok(());
        for entry in entries {
            signals::check()?;
            let file = self.unlock(session.files(), entry);
            if let Err(error) = file.and_then(|file| alter(session, &file, &changes)) {
                session.warn(error);
                outcome = Err(Unwind::Failed);
            }
        }
        outcome
    }
}

impl AlterSecurity {
    fn unlock(&self, files: &Files, entry: Entry) -> Result<Found> {
        let file = files.unlock(entry, self.set.name.lockword())?;
        if file.metadata.is_dir() { Ok(file) } else { file.ordinary() }
    }
}

fn alter(session: &mut Session, file: &Found, changes: &[SecurityChange]) -> Result<()> {
    let (files, path) = (session.files(), &file.location.path);
    let is_structure = files.group_at(path).is_some() || path.parent() == Some(files.root());
    let has_rules = changes.iter().any(|change| matches!(change, SecurityChange::Rules(_)));
    let (reason, cure) = match file.metadata.is_dir() {
        true if is_structure => ("it is a group or an account", "Use ALTGROUP or ALTACCT with ;ACCESS=."),
        true if has_rules => ("a directory has only an ACD", "Write, for example, ;REPACD=(RD,TD:@.@)."),
        _ => return files.change_security(file, changes).map(|warnings| session.warn_all(warnings)),
    };
    Err(CANNOT_CHANGE_ACCESS.with(files.shown(path)).with(reason).advise(cure))
}

struct AlterFile {
    written: OwnedArg,
    name: Name,
    /// The user and the account.
    owner: Option<(String, String)>,
    has_group_id: bool,
}

impl Request for AlterFile {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("FILE");
        let name = disk_name(written)?;
        if name.lockword().is_some() {
            let error = BAD_CHARACTER.with(name).with('/').advise("ALTFILE takes no lockword.");
            return Err(written.blame(error));
        }
        let owner = |text: &[u8]| match text.split_once_str(".") {
            Some((user, account)) => Ok((part(user, "user name")?, part(account, "account name")?)),
            None => Err(BAD_RULE.with("USER.ACCOUNT").with(lossy(text))),
        };
        let owner = args.parsed("OWNER", |arg| arg.read(owner))?;
        let has_group_id = args.get("GROUPID").is_some();
        if owner.is_none() && !has_group_id {
            return Err(MISSING_PARAMETER.with("OWNER").at(args.command().len()));
        }
        Ok(Self { written: written.owned(), name, owner, has_group_id })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let file = existing(files, &self.name).and_then(Entry::labelled);
        let file = file.and_then(|file| if file.metadata.is_dir() { Ok(file) } else { file.ordinary() });
        let file = file.map_err(|cause| access_failed(files, &self.written, cause))?;
        match &self.owner {
            Some(_) if file.metadata.is_dir() => {
                session.warn(SKIPPED.with("OWNER").with("a directory has only its Unix owner"));
            }
            Some((user, account)) => file.set_owner(user, account)?,
            None => {}
        }
        if self.has_group_id {
            session.warn(SKIPPED.with("GROUPID").with("the file keeps its Unix group"));
        }
        Ok(())
    }
}
