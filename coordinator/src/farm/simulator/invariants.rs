//! What must hold of the state machine after every step.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use shopfarm_common::check::violations;
use shopfarm_proto::work::{RunId, WorkerCommand};

use super::verdict::{Verdict, require};
use crate::farm::work::Ranges;
use crate::farm::{Command, Farm, Run, WorkerId};

/// Users are promised that lost work goes to others within this time.
const PROMISED: Duration = Duration::from_secs(15);

/// Who holds a lease of which run.
pub(super) fn holders(farm: &Farm) -> Vec<(WorkerId, RunId)> {
    farm.leases.values().map(|active| (active.worker, active.run)).collect()
}

/// `holders` are those from before the step that gave `commands`.
pub(super) fn check(farm: &Farm, holders: &[(WorkerId, RunId)], commands: &[Command]) -> Verdict {
    for &(worker, run) in holders.iter().filter(|(_, run)| !farm.runs.contains_key(run)) {
        let closes = |command: &Command| matches!(command, Command::Send(to, WorkerCommand::Close(closed)) if (*to, *closed) == (worker, run));
        let is_told = farm.workers.get(worker).is_none() || commands.iter().any(closes);
        require(is_told, || format!("worker {worker} is not told that run {run} has ended"))?;
    }
    check_leases(farm)?;
    farm.runs.values().try_for_each(|run| check_attempts(farm, run))?;
    farm.runs.values().try_for_each(check_findings)
}

fn check_leases(farm: &Farm) -> Verdict {
    let mut running_leases = BTreeMap::<(WorkerId, RunId), usize>::new();
    for (lease, active) in &farm.leases {
        let (run, state) = (farm.runs.get(&active.run), farm.workers.get(active.worker));
        let is_listed = run.is_some_and(|run| run.leases.contains(&(active.numbers.end, *lease)))
            && state.is_some_and(|state| state.leases.contains(lease));
        require(is_listed, || format!("lease {lease} is unknown to its run or its worker"))?;
        match active.behind {
            Some(ahead) => {
                let is_linked =
                    farm.leases.get(&ahead).is_some_and(|it| it.successor == Some(*lease));
                require(is_linked, || format!("lease {lease} waits behind one that is gone"))?;
            }
            None => {
                let is_alive = farm.now < active.last_progress + PROMISED;
                require(is_alive, || format!("lease {lease} is kept though it makes no progress"))?;
                *running_leases.entry((active.worker, active.run)).or_default() += 1;
            }
        }
    }
    let listed = farm.workers.iter().flat_map(|(worker, state)| {
        state
            .running_by_run
            .iter()
            .map(move |(&run, &running_leases)| ((worker, run), running_leases))
    });
    require(listed.eq(running_leases.clone()), || {
        "the workers' running leases are miscounted".into()
    })?;
    for (id, run) in &farm.runs {
        let own = running_leases
            .iter()
            .filter(|((_, run), _)| run == id)
            .map(|(_, running_leases)| running_leases);
        require(run.running_leases == own.sum::<usize>(), || {
            format!("the running leases of run {id} are miscounted")
        })?;
        let is_filed = farm.running.contains(id) == run.has_started()
            && farm.queued.contains(id) != run.has_started();
        require(is_filed, || format!("run {id} is not either queued or running"))?;
    }
    Ok(())
}

/// Each number is finished, waits to be lent, or is out with one lease and its copies.
fn check_attempts(farm: &Farm, run: &Run) -> Verdict {
    let (id, ledger) = (run.identity.id, &run.ledger);
    let finished: u64 = ledger.finished.iter().map(|numbers| numbers.end - numbers.start).sum();
    let counted = run.attempts();
    require(counted == finished, || {
        format!("run {id} has {finished} attempts, but {counted} are counted")
    })?;

    let mut out = BTreeMap::<u64, u64>::new();
    for numbers in run.leases.iter().map(|(_, lease)| &farm.leases[lease].numbers) {
        let start = out.entry(numbers.end).or_insert(numbers.start);
        *start = numbers.start.min(*start);
    }
    let unfinished = out.iter().flat_map(|(&end, &start)| ledger.finished.gaps(start..end));
    let mut placed: Ranges = ledger.finished.clone();
    for Range { start, end } in unfinished.chain(ledger.returned.iter()) {
        let is_new = placed.gaps(start..end).first() == Some(&(start..end));
        require(is_new, || format!("attempts {start}..{end} of run {id} are in two places"))?;
        placed.insert(start..end);
    }
    let lost = placed.gaps(0..ledger.next);
    require(lost.is_empty(), || format!("attempts {lost:?} of run {id} are nowhere"))
}

fn check_findings(run: &Run) -> Verdict {
    let broken = |schedule| violations(&run.spec.problem, schedule);
    let is_sound = run.findings.valid().is_none_or(|best| broken(&best.schedule).is_empty())
        && run
            .findings
            .closest()
            .is_none_or(|best| broken(&best.schedule).iter().all(|it| it.is_lateness()));
    require(is_sound, || format!("run {} holds a wrong schedule", run.identity.id))
}
