//! The fence, the limits and the job queues.

use super::common::{JSON, change_store};
use crate::commands::prelude::*;
use crate::jobs::jobfile::job_line::queue_name;
use crate::jobs::model::SYSTEM_QUEUE;
use crate::jobs::report::{job_tables, json};
use crate::jobs::store::queues::{Limits, Queue};

const HIGHEST_LIMIT: i32 = 16383;
const MOST_QUEUES: usize = 255;

const NAME: Param =
    Param::positional("QNAME", Kind::Text, "1 to 8 letters or digits, a letter first").required();

pub(super) const JOBFENCE: Command = Command::of::<JobFence>(
    "JOBFENCE",
    &[Param::positional("FENCE", Kind::Integer(0, 14), "The highest input priority that waits").required()],
    Help {
        summary: "Holds back jobs of low priority",
        operation: "A job starts only if its INPRI is above the fence, so 14 holds all but those with HIPRI. \
            The fence starts at 0. It is kept with the queue, for all your sessions on this root.",
        example: "JOBFENCE 7\nSHOWJOB STATUS\nJOBFENCE 0",
        prints: "JOBFENCE= 7;",
    },
);

pub(super) const LIMIT: Command = Command::of::<Limit>(
    "LIMIT",
    &[
        Param::positional("JOBS", Kind::Text, "The most jobs that run at once; with a sign, a change"),
        Param::positional("SESSIONS", Kind::Text, "The most sessions, which is shown but not enforced"),
        Param::keyword("JOBQ", Kind::Text, "Set the limit of this queue, and not that of all jobs"),
    ],
    Help {
        summary: "Sets or shows how many jobs may run at once",
        operation: "A job starts when both its queue and the system are under their limits. Lowering a limit stops \
            no running job. With no figure, LIMIT shows the limits.",
        example: "LIMIT 4\nLIMIT +2\nLIMIT",
        prints: "JLIMIT= 6;",
    },
)
.written("LIMIT [[+|-]jobs] [,[+|-]sessions] [;JOBQ=queue]");

pub(super) const NEWJOBQ: Command = Command::of::<NewQueue>(
    "NEWJOBQ",
    &[
        NAME,
        Param::keyword("LIMIT", Kind::Integer(0, HIGHEST_LIMIT), "The most of its jobs that run at once"),
        Param::keyword("SLURM", Kind::Text, "The Slurm partition that runs its jobs"),
    ],
    Help {
        summary: "Makes a job queue",
        operation: "Its limit is 0 by default, so nothing in it runs until LIMIT raises that. A job chooses a queue \
            with JOBQ, on its JOB line or on STREAM.\n\n\
            With SLURM, the queue's jobs go to the cluster through sbatch. The nodes must see the root and mpeci at \
            the same paths as this machine. A job on a node cannot itself use the job queue.",
        example: "NEWJOBQ NIGHT;LIMIT=1\nLISTJOBQ\nPURGEJOBQ NIGHT",
        prints: "NIGHT     1",
    },
);

pub(super) const PURGEJOBQ: Command = Command::of::<PurgeQueue>(
    "PURGEJOBQ",
    &[NAME],
    Help {
        summary: "Removes a job queue",
        operation: "It must hold no scheduled, waiting or running job. HPSYSJQ cannot be removed.",
        example: "NEWJOBQ NIGHT\nPURGEJOBQ NIGHT",
        prints: "",
    },
);

pub(super) const LISTJOBQ: Command = Command::of::<ListQueues>(
    "LISTJOBQ",
    &[JSON],
    Help {
        summary: "Lists the job queues",
        operation: "Each has its limit, the number of its jobs that are running, and the number that are unfinished.",
        example: "LISTJOBQ",
        prints: "HPSYSJQ",
    },
);

pub(super) const STREAMS: Command = Command::of::<Streams>(
    "STREAMS",
    &[Param::positional("DEVICE", Kind::Text, "OFF, or any device number for on").required()],
    Help {
        summary: "Turns STREAM off or on",
        operation: "While it is off, STREAM fails with CIERR 82, in jobs too. Jobs that are queued already still run. \
            It is on at first.",
        example: "STREAMS OFF\nSTREAMS 10",
        prints: "",
    },
)
.written("STREAMS ldev|OFF")
.replaceable();

struct JobFence(u8);

impl Request for JobFence {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.integer("FENCE").unwrap_or(0) as u8))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        change_store(session, |store| store.set_limits(Limits { fence: self.0, ..store.limits()? }))
    }
}

enum Limit {
    ShowAll,
    ShowQueue(String),
    SetAll { jobs: Option<NewLimit>, sessions: Option<NewLimit> },
    SetQueue(String, NewLimit),
}

