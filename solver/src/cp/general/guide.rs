//! Of the solutions that differ only in the names of like jobs and like units, the one that an encoding
//! allows.

use super::encoding::{Encoding, Twins};
use crate::general::solution::{Placement, Solution};

pub fn in_standard_form(encoding: &Encoding, solution: &[Placement]) -> Solution {
    let (model, mut standard) = (encoding.model, solution.to_vec());
    let first_alternative = |operation: u32| model.operation(operation).alternatives.start;
    for Twins { firsts, steps, is_stepwise } in &encoding.twins {
        let mut sorted = firsts.clone();
        for step in 0..*steps {
            if step == 0 || *is_stepwise {
                sorted.sort_by_key(|first| solution[(first + step) as usize].start);
            }
            for (to, from) in firsts.iter().zip(&sorted).map(|(to, from)| (to + step, from + step))
            {
                let it = solution[from as usize];
                let alternative = it.alternative - first_alternative(from) + first_alternative(to);
                standard[to as usize] = Placement { alternative, ..it };
            }
        }
    }
    let mut units: Vec<Vec<u32>> = vec![Vec::new(); model.machines.len()];
    for it in standard.iter_mut().filter(|_| encoding.is_whole) {
        let machine = model.alternative(it.alternative).machine;
        let unit = if model.machine(machine).is_sequenced { it.unit } else { 0 };
        let seen = &mut units[machine as usize];
        let place = seen.iter().position(|&other| other == unit).unwrap_or(seen.len());
        seen.extend((place == seen.len()).then_some(unit));
        it.unit = place as u32;
    }
    standard
}
