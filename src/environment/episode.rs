//! What the two environments have in common.

use dyn_clone::DynClone;

use super::run::Run;
use crate::error::Result;
use crate::network::{Ends, Network};

/// What an agent is shown of a menu.
#[derive(Clone)]
pub struct Choice {
    /// Those of the menu, and then the request's source and target, one number for each node.
    pub features: Vec<f32>,
    /// Whether each action is allowed.
    pub mask: Vec<bool>,
    node_count: usize,
}

impl Choice {
    /// The counts leave out the features of the nodes, and the last action.
    pub fn new(feature_count: usize, action_count: usize, node_count: usize) -> Self {
        Self {
            features: vec![0.0; feature_count + 2 * node_count],
            mask: vec![false; action_count + 1],
            node_count,
        }
    }

    /// Shows a request with an empty menu.
    pub fn clear_for(&mut self, ends: Ends) {
        self.features.fill(0.0);
        let targets = self.features.len() - self.node_count;
        let sources = targets - self.node_count;
        self.features[sources + ends.source.index()] = 1.0;
        self.features[targets + ends.target.index()] = 1.0;

        let last_action = self.last_action();
        self.mask.fill(false);
        self.mask[last_action] = true;
    }

    pub fn set_row<const N: usize>(&mut self, row: usize, features: [f32; N]) {
        self.features[row * N..][..N].copy_from_slice(&features);
    }

    pub fn last_action(&self) -> usize {
        self.mask.len() - 1
    }

    pub fn first_allowed(&self) -> usize {
        let first = self.mask.iter().position(|&is_allowed| is_allowed);
        first.unwrap_or(self.last_action())
    }
}

/// The names of the features of a [`Choice`]: those of each row, the `others`, and the nodes.
pub fn feature_names(
    row_kind: &str,
    row_count: usize,
    of_row: &[&str],
    others: &[&str],
    network: &Network,
) -> Vec<String> {
    let mut names = Vec::new();
    for row in 0..row_count {
        names.extend(of_row.iter().map(|name| format!("{row_kind}{row}.{name}")));
    }
    names.extend(others.iter().map(|&name| name.to_owned()));
    for end in ["source", "target"] {
        let nodes = network.nodes().names().iter();
        names.extend(nodes.map(|node| format!("{end}.{node}")));
    }
    names
}

/// What came of a step.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub reward: f64,
    /// The mask forbade the action, so the last one was taken in its place.
    pub was_invalid: bool,
}

pub trait Episode: DynClone + Send {
    fn run(&self) -> &Run;

    fn choice(&self) -> &Choice;

    /// Takes an allowed action in a run that is not over, and returns the reward.
    fn act(&mut self, action: usize) -> Result<f64>;

    /// What the scenario's own policy would do.
    fn teacher_action(&mut self) -> Result<usize>;

    /// `marks` has a 0 for each link of each route that the menu can have. Those on the present
    /// routes become 1.
    fn mark_routes(&self, marks: &mut [f32]);

    /// Takes any action of the action space.
    fn step(&mut self, action: usize) -> Result<Outcome> {
        let choice = self.choice();
        let was_invalid = !choice.mask[action];
        let action = if was_invalid {
            choice.last_action()
        } else {
            action
        };
        Ok(Outcome {
            reward: self.act(action)?,
            was_invalid,
        })
    }
}

dyn_clone::clone_trait_object!(Episode);
