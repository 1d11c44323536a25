//! What a STORE, RESTORE or VSTORE command asks for: on its line, and on the lines of its indirect files.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::declarations::{RESTORE_PARAMS, STORE_PARAMS, VSTORE_PARAMS};
use crate::backup::{Compression, Create, DateRule, Item, OnDamage, Options, parse_list};
use crate::commands::prelude::*;
use crate::files::name::{Name, part};
use crate::syntax::declaration::Form;
use crate::syntax::{date, scan};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verb {
    Store,
    Restore,
    Verify,
}

#[derive(Clone)]
pub(super) struct Parameters {
    pub verb: Verb,
    /// The formal name of the medium's equation.
    pub medium: Option<Name>,
    pub items: Vec<Item>,
    pub options: Options,
    /// The words after `;SHOW`, if it was given.
    pub show: Option<Vec<&'static str>>,
    pub progress_interval: Option<Duration>,
    pub purges: bool,
    pub only_lists: bool,
    pub names_gid: bool,
}

impl Verb {
    pub(super) const ALL: [Self; 3] = [Self::Store, Self::Restore, Self::Verify];

    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Store => "STORE",
            Self::Restore => "RESTORE",
            Self::Verify => "VSTORE",
        }
    }

    pub(super) const fn params(self) -> &'static [Param] {
        match self {
            Self::Store => STORE_PARAMS,
            Self::Restore => RESTORE_PARAMS,
            Self::Verify => VSTORE_PARAMS,
        }
    }
}

impl Parameters {
    /// `start` is the offset just past the command's name.
    pub(super) fn parse(verb: Verb, command: &[u8], start: usize) -> Result<Self> {
        let args = Args::parse(verb.params(), command, start)?;
        let mut parameters = Self {
            verb,
            medium: args.parsed("MEDIUM", formal_name)?,
            items: Vec::new(),
            options: Options::default(),
            show: None,
            progress_interval: None,
            purges: false,
            only_lists: false,
            names_gid: false,
        };
        if let Some(list) = args.get("FILESETS") {
            parse_list(list, &mut parameters.items)?;
        }
        parameters.take_options(&args)?;
        Ok(parameters)
    }

    /// Takes the options of a line of an indirect file, and adds its sets to `items`.
    pub(super) fn take_line(&mut self, line: &[u8], items: &mut Vec<Item>) -> Result<()> {
        let args = Args::parse(self.verb.params(), line, 0)?;
        for (param, arg) in args.iter() {
            match param.form {
                Form::Leading => parse_list(arg, items)?,
                Form::Trailing => {
                    let cure = "In an indirect file, only options follow a semicolon.";
                    return Err(arg.blame(UNKNOWN_KEYWORD.with(arg.upper()).advise(cure)));
                }
                _ => {}
            }
        }
        self.take_options(&args)
    }

    pub(super) fn shows(&self, word: &str) -> bool {
        self.show.as_ref().is_some_and(|words| words.contains(&word))
    }

    fn take_options(&mut self, args: &Args) -> Result<()> {
        args.iter()
            .try_for_each(|(param, arg)| self.take_option(param, arg).map_err(|error| arg.blame(error)))
    }

