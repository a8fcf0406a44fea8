//! Chooses the route of a new connection.

use std::sync::Arc;

use super::fabric::Spare;
use crate::network::{Amount, Candidates, LinkId, Metric, Network, NodeId, PathSearch, Route};

/// How to choose among the candidates that have room. Ties go to the earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    Shortest(Metric),
    First,
    /// The one whose fullest link has the most spare capacity.
    LeastLoaded,
}

#[derive(Clone, Debug)]
pub enum Routing {
    /// The shortest of all routes that have room.
    Adaptive(Metric),
    Among(Arc<Candidates>, Policy),
}

impl Routing {
    pub fn candidates(&self, (source, target): (NodeId, NodeId)) -> Option<&[Route]> {
        match self {
            Self::Adaptive(_) => None,
            Self::Among(candidates, _) => Some(candidates.between(source, target)),
        }
    }

    pub(super) fn choose<'a>(
        &'a self,
        network: &Network,
        spare: &Spare<'_>,
        search: &'a mut PathSearch,
        ends: (NodeId, NodeId),
        bandwidth: Amount,
    ) -> Option<&'a [LinkId]> {
        let fits = |link| spare.on(link) >= bandwidth;
        let (candidates, policy) = match self {
            Self::Adaptive(Metric::Hops) => return search.fewest_hops(network, ends, usize::MAX, fits),
            Self::Adaptive(Metric::Length) => {
                return search.cheapest(network, ends, |link| fits(link).then(|| network.length(link)));
            }
            Self::Among(candidates, policy) => (candidates.between(ends.0, ends.1), policy),
        };
        let mut open = candidates.iter().map(Vec::as_slice).filter(|route| route.iter().all(|&link| fits(link)));
        let length = |route: &[LinkId]| route.iter().map(|&link| network.length(link)).sum::<f64>();
        match policy {
            Policy::First => open.next(),
            Policy::Shortest(Metric::Hops) => open.min_by_key(|route| route.len()),
            Policy::Shortest(Metric::Length) => open.min_by(|a, b| length(a).total_cmp(&length(b))),
            Policy::LeastLoaded => open.min_by_key(|route| std::cmp::Reverse(spare.bottleneck(route))),
        }
    }
}
