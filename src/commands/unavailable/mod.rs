//! What MPE/iX has and mpeci lacks. Most are only names in `table`; these three must look at their parameters too.

mod table;

pub(super) use self::table::TABLE;
use self::table::{EVERY_RIGHT, HOST_KEEPS_THEM};
use crate::commands::prelude::*;

pub(super) const FAMILY: Family = Family {
    title: "Skipped with a warning",
    commands: &[ALLOW, DISALLOW, SETCLOCK],
    functions: &[],
    variables: &[],
};

const GRANT: &[Param] = &[
    Param::positional("USER", Kind::Text, "user.account, with @ for either part.").ignored(),
    Param::keyword("COMMANDS", Kind::Text, "Operator commands.").list().ignored(),
    Param::keyword("FILE", Kind::File, "A file of such lines. It is not read.").ignored(),
    ignored_flag("SHOW", "Lists the lines of that file."),
];
const GRANT_OPERATION: &str = "Every logon has every operator command here, over the jobs of its own Unix user. \
    Without parameters it reads and drops lines up to EXIT or END, so that a job's data does not reach the CI.";

const ALLOW: Command = Command::of::<Grant<true>>(
    "ALLOW",
    GRANT,
    Help {
        summary: "Would lend operator commands to users",
        operation: GRANT_OPERATION,
        example: "ALLOW @.@;COMMANDS=LIMIT,JOBFENCE",
        prints: "",
    },
)
.replaceable();

const DISALLOW: Command = Command::of::<Grant<false>>(
    "DISALLOW",
    GRANT,
    Help {
        summary: "Would take operator commands back",
        operation: GRANT_OPERATION,
        example: "DISALLOW CLERK.SALES;COMMANDS=LIMIT",
        prints: "",
    },
)
.replaceable();

const SETCLOCK: Command = Command::of::<SetClock>(
    "SETCLOCK",
    &[
        Param::keyword("DATE", Kind::Text, "A new date. It is refused."),
        Param::keyword("TIME", Kind::Text, "A new time of day. It is refused."),
        Param::keyword("CORRECTION", Kind::Text, "Seconds to gain or lose.").ignored(),
        Param::keyword("TIMEZONE", Kind::Text, "A new time zone.").ignored(),
        ignored_flag("GRADUAL", "Changes the time slowly."),
        ignored_flag("NOW", "Changes it at once."),
        ignored_flag("CANCEL", "Stops a slow change."),
    ],
    Help {
        summary: "Would adjust the system's clock",
        operation: "The host keeps the time, and TZ names the zone. A correction or a new zone is skipped. \
            A new date or time is refused, since the steps after it would work with the wrong day.",
        example: "SETCLOCK TIMEZONE=W5:00",
        prints: "",
    },
)
.replaceable();

/// ALLOW, or else DISALLOW.
struct Grant<const ALLOWS: bool> {
    reads_lines: bool,
}

impl<const ALLOWS: bool> Grant<ALLOWS> {
    fn warning() -> Error {
        SKIPPED.with(if ALLOWS { "ALLOW" } else { "DISALLOW" }).with(EVERY_RIGHT)
    }
}

impl<const ALLOWS: bool> Request for Grant<ALLOWS> {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self { reads_lines: args.iter().next().is_none() })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.warn(Self::warning());
        let prompt = if session.input().is_terminal() { ">" } else { "" };
        while self.reads_lines
            && let Some(line) = session.ask(prompt)?
            && !matches!(&line.trim_ascii().to_ascii_uppercase()[..], b"EXIT" | b"END")
        {}
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::Warns(Self::warning())]
    }
}

struct SetClock;

impl SetClock {
    fn warning() -> Error {
        SKIPPED.with("SETCLOCK").with(HOST_KEEPS_THEM)
    }
}

impl Request for SetClock {
    fn parse(args: &Args) -> Result<Self> {
        match args.get("DATE").or(args.get("TIME")) {
            Some(value) => Err(value
                .blame(UNSUPPORTED.with("Setting the date or the time"))
                .advise("The host keeps the clock. Later steps would work with the wrong day.")),
            None => Ok(Self),
        }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        session.warn(Self::warning());
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        vec![Effect::Warns(Self::warning())]
    }
}
