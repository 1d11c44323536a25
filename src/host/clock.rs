//! The time and the time zone, and the forms in which MPE prints them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use std::{env, fs};

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use rustix::time::{ClockId, clock_gettime};

use super::process::Process;
use crate::error::*;

/// The rule that libc gives a zone such as `MEZ-1MESZ`, which names a summer time but no dates for it.
const DEFAULT_SUMMER_TIME: &str = ",M3.2.0,M11.1.0";

/// A time has been given in UTC because `TZ` is unknown, and nobody has been told yet.
static WARNING_IS_DUE: AtomicBool = AtomicBool::new(false);
/// Set only if jiff cannot read the zone. It holds None if libc's further forms do not fit either.
static FALLBACK_ZONE: OnceLock<Option<TimeZone>> = OnceLock::new();

/// The present moment. `MPECI_CLOCK` may name a file that holds another, for rehearsing schedules.
pub(crate) fn timestamp() -> Timestamp {
    let set = || fs::read_to_string(env::var_os("MPECI_CLOCK")?).ok()?.trim().parse().ok();
    set().unwrap_or_else(Timestamp::now)
}

pub(crate) fn now() -> ZonedDateTime {
    local(timestamp())
}

pub(crate) fn local(moment: Timestamp) -> ZonedDateTime {
    moment.to_zoned_datetime(zone().unwrap_or(TimeZone::UTC))
}

/// The local time zone. None if `TZ` names none, in which case [`take_zone_warning`] has a warning.
pub(crate) fn zone() -> Option<TimeZone> {
    if FALLBACK_ZONE.get().is_none()
        && let Ok(zone) = TimeZone::try_system()
    {
        return Some(zone);
    }
    let fallback = FALLBACK_ZONE.get_or_init(|| {
        let zone =
            env::var_os("TZ").map_or(Some(TimeZone::UTC), |name| zone_as_libc_reads_it(name.to_str()?));
        WARNING_IS_DUE.store(zone.is_none(), Relaxed);
        zone
    });
    fallback.clone()
}

fn zone_as_libc_reads_it(name: &str) -> Option<TimeZone> {
    let name = name.strip_prefix(':').unwrap_or(name);
    if ["", "UTC", "GMT"].contains(&name) {
        return Some(TimeZone::UTC);
    }
    let directory = env::var_os("TZDIR").unwrap_or_else(|| "/usr/share/zoneinfo".into());
    if let Ok(rules) = fs::read(std::path::Path::new(&directory).join(name)) {
        return TimeZone::tzif(name, &rules).ok();
    }
    let with_default_rule = || TimeZone::posix(&[name.trim_end_matches(','), DEFAULT_SUMMER_TIME].concat());
    TimeZone::posix(name).or_else(|_| with_default_rule()).ok()
}

/// Given once, after the first use of an unknown `TZ`.
#[inline]
pub(crate) fn take_zone_warning() -> Option<Error> {
    let is_due = WARNING_IS_DUE.load(Relaxed) && WARNING_IS_DUE.swap(false, Relaxed);
    is_due.then(|| UNKNOWN_TIME_ZONE.with(zone_name()))
}

pub(crate) fn zone_name() -> String {
    env::var_os("TZ").unwrap_or_default().display().to_string()
}

/// `WED, AUG  1, 1992`
pub(crate) fn date(moment: &ZonedDateTime) -> String {
    moment.strftime("%a, %b %e, %Y").to_string().to_ascii_uppercase()
}

/// ` 1:46 PM`
pub(crate) fn time(moment: &ZonedDateTime) -> String {
    moment.strftime("%l:%M %p").to_string()
}

/// `WED, AUG  1, 1992,  1:46 PM`
pub(crate) fn date_and_time(moment: &ZonedDateTime) -> String {
    format!("{}, {}", date(moment), time(moment))
}

/// The processor time that this process has used, with that of its programs that have ended.
pub(crate) fn cpu_time() -> Duration {
    let programs = Process::find(std::process::id().cast_signed()).map(|own| own.children_cpu);
    Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default()
        + programs.unwrap_or_default()
}
