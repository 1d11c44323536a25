//! FINDFILE and FINDDIR, which on MPE are UDCs of HP's.

use crate::commands::prelude::*;
use crate::files::name::Name;
use crate::files::{Depth, Entry, FileSet};
use crate::syntax::pattern::{Pattern, Question};

const PARAMS: &[Param] = &[
    Param::positional("NAME", Kind::Text, "A name, with wildcards. Its case counts.").required(),
    Param::positional("START", Kind::Directory, "Where to look. The default, /, is all the accounts."),
];

pub(super) const FINDFILE: Command = Command::of::<Find>(
    "FINDFILE",
    PARAMS,
    Help {
        summary: "Finds files by name in a tree",
        operation: "It gives one absolute path a line, and follows no symbolic link.",
        example: "NEWDIR ./deep\nBUILD ./deep/NEEDLE\nFINDFILE NEED@,.",
        prints: "/deep/NEEDLE",
    },
)
.replaceable();

pub(super) const FINDDIR: Command = Command::parsed_by(
    "FINDDIR",
    PARAMS,
    |args| request(Find { wants_directories: true, ..Find::parse(args)? }),
    Help {
        summary: "Finds directories by name in a tree",
        operation: "It works as FINDFILE does. Groups and accounts are directories too.",
        example: "NEWDIR ./deep\nFINDDIR de@,.",
        prints: "/deep/",
    },
)
.replaceable();

struct Find {
    wants_directories: bool,
    name: Pattern,
    start: Option<OwnedArg>,
}

impl Request for Find {
    fn parse(args: &Args) -> Result<Self> {
        let start = args.parsed("START", |start| start.checked(FileSet::parse))?;
        let name = args.required("NAME").read(|name| Pattern::new(name, Question::Any))?;
        Ok(Self { wants_directories: false, name, start })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let entries = match &self.start {
            Some(start) => start.read(|start| tree(files, start))?,
            None => tree(files, b"/")?,
        };
        let is_wanted = |entry: &&Entry| {
            let name = entry.location.path.file_name().unwrap_or_default();
            (entry.metadata.is_dir() && !entry.is_link) == self.wants_directories
                && self.name.matches(name.as_encoded_bytes())
        };
        let found = entries.iter().filter(is_wanted);
        let paths: Vec<_> =
            found.map(|entry| files.listed_name(&entry.location, self.wants_directories, true)).collect();
        if paths.is_empty() {
            session.warn(EMPTY_FILE_SET.error());
        }
        session.write_lines(paths)
    }
}

/// What a name stands for and all that is under it, each directory before what it holds.
/// `/` is MPE's root, which has the accounts and not the host's directories.
pub(super) fn tree(files: &Files, start: &[u8]) -> Result<Vec<Entry>> {
    let select = |set: &FileSet| files.select(set, Domain::Permanent, Depth::Tree);
    if start == b"/" || start == b"/@" {
        let set = |account: String| FileSet::parse(format!("/{account}").as_bytes());
        let trees = files.accounts_matching("@")?.into_iter().map(|account| select(&set(account)?));
        return Ok(trees.collect::<Result<Vec<_>>>()?.concat());
    }
    let set = files.file_set(start)?;
    match select(&set)? {
        entries if entries.is_empty() && !set.is_wild && !matches!(set.name, Name::System(_)) => {
            Err(NO_SUCH_DIRECTORY.with(files.shown(&files.permanent(&set.name)?.path)))
        }
        entries => Ok(entries),
    }
}
