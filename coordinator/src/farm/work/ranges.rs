//! A set of attempt numbers whose size follows its gaps, not its members.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Each range's end by its start. No two overlap or touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Ranges(BTreeMap<u64, u64>);

impl Ranges {
    pub(crate) fn insert(&mut self, Range { mut start, mut end }: Range<u64>) {
        if start >= end {
            return;
        }
        while let Some((&from, &to)) = self.0.range(..=end).next_back()
            && to >= start
        {
            self.0.remove(&from);
            (start, end) = (start.min(from), end.max(to));
        }
        self.0.insert(start, end);
    }

    pub(crate) fn first(&self) -> Option<Range<u64>> {
        self.iter().next()
    }

    /// Removes the members of the first range that are below `end`.
    pub(crate) fn cut_first(&mut self, end: u64) {
        if let Some((start, rest_end)) = self.0.pop_first() {
            self.insert(start.max(end)..rest_end);
        }
    }

    /// The least number from `number` on that is not a member.
    pub(crate) fn next_absent(&self, number: u64) -> u64 {
        self.0.range(..=number).next_back().map_or(number, |(_, &end)| end.max(number))
    }

    /// The parts of `within` that hold no member.
    pub(crate) fn gaps(&self, within: Range<u64>) -> Vec<Range<u64>> {
        let mut gaps = Vec::new();
        let mut start = self.next_absent(within.start);
        while start < within.end {
            let end = self.0.range(start..within.end).next().map_or(within.end, |(&from, _)| from);
            gaps.push(start..end);
            start = self.next_absent(end);
        }
        gaps
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = Range<u64>> {
        self.0.iter().map(|(&start, &end)| start..end)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_agrees_with_a_table_of_members() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..200 {
            let (mut ranges, mut members) = (Ranges::default(), [false; 70]);
            for _ in 0..12 {
                let start = random.random_range(0..60);
                let end = start + random.random_range(0..8);
                ranges.insert(start..end);
                members[start as usize..end as usize].fill(true);

                let absent: Vec<u64> = ranges.gaps(5..50).into_iter().flatten().collect();
                assert!(absent.into_iter().eq((5..50).filter(|&at| !members[at as usize])));
                assert!(ranges.iter().zip(ranges.iter().skip(1)).all(|(a, b)| a.end < b.start));
            }
        }
    }
}
