//! The parameters and the help of STORE, RESTORE and VSTORE.

use crate::commands::prelude::*;

const fn refused(name: &'static str) -> Param {
    Param::keyword(name, Kind::Text, "Refused: a backup is on one medium.").list()
}

const fn on_error(choices: &'static [&'static str], about: &'static str) -> Param {
    Param::keyword("ONERROR", Kind::Choice(choices), about).also(&["ONERR"])
}

const MEDIUM: &str =
    "*formal, whose equation has DEV=DISC or DEV=TAPE. The default is a tape with your user name.";
const STORED_SETS: Param = Param::trailing(
    "FILESETS",
    Kind::FileSet,
    "As for STORE, by the names that the files had then. The default is all.",
)
.list();
const SHOW: Param = Param::keyword(
    "SHOW",
    Kind::Choice(&["SHORT", "LONG", "NAMESONLY", "DATES", "SECURITY", "PATH", "OFFLINE"]),
    "Lists each file.",
)
.list()
.optional_value();
const PROGRESS: Param =
    Param::keyword("PROGRESS", Kind::Integer(0, 32767), "Tells how far it has come, every so many minutes.")
        .optional_value();
const FCRANGE: Param = Param::keyword("FCRANGE", Kind::Text, "Only files with a code in low/high.").list();
const TREE: Param =
    Param::flag("TREE", "Every set takes all that is below its directories.").exclusive("DEPTH");
const NOTREE: Param = Param::flag("NOTREE", "No set goes down into a directory.").exclusive("DEPTH");
const COPYACD: Param = ignored_flag("COPYACD", "Copies access lists.");
const NOACD: Param = ignored_flag("NOACD", "Leaves access lists out.");
const FILES: Param = ignored_keyword("FILES", "The most files to expect.");
const NAME: Param = ignored_keyword("NAME", "A backup's name on optical media.");
const PARTDB: Param = ignored_flag("PARTDB", "Allows a part of a database.").also(&["PARTIALDB"]);
const STOREDIR: Param =
    ignored_keyword("STOREDIR", "A disk file that lists the backup.").also(&["STOREDIRECTORY"]);

pub(super) const STORE_PARAMS: &[Param] = &[
    Param::leading(
        "FILESETS",
        Kind::FileSet,
        "set[-exclusion]... or ^indirectfile, with commas between. The default is @.",
    ),
    Param::trailing("MEDIUM", Kind::File, MEDIUM),
    SHOW,
    Param::keyword("DATE>", Kind::Text, "Only files modified on or after month/day/year.")
        .also(&["DATES>"])
        .exclusive("DATE"),
    Param::keyword("DATE<", Kind::Text, "Only files last read on or before that day.")
        .also(&["DATES<"])
        .exclusive("DATE"),
    FCRANGE,
    Param::flag("PURGE", "Removes the stored files, once the backup is on the disk and has been read back."),
    Param::flag(
        "DIRECTORY",
        "Also stores all accounts, groups, users and UDC catalogs. The default set is then none.",
    ),
    Param::keyword(
        "COMPRESS",
        Kind::Choice(&["HIGH", "LOW"]),
        "Compresses the backup. LOW, the default, is faster than HIGH.",
    )
    .optional_value(),
    Param::keyword("ONLINE", Kind::Text, "Stores a file that is being written as it stands.")
        .list()
        .optional_value(),
    PROGRESS,
    TREE,
    NOTREE,
    Param::flag("RENAME", "Refused: files are stored under their own names."),
    refused("STORESET"),
    refused("MOSET"),
    on_error(&["REDO", "QUIT"], "What follows a failed write.").ignored(),
    FILES,
    ignored_flag("MAXTAPEBUF", "Larger blocks on the tape."),
    ignored_flag("NOTIFY", "Tells the operator when the files are free."),
    ignored_flag("STATISTICS", "Figures about the media."),
    ignored_flag("INTER", "Interleaves the files."),
    ignored_keyword("TRANSPORT", "A format for older systems."),
    COPYACD,
    NOACD,
    STOREDIR,
    ignored_flag("NOSTOREDIR", "No disk file that lists the backup.").also(&["NOSTOREDIRECTORY"]),
    PARTDB,
    NAME,
    ignored_keyword("LOGVOLSET", "Where an online backup keeps its log."),
    ignored_keyword("ONVS", "Volume sets."),
    ignored_keyword("SPLITVS", "Split volume sets."),
];

pub(super) const STORE_HELP: Help = Help {
    summary: "Makes a backup of files",
    operation: "STORE writes permanent files, with their attributes, permissions and dates, to one archive, which tar \
        can unpack too. With DEV=DISC the archive is the equation's file. With DEV=TAPE it is a new file in the \
        directory that the environment variable MPECI_TAPES names. It appears only when it is whole and on the disk.\n\n\
        A set is written as in LISTFILE. A file part that is just @ also takes HFS names and all below them; ?@ does \
        not. / is all the accounts. Each line of an indirect file holds sets, and options after a semicolon.\n\n\
        The report goes to the formal file SYSLIST. A file that is being written is left out with a warning. One that \
        cannot be read makes STORE fail, after the others are stored.\n\n\
        A failure is CIERR 1090. STOREJCW is 0 after a success, and else 1 for the syntax, 2 for the medium, 3 for an \
        indirect file, 5 for the copying and 6 for the purging.",
    example: "BUILD LEDGER\nFILE B=SAFE;DEV=DISC\nSTORE L@;*B;SHOW",
    prints: "FILES STORED:                     1",
};

