//! The swept keys of a scenario, and the numbering of their combinations.
//!
//! The number of a point is written in mixed radix: each swept key is a digit, which is the index
//! of its value, and the last key varies fastest. Setting the digits of the *compared* keys to 0
//! gives the point's baseline, which meets the same traffic.

use toml::{Table, Value};

use super::binding::Binding;
use super::definition::Scenario;
use super::keys;
use crate::error::Result;

const MAX_POINTS: usize = 100_000;

/// Keys and tables that say what is done with the traffic, and leave the traffic and the network
/// as they are.
const POLICIES: [&str; 5] = [
    "routing",
    "defrag",
    "failures.restore",
    "plan.objective",
    "plan.effort",
];

pub struct SweepAxes<'a> {
    /// In the order of their columns.
    axes: Vec<SweepAxis<'a>>,
    binding_count: usize,
    pub point_count: usize,
}

/// One swept key.
struct SweepAxis<'a> {
    binding: &'a Binding,
    binding_index: usize,
    /// Whether its values are compared with its first.
    is_compared: bool,
}

/// Where a point lies on the axes.
pub struct Combination {
    /// For each binding of the scenario, swept or not, the index of the value to take.
    pub choices: Vec<usize>,
    /// The value of each swept key.
    pub values: Vec<Value>,
    /// The point that differs only in having the first value of each compared key.
    pub baseline: Option<usize>,
}

impl<'a> SweepAxes<'a> {
    pub fn of(scenario: &'a Scenario) -> Result<Self> {
        let mut axes = Vec::new();
        let mut point_count: usize = 1;
        for (binding_index, binding) in scenario.bindings.iter().enumerate() {
            if binding.is_swept() {
                point_count = point_count.saturating_mul(binding.values.len());
                axes.push(SweepAxis {
                    binding,
                    binding_index,
                    is_compared: false,
                });
            }
        }
        if point_count > MAX_POINTS {
            return Err(scenario.place.error(
                format!("the sweep has more than {MAX_POINTS} points"),
                "sweep fewer values",
            ));
        }
        axes.sort_by_key(|axis| axis.binding.column);
        mark_compared(&mut axes, scenario);
        Ok(Self {
            axes,
            binding_count: scenario.bindings.len(),
            point_count,
        })
    }

    pub fn keys(&self) -> Vec<String> {
        self.axes
            .iter()
            .map(|axis| axis.binding.key.clone())
            .collect()
    }

    /// The `[sweep]` table that gives these axes.
    pub fn table(&self) -> Table {
        let bindings = self.axes.iter().map(|axis| axis.binding);
        bindings
            .map(|binding| (binding.key.clone(), Value::Array(binding.values.clone())))
            .collect()
    }

    pub fn combination(&self, point: usize) -> Combination {
        let mut choices = vec![0; self.binding_count];
        let mut values = Vec::new();
        let mut baseline = point;
        // How far apart two points are that differ by one step on the present axis.
        let mut stride = self.point_count;
        for axis in &self.axes {
            let value_count = axis.binding.values.len();
            stride /= value_count;
            let choice = point / stride % value_count;
            choices[axis.binding_index] = choice;
            values.push(axis.binding.values[choice].clone());
            if axis.is_compared {
                baseline -= choice * stride;
            }
        }
        Combination {
            choices,
            values,
            baseline: (baseline != point).then_some(baseline),
        }
    }
}

/// A swept optimizer is compared with all else equal. Failing that, a study with a target compares
/// its last key, and any other study all its policies at once.
fn mark_compared(axes: &mut [SweepAxis<'_>], scenario: &Scenario) {
    let is_optimizer = |axis: &SweepAxis<'_>| axis.binding.key.ends_with(".optimizer");
    if let Some(position) = axes.iter().position(is_optimizer) {
        axes[position].is_compared = true;
    } else if scenario.has_table("target") {
        if let Some(last) = axes.last_mut() {
            last.is_compared = true;
        }
    } else {
        for axis in axes {
            let key = &axis.binding.key;
            axis.is_compared = POLICIES.iter().any(|policy| keys::covers(policy, key));
        }
    }
}
