//! SPOOLINFO.

use crate::commands::items::{find_item, with_status};
use crate::commands::prelude::*;
use crate::expr::functions::{string, variable};
use crate::jobs::model::{Phase, PrintState, Size, SpoolFile, SpoolId};

pub(super) const SPOOLINFO: Hosted = Hosted::new(
    "SPOOLINFO",
    &[string("id"), string("item"), variable("status").optional()],
    None,
    |session, arguments| with_status(arguments, answer(session, arguments)),
    Help {
        summary: "A fact about a spool file",
        operation: "The id is #On or #In. With a status variable, a failure is no error: the variable gets its number.\n\n\
            Boolean items: EXISTS, ABORTED, ACTIVE, DEFERRED, PRIVATE, READY, RESTART. \
            Integers: INTCREATEDATE, INTCREATETIME, NUMBYTES, NUMCOPIES, NUMPAGES, NUMRECORDS, OUTPRIORITY. \
            Strings: DEVCLASS, DISPOSITION, FILEDESIGNATOR, FMTCREATEDATE, FMTCREATETIME, FORMID, JOBNAME, JOBNUM, \
            OWNER, SPOOLID, STATE.",
        example: "CALC SPOOLINFO(\"#O9999\", \"EXISTS\")",
        prints: "FALSE",
    },
);

#[derive(Clone, Copy)]
enum Item {
    Exists,
    OfFile(fn(&SpoolFile) -> Value),
    OfSize(fn(Size) -> u64),
}

const ITEMS: &[(&str, Item)] = {
    use Item::*;
    &[
        ("EXISTS EXIST", Exists),
        ("ABORTED", OfFile(|file| (file.phase == Phase::Aborted).into())),
        ("ACTIVE", OfFile(|file| (file.print_state == PrintState::Printing).into())),
        ("DEFERRED", OfFile(|file| (file.state() == "DEFER").into())),
        ("DEVCLASS DEVICECLASS", OfFile(|file| file.printing.device.as_str().into())),
        ("DISPOSITION", OfFile(|file| if file.printing.save { "SAVE" } else { "PURGE" }.into())),
        ("FILEDESIGNATOR", OfFile(|file| file.designator.as_str().into())),
        ("FMTCREATEDATE", OfFile(|file| clock::date(&file.created.local()).into())),
        ("FMTCREATETIME", OfFile(|file| clock::time(&file.created.local()).into())),
        ("FORMID", OfFile(|_| Value::EMPTY)),
        ("INTCREATEDATE", OfFile(|file| file.created.date_number().into())),
        ("INTCREATETIME", OfFile(|file| file.created.time_number().into())),
        ("JOBNAME", OfFile(|file| file.owner.name.as_str().into())),
        ("JOBNUM", OfFile(|file| file.job.bare().into())),
        ("NUMBYTES", OfSize(|size| size.bytes)),
        ("NUMCOPIES COPIES", OfFile(|file| file.printing.copies.into())),
        ("NUMPAGES", OfSize(Size::pages)),
        ("NUMRECORDS", OfSize(|size| size.records)),
        ("OUTPRIORITY OUTPRI", OfFile(|file| file.printing.priority.into())),
        ("OWNER", OfFile(|file| file.owner.owner().into())),
        ("PRIVATE", OfFile(|file| file.printing.private.into())),
        ("READY", OfFile(|file| (file.state() == "READY").into())),
        ("RESTART", OfFile(|file| file.restart.into())),
        ("SPOOLID", OfFile(|file| file.id.bare().into())),
        ("STATE", OfFile(|file| file.state().into())),
    ]
};

fn answer(session: &mut Session, arguments: &Arguments) -> Result<Value> {
    let id = SpoolId::parse(arguments.string(0))?;
    let item = find_item(ITEMS, arguments.string(1), UNKNOWN_SPOOL_ITEM)?;
    let system = session.batch().system()?;
    system.recover()?;
    match (item, system.spool_file(id)?) {
        (Item::Exists, file) => Ok(file.is_some().into()),
        (_, None) => Err(NO_SUCH_SPOOL_FILE.with(id)),
        (Item::OfFile(read), Some(file)) => Ok(read(&file)),
        (Item::OfSize(read), Some(_)) => Ok(Value::count(read(system.measure(id)?))),
    }
}
