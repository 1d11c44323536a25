//! FILE, RESET and LISTEQ.

use std::fmt::Write;

use super::shape::{self, shape};
use super::valid_name;

use crate::commands::prelude::*;
use crate::files::name::{Name, SystemFile, is_path};
use crate::files::{Disposition, Equation, Origin, PrintRequest, Shape};
use crate::syntax::declaration::Form;

pub(super) const FILE: Command = Command::of::<Equate>(
    "FILE",
    &[
        Param::leading("EQUATION", Kind::File, "formal[=actual][,NEW|OLD|OLDTEMP]").required(),
        shape::REC,
        shape::DISC,
        shape::CODE,
        shape::CCTL,
        shape::NOCCTL,
        shape::MSG,
        shape::CIR,
        shape::RIO,
        Param::flag("STD", "An ordinary file, which is the default.").exclusive("STRUCTURE"),
        Param::flag("DEL", "Purges the file when it is closed.").exclusive("DISPOSITION"),
        Param::flag("TEMP", "Keeps a new file as a temporary one.").exclusive("DISPOSITION"),
        Param::flag("SAVE", "Makes the file permanent when it is closed.").exclusive("DISPOSITION"),
        Param::keyword(
            "ACC",
            Kind::Choice(&["IN", "OUT", "OUTKEEP", "APPEND", "INOUT", "UPDATE"]),
            "The access. With APPEND or OUTKEEP, writing keeps the old records.",
        ),
        Param::keyword(
            "DEV",
            Kind::Text,
            "device[,priority[,copies]]. Output for a device with no printer goes to $STDLIST; see HELP SPOOLER.",
        )
        .list(),
        Param::flag("COPY", "Reading a message file always takes its records. COPY makes a copy to read.")
            .unsupported(),
        Param::flag("VTERM", "There are no terminals on other nodes.").unsupported(),
        shape::KSAMXL,
        shape::KSAM64,
        shape::KEY,
        shape::FIRSTREC,
        shape::LANG,
        shape::REUSE,
        shape::NOREUSE,
        shape::DEFBLK,
        shape::OPTMBLK,
        shape::SPOOL,
        shape::NORIO,
        shape::ULABEL,
        Param::flag("SHR", "Others may read and write the file while it is open, which is the default."),
        Param::flag("SEMI", "Others may only read it."),
        Param::flag("EAR", "The same as SEMI."),
        Param::flag("EXC", "Nobody else may open it."),
        ignored_flag("LOCK", "Allows locking."),
        ignored_flag("NOLOCK", "No locking."),
        ignored_flag("MULTI", "Shares the position within a job."),
        ignored_flag("GMULTI", "Shares the position between jobs."),
        ignored_flag("NOMULTI", "Does not share the position."),
        ignored_flag("MR", "Reads of several records."),
        ignored_flag("NOMR", "Reads of one record."),
        ignored_flag("WAIT", "Waits for each transfer."),
        ignored_flag("NOWAIT", "Does not wait for each transfer."),
        ignored_flag("NOCOPY", "Opens a message file as a queue."),
        ignored_flag("NOBUF", "No buffers."),
        ignored_flag("NOLABEL", "An unlabelled tape."),
        Param::flag("SPSAVE", "Keeps a spool file after printing."),
        ignored_flag("PRIVATE", "A private spool file."),
        ignored_keyword("BUF", "The number of buffers."),
        ignored_keyword("ENV", "A printer's environment file."),
        ignored_keyword("FORMS", "A message about printer forms."),
        ignored_keyword("FORMID", "The name of a printer form."),
        ignored_keyword("LABEL", "A tape's label."),
        ignored_keyword("DEN", "A tape's density."),
    ],
    Help {
        summary: "Ties a formal name to a file, and says how it is to be opened",
        operation: "FILE only stores the equation: it opens and makes nothing. Commands use it as *formal, and a \
            Unix program gets the file's path in DD_formal. It lasts until RESET, another FILE for that name, or \
            logoff.\n\n\
            The actual name may be a file, another equation as *name, or a system file such as $NULL or $NEWPASS. \
            NEW asks for a new file, OLD for a permanent one and OLDTEMP for a temporary one. REC, DISC, CODE and \
            MSG describe a new file, as in BUILD.\n\n\
            With OLD or SAVE, output that is redirected to *formal reaches a permanent file.",
        example: "FILE OUT=TOTALS;REC=-40,,F,ASCII;SAVE\nECHO 12 crates >*OUT\nLISTF TOTALS,2",
        prints: "40B  FA           1",
    },
).with(&[Trait::ReadsNoInput]);

