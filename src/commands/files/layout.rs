//! The columns of file listings. Scripts cut them by position, so they are an interface.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::accessors;
use super::details::Details;
use crate::commands::jobs::Owners;
use crate::commands::prelude::*;
use crate::files::name::is_part;
use crate::files::{FileSet, OpenFiles};
use crate::text::count_characters;

const HEADINGS: [&str; 2] = [
    "FILENAME  CODE  ------------LOGICAL RECORD-----------  ----SPACE----",
    "                  SIZE  TYP        EOF      LIMIT R/B  SECTORS #X MX",
];
const DIRECTORY_ROW: &str = "                   16W  HBD          0   67107839   1       32  1  *";
/// The columns that the name takes in an MPE listing. A listing of paths drops them, and puts the name last.
const NAME_WIDTH: usize = 9;
const SUMMARY_WIDTH: usize = 49;
const CELL_WIDTH: usize = 12;
const LINE_WIDTH: usize = 6 * CELL_WIDTH;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Layout {
    #[default]
    Names,
    Summary,
    Disc,
    Qualified,
    Detailed(Details),
    Accessors {
        shows_processes: bool,
    },
}

impl Layout {
    pub(super) fn named(format: Arg) -> Result<Self> {
        Ok(match format.upper().as_str() {
            "0" | "FILES" => Self::Names,
            "1" | "SUMMARY" => Self::Summary,
            "2" | "DISC" => Self::Disc,
            "3" | "DETAIL" | "5" | "DATA" => Self::Detailed(Details::Label { shows_lockword: false }),
            "-3" | "-5" => Self::Detailed(Details::Label { shows_lockword: true }),
            "4" | "SECURITY" => Self::Detailed(Details::Security),
            "6" | "QUALIFY" => Self::Qualified,
            "7" | "UNIQUE" => Self::Detailed(Details::Identity),
            "8" | "ACCESS" => Self::Accessors { shows_processes: false },
            "9" | "LOCKS" => Self::Accessors { shows_processes: true },
            other => return Err(format.blame(UNKNOWN_FORMAT.with(other))),
        })
    }
}

/// What the files under one heading share.
#[derive(PartialEq)]
enum Section {
    Group { account: Text, group: Text },
    Directory(PathBuf),
}

#[derive(Default)]
pub(super) struct Listing {
    layout: Layout,
    text: Vec<u8>,
    section: Option<(Domain, Section)>,
    /// How much of the current line of names is filled.
    column: usize,
    /// The blanks that are owed if another name joins that line.
    gap: usize,
    count: usize,
    open_files: OpenFiles,
    owners: Owners,
}

impl Listing {
    pub(super) fn new(layout: Layout, owners: Owners) -> Self {
        Self { layout, owners, ..Self::default() }
    }

