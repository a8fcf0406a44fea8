//! A *cut* splits the nodes in two. A request between the sides must take a link between them.

use super::cut_loss;
use super::demand::{Demand, PairLoad};
use super::sharing::PooledLink;
use crate::connections::Fabric;
use crate::network::{Amount, Ends, LinkId, Network, NodeId};

/// Some of the nodes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// By node.
    members: Vec<bool>,
}

impl Side {
    pub fn empty(node_count: usize) -> Self {
        Self {
            members: vec![false; node_count],
        }
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.members[node]
    }

    /// Takes the node out if it is a member, and else in.
    pub fn flip(&mut self, node: NodeId) {
        self.members[node] = !self.members[node];
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        NodeId::first(self.members.len()).filter(|&node| self.has(node))
    }

    /// All other nodes.
    pub fn rest(&self) -> Self {
        Self {
            members: self.members.iter().map(|is_member| !is_member).collect(),
        }
    }

    fn is_left_by(&self, ends: Ends) -> bool {
        self.has(ends.source) && !self.has(ends.target)
    }

    pub fn links_out(&self, network: &Network) -> impl Iterator<Item = LinkId> {
        let links = network.link_ids();
        links.filter(|&link| self.is_left_by(network.links()[link].ends()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cut {
    /// Of two equal sides, the one with the first node.
    smaller_side: Side,
}

impl Cut {
    /// Both sides give the same cut.
    pub fn around(side: &Side) -> Self {
        let rest = side.rest();
        let size_order = side.nodes().count().cmp(&rest.nodes().count());
        let is_smaller = size_order.then_with(|| rest.cmp(side)).is_lt();
        Self {
            smaller_side: if is_smaller { side.clone() } else { rest },
        }
    }

    pub fn smaller_side(&self) -> &Side {
        &self.smaller_side
    }

    /// They share neither requests nor capacity. Under `duplex` there is only one.
    pub fn directions(&self, fabric: &Fabric) -> Vec<CutDirection> {
        let mut origins = vec![self.smaller_side.clone()];
        if !fabric.duplex {
            origins.push(self.smaller_side.rest());
        }
        let direction = |origin| CutDirection {
            origin,
            is_duplex: fabric.duplex,
        };
        origins.into_iter().map(direction).collect()
    }
}

/// The links that leave one side, and the requests that need one of them.
pub struct CutDirection {
    origin: Side,
    /// If so, a request that enters the side needs one too.
    is_duplex: bool,
}

impl CutDirection {
    pub fn is_needed_by(&self, pair: &PairLoad) -> bool {
        self.origin.is_left_by(pair.ends)
            || (self.is_duplex && self.origin.is_left_by(pair.ends.reversed()))
    }

    /// The loss that no policy can avoid among those of the `pairs` that need these links.
    pub fn least_loss(&self, demand: &Demand<'_>, pairs: &[&PairLoad]) -> f64 {
        let links = self.origin.links_out(&demand.fabric.network);
        let capacities: Vec<Amount> = links.map(|link| demand.fillable[link]).collect();
        let crossing = pairs.iter().copied().filter(|pair| self.is_needed_by(pair));
        let classes = demand.classes(crossing, |profile| &profile.least);
        cut_loss::least_loss(&capacities, &classes)
    }

    /// As one link.
    pub fn pooled(&self, demand: &Demand<'_>) -> PooledLink {
        let fabric = demand.fabric;
        let links = self.origin.links_out(&fabric.network);
        let crossing = demand.pairs.iter().filter(|pair| self.is_needed_by(pair));
        PooledLink {
            capacity: links.map(|link| fabric.usable_capacity(link)).sum(),
            classes: demand.classes(crossing, |profile| &profile.typical),
        }
    }
}
