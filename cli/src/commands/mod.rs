//! Each command's own options, and what it does.

mod check;
mod convert;
mod follow;
mod generate;
mod manage;
mod replay;
mod services;
mod solve;
mod status;
mod study;

pub use self::check::Check;
pub use self::convert::{Completions, Convert, Schema, Template};
pub use self::follow::{Submit, Wait};
pub use self::generate::Generate;
pub use self::manage::{Cancel, Delete, Health};
pub use self::replay::Replay;
pub use self::services::{Coordinator, Worker};
pub use self::solve::Solve;
pub use self::status::Status;
pub use self::study::Study;
