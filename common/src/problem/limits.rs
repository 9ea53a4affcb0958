//! How large a problem may be. Each limit is far above real use, and bounds memory and time.

pub const MOST_OPERATIONS: usize = 2_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    /// What is counted, in the plural.
    pub of: &'static str,
}

impl Limit {
    pub const OPERATIONS: Self = Self { most: MOST_OPERATIONS, of: "operations" };
    pub const MACHINES: Self = Self { most: MOST_OPERATIONS, of: "machines" };
    /// Those after each operation's first.
    pub const ALTERNATIVES: Self = Self { most: 10_000_000, of: "further alternatives" };
    pub const ALTERNATIVES_EACH: Self = Self { most: 10_000, of: "alternatives of one operation" };
    pub const NEEDS_EACH: Self = Self { most: 32, of: "needs of one operation" };
    pub const LINKS: Self = Self { most: 2_000_000, of: "links" };
    pub const CAPACITY: Self = Self { most: 100_000, of: "units of one machine" };
    pub const UNITS: Self = Self { most: 10_000_000, of: "units of all machines" };
    pub const FAMILIES: Self = Self { most: 100_000, of: "families" };
    pub const SETUPS: Self = Self { most: 2_000_000, of: "setup rows" };
    pub const CALENDARS: Self = Self { most: 100_000, of: "calendars" };
    pub const STRETCHES: Self = Self { most: 1_000_000, of: "shifts and open or closed stretches" };
    /// A calendar's count again wherever a machine's own closed time, or a need, is laid over it.
    pub const COMBINED_STRETCHES: Self =
        Self { most: 5_000_000, of: "stretches in all combinations of machines and calendars" };
    pub const WITH_OVERTIME: Self =
        Self { most: 10, of: "calendars with both shifts and overtime in one operation" };

    pub fn refusal(self) -> String {
        format!("this is past the limit of {} {}", self.most, self.of)
    }
}