    fn take_option(&mut self, param: &Param, arg: Arg) -> Result<()> {
        let (options, has_value) = (&mut self.options, !arg.raw.is_empty());
        match param.name {
            "SHOW" => self.show.get_or_insert_default().extend(choices(param, arg)?),
            "PROGRESS" => {
                let minutes = scan::integer(&arg.text()).unwrap_or(1);
                self.progress_interval = Some(Duration::from_mins(minutes.unsigned_abs().into()));
            }
            "PURGE" => self.purges = true,
            "LISTDIR" => self.only_lists = true,
            "GID" => self.names_gid = has_value,
            "TREE" | "NOTREE" => options.tree = Some(param.name == "TREE"),
            "FCRANGE" => {
                options.codes.extend(arg.items().into_iter().map(code_range).collect::<Result<Vec<_>>>()?)
            }
            "DIRECTORY" => options.directory = true,
            "DATE>" | "DATE<" => {
                let day = date::parse(&arg.text()).ok_or_else(|| BAD_BACKUP_DATE.with(lossy(arg.raw)))?;
                let is_since = param.name == "DATE>";
                let rule = if is_since { DateRule::ModifiedSince(day) } else { DateRule::AccessedUntil(day) };
                if options.date.replace(rule).is_some_and(|earlier| earlier != rule) {
                    return Err(CONFLICTING_OPTIONS.with("One DATE").with("another"));
                }
            }
            "COMPRESS" => {
                options.compression =
                    Some(if arg.is("HIGH") { Compression::Small } else { Compression::Fast })
            }
            "ONLINE" => options.online = true,
            "ONERROR" if arg.is("SKIP") => options.on_damage = OnDamage::Skip,
            "ONERROR" if arg.is("FULL") => options.on_damage = OnDamage::Salvage,
            "KEEP" | "NOKEEP" => options.keep = param.name == "KEEP",
            "OLDDATE" | "NEWDATE" => options.old_dates = param.name == "OLDDATE",
            "LOCAL" => options.local = true,
            "GROUP" => options.group = Some(part(&arg.text(), "group name")?),
            "ACCOUNT" => options.account = Some(part(&arg.text(), "account name")?),
            "CREATOR" if has_value => options.creator = Some(part(&arg.text(), "user name")?),
            "CREATE" => options.create = create(&choices(param, arg)?),
            "RENAME" | "STORESET" | "RESTORESET" | "MOSET" => return Err(UNSUPPORTED.with(param.name)),
            // `RESTORE *T;FILES` may mean a file of that name, and must not restore all files instead.
            "DEV" | "VOL" | "VOLCLASS" | "VOLSET" | "FILES" | "NAME" if !has_value => {
                let advice = format!("For a file of that name, write ./{}", param.name);
                return Err(KEYWORD_NEEDS_VALUE.with(param.name).advise(advice));
            }
            _ => {}
        }
        if options.local && (options.group.is_some() || options.account.is_some()) {
            let other = if options.group.is_some() { "GROUP" } else { "ACCOUNT" };
            return Err(CONFLICTING_OPTIONS.with("LOCAL").with(other));
        }
        Ok(())
    }
}

fn formal_name(arg: Arg) -> Result<Name> {
    match Name::parse(&arg.text()) {
        Ok(Name::Back(formal)) => Ok(*formal),
        _ => Err(arg.blame(BAD_MEDIUM.error())),
    }
}

/// The words of a list, each of which must be one of its parameter's choices.
fn choices(param: &Param, list: Arg) -> Result<Vec<&'static str>> {
    let Kind::Choice(words) = param.kind else { return Ok(Vec::new()) };
    list.words().into_iter().map(|word| word.choice(words)).collect()
}

/// A new account is of no use without its groups, so ACCT makes those too.
fn create(words: &[&str]) -> Create {
    let has = |word| words.is_empty() || words.contains(&word);
    let accounts = has("ACCT") || has("ACCOUNT");
    Create { accounts, groups: accounts || has("GROUP"), directories: has("PATH") }
}

/// `range = code ["/" code]`, where a code is a number or a mnemonic.
fn code_range(arg: Arg) -> Result<RangeInclusive<i32>> {
    let code = |text: &[u8]| {
        scan::integer(text.trim_ascii()).or_else(|| Attributes::code_named(&upper(text.trim_ascii())))
    };
    let (low, high) = arg.raw.split_once_str("/").unwrap_or((arg.raw, arg.raw));
    match (code(low), code(high)) {
        (Some(low), Some(high)) if low <= high => Ok(low..=high),
        _ => Err(arg.blame(BAD_CODE_RANGE.with(lossy(arg.raw)))),
    }
}
