//! What HELP says of the word under the cursor, or the first lines of the script that it calls.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::document::{Document, line_number, range};
use crate::assist::highlight::Tone;
use crate::check::{LineSpan, Mention, Symbol};
use crate::commands::MANUAL;
use crate::manual::Part;
use crate::syntax::definition::header_line;
use crate::syntax::lines::is_comment;
use crate::syntax::scan::{continues_name, skip, skip_blanks, word_start};
use crate::text::{lossy, upper};

const WIDTH: usize = 72;
/// Of a script's heading, or of the places where a variable is set.
const MOST_LINES: usize = 12;

impl Document<'_, '_> {
    pub(super) fn hover(&mut self, position: Position) -> Option<Hover> {
        let (lines, span) = match self.mention_at(position) {
            Some(mention) => (self.about(&mention)?, mention.span),
            None => {
                let span = self.command_word_at(position)?;
                (help(&upper(&self.source().physical(span.line)[span.bytes.clone()]))?, span)
            }
        };
        // An indented block keeps the columns, and nothing in a user's line can end it.
        let value = lines.iter().map(|line| format!("    {line}\n")).collect();
        Some(Hover {
            contents: HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value }),
            range: Some(range(self.source(), &span)),
        })
    }

    fn about(&mut self, Mention { symbol, routine, .. }: &Mention) -> Option<Vec<String>> {
        match symbol {
            Symbol::Function(name) => help(name),
            Symbol::Keyword(param) => Some(vec![format!("{}: {}", param.name, param.about)]),
            Symbol::Variable(name) if self.workspace.names().registry.variable(name).is_some() => {
                help(&lossy(name))
            }
            Symbol::Udc(_) | Symbol::File(_) => {
                let (source, span) = self.workspace.definitions(symbol, *routine).pop()?;
                let source = self.workspace.source(source);
                let is_heading = |line: &[u8]| {
                    let command = &line[source.mark_width(line)..];
                    line.starts_with(b"#")
                        || is_comment(command, skip_blanks(command, 0))
                        || header_line(command).is_some()
                };
                let rest = (span.line + 1..)
                    .map(|number| source.physical(number))
                    .take_while(|line| is_heading(line));
                let lines = [source.physical(span.line)].into_iter().chain(rest).take(MOST_LINES);
                let lines = lines.map(|line| lossy(&source.without_secrets(line)).into_owned());
                Some([format!("{}:{}", source.name(), span.line)].into_iter().chain(lines).collect())
            }
            Symbol::Variable(_) | Symbol::Parameter(..) | Symbol::Label(..) => {
                let places = self.workspace.definitions(symbol, *routine).into_iter().take(MOST_LINES);
                let shown = |(source, span): (usize, LineSpan)| {
                    let source = self.workspace.source(source);
                    let name = source.path.file_name().unwrap_or_default().display();
                    let line = source.without_secrets(source.physical(span.line));
                    format!("{name}:{}: {}", span.line, lossy(line.trim_ascii()))
                };
                Some(places.map(shown).collect::<Vec<_>>()).filter(|lines| !lines.is_empty())
            }
        }
    }

    /// The name of a command, or a word of the grammar.
    fn command_word_at(&mut self, position: Position) -> Option<LineSpan> {
        let line = line_number(position);
        let section = self.section_at(line)?;
        let tones = self.tones(&section).into_iter().nth((line - section.lines.start) as usize)?;
        let (text, (_, offset)) = (self.source().physical(line), self.typed_at(position));
        let start = word_start(text.get(..offset)?);
        let bytes = start..skip(text, start, continues_name);
        matches!(tones.get(start)?, Tone::Command | Tone::Keyword).then_some(LineSpan { line, bytes })
    }
}

fn help(topic: &str) -> Option<Vec<String>> {
    Some(MANUAL.page(topic, Part::Brief)?.lines(WIDTH))
}
