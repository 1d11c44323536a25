//! The UDC files of a session, in the order in which they are searched.

mod store;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;

use self::store::Store;
use super::Session;
use super::scripts::{Origin, Script, Watched};
use crate::error::*;
use crate::syntax::definition::Udc;
use crate::syntax::lines::Line;
use crate::text::Text;

/// In the order of the search.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Ord, Eq)]
pub(crate) enum Level {
    /// `--udc`: for this run only.
    Run,
    User,
    Account,
    System,
}

/// The index of a file, and of a UDC in it.
pub(crate) type Position = (usize, usize);

pub(crate) struct UdcFile {
    pub level: Level,
    pub path: PathBuf,
    /// Its full name.
    pub name: Text,
    /// None while the file is missing or damaged.
    watched: Option<Watched>,
    /// Each is compiled when it is first called.
    udcs: Vec<(Udc, OnceCell<Rc<Script>>)>,
}

#[derive(Default)]
pub(crate) struct Catalog {
    pub files: Vec<UdcFile>,
    /// The first UDC of each name.
    first: HashMap<Text, Position>,
    generation: u64,
}

impl Level {
    pub(crate) const STORED: [Self; 3] = [Self::User, Self::Account, Self::System];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Run => "RUN",
            Self::User => "USER",
            Self::Account => "ACCOUNT",
            Self::System => "SYSTEM",
        }
    }
}

impl UdcFile {
    pub(crate) fn udcs(&self) -> impl Iterator<Item = &Udc> {
        self.udcs.iter().map(|(udc, _)| udc)
    }

    /// What is wrong with the headers of its UDCs. Such a UDC fails when it is called.
    pub(crate) fn faults(&self) -> impl Iterator<Item = Error> {
        self.udcs().filter_map(|udc| udc.definition().fault).map(|fault| located(&self.path, fault))
    }

    /// The number of the line after its last command.
    pub(super) fn end_line(&self) -> Option<u32> {
        Some(self.udcs.last()?.0.lines().last()?.numbers.end)
    }

    pub(super) fn first_script(&self) -> Option<Rc<Script>> {
        (!self.udcs.is_empty()).then(|| self.script(0))
    }

    #[inline]
    pub(super) fn script(&self, index: usize) -> Rc<Script> {
        let (udc, compiled) = &self.udcs[index];
        let origin =
            || Origin { udc: Some(udc.name.clone()), ..Origin::of_file(&self.path, self.name.clone()) };
        compiled.get_or_init(|| Rc::new(Script::of_user_command(udc.definition(), origin()))).clone()
    }

    #[inline]
    pub(super) fn is_unchanged(&mut self) -> bool {
        self.watched.as_mut().is_some_and(Watched::is_unchanged)
    }
}

impl Catalog {
    /// Changes whenever the set of UDCs may have.
    #[inline]
    pub(super) fn generation(&self) -> u64 {
        self.generation
    }

    pub(crate) fn udcs(&self) -> impl Iterator<Item = &Udc> {
        self.files.iter().flat_map(UdcFile::udcs)
    }

    pub(super) fn defines(&self, name: &[u8]) -> bool {
        self.find(name, None).is_some()
    }

    #[inline]
    pub(super) fn find(&self, name: &[u8], after: Option<Position>) -> Option<Position> {
        if self.first.is_empty() {
            return None;
        }
        let name = Text::from(name).into_upper();
        let first = *self.first.get(&name)?;
        match after {
            Some(after) if first <= after => self.find_later(&name, after),
            _ => Some(first),
        }
    }

    fn find_later(&self, name: &[u8], after: Position) -> Option<Position> {
        self.files.iter().enumerate().skip(after.0).find_map(|(file_index, file)| {
            let passed = if file_index == after.0 { after.1 + 1 } else { 0 };
            let (index, _) =
                file.udcs().enumerate().skip(passed).find(|(_, udc)| udc.name.as_bytes() == name)?;
            Some((file_index, index))
        })
    }

    /// The UDCs of a level that have OPTION LOGON.
    fn logon_udcs(&self, level: Level) -> impl Iterator<Item = Position> {
        let files = self.files.iter().enumerate().filter(move |(_, file)| file.level == level);
        files.flat_map(|(file_index, file)| {
            let udcs = file.udcs().enumerate().filter(|(_, udc)| udc.runs_at_logon());
            udcs.map(move |(index, _)| (file_index, index))
        })
    }

    /// A warning for each logon UDC that another file's keeps from running.
    pub(crate) fn hidden_logon_udcs(&self, level: Level) -> Vec<Error> {
        let name = |(file, index): Position| &self.files[file].udcs[index].0.name;
        let mut all = self.logon_udcs(level);
        let Some(first) = all.next() else { return Vec::new() };
        let hidden = all.filter(|position| position.0 != first.0);
        hidden.map(|position| LOGON_UDC_HIDDEN.with(name(position)).with(name(first))).collect()
    }

    pub(crate) fn replace(&mut self, level: Level, files: Vec<UdcFile>) {
        self.files.retain(|file| file.level != level);
        self.files.extend(files);
        self.files.sort_by_key(|file| file.level);
        self.index();
    }

