//! cd, export, unset, alias and unalias.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use super::usage::refuse;
use crate::commands::prelude::*;
use crate::files::name::is_path;
use crate::syntax::scan::is_name;

pub(super) fn cd(session: &mut Session, arguments: &[OsString]) -> Outcome {
    const USAGE: &str = "cd [directory | -]";
    let here = session.files().cwd().to_owned();
    let variable = |name| session.environment().get(name);
    let directory = match arguments {
        [] => variable("HOME").unwrap_or_else(|| "/".into()),
        [dash] if dash == "-" => variable("OLDPWD").unwrap_or_else(|| here.clone().into()),
        [directory] if directory.is_empty() => return Err(refuse(USAGE, directory)),
        [directory] => directory.clone(),
        [dashes, directory] if dashes == "--" => directory.clone(),
        [_, surplus, ..] => return Err(refuse(USAGE, surplus)),
    };
    let prefix: &[u8] = if is_path(directory.as_bytes()) { b"" } else { b"./" };
    session.files_mut().change_directory(Some(&[prefix, directory.as_bytes()].concat()))?;
    Ok(session.environment_mut().set("OLDPWD", here)?)
}

pub(super) fn export(session: &mut Session, arguments: &[OsString]) -> Outcome {
    if arguments.is_empty() {
        let all = session.environment().all();
        return all
            .iter()
            .try_for_each(|(name, value)| show(session, "export", name.as_bytes(), value.as_bytes()));
    }
    for argument in arguments {
        match argument.as_bytes().split_once_str("=") {
            Some((name, value)) if is_name(name) => {
                session.environment_mut().set(OsStr::from_bytes(name), OsStr::from_bytes(value))?;
            }
            // Every variable of the environment is exported already.
            None if session.environment().get(argument).is_some() => {}
            _ => return Err(refuse("export NAME=value...", argument)),
        }
    }
    Ok(())
}

pub(super) fn unset(session: &mut Session, names: &[OsString]) -> Outcome {
    for name in names {
        if !is_name(name.as_bytes()) {
            return Err(refuse("unset NAME...", name));
        }
        session.environment_mut().remove(name);
    }
    Ok(())
}

pub(super) fn alias(session: &mut Session, arguments: &[OsString]) -> Outcome {
    if arguments.is_empty() {
        let all = session.aliases().clone();
        return all.iter().try_for_each(|(name, text)| show(session, "alias", name, text));
    }
    let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-+".contains(byte);
    for argument in arguments {
        match argument.as_bytes().split_once_str("=") {
            Some((name, text)) if !name.is_empty() && name.iter().all(in_name) && !text.trim().is_empty() => {
                session.set_alias(name, text)?;
            }
            None if let Some(text) = session.aliases().get(argument.as_bytes()).cloned() => {
                show(session, "alias", argument.as_bytes(), &text)?;
            }
            _ => return Err(refuse("alias name='text'", argument)),
        }
    }
    Ok(())
}

pub(super) fn unalias(session: &mut Session, names: &[OsString]) -> Outcome {
    for name in names {
        if !session.remove_alias(name.as_bytes()) {
            return Err(NO_SUCH_ALIAS.with(name.display()).into());
        }
    }
    Ok(())
}

/// Writes a setting as the command that would make it.
fn show(session: &mut Session, command: &str, name: &[u8], value: &[u8]) -> Outcome {
    let quoted = value.replace("'", r"'\''").replace("!", "!!");
    session.write_line([command.as_bytes(), b" ", name, b"='", &quoted, b"'"].concat())
}
