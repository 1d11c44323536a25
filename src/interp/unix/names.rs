//! What a name stands for in a Unix command line.
//!
//! The CI's own search decides, and reaches the host's PATH. But a name in lower case prefers Unix's meaning to a
//! mere data file, to a command that is unavailable here, and to the UDC library's stand-ins.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::files::name::{as_part, is_path};
use crate::interp::{Callee, Executable, Resolver};
use crate::syntax::Dialect;
use crate::syntax::unix::{BUILTINS, Meaning};

/// The library's file whose `CD` and `EXPORT` do for scripts what the built-ins do for Unix lines.
const LIBRARY_STAND_INS: &str = "SYS/PUB/UNIXUDC";

#[derive(Clone)]
pub(crate) enum UnixName<S> {
    Ci(Callee<S>),
    /// One of the grammar's `BUILTINS`.
    Builtin,
    Program(PathBuf),
    /// The host's namesake of a built-in program.
    Either(PathBuf),
    Unknown,
}

impl<S> UnixName<S> {
    pub(crate) fn find(resolver: &mut impl Resolver<Script = S>, name: &[u8], dialect: Dialect) -> Self {
        // A path need not start with `./` here, and may hold any character.
        let prefix: &[u8] = if is_path(name) { b"" } else { b"./" };
        if name.contains(&b'/')
            && let Ok(Some(callee)) = resolver.file(&[prefix, name].concat())
        {
            return match callee {
                Callee::Program(Executable::Host(path)) => Self::Program(path),
                callee => Self::Ci(callee),
            };
        }
        let is_builtin = BUILTINS.iter().any(|builtin| builtin.as_bytes() == name);
        let resolved = resolver.resolve_at(name, 0, dialect).ok().flatten();
        // Every resolver searches PATH for the extended dialect.
        let on_host = || resolver.host_program(name, Dialect::Extended);
        let preferred = || if name.iter().any(u8::is_ascii_lowercase) { on_host() } else { None };
        match resolved {
            Some((Callee::Program(Executable::Host(path)), end)) if end == name.len() => {
                if is_builtin && on_host().as_ref() == Some(&path) {
                    Self::Builtin
                } else {
                    Self::Program(path)
                }
            }
            Some((Callee::Program(Executable::Builtin(_)), _)) if let Some(path) = preferred() => {
                Self::Either(path)
            }
            Some((callee, end)) if end == name.len() && !gives_way(resolver, &callee, is_builtin) => {
                Self::Ci(callee)
            }
            _ if is_builtin => Self::Builtin,
            None => on_host().map_or(Self::Unknown, Self::Program),
            // The CI's name may end earlier than Unix's, as in `run-parts` or `LISTF,2`.
            Some((callee, _)) => preferred().map_or(Self::Ci(callee), Self::Program),
        }
    }

    pub(crate) fn meaning(&self) -> Meaning {
        match self {
            Self::Ci(_) => Meaning::Ci,
            Self::Builtin | Self::Program(_) => Meaning::Unix,
            Self::Either(_) => Meaning::Either,
            Self::Unknown => Meaning::Unknown,
        }
    }
}

fn gives_way<S>(resolver: &impl Resolver<Script = S>, callee: &Callee<S>, is_builtin: bool) -> bool {
    match callee {
        Callee::User(script, Some(_)) => {
            is_builtin && resolver.path_of(script).is_some_and(|path| path.ends_with(LIBRARY_STAND_INS))
        }
        Callee::User(script, None) => resolver.path_of(script).is_some_and(is_data_file),
        Callee::Unavailable(_) => true,
        Callee::Builtin(_) | Callee::Program(_) => false,
    }
}

/// Whether a file is neither executable nor named as an MPE file is.
fn is_data_file(path: &Path) -> bool {
    let is_executable = path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0);
    !is_executable && path.file_name().and_then(as_part).is_none()
}
