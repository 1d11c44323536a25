//! Sets, shows and deletes variables.

use crate::commands::REGISTRY;
use crate::commands::prelude::*;
use crate::expr::{Expr, Form, Name};
use crate::interp::Run;
use crate::interp::predefined::HPRESULT;
use crate::syntax::Dialect;
use crate::syntax::pattern::{Pattern, Question, has_wildcards};
use crate::text::nearest;

pub(super) const SETVAR: Command = Command::of_kind(
    "SETVAR",
    &[Param::rest("ASSIGNMENT", Kind::Expression, "A name; a blank, comma or semicolon; and an expression").required()],
    Run::Evaluated(Form::Assignment, |_, _| Ok(())),
    Help {
        summary: "Gives a variable a value",
        operation: "The variable is created if need be, and takes the type of the value: integer, string or Boolean. \
            It belongs to the whole job or session, and outlives the user command that set it.\n\n\
            In an expression a bare name gives a variable's value. Anywhere in a command, !name is replaced by its text.",
        example: "SETVAR city \"Lisbon\"\nSETVAR letters LEN(city)\nECHO !city has !letters letters",
        prints: "Lisbon has 6 letters",
    },
)
.written("SETVAR name expression").with(&[Trait::ReadsNoInput, Trait::Unmistakable]);

pub(super) const CALC: Command = Command::of_kind(
    "CALC",
    &[Param::rest("EXPRESSION", Kind::Expression, "What to evaluate").required()],
    Run::Evaluated(Form::Expression, calculate),
    Help {
        summary: "Shows the value of an expression",
        operation: "An integer is shown in decimal, hexadecimal and octal. The value also goes to HPRESULT.",
        example: "CALC 7 * 7",
        prints: "49, $31, %61",
    },
)
.with(&[Trait::Unmistakable]);

pub(super) const SHOWVAR: Command = Command::of::<Show>(
    "SHOWVAR",
    &[
        Param::positional("VARID", Kind::Variable, "Names or wildcard patterns").list(),
        Param::flag("USER", "Patterns match only the user's variables").exclusive("OWNER"),
        Param::flag("HP", "Patterns match only predefined variables").exclusive("OWNER"),
        Param::flag("ANY", "Patterns match both; the default").exclusive("OWNER"),
        Param::keyword("JOB", Kind::Job, "Whose variables; only this job or session can be named"),
    ],
    Help {
        summary: "Shows variables",
        operation: "With no name it shows the user's own, in the order of their creation. \
            A pattern takes @, ?, # and [a-f], and SHOWVAR @ shows all. A value is shown as it is stored, not substituted.",
        example: "SETVAR row_1 \"first\"\nSETVAR row_2 \"second\"\nSHOWVAR row_@",
        prints: "ROW_2 = second",
    },
).with(&[Trait::Unmistakable]);

pub(super) const DELETEVAR: Command = Command::of::<Delete>(
    "DELETEVAR",
    &[Param::positional("VARNAME", Kind::Variable, "Names or wildcard patterns").list().required()],
    Help {
        summary: "Deletes variables and JCWs",
        operation: "A pattern passes over the predefined variables, which cannot be deleted. \
            A name or pattern that matches nothing gives a warning.",
        example: "SETVAR work_a 1\nSETVAR work_b 2\nDELETEVAR work_@\nCALC BOUND(work_a)",
        prints: "FALSE",
    },
)
.with(&[Trait::Unmistakable]);

pub(super) const LOCAL: Command = Command::of::<Local>(
    "LOCAL",
    &[Param::rest("ASSIGNMENT", Kind::Expression, "A name, and an expression; without one, an empty string").required()],
    Help {
        summary: "Makes a variable that lasts until this user command ends",
        operation: "It hides any variable of the same name, from callees too. However the user command ends, \
            the old variable, or its absence, is back. A predefined one such as HPMSGFENCE gets its old value back.",
        example: "OPTION EXTENDED\nLOCAL count 3\nECHO !count",
        prints: "3",
    },
)
.written("LOCAL name [expression]")
.own_syntax()
.unredirected()
.extended();

fn calculate(session: &mut Session, value: Option<&Value>) -> Outcome {
    let value = value.cloned().unwrap_or(Value::EMPTY);
    session.set(HPRESULT, value.clone());
    match value {
        Value::Integer(number) => session.write_line(format!("{number}, ${number:X}, %{number:o}")),
        other => other.with_text(|text| session.write_line(text)),
    }
}

/// One word of a list of variables. One that is wrong fails only when the words before it have been dealt with.
struct Item {
    written: OwnedArg,
    selector: Result<Selector>,
}

enum Selector {
    Name(Name),
    Pattern(Pattern),
}

impl Item {
    fn parse(word: Arg) -> Self {
        let selector = if has_wildcards(word.raw) {
            Pattern::new(&word.raw.to_ascii_uppercase(), Question::Any).map(Selector::Pattern)
        } else {
            Name::parse(&word.text()).map(Selector::Name)
        };
        Self { written: word.owned(), selector: selector.map_err(|error| word.blame(error)) }
    }

    fn selector(&self) -> Result<&Selector> {
        self.selector.as_ref().map_err(Clone::clone)
    }

