//! umask and ulimit, which change this process and so every program that it starts.

use std::ffi::OsString;

use rustix::fs::Mode as Permissions;
use rustix::process::{self, Resource, Rlimit, getrlimit, setrlimit};

use super::usage::refuse;
use crate::commands::prelude::*;
use crate::interp::Mode;

struct Limit {
    option: char,
    resource: Resource,
    /// The bytes in one unit, as bash counts them; or 1.
    unit: u64,
    title: &'static str,
}

const KIB: u64 = 1024;
const FILE_SIZE: Limit = limit('f', Resource::Fsize, KIB, "file size (KiB)");
const LIMITS: &[Limit] = &[
    limit('c', Resource::Core, KIB, "core file size (KiB)"),
    limit('d', Resource::Data, KIB, "data segment (KiB)"),
    FILE_SIZE,
    limit('l', Resource::Memlock, KIB, "locked memory (KiB)"),
    limit('m', Resource::Rss, KIB, "resident memory (KiB)"),
    limit('n', Resource::Nofile, 1, "open files"),
    limit('s', Resource::Stack, KIB, "stack (KiB)"),
    limit('t', Resource::Cpu, 1, "CPU time (seconds)"),
    limit('u', Resource::Nproc, 1, "processes"),
    limit('v', Resource::As, KIB, "virtual memory (KiB)"),
];

const fn limit(option: char, resource: Resource, unit: u64, title: &'static str) -> Limit {
    Limit { option, resource, unit, title }
}

pub(super) fn umask(session: &mut Session, arguments: &[OsString]) -> Outcome {
    const USAGE: &str = "umask [octal number]";
    match arguments {
        [] => {
            // The call that reads the mask also sets it.
            let mask = process::umask(Permissions::RWXG | Permissions::RWXO);
            process::umask(mask);
            session.write_line(format!("{:04o}", mask.bits()))
        }
        [mask] => {
            let bits = mask.to_str().and_then(|digits| u32::from_str_radix(digits, 8).ok());
            let bits = bits.filter(|&bits| bits <= 0o777).ok_or_else(|| refuse(USAGE, mask))?;
            check_process_is_own(session, "umask")?;
            process::umask(Permissions::from_raw_mode(bits));
            Ok(())
        }
        [_, surplus, ..] => Err(refuse(USAGE, surplus)),
    }
}

#[derive(Default)]
struct LimitRequest {
    limits: Vec<&'static Limit>,
    is_soft: bool,
    is_hard: bool,
    /// In units. The inner None is `unlimited`.
    value: Option<Option<u64>>,
}

pub(super) fn ulimit(session: &mut Session, arguments: &[OsString]) -> Outcome {
    let LimitRequest { limits, is_soft, is_hard, value } = LimitRequest::parse(arguments)?;
    for limit in &limits {
        let Rlimit { current, maximum } = getrlimit(limit.resource);
        if let Some(units) = value {
            check_process_is_own(session, "ulimit")?;
            let amount = units.and_then(|units| units.checked_mul(limit.unit));
            let current = if is_hard && !is_soft { current } else { amount };
            let maximum = if is_soft && !is_hard { maximum } else { amount };
            let outcome = setrlimit(limit.resource, Rlimit { current, maximum });
            outcome.map_err(|cause| LIMIT_REFUSED.error().because(&cause.into()))?;
        } else {
            let amount = if is_hard { maximum } else { current };
            let shown = amount.map_or_else(|| "unlimited".into(), |amount| (amount / limit.unit).to_string());
            let title = if limits.len() > 1 {
                format!("-{} {:24}", limit.option, limit.title)
            } else {
                String::new()
            };
            session.write_line(title + &shown)?;
        }
    }
    Ok(())
}

impl LimitRequest {
    fn parse(arguments: &[OsString]) -> Outcome<Self> {
        let mut request = Self::default();
        for argument in arguments {
            let wrong = || {
                refuse("ulimit [-S | -H] [-a | -c -d -f -l -m -n -s -t -u -v] [number | unlimited]", argument)
            };
            let word = argument.to_str().ok_or_else(wrong)?;
            match word.strip_prefix('-') {
                _ if request.value.is_some() => return Err(wrong()),
                Some(options) => {
                    options.chars().try_for_each(|option| request.add(option)).ok_or_else(wrong)?
                }
                None if request.limits.len() > 1 => return Err(wrong()),
                None if word == "unlimited" => request.value = Some(None),
                None => request.value = Some(Some(word.parse().map_err(|_| wrong())?)),
            }
        }
        if request.limits.is_empty() {
            request.limits.push(&FILE_SIZE);
        }
        Ok(request)
    }

    fn add(&mut self, option: char) -> Option<()> {
        match option {
            'S' => self.is_soft = true,
            'H' => self.is_hard = true,
            'a' => self.limits.extend(LIMITS),
            _ => self.limits.push(LIMITS.iter().find(|limit| limit.option == option)?),
        }
        Some(())
    }
}

fn check_process_is_own(session: &Session, command: &str) -> Outcome {
    if session.mode() == Mode::Embedded { Err(SHARED_PROCESS.with(command).into()) } else { Ok(()) }
}
