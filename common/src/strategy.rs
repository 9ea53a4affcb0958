//! The searches that an attempt can perform, and their names.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Strategy {
    /// The plan's own mix. No single attempt has this strategy.
    Auto,
    OnePass,
    Backtrack {
        nodes: u64,
    },
    /// A parameter that is `None` leaves its choice deterministic.
    Dynamic {
        alpha: Option<f64>,
        beta: Option<f64>,
    },
    Hbss {
        bias: Bias,
        on: Choices,
    },
    Bounds,
    Insertion,
    Tabu,
    Learning,
    Neighbourhood,
}

/// The weight that HBSS gives to rank `r`: `1/r^2`, `1/r^3` or `exp(-r)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bias {
    Poly2,
    Poly3,
    Exp,
}

/// Which choices HBSS makes at random: the pair, its order, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choices {
    Variable,
    Value,
    Both,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StrategyError(String);

const DEFAULT_NODES: u64 = 2000;
const DEFAULT_BETA: f64 = 0.05;

const NAMES: [(&str, Strategy); 10] = [
    ("auto", Strategy::Auto),
    ("one-pass", Strategy::OnePass),
    ("backtrack", Strategy::Backtrack { nodes: DEFAULT_NODES }),
    ("dynamic", Strategy::Dynamic { alpha: None, beta: None }),
    ("hbss", Strategy::Hbss { bias: Bias::Poly3, on: Choices::Variable }),
    ("bounds", Strategy::Bounds),
    ("insertion", Strategy::Insertion),
    ("tabu", Strategy::Tabu),
    ("learning", Strategy::Learning),
    ("neighbourhood", Strategy::Neighbourhood),
];
const BIASES: [(&str, Bias); 3] =
    [("poly2", Bias::Poly2), ("poly3", Bias::Poly3), ("exp", Bias::Exp)];
const CHOICES: [(&str, Choices); 3] =
    [("var", Choices::Variable), ("val", Choices::Value), ("both", Choices::Both)];

impl Strategy {
    pub fn name(&self) -> &'static str {
        let is_this_kind =
            |other: &Self| std::mem::discriminant(other) == std::mem::discriminant(self);
        NAMES.iter().find(|(_, other)| is_this_kind(other)).map_or("", |&(name, _)| name)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), StrategyError> {
        let name = self.name();
        match (self, key) {
            (Self::Backtrack { nodes }, "nodes") => {
                *nodes = value.parse().ok().filter(|&nodes| nodes > 0).ok_or_else(|| {
                    StrategyError(format!("nodes must be a whole number from 1, not {value:?}"))
                })?;
            }
            (Self::Dynamic { alpha, .. }, "alpha") => *alpha = Some(fraction(key, value)?),
            (Self::Dynamic { beta, .. }, "beta") => *beta = Some(fraction(key, value)?),
            (Self::Hbss { bias, .. }, "bias") => *bias = choose("bias", value, &BIASES)?,
            (Self::Hbss { on, .. }, "on") => *on = choose("value of on", value, &CHOICES)?,
            (strategy, _) => {
                let valid = match strategy {
                    Self::Backtrack { .. } => "nodes",
                    Self::Dynamic { .. } => "alpha and beta",
                    Self::Hbss { .. } => "bias and on",
                    _ => "none",
                };
                return Err(StrategyError(format!(
                    "{name} has no parameter {key:?}; it takes {valid}"
                )));
            }
        }
        Ok(())
    }
}

fn fraction(key: &str, value: &str) -> Result<f64, StrategyError> {
    let number = value.parse::<f64>().ok().filter(|number| (0.0..=1.0).contains(number));
    // `abs` turns -0 into 0, so that one setting has one name.
    number
        .map(f64::abs)
        .ok_or_else(|| StrategyError(format!("{key} must be from 0 to 1, not {value:?}")))
}

fn choose<T: Copy>(what: &str, text: &str, table: &[(&str, T)]) -> Result<T, StrategyError> {
    table.iter().find(|(name, _)| *name == text).map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = table.iter().map(|&(name, _)| name).collect();
        StrategyError(format!("unknown {what} {text:?}; the choices are {}", names.join(", ")))
    })
}

fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: &T) -> &'static str {
    table.iter().find(|(_, other)| other == value).map_or("", |&(name, _)| name)
}

impl FromStr for Strategy {
    type Err = StrategyError;

    fn from_str(text: &str) -> Result<Self, StrategyError> {
        let (name, parameters) = text.split_once(':').unwrap_or((text, ""));
        let mut strategy = choose("strategy", name.trim(), &NAMES)?;
        let mut seen = Vec::new();
        for parameter in parameters.split(',').filter(|parameter| !parameter.trim().is_empty()) {
            let (key, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            let key = key.trim();
            if seen.contains(&key) {
                return Err(StrategyError(format!("{key} is given twice")));
            }
            strategy.set(key, value.trim())?;
            seen.push(key);
        }
        if let Self::Dynamic { alpha: None, beta: beta @ None } = &mut strategy {
            *beta = Some(DEFAULT_BETA);
        }
        Ok(strategy)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())?;
        match self {
            Self::Backtrack { nodes } => write!(formatter, ":nodes={nodes}"),
            Self::Dynamic { alpha: Some(alpha), beta: Some(beta) } => {
                write!(formatter, ":alpha={alpha},beta={beta}")
            }
            Self::Dynamic { alpha: Some(alpha), .. } => write!(formatter, ":alpha={alpha}"),
            Self::Dynamic { beta: Some(beta), .. } => write!(formatter, ":beta={beta}"),
            Self::Hbss { bias, on } => {
                write!(formatter, ":bias={},on={}", name_in(&BIASES, bias), name_in(&CHOICES, on))
            }
            _ => Ok(()),
        }
    }
}

impl From<Strategy> for String {
    fn from(strategy: Strategy) -> Self {
        strategy.to_string()
    }
}

impl TryFrom<String> for Strategy {
    type Error = StrategyError;

    fn try_from(text: String) -> Result<Self, StrategyError> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_gain_their_defaults_and_read_back() {
        for (typed, full) in [
            ("dynamic", "dynamic:beta=0.05"),
            ("dynamic:alpha=0.5", "dynamic:alpha=0.5"),
            ("dynamic:beta=0.10, alpha=.75", "dynamic:alpha=0.75,beta=0.1"),
            ("hbss:on=both", "hbss:bias=poly3,on=both"),
            ("backtrack", "backtrack:nodes=2000"),
            ("tabu", "tabu"),
        ] {
            let strategy: Strategy = typed.parse().unwrap();
            assert_eq!(strategy.to_string(), full);
            assert_eq!(full.parse(), Ok(strategy));
        }
    }

    #[test]
    fn a_mistake_lists_the_valid_choices() {
        for (typed, hint) in [
            ("greedy", "auto, one-pass, backtrack, dynamic"),
            ("dynamic:gamma=1", "alpha and beta"),
            ("dynamic:beta=nan", "from 0 to 1"),
            ("dynamic:beta=0.1,beta=0.2", "twice"),
            ("hbss:bias=poly4", "poly2, poly3, exp"),
            ("backtrack:nodes=0", "from 1"),
            ("tabu:tenure=5", "takes none"),
        ] {
            let message = typed.parse::<Strategy>().unwrap_err().to_string();
            assert!(message.contains(hint), "{typed}: {message}");
        }
    }
}
