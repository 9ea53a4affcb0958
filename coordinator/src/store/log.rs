//! The attempt log, in pieces of consecutive attempts: a table row for each would cost more than a
//! short attempt's share of everything else.

use prost::Message;
use rusqlite::{Transaction, params};
use shopfarm_common::run::AttemptRow;
use shopfarm_proto::work::RunId;
use shopfarm_proto::{FarmError, v1};

use super::database::{Store, unreadable};

const MOST_ROWS: usize = 512;
const PIECES_READ_AT_ONCE: u32 = 16;

pub(crate) struct LogPiece {
    first_attempt: u64,
    data: Vec<u8>,
}

impl LogPiece {
    /// Pieces never overlap, so in order of their first attempts they give the rows in order.
    pub(crate) fn cut(mut rows: Vec<AttemptRow>) -> Vec<Self> {
        rows.sort_by_key(|row| row.record.attempt);
        let piece = |rows: &[AttemptRow]| Self {
            first_attempt: rows[0].record.attempt,
            data: v1::AttemptLog { rows: rows.iter().map(Into::into).collect() }.encode_to_vec(),
        };
        rows.chunk_by(|one, next| one.record.attempt + 1 == next.record.attempt)
            .flat_map(|consecutive| consecutive.chunks(MOST_ROWS))
            .map(piece)
            .collect()
    }

    pub(super) fn put(&self, transaction: &Transaction, run: RunId) -> rusqlite::Result<()> {
        let sql = "INSERT OR REPLACE INTO attempt_log VALUES (?, ?, ?)";
        let values = params![run as i64, self.first_attempt as i64, self.data];
        transaction.prepare_cached(sql)?.execute(values).map(drop)
    }
}

impl Store {
    /// The next rows, from the piece that begins at `from` or later. None are left when it is empty.
    pub(crate) fn attempt_log(&self, run: RunId, from: u64) -> Result<v1::AttemptLog, FarmError> {
        let sql = "SELECT data FROM attempt_log WHERE run = ? AND first_attempt >= ? \
                   ORDER BY first_attempt LIMIT ?";
        let values = params![run as i64, from as i64, PIECES_READ_AT_ONCE];
        let mut log = v1::AttemptLog::default();
        for data in self.all(sql, values, |row| row.get::<_, Vec<u8>>(0))? {
            log.merge(&data[..]).map_err(unreadable)?;
        }
        Ok(log)
    }
}
