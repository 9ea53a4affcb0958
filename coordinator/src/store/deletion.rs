//! Deleting a run and giving its space back, also on a full disk.
//!
//! SQLite writes each page that it changes to the write-ahead log first, so a deletion needs room
//! too. The reserve gives it some, and large changes go in steps that fit. A disk that filled before
//! there was a reserve may take no step at all: then the run is deleted from a copy elsewhere.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, params};
use shopfarm_proto::FarmError;
use shopfarm_proto::work::RunId;
use tempfile::TempPath;

use super::database::{Cause, Store, empty_log, pragma, unwritable};
use super::{open, replacement};

/// Of rows or pages.
const LARGEST_STEP: u32 = 4096;

impl Store {
    pub(crate) fn delete(&mut self, run: RunId) -> Result<(), FarmError> {
        let reserved_bytes = self.reserve.release();
        let mut deleted = self.delete_in_place(run);
        if deleted.is_err() && self.reserve.is_disk_full() {
            deleted = self.delete_from_copy(run);
        } else if deleted.is_ok() && open::is_exclusive(&self.connection) {
            deleted = self.reconnect(|_| Ok(()));
        }
        self.reserve.fill(reserved_bytes);
        let Err(cause) = deleted else { return Ok(()) };
        if self.one("SELECT 1 FROM runs WHERE id = ?", [run as i64], |_| Ok(())) != Ok(None) {
            return Err(unwritable(cause));
        }
        tracing::warn!(%cause, "a run is deleted, but its space is kept for later runs");
        Ok(())
    }

    fn delete_in_place(&mut self, run: RunId) -> Result<(), Cause> {
        let delete = |store: &mut Self| store.commit(true, |it, _| Ok(delete_run(it, run)?));
        if delete(self).is_err() {
            // Of all its parts, only the log changes many pages as it goes.
            let sql = "DELETE FROM attempt_log WHERE rowid IN \
                       (SELECT rowid FROM attempt_log WHERE run = ? LIMIT ?)";
            self.in_steps(|it, rows| Ok(it.execute(sql, params![run as i64, rows])? > 0))?;
            delete(self)?;
        }
        self.in_steps(vacuum)?;
        Ok(empty_log(&self.connection)?)
    }

    /// Commits steps, each as large as fits, for as long as `step` says that more is left.
    fn in_steps(
        &mut self,
        step: impl Fn(&Connection, u32) -> rusqlite::Result<bool>,
    ) -> Result<(), Cause> {
        let mut size = LARGEST_STEP;
        loop {
            match self.commit(false, |transaction, _| Ok(step(transaction, size)?)) {
                Ok(true) => size = LARGEST_STEP.min(2 * size),
                Ok(false) => return Ok(()),
                Err(_) if size > 1 => size = size.div_ceil(8),
                Err(cause) => return Err(cause),
            }
        }
    }

    fn delete_from_copy(&mut self, run: RunId) -> Result<(), Cause> {
        // The first may well be on the same disk.
        let copy = (self.copy_without(run, std::env::temp_dir()))
            .or_else(|_| self.copy_without(run, "/dev/shm".into()))
            .map_err(|cause| {
                format!(
                    "there is no room to delete a run, nor to copy the store to TMPDIR or \
                     /dev/shm ({cause}); free a few MiB on that disk"
                )
            })?;
        replacement::begin(&self.folder, copy)?;
        self.reconnect(replacement::finish)
    }

    fn copy_without(&self, run: RunId, folder: PathBuf) -> Result<TempPath, Cause> {
        let path =
            tempfile::Builder::new().prefix("shopfarm-").tempfile_in(folder)?.into_temp_path();
        self.connection.execute("VACUUM INTO ?", [path.to_string_lossy()])?;
        let copy = Connection::open(&path)?;
        copy.execute_batch("PRAGMA journal_mode = OFF; PRAGMA foreign_keys = ON")?;
        delete_run(&copy, run)?;
        while vacuum(&copy, LARGEST_STEP)? {}
        copy.execute_batch("PRAGMA journal_mode = WAL")?;
        copy.close().map_err(|(_, error)| error)?;
        Ok(path)
    }

    /// If it fails, so does every query after it.
    fn reconnect(&mut self, meanwhile: fn(&Path) -> Result<(), Cause>) -> Result<(), Cause> {
        self.connection = Connection::open_in_memory()?;
        meanwhile(&self.folder)?;
        self.connection = open::connect(&self.folder)?;
        Ok(())
    }
}

fn delete_run(connection: &Connection, run: RunId) -> rusqlite::Result<()> {
    connection.execute("DELETE FROM runs WHERE id = ?", [run as i64]).map(drop)
}

/// Cuts so many free pages from the database. Returns whether more can be cut.
fn vacuum(connection: &Connection, pages: u32) -> rusqlite::Result<bool> {
    let before = pragma(connection, "freelist_count")?;
    // It frees one page for each row.
    connection.pragma(None, "incremental_vacuum", pages, |_| Ok(()))?;
    Ok((1..before).contains(&pragma(connection, "freelist_count")?))
}
