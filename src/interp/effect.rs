//! What declarations and requests tell `--check`, so that the checker needs to know no command by name.

use crate::error::Error;
use crate::files::Domain;
use crate::syntax::args::Arg;

/// Something that a line will do when it runs, as far as its text shows.
///
/// A parameter that is declared as `Kind::NewVariable`, `Kind::Program` or `Kind::JobFile` needs no effect, unless its
/// command reads its own line.
pub(crate) enum Effect<'a> {
    /// It is sure to fail, though only after other work, or in the way of a program.
    Fails(Error),
    /// It is sure to give this warning.
    Warns(Error),

    /// Makes a file, in a domain that only a run can tell if none is given.
    MakesFile(Arg<'a>, Option<Domain>),
    /// Removes a permanent file.
    PurgesFile(Arg<'a>),
    /// Makes a temporary file permanent.
    SavesFile(Arg<'a>),

    RunsProgram(Arg<'a>),
    /// Calls a command file or program, whose arguments follow its name.
    CallsFile(Arg<'a>),
    CatalogsUdcs(Arg<'a>),

    ReadsVariable(Arg<'a>),
    SetsVariable(Arg<'a>),
    /// Sets the JCW of this name, which its line does not mention.
    SetsJcw(&'static str),
    /// Sets a variable that lasts until the user command ends.
    DeclaresLocal(Arg<'a>),
    /// Evaluates the expression that runs from this offset to the end of the line.
    Evaluates(usize),
    /// Writes a prompt, and reads the answer from `$STDIN`.
    Prompts,
}

/// Something that holds for every use of a command.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trait {
    /// It never reads `$STDIN`, so in a job nothing reads the data lines after it.
    ReadsNoInput,
    EndsSession,
    EndsUserCommand,
    EndsJob,
    /// Its line goes on as that of the file that it names.
    CallsFile,
    /// It acts on the next command.
    GuardsNextLine,
    /// A program cannot have it run: it would end or change the logon under that program.
    NotFromProgram,
    /// Its name begins no line of prose, of data or of a programming language, and so marks a file as a script.
    Unmistakable,
}
