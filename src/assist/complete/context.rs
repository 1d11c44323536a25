//! Works out, from the text before the cursor, what kinds of word could come next.

use crate::assist::Lookup;
use crate::interp::{Callee, Executable};
use crate::syntax::Dialect;
use crate::syntax::args::Args;
use crate::syntax::declaration::{Kind, Param};
use crate::syntax::definition::{Header, Options};
use crate::syntax::lines::is_comment;
use crate::syntax::references::{PieceKind, pieces};
use crate::syntax::scan::{
    Piece, Quotes, Scanner, bracket_end, continues_name, is_blank, is_quote, skip, skip_blanks, string_end,
    word_start,
};
use crate::syntax::statement::{self, Statement};
use crate::syntax::unix::{self, StageKind};
use crate::text::upper;

/// What a command takes, as far as completion cares.
pub(crate) enum Takes {
    Params(&'static [Param]),
    Expression,
    /// The names of a user command's parameters.
    Arguments(Vec<String>),
    /// A Unix program's: words that the host splits, whose case counts.
    HostWords,
}

impl Takes {
    /// `header` gives the header of a user command.
    pub(crate) fn of<S>(callee: Option<Callee<S>>, header: impl FnOnce(S) -> Header) -> Self {
        match callee {
            Some(Callee::Builtin(command)) if command.takes(Kind::Expression) => Self::Expression,
            Some(Callee::Builtin(command)) => Self::Params(command.params),
            Some(Callee::User(command, _)) => {
                let header = header(command);
                let named = &header.parameters[..header.plain_count()];
                Self::Arguments(named.iter().map(|parameter| parameter.name.to_string()).collect())
            }
            Some(Callee::Program(Executable::Builtin(_))) => Self::Arguments(Vec::new()),
            Some(Callee::Program(Executable::Host(_)) | Callee::Unavailable(_)) | None => Self::HostWords,
        }
    }
}

/// A kind of word.
#[derive(Debug)]
pub(crate) enum Want {
    Commands,
    Functions,
    Variables,
    Labels,
    HostFiles,
    /// The item names of FINFO.
    FileItems,
    /// Words of the grammar.
    Words(&'static [&'static str]),
    Keyword(&'static Param),
    /// A parameter of a user command.
    Parameter(String),
    Value(Kind),
}

/// Where the word under the cursor starts, and what it could be.
pub(super) type Context = (usize, Vec<Want>);

const MODIFIERS: &[&str] = &["IF", "UNLESS", "WHILE", "UNTIL", "FOR"];
const NOTHING: Context = (0, Vec::new());

/// `text` is one command, up to the cursor.
pub(super) fn context(text: &[u8], options: Options, lookup: &mut dyn Lookup) -> Context {
    let dialect = options.dialect;
    let Statement { name, kind, modifiers, .. } = Statement::parse(text, dialect);
    if is_comment(text, name.start) && name.end != text.len() {
        return NOTHING;
    }
    if let Some(context) = in_reference(text, 0) {
        return context;
    }
    if name.end == text.len() {
        return (name.start, vec![Want::Commands]);
    }
    let word = word_start(text);
    if dialect == Dialect::Extended && matches!(text[..word], [.., blank, b':'] if is_blank(blank)) {
        return (word, vec![Want::Words(MODIFIERS)]);
    }
    if let Some((mark, _)) = modifiers.last() {
        return in_header(text, &upper(&text[mark.start + 1..mark.end]), mark.end);
    }
    let keyword = upper(&text[name.clone()]);
    match kind {
        statement::Kind::Command(_) if keyword == "ESCAPE" && dialect == Dialect::Extended => {
            (word, vec![Want::Words(&["TOP", "BOTTOM"])])
        }
        statement::Kind::Command(_) if options.unix => in_unix_line(text, name.start, dialect, lookup),
        statement::Kind::Command(_) => in_command(text, name.end, lookup.takes(&text[name], dialect)),
        _ => in_header(text, &keyword, name.end),
    }
}

/// A value in quotes starts after the first, and may hold blanks.
fn value_start(text: &[u8], from: usize) -> usize {
    let (mut start, mut at) = (from, from);
    while let Some(&byte) = text.get(at) {
        if is_quote(byte) && at == start {
            (start, at) = (at + 1, string_end(text, at).unwrap_or(text.len()));
        } else {
            at += 1;
            start = if is_blank(byte) || b",;=<>(".contains(&byte) { at } else { start };
        }
    }
    start
}

fn open_quote(text: &[u8], from: usize) -> Option<usize> {
    let unclosed =
        Scanner::new(text, from, Quotes::All, b"").find(|(piece, _)| matches!(piece, Piece::Unclosed(_)));
    unclosed.map(|(_, quote)| quote.start)
}

fn in_reference(text: &[u8], from: usize) -> Option<Context> {
    let variables = |start| Some((start, vec![Want::Variables]));
    let mut last = pieces(text, from).last()?;
    let mut expression = None;
    while last.kind == PieceKind::Unclosed {
        expression = Some(last.inner.start);
        let Some(inner) = pieces(text, last.inner.start).last() else { break };
        last = inner;
    }
    match (last.kind, &text[last.span]) {
        (PieceKind::Name, _) => variables(last.inner.start),
        (PieceKind::Literal, b"!") => variables(text.len()),
        _ => expression.map(|start| in_expression(text, start, &[])),
    }
}

/// `words` are the keywords that may follow the expression.
fn in_expression(text: &[u8], from: usize, words: &'static [&'static str]) -> Context {
    let Some(quote) = open_quote(text, from) else {
        let start = word_start(text).max(from);
        let ends_operand = |last: &u8| continues_name(*last) || is_quote(*last) || b")]".contains(last);
        let follows_operand = text[from..start].trim_ascii_end().last().is_some_and(ends_operand);
        let words = follows_operand.then_some(Want::Words(words));
        return (start, words.into_iter().chain([Want::Variables, Want::Functions]).collect());
    };
    let before = upper(&text[from..quote]).replace(' ', "");
    match before.rsplit_once("FINFO(") {
        Some((_, "")) => (quote + 1, vec![Want::Value(Kind::File)]),
        Some((_, file)) if file.ends_with(',') && !file.contains(')') => (quote + 1, vec![Want::FileItems]),
        _ => NOTHING,
    }
}

