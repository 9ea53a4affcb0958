//! Attempts that only refute. Turn 0 looks at each job alone and at each machine's load. Later
//! turns raise the bound on the makespan, or seek a few jobs that cannot fit in a large shop.

mod probe;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};
use shopfarm_common::objective::Goal;
use shopfarm_common::plan::{MOST_LEARNING_PAIRS, pair_count};

use self::probe::Prober;
use crate::control::{Control, Stopped};
use crate::meter::{Meter, TICKS_PER_UNIT};
use crate::{Prepared, conflict};
use shopfarm_common::bounds::Loads;

pub(crate) fn attempt(
    prepared: &Prepared,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let (problem, shop) = (&*prepared.problem, prepared.shop(control)?);
    let meter = &mut Meter::new(control);
    let loads = Loads::new(problem, &mut |work| meter.spend(work))?;
    let mut ending = Ending::bare(Outcome::DeadEnd, Effort::default());
    ending.conflict = loads
        .shortfall(&mut |work| meter.spend(work))?
        .map(|it| conflict::described(problem, it, false));
    if attempt.goal == Goal::LeastMakespan {
        ending.lower_bound = Some(loads.least_makespan(&mut |work| meter.spend(work))?);
    }
    if attempt.turn > 0 && ending.conflict.is_none() {
        let mut prober = Prober {
            problem,
            meter,
            random: Xoshiro256PlusPlus::seed_from_u64(attempt.seed),
            budget_ticks: attempt.budget.saturating_mul(TICKS_PER_UNIT),
            decisions: 0,
        };
        match (ending.lower_bound.zip(attempt.given.makespan_limit), &attempt.given.start) {
            (Some((least, most)), _) if pair_count(problem) <= MOST_LEARNING_PAIRS => {
                let most = most.min(problem.horizon());
                ending.lower_bound = Some(prober.raise_bound(shop, least, most)?);
            }
            (None, Some(closest)) => {
                let jobs = prober.refute_part(closest)?;
                ending.conflict = jobs.map(|jobs| conflict::among(problem, jobs));
            }
            _ => {}
        }
        ending.effort.decisions = prober.decisions;
    }
    if ending.conflict.is_some() {
        (ending.outcome, ending.lower_bound) = (Outcome::Infeasible, None);
    }
    Ok(ending)
}