    pub(super) fn needs_labels(&self) -> bool {
        !matches!(self.layout, Layout::Names | Layout::Qualified | Layout::Accessors { .. })
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The text so far.
    pub(super) fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.text)
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        if self.column > 0 {
            self.text.extend(b"\n\n");
        }
        self.text
    }

    pub(super) fn add(&mut self, files: &Files, set: &FileSet, file: &Found) -> Result<()> {
        let full_name = files.listed_name(&file.location, file.metadata.is_dir(), set.is_path());
        let is_temporary = file.location.domain == Domain::Temporary;
        let [mut name, group, account] = files.parts_of(file);
        let section = if full_name.starts_with(b"/") {
            // Accounts are seen in `/`, wherever the root is.
            let parent =
                file.location.path.parent().filter(|parent| *parent != files.root() || !is_part(&name));
            Section::Directory(parent.unwrap_or(Path::new("/")).into())
        } else {
            Section::Group { account, group }
        };
        if file.metadata.is_dir() && !name.ends_with(b"/") {
            name.append(b"/");
        }
        let is_path = matches!(section, Section::Directory(_));
        match self.layout {
            Layout::Qualified => self.line(&full_name),
            Layout::Detailed(details) => {
                let lines = details.lines(files, file)?;
                let _ = writeln!(self.text, "********************\nFILE: {full_name}\n");
                lines.iter().for_each(|line| self.line(line.trim_end().as_bytes()));
                self.line(b"");
            }
            Layout::Accessors { shows_processes } => {
                let accessors = accessors::describe(files, file, &self.owners, shows_processes);
                let _ = writeln!(self.text, "********************\nFILE: {full_name}\n{accessors}");
            }
            Layout::Names => {
                self.enter(files, set, file.location.domain, section);
                if is_temporary { self.line(&full_name) } else { self.cell(&name) }
            }
            Layout::Summary | Layout::Disc => {
                let is_open = !self.open_files.holders(&file.data_location()).is_empty();
                let row = row(file, if is_path { &Text::EMPTY } else { &name }, is_open)?;
                self.enter(files, set, file.location.domain, section);
                let tail = if is_path {
                    [if is_open { b" *" } else { b"  " }, &*name].concat()
                } else if is_temporary {
                    b" (TEMP)".into()
                } else {
                    Vec::new()
                };
                self.line(&[self.columns(&row, is_path), &tail].concat());
            }
        }
        self.count += 1;
        Ok(())
    }

    fn line(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
        self.text.push(b'\n');
    }

    /// The part of a full row that this listing shows.
    fn columns<'a>(&self, row: &'a str, is_path: bool) -> &'a [u8] {
        let end = if self.layout == Layout::Summary { SUMMARY_WIDTH } else { row.len() };
        &row.as_bytes()[if is_path { NAME_WIDTH } else { 0 }..end]
    }

    /// Writes the headings, if the file is in another place than the one before.
    fn enter(&mut self, files: &Files, set: &FileSet, domain: Domain, section: Section) {
        let previous = self.section.take();
        if previous.as_ref().is_none_or(|previous| (previous.0, &previous.1) != (domain, &section)) {
            let starts_domain = previous.as_ref().is_none_or(|previous| previous.0 != domain);
            let is_bare = domain == Domain::Temporary && self.layout == Layout::Names;
            if std::mem::take(&mut self.column) > 0 {
                self.line(b"");
            }
            if previous.is_some() && (starts_domain || !is_bare) {
                self.line(b"");
            }
            if starts_domain && domain == Domain::Temporary {
                let (user, account, group) = (files.user(), files.account(), files.group());
                let _ = writeln!(self.text, "TEMPORARY FILES FOR {user}.{account},{group}\n");
            }
            if !is_bare {
                self.headings(files, &section, set.has_wild_place());
            }
        }
        self.section = Some((domain, section));
    }

    fn headings(&mut self, files: &Files, section: &Section, spans_groups: bool) {
        match section {
            Section::Directory(path) => {
                let path = files.shown(path);
                self.line(&[b" PATH= ", path.strip_suffix(b"/").unwrap_or(&path), b"/"].concat());
            }
            Section::Group { .. } if self.layout == Layout::Names && !spans_groups => {}
            Section::Group { account, group } => {
                _ = writeln!(self.text, "ACCOUNT=  {account:<12}GROUP=  {group}")
            }
        }
        self.line(b"");
        let is_path = matches!(section, Section::Directory(_));
        match self.layout {
            Layout::Names if is_path => return,
            Layout::Names => self.line(b"FILENAME"),
            _ => {
                self.line(
                    &[self.columns(HEADINGS[0], is_path), if is_path { b"  FILENAME" } else { b"" }].concat(),
                );
                self.line(self.columns(HEADINGS[1], is_path));
            }
        }
        self.line(b"");
    }

    /// A long name takes as many cells as it needs.
    fn cell(&mut self, name: &[u8]) {
        let length = count_characters(name);
        let width = (length + 2).next_multiple_of(CELL_WIDTH);
        if self.column > 0 && self.column + width > LINE_WIDTH {
            self.line(b"");
            self.column = 0;
        }
        let gap = if self.column > 0 { self.gap } else { 0 };
        self.text.extend(std::iter::repeat_n(b' ', gap).chain(name.iter().copied()));
        (self.column, self.gap) = (self.column + width, width - length);
    }
}

/// A row of format 2.
fn row(file: &Found, name: &Text, is_open: bool) -> Result<String> {
    if let Some(target) = file.link_target()
        && file.is_own_link()
    {
        return Ok(format!("{name:<8}{:>13}B  BAL{:>11}{:>11}   1       16  1  1", 1, target.len(), 1024));
    } else if file.metadata.is_dir() {
        return Ok(DIRECTORY_ROW.into());
    }
    let attributes = file.attributes();
    // A file that may not be read is still listed, but its records cannot be counted.
    let or_zero = |error: Error| if error.fserr() == Some(SECURITY_VIOLATION) { Ok(0) } else { Err(error) };
    let bytes = file.record_size().or_else(or_zero)?;
    let (size, unit) = if attributes.ascii { (bytes, 'B') } else { (bytes / 2, 'W') };
    let kind = attributes.type_letters();
    let (code, records, sectors) =
        (attributes.code_name(), file.end_of_file().or_else(or_zero)?, file.sectors());
    let mark = if is_open { '*' } else { ' ' };
    let (limit, blocking, used) = (attributes.limit, attributes.blocking, sectors.min(1));
    let extents = if attributes.extents == 0 { "*".into() } else { attributes.extents.to_string() };
    Ok(format!(
        "{name:<8}{mark} {code:<5}{size:>6}{unit}  {kind:<4}{records:>10}{limit:>11}{blocking:>4}{sectors:>9}{used:>3}{extents:>3}"
    ))
}
