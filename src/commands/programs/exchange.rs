//! What passes between the CI and a Unix program besides its streams: the environment in, variables out.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::sync::OnceLock;

use crate::commands::prelude::*;
use crate::expr::Name;
use crate::files::ProgramFiles;
use crate::host::channel::wire::CALLCI;
use crate::host::channel::{Channel, wire};
use crate::host::environment::Environment;
use crate::host::launch;
use crate::jobs::process::launcher;

pub(super) fn environment(
    session: &mut Session,
    invocation: &Invocation,
    files: &ProgramFiles,
    setvar_file: Option<&SetvarFile>,
    channel: Option<&Channel>,
) -> Environment {
    let mut all = session.environment().clone();
    // These may have come from an mpeci further out, and would speak of its program.
    ["MPECI_SETVAR", "MPECI_ENTRY", wire::ADDRESS].iter().for_each(|name| all.remove(name.as_ref()));
    if let Some(channel) = channel {
        all.insert(wire::ADDRESS, channel.name());
        add_callci(session, &mut all);
    }
    let mut add = |name: &str, value: OsString| all.insert(name, value);
    add("PWD", session.files().cwd().into());
    add("MPECI_ROOT", session.files().root().into());
    add("MPECI_INFO", OsString::from_vec(invocation.info.text()));
    add("MPECI_PARM", invocation.parm.to_string().into());
    if let Some(entry) = &invocation.entry {
        add("MPECI_ENTRY", entry.into());
    }
    if let Some(SetvarFile(path)) = setvar_file {
        add("MPECI_SETVAR", path.into());
    }
    for (formal, path) in files.paths() {
        if let Some(name) = equation_variable(formal) {
            add(&name, path.into());
        }
    }
    if let Some(warning) = add_variables(session, &mut all) {
        session.warn(warning);
    }
    all
}

/// The variable in which GnuCOBOL looks for the path of a formal name, if the environment can hold that name.
pub(super) fn equation_variable(formal: &str) -> Option<String> {
    (!formal.contains('=')).then(|| format!("DD_{}", formal.replace('.', "_")))
}

/// Puts the directory of `callci` at the end of PATH, where it hides nothing.
fn add_callci(session: &Session, all: &mut Environment) {
    let (Some(mut path), Some(directory)) = (all.get("PATH"), callci_directory(session)) else {
        return;
    };
    if !env::split_paths(&path).any(|element| element == directory) {
        path.extend([OsStr::new(":"), directory.as_os_str()]);
        all.insert("PATH", path);
    }
}

/// It is installed beside mpeci. An mpeci that was copied alone stands in for it, through a link of that name.
fn callci_directory(session: &Session) -> Option<PathBuf> {
    static PROGRAM: OnceLock<Option<(PathBuf, bool)>> = OnceLock::new();
    let find = || launcher::own_program().ok().map(|own| (own.clone(), own.with_file_name(CALLCI).exists()));
    let (program, is_beside) = PROGRAM.get_or_init(find).as_ref()?;
    if *is_beside {
        return program.parent().map(PathBuf::from);
    }
    let directory = session.files().temporary_directory().ok()?.join(".bin");
    let link = directory.join(CALLCI);
    (link.is_symlink() || fs::create_dir_all(&directory).and_then(|()| symlink(program, link)).is_ok())
        .then_some(directory)
}

/// Adds as many of the user's variables as fit, the short ones first.
fn add_variables(session: &Session, all: &mut Environment) -> Option<Error> {
    let variables = session.user_variables(|_| true).into_iter();
    let mut entries: Vec<_> =
        variables.map(|variable| (&variable.name, variable.value.clone().into_text())).collect();
    entries.sort_by_key(|(name, value)| name.len() + value.len());
    let mut room = launch::EnvironmentSpace::beside(all);
    let mut left_out = Vec::new();
    for (name, value) in entries {
        let full_name = [b"MPE_", &**name].concat();
        if room.take(&full_name, &value) {
            all.insert(OsString::from_vec(full_name), OsString::from_vec(value.to_vec()));
        } else {
            left_out.push(lossy(name));
        }
    }
    (!left_out.is_empty()).then(|| VARIABLES_LEFT_OUT.with(left_out.join(", ")))
}

/// The file that MPECI_SETVAR names. While it stays empty, it serves one program after another.
pub(super) struct SetvarFile(PathBuf);

impl SetvarFile {
    /// None without room for temporary files, when programs are needed most.
    pub(super) fn open(session: &Session) -> Option<Self> {
        let name = format!(".setvar{}", session.break_depth());
        let path = session.files().temporary_directory().ok()?.join(name);
        (path.exists() || File::create(&path).is_ok()).then_some(Self(path))
    }

    /// Sets a variable for each line. Gives a warning for the first line that sets none.
    pub(super) fn deliver(self, session: &mut Session) -> Option<Error> {
        self.0.metadata().ok().filter(|file| file.is_file() && file.len() > 0)?;
        let mut text = Vec::new();
        let read =
            File::open(&self.0).and_then(|file| file.take(limits::SCRIPT as u64 + 1).read_to_end(&mut text));
        if let Err(cause) = fs::remove_file(&self.0).and(read) {
            return Some(CANNOT_READ.on(self.0.display(), &cause));
        }
        let mut warning = None;
        if text.len() > limits::SCRIPT {
            text.truncate(text.rfind_byte(b'\n').unwrap_or(0));
            warning = Some(BAD_SETVAR_LINE.with(text.lines().count() + 1).with("The file is too long."));
        }
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim_ascii().is_empty()) {
            let refusal = match line.split_once_str("=") {
                Some((_, value)) if value.len() > limits::STRING => Some("The value is too long.".into()),
                Some((name, value)) => set(session, name, value).err().map(|error| error.text()),
                None => Some("It has no \"=\".".into()),
            };
            warning = warning.or_else(|| Some(BAD_SETVAR_LINE.with(number).with(refusal?)));
        }
        warning
    }
}

/// Digits are an integer, unless there are too many for one.
fn set(session: &mut Session, name: &[u8], value: &[u8]) -> Result<()> {
    let value = match lossy(value).parse() {
        Ok(number) if value.iter().all(u8::is_ascii_digit) => Value::Integer(number),
        _ => value.into(),
    };
    session.set_variable(&Name::parse(name.trim_ascii())?, value)
}
