//! How a predefined variable declares itself, and the ones that steer the interpreter.

use super::Session;
use crate::error::*;
use crate::expr::{Class, Name, Type, Value, Variables};
use std::ops::RangeInclusive;

#[derive(Debug)]
pub(crate) struct Predefined {
    pub name: &'static str,
    pub about: &'static str,
    /// None if it takes any.
    pub kind: Option<Type>,
    /// SHOWJCW lists it.
    pub is_jcw: bool,
    pub source: Source,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// Read-only, and found anew at each read.
    Computed(Compute),
    /// Writable: its first value, and its lowest and highest.
    Integer(i32, i32, i32),
    Boolean(bool),
    String(&'static str),
}

type Compute = fn(&mut Session) -> Result<Value>;

const JCW_VALUES: RangeInclusive<i32> = 0..=u16::MAX as i32;
const COUNT: RangeInclusive<i32> = 0..=i32::MAX;
const ANY: RangeInclusive<i32> = i32::MIN..=i32::MAX;

/// The writable ones. They are the first variables of every session, in this order.
pub(super) const SETTINGS: &[Predefined] = &[
    number("CIERROR", 0, JCW_VALUES, "The number of the last error or warning").jcw(),
    number("JCW", 0, JCW_VALUES, "How the last program ended: FATAL or more is a failure").jcw(),
    switch("HPAUTOCONT", false, "TRUE acts as a CONTINUE before every command"),
    number("HPCIERR", 0, ANY, "As CIERROR, but negative for a warning"),
    number("HPCIERRCOL", 0, COUNT, "The column of the last error, or 0"),
    switch("HPCMDTRACE", false, "TRUE lists the lines of user commands as they run"),
    number("HPERRDUMP", 0, COUNT, "The depth of MPE's error stack to print; it has no effect here"),
    switch("HPERRSTOLIST", true, "FALSE sends messages to stderr even in a job or under redirection"),
    number("HPFSERR", 0, ANY, "The number of the last file system error"),
    text("HPLASTJOB", "", "The job that was last streamed from here, as #J12"),
    number("HPLOOPLIMIT", 0, COUNT, "The most passes of a FOR with OVER, IN or FROM; 0 for no limit"),
    number(
        "HPMSGFENCE",
        0,
        0..=63,
        "1 hides warnings, and 2 errors too; add 8 to hide skipped commands, or 16 to hide the *** lines as well",
    ),
    text(
        "HPPATH",
        "!HPGROUP,PUB,PUB.SYS,ARPA.SYS",
        "The groups and directories that are searched for commands",
    ),
    text("HPPROMPT", ":", "The prompt; references in it are substituted each time"),
    number("HPREDOSIZE", 20, 0..=1000, "How many commands DO, REDO and LISTREDO can reach"),
    Predefined { kind: None, ..number("HPRESULT", 0, ANY, "The value of the last CALC or RETURN") },
    number(
        "HPSPLITYEAR",
        50,
        0..=99,
        "The first two-digit year that a script should take as 19xx; the CI does not read it",
    ),
    text("HPSYSNAME", "", "A name for the system, free for the site's use"),
    number("HPTIMEOUT", 0, ANY, "The minutes that a session waits for input before it ends; 0 for no limit"),
    switch("HPTYPEAHEAD", false, "Whether MPE keeps what is typed ahead; a Unix terminal always does"),
];

/// One of `SETTINGS`, by its place in the variable table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setting(usize);

pub(crate) const CIERROR: Setting = Setting::named("CIERROR");
pub(crate) const JCW: Setting = Setting::named("JCW");
pub(crate) const HPAUTOCONT: Setting = Setting::named("HPAUTOCONT");
pub(crate) const HPCIERR: Setting = Setting::named("HPCIERR");
pub(crate) const HPCIERRCOL: Setting = Setting::named("HPCIERRCOL");
pub(crate) const HPCMDTRACE: Setting = Setting::named("HPCMDTRACE");
pub(crate) const HPERRDUMP: Setting = Setting::named("HPERRDUMP");
pub(crate) const HPERRSTOLIST: Setting = Setting::named("HPERRSTOLIST");
pub(crate) const HPFSERR: Setting = Setting::named("HPFSERR");
pub(crate) const HPLASTJOB: Setting = Setting::named("HPLASTJOB");
pub(crate) const HPLOOPLIMIT: Setting = Setting::named("HPLOOPLIMIT");
pub(crate) const HPMSGFENCE: Setting = Setting::named("HPMSGFENCE");
pub(crate) const HPPATH: Setting = Setting::named("HPPATH");
pub(crate) const HPPROMPT: Setting = Setting::named("HPPROMPT");
pub(crate) const HPREDOSIZE: Setting = Setting::named("HPREDOSIZE");
pub(crate) const HPRESULT: Setting = Setting::named("HPRESULT");
pub(crate) const HPTIMEOUT: Setting = Setting::named("HPTIMEOUT");

impl Setting {
    /// A name that is not in the table fails the build.
    const fn named(name: &str) -> Self {
        let mut index = 0;
        while !SETTINGS[index].name.eq_ignore_ascii_case(name) {
            index += 1;
        }
        Self(index)
    }
}

const fn number(
    name: &'static str,
    first: i32,
    range: RangeInclusive<i32>,
    about: &'static str,
) -> Predefined {
    Predefined::new(name, Type::Integer, about, Source::Integer(first, *range.start(), *range.end()))
}

const fn switch(name: &'static str, first: bool, about: &'static str) -> Predefined {
    Predefined::new(name, Type::Boolean, about, Source::Boolean(first))
}

const fn text(name: &'static str, first: &'static str, about: &'static str) -> Predefined {
    Predefined::new(name, Type::String, about, Source::String(first))
}

/// A read-only variable. So are `string` and `boolean`.
pub(crate) const fn integer(name: &'static str, about: &'static str, compute: Compute) -> Predefined {
    Predefined::new(name, Type::Integer, about, Source::Computed(compute))
}

pub(crate) const fn string(name: &'static str, about: &'static str, compute: Compute) -> Predefined {
    Predefined::new(name, Type::String, about, Source::Computed(compute))
}

pub(crate) const fn boolean(name: &'static str, about: &'static str, compute: Compute) -> Predefined {
    Predefined::new(name, Type::Boolean, about, Source::Computed(compute))
}

impl Predefined {
    const fn new(name: &'static str, kind: Type, about: &'static str, source: Source) -> Self {
        Self { name, about, kind: Some(kind), is_jcw: false, source }
    }

