//! The read-only variables that describe the CI, the logon and the host.

use std::fs;

use rustix::stdio::stdin;
use rustix::termios::isatty;

use crate::commands::prelude::*;
use crate::files::OpenFile;
use crate::interp::Predefined;
use crate::interp::predefined::CIERROR;
use crate::interp::predefined::{boolean, integer, string};
use crate::syntax::RELEASE;

/// Every logon has them all: Unix permissions are the only security.
const CAPABILITIES: &str = "SM,AM,AL,GL,DI,OP,CV,UV,LG,PS,NA,NM,CS,ND,SF,BA,IA,PM,MR,DS,PH";
const CAPABILITY_BITS: i32 = 0xFFBF_01CB_u32.cast_signed();
const GROUP_CAPABILITIES: &str = "BA,IA,PM,MR,DS,PH";
const GROUP_CAPABILITY_BITS: i32 = 0x01CB;

/// MPE's usual device numbers for the console, and for the input and the listing of a job.
const CONSOLE: i32 = 20;
const JOB_DEVICES: (i32, i32) = (10, 6);

pub(super) const OF_THE_CI: &[Predefined] = &[
    string("HPCIERRMSG", "The text of the message whose number is in CIERROR", |session| {
        Ok(Message::numbered(session.number(CIERROR))
            .map_or(Value::EMPTY, |message| message.error().to_string().into()))
    }),
    integer("HPCMDNUM", "The number of the current command in the history", |session| {
        Ok(session.latest_command_number().saturating_add(session.frame().is_idle().into()).max(1).into())
    }),
    boolean("HPCONTINUE", "Whether a CONTINUE protects the current command", |session| {
        Ok(session.frame().is_guarded().into())
    }),
    integer("HPCIDEPTH", "1 in the root CI, and one more in each nested CI", |session| {
        Ok(session.ci_depth().into())
    }),
    integer("HPUSERCMDEPTH", "How many user commands are active", |session| {
        Ok(Value::count(session.frame().depth))
    }),
    string("HPFILE", "The full name of the command file or UDC file that is running", |session| {
        Ok(session.frame().file().into())
    }),
    string("HPSTDIN", "$STDIN, or the file that it is redirected to", |session| {
        Ok(innermost(&session.input().redirections, "$STDIN"))
    }),
    string("HPSTDLIST", "$STDLIST, or the file that it is redirected to", |session| {
        Ok(innermost(&session.output().redirections, "$STDLIST"))
    }),
    boolean("HPINTERACTIVE", "Whether $STDIN and $STDLIST are a terminal", |session| {
        Ok((session.input().is_terminal() && session.output().is_terminal()).into())
    }),
    boolean("HPDUPLICATIVE", "Whether the device shows what is typed", |session| {
        Ok(session.input().is_terminal().into())
    }),
    integer("HPPIN", "The process id of this CI", |_| Ok(Value::count(std::process::id()))),
];

