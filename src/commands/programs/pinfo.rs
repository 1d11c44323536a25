//! PINFO: facts about a process. A PIN is a Unix process id.

use crate::commands::items::{find_item, with_status};
use crate::commands::prelude::*;
use crate::expr::functions::{any, string, variable};
use crate::host::process::Process;
use crate::host::user;

pub(super) const PINFO: Hosted = Hosted::new(
    "PINFO",
    &[any("pin"), string("item"), variable("status").optional()],
    None,
    pinfo,
    Help {
        summary: "A fact about a process",
        operation: "The pin is a Unix process id, as an integer or as \"#P123\"; 0 is this CI. With a status variable, \
            a failure is no error: the variable gets its number, or else 0, and the result is -1.\n\n\
            Boolean items: Alive, Exists. Integers: Parent, Child, NumChildren, NumProcesses, JSMainPin, PxPID, UID, \
            EUID, GID, EGID, CPUMilliSec, HPEPri, NumOpenFiles. Strings: Children and SecondaryThreads (a count, \
            a slash and a list), Program, Info, ProcType, ExecState, SchedQ, QPri, FmtPID, FmtUID, FmtEUID, FmtGID, \
            FmtEGID, FmtCPUMilliSec. Items that describe MPE's kernel are FALSE, 0 or not available.",
        example: "CALC PINFO(0, \"Alive\")",
        prints: "TRUE",
    },
);

/// None if it is not available.
type Fact = fn(&Session, &Process) -> Option<Value>;

const EXISTENCE: &str = "ALIVE EXIST EXISTS";

const ITEMS: &[(&str, Fact)] = &[
    ("PIN PXPID PID", |_, process| Some(process.pid.into())),
    ("FMTPID", |_, process| Some(process.pid.to_string().into())),
    ("PARENT PARENTPIN CREATOR CREATORPIN", |_, process| Some(process.parent.into())),
    ("JSMAINPIN", |_, process| Some(process.session.into())),
    ("CHILD CHILDPIN", |_, process| Some(process.children().first().copied().unwrap_or(0).into())),
    ("CHILDREN CHILDRENPINS", |_, process| Some(counted(&process.children()))),
    ("NUMCHILDREN", |_, process| Some(Value::count(process.children().len()))),
    ("NUMPROCESSES", |_, process| Some(Value::count(process.descendants().len() + 1))),
    ("SECONDARYTHREADS", |_, process| Some(counted(&process.other_threads()?))),
    ("NUMOPENFILES", |_, process| process.open_files().map(Value::count)),
    ("UID", |_, process| Some(Value::count(process.owners()?.user))),
    ("EUID", |_, process| Some(Value::count(process.owners()?.effective_user))),
    ("GID", |_, process| Some(Value::count(process.owners()?.group))),
    ("EGID", |_, process| Some(Value::count(process.owners()?.effective_group))),
    ("FMTUID", |_, process| Some(user::name_of(process.owners()?.user).into())),
    ("FMTEUID", |_, process| Some(user::name_of(process.owners()?.effective_user).into())),
    ("FMTGID", |_, process| Some(user::group_name_of(process.owners()?.group).into())),
    ("FMTEGID", |_, process| Some(user::group_name_of(process.owners()?.effective_group).into())),
    ("CMASK", |_, process| process.umask().map(Value::count)),
    ("CPUMILLISEC", |_, process| Some(Value::count(process.cpu.as_millis()))),
    ("FMTCPUMILLISEC", |_, process| Some(process.cpu.as_millis().to_string().into())),
    ("PROGRAM PROGRAMNAME", |session, process| {
        Some(Value::String(session.files().location_at(process.program()?).name))
    }),
    ("INFO", |_, process| Some(process.arguments()?.join(&b' ').into())),
    ("PROCTYPE", |_, process| Some(if is_us(process) { "MAIN" } else { "SON" }.into())),
    ("EXECSTATE PROCSTATE", |_, process| Some(process.mpe_state().into())),
    ("HPEPRI", |_, process| Some(process.mpe_priority().1.into())),
    ("QPRI", |_, process| Some(process.queue_and_priority().into())),
    ("SCHEDQ", |_, process| Some(format!("{}S", process.mpe_priority().0).into())),
    ("BOOSTED CMMODE CMPROG HASSIR", |_, _| Some(false.into())),
    ("CRITICALDEPTH", |_, _| Some(0.into())),
    ("BOOSTREASON BOOSTTYPE FMTWAITMILLISEC IPADDR WORKGROUP", |_, _| None),
    (EXISTENCE, |_, process| Some(process.is_alive().into())),
];

fn pinfo(session: &mut Session, arguments: &Arguments) -> Outcome<Value> {
    let pin = arguments.get(0).cloned().unwrap_or(Value::EMPTY).into_text();
    let fact = look_up(session, &upper(pin.trim_ascii()), &upper(arguments.string(1).trim_ascii()));
    with_status(arguments, fact)
}

fn look_up(session: &Session, pin: &str, item: &str) -> Result<Value> {
    let digits = pin.trim_start_matches('#').trim_start_matches('P').split('.').next().unwrap_or_default();
    let pid = digits.parse().ok().map(|pid| if pid == 0 { std::process::id().cast_signed() } else { pid });
    let process = pid.and_then(Process::find);
    let fact = find_item(ITEMS, item.as_bytes(), PINFO_UNKNOWN_ITEM)?;
    match process {
        Some(process) => fact(session, &process).ok_or_else(|| PINFO_UNAVAILABLE.with(item)),
        None if EXISTENCE.split(' ').any(|name| name == item) => Ok(false.into()),
        None => Err(NO_SUCH_PROCESS.with(pin)),
    }
}

/// `3/41 44 56`
fn counted(pins: &[i32]) -> Value {
    format!("{}/{}", pins.len(), pins.iter().map(i32::to_string).collect::<Vec<_>>().join(" ")).into()
}

fn is_us(process: &Process) -> bool {
    process.pid.cast_unsigned() == std::process::id()
}
