//! ALTSPOOLFILE and DELETESPOOLFILE, the older forms of SPOOLF.

use super::devices::valid_device;
use super::set::spool_id;
use crate::commands::jobs::common::wake_dispatcher;
use crate::commands::prelude::*;
use crate::jobs::model::{PrintChanges, SpoolId, decimal};
use crate::jobs::system::JobSystem;

const FILE: Param =
    Param::positional("FILE", Kind::Text, "#On, or a device number for the file that is printing there")
        .required();

pub(super) const ALTSPOOLFILE: Command = Command::of::<AlterSpoolFile>(
    "ALTSPOOLFILE",
    &[
        FILE,
        Param::keyword("PRI", Kind::Integer(0, 14), "The output priority"),
        Param::keyword("COPIES", Kind::Integer(1, 127), "The number of copies"),
        Param::keyword("DEV", Kind::Text, "The device"),
        Param::flag("DEFER", "Set the priority to 0"),
    ],
    Help {
        summary: "Changes how a spool file is printed",
        operation: "Raising the priority above OUTFENCE prints the file, if its device has a printer. \
            SPOOLF does the same for many files at once.",
        example: "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nSTREAM WORK\nPAUSE JOB=!HPLASTJOB\n\
            ALTSPOOLFILE #!HPLASTSPID;COPIES=3;DEFER\nECHO ![SPOOLINFO(HPLASTSPID, \"COPIES\")] copies",
        prints: "3 copies",
    },
)
.written("ALTSPOOLFILE #On|ldev [;PRI=n] [;COPIES=n] [;DEV=device] [;DEFER]")
.replaceable();

pub(super) const DELETESPOOLFILE: Command = Command::of::<DeleteSpoolFile>(
    "DELETESPOOLFILE",
    &[FILE],
    Help {
        summary: "Deletes an output spool file",
        operation: "A file that is still being written is deleted when it is closed.",
        example: "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nSTREAM WORK\nPAUSE JOB=!HPLASTJOB\n\
            DELETESPOOLFILE #!HPLASTSPID\nCALC SPOOLINFO(HPLASTSPID, \"EXISTS\")",
        prints: "FALSE",
    },
)
.written("DELETESPOOLFILE #On|ldev")
.replaceable();

enum Target {
    File(SpoolId),
    PrintingOn(String),
}

impl Target {
    fn parse(args: &Args) -> Result<Self> {
        let arg = args.required("FILE");
        match decimal(&arg.text()) {
            Some(number) => Ok(Self::PrintingOn(number.to_string())),
            None => spool_id(arg).map(Self::File),
        }
    }

    fn find(&self, system: &JobSystem) -> Result<SpoolId> {
        system.recover()?;
        let file = match self {
            Self::File(id) => system.spool_file(*id)?.ok_or_else(|| NO_SUCH_SPOOL_FILE.with(id)),
            Self::PrintingOn(device) => {
                let mut printing = system.store.printing_outputs()?.into_iter();
                printing
                    .find(|file| file.printing.device == *device)
                    .ok_or_else(|| NOTHING_PRINTING.with(device))
            }
        };
        Ok(file?.id)
    }
}

struct AlterSpoolFile {
    target: Target,
    changes: PrintChanges,
}

impl Request for AlterSpoolFile {
    fn parse(args: &Args) -> Result<Self> {
        let changes = PrintChanges {
            device: args.parsed("DEV", valid_device)?,
            priority: if args.has("DEFER") { Some(0) } else { args.integer("PRI") },
            copies: args.integer("COPIES"),
            ..PrintChanges::default()
        };
        if changes == PrintChanges::default() {
            return Err(MISSING_PARAMETER.with("PRI, COPIES, DEV or DEFER"));
        }
        Ok(Self { target: Target::parse(args)?, changes })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let system = session.batch().system()?;
        system.alter_outputs(&[self.target.find(system)?], &self.changes)?;
        wake_dispatcher(session)
    }
}

struct DeleteSpoolFile(Target);

impl Request for DeleteSpoolFile {
    fn parse(args: &Args) -> Result<Self> {
        Target::parse(args).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let system = session.batch().system()?;
        system.delete_outputs(&[self.0.find(system)?])?;
        Ok(())
    }
}
