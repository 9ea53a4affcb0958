//! Runs on disk, in SQLite. What the blobs hold is in [`parts`].

mod database;
mod deletion;
mod log;
mod open;
pub(crate) mod parts;
mod replacement;
mod runs;
mod space;

pub(crate) use self::database::Store;
pub(crate) use self::parts::Update;
pub(crate) use self::runs::{Receipt, no_such_run};
