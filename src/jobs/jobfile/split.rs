//! Splitting a stream of lines into jobs.
//!
//! The substitution character becomes `:` here, and the passwords of JOB lines are dropped here,
//! those of inner jobs too. So nothing after this point can store or list one.

use std::ops::Range;

use super::job_line::JobLine;
use crate::error::*;
use crate::limits;
use crate::syntax::scan::{continues_name, is_blank, skip_blanks};
use crate::text::lossy;

/// One job of a job file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct JobText {
    /// The number of its JOB line.
    pub line: u32,
    /// The JOB command on one line, with neither colon nor passwords.
    pub command: Vec<u8>,
    pub had_password: bool,
    /// The number of the first line of `body`.
    pub body_line: u32,
    /// The other lines, each with its newline. Commands start with `:`, and the last is EOJ.
    pub body: Vec<u8>,
}

impl JobText {
    /// An error's caret is an offset in `command`.
    pub(crate) fn job_line(&self) -> Result<JobLine> {
        if self.body.len().max(self.command.len()) > limits::SCRIPT {
            return Err(JOB_TOO_LONG.with(limits::SCRIPT >> 20));
        }
        JobLine::parse(&self.command)
    }

    /// Adds a line to the JOB command. True if another must follow.
    fn extend_command(&mut self, line: &[u8]) -> bool {
        let start = usize::from(line.starts_with(b":"));
        let end = continuation(line);
        self.command.extend_from_slice(&line[start..end.unwrap_or(line.trim_ascii_end().len())]);
        end.is_some() && self.command.len() <= limits::SCRIPT
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece {
    Job(JobText),
    /// A line outside any job that is neither blank nor a comment.
    Stray {
        line: u32,
        text: Vec<u8>,
    },
}

/// Takes lines one by one, so that a job can be submitted as soon as its EOJ is typed.
#[derive(Default)]
pub(crate) struct Splitter {
    /// When none is given, the first JOB line settles it.
    substitute: Option<u8>,
    job: Option<JobText>,
    /// The JOB command goes on in the next line.
    job_line_continues: bool,
    /// How many IFs are open. An EOJ inside one is a way out of the job, and not the end of its text.
    open_ifs: usize,
    /// Set while the logon of a JOB line, outer or inner, goes on in the next line.
    logon: Option<LogonScan>,
}

impl Splitter {
    /// With no substitution character, the first JOB line settles it.
    pub(crate) fn new(substitute: Option<u8>) -> Self {
        Self { substitute, ..Self::default() }
    }

    pub(crate) fn push(&mut self, number: u32, written: &[u8]) -> Option<Piece> {
        let mut line = self.without_passwords(written);
        if self.substitute.is_none() && is_job_line(&line) && !line.starts_with(b"# ") {
            self.substitute = line.first().copied().filter(|&mark| mark != b':').or(Some(b'!'));
        }
        if let Some(mark) = line.first_mut().filter(|mark| **mark == self.substitute.unwrap_or(b'!')) {
            *mark = b':';
        }
        let starts_job = line.starts_with(b":") && is_job_line(&line);
        let finished = if starts_job { self.finish() } else { None };
        if starts_job {
            self.job = Some(JobText { line: number, ..JobText::default() });
            self.open_ifs = 0;
        }
        let Some(job) = &mut self.job else {
            return (!is_remark(written)).then(|| Piece::Stray { line: number, text: hide_logon(written) });
        };
        if starts_job || (self.job_line_continues && !is_command(&line, "EOJ")) {
            self.job_line_continues = job.extend_command(&line);
            job.had_password |= line.len() < written.len();
            job.body_line = number.saturating_add(1);
            return finished;
        }
        if job.body.len() <= limits::SCRIPT {
            job.body.extend_from_slice(&line);
            job.body.push(b'\n');
        }
        self.open_ifs += usize::from(is_command(&line, "IF"));
        self.open_ifs = self.open_ifs.saturating_sub(is_command(&line, "ENDIF").into());
        if is_command(&line, "EOJ") && self.open_ifs == 0 { self.job.take().map(Piece::Job) } else { None }
    }

    /// Ends the job that is open, supplying its EOJ.
    pub(crate) fn finish(&mut self) -> Option<Piece> {
        let mut job = self.job.take()?;
        job.body.extend_from_slice(b":EOJ\n");
        Some(Piece::Job(job))
    }

    /// Whether it is a command of the outer job, or may be the first.
    fn is_marked(&self, line: &[u8]) -> bool {
        self.substitute.is_none_or(|mark| line.starts_with(&[mark]) || line.starts_with(b":"))
    }

    fn without_passwords(&mut self, line: &[u8]) -> Vec<u8> {
        let start = match self.logon {
            _ if is_job_line(line) && (self.is_marked(line) || has_logon(line)) => {
                self.logon = Some(LogonScan::default());
                1
            }
            Some(_) => usize::from(line.first().is_some_and(|mark| !b"/.,;".contains(mark) && is_mark(mark))),
            None => return line.to_vec(),
        };
        let end = continuation(line).unwrap_or(line.len()).max(start);
        let kept = self.logon.get_or_insert_default().strip(line, start..end);
        self.logon.take_if(|scan| scan.ended || end == line.len());
        kept
    }
}

/// Checks the character that STREAM names to mark commands.
pub(crate) fn substitution_character(text: &[u8]) -> Result<u8> {
    match *text {
        [mark] if mark.is_ascii_punctuation() && mark != b':' => Ok(mark),
        _ => Err(BAD_SUBSTITUTE.with(lossy(text))),
    }
}

/// All the pieces of some numbered lines.
pub(crate) fn split<'a>(mut splitter: Splitter, lines: impl Iterator<Item = (u32, &'a [u8])>) -> Vec<Piece> {
    let mut pieces: Vec<_> = lines.filter_map(|(number, line)| splitter.push(number, line)).collect();
    pieces.extend(splitter.finish());
    pieces
}

