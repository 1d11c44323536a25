//! Host files: their labels, their locks, and the steps by which one is made, replaced, renamed or removed.
//! Nothing here knows of MPE's names or of records.
//!
//! Three kinds of lock are used. All are advisory, and end with their process.
//!
//! | Lock | Held | Keeps out |
//! | --- | --- | --- |
//! | [`ShareLock`] | While a file is open | Opens that EXC or SEMI forbid. Nobody waits for it. |
//! | [`NameLock`] | While a name is given, moved or removed | Other changes of that name and its label |
//! | The data lock of a [`DataFile`] | While records are added or taken | Other such changes, and a replacement |
//!
//! A name lock is always taken before a data lock, and two name locks in the order of their paths.

mod batch;
mod data_file;
mod install;
mod label;
mod location;
mod lock_table;
mod name_lock;
mod other_case;
mod permissions;
mod replacement;
mod sharing;
mod staging;
mod temporary;
mod wait;

pub(crate) use self::batch::Batch;
pub(crate) use self::data_file::open_to_read;
pub(super) use self::data_file::{DataFile, LockKind, Presence, UniqueFileId};
pub(crate) use self::install::Existing;
pub(super) use self::install::{install, move_file, remove, sync_file};
pub(super) use self::label::Overrides;
pub(crate) use self::label::{Label, label_path};
pub(crate) use self::location::{Domain, Location, is_hidden};
pub(super) use self::location::{is_absence, names_in};
pub(super) use self::name_lock::NameLock;
pub(super) use self::other_case::only_other_case;
pub(crate) use self::permissions::{acl_of, set_acl};
pub(super) use self::replacement::Replacement;
pub(super) use self::sharing::{Admission, Purpose, ShareLock};
pub(crate) use self::sharing::{Holder, OpenFiles, Sharing};
pub(super) use self::temporary::TemporaryDirectory;
pub(crate) use self::temporary::sweep;
pub(super) use self::wait::Patience;
