//! The intrinsics for dates and times.
//!
//! A CALENDAR date has 7 bits for the years since 1900, which run out with 2027. They then start again from 0, and
//! whoever reads such a date takes it for the latest year that fits and is no later than next year.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use rustix::time::{ClockId, clock_gettime};

use super::items::Width;
use super::state::{Answer, Call, DONE, Reply};
use crate::commands::prelude::*;

const FIRST_YEAR: i32 = 1900;
const YEARS: i32 = 128;
const DAY_BITS: u32 = 9;
const DAY: i64 = 24 * 60 * 60;
/// TIMER starts again after 24 days.
const TIMER_PERIOD: i64 = 24 * DAY * 1000;

/// `HPCALENDAR()`
pub(super) fn long_calendar(_: &mut Call) -> Answer {
    Reply::of(today())
}

/// `CALENDAR()`
pub(super) fn calendar(_: &mut Call) -> Answer {
    Reply::of(today() as u16)
}

fn today() -> i32 {
    let now = clock::now();
    (i32::from(now.year()) - FIRST_YEAR) << DAY_BITS | i32::from(now.day_of_year())
}

/// `CLOCK()`
pub(super) fn clock(_: &mut Call) -> Answer {
    let now = clock::now();
    let tenths = now.timestamp().as_millisecond().rem_euclid(1000) / 100;
    Reply::of(i32::from_be_bytes([now.hour() as u8, now.minute() as u8, now.second() as u8, tenths as u8]))
}

/// `TIMER()`: the milliseconds since the midnight before the last boot.
pub(super) fn timer(_: &mut Call) -> Answer {
    let uptime = clock_gettime(ClockId::Boottime);
    let uptime = uptime.tv_sec * 1000 + uptime.tv_nsec / 1_000_000;
    let boot = Timestamp::now().as_millisecond() - uptime;
    let offset = clock::local(Timestamp::from_millisecond(boot).unwrap_or_default()).offset().seconds();
    Reply::of(((boot + i64::from(offset) * 1000).rem_euclid(DAY * 1000) + uptime) % TIMER_PERIOD)
}

/// The year and the day of the year of a CALENDAR date.
fn year_and_day(date: u16) -> (i32, i32) {
    let (year, latest) = (FIRST_YEAR + i32::from(date >> DAY_BITS), i32::from(clock::now().year()) + 1);
    (year + (latest - year).max(0) / YEARS * YEARS, i32::from(date) & ((1 << DAY_BITS) - 1))
}

/// A CALENDAR date and a CLOCK time as a moment in UTC. A day or an hour that is too large runs on into the next.
fn moment(date: u16, time: i32) -> ZonedDateTime {
    let ((year, day), [hour, minute, ..]) = (year_and_day(date), time.to_be_bytes());
    let leap_days = |year: i32| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let days = i64::from((year - 1970) * 365 + leap_days(year) - leap_days(1970) + day - 1);
    let second = days * DAY + i64::from(hour) * 3600 + i64::from(minute) * 60;
    Timestamp::from_second(second).unwrap_or_default().to_zoned_datetime(TimeZone::UTC)
}

fn give(call: &mut Call, index: usize, text: String) -> Answer {
    call.items.put_bytes(index, text.as_bytes());
    Ok(DONE)
}

/// `DATELINE(text)`
pub(super) fn date_line(call: &mut Call) -> Answer {
    give(call, 0, clock::date_and_time(&clock::now()))
}

/// `FMTDATE(date, time, text)`
pub(super) fn format_date_and_time(call: &mut Call) -> Answer {
    let moment = moment(call.items.unsigned(0)?, call.items.integer(1, Width::Word)?);
    give(call, 2, clock::date_and_time(&moment))
}

/// `FMTCALENDAR(date, text)`
pub(super) fn format_date(call: &mut Call) -> Answer {
    give(call, 1, clock::date(&moment(call.items.unsigned(0)?, 0)))
}

/// `FMTCLOCK(time, text)`
pub(super) fn format_time(call: &mut Call) -> Answer {
    give(call, 1, clock::time(&moment(1, call.items.integer(0, Width::Word)?)))
}

/// `ALMANAC(date, error, [year], [month], [day], [weekday])`
pub(super) fn almanac(Call { items, .. }: &mut Call) -> Answer {
    let date = items.unsigned(0)?;
    let (moment, (year, _)) = (moment(date, 0), year_and_day(date));
    let error = match () {
        () if !(2..6).any(|index| items.is_writable(index)) => 1,
        () if i32::from(moment.year()) != year => 2,
        () => 0,
    };
    items.put_pair(1, [error, 0]);
    if error == 0 {
        let weekday = moment.weekday().to_sunday_one_offset();
        let parts = [year - FIRST_YEAR, moment.month().into(), moment.day().into(), weekday.into()];
        (2..).zip(parts).for_each(|(index, part)| items.put_integer(index, Width::Half, part));
    }
    Ok(DONE)
}
