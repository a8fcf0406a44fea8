//! A frozen picture of the network, which optimizers and the checker read.

use std::sync::Arc;

use super::fabric::{Fabric, Spare};
use crate::network::{Amount, Network, NodeId, Route};
use crate::plan::Step;

#[derive(Clone, Debug)]
pub struct Connection {
    pub id: String,
    pub ends: (NodeId, NodeId),
    pub bandwidth: Amount,
    pub route: Route,
}

#[derive(Clone, Debug)]
pub struct State {
    pub fabric: Arc<Fabric>,
    pub connections: Vec<Connection>,
}

impl State {
    pub fn network(&self) -> &Network {
        &self.fabric.network
    }

    /// The sum of bandwidth × hops.
    pub fn bandwidth(&self) -> Amount {
        self.connections.iter().map(|connection| connection.bandwidth * connection.route.len()).sum()
    }

    pub fn bandwidth_after(&self, steps: &[Step]) -> Amount {
        let mut hops: Vec<usize> = self.connections.iter().map(|connection| connection.route.len()).collect();
        for step in steps {
            hops[step.connection] = step.route.len();
        }
        self.connections.iter().zip(hops).map(|(connection, hops)| connection.bandwidth * hops).sum()
    }

    pub fn spare(&self) -> Spare<'_> {
        let mut spare = Spare::of_empty(&self.fabric);
        for connection in &self.connections {
            spare.reserve(&connection.route, connection.bandwidth);
        }
        spare
    }

    /// What moving `connection` to a shortest path of the empty network would save.
    pub fn potential_saving(&self, connection: &Connection) -> Amount {
        let (source, target) = connection.ends;
        connection.bandwidth * (connection.route.len() - self.network().distance(source, target))
    }
}
