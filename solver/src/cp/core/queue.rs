//! What has changed and not yet been shown to the propagators.

use std::collections::VecDeque;

use shopfarm_common::time::Time;

use super::literal::SignedVar;

#[derive(Default)]
pub struct PropagationQueue {
    /// Each with whether it has an edge.
    pub booleans: VecDeque<(SignedVar, bool)>,
    bounds: VecDeque<SignedVar>,
    /// The same for the propagators that wait until `bounds` is empty, each with its bound before.
    settled: VecDeque<(SignedVar, Time)>,
    /// By signed variable: whether it is in `bounds`, and in `settled`.
    has_var: Vec<[bool; 2]>,
    machines: VecDeque<u32>,
    has_machine: Vec<bool>,
}

impl PropagationQueue {
    /// Every bound is news at first.
    pub fn new(first_boolean: SignedVar, machine_count: usize) -> Self {
        let has_var = vec![[false; 2]; first_boolean as usize];
        let mut queue =
            Self { has_var, has_machine: vec![false; machine_count], ..Self::default() };
        // Lower bounds flow down a job and upper bounds up it.
        let vars = (2..first_boolean).step_by(2).chain((3..first_boolean).step_by(2).rev());
        vars.for_each(|var| queue.push_bound(var, Time::MIN));
        queue
    }

    #[inline]
    pub fn push_bound(&mut self, var: SignedVar, before: Time) {
        let [in_bounds, in_settled] = std::mem::replace(&mut self.has_var[var as usize], [true; 2]);
        if !in_bounds {
            self.bounds.push_back(var);
        }
        if !in_settled {
            self.settled.push_back((var, before));
        }
    }

    #[inline]
    pub fn push_machine(&mut self, machine: u32) {
        if !std::mem::replace(&mut self.has_machine[machine as usize], true) {
            self.machines.push_back(machine);
        }
    }

    #[inline]
    pub fn pop_bound(&mut self) -> Option<SignedVar> {
        self.bounds.pop_front().inspect(|&var| self.has_var[var as usize][0] = false)
    }

    #[inline]
    pub fn pop_settled(&mut self) -> Option<(SignedVar, Time)> {
        self.settled.pop_front().inspect(|&(var, _)| self.has_var[var as usize][1] = false)
    }

    #[inline]
    pub fn pop_machine(&mut self) -> Option<u32> {
        self.machines.pop_front().inspect(|&machine| self.has_machine[machine as usize] = false)
    }

    pub fn has_only_machines(&self) -> bool {
        self.booleans.is_empty() && self.bounds.is_empty()
    }

    pub fn clear(&mut self) {
        self.booleans.clear();
        while self.pop_bound().is_some() {}
        while self.pop_settled().is_some() {}
        while self.pop_machine().is_some() {}
    }
}
