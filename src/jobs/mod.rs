//! The batch system: job files, the queue, the dispatcher and the spool.
//!
//! Each module uses only those before it in this list: `model`, `jobfile`, `directory`, `store`, `process`,
//! `slurm`, `system`, `spool`, `queue`, `dispatch`, `report`, `batch`.
//!
//! A job goes this way. `jobfile` cuts it from its file and reads its JOB line. `queue` puts it in the store and
//! wakes the dispatcher. In the job's turn the dispatcher leaves a ticket in a run directory, and starts a process
//! for it, here or through Slurm. That process leaves an ending, which `queue` records. Each step is on disk before
//! the next begins, so any process may die at any moment.

mod batch;
pub(crate) mod directory;
mod dispatch;
pub(crate) mod jobfile;
pub(crate) mod model;
pub(crate) mod process;
pub(crate) mod queue;
pub(crate) mod report;
mod slurm;
pub(crate) mod spool;
pub(crate) mod store;
pub(crate) mod system;

pub(crate) use batch::Batch;
pub(crate) use dispatch::dispatcher::dispatch;
pub(crate) use jobfile::split;
pub(crate) use model::Identity;
pub(crate) use process::launcher::declare_own_binary;
