//! LISTF, LISTFILE and LISTFTEMP: which files are listed. `layout` has the columns.

use super::file_set;
use super::layout::{Layout, Listing};
use super::shape::file_code;
use super::{explained, valid_name};
use crate::commands::jobs::Owners;
use crate::commands::prelude::*;
use crate::files::{Depth, Entry, FileSet, OpenFiles};
use crate::interp::tally::{self, Path};
use crate::syntax::pattern::{Pattern, Question};
use crate::syntax::scan;
use crate::syntax::selection::{Comparison, Relation, Selection};

const FILESET: Param =
    Param::positional("FILESET", Kind::FileSet, "The files, with wildcards. The default is @.");
const FORMAT: Param = Param::positional(
    "FORMAT",
    Kind::Text,
    "0 FILES, 1 SUMMARY, 2 DISC, 3 DETAIL, 4 SECURITY, 5 DATA, 6 QUALIFY, 7 UNIQUE, 8 ACCESS or 9 LOCKS.",
);
const CLASSIC: &[Param] =
    &[FILESET, FORMAT, Param::trailing("LISTFILE", Kind::File, "Where the list goes: $NULL or *formal.")];

pub(super) const LISTF: Command = Command::parsed_by(
    "LISTF",
    CLASSIC,
    |args| request(List::classic(args, &[Domain::Permanent])?),
    Help {
        summary: "Lists permanent files",
        operation: "Format 0 gives names, 1 and 2 add the records and the space, and 6 gives one full name a line, \
            for scripts to read. The columns are those of MPE.\n\n\
            In a file set, @ stands for any characters, ? for one, # for a digit and [A-C] for one of a set. \
            A name without wildcards that is not there is an error, so LISTF name;$NULL tests for a file.",
        example: "BUILD LOG1\nBUILD LOG2\nLISTF LOG#,2",
        prints: "LOG2              128W  FB",
    },
).with(&[Trait::Unmistakable]);

pub(super) const LISTFTEMP: Command = Command::parsed_by(
    "LISTFTEMP",
    CLASSIC,
    |args| request(List::classic(args, &[Domain::Temporary])?),
    Help {
        summary: "Lists temporary files",
        operation: "Works as LISTF does, on the files that go at logoff. Without a file set it lists them all.",
        example: "ECHO passing >SCRAP\nLISTFTEMP",
        prints: "SCRAP.",
    },
);

pub(super) const LISTFILE: Command = Command::of::<List>(
    "LISTFILE",
    &[
        FILESET,
        FORMAT,
        Param::keyword(
            "SELEQ",
            Kind::Text,
            "Only files with [CODE=n], [OBJECT=FILE|DIR|HFSDIR|GROUP|ACCT] or [ACCESS=OPEN|EXCL].",
        )
        .optional_keyword(),
        Param::keyword("NAME", Kind::Text, "Only files whose own name matches this pattern."),
        Param::flag("PERM", "Permanent files, which is the default.").exclusive("DOMAIN"),
        Param::flag("TEMP", "Temporary files.").exclusive("DOMAIN"),
        Param::flag("PERMTEMP", "Both.").exclusive("DOMAIN"),
        Param::flag("TREE", "Also everything under each directory.").exclusive("TREE"),
        Param::flag("NOTREE", "Nothing under them, even if the path ends in /.").exclusive("TREE"),
        Param::flag("USENAME", "Goes down if the path ends in /, which is the default.").exclusive("TREE"),
    ],
    Help {
        summary: "Lists files and directories of either domain",
        operation: "Takes the file sets and formats of LISTF, a list of sets in parentheses, and paths. \
            A path shows host files and directories, whatever their names: ./@ is all of the working directory. \
            One that ends in / goes down through the tree, without following symbolic links.\n\n\
            Formats 1 and 2 mark an open file with *. Format 8 shows the jobs and sessions that have it open, and 9 \
            their processes.",
        example: "BUILD KA;CODE=77\nBUILD KB\nLISTFILE K@;SELEQ=[CODE=77];FORMAT=QUALIFY",
        prints: "KA.",
    },
).with(&[Trait::Unmistakable]);

pub(super) const LISTDIR: Command = Command::parsed_by(
    "LISTDIR",
    &[Param { about: "Directories, with wildcards. The default is ./@.", ..FILESET }, FORMAT],
    |args| request(List::directories(args)?),
    Help {
        summary: "Lists directories",
        operation: "It is LISTFILE for directories alone, and its default format is 2.",
        example: "NEWDIR ./logs\nBUILD PLAIN\nLISTDIR ./@,6",
        prints: "/logs/",
    },
)
.replaceable();

struct List {
    sets: Vec<OwnedArg>,
    layout: Layout,
    domains: &'static [Domain],
    depth: Depth,
    filters: Vec<Selection<Filter>>,
    output: Option<OwnedArg>,
}

