//! The choice of algorithm.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The algorithm that finds the optimum. All find the same cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest of the others for the problem.
    #[default]
    Auto,
    /// Branch and bound over the dual arrangement, for every problem.
    Search,
    /// The walks and sweeps of Nuntasombat, Phetmak and Fakcharoenphol (2025), for the lenient
    /// boundary on three features.
    Paper,
    /// Enumerates every candidate, for the lenient boundary on three features.
    BruteForce,
}

/// In the order of the variants.
const NAMES: &[&str] = &["auto", "search", "paper", "brute-force"];

impl Algorithm {
    /// All variants.
    pub const ALL: &[Algorithm] = &[Self::Auto, Self::Search, Self::Paper, Self::BruteForce];

    /// The name that `Display` prints and `FromStr` parses.
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Algorithm, Error> {
        let error = || Error::UnknownName { kind: "algorithm", name: name.into(), known: NAMES };
        Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(error)
    }
}
