//! Jobs, queues, spool files and messages.

mod common;
mod console;
mod control;

mod jinfo;
mod job_file;
mod messages;
mod owners;
mod pause;
mod queues;
mod runner;
mod showjob;
mod spool;
mod stream;
mod submit;
mod variables;

pub(super) use owners::Owners;
pub(crate) use runner::{run_job_file, run_queued_job};
pub(super) use spool::SPOOL;

use crate::commands::prelude::*;

pub(super) const JOBS: Family = Family {
    title: "Jobs and sessions",
    commands: &[
        stream::STREAM,
        job_file::JOB,
        job_file::EOD,
        job_file::EOJ,
        job_file::SET,
        showjob::SHOWJOB,
        pause::PAUSE,
        control::ABORTJOB,
        control::ALTJOB,
        control::BREAKJOB,
        control::RESUMEJOB,
        messages::TELL,
        messages::TELLOP,
        messages::WARN,
        messages::SETMSG,
        console::RECALL,
        console::REPLY,
        console::WELCOME,
    ],
    functions: &[jinfo::JINFO, jinfo::JOBCNT],
    variables: variables::OF_THE_CALLER,
};

pub(super) const QUEUES: Family = Family {
    title: "Job queues",
    commands: &[
        queues::JOBFENCE,
        queues::LIMIT,
        queues::NEWJOBQ,
        queues::PURGEJOBQ,
        queues::LISTJOBQ,
        queues::STREAMS,
    ],
    functions: &[],
    variables: variables::OF_THE_QUEUE,
};
