//! SHOWPROC and ABORTPROC. A PIN is a Unix process id.

use rustix::process::Signal;

use crate::commands::jobs::Owners;
use crate::commands::prelude::*;
use crate::host::process::Process;
use crate::jobs::model::JobSet;
use crate::jobs::process::group::Processes;
use crate::text::printable_str;

const PINS: Param =
    Param::positional("PIN", Kind::Text, "A process, as 123 or #P123, or several in parentheses.");
const SYSTEM: Param = ignored_flag("SYSTEM", "Would reach MPE's system processes.");
/// The characters that TRUNC leaves of a row.
const WIDTH: usize = 79;

pub(super) const SHOWPROC: Command = Command::of::<Show>(
    "SHOWPROC",
    &[
        PINS,
        Param::keyword("JOB", Kind::Job, "The processes of these: #Jn, #Sn, @J, @S, @, or several in parentheses."),
        Param::keyword("FORMAT", Kind::Choice(&["SUMMARY", "DETAIL"]), "DETAIL adds each one's parent and Unix group."),
        Param::flag("TREE", "Their descendants too. The default without a PIN.").exclusive("TREE"),
        Param::flag("NOTREE", "Only themselves.").exclusive("TREE"),
        Param::flag("TRUNC", "Cuts a long row, which is the default.").exclusive("TRUNC"),
        Param::flag("NOTRUNC", "Shows each row whole.").exclusive("TRUNC"),
        ignored_flag("USER", "Only your own jobs and sessions are seen."),
        ignored_flag("ANYUSER", "The same."),
        SYSTEM,
    ],
    Help {
        summary: "Lists processes",
        operation: "By default they are this CI and its programs; PIN 0 is this CI too. A child is indented under its parent.",
        example: "SHOWPROC",
        prints: "(PROGRAM) STEP",
    },
)
.replaceable();

pub(super) const ABORTPROC: Command = Command::of::<Abort>(
    "ABORTPROC",
    &[PINS.required(), SYSTEM],
    Help {
        summary: "Ends processes",
        operation: "Each process and its descendants get SIGTERM, and SIGKILL two seconds later. It must belong to one of \
            your jobs or sessions; for a job's own CI this is ABORTJOB. The first error stops the command.",
        example: "ECHO !!JOB !HPUSER.!HPACCOUNT,!HPGROUP >WORK\nECHO !!PAUSE 60 >>WORK\nSTREAM WORK\n\
            PAUSE JOB=!HPLASTJOB;WAIT\nABORTPROC ![JINFO(HPLASTJOB,\"CIPIN\")]\nSHOWJOB !HPLASTJOB;DONE",
        prints: "ABORTED",
    },
)
.replaceable();

/// `pins = pin | "(" pin {"," pin} ")"`, where `pin = ["#P"] number`
fn pins(written: Arg, lowest: i32) -> Result<Vec<i32>> {
    let pin = |item: Arg| match item.raw {
        [b'#', b'P' | b'p', number @ ..] => {
            Arg { raw: number, offset: item.offset + 2 }.integer(lowest..=i32::MAX)
        }
        _ => item.integer(lowest..=i32::MAX),
    };
    written.items().into_iter().map(pin).collect()
}

fn living(pid: i32) -> Result<Process> {
    let pid = if pid == 0 { std::process::id().cast_signed() } else { pid };
    Process::find(pid).filter(Process::is_alive).ok_or_else(|| NO_SUCH_PROCESS.with(pid))
}

struct Show {
    pins: Vec<i32>,
    jobs: Vec<JobSet>,
    shows_tree: bool,
    shows_details: bool,
    cuts_rows: bool,
}

