//! Nodes, edges and demands as a file states them. Edges and demands name their nodes by id.

use crate::error::Place;
use crate::network::{Amount, Ends, Position};

pub struct Node {
    pub id: String,
    pub label: Option<String>,
    pub position: Option<Position>,
    pub place: Place,
}

impl Node {
    /// A node without a label or a position.
    pub fn new(id: impl Into<String>, place: Place) -> Self {
        Self {
            id: id.into(),
            label: None,
            position: None,
            place,
        }
    }
}

/// Whether an edge is one directed link, or two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    OneWay,
    BothWays,
}

/// An entry of a file that stands for one link or two.
pub struct Edge {
    pub ends: [String; 2],
    /// `None` where the file does not say.
    pub direction: Option<Direction>,
    /// In km.
    pub length: Option<f64>,
    pub weight: Option<f64>,
    pub capacity: Option<Amount>,
    pub fibers: Option<usize>,
    pub place: Place,
}

impl Edge {
    pub fn new(ends: [String; 2], direction: Option<Direction>, place: Place) -> Self {
        Self {
            ends,
            direction,
            length: None,
            weight: None,
            capacity: None,
            fibers: None,
            place,
        }
    }

    pub fn has_values_of(&self, other: &Self) -> bool {
        self.length == other.length
            && self.weight == other.weight
            && self.capacity == other.capacity
            && self.fibers == other.fibers
    }
}

/// An edge whose two nodes were found.
#[derive(Clone, Copy)]
pub struct ResolvedEdge<'a> {
    pub ends: Ends,
    pub stated: &'a Edge,
}

pub struct StatedDemand {
    pub ends: [String; 2],
    pub value: f64,
    pub place: Place,
}
