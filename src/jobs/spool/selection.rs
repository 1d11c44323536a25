//! The attributes by which SELEQ picks spool files.

use jiff::civil::Date;

use super::rows::SpoolRow;
use crate::error::*;
use crate::jobs::model::{Phase, Size, SpoolFile, SpoolId, decimal, device_name};
use crate::syntax::args::Arg;
use crate::syntax::date;
use crate::syntax::pattern::{Pattern, Question};
use crate::syntax::selection::{Comparison, Relation, Selection};
use crate::text::{lossy, nearest};

#[derive(Clone, Copy)]
enum Attribute {
    /// Matched with wildcards, by `=` and `<>` only.
    Word(fn(&SpoolFile) -> String),
    Number(fn(&SpoolFile) -> u32),
    /// A number that the file must be read for.
    Measure(fn(Size) -> u64),
    Created,
}

const ATTRIBUTES: [(&str, Attribute); 15] = {
    use Attribute::*;
    [
        ("COPIES", Number(|file| file.printing.copies.unsigned_abs())),
        ("DATE", Created),
        ("DEV", Word(|file| device_name(file.printing.device.as_bytes()))),
        ("DISP", Word(|file| file.printing.disposition().into())),
        ("FILEDES", Word(|file| file.designator.clone())),
        ("FORMID", Word(|_| String::new())),
        ("JOBABORT", Word(|file| if file.phase == Phase::Aborted { "TRUE" } else { "FALSE" }.into())),
        ("JOBNAME", Word(|file| file.owner.name.clone())),
        ("JOBNUM", Word(|file| file.job.bare())),
        ("OWNER", Word(|file| file.owner.owner())),
        ("PAGES", Measure(Size::pages)),
        ("PRI", Number(|file| file.printing.priority.unsigned_abs())),
        ("RECS", Measure(|size| size.records)),
        ("SPOOLID", Number(|file| file.id.number())),
        ("STATE", Word(|file| file.state().into())),
    ]
};

#[derive(Debug)]
enum Condition {
    Word(fn(&SpoolFile) -> String, Pattern),
    /// An OWNER with no account: a user of the caller's account.
    User(Pattern),
    Number(fn(&SpoolFile) -> u32, Relation, u32),
    Measure(fn(Size) -> u64, Relation, u64),
    Created(Relation, Date),
}

#[derive(Debug)]
pub(crate) struct SpoolSelection(Selection<Condition>);

impl SpoolSelection {
    pub(crate) fn parse(equation: Arg) -> Result<Self> {
        let expected = |what: &str| BAD_SPOOL_SELECTION.with(what).with(lossy(equation.raw));
        Selection::parse(equation, &|comparison| condition(comparison, &expected), &expected).map(Self)
    }

    pub(crate) fn needs_size(&self) -> bool {
        self.0.mentions(&|condition| matches!(condition, Condition::Measure(..)))
    }

    pub(crate) fn holds(&self, SpoolRow { file, size, .. }: &SpoolRow, own_account: &str) -> bool {
        self.0.holds(&|condition| match condition {
            Condition::Word(read, pattern) => pattern.matches(read(file).as_bytes()),
            Condition::User(pattern) => {
                file.owner.account == own_account && pattern.matches(file.owner.user.as_bytes())
            }
            Condition::Number(read, relation, number) => relation.holds(read(file).cmp(number)),
            Condition::Measure(read, relation, number) => {
                relation.holds(read(size.unwrap_or_default()).cmp(number))
            }
            Condition::Created(relation, date) => relation.holds(file.created.local().date().cmp(date)),
        })
    }
}

fn condition(
    Comparison { attribute, relation, value }: Comparison,
    expected: &dyn Fn(&str) -> Error,
) -> Result<Condition> {
    let Some((name, kind)) = ATTRIBUTES.into_iter().find(|(name, _)| attribute.is(name)) else {
        let likely = nearest(attribute.raw, ATTRIBUTES.map(|(name, _)| name));
        return Err(attribute.blame(UNKNOWN_ATTRIBUTE.with(attribute.upper()).suggest(likely)));
    };
    let text = value.text().to_ascii_uppercase();
    let wanted = |what| value.blame(expected(what));
    let pattern =
        |text: &[u8]| Pattern::new(text, Question::Alphanumeric).map_err(|_| wanted("a name or a pattern"));
    let number = || decimal(&text).ok_or_else(|| wanted("a number"));
    Ok(match (name, kind) {
        (_, Attribute::Word(_)) if relation != Relation::Equal => {
            return Err(attribute.blame(expected("= or <>")));
        }
        ("OWNER", _) if !text.contains(&b'.') => Condition::User(pattern(&text)?),
        ("DEV", Attribute::Word(read)) => Condition::Word(read, pattern(device_name(&text).as_bytes())?),
        ("JOBNUM", Attribute::Word(read)) => {
            Condition::Word(read, pattern(text.strip_prefix(b"#").unwrap_or(&text))?)
        }
        (_, Attribute::Word(read)) => Condition::Word(read, pattern(&text)?),
        ("SPOOLID", Attribute::Number(read)) if let Ok(id) = SpoolId::parse(&text) => {
            Condition::Number(read, relation, id.number())
        }
        (_, Attribute::Number(read)) => Condition::Number(read, relation, number()?),
        (_, Attribute::Measure(read)) => Condition::Measure(read, relation, number()?.into()),
        (_, Attribute::Created) => {
            Condition::Created(relation, date::parse(&text).ok_or_else(|| wanted("mm/dd/yy"))?)
        }
    })
}
