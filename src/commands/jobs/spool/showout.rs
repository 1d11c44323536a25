//! SHOWOUT.

use super::devices::valid_device;
use super::set::spool_id;
use crate::commands::jobs::common::job_set;
use crate::commands::prelude::*;
use crate::jobs::model::{JobSet, SpoolFile, SpoolId};
use crate::jobs::report::showout;
use crate::jobs::report::showout::Fences;

const STATES: [&str; 4] = ["ACTIVE", "LOCKED", "OPENED", "READY"];

pub(super) const SHOWOUT: Command = Command::of::<ShowOutputs>(
    "SHOWOUT",
    &[
        Param::positional("WHICH", Kind::Text, "#On, a device, or one of the next six words"),
        Param::flag("STATUS", "Only the totals"),
        Param::flag("SP", "Spool files, which all of them are"),
        Param::flag("ACTIVE", "Only files that are printing").exclusive("STATE"),
        Param::flag("OPENED", "Only files that are being written").exclusive("STATE"),
        Param::flag("LOCKED", "Only locked files, which here none is").exclusive("STATE"),
        Param::flag("READY", "Only closed files").exclusive("STATE"),
        Param::flag("D", "After READY: only those that are held back").exclusive("DEFERRAL"),
        Param::flag("N", "After READY: only those that are not").exclusive("DEFERRAL"),
        Param::keyword("JOB", Kind::Job, "#Jn, #Sn, @J, @S, @, or [jobname,]user.account").list(),
        Param::keyword("DEV", Kind::Text, "Only the files for this device"),
        Param::trailing("DEVICE", Kind::Text, "The same as DEV"),
    ],
    Help {
        summary: "Lists output spool files, in the older form",
        operation: "With no parameter it lists the files of your user and account. A D under RANK marks a file that is held \
            back: by OUTFENCE, or because it is deferred, printed already or in trouble. LISTSPF tells more.",
        example: "ECHO a report >REPORT\nSPOOLF REPORT;PRINT;PRI=1\nSHOWOUT READY,D",
        prints: "OUTFENCE =",
    },
)
.written("SHOWOUT [#On|STATUS|SP] [;JOB=set] [;[DEV=]device] [;ACTIVE|OPENED|LOCKED|READY[,N|D]]")
.replaceable();

struct ShowOutputs {
    id: Option<SpoolId>,
    jobs: Option<JobSet>,
    device: Option<String>,
    state: Option<&'static str>,
    /// Whether only the deferred files are wanted, or only the others.
    deferred: Option<bool>,
    only_totals: bool,
}

impl Request for ShowOutputs {
    fn parse(args: &Args) -> Result<Self> {
        let mut request = Self {
            id: None,
            jobs: args.parsed("JOB", job_set)?,
            device: args.get("DEV").or(args.get("DEVICE")).map(valid_device).transpose()?,
            state: args.chosen("STATE"),
            deferred: args.chosen("DEFERRAL").map(|letter| letter == "D"),
            only_totals: args.has("STATUS"),
        };
        let Some(which) = args.get("WHICH") else { return Ok(request) };
        match (STATES.into_iter().find(|word| which.is(word)), request.state) {
            (Some(first), Some(second)) => return Err(CONFLICTING_OPTIONS.with(first).with(second)),
            (Some(state), None) => request.state = Some(state),
            _ if which.is("STATUS") => request.only_totals = true,
            _ if which.is("SP") => {}
            _ if which.raw.starts_with(b"#") => request.id = Some(spool_id(which)?),
            _ => request.device = Some(valid_device(which)?),
        }
        Ok(request)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let owner = session.batch().own().identity().owner();
        let system = session.batch().system()?;
        system.recover()?;
        let fences = Fences { general: system.store.output_fence()?, devices: system.store.devices()? };
        let files = system.output_files()?.into_iter().filter(|file| self.wants(file, &owner, &fences));
        let rows = files.map(|file| system.spool_row(file, true)).collect::<Result<Vec<_>>>()?;
        if !self.only_totals {
            session.write(showout::table(&rows, &fences))?;
        }
        if self.only_totals || rows.len() > 1 {
            session.write(showout::totals(&rows, &fences))?;
        }
        session.write(showout::fence_lines(&fences))
    }
}

impl ShowOutputs {
    fn wants(&self, file: &SpoolFile, caller: &str, fences: &Fences) -> bool {
        if let Self { id: None, jobs: None, device: None, state: None, deferred: None, only_totals: false } =
            self
        {
            return file.owner.owner() == caller;
        }
        self.id.is_none_or(|id| id == file.id)
            && self.jobs.as_ref().is_none_or(|jobs| jobs.holds(file.job, &file.owner))
            && self.device.as_ref().is_none_or(|device| *device == file.printing.device)
            && self.state.is_none_or(|state| state == showout::state(file))
            && self.deferred.is_none_or(|deferred| deferred == fences.defers(file))
    }
}