pub(super) const RESTORE_PARAMS: &[Param] = &[
    Param::leading("MEDIUM", Kind::File, MEDIUM),
    STORED_SETS,
    SHOW,
    Param::flag("KEEP", "Passes over a file whose name is taken.").exclusive("KEEPING"),
    Param::flag("NOKEEP", "Replaces it, unless it is open. The default.").exclusive("KEEPING"),
    Param::flag("OLDDATE", "Keeps the dates of modification and access.").exclusive("DATES"),
    Param::flag("NEWDATE", "Dates the files now. The default.").exclusive("DATES"),
    Param::flag("LOCAL", "Restores into the working directory, with you as the creator."),
    Param::keyword("GROUP", Kind::Text, "Restores into this group."),
    Param::keyword("ACCOUNT", Kind::Text, "Restores into this account.").also(&["ACCT"]),
    Param::keyword(
        "CREATE",
        Kind::Choice(&["ACCT", "ACCOUNT", "GROUP", "CREATOR", "PATH"]),
        "Makes what is missing; with no value, all of it.",
    )
    .list()
    .optional_value(),
    Param::keyword("CREATOR", Kind::Text, "The user who is to be the creator of the files.").optional_value(),
    Param::keyword("GID", Kind::Text, "Only gives a warning: the files keep their Unix group.")
        .optional_value(),
    Param::flag("DIRECTORY", "Also restores the accounts and groups, and missing users and UDC catalogs."),
    Param::flag("LISTDIR", "Lists the files in the backup, and restores nothing."),
    on_error(
        &["QUIT", "SKIP", "FULL"],
        "If the backup is damaged, QUIT restores nothing, SKIP the whole files, and FULL also damaged ones whose name is free.",
    ),
    FCRANGE,
    PROGRESS,
    TREE,
    NOTREE,
    refused("RESTORESET"),
    refused("MOSET"),
    ignored_keyword("DEV", "The disk to restore to."),
    ignored_keyword("VOL", "The volume to restore to."),
    ignored_keyword("VOLCLASS", "The class of volumes to restore to."),
    ignored_keyword("VOLSET", "The volume set to restore to."),
    FILES,
    COPYACD,
    NOACD,
    STOREDIR,
    PARTDB,
    NAME,
];

pub(super) const RESTORE_HELP: Help = Help {
    summary: "Brings files back from a backup",
    operation: "RESTORE first checks the whole backup, and changes nothing if it is damaged. Then each file comes back \
        with its records, attributes and permissions. An old file of its name goes only when the new one is on the \
        disk. A tape is the newest one of the equation's formal name.\n\n\
        A file that is open, or whose group is missing, is passed over with a warning. One that was stored from \
        outside the accounts comes back only if a set names its path.\n\n\
        The report goes to the formal file SYSLIST. A failure is CIERR 1091, and sets STOREJCW as for STORE.",
    example: "BUILD LEDGER;CODE=7\nFILE B=SAFE;DEV=DISC\nSTORE LEDGER;*B;PURGE\nRESTORE *B;@;KEEP\nECHO code ![FINFO('LEDGER','FCODE')]",
    prints: "code 7",
};

pub(super) const VSTORE_PARAMS: &[Param] = &[
    Param::leading("MEDIUM", Kind::File, MEDIUM),
    STORED_SETS,
    SHOW,
    on_error(
        &["QUIT", "SKIP"],
        "If the backup is damaged, QUIT stops there, and SKIP goes on to find all the damage.",
    ),
    Param::flag("DIRECTORY", "Also counts the accounts and groups."),
    PROGRESS,
    TREE,
    NOTREE,
    refused("RESTORESET"),
    refused("MOSET"),
    ignored_flag("NODECOMPRESS", "Checks the data as it is compressed."),
    COPYACD,
    NOACD,
    STOREDIR,
    PARTDB,
    NAME,
];

pub(super) const VSTORE_HELP: Help = Help {
    summary: "Checks that a backup is whole",
    operation: "VSTORE reads all of the backup and compares each checksum. The sets choose only what it lists and \
        counts. It writes nothing, and does not compare the backup with the files on disk.\n\n\
        The report goes to the formal file SYSLIST. Damage is CIERR 1091, and sets STOREJCW to 5.",
    example: "BUILD LEDGER\nFILE B=SAFE;DEV=DISC\nSTORE LEDGER;*B\nVSTORE *B",
    prints: "FILES VERIFIED:                   1",
};
