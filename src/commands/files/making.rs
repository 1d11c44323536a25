//! BUILD, RENAME, COPY and SAVE.

use super::shape::{self, shape};
use super::{confirm, domain, explained, valid_name};
use crate::commands::prelude::*;
use crate::host::progress::Progress;

pub(super) const BUILD: Command = Command::of::<Build>(
    "BUILD",
    &[
        Param::positional("FILE", Kind::File, "The new file's name, with a /lockword if it is to have one.")
            .required(),
        shape::REC,
        shape::DISC,
        shape::CODE,
        Param::flag("TEMP", "Makes it a temporary file."),
        shape::CCTL,
        shape::NOCCTL,
        shape::MSG,
        shape::CIR,
        shape::RIO,
        Param::flag("STD", "Refused, as on MPE.").exclusive("STRUCTURE"),
        shape::KSAMXL,
        shape::KSAM64,
        shape::KEY,
        shape::FIRSTREC,
        shape::LANG,
        shape::REUSE,
        shape::NOREUSE,
        shape::DEFBLK,
        shape::OPTMBLK,
        shape::SPOOL,
        shape::NORIO,
        shape::ULABEL,
        Param::keyword("DEV", Kind::Text, "The disk to put it on.").list().ignored(),
    ],
    Help {
        summary: "Makes an empty file",
        operation: "The file is permanent unless TEMP is given, and its name must be free in that domain. \
            Without REC it has fixed binary records of 128 words.\n\n\
            An ASCII file is ordinary text on the host, a record a line. A binary file holds its records back to \
            back. The attributes are kept in a hidden file beside it.",
        example: "BUILD CARDS;REC=-80,,F,ASCII;DISC=500\nLISTF CARDS,2",
        prints: "80B  FA           0        500",
    },
).with(&[Trait::ReadsNoInput]);

pub(super) const RENAME: Command = Command::of::<Rename>(
    "RENAME",
    &[
        Param::positional("OLDNAME", Kind::File, "The file, or *formal.").required(),
        Param::positional("NEWNAME", Kind::File, "Its new name, which must be free.")
            .required()
            .optional_keyword(),
        Param::flag("TEMP", "The file is a temporary one."),
    ],
    Help {
        summary: "Gives a file another name, group or lockword",
        operation: "The file keeps its content, attributes and domain. A new name without a group is in the \
            working directory, wherever the file was.\n\n\
            The lockword of the new name replaces the old one: RENAME F,F/KEY sets it, and RENAME F/KEY,F drops it.",
        example: "BUILD DRAFT\nRENAME DRAFT,FINAL\nECHO ![FINFO('FINAL','EXISTS')]",
        prints: "TRUE",
    },
);

pub(super) const COPY: Command = Command::of::<CopyFile>(
    "COPY",
    &[
        Param::positional("FROM", Kind::File, "The file to copy.").required().keeping_position(),
        Param::positional(
            "TO",
            Kind::File,
            "The copy's name, or a directory or .group[.account] to put it in.",
        ),
        Param::flag("ASK", "Asks before it replaces a file. The default at a terminal.").exclusive("ANSWER"),
        Param::flag("YES", "Replaces a file without asking. The default elsewhere.").exclusive("ANSWER"),
        Param::flag("NO", "Leaves an existing file as it is, with a warning.").exclusive("ANSWER"),
    ],
    Help {
        summary: "Copies a file with its attributes",
        operation: "The copy is exact to the byte, and is in the domain of the original unless it has a path or \
            an equation says otherwise. Without TO it gets the same name in the working directory.\n\n\
            An old file of that name is replaced in one step: if the copy fails, the old file is whole.",
        example: "ECHO forty crates >STOCK\nCOPY STOCK,SPARE\nPRINT SPARE",
        prints: "forty crates",
    },
);

