//! LISTSPF.

use super::set::{IDS, SELEQ, SpoolSet};
use crate::commands::jobs::common::JSON;
use crate::commands::prelude::*;
use crate::jobs::report::{json, spool_tables};

pub(super) const LISTSPF: Command = Command::of::<ListSpoolFiles>(
    "LISTSPF",
    &[
        IDS,
        SELEQ,
        Param::flag("DETAIL", "Add each file's job name, size and date").exclusive("VIEW"),
        Param::flag("STATUS", "Only the totals").exclusive("VIEW"),
        JSON,
    ],
    Help {
        summary: "Lists spool files",
        operation: "The listing of job #J12 is the output file #O12, which PRINT #O12 shows. With no id and no \
            condition, LISTSPF lists the output files of your user and account.\n\n\
            A condition compares COPIES, DATE, PAGES, PRI, RECS or SPOOLID with =, <>, <, <=, > or >=; or DEV, DISP, \
            FILEDES, FORMID, JOBABORT, JOBNAME, JOBNUM, OWNER or STATE with = or <> and wildcards. \
            AND, OR, NOT and parentheses join comparisons.",
        example: "ECHO !!JOB DAILY,!HPUSER.!HPACCOUNT,!HPGROUP >WORK\nSTREAM WORK\nPAUSE JOB=!HPLASTJOB\n\
            LISTSPF ;SELEQ=[JOBNAME=DAILY AND JOBABORT=FALSE]",
        prints: "$STDLIST",
    },
)
.written("LISTSPF [id|(id,...)] [;SELEQ=[condition]] [;DETAIL|;STATUS] [;JSON]");

struct ListSpoolFiles {
    set: SpoolSet,
    with_size: bool,
    only_totals: bool,
    as_json: bool,
}

impl Request for ListSpoolFiles {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self {
            set: SpoolSet::parse(args)?,
            with_size: args.has("DETAIL"),
            only_totals: args.has("STATUS"),
            as_json: args.has("JSON"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut rows = self.set.rows(session, self.with_size)?;
        let (count, owner) = (rows.len(), session.batch().own().identity().owner());
        if self.set.is_omitted() {
            rows.retain(|row| row.file.owner.owner() == owner);
        }
        if self.as_json {
            return session.write(json::spool_files(&rows));
        }
        if !self.only_totals {
            session.write(spool_tables::table(&rows))?;
        }
        if self.only_totals || !(rows.is_empty() || self.set.is_listed()) {
            session.write(spool_tables::totals(&rows))?;
        }
        match count - rows.len() {
            0 => Ok(()),
            others => session.write_line(format!("LISTSPF O@ also lists the {others} of other logons.")),
        }
    }
}
