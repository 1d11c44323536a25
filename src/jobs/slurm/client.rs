//! The Slurm commands that we call: sbatch, squeue and scancel.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::Command;

use super::refusal::{is_lasting_reason, refusal};
use crate::error::*;
use crate::host::user;
use crate::jobs::directory::layout::JobDirectory;
use crate::jobs::directory::run::RunDirectory;
use crate::jobs::model::Job;
use crate::jobs::process::{external, launcher};

/// Paths reach it as arguments, so neither the shell nor sbatch's own `%` patterns ever read them.
const SCRIPT: &str = "#!/bin/sh\nlisting=$1\nshift\nexec \"$@\" >>\"$listing\" 2>&1\n";

/// These would make sbatch wait for the job, run it several times, or send it where squeue does not look.
const DROPPED_VARIABLES: [&str; 4] = ["SBATCH_ARRAY_INX", "SBATCH_CLUSTERS", "SBATCH_WAIT", "SLURM_CLUSTERS"];
/// These would filter what squeue lists and scancel reaches.
const DROPPED_PREFIXES: [&str; 2] = ["SCANCEL_", "SQUEUE_"];

/// They override the submitter's `SBATCH_` variables. Slurm must not hand the dispatcher's limits to the job.
const SBATCH_OPTIONS: [&str; 8] = [
    "--parsable",
    "--no-requeue",
    "--export=ALL",
    "--propagate=NONE",
    "--chdir=/",
    "--input=/dev/null",
    "--output=/dev/null",
    "--error=/dev/null",
];

const FINAL_STATES: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// A cluster, as the environment of a job's submitter finds it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slurm(BTreeMap<String, String>);

/// A job as squeue lists it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SlurmJob {
    pub id: String,
    pub state: String,
    pub reason: String,
    pub name: String,
}

impl SlurmJob {
    pub(crate) fn is_over(&self) -> bool {
        FINAL_STATES.contains(&self.state.as_str())
    }

    pub(crate) fn can_never_start(&self) -> bool {
        self.state == "PENDING" && is_lasting_reason(&self.reason)
    }
}

impl Slurm {
    pub(crate) fn new(mut environment: BTreeMap<String, String>) -> Self {
        environment.retain(|name, _| {
            !DROPPED_VARIABLES.contains(&name.as_str())
                && !DROPPED_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        });
        Self(environment)
    }

    /// Gives Slurm's number for the job.
    pub(crate) fn submit(
        &self,
        directory: &JobDirectory,
        job: &Job,
        partition: &str,
        program: PathBuf,
    ) -> Result<String> {
        let mut command = self.command("sbatch");
        command.args(SBATCH_OPTIONS);
        command.arg(format!("--partition={partition}"));
        command.arg(format!("--job-name={}", RunDirectory::unique_name(job)));
        command.arg("/dev/stdin").arg(directory.listing(job.id.number())).arg(program);
        command.arg("--root").arg(directory.root()).arg("--queued-job").arg(RunDirectory::name(job));
        let answer = call(command.env(launcher::ON_NODE, "1"), SCRIPT)?;
        Ok(answer.trim().split(';').next().unwrap_or_default().to_owned())
    }

    /// All the user's jobs that Slurm still remembers.
    pub(crate) fn list(&self) -> Result<Vec<SlurmJob>> {
        let mut command = self.command("squeue");
        command.args(["--noheader", "--all", "--states=all", "--format=%i|%T|%r|%j"]).arg(own_jobs());
        let entry = |line: &str| {
            let mut fields = line.splitn(4, '|').map(|field| field.trim().to_owned());
            let mut next = || fields.next();
            Some(SlurmJob { id: next()?, state: next()?, reason: next()?, name: next()? })
        };
        Ok(call(&mut command, "")?.lines().filter_map(entry).collect())
    }

    pub(crate) fn cancel(&self, job: &Job) -> Result<()> {
        self.scancel(job, &[])
    }

    /// Signals every process of the job. Unlike `scontrol suspend`, this needs no privilege.
    pub(crate) fn signal(&self, job: &Job, signal: &str) -> Result<()> {
        self.scancel(job, &["--full", "--signal", signal])
    }

    fn scancel(&self, job: &Job, options: &[&str]) -> Result<()> {
        let name = format!("--name={}", RunDirectory::unique_name(job));
        call(self.command("scancel").args(options).arg(own_jobs()).arg(name), "").map(drop)
    }

    fn command(&self, program: &str) -> Command {
        external::command(program, &self.0)
    }
}

fn own_jobs() -> String {
    format!("--user={}", user::id())
}

/// Runs a command to its end, and gives what it printed.
fn call(command: &mut Command, input: &str) -> Result<String> {
    match external::file_with(input.as_bytes()).and_then(|input| external::run(command, input)) {
        Ok(answer) if answer.status.success() => Ok(answer.output),
        Ok(answer) if answer.status.code().is_none() => Err(SLURM_UNREACHABLE.with(answer.complaint)),
        Ok(answer) => Err(refusal(&answer.complaint)),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => {
            Err(NO_SLURM.with(command.get_program().display()).because(&cause))
        }
        Err(cause) => Err(SLURM_UNREACHABLE.error().because(&cause)),
    }
}
