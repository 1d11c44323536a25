//! The JOB line.

use crate::error::*;
use crate::jobs::model::{DEFAULT_PRIORITY, HIPRI, Identity, PrintOptions, SYSTEM_QUEUE, device_name};
use crate::syntax::args::{Arg, Args};
use crate::syntax::declaration::{Kind, Param};
use crate::syntax::logon::{self, mpe_name};
use crate::syntax::scan::skip_blanks;
use crate::text::lossy;

pub(crate) const JOB_PARAMS: &[Param] = &[
    Param::leading("LOGON", Kind::Password, "[jobname,]user.account[,group]. Passwords are dropped.")
        .required(),
    Param::keyword("TIME", Kind::Text, "Most CPU seconds for the job and its programs, or UNLIM."),
    Param::keyword("INPRI", Kind::Integer(1, 13), "Input priority, 8 by default. It must exceed the fence.")
        .exclusive("PRIORITY"),
    Param::flag("HIPRI", "Start at once, whatever the fence and the limits.").exclusive("PRIORITY"),
    Param::flag("RESTART", "Run again from the top if the job or the machine dies."),
    Param::keyword("JOBQ", Kind::Text, "The job queue, HPSYSJQ by default."),
    Param::keyword(
        "OUTCLASS",
        Kind::Text,
        "[device][,[priority][,copies]]: print the listing, if the device has a printer.",
    )
    .list(),
    Param::flag("SPSAVE", "Keep the listing after it is printed."),
    Param::flag("PRIVATE", "Mark the listing as private, as every listing is."),
    Param::keyword("PRI", Kind::Choice(&["BS", "CS", "DS", "ES"]), "The scheduling class.").ignored(),
    Param::keyword("TERM", Kind::Text, "The terminal type.").ignored(),
];

/// What a JOB line asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct JobLine {
    pub identity: Identity,
    /// Without one, the job logs on in the user's home group.
    pub names_group: bool,
    pub priority: u8,
    pub queue: String,
    pub restart: bool,
    pub cpu_limit: Option<u32>,
    pub class: String,
    pub printing: PrintOptions,
    /// Only a listing with an OUTCLASS is printed.
    pub has_outclass: bool,
}

impl JobLine {
    /// Parses a command that starts with the word JOB and holds no passwords.
    pub(crate) fn parse(command: &[u8]) -> Result<Self> {
        let args = Args::parse(JOB_PARAMS, command, skip_blanks(command, 0) + "JOB".len())?;
        let logon = args.required("LOGON");
        Ok(Self {
            identity: Identity::parse(logon.raw).map_err(|error| logon.blame(error))?,
            names_group: logon::parse(logon.raw).is_some_and(|names| names.group.is_some()),
            priority: input_priority(&args).unwrap_or(DEFAULT_PRIORITY),
            queue: args.get("JOBQ").map_or_else(|| Ok(SYSTEM_QUEUE.into()), queue_name)?,
            restart: args.has("RESTART"),
            cpu_limit: args.parsed("TIME", cpu_limit)?.flatten(),
            class: args.get("PRI").map_or_else(|| "DS".into(), Arg::upper),
            printing: printing(&args)?,
            has_outclass: args.has("OUTCLASS"),
        })
    }
}

/// The priority that a command's INPRI or HIPRI gives.
pub(crate) fn input_priority(args: &Args) -> Option<u8> {
    if args.has("HIPRI") { Some(HIPRI) } else { args.integer("INPRI")?.try_into().ok() }
}

pub(crate) fn queue_name(arg: Arg) -> Result<String> {
    mpe_name(&arg.text()).ok_or_else(|| arg.blame(BAD_QUEUE_NAME.with(lossy(arg.raw))))
}

fn cpu_limit(arg: Arg) -> Result<Option<u32>> {
    if ["?", "-1", "UNLIM", "UNLIMITED"].iter().any(|word| arg.is(word)) {
        return Ok(None);
    }
    Ok(Some(arg.integer(1..=i32::MAX)?.unsigned_abs()))
}

fn printing(args: &Args) -> Result<PrintOptions> {
    let mut printing =
        PrintOptions { save: args.has("SPSAVE"), private: args.has("PRIVATE"), ..PrintOptions::default() };
    let items = args.get("OUTCLASS").map(Arg::items).unwrap_or_default();
    for (position, item) in items.into_iter().enumerate().filter(|(_, item)| !item.raw.is_empty()) {
        match position {
            0 => printing.device = device_name(&item.text()),
            1 => printing.priority = item.integer(0..=14)?,
            2 => printing.copies = item.integer(1..=65535)?,
            _ => return Err(item.blame(SURPLUS_PARAMETER.error())),
        }
    }
    Ok(printing)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_option_is_read() {
        let job_line =
            JobLine::parse(b" job n,u.a,g;time=5;hipri;restart;jobq=q1;outclass=,1,3;spsave").unwrap();
        assert_eq!(job_line.identity.to_string(), "N,U.A");
        assert_eq!((job_line.cpu_limit, job_line.priority, job_line.restart), (Some(5), HIPRI, true));
        assert_eq!((job_line.queue.as_str(), job_line.identity.group.as_str()), ("Q1", "G"));
        assert_eq!(
            job_line.printing,
            PrintOptions { priority: 1, copies: 3, save: true, ..PrintOptions::default() }
        );
    }

    #[test]
    fn bad_options_are_refused() {
        for options in ["INPRI=14", "INPRI=9;HIPRI", "TIME=0", "JOBQ=NINELONGS", "OUTCLASS=LP,15", "FAST"] {
            assert!(JobLine::parse(format!("JOB U.A;{options}").as_bytes()).is_err(), "{options}");
        }
    }
}
