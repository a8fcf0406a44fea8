//! Some possible moves, as a menu. Those that make room come first, and each kind is ordered by
//! the age of the connections, oldest first.

use std::sync::Arc;

use super::episode::{Choice, feature_names};
use super::gauge::{Gauge, Loading};
use super::move_search::MoveSearch;
use super::run::Run;
use crate::connections::{Connection, ConnectionId, Fabric, Placement, Routing};
use crate::engine::Move;
use crate::network::{Candidates, LinkId, Metric, Network};
use crate::view::ROUTES_SHOWN;

const MOVE_FEATURES: [&str; 11] = [
    "offered",
    "makes_room",
    "age",
    "old_hops",
    "old_size",
    "old_place",
    "old_tightest_link",
    "new_hops",
    "new_size",
    "new_place",
    "new_tightest_link",
];
const OTHER_FEATURES: [&str; 3] = ["request_fits", "load", "budget_used"];

#[derive(Clone)]
pub struct OfferedMove {
    pub connection: Connection,
    pub placement: Placement,
    makes_room: bool,
    /// The share of the connections that are no older.
    age: f32,
}

#[derive(Clone)]
pub struct MoveMenu {
    pub choice: Choice,
    pub row_count: usize,
    pub offers: Vec<OfferedMove>,
    /// The routes to which a connection can move.
    candidates: Arc<Candidates>,
    gauge: Gauge,
}

impl MoveMenu {
    pub fn new(fabric: &Fabric, routing: &Routing, row_count: usize) -> Self {
        let network = &fabric.network;
        let candidates = match routing {
            Routing::Among(candidates, _) => candidates.clone(),
            Routing::Adaptive(_) => Arc::new(Candidates::shortest(
                network.clone(),
                Metric::Hops,
                ROUTES_SHOWN,
            )),
        };
        let feature_count = row_count * MOVE_FEATURES.len() + OTHER_FEATURES.len();
        Self {
            choice: Choice::new(feature_count, row_count, network.node_count()),
            row_count,
            offers: Vec::new(),
            candidates,
            gauge: Gauge::new(fabric),
        }
    }

    pub fn feature_names(&self, network: &Network) -> Vec<String> {
        feature_names(
            "move",
            self.row_count,
            &MOVE_FEATURES,
            &OTHER_FEATURES,
            network,
        )
    }

    /// Fills the menu. `moved` has the connection of each move of this turn, and those are not
    /// offered again. The teacher's move is offered in any case.
    pub fn offer(&mut self, run: &Run, moved: &[ConnectionId], teachers_move: Option<&Move>) {
        let network = run.engine.network();
        let rules = run.engine.rules_of_moves();
        let mut search = MoveSearch::new(network, &self.candidates, rules, self.gauge.clone());
        let request_fits = search.fits(&run.request);
        let max_reroutings = run.engine.max_reroutings();
        let mut offers = Offers {
            list: Vec::new(),
            row_count: self.row_count,
            connections: &network.connections(),
            moved,
        };
        if moved.len() < max_reroutings {
            if !request_fits {
                offers.add(|connection| search.making_room(connection, &run.request));
            }
            offers.add(|connection| search.improvement(connection));
        }
        if let Some(teachers_move) = teachers_move {
            offers.include(teachers_move);
        }
        self.offers = offers.list;
        for offer in &mut self.offers {
            offer.makes_room = !request_fits
                && search.fits_after(&offer.connection, &offer.placement, &run.request);
        }

        let loading = Loading::of(network);
        self.choice.clear_for(run.request.ends);
        self.show_offers(loading);
        let budget_used = match max_reroutings {
            usize::MAX => 0.0,
            0 => 1.0,
            limit => moved.len() as f32 / limit as f32,
        };
        let others: [f32; OTHER_FEATURES.len()] =
            [f32::from(request_fits), mean_load(loading), budget_used];
        let first_other = self.row_count * MOVE_FEATURES.len();
        self.choice.features[first_other..][..others.len()].copy_from_slice(&others);
    }

    fn show_offers(&mut self, loading: Loading<'_>) {
        for (row, offer) in self.offers.iter().enumerate() {
            let old = &offer.connection.placement;
            let new = &offer.placement;
            let bandwidth = offer.connection.bandwidth;
            let old_room = self.gauge.measure(loading, &old.route, bandwidth);
            let new_room = self.gauge.measure(loading, &new.route, bandwidth);
            let features: [f32; MOVE_FEATURES.len()] = [
                1.0,
                f32::from(offer.makes_room),
                offer.age,
                self.gauge.hops(&old.route),
                old_room.size,
                self.gauge.channels(old.channel),
                old_room.tightest_link,
                self.gauge.hops(&new.route),
                new_room.size,
                self.gauge.channels(new.channel),
                new_room.tightest_link,
            ];
            self.choice.set_row(row, features);
            self.choice.mask[row] = true;
        }
    }

    /// `marks` has two rows of links for each move: its old route, and its new one.
    pub fn mark_routes(&self, marks: &mut [f32]) {
        let rows = marks.chunks_mut(marks.len() / (2 * self.row_count));
        let offers = self.offers.iter();
        let placements = offers.flat_map(|offer| [&offer.connection.placement, &offer.placement]);
        for (placement, row) in placements.zip(rows) {
            for &link in &placement.route {
                row[link] = 1.0;
            }
        }
    }
}

fn mean_load(loading: Loading<'_>) -> f32 {
    let links = loading.fabric.network.link_ids();
    let link_count = links.len() as f32;
    let taken = |link: LinkId| 1.0 - loading.free_share(link);
    links.map(taken).sum::<f32>() / link_count
}

/// The offers of a menu while they are collected. A connection has one at most.
struct Offers<'a> {
    list: Vec<OfferedMove>,
    row_count: usize,
    /// Oldest first.
    connections: &'a [Connection],
    moved: &'a [ConnectionId],
}

impl Offers<'_> {
    /// Adds the moves that `destination_of` finds, for as long as there is room.
    fn add(&mut self, mut destination_of: impl FnMut(&Connection) -> Option<Placement>) {
        for (index, connection) in self.connections.iter().enumerate() {
            if self.list.len() == self.row_count {
                return;
            }
            if self.moved.contains(&connection.id) || self.row_of(connection.id).is_some() {
                continue;
            }
            if let Some(placement) = destination_of(connection) {
                self.list.push(self.offer(index, placement));
            }
        }
    }

    /// The move replaces the offer for its connection, or else the last one of a full menu.
    fn include(&mut self, planned: &Move) {
        let mut connections = self.connections.iter();
        let index = connections.position(|connection| connection.id == planned.id);
        let index = index.expect("a plan is for live connections");
        let offer = self.offer(index, planned.placement.clone());
        if let Some(row) = self.row_of(planned.id) {
            self.list[row] = offer;
        } else {
            self.list.truncate(self.row_count - 1);
            self.list.push(offer);
        }
    }

    fn row_of(&self, id: ConnectionId) -> Option<usize> {
        self.list.iter().position(|offer| offer.connection.id == id)
    }

    fn offer(&self, index: usize, placement: Placement) -> OfferedMove {
        OfferedMove {
            connection: self.connections[index].clone(),
            placement,
            makes_room: false,
            age: 1.0 - index as f32 / self.connections.len() as f32,
        }
    }
}
