//! SORT.PUB.SYS and MERGE.PUB.SYS, which read the same commands.

mod listing;
mod records;

use self::records::carry_out;
use super::dialogue::{read_command, recover};
use super::formal::{equated, open_listing};
use crate::commands::prelude::*;
use crate::files::Opened;
use crate::sort::control::{self, Next, Plan, Program, Show};

const SORT_HELP: Help = Help {
    summary: "Sorts the records of files",
    operation: "SORT.PUB.SYS reads commands from $STDIN: in a job, the data lines. They may be given as INFO \
        instead, with semicolons between them.\n\n\
        INPUT name, or INPUT (a,b), names the input, and OUTPUT name the result, which may be an input too. \
        * is $STDIN or $STDLIST. Without them, the file equations INPUT and OUTPUT apply.\n\n\
        KEY position,length[,type][,DESC] adds a key; the first is the major one. The types are BYTE, CHARACTER, \
        INTEGER, REAL, LONG, FPOINT, PACKED, PACKED*, DISPLAY-TRAILING-SIGN and DISPLAY-LEADING-SIGN, and the last two \
        with -SEPARATE. RESET drops the keys, and VERIFY shows what has been asked for.\n\n\
        DATA IS ASCII, SEQUENCE IS EBCDIC chooses the order of BYTE keys; either code may be either. After DATA, \
        ALTSEQ changes it: \"a-z\"=\"A-Z\" makes characters tie, EACH \"0-9\"=\"0\" repeats the right side, and \
        MERGE \"A-Z\" WITH \"a-z\" interleaves. SHOW SEQUENCE and SHOW TABLE print it.\n\n\
        END sorts, and EXIT leaves without sorting. Records with equal keys keep their order. What does not fit \
        in MPECI_SORT_MEMORY (64M) goes through a scratch file in TMPDIR. The statistics go to the file of the \
        equation LIST, if there is one.",
    example: "ECHO pear >FRUIT\nECHO fig >>FRUIT\nSORT.PUB.SYS \"INPUT FRUIT; OUTPUT *; KEY 1,4\"",
    prints: "fig \npear",
};

const MERGE_HELP: Help = Help {
    summary: "Merges files that are each sorted",
    operation: "MERGE.PUB.SYS joins files that are already in the order of its keys into one that is. It takes the \
        commands of SORT, from $STDIN or as INFO, and needs no scratch file.\n\n\
        INPUT a,b names the inputs, and OUTPUT name[,records][,KEY] the result, which may be one of them. Of records \
        with equal keys, those of the file that is named first come first. An input that is out of order gives \
        a warning, and all its records are still copied.",
    example: "ECHO ash>EAST\nECHO yew>>EAST\nECHO elm>WEST\nMERGE.PUB.SYS \"INPUT EAST,WEST; OUTPUT *; KEY 1,3\"",
    prints: "ash\nelm\nyew",
};

pub(super) const SORT: BuiltinProgram = BuiltinProgram {
    name: "SORT",
    group: "PUB",
    run: |session, invocation| session.as_program(|session| run(session, Program::Sort, invocation)),
    help: Some(SORT_HELP),
    is_replaceable: false,
};

pub(super) const MERGE: BuiltinProgram = BuiltinProgram {
    name: "MERGE",
    group: "PUB",
    run: |session, invocation| session.as_program(|session| run(session, Program::Merge, invocation)),
    help: Some(MERGE_HELP),
    is_replaceable: true,
};

struct Run {
    plan: Plan,
    list: RecordOutput,
    /// The file of SHOW's OFFLINE, from its first use.
    display: Option<RecordOutput>,
}

fn run(session: &mut Session, program: Program, invocation: &Invocation) -> Outcome {
    let (plan, info) = (Plan { program, ..Plan::default() }, invocation.info.text());
    let mut run = Run { plan, list: open_listing(session, "LIST")?, display: None };
    if info.trim_ascii().is_empty() {
        let commands = match equated(session, "TEXT") {
            Some(file) => session.files().open(&file, Access::Read, Sharing::Shared)?,
            None => Opened::Stdin { extended: false },
        };
        session.with_input(commands, |session| run.obey_input(session))?;
    } else {
        run.obey_info(session, &info)?;
    }
    run.display.into_iter().chain([run.list]).try_for_each(|output| output.close(session))
}

impl Run {
    /// INFO needs no END.
    fn obey_info(&mut self, session: &mut Session, info: &[u8]) -> Outcome {
        for command in control::split(info) {
            if self.obey(session, command).map_err(|unwind| unwind.in_line(command))? {
                return Ok(());
            }
        }
        self.finish(session)
    }

    fn obey_input(&mut self, session: &mut Session) -> Outcome {
        let (name, is_typed) = (self.plan.program.name(), session.input().is_terminal());
        if is_typed {
            session
                .write_line(format!("{name}: give INPUT, OUTPUT and KEY, then END. EXIT leaves at once."))?;
        }
        while let Some(command) = read_command(session)? {
            match self.obey(session, &command) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(failure) => recover(session, failure.in_line(&command))?,
            }
        }
        if is_typed { session.write("\n") } else { Err(SORT_WITHOUT_END.with(name).into()) }
    }

    /// True when the program is done.
    fn obey(&mut self, session: &mut Session, command: &[u8]) -> Outcome<bool> {
        match self.plan.obey(command)? {
            Next::Read => {}
            Next::Verify => write_lines(session, &mut self.list, &listing::plan_lines(&self.plan))?,
            Next::Show(shows) => shows.into_iter().try_for_each(|show| self.show(session, show))?,
            Next::Start => return self.finish(session).map(|()| true),
            Next::Exit => return Ok(true),
        }
        Ok(false)
    }

    fn show(&mut self, session: &mut Session, show: Show) -> Outcome {
        let output = match &mut self.display {
            _ if !show.is_offline => &mut self.list,
            Some(display) => display,
            unopened => unopened.insert(open_listing(session, "DISPLOUT")?),
        };
        write_lines(session, output, &self.plan.sequence()?.lines(show.display))
    }

    fn finish(&mut self, session: &mut Session) -> Outcome {
        let report = carry_out(session, &self.plan)?;
        write_lines(session, &mut self.list, &report.lines(self.plan.program))
    }
}

fn write_lines(session: &mut Session, output: &mut RecordOutput, lines: &[String]) -> Outcome {
    lines.iter().try_for_each(|line| output.write(session, line.as_bytes()))
}
