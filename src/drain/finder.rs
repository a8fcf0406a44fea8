//! Finds the cheapest placement of one connection over the open links.
//!
//! It runs an A* search for each modulation and channel. The shared path searches do not serve,
//! since a route must also stay within reach: a node is visited again by a dearer way that is
//! shorter in km. Where all tolls are 0 the result is exact, and proofs rely on that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::trial::Trial;
use super::work::Work;
use crate::connections::{Format, Placement};
use crate::network::{Ends, LinkId, NodeId, Route};

/// An odd number with well-mixed bits, by which a product serves as a hash.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
/// The work of queueing a way and taking it out again.
const WORK_PER_WAY: usize = 4;

/// One link of a possible route.
pub struct Hop {
    /// Those that the connection would take on this link.
    pub cells: Range<usize>,
    /// The link before it on the route.
    pub previous: Option<LinkId>,
}

/// The start of a route.
#[derive(Clone, Copy)]
struct Way {
    node: NodeId,
    /// `None` at the source.
    last: Option<LinkId>,
    /// The index of the way without its last link.
    parent: usize,
    /// In hops, with the tolls.
    cost: usize,
    km: f64,
}

/// The least is taken first. The order of the fields is the ranking.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueuedWay {
    estimate: usize,
    hops_to_go: usize,
    tie_break: u64,
    way: usize,
}

/// What one search looks for.
struct Query<'a> {
    ends: Ends,
    channel: usize,
    width: usize,
    /// `None` if the length does not matter.
    reach: Option<Format<'a>>,
    /// Of the best placement so far: its width times its hops and tolls.
    cost_to_beat: usize,
}

#[derive(Default)]
pub struct Finder {
    /// Chooses among equally cheap placements. With 0 the lowest channel wins.
    pub salt: u64,
    ways: Vec<Way>,
    queue: BinaryHeap<Reverse<QueuedWay>>,
    /// By node: the shortest way that has been continued from it.
    least_km: Vec<f64>,
}

impl Finder {
    /// The placement of least bandwidth that has room now.
    pub fn free(&mut self, trial: &Trial<'_>, connection: usize, work: &Work) -> Option<Placement> {
        let toll = |hop: Hop| trial.has_room(connection, hop.cells).then_some(0);
        self.cheapest(trial, connection, work, toll)
    }

    /// `toll` is what a link costs beyond its hop, in hops, or `None` to bar it.
    pub fn cheapest(
        &mut self,
        trial: &Trial<'_>,
        connection: usize,
        work: &Work,
        toll: impl Fn(Hop) -> Option<usize>,
    ) -> Option<Placement> {
        let task = trial.task;
        let connection = &task.state.connections[connection];
        let ends = connection.ends;
        let least_hops = task.hops_to(ends.target)[ends.source];
        if least_hops.is_infinite() {
            return None;
        }
        let formats: Vec<Option<Format<'_>>> = match task.fabric.model.grid() {
            Some(grid) => grid.formats(connection.bandwidth).map(Some).collect(),
            None => vec![None],
        };
        let mut best = None;
        let mut cost_to_beat = usize::MAX;
        for format in formats {
            let width = format.map_or(1, |format| format.width);
            let channel_count = (task.fabric.channels() + 1).saturating_sub(width);
            for turn in 0..channel_count {
                if width * least_hops as usize >= cost_to_beat {
                    break;
                }
                let channel = (turn + (self.salt % channel_count as u64) as usize) % channel_count;
                let query = Query {
                    ends,
                    channel,
                    width,
                    reach: format.filter(|format| !format.reaches(f64::INFINITY)),
                    cost_to_beat,
                };
                if let Some(way) = self.search(trial, &query, work, &toll) {
                    cost_to_beat = width * way.cost;
                    let route = self.route_of(way);
                    best = Some(Placement { route, channel });
                }
            }
        }
        best
    }

    fn search(
        &mut self,
        trial: &Trial<'_>,
        query: &Query<'_>,
        work: &Work,
        toll: &impl Fn(Hop) -> Option<usize>,
    ) -> Option<Way> {
        let network = trial.task.state.network();
        let to_go = trial.task.hops_to(query.ends.target);
        self.start(query.ends.source, network.node_count());
        while let Some(Reverse(queued)) = self.queue.pop() {
            let way = self.ways[queued.way];
            if way.node == query.ends.target {
                return Some(way);
            }
            // This also keeps a route from visiting a node twice.
            if way.km >= self.least_km[way.node] {
                continue;
            }
            self.least_km[way.node] = way.km;
            work.spend(WORK_PER_WAY + network.outgoing(way.node).len() * query.width);
            for &(link, next) in network.outgoing(way.node) {
                let km = query.reach.map_or(0.0, |_| way.km + network.length(link));
                let leads_on = trial.task.is_open(link) && to_go[next].is_finite();
                let is_in_reach = query.reach.is_none_or(|format| format.reaches(km));
                if !leads_on || !is_in_reach || km >= self.least_km[next] {
                    continue;
                }
                let Some(toll) = toll(Hop {
                    cells: trial.block(link, query.channel, query.width),
                    previous: way.last,
                }) else {
                    continue;
                };
                let cost = way.cost + 1 + toll;
                let hops_to_go = to_go[next] as usize;
                if (cost + hops_to_go) * query.width < query.cost_to_beat {
                    let longer = Way {
                        node: next,
                        last: Some(link),
                        parent: queued.way,
                        cost,
                        km,
                    };
                    self.enqueue(longer, hops_to_go);
                }
            }
        }
        None
    }

    fn start(&mut self, source: NodeId, node_count: usize) {
        self.ways.clear();
        self.queue.clear();
        self.least_km.clear();
        self.least_km.resize(node_count, f64::INFINITY);
        let empty = Way {
            node: source,
            last: None,
            parent: 0,
            cost: 0,
            km: 0.0,
        };
        self.enqueue(empty, 0);
    }

    fn enqueue(&mut self, way: Way, hops_to_go: usize) {
        let index = self.ways.len();
        self.queue.push(Reverse(QueuedWay {
            estimate: way.cost + hops_to_go,
            hops_to_go,
            tie_break: (self.salt ^ index as u64).wrapping_mul(MIXER),
            way: index,
        }));
        self.ways.push(way);
    }

    fn route_of(&self, mut way: Way) -> Route {
        let mut route = Route::new();
        while let Some(link) = way.last {
            route.push(link);
            way = self.ways[way.parent];
        }
        route.reverse();
        route
    }
}
