//! The steps of a plan in words.

use serde::Serialize;

use crate::connections::{Connection, Fabric, Model, Placement, State, Step};
use crate::network::{Amount, LinkId, Network};

/// One move, with nodes by their names.
#[derive(Serialize)]
pub struct ToldMove {
    pub connection: String,
    pub from: ToldPlacement,
    pub to: ToldPlacement,
    /// Of the whole network after this move.
    pub bandwidth: f64,
}

#[derive(Serialize)]
pub struct ToldPlacement {
    /// Such as `a → b → c`.
    pub route: String,
    /// Such as `slots 4–7`; empty in the capacity model.
    pub channels: String,
}

impl ToldMove {
    /// Without the bandwidth.
    pub fn sentence(&self) -> String {
        let Self {
            connection,
            from,
            to,
            ..
        } = self;
        if from.route == to.route && !from.channels.is_empty() {
            return format!(
                "{connection} stays on {}, and moves from {} to {}",
                to.route, from.channels, to.channels
            );
        }
        format!("{connection} moves from {} to {}", from.text(), to.text())
    }
}

impl ToldPlacement {
    fn of(fabric: &Fabric, connection: &Connection, placement: &Placement) -> Self {
        let first = placement.channel;
        let width = fabric
            .width(connection.bandwidth, &placement.route)
            .unwrap_or(1);
        let channels = match fabric.model {
            Model::Capacity => String::new(),
            _ if width == 1 => format!("{} {first}", fabric.model.channel_name()),
            _ => format!("slots {first}–{}", first + width - 1),
        };
        Self {
            route: route_in_words(&fabric.network, &placement.route),
            channels,
        }
    }

    fn text(&self) -> String {
        if self.channels.is_empty() {
            self.route.clone()
        } else {
            format!("{} ({})", self.route, self.channels)
        }
    }
}

/// The steps have passed the checker.
pub fn tell(state: &State, steps: &[Step]) -> Vec<ToldMove> {
    let fabric = &state.fabric;
    let mut placements = state.placements_after(&[]);
    let mut bandwidth: Amount = state.bandwidth();
    let mut moves = Vec::new();
    for step in steps {
        let connection = &state.connections[step.connection];
        let old = std::mem::replace(&mut placements[step.connection], &step.placement);
        bandwidth -= fabric.cost(connection.bandwidth, &old.route);
        bandwidth += fabric.cost(connection.bandwidth, &step.placement.route);
        moves.push(ToldMove {
            connection: connection.name().into_owned(),
            from: ToldPlacement::of(fabric, connection, old),
            to: ToldPlacement::of(fabric, connection, &step.placement),
            bandwidth: bandwidth.to_f64(),
        });
    }
    moves
}

/// The names of its nodes. A link that has a parallel one is also given by its number.
pub fn route_in_words(network: &Network, route: &[LinkId]) -> String {
    let mut text = String::new();
    for &id in route {
        let link = network.links()[id];
        if text.is_empty() {
            text += network.name(link.source);
        }
        let has_parallel = network.parallel_links(link.ends()).count() > 1;
        if has_parallel {
            text += &format!(" →[link {id}] ");
        } else {
            text += " → ";
        }
        text += network.name(link.target);
    }
    text
}
