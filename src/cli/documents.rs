//! `--print`: the man pages, the completions for other shells, and the client of the intrinsics.

use std::io::{self, Write};

use clap::builder::StyledStr;
use clap::{Arg, Command, CommandFactory, ValueEnum};
use clap_complete::Shell;

use super::arguments::Arguments;
use crate::commands::MANUAL;
use crate::error::*;
use crate::manual::{Page, roff};

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum Document {
    Man1,
    Man7,
    Bash,
    Zsh,
    Fish,
    #[value(name = "intrinsics.c")]
    Client,
    #[value(name = "intrinsics.h")]
    ClientHeader,
}

const CLIENT: &str = include_str!("../../client/intrinsics.c");
const CLIENT_HEADER: &str = include_str!("../../client/intrinsics.h");

const DESCRIPTION: &str = "mpeci runs the command files, UDCs and job streams of MPE/iX beside Unix programs: as a \
    login shell, a script runner and a batch job runner.";

/// What mpeci(1) says after its options.
const SECTIONS: [(&str, &str); 5] = [
    (
        "ENVIRONMENT",
        "MPECI_ROOT\tThe directory that holds the accounts, as --root gives it.\n\
         MPECI_LOGON\tWho to log on as, as --logon gives it.\n\
         MPECI_ENCODING\tHow to read scripts that are not UTF-8: hp-roman8, windows-1252 or bytes.\n\
         MPECI_HISTORY\tThe history file. If it is empty, no history is kept between logons.\n\
         MPECI_KEYS\tvi chooses vi's keys at the prompt.\n\
         NO_COLOR\tUnless it is empty, the prompt uses no colour.\n\
         TERM\tWith dumb, or the name of an HP terminal, the prompt reads plain lines.\n\
         PATH\tWhere Unix programs are looked for, after HPPATH.",
    ),
    (
        "FILES",
        "~/.local/share/mpeci/root\tThe default root. XDG_DATA_HOME moves it.\n\
         ~/.local/state/mpeci/history\tThe history of all logons. XDG_STATE_HOME moves it.\n\
         ~/.mpecirc\tA command file that the UDC library runs at each logon at a terminal.",
    ),
    (
        "EXIT STATUS",
        "0\tSuccess.\n\
         1\tAn error ended the commands, a job was flushed, or --check found an error.\n\
         2\tThe call was wrong.\n\
         128+n\tSignal n ended the run: 130 for Ctrl-C.\n\n\
         EXIT n ends with status n. With -c, a Unix program that fails gives its own status.",
    ),
    (
        "EXAMPLES",
        "Run a command file with two arguments:\n\n  mpeci ./PAYROLL 2024 mode=trial\n\n\
         Run a job stream in the foreground:\n\n  mpeci --job ./NIGHTLY\n\n\
         Look for faults in a folder of scripts:\n\n  mpeci --check ./scripts",
    ),
    (
        "SEE ALSO",
        "mpeci(7) describes the language, as HELP does in a session. callci(1) runs a command from a program.",
    ),
];

impl Document {
    pub(super) fn print(self) -> Result<()> {
        let text = match self {
            Self::Man1 => program_page().into_bytes(),
            Self::Man7 => MANUAL.man_page().into_bytes(),
            Self::Bash => completions(Shell::Bash),
            Self::Zsh => completions(Shell::Zsh),
            Self::Fish => completions(Shell::Fish),
            // A COBOL user then needs only the one file.
            Self::Client => CLIENT.replace("#include \"intrinsics.h\"\n", CLIENT_HEADER).into_bytes(),
            Self::ClientHeader => CLIENT_HEADER.into(),
        };
        match io::stdout().write_all(&text) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(OUTPUT_FAILED.error().because(&cause))
            }
            _ => Ok(()),
        }
    }
}

/// clap_complete would offer the hidden options too.
fn public_options() -> Command {
    let all = Arguments::command();
    let public = all.get_arguments().filter(|option| !option.is_hide_set()).cloned();
    Command::new("mpeci").version(env!("CARGO_PKG_VERSION")).args(public)
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut public_options(), "mpeci", &mut script);
    script
}

fn program_page() -> String {
    let (command, mut public) = (Arguments::command(), public_options());
    public.build();
    let options = public.get_arguments().map(option_row);
    let first = [
        ("NAME", format!("mpeci - {}", text(command.get_about()))),
        ("SYNOPSIS", "  mpeci [OPTION]... [FILE [ARG]...]".to_owned()),
        (
            "DESCRIPTION",
            format!(
                "{DESCRIPTION}\n\n{}",
                text(command.get_long_about()).split_once("\n\n").unwrap_or_default().1
            ),
        ),
        ("OPTIONS", options.collect()),
    ];
    let sections = first.iter().map(|(title, prose)| (*title, prose.as_str())).chain(SECTIONS);
    roff::page(1, sections.map(|(title, prose)| (title.to_owned(), Page::default().prose(prose))))
}

/// The option as it is written, a tab, and what it does.
fn option_row(option: &Arg) -> String {
    let short = option.get_short().map(|name| format!("-{name}"));
    let names =
        short.into_iter().chain(option.get_long().map(|name| format!("--{name}"))).collect::<Vec<_>>();
    let choices: Vec<_> =
        option.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
    let value = match option.get_value_names() {
        _ if !option.get_action().takes_values() => String::new(),
        Some(names) if choices.is_empty() => names.join(" "),
        _ => choices.join("|"),
    };
    format!("{}\t{}.\n", format!("{} {value}", names.join(", ")).trim(), text(option.get_help()))
}

fn text(text: Option<&StyledStr>) -> String {
    text.map(ToString::to_string).unwrap_or_default()
}
