//! The connection to SQLite: transactions and queries.

use std::fs::File;
use std::path::PathBuf;

use rusqlite::{Connection, OptionalExtension, Transaction};
use shopfarm_proto::{ErrorKind, FarmError};

use super::space::{Reserve, extend};

pub(super) const FILE_NAME: &str = "shopfarm.db";

pub(super) type Cause = Box<dyn std::error::Error>;

pub(crate) struct Store {
    pub(super) connection: Connection,
    /// The database's. It outlives the connection, since closing it would undo SQLite's locks.
    pub(super) file: File,
    pub(super) folder: PathBuf,
    pub(super) reserve: Reserve,
    /// Locked for as long as the store is open. The system lets go of it if the process dies.
    pub(super) _lock: File,
}

impl Store {
    /// A change is committed only once the database's file has room for it. Otherwise a full disk
    /// would leave it in the write-ahead log for good, and that could never be used again.
    pub(super) fn write(
        &mut self,
        must_last: bool,
        change: impl Fn(&Transaction) -> rusqlite::Result<()>,
    ) -> Result<(), FarmError> {
        self.commit(must_last, |transaction, file| {
            change(transaction)?;
            let bytes = pragma(transaction, "page_count")? * pragma(transaction, "page_size")?;
            Ok(extend(file, bytes)?)
        })
        .map_err(unwritable)?;
        if must_last {
            self.reserve.fill(0);
        }
        Ok(())
    }

    pub(super) fn commit<T>(
        &mut self,
        must_last: bool,
        change: impl Fn(&Transaction, &File) -> Result<T, Cause>,
    ) -> Result<T, Cause> {
        let level = if must_last { "FULL" } else { "NORMAL" };
        self.connection.pragma_update(None, "synchronous", level)?;
        let mut try_once = || {
            let length = self.file.metadata()?.len();
            let transaction = self.connection.transaction()?;
            let changed = change(&transaction, &self.file);
            let committed = changed.and_then(|value| Ok(transaction.commit().map(|()| value)?));
            if committed.is_err() {
                _ = self.file.set_len(length);
                _ = empty_log(&self.connection);
            }
            committed
        };
        // Emptying the log may have made just the room that it needs.
        try_once().or_else(|_| try_once())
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

pub(super) fn unwritable(cause: Cause) -> FarmError {
    let message = format!("the coordinator cannot write to its disk, which may be full: {cause}");
    FarmError::new(ErrorKind::Storage, message)
}

/// Moves the write-ahead log into the database's file, and cuts both files to what they hold.
pub(super) fn empty_log(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")
}

pub(super) fn pragma(connection: &Connection, name: &str) -> rusqlite::Result<u64> {
    let mut statement = connection.prepare_cached(&format!("PRAGMA {name}"))?;
    statement.query_row([], |row| row.get::<_, i64>(0)).map(i64::unsigned_abs)
}
