//! A target and a level of optimisation, and how often programs are run on them.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, bail};
use serde::{Deserialize, Serialize};

const STRESS: &str = "-stress";

/// Written as in `rv32-virt-O2`, or with the collector's stress mode as in `bytecode-O2-stress`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Configuration {
    pub target: String,
    /// What follows `-O`.
    pub level: char,
    pub is_stressed: bool,
}

impl Configuration {
    /// Whether programs of ordinary size may exhaust its memory.
    pub fn is_small(&self) -> bool {
        self.target == "rv32-hifive1"
    }
}

impl fmt::Display for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}-O{}{}", self.target, self.level, if self.is_stressed { STRESS } else { "" })
    }
}

/// A configuration that gets the programs whose seeds are multiples of `period`: `native-O2/10`.
#[derive(Clone, Debug)]
pub struct Sample {
    pub configuration: Configuration,
    pub period: u64,
}

impl FromStr for Sample {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (configuration, period) = text.split_once('/').unwrap_or((text, "1"));
        let is_stressed = configuration.ends_with(STRESS);
        let configuration = configuration.trim_end_matches(STRESS);
        let Some((target, level @ ("0" | "1" | "2" | "s"))) = configuration.rsplit_once("-O")
        else {
            bail!("write a target and a level, such as `bytecode-O2`");
        };
        let period = period.parse().ok().filter(|&period| period > 0);
        Ok(Self {
            configuration: Configuration {
                target: target.to_owned(),
                level: level.parse()?,
                is_stressed,
            },
            period: period.context("write a number from 1 up after the `/`")?,
        })
    }
}
