//! One open run: what it has, and when it is over.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::problem::ProblemHash;
use shopfarm_common::result::Status;
use shopfarm_common::run::{AttemptRow, Submission};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::statistics::Statistics;
use shopfarm_proto::FarmError;
use shopfarm_proto::work::{LeaseId, RunId, RunSpec};

use super::findings::Findings;
use crate::farm::clock::Timestamp;
use crate::farm::planted::{Fault, planted};
use crate::farm::work::{Ledger, Losses, Pace, Ranges};
use crate::farm::workers::WorkerId;

/// With the findings, all that it takes to go on after a restart. Leases are not worth keeping.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub finished: Ranges,
    pub statistics: Statistics,
    #[serde(default)]
    pub mixes_search_versions: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Identity {
    pub id: RunId,
    /// What users call it. Under `solve` it has no name.
    pub name: Option<String>,
    pub submitted_unix_ms: u64,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub identity: Identity,
    pub spec: Arc<RunSpec>,
    /// Worked out by whoever has time for it first.
    pub hash: Arc<OnceLock<ProblemHash>>,
    pub(in crate::farm) start: Option<Arc<Schedule>>,
    pub(in crate::farm) ledger: Ledger,
    pub(in crate::farm) findings: Findings,
    /// Its `elapsed` is the time before `running_since`.
    pub(in crate::farm) statistics: Statistics,
    pub(in crate::farm) running_since: Option<Timestamp>,
    /// Some of its work was done by another search version, so no rerun would be the same.
    pub(in crate::farm) mixes_search_versions: bool,
    /// Rows of the attempt log that nobody has taken yet.
    pub(in crate::farm) rows: Vec<AttemptRow>,
    /// By the end of their ranges. Leases with the same end are copies of the same work.
    pub(in crate::farm) leases: BTreeSet<(u64, LeaseId)>,
    /// How many of the leases want a thread now.
    pub(in crate::farm) running_leases: usize,
    pub(in crate::farm) last_lease: LeaseId,
    /// The workers that must be told when it closes, each with whether it has shown that it knows the run.
    pub(in crate::farm) visited: BTreeMap<WorkerId, bool>,
    pub(in crate::farm) pace: Pace,
    pub(in crate::farm) losses: Losses,
    /// On the run's clock. Set once a proof waits for nothing but its explanation.
    pub(in crate::farm) explain_until: Option<Duration>,
}

impl Run {
    /// Refuses bad input. It reads the whole problem, so it is kept out of the state machine.
    pub(crate) fn new(identity: Identity, submission: Submission) -> Result<Self, FarmError> {
        let Submission { problem, mut options, start } = submission;
        problem.validate().map_err(|faults| {
            let lines: Vec<String> = faults.iter().map(ToString::to_string).collect();
            FarmError::bad_input(lines.join("\n"))
        })?;
        let operations = problem.operation_count();
        if let Some(start) = start.as_ref().filter(|start| start.spans.len() != operations) {
            return Err(FarmError::bad_input(format!(
                "the starting schedule has {} entries for {operations} operations",
                start.spans.len()
            )));
        }
        options.reproducible |= options.keep_going;
        let spec = RunSpec::new(identity.id, problem, options, start.is_some())?;
        let mut findings = Findings::new(&spec);
        if let Some(start) = &start
            && let Err(broken) = findings.add_schedule(&spec, start.clone(), (None, None), false)
        {
            tracing::debug!(broken, "the starting schedule can only guide the search");
        }
        Ok(Self {
            identity,
            spec: Arc::new(spec),
            hash: Arc::default(),
            start,
            ledger: Ledger::default(),
            findings,
            statistics: Statistics::default(),
            running_since: None,
            mixes_search_versions: false,
            rows: Vec::new(),
            leases: BTreeSet::new(),
            running_leases: 0,
            last_lease: 0,
            visited: BTreeMap::new(),
            pace: Pace::default(),
            losses: Losses::default(),
            explain_until: None,
        })
    }

