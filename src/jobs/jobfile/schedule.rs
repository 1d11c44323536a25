//! When a streamed job is due: AT, DAY, DATE and IN.
//!
//! Days and times of day are those of the wall clock; the hours and minutes of IN are elapsed time.

use bstr::ByteSlice;
use jiff::civil::{Date, DateTime, Time, Weekday};
use jiff::{Span, Timestamp, ZonedDateTime};

use crate::error::*;
use crate::host::clock;
use crate::jobs::model::decimal;
use crate::syntax::args::{Arg, Args};
use crate::syntax::date;
use crate::text::{lossy, upper};

const WEEKDAYS: [&str; 7] = ["SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY"];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Schedule {
    In(Span),
    At(TimeOfDay),
    /// With no time, at the present time of day.
    On(Day, Option<TimeOfDay>),
}

/// Minutes after a day's midnight. MPE allows hour 24 and minute 60, so it may reach into the next day.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeOfDay(u32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Day {
    OfWeek(Weekday),
    /// Negative from the month's end.
    OfMonth(i8),
    Date(Date),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Due {
    /// None if the only such time is the one at which the job has just run.
    pub moment: Option<Timestamp>,
    pub warning: Option<Error>,
}

impl Schedule {
    /// Reads the keywords AT, DAY, DATE and IN. None if there are none.
    pub(crate) fn parse(args: &Args) -> Result<Option<Self>> {
        if args.has("IN")
            && let Some(at) = args.written("AT")
        {
            return Err(at.blame(CONFLICTING_OPTIONS.with("IN").with("AT")));
        }
        let at = args.written("AT").map(|at| read(at, time, BAD_TIME)).transpose()?;
        Ok(match args.chosen("WHEN") {
            Some("IN") => Some(Self::In(read(args.required("IN"), delay, BAD_DELAY)?)),
            Some("DAY") => Some(Self::On(read(args.required("DAY"), day, BAD_DAY)?, at)),
            Some(_) => Some(Self::On(Day::Date(read(args.required("DATE"), date::parse, BAD_DATE)?), at)),
            None => at.map(Self::At),
        })
    }

    /// `last_run` is when the job started, if it is streaming itself. It is not due at that time again.
    pub(crate) fn due(self, now: &ZonedDateTime, last_run: Option<DateTime>) -> Result<Due> {
        let (day, time) = match self {
            Self::In(delay) => {
                return Ok(Due { moment: Some(now.saturating_add(delay).timestamp()), warning: None });
            }
            Self::At(time) => (None, Some(time)),
            Self::On(day, time) => (Some(day), time),
        };
        let today = now.date();
        let on = |date: Date| time.map_or(date.to_datetime(now.time()), |time| time.on(date));
        let has_run = |date: Date| {
            last_run.is_some_and(|run| time.map_or(date <= run.date(), |time| time.on(date) <= run))
        };
        let is_to_come =
            |date: &Date| on(*date) >= today.at(now.hour(), now.minute(), 0, 0) && !has_run(*date);
        let days = || today.series(Span::new().days(1)).take(9);
        let date = match day {
            None => days().find(is_to_come).unwrap_or(today),
            Some(Day::OfWeek(weekday)) => {
                days().find(|date| date.weekday() == weekday && is_to_come(date)).unwrap_or(today)
            }
            Some(Day::OfMonth(day)) => {
                // MPE looks no further than next month. A job that repeats must get past February.
                let count = if last_run.is_some() { 3 } else { 2 };
                let months = today.first_of_month().series(Span::new().months(1)).take(count);
                let mut dates = months.filter_map(|month| day_of_month(month, day));
                dates.find(is_to_come).ok_or_else(|| NO_SUCH_DAY.with(day))?
            }
            Some(Day::Date(date)) if is_to_come(&date) => date,
            Some(Day::Date(date))
                if has_run(date) && last_run.is_some_and(|run| run.date() == on(date).date()) =>
            {
                return Ok(Due { moment: None, warning: Some(NO_NEXT_TIME.error()) });
            }
            Some(Day::Date(date)) => {
                let past = on(date).to_zoned_datetime(now.time_zone().clone());
                return Err(TIME_IS_PAST.with(clock::date_and_time(past.as_ref().unwrap_or(now))));
            }
        };
        let warning = match day {
            None if date > today => Some(TIME_IS_TOMORROW.error()),
            None if on(date) <= now.datetime() => Some(TIME_IS_NOW.error()),
            _ => None,
        };
        Ok(Due { moment: Some(moment(on(date), now)), warning })
    }
}