    pub(crate) const fn jcw(self) -> Self {
        Self { is_jcw: true, ..self }
    }

    /// None if it is computed.
    pub(crate) fn first_value(&self) -> Option<Value> {
        match self.source {
            Source::Computed(_) => None,
            Source::Integer(first, ..) => Some(first.into()),
            Source::Boolean(first) => Some(first.into()),
            Source::String(first) => Some(first.into()),
        }
    }

    /// Refuses a value of another type, or out of range.
    pub(super) fn admit(&self, value: &Value) -> Result<()> {
        match (self.source, value) {
            _ if let Some(kind) = self.kind.filter(|kind| *kind != value.kind()) => {
                Err(PREDEFINED_TYPE.with(self.name).with(kind))
            }
            (Source::Integer(_, low, high), Value::Integer(number)) if !(low..=high).contains(number) => {
                let out_of_range = OUT_OF_RANGE.with(number).with(low).with(high);
                Err(if self.is_jcw { JCW_OUT_OF_RANGE.error() } else { out_of_range })
            }
            _ => Ok(()),
        }
    }
}

/// The variable table of a new logon.
pub(super) fn first_variables() -> Variables {
    let mut variables = Variables::default();
    for (setting, value) in SETTINGS.iter().filter_map(|setting| Some((setting, setting.first_value()?))) {
        variables.create(&Name::new(setting.name), value, Class::Predefined);
    }
    variables
}

impl Session {
    #[inline]
    pub(crate) fn setting(&self, setting: Setting) -> &Value {
        self.variables.value(setting.0)
    }

    #[inline]
    pub(crate) fn is_on(&self, setting: Setting) -> bool {
        matches!(self.setting(setting), Value::Boolean(true))
    }

    #[inline]
    pub(crate) fn number(&self, setting: Setting) -> i32 {
        if let Value::Integer(number) = self.setting(setting) { *number } else { 0 }
    }

    /// For a value that is known to fit.
    pub(crate) fn set(&mut self, setting: Setting, value: impl Into<Value>) {
        *self.variables.value_mut(setting.0) = value.into();
        self.update_listing();
    }
}
