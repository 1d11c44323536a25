//! STOREJCW, which tells a job how far a command came.

pub(super) const STOREJCW: &str = "STOREJCW";

/// Each has the value that STOREJCW gets if the command ends there.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Done = 0,
    Syntax = 1,
    Medium = 2,
    IndirectFile = 3,
    Copying = 5,
    Purging = 6,
}
