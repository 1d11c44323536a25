//! The candidates for each kind of word.

use super::context::Want;
use super::search::{Candidate, Search};
use crate::assist::commands::split;
use crate::commands::MANUAL;
use crate::syntax::declaration::{Form, Kind};
use crate::syntax::definition::Udc;
use crate::syntax::statement::Statement;
use crate::syntax::unix::{BUILTINS, Meaning};
use crate::text::lossy;

impl Search<'_> {
    pub(super) fn candidates(&self, want: &Want) -> Vec<Candidate> {
        let registry = self.names.registry;
        let item = |(_, names): &(_, &[&str])| Candidate::new(names[0], names[1..].join(", ").to_lowercase());
        match want {
            Want::Commands => self.commands(),
            Want::Functions => {
                let known = registry.functions().filter(|known| self.options.dialect.includes(known.dialect));
                self.matching(
                    known.map(|known| Candidate::new(format!("{}(", known.name), known.help.summary)),
                )
            }
            Want::Variables => {
                self.matching(registry.variables().map(|known| Candidate::new(known.name, known.about)))
            }
            Want::Labels => self.labels(),
            Want::HostFiles => self.host_files(),
            Want::FileItems => self.matching(crate::files::ITEMS.iter().map(item)),
            Want::Words(words) => {
                self.matching(words.iter().map(|word| Candidate::new(word, "").then_blank()))
            }
            Want::Keyword(param) if param.ignored => Vec::new(),
            Want::Keyword(param) => {
                let equals = if param.form == Form::Flag { "" } else { "=" };
                self.matching([Candidate::new(format!("{}{equals}", param.name), param.about)])
            }
            Want::Parameter(name) => self.matching([Candidate::new(format!("{name}="), "parameter")]),
            Want::Value(kind) => self.values(*kind),
        }
    }

    fn values(&self, kind: Kind) -> Vec<Candidate> {
        match kind {
            Kind::Choice(words) => self.matching(words.iter().map(|word| Candidate::new(word, ""))),
            Kind::File | Kind::FileSet | Kind::Program | Kind::JobFile => self.files(),
            Kind::Directory => self.directories(),
            Kind::Equation => self.equations(""),
            Kind::Topic => {
                let topics = MANUAL.names().map(|(name, about)| Candidate::new(name, about));
                self.matching(self.udcs().chain(topics))
            }
            _ => Vec::new(),
        }
    }

    /// Unix programs are offered only when no name in capitals fits, for they number thousands.
    fn commands(&self) -> Vec<Candidate> {
        if self.word.starts_with('~') {
            return self.host_files();
        } else if self.word.contains(['.', '/', '*']) {
            return self.files();
        }
        let builtins =
            self.names.registry.commands().filter(|command| self.options.dialect.includes(command.dialect));
        let builtins = builtins.map(|command| Candidate::new(command.name, command.help.summary));
        let mut found = self.matching(self.udcs().chain(builtins));
        found.extend(self.files_on_path());
        if found.iter().all(|found| found.text.contains(char::is_lowercase)) {
            found.extend(self.host_programs());
            found.extend(self.unix_builtins());
        }
        found.into_iter().map(Candidate::then_blank).collect()
    }

    fn unix_builtins(&self) -> impl Iterator<Item = Candidate> {
        let aliases = self.names.aliases.iter().map(|(name, text)| Candidate::new(lossy(name), lossy(text)));
        let all = aliases.chain(BUILTINS.map(|name| Candidate::new(name, "")));
        all.filter(|found| self.options.unix && found.text.starts_with(self.word))
    }

    fn udcs(&self) -> impl Iterator<Item = Candidate> {
        self.names.catalog.udcs().map(|udc| Candidate::new(&udc.name, udc_summary(udc)))
    }

    fn labels(&self) -> Vec<Candidate> {
        let commands = split(self.entry.as_bytes(), self.options, &mut |_| Meaning::Unknown);
        self.matching(commands.into_iter().filter_map(|command| {
            let label = Statement::parse(&command.text, command.dialect).label?;
            Some(Candidate::new(format!("{}.", lossy(&command.text[label])), ""))
        }))
    }

    pub(super) fn equations(&self, mark: &str) -> Vec<Candidate> {
        let equations = self.names.files.equations().iter();
        self.matching(equations.map(|one| Candidate::new(format!("{mark}{}", one.formal), &one.actual)))
    }
}

/// A UDC's first comment, unless it keeps its text to itself.
fn udc_summary(udc: &Udc) -> String {
    match udc.lines().into_iter().find(|line| line.is_comment()) {
        Some(line) if !udc.definition().header.options.no_help => {
            let text = line.text.trim_ascii();
            lossy(text.strip_prefix(b"#").or(text.get("COMMENT".len()..)).unwrap_or_default()).trim().into()
        }
        _ => "UDC".into(),
    }
}
