//! SHOWCLOCK.

use crate::commands::prelude::*;

pub(super) const SHOWCLOCK: Command = Command::simple(
    "SHOWCLOCK",
    show,
    Help {
        summary: "Shows the time and the time zone",
        operation: "The zone's offset is that of this moment, with any summer time. The correction is always 0.",
        example: "SHOWCLOCK",
        prints: "CURRENT TIME CORRECTION: 0 SECONDS",
    },
)
.replaceable();

fn show(session: &mut Session) -> Outcome {
    let now = clock::now();
    let minutes = now.offset().seconds() / 60;
    session.write(format!(
        "SYSTEM TIME: {}\nCURRENT TIME CORRECTION: 0 SECONDS\nTIME ZONE: {} HOURS {} MINUTES {} HEMISPHERE\n",
        now.strftime("%a, %b %-d, %Y, %-I:%M:%S %p").to_string().to_ascii_uppercase(),
        minutes.abs() / 60,
        minutes.abs() % 60,
        if minutes > 0 { "EASTERN" } else { "WESTERN" },
    ))
}