/// After a block keyword, a jump or a modifier.
fn in_header(text: &[u8], keyword: &str, from: usize) -> Context {
    let start = word_start(text).max(from);
    let written = upper(&text[from..start]);
    let words: Vec<_> = written.split_whitespace().collect();
    match (keyword, words.as_slice()) {
        ("IF" | "ELSEIF" | "UNLESS", _) => in_expression(text, from, &["THEN"]),
        ("WHILE" | "UNTIL", _) => in_expression(text, from, &["DO"]),
        ("REPEAT", []) => (start, vec![Want::Words(&["WHILE", "UNTIL"]), Want::Variables]),
        ("REPEAT", _) => in_expression(text, from, &["WHILE", "UNTIL"]),
        ("BLOCK", []) => (start, vec![Want::Words(&["IF"])]),
        ("BLOCK", _) => in_expression(text, from, &[]),
        ("FOR", _) => in_for(text, from),
        ("ESCAPE", []) => (start, vec![Want::Words(&["TOP", "BOTTOM"])]),
        ("GOTO" | "ESCAPE", _) => (start, vec![Want::Labels]),
        ("ON", _) if words.contains(&"GOTO") => (start, vec![Want::Labels, Want::Words(&["OTHERWISE"])]),
        ("ON", _) => in_expression(text, from, &["GOTO"]),
        _ => NOTHING,
    }
}

fn in_for(text: &[u8], from: usize) -> Context {
    let limit = skip_blanks(text, from);
    let variable = match text.get(limit) {
        Some(b'(') => bracket_end(text, limit).map_or(text.len(), |end| skip_blanks(text, end)),
        _ => limit,
    };
    let variable_end = skip(text, variable, continues_name);
    let source = skip_blanks(text, variable_end);
    let source_end = skip(text, source, continues_name);
    let start = value_start(text, source_end);
    match upper(&text[source..source_end]).as_str() {
        _ if variable_end == text.len() => NOTHING,
        _ if source_end == text.len() => (source, vec![Want::Words(&["IN", "FROM", "OVER"])]),
        "IN" | "FROM" if start == skip_blanks(text, source_end) => (start, vec![Want::Value(Kind::File)]),
        "IN" | "FROM" | "OVER" => in_expression(text, source_end, &["WHILE", "UNTIL"]),
        _ => in_expression(text, source, &["TO", "STEP", "WHILE", "UNTIL"]),
    }
}

/// Only the stage at the cursor counts.
fn in_unix_line(text: &[u8], from: usize, dialect: Dialect, lookup: &mut dyn Lookup) -> Context {
    // With a letter at the cursor there is always a stage and a word there.
    let list = unix::parse(&[text, b"x"].concat(), from, &mut |name| lookup.meaning(name));
    let Some(stage) = list.stages().last().filter(|stage| stage.span.end > text.len()) else {
        return NOTHING;
    };
    match &stage.kind {
        StageKind::Unix(call) => match call.words.first() {
            Some(name) if name.span.end > text.len() => (name.span.start, vec![Want::Commands]),
            _ => (value_start(text, stage.span.start), vec![Want::HostFiles]),
        },
        StageKind::Ci(_) => match statement::file_name(text, stage.span.start) {
            name if name.end == text.len() => (name.start, vec![Want::Commands]),
            name => in_command(text, name.end, lookup.takes(&text[name], dialect)),
        },
    }
}

fn in_command(text: &[u8], from: usize, takes: Takes) -> Context {
    let start = value_start(text, from);
    let sign = text[from..start].trim_ascii_end().last();
    let wants = match takes {
        Takes::Expression => return in_expression(text, from, &[]),
        _ if matches!(sign, Some(b'<' | b'>')) => vec![Want::Value(Kind::File)],
        Takes::HostWords => vec![Want::HostFiles],
        Takes::Arguments(_) if sign == Some(&b'=') => vec![Want::Value(Kind::File)],
        Takes::Arguments(names) => {
            names.into_iter().map(Want::Parameter).chain([Want::Value(Kind::File)]).collect()
        }
        Takes::Params(params) => in_params(&text[from..start], params),
    };
    (start, wants)
}