pub(super) const RESET: Command = Command::of::<Reset>(
    "RESET",
    &[Param::positional("FORMAL", Kind::Equation, "The formal name, or @ for all.").required()],
    Help {
        summary: "Cancels a file equation",
        operation: "The file itself is not touched. A name that has no equation gives only a warning.",
        example: "FILE A=ONE\nFILE B=TWO\nRESET A\nLISTEQ",
        prints: "FILE B=TWO",
    },
)
.with(&[Trait::ReadsNoInput]);

pub(super) const LISTEQ: Command = Command::of::<ListEquations>(
    "LISTEQ",
    &[Param::positional("LISTFILE", Kind::File, "Where the list goes, if not to $STDLIST.")],
    Help {
        summary: "Lists the file equations",
        operation: "Shows each equation as a FILE command, oldest first. Lockwords are left out.",
        example: "FILE IN=ORDERS,OLD\nLISTEQ",
        prints: "FILE IN=ORDERS,OLD",
    },
);

/// The strictest first.
const SHARINGS: [(&str, Sharing); 4] =
    [("EXC", Sharing::Exclusive), ("SEMI", Sharing::Semi), ("EAR", Sharing::Semi), ("SHR", Sharing::Shared)];

/// The word after the names.
fn origin(args: &Args) -> Result<Option<&'static str>> {
    let items = args.required("EQUATION").items();
    if let Some(surplus) = items.get(2) {
        return Err(surplus.blame(SURPLUS_PARAMETER.error().advise("Put a semicolon before each keyword.")));
    }
    items.get(1).map(|arg| arg.choice(&["NEW", "OLD", "OLDTEMP"])).transpose()
}

struct Equate {
    formal: Name,
    /// The formal name again if the equation has no `=`. Only the disk tells whether a host file's bare name is valid.
    actual: OwnedArg,
    has_actual: bool,
    origin: Option<Origin>,
    disposition: Option<Disposition>,
    shape: Shape,
    append: bool,
    sharing: Option<Sharing>,
    device: Option<String>,
    print: Option<PrintRequest>,
    /// What LISTEQ shows after the names.
    options: String,
}

impl Request for Equate {
    fn parse(args: &Args) -> Result<Self> {
        let origin = origin(args)?;
        let (formal, actual) = sides(args.required("EQUATION").items()[0]);
        let named = actual.unwrap_or(formal);
        let options = || args.iter().filter(|(param, _)| param.form != Form::Leading);
        match (Name::parse(&named.text()), options().next()) {
            (Ok(name @ (Name::Back(_) | Name::System(SystemFile::Null))), Some((_, option))) => {
                return Err(option.blame(NO_OPTIONS.with(name)));
            }
            (Err(error), _) if named.raw.is_empty() => return Err(named.blame(error)),
            _ => {}
        }
        let mut text = origin.map(|word| format!(",{word}")).unwrap_or_default();
        for (param, value) in options() {
            let _ = write!(text, ";{}", param.name);
            if param.form != Form::Flag && !value.raw.is_empty() {
                let _ = write!(text, "={}", lossy(value.raw).to_ascii_uppercase());
            }
        }
        let print = print_request(args)?;
        let is_spooled =
            |print: &&PrintRequest| print.priority.or(print.copies).is_some() || !is_number(&print.device);
        Ok(Self {
            formal: formal_name(formal)?,
            actual: named.owned(),
            has_actual: actual.is_some(),
            origin: origin.map(|word| match word {
                "NEW" => Origin::New,
                "OLD" => Origin::Old,
                _ => Origin::OldTemp,
            }),
            disposition: args.chosen("DISPOSITION").map(|word| match word {
                "DEL" => Disposition::Delete,
                "TEMP" => Disposition::Temp,
                _ => Disposition::Save,
            }),
            shape: shape(args)?,
            append: args.is("ACC", "APPEND") || args.is("ACC", "OUTKEEP"),
            sharing: SHARINGS.into_iter().find(|(word, _)| args.has(word)).map(|(_, sharing)| sharing),
            device: print.as_ref().filter(is_spooled).map(|print| print.device.clone()),
            print,
            options: text,
        })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let plain = self.actual.read(|name| session.files().equation_for(name))?;
        let actual = if self.has_actual { format!("={}", plain.actual) } else { String::new() };
        if self.print.is_some() {
            let printers = session.batch().printers();
            session.files_mut().printers = Some(printers);
        }
        session.files_mut().equate(Equation {
            formal: self.formal.clone(),
            origin: self.origin,
            disposition: self.disposition,
            shape: self.shape,
            append: self.append,
            sharing: self.sharing,
            device: self.device.clone(),
            print: self.print.clone(),
            text: format!("{}{actual}{}", self.formal, self.options),
            ..plain
        })?;
        Ok(())
    }
}

