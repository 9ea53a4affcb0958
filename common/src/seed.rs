//! Seeds for attempts.

/// The seed of one attempt. For one run's seed this is a bijection, so no two attempts share a seed.
pub fn attempt_seed(run_seed: u64, attempt: u64) -> u64 {
    const ODD_STRIDE: u64 = 0x9E37_79B9_7F4A_7C15;
    scramble(scramble(run_seed).wrapping_add(attempt.wrapping_add(1).wrapping_mul(ODD_STRIDE)))
}

/// The finaliser of SplitMix64. Each line can be undone.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ (bits >> 31)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn seed_zero_gives_the_published_splitmix64_sequence() {
        assert_eq!(attempt_seed(0, 0), 0xE220_A839_7B1D_CDAF);
        assert_eq!(attempt_seed(0, 1), 0x6E78_9E6A_A1B9_65F4);
    }

    #[test]
    fn neighbouring_runs_share_no_seed() {
        let seeds: HashSet<u64> = (0..20)
            .flat_map(|run| (0..1000).map(move |number| attempt_seed(run, number)))
            .collect();
        assert_eq!(seeds.len(), 20_000);
    }
}
