//! Overwriting the database with a copy from another disk, where there is no room for both.
//!
//! A symbolic link to the copy stands in the folder meanwhile, so that the next start can finish
//! after a crash. A link takes no block of the disk.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::TempPath;

use super::database::{Cause, FILE_NAME};

const LINK_NAME: &str = "replacement";

pub(super) fn begin(folder: &Path, copy: TempPath) -> Result<(), Cause> {
    File::open(&copy)?.sync_all()?;
    copy.parent().map_or(Ok(()), sync_folder)?;
    std::os::unix::fs::symlink(&copy, folder.join(LINK_NAME))?;
    copy.keep()?;
    Ok(())
}

/// Does nothing unless one has begun. The database must be closed.
pub(super) fn finish(folder: &Path) -> Result<(), Cause> {
    let link = folder.join(LINK_NAME);
    let Ok(copy) = link.read_link() else { return Ok(()) };
    overwrite(folder, &copy).and_then(|()| fs::remove_file(&link)).map_err(|error| {
        format!(
            "{FILE_NAME} is being replaced by {}, which failed: {error}; \
             keep that file, make room, and start the coordinator again",
            copy.display()
        )
    })?;
    sync_folder(folder)?;
    _ = fs::remove_file(copy);
    Ok(())
}

fn overwrite(folder: &Path, copy: &Path) -> io::Result<()> {
    let mut source = File::open(copy)?;
    sync_folder(folder)?;
    for suffix in ["wal", "shm"] {
        match fs::remove_file(folder.join(format!("{FILE_NAME}-{suffix}"))) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    // In place, so that nobody else can take the blocks that it has.
    let mut database = File::options().write(true).open(folder.join(FILE_NAME))?;
    let length = io::copy(&mut source, &mut database)?;
    database.set_len(length)?;
    database.sync_all()
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}