    /// Without this, the clock starts with the first lease.
    pub(crate) fn start_clock(&mut self, since: Timestamp) {
        self.running_since.get_or_insert(since);
    }

    /// Goes on from what a coordinator of `search_version` saved. Under another version the finished
    /// numbers stay finished, and are counted under the strategies that they had then.
    pub(crate) fn resume(
        &mut self,
        now: Timestamp,
        search_version: u32,
        saved: Checkpoint,
        findings: Option<Findings>,
    ) {
        self.ledger = Ledger::resume(saved.finished);
        self.statistics = saved.statistics;
        self.mixes_search_versions = saved.mixes_search_versions;
        if let Some(findings) = findings {
            self.findings = findings;
        }
        if search_version != SEARCH_VERSION {
            self.findings.attribute_to(search_version);
            self.mixes_search_versions = true;
        }
        self.start_clock(now);
    }

    pub(crate) fn checkpoint(&self, now: Timestamp) -> Checkpoint {
        let statistics = Statistics { elapsed: self.elapsed(now), ..self.statistics.clone() };
        Checkpoint {
            finished: self.ledger.finished.clone(),
            statistics,
            mixes_search_versions: self.mixes_search_versions,
        }
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.findings
    }

    pub(crate) fn has_started(&self) -> bool {
        self.running_since.is_some()
    }

    pub(crate) fn attempts(&self) -> u64 {
        self.statistics.attempts()
    }

    pub(crate) fn name(&self) -> &str {
        self.identity.name.as_deref().unwrap_or_default()
    }

    pub(crate) fn elapsed(&self, now: Timestamp) -> Duration {
        self.statistics.elapsed + now.saturating_sub(self.running_since.unwrap_or(now))
    }

    /// The attempts from this number on are not needed.
    pub(crate) fn ceiling(&self) -> u64 {
        let RunSpec { plan, options, .. } = &*self.spec;
        let needed = match self.findings.decisive() {
            _ if self.findings.proof.is_some() => plan.builds_closest().into(),
            Some(_) if options.keep_going => u64::MAX,
            Some(best) if options.reproducible && !planted(Fault::CrownsFirstToReport) => {
                best.rank.unwrap_or(0)
            }
            Some(_) => 0,
            None => u64::MAX,
        };
        needed.min(plan.attempt_count().unwrap_or(u64::MAX))
    }

    pub(crate) fn has_all_it_needs(&self) -> bool {
        self.ledger.frontier() >= self.ceiling()
    }

    /// The status that the run ends with, if it is over.
    pub(crate) fn verdict(&mut self, now: Timestamp) -> Option<Status> {
        let is_proved = self.findings.proof.is_some();
        let is_complete = self.has_all_it_needs();
        self.explain_until = (is_proved && is_complete).then(|| {
            let from_now = self.elapsed(now).saturating_add(self.spec.options.explain_time);
            self.explain_until.unwrap_or(from_now)
        });
        let is_over = self.time_left(now) == Some(Duration::ZERO) || (is_complete && !is_proved);
        is_over.then(|| match self.findings.valid() {
            Some(_) => Status::Feasible,
            None if is_proved => Status::Infeasible,
            None => Status::Unknown,
        })
    }

    /// Until the time limit or the end of the explanation. `None` while the clock stands.
    pub(crate) fn time_left(&self, now: Timestamp) -> Option<Duration> {
        self.running_since?;
        let limit = self.spec.options.time_limit.into_iter().chain(self.explain_until).min()?;
        Some(limit.saturating_sub(self.elapsed(now)))
    }

    /// A lease and its copies, by the end of their range.
    pub(crate) fn copies(&self, end: u64) -> impl Iterator<Item = LeaseId> {
        self.leases.range((end, 0)..=(end, LeaseId::MAX)).map(|&(_, lease)| lease)
    }
}
