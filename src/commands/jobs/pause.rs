//! PAUSE.

use std::time::{Duration, Instant};

use super::common::job_set;
use crate::commands::prelude::*;
use crate::interp::Mode;
use crate::interp::predefined::HPTIMEOUT;
use crate::jobs::Batch;
use crate::jobs::model::JobSet;

const SHORTEST_GAP: Duration = Duration::from_millis(2);
const USUAL_LONGEST_GAP: Duration = Duration::from_secs(1);

pub(super) const PAUSE: Command = Command::of::<Pause>(
    "PAUSE",
    &[
        Param::positional("SECONDS", Kind::Integer(0, i32::MAX), "How long; with JOB, how long at most"),
        Param::positional(
            "JOB",
            Kind::Job,
            "#Jn, #Sn, @, @J, @S, or \"[jobname,]user.account\" with wildcards",
        ),
        Param::positional(
            "INTERVAL",
            Kind::Integer(0, i32::MAX),
            "The most seconds between two looks at the queue",
        ),
        Param::flag("EXIST", "Pause while such a job exists, which is the default").exclusive("WHILE"),
        Param::flag("WAIT", "Pause while one is scheduled or waiting").exclusive("WHILE"),
        Param::flag("NOTEXIST", "Pause while there is none").exclusive("WHILE"),
    ],
    Help {
        summary: "Waits for some seconds, or for jobs",
        operation: "With JOB it waits until the jobs that match have ended. The caller never matches. If the seconds \
            run out first, that is a warning, which HPCIERR shows. Break ends any pause.",
        example: "PAUSE 0\nPAUSE 60;JOB=\"BACKUP,@.@\"\nECHO no backup is running",
        prints: "no backup is running",
    },
)
.written("PAUSE [seconds] [;JOB=jobs] [;INTERVAL=seconds] [;EXIST|WAIT|NOTEXIST]");

struct Pause {
    longest: Option<(Duration, OwnedArg)>,
    jobs: Option<(JobSet, While)>,
    longest_gap: Duration,
}

#[derive(Clone, Copy)]
enum While {
    AnyExists,
    AnyWaits,
    NoneExists,
}

impl Request for Pause {
    fn parse(args: &Args) -> Result<Self> {
        let seconds = |name| args.integer(name).map(|count| Duration::from_secs(count.unsigned_abs().into()));
        let condition = match args.chosen("WHILE") {
            Some("WAIT") => While::AnyWaits,
            Some("NOTEXIST") => While::NoneExists,
            _ => While::AnyExists,
        };
        let (longest, set) = (seconds("SECONDS").zip(args.owned("SECONDS")), args.parsed("JOB", job_set)?);
        if set.is_none() && longest.is_none() {
            return Err(MISSING_PARAMETER.with("SECONDS"));
        }
        if set.is_none() && (args.has("JOB") || args.chosen("WHILE").is_some()) {
            return Err(MISSING_PARAMETER.with("JOB"));
        }
        let longest_gap = seconds("INTERVAL").filter(|gap| !gap.is_zero()).unwrap_or(USUAL_LONGEST_GAP);
        Ok(Self { longest, jobs: set.map(|set| (set, condition)), longest_gap })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        if let Some((time, written)) = &self.longest
            && session.mode() != Mode::Job
            && let Ok(minutes @ 1..) = u64::try_from(session.number(HPTIMEOUT))
            && time.as_secs() > minutes * 60
        {
            return Err(written.blame(PAUSE_PASSES_TIMEOUT.error()).into());
        }
        session.flush()?;
        let longest = self.longest.as_ref().map_or(Duration::MAX, |(time, _)| *time);
        let Some((set, condition)) = &self.jobs else { return Ok(signals::sleep(longest)?) };
        let start = Instant::now();
        loop {
            let look = Instant::now();
            if !condition.holds(session.batch(), set)? {
                return Ok(());
            }
            let left = longest.saturating_sub(start.elapsed());
            if left.is_zero() {
                session.warn(PAUSE_RAN_OUT.with(start.elapsed().as_secs()));
                return Ok(());
            }
            // Often at first, and never so often that looking at a long queue slows it down.
            let gap = (start.elapsed() / 32).max(look.elapsed() * 8).clamp(SHORTEST_GAP, self.longest_gap);
            signals::sleep(gap.min(left))?;
        }
    }
}

impl While {
    fn holds(self, batch: &mut Batch, set: &JobSet) -> Result<bool> {
        let own = batch.own().id;
        let mut others = batch.system()?.current(set)?.into_iter().filter(|job| job.id != own);
        Ok(match self {
            Self::AnyExists => others.next().is_some(),
            Self::AnyWaits => others.any(|job| job.state.is_queued()),
            Self::NoneExists => others.next().is_none(),
        })
    }
}
