//! The date and the time, in the host's time zone.

use jiff::ZonedDateTime;

use crate::commands::prelude::*;
use crate::interp::Predefined;
use crate::interp::predefined::{boolean, integer, string};

pub(super) const SHOWTIME: Command = Command::simple(
    "SHOWTIME",
    |session| session.write_line(clock::date_and_time(&clock::now())),
    Help {
        summary: "Shows the date and the time",
        operation: "They are those of the host's time zone, which TZ can change. HPDATEF and HPTIMEF hold the same text.",
        example: "SHOWTIME",
        prints: "",
    },
);

pub(super) const VARIABLES: &[Predefined] = &[
    string("HPDATEF", "The date, as MON, OCT 30, 1989", |_| now(clock::date)),
    string("HPTIMEF", "The time, as 11:05 PM; the hour is padded to two places", |_| now(clock::time)),
    integer("HPDAY", "The day of the week; Sunday is 1", |_| {
        number(|now| now.weekday().to_sunday_one_offset())
    })
    .jcw(),
    integer("HPDATE", "The day of the month", |_| number(ZonedDateTime::day)).jcw(),
    integer("HPMONTH", "The month, from 1", |_| number(ZonedDateTime::month)).jcw(),
    integer("HPYEAR", "The year of the century", |_| number(|now| now.year() % 100)).jcw(),
    integer("HPHOUR", "The hour, from 0 to 23", |_| number(ZonedDateTime::hour)).jcw(),
    integer("HPMINUTE", "The minute", |_| number(ZonedDateTime::minute)).jcw(),
    integer("HPYYYY", "The year", |_| number(ZonedDateTime::year)),
    integer("HPDOY", "The day of the year, from 1", |_| number(ZonedDateTime::day_of_year)),
    boolean("HPLEAPYEAR", "Whether this is a leap year", |_| now(ZonedDateTime::in_leap_year)),
    string("HPYYYYMMDD", "The date, as 19891030", |_| formatted("%Y%m%d")),
    string("HPHHMMSSMMM", "The time to the millisecond, as 230503200", |_| formatted("%H%M%S%3f")),
    string("HPDATETIME", "HPYYYYMMDD and HPHHMMSSMMM of one moment", |_| formatted("%Y%m%d%H%M%S%3f")),
];

fn now<T: Into<Value>>(part: impl FnOnce(&ZonedDateTime) -> T) -> Result<Value> {
    Ok(part(&clock::now()).into())
}

fn number<T: Into<i32>>(part: impl FnOnce(&ZonedDateTime) -> T) -> Result<Value> {
    now(|now| part(now).into())
}

fn formatted(format: &str) -> Result<Value> {
    now(|now| now.strftime(format).to_string())
}
