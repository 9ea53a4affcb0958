//! Disk space that is taken before it is needed.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

/// Deleting a run of 300 MiB writes less than this to the write-ahead log.
const RESERVE_BYTES: u64 = 1 << 20;
/// On a small disk the reserve takes at most one part in this many of what is free.
const RESERVE_SHARE: u64 = 8;

/// A file that holds nothing, and is given up when a deletion needs room.
pub(super) struct Reserve(PathBuf);

impl Reserve {
    pub(super) fn new(folder: &Path) -> Self {
        Self(folder.join("reserve"))
    }

    /// Takes `least_bytes`, and more if the disk can spare it. Failing is no reason to stop.
    pub(super) fn fill(&self, least_bytes: u64) {
        if self.bytes() < RESERVE_BYTES
            && let Ok(file) = self.open()
            && let Some(free) = free_bytes(&self.0)
        {
            _ = extend(&file, (free / RESERVE_SHARE).max(least_bytes).min(RESERVE_BYTES));
        }
    }

    /// Returns how much it held.
    pub(super) fn release(&self) -> u64 {
        let bytes = self.bytes();
        _ = self.open().and_then(|file| file.set_len(0));
        bytes
    }

    /// Tells a full disk from a failing one, which SQLite's errors do not under a quota.
    pub(super) fn is_disk_full(&self) -> bool {
        let tried = self.open().and_then(|file| extend(&file, RESERVE_BYTES));
        self.release();
        tried
            .is_err_and(|it| matches!(it.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded))
    }

    fn bytes(&self) -> u64 {
        self.0.metadata().map_or(0, |metadata| metadata.len())
    }

    fn open(&self) -> io::Result<File> {
        File::options().create(true).write(true).truncate(false).open(&self.0)
    }
}

/// On the disk that holds `path`, for a user other than root.
pub(super) fn free_bytes(path: &Path) -> Option<u64> {
    rustix::fs::statvfs(path).ok().map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// Makes a file at least `bytes` long, with blocks on the disk, or leaves it as it was.
pub(super) fn extend(file: &File, bytes: u64) -> io::Result<()> {
    static ZEROES: [u8; 1 << 16] = [0; 1 << 16];
    let length = file.metadata()?.len();
    let write = |at: u64| file.write_all_at(&ZEROES[..ZEROES.len().min((bytes - at) as usize)], at);
    (length..bytes)
        .step_by(ZEROES.len())
        .try_for_each(write)
        .inspect_err(|_| _ = file.set_len(length))
}
