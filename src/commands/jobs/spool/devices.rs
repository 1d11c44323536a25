//! The commands that set up and steer printers. They all come down to a change of one device.

use std::collections::BTreeMap;

use crate::commands::jobs::common::{change_store, wake_dispatcher};
use crate::commands::prelude::*;
use crate::jobs::model::{Device, HIGHEST_OUTPUT_FENCE, Printer, SpoolerState, decimal, device_name};
use crate::jobs::process::launcher;
use crate::jobs::report::spool_tables;
use crate::jobs::store::connection::Store;
use crate::syntax::logon::mpe_name;

const DEVICE: Param =
    Param::positional("DEV", Kind::Text, "A device class or number, or @ for all that have been named")
        .required();
const OPEN: Param = Param::flag("OPENQ", "Allow new spool files for the device").exclusive("QUEUE");
const SHUT: Param = Param::flag("SHUTQ", "Refuse new spool files for the device").exclusive("QUEUE");
const SHOW: Param = Param::flag("SHOW", "Show the device afterwards");
const FINISH: Param = ignored_flag("FINISH", "Let the current file finish, as it always does");

pub(super) const SPOOLER: Command = Command::of::<Spooler>(
    "SPOOLER",
    &[
        DEVICE,
        Param::flag("START", "Print its files, and open its queue").exclusive("ACTION"),
        Param::flag("STOP", "Print no more, and shut its queue").exclusive("ACTION"),
        Param::flag("SUSPEND", "Print no more for now").exclusive("ACTION"),
        Param::flag("RESUME", "Undo SUSPEND").exclusive("ACTION"),
        Param::flag("RELEASE", "Let go of the current file; none is ever held").exclusive("ACTION").ignored(),
        Param::keyword("PRINTER", Kind::Text, "The CUPS printer that prints its files; empty for none"),
        OPEN,
        SHUT,
        SHOW,
        FINISH,
        ignored_flag("NOW", "Stop in the middle of a file; CUPS has it whole by then"),
        ignored_flag("KEEP", "Hold on to the current file"),
        ignored_flag("NOKEEP", "Let go of the current file"),
        Param::keyword("OFFSET", Kind::Text, "The page to go on from").ignored(),
    ],
    Help {
        summary: "Ties a device to a printer, and starts or stops its printing",
        operation: "Once a device has a PRINTER, a file equation with its DEV makes a spool file, and so does a job with \
            its OUTCLASS. Each is handed to lp once, when its priority is above OUTFENCE, and is then deleted unless it has SPSAVE. \
            Output for a device with no printer goes to $STDLIST.\n\n\
            A file that cannot be printed is kept in the state PROBLM, and LISTSPF says why. START and RESUME try such files again.",
        example: "SPOOLER DRAFT;START;PRINTER=office;SHOW\nSPOOLER DRAFT;STOP;PRINTER=",
        prints: "OUT SPOOLER",
    },
)
.written("SPOOLER device [;START|;STOP|;SUSPEND|;RESUME] [;PRINTER=name] [;OPENQ|;SHUTQ] [;SHOW]")
.replaceable();

pub(super) const STARTSPOOL: Command = Command::parsed_by(
    "STARTSPOOL",
    &[DEVICE, SHUT],
    |args| request(Spooler::with_action(args, Some(Action::Start))?),
    Help {
        summary: "Starts the printing of a device",
        operation: "It is the older form of SPOOLER device;START.",
        example: "SPOOLER DRAFT;STOP;PRINTER=office\nSTARTSPOOL DRAFT\nSPOOLER DRAFT;SHOW",
        prints: "IDLE",
    },
)
.replaceable();

pub(super) const STOPSPOOL: Command = Command::parsed_by(
    "STOPSPOOL",
    &[DEVICE, OPEN],
    |args| request(Spooler::with_action(args, Some(Action::Stop))?),
    Help {
        summary: "Stops the printing of a device",
        operation: "It is the older form of SPOOLER device;STOP.",
        example: "STOPSPOOL DRAFT\nSPOOLER DRAFT;SHOW",
        prints: "NO SPOOLER",
    },
)
.replaceable();

