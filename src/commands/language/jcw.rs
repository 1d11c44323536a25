//! Job control words: integer variables of 16 bits, whose values have mnemonics.

use crate::commands::REGISTRY;
use crate::commands::prelude::*;
use crate::expr::{Class, JCW_STEPS, Name, constant};
use crate::syntax::scan::{self, continues_name, skip, skip_blanks};

pub(super) const SETJCW: Command = Command::of::<Set>(
    "SETJCW",
    &[
        Param::positional("JCWNAME", Kind::NewVariable, "Letters and digits, or @ for every JCW that can be set").required(),
        Param::rest("VALUE", Kind::Text, "A number, a JCW or a mnemonic; or a sum or difference of them").required(),
    ],
    Help {
        summary: "Sets a job control word",
        operation: "A JCW is an integer variable from 0 to 65535. The mnemonics OK, WARN, FATAL and SYSTEM stand for \
            0, 16384, 32768 and 49152, and take an offset: WARN3 is 16387.",
        example: "SETJCW step = WARN + 3\nSHOWJCW step",
        prints: "STEP = WARN3",
    },
)
.written("SETJCW name = value [+|- value]...")
.own_syntax()
.unredirected().with(&[Trait::ReadsNoInput, Trait::Unmistakable]);

pub(super) const SHOWJCW: Command = Command::of::<Show>(
    "SHOWJCW",
    &[Param::positional("JCWNAME", Kind::Variable, "The JCW to show; without one, all are shown")],
    Help {
        summary: "Shows job control words",
        operation: "A value from 16384 up is shown as a mnemonic and an offset.",
        example: "SETJCW phase = 32770\nSHOWJCW",
        prints: "PHASE = FATAL2",
    },
);

struct Set {
    /// `@` for all.
    name: OwnedArg,
    /// Each with its sign.
    terms: Vec<(i32, Term)>,
    /// Where the terms start in the command.
    offset: usize,
}

enum Term {
    Constant(i32),
    Variable(Name, OwnedArg),
}

impl Request for Set {
    /// `setjcw = name delimiters term {("+" | "-") term}`
    fn parse(args: &Args) -> Result<Self> {
        let (text, start) = (args.command(), skip_blanks(args.command(), args.start()));
        let name = args.part(start..skip(text, start, |byte| continues_name(byte) || byte == b'@'));
        check_name(name.raw).map_err(|error| name.blame(error))?;
        let is_delimiter =
            |byte: u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"%!-$".contains(&byte);
        let offset = skip(text, name.span().end, is_delimiter);
        let mut request = Self { name: name.owned(), terms: Vec::new(), offset };
        // The sum so far, until a variable comes into it.
        let (mut total, mut sign, mut at) = (Some(0), 1, offset);
        loop {
            let word = args.part(at..skip(text, (at + 1).min(text.len()), continues_name));
            let term = Term::parse(word).map_err(|error| word.blame(error))?;
            total = match (total, &term) {
                (Some(total), Term::Constant(value)) => Some(request.add(total, sign, *value)?),
                (None, Term::Constant(value)) => request.add(0, 1, *value).map(|_| None)?,
                (_, Term::Variable(..)) => None,
            };
            request.terms.push((sign, term));
            let next = skip_blanks(text, word.span().end);
            sign = match text.get(next) {
                None => return Ok(request),
                Some(b'+') => 1,
                Some(b'-') => -1,
                Some(_) => return Err(BAD_JCW_VALUE.at(next)),
            };
            at = skip_blanks(text, next + 1);
        }
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut total = 0;
        for (sign, term) in &self.terms {
            total = self.add(total, *sign, term.value(session)?)?;
        }
        let names = match self.name.as_arg().raw {
            b"@" => session.jcw_names(),
            name => vec![name.into()],
        };
        for name in names.into_iter().map(Name::new) {
            let was = session.class_of(&name);
            if was.is_none() && self.name.as_arg().raw == b"@" {
                continue;
            }
            session.set_jcw(&name, total).map_err(|error| self.name.blame(error))?;
            if was == Some(Class::User) {
                session.warn(self.name.blame(VARIABLE_RECLASSIFIED.error()));
            }
        }
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        let reads = self.terms.iter().filter_map(|(_, term)| match term {
            Term::Variable(_, written) => Some(Effect::ReadsVariable(written.as_arg())),
            Term::Constant(_) => None,
        });
        reads.chain([Effect::SetsVariable(self.name.as_arg())]).collect()
    }
}

impl Set {
    /// Each term, and each sum on the way, must fit in 16 bits.
    fn add(&self, total: i32, sign: i32, value: i32) -> Result<i32> {
        let in_range =
            |number: i32| u16::try_from(number).map(i32::from).map_err(|_| JCW_OUT_OF_RANGE.at(self.offset));
        in_range(total + sign * in_range(value)?)
    }
}

fn check_name(name: &[u8]) -> Result<()> {
    let is_well_formed = name.first().is_some_and(u8::is_ascii_alphabetic)
        && name.iter().all(u8::is_ascii_alphanumeric)
        && name.len() <= limits::NAME;
    if matches!(constant(name), Some(Value::Integer(_))) {
        Err(JCW_NAMED_LIKE_VALUE.error())
    } else if name == b"@" || (is_well_formed && REGISTRY.variable(name).is_none_or(|other| other.is_jcw)) {
        Ok(())
    } else {
        Err(BAD_JCW_NAME.with(lossy(name)))
    }
}

impl Term {
    fn parse(word: Arg) -> Result<Self> {
        let text = word.raw;
        match scan::integer(text).map(Value::Integer).or_else(|| constant(text)) {
            Some(Value::Integer(value)) => Ok(Self::Constant(value)),
            None if scan::is_name(text) => Ok(Self::Variable(Name::parse(text)?, word.owned())),
            None if !text.is_empty() && text.iter().all(u8::is_ascii_digit) => Err(JCW_OUT_OF_RANGE.error()),
            _ => Err(BAD_JCW_VALUE.error()),
        }
    }

    fn value(&self, session: &mut Session) -> Result<i32> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Variable(name, written) => {
                let value = session.variable(name).map_err(|error| written.blame(error))?;
                value.into_integer().map_err(|_| written.blame(BAD_JCW_VALUE.error()))
            }
        }
    }
}

/// None for all.
struct Show(Option<OwnedArg>);

impl Request for Show {
    fn parse(args: &Args) -> Result<Self> {
        Ok(Self(args.get("JCWNAME").filter(|wanted| wanted.raw != b"@").map(Arg::owned)))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let mut names = session.jcw_names();
        if let Some(wanted) = self.0.as_ref().map(OwnedArg::as_arg) {
            names.retain(|name| name.eq_ignore_ascii_case(wanted.raw));
            if names.is_empty() {
                return Err(wanted.blame(NO_SUCH_JCW.with(wanted.upper())).into());
            }
        }
        for name in names.into_iter().map(Name::new) {
            let value = session.variable(&name)?.into_integer()?;
            let (mnemonic, step) =
                JCW_STEPS[1..].iter().rfind(|(_, step)| *step <= value).unwrap_or(&("", 0));
            session.write_line(format!("{name} = {mnemonic}{}", value - step))?;
        }
        Ok(())
    }
}