impl TimeOfDay {
    fn on(self, date: Date) -> DateTime {
        date.to_datetime(Time::midnight()).saturating_add(Span::new().minutes(i64::from(self.0)))
    }
}

fn day_of_month(month: Date, day: i8) -> Option<Date> {
    let day = if day < 0 { month.days_in_month() + 1 + day } else { day };
    Date::new(month.year(), month.month(), day).ok()
}

/// A time that the clocks skip is as long after the change; one that they repeat is the first still to come.
fn moment(wall: DateTime, now: &ZonedDateTime) -> Timestamp {
    if wall <= now.datetime() {
        return now.timestamp();
    }
    let readings = now.time_zone().to_ambiguous_timestamp(wall);
    let first = readings.compatible().ok().filter(|first| *first >= now.timestamp());
    first.or_else(|| readings.later().ok()).unwrap_or(Timestamp::MAX)
}

fn read<T>(arg: Arg, parse: fn(&[u8]) -> Option<T>, complaint: &'static Message) -> Result<T> {
    parse(arg.text().trim_ascii()).ok_or_else(|| arg.blame(complaint.with(lossy(arg.raw))))
}

/// `time = hour [":" minute]`
fn time(text: &[u8]) -> Option<TimeOfDay> {
    let (hour, minute) = text.split_once_str(":").unwrap_or((text, b"0"));
    let (hour, minute) = (decimal(hour)?, decimal(minute)?);
    (hour <= 24 && minute <= 60).then(|| TimeOfDay(hour * 60 + minute))
}

/// `day = weekday | ["-"] number`. Three letters of a weekday are enough.
fn day(text: &[u8]) -> Option<Day> {
    let word = upper(text);
    if let Some(index) = WEEKDAYS.iter().position(|name| word.len() >= 3 && name.starts_with(&word)) {
        return Some(Day::OfWeek(Weekday::Sunday.wrapping_add(index as i64)));
    }
    let day: i8 = word.parse().ok()?;
    (1..=31).contains(&day.unsigned_abs()).then_some(Day::OfMonth(day))
}

