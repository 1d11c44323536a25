//! The page of one command, function, topic, variable or message.

use super::page::Page;
use super::usage;
use crate::error::{Message, Severity};
use crate::expr::Type;
use crate::expr::functions::{Function, Takes};
use crate::interp::predefined::Source;
use crate::interp::{Command, Predefined};
use crate::syntax::Dialect;
use crate::syntax::declaration::Help;

/// How much of an entry is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    /// A command's purpose and syntax. Other entries are short, and are shown whole.
    Brief,
    Parms,
    Operation,
    Example,
    All,
}

impl Part {
    pub(crate) const WORDS: &[&str] = &["PARMS", "OPERATION", "EXAMPLE", "ALL"];

    /// MPE takes the plurals and the long forms too.
    pub(crate) fn named(word: &str) -> Option<Self> {
        match word {
            "PARMS" | "PARM" | "PARAMETERS" => Some(Self::Parms),
            "OPERATION" | "OPERATIONS" => Some(Self::Operation),
            "EXAMPLE" | "EXAMPLES" => Some(Self::Example),
            "ALL" => Some(Self::All),
            _ => None,
        }
    }
}

/// Anything that is declared with a `Help`.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Command(&'static Command),
    Function(&'static Function),
    Topic(&'static str, &'static Help),
}

impl Entry {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Command(command) => command.name,
            Self::Function(function) => function.name,
            Self::Topic(name, _) => name,
        }
    }

    pub(super) fn help(self) -> &'static Help {
        match self {
            Self::Command(command) => &command.help,
            Self::Function(function) => &function.help,
            Self::Topic(_, help) => help,
        }
    }

    /// The summary, with a mark if the option is needed.
    pub(super) fn summary(self) -> String {
        let is_extended = matches!(
            self,
            Self::Command(Command { dialect: Dialect::Extended, .. })
                | Self::Function(Function { dialect: Dialect::Extended, .. })
        );
        let mark = if is_extended { " (OPTION EXTENDED)" } else { "" };
        format!("{}{mark}", self.help().summary.trim_end_matches('.'))
    }

    fn syntax(self) -> Option<String> {
        match self {
            Self::Command(command) => Some(
                command.usage.map_or_else(|| usage::syntax(command.name, command.params), usage::written),
            ),
            Self::Function(function) => Some(function.usage()),
            Self::Topic(..) => None,
        }
    }

    fn parameters(self) -> Page {
        match self {
            Self::Command(command) => usage::parameters(command.params),
            Self::Function(function) => Page::default().prose(&types(function)),
            Self::Topic(..) => Page::default(),
        }
    }

    /// As HELP shows it.
    pub(super) fn page(self, part: Part) -> Page {
        let (name, help, is_command) = (self.name(), self.help(), matches!(self, Self::Command(_)));
        let shows = |wanted| part == wanted || part == Part::All || (part == Part::Brief && !is_command);
        let parentheses = if matches!(self, Self::Function(_)) { "()" } else { "" };
        let mut page = Page::default().heading(format!("{name}{parentheses}")).prose(&self.summary());
        if let (Some(syntax), Part::Brief | Part::Parms | Part::All) = (self.syntax(), part) {
            page = page.heading("SYNTAX").verbatim(syntax);
        }
        let parameters = self.parameters();
        if shows(Part::Parms) && !parameters.is_empty() {
            page = page.heading("PARAMETERS").then(parameters);
        }
        if shows(Part::Operation) && !help.operation.is_empty() {
            page = page.heading("OPERATION").prose(help.operation);
        }
        if shows(Part::Example) {
            page = page.heading("EXAMPLE").verbatim(help.example);
        }
        if shows(Part::Example) && !help.prints.is_empty() {
            page = page.heading("ITS OUTPUT INCLUDES").verbatim(help.prints);
        }
        if part == Part::Brief && is_command {
            page = page.prose(&format!("For more: HELP {name},PARMS or OPERATION, EXAMPLE or ALL."));
        }
        page
    }

    /// As the man page shows it, under one heading.
    pub(super) fn article(self) -> Page {
        let page = Page::default().heading(self.name()).prose(&format!("{}.", self.summary()));
        let page = self.syntax().into_iter().fold(page, Page::verbatim).prose(self.help().operation);
        page.then(self.parameters()).prose("Example:").verbatim(self.help().example)
    }
}

fn type_name(kind: Option<Type>) -> &'static str {
    match kind {
        Some(Type::Integer) => "an integer",
        Some(Type::String) => "a string",
        Some(Type::Boolean) => "a boolean",
        None => "a value of any type",
    }
}

/// The types of the parameters and of the result, as the rows of a table.
fn types(function: &Function) -> String {
    let parameters = function.parameters.iter().map(|parameter| {
        let kind = match parameter.takes {
            Takes::Integer => type_name(Some(Type::Integer)),
            Takes::String => type_name(Some(Type::String)),
            Takes::Any => type_name(None),
            Takes::Variable => "the name of a variable",
        };
        format!("{}\t{kind}\n", parameter.name)
    });
    format!("{}(result)\t{}", parameters.collect::<String>(), type_name(function.result))
}

/// What a variable means, and what may be done with it.
pub(super) fn variable(variable: &Predefined) -> String {
    let kind = if variable.is_jcw { "a JCW" } else { type_name(variable.kind) };
    let access = match variable.source {
        Source::Computed(_) => "cannot be set".to_owned(),
        Source::Integer(first, ..) => format!("starts as {first}"),
        Source::Boolean(first) => format!("starts as {}", if first { "TRUE" } else { "FALSE" }),
        Source::String(first) => format!("starts as \"{first}\""),
    };
    format!("{}. It holds {kind}, and {access}.", variable.about.trim_end_matches('.'))
}

pub(super) fn message(message: &'static Message) -> Page {
    let effect = match message.severity {
        Severity::Error => "An error: it ends the user command or job, unless CONTINUE comes before it.",
        Severity::Warning => "A warning: the work goes on.",
    };
    Page::default().heading(message.label()).prose(&message.error().text()).prose(message.cure).prose(effect)
}
