//! JINFO and JOBCNT.

use std::time::Duration;

use crate::commands::items::{find_item, with_status};
use crate::commands::prelude::*;
use crate::expr::functions::{string, variable};
use crate::jobs::model::{
    Job, JobId, JobSet, Moment, PrintOptions, SESSION_LDEV, STREAM_LDEV, SpoolId, State,
};
use crate::jobs::system::JobSystem;

pub(super) const JINFO: Hosted = Hosted::new(
    "JINFO",
    &[string("job"), string("item"), variable("status").optional()],
    None,
    |session, arguments| with_status(arguments, answer(session, arguments)),
    Help {
        summary: "A fact about a job or session",
        operation: "The job is #Jn or #Sn, or \"0\" for the caller. With a status variable, a failure is no error: \
            the variable gets its number. A finished job no longer exists, but OUTCOME tells how it ended, in the \
            words of SHOWJOB ;DONE; until then that is empty.\n\n\
            Boolean items: EXISTS, EXECUTING, SCHEDULED, SUSPENDED, WAITING, DEFERRED, DEGRADEMODE, QUIET, RESTART. \
            Integers: CIPIN, CONNECTMIN, CONNECTSEC, COPIES, CPULIMIT, CPUMILLISEC, CPUSEC, INPRI, INTRODATE, \
            INTROTIME, JOBFENCE, JOBLIMIT, JOBNUM, LDEVIN, OUTPRI, SESSIONLIMIT. \
            Strings: ACCOUNT, COMMAND, FMTINTRODATE, FMTINTROTIME, FMTPRIORITY, GROUP, HOMEGROUP, IPADDR, JOBNAME, \
            JOBQ, JOBSTATE, JOBTYPE, JOBUSERACCOUNT, JOBUSERACCTGROUP, LDEVOUT, OUTCOME, PRIORITY, STDINSPID, \
            STDLISTSPID, STDLISTSPSTATE, STREAMEDBY, USER.",
        example: "CALC JINFO(\"0\", \"JOBSTATE\")",
        prints: "EXEC",
    },
);

pub(super) const JOBCNT: Hosted = Hosted::new(
    "JOBCNT",
    &[string("match"), variable("numbers").optional()],
    Some(Type::Integer),
    count,
    Help {
        summary: "How many jobs and sessions match",
        operation: "The match is @, @J, @S, or [@J: or @S:][jobname,]user.account with wildcards. Jobs count until \
            they have finished, and so does the caller. The variable gets their numbers, as \"S3 J12\".",
        example: "CALC JOBCNT(\"@J:BACKUP,@.@\")",
        prints: "0",
    },
);

/// Those that give None are not available for that job.
#[derive(Clone, Copy)]
enum Item {
    /// FALSE for a job that does not exist.
    InState(fn(State) -> bool),
    HowItEnded,
    RunningCommand,
    HomeGroup,
    Always(fn(&Job) -> Value),
    Sometimes(fn(&Job) -> Option<Value>),
    /// It needs the store.
    Stored(fn(&JobSystem, &Job) -> Result<Option<Value>>),
}

