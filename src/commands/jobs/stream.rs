//! STREAM.

use std::fs;

use jiff::ZonedDateTime;

use super::submit::JobFileReader;
use crate::commands::prelude::*;
use crate::interp::predefined::HPLASTJOB;
use crate::interp::{Mode, Reading};
use crate::jobs::jobfile::job_line::queue_name;
use crate::jobs::jobfile::schedule::{Due, Schedule};
use crate::jobs::jobfile::split::{JobText, Piece, Splitter, split, substitution_character};
use crate::jobs::model::{Job, JobId, Moment};
use crate::jobs::queue::submit::Submission;

pub(super) const STREAM: Command = Command::of::<Stream>(
    "STREAM",
    &[
        Param::positional("FILENAME", Kind::JobFile, "The file of jobs; $STDIN by default"),
        Param::positional("CHAR", Kind::Text, "What marks its commands; by default, what stands before JOB"),
        Param::keyword("AT", Kind::Text, "A time of day, as hh:mm on the 24-hour clock"),
        Param::keyword("DAY", Kind::Text, "SUN to SAT; 1 to 31; or -1 to -31, from the month's end").exclusive("WHEN"),
        Param::keyword("DATE", Kind::Text, "A date, as mm/dd/yy").exclusive("WHEN"),
        Param::keyword("IN", Kind::Text, "A delay, as [days][,[hours][,minutes]]").list().exclusive("WHEN"),
        Param::keyword("JOBQ", Kind::Text, "The job queue, whatever the JOB line says"),
    ],
    Help {
        summary: "Puts the jobs of a file in the queue",
        operation: "It copies each job, prints its number, and returns without waiting. From then on the job \
            survives logoff and the death of any process. HPLASTJOB holds the last number.\n\n\
            With no file it reads $STDIN, up to a line that starts with a colon. In a job, STREAM ,# takes \
            the lines from #JOB to #EOJ that follow it.\n\n\
            AT, DAY, DATE and IN schedule the jobs for later. DAY or DATE with no AT means the present time of day. \
            A job that streams itself for the time at which it started gets the next such time.",
        example: "ECHO !!JOB DAILY,!HPUSER.!HPACCOUNT,!HPGROUP >WORK\nECHO !!SHOWTIME >>WORK\n\
            STREAM WORK\nPAUSE JOB=!HPLASTJOB",
        prints: "#J",
    },
)
.written("STREAM [file] [,char] [;AT=hh:mm] [;DAY=day] [;DATE=mm/dd/yy] [;IN=[days][,[hours][,minutes]]] [;JOBQ=queue]");

struct Stream {
    /// None for `$STDIN`.
    file: Option<OwnedArg>,
    substitute: Option<u8>,
    schedule: Option<Schedule>,
    queue: Option<(String, OwnedArg)>,
}

