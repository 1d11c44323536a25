//! FCOPY: copies records, all of them or a subset.

mod dump;
mod options;
mod subset;
mod translation;

use self::options::{CopyOptions, PARAMS};
use super::dialogue::{read_command, recover};
use super::ending;
use super::meter::Meter;
use crate::commands::prelude::*;
use crate::expr::WARN;
use crate::interp::Mode;
use crate::interp::predefined::JCW;
use crate::text::path_bytes;

const BANNER: &str = concat!("HP31900 FILE COPIER (mpeci ", env!("CARGO_PKG_VERSION"), ")\n");

pub(super) const FCOPY: Command = Command::of::<Fcopy>(
    "FCOPY",
    PARAMS,
    Help {
        summary: "Copies the records of a file, or some of them",
        operation: "Copies records from one file to another, padding or cutting them to fit. Without NEW the target \
            must exist, and its records are replaced. If the copy fails, the target keeps its old content.\n\n\
            SUBSET=(a;b) takes several ranges. Records count from 0, and columns from 1.\n\n\
            EBCDICIN and EBCDICOUT translate with HP's table. Name the fields of text, or EXCLUDE the others, to \
            leave packed and binary numbers alone.\n\n\
            With no parameters, or as RUN FCOPY.PUB.SYS, it reads one copy a line from $STDIN until EXIT. \
            A failure sets JCW to FATAL + 1.",
        example: "ECHO 1 OK nut >PARTS\nECHO 2 NO bolt >>PARTS\nFCOPY FROM=PARTS;TO=;SUBSET=\"NO\",3;UPSHIFT",
        prints: "2 NO BOLT",
    },
);

/// None if the copies are to be read from `$STDIN`. FCOPY is a program, so a copy that is wrongly written fails
/// as a program does, and sets JCW.
struct Fcopy(Option<Result<CopyOptions>>);

impl Request for Fcopy {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.iter().next().map(|_| CopyOptions::parse(args))))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let work = |session: &mut Session| match &self.0 {
            Some(Ok(options)) => Copier::default().copy(session, options),
            Some(Err(error)) => Err(error.clone().into()),
            None => Copier::default().obey_input(session),
        };
        ending::run_as_program(session, |session| announced(session, work))
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        match &self.0 {
            Some(Err(error)) => vec![Effect::Fails(error.clone())],
            Some(Ok(options)) if options.is_new => {
                vec![Effect::MakesFile(options.to.as_arg(), Some(Domain::Permanent))]
            }
            _ => Vec::new(),
        }
    }
}

/// FCOPY.PUB.SYS. INFO is one copy.
pub(super) const PROGRAM: BuiltinProgram = BuiltinProgram {
    name: "FCOPY",
    group: "PUB",
    run: |session, invocation| session.as_program(|session| run(session, &invocation.info.text())),
    help: None,
    is_replaceable: false,
};

fn run(session: &mut Session, info: &[u8]) -> Outcome {
    announced(session, |session| match info.trim_ascii() {
        b"" => Copier::default().obey_input(session),
        command => Copier::default().obey(session, command).map_err(|unwind| unwind.in_line(command)),
    })
}

fn announced(session: &mut Session, work: impl FnOnce(&mut Session) -> Outcome) -> Outcome {
    session.write_line(BANNER)?;
    work(session)?;
    session.write_line("END OF SUBSYSTEM")
}

#[derive(Default)]
struct Copier {
    /// The target of the last copy, which `TO=*` adds to.
    target: Option<Vec<u8>>,
}

impl Copier {
    /// Outside a job, a copy that fails does not stop the later ones.
    fn obey_input(&mut self, session: &mut Session) -> Outcome {
        let mut result = Ok(());
        while let Some(command) = read_command(session)? {
            if !command.is_empty() && b"EXIT".starts_with(&command.to_ascii_uppercase()) {
                break;
            }
            let outcome = if command.is_empty() { Ok(()) } else { self.obey(session, &command) };
            match outcome.or_else(|failure| recover(session, failure.in_line(&command))) {
                Err(Unwind::Failed) if session.mode() != Mode::Job => result = Err(Unwind::Failed),
                outcome => outcome?,
            }
        }
        result
    }

    fn obey(&mut self, session: &mut Session, command: &[u8]) -> Outcome {
        let args = Args::parse(PARAMS, command, 0)?;
        let options = CopyOptions::parse(&args);
        if options.is_err() {
            self.target = None;
        }
        self.copy(session, &options?)
    }