/// How far the logon of a JOB command has been read. A password may be split over two lines.
#[derive(Clone, Copy, Default)]
struct LogonScan {
    in_password: bool,
    ended: bool,
}

impl LogonScan {
    fn strip(&mut self, line: &[u8], logon: Range<usize>) -> Vec<u8> {
        let mut kept = line[..logon.start].to_vec();
        for &byte in &line[logon.clone()] {
            self.ended |= byte == b';';
            self.in_password &= !b".,;".contains(&byte);
            self.in_password |= byte == b'/' && !self.ended;
            if !self.in_password {
                kept.push(byte);
            }
        }
        kept.extend_from_slice(&line[logon.end..]);
        kept
    }
}

/// A stray line is quoted in a message, and may be a JOB line that lacks its mark.
fn hide_logon(line: &[u8]) -> Vec<u8> {
    let word = line.iter().position(u8::is_ascii_alphabetic).unwrap_or_default();
    if starts_with_word(&line[word..], "JOB") {
        return LogonScan::default().strip(line, word..line.len());
    }
    line.to_vec()
}

/// The offset of the `&` that continues this line.
fn continuation(line: &[u8]) -> Option<usize> {
    line.trim_ascii_end().strip_suffix(b"&").map(<[u8]>::len)
}

fn is_mark(byte: &u8) -> bool {
    byte.is_ascii_punctuation()
}

/// Whether it is a JOB command after any special character. `!JOB=#J1` only continues a PAUSE.
pub(crate) fn is_job_line(line: &[u8]) -> bool {
    let [mark, command @ ..] = line else { return false };
    let after_word = command.get(skip_blanks(command, 0) + "JOB".len());
    is_mark(mark)
        && starts_with_word(command, "JOB")
        && after_word.is_none_or(|&byte| is_blank(byte) || byte == b'&')
}

/// Tells the JOB line of an inner job from data such as `* JOB STEP 1/2`, which must stay whole.
fn has_logon(line: &[u8]) -> bool {
    let logon =
        line[skip_blanks(line, 1) + "JOB".len()..].split(|&byte| byte == b';').next().unwrap_or_default();
    let mut names = logon.split(|byte| b".,/&".contains(byte));
    names.all(|name| !name.trim_ascii().contains(&b' ')) && logon.iter().any(|byte| b".&".contains(byte))
}