    fn faults(items: &[Self]) -> Vec<Effect<'_>> {
        items.iter().filter_map(|item| item.selector().err()).map(Effect::Fails).collect()
    }

    fn warn_of_missing(&self, session: &mut Session) {
        let (name, predefined) =
            (self.written.as_arg().raw, REGISTRY.variables().map(|variable| variable.name));
        let warning =
            NO_SUCH_VARIABLE.with(lossy(name).to_ascii_uppercase()).suggest(nearest(name, predefined));
        session.warn(self.written.blame(warning));
    }
}

struct Show {
    items: Option<Vec<Item>>,
    /// Which variables a pattern can match.
    of_user: bool,
    predefined: bool,
    job: Option<OwnedArg>,
}

impl Request for Show {
    fn parse(args: &Args) -> Result<Self> {
        let items = args.get("VARID").map(|list| list.words().into_iter().map(Item::parse).collect());
        let owner = args.chosen("OWNER").unwrap_or(if items.is_none() { "USER" } else { "ANY" });
        Ok(Self { items, of_user: owner != "HP", predefined: owner != "USER", job: args.owned("JOB") })
    }

    fn run(&self, session: &mut Session) -> Outcome {
        if let Some(job) = &self.job
            && job.as_arg().upper().trim_start_matches('#') != session.batch().own().id.bare()
        {
            return Err(job.blame(OTHER_JOBS_VARIABLES.error()).into());
        }
        let Some(items) = &self.items else {
            return self.matching(session, |_| true).iter().try_for_each(|name| show_one(session, name));
        };
        for item in items {
            match item.selector()? {
                Selector::Name(name) if session.has_variable(name) => show_one(session, name)?,
                Selector::Name(_) => item.warn_of_missing(session),
                Selector::Pattern(pattern) => {
                    let names = self.matching(session, |name| pattern.matches(name));
                    if names.is_empty() {
                        item.warn_of_missing(session);
                    }
                    for name in &names {
                        // A pattern passes over those that need a job queue which cannot be used here.
                        if session.variable(name).is_ok() {
                            show_one(session, name)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        Item::faults(self.items.as_deref().unwrap_or_default())
    }
}

impl Show {
    /// The predefined variables in alphabetical order, and then the user's.
    fn matching(&self, session: &Session, test: impl Fn(&[u8]) -> bool) -> Vec<Name> {
        let mut predefined: Vec<_> = REGISTRY.variables().map(|variable| variable.name).collect();
        predefined.retain(|name| self.predefined && test(name.as_bytes()));
        predefined.sort_unstable();
        let own = session.user_variables(|name| self.of_user && test(name));
        let own = own.iter().map(|variable| variable.name.clone());
        predefined.into_iter().map(Text::from).chain(own).map(Name::new).collect()
    }
}

fn show_one(session: &mut Session, name: &Name) -> Outcome {
    let value = session.variable(name)?;
    value.with_text(|value| session.write_line([name.text(), b" = ".as_slice(), value].concat()))
}

struct Delete(Vec<Item>);

impl Request for Delete {
    fn parse(args: &Args) -> Result<Self> {
        let item = |word: Arg| match REGISTRY.variable(word.raw) {
            Some(_) => {
                Item { written: word.owned(), selector: Err(word.blame(PREDEFINED_STAYS.with(word.upper()))) }
            }
            None => Item::parse(word),
        };
        Ok(Self(args.required("VARNAME").words().into_iter().map(item).collect()))
    }

    fn run(&self, session: &mut Session) -> Outcome {
        for item in &self.0 {
            let names = match item.selector()? {
                Selector::Name(name) => vec![name.text().clone()],
                Selector::Pattern(pattern) => {
                    let found = session.user_variables(|name| pattern.matches(name));
                    found.iter().map(|variable| variable.name.clone()).collect()
                }
            };
            let deleted = names.iter().filter(|name| session.delete_variable(name)).count();
            if deleted == 0 && item.written.as_arg().raw != b"@" {
                item.warn_of_missing(session);
            }
        }
        Ok(())
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        Item::faults(&self.0)
    }
}

struct Local(NamedValue);

impl Request for Local {
    fn parse(args: &Args) -> Result<Self> {
        NamedValue::parse(args).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let value = self.0.value(session)?;
        Ok(session.declare_local(Name::new(self.0.name.as_arg().raw), value)?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        self.0.effect().into_iter().chain([Effect::DeclaresLocal(self.0.name.as_arg())]).collect()
    }
}

/// `name [expression]`
pub(super) struct NamedValue {
    pub name: OwnedArg,
    /// The expression, and where it starts.
    expression: Option<(Expr, usize)>,
}

impl NamedValue {
    pub(super) fn parse(args: &Args) -> Result<Self> {
        let (grammar, text) = (REGISTRY.grammar(Dialect::Extended), args.command());
        let (name, start) = grammar.parse_name(text, args.start())?;
        let expression = match start {
            Some(start) => Some((grammar.parse(text, start, Form::Expression)?, start)),
            None => None,
        };
        Ok(Self { name: args.part(name).owned(), expression })
    }

    pub(super) fn value(&self, session: &mut Session) -> Outcome<Value> {
        let Some((expression, _)) = &self.expression else { return Ok(Value::EMPTY) };
        session.evaluate_parsed(expression)
    }

    pub(super) fn effect(&self) -> Option<Effect<'_>> {
        self.expression.as_ref().map(|(_, start)| Effect::Evaluates(*start))
    }
}
