//! CHDIR, NEWDIR and PURGEDIR.

use super::confirm;
use super::file_set;
use crate::commands::prelude::*;
use crate::files::name::Name;
use crate::files::{Depth, FileSet};

pub(super) const CHDIR: Command = Command::of::<ChangeDirectory>(
    "CHDIR",
    &[
        Param::positional("DIR", Kind::Directory, "The directory. Without one, the logon group."),
        Param::flag("SHOW", "Shows the new working directory, which is the default.").exclusive("SHOW"),
        Param::flag("NOSHOW", "Shows nothing.").exclusive("SHOW"),
    ],
    Help {
        summary: "Changes the working directory",
        operation: "Names without a group, and paths that begin with a dot, start from the working directory, \
            and programs run in it. HPCWD holds it. The logon group stays as it is.\n\n\
            A path whose first part is an account, such as /SYS/PUB, is inside the root; any other is a host path.",
        example: "NEWDIR ./yard;NOSHOW\nCHDIR ./yard",
        prints: "/yard\".",
    },
);

pub(super) const NEWDIR: Command = Command::of::<NewDirectory>(
    "NEWDIR",
    &[
        Param::positional("DIR", Kind::Directory, "The new directory. An MPE name is upshifted.").required(),
        Param::flag("SHOW", "Shows its path, which is the default.").exclusive("SHOW"),
        Param::flag("NOSHOW", "Shows nothing.").exclusive("SHOW"),
    ],
    Help {
        summary: "Makes a directory",
        operation: "The directory above it must exist. NEWGROUP and NEWACCT make groups and accounts.",
        example: "NEWDIR ./archive",
        prints: "/archive",
    },
);

pub(super) const PURGEDIR: Command = Command::of::<PurgeDirectory>(
    "PURGEDIR",
    &[
        Param::positional("DIR", Kind::Directory, "The directory, or several with wildcards.").required(),
        Param::flag("TREE", "Removes all that it holds too, as a final / does.").exclusive("TREE"),
        Param::flag("NOTREE", "Removes it only if it is empty.").exclusive("TREE"),
        Param::flag("USENAME", "Lets a final / decide, which is the default.").exclusive("TREE"),
        Param::flag("CONFIRM", "At a terminal, asks first, which is the default.").exclusive("CONFIRM"),
        Param::flag("CONFIRMALL", "The same.").exclusive("CONFIRM"),
        Param::flag("NOCONFIRM", "Does not ask.").exclusive("CONFIRM"),
        Param::flag("SHOW", "Lists each directory as it goes.").exclusive("SHOW"),
        Param::flag("NOSHOW", "Does not list them, which is the default.").exclusive("SHOW"),
        Param::flag("SHOWERRORS", "Errors are always shown.").also(&["SHOWERROR"]).ignored(),
        Param::flag("NOSHOWERRORS", "Errors are always shown.").also(&["NOSHOWERROR"]).ignored(),
    ],
    Help {
        summary: "Removes a directory",
        operation: "It must be empty, unless TREE is given. Symbolic links in the tree are removed, never followed. \
            Groups, accounts, and whatever holds the working directory or the root are refused.",
        example: "NEWDIR ./crate;NOSHOW\nBUILD ./crate/apple\nPURGEDIR ./crate;TREE;NOCONFIRM;SHOW",
        prints: "/crate",
    },
);

struct ChangeDirectory {
    /// Empty for the logon group.
    name: OwnedArg,
    shows: bool,
}

impl Request for ChangeDirectory {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { name: args.required("DIR").owned(), shows: !args.has("NOSHOW") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let name = (!self.name.as_arg().raw.is_empty()).then(|| self.name.text());
        session.files_mut().change_directory(name.as_deref()).map_err(|error| self.name.blame(error))?;
        if self.shows {
            let cwd = session.files().shown(session.files().cwd());
            session.write([b"CWD is \"", &*cwd, b"\".\n"].concat())?;
        }
        Ok(())
    }
}

struct NewDirectory {
    name: OwnedArg,
    shows: bool,
}

impl Request for NewDirectory {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { name: args.required("DIR").checked(Name::parse_new)?, shows: !args.has("NOSHOW") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let path = self.name.read(|name| session.files().make_directory(name))?;
        if self.shows { session.write_line(&*path) } else { Ok(()) }
    }
}

struct PurgeDirectory {
    name: OwnedArg,
    removes_tree: bool,
    asks: bool,
    shows: bool,
}

impl Request for PurgeDirectory {
    fn parse(args: &Args) -> Result<Self> {
        let name = args.required("DIR");
        let typed = name.text();
        // `./!name/` with an empty variable must not come to mean the directory above.
        let last = typed.strip_suffix(b"/").unwrap_or(&typed).rsplit(|&byte| byte == b'/').next();
        if matches!(last, Some(b"" | b"." | b"..")) {
            let error =
                NAME_NOT_ALLOWED.with(lossy(&typed)).advise("End the path with the directory's own name.");
            return Err(name.blame(error));
        }
        Ok(Self {
            name: name.checked(FileSet::parse)?,
            removes_tree: args.has("TREE") || (typed.ends_with(b"/") && !args.has("NOTREE")),
            asks: !args.has("NOCONFIRM"),
            shows: args.has("SHOW"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let Self { name, removes_tree, .. } = self;
        let (typed, files) = (name.text(), session.files());
        let set = file_set(files, name)?;
        let mut entries = files.select(&set, Domain::Permanent, Depth::Directories)?;
        entries.retain(|entry| !set.is_wild || (entry.metadata.is_dir() && !entry.is_link));
        if entries.is_empty() && !set.is_wild {
            let error = files.hint_at_host_file(NO_SUCH_DIRECTORY.with(&set.name), &typed);
            return Err(name.blame(error).into());
        }
        for entry in &entries {
            files.check_removable(entry, *removes_tree).map_err(|error| name.blame(error))?;
        }
        if entries.is_empty() {
            session.warn(name.blame(EMPTY_FILE_SET.error()));
        } else if typed.ends_with(b"/") && !removes_tree {
            session.warn(name.blame(SLASH_OVERRIDDEN.error()));
        }
        for entry in entries {
            let path = session.files().shown(&entry.location.path);
            if !self.asks || confirm(session, &format!("DIRECTORY {path} TO BE PURGED? (YES/NO)"))? {
                session.files().remove_directory(&entry, *removes_tree)?;
                if self.shows {
                    session.write_line(&*path)?;
                }
            }
        }
        Ok(())
    }
}
