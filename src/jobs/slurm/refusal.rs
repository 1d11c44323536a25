//! Telling a refusal that will pass from one that will last, by the messages of `slurm_errno.c` and the reason
//! codes of squeue(1).

use crate::error::*;

/// Parts of the messages that say that the controller could not be reached.
const UNREACHABLE: [&str; 10] = [
    "unable to contact",
    "timed out",
    "zero bytes",
    "connection",
    "message send failure",
    "message receive failure",
    "unexpected message",
    "standby",
    "authentication",
    "munge",
];

/// Parts of the messages that say that Slurm takes no such job for now.
const NOT_NOW: [&str; 13] = [
    "required partition not available",
    "required node not available",
    "not available now",
    "not usable now",
    "partition in down state",
    "submissions disabled",
    "presently disabled",
    "maintenance reservation",
    "nodes are busy",
    "temporarily",
    "try again",
    "writing script/environment",
    // The reason codes for too many queued jobs, such as QOSMaxSubmitJobPerUserLimit. The message after them
    // speaks of a "job submit limit" whichever limit it was.
    "submitjob",
];

/// The error for what a command of Slurm's has printed. Only SLURM_REFUSED is final.
pub(super) fn refusal(complaint: &str) -> Error {
    let said = complaint.to_ascii_lowercase();
    let says = |parts: &[&str]| parts.iter().any(|part| said.contains(part));
    if says(&UNREACHABLE) {
        SLURM_UNREACHABLE.with(complaint)
    } else if says(&NOT_NOW) {
        SLURM_NOT_NOW.with(complaint)
    } else {
        SLURM_REFUSED.with(complaint)
    }
}

/// Whether a job that is pending for this reason asks for more than any one job may have, and so never starts.
pub(super) fn is_lasting_reason(reason: &str) -> bool {
    ["PartitionTimeLimit", "DependencyNeverSatisfied"].contains(&reason)
        || reason.contains("PerJob")
        || reason.contains("PerNode")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reason_code_decides_about_a_policy() {
        let policy = "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
        for (code, message) in [
            ("QOSMaxWallDurationPerJobLimit", SLURM_REFUSED),
            ("QOSMaxSubmitJobPerUserLimit", SLURM_NOT_NOW),
            ("AssocGrpSubmitJobsLimit", SLURM_NOT_NOW),
        ] {
            assert!(
                refusal(&format!("sbatch: error: {code}; sbatch: error: {policy}")).is(message),
                "{code}"
            );
        }
    }
}