impl Request for Limit {
    fn parse(args: &Args) -> Result<Self> {
        let queue = args.parsed("JOBQ", queue_name)?;
        if let (Some(_), Some(sessions)) = (&queue, args.get("SESSIONS")) {
            return Err(sessions.blame(CONFLICTING_OPTIONS.with("JOBQ").with("SESSIONS")));
        }
        let figure = |name| args.parsed(name, NewLimit::parse);
        Ok(match (queue, figure("JOBS")?, figure("SESSIONS")?) {
            (Some(name), None, _) => Self::ShowQueue(name),
            (Some(name), Some(limit), _) => Self::SetQueue(name, limit),
            (None, None, None) => Self::ShowAll,
            (None, jobs, sessions) => Self::SetAll { jobs, sessions },
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        match self {
            Self::ShowAll => {
                let limits = session.batch().system()?.store.limits()?;
                session.write_line(job_tables::limits_line(limits))
            }
            Self::ShowQueue(name) => {
                let system = session.batch().system()?;
                system.store.queue(name)?;
                let mut rows = system.queue_rows()?;
                rows.retain(|row| row.queue.name == *name);
                session.write(job_tables::queues(&rows))
            }
            Self::SetAll { jobs, sessions } => change_store(session, |store| {
                let old = store.limits()?;
                let jobs = jobs.as_ref().map_or(Ok(old.jobs), |limit| limit.replacing(old.jobs))?;
                let sessions =
                    sessions.as_ref().map_or(Ok(old.sessions), |limit| limit.replacing(old.sessions))?;
                store.set_limits(Limits { jobs, sessions, ..old })
            }),
            Self::SetQueue(name, limit) => change_store(session, |store| {
                let queue = store.queue(name)?;
                store.save_queue(&Queue { limit: limit.replacing(queue.limit)?, ..queue })
            }),
        }
    }
}

enum NewLimit {
    Absolute(u32),
    /// A figure with a sign is added to the old limit.
    Relative(i32, OwnedArg),
}

impl NewLimit {
    fn parse(figure: Arg) -> Result<Self> {
        Ok(match figure.text().first() {
            Some(b'+' | b'-') => {
                Self::Relative(figure.integer(-HIGHEST_LIMIT..=HIGHEST_LIMIT)?, figure.owned())
            }
            _ => Self::Absolute(figure.integer(0..=HIGHEST_LIMIT)?.unsigned_abs()),
        })
    }

    fn replacing(&self, old: u32) -> Result<u32> {
        match self {
            Self::Absolute(limit) => Ok(*limit),
            Self::Relative(change, written) => match old.cast_signed().saturating_add(*change) {
                new @ 0..=HIGHEST_LIMIT => Ok(new.unsigned_abs()),
                new => Err(written.blame(OUT_OF_RANGE.with(new).with(0).with(HIGHEST_LIMIT))),
            },
        }
    }
}

struct NewQueue(Queue);

impl Request for NewQueue {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(Queue {
            name: queue_name(args.required("QNAME"))?,
            limit: args.integer("LIMIT").unwrap_or(0).unsigned_abs(),
            partition: args.written("SLURM").map(partition).transpose()?,
        }))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let Self(queue) = self;
        change_store(session, |store| match store.queues()? {
            all if all.iter().any(|other| other.name == queue.name) => Err(DUPLICATE_QUEUE.with(&queue.name)),
            all if all.len() >= MOST_QUEUES => Err(TOO_MANY_QUEUES.with(MOST_QUEUES)),
            _ => store.save_queue(queue),
        })
    }
}

/// Slurm's names keep their case. Several may stand between commas, in quotes.
fn partition(arg: Arg) -> Result<String> {
    let name = lossy(&arg.text()).into_owned();
    let is_name =
        !name.is_empty() && name.chars().all(|part| part.is_alphanumeric() || "_-.,".contains(part));
    if is_name { Ok(name) } else { Err(arg.blame(BAD_PARTITION.with(name))) }
}

struct PurgeQueue(String);

impl Request for PurgeQueue {
    fn parse(args: &Args) -> Result<Self> {
        let name = queue_name(args.required("QNAME"))?;
        if name == SYSTEM_QUEUE { Err(SYSTEM_QUEUE_STAYS.error()) } else { Ok(Self(name)) }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let Self(name) = self;
        change_store(session, |store| {
            store.queue(name)?;
            if store.unfinished_jobs()?.iter().any(|job| job.queue == *name) {
                return Err(QUEUE_IN_USE.with(name));
            }
            store.remove_queue(name)
        })
    }
}

struct ListQueues {
    as_json: bool,
}

impl Request for ListQueues {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { as_json: args.has("JSON") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let rows = session.batch().system()?.queue_rows()?;
        session.write(if self.as_json { json::queues(&rows) } else { job_tables::queues(&rows) })
    }
}

struct Streams {
    takes_jobs: bool,
}

impl Request for Streams {
    fn parse(args: &Args) -> Result<Self> {
        let device = args.required("DEVICE");
        if !device.is("OFF") {
            device.integer(1..=i32::MAX)?;
        }
        Ok(Self { takes_jobs: !device.is("OFF") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        change_store(session, |store| store.set_takes_jobs(self.takes_jobs))
    }
}