pub(super) const SAVE: Command = Command::of::<Save>(
    "SAVE",
    &[
        Param::positional("FILE", Kind::File, "A temporary file, or $OLDPASS.").required(),
        Param::positional("NEWNAME", Kind::File, "The permanent name. $OLDPASS needs one."),
    ],
    Help {
        summary: "Makes a temporary file permanent",
        operation: "Redirection to a plain name makes a temporary file, which goes at logoff. SAVE moves it to the \
            permanent domain. If a permanent file has that name, both files stay as they are and SAVE fails.",
        example: "ECHO worth keeping >NOTE\nSAVE NOTE\nLISTF NOTE,6",
        prints: "NOTE.",
    },
);

struct Build {
    name: OwnedArg,
    domain: Domain,
    attributes: Attributes,
}

impl Request for Build {
    fn parse(args: &Args) -> Result<Self> {
        if let Some(flag) = args.written("STD") {
            return Err(flag.blame(STD_IN_BUILD.error()));
        }
        let name = valid_name(args.required("FILE"))?;
        Ok(Self { name, domain: domain(args), attributes: shape(args)?.over(Attributes::BUILT) })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let (files, name) = (session.files(), self.name.text());
        files.build(&name, self.domain, self.attributes).map_err(|cause| {
            let cause = files.hint_at_host_file(cause, &name);
            self.name.blame(explained(BUILD_FAILED.with(files.full_name(&name)), cause)).into()
        })
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::MakesFile(self.name.as_arg(), Some(self.domain))]
    }
}

struct Rename {
    old: OwnedArg,
    new: OwnedArg,
    domain: Domain,
}

impl Request for Rename {
    fn parse(args: &Args) -> Result<Self> {
        let (old, new) = (valid_name(args.required("OLDNAME"))?, valid_name(args.required("NEWNAME"))?);
        Ok(Self { old, new, domain: domain(args) })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let renamed = session.files().rename(&self.old.text(), &self.new.text(), self.domain);
        Ok(renamed.map_err(|cause| explained(RENAME_FAILED.error(), cause))?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::MakesFile(self.new.as_arg(), None)]
    }
}

struct CopyFile {
    from: OwnedArg,
    to: Option<OwnedArg>,
    /// Whether an existing file is replaced. None leaves that to the user.
    replaces: Option<bool>,
}

impl Request for CopyFile {
    fn parse(args: &Args) -> Result<Self> {
        let replaces = args.chosen("ANSWER").filter(|&answer| answer != "ASK").map(|answer| answer == "YES");
        Ok(Self { from: args.required("FROM").owned(), to: args.owned("TO"), replaces })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let planned =
            session.files().plan_copy(&self.from.text(), self.to.as_ref().map(OwnedArg::text).as_deref())?;
        let goes_ahead = match self.replaces {
            _ if !planned.replaces => true,
            Some(replaces) => replaces,
            None => confirm(session, &format!("PURGE OLD {}?", planned.target.name))?,
        };
        if goes_ahead {
            let source = &planned.source;
            let mut progress =
                Progress::new(format!("Copying {}", source.location.name), source.metadata.len());
            let warning = planned.carry_out(&mut |done| progress.show(done))?;
            drop(progress);
            session.warn_all(warning);
        } else {
            session.warn(NOT_COPIED.with(&planned.target.name));
        }
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::MakesFile(self.to.as_ref().unwrap_or(&self.from).as_arg(), None)]
    }
}

struct Save {
    name: OwnedArg,
    new_name: Option<OwnedArg>,
}

impl Request for Save {
    fn parse(args: &Args) -> Result<Self> {
        let name = valid_name(args.required("FILE"))?;
        Ok(Self { name, new_name: args.parsed("NEWNAME", valid_name)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        Ok(session.files().save(&self.name.text(), self.new_name.as_ref().map(OwnedArg::text).as_deref())?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        let names = [Some(&self.name), self.new_name.as_ref()].into_iter().flatten();
        names.map(|name| Effect::SavesFile(name.as_arg())).collect()
    }
}