enum Filter {
    Code(i32),
    Object(&'static str),
    /// OPEN, INUSE, EXCL or LOCK.
    Access(&'static str),
    /// A pattern as typed, for paths, and upshifted, for MPE names.
    Name(Pattern, Pattern),
}

impl List {
    /// The file sets and the format, which all the commands take, each with its default.
    fn of(args: &Args, domains: &'static [Domain], sets: &[u8], layout: Layout) -> Result<Self> {
        let sets = args.get("FILESET").unwrap_or(Arg { raw: sets, ..args.required("FILESET") });
        let sets = sets.items().into_iter().map(Arg::owned).collect();
        let layout = args.parsed("FORMAT", Layout::named)?.unwrap_or(layout);
        Ok(Self { sets, layout, domains, depth: Depth::AsWritten, filters: Vec::new(), output: None })
    }

    fn everything(args: &Args, domains: &'static [Domain]) -> Result<Self> {
        Self::of(args, domains, if domains == [Domain::Temporary] { b"@.@.@" } else { b"@" }, Layout::Names)
    }

    /// LISTF or LISTFTEMP.
    fn classic(args: &Args, domains: &'static [Domain]) -> Result<Self> {
        let list = Self::everything(args, domains)?;
        Ok(Self { output: args.parsed("LISTFILE", valid_name)?, ..list })
    }

    fn directories(args: &Args) -> Result<Self> {
        let list = Self::of(args, &[Domain::Permanent], b"./@", Layout::Disc)?;
        let filters = vec![Selection::Condition(Filter::Object("DIR"))];
        Ok(Self { filters, depth: Depth::Directories, ..list })
    }

    /// The whole of a listing in format 6, if the names alone decide it and there are any.
    fn bare_names(&self, files: &Files) -> Option<Vec<u8>> {
        let ([set], Layout::Qualified, [Domain::Permanent], Depth::AsWritten, []) =
            (&*self.sets, self.layout, self.domains, self.depth, &*self.filters)
        else {
            return None;
        };
        let names = files.full_names(&files.file_set(&set.text()).ok()?).ok()??;
        let mut lines = Vec::new();
        names.iter().flat_map(|name| [&**name, b"\n"]).for_each(|part| lines.extend_from_slice(part));
        (!lines.is_empty()).then_some(lines)
    }
}

impl Request for List {
    fn parse(args: &Args) -> Result<Self> {
        let domains: &[Domain] = match args.chosen("DOMAIN") {
            Some("TEMP") => &[Domain::Temporary],
            Some("PERMTEMP") => &[Domain::Permanent, Domain::Temporary],
            _ => &[Domain::Permanent],
        };
        let depth = match args.chosen("TREE") {
            Some("TREE") => Depth::Tree,
            Some("NOTREE") => Depth::NoTree,
            _ => Depth::AsWritten,
        };
        let mut filters = Vec::from_iter(args.parsed("SELEQ", selection)?);
        if let Some(name) = args.get("NAME") {
            let pattern = |text: &[u8]| Pattern::new(text, Question::Any).map_err(|error| name.blame(error));
            let filter = Filter::Name(pattern(&name.text())?, pattern(name.upper().as_bytes())?);
            filters.push(Selection::Condition(filter));
        }
        Ok(Self { depth, filters, ..Self::everything(args, domains)? })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        if let Some(lines) = self.bare_names(session.files()) {
            tally::note(Path::Names);
            return session.write_to(self.output.as_ref(), lines);
        }
        // The files are chosen first, so that a list that is written to a file does not hold that file.
        let choices: Vec<_> = self.sets.iter().map(|name| choose(session.files(), name, self)).collect();
        let mut out = RecordOutput::for_list(session, self.output.as_ref())?;
        let needs_owners = matches!(self.layout, Layout::Accessors { .. });
        let owners = if needs_owners { Owners::find(session) } else { Owners::default() };
        let (mut listing, mut problems) = (Listing::new(self.layout, owners), Vec::new());
        let mut warnings = Vec::new();
        for choice in choices {
            let Ok((set, entries)) = choice.map_err(|error| problems.push(error)) else { continue };
            let (before, had_candidates) = (listing.count(), !entries.is_empty());
            for entry in entries {
                signals::check()?;
                match add(session.files(), &mut listing, &set, entry, &self.filters) {
                    Ok(warning) => warnings.extend(warning),
                    Err(problem) => problems.push(problem),
                }
                out.write_list(session, &listing.take())?;
            }
            if listing.count() == before && problems.is_empty() {
                problems.push(no_match(session.files(), &set, had_candidates));
            }
        }
        out.write_list(session, &listing.finish())?;
        out.commit(session, [])?;
        let failed = problems.iter().any(|problem| !problem.is(EMPTY_FILE_SET));
        session.warn_all(warnings.into_iter().chain(problems));
        if failed { Err(Unwind::Failed) } else { Ok(()) }
    }

    /// A set that is no valid name fails only after the others are listed.
    fn effects(&self) -> Vec<Effect<'_>> {
        let fault = |set: &OwnedArg| set.read(FileSet::parse).err().map(Effect::Fails);
        self.sets.iter().filter_map(fault).collect()
    }
}

fn selection(arg: Arg) -> Result<Selection<Filter>> {
    let bad = |_: &str| arg.blame(BAD_SELECTION.with(lossy(arg.raw)));
    let filter = |Comparison { attribute, relation, value }: Comparison| match attribute.upper().as_str() {
        _ if relation != Relation::Equal => Err(bad("")),
        "CODE" => scan::integer(value.raw).map_or_else(|| file_code(value), Ok).map(Filter::Code),
        "OBJECT" => value.choice(&["FILE", "DIR", "HFSDIR", "GROUP", "ACCT"]).map(Filter::Object),
        "ACCESS" => value.choice(&["OPEN", "INUSE", "EXCL", "LOCK"]).map(Filter::Access),
        _ => Err(bad("")),
    };
    Selection::parse(arg, &filter, &bad)
}

impl Filter {
    fn passes(&self, files: &Files, set: &FileSet, file: &Found) -> bool {
        let path = &file.location.path;
        match self {
            Self::Code(code) => file.metadata.is_file() && file.attributes().code == *code,
            Self::Name(exact, upshifted) => {
                if set.is_path() { exact } else { upshifted }.matches(&files.parts_of(file)[0])
            }
            // Only a program's FLOCK would lock a file.
            Self::Access("LOCK") => false,
            Self::Access(kind) => {
                let holders = OpenFiles::default().holders(&file.data_location());
                holders.iter().any(|holder| *kind != "EXCL" || holder.sharing == Sharing::Exclusive)
            }
            Self::Object(kind) if !file.metadata.is_dir() => *kind == "FILE",
            Self::Object("DIR") => true,
            Self::Object(kind) if files.group_at(path).is_some() => *kind == "GROUP",
            Self::Object(kind) if path.parent() == Some(files.root()) => *kind == "ACCT",
            Self::Object(kind) => *kind == "HFSDIR",
        }
    }
}

fn choose(files: &Files, name: &OwnedArg, list: &List) -> Result<(FileSet, Vec<Entry>)> {
    let typed = name.text();
    let set = file_set(files, name)?;
    let domains = if set.is_temporary { &[Domain::Temporary] } else { list.domains };
    let mut entries = Vec::new();
    for &domain in
        domains.iter().filter(|&&domain| domains.len() == 1 || domain == Domain::Permanent || !set.is_path())
    {
        entries.extend(name.read(|_| files.select(&set, domain, list.depth))?);
    }
    if !entries.is_empty() || set.has_wild_place() {
        return Ok((set, entries));
    }
    let cause = files.hint_at_host_file(files.missing(&set.name, domains[0]), &typed);
    let message = match () {
        () if cause.is(NO_SUCH_ACCOUNT) => ACCOUNT_NOT_LISTED,
        () if cause.is(NO_SUCH_GROUP) => GROUP_NOT_LISTED,
        () if set.is_wild => return Ok((set, entries)),
        () => FILE_NOT_LISTED,
    };
    Err(name.blame(message.error().advise(explained(message.error(), cause).cure())))
}

/// Gives a warning, if there is one.
fn add(
    files: &Files,
    listing: &mut Listing,
    set: &FileSet,
    entry: Entry,
    filters: &[Selection<Filter>],
) -> Result<Option<Error>> {
    // Names alone are listed even if a label cannot be read.
    let needs_label = listing.needs_labels()
        || filters.iter().any(|selection| selection.mentions(&|filter| matches!(filter, Filter::Code(_))));
    let file = if needs_label { entry.labelled_unless_gone()? } else { Some(entry.unlabelled()) };
    let Some(file) = file else { return Ok(None) };
    if filters.iter().all(|selection| selection.holds(&|filter| filter.passes(files, set, &file))) {
        listing.add(files, set, &file).map(|()| file.warning())
    } else {
        Ok(None)
    }
}

fn no_match(files: &Files, set: &FileSet, had_candidates: bool) -> Error {
    let is_everything = !had_candidates && set.name.to_string() == "@";
    let has_host_files = is_everything && files.names_matching(b"./@").is_ok_and(|names| !names.is_empty());
    let warning = EMPTY_FILE_SET.error();
    if has_host_files {
        warning.advise("LISTFILE ./@ shows the files that have no MPE name.")
    } else {
        warning
    }
}