/// `written` is what stands between the command's name and the word.
fn in_params(written: &[u8], params: &'static [Param]) -> Vec<Want> {
    let (value, keywords) =
        Args::expected_after(params, &written[..open_quote(written, 0).unwrap_or(written.len())]);
    let value = value.map(|param| match param.kind {
        Kind::Variable | Kind::NewVariable | Kind::Expression => Want::Variables,
        kind => Want::Value(kind),
    });
    keywords.into_iter().map(Want::Keyword).chain(value).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::assist::names::FewNames;
    use crate::properties::seeded::config;

    fn options(dialect: Dialect, unix: bool) -> Options {
        Options { dialect, unix, ..Options::default() }
    }

    /// The word so far, then what it could be.
    fn described(typed: &str, unix: bool) -> String {
        let (start, wants) = context(typed.as_bytes(), options(Dialect::Extended, unix), &mut FewNames);
        let wants = wants.iter().map(|want| match want {
            Want::Words(words) => words.join(" "),
            Want::Keyword(param) => format!(";{}", param.name),
            Want::Parameter(name) => format!("{name}="),
            Want::Value(kind) => format!("{kind:?}"),
            other => format!("{other:?}"),
        });
        let wants = wants.filter(|want| !want.is_empty()).collect::<Vec<_>>().join(" ");
        if wants.is_empty() { wants } else { format!("{}: {wants}", typed.get(start..).unwrap()) }
    }

    #[test]
    fn the_place_in_a_command_decides_what_is_offered() {
        for (typed, expected) in [
            ("  here. LIS", "LIS: Commands"),
            ("COPY ./a/b", "./a/b: File"),
            ("COPY \"./a b", "./a b: File"),
            ("COPY '!HP' 'a b/'c", "a b/'c: Directory"),
            ("COPY a,", ": Directory"),
            ("COPY a b", "b: Directory"),
            ("COPY a,b;YES;J", "J: ;JOB"),
            ("COPY 'a;b',", ": Directory"),
            ("COPY a;NOSUCH;Y", "Y: ;TO ;JOB ;YES"),
            ("COPY a; job = #J", "#J: Job"),
            ("COPY a,b >> *O", "*O: File"),
            ("GREET w", "w: WHO= File"),
            ("ls -l sr", "sr: HostFiles"),
            ("COPY x!HP", "HP: Variables"),
            ("ls \"!", ": Variables"),
            ("ls ![1 + ![LE", "LE: Variables Functions"),
            ("CALC a > FINFO('NO", "NO: File"),
            ("CALC FINFO(name, \"e", "e: FileItems"),
            ("CALC 'LE", ""),
            ("# !HP", ""),
        ] {
            assert_eq!(described(typed, false), expected, "{typed}");
        }
    }

    #[test]
    fn every_extended_form_is_known() {
        for (typed, expected) in [
            ("IF a T", "T: THEN Variables Functions"),
            ("FOR (2) f F", "F: IN FROM OVER"),
            ("FOR f FROM ./d", "./d: File"),
            ("FOR i = 1 T", "T: TO STEP WHILE UNTIL Variables Functions"),
            ("REPEAT U", "U: WHILE UNTIL Variables"),
            ("BLOCK ", ": IF"),
            ("ESCAPE B", "B: TOP BOTTOM"),
            ("ESCAPE TOP (r", "r: Labels"),
            ("ON n GOTO a., b", "b: Labels OTHERWISE"),
            ("ls :UN", "UN: IF UNLESS WHILE UNTIL FOR"),
            ("ls :IF a :FOR f IN L", "L: File"),
        ] {
            assert_eq!(described(typed, false), expected, "{typed}");
        }
    }

    #[test]
    fn in_a_unix_line_the_last_stage_decides() {
        for (typed, expected) in [
            ("COPY a,b | gr", "gr: Commands"),
            ("ls && CO", "CO: Commands"),
            ("ls; ", ": Commands"),
            ("ls | COPY a,b;YES;J", "J: ;JOB"),
            ("COPY a,b|grep x ~/sr", "~/sr: HostFiles"),
            ("ls 2> lo", "lo: HostFiles"),
            ("ls 'a b", "a b: HostFiles"),
            ("ls | grep !HP", "HP: Variables"),
            ("ls # sr", ""),
        ] {
            assert_eq!(described(typed, true), expected, "{typed}");
        }
    }

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn the_word_always_starts_on_a_character_of_the_text(typed in crate::assist::FRAGMENTS) {
            for options in [options(Dialect::Classic, false), options(Dialect::Extended, false), options(Dialect::Extended, true)] {
                prop_assert!(typed.is_char_boundary(context(typed.as_bytes(), options, &mut FewNames).0));
            }
        }
    }
}
