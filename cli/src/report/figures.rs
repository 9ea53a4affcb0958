//! Measurements in few digits.

/// With commas between thousands.
pub fn whole(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", whole(number / 1000), number % 1000),
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", whole(count), if count == 1 { "" } else { "s" })
}

/// Two significant digits at least, and no fraction from 10 up.
pub fn rounded(number: f64) -> String {
    if number >= 9.95 || number <= 0.0 {
        return whole(number.round() as u64);
    }
    let decimals = (1.0 - (number * 1.005).log10().floor()) as usize;
    format!("{number:.decimals$}")
}

pub fn percent(share: f64) -> String {
    format!("{}%", rounded(share * 100.0))
}

pub fn seconds(seconds: f64) -> String {
    let (per_unit, unit) = match seconds {
        ..0.000_999_5 => (1e-6, "µs"),
        ..0.999_5 => (1e-3, "ms"),
        ..120.0 => (1.0, "s"),
        ..7200.0 => (60.0, "min"),
        ..172_800.0 => (3600.0, "h"),
        _ => (86_400.0, "days"),
    };
    format!("{} {unit}", rounded(seconds / per_unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_short_and_keep_their_size() {
        assert_eq!([0, 999, 1000, 12_034_005].map(whole), ["0", "999", "1,000", "12,034,005"]);
        assert_eq!(
            [0.0, 0.000_031, 0.025, 0.5, 1.0].map(percent),
            ["0%", "0.0031%", "2.5%", "50%", "100%"]
        );
        assert_eq!(
            [0.000_25, 0.000_999_9, 0.0125, 9.99, 600.0, 1e6].map(seconds),
            ["250 µs", "1.0 ms", "13 ms", "10 s", "10 min", "12 days"]
        );
    }
}
