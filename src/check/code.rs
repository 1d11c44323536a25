//! The stable names of findings. docs/check.md lists them, and a test holds it to this table.

use serde::{Serialize, Serializer};

use crate::error::*;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Level {
    Error,
    Warning,
    Note,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Code {
    pub name: &'static str,
    pub level: Level,
    /// For a message that has no cure of its own.
    pub cure: &'static str,
}

macro_rules! codes {
    ($($constant:ident = $level:ident $name:literal $(, $cure:literal)?;)*) => {
        $(pub(super) const $constant: Code = Code { name: $name, level: Level::$level, cure: concat!($($cure)?) };)*
        pub(super) const ALL: &[Code] = &[$($constant),*];
    };
}

codes! {
    UNREADABLE = Error "unreadable", "Check the path, and the permission to read it.";
    SYNTAX = Error "syntax", "Mend the line at the caret. HELP and a command's name shows how it is written.";
    UNCLOSED = Error "unclosed-block";
    STRAY = Error "stray-keyword", "An IF has one ELSE at most, after all its ELSEIFs.";
    CROSSED = Error "crossed-blocks";
    BAD_LABEL = Error "bad-label", "A jump needs its one label, loop or BLOCK in the same user command, and cannot enter a block.";
    NO_FUNCTION = Error "unknown-function", "HELP FUNCTIONS lists them. Check a command file that is called as a function together with its caller.";
    NO_KEYWORD = Error "unknown-keyword", "HELP and the command's name lists its keywords.";
    ARGUMENT_COUNT = Error "argument-count", "HELP and the name of the command or function shows what it takes.";
    NOT_BOOLEAN = Error "not-boolean";
    MISTYPED = Error "wrong-type", "Nothing is converted by itself: \"!n\" makes a string of a number, and !s a number of digits.";
    OUR_LIMIT = Error "over-limit", "Split it into smaller parts.";

    LIKELY_ERROR = Warning "likely-error", "Mend the line at the caret.";
    UNAVAILABLE_COMMAND = Warning "unavailable-command", "The step must do without it.";
    SKIPPED_COMMAND = Warning "skipped-command", "Nothing needs to change. Take the line out to be rid of the warning.";
    MISSING_COMMAND = Warning "missing-command";
    MISSING_PROGRAM = Warning "missing-program";
    MISSING_JOB = Warning "missing-job";
    BAD_CALL = Warning "bad-call", "Compare the arguments with its PARM line.";
    UNSET_VARIABLE = Warning "unset-variable";
    PASSWORD = Warning "password";
    IGNORED_TEXT = Warning "ignored-text", "Take it out, or make a comment of it.";
    UNREAD_DATA = Warning "unread-data";
    SAVED_FORM = Warning "saved-form";
    UNKNOWN_CODE = Warning "unknown-code";

    ACCIDENTAL_REDIRECTION = Warning "accidental-redirection";
    NOT_A_REDIRECTION = Warning "not-a-redirection";
    HIDDEN_PERMANENT_FILE = Warning "hidden-permanent-file";
    STALE_SUBSTITUTION = Warning "stale-substitution";
    PARAMETER_OR_VARIABLE = Warning "parameter-or-variable";
    UNQUOTED_SUBSTITUTION = Warning "unquoted-substitution";
    BUILT_IN_NAME = Warning "built-in-name";
    UDC_HIDES_BUILT_IN = Warning "udc-hides-built-in";
    PROMPT_READS_FILE = Warning "prompt-reads-file";
    SHARED_COUNTER = Warning "shared-counter";
    AUTOCONT_LEFT_ON = Warning "autocont-left-on";

    MPE_LIMIT = Note "mpe-limit";
    NEVER_REACHED = Note "never-reached", "Nothing needs to change if they are text for people.";
    TOO_MANY_FINDINGS = Note "too-many-findings", "Mend those that are shown, and check again.";
}

/// The front end's errors that are more than bad syntax.
const BY_MESSAGE: &[(Code, &[&Message])] = &[
    (UNCLOSED, &[UNCLOSED_BLOCK]),
    (STRAY, &[STRAY_BLOCK_WORD, BRANCH_AFTER_ELSE]),
    (CROSSED, &[CROSSED_BLOCKS]),
    (
        BAD_LABEL,
        &[
            LABEL_EXPECTED,
            DUPLICATE_LABEL,
            MISSING_LABEL,
            JUMP_INTO_BLOCK,
            NO_LOOP_TO_LEAVE,
            NO_LOOP_WITH_LABEL,
            NO_BLOCK_TO_QUIT,
        ],
    ),
    (UNAVAILABLE_COMMAND, &[UNAVAILABLE, UTILITY_UNAVAILABLE, UNSUPPORTED, STRUCTURE_UNAVAILABLE]),
    (SKIPPED_COMMAND, &[SKIPPED]),
    (NO_FUNCTION, &[UNKNOWN_FUNCTION]),
    (NO_KEYWORD, &[UNKNOWN_KEYWORD]),
    (ARGUMENT_COUNT, &[MISSING_ARGUMENT, SURPLUS_ARGUMENT, MISSING_PARAMETER, SURPLUS_PARAMETER]),
    (NOT_BOOLEAN, &[NOT_A_CONDITION]),
    (MISTYPED, &[WRONG_TYPE, WRONG_OPERATOR]),
    (
        OUR_LIMIT,
        &[
            COMMAND_TOO_LONG,
            BLOCKS_TOO_DEEP,
            EXPRESSION_TOO_DEEP,
            SUBSTITUTION_TOO_DEEP,
            TOO_MANY_PARMS,
            OUT_OF_MEMORY,
        ],
    ),
];

impl Code {
    /// The code for what the front end said.
    pub(super) fn of(error: &Error) -> Self {
        let listed = BY_MESSAGE.iter().find(|(_, messages)| messages.iter().any(|message| error.is(message)));
        let other = if error.message().severity == Severity::Warning { IGNORED_TEXT } else { SYNTAX };
        listed.map_or(other, |(code, _)| *code)
    }

    /// Whether the word at the caret may hold periods, slashes and hyphens.
    pub(super) fn is_about_a_file_name(self) -> bool {
        [MISSING_COMMAND, MISSING_PROGRAM, MISSING_JOB, UNAVAILABLE_COMMAND, BUILT_IN_NAME, UNKNOWN_CODE]
            .contains(&self)
    }

    /// Whether a file with this finding cannot be expected to run as it is.
    pub(super) fn blocks(self) -> bool {
        let warnings = [
            LIKELY_ERROR,
            UNAVAILABLE_COMMAND,
            MISSING_COMMAND,
            MISSING_PROGRAM,
            MISSING_JOB,
            BAD_CALL,
            UNREAD_DATA,
        ];
        self.level == Level::Error || warnings.contains(&self)
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

impl Level {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[test]
fn the_manual_lists_every_code() {
    let manual = include_str!("../../docs/check.md");
    for code in ALL {
        assert!(manual.contains(&format!("| `{}` |", code.name)), "{code:?}");
    }
}