impl Request for Show {
    fn parse(args: &Args) -> Result<Self> {
        let sets = args.get("JOB").map(Arg::items).unwrap_or_default();
        let jobs = sets.into_iter().map(|set| set.read(JobSet::parse)).collect::<Result<Vec<_>>>()?;
        let named = args.parsed("PIN", |written| pins(written, 0))?;
        Ok(Self {
            shows_tree: args.chosen("TREE").map_or(named.is_none(), |choice| choice == "TREE"),
            pins: named.unwrap_or_else(|| if jobs.is_empty() { vec![0] } else { Vec::new() }),
            jobs,
            shows_details: args.is("FORMAT", "DETAIL"),
            cuts_rows: !args.has("NOTRUNC"),
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let owners = Owners::find(session);
        let mut roots = self.pins.iter().map(|&pid| living(pid)).collect::<Result<Vec<_>>>()?;
        for set in &self.jobs {
            let before = roots.len();
            let leaders = owners.0.iter().filter(|(_, job)| set.holds(job.id, job.identity()));
            roots.extend(leaders.filter_map(|(&pid, _)| Process::find(pid)));
            if roots.len() == before
                && let JobSet::One(id) = set
            {
                return Err(NO_SUCH_JOB.with(id).into());
            }
        }
        let details = if self.shows_details { "PARENT   GROUP    " } else { "" };
        session.write_line(format!("QPRI  CPUTIME     STATE  JOBNUM  {details}PIN  (PROGRAM) STEP\n"))?;
        let all: Vec<_> =
            if self.shows_tree { Process::all().filter(Process::is_alive).collect() } else { Vec::new() };
        let mut waiting: Vec<_> = roots.iter().rev().map(|root| (root, 0)).collect();
        while let Some((process, generation)) = waiting.pop() {
            let row = self.row(session, &owners, process, generation);
            let end = if self.cuts_rows { row.floor_char_boundary(WIDTH) } else { row.len() };
            session.write_line(&row.as_bytes()[..end])?;
            let children = all.iter().rev().filter(|child| child.parent == process.pid);
            waiting.extend(children.map(|child| (child, generation + 1)));
        }
        Ok(())
    }
}

impl Show {
    fn row(&self, session: &Session, owners: &Owners, process: &Process, generation: usize) -> String {
        let step = match session.frame().running_line() {
            Some(line) if process.pid.cast_unsigned() == std::process::id() => {
                [b":", &session.registry().without_passwords(line.text.trim_ascii())[..]].concat()
            }
            // The arguments of a CI may be commands, which may hold passwords.
            _ if owners.0.contains_key(&process.pid) => b"(CI.PUB.SYS)".into(),
            _ => {
                let program =
                    process.program().map_or("?".into(), |path| session.files().location_at(path).name);
                [b"(", &*program, b") ", &process.arguments().unwrap_or_default().join(&b' ')].concat()
            }
        };
        let milliseconds = process.cpu.as_millis();
        let time =
            format!("{}:{:02}.{:03}", milliseconds / 60_000, milliseconds / 1000 % 60, milliseconds % 1000);
        let job = owners.job_of(process.pid).map(|job| job.id.bare()).unwrap_or_default();
        let details = if self.shows_details {
            format!("{:<9}{:<9}", process.parent, process.group)
        } else {
            String::new()
        };
        let (priority, state, indent) =
            (process.queue_and_priority(), process.mpe_state(), "  ".repeat(generation));
        let step = printable_str(lossy(&step).trim_end()).to_string();
        format!("{priority:<6}{time:<12}{state:<7}{job:<8}{details}{indent}{:<4} {step}", process.pid)
    }
}

struct Abort(Vec<i32>);

impl Request for Abort {
    fn parse(args: &Args) -> Result<Self> {
        pins(args.required("PIN"), 1).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let owners = Owners::find(session);
        for &pid in &self.0 {
            let process = living(pid)?;
            match owners.job_of(pid) {
                Some(job) if owners.0.contains_key(&pid) => session.batch().system()?.abort(job)?,
                Some(_) => Processes::tree(process.identity()).end(Signal::TERM)?,
                None => return Err(FOREIGN_PROCESS.with(pid).into()),
            }
        }
        Ok(())
    }
}