impl Request for Stream {
    fn parse(args: &Args) -> Result<Self> {
        let is_file = |file: &Arg| !file.is("$STDIN") && !file.is("$STDINX");
        Ok(Self {
            schedule: Schedule::parse(args)?,
            queue: args.parsed("JOBQ", |arg| Ok((queue_name(arg)?, arg.owned())))?,
            substitute: args.parsed("CHAR", |mark| mark.read(substitution_character))?,
            file: args.get("FILENAME").filter(is_file).map(Arg::owned),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let timing = self.schedule.map(|schedule| Timing::new(session, schedule)).transpose()?;
        if !session.batch().system()?.store.takes_jobs()? {
            return Err(STREAMS_OFF.error().into());
        }
        if let Some((name, arg)) = &self.queue {
            session.batch().system()?.store.queue(name).map_err(|error| arg.blame(error))?;
        }
        let splitter = Splitter::new(self.substitute);
        let streaming = |source| Streaming { request: self, reader: JobFileReader::new(source), timing };
        let Some(file) = &self.file else {
            if session.mode() == Mode::Job && session.input().redirections.is_empty() {
                let (source, first_line) =
                    (session.batch().own().origin.source.clone(), session.job_input().next_number());
                return streaming(source).read_input(session, splitter, first_line);
            }
            return streaming("$STDIN".into()).read_input(session, splitter, 1);
        };
        let path = file.read(|name| session.files().find(name))?.location.path;
        let text = session.read_text(&path).map_err(|error| file.blame(error))?;
        let mut streaming = streaming(path.display().to_string());
        for piece in split(splitter, (1..).zip(text.lines())) {
            streaming.take(session, piece)?;
        }
        streaming.reader.finish(session)
    }
}

/// A schedule, and the moment from which it counts for all the jobs of one STREAM.
struct Timing {
    schedule: Schedule,
    now: ZonedDateTime,
    last_warning: Option<Error>,
}

impl Timing {
    fn new(session: &Session, schedule: Schedule) -> Result<Self> {
        let zone = clock::zone().ok_or_else(|| SCHEDULE_NEEDS_ZONE.with(clock::zone_name()))?;
        let now = clock::timestamp().to_zoned_datetime(zone);
        // Refuse a bad time before anyone types a job. In a job, the answer depends on which job is streamed.
        if session.mode() != Mode::Job {
            schedule.due(&now, None)?;
        }
        Ok(Self { schedule, now, last_warning: None })
    }

    /// None if the job is not to be queued.
    fn due(&mut self, session: &mut Session, last_run: Option<Moment>) -> Result<Option<Moment>> {
        let Due { moment, warning } =
            self.schedule.due(&self.now, last_run.map(|start| start.local().datetime()))?;
        if let Some(warning) = warning
            && self.last_warning.as_ref() != Some(&warning)
        {
            session.warn(warning.clone());
            self.last_warning = Some(warning);
        }
        Ok(moment.map(Moment::from))
    }
}

/// One STREAM while it reads its jobs.
struct Streaming<'a> {
    request: &'a Stream,
    reader: JobFileReader,
    timing: Option<Timing>,
}

impl Streaming<'_> {
    /// Each job is queued as soon as its EOJ is read.
    fn read_input(mut self, session: &mut Session, mut splitter: Splitter, first_line: u32) -> Outcome {
        for number in first_line..u32::MAX {
            let Some(line) = session.read_prompted(">", Reading::Stdin)? else { break };
            if let Some(piece) = splitter.push(number, line.trim_ascii_end()) {
                self.take(session, piece)?;
            }
        }
        if let Some(piece) = splitter.finish() {
            self.take(session, piece)?;
        }
        self.reader.finish(session)
    }

    fn take(&mut self, session: &mut Session, piece: Piece) -> Outcome {
        let Some(job) = self.reader.admit(session, piece) else { return Ok(()) };
        // The job may read what has been written here so far.
        session.flush()?;
        let mut submission = match self.reader.submission(session, &job) {
            Ok(submission) => submission,
            Err(error) => return self.refuse(session, &job, error),
        };
        if let Some((name, _)) = &self.request.queue {
            submission.job_line.queue.clone_from(name);
        }
        if let Some(timing) = &mut self.timing {
            let last_run = last_run(session, &submission, self.request.file.is_some())?;
            let Some(due) = timing.due(session, last_run)? else { return Ok(()) };
            submission.due = Some(due);
        }
        match session.batch().system()?.submit(&submission) {
            Ok(id) => announce(session, id),
            Err(error) => self.refuse(session, &job, error),
        }
    }

    fn refuse(&mut self, session: &mut Session, job: &JobText, error: Error) -> Outcome {
        self.reader.refuse(session, job, error);
        Ok(())
    }
}

/// When this same job started, if it is streaming itself, directly or by way of other jobs.
/// The same job is one from the same file, or one with the same name and logon.
fn last_run(session: &mut Session, submission: &Submission, is_from_file: bool) -> Result<Option<Moment>> {
    let own = session.batch().own().clone();
    if !own.id.is_job() {
        return Ok(None);
    }
    let file = if is_from_file { fs::canonicalize(&submission.source).ok() } else { None };
    let identity = &submission.job_line.identity;
    let is_same = |job: &Job| {
        (!identity.name.is_empty() && job.identity() == identity)
            || (file.is_some() && fs::canonicalize(&job.origin.source).ok() == file)
    };
    session.batch().system()?.start_of_ancestor(&own, is_same)
}

/// The dispatcher is told first, so a job whose number was seen starts even if this process dies.
fn announce(session: &mut Session, id: JobId) -> Outcome {
    let woken = session.batch().system()?.wake();
    session.set(HPLASTJOB, id.to_string());
    session.write_line(format!(" {id}"))?;
    session.warn_all(woken.err());
    session.flush()
}