fn is_command(line: &[u8], word: &str) -> bool {
    line.strip_prefix(b":").is_some_and(|command| starts_with_word(command, word))
}

fn starts_with_word(text: &[u8], word: &str) -> bool {
    text[skip_blanks(text, 0)..].split_at_checked(word.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(word.as_bytes()) && !rest.first().is_some_and(|&byte| continues_name(byte))
    })
}

fn is_remark(line: &[u8]) -> bool {
    let text = line.strip_prefix(b"!").or(line.strip_prefix(b":")).unwrap_or(line).trim_ascii();
    text.is_empty() || text.starts_with(b"#") || starts_with_word(text, "COMMENT")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each piece as `line|command|body`, or `line?text`.
    fn pieces(file: &str) -> Vec<String> {
        let describe = |piece| match piece {
            Piece::Job(job) => format!("{}|{}|{}", job.line, lossy(&job.command), lossy(&job.body)),
            Piece::Stray { line, text } => format!("{line}?{}", lossy(&text)),
        };
        let lines = (1..).zip(file.lines().map(str::as_bytes));
        split(Splitter::default(), lines).into_iter().map(describe).collect()
    }

    #[test]
    fn a_missing_eoj_is_supplied_at_the_next_job_and_at_the_end() {
        assert_eq!(
            pieces("!JOB A.B\n!JOBFENCE 3\ndata!\n! job C.D;&\n!RESTART"),
            ["1|JOB A.B|:JOBFENCE 3\ndata!\n:EOJ\n", "4| job C.D;RESTART|:EOJ\n"]
        );
    }

    #[test]
    fn the_first_job_line_settles_the_substitution_character() {
        assert_eq!(pieces("# job of the day\n%JOB A.B\n!JOB C.D\n%EOJ"), ["2|JOB A.B|!JOB C.D\n:EOJ\n"]);
        assert_eq!(pieces(":JOB A.B\n:EOJ"), ["1|JOB A.B|:EOJ\n"]);
    }

    #[test]
    fn passwords_go_from_outer_inner_split_and_stray_job_lines() {
        assert_eq!(pieces("!JOB N,A/P1.B/P&\n!2,G/P3;JOBQ=Q"), ["1|JOB N,A.B,G;JOBQ=Q|:EOJ\n"]);
        assert_eq!(
            pieces("!JOB A.B\n#JOB C/P1.&\n#D/P2\n#PRINT ./x/y"),
            ["1|JOB A.B|#JOB C.&\n#D\n#PRINT ./x/y\n:EOJ\n"]
        );
        assert_eq!(pieces(" !JOB A/P1.B"), ["1? !JOB A.B"]);
    }

    #[test]
    fn data_that_mentions_a_job_keeps_its_slashes() {
        let data = "* JOB STEP 1/2 is done.\n#JOB in/out\n";
        assert_eq!(pieces(&format!("!JOB A.B\n{data}")), [format!("1|JOB A.B|{data}:EOJ\n")]);
    }

    #[test]
    fn an_eoj_inside_an_if_does_not_end_the_text() {
        assert_eq!(
            pieces("!JOB A.B\n!IF x\n!  EOJ\n!ENDIF\n!EOJ\n!JOB C.D\n!IF y\n!EOJ\n!JOB E.F\n!EOJ\n!ENDIF"),
            [
                "1|JOB A.B|:IF x\n:  EOJ\n:ENDIF\n:EOJ\n",
                "6|JOB C.D|:IF y\n:EOJ\n:EOJ\n",
                "9|JOB E.F|:EOJ\n",
                "11?!ENDIF"
            ]
        );
    }

    #[test]
    fn only_remarks_may_stand_outside_a_job() {
        assert_eq!(pieces("\n!COMMENT x\n!JOB A.B\n!EOJ\n!\n!ECHO x")[1..], ["6?!ECHO x"]);
    }
}
