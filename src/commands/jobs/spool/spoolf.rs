//! SPOOLF.

use std::io::{BufWriter, Write};

use super::set::{IDS, SELEQ, SpoolSet};
use crate::commands::jobs::common::wake_dispatcher;
use crate::commands::prelude::*;
use crate::files::SpoolOutput as _;
use crate::files::name::is_path;
use crate::jobs::directory::layout::{file_error, open_to_append};
use crate::jobs::model::{PrintChanges, PrintOptions, SpoolId, device_name};
use crate::jobs::report::spool_tables;
use crate::jobs::spool::rows::SpoolRow;
use crate::syntax::pattern::has_wildcards;

pub(super) const SPOOLF: Command = Command::of::<SpoolFiles>(
    "SPOOLF",
    &[
        Param { about: "#On, several in parentheses, or O@; with PRINT, file sets", ..IDS }.required(),
        Param::flag("ALTER", "Change the files, which is the default").exclusive("ACTION"),
        Param::flag("DELETE", "Delete them").exclusive("ACTION"),
        Param::flag("PRINT", "Copy ordinary files into the spool").exclusive("ACTION"),
        SELEQ,
        Param::keyword("DEV", Kind::Text, "The device"),
        Param::keyword("PRI", Kind::Integer(0, 14), "The output priority"),
        Param::keyword("COPIES", Kind::Integer(1, 65535), "The number of copies"),
        Param::flag("SPSAVE", "Keep them after they are printed"),
        Param::flag("DEFER", "Put them in the state DEFER").exclusive("DEFERRAL"),
        Param::flag("UNDEFER", "Make them READY again").exclusive("DEFERRAL"),
        Param::flag("SHOW", "List them afterwards"),
    ],
    Help {
        summary: "Deletes, changes or makes output spool files",
        operation: "The listing of an unfinished job is deleted when the job ends. HELP LISTSPF describes conditions.\n\n\
            If the device has a printer (see HELP SPOOLER), PRINT queues the new files for it. So does DEV, PRI or UNDEFER \
            with a file that was not queued, or that is in the state PROBLM.",
        example: "ECHO a report >REPORT\nSPOOLF REPORT;PRINT;COPIES=2\nSPOOLF O@;DELETE;SELEQ=[FILEDES=REPORT];SHOW",
        prints: "DELPND",
    },
)
.written("SPOOLF id|(id,...)|fileset [;ALTER|;DELETE|;PRINT] [;SELEQ=[condition]] [;DEV=device] [;PRI=n] \
    [;COPIES=n] [;SPSAVE] [;DEFER|;UNDEFER] [;SHOW]");

struct SpoolFiles {
    action: Action,
    shows: bool,
}

enum Action {
    Alter(SpoolSet, PrintChanges),
    Delete(SpoolSet),
    Print(Vec<OwnedArg>, PrintOptions),
}

impl Request for SpoolFiles {
    fn parse(args: &Args) -> Result<Self> {
        let refuse = |action: &str, names: &[&str]| match names.iter().find(|name| args.has(name)) {
            Some(name) => Err(args.required(name).blame(CONFLICTING_OPTIONS.with(action).with(name))),
            None => Ok(()),
        };
        let changes = PrintChanges {
            device: args.get("DEV").map(|device| device_name(&device.text())),
            priority: args.integer("PRI"),
            copies: args.integer("COPIES"),
            save: args.has("SPSAVE"),
            deferred: args.chosen("DEFERRAL").map(|word| word == "DEFER"),
        };
        let action = match args.chosen("ACTION") {
            Some("DELETE") => {
                refuse("DELETE", &["DEV", "PRI", "COPIES", "SPSAVE", "DEFER", "UNDEFER"])?;
                Action::Delete(SpoolSet::parse(args)?.outputs_only())
            }
            Some("PRINT") => {
                refuse("PRINT", &["SELEQ"])?;
                let sets = args.required("IDNAME").items().into_iter().map(Arg::owned).collect();
                Action::Print(sets, changes.applied_to(&PrintOptions::default()))
            }
            _ => Action::Alter(SpoolSet::parse(args)?.outputs_only(), changes),
        };
        Ok(Self { action, shows: args.has("SHOW") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let mut ids = |set: &SpoolSet| -> Result<Vec<_>> {
            Ok(set.rows(session, false)?.iter().map(|row| row.file.id).collect())
        };
        let files = match &self.action {
            Action::Alter(set, changes) => {
                let ids = ids(set)?;
                session.batch().system()?.alter_outputs(&ids, changes)?
            }
            Action::Delete(set) => {
                let ids = ids(set)?;
                session.batch().system()?.delete_outputs(&ids)?
            }
            Action::Print(sets, options) => {
                let found = find_all(session, sets)?;
                let copy = |file| copy_into_spool(session, file, options);
                let ids = found.iter().map(copy).collect::<Result<Vec<_>>>()?;
                let system = session.batch().system()?;
                ids.into_iter().filter_map(|id| system.spool_file(id).transpose()).collect::<Result<_>>()?
            }
        };
        if self.shows {
            let rows: Vec<_> =
                files.into_iter().map(|file| SpoolRow { file, path: None, size: None }).collect();
            session.write(spool_tables::table(&rows))?;
        }
        wake_dispatcher(session)
    }
}

fn find_all(session: &Session, sets: &[OwnedArg]) -> Result<Vec<Found>> {
    let mut found = Vec::new();
    for set in sets {
        let text = set.text();
        let is_spool_id = text.starts_with(b"#") && SpoolId::parse(&text).is_ok();
        let names = if has_wildcards(&text) && !is_spool_id {
            session.files().names_matching(&text)?
        } else {
            vec![Text::from(&*text)]
        };
        for name in names.iter().filter(|name| !name.ends_with(b"/")) {
            found.push(session.files().find(name).map_err(|error| set.blame(error))?);
        }
    }
    Ok(found)
}

fn copy_into_spool(session: &mut Session, file: &Found, options: &PrintOptions) -> Result<SpoolId> {
    let (mut reader, name) = (file.open()?, &file.location.name);
    let designator = if is_path(name) { name.rsplit_str("/").next() } else { name.split_str(".").next() };
    let own = session.batch().own().clone();
    let system = session.batch().system()?;
    let has_codes = system.has_carriage_control(file)?;
    let output = Box::new(system.create_output(&own, &lossy(designator.unwrap_or_default()), options)?);
    let (id, path) = (output.id, output.path().to_owned());
    let mut text = BufWriter::new(open_to_append(&path).map_err(file_error(&path))?);
    while let Some(record) = reader.next_record()? {
        text.write_all(record).and_then(|()| text.write_all(b"\n")).map_err(file_error(&path))?;
    }
    text.flush().map_err(file_error(&path))?;
    output.finish(has_codes).map(|()| id)
}
