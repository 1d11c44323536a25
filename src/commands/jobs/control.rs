//! The commands that act on one job.

use super::common::job_set;
use crate::commands::prelude::*;
use crate::jobs::jobfile::job_line::{input_priority, queue_name};
use crate::jobs::model::{Job, JobSet, PrintChanges, device_name};

const JOB: Param = Param::positional("JOB", Kind::Job, "#Jn, or [jobname,]user.account").list().required();

pub(super) const ABORTJOB: Command = Command::of::<AbortJob>(
    "ABORTJOB",
    &[Param { about: "#Jn, #Sn, or [jobname,]user.account", ..JOB }],
    Help {
        summary: "Ends a job or session",
        operation: "A running job and its programs get SIGTERM, and SIGKILL two seconds later. Its listing says \
            that it was aborted, and RESTART does not apply. A job that has not started leaves no listing.",
        example: "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nSTREAM WORK;IN=1\n\
            ABORTJOB !HPLASTJOB\nSHOWJOB !HPLASTJOB;DONE",
        prints: "ABORTED",
    },
)
.written("ABORTJOB #Jn|#Sn|[jobname,]user.account");

pub(super) const ALTJOB: Command = Command::of::<AlterJob>(
    "ALTJOB",
    &[
        JOB,
        Param::keyword("INPRI", Kind::Integer(0, 14), "Its input priority").exclusive("PRIORITY"),
        Param::flag("HIPRI", "Let it pass the fence and the limits").exclusive("PRIORITY"),
        Param::keyword("OUTDEV", Kind::Text, "The device for its listing"),
        Param::keyword("JOBQ", Kind::Text, "Its job queue"),
    ],
    Help {
        summary: "Changes the priority or the queue of a job",
        operation: "Only a waiting or scheduled job can change its priority. A running job can change its queue, \
            whatever that queue's limit. INPRI=0 holds a job back until it is raised again.",
        example: "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nSTREAM WORK;IN=1\nALTJOB !HPLASTJOB;INPRI=12\n\
            ECHO priority ![JINFO(HPLASTJOB, \"INPRI\")]\nABORTJOB !HPLASTJOB",
        prints: "priority 12",
    },
)
.written("ALTJOB [JOB=]#Jn [;INPRI=n|;HIPRI] [;OUTDEV=device] [;JOBQ=queue]");

const SUSPENDING: &str = "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nECHO !!PAUSE 60 >>WORK\nSTREAM WORK\n\
    PAUSE JOB=!HPLASTJOB;WAIT\nBREAKJOB !HPLASTJOB\nSHOWJOB !HPLASTJOB\nRESUMEJOB !HPLASTJOB\n\
    SHOWJOB !HPLASTJOB\nABORTJOB !HPLASTJOB";

pub(super) const BREAKJOB: Command = Command::of::<Suspend>(
    "BREAKJOB",
    &[JOB],
    Help {
        summary: "Suspends a running job",
        operation: "The job and its programs stop until RESUMEJOB. It still counts against the limits.",
        example: SUSPENDING,
        prints: "SUSP",
    },
)
.written("BREAKJOB #Jn");

pub(super) const RESUMEJOB: Command = Command::parsed_by(
    "RESUMEJOB",
    &[JOB],
    |args| request(Suspend { is_suspended: false, ..Suspend::parse(args)? }),
    Help {
        summary: "Lets a suspended job go on",
        operation: "It undoes BREAKJOB, for the job and its programs.",
        example: SUSPENDING,
        prints: "EXEC",
    },
)
.written("RESUMEJOB #Jn");

/// The one job or session that a command is about.
struct Target {
    set: JobSet,
    written: OwnedArg,
}

impl Target {
    fn parse(args: &Args) -> Result<Self> {
        let written = args.required("JOB");
        Ok(Self { set: job_set(written)?, written: written.owned() })
    }

    fn job_or_session(&self, session: &mut Session) -> Result<Job> {
        let arg = self.written.as_arg();
        match session.batch().system()?.current(&self.set)?.as_slice() {
            [only] => Ok(only.clone()),
            [] => Err(arg.blame(NO_SUCH_JOB.with(lossy(arg.raw)))),
            several => {
                let ids: Vec<_> = several.iter().map(|job| job.id.to_string()).collect();
                Err(arg.blame(SEVERAL_JOBS_MATCH.with(lossy(arg.raw)).with(ids.join(" "))))
            }
        }
    }

    fn job(&self, session: &mut Session) -> Result<Job> {
        let found = self.job_or_session(session)?;
        if found.id.is_job() { Ok(found) } else { Err(self.written.blame(NOT_A_JOB.with(found.id))) }
    }
}

struct AbortJob(Target);

impl Request for AbortJob {
    fn parse(args: &Args) -> Result<Self> {
        Target::parse(args).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let target = self.0.job_or_session(session)?;
        session.flush()?;
        let system = session.batch().system()?;
        system.abort(&target)?;
        Ok(system.wake()?)
    }
}

struct AlterJob {
    target: Target,
    priority: Option<u8>,
    queue: Option<String>,
    device: Option<String>,
}

impl Request for AlterJob {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self {
            priority: input_priority(args),
            queue: args.parsed("JOBQ", queue_name)?,
            device: args.get("OUTDEV").map(|device| device_name(&device.text())),
            target: Target::parse(args)?,
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let job = self.target.job(session)?;
        let system = session.batch().system()?;
        system.alter(job.id.number(), self.priority, self.queue.clone())?;
        if let (Some(device), Some(listing)) = (&self.device, system.listing_of(&job)?) {
            let changes = PrintChanges { device: Some(device.clone()), ..PrintChanges::default() };
            system.alter_outputs(&[listing.id], &changes)?;
        }
        Ok(system.wake()?)
    }
}

/// BREAKJOB, or RESUMEJOB.
struct Suspend {
    target: Target,
    is_suspended: bool,
}

impl Request for Suspend {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { target: Target::parse(args)?, is_suspended: true })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let job = self.target.job(session)?;
        session.flush()?;
        Ok(session.batch().system()?.set_suspended(&job, self.is_suspended)?)
    }
}
