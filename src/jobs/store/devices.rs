//! The output devices and the output fence.

use rusqlite::params;

use super::connection::{Json, Store};
use crate::error::Result;
use crate::jobs::model::{Device, HIGHEST_OUTPUT_FENCE, SpoolerState};

/// The fence once there is a printer, until OUTFENCE sets it. Priority 1 is the usual way to keep a file unprinted.
pub(super) const FIRST_OUTPUT_FENCE: u8 = 1;

impl Store {
    pub(crate) fn devices(&self) -> Result<Vec<Device>> {
        let sql = "SELECT name, printer, spooler, is_queue_open, fence FROM devices ORDER BY name";
        self.rows(sql, [], |row| {
            Ok(Device {
                name: row.get(0)?,
                printer: row.get::<_, Option<Json<_>>>(1)?.map(|Json(printer)| printer),
                spooler: match row.get_ref(2)?.as_str()? {
                    "started" => SpoolerState::Started,
                    "suspended" => SpoolerState::Suspended,
                    _ => SpoolerState::Stopped,
                },
                is_queue_open: row.get(3)?,
                fence: row.get(4)?,
            })
        })
    }

    /// Any name is a device. One that no command has named yet has no printer.
    pub(crate) fn device(&self, name: &str) -> Result<Device> {
        let found = self.devices()?.into_iter().find(|device| device.name == name);
        Ok(found.unwrap_or_else(|| Device::new(name)))
    }

    pub(crate) fn save_device(&self, device: &Device) -> Result<()> {
        let spooler = match device.spooler {
            SpoolerState::Started => "started",
            SpoolerState::Suspended => "suspended",
            SpoolerState::Stopped => "stopped",
        };
        let printer = device.printer.as_ref().map(Json);
        let values = params![device.name, printer, spooler, device.is_queue_open, device.fence];
        self.execute("REPLACE INTO devices VALUES (?, ?, ?, ?, ?)", values)
    }

    pub(crate) fn output_fence(&self) -> Result<u8> {
        if let Some(fence) = self.value("SELECT output_fence FROM settings", [])? {
            return Ok(fence);
        }
        let has_printer = self.devices()?.iter().any(|device| device.printer.is_some());
        Ok(if has_printer { FIRST_OUTPUT_FENCE } else { HIGHEST_OUTPUT_FENCE })
    }

    pub(crate) fn set_output_fence(&self, fence: u8) -> Result<()> {
        self.execute("UPDATE settings SET output_fence = ?", [fence])
    }
}
