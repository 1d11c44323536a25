//! DSTAT, SHOWDEV and DISCFREE. The file system that holds the root is the one disk, LDEV 1.

use std::fmt::Write;

use crate::commands::backup::TAPES;
use crate::commands::prelude::*;
use crate::interp::{Ending, Mode};
use crate::jobs::model::{SESSION_LDEV, device_name};

const DISK: &str = "1";
const TAPE: &str = "7";
const VOLUME_SET: &str = "MPEXL_SYSTEM_VOLUME_SET";
const SECTOR: u64 = 256;

pub(super) const DSTAT: Command = Command::of::<DiskStatus>(
    "DSTAT",
    &[Param::positional("LDEV", Kind::Text, "A disk's number, or ALL.")],
    Help {
        summary: "Lists the disks",
        operation: "There is one, the file system that holds the root. As on MPE, the system's volume set is shown only \
            with ALL or by its number.",
        example: "DSTAT ALL",
        prints: "MEMBER1",
    },
)
.replaceable();

pub(super) const SHOWDEV: Command = Command::of::<ShowDevices>(
    "SHOWDEV",
    &[
        Param::positional("DEVICE", Kind::Text, "A device's number or class. The default is all of them."),
        ignored_flag("ACD", "Would show the device's access list."),
    ],
    Help {
        summary: "Lists the devices",
        operation: "They are the disk, a session's terminal, the tape if MPECI_TAPES names a directory, and each \
            printer that SPOOLER has set up.",
        example: "SHOWDEV DISC",
        prints: "DISC",
    },
)
.replaceable();

pub(in crate::commands) const DISCFREE: BuiltinProgram = BuiltinProgram {
    name: "DISCFREE",
    group: "PUB",
    run: show_free_space,
    help: Some(Help {
        summary: "Shows the used and the free disk space",
        operation: "DISCFREE [A|B|C|D|E][,ldev][,volume set] gives the sectors, of 256 bytes, of the file system that \
            holds the root. C and E add percentages, and D and E show only the totals. A, MPE's histogram, is as B.",
        example: "DISCFREE C",
        prints: "Permanent",
    }),
    is_replaceable: true,
};

/// Whether the system's disk is asked for.
struct DiskStatus(bool);

impl Request for DiskStatus {
    fn parse(args: &Args) -> Result<Self> {
        match args.get("LDEV") {
            Some(disk) if !disk.is("ALL") && device_name(&disk.text()) != DISK => {
                Err(disk.blame(NO_SUCH_DEVICE.with(disk.upper())))
            }
            disk => Ok(Self(disk.is_some())),
        }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.write(" LDEV-TYPE   STATUS    VOLUME (VOLUME SET - GEN)\n----------- ---------  ---------------------------\n")?;
        if self.0 {
            session.write_line(format!("{DISK:>4}-DISC    MASTER    MEMBER1 ({VOLUME_SET}-0)"))?;
        }
        Ok(())
    }
}

struct ShowDevices(Option<OwnedArg>);

/// A row of SHOWDEV.
struct Device {
    number: String,
    class: String,
    state: &'static str,
    owner: String,
}

impl Request for ShowDevices {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.owned("DEVICE")))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut devices = devices(session)?;
        if let Some(written) = &self.0 {
            let name = device_name(&written.text());
            devices.retain(|device| device.number == name || device.class == name);
            if devices.is_empty() {
                return Err(written.blame(NO_SUCH_DEVICE.with(name)).into());
            }
        }
        session.write_line("LDEV     AVAIL        OWNERSHIP       VOLID     DEN  ASSOCIATION")?;
        devices.iter().try_for_each(|Device { number, state, owner, .. }| {
            session.write_line(format!("{number:>4}     {state:<13}{owner}").trim_end())
        })
    }
}

fn devices(session: &mut Session) -> Result<Vec<Device>> {
    let device = |number: &str, class: &str, state, owner: String| Device {
        number: number.into(),
        class: class.into(),
        state,
        owner,
    };
    let mut devices = vec![device(DISK, "DISC", "DISC", "N/A".into())];
    if session.environment().get(TAPES).is_some_and(|directory| !directory.is_empty()) {
        devices.push(device(TAPE, "TAPE", "AVAIL", String::new()));
    }
    if session.mode() != Mode::Job {
        let owner = format!("{}: 2 FILES", session.batch().own().id);
        devices.push(device(&SESSION_LDEV.to_string(), "TERM", "A UNAVAIL", owner));
    }
    let spooled = session.batch().existing_system()?.map(|system| system.store.devices()).transpose()?;
    let printers = spooled.into_iter().flatten().filter(|spooled| spooled.printer.is_some());
    devices.extend(
        printers.map(|printer| device(&printer.name, &printer.name, "SPOOLED", "SPOOLER OUT".into())),
    );
    Ok(devices)
}

fn show_free_space(session: &mut Session, invocation: &Invocation) -> Outcome<Ending> {
    session.as_program(|session| {
        let info = upper(&invocation.info.text());
        let mut parts = info.split(',').map(str::trim);
        let [format, disk, set] = [(); 3].map(|()| parts.next().unwrap_or_default());
        if !matches!(format, "" | "A" | "B" | "C" | "D" | "E") || parts.next().is_some() {
            return Err(BAD_UTILITY_ARGUMENTS.with("DISCFREE [A|B|C|D|E][,ldev][,volume set]").into());
        } else if !disk.is_empty() && device_name(disk.as_bytes()) != DISK {
            return Err(NO_SUCH_DEVICE.with(disk).into());
        } else if !set.is_empty() && set != VOLUME_SET {
            return Err(NO_SUCH_VOLUME_SET.with(set).into());
        }
        let rows = space_rows(session, matches!(format, "C" | "E"))?;
        let disk = if matches!(format, "D" | "E") {
            String::new()
        } else {
            format!("LDEV :     {DISK} -- ({VOLUME_SET}:MEMBER1)\n{rows}\n")
        };
        session.write(format!("ALL MEASUREMENTS ARE IN SECTORS.\n\n{disk}TOTALS :\n{rows}"))
    })
}

/// The free space is what this user could fill. The root itself need not exist yet.
fn space_rows(session: &Session, shows_shares: bool) -> Result<String> {
    let root = session.files().root();
    let place = root.ancestors().find(|directory| directory.exists()).unwrap_or(root);
    let space = rustix::fs::statvfs(place).map_err(|cause| CANNOT_READ.on(place.display(), &cause.into()))?;
    let sectors = |blocks: u64| blocks.saturating_mul(space.f_frsize) / SECTOR;
    let (whole, used) = (sectors(space.f_blocks), sectors(space.f_blocks.saturating_sub(space.f_bfree)));
    let mut rows = String::new();
    for (title, count) in
        [("Device", whole), ("Permanent", used), ("Transient", 0), ("Free", sectors(space.f_bavail))]
    {
        let share = if shows_shares {
            format!(" ({:>3}%)", (count * 100).checked_div(whole).unwrap_or(0))
        } else {
            String::new()
        };
        let _ = writeln!(rows, " {title:<10}|{count:>13}{share} |");
    }
    Ok(rows)
}
