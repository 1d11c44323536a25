//! How the batch system starts mpeci processes of its own, and what they inherit.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fs};

use crate::error::*;
use crate::host::environment::Environment;
use crate::host::{executable, launch};
use crate::jobs::directory::layout::JobDirectory;
use crate::jobs::model::JobSetup;
use crate::text::{as_path, path_bytes};

/// Set for a job on a Slurm node, and so for everything that it starts.
pub(crate) const ON_NODE: &str = "MPECI_ON_NODE";
/// Names the run, for a local job and its programs.
pub(crate) const RUN: &str = "MPECI_RUN";

/// A job is a fresh logon, and the store is no place for a session's secrets: only these go with it.
const KEPT_NAMES: [&str; 14] = [
    "HOME",
    "LANG",
    "LD_LIBRARY_PATH",
    "LOGNAME",
    "MPECI_CLOCK",
    "MPECI_ENCODING",
    "MPECI_JOB_ENV",
    "MPECI_PROGRAM",
    "PATH",
    "SHELL",
    "SLURM_CONF",
    "TMPDIR",
    "TZ",
    "USER",
];
const KEPT_PREFIXES: [&str; 5] = ["COB_", "CUPS_", "LC_", "SBATCH_", "XDG_"];

static IS_OWN_BINARY: AtomicBool = AtomicBool::new(false);

/// Says that this process is `mpeci` itself, and not a program that uses the library.
pub(crate) fn declare_own_binary() {
    IS_OWN_BINARY.store(true, Relaxed);
}

pub(crate) fn is_own_binary() -> bool {
    IS_OWN_BINARY.load(Relaxed)
}

pub(crate) fn is_on_node() -> bool {
    env::var_os(ON_NODE).is_some()
}

/// The `mpeci` that this process starts dispatchers with.
pub(crate) fn own_program() -> Result<PathBuf> {
    match own_path() {
        Some(path) if is_own_binary() && path.is_file() => Ok(path),
        _ => program_for_jobs(&Environment::default()),
    }
}

/// The `mpeci` that is to run the jobs of a submitter.
pub(crate) fn program_for_jobs(submitter: &Environment) -> Result<PathBuf> {
    let found = match submitter.get("MPECI_PROGRAM") {
        Some(named) => std::path::absolute(named).ok(),
        None if is_own_binary() => own_path(),
        None => executable::search(b"mpeci", &submitter.path(), "/".as_ref()),
    };
    found.filter(|path| path.is_file()).ok_or_else(|| NO_PROGRAM.error())
}

/// The `mpeci` that runs a job: its submitter's, unless that has gone since.
pub(crate) fn program_of(setup: &JobSetup) -> Result<PathBuf> {
    let named = setup.program.clone().or_else(|| setup.environment.get("MPECI_PROGRAM").map(Into::into));
    named.map(PathBuf::from).filter(|path| path.is_file()).map_or_else(own_program, Ok)
}

/// After an upgrade, Linux marks the path of the running binary as deleted. The new one is there.
fn own_path() -> Option<PathBuf> {
    let path = env::current_exe().ok()?;
    Some(path_bytes(&path).strip_suffix(b" (deleted)").map_or(path.as_path(), as_path).to_owned())
}

/// An `mpeci` on this root that outlives its starter, and holds neither its terminal nor its directory.
pub(crate) fn detached(directory: &JobDirectory, program: &Path) -> Command {
    let mut command = Command::new(program);
    launch::detach(&mut command).arg("--root").arg(directory.root()).current_dir("/");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// The part of the submitter's environment that a job gets. `MPECI_JOB_ENV` names more, between commas.
pub(crate) fn job_environment(submitter: &Environment) -> BTreeMap<String, String> {
    let more = submitter.get("MPECI_JOB_ENV").unwrap_or_default();
    let more = more.to_string_lossy();
    let is_kept = |name: &str| {
        KEPT_NAMES.into_iter().chain(more.split(',').map(str::trim)).any(|kept| kept == name)
            || KEPT_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    };
    let all = submitter.all().into_iter();
    all.filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .filter(|(name, _)| is_kept(name))
        .collect()
}

/// Read from `/proc`, since the system call can only tell it by changing it.
pub(crate) fn umask() -> Option<u32> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    u32::from_str_radix(status.lines().find_map(|line| line.strip_prefix("Umask:"))?.trim(), 8).ok()
}
