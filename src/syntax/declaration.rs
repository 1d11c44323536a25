//! How a built-in command declares itself. Parsing, HELP, completion, the man page and `--check` all read this.

/// The prose about a command or function.
#[derive(Debug)]
pub(crate) struct Help {
    /// One line, for lists and completion menus.
    pub summary: &'static str,
    /// What it does, in paragraphs that an empty line separates. The reader wraps them.
    pub operation: &'static str,
    /// Lines of a command file that runs without error in an empty group; the tests run it.
    pub example: &'static str,
    /// Text that the example's output holds. Empty if it prints nothing that is the same each time.
    pub prints: &'static str,
}

/// One parameter of a built-in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Param {
    /// A keyword's name may end in `<` or `>`, as that of `DATE>=` does.
    pub name: &'static str,
    /// Other spellings of its name.
    pub synonyms: &'static [&'static str],
    pub form: Form,
    pub kind: Kind,
    /// Its value runs to the next semicolon, commas included: `REC=-80,,F,ASCII`.
    pub list: bool,
    /// The next value may go by position even if this one has its keyword: `COPY FROM=A,B`.
    pub keeps_position: bool,
    /// Its value may also stand alone after a semicolon, straight after those before it: `PRINT A;B`.
    pub has_optional_keyword: bool,
    pub required: bool,
    /// Its keyword may stand alone: `;SHOW` as well as `;SHOW=DATES`.
    pub has_optional_value: bool,
    /// The name of a set of parameters of which only one may be written, such as YES, NO and ASK.
    pub exclusive_set: Option<&'static str>,
    /// It is accepted for the sake of old scripts, but cannot matter on Unix.
    pub ignored: bool,
    /// MPE has it, but it cannot be done here, and to pass over it would give a wrong result.
    pub unsupported: bool,
    pub about: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    /// By position, or as `NAME=value`.
    Positional,
    /// Only as `NAME=value`.
    Keyword,
    /// A bare word: `;TEMP`, or `,TEMP` after the last positional value.
    Flag,
    /// All the text up to the first semicolon, which the command takes apart itself: `FILE A=B,OLD`.
    Leading,
    /// A value after a semicolon, with no keyword: `LISTF A;*PRINTER`.
    Trailing,
    /// The whole rest of the line, as it stands.
    Rest,
}

/// What a value is. Integers and choices are checked by the parser; the others guide completion and `--check`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Text,
    /// Lowest and highest value.
    Integer(i32, i32),
    Choice(&'static [&'static str]),
    File,
    FileSet,
    Directory,
    /// A program or command file that the command runs.
    Program,
    /// A file of jobs that the command submits.
    JobFile,
    Equation,
    /// A variable that the command reads or deletes.
    Variable,
    /// A variable that the command sets.
    NewVariable,
    /// An expression, or for SETVAR, LOCAL and SETENV a name and an expression.
    Expression,
    Job,
    Topic,
    /// Never stored, kept in the history or shown. Of a keyword, the whole value is the password; of any other
    /// parameter, each part that follows a slash, as in `USER/password.ACCT`.
    Password,
}

impl Param {
    const fn new(name: &'static str, form: Form, kind: Kind, about: &'static str) -> Self {
        Self {
            name,
            synonyms: &[],
            form,
            kind,
            list: false,
            keeps_position: false,
            has_optional_keyword: false,
            required: false,
            has_optional_value: false,
            exclusive_set: None,
            ignored: false,
            unsupported: false,
            about,
        }
    }

    pub(crate) const fn positional(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self::new(name, Form::Positional, kind, about)
    }

    pub(crate) const fn keyword(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self::new(name, Form::Keyword, kind, about)
    }

    pub(crate) const fn flag(name: &'static str, about: &'static str) -> Self {
        Self::new(name, Form::Flag, Kind::Text, about)
    }

    pub(crate) const fn leading(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self::new(name, Form::Leading, kind, about)
    }

    pub(crate) const fn trailing(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self::new(name, Form::Trailing, kind, about)
    }

    pub(crate) const fn rest(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self::new(name, Form::Rest, kind, about)
    }

    pub(crate) const fn list(self) -> Self {
        Self { list: true, ..self }
    }

    pub(crate) const fn keeping_position(self) -> Self {
        Self { keeps_position: true, ..self }
    }

    pub(crate) const fn optional_keyword(self) -> Self {
        Self { has_optional_keyword: true, ..self }
    }

    pub(crate) const fn unsupported(self) -> Self {
        Self { unsupported: true, ..self }
    }

    pub(crate) const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    pub(crate) const fn optional_value(self) -> Self {
        Self { has_optional_value: true, ..self }
    }

    pub(crate) const fn also(self, synonyms: &'static [&'static str]) -> Self {
        Self { synonyms, ..self }
    }

    pub(crate) const fn exclusive(self, set: &'static str) -> Self {
        Self { exclusive_set: Some(set), ..self }
    }

    pub(crate) const fn ignored(self) -> Self {
        Self { ignored: true, ..self }
    }

    /// Whether a word is its name or a synonym, in any case.
    pub(crate) fn is_called(&self, word: &[u8]) -> bool {
        let is_it = |name: &&str| word.eq_ignore_ascii_case(name.as_bytes());
        self.is_named() && (is_it(&self.name) || self.synonyms.iter().any(is_it))
    }

    /// Whether users write its name.
    pub(crate) fn is_named(&self) -> bool {
        matches!(self.form, Form::Positional | Form::Keyword | Form::Flag)
    }
}

pub(crate) const fn ignored_flag(name: &'static str, about: &'static str) -> Param {
    Param::flag(name, about).ignored()
}

pub(crate) const fn ignored_keyword(name: &'static str, about: &'static str) -> Param {
    Param::keyword(name, Kind::Text, about).list().ignored()
}
