//! The objective, as a term for each job that can add to it.

use shopfarm_common::objective::{Goal, Value};

use super::Builder;
use crate::cp::core::{ALWAYS, AffineView};
use crate::cp::general::encoding::Term;
use crate::cp::general::switches::{Edge, Meaning, Switch};
use crate::general::model::Job;
use crate::model::greatest_common_divisor;

impl Builder<'_, '_> {
    pub(super) fn add_objective(&mut self) {
        let (model, goal, constraint) =
            (self.model, self.encoding.goal, self.encoding.sum_constraint());
        let counts = |job: &&Job| {
            (job.weight > 0 || !goal.is_sum())
                && (job.due < model.horizon || !goal.counts_lateness())
        };
        let jobs = model.jobs.iter().filter(counts);
        let scale = jobs.clone().map(|job| job.weight).fold(0, greatest_common_divisor).max(1);
        self.encoding.scale = scale.into();
        for job in jobs {
            let end = self.end(job.last());
            let since = |time| AffineView { offset: end.offset - time, ..end };
            let amount = match goal {
                Goal::AnySchedule | Goal::LeastMakespan => end,
                Goal::LeastTardiness | Goal::LeastLateness => since(job.due),
                Goal::LeastFlowTime => since(job.release),
                Goal::LeastLateJobs => {
                    // The variable that always holds is 1.
                    let due = AffineView { var: ALWAYS, offset: job.due - 1 };
                    let edges = [None, Some(Edge::by_clock(end, 0, due))];
                    let var = self.add_switch(Switch { meaning: Meaning::Late(job.last()), edges });
                    AffineView { var, offset: 0 }
                }
            };
            self.encoding.terms.push(Term { amount, weight: Value::from(job.weight / scale) });
            if matches!(goal, Goal::LeastTardiness | Goal::LeastFlowTime) {
                self.memberships.push((job.last(), constraint));
            }
        }
    }
}
