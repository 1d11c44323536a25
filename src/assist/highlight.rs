//! Gives each byte of an entry its tone, from the same parse that will run it.

use super::Lookup;
use super::commands::{Command, split};
use crate::error::*;
use crate::history::secrets::Operands;
use crate::syntax::definition::Options;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::scan::{Piece, Quotes, Scanner, word_start};
use crate::syntax::statement::{Guard, Jump, Kind, Passes, Span, Statement, file_name};
use crate::syntax::unix::{self, Call, Meaning, PartKind, StageKind};
use crate::syntax::{Dialect, redirection};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Plain,
    Command,
    Keyword,
    Label,
    String,
    Reference,
    Comment,
    /// An unknown command, or a quote, bracket or block end without its partner.
    Wrong,
}

pub(crate) fn tones(typed: &[u8], options: Options, lookup: &mut dyn Lookup) -> Vec<Tone> {
    let mut tones = vec![Tone::Plain; typed.len()];
    for command in split(typed, options, &mut |name| lookup.meaning(name)) {
        let mut painter = Painter { text: &command.text, tones: vec![Tone::Plain; command.text.len()] };
        painter.statement(&command, lookup);
        command.places.iter().zip(painter.tones).for_each(|(&place, tone)| tones[place] = tone);
    }
    tones
}

struct Painter<'a> {
    text: &'a [u8],
    tones: Vec<Tone>,
}

