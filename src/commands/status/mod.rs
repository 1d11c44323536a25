//! What the host can tell of its processes, its devices and its clock.

mod clock;
mod devices;
mod processes;

pub(super) use self::devices::DISCFREE;
use crate::commands::prelude::*;

pub(super) const FAMILY: Family = Family {
    title: "Status",
    commands: &[
        processes::ABORTPROC,
        devices::DSTAT,
        clock::SHOWCLOCK,
        devices::SHOWDEV,
        processes::SHOWPROC,
    ],
    functions: &[],
    variables: &[],
};
