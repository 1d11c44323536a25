//! Formats 3, 4, 5 and 7 of LISTFILE, which give each file a block of lines.

use std::fs;
use std::os::unix::fs::MetadataExt;

use rustix::fs::{Access, access};

use crate::commands::prelude::*;
use crate::files::{Level, who_has};

const READ: u32 = 4;
const WRITE: u32 = 2;
/// MPE's modes of access, and the Unix permission behind each. A command file runs if it can be read.
const MODES: [(&str, u32); 5] =
    [("READ", READ), ("WRITE", WRITE), ("APPEND", WRITE), ("LOCK", READ), ("EXECUTE", READ)];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Details {
    /// Formats 3 and 5. Their negative forms show the lockword.
    Label {
        shows_lockword: bool,
    },
    Security,
    Identity,
}

impl Details {
    pub(super) fn lines(self, files: &Files, file: &Found) -> Result<Vec<String>> {
        let mut lines = match self {
            Self::Label { shows_lockword } => label(files, file, shows_lockword)?,
            Self::Security => return security(files, file),
            Self::Identity => vec![format!("UNIQUE ID: {}", fact(files, file, 27)?)],
        };
        lines.extend(file.link_target().map(|target| format!("SYMLINK TARGET: {target}")));
        Ok(lines)
    }
}

/// One of FINFO's items. A file that may not be read is still listed, but its records cannot be counted.
fn fact(files: &Files, file: &Found, item: i32) -> Result<String> {
    match files.fact(file, item) {
        Err(error) if error.fserr() == Some(SECURITY_VIOLATION) => Ok("0".into()),
        value => Ok(value?.into_text().to_string()),
    }
}

fn security_state(files: &Files, file: &Found) -> Result<String> {
    Ok(format!("**SECURITY IS {}", if fact(files, file, 53)? == "TRUE" { "OFF" } else { "ON" }))
}

fn label(files: &Files, file: &Found, shows_lockword: bool) -> Result<Vec<String>> {
    let item = |item| fact(files, file, item);
    let moment = |date, time| Ok::<_, Error>(format!("{}, {:>8}", item(date)?, item(time)?));
    let left = [
        format!("FILE CODE : {}", item(-9)?),
        format!("BLK FACTOR: {}", file.attributes().blocking),
        format!("REC SIZE: {}(BYTES)", item(30)?),
        format!("BLK SIZE: {}(BYTES)", item(31)?),
        "EXT SIZE: 0(SECT)".into(),
        format!("NUM REC: {}", item(19)?),
        format!("NUM SEC: {}", item(58)?),
        format!("NUM EXT: {}", item(59)?),
        format!("MAX REC: {}", item(12)?),
        format!("MAX EXT: {}", item(16)?),
        "NUM LABELS: 0".into(),
        "MAX LABELS: 0".into(),
        format!("DISC DEV #: {}", item(37)?),
        "SEC OFFSET: 0".into(),
    ];
    let mut right = vec![
        format!("FOPTIONS: {}", item(13)?.replace(", ", ",")),
        format!("CREATOR : {}", item(43)?),
        format!("LOCKWORD: {}", if shows_lockword { item(33)? } else { "**".into() }),
    ];
    for (index, (mode, permission)) in MODES.into_iter().enumerate() {
        let caption = if index == 0 { "SECURITY--" } else { "" };
        let who = who_has(permission, file.metadata.mode(), Level::File);
        right.push(format!("{caption:<10}{mode:<8}: {who}"));
    }
    right.extend([
        format!("        {}", security_state(files, file)?),
        match file.accessors().len() {
            0 => "FLAGS   : NO ACCESSORS".into(),
            1 => "FLAGS   : 1 ACCESSOR".into(),
            count => format!("FLAGS   : {count} ACCESSORS"),
        },
        format!("CREATED : {}", moment(6, 60)?),
        format!("MODIFIED: {}", moment(8, 24)?),
        format!("ACCESSED: {}", moment(7, 40)?),
        "LABEL ADDR: **".into(),
    ]);
    Ok(left.iter().zip(right).map(|(left, right)| format!("{left:<31} {right}")).collect())
}

fn security(files: &Files, file: &Found) -> Result<Vec<String>> {
    let [_, group, account] = files.parts_of(file).map(|part| part.to_string());
    let directories = [
        ("ACCOUNT ------", &account, files.account_directory(&account), Level::Account),
        ("GROUP --------", &group, files.existing_group(&account, &group), Level::Group),
    ];
    let mut lines = Vec::new();
    for (title, name, directory, level) in directories {
        if !name.is_empty()
            && let Ok(Ok(metadata)) = directory.map(fs::metadata)
        {
            lines.extend(directory_block(title, metadata.mode(), level));
        }
    }
    let acd = if file.has_acd() { "ACD EXISTS" } else { "NO ACD" };
    let mut beside =
        [format!("FCODE: {}", fact(files, file, -9)?), security_state(files, file)?, acd.into()].into_iter();
    let rights =
        MODES.map(|(mode, permission)| (mode, who_has(permission, file.metadata.mode(), Level::File)));
    lines.extend(
        block("FILE ---------", rights)
            .map(|line| format!("{line:<36}{}", beside.next().unwrap_or_default())),
    );
    let is_allowed = |permission| {
        let wanted = if permission == READ { Access::READ_OK } else { Access::WRITE_OK };
        access(&file.location.path, wanted).is_ok()
    };
    let own: Vec<_> =
        MODES.into_iter().filter(|(_, permission)| is_allowed(*permission)).map(|(mode, _)| mode).collect();
    let own = if own.is_empty() { "NONE".into() } else { own.join(", ") };
    lines.extend([String::new(), format!("FOR {}.{}: {own}", files.user(), files.account())]);
    Ok(lines)
}

/// On Unix whoever may enter a directory may do to its files whatever they allow. Only making one needs more.
fn directory_block(title: &'static str, mode: u32, level: Level) -> impl Iterator<Item = String> {
    let rights = MODES.map(|(name, _)| (name, who_has(1, mode, level)));
    let save = (level == Level::Group).then(|| ("SAVE", who_has(WRITE, mode, level)));
    block(title, rights.into_iter().chain(save)).chain([String::new()])
}

fn block(
    title: &'static str,
    rights: impl IntoIterator<Item = (&'static str, &'static str)>,
) -> impl Iterator<Item = String> {
    rights.into_iter().enumerate().map(move |(index, (mode, who))| match index {
        0 => format!("{title}{mode:>6} : {who}"),
        _ => format!("{mode:>20} : {who}"),
    })
}
