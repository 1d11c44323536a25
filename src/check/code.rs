//! The stable names of findings. docs/check.md lists them, and a test holds it to this table.

use serde::{Serialize, Serializer};

use crate::error::{self, Error, Message};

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

/// A row is `CONSTANT = level name [messages], cure;`, where the messages are those that the code stands for.
macro_rules! codes {
    ($($constant:ident = $level:ident $name:literal [$($message:ident)*] $(, $cure:literal)?;)*) => {
        $(pub(super) const $constant: Code = Code { name: $name, level: Level::$level, cure: concat!($($cure)?) };)*
        pub(super) const ALL: &[Code] = &[$($constant),*];
        const BY_MESSAGE: &[(&Message, Code)] = &[$($((error::$message, $constant),)*)*];
    };
}

codes! {
    UNREADABLE = Error "unreadable" [], "Check the path, and the permission to read it.";
    SYNTAX = Error "syntax" [], "Mend the line at the caret. HELP and a command's name shows how it is written.";
    UNCLOSED = Error "unclosed-block" [UNCLOSED_BLOCK];
    STRAY = Error "stray-keyword" [STRAY_BLOCK_WORD BRANCH_AFTER_ELSE], "An IF has one ELSE at most, after all its ELSEIFs.";
    CROSSED = Error "crossed-blocks" [CROSSED_BLOCKS];
    BAD_LABEL = Error "bad-label"
        [LABEL_EXPECTED DUPLICATE_LABEL MISSING_LABEL JUMP_INTO_BLOCK NO_LOOP_TO_LEAVE NO_LOOP_WITH_LABEL NO_BLOCK_TO_QUIT],
        "A jump needs its one label, loop or BLOCK in the same user command, and cannot enter a block.";
    NO_FUNCTION = Error "unknown-function" [UNKNOWN_FUNCTION],
        "HELP FUNCTIONS lists them. Check a command file that is called as a function together with its caller.";
    NO_KEYWORD = Error "unknown-keyword" [UNKNOWN_KEYWORD], "HELP and the command's name lists its keywords.";
    ARGUMENT_COUNT = Error "argument-count" [MISSING_ARGUMENT SURPLUS_ARGUMENT MISSING_PARAMETER SURPLUS_PARAMETER],
        "HELP and the name of the command or function shows what it takes.";
    NOT_BOOLEAN = Error "not-boolean" [NOT_A_CONDITION];
    MISTYPED = Error "wrong-type" [WRONG_TYPE WRONG_OPERATOR],
        "Nothing is converted by itself: \"!n\" makes a string of a number, and !s a number of digits.";
    OUR_LIMIT = Error "over-limit"
        [COMMAND_TOO_LONG BLOCKS_TOO_DEEP EXPRESSION_TOO_DEEP SUBSTITUTION_TOO_DEEP TOO_MANY_PARMS OUT_OF_MEMORY],
        "Split it into smaller parts.";

    LIKELY_ERROR = Warning "likely-error" [LIKELY_ERROR], "Mend the line at the caret.";
    UNAVAILABLE_COMMAND = Warning "unavailable-command"
        [UNAVAILABLE UTILITY_UNAVAILABLE FUNCTION_UNAVAILABLE UNSUPPORTED STRUCTURE_UNAVAILABLE],
        "The step must do without it.";
    SKIPPED_COMMAND = Warning "skipped-command" [SKIPPED],
        "Nothing needs to change. Take the line out to be rid of the warning.";
    MISSING_COMMAND = Warning "missing-command" [MISSING_COMMAND MISSING_FILE];
    MISSING_PROGRAM = Warning "missing-program" [MISSING_PROGRAM FOREIGN_PROGRAM];
    MISSING_JOB = Warning "missing-job" [MISSING_JOB];
    BAD_CALL = Warning "bad-call" [BAD_CALL], "Compare the arguments with its PARM line.";
    UNSET_VARIABLE = Warning "unset-variable" [UNSET_VARIABLE];
    PASSWORD = Warning "password" [PASSWORD_IN_JOB];
    IGNORED_TEXT = Warning "ignored-text" [], "Take it out, or make a comment of it.";
    UNREAD_DATA = Warning "unread-data" [MISSING_COLON];
    SAVED_FORM = Warning "saved-form" [];
    UNKNOWN_CODE = Warning "unknown-code" [UNKNOWN_CODE];

    ACCIDENTAL_REDIRECTION = Warning "accidental-redirection" [ACCIDENTAL_REDIRECTION SIGN_IN_VALUE];
    NOT_A_REDIRECTION = Warning "not-a-redirection" [NOT_A_REDIRECTION];
    HIDDEN_PERMANENT_FILE = Warning "hidden-permanent-file" [HIDDEN_PERMANENT_FILE];
    STALE_SUBSTITUTION = Warning "stale-substitution" [STALE_SUBSTITUTION];
    PARAMETER_OR_VARIABLE = Warning "parameter-or-variable" [PARAMETER_NOT_VARIABLE VARIABLE_BEHIND_PARAMETER];
    UNQUOTED_SUBSTITUTION = Warning "unquoted-substitution" [UNQUOTED_SUBSTITUTION];
    BUILT_IN_NAME = Warning "built-in-name" [BUILT_IN_NAME NAME_RUNS_INTO_PARAMETER];
    UDC_HIDES_BUILT_IN = Warning "udc-hides-built-in" [UDC_HIDES_BUILT_IN];
    PROMPT_READS_FILE = Warning "prompt-reads-file" [PROMPT_READS_FILE];
    SHARED_COUNTER = Warning "shared-counter" [SHARED_COUNTER];
    AUTOCONT_LEFT_ON = Warning "autocont-left-on" [AUTOCONT_LEFT_ON];

    MPE_LIMIT = Note "mpe-limit" [PAST_MPE_LIMIT];
    NEVER_REACHED = Note "never-reached" [NEVER_REACHED], "Nothing needs to change if they are text for people.";
    TOO_MANY_FINDINGS = Note "too-many-findings" [TOO_MANY_FINDINGS], "Mend those that are shown, and check again.";
}

impl Code {
    /// Any message that has no code of its own is bad syntax, or else text that is ignored.
    pub(super) fn of(error: &Error) -> Self {
        let other = if error.is_warning() { IGNORED_TEXT } else { SYNTAX };
        BY_MESSAGE.iter().find(|(message, _)| error.is(message)).map_or(other, |(_, code)| *code)
    }

    /// Whether the word at the caret may hold periods, slashes and hyphens.
    pub(super) fn is_about_a_file_name(self) -> bool {
        [MISSING_COMMAND, MISSING_PROGRAM, MISSING_JOB, UNAVAILABLE_COMMAND, BUILT_IN_NAME, UNKNOWN_CODE]
            .contains(&self)
    }

    /// Whether a file with this finding cannot be expected to run as it is.
    pub(super) fn blocks(self) -> bool {
        let lacks_something =
            [UNAVAILABLE_COMMAND, MISSING_COMMAND, MISSING_PROGRAM, MISSING_JOB].contains(&self);
        self.level == Level::Error || lacks_something || [LIKELY_ERROR, BAD_CALL, UNREAD_DATA].contains(&self)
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
