//! Output devices, and the printers behind them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::identity::decimal;
use crate::text::upper;

/// A device class or number that a command has named.
#[derive(Clone, Debug)]
pub(crate) struct Device {
    pub name: String,
    /// With none, output for the device goes to `$STDLIST`.
    pub printer: Option<Printer>,
    pub spooler: SpoolerState,
    /// Whether new spool files may be made for it.
    pub is_queue_open: bool,
    /// It overrides the general output fence.
    pub fence: Option<u8>,
}

impl Device {
    pub(crate) fn new(name: &str) -> Self {
        let spooler = SpoolerState::Stopped;
        Self { name: name.into(), printer: None, spooler, is_queue_open: true, fence: None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Printer {
    /// Its name in CUPS.
    pub destination: String,
    /// The environment for `lp`, from whoever set the printer up.
    pub environment: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SpoolerState {
    Started,
    Suspended,
    Stopped,
}

/// A device class in upper case, or a device number without leading zeroes.
pub(crate) fn device_name(text: &[u8]) -> String {
    decimal(text).map_or_else(|| upper(text), |number| number.to_string())
}

/// It holds back every file. While there is no printer, it tells scripts that nothing is printed.
pub(crate) const HIGHEST_OUTPUT_FENCE: u8 = 14;
