//! The links at each node, in a form that quickly tells which of them may have room.
//!
//! In a full network the processor cannot guess which link has room, and a wrong guess costs more
//! than the rest of a step. So each link has a *level*, its spare capacity rounded to 7 bits. The
//! levels of a node lie next to each other, and one subtraction compares 8 of them with a
//! request's. Rounding only errs towards room, so the caller must still check what it gets.

use std::ops::Range;

use crate::network::{Ends, LinkId, Network, NodeId};

pub const TOP_LEVEL: u8 = 127;
/// So many levels are compared at once. Few nodes have more links.
const WINDOW: usize = 16;

/// A link as one of its nodes sees it. The numbers are narrow, so that more fit the cache.
#[derive(Clone, Copy, Default)]
pub struct Port {
    link: u32,
    far_end: u32,
}

impl Port {
    /// Stands for the way to the node at which a search starts. Its link means nothing.
    pub fn into_start(node: NodeId) -> Self {
        Self {
            link: 0,
            far_end: node.index() as u32,
        }
    }

    #[inline]
    pub fn link(self) -> LinkId {
        LinkId::new(self.link as usize)
    }

    #[inline]
    pub fn far_end(self) -> NodeId {
        NodeId::new(self.far_end as usize)
    }
}

/// The links that leave each node, or those that enter it.
#[derive(Clone)]
pub struct Ports {
    /// By node, and for each in the order of its links.
    all: Vec<Port>,
    /// In the same order, and then a window of zeros.
    levels: Vec<u8>,
    /// By node: where its ports are.
    ranges: Vec<Range<u32>>,
    /// By link: where its port is.
    positions: Vec<u32>,
}

impl Ports {
    /// `orient` turns the ends of a link into its near end and its far end.
    pub fn new(network: &Network, orient: impl Fn(Ends) -> Ends) -> Self {
        let mut by_node = vec![Vec::new(); network.node_count()];
        for (id, link) in network.links_with_ids() {
            let ends = orient(link.ends());
            by_node[ends.source].push(Port {
                link: id.index() as u32,
                far_end: ends.target.index() as u32,
            });
        }
        let mut all = Vec::new();
        let mut ranges = Vec::new();
        for ports in by_node {
            let start = all.len() as u32;
            all.extend(ports);
            ranges.push(start..all.len() as u32);
        }
        let mut positions = vec![0; all.len()];
        for (position, port) in (0..).zip(&all) {
            positions[port.link()] = position;
        }
        Self {
            levels: vec![0; all.len() + WINDOW],
            all,
            ranges,
            positions,
        }
    }

    #[inline]
    pub fn set_level(&mut self, link: LinkId, level: u8) {
        self.levels[self.positions[link] as usize] = level;
    }

    /// The ports of a node that have at least this level, in the order of their links.
    #[inline(always)]
    pub fn reaching(&self, node: NodeId, level: u8) -> impl Iterator<Item = Port> {
        let mut start = self.ranges[node].start as usize;
        let end = self.ranges[node].end as usize;
        let mut left = self.window_reaching(start..end, level);
        std::iter::from_fn(move || {
            while left == 0 {
                start += WINDOW;
                if start >= end {
                    return None;
                }
                left = self.window_reaching(start..end, level);
            }
            let port = self.all[start + left.trailing_zeros() as usize];
            left &= left - 1;
            Some(port)
        })
    }

    /// A bit for each of the first ports of a range that has at least this level.
    #[inline(always)]
    fn window_reaching(&self, ports: Range<usize>, level: u8) -> u64 {
        let (halves, _) = self.levels[ports.start..][..WINDOW].as_chunks();
        let reaching = bytes_reaching(halves[0], level) | bytes_reaching(halves[1], level) << 8;
        reaching & ((1 << ports.len().min(WINDOW)) - 1)
    }
}

/// Bit n says whether level n is at least `level`.
#[inline(always)]
fn bytes_reaching(levels: [u8; 8], level: u8) -> u64 {
    const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    /// A product with this has the top bit of each byte in its highest byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    // A byte keeps the top bit that it is lent unless it is the smaller.
    let differences = (u64::from_le_bytes(levels) | TOP_BITS) - u64::from_le_bytes([level; 8]);
    (differences & TOP_BITS).wrapping_mul(GATHER) >> 56
}
