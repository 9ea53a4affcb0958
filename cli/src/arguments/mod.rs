//! Options that several commands share. Each command has its own rest.

mod connection;
mod input;
mod search;
pub mod values;

pub use self::connection::{ConnectionArguments, TlsArguments, TokenArguments};
pub use self::input::ReadArguments;
pub use self::search::SearchArguments;
