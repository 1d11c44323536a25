//! `--install-udcs`: the UDC library that is built into the binary.

use crate::error::*;
use crate::files::{Access, Sharing};
use crate::interp::{Session, read_script};

/// In the order of the search: a UDC sees only those after it.
const FILES: [(&str, &str); 5] = [
    ("LOGONUDC", include_str!("../../udc/LOGONUDC")),
    ("SHORTUDC", include_str!("../../udc/SHORTUDC")),
    ("UNIXUDC", include_str!("../../udc/UNIXUDC")),
    ("JOBUDC", include_str!("../../udc/JOBUDC")),
    ("LOOPUDC", include_str!("../../udc/LOOPUDC")),
];

/// Puts the files in PUB.SYS, and after the user's own in the catalog. A file that is there is never replaced.
pub(super) fn install(session: &mut Session) -> Outcome {
    let names = FILES.map(|(name, _)| format!("{name}.PUB.SYS"));
    for (name, (file, text)) in names.iter().zip(FILES) {
        let path = format!("/SYS/PUB/{file}");
        match session.files().look_up(path.as_bytes())? {
            Some(entry) if read_script(&entry.location.path)? == text.as_bytes() => {}
            Some(_) => session.tell(&LIBRARY_FILE_KEPT.with(name)),
            None => {
                let sink = session.files().open(path.as_bytes(), Access::Redirect, Sharing::Shared)?;
                session.with_output(sink, |session| session.write(text))?;
            }
        }
    }
    session.run_lines(format!("SETCATALOG {};APPEND;SHOW", names.join(",")).as_bytes(), None)?;
    let logon = format!("{}.{}", session.files().user(), session.files().account());
    session.write_line(format!(
        "These UDCs are cataloged for {logon}, and are there from the next logon. HELP and a UDC's name shows what it does."
    ))
}
