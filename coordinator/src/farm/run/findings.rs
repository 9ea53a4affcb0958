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
type Source = (Rank, Option<Winner>);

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
    fn new(schedule: Arc<Schedule>, (rank, finder): Source, standing: ObjectiveValue) -> Self {
        let ObjectiveValue { max_lateness, late_jobs, value } = standing;
        Self { rank, finder, search_version: None, schedule, max_lateness, late_jobs, value }
    }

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
    /// One that the run asks for nothing better than. It is given to nobody, since that would spoil
    /// the measurements of a run that keeps going.
    success: Option<Candidate>,
    /// The closest schedule, from when an explanation takes it over. It is given to no attempt, and
    /// none replaces it, so the search stays reproducible and cannot undo the explanation's work.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    explained: Option<Candidate>,
    /// It did so while attempts were still out, so another run's closest schedule could differ.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_explained_early: bool,
    /// The bound that takes no search.
    #[serde(skip)]
    first_bound: Option<Value>,
    pub lower_bound: Option<Value>,
    pub proof: Option<Proof>,
    /// Counts changes, so that large schedules are saved only when they are new.
    pub revision: u64,
}

impl Findings {
    pub(crate) fn new(spec: &RunSpec) -> Self {
        let lower_bound = spec.minimizes().then(|| least_value(&spec.problem, spec.options.goal));
        Self { lower_bound, first_bound: lower_bound, ..Self::default() }
    }

    /// Goes on from what was saved, perhaps by a release that counted no late jobs.
    pub(crate) fn resume(&mut self, spec: &RunSpec, saved: Self) {
        *self = Self { first_bound: self.first_bound, ..saved };
        for held in self.incumbents.iter_mut().filter(|held| held.max_lateness > 0) {
            held.late_jobs = held.schedule.late_jobs(&spec.problem).count() as u64;
        }
    }

    pub(crate) fn valid(&self) -> Option<&Candidate> {
        self.success.as_ref().or(self.incumbents.last().filter(|best| best.value().is_on_time()))
    }

    pub(crate) fn closest(&self) -> Option<&Candidate> {
        self.explained.as_ref().or(self.incumbents.last()).filter(|_| self.valid().is_none())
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
        (rank, finder): Source,
        claimed_valid: bool,
    ) -> Result<(), String> {
        let value = ObjectiveValue::of(&schedule, &spec.problem, spec.options.goal);
        let is_ordered = spec.options.reproducible;
        let is_success = spec.is_success(value);
        let is_of_use = if is_success {
            self.success.as_ref().is_none_or(|held| is_ordered && rank < held.rank)
        } else {
            let rival = self.incumbents.iter().rfind(|held| !is_ordered || held.rank <= rank);
            rival.is_none_or(|rival| value < rival.value())
        };
        if is_of_use || claimed_valid {
            verify(&spec.problem, &schedule, claimed_valid)?;
        }
        if !is_of_use {
            return Ok(());
        }
        let candidate = Candidate::new(schedule, (rank, finder), value);
        if is_success {
            self.success = Some(candidate);
        } else {
            self.incumbents.retain(|held| is_ordered && (held.rank < rank || held.value() < value));
            self.incumbents
                .insert(self.incumbents.partition_point(|held| held.rank < rank), candidate);
        }
        if value.is_on_time() {
            self.drop_claims_against(value.value);
        }
        self.revision += 1;
        Ok(())
    }

    /// Called when an explanation is lent.
    pub(crate) fn hand_over_closest(&mut self, is_early: bool) {
        self.is_explained_early |= is_early;
        self.explained = self.closest().cloned();
    }

    /// Keeps an explanation's schedule if it is closer. One that is on time counts only against a proof.
    pub(crate) fn add_closer(
        &mut self,
        spec: &RunSpec,
        schedule: Arc<Schedule>,
    ) -> Result<(), String> {
        let value = ObjectiveValue::of(&schedule, &spec.problem, spec.options.goal);
        let source = (Some(u64::MAX), self.proof.as_ref().map(|proof| proof.finder.clone()));
        if value.is_on_time() && self.proof.is_some() {
            return self.add_schedule(spec, schedule, source, false);
        }
        if !value.is_on_time() && self.closest().is_none_or(|held| value < held.value()) {
            verify(&spec.problem, &schedule, false)?;
            self.explained = Some(Candidate::new(schedule, source, value));
            self.revision += 1;
        }
        Ok(())
    }

    /// Proofs and bounds cannot be checked, but a verified schedule outweighs them.
    fn drop_claims_against(&mut self, value: Value) {
        if let Some(Proof { finder, .. }) = self.proof.take() {
            tracing::error!(worker = finder.worker, "a verified schedule refutes a proof");
        }
        if self.lower_bound.is_some_and(|bound| bound > value) {
            tracing::error!("a verified schedule refutes a lower bound");
            self.lower_bound = self.first_bound.filter(|&bound| bound <= value);
        }
    }

    pub(crate) fn add_lower_bound(&mut self, bound: Value) -> Result<(), String> {
        if self.valid().is_some_and(|best| best.value < bound) {
            return Err("a verified schedule scores less than its lower bound".into());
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
        mut conflict: InfeasibleSubset,
        finder: Winner,
    ) -> Result<(), String> {
        let fits = |indices: &[usize], count| {
            indices.len() <= count && indices.iter().all(|&index| index < count)
        };
        let late: Vec<_> = conflict.late_alone.iter().flatten().map(|&(job, _)| job).collect();
        if conflict.jobs.is_empty()
            || !fits(&late, problem.jobs.len())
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
            Some(Proof { conflict: held, .. }) => {
                // It speaks of the whole problem, so it holds beside any conflict.
                let late_alone = conflict.late_alone.take().or(held.late_alone.take());
                if size(&conflict) <= size(held) {
                    *held = conflict;
                }
                held.late_alone = late_alone;
            }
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

/// The error says what the schedule breaks.
fn verify(problem: &Problem, schedule: &Schedule, must_be_on_time: bool) -> Result<(), String> {
    let broken = violations(problem, schedule);
    match broken.iter().find(|it| must_be_on_time || !it.is_lateness()) {
        Some(first) if !planted(Fault::TrustsWorkers) => Err(first.describe(problem)),
        _ => Ok(()),
    }
}
