//! What a run has established. No schedule gets in without passing the checker.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use shopfarm_common::bounds::least_value;
use shopfarm_common::check::violations;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::{ObjectiveValue, Value};
use shopfarm_common::problem::Problem;
use shopfarm_common::result::Winner;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;
use shopfarm_proto::work::RunSpec;

use crate::farm::planted::{Fault, planted};

/// The number of the attempt that found a schedule. The user's own has none, and so comes first.
pub(crate) type Rank = Option<u64>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub rank: Rank,
    pub finder: Option<Winner>,
    /// Of its finder, once the run has gone on under another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search_version: Option<u32>,
    pub schedule: Arc<Schedule>,
    max_lateness: Time,
    #[serde(default)]
    late_jobs: u64,
    /// Stores know it by its first name.
    #[serde(rename = "makespan")]
    value: Value,
}

impl Candidate {
    pub(crate) fn value(&self) -> ObjectiveValue {
        ObjectiveValue {
            max_lateness: self.max_lateness,
            late_jobs: self.late_jobs,
            value: self.value,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Proof {
    pub conflict: InfeasibleSubset,
    pub finder: Winner,
    /// As in [`Candidate`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search_version: Option<u32>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// What later attempts may be given, from worse to better. A reproducible run must tell an
    /// attempt only of those well before it, so it keeps each schedule that betters all of lower
    /// rank. Any other run keeps just the best.
    #[serde(rename = "ladder")]
    incumbents: Vec<Candidate>,
    /// Where any valid schedule will do. It is given to nobody, since that would spoil the
    /// measurements of a run that keeps going.
    success: Option<Candidate>,
    pub lower_bound: Option<Value>,
    pub proof: Option<Proof>,
    /// Counts changes, so that large schedules are saved only when they are new.
    pub revision: u64,
}

impl Findings {
    pub(crate) fn new(spec: &RunSpec) -> Self {
        let lower_bound = spec.minimizes().then(|| least_value(&spec.problem, spec.options.goal));
        Self { lower_bound, ..Self::default() }
    }

    pub(crate) fn valid(&self) -> Option<&Candidate> {
        self.success.as_ref().or(self.incumbents.last().filter(|best| best.value().is_on_time()))
    }

    pub(crate) fn closest(&self) -> Option<&Candidate> {
        self.incumbents.last().filter(|_| self.valid().is_none())
    }

    /// A schedule that no attempt can better.
    pub(crate) fn decisive(&self) -> Option<&Candidate> {
        let optimal = self.valid().filter(|best| Some(best.value) == self.lower_bound);
        self.success.as_ref().or(optimal)
    }

    /// The best that may be given, of those found by attempts below `number`.
    pub(crate) fn best_below(&self, spec: &RunSpec, number: u64) -> Option<&Candidate> {
        self.incumbents.iter().rfind(|held| !spec.options.reproducible || held.rank < Some(number))
    }

    /// Whether a schedule is here that makes that of attempt `number` needless.
    pub(crate) fn has_valid_by(&self, spec: &RunSpec, number: u64) -> bool {
        self.success.iter().chain(&self.incumbents).any(|candidate| {
            candidate.value().is_on_time()
                && (!spec.options.reproducible || candidate.rank <= Some(number))
        })
    }

    /// Keeps a schedule if it is of use. One that is `claimed_valid` is checked even if it is not.
    /// The error says what the schedule breaks.
    pub(crate) fn add_schedule(
        &mut self,
        spec: &RunSpec,
        schedule: Arc<Schedule>,
        (rank, finder): (Rank, Option<Winner>),
        claimed_valid: bool,
    ) -> Result<(), String> {
        let value = ObjectiveValue::of(&schedule, &spec.problem, spec.options.goal);
        let is_ordered = spec.options.reproducible;
        let is_success = value.is_on_time() && !spec.minimizes();
        let is_of_use = if is_success {
            self.success.as_ref().is_none_or(|held| is_ordered && rank < held.rank)
        } else {
            let rival = self.incumbents.iter().rfind(|held| !is_ordered || held.rank <= rank);
            rival.is_none_or(|rival| value < rival.value())
        };
        if (is_of_use || claimed_valid) && !planted(Fault::TrustsWorkers) {
            let broken = violations(&spec.problem, &schedule);
            if let Some(first) = broken.iter().find(|it| claimed_valid || !it.is_lateness()) {
                return Err(first.describe(&spec.problem));
            }
        }
        if !is_of_use {
            return Ok(());
        }
        let candidate = Candidate {
            rank,
            finder,
            search_version: None,
            schedule,
            max_lateness: value.max_lateness,
            late_jobs: value.late_jobs,
            value: value.value,
        };
        if is_success {
            self.success = Some(candidate);
        } else {
            self.incumbents.retain(|held| is_ordered && (held.rank < rank || held.value() < value));
            self.incumbents
                .insert(self.incumbents.partition_point(|held| held.rank < rank), candidate);
        }
        if value.is_on_time() {
            self.drop_claims_against(spec, value.value);
        }
        self.revision += 1;
        Ok(())
    }

    /// Proofs and bounds cannot be checked, but a verified schedule outweighs them.
    fn drop_claims_against(&mut self, spec: &RunSpec, value: Value) {
        if let Some(Proof { finder, .. }) = self.proof.take() {
            tracing::error!(worker = finder.worker, "a verified schedule refutes a proof");
        }
        if self.lower_bound.is_some_and(|bound| bound > value) {
            tracing::error!("a verified schedule refutes a lower bound");
            self.lower_bound = Some(least_value(&spec.problem, spec.options.goal));
        }
    }

    pub(crate) fn add_lower_bound(&mut self, bound: Value) -> Result<(), String> {
        if self.valid().is_some_and(|best| best.value < bound) {
            return Err("a verified schedule ends before its lower bound".into());
        }
        if self.lower_bound.is_some_and(|held| held < bound) {
            self.lower_bound = Some(bound);
            self.revision += 1;
        }
        Ok(())
    }

    /// Keeps the first proof's finder, and the smallest conflict.
    pub(crate) fn add_conflict(
        &mut self,
        problem: &Problem,
        conflict: InfeasibleSubset,
        finder: Winner,
    ) -> Result<(), String> {
        let fits = |indices: &[usize], count| {
            indices.len() <= count && indices.iter().all(|&index| index < count)
        };
        if conflict.jobs.is_empty()
            || !fits(&conflict.jobs, problem.jobs.len())
            || !fits(&conflict.machines, problem.machines.len())
        {
            return Err("its conflict does not name jobs and machines of the problem".into());
        }
        if self.valid().is_some() {
            return Err("it claims that there is no schedule, but one is verified".into());
        }
        let size = |conflict: &InfeasibleSubset| (!conflict.minimal, conflict.jobs.len());
        match &mut self.proof {
            None => self.proof = Some(Proof { conflict, finder, search_version: None }),
            Some(held) if size(&conflict) <= size(&held.conflict) => held.conflict = conflict,
            Some(_) => return Ok(()),
        }
        self.revision += 1;
        Ok(())
    }

    /// Notes that what attempts have found so far is the work of `search_version`, or of one before.
    pub(crate) fn attribute_to(&mut self, search_version: u32) {
        let found = self.incumbents.iter_mut().chain(&mut self.success);
        let versions = found.filter(|it| it.finder.is_some()).map(|it| &mut it.search_version);
        for version in versions.chain(self.proof.as_mut().map(|it| &mut it.search_version)) {
            version.get_or_insert(search_version);
        }
    }

    /// Drops what is of no use to an attempt that knows of all below `known_below`.
    pub(crate) fn forget_before(&mut self, known_below: u64) {
        let earlier = self.incumbents.partition_point(|held| held.rank < Some(known_below));
        self.incumbents.drain(..earlier.saturating_sub(1));
    }
}
