//! What must hold of each reader for any bytes. The property tests and the targets in `fuzz/` both call these.
//!
//! No command is run here. An expression can only look at files, and call command files of an empty root.

#![allow(clippy::unwrap_used, reason = "a panic is how a fault is reported")]

use tempfile::TempDir;

use crate::commands::REGISTRY;
use crate::expr::{Form, Name};
use crate::files::{Files, Logon};
use crate::interp::{CommandLine, Mode, Run, Session, Setup};
use crate::jobs::jobfile::split::{Piece, Splitter, split};
use crate::syntax::call::Call;
use crate::syntax::decode::{Encoding, LineReader, decode};
use crate::syntax::definition::{Definition, Options, Udc};
use crate::syntax::program::Program;
use crate::syntax::unix::{self, Meaning};
use crate::syntax::{Dialect, lines};

const DIALECTS: [Dialect; 2] = [Dialect::Classic, Dialect::Extended];

/// The decoder gives whole lines, and the reader of a stream comes to its end.
pub fn decoder(bytes: &[u8]) {
    for encoding in [Encoding::Unstated, Encoding::Roman8, Encoding::Windows1252] {
        if let Ok(decoded) = decode(bytes, encoding) {
            assert!(decoded.text.last().is_none_or(|&last| last == b'\n') && !decoded.text.contains(&b'\r'));
        }
        let (mut reader, mut source) = (LineReader::new(encoding), bytes);
        // A line that is refused counts too.
        let commands =
            std::iter::from_fn(|| reader.command(&mut source).unwrap().unwrap_or(Some(Vec::new())));
        assert!(commands.take(bytes.len() + 1).count() <= bytes.len());
    }
}

/// Any text compiles, as a command file and as a UDC file, and no jump leaves its program.
pub fn compiler(text: &[u8]) {
    let mut definitions = vec![Definition::of_command_file(lines::join(lines::numbered(text)))];
    definitions.extend(Udc::split(text).unwrap_or_default().iter().map(Udc::definition));
    for Definition { header, body, .. } in definitions {
        body.iter().for_each(|line| _ = Call::new(&header).parse(&line.text, 0));
        for dialect in DIALECTS {
            let instructions = Program::compile(body.clone(), dialect).instructions;
            assert!(instructions.iter().all(|one| one.after.instruction as usize <= instructions.len()));
        }
    }
}

/// Each line gives a value or an error, when it is substituted and when it is evaluated. The first is the value of `s`.
pub fn expressions(text: &[u8]) {
    thread_local!(static ROOT: TempDir = empty_root());
    let mut lines = text.split(|&byte| byte == b'\n');
    let value = lines.next().unwrap_or_default();
    for dialect in DIALECTS {
        let mut session = ROOT.with(session_in);
        session.set_options(Options { dialect, ..Options::default() });
        session.set_variable(&Name::new("s"), value.into()).unwrap();
        session.set_variable(&Name::new("n"), 2.into()).unwrap();
        for line in lines.clone() {
            let expanded = session.expand(line);
            assert!(line.contains(&b'!') || expanded.as_deref() == Ok(line));
            for form in [Form::Expression, Form::Assignment, Form::Condition("THEN")] {
                _ = session.evaluate(line, 0, form, dialect).map_err(|unwind| session.reported(unwind));
            }
        }
    }
}

/// Every command parses any parameters, or puts its caret inside them.
pub fn parameters(text: &[u8]) {
    for command in REGISTRY.commands() {
        let Run::Request(parse) = command.run else { continue };
        let parsed = command.args(CommandLine { text, start: 0, data: &[] }).and_then(|args| {
            assert!(args.iter().flat_map(|(_, arg)| arg.items()).all(|item| item.offset <= text.len()));
            parse(&args)
        });
        assert!(parsed.err().and_then(|error| error.offset()) <= Some(text.len()), "{}", command.name);
    }
}

/// Any text splits into jobs, whose JOB lines parse or have their carets inside them.
pub fn job_files(text: &[u8]) {
    for piece in split(Splitter::default(), (1..).zip(text.split(|&byte| byte == b'\n'))) {
        if let Piece::Job(job) = piece {
            assert!(job.job_line().err().and_then(|error| error.offset()) <= Some(job.command.len()));
            Program::compile(
                unix::join_job(lines::numbered(&job.body), &mut |_| Meaning::Unknown),
                Dialect::Classic,
            );
        }
    }
}

/// A root that holds only the group PUB.DEV.
pub(crate) fn empty_root() -> TempDir {
    let root = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(root.path().join("DEV/PUB")).unwrap();
    root
}

/// A session with no input, whose output is kept.
pub(crate) fn session_in(root: &TempDir) -> Session {
    let files = Files::new(Some(root.path()), Some(Logon::parse(b"TESTER.DEV,PUB").unwrap())).unwrap();
    let (encoding, dialect) = Default::default();
    Session::new(Setup { registry: &REGISTRY, mode: Mode::Embedded, files, encoding, dialect })
}
