//! Opening a data folder. Nothing in it is changed until it is known to be ours and ours alone.

use std::fs::{DirBuilder, File, TryLockError};
use std::path::Path;

use rusqlite::Connection;
use shopfarm_common::run::FORMAT_VERSION;
use shopfarm_proto::{ErrorKind, FarmError};

use super::database::{Cause, FILE_NAME, Store};
use super::replacement;
use super::space::{Reserve, free_bytes};

/// "shop" in ASCII.
const APPLICATION_ID: i32 = 0x7368_6F70;
/// Covers the tables and the layout of what is in their blobs. A store begins at 1, and rises to the
/// format version of each run that it takes, so an older release opens it until it would misread it.
const SCHEMA_VERSION: i32 = FORMAT_VERSION as i32;
const ROOM_FOR_INDEX_BYTES: u64 = 256 << 10;

const SCHEMA: &str = "
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        submitted_unix_ms INTEGER NOT NULL,
        request_id TEXT UNIQUE,
        fingerprint BLOB,
        summary BLOB -- null while the run is open
    );
    CREATE INDEX open_runs ON runs (id) WHERE summary IS NULL;
    CREATE TABLE parts (
        run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
        kind TEXT NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (run, kind)
    );
    CREATE TABLE attempt_log (
        run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
        first_attempt INTEGER NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (run, first_attempt)
    );";

impl Store {
    pub(crate) fn open(folder: &Path) -> Result<Self, FarmError> {
        let open = || -> Result<Self, Cause> {
            let lock = lock(folder)?;
            replacement::finish(folder)?;
            let connection = connect(folder)?;
            let file = File::options().write(true).open(folder.join(FILE_NAME))?;
            let reserve = Reserve::new(folder);
            reserve.fill(0);
            Ok(Self { connection, file, folder: folder.to_owned(), reserve, _lock: lock })
        };
        open().map_err(|cause| {
            let message = format!("cannot use the data folder {}: {cause}", folder.display());
            FarmError::new(ErrorKind::Storage, message)
        })
    }
}

fn lock(folder: &Path) -> Result<File, Cause> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;
    let file = File::options().create(true).append(true).open(folder.join("lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(
            "it is already in use by another coordinator; stop that one or give another --data-dir"
                .into(),
        ),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

/// SQLite shares its index of the write-ahead log through a file. On a disk too full for that, it
/// keeps the index in memory, and other programs cannot read the database meanwhile.
pub(super) fn connect(folder: &Path) -> Result<Connection, Cause> {
    let connect = |locking_mode| {
        let mut connection = Connection::open(folder.join(FILE_NAME))?;
        connection.pragma_update(None, "locking_mode", locking_mode)?;
        prepare(&mut connection).map(|()| connection)
    };
    // The file is mapped into memory, so where blocks are small a lack of room would be a SIGBUS.
    if free_bytes(folder).is_some_and(|free| free < ROOM_FOR_INDEX_BYTES) {
        return connect("EXCLUSIVE");
    }
    // A quota does not show in what is free.
    connect("NORMAL").or_else(|cause| connect("EXCLUSIVE").map_err(|_| cause))
}

pub(super) fn is_exclusive(connection: &Connection) -> bool {
    let mode = connection.pragma_query_value(None, "locking_mode", |row| row.get::<_, String>(0));
    mode.is_ok_and(|mode| mode == "exclusive")
}

fn prepare(connection: &mut Connection) -> Result<(), Cause> {
    let number = |sql| connection.query_row(sql, [], |row| row.get::<_, i32>(0));
    let is_new = number("SELECT count(*) FROM sqlite_schema")? == 0;
    if !is_new && number("PRAGMA application_id")? != APPLICATION_ID {
        return Err("its shopfarm.db belongs to another program".into());
    }
    let version = number("PRAGMA user_version")?;
    if version > SCHEMA_VERSION {
        return Err(format!(
            "a newer shopfarm wrote it, with schema version {version}, and this one knows \
             {SCHEMA_VERSION}; upgrade, or give another --data-dir"
        )
        .into());
    }
    if is_new {
        connection.execute_batch("PRAGMA auto_vacuum = INCREMENTAL")?;
    }
    connection.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 16777216; PRAGMA foreign_keys = ON",
    )?;
    if is_new {
        let transaction = connection.transaction()?;
        transaction.execute_batch(SCHEMA)?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", 1)?;
        transaction.commit()?;
    }
    Ok(())
}