/// `delay = [days] ["," [hours] ["," minutes]]`
fn delay(text: &[u8]) -> Option<Span> {
    let mut amounts = [0; 3];
    for (position, part) in text.split_str(",").enumerate() {
        *amounts.get_mut(position)? = if part.trim_ascii().is_empty() { 0 } else { decimal(part)? };
    }
    let [days, hours, minutes] = amounts.map(i64::from);
    (days + hours + minutes < 1_000_000).then(|| Span::new().days(days).hours(hours).minutes(minutes))
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;
    use crate::syntax::declaration::{Kind, Param};

    const PARAMS: &[Param] = &[
        Param::keyword("AT", Kind::Text, ""),
        Param::keyword("DAY", Kind::Text, "").exclusive("WHEN"),
        Param::keyword("DATE", Kind::Text, "").exclusive("WHEN"),
        Param::keyword("IN", Kind::Text, "").list().exclusive("WHEN"),
    ];

    fn due(now: &str, options: &str) -> String {
        due_after(None, now, options)
    }

    /// Central Europe: in 2027 the clocks skip 2:00-3:00 on 28 March, and repeat it on 31 October.
    fn due_after(last_run: Option<&str>, now: &str, options: &str) -> String {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let now = now.parse::<Timestamp>().unwrap().to_zoned_datetime(zone.clone());
        let schedule = Args::parse(PARAMS, options.as_bytes(), 0).and_then(|args| Schedule::parse(&args));
        match schedule
            .and_then(|schedule| schedule.unwrap().due(&now, last_run.map(|run| run.parse().unwrap())))
        {
            Ok(Due { moment: Some(moment), .. }) => {
                moment.to_zoned_datetime(zone).strftime("%F %R%:z").to_string()
            }
            Ok(_) => "never".into(),
            Err(error) => error.message().label(),
        }
    }

    #[test]
    fn a_job_that_streams_itself_is_due_at_the_next_such_time() {
        for (started, now, options, wanted) in [
            ("2027-03-01T02:00", "2027-03-01T02:00+01", "AT=2:00", "2027-03-02 02:00+01:00"),
            ("2027-03-01T02:00", "2027-03-01T02:00:59+01", "DAY=MON;AT=2:00", "2027-03-08 02:00+01:00"),
            ("2027-03-01T02:00", "2027-03-01T02:40+01", "DAY=MON", "2027-03-08 02:40+01:00"),
            ("2027-03-01T02:00", "2027-03-01T02:00+01", "DAY=1;AT=2", "2027-04-01 02:00+02:00"),
            ("2027-01-31T02:00", "2027-01-31T02:00+01", "DAY=-1", "2027-02-28 02:00+01:00"),
            ("2027-01-31T02:00", "2027-01-31T02:05+01", "DAY=31;AT=2", "2027-03-31 02:00+02:00"),
            ("2027-03-02T00:00", "2027-03-02T00:00+01", "DAY=MON;AT=24:00", "2027-03-09 00:00+01:00"),
            ("2027-10-31T02:30", "2027-10-31T02:15+01", "AT=2:30", "2027-11-01 02:30+01:00"),
            ("2027-03-01T02:00", "2027-03-01T02:00+01", "DATE=3/1/27;AT=2", "never"),
            ("2027-03-01T01:00", "2027-03-01T02:00+01", "AT=2:00", "2027-03-01 02:00+01:00"),
        ] {
            assert_eq!(due_after(Some(started), now, options), wanted, "{options} at {now}");
        }
    }

    #[test]
    fn days_are_found_across_month_and_year_ends() {
        for (now, options, wanted) in [
            ("2026-12-31T10:00+01", "AT=9:59", "2027-01-01 09:59+01:00"),
            ("2026-12-31T10:00:30+01", "AT=10:00", "2026-12-31 10:00+01:00"),
            ("2026-12-31T10:00+01", "DAY=THU;AT=9", "2027-01-07 09:00+01:00"),
            ("2026-12-31T10:00+01", "DAY=thursday", "2026-12-31 10:00+01:00"),
            ("2026-12-31T10:00+01", "DAY=SUN", "2027-01-03 10:00+01:00"),
            ("2027-01-31T10:00+01", "DAY=-1;AT=8:00", "2027-02-28 08:00+01:00"),
            ("2028-01-31T10:00+01", "DAY=29", "2028-02-29 10:00+01:00"),
            ("2027-04-10T10:00+02", "DAY=31", "2027-05-31 10:00+02:00"),
            ("2027-04-10T10:00+02", "DAY=-31", "2027-05-01 10:00+02:00"),
            ("2026-12-31T10:00+01", "AT=24:00", "2027-01-01 00:00+01:00"),
            ("2026-12-31T10:00+01", "AT=10:60", "2026-12-31 11:00+01:00"),
            ("2026-12-31T10:00+01", "DAY=FRI;AT=24:60", "2027-01-02 01:00+01:00"),
            ("2026-12-31T10:00+01", "IN=", "2026-12-31 10:00+01:00"),
            ("2027-01-31T23:45+01", "IN=,,30", "2027-02-01 00:15+01:00"),
            ("2027-01-31T10:00+01", "DATE=2/1/27", "2027-02-01 10:00+01:00"),
        ] {
            assert_eq!(due(now, options), wanted, "{options} at {now}");
        }
    }

    #[test]
    fn daylight_saving_changes_neither_lose_nor_repeat_a_time() {
        for (now, options, wanted) in [
            ("2027-03-27T12:00+01", "AT=9:00", "2027-03-28 09:00+02:00"),
            ("2027-03-27T12:00+01", "AT=2:30", "2027-03-28 03:30+02:00"),
            ("2027-03-27T12:00+01", "IN=1", "2027-03-28 12:00+02:00"),
            ("2027-03-27T12:00+01", "IN=,24", "2027-03-28 13:00+02:00"),
            ("2027-10-31T01:00+02", "AT=2:30", "2027-10-31 02:30+02:00"),
            ("2027-10-31T02:35+02", "AT=2:30", "2027-11-01 02:30+01:00"),
            ("2027-10-31T02:15+01", "AT=2:30", "2027-10-31 02:30+01:00"),
        ] {
            assert_eq!(due(now, options), wanted, "{options} at {now}");
        }
    }

    #[test]
    fn impossible_times_are_refused() {
        for (options, complaint) in [
            ("AT=25:00", BAD_TIME),
            ("AT=1:61", BAD_TIME),
            ("AT=", BAD_TIME),
            ("DAY=0", BAD_DAY),
            ("DAY=-128", BAD_DAY),
            ("DAY=30", NO_SUCH_DAY),
            ("DATE=2/29/27", BAD_DATE),
            ("DATE=1/31/27;AT=9:59", TIME_IS_PAST),
            ("IN=-1", BAD_DELAY),
            ("IN=1,2,3,4", BAD_DELAY),
            ("IN=4000000000", BAD_DELAY),
            ("IN=1;AT=3", CONFLICTING_OPTIONS),
        ] {
            assert_eq!(due("2027-01-31T10:00+01", options), complaint.label(), "{options}");
        }
    }
}
