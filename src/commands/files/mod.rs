//! Commands and functions on files, directories, groups and accounts.

mod accessors;
mod accounts;
mod details;
mod directories;
mod directory_rules;
mod equations;
mod functions;
mod layout;
mod links;
mod listing;
mod making;
mod print;
mod purge;
mod search;
mod security;
pub(super) mod shape;
mod space;
mod users;

use crate::commands::prelude::*;
use crate::files::FileSet;
use crate::files::name::Name;

pub(super) const FAMILY: Family = Family {
    title: "Files and directories",
    commands: &[
        making::BUILD,
        directories::CHDIR,
        making::COPY,
        equations::FILE,
        equations::LISTEQ,
        listing::LISTF,
        listing::LISTFILE,
        listing::LISTFTEMP,
        directories::NEWDIR,
        print::PRINT,
        purge::PURGE,
        directories::PURGEDIR,
        making::RENAME,
        equations::RESET,
        making::SAVE,
        links::NEWLINK,
        links::PURGELINK,
        search::FINDFILE,
        search::FINDDIR,
        listing::LISTDIR,
        space::DISKUSE,
    ],
    functions: &[
        functions::BASENAME,
        functions::DIRNAME,
        functions::FINFO,
        functions::FQUALIFY,
        functions::FSYNTAX,
    ],
    variables: &[],
};

pub(super) const ACCOUNTS: Family = Family {
    title: "Accounts, users and security",
    commands: &[
        accounts::CHGROUP,
        accounts::LISTACCT,
        accounts::LISTGROUP,
        accounts::NEWACCT,
        accounts::NEWGROUP,
        accounts::PURGEACCT,
        accounts::PURGEGROUP,
        directory_rules::ALTACCT,
        directory_rules::ALTGROUP,
        security::ALTFILE,
        security::ALTSEC,
        security::RELEASE,
        security::SECURE,
        space::REPORT,
        users::ALTUSER,
        users::LISTUSER,
        users::NEWUSER,
        users::PURGEUSER,
    ],
    functions: &[],
    variables: &[],
};

/// The name of a file on disk, which no equation and no system file can stand for.
fn disk_name(written: Arg) -> Result<Name> {
    match written.read(Name::parse)? {
        name @ (Name::Back(_) | Name::System(_)) => Err(written.blame(NAME_NOT_ALLOWED.with(name))),
        name => Ok(name),
    }
}

fn domain(args: &Args) -> Domain {
    if args.has("TEMP") { Domain::Temporary } else { Domain::Permanent }
}

/// A name that must be well formed, whatever is on the disk. Only a reader may use a host file's bare name.
fn valid_name(name: Arg) -> Result<OwnedArg> {
    name.checked(Name::parse)
}

/// The set that a parameter names, with a hint if a host file was meant.
fn file_set(files: &Files, name: &OwnedArg) -> Result<FileSet> {
    name.read(|typed| files.file_set(typed).map_err(|error| files.hint_at_host_file(error, typed)))
}

/// Whether someone would see a question and could answer it.
fn can_ask(session: &Session) -> bool {
    session.input().is_terminal() && session.output().is_terminal()
}

/// Asks a question of yes or no. Where there is nobody to ask, as in a job, the answer is yes.
fn confirm(session: &mut Session, question: &str) -> Outcome<bool> {
    while can_ask(session) {
        let answer = session.ask(format!("{question} "))?.unwrap_or_default();
        match answer.trim_ascii().to_ascii_uppercase().as_slice() {
            b"Y" | b"YES" => break,
            b"" | b"N" | b"NO" => return Ok(false),
            _ => {}
        }
    }
    Ok(true)
}

/// Scripts test for HP's number, but its text says only that the command failed. So the cause goes under it.
/// A fault in the name itself is shown as it is.
fn explained(general: Error, cause: Error) -> Error {
    if !ABOUT_THE_DISK.contains(&cause.message().number) {
        return cause;
    }
    let general = general.advise(format!("{} {}", cause.text(), cause.cure()).trim_end());
    cause.fserr().into_iter().fold(general, Error::caused_by)
}
