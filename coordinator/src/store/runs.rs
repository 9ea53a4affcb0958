//! The table of runs and their parts.

use rusqlite::{Transaction, params};
use shopfarm_proto::work::RunId;
use shopfarm_proto::{ErrorKind, FarmError, v1};

use super::database::{Store, pragma, unreadable};
use super::parts::{Part, SavedRun, Update, decode, from_json};
use crate::farm::Identity;

/// What makes a repeated submission one run.
pub(crate) struct Receipt {
    pub request_id: String,
    pub fingerprint: Vec<u8>,
}

impl Store {
    pub(crate) fn insert(
        &mut self,
        identity: &Identity,
        format_version: u32,
        receipt: Option<&Receipt>,
        parts: &[(Part, &[u8])],
    ) -> Result<(), FarmError> {
        self.write(true, |transaction| {
            if pragma(transaction, "user_version")? < format_version.into() {
                transaction.pragma_update(None, "user_version", format_version)?;
            }
            let (request_id, fingerprint) =
                receipt.map(|receipt| (&receipt.request_id, &receipt.fingerprint)).unzip();
            let (id, submitted) = (identity.id as i64, identity.submitted_unix_ms as i64);
            transaction
                .prepare_cached("INSERT INTO runs VALUES (?, ?, ?, ?, ?, NULL)")?
                .execute(params![id, identity.name, submitted, request_id, fingerprint])?;
            parts.iter().try_for_each(|&(part, data)| put(transaction, identity.id, part, data))
        })
    }

    /// Only an ending waits for the disk. A power cut may undo the last checkpoints, each whole.
    pub(crate) fn update(&mut self, run: RunId, update: &Update) -> Result<(), FarmError> {
        self.write(update.summary.is_some(), |transaction| {
            if let Some(summary) = &update.summary {
                transaction
                    .prepare_cached("UPDATE runs SET summary = ? WHERE id = ?")?
                    .execute(params![summary, run as i64])?;
                for part in [Part::Request, Part::Checkpoint, Part::Findings] {
                    transaction
                        .prepare_cached("DELETE FROM parts WHERE run = ? AND kind = ?")?
                        .execute(params![run as i64, part.kind()])?;
                }
            }
            update.parts.iter().try_for_each(|(part, data)| put(transaction, run, *part, data))?;
            update.log.iter().try_for_each(|piece| piece.put(transaction, run))
        })
    }

    pub(crate) fn find(&self, name: &str) -> Result<RunId, FarmError> {
        let found =
            self.one("SELECT id FROM runs WHERE name = ?", [name], |row| row.get::<_, i64>(0))?;
        found.map(|id| id as RunId).ok_or_else(|| no_such_run(name))
    }

    /// The name and fingerprint of the run that an earlier request made.
    pub(crate) fn find_request(&self, id: &str) -> Result<Option<(String, Vec<u8>)>, FarmError> {
        let sql = "SELECT name, fingerprint FROM runs WHERE request_id = ?";
        self.one(sql, [id], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    pub(crate) fn part(&self, run: RunId, part: Part) -> Result<Option<Vec<u8>>, FarmError> {
        let sql = "SELECT data FROM parts WHERE run = ? AND kind = ?";
        self.one(sql, params![run as i64, part.kind()], |row| row.get(0))
    }

    pub(crate) fn last_id(&self) -> Result<RunId, FarmError> {
        let last =
            self.one("SELECT coalesce(max(id), 0) FROM runs", [], |row| row.get::<_, i64>(0))?;
        Ok(last.unwrap_or(0) as RunId)
    }

    pub(crate) fn open_runs(&self) -> Result<Vec<Identity>, FarmError> {
        let sql = "SELECT id, name, submitted_unix_ms FROM runs WHERE summary IS NULL ORDER BY id";
        self.all(sql, [], |row| {
            let (id, submitted): (i64, i64) = (row.get(0)?, row.get(2)?);
            Ok(Identity { id: id as RunId, name: row.get(1)?, submitted_unix_ms: submitted as u64 })
        })
    }

    /// The summaries of the newest `count` ended runs below `before`.
    pub(crate) fn ended_runs(
        &self,
        before: i64,
        count: u32,
    ) -> Result<Vec<(RunId, Vec<u8>)>, FarmError> {
        let sql = "SELECT id, summary FROM runs WHERE id < ? AND summary IS NOT NULL \
                   ORDER BY id DESC LIMIT ?";
        self.all(sql, params![before, count], |row| {
            Ok((row.get::<_, i64>(0)? as RunId, row.get(1)?))
        })
    }

    pub(crate) fn saved_run(&self, run: RunId) -> Result<SavedRun, FarmError> {
        let encoded_problem = self.required_part(run, Part::Problem)?;
        let mut request: v1::SubmitRequest = decode(&self.required_part(run, Part::Request)?)?;
        request.problem = Some(decode(&encoded_problem)?);
        Ok(SavedRun {
            submission: request.try_into()?,
            encoded_problem,
            checkpoint: self.part(run, Part::Checkpoint)?.as_deref().map(from_json).transpose()?,
            findings: self.part(run, Part::Findings)?.as_deref().map(from_json).transpose()?,
        })
    }

    pub(crate) fn required_part(&self, run: RunId, part: Part) -> Result<Vec<u8>, FarmError> {
        self.part(run, part)?
            .ok_or_else(|| unreadable(format!("a run's {} is missing", part.kind())))
    }
}

fn put(transaction: &Transaction, run: RunId, part: Part, data: &[u8]) -> rusqlite::Result<()> {
    let mut statement =
        transaction.prepare_cached("INSERT OR REPLACE INTO parts VALUES (?, ?, ?)")?;
    statement.execute(params![run as i64, part.kind(), data]).map(drop)
}

pub(crate) fn no_such_run(name: &str) -> FarmError {
    let shown = &name[..name.floor_char_boundary(64)];
    FarmError::new(ErrorKind::NoSuchRun, format!("there is no run {shown:?}"))
}
