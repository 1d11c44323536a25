//! PURGE.

use super::file_set;
use super::{confirm, domain, explained};
use crate::commands::prelude::*;
use crate::files::{Depth, Entry, FileSet, Lockword};

pub(super) const PURGE: Command = Command::of::<Purge>(
    "PURGE",
    &[
        Param::positional("FILE", Kind::FileSet, "A file, or a set of them with wildcards.").required(),
        Param::flag("TEMP", "Removes temporary files instead of permanent ones."),
        Param::flag("CONFIRM", "At a terminal, asks once. The default with wildcards.").exclusive("CONFIRM"),
        Param::flag("NOCONFIRM", "Does not ask.").exclusive("CONFIRM"),
        Param::flag("CONFIRMALL", "At a terminal, asks about each file.").exclusive("CONFIRM"),
        Param::flag("SHOW", "Lists each file as it goes.").exclusive("SHOW"),
        Param::flag("NOSHOW", "Does not list them, which is the default.").exclusive("SHOW"),
        Param::flag("SHOWERRORS", "Says why a file of a set could not be purged, which is the default.")
            .also(&["SHOWERROR"])
            .exclusive("SHOWERRORS"),
        Param::flag("NOSHOWERRORS", "Only counts such files.").also(&["NOSHOWERROR"]).exclusive("SHOWERRORS"),
        Param::keyword("ONERROR", Kind::Choice(&["CONTINUE", "QUIT"]), "Whether to go on after such a file."),
        Param::flag("AUTOLOCKWORD", "Purges files whatever their lockwords.").exclusive("LOCKWORD"),
        Param::flag("NOAUTOLOCKWORD", "Needs each lockword, which is the default.").exclusive("LOCKWORD"),
    ],
    Help {
        summary: "Removes files",
        operation: "A missing file is only a warning, so a job can clean up blindly. With wildcards, the last \
            line counts the files; directories are left alone.\n\n\
            An MPE name never reaches a host file that is spelt in another way. Write ./notes.txt for that.",
        example: "BUILD OLD1\nBUILD OLD2\nPURGE OLD#;NOCONFIRM",
        prints: "2 selected. 2 succeeded. 0 failed.",
    },
).with(&[Trait::ReadsNoInput]);

struct Purge {
    name: OwnedArg,
    domain: Domain,
    confirmation: Confirmation,
    shows_files: bool,
    shows_errors: bool,
    stops_at_error: bool,
    waives_lockwords: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Confirmation {
    ForWildcards,
    Once,
    EachFile,
    Never,
}

impl Request for Purge {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self {
            name: args.required("FILE").checked(FileSet::parse)?,
            domain: domain(args),
            confirmation: match args.chosen("CONFIRM") {
                None => Confirmation::ForWildcards,
                Some("CONFIRM") => Confirmation::Once,
                Some("CONFIRMALL") => Confirmation::EachFile,
                Some(_) => Confirmation::Never,
            },
            shows_files: args.has("SHOW"),
            shows_errors: !args.has("NOSHOWERRORS"),
            stops_at_error: args.is("ONERROR", "QUIT"),
            waives_lockwords: args.has("AUTOLOCKWORD"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let set = file_set(files, &self.name)?;
        let domain = if set.is_temporary { Domain::Temporary } else { self.domain };
        let depth = if set.is_wild { Depth::NoTree } else { Depth::Directories };
        let mut entries = files.select(&set, domain, depth)?;
        entries.retain(|entry| !set.is_wild || entry.is_link || !entry.metadata.is_dir());
        if !set.is_wild
            && let Some(named) = entries.pop()
        {
            entries.extend(files.behind_own_links(named).map_err(|error| self.name.blame(error))?);
        }
        if entries.is_empty() {
            return nothing_found(session, self.name.as_arg(), &set, domain);
        }
        if self.confirmation == Confirmation::Once
            || (self.confirmation == Confirmation::ForWildcards && set.is_wild)
        {
            let files = if entries.len() == 1 { "FILE" } else { "FILES" };
            if !confirm(session, &format!("{} {files} MATCHED\nCONTINUE PURGE? (YES/NO)", entries.len()))? {
                return Ok(());
            }
        }
        self.purge_each(session, &set, entries)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        Vec::from_iter((self.domain == Domain::Permanent).then(|| Effect::PurgesFile(self.name.as_arg())))
    }
}

impl Purge {
    fn purge_each(&self, session: &mut Session, set: &FileSet, entries: Vec<Entry>) -> Outcome {
        let lockword =
            if self.waives_lockwords { Lockword::Waived } else { Lockword::Given(set.name.lockword()) };
        let (selected, mut succeeded, mut failures) = (entries.len(), 0, 0);
        for entry in entries {
            signals::check()?;
            let name = entry.location.name.clone();
            if self.confirmation == Confirmation::EachFile
                && !confirm(session, &format!("PURGE {name}? (YES/NO)"))?
            {
                continue;
            }
            let Err(cause) = session.files().purge(entry, lockword) else {
                succeeded += 1;
                if self.shows_files {
                    session.write_line(&*name)?;
                }
                continue;
            };
            let error = explained(PURGE_FAILED.with(&name), cause);
            if !set.is_wild {
                return Err(Unwind::Error(self.name.blame(error)));
            }
            failures += 1;
            if self.shows_errors {
                session.tell(&error);
            }
            if self.stops_at_error {
                break;
            }
        }
        if set.is_wild {
            session.write_line(format!("{selected} selected. {succeeded} succeeded. {failures} failed."))?;
        }
        if failures > 0 { Err(PURGE_FAILED.with(&set.name).into()) } else { Ok(()) }
    }
}

fn nothing_found(session: &mut Session, name: Arg, set: &FileSet, domain: Domain) -> Outcome {
    if set.is_wild {
        session.warn(name.blame(EMPTY_FILE_SET.error()));
        return Ok(());
    }
    let files = &session.files();
    let cause = files.hint_at_host_file(files.missing(&set.name, domain), &name.text());
    if !cause.is(NO_SUCH_FILE) {
        return Err(name.blame(explained(PURGE_FAILED.with(&set.name), cause)).into());
    }
    let full_name = files.full_name(&name.text());
    session.warn(name.blame(NOTHING_TO_PURGE.with(full_name).advise(cause.cure())));
    Ok(())
}
