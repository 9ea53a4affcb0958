//! The connection to SQLite: transactions and queries.

use std::fs::File;

use rusqlite::{Connection, OptionalExtension, Transaction};
use shopfarm_proto::{ErrorKind, FarmError};

pub(crate) struct Store {
    pub(super) connection: Connection,
    /// Locked for as long as the store is open. The system lets go of it if the process dies.
    pub(super) _lock: File,
}

impl Store {
    pub(super) fn write(
        &mut self,
        must_last: bool,
        change: impl FnOnce(&Transaction) -> rusqlite::Result<()>,
    ) -> Result<(), FarmError> {
        let commit = || {
            let level = if must_last { "FULL" } else { "NORMAL" };
            self.connection.pragma_update(None, "synchronous", level)?;
            let transaction = self.connection.transaction()?;
            change(&transaction)?;
            transaction.commit()
        };
        commit().map_err(|error| {
            // Emptying the write-ahead log may make just the room that the next try needs.
            _ = self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
            let message =
                format!("the coordinator cannot write to its disk, which may be full: {error}");
            FarmError::new(ErrorKind::Storage, message)
        })
    }

    pub(super) fn one<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnOnce(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Option<T>, FarmError> {
        let mut statement = self.connection.prepare_cached(sql).map_err(unreadable)?;
        statement.query_row(parameters, read).optional().map_err(unreadable)
    }

    pub(super) fn all<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl FnMut(&rusqlite::Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>, FarmError> {
        let mut statement = self.connection.prepare_cached(sql).map_err(unreadable)?;
        statement.query_map(parameters, read).and_then(Iterator::collect).map_err(unreadable)
    }
}

pub(crate) fn unreadable(cause: impl std::fmt::Display) -> FarmError {
    FarmError::new(ErrorKind::Internal, format!("the coordinator cannot read its store: {cause}"))
}
