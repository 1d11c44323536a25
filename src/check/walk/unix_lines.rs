//! Lines under OPTION UNIX, parsed as the interpreter parses them.

use super::calls::Invocation;
use super::walker::Walker;
use crate::check::routine::{NodeKind, Target};
use crate::check::site::Script;
use crate::interp::UnixName;
use crate::syntax::definition::Definition;
use crate::syntax::lines::Line;
use crate::syntax::statement::Span;
use crate::syntax::unix::{self, Call, Meaning, StageKind};
use crate::text::lossy;

impl Walker<'_, '_> {
    /// The lines of a body, with each Unix command line ended where it really ends.
    pub(super) fn joined(&mut self, Definition { header, body, .. }: Definition) -> Vec<Line> {
        if !header.options.unix && !body.iter().any(unix::is_option_line) {
            return body;
        }
        unix::rejoin(&body, header.options.unix, &mut |name| self.meaning(name))
    }

    pub(super) fn unix_line(&mut self, span: Span) {
        let text = self.line.text.clone();
        let list = unix::parse(&text[..span.end], span.start, &mut |name| self.meaning(name));
        if let Some(fault) = list.fault {
            self.references(span, 0);
            return self.fail(fault);
        }
        for stage in list.stages() {
            match &stage.kind {
                StageKind::Ci(_) => self.command(stage.span.clone()),
                StageKind::Unix(call) => self.unix_call(call, stage.span.clone()),
            }
        }
        // After `||`, or before a bar, RETURN need not end the routine.
        if list.stages().count() > 1 {
            (self.has_ended, self.may_have_read) = (false, true);
        }
    }

    fn unix_call(&mut self, call: &Call, span: Span) {
        let template = self.template(span, 0);
        self.may_have_read = true;
        let Some(word) = call.words.first().filter(|word| word.is_bare()) else { return };
        let name = &template.text[word.span.clone()];
        match self.find_unix_name(name) {
            UnixName::Program(_) | UnixName::Either(_) => {
                self.link(Target::Outside(NodeKind::Program, lossy(name).into()), false);
            }
            // A job can have aliases, and an earlier command may make the file that a path names.
            UnixName::Unknown
                if name.contains(&b'/')
                    || self.current().kind == NodeKind::Job && self.defines_alias(name) => {}
            UnixName::Unknown => {
                let name = word.span.clone();
                self.call(None, &Invocation { template: &template, name, has_input_file: false });
            }
            UnixName::Ci(_) | UnixName::Builtin => {}
        }
    }

    fn defines_alias(&self, name: &[u8]) -> bool {
        let text = &self.site.sources[self.current().source].text;
        memchr::memmem::find(text, &[b"alias ", name, b"="].concat()).is_some()
    }

    fn meaning(&mut self, name: &[u8]) -> Meaning {
        if name.contains(&b'!') { Meaning::Unknown } else { self.find_unix_name(name).meaning() }
    }

    fn find_unix_name(&mut self, name: &[u8]) -> UnixName<Script> {
        let dialect = self.dialect;
        self.look_up(|names| UnixName::find(names, name, dialect))
    }
}
