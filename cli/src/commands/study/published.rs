//! Tables 1 to 3 of Oddi and Smith, "Stochastic Procedures for Generating Feasible Schedules" (1997).

use serde::Serialize;

pub const MACHINES: usize = 5;
pub const MOST_ATTEMPTS: u64 = 10;

pub struct PublishedTable {
    pub jobs: usize,
    /// Each with its strategy.
    pub rows: &'static [(&'static str, Published)],
}

#[derive(Clone, Copy, Serialize)]
pub struct Published {
    /// Of 50 problems.
    pub solved: u32,
    pub starts: Option<f64>,
    pub seconds: Option<f64>,
}

const fn one_pass(solved: u32) -> (&'static str, Published) {
    ("one-pass", Published { solved, starts: Some(1.0), seconds: None })
}

const fn backtrack(solved: u32, seconds: f64) -> (&'static str, Published) {
    ("backtrack:nodes=2000", Published { solved, starts: None, seconds: Some(seconds) })
}

const fn random(
    strategy: &'static str,
    solved: u32,
    starts: f64,
    seconds: f64,
) -> (&'static str, Published) {
    (strategy, Published { solved, starts: Some(starts), seconds: Some(seconds) })
}

pub const TABLES: [PublishedTable; 3] = [
    PublishedTable {
        jobs: 16,
        rows: &[
            one_pass(36),
            backtrack(48, 236.0),
            random("dynamic:alpha=0.5", 49, 2.5, 129.0),
            random("dynamic:alpha=0.75", 49, 3.2, 146.0),
            random("dynamic:beta=0.05", 50, 2.4, 108.0),
            random("dynamic:beta=0.1", 49, 2.5, 120.0),
            random("dynamic:alpha=0.75,beta=0.05", 50, 2.2, 94.0),
            random("dynamic:alpha=0.75,beta=0.1", 50, 3.2, 129.0),
            random("dynamic:alpha=0.5,beta=0.05", 50, 3.3, 137.0),
            random("hbss:bias=poly2,on=var", 50, 3.5, 148.0),
            random("hbss:bias=poly2,on=val", 40, 5.5, 275.0),
            random("hbss:bias=poly2,on=both", 39, 5.7, 292.0),
            random("hbss:bias=poly3,on=var", 50, 2.7, 114.0),
            random("hbss:bias=poly3,on=val", 39, 4.3, 296.0),
            random("hbss:bias=poly3,on=both", 43, 5.8, 258.0),
            random("hbss:bias=exp,on=var", 50, 2.8, 120.0),
            random("hbss:bias=exp,on=val", 39, 6.0, 289.0),
            random("hbss:bias=exp,on=both", 39, 6.6, 301.0),
        ],
    },
    PublishedTable {
        jobs: 20,
        rows: &[
            one_pass(35),
            backtrack(43, 605.0),
            random("dynamic:alpha=0.5", 49, 3.1, 285.0),
            random("dynamic:beta=0.05", 50, 2.3, 204.0),
            random("dynamic:alpha=0.75,beta=0.05", 50, 2.6, 224.0),
            random("dynamic:alpha=0.75,beta=0.1", 50, 3.1, 256.0),
            random("dynamic:alpha=0.5,beta=0.05", 50, 3.4, 272.0),
            random("hbss:bias=poly2,on=var", 49, 4.2, 363.0),
            random("hbss:bias=poly3,on=var", 50, 2.5, 216.0),
            random("hbss:bias=exp,on=var", 49, 3.2, 299.0),
        ],
    },
    PublishedTable {
        jobs: 25,
        rows: &[
            one_pass(23),
            backtrack(23, 1000.0),
            random("dynamic:alpha=0.5", 49, 4.23, 312.0),
            random("dynamic:beta=0.05", 50, 3.26, 235.0),
            random("dynamic:alpha=0.75,beta=0.05", 49, 2.96, 231.0),
            random("dynamic:alpha=0.75,beta=0.1", 49, 3.66, 290.0),
            random("dynamic:alpha=0.5,beta=0.05", 48, 3.5, 289.0),
            random("hbss:bias=poly2,on=var", 47, 4.1, 356.0),
            random("hbss:bias=poly3,on=var", 49, 3.2, 258.0),
            random("hbss:bias=exp,on=var", 50, 3.78, 277.0),
        ],
    },
];
