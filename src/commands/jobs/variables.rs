//! The predefined variables that the batch system knows.

use crate::commands::prelude::*;
use crate::interp::Predefined;
use crate::interp::predefined::HPLASTJOB;
use crate::interp::predefined::{boolean, integer, string};
use crate::jobs::model::{HIGHEST_OUTPUT_FENCE, Job, JobId, JobSet, PrintOptions, SpoolId, State};
use crate::jobs::process::launcher;
use crate::jobs::store::queues::Limits;

pub(super) const OF_THE_CALLER: &[Predefined] = &[
    integer("HPJOBNUM", "The number of this job or session", |session| {
        Ok(Value::count(session.batch().own().id.number()))
    }),
    string("HPJOBTYPE", "J in a job, and else S", |session| Ok(own(session).id.letter().into())),
    string("HPJOBNAME", "The name of this job or session, if it has one", |session| {
        Ok(own(session).identity().name.as_str().into())
    }),
    integer("HPINPRI", "The input priority", |session| Ok(Value::count(own(session).priority))),
    string("HPINTRODATE", "The day on which this job or session was introduced", |session| {
        Ok(clock::date(&own(session).due.local()).into())
    }),
    string("HPINTROTIME", "The time at which this job or session was introduced", |session| {
        Ok(clock::time(&own(session).due.local()).into())
    }),
    integer("HPCONNMINS", "The minutes since logon", |session| Ok(Value::count(connected(session) / 60))),
    integer("HPCONNSECS", "The seconds since logon", |session| Ok(Value::count(connected(session)))),
    string("HPSTREAMEDBY", "Who streamed this job, as USER.ACCT (#S12)", |session| {
        Ok(own(session).origin.streamed_by.as_str().into())
    }),
    string("HPSPOOLID", "The spool file of this job's listing, as O12", |session| {
        Ok(own(session).listing().map_or(Value::EMPTY, |id| id.bare().into()))
    }),
    string(
        "HPLASTSPID",
        "The spool file of the listing of the job in HPLASTJOB",
        |session| match JobId::parse(&session.setting(HPLASTJOB).clone().into_text()) {
            Ok(JobId::Job(number)) => Ok(SpoolId::Output(number).bare().into()),
            _ => Ok(Value::EMPTY),
        },
    ),
    boolean("HPQUIET", "Whether SETMSG OFF is in force", |session| Ok(own(session).quiet.into())),
    string("HPOUTCLASS", "The device of this job's listing", |session| Ok(printing(session)?.device.into())),
    integer("HPNCOPIES", "The copies of this job's listing", |session| Ok(printing(session)?.copies.into())),
];

pub(super) const OF_THE_QUEUE: &[Predefined] = &[
    integer("HPJOBFENCE", "The job fence", |session| Ok(Value::count(limits(session)?.fence))),
    integer("HPJOBLIMIT", "The job limit", |session| Ok(Value::count(limits(session)?.jobs))),
    integer("HPSESLIMIT", "The session limit", |session| Ok(Value::count(limits(session)?.sessions))),
    integer("HPUSERLIMIT", "The licensed number of users: -1, for no limit", |_| Ok((-1).into())),
    integer("HPOUTFENCE", "The output fence: at first 14, or 1 once there is a printer", |session| {
        let fence = match session.batch().existing_system()? {
            Some(system) => system.store.output_fence()?,
            None => HIGHEST_OUTPUT_FENCE,
        };
        Ok(Value::count(fence))
    }),
    integer("HPJOBCOUNT", "How many jobs have started and not ended", |session| {
        count(session, |job| job.id.is_job() && job.state.is_running())
    }),
    integer("HPSESCOUNT", "How many sessions you have on this root", sessions),
    integer("HPUSERCOUNT", "The same as HPSESCOUNT", sessions),
    integer("HPEXECJOBS", "How many jobs and sessions are executing", |session| {
        count(session, |job| job.state == State::Executing)
    }),
    integer("HPWAITJOBS", "How many jobs are waiting", |session| {
        count(session, |job| job.state == State::Waiting)
    }),
    integer("HPSCHEDJOBS", "How many jobs are scheduled", |session| {
        count(session, |job| job.state == State::Scheduled)
    }),
    integer("HPSUSPJOBS", "How many jobs are suspended", |session| {
        count(session, |job| job.state == State::Suspended)
    }),
];

fn own(session: &mut Session) -> &Job {
    session.batch().unnumbered()
}

fn connected(session: &Session) -> u64 {
    session.logged_on_at().elapsed().unwrap_or_default().as_secs()
}

fn printing(session: &mut Session) -> Result<PrintOptions> {
    let job = own(session).clone();
    if job.listing().is_none() || launcher::is_on_node() {
        return Ok(job.origin.printing);
    }
    session.batch().system()?.printing_of(&job)
}

fn limits(session: &mut Session) -> Result<Limits> {
    session.batch().system()?.store.limits()
}

fn sessions(session: &mut Session) -> Result<Value> {
    count(session, |job| !job.id.is_job())
}

fn count(session: &mut Session, test: fn(&Job) -> bool) -> Result<Value> {
    Ok(Value::count(session.batch().system()?.current(&JobSet::ALL)?.into_iter().filter(test).count()))
}
