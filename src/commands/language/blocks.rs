//! The words that the compiler takes: blocks and jumps. They are declared here for HELP and completion.

use crate::commands::prelude::*;
use crate::interp::Run;

const CONDITION: &[Param] =
    &[Param::rest("CONDITION", Kind::Expression, "An expression that gives TRUE or FALSE")];

const fn keyword(name: &'static str, usage: &'static str, params: &'static [Param], help: Help) -> Command {
    Command::of_kind(name, params, Run::Compiled, help).written(usage)
}

/// A later line of the block that `first` opens.
const fn part_of(first: &Command, name: &'static str, summary: &'static str) -> Command {
    Command { name, params: &[], help: Help { summary, ..first.help }, ..*first }
}

pub(super) const IF: Command = keyword(
    "IF",
    "IF condition [THEN]\n[ELSEIF condition [THEN]]...\n[ELSE]\nENDIF",
    CONDITION,
    Help {
        summary: "Runs commands only if a condition holds",
        operation: "The first branch whose condition is TRUE runs, or else the ELSE branch. Skipped lines are not substituted, \
            so they may name variables that do not exist.\n\n\
            The block must begin and end in the same user command. At the top level each result is shown on $STDLIST; \
            add 16 to HPMSGFENCE to hide it.",
        example: "SETVAR stock 3\nIF stock = 0 THEN\n  ECHO none left\nELSEIF stock < 5 THEN\n  ECHO order more\nELSE\n  ECHO enough\nENDIF",
        prints: "order more",
    },
);
pub(super) const ELSEIF: Command =
    Command { params: CONDITION, ..part_of(&IF, "ELSEIF", "Starts a further branch of an IF") };
pub(super) const ELSE: Command = part_of(&IF, "ELSE", "Starts the branch that runs if no condition held");
pub(super) const ENDIF: Command = part_of(&IF, "ENDIF", "Ends an IF");

pub(super) const WHILE: Command = keyword(
    "WHILE",
    "WHILE condition [DO]\nENDWHILE",
    CONDITION,
    Help {
        summary: "Repeats commands for as long as a condition holds",
        operation: "The condition is substituted and tested before each pass, and the body is substituted anew each time. \
            Ctrl-C ends the loop.\n\n\
            The block must begin and end in the same user command. At the top level each result is shown on $STDLIST; \
            add 16 to HPMSGFENCE to hide it.",
        example: "SETVAR i 0\nWHILE SETVAR(i, i + 1) <= 3 DO\n  ECHO !i squared is ![i * i]\nENDWHILE",
        prints: "3 squared is 9",
    },
);
pub(super) const ENDWHILE: Command = part_of(&WHILE, "ENDWHILE", "Ends a WHILE").with(&[Trait::Unmistakable]);

pub(super) const FOR: Command = keyword(
    "FOR",
    "FOR v = first TO last [STEP step] [WHILE condition | UNTIL condition]\n\
     FOR [(limit)] v OVER prefix\nFOR [(limit)] v IN fileset\nFOR [(limit)] v FROM file\nENDFOR",
    &[],
    Help {
        summary: "Loops over numbers, variables, files or records",
        operation: "With = it counts. The bounds and the step are evaluated once, and afterwards v holds the last value used. \
            A WHILE clause is tested before each pass, and an UNTIL clause after it.\n\n\
            OVER gives the rest of the name of each variable that starts with the prefix, IN the name of each file in a set, \
            and FROM each record of a file. These three end quietly after limit passes; OPTION LIMIT=n sets that for a \
            user command, and HPLOOPLIMIT for the session.\n\n\
            ESCAPE BOTTOM leaves a loop, and ESCAPE TOP ends a pass. After a command, :FOR repeats just that command.",
        example: "OPTION EXTENDED\nFOR n = 10 TO 0 STEP -5\n  ECHO !n to go\nENDFOR",
        prints: "5 to go",
    },
)
.extended();
pub(super) const ENDFOR: Command = part_of(&FOR, "ENDFOR", "Ends a FOR");

pub(super) const REPEAT: Command = keyword(
    "REPEAT",
    "REPEAT [count] [WHILE condition | UNTIL condition]\nENDREPEAT",
    &[],
    Help {
        summary: "Repeats commands a number of times, or until it is left",
        operation: "The count is evaluated once. A WHILE clause is tested before each pass, and an UNTIL clause after it. \
            With neither count nor clause, only ESCAPE BOTTOM, a jump, an error or Ctrl-C ends the loop.",
        example: "OPTION EXTENDED\nSETVAR n 1\nREPEAT 10 UNTIL n > 100\n  SETVAR n n * 3\nENDREPEAT\nECHO !n",
        prints: "243",
    },
)
.extended();
pub(super) const ENDREPEAT: Command = part_of(&REPEAT, "ENDREPEAT", "Ends a REPEAT");

pub(super) const UNTIL: Command = keyword(
    "UNTIL",
    "UNTIL condition [DO]\nENDUNTIL",
    CONDITION,
    Help {
        summary: "Repeats commands for as long as a condition fails",
        operation: "It is WHILE with the sense reversed: the condition is tested before each pass. \
            For a test after the pass, write REPEAT UNTIL.",
        example: "OPTION EXTENDED\nSETVAR bar \"\"\nUNTIL LEN(bar) = 4 DO\n  SETVAR bar bar + \"#\"\nENDUNTIL\nECHO !bar",
        prints: "####",
    },
)
.extended();
pub(super) const ENDUNTIL: Command = part_of(&UNTIL, "ENDUNTIL", "Ends an UNTIL");

pub(super) const BLOCK: Command = keyword(
    "BLOCK",
    "BLOCK [IF condition]\nQUIT\nENDBLOCK",
    &[],
    Help {
        summary: "Groups commands that QUIT can leave",
        operation: "The commands run once, if the condition holds. QUIT goes on after the innermost BLOCK, \
            and leaves any loops inside it.",
        example: "OPTION EXTENDED\nBLOCK\n  QUIT :UNLESS FINFO(\"ORDERS\", \"EXISTS\")\n  PRINT ORDERS\nENDBLOCK\nECHO done",
        prints: "done",
    },
)
.extended();
pub(super) const ENDBLOCK: Command = part_of(&BLOCK, "ENDBLOCK", "Ends a BLOCK");
pub(super) const QUIT: Command = part_of(&BLOCK, "QUIT", "Leaves the innermost BLOCK");

pub(super) const GOTO: Command = keyword(
    "GOTO",
    "GOTO label.",
    &[],
    Help {
        summary: "Jumps to a label",
        operation: "A label is a name and a period, before a command or alone on a line. It must be in the same user command. \
            A jump may leave blocks, but not enter one.",
        example: "OPTION EXTENDED\nGOTO last.\nECHO never\nlast. ECHO arrived",
        prints: "arrived",
    },
)
.extended();

pub(super) const ON: Command = keyword(
    "ON",
    "ON n GOTO label. [, label.]... [OTHERWISE label.]",
    &[],
    Help {
        summary: "Jumps to the nth of some labels",
        operation: "n is an integer expression, and the first label is number 1. \
            If n picks none, the jump is to the label after OTHERWISE; without one, that is an error.",
        example: "OPTION EXTENDED\nON 2 GOTO add., drop.\nadd. ECHO adding\nRETURN\ndrop. ECHO dropping",
        prints: "dropping",
    },
)
.extended();