    fn index(&mut self) {
        // A nested CI can have another catalog, in which no plan for this one may hold.
        static LATEST: AtomicU64 = AtomicU64::new(0);
        self.generation = LATEST.fetch_add(1, Relaxed) + 1;
        self.first.clear();
        self.first.reserve(self.files.iter().map(|file| file.udcs.len()).sum());
        for (file_index, file) in self.files.iter().enumerate() {
            for (index, udc) in file.udcs().enumerate() {
                self.first.entry(udc.name.as_str().into()).or_insert((file_index, index));
            }
        }
    }
}

impl Session {
    /// The stored catalog of a level, for a user and an account.
    pub(crate) fn catalog_store(&self, level: Level, user: &str, account: &str) -> Store {
        let name = match level {
            Level::Run | Level::User => format!("{user}.{account}"),
            Level::Account => account.to_owned(),
            Level::System => "system".to_owned(),
        };
        Store::new(self.files.root(), &name)
    }

    /// Reads this logon's catalogs. What is wrong with one is told, and does not keep out the rest.
    pub(crate) fn load_catalogs(&mut self) {
        if !store::directory(self.files.root()).exists() {
            return;
        }
        for level in Level::STORED {
            match self.catalog_store(level, self.files.user(), self.files.account()).read() {
                Ok(paths) => self.set_udc_files(level, paths),
                Err(error) => self.tell(&error),
            }
        }
    }

    /// Makes these the files of a level, in this session.
    pub(crate) fn set_udc_files(&mut self, level: Level, paths: Vec<PathBuf>) {
        let files = self.udc_files(level, paths);
        self.catalog.replace(level, files);
    }

    /// A file that is missing or damaged is named, and has no UDCs.
    pub(crate) fn udc_files(&mut self, level: Level, paths: Vec<PathBuf>) -> Vec<UdcFile> {
        paths.into_iter().map(|path| self.udc_file_or_skipped(level, path, true)).collect()
    }

    pub(crate) fn read_udc_file(&mut self, level: Level, path: PathBuf) -> Result<UdcFile> {
        let (watched, bytes) = Watched::read(&path)?;
        let udcs =
            Udc::split(&self.decode(&bytes, path.display())?).map_err(|fault| located(&path, fault))?;
        let udcs = udcs.into_iter().map(|udc| (udc, OnceCell::new())).collect();
        let name = self.files.location_at(path.clone()).name;
        Ok(UdcFile { level, name, path, watched: Some(watched), udcs })
    }

    fn udc_file_or_skipped(&mut self, level: Level, path: PathBuf, is_news: bool) -> UdcFile {
        self.read_udc_file(level, path.clone()).unwrap_or_else(|error| {
            let name = self.files.location_at(path.clone()).name;
            if is_news {
                self.tell(&UDC_FILE_SKIPPED.with(&name).with(error.text()));
            }
            UdcFile { level, path, name, watched: None, udcs: Vec::new() }
        })
    }

    /// Reads again the UDC files that have changed. True if there were any.
    pub(crate) fn refresh_catalog(&mut self) -> bool {
        let mut has_changed = false;
        for index in 0..self.catalog.files.len() {
            let file = &mut self.catalog.files[index];
            if !file.is_unchanged() {
                let (level, path, was_sound) = (file.level, file.path.clone(), file.watched.is_some());
                self.catalog.files[index] = self.udc_file_or_skipped(level, path, was_sound);
                has_changed |= was_sound || self.catalog.files[index].watched.is_some();
            }
        }
        if has_changed {
            self.catalog.index();
        }
        has_changed
    }

    /// The UDC of this name that the running user command can see, as its file has it now.
    #[inline]
    pub(super) fn find_udc(&mut self, name: &[u8]) -> Option<(Rc<Script>, Position)> {
        let after = self.frame.hides_udcs_up_to();
        let mut position = self.catalog.find(name, after)?;
        if !self.catalog.files[position.0].is_unchanged() {
            self.refresh_catalog();
            position = self.catalog.find(name, after)?;
        }
        Some((self.catalog.files[position.0].script(position.1), position))
    }

    /// The same, for a name that was not found: a file may have gained it since the top-level command began.
    #[cold]
    pub(super) fn find_new_udc(&mut self, name: &[u8]) -> Option<(Rc<Script>, Position)> {
        self.refresh_catalog().then(|| self.find_udc(name))?
    }

    /// Runs the first logon UDC of each level, the system's first. One that fails does not stop the others.
    pub(crate) fn run_logon_udcs(&mut self) -> Outcome {
        for level in [Level::System, Level::Account, Level::User, Level::Run] {
            let first = self.catalog.logon_udcs(level).next();
            if let Some(position) = first {
                let script = self.catalog.files[position.0].script(position.1);
                let outcome = self.call(script, Some(position), |call| call.take_values(Vec::new()));
                self.survive(outcome.map(drop))?;
            }
        }
        Ok(())
    }
}

fn located(path: &Path, (line, error): (Line, Error)) -> Error {
    error.unplaced().concerning(format_args!("{}:{}", path.display(), line.number()))
}