const SUSPENDING: &str = "SPOOLER DRAFT;START;PRINTER=office\nSUSPENDSPOOL DRAFT\nSPOOLER DRAFT;SHOW\nRESUMESPOOL DRAFT\nSPOOLER DRAFT;SHOW";

pub(super) const SUSPENDSPOOL: Command = Command::parsed_by(
    "SUSPENDSPOOL",
    &[DEVICE, FINISH],
    |args| request(Spooler::with_action(args, Some(Action::Suspend))?),
    Help {
        summary: "Suspends the printing of a device",
        operation: "It is the older form of SPOOLER device;SUSPEND.",
        example: SUSPENDING,
        prints: "SUSPEND",
    },
)
.replaceable();

pub(super) const RESUMESPOOL: Command = Command::parsed_by(
    "RESUMESPOOL",
    &[
        DEVICE,
        Param::keyword("BACK", Kind::Text, "How far to go back").ignored(),
        ignored_flag("BEGINNING", "Print the current file again"),
    ],
    |args| request(Spooler::with_action(args, Some(Action::Resume))?),
    Help {
        summary: "Lets the printing of a device go on",
        operation: "It is the older form of SPOOLER device;RESUME.",
        example: SUSPENDING,
        prints: "IDLE",
    },
)
.replaceable();

pub(super) const OPENQ: Command = Command::parsed_by(
    "OPENQ",
    &[DEVICE, SHOW],
    |args| request(Spooler { opens_queue: Some(true), ..Spooler::with_action(args, None)? }),
    Help {
        summary: "Allows new spool files for a device",
        operation: "It undoes SHUTQ.",
        example: "OPENQ DRAFT;SHOW",
        prints: "OPENED",
    },
)
.replaceable();

pub(super) const SHUTQ: Command = Command::parsed_by(
    "SHUTQ",
    &[DEVICE, SHOW],
    |args| request(Spooler { opens_queue: Some(false), ..Spooler::with_action(args, None)? }),
    Help {
        summary: "Refuses new spool files for a device",
        operation: "Opening a file for its printer is then an error. Files that exist still print, and jobs still get \
            their listings.",
        example: "SHUTQ DRAFT;SHOW\nOPENQ DRAFT",
        prints: "SHUT",
    },
)
.replaceable();

pub(super) const OUTFENCE: Command = Command::of::<OutputFence>(
    "OUTFENCE",
    &[
        Param::positional("FENCE", Kind::Integer(0, 14), "The highest priority that is not printed, from 1").required(),
        Param::keyword("DEV", Kind::Text, "Set the fence of this device alone"),
        Param::keyword("LDEV", Kind::Integer(1, i32::MAX), "The same, for a device number"),
    ],
    Help {
        summary: "Holds back spool files of low priority",
        operation: "A file is printed only if its priority is above the fence, so 14 holds all. Until it is set, the fence is 1. \
            A device's own fence overrides the general one, which is in HPOUTFENCE; 0 removes it.",
        example: "OUTFENCE 7\nECHO fence is !HPOUTFENCE",
        prints: "fence is 7",
    },
)
.replaceable();

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Start,
    Stop,
    Suspend,
    Resume,
}

struct Spooler {
    /// None for `@`.
    device: Option<String>,
    action: Option<Action>,
    /// Empty to take the printer away.
    destination: Option<String>,
    opens_queue: Option<bool>,
    shows: bool,
}

impl Spooler {
    /// What all the commands have in common.
    fn with_action(args: &Args, action: Option<Action>) -> Result<Self> {
        let device = args.required("DEV");
        let opens_queue = match (args.chosen("QUEUE"), action) {
            (Some(word), _) => Some(word == "OPENQ"),
            (None, Some(Action::Start)) => Some(true),
            (None, Some(Action::Stop)) => Some(false),
            _ => None,
        };
        Ok(Self {
            device: if device.is("@") { None } else { Some(valid_device(device)?) },
            action,
            destination: None,
            opens_queue,
            shows: args.iter().any(|(param, _)| param.name == SHOW.name),
        })
    }

    fn devices(&self, store: &Store) -> Result<Vec<Device>> {
        match &self.device {
            Some(name) => Ok(vec![store.device(name)?]),
            None => store.devices(),
        }
    }

