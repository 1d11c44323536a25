//! NEWLINK and PURGELINK.

use super::{disk_name, explained};
use crate::commands::prelude::*;
use crate::files::Lockword;
use crate::files::name::Name;

pub(super) const NEWLINK: Command = Command::of::<NewLink>(
    "NEWLINK",
    &[
        Param::positional("LINK", Kind::File, "The name of the link.").required().keeping_position(),
        Param::positional("TO", Kind::File, "The file or directory that it leads to. It need not exist.").required(),
        Param::flag("SYMBOLIC", "A symbolic link, which is the only kind."),
    ],
    Help {
        summary: "Makes a symbolic link",
        operation: "A bare name or a relative path is looked for beside the link. Commands follow the link: PURGE and \
            RENAME too, if the target is inside an account. PURGELINK removes the link itself.",
        example: "BUILD WEEK12;CODE=77\nNEWLINK LATEST,WEEK12\nECHO ![FINFO(\"LATEST\",\"FCODE\")]",
        prints: "77",
    },
)
.replaceable();

pub(super) const PURGELINK: Command = Command::of::<PurgeLink>(
    "PURGELINK",
    &[Param::positional("LINK", Kind::File, "A link. Any other file is removed too.").required()],
    Help {
        summary: "Removes a symbolic link, and leaves its target",
        operation: "A missing link is only a warning, as it is for PURGE.",
        example: "BUILD WEEK12\nNEWLINK LATEST,WEEK12\nPURGELINK LATEST\nLISTF @,6",
        prints: "WEEK12.",
    },
)
.replaceable();

struct NewLink {
    written: OwnedArg,
    link: Name,
    target: Name,
}

impl Request for NewLink {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("LINK");
        written.read(Name::parse_new)?;
        let (link, target) = (disk_name(written)?, disk_name(args.required("TO"))?);
        Ok(Self { written: written.owned(), link, target })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        Ok(session.files().make_link(&self.link, &self.target).map_err(|error| self.written.blame(error))?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::MakesFile(self.written.as_arg(), Some(Domain::Permanent))]
    }
}

struct PurgeLink {
    written: OwnedArg,
    link: Name,
}

impl Request for PurgeLink {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { written: args.required("LINK").owned(), link: disk_name(args.required("LINK"))? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let files = session.files();
        let purged = match files.entry_in(&self.link, Domain::Permanent)? {
            Some(entry) => files.purge(entry, Lockword::Given(self.link.lockword())),
            None => Err(files.missing(&self.link, Domain::Permanent)),
        };
        let name = files.full_name(&self.written.text());
        match purged {
            Err(cause) if cause.is(NO_SUCH_FILE) => {
                session.warn(self.written.blame(NOTHING_TO_PURGE.with(name)))
            }
            purged => {
                purged.map_err(|cause| self.written.blame(explained(PURGE_FAILED.with(name), cause)))?
            }
        }
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::PurgesFile(self.written.as_arg())]
    }
}
