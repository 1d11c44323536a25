//! HPBIN.SYS, the group of MPE's POSIX shell and utilities. The host's own programs do their work.

mod arguments;
pub(super) mod bytes;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use self::arguments::Operands;
use super::unix;
use crate::commands::prelude::*;
use crate::expr::Name;
use crate::interp::Ending;

const SHELL: &str = "/bin/sh";
/// Where a utility is looked for if `PATH` lacks it, as it may under cron.
const STANDARD_DIRECTORIES: [&str; 2] = ["/usr/bin", "/bin"];

pub(super) const SH: BuiltinProgram = BuiltinProgram {
    name: "SH",
    group: "HPBIN",
    run: run_shell,
    help: Some(Help {
        summary: "The POSIX shell and utilities of HPBIN.SYS",
        operation: "SH.HPBIN.SYS runs the host's /bin/sh on a script, on the text after -c, or else on $STDIN. \
            -L makes it a login shell. Other names in HPBIN.SYS, such as LS, CP, GREP and TAR, are the host's \
            POSIX utilities.\n\n\
            The INFO string is split into arguments. One that is a path into an account, such as /SYS/PUB/NOTES, \
            is turned into its host path. The text of a script is left as it is: write $MPECI_ROOT/SYS/PUB/NOTES \
            there.\n\n\
            CJCW gets the exit status. One above 0 is an error, as it is for every program.",
        example: "XEQ SH.HPBIN.SYS \"-c 'echo $((6 * 7))'\"",
        prints: "42",
    }),
    is_replaceable: true,
};

/// The utilities of POSIX.2 that scripts use. No other name reaches the host this way.
#[rustfmt::skip]
const UTILITY_NAMES: &[&str] = &[
    "AR", "AWK", "BASENAME", "BC", "CAT", "CHGRP", "CHMOD", "CHOWN", "CKSUM", "CMP", "COMM", "COMPRESS", "CP",
    "CPIO", "CSPLIT", "CUT", "DATE", "DD", "DF", "DIFF", "DIRNAME", "DU", "ECHO", "ED", "EGREP", "ENV", "EXPAND",
    "EXPR", "FALSE", "FGREP", "FILE", "FIND", "FMT", "FOLD", "GETCONF", "GREP", "HEAD", "ICONV", "ID", "JOIN", "LN",
    "LOGNAME", "LS", "MAKE", "MKDIR", "MKFIFO", "MORE", "MV", "NL", "OD", "PASTE", "PATCH", "PATHCHK", "PAX", "PR",
    "PRINTF", "PS", "PWD", "RM", "RMDIR", "SED", "SLEEP", "SORT", "SPLIT", "STRINGS", "SUM", "TAIL", "TAR", "TEE",
    "TEST", "TOUCH", "TR", "TRUE", "TTY", "UNAME", "UNEXPAND", "UNIQ", "UUDECODE", "UUENCODE", "VI", "WC", "WHO",
    "XARGS", "ZCAT",
];

pub(super) const UTILITIES: [BuiltinProgram; UTILITY_NAMES.len()] = {
    let mut programs = [const { BuiltinProgram { run: run_utility, help: None, ..SH } }; _];
    let mut index = 0;
    while index < programs.len() {
        programs[index].name = UTILITY_NAMES[index];
        index += 1;
    }
    programs
};

fn run_shell(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    let mut arguments = invocation.info.arguments()?;
    let options = arguments.iter_mut().take_while(|word| word.as_encoded_bytes().starts_with(b"-"));
    options.filter(|option| *option == "-L").for_each(|option| *option = "-l".into());
    run(session, Path::new(SHELL), arguments, invocation)
}

fn run_utility(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    let name = invocation.program.to_ascii_lowercase();
    let standard = || {
        let mut paths = STANDARD_DIRECTORIES.iter().map(|directory| PathBuf::from(directory).join(&name));
        paths.find(|path| path.is_file())
    };
    match session.on_host_path(name.as_bytes()).or_else(standard) {
        Some(path) => run(session, &path, invocation.info.arguments()?, invocation),
        None => session.as_program(|_| Err(NO_HOST_UTILITY.with(invocation.program).with(&name).into())),
    }
}

fn run(
    session: &mut Session,
    program: &Path,
    arguments: Vec<OsString>,
    invocation: &Invocation,
) -> Outcome<Ending> {
    let arguments = Operands::of(invocation.program).with_host_paths(arguments, session.files());
    let ending = unix::run_with_arguments(session, program, arguments, invocation)?;
    record_status(session, ending)
}

/// MPE's C library leaves a program's exit status in CJCW.
fn record_status(session: &mut Session, ending: Ending) -> Outcome<Ending> {
    let status = if let Ending::Exited(status) = ending { status } else { 1 };
    session.set_jcw(&Name::new(&b"CJCW"[..]), status)?;
    Ok(ending)
}
