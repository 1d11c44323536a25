//! The plain data of the batch system. Nothing here does I/O.

mod device;
mod identity;
mod job;
mod moment;
mod spool_file;

pub(crate) use self::{device::*, identity::*, job::*, moment::*, spool_file::*};
