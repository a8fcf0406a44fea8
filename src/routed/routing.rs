//! Routing policies.

use std::sync::Arc;

use crate::network::{Candidates, LinkId, Metric, Network, NodeId, Route};

/// How to choose among the candidates that have room. Ties go to the earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    Shortest(Metric),
    First,
    /// The one with the most room.
    LeastLoaded,
}

impl Policy {
    /// Chooses among `candidates`; `room` is `None` for a route on which the request does not fit.
    #[inline]
    pub fn choose<'a, R: Ord>(
        self,
        network: &Network,
        candidates: &'a [Route],
        mut room: impl FnMut(&[LinkId]) -> Option<R>,
    ) -> Option<&'a [LinkId]> {
        let mut open = candidates.iter().filter_map(|route| Some((route.as_slice(), room(route)?)));
        let length = |route: &[LinkId]| route.iter().map(|&link| network.length(link)).sum::<f64>();
        let chosen = match self {
            Self::First => open.next(),
            Self::Shortest(Metric::Hops) => open.min_by_key(|(route, _)| route.len()),
            Self::Shortest(Metric::Length) => open.min_by(|a, b| length(a.0).total_cmp(&length(b.0))),
            Self::LeastLoaded => open.min_by(|a, b| b.1.cmp(&a.1)),
        };
        chosen.map(|(route, _)| route)
    }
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
}
