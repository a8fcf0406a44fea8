//! `manifest.json`: what produced a result folder.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::error::Result;
use crate::formats::sha256_hex;
use crate::scenario::Sweep;
use crate::solver;

pub const MANIFEST_FILE: &str = "manifest.json";
const FORMAT: u32 = 1;

#[derive(Serialize)]
pub(super) struct Manifest<'a> {
    format: u32,
    version: &'static str,
    solver: &'static str,
    /// If so, another machine or another day gives other results.
    pub wall_clock_limit: bool,
    /// Equal for studies that write the same results.
    pub fingerprint: String,
    runs: usize,
    pub failed_runs: Vec<usize>,
    scenario: &'a toml::Table,
    /// SHA-256 hashes, by the names in the scenario.
    inputs: BTreeMap<&'a str, String>,
}

impl<'a> Manifest<'a> {
    pub fn of(sweep: &'a Sweep, runs: usize) -> Result<Self> {
        let inputs = sweep.sources.iter().map(|(name, source)| Ok((name.as_str(), source.sha256()?)));
        let mut manifest = Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            solver: solver::NAME,
            wall_clock_limit: sweep.points.iter().any(|point| point.setup.has_time_limit),
            fingerprint: String::new(),
            runs,
            failed_runs: Vec::new(),
            scenario: &sweep.resolved,
            inputs: inputs.collect::<Result<_>>()?,
        };
        manifest.fingerprint = sha256_hex(&manifest.to_json());
        Ok(manifest)
    }

    pub fn to_json(&self) -> String {
        format!("{:#}\n", serde_json::json!(self))
    }
}
