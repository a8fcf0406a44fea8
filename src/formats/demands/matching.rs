//! Lays the demands of a file on a network.
//!
//! The file's nodes are all matched in one way: by position, by name or by id. A mixture could
//! mislead, since two files may number the same names differently.

use std::collections::HashMap;

use super::demand_list::DemandList;
use super::entry::Entry;
use crate::error::Result;
use crate::formats::{Notes, doubts, names};
use crate::network::{Ends, Network, NodeId, Nodes};

/// How many nodes the note on their order names.
const NODES_SHOWN: usize = 5;

/// For each node of the file, the topology's node, if it has one.
type Counterparts = Vec<Option<NodeId>>;

impl DemandList {
    /// The positive demands between the nodes of `network`, each in one direction. `both_ways` is
    /// the user's word on whether an entry stands for both directions.
    pub fn on(
        &self,
        network: &Network,
        both_ways: Option<bool>,
        notes: &mut Notes,
    ) -> Result<Vec<Entry>> {
        notes.absorb(self.notes.clone());
        if both_ways.is_none() {
            notes.absorb(self.direction_notes.clone());
            self.note_if_one_way(notes);
        }
        let counterparts = self.find_nodes(network.nodes(), notes)?;
        let mut demands = Vec::new();
        let mut loops = Vec::new();
        for entry in self.entries.iter().filter(|entry| entry.value > 0.0) {
            let counterpart = |listed: NodeId| {
                let name = &self.nodes.names()[listed];
                counterparts[listed]
                    .ok_or_else(|| names::unknown(name, network.nodes(), &entry.place))
            };
            let source = counterpart(entry.ends.source)?;
            let target = counterpart(entry.ends.target)?;
            if source == target {
                loops.push(entry.place.clone());
                continue;
            }
            let ends = Ends::new(source, target);
            demands.push(placed(entry, ends, network)?);
            if both_ways.unwrap_or(self.undirected) {
                demands.push(placed(entry, ends.reversed(), network)?);
            }
        }
        doubts::warn_of_demands_to_self(&loops, notes);
        Ok(demands)
    }

    /// A list with each pair once is often meant both ways, and would then load only half of the
    /// links.
    fn note_if_one_way(&self, notes: &mut Notes) {
        let is_explained = !self.direction_notes.assumptions.is_empty();
        if !is_explained && !self.undirected && self.entries.len() > 1 && self.is_triangular() {
            let text = "no pair is listed in both directions, and each demand goes one way only; \
                        set both_ways = true to count it in reverse too";
            notes.assume(&self.file, text);
        }
    }

    fn find_nodes(&self, topology: &Nodes, notes: &mut Notes) -> Result<Counterparts> {
        if self.is_unlabelled {
            return self.nodes_in_order(topology, "the matrix has no labels, so its rows", notes);
        }
        let by_name = find_all(self.nodes.names(), topology);
        if let Some(ranks) = self.placeholder_ranks()
            && ranks.len() == topology.names().len()
            && !is_complete(&by_name)
            && !is_complete(&find_all(&self.ids, topology))
        {
            let example = &self.nodes.names()[0];
            let reason = format!("names such as `{example}` are placeholders, so by position they");
            let in_order = self.nodes_in_order(topology, &reason, notes)?;
            return Ok(ranks.into_iter().map(|rank| in_order[rank]).collect());
        }
        if by_name.iter().all(Option::is_none) && !self.ids.is_empty() {
            let text = "no node name is in the topology, so the nodes are matched by id";
            notes.assume(&self.file, text);
            return Ok(find_all(&self.ids, topology));
        }
        self.warn_of_synonyms(&by_name, notes);
        Ok(by_name)
    }

    /// A file may call a node by its name in one row, and by its id in another.
    fn warn_of_synonyms(&self, counterparts: &Counterparts, notes: &mut Notes) {
        let mut spellings = HashMap::new();
        for (name, counterpart) in self.nodes.names().iter().zip(counterparts) {
            let Some(node) = counterpart else {
                continue;
            };
            if let Some(earlier) = spellings.insert(node, name) {
                let text = format!("`{earlier}` and `{name}` are the same node of the topology");
                notes.warn(&self.file, text);
            }
        }
    }

    /// The topology's nodes by their numbers, or else as listed. `reason` starts the note that says
    /// so.
    fn nodes_in_order(
        &self,
        topology: &Nodes,
        reason: &str,
        notes: &mut Notes,
    ) -> Result<Counterparts> {
        let size = self.nodes.names().len();
        let node_count = topology.names().len();
        if size != node_count {
            let cause = format!(
                "the matrix has {size} rows and no labels, but the topology has {node_count} nodes"
            );
            return Err(self
                .file
                .error(cause, "label the rows and columns with node names"));
        }
        let mut order: Vec<NodeId> = NodeId::first(size).collect();
        if let Some(numbers) = names::node_numbers(topology) {
            order.sort_by_key(|&node| numbers[node]);
        }
        let name = |&node: &NodeId| topology.names()[node].as_str();
        let shown: Vec<&str> = order.iter().take(NODES_SHOWN).map(name).collect();
        let more = if size > NODES_SHOWN { ", ..." } else { "" };
        let text = format!("{reason} are the nodes {}{more}", shown.join(", "));
        notes.assume(&self.file, text);
        Ok(order.into_iter().map(Some).collect())
    }
}

/// `entry` between two nodes of `network`, which a path must join.
fn placed(entry: &Entry, ends: Ends, network: &Network) -> Result<Entry> {
    if !network.connects(ends.source, ends.target) {
        let from = network.name(ends.source);
        let to = network.name(ends.target);
        return Err(names::no_path(from, to, &entry.place));
    }
    Ok(Entry {
        ends,
        ..entry.clone()
    })
}

fn find_all(listed: &[String], topology: &Nodes) -> Counterparts {
    listed
        .iter()
        .map(|name| names::find(name, topology))
        .collect()
}

fn is_complete(counterparts: &Counterparts) -> bool {
    !counterparts.is_empty() && counterparts.iter().all(Option::is_some)
}