    fn copy(&mut self, session: &mut Session, options: &CopyOptions) -> Outcome {
        let earlier_target = self.target.take();
        let CopyOptions { from, to, subset, dump, is_new, differences, has_codes, .. } = options;
        session.flush()?;
        let mut input =
            RecordInput::open(session, &name_or(from, "$STDIN")).map_err(|error| from.blame(error))?;
        if let Some(most) = differences {
            return compare(session, input, to, *most);
        }
        let (target, access) = match name_or(to, "$STDLIST") {
            name if name == b"*" => continuation(session, earlier_target).map_err(|error| to.blame(error))?,
            name if !is_new => (name, Access::Old),
            name if dump.is_some() => (name, Access::New(Domain::Permanent, Attributes::PLAIN)),
            name => (name, Access::New(Domain::Permanent, input.attributes()?)),
        };
        let mut output = RecordOutput::open(session, &target, access, Sharing::Shared).map_err(|error| {
            match error.is(NO_SUCH_FILE) {
                true if !is_new => to.blame(error.advise("Add ;NEW to make it.")),
                _ => to.blame(error),
            }
        })?;
        let is_marked = || input.file().is_some_and(|file| file.attributes().cctl);
        if dump.is_none() && has_codes.unwrap_or_else(is_marked) {
            output.expect_carriage_control();
        }

        let mut meter =
            Meter::new("FCOPY", input.size(), input.is_typed(session) || output.is_terminal(session));
        let most = input.most_records(session, &output)?;
        let (mut read, mut copied, mut buffer) = (0, 0, Vec::new());
        dump.iter().flat_map(|dump| &dump.title).try_for_each(|title| output.write(session, title))?;
        while read < most
            && !subset.ends_before(read)
            && let Some(record) = input.next(session)?
        {
            if subset.takes(read, record) {
                let record = options.convert(record, &mut buffer);
                match dump {
                    Some(dump) => {
                        dump.lines(read, record).iter().try_for_each(|line| output.write(session, line))?
                    }
                    None => output.write(session, record)?,
                }
                copied += 1;
            }
            meter.count(record);
            input.delivered_to(session, &mut output)?;
            read += 1;
        }
        drop(meter);

        if output.commit(session, [input])? && session.mode() == Mode::Job {
            session.set(JCW, WARN);
        }
        self.target = Some(target);
        report(session, Some(read).filter(|&read| !subset.ends_before(read)), copied)
    }
}

/// Fails if the files differ, after `most` differences at the latest. Blanks at the end of a record are none, since only fixed records are padded.
/// The inputs are dropped and not committed, so both files stay as they are.
fn compare(session: &mut Session, mut first: RecordInput, to: &OwnedArg, most: usize) -> Outcome {
    let mut second = RecordInput::open(session, &name_or(to, "$STDLIST")).map_err(|error| to.blame(error))?;
    let (mut number, mut found) = (0, 0);
    while found < most {
        let difference = match (first.next(session)?, second.next(session)?) {
            (Some(ours), Some(theirs)) => first_difference(ours, theirs),
            (None, None) if found == 0 => return report(session, Some(number), number),
            (None, None) => break,
            (ours, _) => {
                let shorter = if ours.is_none() { "FROM" } else { "TO" };
                return Err(FILE_IS_SHORTER.with(shorter).with(number).into());
            }
        };
        if let Some(offset) = difference {
            session.reported(FILES_DIFFER.with(number).with(offset + 1).into());
            found += 1;
        }
        number += 1;
    }
    Err(Unwind::Failed)
}

fn first_difference(ours: &[u8], theirs: &[u8]) -> Option<usize> {
    let byte = |record: &[u8], at: usize| record.get(at).copied().unwrap_or(b' ');
    (0..ours.len().max(theirs.len())).find(|&at| byte(ours, at) != byte(theirs, at))
}

/// `length` is the number of records in the source, if it was read to its end.
fn report(session: &mut Session, length: Option<u64>, processed: u64) -> Outcome {
    match length {
        None => {}
        Some(0) => session.write_line("FROMFILE IS EMPTY\n")?,
        Some(length) => session.write_line(format!("EOF FOUND IN FROMFILE AFTER RECORD {}\n", length - 1))?,
    }
    session.write_line(format!("{processed} RECORDS PROCESSED *** 0 ERRORS\n"))
}

fn name_or(written: &OwnedArg, default: &str) -> Vec<u8> {
    if written.as_arg().raw.is_empty() { default.into() } else { written.text().into_owned() }
}

/// By its host path the earlier target is found in either domain, and without its equation's NEW.
fn continuation(session: &Session, earlier: Option<Vec<u8>>) -> Result<(Vec<u8>, Access)> {
    let name = earlier.ok_or_else(|| NO_EARLIER_TARGET.error())?;
    let file = session.files().look_up(&name).ok().flatten();
    Ok((file.map_or(name, |file| path_bytes(&file.location.path).to_vec()), Access::Append))
}
