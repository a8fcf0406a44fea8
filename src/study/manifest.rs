//! `manifest.json`: what produced a result folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::formats::sha256_hex;
use crate::scenario::Sweep;
use crate::solver;

pub const MANIFEST_FILE: &str = "manifest.json";
/// The version of the layout of a result folder.
pub const FORMAT: u32 = 1;
/// How many of the differences between two studies a message names.
const DIFFERENCES_NAMED: usize = 4;

/// `docs/reference/results.md` says what each field means.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Manifest {
    pub format: u32,
    pub version: String,
    pub solver: String,
    /// If so, another machine or another day gives other results.
    pub wall_clock_limit: bool,
    /// Equal for studies that write the same results.
    pub fingerprint: String,
    pub runs: usize,
    pub finished_runs: usize,
    pub failed_runs: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<String>,
    /// About the results.
    pub warnings: Vec<String>,
    /// About the tightest cuts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<ShownEvent>,
    pub scenario: Value,
    /// SHA-256 hashes, by the names in the scenario.
    pub inputs: BTreeMap<String, String>,
}

/// The defragmentation whose state and plan lie in the folder.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct ShownEvent {
    pub run: usize,
    pub time: f64,
}

impl Manifest {
    /// That of a study before its first run.
    pub fn of(sweep: &Sweep, runs: usize) -> Self {
        let version = env!("CARGO_PKG_VERSION");
        let scenario = json!(sweep.resolved);
        let inputs: BTreeMap<String, String> = sweep
            .sources
            .iter()
            .map(|(name, input)| (name.clone(), input.sha256.clone()))
            .collect();
        let decisive = json!([version, solver::NAME, scenario, inputs]);
        Self {
            format: FORMAT,
            version: version.to_owned(),
            solver: solver::NAME.to_owned(),
            wall_clock_limit: sweep.has_time_limit,
            fingerprint: sha256_hex(&decisive.to_string()),
            runs,
            scenario,
            inputs,
            ..Self::default()
        }
    }

    /// `None` if the folder has none that can be read.
    pub fn read(folder: &Path) -> Option<Self> {
        let bytes = fs::read(folder.join(MANIFEST_FILE)).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    pub fn to_json(&self) -> String {
        format!("{:#}\n", json!(self))
    }

    pub fn has_fingerprint_of(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }

    /// The first few settings and inputs in which another study differs, as the end of a sentence.
    pub fn differences_to(&self, other: &Self) -> String {
        let facts = self.facts();
        let other_facts = other.facts();
        let names: BTreeSet<&String> = facts.keys().chain(other_facts.keys()).collect();
        let differing: Vec<&str> = names
            .into_iter()
            .filter(|&name| facts.get(name) != other_facts.get(name))
            .map(String::as_str)
            .take(DIFFERENCES_NAMED)
            .collect();
        if differing.is_empty() {
            String::new()
        } else {
            format!("; they differ in {}", differing.join(", "))
        }
    }

    /// All that decides the results, by the names that a message gives it.
    fn facts(&self) -> BTreeMap<String, String> {
        let mut facts = BTreeMap::new();
        for (name, hash) in &self.inputs {
            facts.insert(format!("the file {name}"), hash.clone());
        }
        facts.insert("the version".to_owned(), self.version.clone());
        facts.insert("the solver".to_owned(), self.solver.clone());

        let mut unvisited = vec![(String::new(), &self.scenario)];
        while let Some((path, value)) = unvisited.pop() {
            if let Value::Object(table) = value {
                for (name, entry) in table {
                    unvisited.push((format!("{path}.{name}"), entry));
                }
            } else {
                // A key has the same name whether or not it is swept.
                let key = path.trim_start_matches(".sweep").trim_start_matches('.');
                facts.insert(key.to_owned(), value.to_string());
            }
        }
        facts
    }
}
