//! The spool files that a command picks, by id and by condition.

use crate::commands::prelude::*;
use crate::jobs::model::SpoolId;
use crate::jobs::spool::rows::SpoolRow;
use crate::jobs::spool::selection::SpoolSelection;
use crate::syntax::lines;

pub(super) const IDS: Param =
    Param::positional("IDNAME", Kind::Text, "#On or #In, several in parentheses, or @, O@ or I@").list();
pub(super) const SELEQ: Param =
    Param::keyword("SELEQ", Kind::Text, "[condition], or ^file for one that a file holds").list();

pub(super) struct SpoolSet {
    ids: Ids,
    condition: Option<Condition>,
}

enum Ids {
    Omitted,
    /// `@`
    All,
    /// `I@`
    Inputs,
    /// `O@`
    Outputs,
    Listed(Vec<(SpoolId, OwnedArg)>),
}

enum Condition {
    Written(SpoolSelection),
    /// `^file`
    InFile(OwnedArg),
}

impl SpoolSet {
    pub(super) fn parse(args: &Args) -> Result<Self> {
        // An empty condition is an error: it must not pick every file for DELETE.
        let mut equation = args.written("SELEQ");
        let mut ids = args.required("IDNAME");
        // The condition may also follow the ids by position.
        if equation.is_none()
            && let Some(start) = ids.raw.iter().position(|byte| b"[^".contains(byte))
        {
            equation = Some(Arg { raw: &ids.raw[start..], offset: ids.offset + start });
            let before = ids.raw[..start].trim_ascii_end();
            ids.raw = before.strip_suffix(b",").unwrap_or(before);
        }
        let condition = match equation {
            Some(file) if file.raw.starts_with(b"^") => Some(Condition::InFile(file.owned())),
            Some(equation) => Some(Condition::Written(SpoolSelection::parse(equation)?)),
            None => None,
        };
        let listed = |arg: Arg| Ok((spool_id(arg)?, arg.owned()));
        let ids = match ids.upper().as_str() {
            "" if ids.raw.is_empty() => Ids::Omitted,
            "@" => Ids::All,
            "I@" => Ids::Inputs,
            "O@" => Ids::Outputs,
            _ => Ids::Listed(ids.items().into_iter().map(listed).collect::<Result<_>>()?),
        };
        Ok(Self { ids, condition })
    }

    /// For a command that cannot act on input files, `@` means the output files.
    pub(super) fn outputs_only(self) -> Self {
        if matches!(self.ids, Ids::All) { Self { ids: Ids::Outputs, ..self } } else { self }
    }

    /// Neither an id nor a condition was given.
    pub(super) fn is_omitted(&self) -> bool {
        matches!((&self.ids, &self.condition), (Ids::Omitted, None))
    }

    pub(super) fn is_listed(&self) -> bool {
        matches!(self.ids, Ids::Listed(_))
    }

    pub(super) fn rows(&self, session: &mut Session, with_size: bool) -> Result<Vec<SpoolRow>> {
        let from_file;
        let selection = match &self.condition {
            Some(Condition::InFile(name)) => {
                from_file = read_selection(session, name.as_arg())?;
                Some(&from_file)
            }
            Some(Condition::Written(selection)) => Some(selection),
            None => None,
        };
        let account = session.files().account().to_owned();
        let system = session.batch().system()?;
        system.recover()?;
        let existing = |(id, arg): &(SpoolId, OwnedArg)| {
            system.spool_file(*id)?.ok_or_else(|| arg.blame(NO_SUCH_SPOOL_FILE.with(id)))
        };
        let files = match &self.ids {
            Ids::All => [system.input_files()?, system.output_files()?].concat(),
            Ids::Inputs => system.input_files()?,
            Ids::Omitted | Ids::Outputs => system.output_files()?,
            Ids::Listed(ids) => ids.iter().map(existing).collect::<Result<_>>()?,
        };
        let needs_size = with_size || selection.is_some_and(SpoolSelection::needs_size);
        let mut rows = Vec::new();
        for file in files {
            let row = system.spool_row(file, needs_size)?;
            if selection.is_none_or(|selection| selection.holds(&row, &account)) {
                rows.push(if with_size { row } else { SpoolRow { size: None, ..row } });
            }
        }
        Ok(rows)
    }
}

pub(super) fn spool_id(arg: Arg) -> Result<SpoolId> {
    arg.read(SpoolId::parse)
}

/// The condition in the file that `^name` names.
fn read_selection(session: &mut Session, arg: Arg) -> Result<SpoolSelection> {
    let path = session.files().find(&arg.raw[1..]).map_err(|error| arg.blame(error))?.location.path;
    let text = session.read_text(&path)?;
    let lines: Vec<_> =
        lines::join(lines::numbered(&text)).into_iter().map(|line| line.text.to_vec()).collect();
    SpoolSelection::parse(Arg { raw: &lines.join(&b' '), offset: 0 })
        .map_err(|error| error.moved(|_| Some(arg.offset)))
}