    fn change(&self, device: &mut Device, environment: &BTreeMap<String, String>) {
        match self.destination.as_deref() {
            Some("") => device.printer = None,
            Some(name) => {
                device.printer = Some(Printer { destination: name.into(), environment: environment.clone() })
            }
            None => {}
        }
        device.spooler = match (self.action, device.spooler) {
            (Some(Action::Start), _) | (Some(Action::Resume), SpoolerState::Suspended) => {
                SpoolerState::Started
            }
            (Some(Action::Suspend), SpoolerState::Started) => SpoolerState::Suspended,
            (Some(Action::Stop), _) => SpoolerState::Stopped,
            (_, state) => state,
        };
        device.is_queue_open = self.opens_queue.unwrap_or(device.is_queue_open);
    }
}

impl Request for Spooler {
    fn parse(args: &Args) -> Result<Self> {
        let destination = args.written("PRINTER").map(destination).transpose()?;
        let action = match args.chosen("ACTION") {
            Some("START") => Some(Action::Start),
            Some("STOP") => Some(Action::Stop),
            Some("SUSPEND") => Some(Action::Suspend),
            Some("RESUME") => Some(Action::Resume),
            None if destination.as_ref().is_some_and(|name| !name.is_empty()) => Some(Action::Start),
            None if args.iter().count() == 1 => {
                return Err(MISSING_PARAMETER.with("START, STOP, SUSPEND, RESUME, OPENQ, SHUTQ or SHOW"));
            }
            _ => None,
        };
        Ok(Self { destination, ..Self::with_action(args, action)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.flush()?;
        let mut devices = self.devices(&session.batch().system()?.store)?;
        if self.action.is_some() || self.destination.is_some() || self.opens_queue.is_some() {
            let environment = launcher::job_environment(session.environment());
            let system = session.batch().system()?;
            system.store.write(|| {
                devices = self.devices(&system.store)?;
                for device in &mut devices {
                    self.change(device, &environment);
                    system.store.save_device(device)?;
                    if matches!(self.action, Some(Action::Start | Action::Resume)) {
                        system.retry_problems(&device.name)?;
                    }
                }
                Ok(())
            })?;
        }
        if let (Some(Action::Start), [Device { name, printer: None, .. }]) = (self.action, devices.as_slice())
        {
            session.warn(NO_PRINTER.with(name));
        }
        if self.shows {
            let printing = session.batch().system()?.store.printing_outputs()?;
            session.write(spool_tables::spoolers(&devices, &printing))?;
        }
        wake_dispatcher(session)
    }
}

struct OutputFence {
    fence: u8,
    /// Empty for the general fence.
    devices: Vec<String>,
}

impl Request for OutputFence {
    fn parse(args: &Args) -> Result<Self> {
        let named = ["LDEV", "DEV"].into_iter().filter_map(|name| args.written(name));
        let devices = named.map(valid_device).collect::<Result<Vec<_>>>()?;
        let fence =
            args.required("FENCE").integer(i32::from(devices.is_empty())..=HIGHEST_OUTPUT_FENCE.into())?;
        Ok(Self { fence: fence as u8, devices })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        change_store(session, |store| {
            if self.devices.is_empty() {
                return store.set_output_fence(self.fence);
            }
            let fence = if self.fence == 0 { None } else { Some(self.fence) };
            let set = |name: &String| store.save_device(&Device { fence, ..store.device(name)? });
            self.devices.iter().try_for_each(set)
        })
    }
}

pub(super) fn valid_device(arg: Arg) -> Result<String> {
    let text = arg.text();
    if decimal(&text).is_none() && mpe_name(&text).is_none() {
        return Err(arg.blame(BAD_DEVICE.with(lossy(arg.raw))));
    }
    Ok(device_name(&text))
}

/// The name of a CUPS printer keeps its case, and may have an instance after a slash.
fn destination(arg: Arg) -> Result<String> {
    let name = lossy(&arg.text()).into_owned();
    let is_allowed = |character: char| {
        !character.is_control() && !character.is_whitespace() && !"#?'\"\\".contains(character)
    };
    if name.len() > 255 || name.starts_with('-') || !name.chars().all(is_allowed) {
        return Err(arg.blame(BAD_PRINTER.with(name)));
    }
    Ok(name)
}