/// None for a disk, which goes by many names: DISC, a volume, or a class that holds the word.
fn print_request(args: &Args) -> Result<Option<PrintRequest>> {
    let Some(items) = args.get("DEV").map(Arg::items) else { return Ok(None) };
    let device = items[0].upper();
    let is_class = device.starts_with(|first: char| first.is_ascii_alphabetic());
    if !(is_class || is_number(&device)) || device.contains("DISC") || device.contains("DISK") {
        return Ok(None);
    }
    let number = |index: usize, range| {
        items.get(index).filter(|item| !item.raw.is_empty()).map(|item| item.integer(range)).transpose()
    };
    let (priority, copies) = (number(1, 0..=14)?, number(2, 1..=65535)?);
    Ok(Some(PrintRequest { device, priority, copies, save: args.has("SPSAVE") }))
}

fn is_number(device: &str) -> bool {
    device.parse::<u32>().is_ok()
}

/// The two sides of `formal=actual`.
fn sides(whole: Arg<'_>) -> (Arg<'_>, Option<Arg<'_>>) {
    let Some(sign) = whole.raw.find_byte(b'=') else { return (whole, None) };
    (whole.part(0..sign), Some(whole.part(sign + 1..whole.raw.len())))
}

fn formal_name(arg: Arg) -> Result<Name> {
    match arg.read(Name::parse)? {
        Name::Mpe(name) => Ok(Name::Mpe(crate::files::name::MpeName { lockword: None, ..name })),
        name if is_path(&arg.text()) => Ok(name),
        name => Err(arg.blame(NAME_NOT_ALLOWED.with(name).advise("A formal name has no * or $ before it."))),
    }
}

enum Reset {
    All,
    One(Name, OwnedArg),
}

impl Request for Reset {
    fn parse(args: &Args) -> Result<Self> {
        let formal = args.required("FORMAL");
        Ok(if formal.is("@") { Self::All } else { Self::One(formal_name(formal)?, formal.owned()) })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        match self {
            Self::All => session.files_mut().reset_all(),
            Self::One(formal, written) => {
                if !session.files_mut().reset(formal) {
                    session.warn(written.blame(NOTHING_TO_RESET.with(written.as_arg().upper())));
                }
            }
        }
        Ok(())
    }
}

struct ListEquations {
    output: Option<OwnedArg>,
}

impl Request for ListEquations {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { output: args.parsed("LISTFILE", valid_name)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let equations = session.files().equations().iter();
        let lines: String = equations.map(|equation| format!("FILE {}\n", equation.text)).collect();
        let heading = if lines.is_empty() { "NO FILE EQUATIONS\n" } else { "\nFILE EQUATIONS\n\n" };
        session.write_to(self.output.as_ref(), [heading, &lines].concat())
    }
}
