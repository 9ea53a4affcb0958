//! A histogram of whole numbers that is small on the wire and merges exactly.

use serde::{Deserialize, Serialize};

/// Each doubling is cut into `2^PRECISION` buckets, so a bucket's middle is within 3.2% of its values.
const PRECISION: u32 = 4;
const LAST_BUCKET: u16 = bucket_of(u64::MAX);

/// Keeps only the buckets in use, of which there are at most 976.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Histogram {
    /// Each bucket's index with its count, by rising index.
    pub buckets: Vec<(u16, u64)>,
    pub sum: u64,
    /// Exact, and 0 while the histogram is empty.
    pub min: u64,
    pub max: u64,
}

impl Histogram {
    pub fn record(&mut self, value: u64) {
        self.widen(value, value, value);
        self.add(bucket_of(value), 1);
    }

    pub fn merge(&mut self, other: &Self) {
        if other.buckets.is_empty() {
            return;
        }
        self.widen(other.min, other.max, other.sum);
        for &(bucket, count) in &other.buckets {
            self.add(bucket.min(LAST_BUCKET), count);
        }
    }

    pub fn count(&self) -> u64 {
        self.buckets.iter().fold(0, |sum, &(_, count)| sum.saturating_add(count))
    }

    pub fn mean(&self) -> Option<f64> {
        let count = self.count();
        (count > 0).then(|| self.sum as f64 / count as f64)
    }

    /// The least value that `share` of all values do not exceed.
    pub fn quantile(&self, share: f64) -> Option<u64> {
        let count = self.count();
        let rank = ((share * count as f64).ceil() as u64).max(1);
        if rank == count {
            return Some(self.max);
        }
        let mut seen = 0_u64;
        self.values().find_map(|(value, count)| {
            seen = seen.saturating_add(count);
            (seen >= rank).then_some(value)
        })
    }

    /// A typical value of each bucket with its count, from low to high.
    pub fn values(&self) -> impl Iterator<Item = (u64, u64)> {
        self.buckets.iter().map(|&(bucket, count)| {
            (middle_of(bucket.min(LAST_BUCKET)).max(self.min).min(self.max), count)
        })
    }

    fn widen(&mut self, min: u64, max: u64, sum: u64) {
        self.min = if self.buckets.is_empty() { min } else { self.min.min(min) };
        self.max = self.max.max(max);
        self.sum = self.sum.saturating_add(sum);
    }

    fn add(&mut self, bucket: u16, count: u64) {
        match self.buckets.binary_search_by_key(&bucket, |&(index, _)| index) {
            Ok(place) => self.buckets[place].1 = self.buckets[place].1.saturating_add(count),
            Err(place) => self.buckets.insert(place, (bucket, count)),
        }
    }
}

/// Like a floating-point number: the dropped low bits are the exponent, the rest the mantissa.
const fn bucket_of(value: u64) -> u16 {
    let dropped = (value | 1).ilog2().saturating_sub(PRECISION);
    ((dropped << PRECISION) as u64 + (value >> dropped)) as u16
}

fn middle_of(bucket: u16) -> u64 {
    let dropped = (u32::from(bucket) >> PRECISION).saturating_sub(1);
    let mantissa = u64::from(u32::from(bucket) - (dropped << PRECISION));
    (mantissa << dropped) + (1 << dropped) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bucket_stands_for_its_values_within_a_thirty_second() {
        let edges = (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, (1 << bit) + 1]);
        for value in (0..5000).chain(edges).chain([u64::MAX]) {
            assert!(middle_of(bucket_of(value)).abs_diff(value) <= value / 32, "{value}");
        }
        assert_eq!(LAST_BUCKET, 975);
    }

    #[test]
    fn quantiles_of_small_numbers_are_exact() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        (1..=20).for_each(|value| histogram.record(value));
        assert_eq!(
            [0.0, 0.5, 0.9, 1.0].map(|share| histogram.quantile(share).unwrap()),
            [1, 10, 18, 20]
        );
        assert_eq!(histogram.mean(), Some(10.5));
    }
}
