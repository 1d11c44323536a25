//! BUILD and COPY.

use std::os::unix::fs::MetadataExt;

use super::attributes::Attributes;
use super::naming::name::{Name, as_part, is_part};
use super::naming::{Entry, Equation, Files, Found, Origin};
use super::open::OpenFile;
use super::storage::{Domain, Existing, Label, Location, Sharing};
use crate::error::*;
use crate::text::as_path;

/// A copy that has been checked, and can go ahead if the user agrees to lose the old target.
pub(crate) struct PlannedCopy {
    pub source: Found,
    pub target: Location,
    pub replaces: bool,
    /// The copy's, but for the attributes, which are those that the source has when it is opened.
    label: Label,
    /// For the source and for the target.
    sharing: [Sharing; 2],
}

impl PlannedCopy {
    /// `progress` is told how many bytes are done. Gives a warning, if there is one.
    pub(crate) fn carry_out(self, progress: &mut dyn FnMut(u64)) -> Result<Option<Error>> {
        let source = self.source.open_bytes(self.sharing[0])?;
        let found = source.file().unwrap_or(&self.source);
        let label = Label { attributes: found.label.attributes, ..self.label };
        // A new file is no more open than the original.
        let mode = found.metadata.mode() & 0o777;
        let copy = OpenFile::replacing(self.target, label, Existing::Replace, self.sharing[1], mode)?;
        copy.copy_bytes_from(&source, progress)?;
        copy.commit()?;
        source.commit()
    }
}

impl Files {
    /// Makes an empty file. A back reference gives the name, and attributes that override the command's.
    pub(crate) fn build(&self, typed: &[u8], domain: Domain, attributes: Attributes) -> Result<()> {
        let equation = self.follow_new(typed)?;
        let target = self.destination(&equation.actual, domain)?;
        let label = self.new_label(equation.shape.over(attributes), &equation.actual);
        OpenFile::replacing(target, label, Existing::Refuse, Sharing::Shared, 0o666)?.commit().map(drop)
    }

    /// The target may be left out, or be a directory or `.group[.account]`: the copy then keeps the name.
    pub(crate) fn plan_copy(&self, from: &[u8], to: Option<&[u8]>) -> Result<PlannedCopy> {
        let equation = self.meaning(from)?;
        if matches!(equation.actual, Name::System(_)) {
            return Err(NAME_NOT_ALLOWED.with(equation.actual));
        }
        let source = self.find_through(&equation)?.ordinary()?;
        let source_sharing = equation.sharing;
        let to = to.unwrap_or(b".");
        let hint = |error| self.hint_at_host_file(error, to);
        let equation = self.copy_target(&source, to).map_err(hint)?;
        let usual =
            if equation.origin == Some(Origin::Old) { Domain::Permanent } else { source.location.domain };
        let usual = if equation.is_temporary() { Domain::Temporary } else { usual };
        let target = self.destination(&equation.actual, equation.domain_for_new(usual)).map_err(hint)?;
        let mut label = self.new_label(*source.attributes(), &equation.actual);
        let old =
            Entry::at(target.clone())?.map(|old| self.unlock(old, equation.actual.lockword())).transpose()?;
        if let Some(old) = &old {
            if old.id() == source.id() {
                return Err(SAME_FILE.with(&source.location.name));
            }
            label.lockword = label.lockword.or_else(|| old.label.lockword.clone());
        }
        let sharing = [source_sharing, equation.sharing].map(|equated| equated.unwrap_or(Sharing::Shared));
        Ok(PlannedCopy { source, target, replaces: old.is_some(), label, sharing })
    }

    fn copy_target(&self, source: &Found, typed: &[u8]) -> Result<Equation> {
        let [name, ..] = self.parts_of(source);
        let is_group = |group: &[u8]| group.split(|&byte| byte == b'.').all(is_part);
        let is_directory = |name: Name| self.permanent(&name).is_ok_and(|place| place.path.is_dir());
        let typed = match typed {
            b"." if as_part(as_path(&name).as_os_str()).is_some() => name.to_vec(),
            [b'.', group @ ..] if is_group(group) => [&name, typed].concat(),
            [.., b'/'] => [typed, &name].concat(),
            _ if is_directory(self.follow_new(typed)?.actual) => {
                [&self.shown(&self.permanent(&self.follow_new(typed)?.actual)?.path), &b"/"[..], &name]
                    .concat()
            }
            _ => typed.to_vec(),
        };
        self.follow_new(&typed)
    }
}
