//! The names of the nodes, and their positions.

use std::collections::HashMap;

use super::{NodeId, Position};

/// Node names, numbered in order of first mention.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    names: Vec<String>,
    ids: HashMap<String, NodeId>,
    /// The ids that a file gave its nodes, where they are not the names.
    aliases: HashMap<String, NodeId>,
    /// Only pictures use them.
    positions: HashMap<NodeId, Position>,
}

impl Nodes {
    /// The node of this name, which is added if it is new.
    pub fn intern(&mut self, name: &str) -> NodeId {
        if let Some(known) = self.id(name) {
            return known;
        }
        let new = NodeId::new(self.names.len());
        self.ids.insert(name.to_owned(), new);
        self.names.push(name.to_owned());
        new
    }

    pub fn id(&self, name: &str) -> Option<NodeId> {
        self.ids.get(name).copied()
    }

    pub fn add_alias(&mut self, alias: &str, node: NodeId) {
        self.aliases.insert(alias.to_owned(), node);
    }

    pub fn by_alias(&self, alias: &str) -> Option<NodeId> {
        self.aliases.get(alias).copied()
    }

    /// A position that is not finite counts as none.
    pub fn place(&mut self, node: NodeId, position: Position) {
        if position.longitude.is_finite() && position.latitude.is_finite() {
            self.positions.insert(node, position);
        }
    }

    pub fn position(&self, node: NodeId) -> Option<Position> {
        self.positions.get(&node).copied()
    }

    pub fn has_positions(&self) -> bool {
        !self.positions.is_empty()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }
}
