//! HELP.

use super::MANUAL;
use crate::commands::prelude::*;
use crate::interp::{Callee, Executable};
use crate::manual::{Manual, Page, Part, topic_of};
use crate::syntax::scan::{is_blank, unquote};
use crate::text::{as_path, nearest};

/// Of a file or a listing.
const USUAL_WIDTH: usize = 79;
/// Longer lines are hard to read.
const GREATEST_WIDTH: usize = 100;
const LEAVING_WORDS: [&str; 5] = ["EXIT", "E", "END", "QUIT", ":"];

pub(super) const HELP: Command = Command::of::<ShowHelp>(
    "HELP",
    &[
        Param::positional(
            "TOPIC",
            Kind::Topic,
            "A command, function, variable, UDC, command file, message or general topic",
        ),
        Param::positional("PART", Kind::Choice(Part::WORDS), "Which part of a command's entry"),
    ],
    Help {
        summary: "Explains a command, function, variable, message or topic",
        operation: "For a command, HELP gives its purpose and syntax, or the part that you ask for. \
            For a UDC or a command file it lists the text, unless that has OPTION NOHELP. \
            HELP CIERR975 explains message 975.\n\n\
            With no topic, HELP lists the topics and then asks for one after another, until EXIT.",
        example: "HELP ECHO,PARMS",
        prints: "PARAMETERS",
    },
)
.written("HELP [topic [,PARMS | OPERATION | EXAMPLE | ALL]]")
.own_syntax();

struct Query {
    topic: Vec<u8>,
    part: Part,
}

impl Query {
    /// `query = topic [separator part]`. None for an empty line.
    fn parse(text: &[u8]) -> Result<Option<Self>> {
        let words =
            text.split(|&byte| is_blank(byte) || b",;".contains(&byte)).filter(|word| !word.is_empty());
        let (topic, part) = match words.collect::<Vec<_>>()[..] {
            [] => return Ok(None),
            [topic] => (unquote(topic).into_owned(), Part::Brief),
            [kind, number] if number.iter().all(u8::is_ascii_digit) => ([kind, number].concat(), Part::Brief),
            [topic, word] if topic_of(&upper(word)) == upper(topic) => (topic.to_vec(), Part::All),
            [topic, part] => {
                let wrong = || NOT_A_CHOICE.with(Part::WORDS.join(", ")).with(lossy(part));
                (unquote(topic).into_owned(), Part::named(&upper(part)).ok_or_else(wrong)?)
            }
            _ => return Err(SURPLUS_PARAMETER.error().advise("HELP takes one topic, and one part of it.")),
        };
        Ok(Some(Self { topic, part }))
    }
}

/// None if the topics are to be asked for.
struct ShowHelp(Option<Query>);

impl Request for ShowHelp {
    fn parse(args: &Args) -> Result<Self> {
        Query::parse(&args.command()[args.start()..]).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        match &self.0 {
            Some(query) => answer(session, query),
            None => browse(session),
        }
    }
}

/// The `>` prompt. A part alone there means that part of the last topic.
fn browse(session: &mut Session) -> Outcome {
    show(session, &MANUAL.contents())?;
    let mut last_topic = b"HELP".to_vec();
    let is_typed = session.input().is_terminal();
    if is_typed {
        session.write_line("\nType a topic, or EXIT.")?;
    }
    while let Some(line) = session.ask(if is_typed { ">" } else { "" })? {
        let word = upper(line.trim_ascii());
        let query = match Part::named(&word) {
            _ if LEAVING_WORDS.contains(&word.as_str()) => return Ok(()),
            Some(part) => Ok(Some(Query { topic: last_topic.clone(), part })),
            None => {
                Query::parse(&line.trim_ascii()[if word.starts_with("HELP ") { "HELP ".len() } else { 0 }..])
            }
        };
        let outcome = query.map_err(Into::into).and_then(|query| {
            let Some(query) = query else { return Ok(()) };
            answer(session, &query).map(|()| last_topic = query.topic)
        });
        match outcome {
            Err(Unwind::Error(error)) => session.tell(&error),
            other => other?,
        }
    }
    if is_typed { session.write("\n") } else { Ok(()) }
}

/// A UDC comes first, as it does when it is run. But it has no parts, so asking for one reaches the built-in.
fn answer(session: &mut Session, Query { topic, part }: &Query) -> Outcome {
    let name = upper(topic);
    let page = Manual { registry: session.registry() }.page(&name, *part);
    session.refresh_catalog();
    let udc = session.catalog().udcs().find(|udc| udc.name == name);
    let udc = udc.map(|udc| (udc.definition().header.options.no_help, udc.lines()));
    match (udc, page) {
        (Some((false, lines)), page) if page.is_none() || *part == Part::Brief => {
            session.write_line("USER DEFINED COMMAND:\n")?;
            lines.iter().try_for_each(|line| session.write_line(&*line.text))
        }
        (_, Some(page)) => show(session, &page),
        (Some(_), None) => Err(HELP_REFUSED.with(name).into()),
        (None, None) => describe_file(session, topic),
    }
}

fn describe_file(session: &mut Session, topic: &[u8]) -> Outcome {
    let program = match session.find_file(topic)? {
        Some(Callee::User(script, _)) if script.header.options.no_help => {
            return Err(HELP_REFUSED.with(lossy(topic)).into());
        }
        Some(Callee::User(script, _)) => {
            let path = script.origin.path.as_ref().unwrap_or(&script.origin.full_name);
            let text = session.read_text(as_path(path))?;
            session.write_line(format!("COMMAND FILE {}:\n", script.origin.full_name))?;
            return session.write_line(text.trim_ascii_end());
        }
        Some(Callee::Program(Executable::Host(path))) => Some(path),
        Some(Callee::Program(Executable::Builtin(program)))
            if let Some(page) = MANUAL.page(program.name, Part::All) =>
        {
            return show(session, &page);
        }
        _ if let Some(unavailable) = session.registry().unavailable_command(topic)
            && (unavailable.hides_host_program() || session.on_host_path(topic).is_none()) =>
        {
            return Err(unavailable.message().into());
        }
        _ => session.on_host_path(topic),
    };
    let Some(program) = program else {
        let udcs = session.catalog().udcs().map(|udc| udc.name.as_str());
        let similar = nearest(topic, udcs.chain(MANUAL.names().map(|(name, _)| name)));
        return Err(NO_SUCH_TOPIC.with(lossy(topic)).suggest(similar).into());
    };
    let name = lossy(topic);
    session.write_line(format!("{name} is the Unix program {}. Try man {name}.", program.display()))
}

fn show(session: &mut Session, page: &Page) -> Outcome {
    let window =
        session.output().is_terminal().then(|| rustix::termios::tcgetwinsize(rustix::stdio::stdout()));
    let columns = window.and_then(|window| usize::from(window.ok()?.ws_col).checked_sub(1));
    let width = columns.unwrap_or(USUAL_WIDTH).min(GREATEST_WIDTH);
    session.write_lines(page.lines(width))
}