pub(super) const OF_THE_LOGON: &[Predefined] = &[
    string("HPUSER", "The logon user", |session| Ok(session.files().user().into())),
    string("HPACCOUNT", "The logon account", |session| Ok(session.files().account().into())),
    string("HPGROUP", "The logon group, which CHGROUP changes", |session| Ok(session.files().group().into())),
    string("HPHGROUP", "The home group: PUB, unless NEWUSER gave another", |session| {
        Ok(session.files().home_group().into())
    }),
    string("HPCWD", "The working directory", |session| {
        Ok(Value::String(session.files().shown(session.files().cwd())))
    }),
    integer("HPCPUSECS", "The processor time used, in seconds", |_| {
        Ok(Value::count(clock::cpu_time().as_secs()))
    }),
    integer("HPCPUMSECS", "The processor time used, in milliseconds", |_| {
        Ok(Value::count(clock::cpu_time().as_millis()))
    }),
    integer("HPLDEVIN", "The device number of $STDIN", |session| Ok(devices(session).0.into())),
    integer("HPLDEVLIST", "The device number of $STDLIST", |session| Ok(devices(session).1.into())),
    string("HPUSERCAPF", "The user's capabilities: all of them", |_| Ok(CAPABILITIES.into())),
    string("HPACCTCAPF", "The account's capabilities: all of them", |_| Ok(CAPABILITIES.into())),
    string("HPGROUPCAPF", "The group's capabilities: all that a group can have", |_| {
        Ok(GROUP_CAPABILITIES.into())
    }),
    integer("HPUSERCAP", "HPUSERCAPF as bits", |_| Ok(CAPABILITY_BITS.into())),
    integer("HPACCTCAP", "HPACCTCAPF as bits", |_| Ok(CAPABILITY_BITS.into())),
    integer("HPGROUPCAP", "HPGROUPCAPF as bits", |_| Ok(GROUP_CAPABILITY_BITS.into())),
    string("HPDTCPORTID", "The port of a terminal server; always empty", |_| Ok(Value::EMPTY)),
    string("HPREMIPADDR", "The client's address in an SSH session", |session| {
        Ok(ssh_connection(session, 0).into())
    }),
    integer("HPREMPORT", "The client's port in an SSH session", |session| {
        Ok(ssh_connection(session, 1).parse().unwrap_or(0).into())
    }),
    string("HPLOCIPADDR", "The host's address in an SSH session", |session| {
        Ok(ssh_connection(session, 2).into())
    }),
    integer("HPLOCPORT", "The host's port in an SSH session", |session| {
        Ok(ssh_connection(session, 3).parse().unwrap_or(0).into())
    }),
    string("HPVERSION", "The version of MPE/iX whose language this is", |_| Ok(RELEASE.into())),
    string("HPRELVERSION", "The same as HPVERSION", |_| Ok(RELEASE.into())),
    string("HPOSVERSION", "The same as HPVERSION", |_| Ok(RELEASE.into())),
    string("HPCPUNAME", "The host's system and processor, as LINUX X86_64", |_| {
        let host = rustix::system::uname();
        Ok([host.sysname().to_bytes(), host.machine().to_bytes()].join(&b' ').to_ascii_uppercase().into())
    }),
    integer("HPSUSAN", "A number of nine digits that stands for the host", |_| {
        Ok(Value::count(serial_number()))
    }),
    integer("HPCONSOLE", "The device number of the console", |_| Ok(CONSOLE.into())),
    integer("HPMAXPIN", "The highest process id of the host", |_| {
        let text = fs::read_to_string("/proc/sys/kernel/pid_max").unwrap_or_default();
        Ok(text.trim().parse().unwrap_or(0).into())
    }),
    integer("HPSYSTIMEOUT", "The system's ceiling for HPTIMEOUT; there is none", |_| Ok(0.into())),
];

/// The device numbers of the input and the listing. A terminal's is the console's, plus 1, plus its minor number.
pub(super) fn devices(session: &Session) -> (i32, i32) {
    if session.mode() == crate::interp::Mode::Job {
        return JOB_DEVICES;
    }
    let number = match rustix::fs::fstat(stdin()) {
        Ok(status) if isatty(stdin()) => CONSOLE + 1 + rustix::fs::minor(status.st_rdev).cast_signed(),
        _ => CONSOLE,
    };
    (number, number)
}

fn innermost(redirections: &[Box<OpenFile>], usual: &str) -> Value {
    redirections.last().map_or(usual.into(), |file| Value::String(file.name().clone()))
}

fn ssh_connection(session: &Session, field: usize) -> String {
    let connection = session.environment().get("SSH_CONNECTION").unwrap_or_default();
    connection.to_string_lossy().split(' ').nth(field).unwrap_or_default().to_owned()
}

/// Made from the machine's id, or else its name. Scripts compare it with a number, so it must never change.
fn serial_number() -> u64 {
    let identity = fs::read("/etc/machine-id").ok().filter(|id| !id.is_empty());
    let identity = identity.unwrap_or_else(|| rustix::system::uname().nodename().to_bytes().to_vec());
    100_000_000 + identity.iter().fold(0, |sum, &byte| (sum * 257 + u64::from(byte)) % 899_999_963)
}
