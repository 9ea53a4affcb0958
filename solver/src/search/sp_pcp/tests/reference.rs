//! The paper's graph in full, with Floyd-Warshall after every change. Slow, and plainly right.

use shopfarm_common::time::Time;

use crate::model::{Model, UNLIMITED};

const FAR: Time = Time::MAX / 4;

/// Task `t` starts at point `2t` and ends at `2t + 1`. The origin comes last.
pub(super) struct Graph(Vec<Vec<Time>>);

impl Graph {
    pub(super) fn new(model: &Model) -> Self {
        let origin = 2 * model.operations.len();
        let mut graph = Self(vec![vec![FAR; origin + 1]; origin + 1]);
        (0..=origin).for_each(|point| graph.0[point][point] = 0);
        let most = |time| (time < UNLIMITED).then_some(time);
        for job in &model.jobs {
            graph.bound(origin, 2 * job.operations.start, job.release, None);
            graph.bound(origin, 2 * job.operations.end - 1, 0, Some(model.deadline(job)));
            for index in job.operations.clone() {
                let operation = &model.operations[index];
                graph.bound(
                    2 * index,
                    2 * index + 1,
                    operation.duration,
                    most(operation.max_duration),
                );
                if index > job.operations.start {
                    graph.bound(
                        2 * index - 1,
                        2 * index,
                        operation.min_wait,
                        most(operation.max_wait),
                    );
                }
            }
        }
        graph.close();
        graph
    }

    pub(super) fn post(&mut self, first: usize, second: usize) {
        self.bound(2 * first + 1, 2 * second, 0, None);
        self.close();
    }

    pub(super) fn slack(&self, first: usize, second: usize) -> Time {
        self.0[2 * first + 1][2 * second]
    }

    pub(super) fn earliest_end(&self, operation: usize) -> Time {
        -self.0[2 * operation + 1][self.0.len() - 1]
    }

    fn bound(&mut self, from: usize, to: usize, least: Time, most: Option<Time>) {
        self.0[to][from] = self.0[to][from].min(-least);
        self.0[from][to] = self.0[from][to].min(most.unwrap_or(FAR));
    }

    fn close(&mut self) {
        for via in 0..self.0.len() {
            let onward = self.0[via].clone();
            for row in &mut self.0 {
                let to_via = row[via];
                for (cell, rest) in row.iter_mut().zip(&onward) {
                    *cell = (*cell).min(to_via + rest);
                }
            }
        }
    }
}
