//! The commands of the language itself: variables, blocks, user commands and the logon.

mod blocks;
mod catalog;
mod clock;
mod environment;
mod flow;
mod input;
mod jcw;
mod logon;
mod predefined;
mod variables;

pub(crate) use logon::{show_banner, show_logoff_line};

use crate::commands::prelude::*;

pub(super) const VARIABLES: Family = Family {
    title: "Variables, input and output",
    commands: &[
        variables::SETVAR,
        input::ECHO,
        input::INPUT,
        variables::CALC,
        variables::SHOWVAR,
        variables::DELETEVAR,
        jcw::SETJCW,
        jcw::SHOWJCW,
    ],
    functions: &[input::INPUT_FUNCTION],
    variables: clock::VARIABLES,
};

pub(super) const FLOW: Family = Family {
    title: "Blocks, errors and user commands",
    commands: &[
        blocks::IF,
        blocks::ELSEIF,
        blocks::ELSE,
        blocks::ENDIF,
        blocks::WHILE,
        blocks::ENDWHILE,
        flow::COMMENT,
        flow::CONTINUE,
        flow::ERRCLEAR,
        flow::ESCAPE,
        flow::RETURN,
        flow::XEQ,
        flow::PARM,
        flow::ANYPARM,
        flow::OPTION,
        catalog::SETCATALOG,
        catalog::SHOWCATALOG,
    ],
    functions: &[],
    variables: predefined::OF_THE_CI,
};

pub(super) const EXTENDED: Family = Family {
    title: "Under OPTION EXTENDED",
    commands: &[
        blocks::FOR,
        blocks::ENDFOR,
        blocks::REPEAT,
        blocks::ENDREPEAT,
        blocks::UNTIL,
        blocks::ENDUNTIL,
        blocks::BLOCK,
        blocks::ENDBLOCK,
        blocks::QUIT,
        blocks::GOTO,
        blocks::ON,
        variables::LOCAL,
        environment::SETENV,
    ],
    functions: &[environment::GETENV],
    variables: &[],
};

pub(super) const SESSION: Family = Family {
    title: "The session",
    commands: &[logon::HELLO, logon::BYE, logon::EXIT, logon::SHOWME, clock::SHOWTIME],
    functions: &[],
    variables: predefined::OF_THE_LOGON,
};
