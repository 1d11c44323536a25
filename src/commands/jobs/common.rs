//! What the commands of this folder share.

use crate::commands::prelude::*;
use crate::jobs::model::JobSet;
use crate::jobs::store::connection::Store;

pub(super) const JSON: Param = Param::flag("JSON", "Print JSON, for monitoring");

pub(super) fn job_set(arg: Arg) -> Result<JobSet> {
    arg.read(JobSet::parse)
}

/// Changes the store in one step, and has the dispatcher look at it again.
pub(super) fn change_store(session: &mut Session, work: impl FnOnce(&Store) -> Result<()>) -> Outcome {
    session.flush()?;
    let system = session.batch().system()?;
    system.record_ended_runs()?;
    system.store.write(|| work(&system.store))?;
    wake_dispatcher(session)
}

/// The change is stored by now, so a dispatcher that does not start is only a warning.
pub(super) fn wake_dispatcher(session: &mut Session) -> Outcome {
    let woken = session.batch().system()?.wake();
    session.warn_all(woken.err());
    Ok(())
}
