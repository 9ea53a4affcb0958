//! One open run, and what of it is saved.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::objective::Value;
use shopfarm_common::problem::{Problem, ProblemHash};
use shopfarm_common::run::{AttemptRow, Submission};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::statistics::Statistics;
use shopfarm_proto::FarmError;
use shopfarm_proto::work::{LeaseId, RunId, RunSpec};

use super::findings::Findings;
use crate::farm::clock::Timestamp;
use crate::farm::work::{Ledger, Losses, Pace, Ranges};
use crate::farm::workers::WorkerId;

/// With the findings, all that it takes to go on after a restart. Leases are not worth keeping.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    pub finished: Ranges,
    pub statistics: Statistics,
    #[serde(default)]
    pub mixes_search_versions: bool,
    #[serde(default)]
    pub improved_at: Option<Duration>,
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
    /// On the run's clock. Set once the run waits for nothing but its explanation.
    pub(in crate::farm) explain_until: Option<Duration>,
    /// An explanation has done what it can for the closest schedule.
    pub(in crate::farm) is_closest_final: bool,
    /// On the run's clock, when its best value last fell.
    pub(in crate::farm) improved_at: Option<Duration>,
}

impl Run {
    /// Refuses bad input. It reads the whole problem, so it is kept out of the state machine.
    pub(crate) fn new(identity: Identity, submission: Submission) -> Result<Self, FarmError> {
        let Submission { problem, mut options, start } = submission;
        problem.validate().map_err(|faults| {
            let lines: Vec<String> = faults.iter().map(ToString::to_string).collect();
            FarmError::bad_input(lines.join("\n"))
        })?;
        let start = start.map(|start| fitted_start(start, &problem)).transpose()?;
        if options.target.is_some() && !options.goal.minimizes() {
            return Err(FarmError::bad_input("a target needs something to minimize"));
        }
        options.reproducible |= options.keep_going;
        let spec = RunSpec::new(identity.id, problem, options, start.is_some())?;
        let mut findings = Findings::new(&spec);
        if let Some(start) = &start
            && let Err(broken) = findings.add_schedule(&spec, start.clone(), (None, None), false)
        {
            tracing::debug!(broken, "the starting schedule can only guide the search");
        }
        let mut run = Self {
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
            is_closest_final: false,
            improved_at: None,
        };
        run.note_improvement(Duration::ZERO, None);
        Ok(run)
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
            self.findings.resume(&self.spec, findings);
        }
        self.improved_at = saved.improved_at;
        // The first release kept no improvements.
        self.note_improvement(
            self.statistics.elapsed,
            self.findings.valid().and_then(|best| best.rank),
        );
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
            improved_at: self.improved_at,
        }
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.findings
    }

    /// Of the best verified schedule, under a goal that minimises.
    pub(crate) fn best_value(&self) -> Option<Value> {
        self.findings.valid().filter(|_| self.spec.minimizes()).map(|best| best.value().value)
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

    /// A lease and its copies, by the end of their range.
    pub(crate) fn copies(&self, end: u64) -> impl Iterator<Item = LeaseId> {
        self.leases.range((end, 0)..=(end, LeaseId::MAX)).map(|&(_, lease)| lease)
    }
}

/// It may break any constraint, but must speak of this problem's operations and machines.
fn fitted_start(mut start: Arc<Schedule>, problem: &Problem) -> Result<Arc<Schedule>, FarmError> {
    let (entries, operations) = (start.spans.len(), problem.operation_count());
    if entries != operations {
        return Err(FarmError::bad_input(format!(
            "the starting schedule has {entries} entries for {operations} operations"
        )));
    }
    if let Some(stray) = start.assignments.iter().find(|it| it.machine >= problem.machines.len()) {
        return Err(FarmError::bad_input(format!(
            "the starting schedule names machine number {}, and there is none",
            stray.machine
        )));
    }
    if !problem.needs_assignments() && !start.assignments.is_empty() {
        Arc::make_mut(&mut start).assignments.clear();
    } else if problem.needs_assignments() && start.assignments.is_empty() {
        let first = problem.operations().enumerate().map(|(index, it)| start.assignment(index, it));
        Arc::make_mut(&mut start).assignments = first.collect();
    }
    Ok(start)
}
