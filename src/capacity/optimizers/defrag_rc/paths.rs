//! Cheapest simple paths where links may have negative weights, which `PathSearch` cannot take.
//!
//! One run of Bellman-Ford serves all paths from a source, unless the source reaches a cycle of
//! negative weight. The problem is then NP-hard, and each path needs an integer program.

use std::collections::BTreeMap;

use petgraph::algo::bellman_ford;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::network::{Ends, LinkId, Network, NodeId, PathSearch, Route};
use crate::solver::{self, Column, Deadline, Program};

/// Of the branch and bound for one path.
const NODE_LIMIT: u64 = 100_000;

/// Per node: the node before it on its cheapest path from one source.
type Predecessors = Vec<Option<NodeIndex>>;

pub struct SignedPaths<'a> {
    network: &'a Network,
    /// Per link.
    weights: &'a [f64],
    /// The sum of the negative weights.
    negative_total: f64,
    graph: DiGraph<(), f64>,
    /// By source, once asked for; `None` for one that reaches a negative cycle.
    trees: BTreeMap<NodeId, Option<Predecessors>>,
    search: PathSearch,
}

impl<'a> SignedPaths<'a> {
    pub fn new(network: &'a Network, weights: &'a [f64]) -> Self {
        let edges = network.links_with_ids().map(|(id, link)| {
            (
                graph_node(link.source),
                graph_node(link.target),
                weights[id],
            )
        });
        Self {
            network,
            weights,
            negative_total: weights.iter().map(|weight| weight.min(0.0)).sum(),
            graph: DiGraph::from_edges(edges),
            trees: BTreeMap::new(),
            search: PathSearch::default(),
        }
    }

    /// Whether the paths from `source` are slow to find.
    pub fn reaches_negative_cycle(&mut self, source: NodeId) -> bool {
        self.tree(source).is_none()
    }

    /// A quick lower limit on the weight of a simple path: none can gain more from the negative
    /// links than all of them together.
    pub fn least_weight(&mut self, Ends { source, target }: Ends) -> f64 {
        let positive_part = |link: LinkId| Some(self.weights[link].max(0.0));
        self.search
            .grow_tree(self.network, source, Some(target), positive_part);
        self.search.cost_to(target) + self.negative_total
    }

    /// `None` if a solver failed or the time ran out.
    pub fn cheapest(&mut self, ends: Ends, deadline: Deadline) -> Option<Route> {
        let network = self.network;
        let weights = self.weights;
        match self.tree(ends.source) {
            Some(predecessors) => route_in_tree(network, weights, predecessors, ends),
            None => route_by_integer_program(network, weights, ends, deadline),
        }
    }

    fn tree(&mut self, source: NodeId) -> Option<&Predecessors> {
        let grow = || {
            let paths = bellman_ford(&self.graph, graph_node(source)).ok()?;
            Some(paths.predecessors)
        };
        self.trees.entry(source).or_insert_with(grow).as_ref()
    }
}

fn graph_node(node: NodeId) -> NodeIndex {
    NodeIndex::new(node.index())
}

/// A tree names only nodes, so of parallel links this takes the cheapest.
fn route_in_tree(
    network: &Network,
    weights: &[f64],
    predecessors: &Predecessors,
    Ends { source, target }: Ends,
) -> Option<Route> {
    let mut route = Route::new();
    let mut node = target;
    while node != source && route.len() < network.node_count() {
        let previous = NodeId::new(predecessors[node]?.index());
        let parallel = network.parallel_links(Ends::new(previous, node));
        let cheapest = parallel.min_by(|&a, &b| weights[a].total_cmp(&weights[b]))?;
        route.push(cheapest);
        node = previous;
    }
    route.reverse();
    (node == source).then_some(route)
}

/// As published, the program admits cycles apart from the path, whose negative weight would hide
/// the best path. So each such cycle is cut off, and the program is solved again.
fn route_by_integer_program(
    network: &Network,
    weights: &[f64],
    ends: Ends,
    deadline: Deadline,
) -> Option<Route> {
    let mut model = path_program(network, weights, ends);
    loop {
        let solution = solver::solve_integer(&model, None, NODE_LIMIT, deadline)?;
        if !solution.is_optimal {
            return None;
        }
        // By (29), at most one chosen link leaves each node.
        let mut exits = vec![None; network.node_count()];
        for (id, link) in network.links_with_ids() {
            if solution.values[id] > 0.5 {
                exits[link.source] = Some(id);
            }
        }
        let route = take_walk(network, &mut exits, ends.source);
        if exits.iter().all(Option::is_none) {
            return Some(route);
        }
        for node in network.node_ids() {
            let cycle = take_walk(network, &mut exits, node);
            if !cycle.is_empty() {
                cut_off(&mut model, network, &cycle);
            }
        }
    }
}

/// The integer program (27)-(30), with a column for each link.
fn path_program(network: &Network, weights: &[f64], Ends { source, target }: Ends) -> Program {
    let mut model = Program::default();
    // (28)
    let mut flow_rows = Vec::new();
    for node in network.node_ids() {
        let inflow = f64::from(node == target) - f64::from(node == source);
        flow_rows.push(model.add_row(inflow, inflow));
    }
    // (29), except that no link may leave the target.
    let mut exit_rows = Vec::new();
    for node in network.node_ids() {
        exit_rows.push(model.add_limit(f64::from(node != target)));
    }
    for (id, link) in network.links_with_ids() {
        let entries = vec![
            (flow_rows[link.target], 1.0),
            (flow_rows[link.source], -1.0),
            (exit_rows[link.source], 1.0),
        ];
        model.add_column(Column::binary(weights[id], entries));
    }
    model
}

/// Follows `exits` from `start` as far as they lead, and removes those that it has followed.
fn take_walk(network: &Network, exits: &mut [Option<LinkId>], start: NodeId) -> Route {
    let mut walk = Route::new();
    let mut node = start;
    while let Some(link) = exits[node].take() {
        walk.push(link);
        node = network.links()[link].target;
    }
    walk
}

/// Among the n nodes of `cycle`, a simple path takes fewer than n links.
fn cut_off(model: &mut Program, network: &Network, cycle: &[LinkId]) {
    let links = network.links();
    let is_on_cycle = |node| cycle.iter().any(|&link| links[link].source == node);
    let terms = network
        .links_with_ids()
        .filter(|(_, link)| is_on_cycle(link.source) && is_on_cycle(link.target))
        .map(|(id, _)| (id.index(), 1.0));
    model.add_constraint(f64::NEG_INFINITY, terms, cycle.len() as f64 - 1.0);
}
