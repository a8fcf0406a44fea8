//! The optimizers and policies that a program has added to a scenario.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::connections::{Fabric, RoutingPolicy};
use crate::engine::{Allocator, TriggerPolicy};
use crate::optimizers::custom::Optimizer;

/// Starts a value that names an extension. It keeps those names apart from the ones that later
/// releases build in.
pub const PREFIX: &str = "custom:";

/// A routing policy that sees the whole network. It wraps the allocator of `k-shortest` in one
/// that makes its own proposals.
pub type Agent = dyn Fn(&Arc<Fabric>, Box<dyn Allocator>) -> Box<dyn Allocator> + Send + Sync;

/// The extensions of each kind, by their names without the [`PREFIX`].
#[derive(Clone, Default)]
pub struct Extensions {
    pub optimizers: BTreeMap<String, Arc<dyn Optimizer>>,
    pub routing_policies: BTreeMap<String, Arc<dyn RoutingPolicy>>,
    pub agents: BTreeMap<String, Arc<Agent>>,
    pub triggers: BTreeMap<String, Arc<dyn TriggerPolicy>>,
}

impl Extensions {
    pub fn is_empty(&self) -> bool {
        self.names().next().is_none()
    }

    /// `policy` is the value of `routing.policy`.
    pub fn agent(&self, policy: &str) -> Option<&Arc<Agent>> {
        self.agents.get(policy.strip_prefix(PREFIX)?)
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        self.optimizers
            .keys()
            .chain(self.routing_policies.keys())
            .chain(self.agents.keys())
            .chain(self.triggers.keys())
    }
}

impl fmt::Debug for Extensions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
