//! Spool files and printers.

mod alter;
mod devices;
mod listspf;
mod printspf;
mod set;
mod showout;
mod spoolf;
mod spoolinfo;

use crate::commands::prelude::*;

pub(in crate::commands) const SPOOL: Family = Family {
    title: "Spool files and printers",
    commands: &[
        listspf::LISTSPF,
        spoolf::SPOOLF,
        showout::SHOWOUT,
        printspf::PRINTSPF,
        alter::ALTSPOOLFILE,
        alter::DELETESPOOLFILE,
        devices::SPOOLER,
        devices::OUTFENCE,
        devices::OPENQ,
        devices::SHUTQ,
        devices::STARTSPOOL,
        devices::STOPSPOOL,
        devices::SUSPENDSPOOL,
        devices::RESUMESPOOL,
    ],
    functions: &[spoolinfo::SPOOLINFO],
    variables: &[],
};
