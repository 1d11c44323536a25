//! The Unix environment, for OPTION EXTENDED.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::variables::NamedValue;
use crate::commands::prelude::*;
use crate::expr::functions::{any, string};

pub(super) const SETENV: Command = Command::of::<SetEnvironment>(
    "SETENV",
    &[Param::rest("ASSIGNMENT", Kind::Expression, "A name, whose case counts, and an expression").required()],
    Help {
        summary: "Sets a variable of the Unix environment",
        operation: "The programs that this job or session starts from now on get it, and GETENV reads it.",
        example: "OPTION EXTENDED\nSETENV PATH GETENV(\"PATH\") + \":/opt/site/bin\"\nECHO ![GETENV(\"PATH\")]",
        prints: ":/opt/site/bin",
    },
)
.written("SETENV name expression")
.own_syntax()
.unredirected()
.extended();

pub(super) const GETENV: Hosted = Hosted::new(
    "GETENV",
    &[string("name"), any("default").optional()],
    None,
    get,
    Help {
        summary: "A variable of the Unix environment",
        operation: "Case counts in the name. If there is no such variable, it gives the default, or else an empty string.",
        example: "OPTION EXTENDED\nCALC GETENV(\"REPORT_PRINTER\", \"lp0\")",
        prints: "lp0",
    },
)
.extended();

struct SetEnvironment(NamedValue);

impl Request for SetEnvironment {
    fn parse(args: &Args) -> Result<Self> {
        NamedValue::parse(args).map(Self)
    }

    fn run(&self, session: &mut Session) -> Outcome {
        let value = self.0.value(session)?.into_text();
        if value.contains(&0) {
            return Err(BAD_ENVIRONMENT_ENTRY.error().into());
        }
        let name = OsStr::from_bytes(self.0.name.as_arg().raw);
        Ok(session.environment_mut().set(name, OsStr::from_bytes(&value))?)
    }

    fn effects(&self) -> Vec<Effect<'_>> {
        self.0.effect().into_iter().collect()
    }
}

fn get(session: &mut Session, call: &Arguments) -> Outcome<Value> {
    let value =
        session.environment().get(OsStr::from_bytes(call.string(0))).map(|value| value.as_bytes().into());
    Ok(value.or_else(|| call.get(1).cloned()).unwrap_or(Value::EMPTY))
}