impl Painter<'_> {
    fn paint(&mut self, span: Span, tone: Tone) {
        self.tones[span].fill(tone);
    }

    fn statement(&mut self, command: &Command, lookup: &mut dyn Lookup) {
        let Statement { label, name, kind, modifiers } = Statement::parse(self.text, command.dialect);
        let starts = modifiers.iter().map(|(mark, _)| mark.start);
        let ends: Vec<_> = starts.chain([self.text.len()]).collect();
        let rest = name.end..ends[0];
        if let Some(label) = label {
            self.label(&label);
        }
        self.paint(name.clone(), Tone::Keyword);
        match kind {
            Kind::Nothing => self.paint(name.start..self.text.len(), Tone::Comment),
            Kind::Command(_) if command.is_unix => {
                self.unix_line(name.start..rest.end, command.dialect, lookup)
            }
            Kind::Command(_) => self.command(name.start..rest.end, command.dialect, lookup),
            Kind::Jump(jump) => jump.iter().for_each(|jump| self.jump(jump, rest.clone())),
            Kind::Open(_, guard) => self.guard(guard.ok(), rest),
            Kind::ElseIf(_) | Kind::Else | Kind::Close(_) if command.depth == 0 => {
                self.paint(name, Tone::Wrong)
            }
            Kind::ElseIf(condition) => self.condition(condition, "THEN"),
            Kind::Else | Kind::Close(_) => {}
        }
        for ((mark, guard), &end) in modifiers.into_iter().zip(&ends[1..]) {
            self.guard(guard.ok(), mark.end..end);
            self.paint(mark, Tone::Keyword);
        }
    }

    fn unix_line(&mut self, span: Span, dialect: Dialect, lookup: &mut dyn Lookup) {
        self.paint(span.clone(), Tone::Plain);
        let list = unix::parse(&self.text[..span.end], span.start, &mut |name| lookup.meaning(name));
        for stage in list.stages() {
            match &stage.kind {
                StageKind::Ci(_) => self.command(stage.span.clone(), dialect, lookup),
                StageKind::Unix(call) => self.unix_call(call, lookup),
            }
        }
        list.operators.into_iter().for_each(|operator| self.paint(operator, Tone::Keyword));
        list.comment.into_iter().for_each(|comment| self.paint(comment, Tone::Comment));
        // A line that is only unfinished is not wrong yet.
        if let Some(fault) = list.fault.filter(|fault| !fault.is(LINE_UNFINISHED) && !fault.is(FILE_MISSING))
            && let Some(tone) = fault.offset().and_then(|at| self.tones.get_mut(at))
        {
            *tone = Tone::Wrong;
        }
    }

    fn unix_call(&mut self, call: &Call, lookup: &mut dyn Lookup) {
        let files = call.redirections.iter().filter_map(unix::Redirection::file);
        for word in call.assignments.iter().map(|(_, value)| value).chain(&call.words).chain(files) {
            // The quotes themselves are between the parts.
            self.paint(word.span.clone(), Tone::String);
            for part in &word.parts {
                let plain = if part.is_quoted { Tone::String } else { Tone::Plain };
                let tone = if part.kind == PartKind::Text { plain } else { Tone::Reference };
                self.paint(part.span.clone(), tone);
            }
        }
        call.redirections.iter().for_each(|redirection| self.paint(redirection.sign.clone(), Tone::Keyword));
        if let Some(name) = call.words.first().filter(|name| name.is_bare()) {
            let is_known = lookup.meaning(&self.text[name.span.clone()]) != Meaning::Unknown;
            self.paint(name.span.clone(), if is_known { Tone::Command } else { Tone::Wrong });
        }
    }

    fn command(&mut self, span: Span, dialect: Dialect, lookup: &mut dyn Lookup) {
        let name = file_name(&self.text[..span.end], span.start);
        let (rest, operands) = (name.end..span.end, lookup.operands(&self.text[name.clone()], dialect));
        // What a substitution completes cannot be judged yet.
        let unknown = if self.text.get(name.end) == Some(&b'!') { Tone::Plain } else { Tone::Wrong };
        self.paint(name, if operands.is_some() { Tone::Command } else { unknown });
        let operands = operands.unwrap_or(Operands::Text);
        self.operand(rest.clone(), operands);
        if operands != Operands::Expression {
            self.redirections(rest);
        }
    }

    fn redirections(&mut self, span: Span) {
        let name_length = |after: &[u8]| after.first().map(|_| 0);
        for found in redirection::strip(&self.text[span.clone()], &[], name_length).redirections {
            let end = self.text[..span.start + found.name.start].trim_ascii_end().len();
            let width = if found.sign == redirection::Sign::Append { 2 } else { 1 };
            self.paint(end - width..end, Tone::Keyword);
        }
    }

    fn label(&mut self, name: &Span) {
        self.paint(name.start..name.end + 1, Tone::Label);
    }

    /// Paints the words of a header as keywords. Its operands are then painted over them.
    fn keywords(&mut self, span: Span) {
        span.filter(|&at| self.text[at].is_ascii_alphabetic()).for_each(|at| self.tones[at] = Tone::Keyword);
    }

    fn jump(&mut self, jump: &Jump, span: Span) {
        self.keywords(span);
        match jump {
            Jump::EndPass(label) | Jump::LeaveLoop(label) => label.iter().for_each(|label| self.label(label)),
            Jump::Goto(label) => self.label(label),
            Jump::On { selector, labels, otherwise } => {
                self.operand(selector.clone(), Operands::Expression);
                labels.iter().chain(otherwise).for_each(|label| self.label(label));
            }
            Jump::Quit => {}
        }
    }

    /// There is no guard while a header is half typed.
    fn guard(&mut self, guard: Option<Guard>, span: Span) {
        let (passes, condition) = match guard {
            None => return self.operand(span, Operands::Expression),
            Some(Guard::Once(condition)) => (None, condition),
            Some(Guard::Loop(header)) => (header.passes, header.before.or(header.after)),
        };
        self.keywords(span);
        let operands = match passes {
            None => [const { None }; 4],
            Some(Passes::Times(count)) => [Some(count), None, None, None],
            Some(Passes::Counter { variable, first, last, step }) => {
                [Some(variable), Some(first), Some(last), step]
            }
            Some(Passes::Each { variable, operand, limit, .. }) => {
                [Some(variable), Some(operand), limit, None]
            }
        };
        operands.into_iter().flatten().for_each(|span| self.operand(span, Operands::Expression));
        condition.into_iter().for_each(|condition| self.condition(condition.span, condition.last_word));
    }

    fn condition(&mut self, span: Span, last_word: &str) {
        self.operand(span.clone(), Operands::Expression);
        let written = self.text[span.clone()].trim_ascii_end();
        let word = &written[word_start(written)..];
        let end = span.start + written.len();
        if word.eq_ignore_ascii_case(last_word.as_bytes()) && self.tones[end - 1] == Tone::Plain {
            self.paint(end - word.len()..end, Tone::Keyword);
        }
    }

    /// References are painted last, because they count inside strings too.
    fn operand(&mut self, span: Span, operands: Operands) {
        self.paint(span.clone(), Tone::Plain);
        self.pairs(span.clone(), matches!(operands, Operands::Files | Operands::Expression));
        for piece in pieces(&self.text[..span.end], span.start) {
            match piece.kind {
                PieceKind::Literal => {}
                PieceKind::Name | PieceKind::QuotedName => self.paint(piece.span, Tone::Reference),
                PieceKind::Expression | PieceKind::Unclosed => {
                    self.paint(piece.span.clone(), Tone::Reference);
                    self.pairs(piece.inner.clone(), true);
                    if piece.kind == PieceKind::Unclosed {
                        self.paint(piece.span.start..piece.inner.start, Tone::Wrong);
                    }
                }
            }
        }
    }

    /// Paints strings and, where they `must_match`, the quotes and brackets that have no partner.
    fn pairs(&mut self, span: Span, must_match: bool) {
        let text = &self.text[..span.end];
        let (mut open, mut unmatched) = (Vec::new(), Vec::new());
        let quotes = if must_match { Quotes::All } else { Quotes::ExceptApostrophes };
        for (piece, span) in Scanner::new(text, span.start, quotes, b"") {
            match piece {
                Piece::String => self.paint(span, Tone::String),
                Piece::Unclosed(_) if must_match => {
                    self.paint(span.start..text.len(), Tone::String);
                    unmatched.push(span.start);
                    break;
                }
                Piece::Plain(b'(' | b'[') => open.push(span.start),
                Piece::Plain(close @ (b')' | b']')) => {
                    let partner = if close == b')' { b'(' } else { b'[' };
                    if open.pop_if(|opened| text[*opened] == partner).is_none() {
                        unmatched.push(span.start);
                    }
                }
                _ => {}
            }
        }
        if must_match {
            open.into_iter().chain(unmatched).for_each(|at| self.tones[at] = Tone::Wrong);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::assist::names::FewNames;
    use crate::properties::seeded::config;

    const CLASSIC: Options = options(Dialect::Classic, false);
    const EXTENDED: Options = options(Dialect::Extended, false);
    const UNIX: Options = options(Dialect::Extended, true);

    const fn options(dialect: Dialect, unix: bool) -> Options {
        Options {
            dialect,
            unix,
            list: false,
            recursion: false,
            no_help: false,
            no_break: false,
            logon: false,
            loop_limit: 0,
        }
    }

    /// `marks` has the first letter of each byte's tone under it, `#` for a comment and a blank for none.
    #[track_caller]
    fn check(options: Options, [typed, marks]: [&str; 2]) {
        let mark = |tone| match tone {
            Tone::Plain => ' ',
            Tone::Comment => '#',
            _ => format!("{tone:?}").remove(0),
        };
        let found: String = tones(typed.as_bytes(), options, &mut FewNames).into_iter().map(mark).collect();
        assert_eq!(found.trim_end(), marks, "{typed}");
    }

    #[test]
    #[rustfmt::skip]
    fn classic_lines() {
        for case in [
            ["ECHO don't :-) it's \"!a b\" !!c >> F",
             "CCCC                SRRSSS     KK"],
            ["EHCO ![LEN('a'] ![x",
             "WWWW RRRRRWSSSR WWR"],
            ["CALC (a > 1)) + \"b",
             "CCCC        W   WS"],
            ["IF a THEN\n# why\nELSE\nENDIF\nENDIF",
             "KK   KKKK ##### KKKK KKKKK WWWWW"],
            ["EC&\nHO x :IF y\nFOR",
             "CC  CC         WWW"],
        ] {
            check(CLASSIC, case);
        }
    }

    #[test]
    #[rustfmt::skip]
    fn extended_lines() {
        for case in [
            ["top. FOR i = 1 TO n STEP 2 UNTIL done\nENDFOR",
             "LLLL KKK       KK   KKKK   KKKKK      KKKKKK"],
            ["ECHO !f :UNLESS skip :FOR (3) f IN a@",
             "CCCC RR KKKKKKK      KKKK       KK"],
            ["ON n GOTO a., b. OTHERWISE c.",
             "KK   KKKK LL  LL KKKKKKKKK LL"],
            ["BLOCK IF a\nREPEAT n WHILE b\nESCAPE TOP (x.)\nQUIT",
             "KKKKK KK   KKKKKK   KKKKK   KKKKKK KKK  LL  KKKK"],
        ] {
            check(EXTENDED, case);
        }
    }

    #[test]
    #[rustfmt::skip]
    fn unix_lines() {
        for case in [
            ["ECHO a;b | grep 'x y' $HOME/!d 2>&1 && nosuch # why",
             "CCCC     K CCCC SSSSS RRRRR RR KKKK KK WWWWWW #####"],
            ["ls $(date) ",
             "CC W"],
            ["ls |\nCALC 1 :IF a",
             "CC K CCCC   KKK"],
        ] {
            check(UNIX, case);
        }
    }

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn each_byte_gets_a_tone(typed in crate::assist::FRAGMENTS) {
            for options in [CLASSIC, EXTENDED, UNIX] {
                prop_assert_eq!(tones(typed.as_bytes(), options, &mut FewNames).len(), typed.len());
            }
        }
    }
}