const ITEMS: &[(&str, Item)] = {
    use Item::*;
    &[
        ("EXISTS EXIST", InState(|state| state != State::Done)),
        ("EXECUTING", InState(|state| state == State::Executing)),
        ("SCHEDULED", InState(|state| state == State::Scheduled)),
        ("SUSPENDED", InState(|state| state == State::Suspended)),
        ("WAITING", InState(|state| state == State::Waiting)),
        ("OUTCOME", HowItEnded),
        ("COMMAND", RunningCommand),
        ("ACCOUNT", Always(|job| job.identity().account.as_str().into())),
        ("CPULIMIT", Always(|job| job.origin.cpu_limit.map_or(Value::Integer(-1), Value::count))),
        ("DEGRADEMODE", Always(|_| false.into())),
        ("FMTINTRODATE", Always(|job| clock::date(&job.due.local()).into())),
        ("FMTINTROTIME", Always(|job| clock::time(&job.due.local()).into())),
        ("FMTPRIORITY", Always(|job| job.origin.class.replace('S', "Q").into())),
        ("GROUP", Always(|job| job.identity().group.as_str().into())),
        ("HOMEGROUP", HomeGroup),
        ("INPRI INPUTPRIORITY", Always(|job| Value::count(job.priority))),
        ("INTRODATE", Always(|job| job.due.date_number().into())),
        ("INTROTIME", Always(|job| job.due.time_number().into())),
        ("IPADDR", Always(|job| job.origin.address.as_str().into())),
        ("JOBNAME", Always(|job| job.identity().name.as_str().into())),
        ("JOBNUM", Always(|job| Value::count(job.id.number()))),
        ("JOBSTATE STATE", Always(|job| job.state.word().into())),
        ("JOBTYPE", Always(|job| job.id.letter().into())),
        ("JOBUSERACCOUNT JOBUSERACCT", Always(|job| job.identity().to_string().into())),
        ("JOBUSERACCTGROUP", Always(|job| format!("{},{}", job.identity(), job.identity().group).into())),
        ("LDEVIN", Always(|job| if job.id.is_job() { STREAM_LDEV } else { SESSION_LDEV }.into())),
        ("PRIORITY", Always(|job| job.origin.class.as_str().into())),
        ("QUIET", Always(|job| job.quiet.into())),
        ("RESTART", Always(|job| job.origin.restart.into())),
        ("USER", Always(|job| job.identity().user.as_str().into())),
        ("CONNECTMIN", Sometimes(|job| Some(Value::count(Moment::now().since(job.started?).as_secs() / 60)))),
        ("CONNECTSEC", Sometimes(|job| Some(Value::count(Moment::now().since(job.started?).as_secs())))),
        ("JOBQ", Sometimes(|job| job.id.is_job().then(|| job.queue.as_str().into()))),
        (
            "STDINSPID",
            Sometimes(|job| job.is_spooled().then(|| SpoolId::Input(job.id.number()).bare().into())),
        ),
        ("STDLISTSPID", Sometimes(|job| job.listing().map(|id| id.bare().into()))),
        ("STREAMEDBY", Sometimes(|job| job.id.is_job().then(|| job.origin.streamed_by.as_str().into()))),
        ("CIPIN", Stored(|system, job| Ok(system.processes(job).map(|processes| processes.leader().into())))),
        ("COPIES", Stored(|system, job| printing(system, job, |printing| printing.copies.into()))),
        (
            "CPUMILLISEC",
            Stored(|system, job| Ok(cpu_time(system, job).map(|time| Value::count(time.as_millis())))),
        ),
        ("CPUSEC", Stored(|system, job| Ok(cpu_time(system, job).map(|time| Value::count(time.as_secs()))))),
        ("DEFERRED", Stored(|system, job| Ok(Some(job.is_deferred(system.store.limits()?.fence).into())))),
        ("JOBFENCE", Stored(|system, _| Ok(Some(Value::count(system.store.limits()?.fence))))),
        ("JOBLIMIT", Stored(|system, _| Ok(Some(Value::count(system.store.limits()?.jobs))))),
        ("LDEVOUT OUTCLASS", Stored(|system, job| printing(system, job, |printing| printing.device.into()))),
        ("OUTPRI", Stored(|system, job| printing(system, job, |printing| printing.priority.into()))),
        ("SESSIONLIMIT", Stored(|system, _| Ok(Some(Value::count(system.store.limits()?.sessions))))),
        ("STDLISTSPSTATE", Stored(|system, job| Ok(system.listing_of(job)?.map(|file| file.state().into())))),
    ]
};

fn answer(session: &mut Session, arguments: &Arguments) -> Result<Value> {
    let (written, name) = (arguments.string(0), arguments.string(1));
    let id = (written.trim_ascii() != b"0").then(|| JobId::parse(written)).transpose()?;
    let item = find_item(ITEMS, name, UNKNOWN_JOB_ITEM)?;
    let own = session.batch().own().id;
    let id = id.unwrap_or(own);
    let job = if id == own { Some(session.own_job()) } else { session.batch().system()?.look_up(id)? };
    let value = match (item, job) {
        (Item::InState(test), job) => Some(job.is_some_and(|job| test(job.state)).into()),
        (Item::HowItEnded, Some(job)) => Some(job.ending.map_or("", |ending| ending.outcome.word()).into()),
        (_, None | Some(Job { state: State::Done, .. })) => return Err(NO_SUCH_JOB.with(id)),
        (Item::RunningCommand, _) if id == own => {
            session.frame().running_line().map(|line| session.registry().without_passwords(&line.text).into())
        }
        (Item::RunningCommand, Some(job)) => {
            let command = session.batch().system()?.latest_command(&job);
            command.map(|text| session.registry().without_passwords(&text).into())
        }
        (Item::HomeGroup, Some(job)) => {
            Some(session.files().home_group_of(&job.identity().account, &job.identity().user)?.into())
        }
        (Item::Always(read), Some(job)) => Some(read(&job)),
        (Item::Sometimes(read), Some(job)) => read(&job),
        (Item::Stored(read), Some(job)) => read(session.batch().system()?, &job)?,
    };
    value.ok_or_else(|| JOB_ITEM_UNAVAILABLE.with(upper(name)).with(id))
}

fn printing(system: &JobSystem, job: &Job, read: fn(PrintOptions) -> Value) -> Result<Option<Value>> {
    Ok(Some(read(system.printing_of(job)?)))
}

fn cpu_time(system: &JobSystem, job: &Job) -> Option<Duration> {
    system.processes(job).map(|processes| processes.cpu_time())
}

fn count(session: &mut Session, arguments: &Arguments) -> Outcome<Value> {
    let jobs = session.batch().system()?.current(&JobSet::parse(arguments.string(0))?)?;
    let mut numbers = jobs.iter().map(|job| job.id.bare()).collect::<Vec<_>>().join(" ");
    numbers.truncate(limits::STRING);
    arguments.set_variable(numbers.into());
    Ok(Value::count(jobs.len()))
}
