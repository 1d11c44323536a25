//! REPORT and DISKUSE: the space that files take, in the sectors that LISTF shows.

use std::fmt::Write;
use std::path::PathBuf;

use super::accounts::{InAccount, LISTFILE, ONVS, VS};
use super::search::tree;
use super::valid_name;
use crate::commands::prelude::*;
use crate::files::{Entry, FileSet, wild_part};
use crate::syntax::pattern::{Pattern, Question, has_wildcards};

pub(super) const REPORT: Command = Command::of::<Report>(
    "REPORT",
    &[
        Param::positional("GROUPSET", Kind::Text, "group[.account], with wildcards. The default is @.@."),
        LISTFILE,
        ONVS,
        VS,
    ],
    Help {
        summary: "Shows the space that accounts and groups take",
        operation: "A sector is 256 bytes. An account's row counts all its groups, so REPORT X.@ gives only the \
            accounts. There are no limits, and the times are not counted.",
        example: "REPORT @.SYS",
        prints: "   /PUB",
    },
)
.replaceable();

pub(super) const DISKUSE: Command = Command::of::<DiskUse>(
    "DISKUSE",
    &[
        Param::positional("DIR", Kind::Directory, "Directories, with wildcards. The default is the working directory."),
        Param::flag("TREE", "A row for each directory under it too.").exclusive("TREE"),
        Param::flag("NOTREE", "Only its own row.").exclusive("TREE"),
        Param::flag("USENAME", "TREE if the path ends in /, which is the default.").exclusive("TREE"),
    ],
    Help {
        summary: "Shows the space that a directory takes",
        operation: "TREE is the sectors of all the files under it, and LEVEL BELOW of those directly in it. A sector is \
            256 bytes. No symbolic link is followed, and / is all the accounts.",
        example: "NEWDIR ./logs\nECHO started >./logs/monday\nDISKUSE ./logs",
        prints: "16          16   UNLIMITED",
    },
)
.replaceable();

struct Report {
    set: Option<InAccount>,
    output: Option<OwnedArg>,
}

impl Request for Report {
    fn parse(args: &Args) -> Result<Self> {
        let set = args.parsed("GROUPSET", |arg| InAccount::parse(arg, wild_part, "group name"))?;
        Ok(Self { set, output: args.parsed("LISTFILE", valid_name)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let (accounts, groups) = self.set.as_ref().map_or(("@", "@"), |set| set.qualified(files));
        if !has_wildcards(accounts.as_bytes()) {
            files.account_directory(accounts)?;
        }
        let wanted = Pattern::new(groups.as_bytes(), Question::Alphanumeric)?;
        let row = |name: &str, sectors: u64| {
            format!("{name:<12}{sectors:>11}{0:>9}{1:>11}{0:>9}{1:>11}{0:>9}\n", "**", 0)
        };
        let mut rows = String::new();
        for account in files.accounts_matching(accounts)? {
            let (mut total, mut group_rows) = (0, String::new());
            for (_, group) in files.groups_matching(&account, "@")? {
                let sectors = files.sectors_under(&files.existing_group(&account, &group)?)?;
                total += sectors;
                if wanted.matches(group.as_bytes()) {
                    group_rows += &row(&format!("   /{group}"), sectors);
                }
            }
            rows += &(row(&account, total) + &group_rows);
        }
        if rows.is_empty() {
            session.warn(NO_MATCH.with("account"));
            return Ok(());
        }
        let headings = "ACCOUNT        FILESPACE-SECTORS         CPU-SECONDS     CONNECT-MINUTES\n   \
                        /GROUP         COUNT    LIMIT      COUNT    LIMIT      COUNT    LIMIT\n";
        session.write_to(self.output.as_ref(), [headings, &rows].concat().as_bytes())
    }
}

struct DiskUse {
    directory: Option<OwnedArg>,
    shows_tree: bool,
}

/// The sectors under a directory.
#[derive(Default)]
struct Usage {
    path: PathBuf,
    in_tree: u64,
    in_itself: u64,
}

impl Request for DiskUse {
    fn parse(args: &Args) -> Result<Self> {
        let directory = args.parsed("DIR", |name| name.checked(FileSet::parse))?;
        let ends_in_slash = directory.as_ref().is_some_and(|name| name.text().ends_with(b"/"));
        let shows_tree = args.has("TREE") || (ends_in_slash && !args.has("NOTREE"));
        Ok(Self { directory, shows_tree })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let typed = self.directory.as_ref().map_or(b".".into(), OwnedArg::text);
        let blame = |error| self.directory.iter().fold(error, |error, name| name.blame(error));
        let top = (*typed == *b"/").then(|| Usage { path: files.root().into(), ..Usage::default() });
        let rows = self.rows(files, top, tree(files, &typed).map_err(blame)?);
        if rows.is_empty() && !has_wildcards(&typed) {
            return Err(blame(NOT_A_DIRECTORY.with(lossy(&typed))).into());
        } else if rows.is_empty() {
            session.warn(NO_MATCH.with("directory"));
            return Ok(());
        }
        session.write(format!(
            "{:>20}\n{:>12}{:>12}{:>12}  DIRECTORY\n{:>24}\n\n{rows}",
            "SECTORS", "TREE", "LEVEL", "LIMIT", "BELOW"
        ))
    }
}

impl DiskUse {
    /// Each directory's row follows those of the directories in it.
    fn rows(&self, files: &Files, top: Option<Usage>, entries: Vec<Entry>) -> String {
        let (mut open, mut rows) = (Vec::from_iter(top), String::new());
        for entry in entries.into_iter().map(Some).chain([None]) {
            let is_left = |usage: &mut Usage| {
                entry.as_ref().is_none_or(|next| !next.location.path.starts_with(&usage.path))
            };
            while let Some(Usage { path, in_tree, in_itself }) = open.pop_if(is_left) {
                if let Some(parent) = open.last_mut() {
                    parent.in_tree += in_tree;
                }
                if self.shows_tree || open.is_empty() {
                    let name = if path == files.root() {
                        "/".into()
                    } else {
                        files.listed_name(&files.location_at(path), true, true)
                    };
                    let _ = writeln!(rows, "{in_tree:>12}{in_itself:>12}{:>12}  {name}", "UNLIMITED");
                }
            }
            match (entry.filter(|entry| !entry.is_link), open.last_mut()) {
                (Some(entry), _) if entry.metadata.is_dir() => {
                    open.push(Usage { path: entry.location.path, ..Usage::default() })
                }
                (Some(file), Some(directory)) => {
                    let sectors = file.unlabelled().sectors();
                    directory.in_tree += sectors;
                    directory.in_itself += sectors;
                }
                _ => {}
            }
        }
        rows
    }
}
